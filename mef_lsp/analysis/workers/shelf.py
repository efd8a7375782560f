"""Keeps recipes out of memory, and safe from the end of the worker that made them."""

from __future__ import annotations

import tempfile
from contextlib import suppress
from typing import IO

MAX_BYTES = 512 << 20


class Shelf:
    """A temporary file that the system removes however the process ends. If it cannot be written, nothing is kept."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._places: dict[
            bytes, tuple[int, int]
        ] = {}  # by shape: where its recipe starts, and how long it is
        self._end = 0

    def __contains__(self, shape: bytes) -> bool:
        return shape in self._places

    def put(self, shape: bytes, recipe: bytes) -> None:
        if self._end + len(recipe) > MAX_BYTES:
            self.close()
        try:
            self._file = self._file or tempfile.TemporaryFile(prefix="mef-lsp-")  # noqa: SIM115
            self._file.seek(self._end)
            self._file.write(recipe)
            self._file.flush()
        except OSError:
            self.close()
        else:
            self._places[shape] = self._end, len(recipe)
            self._end += len(recipe)

    def get(self, shape: bytes) -> bytes | None:
        if self._file is not None and shape in self._places:
            start, length = self._places[shape]
            with suppress(OSError):
                self._file.seek(start)
                return self._file.read(length)
        return None

    def close(self) -> None:
        file, self._file, self._places, self._end = self._file, None, {}, 0
        if file is not None:
            with suppress(OSError):
                file.close()
