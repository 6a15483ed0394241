"""What a checker says about a student's answer."""

from collections.abc import Sequence

from tslab.core.report import Block, Notice, Shown
from tslab.core.types import frozen


@frozen
class Verdict(Shown):
    """`first_error` is the (t, column) of the first wrong cell of a table; t is None for a total such as MSE.

    In a table, `errors` counts the cells that are wrong in themselves, `consequences` those that only
    follow from a wrong cell, and `blanks` those still to be filled in.
    """

    correct: bool
    message: str
    attempted: bool = True
    first_error: tuple[int | None, str] | None = None
    details: Sequence[Block] = ()
    errors: int = 0
    consequences: int = 0
    blanks: int = 0

    def __bool__(self) -> bool:
        return self.correct

    def report(self) -> Sequence[Block]:
        if not self.attempted:
            return [Notice(self.message, "Not attempted."), *self.details]
        if self.correct:
            return [Notice(self.message, "Correct.", "good"), *self.details]
        return [Notice(self.message, "Not yet.", "doubt"), *self.details]
