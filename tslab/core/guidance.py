"""Telling a student what to type, after a wrong name, a wrong call or wrong brackets.

`guided` does it for a function, and `Guided` for an object. An error keeps Python's own type, and nothing is looked up
until a call has failed.
"""

import difflib
import functools
import inspect
import re
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from types import MethodType, ModuleType
from typing import TYPE_CHECKING, Any, NoReturn

import pandas as pd

from tslab.core import checks
from tslab.core.checks import InputError, briefly
from tslab.core.other_names import ADVICE, EXAMPLES, NAMES
from tslab.core.speech import joined, later, say

# ── Looking a word up.


def _plain(word: str) -> str:
    return re.sub(r"[._ ]", "", word).lower()


def _meanings(word: str) -> list[str]:
    return [ours for ours, theirs in NAMES.items() if _plain(word) in theirs.split()]


def _advice(place: str, *words: str) -> str:
    """The advice on the first of the words that has any."""
    rows = [
        ([*map(_plain, known.split())], advice)
        for places, known, advice in ADVICE
        if {place, "*"} & {*places.split()}
    ]
    return next((say(advice) for word in words for known, advice in rows if _plain(word) in known), "")


def respelled(word: str, names: Collection[str], cutoff: float = 0.78) -> str:
    """The name that the word is a misspelling of. With a cutoff of 1, only capitals and underscores may differ."""
    by_plain = {_plain(name): name for name in names}
    return "".join(by_plain[close] for close in difflib.get_close_matches(_plain(word), by_plain, 1, cutoff))


def _usage(name: str, thing: Any) -> str:
    """How a function is called, with the arguments that it cannot do without. Anything else is just its name."""
    if not callable(thing):
        return name
    parameters = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    needed = [p.name for p in parameters if p.default in (p.empty, ...) and p.kind < p.VAR_POSITIONAL]
    needed = needed or [p.name for p in parameters if p.name == "h"]
    if name.endswith((".arima", ".moment_estimates")):
        return f"{name}(y, order=(1, 0, 0))"
    return f"{name}({', '.join(EXAMPLES.get(word, word) for word in needed)})"


# ── A function that is called wrongly.

_FRACTIONS = {"alpha", "beta", "gamma", "delta", "phi", "level", "significance", "test", "power", "ar", "ma"}


def guided(function: Callable, title: str) -> Callable:
    """The function, with advice when a call of it fails. `title` is what the student calls it, such as "ts.holt"."""

    @functools.wraps(function)
    def call(*values: Any, **settings: Any) -> Any:
        return _call(function, title, values, settings)

    vars(call)["title"] = title
    return call


def is_guided(thing: Any) -> bool:
    return inspect.isfunction(thing) and hasattr(thing, "title")


def _call(function: Callable, title: str, values: Sequence[Any], settings: Mapping[str, Any]) -> Any:
    try:
        result = function(*values, **settings)
    except (TypeError, InputError) as error:
        cause = _misfit(function, title, values, settings)
        comma = _decimal_comma(function, values, settings)
        if cause or comma:
            error.args = (joined(cause or str(error), comma),)
            briefly(error)
        raise
    checks.warn_of(_decimal_comma(function, values, settings))
    return result


