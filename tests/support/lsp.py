"""Drives the real server over stdio, as an editor does."""

import asyncio
import sys

from lsprotocol import types
from pytest_lsp import ClientServerConfig, client_capabilities, make_test_lsp_client

from tests.support.fixture import split_files, write_files

PATIENCE = 60


def _make_client():
    client = make_test_lsp_client()
    client.published = []
    client.registered = []
    handlers = client.protocol.fm.features
    keep = handlers[types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS]
    handlers[types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS] = lambda params: (
        client.published.append(params),
        keep(params),
    )
    handlers[types.CLIENT_REGISTER_CAPABILITY] = lambda params: client.registered.extend(params.registrations)
    for refresh in ("codeLens", "inlayHint", "semanticTokens", "foldingRange"):
        handlers.setdefault(f"workspace/{refresh}/refresh", lambda params: None)
    return client


def position_in(text, offset):
    """In UTF-16 units, for text with LF line ends."""
    line_start = text.rfind("\n", 0, offset) + 1
    return types.Position(text.count("\n", 0, offset), len(text[line_start:offset].encode("utf-16-le")) // 2)


def offset_in(text, position):
    start = sum(len(line) + 1 for line in text.split("\n")[: position.line])
    return start + len(text[start:].encode("utf-16-le")[: 2 * position.character].decode("utf-16-le"))


class Editor:
    """`client` is pytest-lsp's, with a method for each request, such as `text_document_hover_async`."""

    def __init__(self, folder, text):
        self.folder = folder
        self.texts, self.cursor = split_files(text)
        self.versions = {}
        write_files(folder, self.texts)

    async def start(self, *, capabilities=None, settings=None, folders=None):
        """`capabilities` defaults to VS Code's; `types.ClientCapabilities()` is the barest client."""
        self.client = await ClientServerConfig([sys.executable, "-m", "mef_lsp"], _make_client).start()
        folders = [self.folder] if folders is None else [self.folder / name for name in folders]
        params = types.InitializeParams(
            capabilities=capabilities or client_capabilities("visual-studio-code"),
            workspace_folders=[types.WorkspaceFolder(each.as_uri(), each.name) for each in folders],
            initialization_options=settings,
        )
        self.initialized = await asyncio.wait_for(self.client.initialize_session(params), PATIENCE)

    async def stop(self):
        if self.client._server.returncode is None:
            await asyncio.wait_for(self.client.shutdown_session(), PATIENCE)
        await self.client.stop()

    def uri(self, name):
        return name if name.startswith("untitled:") else (self.folder / name).as_uri()

    def name_of(self, uri):
        return next(name for name in self.texts if self.uri(name) == uri)

    def identifier(self, name):
        return types.TextDocumentIdentifier(self.uri(name))

    def at(self, name=None, marked=None):
        """`text_document` and `position` for a request: at `$0`, or at the `|` of a piece of a file's text."""
        if marked is None:
            name, offset = self.cursor
        else:
            offset = self.texts[name].index(marked.replace("|", "")) + marked.index("|")
        return {"text_document": self.identifier(name), "position": position_in(self.texts[name], offset)}

    def text_at(self, uri, place):
        text = self.texts[self.name_of(uri)]
        return text[offset_in(text, place.start) : offset_in(text, place.end)]

    def open(self, name, text=None):
        self.texts[name] = self.texts[name] if text is None else text
        self.versions[name] = self.versions.get(name, 0) + 1
        item = types.TextDocumentItem(self.uri(name), "xml", self.versions[name], self.texts[name])
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def close(self, name):
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.identifier(name)))

    def edit(self, name, start, end, replacement):
        text = self.texts[name]
        place = types.Range(position_in(text, start), position_in(text, end))
        self.texts[name] = text[:start] + replacement + text[end:]
        self.versions[name] += 1
        document = types.VersionedTextDocumentIdentifier(self.versions[name], self.uri(name))
        change = types.TextDocumentContentChangePartial(place, replacement)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))

    def replace(self, name, old, new):
        start = self.texts[name].index(old)
        self.edit(name, start, start + len(old), new)

    async def until(self, condition):
        async with asyncio.timeout(PATIENCE):
            while not (result := condition()):
                await asyncio.sleep(0.005)
        return result

    def latest(self, name):
        return next((each for each in reversed(self.client.published) if each.uri == self.uri(name)), None)

    def codes(self, name):
        """Of the errors and warnings now shown."""
        latest = self.latest(name)
        return [each.code for each in latest.diagnostics if each.severity <= 2] if latest else []

    async def diagnostics(self, name):
        """Those of an open file's current version."""
        await self.until(lambda: self.latest(name) and self.latest(name).version == self.versions[name])
        return list(self.latest(name).diagnostics)
