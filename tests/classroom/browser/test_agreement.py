"""Whatever a page computes or marks must agree with Python."""

import html
import math
import random
import re
import warnings
from functools import cache

import numpy as np
import pytest
from bs4 import BeautifulSoup

import tslab as ts
from tests.classroom.browser.offline import opened
from tslab.classroom.exercises import chapter_numbers, questions
from tslab.classroom.exercises.answers import entries, offered_words
from tslab.classroom.exercises.programs import Program
from tslab.classroom.publish import exercises
from tslab.classroom.publish.book import Page
from tslab.classroom.publish.explorers import explorer_html
from tslab.classroom.publish.packing import packed
from tslab.classroom.publish.pages import render, scripts
from tslab.classroom.publish.tables import steps_data
from tslab.core import formula
from tslab.core.notation import format_column, format_number
from tslab.core.report import Pairs
from tslab.core.steps import Column
from tslab.fits.result import Worked
from tslab.marking.cells import Key, bound, right_value
from tslab.marking.reworking import formula_of
from tslab.marking.slips import SLIPS
from tslab.output.reports import as_html

load = ts.datasets.load
AIR, BIKES, NILE, HURON = map(load, ("air_passengers", "mountain_bike", "nile", "lake_huron"))
Y, X = (load("serial_regression")[name] for name in "yx")


@pytest.fixture(scope="module")
def page(browser):
    """The scripts alone, with their functions in reach."""
    page = browser.new_page()
    page.add_script_tag(content=scripts("exercises.js"))
    return page


def test_numbers_are_written_with_the_same_digits(page):
    chance = np.random.default_rng(1)
    sizes = chance.normal(size=3000) * 10.0 ** chance.integers(-9, 13, 3000)
    ties = [round(k / 1e5, 5) for k in range(-995, 100_000, 370)]
    numbers = [*sizes.tolist(), *ties, 0.0, 1e-6, 999.99995, 0.1 + 0.2, 1000.005, 1e15, -2.34567e16, -0.00004]
    for extra in 0, 2:
        written = page.evaluate("([all, extra]) => all.map(v => formatNumber(v, extra))", [numbers, extra])
        assert written == [format_number(number, extra) for number in numbers]
    columns = [
        (chance.normal(size=5) * 10.0**k).round(d).tolist() for k in range(-3, 11) for d in (0, 1, 3, 9)
    ]
    assert page.evaluate("all => all.map(formatColumn)", columns) == [format_column(c) for c in columns]


RESULTS = {
    "naive": lambda: ts.naive(AIR, 12),
    "double average": lambda: ts.double_moving_average(load("revenue"), 3),
    "single smoothing": lambda: ts.exponential_smoothing(NILE, 0.3),
    "brown": lambda: ts.brown(NILE, 0.3),
    "damped": lambda: ts.damped_holt(NILE, 0.3, 0.1, 0.9),
    **{
        f"winters {rule}": lambda rule=rule: ts.holt_winters(BIKES, 4, "multiplicative", 0.2, 0.1, 0.1, rule)
        for rule in ("regression", "season_means", "decomposition", "first")
    },
    "winters dummies": lambda: ts.holt_winters(BIKES, 4, "additive", 0.2, 0.1, 0.1, "dummies"),
    "intervals": lambda: ts.holt_winters(BIKES, 4, "multiplicative", 0.2, 0.1, 0.1).forecast_steps(6),
    "accuracy": lambda: ts.naive(BIKES).accuracy,
    "decomposition": lambda: ts.decompose(AIR, 12, "multiplicative", "exponential"),
    "regression": lambda: ts.regress(Y, X),
    "trend": lambda: ts.trend_regression(BIKES, 2, 4),
    "durbin_watson": lambda: ts.durbin_watson(ts.regress(Y, X)),
    "runs": lambda: ts.runs_test(ts.regress(Y, X).residuals),
    "cochrane_orcutt": lambda: ts.cochrane_orcutt(Y, X),
    "transformed": lambda: ts.hildreth_lu(Y, X).transformed,
    "koyck": lambda: ts.koyck(Y, X),
    "jarque_bera": lambda: ts.jarque_bera(HURON),
    "correlogram": lambda: ts.correlogram(HURON, 8),
    "ljung_box": lambda: ts.ljung_box(HURON, 6),
    "box_cox": lambda: ts.box_cox(BIKES, 0.5),
    "kpss": lambda: ts.kpss(HURON),
    "moments": lambda: ts.moment_estimates(HURON, (2, 0, 0)),
    "arima": lambda: ts.arima(HURON, (1, 1, 1), method="css"),
    "arima forecasts": lambda: ts.arima(HURON, (2, 0, 0)).forecast_steps(4),
    "lcg": lambda: ts.lcg(6, 1, 17, 8, 20),
    "bootstrap": lambda: ts.bootstrap([3, 6, 9], np.mean, "all"),
    "bootstrap_forecast": lambda: ts.bootstrap_forecast(HURON, 2, 3, replicates=200, seed=1),
    "outliers": lambda: ts.detect_outliers(load("truck_defects"), 1),
}


