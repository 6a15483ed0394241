"""Reports as HTML and as plain text, and the small results that are nothing but a report."""

import html
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tslab.core import formula, frozen
from tslab.core.guidance import Guided, without_brackets
from tslab.core.notation import HTML, LATEX, PLAIN, Style, Writer, in_markdown, to_html, to_plain
from tslab.core.report import Block, Formulas, Frame, Heading, Notice, Pairs, Steps
from tslab.core.speech import say
from tslab.core.steps import Explanation, StepTable
from tslab.output.grid import Grid, GridColumn, frame_grid, pair_text, steps_grid

# ── Reports as HTML.
# Styles are inline, because JupyterLab drops <style> from a notebook that it does not trust yet.
# Colours are translucent, so that they suit the dark theme too.

_MARKS = {
    "focus": "background-color:rgba(230,159,0,0.55);font-weight:bold",
    "source": "background-color:rgba(86,180,233,0.35)",
    "bold": "font-weight:bold",
    "future": "font-weight:bold;background-color:rgba(213,94,0,0.14)",
}
HTML_IN_MARKDOWN = '<div class="tslab" style="margin-bottom:0.7em">'
_MOST_HOVERED_ROWS = 300
_TONES = {"plain": "128,128,128", "good": "0,158,115", "doubt": "230,159,0"}


def as_html(blocks: Sequence[Block]) -> str:
    """It holds no LaTeX, which VS Code and Colab would print raw, and widgets cannot typeset quickly."""
    return f'<div class="tslab">{"".join(_html_block(block) for block in blocks if block != "")}</div>'


def has_formulas(blocks: Sequence[Block]) -> bool:
    return any(isinstance(block, Formulas | Explanation) for block in blocks)


def as_markdown(blocks: Sequence[Block]) -> str:
    """Formulas as LaTeX, which every front end typesets here, and the rest as HTML between them."""
    return "\n\n".join(_markdown_block(block) for block in blocks if block != "")


def _markdown_block(block: Block) -> str:
    match block:
        case Formulas(table):
            lines = r" \\[4pt] ".join(f"{left} &= {right}" for left, right in _equations(table, LATEX))
            return rf"$\displaystyle \begin{{aligned}}{lines}\end{{aligned}}$"
        case Explanation():
            return block._repr_markdown_()
    return f"{HTML_IN_MARKDOWN}{in_markdown(_html_block(block))}</div>"


def _html_block(block: Block) -> str:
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
            pairs = (_html_pair(name, pair_text(name, value)) for name, value in values.items())
            return f'<div class="tslab-pairs">{"".join(pairs)}</div>'
        case Frame():
            return html_table(frame_grid(block))
        case Steps():
            return html_steps(block)
        case Formulas(table):
            return f"<p>{'<br>'.join(map(' = '.join, _equations(table, HTML)))}</p>"
        case Explanation():
            return f'<p class="tslab-line" style="margin:0.4em 0">{block.html()}</p>'


def _html_pair(name: str, value: str) -> str:
    style = "display:inline-block;margin:0.2em 1.8em 0.3em 0"
    return f'<span style="{style}"><small>{to_html(name)}</small><br><b>{_signed(value)}</b></span>'


def html_steps(block: Steps) -> str:
    """A title is the one way to show a line on hovering that JupyterLab keeps in an untrusted notebook."""
    grid = steps_grid(block)
    if not block.hover or len(grid.rows) > _MOST_HOVERED_ROWS:
        return html_table(grid)
    return html_table(grid, lambda name, row: f' title="{html.escape(block.table.tooltip(name, row))}"')


def html_table(grid: Grid, of_cell: Callable[[str, int], str] | None = None, of_table: str = "") -> str:
    """`of_cell` gives further attributes for each filled cell of a step table."""

    def cell(column: GridColumn, k: int) -> str:
        more = of_cell(column.key, grid.rows[k]) if of_cell and column.key and column.cells[k] else ""
        return f"<td{_style(column, k)}{more}>{_signed(column.cells[k])}</td>"

    head = "".join(f"<th{_style(column)}>{html_header(column)}</th>" for column in grid.columns)
    rows = []
    for k in range(len(grid.columns[0].cells)):
        if k in grid.gaps:
            rows.append("<td>⋮</td>" * len(grid.columns))
        rows.append("".join(cell(column, k) for column in grid.columns))
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    style = "margin:0.3em 0;text-align:right"
    table = f'<table style="{style}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    return f'<div class="tslab-table" style="overflow-x:auto"{of_table}>{table}</div>'


