"""Reports as plain text, for a console or a script."""

import textwrap
from collections.abc import Sequence

from tslab.core.explanation import Explanation
from tslab.core.notation import PLAIN
from tslab.core.report import Block, Formulas, Frame, Heading, Notice, Pairs, Steps
from tslab.core.symbols import to_plain
from tslab.display.formulas import equations
from tslab.display.grid import Grid, frame_grid, pair_text, steps_grid

_WIDTH = 100


def render(blocks: Sequence[Block]) -> str:
    return "\n".join(_block(block) for block in blocks if block != "")


def _block(block: Block) -> str:
    match block:
        case str():
            return to_plain(block)
        case Heading(text):
            return to_plain(text)
        case Notice(text, lead):
            return f"{to_plain(lead)} {to_plain(text)}".strip()
        case Pairs(values):
            # No-break spaces keep each pair on one line.
            pairs = (_pair(name, value).replace(" ", "\xa0") for name, value in values.items())
            return textwrap.fill("   ".join(pairs), _WIDTH, break_on_hyphens=False).replace("\xa0", " ")
        case Frame():
            return _table(frame_grid(block))
        case Steps():
            return _table(steps_grid(block))
        case Formulas(table):
            return "\n".join(f"{left} = {right}" for left, right in equations(table, PLAIN))
        case Explanation():
            return repr(block)


def _pair(name: str, value: object) -> str:
    text = to_plain(pair_text(name, value))
    return f"{to_plain(name)} {text if text.startswith(('<', '>')) else '= ' + text}"


def _table(grid: Grid) -> str:
    columns = []
    for column in grid.columns:
        cells = [column.name or to_plain(column.header)]
        for k, cell in enumerate(column.cells):
            cells += ["...", to_plain(cell)] if k in grid.gaps else [to_plain(cell)]
        width = max(map(len, cells))
        columns.append([cell.ljust(width) if column.is_text else cell.rjust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))
