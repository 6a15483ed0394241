import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tslab as ts
from tests.support import assert_formulas_match

AIR = ts.datasets.load("air_passengers")


def test_order_and_lag_are_different_things():
    squares = [1, 4, 9, 16, 25]
    assert ts.difference(squares).to_dict() == {2: 3, 3: 5, 4: 7, 5: 9}
    assert ts.difference(squares, order=2).tolist() == [2, 2, 2]
    assert ts.difference(squares, lag=2).tolist() == [8, 12, 16]
    assert ts.difference(squares, order=0).tolist() == squares


@pytest.mark.parametrize(("order", "lag"), [(0, 1), (1, 1), (3, 1), (1, 12), (2, 7)])
def test_undifference_gives_back_the_series_and_its_dates(order, lag):
    changes, start = ts.difference(AIR, order, lag), AIR.iloc[: order * lag]
    pd.testing.assert_series_equal(ts.undifference(changes, start, order, lag), AIR)
    pd.testing.assert_series_equal(ts.undifference(changes, start.tolist(), order, lag), AIR)


def test_undifference_continues_a_series():
    assert ts.undifference([2, 2], [9, 16], order=2).tolist() == [9, 16, 25, 36]
    assert ts.undifference([1, -3], 10).to_dict() == {0: 10, 1: 11, 2: 8}


def test_the_differences_of_an_exact_line_hold_no_rounding_noise():
    line = 1e6 + 0.1 * np.arange(50)
    assert ts.difference(line).nunique() == 1
    assert set(ts.difference(line, 2)) == {0}


@pytest.mark.parametrize("name", ["air_passengers", "nile", "truck_defects"])
def test_box_cox_is_scipys(name):
    y = ts.datasets.load(name)
    result, (values, power, interval) = ts.box_cox(y), stats.boxcox(y, alpha=0.05)
    assert (result.power, *result.interval()) == pytest.approx((power, *interval), abs=1e-5)
    assert result.transformed.tolist() == pytest.approx(values, rel=1e-5, abs=1e-6)
    assert result.profile[1.0] == pytest.approx(stats.norm.logpdf(y, y.mean(), y.std(ddof=0)).sum())


def test_around_a_line_the_power_is_that_of_rs_mass():
    assert ts.box_cox(AIR, trend="linear").power == pytest.approx(0.053, abs=5e-4)


@pytest.mark.parametrize("power", [-1, 0, 1e-12, 0.5, 2])
def test_the_inverse_leads_back(power):
    result = ts.box_cox(AIR, power)
    pd.testing.assert_series_equal(result.inverse(result.transformed), AIR)
    assert result.inverse(result.transformed.iloc[0]) == pytest.approx(112)


def test_the_inverse_of_a_forecast_table_drops_the_standard_error():
    table = pd.DataFrame({"forecast": [2.0], "std_error": [1.0], "lower": [-3.0], "upper": [4.0]})
    with pytest.warns(UserWarning, match="becomes 0"):
        back = ts.box_cox(AIR, 0.5).inverse(table)
    assert back.iloc[0].to_dict() == pytest.approx({"forecast": 4, "lower": 0, "upper": 9})


@pytest.mark.parametrize("power", [0, -0.5, None])
def test_every_cell_equals_its_formula(power):
    assert_formulas_match(ts.box_cox(AIR.iloc[::12].to_numpy(), power).steps)


def test_a_far_power_whose_interval_includes_1_is_not_needed():
    y = ts.datasets.load("lake_huron")
    with pytest.warns(UserWarning, match="no transformation is needed"):
        result = ts.box_cox(y)
    by_mass = 26.585, -53.315, 106.115  # MASS::boxcox, in steps of 0.005
    assert (result.power, *result.interval()) == pytest.approx(by_mass, abs=1e-2)
    assert "includes 1" in repr(result)


def test_a_far_power_whose_interval_leaves_out_1_is_never_called_needless():
    y = [9000, 11500, 12300, 12700, 12900, 13100, 13200, 13300, 13400, 13450, 13500, 13520]
    with pytest.warns(UserWarning, match="look at a plot") as caught:
        result = ts.box_cox(y)
    assert (result.power, *result.interval()) == pytest.approx(
        (11.175, 4.52, 20.68), abs=0.01
    )  # MASS::boxcox
    assert "needed" not in f"{caught[0].message} {result}"
    assert "leaves out both 1" in repr(result)
    assert result.profile.idxmax() == pytest.approx(11.175, abs=0.2)


def test_an_interval_that_includes_0_names_the_logarithm():
    assert "the logarithm will do" in repr(ts.box_cox(AIR, trend="linear"))


@pytest.mark.parametrize(("unit", "power"), [(1e6, -2), (1e-9, 3), (1e90, 2), (100, -30)])
def test_y_is_divided_first_where_its_power_would_lose_the_digits(unit, power):
    with pytest.warns(UserWarning, match="first divided by"):
        result = ts.box_cox(AIR[:12] * unit, power)
    assert result.inverse(result.transformed).tolist() == pytest.approx(AIR[:12] * unit, rel=1e-9)
    assert "first divided by" in repr(result)
    assert_formulas_match(result.steps)
