"""Every speed target, as a ratio measured in this run.

.uv/bin/uv run --group test --with statsforecast python -m tests.benchmarks [PART...]
"""

import sys
import warnings

from tests.benchmarks import against_r, explorers, grading, key_press, peers, reading, scaling

PARTS = {
    module.__name__.rpartition(".")[2]: module.figures
    for module in (peers, reading, scaling, explorers, key_press, grading, against_r)
}


def main(parts):
    if unknown := set(parts) - set(PARTS):
        raise SystemExit(f"There is no part {unknown.pop()}. Choose from {', '.join(PARTS)}.")
    warnings.simplefilter("ignore")
    print("| What | Measured | Target | Detail |\n|---|---|---|---|")
    missed = 0
    for part in parts or PARTS:
        for figure in PARTS[part]():
            print(figure, flush=True)
            missed += not figure.holds
    return int(missed > 0)


sys.exit(main(sys.argv[1:]))
