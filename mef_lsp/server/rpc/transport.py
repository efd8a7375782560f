"""Frames messages on standard input and output.

pygls reads each header line through its thread pool and handles one message at a time. Here one thread
hands over all that has arrived, so that the server sees a burst whole, with its cancellations.
"""

from __future__ import annotations

import os
import queue
import re
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

_content_length = re.compile(rb"(?i)content-length:[ \t]*(\d{1,12})").search
_CHUNK = 1 << 20
_EXIT_GRACE_SECONDS = 2.0
_PARENT_POLL_SECONDS = 2.0


class Stdio:
    """Takes the two streams for itself: a stray print or a child process then cannot touch the protocol."""

    def __init__(self) -> None:
        self._input, self._output = os.dup(0), os.dup(1)
        if sys.platform == "win32":
            import msvcrt

            msvcrt.setmode(self._input, os.O_BINARY)
            msvcrt.setmode(self._output, os.O_BINARY)
        nothing = os.open(os.devnull, os.O_RDWR)
        os.dup2(nothing, 0)
        try:
            os.dup2(2, 1)
        except OSError:
            os.dup2(nothing, 1)
        os.close(nothing)
        # A client that is slow to read a large answer must not stop the server.
        self._outbox: queue.SimpleQueue[list[str] | None] = queue.SimpleQueue()
        self._writer = threading.Thread(target=self._write_all, name="output", daemon=True)
        self._writer.start()

    def send(self, pieces: list[str]) -> None:
        self._outbox.put(pieces)

    def write(self, data: bytes) -> None:
        """For the requests that pygls sends itself."""
        self.send([data.decode()])

    def close(self) -> None:
        self._outbox.put(None)
        self._writer.join(_EXIT_GRACE_SECONDS / 2)

    def _write_all(self) -> None:
        # If the client is gone, the reader is about to learn it.
        with suppress(OSError), open(self._output, "wb", _CHUNK, closefd=False) as output:
            while (pieces := self._outbox.get()) is not None:
                for piece in pieces:
                    for start in range(0, len(piece), _CHUNK):
                        output.write(piece[start : start + _CHUNK].encode())
                output.flush()
                del pieces

    def listen(self, deliver: Callable[[list[bytes]], None], lost: Callable[[], None]) -> None:
        """Both callbacks run on the reading thread."""
        threading.Thread(target=self._read, args=(deliver, lost), name="input", daemon=True).start()

    def _read(self, deliver: Callable[[list[bytes]], None], lost: Callable[[], None]) -> None:
        buffer = bytearray()
        try:
            while chunk := os.read(self._input, _CHUNK):
                buffer += chunk
                if bodies := _take_bodies(buffer):
                    deliver(bodies)
        except OSError:
            pass
        _end(lost)


def _take_bodies(buffer: bytearray) -> list[bytes]:
    bodies = []
    while (header_end := buffer.find(b"\r\n\r\n")) >= 0:
        length = _content_length(buffer, 0, header_end)
        end = header_end + 4 + (int(length[1]) if length else 0)
        if end > len(buffer):
            break
        if length:
            bodies.append(bytes(buffer[header_end + 4 : end]))
        del buffer[:end]
    return bodies


def _end(lost: Callable[[], None]) -> None:
    lost()
    # The main thread may be deep in a long computation that nobody waits for any more.
    time.sleep(_EXIT_GRACE_SECONDS)
    os._exit(1)


def watch_process(process_id: int, lost: Callable[[], None]) -> None:
    """End when the client does, even if another process holds our input open."""
    # A client in another container has an id that means nothing here, and is not watched.
    wait = _waiter_for(process_id) if 0 < process_id < 2**31 else None

    def watch(wait: Callable[[], object]) -> None:
        wait()
        _end(lost)

    if wait is not None:
        threading.Thread(target=watch, args=(wait,), name="client", daemon=True).start()


if sys.platform == "win32":

    def _waiter_for(process_id: int) -> Callable[[], object] | None:
        # Not `os.kill`: signal 0 is Ctrl-C here. This is the module by which `subprocess` waits.
        import _winapi

        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process_id)
        except OSError:
            return None
        return lambda: _winapi.WaitForSingleObject(handle, _winapi.INFINITE)

else:

    def _waiter_for(process_id: int) -> Callable[[], object] | None:
        def is_alive() -> bool:
            try:
                os.kill(process_id, 0)
            except OSError as error:
                return isinstance(error, PermissionError)
            return True

        def wait() -> None:
            while is_alive():
                time.sleep(_PARENT_POLL_SECONDS)

        return wait if is_alive() else None
