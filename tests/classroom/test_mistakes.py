"""The mistakes of a student who comes from R or Excel, typed into a real IPython shell."""

import json
import pickle
import pydoc
import re
import subprocess
import sys
from inspect import signature
from pathlib import Path

import pytest

import tslab as ts
from tslab.core.other_names import ADVICE, NAMES

LINES = (Path(__file__).with_name("mistakes.txt")).read_text(encoding="utf-8").splitlines()
MISTAKES = dict(line.rsplit(" | ", 1) for line in LINES if line and not line.startswith("#"))
HARMLESS = [
    "x = [1, 2, 3]; z = [1,2,3]; x[0] <- 1",
    'text = "a <- 2^3 [1,5, 2,5]"  # 2^3',
    "a, b = 1,2",
    "ts.holt(y, 0, 0.1)",
    "ts.exponential_smoothing(y, 0.0, 2)",
    "ts.arima(y, (0, 1, 1))",
    "ts.ArimaProcess([0, 0.5], [0, 1])",
    "ts.select_arima(y, 0, 1, 0).best",
    "method = ts.holt",
    "z = -3\nz<-1.96",
    "((y > 200) ^ (y > 300)).sum()",
    "ts.project.attempt(fit.forecast, 0)",
]
SHELL = """
import json, sys, warnings
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

shell = InteractiveShell.instance()
shell.run_cell('''
import tslab as ts
y, d, q = ts.datasets.load("air_passengers"), ts.datasets.load("sales_advertising"), ts.exercise("2.1")
fit, model, reg = ts.holt(y), ts.arima(y, (1, 1, 0)), ts.regress(d["sales"], d["advertising"])
''').raise_error()
names, answers = dict(shell.user_ns), {}
for line in json.load(sys.stdin):
    shell.user_ns.update(names)
    with capture_output() as shown, warnings.catch_warnings(record=True, action="always") as doubts:
        run = shell.run_cell(line)
    error = run.error_before_exec or run.error_in_exec
    # Not the traceback, which repeats the student's own line.
    said = [getattr(error, "msg", error) or "", *(doubt.message for doubt in doubts)]
    answers[line] = " ".join([*map(str, said), *(output.data["text/plain"] for output in shown.outputs)])
print(json.dumps(answers))
"""
Y = ts.datasets.load("air_passengers")
FIT = ts.holt(Y, 0.3, 0.1)


def answers_to(lines, folder):
    done = subprocess.run(
        [sys.executable, "-c", SHELL], input=json.dumps(lines), capture_output=True, text=True, cwd=folder
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    return answers_to([*MISTAKES, *HARMLESS], tmp_path_factory.mktemp("mistakes"))


@pytest.mark.parametrize("line", MISTAKES)
def test_a_mistake_is_answered_with_its_remedy(line, answers):
    for words in MISTAKES[line].split(" & "):
        assert words in answers[line]


@pytest.mark.parametrize("line", HARMLESS)
def test_a_right_line_gets_no_advice(line, answers):
    assert not re.search(r"Tip\.|decimal", answers[line])


@pytest.mark.parametrize(
    ("line", "kind", "remedy"),
    [
        ("ts.moving_average(Y, m=3)", TypeError, "window="),
        ("ts.moving_average(Y)", TypeError, "ts.moving_average(y, window=3)"),
        ("ts.explore(ts.moving_average, Y, m=3)", ts.core.checks.InputError, "window="),
        ("ts.rolling_origin(ts.holt, Y, h=3)", ts.core.checks.InputError, "horizon="),
        ("ts.ArimaProcess(phi=[0.5])", TypeError, "ar="),
        ("ts.SMA", AttributeError, "ts.moving_average"),
        ("ts.demos.sse_curv", AttributeError, "ts.demos.sse_curve"),
        ("FIT.MAPE", AttributeError, '.accuracy["MAPE"]'),
        ("FIT.accuracy()", TypeError, "without brackets"),
        ("FIT.forecast.plot()", AttributeError, ".forecast(h"),
    ],
)
def test_outside_a_notebook_the_error_has_the_remedy_and_keeps_its_type(line, kind, remedy):
    with pytest.raises(kind, match=re.escape(remedy)) as raised:
        eval(line)
    assert type(raised.value) is kind
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_a_program_still_sees_plain_functions_and_methods():
    assert not (hasattr(ts, "SMA") or hasattr(FIT, "predict") or callable(FIT))
    assert pickle.loads(pickle.dumps(ts.holt)) is ts.holt
    assert pickle.loads(pickle.dumps(ts.ArimaProcess([0.5]).acf))(2).iloc[-1] == 0.25
    assert FIT.forecast == FIT.forecast != FIT.plot
    assert list(signature(FIT.forecast).parameters) == ["h"]
    assert re.search(
        r"forecast\(h.*Forecasts of the h periods", pydoc.plain(pydoc.render_doc(FIT.forecast)), re.S
    )


def test_a_fault_inside_a_students_own_function_keeps_its_words():
    with pytest.raises(TypeError, match=r"^unsupported operand"):
        ts.rolling_origin(lambda y: None + 1, Y)


def test_a_decimal_comma_warns_at_the_students_line():
    with pytest.warns(UserWarning, match=r"write 0\.2 ") as caught:
        assert ts.exponential_smoothing(Y, 0, 2).forecast(1).tolist() == [2]
    assert caught[0].filename == __file__


def test_every_remedy_in_the_table_exists():
    sales = ts.datasets.load("sales_advertising")
    things = [FIT, ts.arima(Y, (1, 1, 0)), ts.regress(sales["sales"], sales["advertising"]), ts.adf(Y)]
    things += [ts.decompose(Y), ts.box_cox(Y), ts.bootstrap([3, 5, 9], "mean", "all"), ts.exercise("2.1")]
    things += [ts.ArimaProcess([0.5])]
    functions = {name: getattr(ts, name) for name in ts.__all__ if callable(getattr(ts, name))}
    functions["load"] = ts.datasets.load
    for thing in things:
        members = {name: getattr(type(thing), name, None) for name in dir(thing) if not name.startswith("_")}
        functions |= {f".{name}": member for name, member in members.items() if callable(member)}
    settings = {f"{name}=" for function in functions.values() for name in signature(function).parameters}
    assert {ours for ours in NAMES if ours.endswith("=")} <= settings

    def has(thing, way):
        try:
            return eval(f"thing{way}") is not None
        except (AttributeError, KeyError):
            return False

    for way in re.findall(r'(?m)^(?:fit|q)?(\.\w+(?:\["\w+"\])?)', "\n".join(NAMES)):
        assert any(has(thing, way) for thing in things), way
    assert set(re.findall(r"\bts\.(\w+)", str([*NAMES, *ADVICE]))) <= set(ts.__all__)
    places = {place for row in ADVICE for place in row[0].split()} - {".", "*", "ts", "ts.datasets"}
    assert places <= {name.lstrip(".") for name in functions}


def test_results_are_saved_under_names_that_windows_allows(tmp_path):
    run = ts.project.save({"Holt/Winters": FIT, "Holt:Winters": FIT, "../up": FIT}, tmp_path)
    assert {path.name for path in run.iterdir()} == {"Holt-Winters.xlsx", "Holt-Winters-.xlsx", "..-up.xlsx"}


def test_a_file_in_a_folder_below_is_pointed_out(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/sales.csv").touch()
    with pytest.raises(ValueError, match=r"Did you mean '.*data/sales\.csv'"):
        ts.read_series(tmp_path / "sales.csv")
