"""A compact list of every definition in the workspace, read from the text without indexing any model."""

from __future__ import annotations

import html
import re
from array import array
from collections.abc import Iterator
from contextlib import suppress

from mef_lsp.features.positions import Positions
from mef_lsp.model.kinds import CONTAINERS, DEFINED_BY, SCOPED, TREE_MEMBERS, Kind
from mef_lsp.model.links import Address
from mef_lsp.syntax.encoding import decode
from mef_lsp.syntax.lines import PositionEncoding
from mef_lsp.workspace.paths import BadAddressError
from mef_lsp.workspace.store import UnreadableError, read_bytes
from mef_lsp.workspace.workspace import Workspace

_PAGE_SIZE = 200
_LONGEST_LABEL = 300
_DEEPEST = 64
_NESTED = SCOPED | TREE_MEMBERS | {Kind.COMPONENT}
_TAG_REST = r"""((?:[^<>"']++|"[^<"]*+"|'[^<']*+')*+)"""
_LABEL = r"(?:\s*+(?:<!--(?:[^-<]|-(?!-))*+-->\s*+)*+<label\s*+>((?:[^<]++|<!\[CDATA\[[^\]]*+\]\]>)*+))?"
_MARKUP = (
    rf"<(?:(define-[\w-]++|(?:[\w-]++:)?include(?![\w-])){_TAG_REST}(?:(?<!/)>{_LABEL})?"
    r"|/define-(fault-tree|component|event-tree)|members\s*+>((?:[^<]++|<(?!/members|/?define-|members))*+)"
    r"|!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z)"
    r"""|!ENTITY\s++([^\s%]++)\s++(?:SYSTEM|PUBLIC\s++(?:"[^"]*+"|'[^']*+'))\s++["']([^"']*+))"""
)
_markup = re.compile(_MARKUP, re.DOTALL).finditer
# A pattern that can start at two characters is searched far more slowly, so this one is kept for need.
_markup_or_entity = re.compile(rf"{_MARKUP}|&([\w.-]++);", re.DOTALL).finditer
_name = re.compile(r"""\sname\s*+=\s*+["']\s*+([^"']*)""").search
_member = re.compile(r"""(?s)<!--.*?(?:-->|\Z)|<basic-event\s++name\s*+=\s*+["']\s*+([^"'<]*)""").finditer
_path = re.compile(r"""\s(file|href)\s*+=\s*+(?:"([^"]*)|'([^']*))""").search
_cdata = re.compile(r"<!\[CDATA\[([^\]]*)\]\]>").split

Entities = dict[str, Address]


class Page:
    """Some definitions of one file. An object for each would take five times the memory."""

    __slots__ = ("key", "kinds", "places", "rows")

    def __init__(self, key: str) -> None:
        self.key = key
        self.rows = ""  # a line for each: name, container's path and label, parted by tabs
        self.kinds: list[Kind] = []
        self.places = array("I")  # four for each: line and column of the name's start and end


class _Listing:
    def __init__(self, version: object) -> None:
        self.version = version
        self.pages: list[Page] = []
        self.links: list[tuple[Address, str]] = []  # with the path of the container in which each stands
        self.entities: Entities = {}


class SymbolIndex:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.pages: list[Page] = []  # those of the open models first
        # A file that is linked into two containers defines its names twice.
        self._listings: dict[tuple[str, str], _Listing] = {}

    def update(self, encoding: PositionEncoding) -> Iterator[None]:
        """Read the files that have changed, in short steps. It holds no nodes, so edits may come between."""
        pages: list[Page] = []
        workspace = self._workspace
        plans = [plan for key in sorted(workspace.store.open_keys) for plan in workspace.plans_of(key)]
        seen: set[tuple[str, str]] = set()
        for plan in (*plans, *workspace.plans()):
            pending: list[tuple[str, str, Entities, tuple[str, ...]]] = [
                (root, "", {}, ()) for root in reversed(plan.roots)
            ]
            while pending:
                key, prefix, entities, chain = pending.pop()
                if (
                    (key, prefix) in seen
                    or key in chain
                    or key not in plan.files
                    or prefix.count(".") > _DEEPEST
                ):
                    continue
                seen.add((key, prefix))
                yield from self._refresh(key, prefix, entities, encoding)
                listing = self._listings[key, prefix]
                pages += listing.pages
                for address, inner in reversed(listing.links):
                    with suppress(BadAddressError):
                        pending.append(
                            (workspace.store.locate(address), inner, listing.entities, (*chain, key))
                        )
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
        try:
            data, is_whole = (b"", True) if document else read_bytes(key)
        except UnreadableError:
            data, is_whole = b"", True
        yield None
        text = document.text if document else decode(data).text if is_whole else ""
        del data
        listing.entities = dict(entities)
        yield from _Reader(listing, key, text, prefix, encoding).read()
        self._listings[key, prefix] = listing


class _Reader:
    def __init__(
        self, listing: _Listing, key: str, text: str, prefix: str, encoding: PositionEncoding
    ) -> None:
        self._listing = listing
        self._text = text
        self._positions = Positions(text, encoding)
        self._containers = [prefix]
        self._page = Page(key)
        self._rows: list[str] = []

    def read(self) -> Iterator[None]:
        text, listing, key = self._text, self._listing, self._page.key
        has_entities = listing.entities or text.find("<!ENTITY", 0, 1 << 20) >= 0
        for found in (_markup_or_entity if has_entities else _markup)(text):
            yield None
            tag, attributes, label, closed, members, entity, system, *used = found.groups()
            if tag in DEFINED_BY:
                self._definition(DEFINED_BY[tag], found, label or "")
            elif closed and len(self._containers) > 1:
                self._containers.pop()
            elif members:
                for member in _member(text, *found.span(5)):
                    if member[1]:
                        self._add(Kind.BASIC_EVENT, member, self._containers[-1], "")
            elif entity:
                listing.entities.setdefault(entity, Address(key, system, True))
            elif tag and tag.endswith("include") and (path := _path(attributes)):
                address = Address(key, _plain_text(path[2] or path[3] or ""), path[1] == "href")
                listing.links.append((address, self._containers[-1]))
            elif used and used[0] in listing.entities:
                listing.links.append((listing.entities[used[0]], self._containers[-1]))
        self._turn_page()

    def _definition(self, kind: Kind, tag: re.Match[str], label: str) -> None:
        container = self._containers[-1] if kind in _NESTED else ""
        named = _name(self._text, *tag.span(2))
        name = self._add(kind, named, container, label) if named else ""
        if kind in CONTAINERS and not tag[2].endswith("/"):
            self._containers.append(f"{container}.{name}" if container else name)

    def _add(self, kind: Kind, named: re.Match[str], container: str, label: str) -> str:
        name = _plain_text(named[1])
        if name:
            start, page = named.start(1), self._page
            page.kinds.append(kind)
            page.places.extend(self._positions.at(start) + self._positions.at(start + len(named[1].rstrip())))
            self._rows.append(f"{name}\t{container}\t{label and _plain_text(label)[:_LONGEST_LABEL]}")
            if len(self._rows) == _PAGE_SIZE:
                self._turn_page()
        return name

    def _turn_page(self) -> None:
        if self._rows:
            self._page.rows = "\n".join(self._rows)
            self._listing.pages.append(self._page)
            self._page, self._rows = Page(self._page.key), []


def _plain_text(written: str) -> str:
    if "&" in written or "<" in written:
        written = "".join(
            each if index % 2 else html.unescape(each) for index, each in enumerate(_cdata(written))
        )
    return " ".join(written.split())
