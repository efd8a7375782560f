"""Units: the pieces in which a model is indexed, checked and invalidated."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from mef_lsp import grammar
from mef_lsp.base.tuples import quickly
from mef_lsp.model import plain
from mef_lsp.model.kinds import ANNOTATION_TAGS, MODEL_TAGS, Kinds
from mef_lsp.model.references import REFERRING_TAGS, Reference, reference_of
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import SKIMMED, Node

# Links that stand directly in these bring in whole definitions. Elsewhere they are spliced into a copy.
DEFINITION_HOLDERS = MODEL_TAGS | {"define-fault-tree", "define-component", "model-data"}
# These have a unit for their own tag and one for each child. Any other element is one unit with all it holds.
CONTAINER_TAGS = DEFINITION_HOLDERS | {"define-event-tree", "define-branch", "initial-state", "fork", "path"}
_LINK_TAGS = grammar.LINK_TAGS


class Mention(NamedTuple):
    """Where the name in a reference is written."""

    anchor: Node  # the referring element, or a definition around it: see `anchored_element`
    start: int  # counted from the anchor's start
    end: int
    tag: str
    name: str
    kinds: Kinds


def anchored_element(anchor: Node, offset: int) -> Node:
    """The very element that is meant by an anchor and an offset in the file. It may cost a parse."""
    return anchor.descendant_at(offset) if anchor.flags & SKIMMED else anchor


class Unit:
    """An element in one place in one model. A file linked into two containers gives each node two units."""

    __slots__ = (
        "_nodes",
        "_offsets",
        "children",
        "content_nodes",
        "definitions",
        "host",
        "initials",
        "inner",
        "is_link",
        "is_xfta",
        "names",
        "node",
        "parent",
        "scope",
        "targets",
    )

    def __init__(self, node: Node, scope: Scope, parent: Unit | None, host: Unit | None) -> None:
        self.node = node
        self.scope = scope  # where its definitions go, and where its references are looked up
        self.parent = parent  # the container or link that brought it in
        self.host = host  # the container whose grammar governs it; None if it counts as a file's root
        self.is_xfta: bool = node.tag == "open-psa" or (parent is not None and parent.is_xfta)
        # A link, or the entry through which a root file joins the model.
        self.is_link = node.tag in _LINK_TAGS or node.parent is None
        self._nodes: list[Node] | None = None
        self._offsets: tuple[int, ...] = ()
        self.inner = scope  # the scope of its children
        self.children: dict[Node, Unit] | None = None  # only for a container or a link
        self.content_nodes: Sequence[Node] = ()  # the keys of `children`, in order
        self.definitions: tuple[Definition, ...] = ()
        self.names: Sequence[str] = ()  # one for each of references()
        self.initials = ""  # of a plain gate: the first letter of each reference's tag
        self.targets: Sequence[Definition | None] = ()  # one for each of references(); None on a fault

    def __repr__(self) -> str:
        return f"Unit({self.node!r} in {self.scope.path!r})"

    @property
    def is_plain(self) -> bool:
        """See model/plain.py. Reading a plain node's children costs a parse, so avoid it in bulk."""
        return bool(self.node.flags & SKIMMED)

    def nodes(self) -> Sequence[Node]:
        """The elements that belong to this unit, in order. A container has only its own, as its children are units
        too. Leaves out what labels, attributes and foreign elements hold."""
        if self._nodes is not None:
            return self._nodes
        if self.children is not None or not self.node.children:
            return () if self.is_link else (self.node,)
        found, stack = [], [self.node]
        while stack:
            found.append(node := stack.pop())
            if (children := node.children) and node.tag not in ANNOTATION_TAGS and ":" not in node.tag:
                stack += children[::-1]
        self._nodes = found
        return found

    def references(self) -> list[Reference]:
        found = []
        for node in self.nodes():
            if node.tag in REFERRING_TAGS and (reference := reference_of(node)):
                found.append(reference)
        return found if found and grammar.is_element(self.node.tag) else []

    def has_repeats(self) -> bool:
        """Whether two of its references mean the same. Undefined names count by their spelling."""
        if len(set(self.targets)) == len(self.targets):
            return False
        meant = {target or name for target, name in zip(self.targets, self.names, strict=True)}
        return len(meant) < len(self.targets)

    def argument_offsets(self) -> tuple[int, ...]:
        """Of a plain gate that is bound: where each of `names` stands, counted from the gate's start."""
        if not self._offsets:
            self._offsets = plain.argument_offsets(self.node, len(self.names))
        return self._offsets

    def plain_mention(self, index: int) -> Mention:
        start, name, initial = self.argument_offsets()[index], self.names[index], self.initials[index]
        tag, kinds = plain.TAG_BY_INITIAL[initial], plain.WANTED_BY_INITIAL[initial]
        return quickly(Mention, (self.node, start, start + len(name), tag, name, kinds))

    def mentions(self, indexes: Iterable[int]) -> Iterator[Mention]:
        """Where some of the references stand. Fast enough for all the units of a model, as `references` is not."""
        if self.is_plain:
            yield from map(self.plain_mention, indexes)
            return
        for node, attribute, name, kinds in map(self.references().__getitem__, indexes):
            _, start, end = node.value_span(attribute)
            base = node.start
            yield Mention(node, start - base, end - base, node.tag, name, kinds)

    def content(self) -> Sequence[Node]:
        """The children that this container's grammar governs, with links replaced by what they bring."""
        if self.children is None:
            return self.node.children
        if not self.node.document.links and self.node.tag not in MODEL_TAGS:
            return self.content_nodes
        found = []
        stack = [self.children[node] for node in reversed(self.content_nodes)]
        while stack:
            unit = stack.pop()
            is_joined = unit.node.tag in MODEL_TAGS and unit.host is None and self.node.tag not in MODEL_TAGS
            if unit.children is not None and (unit.is_link or is_joined):
                stack += [unit.children[node] for node in reversed(unit.content_nodes)]
            elif unit.host is self:
                found.append(unit.node)
        return found

    def order(self) -> list[int]:
        """A key that sorts units as the text has them, with its links followed."""
        key = []
        unit = self
        while (parent := unit.parent) is not None:
            is_inline = unit.node.parent is parent.node and unit.node.source is unit.node
            if is_inline and parent.content_nodes is parent.node.children:
                key.append(unit.node.offset)
            else:
                key.append(parent.content_nodes.index(unit.node))
            unit = parent
        return key[::-1]


