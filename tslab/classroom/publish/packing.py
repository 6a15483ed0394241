"""Data for a page's scripts, made small. `unpack`, in scripts/page.js, reads it."""

import base64
import json
import zlib
from typing import Any

_WORTH_SHARING = 24  # characters

_as_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


class Numbers(list):
    """A list that holds no list, dict or text, so that it need not be searched for shared parts."""


class Pack:
    """Lines of JSON, in which a part that recurs stands once. Elsewhere it is {"@": its line}."""

    def __init__(self) -> None:
        self._lines: dict[str, int] = {}

    def shared(self, value: Any) -> Any:
        if isinstance(value, dict):
            if "@" in value:
                return value
            value = {key: self.shared(part) for key, part in value.items()}
        elif isinstance(value, list | tuple):
            value = value if isinstance(value, Numbers) else [self.shared(part) for part in value]
        elif not isinstance(value, str):
            return value
        if len(text := _as_json(value)) < _WORTH_SHARING:
            return value
        return {"@": self._lines.setdefault(text, len(self._lines))}

    def attribute(self, value: Any) -> str:
        last = _as_json(self.shared(value))
        text = "\n".join([*self._lines, last])
        return f' data-packed="{base64.b64encode(zlib.compress(text.encode(), 9)).decode()}"'


def packed(value: Any) -> str:
    """An attribute for the element whose data these are."""
    return Pack().attribute(value)
