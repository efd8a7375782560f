"""The element tree. Offsets count from the parent, so that an edit moves few nodes."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from mef_lsp.syntax.tags import XML_SPACE, Attribute, match_name, scan_start_tag

if TYPE_CHECKING:
    from mef_lsp.syntax.document import Document

# Node.flags
BROKEN_TAG = 1  # the start tag is malformed or unfinished
UNCLOSED = 2  # the end tag is missing, misspelt or unfinished
BROKEN_CONTENT = 4  # a syntax fault stands directly between its tags
HAS_TEXT = 8  # something other than white space stands directly between its tags
FROM_ENTITY = 16  # written in an internal entity: its place is that of the entity reference
SKIMMED = 32  # matched whole by Dialect.skim, so its children are parsed on first use
SKIMMED_LOOSELY = 64  # beside SKIMMED, for the dialect to tell two of its patterns apart
BROKEN = BROKEN_TAG | UNCLOSED | BROKEN_CONTENT

DOCUMENT_TAG = "#document"
XINCLUDE_TAG = "xi:include"
XFALLBACK_TAG = "xi:fallback"
ENTITY_TAG = "#entity"

offset_of = attrgetter("offset")

# tag, attributes, length of the start tag, end of the element, flags
Skimmed = tuple[str, dict[str, str], int, int, int]
# The tag and the `name` of each element inside another, in order.
Sketch = tuple[tuple[str, str], ...]


class Dialect(NamedTuple):
    """What the parser may be told about a vocabulary. None of it changes what is well formed."""

    # Guides recovery: an unclosed element ends before the first child that it cannot hold.
    may_contain: Callable[[str, str], bool] = lambda parent, child: True
    # Elements that are expected to hold text.
    text_tags: frozenset[str] = frozenset()
    # Elements to list in Document.links, beside XInclude's and references to external entities.
    link_tags: frozenset[str] = frozenset()
    # Within `skim_parents`, `skim` may match a whole well-formed element, to be parsed only when needed.
    # It must match no link, prefix or declared entity, and no text outside `text_tags`.
    skim_parents: frozenset[str] = frozenset()
    skim: Callable[[str, int], Skimmed | None] = lambda text, start: None
    # By tag: from the end of its start tag, each may match the rest of an element, under the same rules as `skim`.
    sketchers: Mapping[str, Callable[[str, int], tuple[Sketch, int] | None]] = {}


class Span(NamedTuple):
    """A stretch of a document's current text, in characters."""

    document: Document
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.document.characters[self.start : self.end]


