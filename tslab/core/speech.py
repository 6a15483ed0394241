"""The language in which tslab speaks. The code holds the English, and tslab/locale the translations.

Wrap each whole sentence in `say`, and put its values in afterwards: say("It has {n} rows.").format(n=n).
"""

import gettext
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from inspect import cleandoc
from pathlib import Path

ENGLISH = "en"
LANGUAGES = ENGLISH, "id"
DOMAIN, LOCALE = "tslab", Path(__file__).parents[1] / "locale"
_spoken = ENGLISH


def spoken() -> str:
    return _spoken


def speak(language: str) -> None:
    global _spoken
    _spoken = language


@contextmanager
def speaking(language: str) -> Iterator[None]:
    before = _spoken
    speak(language)
    try:
        yield
    finally:
        speak(before)


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    if language == ENGLISH:
        return gettext.NullTranslations()
    return gettext.translation(DOMAIN, LOCALE, [language])


def key_of(message: str) -> str:
    """The catalogue holds a text of several lines without the code's indentation."""
    return cleandoc(message) if "\n" in message else message


def say(message: str) -> str:
    # gettext gives the catalogue's header for an empty message.
    return _catalogue(_spoken).gettext(key_of(message)) if message and _spoken != ENGLISH else message


def say_count(one: str, many: str, count: int) -> str:
    """The form that suits the count."""
    return _catalogue(_spoken).ngettext(one, many, count)


def say_in(context: str, message: str) -> str:
    """For English with two meanings, such as the level of a series and the level of a test."""
    return _catalogue(_spoken).pgettext(context, message)


def later(message: str) -> str:
    """Put a message in the catalogue, but keep its English, which goes through `say` where it is shown."""
    return message


def joined(*sentences: str) -> str:
    """Those that are not empty, one after another."""
    return " ".join(filter(None, sentences))
