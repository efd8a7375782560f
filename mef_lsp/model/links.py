"""Follows links between files: <include>, XInclude and external entities."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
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

    base: str  # the key of the document to which `path` is relative
    path: str
    is_uri: bool  # so percent signs are escapes


class Files(Protocol):
    generation: int  # grows whenever a file changes, comes or goes

    def edited_since(self, generation: int) -> list[str] | None:
        """The keys of the documents typed in since then, or None if anything else has happened."""

    def document(self, key: str) -> Document | None: ...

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
        self.at_model_level: set[Node] = set()  # whole fault trees and the like, which load once
        self.reached: Counter[str] = Counter()  # how often each file was come upon, loaded or not
        self._inclusions = 0
        self._repeated_text = 0
        self._nested_pointers = 0
        self._holders: dict[Document, set[Node]] = {}

    def enter(self, document: Document) -> None:
        self._inclusions += 1
        if document.key in self.documents:
            self._repeated_text += len(document.text)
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

    def follow(self, node: Node, chain: Callable[[], list[str]], is_loaded: Callable[[str], bool]) -> Link:
        """`chain` lists the keys of the files that lead here. `is_loaded` tells a file already in this place."""
        self.links.append(link := self._follow(node, chain, is_loaded))
        return link

    def _follow(self, node: Node, chain: Callable[[], list[str]], is_loaded: Callable[[str], bool]) -> Link:
        link = self._open(node, chain, is_loaded)
        if link.fault is LinkFault.MISSING and (fallback := node.child(XFALLBACK_TAG)) is not None:
            return Link(node, None, fallback.children)
        return Link(node) if link.fault and node.flags & BROKEN_TAG else link

    def _open(self, node: Node, chain: Callable[[], list[str]], is_loaded: Callable[[str], bool]) -> Link:
        pointer = pointer_of(node)
        address = address_of(node)
        if pointer and not (address and address.path):
            return self._pick(node, node.document, pointer, chain)
        if address is None:
            return Link(node)
        shown = f"'{excerpt(address.path, 200)}'" if address.path else "the path"
        target = self._files.linked(address, node.document if node.tag == ENTITY_TAG else None)
        if isinstance(target, str):
            return Link(node, fault=LinkFault.MISSING, message=f"{shown} {target}")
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
        if is_loaded(target.key):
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
