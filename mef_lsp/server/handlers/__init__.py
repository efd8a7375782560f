"""One module for each group of requests. Each has `register(server)`.

A standard request or a command must also be named in `lsp/capabilities.py`.
"""

import pkgutil
from importlib import import_module

from mef_lsp.server.server import MefServer


def register_all(server: MefServer) -> None:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}").register(server)