class Node:
    """An element, the document itself, or a reference to an external entity.

    A node that an edit does not touch stays the same object, so identity tells what changed.
    XInclude's elements have the tags above whatever prefix the file gives them.
    """

    __slots__ = (
        "attrs",
        "children",
        "document",
        "flags",
        "head",
        "length",
        "offset",
        "parent",
        "tag",
        "tail",
    )
    sketch: Sketch | None = None  # if it has one, reading `children` may cost a parse

    def __init__(
        self, document: Document, parent: Node | None, tag: str, attrs: dict[str, str], offset: int, head: int
    ) -> None:
        self.document = document
        self.parent = parent
        self.tag = tag
        self.attrs = attrs  # entities expanded, not trimmed; shared by like tags, so never changed
        self.offset = offset
        self.head = head  # length of the start tag
        self.tail = 0  # length of the end tag; 0 if there is none
        self.length = head
        self.flags = 0
        self.children: list[Node] = []  # the child elements in order, without comments and text

    def __repr__(self) -> str:
        return f"<{self.tag} {self.attrs}>"

    @property
    def coarse_children(self) -> Sequence[Node]:
        """For a walk over a whole file: as `children`, but a skimmed element is a leaf, so nothing is parsed."""
        return () if self.flags & SKIMMED else self.children

    @property
    def source(self) -> Node:
        """The node in its own file's tree. Differs from `self` only where a link was spliced in."""
        return self

    @property
    def start(self) -> int:
        total = 0
        node: Node | None = self
        while node is not None:
            total += node.offset
            node = node.parent
        return total

    @property
    def end(self) -> int:
        return self.start + self.length

    @property
    def span(self) -> Span:
        start = self.start
        return Span(self.document, start, start + self.length)

    @property
    def tag_span(self) -> Span:
        """The name in the start tag."""
        if self.flags & FROM_ENTITY or self.tag.startswith("#"):
            return self.span
        start = self.start
        name = match_name(self.document.characters[start : start + self.head], 1)
        name_end = name.end() if name else 1
        return Span(self.document, start + 1, start + name_end)

    @property
    def end_tag_span(self) -> Span | None:
        """The name in the end tag."""
        if not self.tail or self.flags & FROM_ENTITY:
            return None
        end = self.end
        start = end - self.tail + 2
        return Span(
            self.document, start, start + len(self.document.characters[start:end].rstrip(XML_SPACE + ">"))
        )

    @property
    def is_broken(self) -> bool:
        """Whether a syntax fault lies in this element's own tags or directly between them."""
        return bool(self.flags & BROKEN)

    @property
    def text(self) -> str:
        """The character data directly inside, with entities and CDATA expanded."""
        return self.document.character_data(self.source)

    def get(self, attribute: str) -> str | None:
        """An attribute's value without outer white space."""
        value = self.attrs.get(attribute)
        return None if value is None else value.strip(XML_SPACE)

    def attributes(self) -> list[Attribute]:
        """The attributes as written, with absolute offsets. Scans the tag again."""
        if self.flags & FROM_ENTITY or self.tag.startswith("#"):
            return []
        return scan_start_tag(self.document.text, self.start).attributes

    def attribute(self, name: str) -> Attribute | None:
        return next((found for found in self.attributes() if found.name == name), None)

    def value_span(self, attribute: str) -> Span:
        """The value without quotes and outer white space, or the tag's name if there is no such value."""
        value = self.attrs.get(attribute)
        if value and not self.flags & (BROKEN_TAG | FROM_ENTITY) and value == value.strip():
            # The usual tag, without a scan. The count makes sure that this is not inside another value.
            tag_start = self.start
            tag = self.document.characters[tag_start : tag_start + self.head]
            for quote, other in ("\"'", "'\""):
                if other not in tag and (found_at := tag.find(f" {attribute}={quote}{value}{quote}")) >= 0:
                    start = tag_start + found_at + len(attribute) + 3
                    if tag.count(quote, 0, found_at) % 2 == 0:
                        return Span(self.document, start, start + len(value))
        found = self.attribute(attribute)
        if found is None:
            return self.tag_span
        raw = self.document.text[found.value_start : found.value_end]
        trimmed = raw.strip(XML_SPACE)
        if not trimmed:
            return Span(self.document, found.value_start, found.value_end)
        start = found.value_start + raw.index(trimmed[0])
        return Span(self.document, start, start + len(trimmed))

    def child(self, tag: str) -> Node | None:
        for child in self.children:
            if child.tag == tag:
                return child
        return None

    def ancestors(self) -> Iterator[Node]:
        node = self.parent
        while node is not None:
            yield node
            node = node.parent

    def walk(self) -> Iterator[Node]:
        """This node and all below it, in document order."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def descendant_at(self, offset: int) -> Node:
        """The innermost node whose text holds the character at an absolute offset."""
        node = self
        offset -= self.start
        while children := node.children:
            index = bisect_right(children, offset, key=offset_of) - 1
            if index < 0 or offset >= children[index].offset + children[index].length:
                break
            node = children[index]
            offset -= node.offset
        return node


class _LazyNode(Node):
    """Its children are parsed on first use."""

    __slots__ = ("_children",)
    _children: list[Node] | None

    @property
    def children(self) -> list[Node]:
        return self.document.parse_skimmed(self) if self._children is None else self._children

    @children.setter
    def children(self, nodes: list[Node]) -> None:
        self._children = nodes


class SkimmedNode(_LazyNode):
    __slots__ = ()

    def __init__(self, document: Document, parent: Node, offset: int, start: int, skimmed: Skimmed) -> None:
        self.document, self.parent, self.offset, self._children = document, parent, offset, None
        self.tag, self.attrs, self.head, end, self.flags = skimmed
        self.length = end - start
        self.tail = len(self.tag) + 3 if self.length > self.head else 0


class SketchedNode(_LazyNode):
    __slots__ = ("sketch",)

    def __init__(
        self,
        parent: Node,
        tag: str,
        attrs: dict[str, str],
        offset: int,
        head: int,
        length: int,
        sketch: Sketch,
    ) -> None:
        self.document, self.parent, self.offset, self._children = parent.document, parent, offset, None
        self.tag, self.attrs, self.sketch = tag, attrs, sketch
        self.head, self.length, self.tail, self.flags = head, length, len(tag) + 3, 0
