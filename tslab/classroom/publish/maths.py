"""LaTeX as MathML, which browsers typeset by themselves.

latex2mathml does the reading. Browsers know only MathML Core, so what Core lacks is mended here.
"""

import html
import re
from functools import cache
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

_RESPELLED = [
    (r"\\(begin|end)\{(?:aligned|align|split|eqnarray|gathered|gather)\*?\}", r"\\\1{align*}"),
    (r"\\(?:begin|end)\{equation\*?\}|\\limits\b|\\nonumber\b", ""),
    (r"\\\\\s*\[[-\d.]+\s*(?:pt|em|ex|mm)\]", r"\\\\"),
    (r"(?<=\d)\{,\}(?=\d)", r"\\text{,}"),
    (r"\\operatorname\*", r"\\operatorname"),
    (r"\\tag\{", r"\\qquad\\tag{"),
]
# Each accent over one letter, and stretched over several.
_ACCENTS = {"^": "ˆ\u0302", "ˆ": "ˆ\u0302", "~": "˜\u0303", "˜": "˜\u0303", "¯": "ˉ\u0305", "˙": "˙˙"}
_SIGNS = {"*": "∗", "~": "∼"}
_LINES = {"―": "overline", "⏟": "underbrace"}  # drawn by CSS
_TALL = {"mfrac", "mtable", "msqrt", "munder", "munderover", "msubsup"}
_LONG = 30  # symbols; a longer formula may be broken over lines


@cache
def mathml(latex: str, display: bool = False) -> str:
    """What cannot be read is shown as it was typed, in class "unread"."""
    source = latex.strip()
    large = display or source.startswith(r"\displaystyle")
    source = source.removeprefix(r"\displaystyle")
    for pattern, replacement in _RESPELLED:
        source = re.sub(pattern, replacement, source)
    try:
        root = convert_to_element(source, display="block" if large else "inline")
    except Exception:  # its errors share no base class
        root = None
    if root is None or re.search(r"\\[A-Za-z]", "".join(root.itertext())):
        return f'<code class="unread">{html.escape(latex)}</code>'
    for element in root.iter():
        element.text = element.text and html.unescape(element.text)
    _mend(root)
    row = root[0]
    while len(row) == 1 and row[0].tag == "mrow":
        row = row[0]
    space(root)
    parts = pieces(row) if len("".join(row.itertext())) > _LONG else [list(row)]
    stages: list[list[str]] = []  # a line breaks before an equals sign rather than inside a sum
    for part in parts:
        stages += [[]] * (not stages or _kind(part[0]) != "binary")
        stages[-1].append(_written(part, large))
    written = "".join(f'<span class="together">{"".join(s)}</span>' if s[1:] else s[0] for s in stages)
    return f'<span class="{"display" if display else "maths"}">{written}</span>'


def _written(elements: list[Element], large: bool) -> str:
    math = Element("math", {"displaystyle": "true"} if large else {})
    math.extend(elements)
    return tostring(math, encoding="unicode", short_empty_elements=False)


def _mend(element: Element) -> None:
    for child in element:
        _mend(child)
    text = element.text or ""
    match element.tag:
        case "mi" if re.fullmatch("[Α-Ω∇]", text):
            element.set("mathvariant", "normal")
        case "mi" | "mo" if text in _SIGNS:
            element.text = _SIGNS[text]
        case "mi" | "mo" if text in ("′", "″"):
            element.set("class", "prime")
        case "mo" if element.get("minsize"):
            element.set("symmetric", "true")
        case "mover" if element[1].text in _ACCENTS:
            _set_accent(element)
        case "mover" | "munder" if element[1].text in _LINES:
            element.tag, element.attrib = "mrow", {"class": _LINES[element[1].text or ""]}
            element.remove(element[1])
        case "msub" if element[0].text in ("lim", "min", "max"):
            element.tag = "munder"
            element[0].set("movablelimits", "true")
        case "msqrt":  # or the root of a short letter would hang below the line
            element.append(Element("mspace", height="0.7em"))
        case "mrow" if not any(part.tag in _TALL for part in element.iter()):
            for bracket in element.findall("mo[@form]"):  # the next size up looks loose around one line
                bracket.set("stretchy", "false")
        case "menclose":
            element.tag, element.attrib = "mrow", {"class": "boxed"}
        case "mtable":
            _align(element)
    if element.tag in ROWS:
        _stretch_matrix_brackets(element)


def _set_accent(element: Element) -> None:
    base, accent = element
    element.set("accent", "true")
    is_wide = len("".join(base.itertext())) > 1
    accent.text = _ACCENTS[accent.text or ""][is_wide]
    accent.attrib = {"stretchy": "true"} if is_wide else {"stretchy": "false", "class": "accent"}


