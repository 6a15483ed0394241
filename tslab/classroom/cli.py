"""The `tslab` command."""

import argparse
import errno
import io
import os
import re
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from tslab.classroom.copies import Outcome, bring_to, language_of
from tslab.classroom.workbook import (
    VERSION,
    in_checkout,
    lab_command,
    lab_environment,
    notebooks_folder,
    widgets_doubt,
)
from tslab.core.checks import InputError
from tslab.core.speech import ENGLISH, LANGUAGES, say, speak, speaking, spoken

_VERSION_LINE = f"tslab {VERSION}"
_USUAL_FOLDER = "tslab-workbook"
_LAB_OPTIONS = {"--copy-only", "--update", "--language", "--version", "-h", "--help"}
_JUPYTER_SWITCHES = {"--no-browser", "--allow-root", "--debug", "-y"}  # its options that take no value


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    # Found before parsing, so that --help is in that language too.
    asked = re.search(r"(?:^| )--language[ =](\S+)", " ".join(words))
    with speaking(asked[1] if asked and asked[1] in LANGUAGES else ENGLISH):
        return _run(words)


def _run(words: list[str]) -> int:
    own, for_jupyter = _split_lab_words(words) if words[:1] == ["lab"] else (words, [])
    options = _parser().parse_args(own, argparse.Namespace(for_jupyter=for_jupyter))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a Windows code page lacks the letters of some names
    try:
        speak(_language(options))
        return options.run(options) or 0
    except KeyboardInterrupt:
        print(say("tslab: stopped before it had finished."), file=sys.stderr)
        return 130
    except ModuleNotFoundError as error:
        print(
            say("tslab: the package {name} is missing. Install tslab again to get it.").format(
                name=error.name
            ),
            file=sys.stderr,
        )
    except ValueError as error:
        print(f"tslab: {error}", file=sys.stderr)
    except OSError as error:
        sentence = (
            say(
                "tslab: cannot use {file}: {reason}. Choose another place, or close the program that has it open."
            )
            if error.errno == errno.EACCES
            else say("tslab: cannot use {file}: {reason}. Choose another place.")
        )
        print(
            sentence.format(file=error.filename or say("the disk"), reason=error.strerror or error),
            file=sys.stderr,
        )
    return 1


def _language(options: argparse.Namespace) -> str:
    """A folder of notebooks keeps its language."""
    folder = getattr(options, "folder", None) or getattr(options, "source", None)
    own = language_of(folder) if folder else None
    if own and options.language not in (None, own):
        raise InputError(
            say(
                "{folder} holds the notebooks of --language {own}, and keeps that language. "
                "For --language {asked}, name another folder."
            ).format(folder=folder, own=own, asked=options.language)
        )
    return options.language or own or ENGLISH


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "tslab", description=say("A time-series workbook that shows its working.")
    )
    parser.add_argument("--version", action="version", version=_VERSION_LINE)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    lab = commands.add_parser(
        "lab", help=say("open the workbook"), epilog=say("Other options go to JupyterLab.")
    )
    lab.add_argument(
        "folder", nargs="?", type=_path, metavar="DIR", help=say("where your copy of the notebooks is kept")
    )
    lab.add_argument(
        "--copy-only", action="store_true", help=say("copy the notebooks without opening JupyterLab")
    )
    lab.add_argument("--update", action="store_true", help=say("renew the chapters that you have not edited"))
    lab.add_argument("--version", action="version", version=_VERSION_LINE)
    lab.set_defaults(run=_lab)

    slides = commands.add_parser("slides", help=say("write a slide deck for each chapter"))
    slides.add_argument(
        "chapters", nargs="*", metavar="CHAPTER", help=say("such as 2; without any, all but 0 and 18")
    )
    slides.set_defaults(run=lambda o: _publishing().make_slides(o.chapters, o.out, o.source))
    book = commands.add_parser("book", help=say("write all chapters as web pages that read offline"))
    book.set_defaults(run=lambda o: _publishing().make_book(o.out, o.source))
    report = commands.add_parser(
        "report", help=say("write your project as one page to hand in, without its code")
    )
    report.add_argument("chapter", nargs="?", default="18", metavar="CHAPTER", help=say("without it, 18"))
    report.set_defaults(run=lambda o: _publishing().make_report(o.chapter, o.out, o.source))
    for command in slides, book, report:
        command.add_argument(
            "--out", type=_path, required=True, metavar="DIR", help=say("the folder to write to")
        )
        command.add_argument(
            "--from", type=_path, dest="source", metavar="DIR", help=say("use your own copy of the notebooks")
        )

    _add_class_commands(commands)
    for command in commands.choices.values():
        command.add_argument(
            "--language", choices=LANGUAGES, help=say("en for English, or id for Indonesian")
        )
    return parser


