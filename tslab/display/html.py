"""Reports as HTML.

Styles are inline, because JupyterLab drops <style> from a notebook that it does not trust yet.
Colours are translucent, so that they suit the dark theme too.
"""

from collections.abc import Sequence

from tslab.core.explanation import Explanation
from tslab.core.notation import LATEX
from tslab.core.report import Block, Formulas, Frame, Heading, Notice, Pairs, Steps
from tslab.core.symbols import to_html
from tslab.display.formulas import equations
from tslab.display.grid import Grid, GridColumn, frame_grid, pair_text, steps_grid

_MARKS = {
    "focus": "background-color:rgba(230,159,0,0.55);font-weight:bold",
    "source": "background-color:rgba(86,180,233,0.35)",
    "bold": "font-weight:bold",
    "future": "font-weight:bold;background-color:rgba(213,94,0,0.14)",
}
_TONES = {"plain": "128,128,128", "good": "0,158,115", "doubt": "230,159,0"}


def render(blocks: Sequence[Block], *, live: bool = False) -> str:
    """`live` is for widgets, which cannot typeset LaTeX quickly."""
    return f'<div class="tslab">{"".join(_block(block, live) for block in blocks if block != "")}</div>'


def _block(block: Block, live: bool) -> str:
    match block:
        case str():
            return f'<p style="margin:0.4em 0">{to_html(block)}</p>'
        case Heading(text):
            return f'<p class="tslab-heading" style="margin:0.4em 0"><b>{to_html(text)}</b></p>'
        case Notice(text, lead, tone):
            colour = _TONES[tone]
            style = f"margin:0.4em 0;padding:0.5em 0.8em;background-color:rgba({colour},0.18)"
            return f'<p class="tslab-notice" style="{style}"><b>{to_html(lead)}</b> {to_html(text)}</p>'
        case Pairs(values):
            pairs = (_pair(name, pair_text(name, value)) for name, value in values.items())
            return f'<div class="tslab-pairs">{"".join(pairs)}</div>'
        case Frame():
            return _table(frame_grid(block))
        case Steps():
            return _table(steps_grid(block))
        case Formulas(table):
            lines = r" \\[4pt] ".join(f"{left} &amp;= {right}" for left, right in equations(table, LATEX))
            return rf"<p>$\displaystyle \begin{{aligned}}{lines}\end{{aligned}}$</p>"
        case Explanation() if live:
            return f'<p class="tslab-line" style="margin:0.4em 0">{block.html()}</p>'
        case Explanation():
            return f'<div style="margin:0.7em 0">{block._repr_html_()}</div>'


def _pair(name: str, value: str) -> str:
    style = "display:inline-block;margin:0.2em 1.8em 0.3em 0"
    return f'<span style="{style}"><small>{to_html(name)}</small><br><b>{_signed(value)}</b></span>'


def _table(grid: Grid) -> str:
    head = "".join(f"<th{_style(column)}>{_header(column)}</th>" for column in grid.columns)
    rows = []
    for k in range(len(grid.columns[0].cells)):
        if k in grid.gaps:
            rows.append("<td>⋮</td>" * len(grid.columns))
        rows.append("".join(f"<td{_style(c, k)}>{_signed(c.cells[k])}</td>" for c in grid.columns))
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    table = f'<table style="margin:0.3em 0"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    return f'<div class="tslab-table" style="overflow-x:auto">{table}</div>'


def _header(column: GridColumn) -> str:
    name = to_html(column.name)
    return to_html(column.header) + (f'<br><small style="font-weight:normal">{name}</small>' if name else "")


def _style(column: GridColumn, row: int | None = None) -> str:
    styles = ["text-align:left"] if column.is_text else []
    if row is None:
        styles.append("vertical-align:top")
    elif row in column.marks:
        styles.append(_MARKS[column.marks[row]])
    return f' style="{";".join(styles)}"' if styles else ""


def _signed(text: str) -> str:
    return f"−{to_html(text[1:])}" if text[:1] == "-" and text[1:2].isdigit() else to_html(text)
