"""Types into a model through the real server, with the requests that VS Code makes meanwhile."""

from __future__ import annotations

import re
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.client import Client, Json
from mef_lsp.syntax.encoding import decode
from mef_lsp.syntax.lines import LineIndex

_KEY_SECONDS = 0.08
# After every so many keys the typist stops, so that the next key meets the server amid its slow answers.
_KEYS_BETWEEN_PAUSES, _PAUSE_SECONDS = 12, 0.9
_VISIBLE_LINES = 60
_QUERIES = ("hover", "definition", "completion")
_NEW_GATE = '<define-gate name="Fresh"><or><event name="{0}"/><event name="{0}x"/></or></define-gate>'


class Script(NamedTuple):
    name: str
    path: Path
    offset: int
    typed: str  # one key at a time, and then deleted the same way
    repeats: int = 1


class Buffer:
    def __init__(self, client: Client, path: Path) -> None:
        self._client = client
        self.uri, self.version = path.as_uri(), 1
        self.text = read(path)
        self._lines = LineIndex(self.text)
        self._pending: list[int] = []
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
        ]

    def await_views(self) -> None:
        for number in self._pending:
            self._client.wait(number)


def read(path: Path) -> str:
    return decode(path.read_bytes()).text


def scripts(files: list[Path]) -> Iterator[Script]:
    """Those of the four kinds of typing for which the model has a place."""
    texts = {path: read(path) for path in files}
    uses = Counter(
        name for text in texts.values() for name in re.findall(r'<(?:basic-)?event name="([^"]+)', text)
    )
    popular = max(uses, key=uses.__getitem__, default="E")
    for name, pattern, typed in (
        ("reference", r'<(?:gate|event) name="[^".]+(?=")', "_pump_trains"),
        # Short and repeated, so that a third of the keys break or mend every use.
        ("much-used name", rf'<define-basic-event name="{re.escape(popular)}(?=")', "_AB"),
        ("event tree", r'<collect-formula>\s*<gate name="[^"]+(?=")', "_pump_trains"),
        ("new element", r"</define-gate>", _NEW_GATE.format(popular)),
    ):
        places = [(path, found.end()) for path, text in texts.items() for found in re.finditer(pattern, text)]
        if places:
            yield Script(name, *places[len(places) // 2], typed, 4 if name == "much-used name" else 1)


def _keys(script: Script) -> list[tuple[int, int, str]]:
    return list(_type_and_delete(script)) * script.repeats


def _type_and_delete(script: Script) -> Iterator[tuple[int, int, str]]:
    for count, key in enumerate(script.typed):
        yield script.offset + count, script.offset + count, key
    # A long text is removed at once: the other scripts cover the backspace key.
    step = 1 if len(script.typed) < 20 else len(script.typed)
    for end in range(script.offset + len(script.typed), script.offset, -step):
        yield end - step, end, ""


def run(folder: Path, files: list[Path]) -> tuple[dict[str, list[float]], tuple[float, float]]:
    """Latencies in seconds by kind, and the memory in use at the end."""
    client = Client(folder)
    buffers: dict[Path, Buffer] = {}
    latencies: dict[str, list[float]] = {}
    for script in scripts(files):
        if script.path not in buffers:
            buffers[script.path] = Buffer(client, script.path)
            client.wait((script.path.as_uri(), 1))
        buffer = buffers[script.path]
        buffer.refresh_views(script.offset)
        buffer.await_views()
        for with_queries in (False, True):
            for count, (start, end, text) in enumerate(_keys(script)):
                cursor, query = start + len(text), _QUERIES[count % len(_QUERIES)]
                sent = buffer.edit(start, end, text)
                asked = buffer.ask(query, position=buffer.position(cursor)) if with_queries else None
                buffer.refresh_views(cursor)
                if asked:
                    latencies.setdefault(query, []).append(client.wait(asked) - sent)
                latencies.setdefault(script.name, []).append(client.wait((buffer.uri, buffer.version)) - sent)
                time.sleep(_KEY_SECONDS if (count + 1) % _KEYS_BETWEEN_PAUSES else _PAUSE_SECONDS)
        buffer.await_views()
    memory = client.megabytes()
    client.close()
    if client.failures:
        raise RuntimeError(f"requests failed: {client.failures[0]!r}")
    return latencies, memory


def start_up(folder: Path, path: Path) -> float:
    """Seconds from starting the process to the first diagnostics of one file."""
    client = Client(folder)
    seconds = client.wait((Buffer(client, path).uri, 1)) - client.started
    client.close()
    return seconds


def memory_over_edits(folder: Path, path: Path, edits: int) -> list[float]:
    """The server's megabytes after each fifth of a long run of keys."""
    client = Client(folder)
    buffer = Buffer(client, path)
    keys = [key for script in scripts([path]) for key in _keys(script)]
    sizes = []
    for count in range(edits):
        start, end, text = keys[count % len(keys)]
        buffer.edit(start, end, text)
        buffer.ask(_QUERIES[count % len(_QUERIES)], position=buffer.position(start))
        buffer.refresh_views(start)
        client.wait((buffer.uri, buffer.version))
        if (count + 1) % (edits // 5) == 0:
            buffer.await_views()
            sizes.append(client.megabytes()[0])
    client.close()
    return sizes
