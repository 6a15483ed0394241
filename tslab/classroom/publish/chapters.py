"""Finding chapters and running them."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from tqdm import tqdm

from tslab.classroom.copies import NEW
from tslab.classroom.workbook import notebooks_folder
from tslab.core.checks import InputError
from tslab.core.speech import say, spoken

_PATIENCE = 600  # seconds
_MOST_KERNELS = 4
_FRONT_AND_BACK = {0, 18}  # the tour and the project are not lectures
_TAUGHT_AFTER = {19: 14, 20: 14}  # released chapters keep their numbers, so later ones are out of order


@dataclass(frozen=True)
class Chapter:
    path: Path
    cells: Sequence[nbformat.NotebookNode]

    @property
    def page(self) -> str:
        return f"{self.path.stem}.html"

    @property
    def title(self) -> str:
        prose = "\n".join(cell.source for cell in self.cells if cell.cell_type == "markdown")
        heading = re.search(r"^# +(.+)", prose, re.MULTILINE)
        return heading[1].strip() if heading else self.path.stem


def slide_type(cell: nbformat.NotebookNode) -> str:
    return cell.metadata.get("slideshow", {}).get("slide_type") or "-"


def number_of(name: str) -> int:
    """The chapter meant by "2", "02" or "02_moving_averages.ipynb"."""
    if match := re.fullmatch(r"(\d{1,4})(_.*)?", Path(name.strip()).name):
        return int(match[1])
    raise InputError(
        say('A chapter is given by its number, such as 2, but you gave "{name}".').format(name=name)
    )


def find_chapters(
    names: Sequence[str] = (), folder: Path | None = None, lectures: bool = False
) -> list[Chapter]:
    """The named chapters. With no names: all of them, or all `lectures`. They are in teaching order."""
    folder = folder or notebooks_folder(spoken())
    paths = sorted(folder.glob("[0-9][0-9]_*.ipynb"))
    paths = [path for path in paths if not re.search(rf"-Copy|{NEW}\d*$", path.stem)]
    if not paths:
        raise InputError(
            say("{folder} holds no notebook with a name like 02_moving_averages.ipynb.").format(folder=folder)
        )
    known = {number_of(path.name) for path in paths}
    wanted = {number_of(name) for name in names} or (known - _FRONT_AND_BACK if lectures else known) or known
    if missing := wanted - known:
        raise InputError(
            say("There is no chapter {number}. Choose from {known}.").format(
                number=min(missing), known=", ".join(map(str, sorted(known)))
            )
        )
    paths.sort(key=lambda path: _TAUGHT_AFTER.get(number := number_of(path.name), number))
    return [_read(path) for path in paths if number_of(path.name) in wanted]


def _read(path: Path) -> Chapter:
    try:
        return Chapter(path, nbformat.read(path, as_version=4).cells)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise InputError(
            say("{path} is not a notebook that Jupyter can read. Restore it, or remove it.").format(path=path)
        ) from None


def without_ending(chapter: Chapter) -> Chapter:
    """A deck needs nothing after its last shown cell, which spares running the exercises."""
    last = max((k for k, cell in enumerate(chapter.cells) if slide_type(cell) != "skip"), default=-1)
    return Chapter(chapter.path, chapter.cells[: last + 1])


def run_all(chapters: Sequence[Chapter]) -> list[Chapter]:
    """The chapters with fresh outputs. Each has its own kernel, and several run at once."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS))
    try:
        with tqdm(
            pool.map(_run, chapters), say("Running chapters"), len(chapters), unit=say("chapter")
        ) as finished:
            return list(finished)
    finally:
        pool.shutdown(cancel_futures=True)


def _run(chapter: Chapter) -> Chapter:
    call = f"__import__('importlib').import_module('{__package__}.capture').start({_prose_around(chapter.cells)!r})"
    start = nbformat.v4.new_code_cell(f"__import__('tslab').language({spoken()!r})\n{call}")
    notebook = nbformat.v4.new_notebook()
    notebook.cells = [start, *map(nbformat.from_dict, chapter.cells)]
    # With no other kernels to choose from, Jupyter starts the Python that runs this command.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels)
    # The usual waits are short enough for a busy computer to fail, or to lose an output silently.
    waits: dict = dict.fromkeys(("timeout", "startup_timeout", "iopub_timeout"), _PATIENCE)
    client = NotebookClient(
        notebook,
        manager,
        raise_on_iopub_timeout=True,
        coalesce_streams=True,
        store_widget_state=False,
        **waits,
    )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        work = _copy_of(chapter.path.parent, Path(scratch))
        alone = {
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
            "IPYTHONDIR": scratch,
            "TQDM_DISABLE": "1",
        }
        inline = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        try:
            client.execute(
                cwd=str(work), env=os.environ | alone | inline, stderr=subprocess.DEVNULL, cleanup_kc=True
            )
        except CellExecutionError as error:
            place = next((k for k, cell in enumerate(notebook.cells) if _failed(cell)), 0)
            raise InputError(
                say(
                    "{name} stopped in cell {place} with {error}: {reason}. "
                    "Mend it in JupyterLab, and build again."
                ).format(
                    place=place, name=chapter.path.name, error=error.ename, reason=error.evalue.rstrip(".")
                )
            ) from None
        except (RuntimeError, TimeoutError) as error:
            reason = str(error).partition("\n")[0].rstrip(".")
            raise InputError(
                say("{name} did not run to its end: {reason}.").format(reason=reason, name=chapter.path.name)
            ) from None
    return Chapter(chapter.path, notebook.cells[1:])


def _prose_around(cells: Sequence[nbformat.NotebookNode]) -> dict[str, list[str]]:
    prose = ["", *(cell.source if cell.cell_type == "markdown" else "" for cell in cells), ""]
    return {cell.source: [prose[k], prose[k + 2]] for k, cell in enumerate(cells) if cell.cell_type == "code"}


def _failed(cell: nbformat.NotebookNode) -> bool:
    return any(output.output_type == "error" for output in cell.get("outputs", []))


def _copy_of(folder: Path, scratch: Path) -> Path:
    """In a copy of its folder, a chapter finds its data, and what it writes harms nothing."""

    def is_needless(path: Path) -> bool:
        is_python = (path / "pyvenv.cfg").exists()
        return path.name.startswith(".") or path.suffix in (".ipynb", ".html") or is_python or path == scratch

    def needless(parent: str, names: list[str]) -> list[str]:
        return [name for name in names if is_needless(Path(parent, name).absolute())]

    work = scratch / "work"
    shutil.copytree(
        folder, work, ignore=needless, copy_function=shutil.copyfile, ignore_dangling_symlinks=True
    )
    work.chmod(0o700)  # an installed folder may be read-only
    return work
