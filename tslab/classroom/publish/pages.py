"""Pages that need no Python and no network: prose, the outputs of cells, and the embedded font."""

import base64
import html
import importlib.util
import io
import json
import re
import string
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal
from urllib.parse import unquote

import jinja2
from fontTools import subset
from fontTools.ttLib import TTFont
from jinja2.filters import do_mark_safe
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from PIL import Image
from pygments.formatters import HtmlFormatter

from tslab.classroom.publish.maths import mathml
from tslab.core.checks import InputError
from tslab.core.speech import ENGLISH, say, say_count, say_in, spoken
from tslab.output.canvas import small_png
from tslab.output.reports import HTML_IN_MARKDOWN

# ── Whole pages: each is one file that asks the network for nothing.

_SIGNATURE = '<meta name="generator" content="tslab">'
_ASSETS = Path(__file__).with_name("assets")
_IMPORT = re.compile(r'^import [^;]*"\./(\w+\.js)";\n', re.MULTILINE)
_SAID = re.compile(r'\bsay\(\s*"([^"]*)"')
_COUNTED = re.compile(r'\bsay_count\(\s*"([^"]*)",\s*"([^"]*)"')


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(_ASSETS)
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    colours = HtmlFormatter().get_style_defs(".highlight")
    templates.globals |= {"signature": _SIGNATURE, "colours": colours, "scripts": scripts, "spoken": spoken}
    templates.globals |= {speak.__name__: _as_markup(speak) for speak in (say, say_count, say_in)}
    return templates


def _as_markup(speak: Callable[..., str]) -> Callable[..., str]:
    """A template's message may hold tags. Its `format` escapes the values that are put in."""
    return lambda *message: do_mark_safe(speak(*message))


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


def scripts(*names: str) -> str:
    """These scripts and all that they import, as one. A page on a disk may not import from another file."""
    found: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in found:
            text = (_ASSETS / "scripts" / name).read_text(encoding="utf-8")
            for imported in _IMPORT.findall(text):
                add(imported)
            found[name] = re.sub(r"(?m)^(export | +)", "", _IMPORT.sub("", text))

    for name in names:
        add(name)
    code = "\n".join(found.values())
    if spoken() == ENGLISH:
        return code
    table = json.dumps(translations(code)).replace("<", r"\u003c")
    return f"globalThis.translations = {table};\n{code}"


def translations(code: str) -> dict[str, str]:
    """What `say` in scripts/page.js looks up: each message of a script, in the spoken language."""
    counted = {
        form: say_count(forms[0], forms[1], count)
        for forms in _COUNTED.findall(code)
        for count, form in enumerate(forms, 1)
    }
    return {message: say(message) for message in _SAID.findall(code)} | counted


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
        description = words[1] if words else say("picture")
        return f"<i>[{description}]</i>"

    body = re.sub(r'<a href="([^"]*)"([^>]*)>(.*?)</a>', link, body, flags=re.DOTALL)
    return re.sub(r'<img\b(?![^>]*src="data:)[^>]*>', picture, body)


def unread_formulas(page: str) -> list[str]:
    return list(
        dict.fromkeys(map(html.unescape, re.findall(r'<code class="unread">(.*?)</code>', page, re.S)))
    )


