"""Marking a class. The whole command is timed, from the start of Python."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.timing import Figure, medians, ms
from tests.classroom.assess.classes import class_of_80

_MINUTE = 60


def figures():
    with tempfile.TemporaryDirectory() as folder:
        class_of_80(Path(folder))
        words = "grade submissions.zip --chapter 2 --students roster.csv --out grades.xlsx --feedback pages --overwrite"
        command = [sys.executable, "-m", "tslab", *words.split()]
        (time,) = medians(
            lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True), rounds=3
        )
    yield Figure(
        "Marking 80 hand-ins with feedback, as a share of a minute", time / _MINUTE, ms(time), most=1
    )