def _align(table: Element) -> None:
    if table.get("displaystyle") != "true":
        return
    table.set("class", "aligned" if any(len(row) > 1 for row in table) else "gathered")


def _stretch_matrix_brackets(row: Element) -> None:
    """Brackets grow to the height of their row, so a matrix and its brackets get a row of their own."""
    for k in reversed(range(1, len(row) - 1)):
        around = row[k - 1 : k + 2]
        is_matrix = len(row) > 3 and [part.tag for part in around] == ["mo", "mtable", "mo"]
        if is_matrix and f"{around[0].text}{around[2].text}" in ("()", "[]", "{}", "||", "‖‖"):
            group = Element("mrow")
            group.extend(around)
            row[k - 1 : k + 2] = [group]


# ── TeX's rules for the space around signs, and for where a long formula may break.
# A browser guesses from a sign's place in its row, and so takes the minus of "a = −b" for a subtraction.

ROWS = {"math", "mrow", "mstyle", "mtd", "msqrt", "mphantom", "mpadded"}
_SCRIPTED = {"msub", "msup", "msubsup", "munder", "mover", "munderover"}
_KINDS = {
    "relation": "=<>≤≥≠≈∼~≡≃∝∈∉→←↔⇒⇐⇔⟹⟸⟺⟶∣:≪≫⊂↦",
    "binary": "+−-±∓×·⋅÷∗∘∪∩",
    "opening": "([{⌊⌈⟨",
    "closing": ")]}⌋⌉⟩!",
    "comma": ",;",
    "large": "∑∏∫",
    "dots": "…⋯",
}
_NAMES = {"ln", "log", "exp", "sin", "cos", "tan", "min", "max", "lim", "det", "arg", "Pr", "mod"}
_THIN, _MEDIUM, _THICK = 0.167, 0.222, 0.278


def space(element: Element, small: bool = False) -> None:
    """Give every sign its space. There is none in `small` subscripts and powers."""
    if element.tag in ROWS:
        _space_row(element, small)
    for k, child in enumerate(element):
        is_script = element.tag in _SCRIPTED and k > 0
        if is_script and child.tag == "mo":
            _set(child, 0, 0)
        space(child, small or is_script)


def pieces(row: Element) -> list[list[Element]]:
    """The row cut at wide gaps or, without any, before each relation and sum outside brackets."""
    at_gaps = any(_is_gap(element) for element in row)
    parts: list[list[Element]] = [[]]
    depth = 0
    for element in row:
        sign = _core(element)
        is_joint = _kind(element) == "relation" or (sign.text in ("+", "−") and sign.get("lspace") != "0em")
        if (
            parts[-1]
            and depth == 0
            and (_is_gap(parts[-1][-1]) and not _is_gap(element) if at_gaps else is_joint)
        ):
            parts.append([])
        depth = max(0, depth + {"opening": 1, "closing": -1}.get(_kind(element), 0))
        parts[-1].append(element)
    return parts


def _is_gap(element: Element) -> bool:
    return element.tag == "mspace" and element.get("width") in ("1em", "2em")


def _space_row(row: Element, small: bool) -> None:
    items = [element for element in row if element.tag != "mspace"]
    kinds = ["start", *map(_kind, items), "end"]
    for k, item in enumerate(items, 1):
        sign, before, after = _core(item), kinds[k - 1], kinds[k + 1]
        if kinds[k] == "binary" and (before not in ("plain", "closing", "dots") or after == "end"):
            kinds[k] = "plain"
        left = right = 0.0
        match kinds[k]:
            case "relation":
                left, right = _THICK, 0 if after == "relation" else _THICK
            case "binary":
                left = right = _MEDIUM
            case "comma":
                right = _THIN
            case "large" | "name" | "dots":
                left = _THIN if before in ("plain", "closing") else 0
                right = _THIN if after in ("plain", "name", "large") or kinds[k] == "large" else 0
        if kinds[k] != "plain" or sign.tag == "mo":
            _set(sign, *((0, 0) if small else (left, right)))


def _set(sign: Element, left: float, right: float) -> None:
    sign.tag = "mo"
    sign.attrib |= {"lspace": f"{left:g}em", "rspace": f"{right:g}em"}


def _core(element: Element) -> Element:
    return _core(element[0]) if element.tag in _SCRIPTED else element


def _kind(element: Element) -> str:
    sign = _core(element)
    text = sign.text or ""
    if sign.tag not in ("mo", "mi") or not text:
        return "plain"
    if sign.get("fence") == "true" and sign.get("form") in ("prefix", "postfix"):
        return "opening" if sign.get("form") == "prefix" else "closing"
    if text in _NAMES or (sign.tag == "mo" and len(text) > 1 and text.isalpha()):
        return "name"
    return next((kind for kind, signs in _KINDS.items() if text in signs), "plain")
