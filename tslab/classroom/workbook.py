"""Where the notebooks are, and giving a student a copy of them."""

import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
FIRST_PAGE = "00_start_here.ipynb"


def in_checkout() -> bool:
    return not (_PACKAGE / "notebooks").is_dir()


def notebooks_folder() -> Path:
    """A wheel carries the notebooks inside the package. In a checkout they lie beside it."""
    return (_PACKAGE.parent if in_checkout() else _PACKAGE) / "notebooks"


def copy_to(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy every file that the folder lacks. Returns those copied, and those kept as they were."""
    source, copied, kept = notebooks_folder(), [], []
    for original in sorted(source.rglob("*")):
        name = original.relative_to(source)
        # In a checkout, chapter 18 may have left its results here.
        if (
            original.is_dir()
            or name.parts[0] == "results"
            or any(part.startswith(".") for part in name.parts)
        ):
            continue
        target = folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() or target.is_symlink():
            kept.append(target)
        else:
            copied.append(shutil.copyfile(original, target))
    return copied, kept


def lab_command(folder: Path, options: Sequence[str]) -> list[str]:
    """Jupyter's own defaults stay: it listens on this computer only, and asks for its token."""
    settings = {
        "--ServerApp.root_dir": str(folder.resolve()),
        "--LabApp.default_url": f"/lab/tree/{FIRST_PAGE}",
        # Turns off the pop-up about Jupyter's news, which needs the internet.
        "--LabApp.app_settings_dir": str(_PACKAGE / "classroom" / "lab_settings"),
    }
    given = {option.partition("=")[0] for option in options}
    ours = [f"{name}={value}" for name, value in settings.items() if name not in given]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in given:
        ours.append("--allow-root")
    return [sys.executable, "-m", "jupyterlab", *ours, *options]