def _add_class_commands(commands: Any) -> None:
    key = commands.add_parser("key", help=say("write each student's numbers and answers"))
    key.add_argument("chapter", metavar="CHAPTER", help=say("such as 2"))
    key.set_defaults(run=lambda o: _assessing().make_key(o.chapter, o.students, o.column, o.out, o.overwrite))

    grade = commands.add_parser(
        "grade", help=say("mark the notebooks and the book's answers that a class handed in")
    )
    grade.add_argument("submissions", type=_path, metavar="SUBMISSIONS", help=say("a folder or a zip file"))
    grade.add_argument("--chapter", required=True, help=say("such as 2"))
    grade.add_argument(
        "--exercises", nargs="+", metavar="EXERCISE", help=say("mark only these, such as 2.1 2.8")
    )
    grade.add_argument(
        "--moodle", type=_path, metavar="FILE", help=say("Moodle's grading worksheet, to fill in a copy of")
    )
    grade.add_argument(
        "--feedback", type=_path, metavar="DIR", help=say("write a page for each student there")
    )
    grade.set_defaults(
        run=lambda o: _assessing().make_grades(
            o.submissions,
            o.chapter,
            o.exercises,
            o.students,
            o.column,
            o.out,
            o.overwrite,
            o.moodle,
            o.feedback,
        )
    )

    quiz = commands.add_parser("quiz", help=say("write exercises as questions for Moodle"))
    quiz.add_argument(
        "--variants", type=int, default=5, metavar="N", help=say("versions of each exercise; without it, 5")
    )
    quiz.set_defaults(run=lambda o: _assessing().make_quiz(o.names, o.variants, o.secret, o.out, o.overwrite))

    paper = commands.add_parser(
        "paper", help=say("write a paper to print for each student, and a marker's copy")
    )
    paper.add_argument("--title", help=say("the heading of each paper"))
    paper.add_argument("--out", type=_path, required=True, metavar="DIR", help=say("the folder to write to"))
    paper.set_defaults(
        run=lambda o: _assessing().make_papers(o.names, o.students, o.column, o.secret, o.title, o.out)
    )

    for command in quiz, paper:
        command.add_argument(
            "names",
            nargs="+",
            metavar="EXERCISE",
            help=say("such as 2.1, a chapter such as 2, midterm or final"),
        )
        command.add_argument("--secret", metavar="WORD", help=say("draw numbers that no student can look up"))
    for command in key, grade, paper:
        command.add_argument(
            "--students", type=_path, required=True, metavar="FILE", help=say("the class list: CSV or Excel")
        )
        command.add_argument(
            "--column", help=say("the heading or letter of the ids' column, if it is not found")
        )
    for command, example in (key, "key.xlsx"), (grade, "grades.xlsx"), (quiz, "quiz.xml"):
        command.add_argument(
            "--out",
            type=_path,
            required=True,
            metavar="FILE",
            help=say("such as {example}").format(example=example),
        )
        command.add_argument("--overwrite", action="store_true", help=say("replace the file if it exists"))


def _path(text: str) -> Path:
    """A Windows shell leaves ~ as it is."""
    return Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser raises on a name like "~$a.xlsx")


def _publishing() -> ModuleType:
    """Loaded only when needed, so that `tslab lab` starts quickly."""
    from tslab.classroom import publish

    return publish


def _assessing() -> ModuleType:
    from tslab.classroom import assess

    return assess


def _split_lab_words(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Tell our words from Jupyter's, so that the 9000 of `--port 9000` is not taken for a folder."""
    own: list[str] = []
    for_jupyter: list[str] = []
    awaits_value = False
    for word in words:
        is_option = word.startswith("-")
        ours = word.partition("=")[0] in _LAB_OPTIONS or not (is_option or awaits_value)
        (own if ours else for_jupyter).append(word)
        awaits_value = is_option and not ours and "=" not in word and word not in _JUPYTER_SWITCHES
    return own, for_jupyter


def _lab(options: argparse.Namespace) -> int:
    language = spoken()
    ours, suffix = notebooks_folder(language), "" if language == ENGLISH else f"-{language}"
    folder = (options.folder or (ours if in_checkout() else Path(_USUAL_FOLDER + suffix))).resolve()
    if folder != ours:
        if options.update and not any(folder.glob("*.ipynb")):
            print(
                say(
                    "{folder} has no notebooks to update, so it gets a new copy. Is your work in another folder?"
                ).format(folder=folder)
            )
        _tell(bring_to(folder, options.update, language), folder, options.update)
    elif options.update:
        raise InputError(
            say(
                "{folder} came with this tslab, so there is nothing newer here. Unpack the newer tslab into another "
                "folder, start that one, and give it the folder of your own copy before --update."
            ).format(folder=folder)
        )
    else:
        print(say("The notebooks are in {folder}.").format(folder=folder))
    if options.copy_only:
        if options.for_jupyter:
            print(
                say("These words are not options of tslab, and were not used: {for_jupyter}").format(
                    for_jupyter=" ".join(options.for_jupyter)
                )
            )
        return 0
    if doubt := widgets_doubt():
        print(doubt)
    print(say("Opening JupyterLab. Keep this window open while you work; Ctrl+C here stops it."), flush=True)
    return _run_until_stopped(lab_command(folder, options.for_jupyter))


def _tell(outcome: Outcome, folder: Path, update: bool) -> None:
    print(say("Your notebooks are in {folder}.").format(folder=folder))
    if outcome.copied:
        print(say("Files copied there: {count}.").format(count=len(outcome.copied)))
    for path in outcome.renewed:
        print(say("Renewed {name}.").format(name=path.name))
    for edited, new in outcome.beside.items():
        print(
            say("{name} has been changed, so it stays as it is. The new one is beside it: {new}.").format(
                name=edited.name, new=new.name
            )
        )
    if outcome.waiting:
        print(
            say(
                "tslab {version} has an update for {count} of the files. To get it, run the same command "
                "with --update at the end. Nothing that you have edited is replaced."
            ).format(version=VERSION, count=len(outcome.waiting))
        )
    elif update and not (outcome.renewed or outcome.beside):
        print(say("They are up to date with tslab {version}.").format(version=VERSION))


def _run_until_stopped(command: Sequence[str]) -> int:
    with subprocess.Popen(command, env=lab_environment()) as jupyter:
        signal.signal(signal.SIGTERM, lambda *_: jupyter.terminate())
        signal.signal(signal.SIGINT, lambda *_: None)  # Jupyter gets Ctrl+C too, and asks before it stops
        return jupyter.wait()
