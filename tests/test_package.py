import ast
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml

import tslab as ts
from tslab import cli
from tslab.classroom import workbook

ROOT = Path(__file__).parents[1]


def test_importing_loads_nothing_slow():
    slow = ["matplotlib", "ipywidgets", "sympy", "scipy.stats", "scipy.signal"]
    code = f"import sys, tslab; print([name for name in {slow} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_released_modules_can_be_imported_by_their_old_names():
    lines = [
        "from tslab.datasets import load",
        "from tslab.cli import main",
        "import tslab.demos, tslab.project",
    ]
    code = f"{'; '.join(lines)}; print(len(load('nile')), tslab.project.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).startswith("100 ")


def test_conda_gets_the_same_libraries_as_pip():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    wanted = {f"python{project['requires-python']}", "pip", "-e .", *project["dependencies"]}
    assert {*conda, *pip["pip"]} == wanted


def test_every_data_file_loads_and_has_a_credit():
    catalog = ts.datasets.catalog()
    assert set(catalog.index) == {path.stem for path in (ROOT / "tslab" / "data" / "sets").glob("*.csv")}
    assert catalog["source"].str.len().min() > 5
    assert catalog.loc["air_passengers", "rows"] == 144


def test_the_wheel_carries_the_notebooks_and_the_data(tmp_path):
    from hatchling.builders.wheel import WheelBuilder

    names = set(zipfile.ZipFile(next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path)))).namelist())
    assert {f"tslab/notebooks/{path.name}" for path in (ROOT / "notebooks").glob("*.ipynb")} <= names
    assert {"tslab/notebooks/id/00_start_here.ipynb", "tslab/locale/id/LC_MESSAGES/tslab.mo"} <= names
    assert {f"tslab/data/sets/{name}.csv" for name in ts.datasets.catalog().index} <= names


def test_copying_again_keeps_a_students_work(tmp_path):
    folder = tmp_path / "kerja saya"
    assert cli.main(["lab", str(folder), "--copy-only"]) == 0
    edited = next(folder.glob("02_*.ipynb"))
    edited.write_text("my work", encoding="utf-8")
    assert cli.main(["lab", "--copy-only", str(folder)]) == 0
    assert edited.read_text(encoding="utf-8") == "my work"


def test_a_folder_that_cannot_be_made_fails_with_a_sentence(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert cli.main(["lab", str(tmp_path / "file"), "--copy-only"]) == 1
    assert "Choose another place" in capsys.readouterr().err


@pytest.mark.parametrize(
    "words", [["--port", "9000", "{}"], ["{}", "--port", "9000"], ["--no-browser", "{}", "--port", "9000"]]
)
def test_other_options_go_to_jupyter_and_its_safe_defaults_stay(words, tmp_path, monkeypatch):
    commands = []
    monkeypatch.setattr(cli, "_run_until_stopped", commands.append)
    cli.main(["lab", *(word.format(tmp_path) for word in words)])
    assert commands[0][-2:] == ["--port", "9000"]
    assert f"--ServerApp.root_dir={tmp_path.resolve()}" in commands[0]
    assert any(word.endswith(workbook.FIRST_PAGE) for word in commands[0])
    assert not any(re.match(r"--(\w+\.)?(token|ip|password)\b", word) for word in commands[0])


def test_a_python_that_is_too_old_gets_a_sentence():
    source = (ROOT / "start.py").read_text(encoding="utf-8")
    assert not [
        node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.JoinedStr | ast.AnnAssign)
    ]
    code = "import runpy, sys; sys.version_info = (3, 9, 18); runpy.run_path('start.py', run_name='__main__')"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    oldest = project["requires-python"].removeprefix(">=")
    assert done.returncode == 1
    assert done.stderr.startswith(f"tslab needs Python {oldest} or later, but this is Python 3.9.")
