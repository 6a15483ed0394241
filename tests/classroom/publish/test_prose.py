import base64
import io
import re

import pytest
from bs4 import BeautifulSoup
from fontTools.ttLib import TTFont

import tslab as ts
from tslab.classroom.publish import pages
from tslab.classroom.publish.maths import mathml
from tslab.classroom.publish.pages import font_face, from_markdown, from_report
from tslab.output.reports import Report


def parsed(markup):
    return BeautifulSoup(markup, "html.parser")


def test_markdown_does_not_misread_the_signs_in_a_formula():
    page = parsed(from_markdown("| a | b |\n|---|---|\n| $|y^*|$ | $a_1 * b_2 * c$ |\n\n$$x\n- y$$"))
    assert [cell.text for cell in page.select("td")] == ["|y∗|", "a1∗b2∗c"]
    assert page.select_one(".display").text == "x−y"
    assert not page.select("em, li")


def test_dollars_in_code_and_escaped_dollars_stay_text():
    page = parsed(from_markdown("`=$B$2` costs \\$5 or \\$6\n\n```r\nfit$a + fit$b\n```"))
    assert not page.select("math")
    assert page.text.split() == ["=$B$2", "costs", "$5", "or", "$6", "fit$a", "+", "fit$b"]


def test_a_result_is_typeset_and_the_names_in_it_stay_text():
    y = ts.datasets.load("profit")
    name = r"<b>$\displaystyle x$</b>"
    fit = ts.moving_average(y, 3)
    table = ts.compare({name: ts.naive(y), "other": fit})
    report = Report([*table.report(), fit.explain("S", 4)])._repr_markdown_()
    for page in from_report(report), from_markdown(report):
        assert name in parsed(page).text
        assert parsed(page).select("mfrac")


def test_a_derivation_has_a_row_for_each_line():
    page = parsed(mathml(r"\begin{aligned}a &= b \\[5pt] &< c\end{aligned}"))
    assert [[cell.text for cell in row.select("mtd")] for row in page.select("mtr")] == [
        ["a", "=b"],
        ["", "<c"],
    ]


def test_a_negative_sign_has_less_space_than_a_subtraction():
    negative, subtraction = (
        sign["rspace"] for sign in parsed(mathml("a = -b - c")).find_all("mo", string="−")
    )
    assert (negative, subtraction) == ("0em", "0.222em")


def test_a_long_sum_may_break_but_never_inside_brackets():
    pieces = [part.text for part in parsed(mathml("y = " + " + ".join(["10(a + b)"] * 6))).select("math")]
    assert pieces == ["y", "=10(a+b)", *["+10(a+b)"] * 5]


@pytest.mark.parametrize("latex", [r"\nosuchcommand <x", r"\left( x", "x_"])
def test_a_formula_that_cannot_be_read_is_shown_as_typed_and_reported(latex):
    assert pages.unread_formulas(mathml(latex)) == [latex]


def test_the_embedded_font_is_small_and_has_the_signs_in_use():
    data = base64.b64decode(re.search(r"base64,([^)]*)", font_face([mathml(r"\sum \phi h")]))[1])
    font = TTFont(io.BytesIO(data))
    assert "MATH" in font
    assert set(map(ord, "∑𝜙ℎ")) <= set(font.getBestCmap())
    assert len(data) < 100_000


def test_links_lead_to_pages_that_exist_and_no_picture_is_fetched():
    source = "[a](03_x.ipynb#Top) [b](04_y.ipynb) [c](../docs/z.md) ![map](missing.png)"
    page = parsed(pages.offline(from_markdown(source), ["03_x.html"]))
    assert [link["href"] for link in page.select("a")] == ["03_x.html#Top"]
    assert page.text.split() == ["a", "b", "c", "[map]"]
