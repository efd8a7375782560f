"""Documents from disk, overlaid by the editor's buffers."""

from __future__ import annotations

import os
import stat

from mef_lsp.base.graphs import reachable
from mef_lsp.model.links import Address, Located
from mef_lsp.model.plain import MEF_DIALECT
from mef_lsp.syntax.document import Document, Inherited
from mef_lsp.syntax.encoding import decode
from mef_lsp.syntax.limits import FILE_TOO_LARGE, MAX_FILE_BYTES
from mef_lsp.workspace import paths
from mef_lsp.workspace.locator import BadAddressError, Locator

Stamp = tuple[int, int, int, int] | None


class UnreadableError(Exception):
    """The argument says why, in words that follow the file's name."""


def stamp_of(key: str) -> Stamp:
    try:
        found = os.stat(key)
    except (OSError, ValueError):
        return None
    return found.st_mtime_ns, found.st_ctime_ns, found.st_size, found.st_ino


def read_bytes(key: str, limit: int = MAX_FILE_BYTES) -> tuple[bytes, bool]:
    """The content and True; or, of a file larger than `limit`, only its start and False."""
    try:
        found = os.stat(key)
        # Opening a pipe or a device could block for good.
        if not stat.S_ISREG(found.st_mode):
            is_folder = stat.S_ISDIR(found.st_mode)
            raise UnreadableError("is a folder, not a file" if is_folder else "is not a regular file")
        with open(key, "rb") as file:
            return (file.read(found.st_size), True) if found.st_size <= limit else (file.read(65536), False)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise UnreadableError("does not exist; correct the path, which is relative to this file") from None
    except OSError as error:
        raise UnreadableError(f"cannot be read: {error.strerror}") from None


def is_unreadable_project(key: str) -> bool:
    """For a file that could not be read. A mef.toml that is there counts as broken, or its settings would be lost."""
    return paths.is_project_file(key) and os.path.lexists(key) and not os.path.isdir(key)


def saved_text(key: str) -> str:
    """Empty if the file cannot be read whole."""
    try:
        data, is_whole = read_bytes(key)
    except UnreadableError:
        return ""
    return decode(data).text if is_whole else ""


class Stamps(dict[str, Stamp]):
    """The state on disk of files when they were read. It finds those in a folder without going through all."""

    def __init__(self) -> None:
        super().__init__()
        self._entries: dict[str, set[str]] = {}

    def take(self, key: str) -> None:
        self[key] = stamp_of(key) if paths.is_on_disk(key) else None
        while (folder := os.path.dirname(key)) != key and key not in self._entries.setdefault(folder, set()):
            self._entries[folder].add(key)
            key = folder

    def within(self, folder: str) -> list[str]:
        return [
            each for each in reachable([folder], lambda path: self._entries.get(path, ())) if each in self
        ]


