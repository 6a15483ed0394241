"""`ts.source`: the lines of tslab.methods that a public function runs."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from tslab.core import checks
from tslab.core.checks import InputError
from tslab.core.notation import to_html, to_plain

_Method = TypeVar("_Method", bound=Callable[..., Any])
RUNS: dict[Any, tuple[Callable[..., Any], ...]] = {}
# JupyterLab's own colours follow its dark theme. Elsewhere the second colour applies.
_COLOURS = {
    "Keyword": ("keyword", "#007020"),
    "Name.Function": ("def", "#0B4F9E"),
    "Name.Builtin": ("builtin", "#007020"),
    "Literal.String": ("string", "#BA2121"),
    "Literal.Number": ("number", "#007020"),
    "Operator": ("operator", "#7800C2"),
    "Comment": ("comment", "#408080"),
}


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
    if functions := next((found for known, found in RUNS.items() if known is method), None):
        return Source(functions)
    name = getattr(method, "__name__", None) or checks.shown(method)
    raise InputError(
        f"There is no recursion to show for {name}. Give one of the course's methods, without brackets or "
        "quotes, such as ts.source(ts.holt)."
    )


class Source:
    """`code` is the text of the functions, under the names of their files."""

    def __init__(self, functions: tuple[Callable[..., Any], ...]) -> None:
        files = dict.fromkeys(f"{function.__module__.replace('.', '/')}.py" for function in functions)
        self.code = f"# {', '.join(files)}\n" + "\n".join(map(inspect.getsource, functions)).rstrip()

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
            return f'<span style="color:var(--jp-mirror-editor-{name}-color,{colour})">{to_html(text)}</span>'
    return to_html(text)
