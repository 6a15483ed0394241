"""A progress bar that appears only for long work, only where somebody is watching, and leaves no trace."""

import sys
import time
from collections.abc import Collection, Iterator
from typing import Any, TypeVar

from tslab.core.speech import say

_Item = TypeVar("_Item")
_PATIENCE = 2.0  # seconds of work before a bar appears
_BAR = "{desc}: {percentage:3.0f}% |{bar:25}| "


def progress(items: Collection[_Item], what: str, at_once: bool = False) -> Iterator[_Item]:
    """The same items, with a bar once they take long: `for series in progress(range(500), "Simulating")`.

    `at_once` is for work that is known to be long.
    """
    deadline, waiting, done = time.monotonic() + _PATIENCE, iter(items), 0
    if not at_once:
        for done, item in enumerate(waiting, 1):
            yield item
            if time.monotonic() >= deadline and done < len(items):
                break
        else:
            return
    if (screen := _screen()) is None:
        yield from waiting
        return
    from tqdm import tqdm

    layout = _BAR + say("{remaining} left")
    yield from tqdm(
        waiting, what, len(items), leave=False, file=screen, initial=done, mininterval=0.3, bar_format=layout
    )


def _screen() -> Any:
    """Where a person would see the bar. There is none in a log file, or in a notebook run by a program."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if (kernel := getattr(shell, "kernel", None)) is None:
        return sys.stderr if sys.stderr is not None and sys.stderr.isatty() else None
    # JupyterLab offers the kernel a keyboard. nbval and nbconvert, whose output is kept, do not.
    request = kernel.get_parent() if hasattr(kernel, "get_parent") else {}
    return _NotebookLine() if request.get("content", {}).get("allow_stdin") else None


class _NotebookLine:
    """A line of a cell's output that can be emptied again. Printed text would be saved with the notebook."""

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import display

        self._output = display({"text/plain": ""}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        line = text.strip()
        self._output.update({"text/plain": line} if line else {}, raw=True)

    def flush(self) -> None:
        pass