class FileStore:
    def __init__(self) -> None:
        self.generation = 0
        self._last_reload = 0  # the last generation in which a file was opened, closed or read again
        self._edits: dict[str, int] = {}
        self.open_keys: set[str] = set()
        # The state on disk of every file that was asked for, found or not.
        self.stamps = Stamps()
        self._documents: dict[str, Document] = {}
        self._unreadable: dict[str, str] = {}
        self.locator = Locator()
        self._entity_owners: dict[str, str] = {}
        self._variants: dict[tuple[str, str], Document] = {}

    def loaded(self, key: str) -> Document | None:
        return self._documents.get(key)

    def document(self, key: str) -> Document | None:
        if key not in self._documents and key not in self._unreadable:
            self._load(key)
        return self._documents.get(key)

    def text_of(self, key: str) -> str:
        """The buffer's text or the file's, without keeping a document."""
        return self._documents[key].text if key in self._documents else saved_text(key)

    def is_stale(self, document: Document) -> bool:
        """Whether a closed file no longer has this text. Its stamp could miss a quick change."""
        return document.key not in self.open_keys and saved_text(document.key) != document.text

    def why_unreadable(self, key: str) -> str | None:
        return None if self.document(key) else self._unreadable[key]

    def key_at(self, route: str) -> str:
        return self.locator.at(route).key

    def locate(self, address: Address) -> Located | None:
        try:
            return self.locator.locate(address)
        except BadAddressError:
            return None

    def respelt(self, address: Address) -> str | None:
        found = self.locate(address)
        return self.locator.respelt(address, is_missing=found.key in self._unreadable) if found else None

    def linked(self, address: Address, entity_of: Document | None) -> Document | str:
        try:
            key = self.locator.locate(address).key
        except BadAddressError as error:
            return str(error)
        document = self.document(key)
        if document is None:
            return self._unreadable[key]
        return document if entity_of is None or entity_of.key == key else self._as_entity(document, entity_of)

    def _as_entity(self, document: Document, parent: Document) -> Document:
        """An entity's text is read with its parent's declarations, so other parents may need their own copy."""
        inherited = Inherited(parent.entities, parent.namespaces)
        owner = self._entity_owners.setdefault(document.key, parent.key)
        if owner == parent.key:
            document.inherit(inherited)
        elif document.uses_declarations and inherited != document.inherited:
            variant = self._variants.get((document.key, parent.key))
            if variant is None:
                variant = Document(document.key, document.text, MEF_DIALECT, inherited)
                self._variants[document.key, parent.key] = variant
            variant.replace(document.text)
            variant.inherit(inherited)
            return variant
        return document

    def _load(self, key: str) -> None:
        self.stamps.take(key)
        self._unreadable.pop(key, None)
        try:
            if not paths.is_on_disk(key):
                raise UnreadableError("is closed")
            data, is_whole = read_bytes(key)
        except UnreadableError as error:
            if is_unreadable_project(key):
                reason = str(error) if os.path.exists(key) else "is a link to a file that does not exist"
                self._set_text(key, "").refuse(f"{paths.PROJECT_FILE} {reason}")
            else:
                self._unreadable[key] = str(error)
                self._documents.pop(key, None)
            return
        text, encoding, fault = decode(data if is_whole else b"")
        del data
        document = self._set_text(key, text)
        if (document.encoding, document.encoding_fault) != (encoding, fault):
            document.encoding, document.encoding_fault = encoding, fault
            document.revision += 1
        if not is_whole:
            document.refuse(FILE_TOO_LARGE)

    def _set_text(self, key: str, text: str) -> Document:
        document = self._documents.get(key)
        if document is None or not document.text:
            document = self._documents[key] = Document(key, text, MEF_DIALECT)
        else:
            document.replace(text)
        return document

    def edit(self, key: str, start: int, end: int, replacement: str) -> None:
        self._documents[key].edit(start, end, replacement)
        self.generation += 1
        self._edits[key] = self.generation

    def edited_since(self, generation: int) -> list[str] | None:
        if generation < self._last_reload:
            return None
        return [key for key, last in self._edits.items() if last > generation]

    def _note_reload(self) -> None:
        self.generation += 1
        self._last_reload = self.generation
        self._edits.clear()

    def open(self, key: str, text: str) -> Document:
        self._note_reload()
        self.open_keys.add(key)
        self._unreadable.pop(key, None)
        document = self._set_text(key, text)
        # The editor has decoded the bytes, and only its text counts from here on.
        document.revision += document.encoding_fault is not None
        document.encoding_fault = None
        return document

    def close(self, key: str) -> None:
        self.open_keys.discard(key)
        self.reload(key)

    def reload(self, *keys: str) -> None:
        """Look at the disk afresh, and read again those of the files that were ever read and have no buffer."""
        self.locator.forget()
        self._note_reload()
        for key in keys:
            if key not in self.open_keys and (key in self._documents or key in self._unreadable):
                self._load(key)

    def keep_only(self, keys: set[str]) -> None:
        """Free the documents that no model needs any more."""
        for key in self._documents.keys() - keys - self.open_keys:
            del self._documents[key]
            self.stamps.pop(key, None)
            self._entity_owners.pop(key, None)
        self._variants = {pair: each for pair, each in self._variants.items() if keys.issuperset(pair)}
