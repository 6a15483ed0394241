"""Install tslab as students do, and use it. This downloads much, so pytest runs the file only when it is named."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.classroom.browser.lab import chromium, jupyterlab, move_a_slider, open_notebook, run_all
from tests.support import program

ROOT = Path(__file__).parents[2]
UV = shutil.which("uv", path=f"{ROOT / '.uv' / 'bin'}{os.pathsep}{os.environ['PATH']}")
COLAB = {
    "ipywidgets": "7.7.1",
    "jupyter-client": "7.4.9",
    "pandas": "2.2.2",
    "numpy": "2.0.2",
    "ipython": "7.34.0",
    "ipykernel": "6.17.1",
    "traitlets": "5.7.1",
}


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-6000:]
    return done.stdout


@pytest.fixture
def download(tmp_path):
    """The project as a student gets it."""
    local = shutil.ignore_patterns(".*", "__pycache__", "uv.lock", "tests")
    return shutil.copytree(ROOT, tmp_path / "tslab utama", ignore=local)


@pytest.fixture
def micromamba():
    return shutil.which("micromamba") or pytest.skip("micromamba is not installed")


def environment(folder, python=sys.executable):
    run(UV, "venv", "--seed", "--python", python, folder / "python")
    return folder / "python/bin/python"


def smoke(python, folder):
    (folder / "day").mkdir()
    path = {"PATH": f"{python.parent}{os.pathsep}{os.environ['PATH']}"}
    run(python, Path(__file__).with_name("smoke.py"), cwd=folder / "day", env=os.environ | path)


def versions(python):
    return {
        found["name"].lower(): found["version"]
        for found in json.loads(run(python, "-m", "pip", "list", "--format=json"))
    }


def test_the_readmes_command_on_debians_own_python(download, tmp_path):
    debian = program("/usr/bin/python3")
    assert list(Path("/usr/lib").glob("python3*/EXTERNALLY-MANAGED"))
    row = re.search(r"\| Open the workbook \| `(.*?)`", (ROOT / "README.md").read_text(encoding="utf-8"))
    before, bare = versions(debian), os.environ | {"PATH": "/usr/bin:/bin"}
    command = f"{row[1]} {shlex.quote(str(tmp_path / 'kerja saya'))} --copy-only"
    run("sh", "-c", command, cwd=download, env=bare)
    assert (tmp_path / "kerja saya/00_start_here.ipynb").is_file()
    assert versions(debian) == before
    assert "home = /usr/bin" in (download / ".venv/pyvenv.cfg").read_text(encoding="utf-8")

    offline = bare | {"UV_OFFLINE": "1", "PIP_NO_INDEX": "1"}
    assert "up to date" in run("sh", "-c", f"{command} --update", cwd=download, env=offline)
    with chromium() as browser, jupyterlab(tmp_path, (debian, str(download / "start.py"))) as address:
        assert run_all(open_notebook(browser, address("00_start_here.ipynb"))) == []


def test_beside_colabs_versions_an_explorer_shows_and_moves(download, tmp_path):
    python = environment(tmp_path)
    run(UV, "pip", "install", "--python", python, *(f"{name}=={version}" for name, version in COLAB.items()))
    before = versions(python)
    run(python, "-m", "pip", "install", "--no-compile", download)  # pip, as in Colab
    assert before.items() <= versions(python).items()
    smoke(python, tmp_path)
    # Colab has a front end of its own for ipywidgets 7. JupyterLab's is this one.
    doubt = python, "-c", "from tslab.classroom.workbook import widgets_doubt; print(widgets_doubt())"
    assert "--upgrade ipywidgets" in run(*doubt, cwd=tmp_path)
    run(UV, "pip", "install", "--python", python, "jupyterlab-widgets<2")
    assert not run(*doubt, cwd=tmp_path).strip()
    lab = str(python), "-m", "tslab", "lab"
    with chromium() as browser, jupyterlab(tmp_path, lab, cwd=tmp_path) as address:
        page = open_notebook(browser, address("02_moving_averages.ipynb"))
        assert run_all(page) == []
        move_a_slider(page)


def test_the_lowest_versions_that_we_allow(download, tmp_path):
    python = environment(tmp_path, "3.11")
    lowest = "--resolution", "lowest-direct", "-r", download / "pyproject.toml"
    run(UV, "pip", "install", "--python", python, *lowest, download)
    assert versions(python)["nbconvert"] == "7.16.5"
    smoke(python, tmp_path)


def test_the_newest_python(download, tmp_path, micromamba):
    run(micromamba, "create", "--yes", "--prefix", tmp_path / "newest", "--channel", "conda-forge", "python")
    python = environment(tmp_path, tmp_path / "newest/bin/python")
    run(UV, "pip", "install", "--python", python, download)
    smoke(python, tmp_path)


def test_the_conda_environment(download, tmp_path, micromamba):
    run(
        micromamba,
        "create",
        "--yes",
        "--prefix",
        tmp_path / "conda",
        "--file",
        "environment.yml",
        cwd=download,
    )
    smoke(tmp_path / "conda/bin/python", tmp_path)