def filled_cells(steps):
    for item in steps.by_name.values():
        if not isinstance(item, Column):
            yield from [(item.name,)] * (item.value == item.value)
            continue
        places = np.argwhere(item.values == item.values) + item.start
        yield from ((item.name, *rows) for rows in places.tolist())
        yield from ((item.name, item.rows[-1] + h) for h in (1, 2, 7) if item.ahead)


@pytest.mark.parametrize("name", RESULTS)
def test_every_cell_has_pythons_line_and_inputs_and_can_be_worked_out_again(name, page):
    with warnings.catch_warnings(action="ignore"):
        steps = RESULTS[name]().steps
    lines = {" ".join(map(str, cell)): steps.explain(*cell) for cell in filled_cells(steps)}
    stored, given = (steps_data(steps, 7, steps.by_name, only_given) for only_given in (False, True))
    found = page.evaluate(
        """([stored, given, keys]) => {
            const [table, afresh] = [new StepTable(stored), new StepTable(given).workOut()];
            return keys.map(key => [workedLine(table, key), table.sources(key), afresh.value(key)]);
        }""",
        [stored, given, list(lines)],
    )
    for line, (written, sources, value) in zip(lines.values(), found, strict=True):
        assert written == line.html()
        assert sources == [" ".join(map(str, (r.name, *r.rows))) for r in line.sources if r.name != "h"]
        assert value == pytest.approx(line.value, rel=1e-8, abs=1e-9)


EXPLORERS = {
    "single": (1, lambda: ts.explore(ts.exponential_smoothing, NILE)),
    "brown": (1, lambda: ts.explore(ts.brown, load("pharma_sales"))),
    "damped": (3, lambda: ts.explore(ts.damped_holt, load("internet_usage"))),
    "winters": (3, lambda: ts.explore(ts.holt_winters, AIR)),
    "double average": (0, lambda: ts.explore(ts.double_moving_average, BIKES)),
    "hildreth_lu": (0, lambda: ts.explore(ts.hildreth_lu, Y, X)),
    "correlogram": (0, lambda: ts.explore(ts.correlogram, BIKES)),
    "outliers": (
        0,
        lambda: ts.explore(ts.detect_outliers, load("truck_defects"), constant=True, sequential=False),
    ),
}


def words(markup):
    return BeautifulSoup(markup, "html.parser").get_text(" ").split()


@pytest.mark.parametrize("name", EXPLORERS)
def test_an_explorer_shows_what_the_notebook_shows_at_the_same_settings(name, browser, tmp_path):
    live, start = EXPLORERS[name]
    explorer, path, chance = start(), tmp_path / "explorer.html", random.Random(name)
    body = Page(path.name, name, explorer_html(explorer))
    path.write_text(
        render("book.html", page=body, book=[], before=None, after=None, font=""), encoding="utf-8"
    )
    with opened(browser, path) as page:
        root = page.locator(".explorer")
        controls = root.evaluate("root => root.unpacked.controls")
        assert sum(control["isLive"] for control in controls) == live
        for _ in range(12):
            stops = {c["name"]: chance.randrange(len(c["values"])) for c in controls}
            for control, stop in stops.items():
                widget = root.locator(f"[name={control}]")
                (widget.fill if widget.get_attribute("type") else widget.select_option)(str(stop))
            explorer.set(**{c["name"]: c["values"][stops[c["name"]]] for c in controls})
            measures = words(root.locator(".measures").inner_html())
            if explorer.result is None:
                assert " ".join(explorer.message.split()) in " ".join(measures)
                continue
            for pairs in (block for block in explorer.result.brief() if isinstance(block, Pairs)):
                assert " ".join(words(as_html([pairs]))) in " ".join(measures)
            steps = next(block.table for block in explorer.result.brief() if hasattr(block, "ahead"))
            cell = chance.choice(root.locator("[data-cell]").all())
            column, row = cell.get_attribute("data-cell").split()
            cell.click()
            line = steps.explain(column, int(row))
            assert words(root.locator(".worked").inner_html()) == words(line.html())
            assert float(cell.inner_text().replace("−", "-").strip("<")) == pytest.approx(
                line.value, abs=0.006
            )
            drawn = root.locator(".chart").evaluate(
                "figure => figure.chart.panels[0].layers.map(layer => layer.y)"
            )
            for layer, heights in zip(explorer.result.chart().panels[0].layers, drawn, strict=False):
                if heights and np.size(getattr(layer, "y", ())) > 1:
                    room = np.ptp(np.nan_to_num(layer.y, nan=np.nanmean(layer.y))) / 50 + 0.01 * np.nanmax(
                        np.abs(layer.y)
                    )
                    assert np.array(heights, float) == pytest.approx(np.array(layer.y), abs=room, nan_ok=True)


# ── Marking.

IDS = [id for chapter in chapter_numbers() for id in questions(chapter)]
TABLES = [id for id in IDS if isinstance(ts.exercise(id).question.answer, Worked)]
OTHERS = [id for id in IDS if id not in TABLES and not isinstance(ts.exercise(id).question.answer, Program)]


