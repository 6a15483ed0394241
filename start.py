"""Open the workbook, or with --test run the tests. Other words go to `tslab lab`, or to pytest.

The libraries go into this folder, so the computer's own Python stays as it is. Any Python must be able to read this
file, to say that it is too old: so it has no f-strings and no annotations.
"""

import gettext
import os
import re
import signal
import subprocess
import sys

OLDEST = (3, 11)
HERE = os.path.dirname(os.path.abspath(__file__))
UV = os.path.join(HERE, ".uv")
VENV = os.path.join(HERE, ".venv")
PYTHON = (
    os.path.join(VENV, "Scripts", "python.exe") if os.name == "nt" else os.path.join(VENV, "bin", "python")
)


def say(message):
    """tslab's own catalogue, which needs no library."""
    asked = re.search(r"--language[ =](\w+)", " ".join(sys.argv))
    locale = os.path.join(HERE, "tslab", "locale")
    return gettext.translation("tslab", locale, [asked.group(1) if asked else "en"], fallback=True).gettext(
        message
    )


TOO_OLD = say(
    "tslab needs Python {}.{} or later, but this is Python {}.{}. "
    "Install a newer one from https://www.python.org/downloads/, and start again with that one."
)
NO_PIP = say(
    "This Python has no pip. On Debian or Ubuntu, run `sudo apt install python3-pip`, and then start again."
)
READ_ONLY = say(
    "tslab cannot write in {}. Unpack or copy this folder into your Documents, and start it from there."
)
NO_LIBRARIES = say(
    "The libraries could not be installed, for the reason above. "
    "Check the internet connection, and start again: what has been downloaded is kept."
)


def installer():
    """The path of uv. A Python that is externally managed still lets pip fill a folder."""
    import importlib.util
    import shutil

    folders = os.pathsep.join(os.path.join(UV, name) for name in ("bin", "Scripts"))
    if not shutil.which("uv", path=folders):
        if not importlib.util.find_spec("pip"):
            sys.exit(NO_PIP)
        print(say("The first start downloads the libraries, about 170 MB. Later starts need no internet."))
        sys.stdout.flush()
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.call(pip + ["--root-user-action=ignore", "--no-user", "--upgrade", "--target", UV, "uv"])
    return shutil.which("uv", path=folders) or sys.exit(NO_LIBRARIES)


def install(for_tests):
    command = [installer(), "sync", "--inexact", "--project", HERE] + ["--group", "test"] * for_tests
    if not os.path.exists(PYTHON):
        command += ["--python", sys.executable]
    settings = dict(
        {"UV_HTTP_TIMEOUT": "300"}, **os.environ
    )  # uv's own 30 seconds are too few for a slow line
    settings.update(UV_PROJECT_ENVIRONMENT=VENV, VIRTUAL_ENV=VENV)
    if subprocess.call(command, env=settings):
        sys.exit(NO_LIBRARIES)


def main(words):
    if sys.version_info < OLDEST:
        sys.exit(TOO_OLD.format(*(OLDEST + sys.version_info[:2])))
    if not os.path.exists(PYTHON) and not os.access(HERE, os.W_OK):
        sys.exit(READ_ONLY.format(HERE))
    for_tests = words[:1] == ["--test"]
    try:
        install(for_tests)
    except KeyboardInterrupt:
        sys.exit(say("Stopped. Start again to go on: what has been downloaded is kept."))
    command = [PYTHON, "-m"] + (["pytest"] + words[1:] if for_tests else ["tslab", "lab"] + words)
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Jupyter gets Ctrl+C too, and asks before it stops
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
