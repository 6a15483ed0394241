"""`tslab lab DIR --update`. The archive holds the notebooks of release 664cef7, without their outputs."""

import json
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import tslab as ts
from tslab import cli
from tslab.classroom import copies
from tslab.classroom.publish.chapters import find_chapters

ROOT, RELEASED = Path(__file__).parents[2], Path(__file__).with_name("released")
SOURCE = ROOT / "notebooks"
TOUR, AVERAGES = "00_start_here.ipynb", "02_moving_averages.ipynb"


@pytest.fixture
def lab(capsys):
    def command(folder, *words, status=0):
        assert cli.main(["lab", str(folder), "--copy-only", *words]) == status
        return "".join(capsys.readouterr())

    return command


@pytest.fixture
def old(tmp_path):
    zipfile.ZipFile(RELEASED / "notebooks_664cef7.zip").extractall(tmp_path / "kerja saya")
    return tmp_path / "kerja saya"


@pytest.fixture
def source(tmp_path, monkeypatch):
    """Originals that a test may correct, as a later release would."""
    monkeypatch.setattr(copies, "notebooks_folder", lambda language: tmp_path / "source")
    return shutil.copytree(SOURCE, tmp_path / "source")


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("[0-9]*.ipynb")}


def change(path, how=lambda cells: cells.append(nbformat.v4.new_code_cell("mine = 1"))):
    notebook = nbformat.read(path, as_version=4)
    how(notebook.cells)
    nbformat.write(notebook, path)
    return path.read_bytes()


def test_an_untouched_release_is_renewed_only_when_asked(old, lab):
    before = contents(old)
    assert "--update" in lab(old)
    assert before.items() <= contents(old).items()
    assert f"Renewed {AVERAGES}" in lab(old, "--update")
    assert contents(old) == contents(SOURCE)
    assert "--update" not in lab(old)
    assert "up to date" in lab(old, "--update")


def test_running_a_released_chapter_is_no_edit(old, lab):
    notebook = nbformat.read(old / TOUR, as_version=4)
    NotebookClient(notebook, timeout=600).execute()
    notebook.cells[0].metadata |= {"editable": True, "tags": []}  # JupyterLab's, in a cell that was selected
    notebook.cells.append(nbformat.v4.new_code_cell())
    (old / TOUR).write_text(nbformat.writes(notebook), encoding="utf-8", newline="\r\n")
    lab(old, "--update")
    assert contents(old) == contents(SOURCE)


@pytest.mark.parametrize(
    "edit",
    [
        lambda cells: cells[-3].update(source="q7.check(12.5)"),
        lambda cells: cells.append(nbformat.v4.new_markdown_cell("Catatan")),
        lambda cells: cells.pop(),
        lambda cells: cells.reverse(),
        lambda cells: cells[0].metadata.slideshow.update(slide_type="skip"),
        lambda cells: cells[0].metadata.update(tags=["show-code"]),
    ],
)
def test_an_edited_chapter_stays_and_the_new_one_is_put_beside_it_once(old, lab, edit):
    mine, new = change(old / AVERAGES, edit), Path("02_moving_averages-new.ipynb")
    assert new.name in lab(old, "--update")
    wanted = contents(SOURCE) | {Path(AVERAGES): mine, new: (SOURCE / AVERAGES).read_bytes()}
    assert contents(old) == wanted
    assert [chapter.path.name for chapter in find_chapters(["2"], old)] == [AVERAGES]
    (old / new).unlink()
    assert "--update" not in lab(old)
    assert "up to date" in lab(old, "--update")
    assert not (old / new).exists()


def test_what_is_not_ours_is_never_replaced(old, lab, tmp_path):
    (old / TOUR).write_bytes(b'{"cells": [1]')
    (old / "00_start_here-new.ipynb").write_bytes(b"mine too")
    (old / "data/penumpang.csv").write_bytes(b"my data")
    (old / AVERAGES).rename(tmp_path / "elsewhere.ipynb")
    (old / AVERAGES).symlink_to(tmp_path / "elsewhere.ipynb")
    before = {path: path.read_bytes() for path in [*old.glob("0[02]_*"), old / "data/penumpang.csv"]}
    lab(old, "--update")
    assert {path: path.read_bytes() for path in before} == before
    assert (old / "00_start_here-new2.ipynb").read_bytes() == (SOURCE / TOUR).read_bytes()
    assert (old / AVERAGES).is_symlink()


