"""All the walks of a model as it stands.

Each start has two graphs. The outline tells paths apart only where that changes their course, so it stays small, and
serves to count and list them. The full graph also has every action right, for probabilities.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from functools import cached_property
from typing import NamedTuple, cast
from weakref import WeakKeyDictionary, proxy

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.values import content_of
from mef_lsp.analysis.walk.actions import Gap
from mef_lsp.analysis.walk.dependence import Dependence
from mef_lsp.analysis.walk.graph import Graph, Vertex, build
from mef_lsp.analysis.walk.instructions import follow
from mef_lsp.analysis.walk.interpreter import Interpreter
from mef_lsp.analysis.walk.paths import Path, replay
from mef_lsp.analysis.walk.places import Places
from mef_lsp.analysis.walk.starts import Start, Starts, members_of, opening_actions
from mef_lsp.base.steps import finished
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import DEFINITION_HOLDERS, Unit
from mef_lsp.syntax.tree import DOCUMENT_TAG
from mef_lsp.workspace.settings import DEFAULT_MISSION_TIME

_UNREAD_TAGS = DEFINITION_HOLDERS | {DOCUMENT_TAG, "define-gate", "define-house-event", "label", "attributes"}


class Result(NamedTuple):
    start: Start
    sequence: Definition
    count: int  # type: ignore[assignment]


class Walks:
    def __init__(self, model: Model, mission_time: float = DEFAULT_MISSION_TIME) -> None:
        self.model = model
        self.revision = model.revision
        self.mission_time = mission_time
        self._places = Places(model)
        self._starts = Starts(model)
        self._graphs: dict[tuple[Start, bool], Graph] = {}
        self._common: dict[Start, Start] = {}
        self.dependence = Dependence(model)

    # Starts

    @cached_property
    def starts(self) -> list[Start]:
        return self._starts.among(self.model.definitions(Kind.EVENT_TREE))

    def starts_of(self, definition: Definition) -> list[Start]:
        """Those that may lead to a tree or a sequence, through links too."""
        return self._starts.leading_to(definition)

    def initiators_of(self, tree: Definition) -> list[Definition]:
        return self._starts.initiators_of(tree)

    def trees_of(self, initiator: Definition) -> list[Definition]:
        return self._starts.trees_of(initiator)

    def common(self, start: Start) -> Start:
        """The same for all the initiating events of a tree that no test tells apart."""
        if start not in self._common:
            is_special = start.initiator is not None and self._starts.is_tested(start.initiator)
            self._common[start] = start if is_special else Start(None, start.tree)
        return self._common[start]

    # Graphs

    def outline(self, start: Start) -> Graph:
        """Do not read its actions: `paths` has them."""
        return finished(self.outline_steps(start))

    def outline_steps(self, start: Start) -> Generator[None, None, Graph]:
        general = yield from self._built(Start(None, start.tree), only_steering=True)
        return (yield from self._built(start, only_steering=True)) if general.has_conditions else general

    def graph(self, start: Start) -> Graph:
        return finished(self.graph_steps(start))

    def graph_steps(self, start: Start) -> Generator[None, None, Graph]:
        graph = yield from self._built(start, only_steering=False)
        root = Vertex(None, 0, opening_actions(start.initiator))
        root.successors = graph.root.successors
        return Graph([*graph.vertices[:-1], root]) if root.actions else graph

    def _built(self, start: Start, *, only_steering: bool) -> Generator[None, None, Graph]:
        key = self.common(start), only_steering
        if key not in self._graphs:
            graph = yield from build(self._interpreter(key[0]), start.tree, only_steering=only_steering)
            self._graphs.setdefault(key, graph)
        return self._graphs[key]

    def _interpreter(self, start: Start) -> Interpreter:
        return Interpreter(self._places, self.mission_time, start.initiator)

    # Paths and results

    def paths(self, start: Start, routes: Iterator[list[Vertex]]) -> Iterator[Path]:
        """What is collected along some routes of the start's outline."""
        return replay(self._interpreter(start), routes)

    def path_count(self, sequence: Definition) -> int:
        """A tree's paths count once, however many initiating events share it."""
        most: dict[Definition, int] = {}
        for start in self.starts_of(sequence):
            most[start.tree] = max(most.get(start.tree, 0), self.outline(start).count(sequence.node))
        return sum(most.values())

    def results(self) -> list[Result]:
        return [result for start in self.starts for result in self.results_from(start)]

    def results_from(self, start: Start) -> list[Result]:
        """The sequences in which its paths end, in the order of their definitions."""
        outline = self.outline(start)
        ends = sorted(outline.ends, key=Definition.order)
        return [Result(start, each, outline.paths_into(outline.ends[each])) for each in ends]

    def results_of(self, consequence: Definition) -> tuple[list[Result], list[Gap]]:
        """What a consequence or a group of them is the OR of. A sequence that is never reached has a count of 0."""
        members, gaps = members_of(self.model, consequence)
        results: list[Result] = []
        for member in members:
            parts = content_of(member.node)
            if damage_of(member.node) or sorted(node.tag for node in parts) != [
                "initiating-event",
                "sequence",
            ]:
                reason = f"consequence '{member.name}' needs one initiating event and one sequence"
                gaps.append(Gap(reason, member.node))
                continue
            parts.sort(key=lambda node: node.tag)
            initiator, sequence = (follow(self.model, node, self.model.scope) for node in parts)
            if isinstance(initiator, Gap) or isinstance(sequence, Gap):
                gaps += [each for each in (initiator, sequence) if isinstance(each, Gap)]
                continue
            starts = [Start(initiator, tree) for tree in self.trees_of(initiator)]
            if not starts:
                gaps.append(Gap(f"initiating event '{initiator.name}' starts no event tree", member.node))
            results += [Result(start, sequence, self.outline(start).count(sequence.node)) for start in starts]
        return list(dict.fromkeys(results)), gaps


_latest: WeakKeyDictionary[Model, Walks] = WeakKeyDictionary()


def walks_of(model: Model, mission_time: float = DEFAULT_MISSION_TIME) -> Walks:
    """Shared until an edit touches something that a walk may read. It does not keep the model alive."""
    walks = _latest.get(model)
    if walks is not None and walks.revision != model.revision:
        changes = model.changes_for(walks)
        if changes and all(map(_is_beside_walks, changes.touched | changes.removed)):
            walks.revision, walks.dependence = model.revision, Dependence(walks.model)
    if walks is None or (walks.revision, walks.mission_time) != (model.revision, mission_time):
        walks = _latest[model] = Walks(cast(Model, proxy(model)), mission_time)
        model.changes_for(walks)
    return walks


def _is_beside_walks(unit: Unit) -> bool:
    """If a name that a walk uses comes or goes with it, the unit that uses the name is touched too."""
    return not unit.scope.is_event_tree and (unit.is_plain or unit.node.tag in _UNREAD_TAGS)
