"""Where the notebooks are, and starting JupyterLab on them."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from tslab.core.speech import ENGLISH, say, spoken

_PACKAGE = Path(__file__).resolve().parents[1]
VERSION = "0.2.0"  # as in pyproject.toml
_SETTINGS = _PACKAGE / "classroom" / "lab_settings"
FIRST_PAGE = "00_start_here.ipynb"


def in_checkout() -> bool:
    return not (_PACKAGE / "notebooks").is_dir()


def notebooks_folder(language: str = ENGLISH) -> Path:
    """A wheel carries the notebooks inside the package. In a checkout they lie beside it."""
    english = (_PACKAGE.parent if in_checkout() else _PACKAGE) / "notebooks"
    return english if language == ENGLISH else english / language


def lab_command(folder: Path, options: Sequence[str]) -> list[str]:
    """Jupyter's own defaults stay: it listens on this computer only, and asks for its token."""
    settings = {
        "--ServerApp.root_dir": str(folder.resolve()),
        "--LabApp.default_url": f"/lab/tree/{FIRST_PAGE}",
        # Turns off the pop-up about Jupyter's news, which needs the internet.
        "--LabApp.app_settings_dir": str(_SETTINGS),
        # Jupyter does not find server.json in a checkout that is run without being installed.
        "--ServerApp.jpserver_extensions": "tslab.classroom.server=True",
    }
    given = {option.partition("=")[0] for option in options}
    ours = [f"{name}={value}" for name, value in settings.items() if name not in given]
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in given:
        ours.append("--allow-root")
    return [sys.executable, "-m", "jupyterlab", *ours, *options]


def lab_environment() -> dict[str, str]:
    """A start-up file of the user's own comes first."""
    return {"PYTHONSTARTUP": str(_SETTINGS / "kernel_start.py"), **os.environ, "TSLAB_LANGUAGE": spoken()}


def widgets_doubt() -> str:
    """ipywidgets 7, which we allow for Colab, lets pip choose a JupyterLab extension that cannot show it."""
    with suppress(metadata.PackageNotFoundError):
        widgets, extension = map(metadata.version, ("ipywidgets", "jupyterlab_widgets"))
        if widgets.startswith("7.") and not extension.startswith("1.1"):
            return say(
                "This ipywidgets is too old for JupyterLab to show its sliders. To mend that, run: "
                "python -m pip install --upgrade ipywidgets"
            )
    return ""
