"""A key in a long text must not have it copied."""

import asyncio
import time

from mef_lsp.server.background import bulk
from mef_lsp.server.server import MefServer
from mef_lsp.syntax.document import LONG_TEXT
from mef_lsp.syntax.rope import Rope


async def test_a_request_that_waits_for_a_pause_joins_no_text(tmp_path, monkeypatch):
    server, uri = MefServer(), (tmp_path / "long.xml").as_uri()
    server.buffers.open(uri, f"<opsa-mef><!-- {'x' * LONG_TEXT} --></opsa-mef>", 1)
    server.buffers.document(uri).edit(20, 20, "y")
    server.scheduler.last_change = time.monotonic()
    monkeypatch.setattr(Rope, "__str__", None)
    waiting = asyncio.ensure_future(bulk.settle(server, uri))
    await asyncio.sleep(0)
    assert not waiting.done()
    await waiting
