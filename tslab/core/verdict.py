"""What a checker says about a student's answer."""

from collections.abc import Sequence

from tslab.core.report import Block, Notice, Shown
from tslab.core.types import frozen


@frozen
class Verdict(Shown):
    """`first_error` is the (t, column) of the first wrong cell of a table."""

    correct: bool
    message: str
    attempted: bool = True
    first_error: tuple[int, str] | None = None
    details: Sequence[Block] = ()

    def __bool__(self) -> bool:
        return self.correct

    def report(self) -> Sequence[Block]:
        if not self.attempted:
            return [Notice(self.message, "Not attempted."), *self.details]
        if self.correct:
            return [Notice(self.message, "Correct.", "good"), *self.details]
        return [Notice(self.message, "Not yet.", "doubt"), *self.details]
