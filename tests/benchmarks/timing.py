"""Measuring. Rivals take turns within one run, so that a busy machine slows them alike."""

import statistics
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Figure:
    what: str
    ratio: float
    detail: str
    least: float | None = None
    most: float | None = None

    @property
    def holds(self):
        return self.ratio >= self.least if self.most is None else self.ratio <= self.most

    def __str__(self):
        target = f"at least {self.least:g}" if self.most is None else f"at most {self.most:g}"
        return (
            f"| {self.what} | {self.ratio:.3g} | {target}{'' if self.holds else ': MISSED'} | {self.detail} |"
        )


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def medians(*calls, rounds=9):
    """The median time of each call, after one round that is not counted."""
    times = [[seconds(call) for call in calls] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


def ms(*times):
    return " against ".join(f"{1000 * time:.3g} ms" if time < 1 else f"{time:.3g} s" for time in times)


def peak_memory():
    """Of this process, in kB. Linux only. Unlike ru_maxrss, it does not start from the parent's."""
    return Path("/proc/self/status").read_text(encoding="utf-8").partition("VmHWM:")[2].split()[0]
