"""Types into a model through the real server, with the requests that VS Code makes meanwhile."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.client import Client, Json
from benchmarks.scripts import Script, in_any_model, read
from mef_lsp.syntax.lines import LineIndex

_KEY_SECONDS = 0.08
# After every so many keys the typist stops, so that the next key meets the server amid its slow answers.
_KEYS_BETWEEN_PAUSES, _PAUSE_SECONDS = 12, 0.9
_VISIBLE_LINES = 60
QUERIES = ("hover", "definition", "completion")


class Buffer:
    def __init__(self, client: Client, path: Path) -> None:
        self._client = client
        self.uri, self.version = path.as_uri(), 1
        self.text = read(path)
        self._lines = LineIndex(self.text)
        self._pending: list[int] = []
        self.panels: list[tuple[str, Json]] = []  # the requests of those that are open
        document = {"uri": self.uri, "languageId": "xml", "version": 1, "text": self.text}
        client.notify("textDocument/didOpen", {"textDocument": document})

    def position(self, offset: int) -> Json:
        return dict(zip(("line", "character"), self._lines.position(offset, "utf-16"), strict=True))

    def edit(self, start: int, end: int, text: str) -> float:
        """Returns when the change was sent."""
        change = {"range": {"start": self.position(start), "end": self.position(end)}, "text": text}
        self.text = self.text[:start] + text + self.text[end:]
        self._lines.update(self.text, start, end)
        self.version += 1
        sent = time.perf_counter()
        document = {"uri": self.uri, "version": self.version}
        self._client.notify("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})
        return sent

    def ask(self, method: str, **params: object) -> int:
        return self._client.request(f"textDocument/{method}", {"textDocument": {"uri": self.uri}, **params})

    def refresh_views(self, offset: int) -> None:
        """After every key, which is more often than VS Code does."""
        for number in self._pending:
            if not self._client.has_arrived(number):
                self._client.notify("$/cancelRequest", {"id": number})
        here = self.position(offset)
        lines = (max(0, here["line"] - _VISIBLE_LINES), here["line"] + _VISIBLE_LINES)
        visible = {
            edge: {"line": line, "character": 0} for edge, line in zip(("start", "end"), lines, strict=True)
        }
        previous = self._client.token_result_id
        self._pending = [
            self.ask("semanticTokens/full/delta", previousResultId=previous)
            if previous
            else self.ask("semanticTokens/full"),
            self.ask("inlayHint", range=visible),
            self.ask(
                "codeAction",
                range={"start": here, "end": here},
                context={"diagnostics": [], "triggerKind": 2},
            ),
            *map(self.ask, ("codeLens", "foldingRange", "documentSymbol", "documentLink")),
            *(
                self._client.request(method, {"textDocument": {"uri": self.uri}, **params})
                for method, params in self.panels
            ),
        ]

    def await_views(self) -> None:
        for number in self._pending:
            self._client.wait(number)


class Session:
    """An editor on a folder. Each method opens the file that it needs, and leaves it open."""

    def __init__(self, folder: Path) -> None:
        self.client = Client(folder)
        self._buffers: dict[Path, Buffer] = {}
        self.latencies: dict[str, list[float]] = {}  # in seconds, by the name of a script or a query

    def open(self, path: Path) -> Buffer:
        if path not in self._buffers:
            self._buffers[path] = Buffer(self.client, path)
            self.client.wait((path.as_uri(), 1))
        return self._buffers[path]

    def type(self, script: Script, *, with_queries: bool = False) -> None:
        """With queries, a hover, a definition or a completion follows each key at once."""
        client, buffer = self.client, self.open(script.path)
        buffer.refresh_views(script.keys[0][0])
        buffer.await_views()
        for count, (start, end, text) in enumerate(script.keys):
            cursor, query = start + len(text), QUERIES[count % len(QUERIES)]
            sent = buffer.edit(start, end, text)
            asked = buffer.ask(query, position=buffer.position(cursor)) if with_queries else None
            buffer.refresh_views(cursor)
            if asked:
                self.latencies.setdefault(query, []).append(client.wait(asked) - sent)
            arrived = client.wait((buffer.uri, buffer.version))
            self.latencies.setdefault(script.name, []).append(arrived - sent)
            time.sleep(_KEY_SECONDS if (count + 1) % _KEYS_BETWEEN_PAUSES else _PAUSE_SECONDS)
        buffer.await_views()

    def type_all(self, scripts: list[Script]) -> list[float]:
        for script in scripts:
            self.type(script)
        return self.of(scripts)

    def of(self, scripts: Iterable[Script]) -> list[float]:
        return [each for script in scripts for each in self.latencies[script.name]]

    def hover(self, path: Path, before: str) -> float:
        """Seconds to the first answer, with the pointer just after the first `before` in the file."""
        buffer = self.open(path)
        position = buffer.position(buffer.text.index(before) + len(before))
        sent = time.perf_counter()
        return self.client.wait(buffer.ask("hover", position=position)) - sent


@contextmanager
def editing(folder: Path) -> Iterator[Session]:
    session = Session(folder)
    try:
        yield session
    finally:
        session.client.close()
    if session.client.failures:
        raise RuntimeError(f"requests failed: {session.client.failures[0]!r}")


def start_up(folder: Path, path: Path) -> float:
    """Seconds from starting the process to the first diagnostics of one file."""
    client = Client(folder)
    buffer = Buffer(client, path)
    buffer.refresh_views(0)
    seconds = client.wait((buffer.uri, 1)) - client.started
    client.close()
    return seconds


def memory_over_edits(folder: Path, path: Path, edits: int) -> list[float]:
    """The server's megabytes after each fifth of a long run of keys."""
    client = Client(folder)
    buffer = Buffer(client, path)
    keys = [key for script in in_any_model([path]) for key in script.keys]
    sizes = []
    for count in range(edits):
        start, end, text = keys[count % len(keys)]
        buffer.edit(start, end, text)
        buffer.ask(QUERIES[count % len(QUERIES)], position=buffer.position(start))
        buffer.refresh_views(start)
        client.wait((buffer.uri, buffer.version))
        if (count + 1) % (edits // 5) == 0:
            buffer.await_views()
            sizes.append(client.megabytes()[0])
    client.close()
    return sizes
