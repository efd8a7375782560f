"""Answers that grow with the file. They are computed and serialised in slices, once typing has paused."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from json.encoder import encode_basestring_ascii
from typing import TypeVar

from lsprotocol import types

from mef_lsp.features.positions import Positions
from mef_lsp.server.rpc.protocol import RawJson, RequestError
from mef_lsp.server.server import MefServer, View
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

T = TypeVar("T")

quoted = encode_basestring_ascii

_BATCH = 40
# Diagnostics queue behind a long answer in the pipe, and behind its parsing in the editor. So the larger the
# file, the surer we must be that typing has stopped.
_QUIET_SECONDS_PER_CHARACTER = 0.15 / 1_000_000
_LONGEST_QUIET_SECONDS = 0.6
_REFRESH_SECONDS = 0.3


def _version(server: MefServer, uri: str) -> int | None:
    buffer = server.buffers.by_uri.get(uri)
    return buffer.version if buffer else None


async def settle(server: MefServer, uri: str) -> None:
    """Wait for a pause in typing that is in proportion to the file. An edit of it ends the request."""
    version, document = _version(server, uri), server.buffers.document(uri)
    quiet = min(len(document.text) * _QUIET_SECONDS_PER_CHARACTER, _LONGEST_QUIET_SECONDS) if document else 0
    while (remaining := server.scheduler.last_change + quiet - time.monotonic()) > 0:
        await asyncio.sleep(remaining)
        if _version(server, uri) != version:
            raise RequestError("the text has changed", types.LSPErrorCodes.ContentModified)


async def sliced(server: MefServer, uri: str, work: Callable[[View], Iterable[T]]) -> list[T] | None:
    """`server.in_slices`, begun again when some other file changes: the client would not ask again."""
    version = _version(server, uri)

    def in_own_tree(view: View) -> Iterable[T]:
        # A file that two models load as an entity may have a tree for each.
        return work(View(view.models[0].documents[view.document.key], view.models))

    while True:
        try:
            return await server.in_slices(uri, in_own_tree)
        except RequestError as error:
            if error.code != types.LSPErrorCodes.ContentModified or _version(server, uri) != version:
                raise


def batches(steps: Iterable[T | None]) -> Iterator[list[T]]:
    """Looking at the clock after each of 100,000 small steps would double their cost."""
    remaining = iter(steps)
    while batch := list(islice(remaining, _BATCH)):
        yield [each for each in batch if each is not None]


def json_array(steps: Iterable[str | None], separator: str = ",") -> Iterator[str]:
    """The pieces of an array of serialised items. They are never joined, which would stall and take memory."""
    yield "["
    joint = ""
    for batch in batches(steps):
        yield joint + separator.join(batch) if batch else ""
        joint = separator if batch else joint
    yield "]"


async def answer(
    server: MefServer, uri: str, work: Callable[[View], Iterable[str | None]], separator: str = ","
) -> RawJson | None:
    """A JSON array of the items that `work` serialises. None for a file that is not MEF."""
    return await in_pieces(server, uri, lambda view: json_array(work(view), separator))


async def in_pieces(server: MefServer, uri: str, work: Callable[[View], Iterable[str]]) -> RawJson | None:
    pieces = await sliced(server, uri, work)
    return None if pieces is None else RawJson([*filter(None, pieces)])


def positions(server: MefServer, document: Document) -> Positions:
    return Positions(document.text, server.buffers.encoding, document.lines)


def json_range(start: tuple[int, ...], end: tuple[int, ...]) -> str:
    return f'{{"start":{{"line":{start[0]},"character":{start[1]}}},"end":{{"line":{end[0]},"character":{end[1]}}}}}'


def json_locations(server: MefServer, spans: Iterable[Span | None]) -> Iterator[str | None]:
    """By file, in the order of the text."""
    by_file: dict[Document, dict[int, int]] = {}
    for span in spans:
        yield None
        if span is not None:
            by_file.setdefault(span.document, {})[span.start] = span.end
    for document in sorted(by_file, key=lambda each: each.key):
        uri, at, ends = (
            quoted(server.convert.uri(document)),
            positions(server, document).at,
            by_file[document],
        )
        for start in sorted(ends):
            yield f'{{"uri":{uri},"range":{json_range(at(start), at(ends[start]))}}}'


def refresh_with(server: MefServer, capability: str, method: str) -> None:
    """Have the client ask again when another file or a setting has changed what it shows. It then asks about
    every visible file, so a run of keystrokes gives one request."""
    timer: asyncio.TimerHandle | None = None

    def schedule() -> None:
        nonlocal timer
        if timer is not None:
            timer.cancel()
        if server.supports(f"workspace.{capability}.refresh_support"):
            timer = asyncio.get_running_loop().call_later(
                _REFRESH_SECONDS, server.protocol.send_request, method
            )

    server.on_refresh.append(schedule)
