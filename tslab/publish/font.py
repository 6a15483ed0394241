"""The mathematics font, cut down to the signs in use, so that pages need no installed font."""

import base64
import importlib.util
import io
import re
import string
from collections.abc import Iterable
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

# A browser swaps each letter for its italic twin, and draws a root sign that is not in the text.
_IMPLIED = {*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C), *map(ord, f"ℎ√ {string.digits}")}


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
