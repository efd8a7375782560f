"""A cheap look at files: whether each is MEF, and what it links. Models are found without indexing them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

from mef_lsp.model.kinds import ROOT_TAGS
from mef_lsp.model.links import Address, Located, address_of
from mef_lsp.model.plain import MEF_DIALECT
from mef_lsp.syntax.doctype import skip_doctype
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.encoding import decode
from mef_lsp.syntax.markup import MarkupScanner
from mef_lsp.syntax.tags import match_name
from mef_lsp.syntax.tree import ENTITY_TAG
from mef_lsp.workspace import paths
from mef_lsp.workspace.store import FileStore, UnreadableError, is_unreadable_project, read_bytes

_SKIPPED_FOLDERS = frozenset({"node_modules", "__pycache__", "site-packages"})
_HEAD_BYTES = 65536


class FileType(Enum):
    MEF = auto()
    SCRAM_PROJECT = auto()
    MEF_TOML = auto()
    OTHER = auto()  # still part of a model if a MEF file links it
    MISSING = auto()


PROJECT_TYPES = (FileType.MEF_TOML, FileType.SCRAM_PROJECT)


class FileFacts(NamedTuple):
    type: FileType
    links: tuple[Address, ...] = ()
    # Declared here, and perhaps used in a fragment, which cannot be read without this file.
    other_entities: tuple[Address, ...] = ()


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


def _with_links(kind: FileType, document: Document) -> FileFacts:
    declared = []
    if any(link.tag == ENTITY_TAG for link in document.links):
        own = [each for each in document.entities.values() if each.declared_in == document.key]
        declared = [Address(each.declared_in, each.system, True) for each in own if each.system]
    links = [address_of(link) for link in document.links if link.get("parse") != "text"]
    return FileFacts(kind, tuple(dict.fromkeys(filter(None, links))), tuple(declared))


def _is_undecided(head: str) -> bool:
    """A comment that is cut off by the end of the head hides the root, or shows a false one."""
    return root_tag(head) is None or head.count("<!--") > head.count("-->")


def facts_of(key: str, store: FileStore, *, is_linked: bool) -> FileFacts:
    """Unless it `is_linked`, a file that is not MEF is read no further than its root tag."""
    if (document := store.loaded(key)) is not None and (len(document.characters) or not document.refusal):
        # The start nearly always tells, which spares joining a long text after each key.
        head = document.characters[:_HEAD_BYTES]
        is_mef = file_type(key, head) is FileType.MEF and not _is_undecided(head.partition("<define-")[0])
        kind = FileType.MEF if is_mef else file_type(key, document.text)
        return _with_links(kind, document) if kind is FileType.MEF or is_linked else FileFacts(kind)
    try:
        data, is_whole = read_bytes(key, _HEAD_BYTES)
        head = decode(data).text
        kind = file_type(key, head)
        is_undecided = not is_whole and _is_undecided(head)
        if not is_whole and (kind is FileType.MEF or is_linked or is_undecided):
            data, is_whole = read_bytes(key)
            kind = file_type(key, decode(data).text) if is_undecided else kind
    except UnreadableError:
        return FileFacts(FileType.MEF_TOML if is_unreadable_project(key) else FileType.MISSING)
    is_wide = b"\0" in data[:8]
    may_link = is_wide or b"include" in data or b"<!ENTITY" in data[: 16 * _HEAD_BYTES]
    if not (is_whole and may_link and (kind is FileType.MEF or is_linked)):
        return FileFacts(kind)
    text = decode(data).text
    if not re.search(r"[<:]include[\s/>]|<!ENTITY", text):
        return FileFacts(kind)
    # A short file that links others is most often a model's root, and is kept so that it is parsed once.
    kept = store.document(key) if len(data) <= _HEAD_BYTES else None
    return _with_links(kind, kept or Document(key, text, MEF_DIALECT))


def find_files(
    folder: str, *, recursive: bool, is_excluded: Callable[[str], bool]
) -> Iterator[list[Located]]:
    """The files that may matter, one folder at a time. Those in a linked folder come by both routes."""
    pending, seen = [Located(folder, folder)], {folder}
    while pending:
        found = []
        route, real = pending.pop()
        with suppress(OSError), os.scandir(real) as entries:
            for entry in entries:
                is_folder = entry.is_dir()
                if not (
                    recursive and not is_skipped(entry.name) if is_folder else paths.may_matter(entry.name)
                ):
                    continue
                path = entry.path if route == real else os.path.join(route, entry.name)
                key = paths.key_of(entry.path) if _is_link(entry) else entry.path
                if not is_folder:
                    found.append(Located(path, key))
                # A link to a folder above would pull in all that lies beside the workspace.
                elif not paths.is_within(folder, key) and not is_excluded(path):
                    if key not in seen:
                        seen.add(key)
                        pending.append(Located(key, key))
                    # Each link is followed once, so a ring of them ends.
                    if path != key and (key == entry.path or entry.path not in seen):
                        seen.add(entry.path)
                        pending.append(Located(path, key))
        yield found


def is_skipped(folder_name: str) -> bool:
    return folder_name.startswith(".") or folder_name in _SKIPPED_FOLDERS


def _is_link(entry: os.DirEntry[str]) -> bool:
    """Windows' junctions are not symbolic links to Python."""
    return entry.is_symlink() or (
        os.name == "nt" and bool(getattr(entry.stat(follow_symlinks=False), "st_reparse_tag", 0))
    )
