"""A compact list of every definition in the workspace, read from the text without indexing any model."""

from __future__ import annotations

from array import array
from collections.abc import Iterator

from mef_lsp.model import written
from mef_lsp.model.kinds import Kind
from mef_lsp.model.links import Address, Located
from mef_lsp.syntax.lines import PositionEncoding, Positions
from mef_lsp.workspace.workspace import Workspace

_PAGE_SIZE = 200
_LONGEST_LABEL = 300
_DEEPEST = 64

Entities = dict[str, Address]


class SymbolPage:
    """Some definitions of one file. An object for each would take five times the memory."""

    __slots__ = ("key", "kinds", "ranges", "rows")

    def __init__(self, key: str) -> None:
        self.key = key
        self.rows = ""  # a line for each: name, container's path and label, parted by tabs
        self.kinds: list[Kind] = []
        self.ranges = array("I")  # four for each: line and column of the name's start and end


class _Listing:
    def __init__(self, version: object) -> None:
        self.version = version
        self.pages: list[SymbolPage] = []
        self.links: list[written.WrittenLink] = []
        self.entities: Entities = {}

    def read(self, key: str, text: str, prefix: str, positions: Positions) -> Iterator[None]:
        page, rows = SymbolPage(key), []
        for found in written.read(text, key, prefix, self.entities):
            yield None
            if isinstance(found, written.WrittenLink):
                self.links.append(found)
            elif found:
                kind, name, start, end, container, _, label = found
                page.kinds.append(kind)
                page.ranges.extend(positions.at(start) + positions.at(end))
                rows.append(f"{name}\t{container}\t{label and written.one_line(label)[:_LONGEST_LABEL]}")
                if len(rows) == _PAGE_SIZE:
                    self._add(page, rows)
                    page, rows = SymbolPage(key), []
        if rows:
            self._add(page, rows)

    def _add(self, page: SymbolPage, rows: list[str]) -> None:
        page.rows = "\n".join(rows)
        self.pages.append(page)


class SymbolIndex:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.pages: list[SymbolPage] = []  # those of the open models first
        # A file that is linked into two containers defines its names twice.
        self._listings: dict[tuple[str, str], _Listing] = {}

    def update(self, encoding: PositionEncoding) -> Iterator[None]:
        """Read the files that have changed, in short steps. It holds no nodes, so edits may come between."""
        pages: list[SymbolPage] = []
        workspace = self._workspace
        plans = [plan for key in sorted(workspace.store.open_keys) for plan in workspace.plans_of(key)]
        visited: set[tuple[str, str]] = set()
        seen: set[tuple[str, str]] = set()
        for plan in (*plans, *workspace.plans()):
            roots = list(map(Located, plan.routes, plan.roots))
            pending: list[tuple[Located, str, Entities, tuple[str, ...]]] = [
                (each, "", {}, ()) for each in roots[::-1]
            ]
            while pending:
                (route, key), prefix, entities, chain = pending.pop()
                is_done = (route, prefix) in visited or key in chain
                if is_done or key not in plan.files or prefix.count(".") > _DEEPEST:
                    continue
                visited.add((route, prefix))
                yield from self._refresh(key, prefix, entities, encoding)
                listing = self._listings[key, prefix]
                pages += listing.pages if (key, prefix) not in seen else ()
                seen.add((key, prefix))
                for address, inner in reversed(listing.links):
                    if target := workspace.store.locate(address.from_file(route, key)):
                        pending.append((target, inner, listing.entities, (*chain, key)))
        self._listings = {place: self._listings[place] for place in seen}
        self.pages = pages

    def _refresh(
        self, key: str, prefix: str, entities: Entities, encoding: PositionEncoding
    ) -> Iterator[None]:
        workspace = self._workspace
        document = workspace.store.loaded(key)
        state = (id(document), document.revision) if document else None
        listing = _Listing((state, workspace.catalogue.stamps.get(key), entities))
        known = self._listings.get((key, prefix))
        yield None
        if known is not None and known.version == listing.version:
            return
        text = workspace.store.text_of(key)
        yield None
        listing.entities = dict(entities)
        yield from listing.read(key, text, prefix, Positions(text, encoding))
        self._listings[key, prefix] = listing
