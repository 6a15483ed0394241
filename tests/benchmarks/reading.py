"""Reading one column of a file, against pandas told how the file is written."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import tslab as ts
from tests.benchmarks.timing import Figure, medians, ms, peak_memory

ISO, LOCAL = {"date_format": "%Y-%m-%d"}, {"date_format": "%d/%m/%Y", "sep": ";", "decimal": ","}
CLOCK = {"date_format": "%Y-%m-%d %H:%M"}
SMALL = {
    "ISO dates, one series": (ISO, 1),
    "ISO dates, six series": (ISO, 6),
    "31/12/2024 and 1,5": (LOCAL, 1),
}
LARGE = {"99,000 rows of 46 series": (99_000, 46, "h"), "1,330,000 rows of 2 series": (1_330_000, 2, "min")}


def write(path, form, rows, columns, step):
    values = (100_000 * np.random.default_rng(1).random((rows, columns))).round(3 if columns > 2 else 1)
    dates = pd.date_range("1960-01-01", periods=rows, freq=step, name="Tanggal")
    pd.DataFrame(values, dates).add_prefix("v").to_csv(path, **form)


def times(path, form, rounds):
    def rival():
        return pd.read_csv(path, index_col=0, parse_dates=True, **form)["v0"]

    ours, theirs = ts.read_series(path, "v0"), rival()
    assert ours.index.equals(theirs.index)
    np.testing.assert_allclose(ours, theirs, rtol=1e-15)
    return medians(lambda: ts.read_series(path, "v0"), rival, rounds=rounds)


def figures():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        for name, (form, columns) in SMALL.items():
            write(path, form, 20_000, columns, "D")
            ours, theirs = times(path, form, rounds=21)
            yield Figure(f"20,000 rows, {name}: time ÷ pandas'", ours / theirs, ms(ours, theirs), most=5)
        for name, size in LARGE.items():
            write(path, CLOCK, *size)
            name = f"{path.stat().st_size / 1e6:.0f} MB, {name}"
            ours, theirs = times(path, CLOCK, rounds=3)
            yield Figure(f"{name}: time ÷ pandas'", ours / theirs, ms(ours, theirs), most=15)
            peak = int(subprocess.check_output([sys.executable, "-m", __name__, path])) / 1024
            yield Figure(f"{name}: peak memory in MB", peak, "a whole process", most=1000)


if __name__ == "__main__":
    ts.read_series(sys.argv[1], "v0")
    print(peak_memory())