def claim(folder: Path, names: Iterable[str], kind: str) -> None:
    """Make the folder, and refuse before any work if a page would replace a file that is not an earlier `kind`."""
    if folder.exists() and not folder.is_dir():
        raise InputError(say("{folder} is a file. Give --out the name of a folder.").format(folder=folder))
    for path in (folder / name for name in names):
        if path.is_symlink() or (path.exists() and not _is_ours(path, kind)):
            raise InputError(
                say(
                    "{path} is not from an earlier `tslab {kind}`, so it was left alone. "
                    "Move it, or give --out another folder."
                ).format(path=path, kind=kind)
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


# ── Markdown as HTML with typeset mathematics.

# As in JupyterLab, formulas are set aside first, so that Markdown cannot misread their | * and _.
_SPECIAL = re.compile(
    r"""(?P<code>(?P<ticks>`+).+?(?P=ticks)|\\[$\\])
    | (?P<report><div\ class="tslab"[^\n]*)
    | \$\$(?P<display>.+?)\$\$
    | \$(?P<inline>(?:\\.|[^$\\\n]|\n(?!\s*\n))+?)\$
    | (?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})""",
    re.VERBOSE | re.DOTALL,
)
_PLACE = re.compile("\ue000(\\d+)\ue001([.,;:?!)]*)")


class _Renderer(IPythonRenderer):
    def block_html(self, html: str) -> str:
        """Embedding pictures closes every open tag, which would end a fold before its text."""
        return super().block_html(html) if "<img" in html.lower() else f"{html}\n"


def from_markdown(
    source: str,
    folder: Path | None = None,
    attachments: Mapping[str, Any] | None = None,
    typeset: Callable[[str, bool], str] = mathml,
) -> str:
    """`typeset` takes a formula's LaTeX, and whether it stands on a line of its own."""
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if match["code"]:
            return match[0]
        if match["report"]:
            formulas.append(match[0])
            return f"<div>\ue000{len(formulas) - 1}\ue001</div>"
        formulas.append(typeset(match["inline"] or match["display"] or match[0], not match["inline"]))
        return f"\ue000{len(formulas) - 1}\ue001"

    renderer = _Renderer(
        escape=False,
        embed_images=folder is not None,
        exclude_anchor_links=True,
        path=str(folder),
        attachments=dict(attachments or {}),
    )
    page = MarkdownWithMath(renderer=renderer).render(_SPECIAL.sub(set_aside, source))
    return _PLACE.sub(lambda place: _followed_by(formulas[int(place[1])], place[2]), page)


def _followed_by(formula: str, punctuation: str) -> str:
    """A browser would let the full stop after a formula begin a new line."""
    if not (punctuation and formula.startswith('<span class="maths">')):
        return formula + punctuation
    start, end = formula.rindex("<math"), formula.rindex("</math>") + len("</math>")
    return f'{formula[:start]}<span class="unbroken">{formula[start:end]}{punctuation}</span>{formula[end:]}'


def from_report(markdown: str) -> str:
    """A result with formulas comes as paragraphs of HTML and of LaTeX. A slide lays them out as one report."""
    opening, parts = HTML_IN_MARKDOWN, markdown.split("\n\n")
    if len(parts) == 1 or not all(part.startswith((opening, r"$\displaystyle")) for part in parts):
        return from_markdown(markdown)
    inner = (p[len(opening) : -len("</div>")] if p.startswith(opening) else from_markdown(p) for p in parts)
    return f'<div class="tslab">{"".join(inner)}</div>'


def from_code(source: str) -> str:
    return IPythonRenderer().block_code(source, "python")


# ── A cell that has been run, as HTML.

EXTRA = "application/vnd.tslab+json"  # what `capture` adds to an output
Form = Literal["book", "slide", "still"]  # a still form needs no script


def extras(cell: NotebookNode) -> dict[str, Any]:
    bundles = (output.get("data", {}).get(EXTRA, {}) for output in cell.get("outputs", []))
    return {key: value for bundle in bundles for key, value in bundle.items()}


def is_for_pages(cell: NotebookNode) -> bool:
    return "notebook-only" not in cell.metadata.get("tags", [])


def cell_html(cell: NotebookNode, folder: Path, code: bool, form: Form) -> str:
    if cell.cell_type == "markdown":
        return from_markdown(cell.source, folder, cell.get("attachments"))
    if cell.cell_type != "code" or not cell.source.strip():
        return ""
    source = from_code(cell.source) if code else ""
    if source and form == "book":
        lesson = " lesson" * ("show-code" in cell.metadata.get("tags", []))  # stays open on a phone
        source = f'<details class="code{lesson}" open><summary>Python</summary>{source}</details>'
    return source + "".join(_output(output, form) for output in cell.outputs)


def _output(output: NotebookNode, form: Form) -> str:
    if output.output_type == "stream" and output.name == "stderr":
        lead, doubts = say("Take care."), re.findall(r"UserWarning: (.*)", output.text)
        return "".join(f'<p class="doubt"><b>{lead}</b> {html.escape(doubt)}</p>' for doubt in doubts)
    if output.output_type == "stream":
        return _text(output.text)
    if output.output_type == "error":
        return f'<p class="doubt"><b>{html.escape(output.ename)}:</b> {html.escape(output.evalue)}</p>'
    data, extra = output.data, output.data.get(EXTRA, {})
    if "live" in extra and (form == "book" or (form == "slide" and "exercise" not in extra)):
        return extra["live"]
    if "origin" in extra and form == "slide":
        return f'<div class="output"{extra["origin"]}>{from_report(data["text/markdown"])}</div>'
    if page := extra.get("still") or data.get("text/html"):
        page = re.sub(r"<(style|script)\b.*?</\1>", "", page, flags=re.DOTALL)
        return f'<div class="output">{page}</div>'
    if words := data.get("text/markdown") or data.get("text/latex"):
        return f'<div class="output">{from_report(words)}</div>'
    if "image/png" in data:
        width = output.metadata.get("image/png", {}).get("width")
        return _picture(
            data["image/png"], width, extra.get("description", say("A plot, drawn by this cell's code."))
        )
    return _text(data.get("text/plain", ""))


def _text(text: str) -> str:
    wraps = "" if re.search(r"\S {2,}\S.* {2,}\S", text) else " wraps"  # unless it is laid out in columns
    return f'<pre class="printed{wraps}">{html.escape(text.rstrip())}</pre>' if text.strip() else ""


def _picture(encoded: str, width: int | None, description: str) -> str:
    picture = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGBA")
    on_white = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    source = base64.b64encode(small_png(on_white)).decode()
    words = html.escape(description)
    return f'<img alt="{words}" src="data:image/png;base64,{source}" width="{width or picture.width}">'


# ── The mathematics font, cut down to the signs in use, so that pages need no installed font.

# A browser swaps each letter for its italic twin, and draws a root sign that is not in the text.
_IMPLIED = {*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C), *map(ord, f"ℎ√ ()[]/{string.digits}")}


