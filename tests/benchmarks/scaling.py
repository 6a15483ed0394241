"""Time and memory from 1,000 to 10,000 points."""

import subprocess
import sys

import numpy as np

import tslab as ts
from tests.benchmarks.timing import Figure, medians, ms, peak_memory

JOBS = {
    "Winters": lambda y: ts.holt_winters(y + np.resize([3, -1, -4, 2], len(y)), 4),
    "ARIMA(1,0,1)": lambda y: ts.arima(y, (1, 0, 1)),
    "ADF": lambda y: ts.adf(y),
    "Durbin-Watson": lambda y: ts.durbin_watson(ts.trend_regression(y)),
    "Outliers": lambda y: ts.detect_outliers(y, 2),
    "AR bootstrap, 500 replicates": lambda y: ts.bootstrap_forecast(y, 2, 5, replicates=500, seed=1),
}


def series(n):
    return np.asarray(ts.ArimaProcess(ar=[0.7], ma=[-0.3], mean=50).simulate(n, seed=1))


def figures():
    short, long = series(1000), series(10_000)
    showing = {}
    for name, job in JOBS.items():
        small, large = medians(lambda job=job: repr(job(short)), lambda job=job: repr(job(long)), rounds=3)
        yield Figure(f"{name}: time at 10,000 ÷ time at 1,000", large / small, ms(large, small), most=20)
        small, large = medians(job(short)._repr_html_, job(long)._repr_html_)
        showing[f"{name}: {ms(large, small)}"] = large / small
    worst = max(showing, key=showing.get)
    yield Figure("Showing one of those results: the same ratio, at worst", showing[worst], worst, most=10)
    peaks = {
        name: int(subprocess.check_output([sys.executable, "-m", __name__, name])) / 1024 for name in JOBS
    }
    worst = max(peaks, key=peaks.get)
    yield Figure(
        "Peak memory of a whole process at 10,000 points, in MB, at worst", peaks[worst], worst, most=300
    )


if __name__ == "__main__":
    repr(JOBS[sys.argv[1]](series(10_000)))
    print(peak_memory())
