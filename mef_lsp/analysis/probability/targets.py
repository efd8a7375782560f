"""What can be given a probability."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from mef_lsp.analysis.walk.starts import Start
from mef_lsp.analysis.walk.walks import walks_of
from mef_lsp.model.kinds import CONSEQUENCES, ONLY, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.settings import Settings


class Target(NamedTuple):
    """A gate, a consequence or a consequence group; or a sequence, with the walk that reaches it.

    An initiating event or an event tree stands for all the sequences of its walk, as if they were a group.
    """

    subject: Definition
    initiating_event: Definition | None = None
    tree: Definition | None = None  # where the walk starts, which after a link is not the sequence's own tree
    path: tuple[Node, ...] = ()  # only the paths through these <path> elements, in this order
    among: frozenset[Definition] = frozenset()  # of an initiating event: only these sequences

    @property
    def start(self) -> Start:
        """Of a sequence."""
        tree = self.tree or self.subject.scope.definition
        assert tree is not None
        return Start(self.initiating_event, tree)

    def is_in(self, model: Model) -> bool:
        has_path = all(
            any(unit.node is node for unit, _ in model.placements(node.source)) for node in self.path
        )
        return has_path and all(
            model.is_defined(part) for part in (*self[:3], *self.among) if part is not None
        )


def describe(target: Target) -> str:
    subject, initiating_event, tree = target[:3]
    text = f"{subject.kind.noun} {subject.public_name}"
    if tree is not None and (initiating_event is None or subject.scope is not tree.inner):
        text += f" of {subject.scope.name}"
    return f"{text} after {initiating_event.name}" if initiating_event else text


def top_gates(model: Model) -> list[Definition]:
    """The gates that no other gate uses, in the order of the text."""
    gates = model.definitions(Kind.GATE)
    used = {target for gate in gates for target in gate.unit.targets if target is not gate}
    return [gate for gate in gates if gate not in used]


def default_targets(model: Model, settings: Settings) -> list[Target]:
    """The top gates, and the sequences in which the walks end."""
    results = walks_of(model, settings).arrivals()
    return [
        *map(Target, top_gates(model)),
        *(Target(sequence, *start) for start, sequence, _ in results),
    ]


def named_targets(model: Model, settings: Settings, name: str) -> list[Target]:
    """The gates, sequences and consequences of a name. Failing those, the results of a tree or initiating event.

    A private gate may be named by the end of its path, which then means every gate whose path ends so.
    """
    walks = walks_of(model, settings)
    gates = model.find(name, Kind.GATE)
    found = [Target(gates.target)] if gates.target else [*map(Target, _gates_ending_in(model, name))]
    for sequence in model.definitions(Kind.SEQUENCE):
        if name in (sequence.name, sequence.path):
            starts = walks.starts_of(sequence)
            reaching = [start for start in starts if walks.routing(start).at(sequence.node)]
            found += [Target(sequence, *start) for start in reaching or starts]
    for kind in CONSEQUENCES:
        found += [Target(each) for each in model.definitions(kind) if each.name == name]
    return found or [target for target in default_targets(model, settings) if name in _owners(target)]


def explained_targets(model: Model, settings: Settings, name: str) -> list[Target]:
    """As `named_targets`, but an initiating event or event tree stands for the sum of its sequences."""
    found = named_targets(model, settings, name)
    if any(name in (each.subject.name, each.subject.path) or each.tree is None for each in found):
        return found
    starts = [each.start for each in found if name in (part.name for part in each.start if part)]
    return [Target(each.initiator or each.tree) for each in dict.fromkeys(starts)] or found


def path_targets(model: Model, settings: Settings, sequence: Target, most: int) -> list[Target]:
    """The first paths that count for a sequence, each as a target of its own."""
    routing = walks_of(model, settings).routing(sequence.start)
    routes = routing.routes(routing.ends_for(sequence.subject))
    places = ([each.place for each in route if each.place] for route in islice(routes, most))
    paths = (tuple(place.node for place in each if place.definition is None) for each in places)
    return [sequence._replace(path=path) for path in dict.fromkeys(paths)]


def member_targets(model: Model, settings: Settings, consequence: Definition) -> list[Target]:
    """The sequences of a consequence or a group of them."""
    members, _ = walks_of(model, settings).members(consequence)
    return [Target(sequence, *start) for start, sequence in members]


def walk_targets(model: Model, settings: Settings, owner: Definition) -> list[Target]:
    """The sequences in which the walk of an initiating event or an event tree ends."""
    walks = walks_of(model, settings)
    is_initiator = owner.kind is Kind.INITIATING_EVENT
    starts = [Start(owner, tree) for tree in walks.trees_of(owner)] if is_initiator else [Start(None, owner)]
    return [Target(sequence, *start) for start in starts[:1] for sequence in walks.routing(start).ends]


def _gates_ending_in(model: Model, path: str) -> list[Definition]:
    return model.resolver.survivors(model.resolver.ending_in(path, ONLY[Kind.GATE]))


def _owners(target: Target) -> list[str]:
    names = [part.name for part in target[1:3] if part is not None]
    scope: Scope | None = target.subject.scope
    while scope is not None and scope.parent is not None:
        names.append(scope.path)
        scope = scope.parent
    return names
