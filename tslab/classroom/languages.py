"""`ts.language`: choosing the language of all that tslab shows."""

from tslab.core import checks
from tslab.core.speech import LANGUAGES, speak, spoken


def language(code: str | None = None) -> str | None:
    """Choose the language of results, plots, exercises, workbooks, errors and warnings.

    Parameters
    ----------
    code : {"en", "id"}, optional
        English, or Indonesian (bahasa Indonesia). Left out, the language in use is returned.

    Notes
    -----
    Chapter 00. Choose it before you make a result, which keeps some of the words that it was made with.
    Python names, the columns of `.table`, exercise ids and all numbers are the same in both languages.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.language("id")
    >>> ts.holt([10, 12, 15], alpha=0.5, beta=0.5).title
    'Metode Holt'
    >>> ts.language("en")
    """
    if code is None:
        return spoken()
    speak(checks.choice(code, "code", LANGUAGES))
    return None