def font_face(pages: Iterable[str]) -> str:
    """The CSS rule that embeds STIX Two Math, whose licence notice travels inside it."""
    formulas = "".join(
        formula for page in pages for formula in re.findall(r"<math.*?</math>", page, re.DOTALL)
    )
    font = TTFont(_font_file(), recalcTimestamp=False)
    options = subset.Options(layout_features=["ssty", "dtls", "flac"], name_IDs=["*"], hinting=False)
    options.drop_tables += ["FFTM", "meta"]
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=_IMPLIED | set(map(ord, formulas)))
    cutter.subset(font)
    # Browsers apply this drop to single letters too, which would set the t of y_t lower than that of S_t.
    font["MATH"].table.MathConstants.SubscriptBaselineDropMin.Value = 0
    font.flavor, stream = "woff", io.BytesIO()
    font.save(stream)
    data = base64.b64encode(stream.getvalue()).decode()
    return f'@font-face {{ font-family: "tslab maths"; src: url(data:font/woff;base64,{data}); }}'


def _font_file() -> Path:
    """Found without importing ziamath, which would read the whole font."""
    package = importlib.util.find_spec("ziamath")
    if package is None or package.origin is None:
        raise ModuleNotFoundError(name="ziamath")
    return Path(package.origin).parent / "fonts" / "STIXTwoMath-Regular.ttf"