def html_header(column: GridColumn) -> str:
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
    if re.match(r"[<>] \d", text):
        return to_html(text).replace(" ", "\xa0", 1)  # a narrow column must not break "< 0.0001"
    return f"−{to_html(text[1:])}" if text[:1] == "-" and text[1:2].isdigit() else to_html(text)


# ── Reports as plain text, for a console or a script.

_WIDTH = 100


def as_text(blocks: Sequence[Block]) -> str:
    return "\n".join(_text_block(block) for block in blocks if block != "")


def _text_block(block: Block) -> str:
    match block:
        case str():
            return to_plain(block)
        case Heading(text):
            return to_plain(text)
        case Notice(text, lead):
            return f"{to_plain(lead)} {to_plain(text)}".strip()
        case Pairs(values):
            # No-break spaces keep each pair on one line.
            pairs = (_text_pair(name, value).replace(" ", "\xa0") for name, value in values.items())
            return textwrap.fill("   ".join(pairs), _WIDTH, break_on_hyphens=False).replace("\xa0", " ")
        case Frame():
            return _text_table(frame_grid(block))
        case Steps():
            return _text_table(steps_grid(block))
        case Formulas(table):
            return "\n".join(f"{left} = {right}" for left, right in _equations(table, PLAIN))
        case Explanation():
            return repr(block)


def _text_pair(name: str, value: object) -> str:
    text = to_plain(pair_text(name, value))
    return f"{to_plain(name)} {text if text.startswith(('<', '>')) else '= ' + text}"


def _text_table(grid: Grid) -> str:
    columns = []
    for column in grid.columns:
        cells = [column.name or to_plain(column.header)]
        for k, cell in enumerate(column.cells):
            cells += ["...", to_plain(cell)] if k in grid.gaps else [to_plain(cell)]
        width = max(map(len, cells))
        columns.append([cell.ljust(width) if column.is_text else cell.rjust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _equations(table: StepTable, style: Style) -> Iterator[tuple[str, str]]:
    """The left and the right side of each column's formula, with t and h left as letters."""
    writer = Writer(style, symbol_of=table.symbol_of)
    for column in table.columns:
        if column.formula:
            yield style.symbol(column.symbol), writer.write(formula.parse(column.formula))
    for column in table.columns:
        if column.ahead:
            yield (
                style.symbol(table.symbol_of(column.name, ("n+h",))),
                writer.write(formula.parse(column.ahead)),
            )


# ── Results that are only a report.


class Shown(Guided):
    """Anything that has a report has an HTML form and a plain-text form."""

    def report(self) -> Sequence[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(self.report())

    def _repr_html_(self) -> str:
        return as_html(self.report())

    def _repr_markdown_(self) -> str | None:
        blocks = self.report()
        return as_markdown(blocks) if has_formulas(blocks) else None


@dataclass(frozen=True, repr=False)
class Report(Shown):
    blocks: Sequence[Block]
    __call__ = without_brackets("fit.formulas")

    def report(self) -> Sequence[Block]:
        return self.blocks


@dataclass(frozen=True, eq=False, repr=False)
class Values(Shown, Mapping[str, Any]):
    """A read-only mapping that shows itself as a small table."""

    _values: Mapping[str, Any] = field(default_factory=dict)
    __call__ = without_brackets("fit.parameters", "fit.statistics")

    def __getitem__(self, key: str) -> Any:
        if key not in self._values:
            raise KeyError(
                say("{key!r} is not here. Choose from {values}.").format(key=key, values=list(self._values))
            )
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def report(self) -> Sequence[Block]:
        return [Pairs(self)]


@frozen
class Verdict(Shown):
    """What a checker says about a student's answer.

    `first_error` is the (t, column) of the first wrong cell of a table; t is None for a total such as MSE.

    In a table, `errors` counts the cells that are wrong in themselves, `consequences` those that only
    follow from a wrong cell, and `blanks` those still to be filled in.

    `part_marks` is the share of the marks, from 0 to 1, that an answer earns although it is not wholly right.
    `slips` describes the known mistakes that were found in it.
    """

    correct: bool
    message: str
    attempted: bool = True
    first_error: tuple[int | None, str] | None = None
    details: Sequence[Block] = ()
    errors: int = 0
    consequences: int = 0
    blanks: int = 0
    part_marks: float = 0.0
    slips: Sequence[str] = ()

    def __bool__(self) -> bool:
        return self.correct

    def report(self) -> Sequence[Block]:
        if not self.attempted:
            return [Notice(self.message, say("Not attempted.")), *self.details]
        if self.correct:
            return [Notice(self.message, say("Correct."), "good"), *self.details]
        return [Notice(self.message, say("Not yet."), "doubt"), *self.details]
