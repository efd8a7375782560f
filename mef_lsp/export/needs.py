"""The definitions and paths that some results need, in the model as it is written."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.analysis.probability.phases import substitutions_of
from mef_lsp.analysis.walk import Graph, Vertex, Walks
from mef_lsp.analysis.walk.starts import members_of
from mef_lsp.base.graphs import reachable
from mef_lsp.base.steps import BATCH, Steps
from mef_lsp.export.selection import Selection
from mef_lsp.model.kinds import CONSEQUENCES, DEFINED_BY, Kind
from mef_lsp.model.references import reference_of
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node


class Needs:
    def __init__(self, walks: Walks) -> None:
        self._walks, self._model = walks, walks.model
        self.definitions: set[Definition] = set()
        self.tested: set[Definition] = set()  # initiating events that conditions name
        self.substitutions: list[Unit] = []
        self._paths: set[Node] = set()  # those that lead to a wanted sequence; empty if all are kept
        self._pending: list[Definition] = []
        self._tests: list[tuple[Definition, ...]] = []  # of functional events, each with its candidates

    @classmethod
    def of(cls, walks: Walks, selection: Selection) -> Steps[Needs]:
        needs, model = cls(walks), walks.model
        needs._choose_paths(selection)
        needs._pending += [*selection.subjects, *model.definitions(Kind.ALIGNMENT)]
        for start, ends in selection.ends.items():
            needs._pending += [*filter(None, start), *ends]
        yield from needs._close()
        for each in sorted(substitutions_of(model), key=lambda each: not each.is_constraint):
            if each.is_constraint or not needs.definitions.isdisjoint(each.unit.targets):
                needs.substitutions.append(each.unit)
                needs._follow(each.unit.node, each.unit.scope)
                yield from needs._close()
        return needs

    def keeps(self, node: Node) -> bool:
        """False for a path that leads elsewhere, and for a group's member that is not needed."""
        parent = node.parent
        if node.tag == "path" and parent is not None:
            return node in self._paths or self._paths.isdisjoint(parent.children)
        if parent is not None and parent.tag == "define-initiating-event-group" and reference_of(node):
            return self._model.target(node, self._model.scope) in self.definitions
        return True

    def _choose_paths(self, selection: Selection) -> None:
        """Leaving paths out must not leave another sequence with just some of its own."""
        graphs = {start: self._walks.routing(start) for start in selection.ends}
        starts_another = any(
            each and each.kind in CONSEQUENCES
            for start in graphs
            for each in (start.initiator.unit.targets if start.initiator else ())
        )
        # A phase can decide a condition otherwise, and so take other paths.
        if starts_another or self._model.all_of(Kind.ALIGNMENT):
            return
        wanted = {start: _leading(graphs[start], ends) for start, ends in selection.ends.items()}
        self._paths = {each.place.node for own in wanted.values() for each in own if each.place}
        for start, graph in graphs.items():
            kept = set(reachable([graph.root], self._kept_after))
            ends = frozenset(each.end for each in kept if each.end)
            if not _leading(graph, ends, with_links=False) <= kept or not wanted[start] <= kept:
                self._paths = set()
                return

    def _kept_after(self, vertex: Vertex) -> list[Vertex]:
        return [each for each in vertex.successors if not each.place or self.keeps(each.place.node)]

    def _close(self) -> Steps[None]:
        while self._pending or self._tests:
            if not self._pending:
                candidates = self._tests.pop()
                self._pending += candidates[:1] if self.definitions.isdisjoint(candidates) else ()
            elif (definition := self._pending.pop()) not in self.definitions:
                self.definitions.add(definition)
                self._pending += self._companions(definition)
                self._follow(definition.node, definition.inner or definition.unit.scope)
                if len(self.definitions) % BATCH == 0:
                    yield

    def _companions(self, definition: Definition) -> Iterator[Definition]:
        """What must stand with it, though it names none of them."""
        model = self._model
        if definition.is_ccf_member or definition.kind is Kind.CCF_GROUP:
            yield from definition.unit.definitions
        elif definition.scope.is_event_tree and definition.scope.definition:
            yield definition.scope.definition
        elif definition.kind is Kind.EVENT_TREE and definition.inner:
            yield from definition.inner.definitions(frozenset({Kind.FUNCTIONAL_EVENT}))
        elif definition.kind is Kind.INITIATING_EVENT:
            groups = model.definitions(Kind.INITIATING_EVENT_GROUP)
            yield from (each for each in groups if definition in members_of(model, each)[0])

    def _follow(self, root: Node, scope: Scope) -> None:
        is_group = root.tag == "define-initiating-event-group"
        stack = [root]
        while stack:
            node = stack.pop()
            found = self._model.resolve_node(node, scope) if node.attrs else None
            if found and found.target and node.tag == "test-initiating-event":
                self.tested.add(found.target)
            elif found and found.target and node.tag == "test-functional-event":
                self._tests.append(found.candidates or (found.target,))
            elif found and found.target:
                self._pending.append(found.target)
            if not is_group:
                stack += [each for each in node.children if each.tag not in DEFINED_BY and self.keeps(each)]


def _leading(graph: Graph, ends: frozenset[Definition], *, with_links: bool = True) -> set[Vertex]:
    """The vertices on the way to some sequences. With links, also all that follows one which links on."""
    targets = [each for end in ends for each in graph.ends_for(end)]
    return graph.leading_to(list(reachable(targets, lambda each: each.successors)) if with_links else targets)
