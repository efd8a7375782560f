"""The server announces its handlers before it imports them."""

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