class Changes:
    """What happened to a model since someone last looked."""

    __slots__ = (
        "_general",
        "added",
        "documents",
        "is_relinked",
        "leaves_only",
        "names",
        "removed",
        "touched",
        "usage",
    )

    def __init__(self) -> None:
        self.added: set[Unit] = set()
        # The added ones, and those whose own tag or list of children changed, whose references were looked up
        # again, or that use a parameter which did, however indirectly.
        self.touched: set[Unit] = set()
        # Of the touched: plain gates in which nothing changed but which basic or house events the names reach.
        self.leaves_only: set[Unit] = set()
        self.removed: set[Unit] = set()  # their nodes must not be read, apart from `tag` and `attrs`
        self.names: set[str] = set()  # under which a definition came, went or may have changed rank
        self.usage: set[Definition] = set()  # came, went, or may have had `uses` change to or from 0
        self.documents: set[Document] = set()  # that joined the model, or whose text changed
        self._general: dict[str, list[Unit]] | None = None
        self.is_relinked = False  # if False, every link is the same node and leads to the same file

    def __bool__(self) -> bool:
        return bool(self.touched or self.removed or self.names or self.usage)

    def touched_general(self, tags: Container[str] | None = None) -> list[Unit]:
        """The touched units that are among `Model.general_units`. For a reader, once nothing more is added."""
        if self._general is None:
            self._general = {}
            for unit in self.touched:
                if not unit.node.flags & SKIMMED:
                    self._general.setdefault(unit.node.tag, []).append(unit)
        return [unit for tag, units in self._general.items() if tags is None or tag in tags for unit in units]

    def is_only_rebound(self, unit: Unit) -> bool:
        """Whether a touched unit has the text that it had."""
        return unit.children is None and unit not in self.added

    def include(self, later: Changes) -> None:
        self.leaves_only = (self.leaves_only - later.touched - later.removed) | (
            later.leaves_only - self.touched
        )
        self.removed |= later.removed - self.added
        self.added = (self.added - later.removed) | later.added
        self.touched = (self.touched - later.removed) | later.touched
        self._general = None
        self.names |= later.names
        self.usage |= later.usage
        self.documents |= later.documents
        self.is_relinked |= later.is_relinked
