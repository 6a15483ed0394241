"""The `tslab` command."""

import argparse
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from tslab import workbook

_USUAL_FOLDER = "tslab-workbook"
_JUPYTER_SWITCHES = {"--no-browser", "--allow-root", "--debug", "-y"}  # its options that take no value


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    words = list(sys.argv[1:] if arguments is None else arguments)
    own, for_jupyter = _split_lab_words(words) if words[:1] == ["lab"] else (words, [])
    options = parser.parse_args(own, argparse.Namespace(for_jupyter=for_jupyter))
    try:
        return options.run(options)
    except ValueError as error:
        print(f"tslab: {error}", file=sys.stderr)
    except OSError as error:
        print(f"tslab: cannot use {error.filename}: {error.strerror}. Choose another place.", file=sys.stderr)
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("tslab", description="A time-series workbook that shows its working.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    lab = commands.add_parser("lab", help="open the workbook", epilog="Other options go to JupyterLab.")
    lab.add_argument(
        "folder", nargs="?", type=Path, metavar="DIR", help="where your copy of the notebooks is kept"
    )
    lab.add_argument("--copy-only", action="store_true", help="copy the notebooks without opening JupyterLab")
    lab.set_defaults(run=_lab)
    return parser


def _split_lab_words(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Tell our words from Jupyter's, so that the 9000 of `--port 9000` is not taken for a folder."""
    own: list[str] = []
    for_jupyter: list[str] = []
    awaits_value = False
    for word in words:
        is_option = word.startswith("-")
        ours = word in ("--copy-only", "-h", "--help") or not (is_option or awaits_value)
        (own if ours else for_jupyter).append(word)
        awaits_value = is_option and not ours and "=" not in word and word not in _JUPYTER_SWITCHES
    return own, for_jupyter


def _lab(options: argparse.Namespace) -> int:
    if options.folder is None and workbook.in_checkout():
        folder = workbook.notebooks_folder()
        print(f"The notebooks are in {folder}.")
    else:
        folder = (options.folder or Path(_USUAL_FOLDER)).expanduser()
        copied, kept = workbook.copy_to(folder)
        print(
            f"Copied {len(copied)} files to {folder.resolve()}, and left {len(kept)} of yours as they were."
        )
    if options.copy_only:
        return 0
    print("Opening JupyterLab. Keep this window open while you work; Ctrl+C here stops it.", flush=True)
    return _run_until_stopped(workbook.lab_command(folder, options.for_jupyter))


def _run_until_stopped(command: Sequence[str]) -> int:
    with subprocess.Popen(command) as jupyter:
        signal.signal(signal.SIGTERM, lambda *_: jupyter.terminate())
        signal.signal(signal.SIGINT, lambda *_: None)  # Jupyter gets Ctrl+C too, and asks before it stops
        return jupyter.wait()
