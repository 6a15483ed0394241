import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from bs4 import BeautifulSoup

import tslab as ts
from tslab.core.chart import Chart, Line, Panel
from tslab.output.canvas import Canvas

AIR = ts.datasets.load("air_passengers")


def test_headers_are_typeset_and_plain_text_is_ascii():
    fit = ts.brown(ts.datasets.load("revenue"), 0.3)
    assert "S<sub>1,t</sub>" in fit._repr_html_()
    assert repr(fit).isascii()


def test_a_long_table_keeps_its_start_its_end_and_the_forecasts():
    fit = ts.holt_winters(AIR, alpha=0.3, beta=0.1, gamma=0.2)
    rows = [line.split()[0] for line in repr(fit).splitlines()]
    assert len(rows) < 25
    assert {"-11", "0", "1", "...", "144", "145"} <= set(rows)
    assert "70" in [line.split()[0] for line in repr(fit.show()).splitlines()]


def test_a_students_names_stay_text():
    name = "<b>$x_{$</b>"
    y = pd.Series([1.0, 2, 4, 3], name=name)
    scores = ts.compare({name: ts.naive(y)})
    assert "<b>$" not in scores._repr_html_()
    assert "&lt;b&gt;" in scores._repr_html_()
    scores.plot().figure.canvas.draw()  # broken mathtext would raise here


def test_plot_draws_data_fit_and_forecasts_on_given_axes():
    _, ax = plt.subplots()
    assert ts.naive([1, 2, 4]).plot(ax, horizon=2) is ax
    drawn = [np.nan_to_num(line.get_ydata()).tolist() for line in ax.lines]
    assert drawn == [[1, 2, 4], [0, 1, 2], [4, 4]]


def test_a_kept_canvas_leaves_no_trace_of_earlier_data():
    def chart(*y):
        return Chart([Panel([Line([1, 2, 3], y)])])

    canvas = Canvas()
    first = canvas.draw(chart(1, 2, 3)).tobytes()
    assert canvas.draw(chart(3, 1, 2)).tobytes() != first
    assert canvas.draw(chart(1, 2, 3)).tobytes() == first
    assert canvas.draw(chart(100, 300, 200)).tobytes() == Canvas().draw(chart(100, 300, 200)).tobytes()


def titles(result):
    return [cell["title"] for cell in BeautifulSoup(result._repr_html_(), "html.parser").select("td[title]")]


def test_hovering_over_any_number_of_a_step_table_shows_its_line():
    fit = ts.moving_average([2, 4, 9, 5], 3)
    found = titles(fit)
    assert len(found) == fit.table.count().sum() + 3
    assert "S₃ = (y₁ + y₂ + y₃)/m = (2 + 4 + 9)/3 = 15/3 = 5" in found
    assert "y₁ = 2\nObserved." in found


def test_a_table_of_helpers_shows_its_lines_too():
    start = ts.holt_winters(
        ts.datasets.load("mountain_bike"), 4, alpha=0.2, beta=0.1, gamma=0.1
    ).starting_values
    assert "d₁ = y₁ − T₁ = 10 − 21.8309 = −11.8309" in [title.partition("\n")[0] for title in titles(start)]


def test_a_sum_of_very_many_terms_shows_its_formula_on_hovering():
    assert titles(ts.correlogram(ts.datasets.load("rupiah_daily"), 2))[0].startswith("rₖ = sum(")
