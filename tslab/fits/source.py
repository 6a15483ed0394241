"""`ts.source`: the lines of tslab.methods that a public function runs."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.notation import to_html, to_plain
from tslab.core.speech import say

_Method = TypeVar("_Method", bound=Callable[..., Any])
RUNS: dict[Any, tuple[Callable[..., Any], ...]] = {}
# JupyterLab's own colour, and one that suits a light or a dark page. An untrusted notebook keeps only the second.
_COLOURS = {
    "Keyword": ("keyword", "#1A8A3C"),
    "Name.Function": ("def", "#2472C8"),
    "Name.Builtin": ("builtin", "#1A8A3C"),
    "Literal.String": ("string", "#D13B3B"),
    "Literal.Number": ("number", "#1A8A3C"),
    "Operator": ("operator", "#9B4DE0"),
    "Comment": ("comment", "#408080"),
}
_REMARK = re.compile(r'(?<=  """)(?s:.+?)(?=""")|(?<=  # )(?!type:|noqa).+')


def remarks(code: str) -> list[str]:
    """The words of the docstrings and comments, which are shown in the reader's language."""
    return _REMARK.findall(code)


def translated(code: str) -> str:
    return _REMARK.sub(lambda remark: say(remark[0]), code)


def runs(*functions: Callable[..., Any]) -> Callable[[_Method], _Method]:
    """Name the functions of tslab.methods that `source` shows for a public one."""

    def noted(method: _Method) -> _Method:
        RUNS[method] = functions
        return method

    return noted


def source(method: Callable[..., Any]) -> "Source":
    """Show the Python that really runs inside a method.

    Parameters
    ----------
    method : function
        A method without brackets, such as ts.holt.

    Notes
    -----
    Chapter 02. The lines come from the folder tslab/methods, where the whole file also has the formulas
    and the starting rules.

    Examples
    --------
    >>> import tslab as ts
    >>> print(ts.source(ts.box_pierce))
    # tslab/methods/autocorrelation.py
    def box_pierce(r: Floats, n: int) -> Floats:
        return n * np.cumsum(r**2)
    """
    bare = inspect.unwrap(method)
    if functions := next((found for known, found in RUNS.items() if known is bare), None):
        return Source(functions)
    name = getattr(method, "__name__", None) or checks.shown(method)
    raise InputError(
        say(
            "There is no recursion to show for {name}. Give one of the course's methods, without brackets or "
            "quotes, such as ts.source(ts.holt)."
        ).format(name=name)
    )


class Source:
    """`code` is the text of the functions, under the names of their files."""

    def __init__(self, functions: tuple[Callable[..., Any], ...]) -> None:
        files = dict.fromkeys(f"{function.__module__.replace('.', '/')}.py" for function in functions)
        self.code = f"# {', '.join(files)}\n" + translated(
            "\n".join(map(inspect.getsource, functions)).rstrip()
        )

    def __repr__(self) -> str:
        return to_plain(self.code)

    def _repr_html_(self) -> str:
        from pygments.lexers import PythonLexer

        # Styles are inline, because JupyterLab drops <style> from a notebook that it does not trust yet.
        words = PythonLexer().get_tokens(self.code)
        code = "".join(_coloured(str(kind), text) for kind, text in words).rstrip()
        style = "margin:0.4em 0;padding:0.6em 0.9em;line-height:1.35;background-color:rgba(128,128,128,0.08)"
        return f'<pre class="tslab-source" style="{style}">{code}</pre>'


def _coloured(kind: str, text: str) -> str:
    for start, (name, colour) in _COLOURS.items():
        if kind.startswith(f"Token.{start}"):
            style = f"color:{colour};color:var(--jp-mirror-editor-{name}-color,{colour})"
            return f'<span style="{style}">{to_html(text)}</span>'
    return to_html(text)
