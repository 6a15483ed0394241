"""How many times faster tslab is than R's `arima` and `HoltWinters`. Both sides use their defaults."""

import shutil
import statistics
import subprocess
from contextlib import contextmanager

import numpy as np

import tslab as ts
from tests.benchmarks.timing import Figure, ms, seconds

HURON, NILE, AIR = map(ts.datasets.load, ("lake_huron", "nile", "air_passengers"))
LOG_AIR = np.log(AIR)
JOBS = {
    "ARMA(1,1), lake_huron": (lambda: ts.arima(HURON, (1, 0, 1)).coefficients, "arima(huron, c(1, 0, 1))"),
    "ARMA(2,2), lake_huron": (lambda: ts.arima(HURON, (2, 0, 2)).coefficients, "arima(huron, c(2, 0, 2))"),
    "Airline model, log air_passengers": (
        lambda: ts.arima(LOG_AIR, (0, 1, 1), (0, 1, 1, 12)).coefficients,
        "arima(log_air, c(0, 1, 1), c(0, 1, 1))",
    ),
    "Fitted Holt, nile": (lambda: ts.holt(NILE).parameters, "HoltWinters(nile, gamma = FALSE)"),
    "Multiplicative Winters, air_passengers": (
        lambda: ts.holt_winters(AIR, seasonal="multiplicative").parameters,
        'HoltWinters(air, seasonal = "multiplicative")',
    ),
}
BATCH, ROUNDS = 20, 15
# R answers each line of code with its value. It times itself, so the pipe is not counted.
_SERVER = """
seconds <- function(call, count) {
  start <- Sys.time()
  for (i in seq_len(count)) call()
  as.numeric(Sys.time() - start, units = "secs")
}
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  writeLines(as.character(eval(parse(text = line))))
  flush(stdout())
}
"""


def figures():
    ratios = []
    with session() as ask:
        for name, y, m in ("huron", HURON, 1), ("nile", NILE, 1), ("air", AIR, 12), ("log_air", LOG_AIR, 12):
            ask(f"length({name} <- ts(c({', '.join(map(repr, y.tolist()))}), frequency = {m}))")
        for name, (call, code) in JOBS.items():
            ours, theirs = _times(call, code, ask)
            ratios.append(theirs / ours)
            yield Figure(f"{name}: R ÷ tslab", ratios[-1], ms(theirs, ours), least=0.5)
        version = ask("R.version.string")
    yield Figure(
        "Geometric mean of the five: R ÷ tslab", statistics.geometric_mean(ratios), version, least=1.3
    )


def _times(call, code, ask):
    """The median time of one fit on each side. They take turns, after one round that is not counted."""
    rounds = [
        (sum(seconds(call) for _ in range(BATCH)), float(ask(f"seconds(function() {code}, {BATCH})")))
        for _ in range(ROUNDS + 1)
    ]
    return [statistics.median(side) / BATCH for side in zip(*rounds[1:], strict=True)]


@contextmanager
def session():
    """A function that runs one line in a waiting R process, and returns what it prints."""
    if not (rscript := shutil.which("Rscript")):
        raise SystemExit(
            "The part against_r needs R, but Rscript is not on PATH. Install R, or name other parts."
        )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([rscript, "--vanilla", "-e", "options(warn = -1)", "-e", _SERVER], **pipes) as r:

        def ask(line):
            print(line, file=r.stdin, flush=True)
            if not (answer := r.stdout.readline()):
                raise SystemExit(f"R stopped at {line[:60]}")
            return answer.strip()

        yield ask
