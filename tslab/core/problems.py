"""How tslab tells a student that something is wrong or doubtful."""

import inspect
import traceback
import warnings
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


class InputError(ValueError):
    """Bad input. The message names the cause, the place and the remedy."""

    def _render_traceback_(self) -> list[str]:
        """In a notebook, show the student's own line and the message, and none of tslab's insides."""
        frames = traceback.extract_tb(self.__traceback__)
        own = [frame for frame in frames if not _is_ours(frame.filename) and frame.line]
        where = [f"In your line: {own[-1].line}"] if own else []
        return [f"ValueError: {self}", *where]


def warn(message: str) -> None:
    """Warn in words, pointing at the student's line however deep inside tslab the doubt arose."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and _is_ours(frame.f_code.co_filename):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)


def _is_ours(filename: str) -> bool:
    return Path(filename).is_relative_to(_PACKAGE)
