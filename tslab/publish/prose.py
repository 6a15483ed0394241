"""Markdown as HTML with typeset mathematics."""

import html
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from tslab.publish.maths import mathml

# As in JupyterLab, formulas are set aside first, so that Markdown cannot misread their | * and _.
_SPECIAL = re.compile(
    r"""(?P<code>(?P<ticks>`+).+?(?P=ticks)|\\[$\\])
    | (?P<report><div\ class="tslab">[^\n]*)
    | \$\$(?P<display>.+?)\$\$
    | \$(?P<inline>(?:\\.|[^$\\\n]|\n(?!\s*\n))+?)\$
    | (?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})""",
    re.VERBOSE | re.DOTALL,
)
_PLACE = re.compile("\ue000(\\d+)\ue001([.,;:?!)]*)")
_REPORTED_FORMULA = re.compile(r"\$(\\displaystyle[^$<]+)\$")


def from_markdown(
    source: str, folder: Path | None = None, attachments: Mapping[str, Any] | None = None
) -> str:
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if match["code"]:
            return match[0]
        if match["report"]:
            formulas.append(from_report(match[0]))
            return f"<div>\ue000{len(formulas) - 1}\ue001</div>"
        formulas.append(mathml(match["inline"] or match["display"] or match[0], display=not match["inline"]))
        return f"\ue000{len(formulas) - 1}\ue001"

    renderer = IPythonRenderer(
        escape=False,
        embed_images=folder is not None,
        exclude_anchor_links=True,
        path=str(folder),
        attachments=dict(attachments or {}),
    )
    page = MarkdownWithMath(renderer=renderer).render(_SPECIAL.sub(set_aside, source))
    return _PLACE.sub(lambda place: _followed_by(formulas[int(place[1])], place[2]), page)


def _followed_by(formula: str, punctuation: str) -> str:
    """A browser would let the full stop after a formula begin a new line."""
    if not (punctuation and formula.startswith('<span class="maths">')):
        return formula + punctuation
    start, math, last = formula.removesuffix("</span>").rpartition("<math")
    return f'{start}<span class="unbroken">{math}{last}{punctuation}</span></span>'


def from_report(page: str) -> str:
    """Typeset the formulas in a result's HTML. Any other dollar sign is someone's text, and stays."""
    return _REPORTED_FORMULA.sub(lambda match: mathml(html.unescape(match[1])), page)


def from_code(source: str) -> str:
    return IPythonRenderer().block_code(source, "python")
