"""The bootstrap of one statistic: resample with replacement, and work the statistic out again."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from tslab.core import checks
from tslab.core.limits import LARGEST_VALUE, MAX_REPLICATES
from tslab.core.monte_carlo import checked_seed, chunks, generator
from tslab.core.problems import InputError
from tslab.core.progress import progress
from tslab.core.series import as_series
from tslab.core.types import Floats, SeriesLike
from tslab.resampling.distribution import Bootstrap

MAX_DRAWS = 10**9  # replicates times values
NAMED: dict[str, Callable[..., Any]] = {
    "mean": np.mean,
    "median": np.median,
    "variance": np.var,
    "std": np.std,
    "min": np.min,
    "max": np.max,
}
_WIDEST_TABLE = 8  # the resamples of a larger sample are not kept
_LARGEST_IDEAL = max(n for n in range(1, 20) if n**n <= MAX_REPLICATES)
_BATCH = 1_000  # of calls to a student's own function, between two looks at the clock


def bootstrap(
    x: SeriesLike, statistic: Callable[..., Any] | str, replicates: int | str = 2000, seed: int | None = None
) -> Bootstrap:
    """The bias, standard error and percentile interval of a statistic, from resamples of x.

    `statistic` turns an array into one number, as np.mean does. It may also be "mean", "median",
    "variance" or "std" (both divide by n), "min" or "max". With `replicates="all"`, each of the
    n^n resamples is taken once: the ideal bootstrap. The values of x must be independent.
    """
    sample, function = checked_sample(x), _function(statistic)
    n, ideal = len(sample), isinstance(replicates, str)
    count, seed = _count(replicates, n), checked_seed(seed)
    estimate = float(_work_out(function, sample[None].copy(), "x itself")[0])
    chance, done, values, kept = generator(seed), 0, [], []
    for size in progress(
        chunks(count, n if function in NAMED.values() else max(n, 2 * _BATCH)), "Resampling"
    ):
        if ideal:  # resample b is b - 1 written in base n
            picks = np.arange(done, done + size)[:, None] // n ** np.arange(n - 1, -1, -1) % n
        else:
            picks = chance.randint(n, size=(size, n), dtype=np.int32)
        values.append(_work_out(function, sample[picks], "a resample of x, in which values repeat"))
        kept.append(picks[:, : n if n <= _WIDEST_TABLE else 0].astype(np.int8))
        done += size
    return Bootstrap(
        sample=sample,
        statistic=_name(function),
        is_mean=function is np.mean,
        estimate=estimate,
        draws=np.concatenate(values),
        picks=np.concatenate(kept),
        seed=None if ideal else seed,
    )


def checked_sample(x: Any) -> Floats:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the order and the dates of a sample do not matter
        sample = as_series(x, "x", late_start=True).to_numpy()
    if len(sample) < 2:
        raise InputError("x has only 1 value, so every resample is the same. Use at least 2 values.")
    return sample


def _function(statistic: Any) -> Callable[..., Any]:
    if callable(statistic):
        return statistic
    return NAMED[checks.choice(statistic, "statistic", NAMED, "a function without brackets, such as np.mean")]


def _name(function: Callable[..., Any]) -> str:
    name = next((key for key, known in NAMED.items() if known is function), getattr(function, "__name__", ""))
    return name if name.isidentifier() else "statistic"


def _count(replicates: object, n: int) -> int:
    if isinstance(replicates, str):
        checks.choice(replicates, "replicates", ["all"], "a whole number")
        if n > _LARGEST_IDEAL:
            raise InputError(
                f"{n} values have {n}^{n} resamples, too many to list: that works up to {_LARGEST_IDEAL} values. "
                "Draw some of them at random instead, with replicates=2000."
            )
        return int(n**n)
    count = checks.whole_number(replicates, "replicates", least=2, most=MAX_REPLICATES)
    if count * n > MAX_DRAWS:
        raise InputError(f"With {n} values, replicates can be at most {MAX_DRAWS // n}, but it is {count}.")
    return count


def _work_out(function: Callable[..., Any], resamples: Floats, source: str) -> Floats:
    """The statistic of each row. NumPy's own functions take all the rows at once."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        if function in NAMED.values():
            values = function(resamples, axis=1)
        else:
            values = np.array([_one(function, row, source) for row in resamples])
    if np.abs(values).max() > 1e50 * LARGEST_VALUE:
        raise InputError("The statistic is too large to square safely. Change the unit of x.")
    return values


def _one(function: Callable[..., Any], row: Floats, source: str) -> float:
    try:
        value = function(row)
    except Exception as error:
        raise InputError(
            f"The statistic failed on {source} ({type(error).__name__}: {error}). "
            "It must take one NumPy array and give one number, as np.mean does."
        ) from error
    value = value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
    if not (checks.is_number(value) or isinstance(value, bool)):
        raise InputError(
            f"The statistic gave {checks.shown(value)} for {source}. It must always give one finite number: "
            "check that it returns its result, and that it cannot divide by 0."
        )
    return float(value)
