"""All the walks of a model as it stands.

Each start has two graphs. Its routing tells paths apart only where they take another course, so it stays small and
serves to count and list them. Its full graph also has every action right, for probabilities.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from functools import cached_property
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.values import DEFAULT_SETTINGS, content_of
from mef_lsp.analysis.walk.actions import Gap
from mef_lsp.analysis.walk.dependence import Dependence
from mef_lsp.analysis.walk.graph import Graph, Vertex, build
from mef_lsp.analysis.walk.interpreter import Interpreter
from mef_lsp.analysis.walk.paths import Path, replay
from mef_lsp.analysis.walk.places import Places
from mef_lsp.analysis.walk.starts import Start, Starts, followed, members_of, opening_actions
from mef_lsp.base.steps import Steps, finished
from mef_lsp.model.kinds import ANNOTATION_TAGS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import DEFINITION_HOLDERS, Changes, Unit
from mef_lsp.syntax.tree import DOCUMENT_TAG, Node
from mef_lsp.workspace.settings import Settings

_UNREAD_TAGS = DEFINITION_HOLDERS | ANNOTATION_TAGS | {DOCUMENT_TAG, "define-gate", "define-house-event"}


class Arrival(NamedTuple):
    """The paths from a start to a sequence."""

    start: Start
    sequence: Definition
    count: int  # type: ignore[assignment]


class Member(NamedTuple):
    """What a consequence names."""

    start: Start
    sequence: Definition


class Walks:
    def __init__(
        self, model: Model, mission_time: float, profile: str, phase: tuple[Definition, Node] | None = None
    ) -> None:
        """A `phase` is an alignment with one of its <define-phase> elements."""
        self.model = model
        self.settings = Settings(profile=profile, mission_time=mission_time)
        self._places = Places(model)
        self._phase = self._places.of_phase(*phase) if phase else None
        self._interpreters: dict[Definition | None, Interpreter] = {}
        self._opened: dict[Start, Graph] = {}  # the full graphs, with what their initiating events collect
        self._members: dict[Definition, tuple[list[Member], list[Gap]]] = {}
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

    def groups_of(self, initiator: Definition) -> list[Definition]:
        return self._starts.groups_of(initiator)

    def common(self, start: Start) -> Start:
        """The start whose graph serves for this one: a tree's initiating events share one unless a test names them."""
        if start not in self._common:
            is_special = start.initiator is not None and self._starts.is_tested(start.initiator)
            self._common[start] = start if is_special else Start(None, start.tree)
        return self._common[start]

    # Graphs

    def routing(self, start: Start) -> Graph:
        """Its vertices lack their actions: `paths` has them."""
        return finished(self.routing_steps(start))

    def routing_steps(self, start: Start) -> Generator[None, None, Graph]:
        general = yield from self._built(Start(None, start.tree), only_steering=True)
        return (yield from self._built(start, only_steering=True)) if general.has_conditions else general

    def graph(self, start: Start) -> Graph:
        return finished(self.graph_steps(start))

    def graph_steps(self, start: Start) -> Generator[None, None, Graph]:
        if start not in self._opened:
            graph = yield from self._built(start, only_steering=False)
            root = Vertex(None, 0, opening_actions(start.initiator))
            root.successors = graph.root.successors
            self._opened.setdefault(start, Graph([*graph.vertices[:-1], root]) if root.actions else graph)
        return self._opened[start]

    def _built(self, start: Start, *, only_steering: bool) -> Generator[None, None, Graph]:
        key = self.common(start), only_steering
        if key not in self._graphs:
            graph = yield from build(
                self.interpreter(key[0].initiator), start.tree, only_steering=only_steering
            )
            self._graphs.setdefault(key, graph)
        return self._graphs[key]

    def interpreter(self, initiator: Definition | None) -> Interpreter:
        if initiator not in self._interpreters:
            self._interpreters[initiator] = Interpreter(self._places, self.settings, initiator, self._phase)
        return self._interpreters[initiator]

    # Paths and arrivals

    def paths(self, start: Start, routes: Iterator[list[Vertex]]) -> Iterator[Path]:
        """What is collected along some routes of the start's routing."""
        return replay(self.interpreter(start.initiator), routes)

    def path_count(self, sequence: Definition) -> int:
        """A tree's paths count once, however many initiating events share it."""
        most: dict[Definition, int] = {}
        for start in self.starts_of(sequence):
            most[start.tree] = max(most.get(start.tree, 0), self.routing(start).count(sequence.node))
        return sum(most.values())

    def arrivals(self) -> list[Arrival]:
        return [each for start in self.starts for each in self.arrivals_from(start)]

    def arrivals_from(self, start: Start) -> list[Arrival]:
        """The sequences in which its paths end, in the order of their definitions."""
        routing = self.routing(start)
        ends = sorted(routing.ends, key=Definition.order)
        return [Arrival(start, each, routing.paths_into(routing.ends[each])) for each in ends]

    def members(self, consequence: Definition) -> tuple[list[Member], list[Gap]]:
        return finished(self.member_steps(consequence))

    def member_steps(self, consequence: Definition) -> Steps[tuple[list[Member], list[Gap]]]:
        """The sequences of a consequence or a group of them, whether or not a path reaches them."""
        if consequence not in self._members:
            consequences, gaps = members_of(self.model, consequence)
            members: dict[Member, None] = {}
            for each in consequences:
                for found in self._ends_of(each):
                    if isinstance(found, Gap):
                        gaps.append(found)
                    else:
                        members[found] = None
                yield
            self._members[consequence] = list(members), gaps
        return self._members[consequence]

    def _ends_of(self, consequence: Definition) -> list[Member | Gap]:
        node = consequence.node
        parts = content_of(node)
        if damage_of(node) or sorted(each.tag for each in parts) != ["initiating-event", "sequence"]:
            return [
                Gap(f"consequence '{consequence.name}' needs one initiating event and one sequence", node)
            ]
        named = dict(zip((each.tag for each in parts), followed(self.model, consequence, parts), strict=True))
        initiator, sequence = named["initiating-event"], named["sequence"]
        if isinstance(initiator, Gap) or isinstance(sequence, Gap):
            return [each for each in (initiator, sequence) if isinstance(each, Gap)]
        if not (trees := self.trees_of(initiator)):
            return [Gap(f"initiating event '{initiator.name}' starts no event tree", node)]
        return [Member(Start(initiator, tree), sequence) for tree in trees]


def walks_of(model: Model, settings: Settings = DEFAULT_SETTINGS) -> Walks:
    """Shared until an edit touches something that a walk may read."""
    return model.derived(Walks, settings.mission_time, settings.profile, catch_up=_outlasts)


def _outlasts(walks: Walks, changes: Changes) -> bool:
    walks.dependence = Dependence(walks.model)
    return bool(changes) and all(map(_is_unread, changes.touched | changes.removed))


def _is_unread(unit: Unit) -> bool:
    """Whether no walk reads it. When a name comes or goes, the units that use it count as touched too."""
    is_constant_event = unit.node.tag == "define-basic-event" and not unit.names
    return not unit.scope.is_event_tree and (is_constant_event or unit.node.tag in _UNREAD_TAGS)