def marked(page, exercise, attempts):
    """Each attempt's verdict on the page, and Python's on the answer that the page would save."""
    found = page.evaluate(
        """async ([attribute, attempts]) => {
            const marking = await unpack(make(`<p ${attribute}></p>`));
            const mark = marking.steps ? judgeTable : judge;
            return attempts.map(typed => [mark(marking, typed), asAnswer(marking, typed)]);
        }""",
        [packed(exercises._version(exercise)["marking"]), attempts],
    )
    return [(ours, exercise.check(answer), answer) for ours, answer in found]


def typings(question, chance):
    """The answer, its slips and its other conventions: exact, rounded, cut, a little off, and partly blank."""
    right = entries(question.answer)

    def typed(value, decimals, way):
        if isinstance(value, str):
            return chance.choice([value, *offered_words(question, value)]) if way == "off" else value
        value = {
            "off": value * (1 + chance.gauss(0, 10 ** -chance.uniform(1, 4))),
            "sign": -value,
            "share": value / 100,
        }.get(way, value)
        value = math.trunc(value * 10**decimals) / 10**decimals if way == "cut" else value
        return "" if way == "blank" else f"{value:.{decimals}f}".replace(".", chance.choice(".,"))

    for other in None, *question.slips, *question.conventions:
        values = right | (entries(other.answer) if other else {})
        for decimals in 0, 1, 2, 3, 4, 9:
            for ways in (
                ["round"],
                ["round", "cut", "off"],
                ["round", "round", "round", "sign", "share", "blank"],
            ):
                boxes = {
                    exercises._box(p): typed(v, decimals, chance.choice(ways)) for p, v in values.items()
                }
                yield from [boxes] * any(boxes.values())


@pytest.mark.parametrize("chapter", chapter_numbers())
def test_numbers_and_words_get_the_verdict_of_check(chapter, page):
    chance, outcomes = random.Random(chapter), set()
    for id in (id for id in questions(chapter) if id in OTHERS):
        for student in None, *chance.sample(exercises.VARIANTS, 2):
            exercise = ts.exercise(id, student)
            for ours, theirs, answer in marked(page, exercise, list(typings(exercise.question, chance))):
                message = re.sub(r" This question holds the .*", "", theirs.message)
                assert (ours["correct"], ours["message"]) == (theirs.correct, message), (id, student, answer)
                outcomes.add(theirs.correct)
    assert outcomes == {True, False}


def table_by_hand(fit, decimals, carries_rounded, slip=None, rounding=round):
    """A student's table, each cell from the formula. The rounded number may be what is carried on."""
    steps = fit.steps

    @cache
    def value(key):
        text = formula_of(steps, key, False, slip and slip.change)
        if not text:
            return right_value(steps, key)
        found = formula.evaluate(bound(steps, key, text, value))
        return rounding(found, decimals) if carries_rounded and math.isfinite(found) else found

    cells = {f"{name} {t}": value(Key(name, (t,))) for name, t in exercises._open_cells(fit)}
    return {box: f"{rounding(v, decimals):.{decimals}f}" for box, v in cells.items() if math.isfinite(v)}


def tables(fit, chance):
    def cut(value, decimals):
        return math.trunc(value * 10**decimals) / 10**decimals

    for decimals in 0, 1, 2, 3, 4:
        yield from (table_by_hand(fit, decimals, carries) for carries in (False, True))
    yield from (table_by_hand(fit, 2, carries, rounding=cut) for carries in (False, True))
    exact = table_by_hand(fit, 4, False)
    for slip in SLIPS:
        with np.errstate(all="ignore"):
            try:
                planted = table_by_hand(fit, 4, False, slip)
            except (ArithmeticError, RecursionError, KeyError):  # no student could finish such a table
                continue
        if planted != exact:
            yield from (planted, table_by_hand(fit, 3, True, slip))
    for _ in range(8):
        table = table_by_hand(fit, chance.choice((2, 3, 4)), chance.random() < 0.5)
        box = chance.choice(list(table))
        yield table | {
            box: f"{float(table[box]) * chance.choice((-1, 1, 1)) + chance.choice((0.002, 0.01, 0.03, 1)):.4f}"
        }
        yield dict(chance.sample(list(table.items()), len(table) - chance.choice((1, 5, len(table) // 2))))
    yield {f"{name} {t}": "0" for name, t in exercises._open_cells(fit)} | exact


@pytest.mark.parametrize("id", TABLES)
def test_a_table_gets_the_verdict_of_check(id, page):
    chance, said = random.Random(id), set()
    for student in None, chance.choice(exercises.VARIANTS):
        exercise = ts.exercise(id, student)
        for ours, theirs, answer in marked(page, exercise, list(tables(exercise.question.answer, chance))):
            message = re.sub(r" This question holds the .*", "", theirs.message)
            assert (ours["correct"], ours["message"]) == (theirs.correct, message), (student, answer)
            details = [
                part if isinstance(part, str) else part.html() for part in theirs.details if part != ""
            ]
            assert [html.unescape(part) for part in ours.get("details", [])] == [
                html.unescape(d) for d in details
            ]
            said |= {slip.message for slip in SLIPS if slip.message in message} | {theirs.correct}
    assert {True, False} < said
