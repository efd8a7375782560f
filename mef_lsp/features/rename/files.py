"""Keeps links and project files right when files or folders are renamed or moved."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping

from mef_lsp.edits.change import Change, Edit
from mef_lsp.edits.listings import TomlPath, add_after, entries, toml_string
from mef_lsp.edits.values import as_uri_path, escaped, set_value
from mef_lsp.model.links import Address, address_of, path_attribute
from mef_lsp.model.literals import truth_in
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import ENTITY_TAG, FROM_ENTITY, Span
from mef_lsp.workspace import paths
from mef_lsp.workspace.catalogue import is_pattern
from mef_lsp.workspace.projects import Listed, Project
from mef_lsp.workspace.store import FileStore
from mef_lsp.workspace.survey import PROJECT_TYPES, FileType
from mef_lsp.workspace.workspace import Workspace


class _Moves:
    def __init__(self, moves: Mapping[str, str], store: FileStore) -> None:
        # The last part is not resolved: renaming a symbolic link leaves its target where it is.
        self._moves = {paths.route_of(old): _new_route(new) for old, new in moves.items()}
        self._store = store

    def after(self, key: str) -> str:
        step = key
        while step not in self._moves:
            if step == (step := os.path.dirname(step)):
                return key
        return self._moves[step] + key[len(step) :]

    def path(self, address: Address) -> str | None:
        """How the path must be written afterwards, in the same manner. None if it can stay."""
        written = address.path
        located = self._store.locate(address)
        if located is None:
            return None
        target, real = located
        plain = written.replace("\\", "/")
        is_file_uri = plain[:5].lower() == "file:"
        is_uri = address.is_uri or is_file_uri
        if self.after(target) == target and self.after(real) != real:
            target = real
        base, moved = self.after(address.base), self.after(target)
        if is_file_uri or os.path.isabs(plain):
            if moved == target:
                return None
            path = moved.replace(os.sep, "/")
        else:
            path = paths.relative(moved, os.path.dirname(base))
            if path == paths.relative(target, os.path.dirname(address.base)) and (
                ".." not in plain or path == os.path.normpath(plain).replace(os.sep, "/")
            ):
                return None
            path = "./" + path if plain.startswith("./") and not path.startswith("..") else path
        if is_uri:
            path = as_uri_path(path)
        if is_file_uri:
            return "file:///" + path.lstrip("/")
        path = path.replace("/", "\\") if "\\" in written and "/" not in written and not is_uri else path
        return None if path == written else path


def _new_route(path: str) -> str:
    """Not spelt as the disk has it, since the new name may differ from the old in nothing but letter case."""
    folder, name = os.path.split(os.path.normpath(path))
    return os.path.join(paths.key_of(folder), name)


def follow_moves(workspace: Workspace, renamed: Mapping[str, str]) -> Change:
    """The edits to make before the files or folders in `renamed` go from their old paths to their new ones."""
    moves, catalogue = _Moves(renamed, workspace.store), workspace.catalogue
    edits: list[Edit] = []
    known = {key for plan in workspace.plans() for key in plan.files} | catalogue.candidates.keys()
    routes = workspace.routes()
    for key in sorted(filter(paths.is_on_disk, known)):
        facts = catalogue.facts(key)
        if facts.type in PROJECT_TYPES:
            if project := catalogue.project(key):
                follow = _in_toml if facts.type is FileType.MEF_TOML else _in_scram_project
                edits += follow(workspace, project, moves)
            continue
        is_ours = facts.type is FileType.MEF or bool(workspace.plans_of(key))
        may_link = (
            facts.links or facts.other_entities or workspace.store.loaded(key) or moves.after(key) != key
        )
        if is_ours and may_link and (document := workspace.store.document(key)):
            edits += _in_links(workspace, document, routes.get(key, {key}), moves)
    return Change(edits)


def _in_links(workspace: Workspace, document: Document, routes: set[str], moves: _Moves) -> Iterator[Edit]:
    def is_sound(address: Address) -> bool:
        target = workspace.store.locate(address)
        return target is not None and (os.path.exists(target.key) or target.key in workspace.store.open_keys)

    def followed(address: Address | None) -> str | None:
        """A broken link is left alone: the move may be what mends it. So is one on which the routes disagree."""
        readings = [address.from_file(route, document.key) for route in routes] if address else []
        new_paths = {moves.path(each) for each in readings if is_sound(each)}
        return new_paths.pop() if len(new_paths) == 1 else None

    for link in document.links:
        if link.tag != ENTITY_TAG and not link.flags & FROM_ENTITY and (path := followed(address_of(link))):
            yield set_value(link, path_attribute(link), path)
    for entity in document.entities.values():
        is_own = (
            entity.declared_in == document.key and document.text[entity.start : entity.end] == entity.system
        )
        if is_own and (path := followed(Address(document.key, entity.system or "", True))):
            yield Edit(Span(document, entity.start, entity.end), path)
    # SCRAM looks for a library from the folder of the file that declares it.
    for top in document.root.children[:1]:
        for node in top.children:
            is_library = node.tag == "define-extern-library" and not truth_in(node, "system")
            if is_library and not node.flags & FROM_ENTITY:
                path = moves.path(Address(document.key, node.get("path") or "", False))
                yield from [set_value(node, "path", path)] if path else []


def _in_scram_project(workspace: Workspace, project: Project, moves: _Moves) -> Iterator[Edit]:
    document = project.document
    for listing in project.listings:
        for written, span in listing.files:
            if path := moves.path(Address(document.key, written, False)):
                is_cdata = document.text[max(0, span.start - 200) : span.start].rstrip().endswith("<![CDATA[")
                yield Edit(span, path if is_cdata else escaped(document, path, ""))


def _in_toml(workspace: Workspace, project: Project, moves: _Moves) -> Iterator[Edit]:
    key = project.document.key
    if not paths.is_project_file(moves.after(key)):
        return
    listed = [(entry, _moved_pattern(key, entry.path, moves)) for entry in entries(project.document)]
    for entry, pattern in listed:
        if pattern != entry.path:
            yield Edit(entry.span, toml_string(pattern, entry))
        if entry.setting == "files" and is_pattern(entry.path):
            patterns = [each for other, each in listed if other.array == entry.array]
            if unlisted := _left_unlisted(workspace, project, entry, patterns, moves):
                listed += [(entry._replace(path=each, setting=""), each) for each in unlisted]
                yield add_after(entry, unlisted)


def _moved_pattern(key: str, pattern: str, moves: _Moves) -> str:
    """Follows the folders that come before the first wildcard."""
    if not is_pattern(pattern) or os.path.isfile(os.path.join(os.path.dirname(key), pattern)):
        return moves.path(Address(key, pattern, False)) or pattern
    parts = pattern.replace("\\", "/").split("/")
    fixed = next(index for index, part in enumerate(parts) if is_pattern(part))
    folder = moves.path(Address(key, "/".join(parts[:fixed]) or ".", False))
    return pattern if folder is None else "/".join([folder, *parts[fixed:]]).removeprefix("./")


def _left_unlisted(
    workspace: Workspace, project: Project, entry: TomlPath, patterns: list[str], moves: _Moves
) -> list[str]:
    """The files that a wildcard lists now, and that nothing in the list will match afterwards."""
    folder = os.path.dirname(moves.after(project.document.key))
    files = workspace.catalogue.expand(project, Listed(entry.path, entry.span))
    moved = [paths.relative(moves.after(key), folder) for key in files if moves.after(key) != key]
    matchers = [paths.glob_matcher(each) for each in patterns]
    return [
        path for path in moved if path not in patterns and not any(each.fullmatch(path) for each in matchers)
    ]
