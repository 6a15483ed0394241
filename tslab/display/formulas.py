"""The general formulas of a step table, with t and h left as letters."""

from collections.abc import Iterator

from tslab.core import formula
from tslab.core.notation import Style, Writer
from tslab.core.steps import StepTable


def equations(table: StepTable, style: Style) -> Iterator[tuple[str, str]]:
    """The left and the right side of each column's formula."""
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