def test_work_in_todays_edition_is_no_reason_to_update(tmp_path, lab):
    lab(tmp_path)
    change(tmp_path / AVERAGES)
    change(tmp_path / TOUR, lambda cells: cells[2].update(outputs=[]))
    before = contents(tmp_path)
    assert "--update" not in lab(tmp_path)
    lab(tmp_path, "--update")
    assert contents(tmp_path) == before


def test_each_later_correction_arrives(source, tmp_path, lab, monkeypatch):
    editions = json.loads(copies.EDITIONS.read_bytes())
    monkeypatch.setattr(copies, "EDITIONS", tmp_path / "editions.json")
    copies.EDITIONS.write_text(json.dumps(editions), encoding="utf-8")
    folder = tmp_path / "work"
    lab(folder)
    mine = change(folder / AVERAGES)
    for _ in range(2):
        tour = change(
            source / TOUR, lambda cells: cells.insert(0, nbformat.v4.new_markdown_cell("Corrected"))
        )
        averages = change(source / AVERAGES, lambda cells: cells.pop(0))
        editions[TOUR].append(copies.fingerprint(source / TOUR))
        copies.EDITIONS.write_text(json.dumps(editions), encoding="utf-8")
        assert "update for 2 of the files" in lab(folder)
        lab(folder, "--update")
        assert ((folder / TOUR).read_bytes(), (folder / AVERAGES).read_bytes()) == (tour, mine)
        assert averages in contents(folder).values()


def test_work_that_was_done_in_the_originals_and_then_copied_is_kept(source, tmp_path, lab):
    mine = change(source / AVERAGES)
    lab(tmp_path / "work")
    shutil.copy(SOURCE / AVERAGES, source)
    lab(tmp_path / "work", "--update")
    assert (tmp_path / "work" / AVERAGES).read_bytes() == mine


def test_a_copy_among_the_originals_is_not_copied_into_itself(source, lab):
    lab(source / "mine")
    lab(source / "mine")
    assert not (source / "mine/mine").exists()


def test_todays_notebooks_are_known_as_ours():
    editions = json.loads(copies.EDITIONS.read_bytes())
    for path in [*copies.originals(SOURCE), *copies.originals(SOURCE / "id")]:
        known = editions.get(path.relative_to(SOURCE).as_posix(), [])
        assert copies.fingerprint(path) in known, "Run tools/refresh_notebooks.py."


def test_a_record_of_format_1_tells_that_an_edited_chapter_needs_nothing(source, tmp_path, lab):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# Tour")]), source / TOUR)
    (tmp_path / TOUR).write_bytes(b"mine")
    shutil.copy(RELEASED / "record_1.json", tmp_path / copies.RECORD)
    assert "--update" not in lab(tmp_path)
    (tmp_path / copies.RECORD).unlink()
    assert "--update" in lab(tmp_path)


def test_a_mistyped_folder_or_option_is_pointed_out(tmp_path, lab):
    assert "no notebooks to update" in lab(tmp_path / "typo", "--update")
    assert "not used: --updat" in lab(tmp_path / "typo", "--updat")


@pytest.mark.parametrize("record", [b"", b"[]", b"\xff", b'{"format": 1, "tslab": "x", "files": {"a": 3}}'])
def test_a_damaged_record_loses_no_work(old, lab, record):
    (old / copies.RECORD).write_bytes(record)
    mine = change(old / AVERAGES)
    lab(old, "--update")
    assert (old / AVERAGES).read_bytes() == mine
    assert (old / TOUR).read_bytes() == (SOURCE / TOUR).read_bytes()


@pytest.mark.parametrize("record", [{"format": 2}, {"format": 1, "tslab": "10.0.0", "files": {}}])
def test_a_newer_folder_is_not_made_older(old, lab, record):
    (old / copies.RECORD).write_text(json.dumps(record), encoding="utf-8")
    before = contents(old)
    assert "--update" not in lab(old)
    assert "newest tslab" in lab(old, "--update", status=1)
    assert before.items() <= contents(old).items()


def test_the_originals_are_not_updated_from_themselves(lab):
    assert "your own copy" in lab(SOURCE, "--update", status=1)


def test_the_version_is_the_projects_and_is_past_the_first_release():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert (
        subprocess.check_output([sys.executable, "-m", "tslab", "--version"], text=True)
        == f"tslab {version}\n"
    )
    assert ts.__version__ == version != "0.1.0"
