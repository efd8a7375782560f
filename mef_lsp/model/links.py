"""Follows links between files: <include>, XInclude and external entities."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from enum import Enum, auto
from typing import NamedTuple, Protocol

from mef_lsp import grammar
from mef_lsp.model import xpointer
from mef_lsp.model.kinds import DEFINED_BY
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import BROKEN_TAG, ENTITY_TAG, HAS_TEXT, XFALLBACK_TAG, XINCLUDE_TAG, Node, Span

MAX_INCLUSIONS = 20_000
MAX_REPEATED_TEXT = 100 * 1024 * 1024
_MOST_NESTED_POINTERS = 200


class Address(NamedTuple):
    """Where a link points, as written."""

    base: str  # the key of the document to which `path` is relative, or a route to it
    path: str
    is_uri: bool  # so percent signs are escapes

    def from_file(self, route: str, key: str) -> Address:
        """The same link where the file `key` was reached by `route`."""
        return self._replace(base=route) if self.base == key != route else self


class Located(NamedTuple):
    """A file, and the way to it. They differ only where a symbolic link is on the way."""

    route: str  # the path by which it was reached, to which its own links are relative
    key: str


class Files(Protocol):
    generation: int  # grows whenever a file changes, comes or goes

    def edited_since(self, generation: int) -> list[str] | None:
        """The keys of the documents typed in since then, or None if anything else has happened."""

    def document(self, key: str) -> Document | None: ...

    def key_at(self, route: str) -> str: ...

    def locate(self, address: Address) -> Located | None:
        """None if the address can name no local file."""

    def respelt(self, address: Address) -> str | None:
        """The path in the letter case that the disk has, if it is written in another."""

    def linked(self, address: Address, entity_of: Document | None) -> Document | str:
        """The document at an address, or why there is none, in words that follow its name."""


class LinkFault(Enum):
    MISSING = auto()
    CYCLE = auto()
    LIMIT = auto()


class Link(NamedTuple):
    node: Node
    document: Document | None = None
    nodes: Sequence[Node] = ()  # what it brings in: top elements, picked ones, or those of its fallback
    is_whole: bool = False
    fault: LinkFault | None = None
    message: str = ""
    attribute: str = ""  # the one at fault, if not the path


def path_attribute(node: Node) -> str:
    return "href" if node.tag == XINCLUDE_TAG else "file"


def address_of(node: Node) -> Address | None:
    if node.tag == ENTITY_TAG:
        entity = node.document.entities[node.attrs["name"]]
        return Address(entity.declared_in, entity.system or "", True)
    path = node.get(path_attribute(node))
    if path and node.tag == XINCLUDE_TAG:
        for holder in (node, *node.ancestors()):
            if (base := holder.get("xml:base")) and not re.match(r"[/\\]|[A-Za-z][\w+.-]*:", path):
                path = base[: base.replace("\\", "/").rfind("/") + 1] + path
    return None if path is None else Address(node.document.key, path, node.tag == XINCLUDE_TAG)


def pointer_of(node: Node) -> str | None:
    return node.get("xpointer") if node.tag == XINCLUDE_TAG else None


def path_span(node: Node) -> Span:
    """The path in a link. For an entity, whose path stands in the DOCTYPE, the reference."""
    return node.span if node.tag == ENTITY_TAG else node.value_span(path_attribute(node))


def holds_mef(document: Document) -> bool:
    """Whether a linked file may be shown. The text of any other file must not reach a message."""
    tops = document.root.children
    if not tops:
        return not document.root.flags & HAS_TEXT
    if any(grammar.is_element(top.tag.lower()) or grammar.is_element(top.tag) for top in tops):
        return True
    return any(child.tag in DEFINED_BY or child.tag == "model-data" for child in tops[0].children)


class LinkWalk:
    """One pass over a model's links, with what it found."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self.links: list[Link] = []
        self.documents: dict[str, Document] = {}
        self.fragments: set[str] = set()  # loaded as external entities
        self.at_model_level: set[Hashable] = set()  # whole fault trees and the like, which load once
        self.reached: Counter[str] = Counter()  # how often each file was come upon, loaded or not
        # The latest route to each file. The walk is depth first, so it is the one that leads to the link at hand.
        self.routes: dict[str, str] = {}
        self.misspelt: dict[
            Node, str
        ] = {}  # links in another letter case than the disk's, each with the right path
        self._other_targets: dict[
            str, tuple[str | None, ...]
        ] = {}  # of files whose route changes what they link
        self._inclusions = 0
        self._repeated_text = 0
        self._nested_pointers = 0
        self._holders: dict[Document, set[Node]] = {}

    def take_route(self, document: Document, route: str) -> None:
        key = document.key
        self.routes[key] = route
        self._other_targets.pop(key, None)
        if route != key and (targets := self._targets(document, route)) != self._targets(document, key):
            self._other_targets[key] = targets

    def _targets(self, document: Document, route: str) -> tuple[str | None, ...]:
        addresses = filter(None, map(address_of, document.links))
        found = [self._files.locate(each.from_file(route, document.key)) for each in addresses]
        return tuple(each.key if each else None for each in found)

    def identity(self, node: Node) -> Hashable:
        """Equal for what need not be loaded twice. By another route, the links in an element may bring other files."""
        targets = self._other_targets.get(node.document.key)
        same = node.document.key if node.parent is None else node
        return (same, targets) if targets and node in self.holders(node.document) else same

    def enter(self, document: Document) -> None:
        self._inclusions += 1
        if document.key in self.documents:
            self._repeated_text += len(document.characters)
        self.documents.setdefault(document.key, document)

    def holders(self, document: Document) -> set[Node]:
        """A document's links and every element around them."""
        if document not in self._holders:
            found = self._holders[document] = set()
            for link in document.links:
                node: Node | None = link
                while node is not None and node not in found:
                    found.add(node)
                    node = node.parent
        return self._holders[document]

    def follow(
        self, node: Node, chain: Callable[[], list[str]], is_loaded: Callable[[Hashable], bool]
    ) -> Link:
        """`chain` lists the keys of the files that lead here. `is_loaded` knows files by their `identity`."""
        self.links.append(link := self._follow(node, chain, is_loaded))
        return link

    def _follow(
        self, node: Node, chain: Callable[[], list[str]], is_loaded: Callable[[Hashable], bool]
    ) -> Link:
        link = self._open(node, chain, is_loaded)
        if link.fault is LinkFault.MISSING and (fallback := node.child(XFALLBACK_TAG)) is not None:
            return Link(node, None, fallback.children)
        return Link(node) if link.fault and node.flags & BROKEN_TAG else link

    def _open(
        self, node: Node, chain: Callable[[], list[str]], is_loaded: Callable[[Hashable], bool]
    ) -> Link:
        pointer = pointer_of(node)
        address = address_of(node)
        if pointer and not (address and address.path):
            return self._pick(node, node.document, pointer, chain)
        if address is None:
            return Link(node)
        shown = f"'{excerpt(address.path, 200)}'" if address.path else "the path"
        address = address.from_file(self.routes.get(address.base, address.base), address.base)
        target = self._files.linked(address, node.document if node.tag == ENTITY_TAG else None)
        if respelt := self._files.respelt(address):
            self.misspelt[node] = respelt
        if isinstance(target, str):
            return Link(
                node, fault=LinkFault.MISSING, message=f"{shown} {self._why_missing(node, address, target)}"
            )
        self.reached[target.key] += 1
        # An entity may have a tree for each parent, but one model reads one of them.
        target = self.documents.get(target.key, target)
        if node.get("parse") == "text" or (node.parent is not None and node.parent.tag == "label"):
            return Link(node, target)
        if not target.refusal and not holds_mef(target):
            return Link(
                node, fault=LinkFault.MISSING, message=f"{shown} holds no MEF elements; link a MEF file"
            )
        if target.key in self.documents and target.key in (keys := chain()):
            ring = " → ".join(_file_name(key) for key in [*keys[keys.index(target.key) :], target.key])
            message = f"the files link each other in a ring: {ring}; remove one of these links"
            return Link(node, target, fault=LinkFault.CYCLE, message=message)
        self.take_route(target, located.route if (located := self._files.locate(address)) else target.key)
        if is_loaded(self.identity(target.root)):
            return Link(node, target)
        if self._inclusions >= MAX_INCLUSIONS or self._repeated_text > MAX_REPEATED_TEXT:
            limit = "20,000 files" if self._inclusions >= MAX_INCLUSIONS else "100 MB of files linked again"
            message = (
                f"the model passes the limit of {limit}, counting each inclusion; the rest is not loaded"
            )
            return Link(node, target, fault=LinkFault.LIMIT, message=message)
        self.enter(target)
        if node.tag == ENTITY_TAG:
            self.fragments.add(target.key)
        return self._pick(node, target, pointer, chain)

    def _why_missing(self, node: Node, address: Address, reason: str) -> str:
        if node in self.misspelt:
            return f"does not exist; letter case counts here, so write '{excerpt(self.misspelt[node], 200)}'"
        if address.base not in self.documents:
            return f"{reason} (as reached through a symbolic link, at {address.base})"
        return reason

    def _pick(
        self, node: Node, target: Document, pointer: str | None, chain: Callable[[], list[str]]
    ) -> Link:
        try:
            if pointer and target.links and target is not node.document:
                picked = self._select_through_links(target, pointer, chain())
            else:
                picked = xpointer.select(target, pointer) if pointer else None
        except xpointer.PointerError as error:
            return Link(node, target, fault=LinkFault.MISSING, message=str(error), attribute="xpointer")
        if target is node.document:
            self._inclusions += 1
            if (
                picked is None
                or self._inclusions > MAX_INCLUSIONS
                or not self.holders(target).isdisjoint(picked)
            ):
                message = "the pointer picks a part of this file that holds a link; pick a part without one"
                return Link(node, target, fault=LinkFault.CYCLE, message=message, attribute="xpointer")
        if picked is None:
            return Link(node, target, target.root.children, is_whole=True)
        if not picked and not target.refusal and not target.faults():
            message = f"the pointer picks no element in '{_file_name(target.key)}'"
            return Link(node, target, fault=LinkFault.MISSING, message=message, attribute="xpointer")
        return Link(node, target, picked)

    def _select_through_links(self, target: Document, pointer: str, chain: list[str]) -> list[Node] | None:
        """A pointer sees its file with the XIncludes and entities in it already replaced."""
        if self._nested_pointers >= _MOST_NESTED_POINTERS:
            raise xpointer.PointerError(
                f"pointers lead through more than {_MOST_NESTED_POINTERS} files in a row"
            )
        followed: list[tuple[Link, Node]] = []  # each with the element that it stands in
        parents: dict[Node, Node] = {}
        chains = {target: [*chain, target.key]}

        def children(parent: Node) -> list[Node]:
            found, pending = [], parent.children[::-1]
            while pending:
                node = pending.pop()
                if node.tag not in (XINCLUDE_TAG, ENTITY_TAG):
                    found.append(node)
                    parents[node] = parent
                    continue
                keys = chains.setdefault(node.document, chains[target])
                link = self._follow(node, keys.copy, lambda key: False)
                followed.append((link, parent))
                for each in link.nodes:
                    chains.setdefault(each.document, [*keys, each.document.key])
                pending += reversed(brought_by(link))
            return found

        self._nested_pointers += 1
        try:
            picked = xpointer.select(target, pointer, children)
        finally:
            self._nested_pointers -= 1
        # A link inside a picked element is followed again with that element. The others end here.
        taken = set(target.root.children if picked is None else picked)
        for link, parent in followed:
            holder: Node | None = parent
            while holder is not None and holder not in taken:
                holder = parents.get(holder)
            if holder is None:
                self.links.append(link._replace(nodes=(), is_whole=False))
        return picked


def brought_by(link: Link) -> Sequence[Node]:
    """What XML puts in the link's place. A model takes `/opsa-mef/*` for the whole file, root and all."""
    pointer = pointer_of(link.node)
    is_content = (
        link.is_whole and link.document and pointer and xpointer.takes_content(link.document, pointer)
    )
    return link.nodes[0].children if is_content else link.nodes


def _file_name(key: str) -> str:
    return key.replace("\\", "/").rpartition("/")[2]
