"""Builds a model's tree of units from its files, and mends just the parts whose nodes changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from mef_lsp import grammar
from mef_lsp.model import xpointer
from mef_lsp.model.declarations import Declarations
from mef_lsp.model.kinds import ANNOTATION_TAGS, DEFINED_BY, MODEL_LEVEL_TAGS, MODEL_TAGS
from mef_lsp.model.links import Files, LinkWalk, holds_mef, pointer_of
from mef_lsp.model.plain import MEF_DIALECT
from mef_lsp.model.splice import Graft, Splice
from mef_lsp.model.symbols import Scope
from mef_lsp.model.units import CONTAINER_TAGS, DEFINITION_HOLDERS, Changes, Unit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import SKIMMED, Node

# Chains of links can be far longer than Python's stack, so the steps hand their sub-steps to a loop.
Steps: TypeAlias = Iterator["Steps"]


def _run(first: Steps) -> None:
    stack = [first]
    while stack:
        if (step := next(stack[-1], None)) is None:
            stack.pop()
        else:
            stack.append(step)


def _shape(node: Node) -> tuple[object, ...]:
    """What must stay the same for a container to keep the units inside it."""
    if node.tag in grammar.LINK_TAGS:
        return (node.tag, *node.attrs.values())
    if node.parent is None:
        return (node.document,)
    return node.tag, node.get("name") if node.tag not in MODEL_TAGS else None, node.get("role")


class Assembly:
    """A model's tree of units, kept in step with its files.

    `update` goes down from the root files, through containers and links, and compares each container's nodes with
    those it had. A node that the parser took over is the same object, so it keeps its unit, and is not entered
    unless a link lies below it. A new node gets a new unit, except that a container whose tag, name and role are
    unchanged moves to its new node and keeps its children. `Declarations` is told of each unit that comes, moves or
    goes, and the `Changes` record them. References are left to `Bindings`.

    Every link is followed again by each `update`, since any of them may now lead elsewhere. `update_leaves` spares
    that while the typing is in a leaf: a file that links nothing, and is linked once and whole.
    """

    def __init__(self, files: Files, declarations: Declarations, root_scope: Scope) -> None:
        self._files = files
        self._declarations = declarations
        self._root_scope = root_scope
        self.top = Unit(Document("", "", MEF_DIALECT).root, root_scope, None, None)
        self.top.children = {}
        self.units: dict[Node, list[Unit]] = {}  # several where a file is linked into several containers
        self.general_units: defaultdict[str, dict[Unit, None]] = defaultdict(dict)  # by tag
        self.grafts: dict[Node, list[Graft]] = {}  # by the node that each copies
        self.walk = LinkWalk(files)
        self.order_changed = False  # whether the last update loaded files that stayed in another order
        self._has_loaded = False  # until then all is new, so `Changes.added` would only cost time
        self._root_routes: dict[Node, str] = {}
        self._splices: dict[tuple[Node, Unit], Splice] = {}
        # What is loaded into which scope, in order: the identity of a whole file, or of a node that a pointer picked.
        self._placed: dict[tuple[object, Scope], None] = {}
        # For each leaf: the unit of the link to it, and its index in `walk.links`.
        self._leaves: dict[str, tuple[Unit, int]] = {}

    def update_leaves(self, edited: list[str], changes: Changes) -> bool:
        """Follow edits that are all in leaves. Otherwise do nothing and return False."""
        walk = self.walk
        documents = [self._files.document(key) for key in edited if key in walk.reached]
        if not all(each is not None and self._is_leaf(each) for each in documents):
            return False
        self._changes, self.order_changed = changes, False
        for document in filter(None, documents):
            unit, index = self._leaves[document.key]
            changes.documents.add(document)
            walk.at_model_level.clear()
            walk.links[index] = walk.links[index]._replace(nodes=document.root.children)
            _run(self._fill(unit, document.root.children))
        return True

    def _is_leaf(self, document: Document) -> bool:
        key = document.key
        is_alone = (
            key in self._leaves and self.walk.reached[key] == 1 and self.walk.documents[key] is document
        )
        if not is_alone or document.links or document.refusal or not holds_mef(document):
            return False
        pointer = pointer_of(self._leaves[key][0].node)
        try:
            return not pointer or xpointer.select(document, pointer) is None
        except xpointer.PointerError:
            return False

    def update(self, routes: Sequence[str], changes: Changes) -> None:
        self._changes = changes
        self.walk = LinkWalk(self._files)
        self._old_splices, self._splices = self._splices, {}
        placed_before, self._placed = self._placed, {}
        self._root_routes = {}
        for route in routes:
            if document := self._files.document(self._files.key_at(route)):
                self._root_routes.setdefault(document.root, route)
        self._leaves = {}
        _run(self._fill(self.top, list(self._root_routes)))
        self._old_splices, self._has_loaded = {}, True
        stayed = [each for each in placed_before if each in self._placed]
        self.order_changed = stayed != [each for each in self._placed if each in placed_before]
        self.grafts = {}
        for splice in self._splices.values():
            for graft in splice.grafts:
                self.grafts.setdefault(graft.source, []).append(graft)

    def _content(self, unit: Unit) -> Sequence[Node]:
        node = unit.node
        if node.parent is None:
            self.walk.take_route(node.document, self._root_routes[node])
            if self._place(self.walk.identity(node), unit.scope):
                self.walk.enter(node.document)
                self.walk.reached[node.document.key] += 1
                return self._without_repeats(node.children)
            return ()
        if node.tag in grammar.LINK_TAGS:
            return self._linked(unit)
        return self._without_repeats(node.children) if node.tag in MODEL_TAGS else node.children

    def _linked(self, unit: Unit) -> Sequence[Node]:
        link = self.walk.follow(
            unit.node, lambda: _chain(unit), lambda file: (file, unit.scope) in self._placed
        )
        if link.is_whole and link.document is not None:
            self._place(self.walk.identity(link.document.root), unit.scope)
            if not link.document.links:
                self._leaves[link.document.key] = unit, len(self.walk.links) - 1
            return self._without_repeats(link.nodes)
        picked = [
            node
            for node in link.nodes
            if node.tag in MODEL_LEVEL_TAGS or self._place(self.walk.identity(node), unit.scope)
        ]
        return self._without_repeats(picked)

    def _place(self, what: object, scope: Scope) -> bool:
        is_new = (what, scope) not in self._placed
        self._placed[what, scope] = None
        return is_new

    def _without_repeats(self, nodes: Sequence[Node]) -> Sequence[Node]:
        """Drops the whole fault trees, event trees and model data that this walk has loaded already."""
        taken = self.walk.at_model_level
        whole = {self.walk.identity(node): node for node in nodes if node.tag in MODEL_LEVEL_TAGS}
        repeated = {whole[each] for each in taken.intersection(whole)}
        taken.update(whole)
        return [node for node in nodes if node not in repeated] if repeated else nodes

    def _spliced(self, unit: Unit, nodes: Sequence[Node], holders: set[Node]) -> Sequence[Node]:
        """Replaces each definition that holds a link by a copy with the linked content in its place."""
        opaque = {
            node
            for node in holders.intersection(nodes)
            if node.tag not in DEFINITION_HOLDERS and node.tag not in grammar.LINK_TAGS
        }
        if not opaque:
            return nodes
        found: list[Node] = []
        for node in nodes:
            if node not in opaque:
                found.append(node)
                continue
            splice = Splice(node, self.walk, lambda node=node: [*_chain(unit), node.document.key])  # type: ignore[misc]
            old = self._old_splices.get((node, unit))
            kept = self._splices[node, unit] = old if old and old.same_as(splice) else splice
            found += [kept.root, *self._without_repeats(list(dict.fromkeys(splice.lifted)))]
        return found

    def _fill(self, unit: Unit, nodes: Sequence[Node]) -> Steps:
        """Make `nodes` the content of a container or link. Yields a step for each child that must be entered."""
        children = unit.children
        assert children is not None
        holders: set[Node] = set()
        if unit is not self.top and nodes and nodes[0].source is nodes[0]:
            holders = self.walk.holders(nodes[0].document)
            if unit.is_link:  # a pointer may pick from several files
                holders = holders.union(*map(self.walk.holders, {node.document for node in nodes}))
            if holders and (spliced := self._spliced(unit, nodes, holders)) is not nodes:
                nodes = spliced
                holders = holders.union(*map(self.walk.holders, {node.document for node in nodes}))
        if unit is self.top:
            holders = set(nodes)
        elif unit.is_link:
            holders = holders.union([node for node in nodes if node.tag in MODEL_TAGS])
        due = [node for node in nodes if node not in children or node in holders]
        fresh = sum(node not in children for node in due)
        gone = children.keys() - nodes if len(children) + fresh != len(nodes) else set()
        # The root tag of a linked model is no part of the content of the model that links it.
        is_aside = (
            unit.is_link and _is_model(unit.host) and all(each.tag in MODEL_TAGS for each in (*due, *gone))
        )
        if (fresh or gone) and not is_aside:
            self._touch_content(unit)
        # Sorted, so that like containers pair up in their order.
        reusable = self._retire(
            [children.pop(node) for node in sorted(gone, key=lambda old: -old.offset)], due
        )
        unit.content_nodes = nodes
        for node in due:
            child = children.get(node)
            if child is None:
                candidates = reusable.get(_shape(node)) if reusable else None
                child = children[node] = (
                    self._move(candidates.pop(), node) if candidates else self._create(unit, node)
                )
            if child.children is None:
                continue
            if child.children or child.is_link or node.tag in MODEL_TAGS or node.document.links:
                content = self._content(child)
                # Most linked files are as they were, and link nothing themselves.
                if content is not child.content_nodes or child.is_link or node.document.links:
                    yield self._fill(child, content)
            else:
                yield self._fill_anew(child)
        for leftovers in reusable.values():
            for leftover in leftovers:
                self._destroy(leftover)

    def _fill_anew(self, top: Unit) -> Steps:
        """`_fill` for an empty container in a file without links, as are the thousands of forks at a cold start."""
        self._changes.touched.add(top)
        top.content_nodes = top.node.children
        pending = [(top, iter(top.content_nodes))]
        while pending:
            unit, nodes = pending[-1]
            assert unit.children is not None
            for node in nodes:
                child = unit.children[node] = self._create(unit, node)
                if child.children is None:
                    continue
                if child.is_link or node.tag in MODEL_TAGS:
                    yield self._fill(child, self._content(child))
                    continue
                child.content_nodes = node.children
                pending.append((child, iter(child.content_nodes)))
                break
            else:
                pending.pop()

    def _touch_content(self, unit: Unit) -> None:
        governing = unit.host if unit.is_link else unit
        if governing is not None:
            self._changes.touched.add(governing)
            # The definitions under a linked file's root may belong to the container that links it.
            link = governing.parent
            if _is_model(governing) and link is not None and link.host and not _is_model(link.host):
                self._changes.touched.add(link.host)

    def _retire(self, gone: list[Unit], due: list[Node]) -> dict[tuple[object, ...], list[Unit]]:
        """Destroy the units that are gone, but return, by shape, the containers that a new node can take over.

        This comes before any unit is created, so that an edited definition finds its old `Definition` withdrawn.
        """
        reusable: dict[tuple[object, ...], list[Unit]] = {}
        wanted = {_shape(node) for node in due} if any(unit.children is not None for unit in gone) else ()
        for unit in gone:
            if unit.children is not None and (shape := _shape(unit.node)) in wanted:
                reusable.setdefault(shape, []).append(unit)
            else:
                self._destroy(unit)
        return reusable

    def _create(self, parent: Unit, node: Node) -> Unit:
        tag = node.tag
        is_inline = node.parent is parent.node and parent.host is not None
        host = parent if is_inline and not parent.is_link else _host(parent, node)
        at_model_level = tag in MODEL_LEVEL_TAGS or (host is not None and host.node.tag in MODEL_TAGS)
        unit = Unit(node, self._root_scope if at_model_level else parent.inner, parent, host)
        if node in self.units:
            self.units[node].append(unit)
        else:
            self.units[node] = [unit]
        if self._has_loaded:
            self._changes.added.add(unit)
        if not node.flags & SKIMMED:
            self.general_units[tag][unit] = None
            if tag in CONTAINER_TAGS or unit.is_link:
                unit.children = {}
            if (unit.children is not None or node.sketch) and tag not in DEFINED_BY:
                return unit
        self._declarations.declare(unit)
        return unit

    def _move(self, unit: Unit, node: Node) -> Unit:
        self._forget(unit)
        self.units.setdefault(node, []).append(unit)
        unit.node = node
        self._declarations.move(unit)
        self._changes.touched.add(unit)
        return unit

    def _forget(self, unit: Unit) -> None:
        placed = self.units[unit.node]
        placed.remove(unit)
        if not placed:
            del self.units[unit.node]

    def _destroy(self, unit: Unit) -> None:
        pending = [unit]
        while pending:
            unit = pending.pop()
            self._forget(unit)
            if (namesakes := self.general_units.get(tag := unit.node.tag)) is not None:
                namesakes.pop(unit, None)
                if not namesakes:
                    del self.general_units[tag]
            self._changes.removed.add(unit)
            self._declarations.withdraw(unit)
            if unit.children:
                pending += unit.children.values()
                unit.children, unit.content_nodes = {}, ()


def _host(parent: Unit, node: Node) -> Unit | None:
    """The container whose grammar governs a new child of `parent`."""
    if parent.is_link:
        is_own_root = node.tag in MODEL_TAGS or (node.tag in MODEL_LEVEL_TAGS and not _is_model(parent.host))
        return None if is_own_root else parent.host
    if node.parent is not parent.node:
        return None  # lifted out of a splice
    link = parent.parent
    if (
        parent.node.tag in MODEL_TAGS
        and link is not None
        and link.host is not None
        and not _is_model(link.host)
    ):
        # The root of a linked file: its definitions join the container in which the link stands.
        stays = node.tag in ANNOTATION_TAGS or (
            grammar.may_contain("opsa-mef", node.tag)
            and not grammar.may_contain(link.host.node.tag, node.tag)
        )
        return parent if stays else link.host
    return parent


def _is_model(unit: Unit | None) -> bool:
    return unit is not None and unit.node.tag in MODEL_TAGS


def _chain(unit: Unit) -> list[str]:
    """The keys of the files through which a unit is reached, from a root file on."""
    keys: list[str] = []
    step: Unit | None = unit
    while step is not None and step.parent is not None:
        if not keys or keys[-1] != step.node.document.key:
            keys.append(step.node.document.key)
        step = step.parent
    return keys[::-1]
