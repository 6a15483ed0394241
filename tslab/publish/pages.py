"""Whole pages: each is one file that asks the network for nothing."""

import html
import re
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import jinja2
from pygments.formatters import HtmlFormatter

from tslab.core.problems import InputError

_SIGNATURE = '<meta name="generator" content="tslab">'


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("assets"))
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)


def render(template: str, **values: Any) -> str:
    colours = HtmlFormatter().get_style_defs(".highlight")
    return _templates().get_template(template).render(signature=_SIGNATURE, colours=colours, **values)


def offline(body: str, pages: Collection[str]) -> str:
    """Links to notebooks lead to their pages. Links and pictures that would lead nowhere become words."""

    def link(match: re.Match[str]) -> str:
        address, attributes, words = match.groups()
        target, mark, anchor = address.partition("#")
        page = re.sub(r"\.ipynb$", ".html", target.removeprefix("./"))
        if not target or re.match(r"https?:|mailto:", target):
            return match[0]
        return f'<a href="{page}{mark}{anchor}"{attributes}>{words}</a>' if unquote(page) in pages else words

    def picture(match: re.Match[str]) -> str:
        words = re.search(r'alt="([^"]*)"', match[0])
        return f"<i>[{words[1] if words else 'picture'}]</i>"

    body = re.sub(r'<a href="([^"]*)"([^>]*)>(.*?)</a>', link, body, flags=re.DOTALL)
    return re.sub(r'<img\b(?![^>]*src="data:)[^>]*>', picture, body)


def unread_formulas(page: str) -> list[str]:
    return list(
        dict.fromkeys(map(html.unescape, re.findall(r'<code class="unread">(.*?)</code>', page, re.S)))
    )


def claim(folder: Path, names: Iterable[str], kind: str) -> None:
    """Make the folder, and refuse before any work if a page would replace a file that is not an earlier `kind`."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --out the name of a folder.")
    for path in (folder / name for name in names):
        if path.is_symlink() or (path.exists() and not _is_ours(path, kind)):
            raise InputError(
                f"{path} is not from an earlier `tslab {kind}`, so it was left alone. "
                "Move it, or give --out another folder."
            )
    folder.mkdir(parents=True, exist_ok=True)


def _is_ours(path: Path, kind: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(400).decode(errors="replace")
    return _SIGNATURE in start and f'class="{kind}"' in start


def write(path: Path, page: str) -> Path:
    path.write_text(page, encoding="utf-8", newline="\n")
    return path
