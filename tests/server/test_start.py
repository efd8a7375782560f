"""The server announces its handlers before it imports them."""

import json

from lsprotocol import types
from pygls.capabilities import ServerCapabilitiesBuilder

from mef_lsp.server import handlers
from mef_lsp.server.lsp import capabilities
from mef_lsp.server.server import MefServer


async def test_what_is_announced_is_what_the_handlers_register():
    server = MefServer()
    handlers.register_all(server)
    features = server.protocol.fm
    standard = {
        name: features.feature_options.get(name) for name in features.features if not name.startswith("mef/")
    }
    assert standard == capabilities.REQUESTS
    assert sorted(features.commands) == sorted(capabilities.COMMANDS)


async def test_the_answer_to_initialize_is_written_as_the_converter_would():
    server = MefServer()
    options = {**capabilities.REQUESTS, types.TEXT_DOCUMENT_DID_OPEN: None}
    offered = ServerCapabilitiesBuilder(
        types.ClientCapabilities(),
        set(options),
        {name: each for name, each in options.items() if each is not None},
        list(capabilities.COMMANDS),
        types.TextDocumentSyncKind.Incremental,
    ).build()
    answer = types.InitializeResult(offered, types.ServerInfo("mef-lsp", "1"))
    written = json.loads(json.dumps(server.protocol._serialize_message(answer)))
    assert written["capabilities"]["completionProvider"]["triggerCharacters"]
    assert written == json.loads(json.dumps(server.protocol.unstructure(answer)))
