"""A long text in chunks, so that an edit copies only the chunk that it is in."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

_CHUNK = 65536


def _cut(text: str) -> list[str]:
    return (
        [text] if len(text) < 2 * _CHUNK else [text[at : at + _CHUNK] for at in range(0, len(text), _CHUNK)]
    )


class Rope:
    """It has the length, slices and `isascii` of a string. `str` of it joins the chunks, once after each edit."""

    def __init__(self, text: str) -> None:
        self._chunks = _cut(text)
        self._whole: str | None = text
        self._add_up()

    def _add_up(self) -> None:
        self._starts = [0, *accumulate(map(len, self._chunks))]
        self._is_ascii = all(map(str.isascii, self._chunks))

    def __str__(self) -> str:
        if self._whole is None:
            self._whole = "".join(self._chunks)
        return self._whole

    def __len__(self) -> int:
        return self._starts[-1]

    def isascii(self) -> bool:
        return self._is_ascii

    def __getitem__(self, part: slice) -> str:
        if self._whole is not None:
            return self._whole[part]
        starts = self._starts
        start, end, _ = part.indices(starts[-1])
        first = bisect_right(starts, start) - 1
        if start < end <= starts[first + 1]:  # in one chunk, as nearly all are
            return self._chunks[first][start - starts[first] : end - starts[first]]
        first, last = self._chunk_at(start), self._chunk_at(end)
        base = starts[first]
        return "".join(self._chunks[first : last + 1])[start - base : end - base] if start < end else ""

    def edit(self, start: int, end: int, replacement: str) -> None:
        first, last = self._chunk_at(start), self._chunk_at(end)
        before = self._chunks[first][: start - self._starts[first]]
        after = self._chunks[last][end - self._starts[last] :]
        self._chunks[first : last + 1] = _cut(before + replacement + after)
        self._whole = None
        self._add_up()

    def _chunk_at(self, offset: int) -> int:
        return min(bisect_right(self._starts, offset), len(self._chunks)) - 1
