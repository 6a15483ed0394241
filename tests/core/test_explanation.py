import re

import pytest

import tslab as ts

FIT = ts.double_moving_average(ts.datasets.load("revenue"), window=3)


def test_a_worked_line_is_formula_then_numbers_then_result():
    assert (
        repr(FIT.explain("B", 5)) == "B5 = 2/(m - 1)*(S1,5 - S2,5) = 2/(3 - 1)*(13.3667 - 12.8722) = 0.4944"
    )
    assert r"\frac{2}{m - 1}" in FIT.explain("B", 5)._repr_latex_()


def test_formula_and_inputs_suit_sympy():
    line = FIT.explain("A", 9)
    assert float(line.formula.subs(line.inputs)) == pytest.approx(16.57, abs=0.005)


@pytest.mark.parametrize("unit", [1e-4, 1, 1e7])
def test_a_calculator_agrees_with_the_digits_shown(unit):
    fit = ts.holt_winters(ts.datasets.load("sports_drink") * unit, 4, "multiplicative")
    for column in fit.table.columns[1:]:
        *_, numbers, result = repr(fit.explain(column, 9)).split(" = ")
        assert re.fullmatch(r"[-+*/(). \de]+", numbers)
        last_digit = 10.0 ** -len(result.partition(".")[2])
        assert eval(numbers) == pytest.approx(float(result), abs=1.01 * last_digit)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("S2", 4), "from t = 5 to 9"), (("C", 5), '"S1"'), (("B",), "which row"), (("B", 10), "at most 9")],
)
def test_a_cell_that_does_not_exist_is_explained(arguments, words):
    with pytest.raises(ValueError, match=words):
        FIT.explain(*arguments)
