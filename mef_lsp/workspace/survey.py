"""A cheap look at files: whether each is MEF, and what it links. Models are found without indexing them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from mef_lsp.model.kinds import ROOT_TAGS
from mef_lsp.model.links import Address, address_of
from mef_lsp.model.plain import MEF_DIALECT
from mef_lsp.syntax.doctype import skip_doctype
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.encoding import decode
from mef_lsp.syntax.markup import MarkupScanner
from mef_lsp.syntax.tags import match_name
from mef_lsp.syntax.tree import ENTITY_TAG
from mef_lsp.workspace import paths
from mef_lsp.workspace.store import FileStore, UnreadableError, read_bytes

_SKIPPED_FOLDERS = frozenset({"node_modules", "__pycache__", "site-packages"})
_HEAD_BYTES = 65536


class FileType(Enum):
    MEF = auto()
    SCRAM_PROJECT = auto()
    MEF_TOML = auto()
    OTHER = auto()  # still part of a model if a MEF file links it
    MISSING = auto()


class FileFacts(NamedTuple):
    type: FileType
    links: tuple[str, ...] = ()
    # Declared here, and perhaps used in a fragment, which cannot be read without this file.
    other_entities: tuple[str, ...] = ()


def root_tag(text: str) -> str | None:
    """The name in the first start tag."""
    scanner, position = MarkupScanner(text), 0
    while (position := text.find("<", position)) >= 0:
        if text.startswith("<!--", position):
            position = scanner.comment(position).end
        elif text.startswith("<?", position):
            position = scanner.instruction(position).end
        elif text.startswith("<!DOCTYPE", position):
            position = skip_doctype(text, position).end
        elif found := match_name(text, position + 1):
            return found.group()
        else:
            position += 1
    return None


def file_type(key: str, text: str) -> FileType:
    if paths.is_project_file(key):
        return FileType.MEF_TOML
    if paths.is_on_disk(key) and not paths.may_matter(key):
        return FileType.OTHER
    tag = root_tag(text)
    if tag == "scram":
        return FileType.SCRAM_PROJECT
    # The end tag keeps a model ours while something is being typed in or before its start tag.
    is_mef = (tag or "").lower() in ROOT_TAGS or re.search(r"</(opsa-mef|open-psa|smrf)>\s*$", text[-200:])
    return FileType.MEF if is_mef else FileType.OTHER


def _with_links(kind: FileType, document: Document, store: FileStore) -> FileFacts:
    def located(addresses: list[Address | None]) -> tuple[str, ...]:
        keys = []
        for address in filter(None, addresses):
            try:
                keys.append(store.locate(address))
            except paths.BadAddressError:
                continue
        return tuple(dict.fromkeys(keys))

    declared: list[Address | None] = []
    if any(link.tag == ENTITY_TAG for link in document.links):
        own = [each for each in document.entities.values() if each.declared_in == document.key]
        declared = [Address(each.declared_in, each.system or "", True) for each in own]
    links = [address_of(link) for link in document.links if link.get("parse") != "text"]
    return FileFacts(kind, located(links), located(declared))


def facts_of(key: str, store: FileStore, *, is_linked: bool) -> FileFacts:
    """Unless it `is_linked`, a file that is not MEF is read no further than its root tag."""
    if (document := store.loaded(key)) is not None and (document.text or not document.refusal):
        kind = file_type(key, document.text)
        return _with_links(kind, document, store) if kind is FileType.MEF or is_linked else FileFacts(kind)
    try:
        data, is_whole = read_bytes(key, _HEAD_BYTES)
        head = decode(data).text
        kind = file_type(key, head)
        # A comment that is cut off by the end of the head hides the root, or shows a false one.
        is_undecided = root_tag(head) is None or head.count("<!--") > head.count("-->")
        if not is_whole and (kind is FileType.MEF or is_linked or is_undecided):
            data, is_whole = read_bytes(key)
            kind = file_type(key, decode(data).text) if is_undecided else kind
    except UnreadableError:
        return FileFacts(FileType.MISSING)
    is_wide = b"\0" in data[:8]
    may_link = is_wide or b"include" in data or b"<!ENTITY" in data[: 16 * _HEAD_BYTES]
    if not (is_whole and may_link and (kind is FileType.MEF or is_linked)):
        return FileFacts(kind)
    text = decode(data).text
    if not re.search(r"[<:]include[\s/>]|<!ENTITY", text):
        return FileFacts(kind)
    # A short file that links others is most often a model's root, and is kept so that it is parsed once.
    kept = store.document(key) if len(data) <= _HEAD_BYTES else None
    return _with_links(kind, kept or Document(key, text, MEF_DIALECT), store)


def find_files(folder: str, *, recursive: bool, is_excluded: Callable[[str], bool]) -> Iterator[list[str]]:
    """The keys of the files that may matter, one folder at a time."""
    pending, seen = [folder], {folder}
    while pending:
        found = []
        try:
            with os.scandir(pending.pop()) as entries:
                for entry in entries:
                    is_link = entry.is_symlink()
                    if entry.is_dir():
                        if not recursive or entry.name.startswith(".") or entry.name in _SKIPPED_FOLDERS:
                            continue
                        real = paths.key_of(entry.path) if is_link else entry.path
                        # A link to a folder above would pull in all that lies beside the workspace.
                        if (
                            real not in seen
                            and not paths.is_within(folder, real)
                            and not is_excluded(entry.path)
                        ):
                            seen.add(real)
                            pending.append(real)
                    elif paths.may_matter(entry.name):
                        found.append(paths.key_of(entry.path) if is_link else entry.path)
        except OSError:
            pass
        yield found