def _misfit(function: Callable, title: str, values: Sequence[Any], settings: Mapping[str, Any]) -> str:
    """Why the arguments do not fit the function; empty when they seem to."""
    signature = inspect.signature(function)
    parameters = [p for p in signature.parameters.values() if p.name != "self"]
    names = [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    needed = [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_POSITIONAL]
    place = title.rpartition(".")[2]
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        # As in ts.explore(ts.holt, y, alpha=0.2), the settings are for the method that is given first.
        if values and is_guided(values[0]):
            place = values[0].__name__
            names = list(dict.fromkeys([*inspect.signature(values[0]).parameters, *names]))
            title = say("{title} with ts.{place}").format(title=title, place=place)
        else:
            names += settings
    if unknown := {word: value for word, value in settings.items() if word not in names}:
        lacking = [name for name in needed[len(values) :] if name not in settings]
        return _unknown_settings(title, place, unknown, names, lacking)
    if giveaway := _giveaway(function, place, values, settings):
        return giveaway
    try:
        given = signature.bind_partial(*values, **settings).arguments
    except TypeError:
        by_place = list(signature.parameters)[: len(values)]
        if twice := [name for name in by_place if name in settings]:
            return say(
                "{title} got {name} twice: by its place in the brackets, and as {name}=. "
                "Give it once. The places are {names}."
            ).format(title=title, name=twice[0], names=checks.listed(names))
        if not names:
            return say("{title} takes nothing, so leave its brackets empty.").format(title=title)
        return say(
            "{title} got too many values. It takes {names}. "
            "A list of numbers goes in square brackets, as in [5, 7, 6], and a decimal takes a point, as in 0.2."
        ).format(title=title, names=checks.listed(names))
    if missing := [name for name in needed if name not in given]:
        found = say("{title} needs {missing}. Write {usage}.").format(
            title=title, missing=checks.listed(missing), usage=_usage(title, function)
        )
        return joined(found, _advice(place, *missing))
    return ""


def _unknown_settings(
    title: str, place: str, unknown: Mapping[str, Any], names: list[str], lacking: list[str]
) -> str:
    remedies = list(
        dict.fromkeys(setting_remedy(place, word, names, value) for word, value in unknown.items())
    )
    if remedies == [""] and len(unknown) == len(lacking) == 1:
        remedies = [say("Did you mean {name}=?").format(name=lacking[0])]
    # Winters' method takes delta only to explain the lectures' δ.
    if not (names := [name for name in names if name != "delta"]):
        takes = say("Leave its brackets empty.")
    elif "" in remedies:
        takes = say("Leave it out, or use a name that it takes: {names}.").format(
            names=checks.listed(names, "or")
        )
    else:
        takes = say("It takes {names}.").format(names=checks.listed(names))
    wrong = checks.listed([f"{word}=" for word in unknown], "or")
    return joined(say("{title} has no setting {wrong}.").format(title=title, wrong=wrong), *remedies, takes)


def setting_remedy(place: str, word: str, names: Sequence[str], value: Any = None) -> str:
    if same := respelled(word, names, 1):
        return say("Write {meant} instead of {word}=.").format(meant=f"{same}=", word=word)
    advice = _advice(place, *([f"{word}=False"] if value is False else []), word)
    meant = [ours for ours in _meanings(word) if ours.removesuffix("=") in names and ours.endswith("=")]
    # ts.rolling_origin has a horizon of its own, although its method has none.
    if meant and (not advice or meant[0] == "horizon="):
        return say("Write {meant} instead of {word}=.").format(word=word, meant=meant[0])
    close = respelled(word, names)
    return advice or (close and say("Did you mean {name}=?").format(name=close))


def _giveaway(function: Callable, place: str, values: Sequence[Any], settings: Mapping[str, Any]) -> str:
    """The cause of a failed call, where one of its values shows it."""
    given = dict(zip(inspect.signature(function).parameters, values, strict=False)) | dict(settings)
    for name, value in given.items():
        if isinstance(value, MethodWithoutBrackets) and name not in ("method", "statistic"):
            return repr(value)
    words = [f"{name}={kind}" for name, value in given.items() for kind in _kinds(value)]
    return _advice(place, *words)


def _kinds(value: Any) -> list[str]:
    """What the table of advice may call a value."""
    if isinstance(value, Guided):
        return ["fit"] * hasattr(value, "residuals")
    if isinstance(value, bool):
        return [str(value)]
    if isinstance(value, int | float):
        return [str(value), "number"] if abs(value) < 1000 else ["number"]
    if (
        isinstance(value, tuple)
        and value
        and all(isinstance(part, pd.Series | pd.DataFrame) for part in value)
    ):
        return ["split"]
    if isinstance(value, pd.DataFrame):
        return ["table"] * (value.shape[1] > 1)
    if isinstance(value, str):
        return ["file", "text"] if re.search(r"\.(xlsx?|csv|ods|txt)$", value) else ["text"]
    return []


def _decimal_comma(function: Callable, values: Sequence[Any], settings: Mapping[str, Any]) -> str:
    """Python reads 0,2 as a 0 and then a 2, and both may be allowed."""
    if not any(type(value) in (int, list) for value in (*values, *settings.values())):
        return ""
    code = getattr(function, "__func__", function).__code__
    names = code.co_varnames[inspect.ismethod(function) : code.co_argcount]
    pairs = [(name, pair, 1) for name, pair in zip(names, pairwise(values), strict=False)]
    for name, value in [*zip(names, values, strict=False), *settings.items()]:
        if name in ("ar", "ma") and isinstance(value, list):  # [0, 1] is a model that someone may mean
            pairs += [(name, pair, 2) for pair in pairwise(value)]
    for name, (first, second), least in pairs:
        if name in _FRACTIONS and type(first) is type(second) is int and first == 0 and second >= least:
            return say(
                "Python reads 0,{second} as two numbers, 0 and {second}. For a decimal in {name}, write 0.{second} "
                "with a point. If you do mean 0, write 0.0."
            ).format(second=second, name=name)
    return ""


# ── A name that does not exist.


_NEEDS = {
    "np.": later("It needs the line import numpy as np."),
    "pd.": later("It needs the line import pandas as pd."),
}


def _either(code: str) -> str:
    """A row of NAMES may offer two ways, with "or" between them."""
    return checks.listed(code.split(" or "), "or")


def name_remedy(word: str, package: ModuleType, guess: bool = True, subject: str = "") -> str:
    """What to write for a word that is no name in tslab. With `guess`, it may also be a misspelling.

    `subject` is what the student applied it to, and takes the place of y or fit.
    """

    def write(code: str) -> str:
        code = re.sub(r"^(?:y|fit)\b|(?<=\()(?:y|fit)\b", lambda found: subject or found[0], code)
        return joined(say("Write {code} instead.").format(code=_either(code)), say(_NEEDS.get(code[:3], "")))

    modules = [getattr(package, name) for name in package.__all__]
    owners = {"ts": package} | {
        f"ts.{m.__name__.rpartition('.')[2]}": m for m in modules if inspect.ismodule(m)
    }
    usages = {
        name: _usage(f"{title}.{name}", getattr(module, name))
        for title, module in reversed(owners.items())
        for name in module.__all__
    }
    if (same := respelled(word, usages, 1)) and same in package.__all__:
        return write(usages[same])
    if advice := _advice("ts", word):
        return advice
    meant = [ours for ours in _meanings(word) if not (ours.startswith(".") or ours.endswith("="))]
    if meant or same:
        return write(meant[0] if meant else usages[same])
    if not guess:
        return ""
    # A misspelling of our name or of another program's, or a part of our name.
    usages |= {
        theirs: ours for ours, words in reversed(NAMES.items()) if "ts." in ours for theirs in words.split()
    }
    close = [respelled(word, usages), *(name for name in package.__all__ if word.lower() in name.split("_"))]
    found = list(dict.fromkeys(_either(usages[name]) for name in close if name))
    return say("Did you mean {meant}?").format(meant=checks.listed(found[:3], "or")) if found else ""


def guide(package: ModuleType) -> None:
    """Put guidance on every public function of the package and of its public modules, and on their missing names."""

    def dress(module: ModuleType, title: str) -> None:
        def missing(word: str) -> NoReturn:
            if word.startswith("_") or checks.is_called_by_tslab():
                raise AttributeError(f"module {module.__name__!r} has no attribute {word!r}")
            remedy = (
                _advice(title, "?")
                or name_remedy(word, package)
                or say("Type {title}. and press Tab for its names.").format(title=title)
            )
            raise briefly(
                AttributeError(
                    say("There is no {title}.{word}. {remedy}").format(title=title, word=word, remedy=remedy)
                )
            )

        vars(module)["__getattr__"] = missing
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.ismodule(thing):
                dress(thing, f"{title}.{name}")
            elif inspect.isclass(thing):
                thing.__init__ = guided(thing.__init__, f"{title}.{name}")  # type: ignore[method-assign]
            else:
                setattr(module, name, guided(thing, f"{title}.{name}"))
                getattr(module, name).__module__ = module.__name__  # where pickle will look for it

    dress(package, "ts")


class Guided:
    """An object whose methods are `guided`, and which answers a missing member with the one that was meant."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name, member in list(vars(cls).items()):
            if inspect.isfunction(member) and not name.startswith("_"):
                setattr(cls, name, _Binder(member))

    if not TYPE_CHECKING:  # mypy would take every misspelling for a member

        def __getattr__(self, word):
            if word.startswith("_") or hasattr(type(self), word) or checks.is_called_by_tslab():
                return object.__getattribute__(self, word)
            raise briefly(
                AttributeError(
                    say("There is no .{word} here. {remedy}").format(
                        word=word, remedy=member_remedy(self, word)
                    )
                )
            )


_HOLDERS = "parameters", "statistics", "accuracy", "table"
# For tslab itself, and of no use to a student.
_INNER = re.compile(
    "_.*|report|chart|brief|steps|working|given|require_next|needs_true_zero|is_signed|build|start|remark|of|at|"
    "totals_over|headline|least_squares|question|varies"
)


def member_remedy(thing: Any, word: str) -> str:
    usages = _members(thing)
    named = dict(_entries(thing)) | usages
    if meant := _meant_among(named, word):
        return say("Write {code} instead.").format(code=meant)
    if advice := _advice(".", word):
        return advice
    close = respelled(word, named)
    return (
        say("Did you mean {meant}?").format(meant=named[close])
        if close
        else say("Choose from {usages}.").format(usages=", ".join(usages.values()))
    )


def member_meant(thing: Any, word: str) -> str:
    """The code that gives what the word means elsewhere, such as .accuracy["MAPE"]; empty if there is none."""
    return _meant_among(dict(_entries(thing)) | _members(thing), word)


def _meant_among(named: Mapping[str, str], word: str) -> str:
    if same := respelled(word, named, 1):
        return named[same]
    ways = (named.get(ours[1:], ours) for ours in _meanings(word) if ours.startswith("."))
    return next((way for way in ways if way in named.values()), "")


def _members(thing: Any) -> dict[str, str]:
    names = (name for name in dir(thing) if not _INNER.fullmatch(name))
    return {name: _usage(f".{name}", getattr(type(thing), name, None)) for name in names}


def _entries(thing: Any) -> Iterator[tuple[str, str]]:
    """The numbers and columns that a result holds by name, each with the way to reach it."""
    for holder in (*reversed(_HOLDERS), ""):
        keys = []
        with suppress(AttributeError, TypeError, ValueError), warnings.catch_warnings(action="ignore"):
            held = getattr(thing, holder) if holder else thing
            way = f".{holder}" if holder else ""
            keys = [key for key in held.keys() if isinstance(key, str) and not isinstance(held[key], str)]  # noqa: SIM118
        yield from ((key, f'{way}["{key}"]') for key in keys)


# ── Brackets forgotten, and brackets added.


class _Binder:
    def __init__(self, function: Callable) -> None:
        self.function = function

    def __get__(self, owner: Any, kind: type | None = None) -> Callable:
        return self.function if owner is None else MethodWithoutBrackets(MethodType(self.function, owner))


class MethodWithoutBrackets:
    def __init__(self, method: MethodType) -> None:
        self.__wrapped__, self.__name__, self.__doc__ = method, method.__name__, method.__doc__

    def __call__(self, /, *values: Any, **settings: Any) -> Any:
        return _call(self.__wrapped__, f".{self.__name__}", values, settings)

    def __repr__(self) -> str:
        return brackets_remedy(f".{self.__name__}", self.__wrapped__)

    def __getattr__(self, word: str) -> Any:
        if word.startswith("_"):
            return getattr(self.__wrapped__, word)
        raise briefly(AttributeError(repr(self)))

    def __getitem__(self, key: Any) -> NoReturn:
        raise briefly(TypeError(repr(self)))

    __iter__ = None  # or Python would loop by __getitem__

    def __get__(self, *_: Any) -> "MethodWithoutBrackets":
        """With this, help() takes it for the method that it is."""
        return self

    def __eq__(self, other: object) -> bool:
        return self.__wrapped__ == getattr(other, "__wrapped__", other)

    def __hash__(self) -> int:
        return hash(self.__wrapped__)

    def __reduce__(self) -> tuple:
        return getattr, (self.__wrapped__.__self__, self.__name__)


def brackets_remedy(name: str, function: Callable) -> str:
    return say("{name} needs round brackets right after its name. Write {usage}.").format(
        name=name, usage=_usage(name, function)
    )


def without_brackets(*examples: str) -> Callable[..., NoReturn]:
    """A `__call__` for the kind of value that members such as the `examples` hold."""

    def refuse(value: Any, *keys: Any, **_: Any) -> NoReturn:
        message = say("This is a value, not a function. Write it without brackets, as in {example}.").format(
            example=checks.listed(examples, "or")
        )
        if isinstance(value, Mapping) and keys and isinstance(keys[0], str):
            message = say(
                'This is a value, not a function. Choose from it with square brackets: ["{key}"].'
            ).format(key=keys[0])
        raise briefly(TypeError(message))

    return refuse
