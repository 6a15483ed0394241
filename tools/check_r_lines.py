"""Run each chapter's R lines. Every number on a `#>` line must be printed by R and by the chapter itself.

    python tools/check_r_lines.py [CHAPTER...]

It needs Rscript with forecast, lmtest, tseries and TTR. A block that starts with `# Untried` is left
out. A `#>` line with a remark after a second # holds numbers that differ from tslab's on purpose.
"""

import re
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

import nbformat

import tslab as ts

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"


def numbers(text: str) -> list[Decimal]:
    return [Decimal(found) for found in re.findall(r"(?<![\w.\[])\d+\.?\d*(?:e[-+]?\d+)?", text)]


def same(first: Decimal, second: Decimal) -> bool:
    """Equal to within one in the last digit of the shorter one, provided that both have decimals or neither."""
    places = [int(number.as_tuple().exponent) for number in (first, second)]
    room = Decimal(1).scaleb(max(places)) if max(places) < 0 else 0
    return abs(first - second) <= min(room, first / 100)


def faults(path: Path, data: str) -> list[str]:
    cells = nbformat.read(path, as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    blocks = [
        block
        for block in re.findall(r"```r\n(.*?)```", prose, re.DOTALL)
        if not block.startswith("# Untried")
    ]
    run = subprocess.run(["Rscript", "-"], input="\n".join(blocks), cwd=data, capture_output=True, text=True)
    if run.returncode:
        return [run.stderr]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    shown = numbers(" ".join(o.get("text") or o.get("data", {}).get("text/plain", "") for o in outputs))
    printed, found = numbers(run.stdout), []
    for claim, remark in re.findall(r"^#>([^#\n]*)(#?)", "\n".join(blocks), re.MULTILINE):
        for number in numbers(claim):
            if not any(same(number, other) for other in printed):
                found.append(f"R does not print {number}")
            if not remark and not any(same(number, other) for other in shown):
                found.append(f"the chapter does not show {number}")
    return found


def main(chapters: list[str]) -> int:
    paths = [
        path
        for path in sorted(NOTEBOOKS.glob("*.ipynb"))
        if not chapters or int(path.name[:2]) in map(int, chapters)
    ]
    failed = False
    with tempfile.TemporaryDirectory() as data:
        for name in ts.datasets.catalog().index:
            ts.datasets.load(name).to_csv(Path(data, f"{name}.csv"))
        for path in paths:
            found = faults(path, data)
            print(f"{path.name}: {'; '.join(found) or 'agrees'}")
            failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
