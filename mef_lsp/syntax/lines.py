"""Converts between offsets and (line, column), in time that does not grow with the text or its lines."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Literal

from mef_lsp.syntax.rope import Rope

PositionEncoding = Literal["utf-8", "utf-16", "utf-32"]

_BLOCK_SIZE = 8192
_LONGEST_STEP = 50_000
# LSP ends lines here only; str.splitlines would also split at form feeds and U+2028.
_line_breaks = re.compile(r"\r\n?|\n").finditer
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}


def width(text: str, encoding: PositionEncoding) -> int:
    """The number of code units in a text."""
    if encoding == "utf-32" or text.isascii():
        return len(text)
    codec, unit = _CODECS[encoding]
    return len(text.encode(codec, "surrogatepass")) // unit


class _Block:
    __slots__ = ("breaks", "length", "line_starts", "widths")

    def __init__(self, text: str) -> None:
        self.length = len(text)
        self.breaks = text.count("\n")
        if "\r" in text:
            self.breaks += text.count("\r") - text.count("\r\n")
        self.line_starts: Sequence[int] | None = None
        self.widths: dict[str, int] = {}


def _cut(text: str | Rope, start: int, end: int) -> list[_Block]:
    blocks = []
    while start < end:
        stop = start + _BLOCK_SIZE if end - start > 2 * _BLOCK_SIZE else end
        if stop < end and text[stop - 1 : stop + 1] == "\r\n":
            stop += 1
        blocks.append(_Block(text[start:stop]))
        start = stop
    return blocks


class LineIndex:
    """Lines and columns count from 0. Positions outside the text are clamped to it."""

    def __init__(self, text: str | Rope) -> None:
        self._text = text
        self._blocks = _cut(text, 0, len(text))
        self._add_up()

    def _add_up(self) -> None:
        self._blocks = self._blocks or [_Block("")]
        self._starts = [0, *accumulate([block.length for block in self._blocks])]
        self._lines = [0, *accumulate([block.breaks for block in self._blocks])]
        self._widths: dict[str, list[int]] = {}

    def update(self, text: str | Rope, start: int, old_end: int) -> None:
        """Follow an edit that replaced start..old_end and gave `text`."""
        # The neighbouring characters count too: the edit may join or split a CRLF.
        first, last = self._block_at(max(start - 1, 0)), self._block_at(old_end)
        end = self._starts[last + 1] + len(text) - self._starts[-1]
        self._blocks[first : last + 1] = _cut(text, self._starts[first], end)
        self._text = text
        self._add_up()

    @property
    def line_count(self) -> int:
        return self._lines[-1] + 1

    def line_of(self, offset: int) -> int:
        index = self._block_at(offset)
        return self._lines[index] + bisect_right(self._line_starts(index), offset - self._starts[index])

    def line_start(self, line: int) -> int:
        if line <= 0:
            return 0
        if line > self._lines[-1]:
            return len(self._text)
        index = bisect_right(self._lines, line - 1) - 1
        return self._starts[index] + self._line_starts(index)[line - 1 - self._lines[index]]

    def line_end(self, line: int) -> int:
        """Where the line's text ends, before its line break."""
        if line >= self._lines[-1]:
            return len(self._text)
        following = self.line_start(max(line, 0) + 1)
        return following - (2 if self._text[max(following - 2, 0) : following] == "\r\n" else 1)

    def position(self, offset: int, encoding: PositionEncoding = "utf-32") -> tuple[int, int]:
        offset = max(0, min(offset, len(self._text)))
        index = self._block_at(offset)
        base, line_starts = self._starts[index], self._line_starts(index)
        passed = bisect_right(line_starts, offset - base)
        line = self._lines[index] + passed
        start = base + line_starts[passed - 1] if passed else self.line_start(line)
        if encoding == "utf-32" or self._text.isascii():
            return line, offset - start
        if offset - start < _BLOCK_SIZE:
            return line, width(self._text[start:offset], encoding)
        return line, self._width_before(offset, encoding) - self._width_before(start, encoding)

    def ranges(
        self, spans: list[tuple[int, int]], encoding: PositionEncoding
    ) -> list[tuple[int, int, int, int]]:
        """The positions of many spans. One that lies on an inner line of a block, as most do, needs no call."""
        is_narrow = encoding == "utf-32" or self._text.isascii()
        blocks, starts, found = self._blocks, self._starts, []
        base = limit = first_line = 0
        line_starts: Sequence[int] = ()
        for start, end in spans:
            if not base <= start < limit:
                index = self._block_at(start)
                base, limit, first_line = starts[index], starts[index + 1], self._lines[index]
                line_starts = blocks[index].line_starts or self._line_starts(index)
            passed = bisect_right(line_starts, start - base)
            if 0 < passed < len(line_starts) and end - base < line_starts[passed]:
                line_start = base + line_starts[passed - 1]
                if is_narrow or self._text[line_start:end].isascii():
                    found.append(
                        (first_line + passed, start - line_start, first_line + passed, end - line_start)
                    )
                    continue
            found.append((*self.position(start, encoding), *self.position(end, encoding)))
        return found

    def offset(self, line: int, column: int, encoding: PositionEncoding = "utf-32") -> int:
        start, end = self.line_start(line), self.line_end(line)
        column = max(column, 0)
        if encoding == "utf-32" or self._text.isascii():
            return min(start + column, end)
        if column > _BLOCK_SIZE:
            wanted = self._width_before(start, encoding) + column
            index = bisect_right(self._widths[encoding], wanted) - 1
            if self._starts[index] > start:
                start, column = self._starts[index], wanted - self._widths[encoding][index]
        stretch = self._text[start : min(start + column, end)]
        # A column inside a character means the start of that character.
        fitting = bisect_right(range(len(stretch) + 1), column, key=lambda n: width(stretch[:n], encoding))
        return min(start + fitting - 1, end)

    def prepare(self) -> Iterator[None]:
        """Find the lines of every block now, in short steps. The text may change between them."""
        index = 0
        while index < len(self._blocks):
            if self._blocks[index].line_starts is None:
                self._line_starts(index)
                yield
            index += 1

    def _block_at(self, offset: int) -> int:
        return bisect_right(self._starts, offset, 1, len(self._blocks)) - 1

    def _line_starts(self, index: int) -> Sequence[int]:
        block = self._blocks[index]
        if block.line_starts is None:
            start = self._starts[index]
            text = self._text[start : start + block.length]
            if text.count("\n") == block.breaks:
                block.line_starts = array("i", accumulate([len(line) + 1 for line in text.split("\n")[:-1]]))
            else:
                block.line_starts = [found.end() for found in _line_breaks(text)]
        return block.line_starts

    def _width_before(self, offset: int, encoding: PositionEncoding) -> int:
        if encoding not in self._widths:
            for block, start in zip(self._blocks, self._starts, strict=False):
                if encoding not in block.widths:
                    block.widths[encoding] = width(self._text[start : start + block.length], encoding)
            self._widths[encoding] = [0, *accumulate([block.widths[encoding] for block in self._blocks])]
        index = self._block_at(offset)
        return self._widths[encoding][index] + width(self._text[self._starts[index] : offset], encoding)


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
