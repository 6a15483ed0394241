"""A cell that has been run, as HTML."""

import base64
import html
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from PIL import Image

from tslab.display.canvas import small_png
from tslab.publish import prose

EXTRA = "application/vnd.tslab+json"  # what `capture` adds to an output


def extras(cell: NotebookNode) -> dict[str, Any]:
    bundles = (output.get("data", {}).get(EXTRA, {}) for output in cell.get("outputs", []))
    return {key: value for bundle in bundles for key, value in bundle.items()}


def cell_html(cell: NotebookNode, folder: Path, code: bool, stride: int | None = 1) -> str:
    """A slider keeps every `stride`-th frame. With None it is one still picture."""
    if cell.cell_type == "markdown":
        return prose.from_markdown(cell.source, folder, cell.get("attachments"))
    if cell.cell_type != "code" or not cell.source.strip():
        return ""
    shown = "".join(_output(output, stride) for output in cell.outputs)
    return (prose.from_code(cell.source) if code else "") + shown


def _output(output: NotebookNode, stride: int | None) -> str:
    if output.output_type == "stream" and output.name == "stderr":
        doubts = re.findall(r"UserWarning: (.*)", output.text)
        return "".join(f'<p class="doubt"><b>Take care.</b> {html.escape(doubt)}</p>' for doubt in doubts)
    if output.output_type == "stream":
        return _text(output.text)
    if output.output_type == "error":
        return f'<p class="doubt"><b>{html.escape(output.ename)}:</b> {html.escape(output.evalue)}</p>'
    data, extra = output.data, output.data.get(EXTRA, {})
    if "frames" in extra:
        return _explorer(extra, stride)
    if "Solution" in extra:
        return _exercise(data["text/markdown"], extra)
    if page := extra.get("still") or data.get("text/html"):
        page = re.sub(r"<(style|script)\b.*?</\1>", "", page, flags=re.DOTALL)
        return f'<div class="output">{prose.from_report(page)}</div>'
    if words := data.get("text/markdown") or data.get("text/latex"):
        return f'<div class="output">{prose.from_markdown(words)}</div>'
    if "image/png" in data:
        return _picture(data["image/png"], output.metadata.get("image/png", {}).get("width"))
    return _text(data.get("text/plain", ""))


def _text(text: str) -> str:
    return f'<pre class="printed">{html.escape(text.rstrip())}</pre>' if text.strip() else ""


def _picture(encoded: str, width: int | None) -> str:
    picture = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGBA")
    on_white = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    source = base64.b64encode(small_png(on_white)).decode()
    return f'<img alt="Plot" src="data:image/png;base64,{source}" width="{width or picture.width}">'


def _exercise(question: str, extra: Mapping[str, str]) -> str:
    folds = (
        f"<details><summary>{name}</summary>{prose.from_markdown(extra[name])}</details>"
        for name in ("Hint", "Solution")
    )
    return f'<div class="exercise">{prose.from_markdown(question)}{"".join(folds)}</div>'


def _explorer(extra: Mapping[str, Any], stride: int | None) -> str:
    first, last = extra["start"], len(extra["frames"]) - 1
    kept = [k for k in range(last + 1) if k == first or (stride and (k % stride == 0 or k == last))]
    frames = "".join(
        f'<div class="frame{" current" * (k == first)}" data-value="{html.escape(extra["frames"][k]["value"])}">'
        f"{prose.from_report(extra['frames'][k]['html'])}</div>"
        for k in kept
    )
    slider = f'<input type="range" max="{len(kept) - 1}" value="{kept.index(first)}" autocomplete="off">'
    control = (
        f"<label>{extra['label']} {slider if len(kept) > 1 else '='} "
        f"<output>{extra['frames'][first]['value']}</output></label> <small>{extra['others']}</small>"
    )
    return (
        f'<div class="explorer"><div class="control">{control}</div><div class="frames">{frames}</div></div>'
    )
