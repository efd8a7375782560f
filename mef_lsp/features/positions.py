"""Lines and columns for many offsets at once."""

from __future__ import annotations

from mef_lsp.syntax.lines import LineIndex, PositionEncoding, width

_LONGEST_STEP = 50_000


class Positions:
    """Counts on from the previous offset, which is several times faster than the line index while offsets rise."""

    __slots__ = ("_column", "_encoding", "_has_returns", "_is_narrow", "_line", "_lines", "_offset", "_text")

    def __init__(self, text: str, encoding: PositionEncoding, lines: LineIndex | None = None) -> None:
        self._text = text
        self._encoding = encoding
        self._lines = lines
        self._is_narrow = encoding == "utf-32" or text.isascii()
        self._has_returns = "\r" in text
        self._offset = self._line = self._column = 0

    def at(self, offset: int) -> tuple[int, int]:
        text, since = self._text, self._offset
        self._offset = offset
        if offset < since or (offset - since > _LONGEST_STEP and self._lines):
            self._lines = self._lines or LineIndex(text)
            self._line, self._column = self._lines.position(offset, self._encoding)
            return self._line, self._column
        if breaks := text.count("\n", since, offset):
            self._line += breaks
            line_start = text.rfind("\n", since, offset) + 1
        else:
            line_start = since
        if self._has_returns and (
            lone := text.count("\r", since, offset) - text.count("\r\n", since, offset + 1)
        ):
            self._line += lone
            last = offset - 1 if text.startswith("\r\n", offset - 1) else offset
            line_start = max(line_start, text.rfind("\r", since, last) + 1)
        columns = offset - line_start if self._is_narrow else width(text[line_start:offset], self._encoding)
        self._column = columns + self._column if line_start == since else columns
        return self._line, self._column
