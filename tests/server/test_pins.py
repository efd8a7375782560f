"""Models with no open file are freed after a round, unless something still works on them."""

import asyncio

from mef_lsp.server.handlers.diagram import _Diagrams
from mef_lsp.server.lsp.custom import DiagramRequest
from mef_lsp.server.server import MefServer
from mef_lsp.workspace.paths import key_of
from tests.support.fixture import write_files
from tests.support.shorthand import model


def serving(folder):
    write_files(folder, {"a.xml": model("(tree:A)"), "b.xml": model("(tree:B)")})
    server = MefServer()
    server.workspace.set_folders([key_of(str(folder))])
    return server


async def kept_by_a_round(server):
    await asyncio.sleep(0)
    server.workspace.keep_only([])
    return [each.name for each in server.workspace.indexed_models()]


async def test_a_request_keeps_its_model_until_it_is_answered(tmp_path):
    server, may_answer = serving(tmp_path), asyncio.Event()

    async def request():
        server.view((tmp_path / "a.xml").as_uri())
        await may_answer.wait()

    running = asyncio.ensure_future(request())
    assert await kept_by_a_round(server) == ["a.xml"]
    may_answer.set()
    await running
    assert await kept_by_a_round(server) == []


async def test_a_diagram_keeps_only_the_model_that_it_shows(tmp_path):
    server = serving(tmp_path)
    diagrams = _Diagrams(server)
    for name in ("a.xml", "b.xml"):
        await asyncio.ensure_future(diagrams.answer(DiagramRequest((tmp_path / name).as_uri())))
        assert await kept_by_a_round(server) == [name]
