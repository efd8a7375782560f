"""Keys in an event tree of the plant, while the server and its workers have other things to do."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import commands, scripts
from benchmarks.client import Client, Json
from benchmarks.diff import edited_copy
from benchmarks.session import Buffer, editing
from benchmarks.tables import Figure, in_s, memory, p95, print_figures

_HEAD_START_SECONDS = 3  # so that the first keys meet workers that are busy
_POLL_SECONDS = 0.5
_CORE_DAMAGE = {"kind": "consequence-group", "name": "CoreDamage"}
_PANELS: dict[str, list[tuple[str, Json]]] = {
    "with old values from git": [],
    "and the Changes view": [("mef/changes", {})],
    "or the explanation of `CoreDamage`": [("mef/explanation", {"result": _CORE_DAMAGE})],
}


def _type_beside(folder: Path, panels: list[tuple[str, Json]]) -> tuple[list[float], float]:
    """The time of each key, and the server's megabytes once the panels are complete after the last."""
    typed = scripts.in_the_plant(folder)["an event tree"]
    with editing(folder) as session:
        buffer = session.open(typed[0].path)
        buffer.panels = panels
        _are_complete(session.client, buffer)
        time.sleep(_HEAD_START_SECONDS)
        samples = session.type_all(typed)
        while not _are_complete(session.client, buffer):
            time.sleep(_POLL_SECONDS)
        return samples, session.client.megabytes()[0]


def _are_complete(client: Client, buffer: Buffer) -> bool:
    """Asking is also what starts their work, and keeps it going."""
    for method, params in buffer.panels:
        answer = client.result(client.request(method, {"textDocument": {"uri": buffer.uri}, **params}))
        if not answer:
            raise AssertionError(f"{method} has nothing to show")
        shown = answer[0] if isinstance(answer, list) else answer
        if (
            shown.get("pending")
            or shown.get("progress")
            or not (shown.get("sections") or shown.get("content"))
        ):
            return False
    return True


def report(corpus: Path, scratch: Path) -> bool:
    edited_copy(corpus / "plant" / "linked", folder := scratch / "plant")

    def figures() -> Iterator[Figure]:
        for name, panels in _PANELS.items():
            (samples, megabytes), s = commands.beside_s(corpus, partial(_type_beside, folder, panels))
            yield in_s(name, p95(samples), s, 0.15, 0.03)
            yield memory("the server's memory then", megabytes)

    return print_figures("key to diagnostics, p95, in an event tree", figures())
