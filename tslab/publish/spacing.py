"""TeX's rules for the space around signs, and for where a long formula may break.

A browser guesses from a sign's place in its row, and so takes the minus of "a = −b" for a subtraction.
"""

from xml.etree.ElementTree import Element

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
