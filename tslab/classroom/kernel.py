"""What importing tslab adds to a running notebook: advice under a cell, typeset formulas, and stored answers."""

import sys
from contextlib import suppress
from typing import Any

from tslab.classroom.exercises.record import take_unshown
from tslab.core.report import Notice
from tslab.core.speech import say
from tslab.core.steps import Explanation
from tslab.output.reports import Report, Shown, has_formulas


def join_notebook() -> None:
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None:
        return
    shell.events.register("post_run_cell", _advise)  # IPython registers a function only once
    shell.events.register("post_run_cell", _store_unshown_answers)
    for kind in Shown, Explanation:
        shell.display_formatter.formatters["text/html"].for_type(kind, _html_without_formulas)


def _html_without_formulas(shown: Shown | Explanation) -> str | None:
    """Front ends prefer HTML, but only in Markdown do they all typeset a formula."""
    return None if isinstance(shown, Explanation) or has_formulas(shown.report()) else shown._repr_html_()


def _store_unshown_answers(run: Any) -> None:
    """An answer is saved with its verdict. One that was printed, or given a name, needs an output of its own."""
    from IPython.display import display

    if unshown := take_unshown(run.result):
        display(unshown)


def _advise(run: Any) -> None:
    from IPython import get_ipython
    from IPython.display import display

    from tslab.classroom.cell_advice import advice

    with suppress(Exception):  # a tip is a guess, and must never add an error of its own
        error = run.error_before_exec or run.error_in_exec
        if sentence := advice(run.info.raw_cell, error, run.result, get_ipython().user_ns):
            display(Report([Notice(sentence, say("Tip."), "doubt")]))
