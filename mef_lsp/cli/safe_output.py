"""Keeps model text in any command's output from being obeyed, by a terminal or by a CI runner that reads the log."""

from __future__ import annotations

import re
from typing import Any, TextIO

_UNPRINTABLE = "\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069"
# GitHub obeys `::` at the start of a line and `##[` anywhere; Azure obeys `##vso[`.
_IN_LINE = r"#(?=#(?:vso)?\[)"
_AT_START = r"(?:^|(?<=\r))[^\S\n]*:(?=:)"  # a lone carriage return ends a line too
_COLOUR = r"\x1b\[[0-9;]*m"
_LOOK_ALIKES = {"#": "♯", ":": "∶"}


class SafeOutput:
    """Stands in for a standard stream. JSON keeps its value, by escapes; other text gets harmless signs."""

    def __init__(self, stream: TextIO, output_format: str = "text") -> None:
        self._stream = stream
        self._is_json = output_format in ("json", "sarif")
        patterns = [f"[{_UNPRINTABLE}]", _IN_LINE, *([] if output_format == "github" else [_AT_START])]
        self._pattern = "(?m)" + "|".join([f"({_COLOUR})", *patterns] if stream.isatty() else patterns)

    def write(self, text: str) -> int:
        is_harmless = "::" not in text and "##" not in text and text.replace("\n", "").isprintable()
        return self._stream.write(text if is_harmless else re.sub(self._pattern, self._replacement, text))

    def _replacement(self, found: re.Match[str]) -> str:
        if found.lastindex:
            return found[0]
        sign = found[0][-1]
        return found[0][:-1] + (f"\\u{ord(sign):04x}" if self._is_json else _LOOK_ALIKES.get(sign, "\ufffd"))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
