"""Which results an export must keep."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.analysis.probability.targets import Target, member_targets, named_targets
from mef_lsp.analysis.walk import Start, walks_of
from mef_lsp.analysis.walk.starts import members_of
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.workspace.settings import Settings

NAMED_KINDS = (
    Kind.INITIATING_EVENT,
    Kind.INITIATING_EVENT_GROUP,
    Kind.EVENT_TREE,
    Kind.CONSEQUENCE_GROUP,
    Kind.FAULT_TREE,
    Kind.SEQUENCE,
    Kind.GATE,
    Kind.CONSEQUENCE,
)


class Selection(NamedTuple):
    subjects: list[Definition]  # the gates, consequences and groups that are named
    ends: dict[Start, frozenset[Definition]]  # the sequences that are wanted of each walk


def select(model: Model, settings: Settings, name: str) -> Selection | None:
    """What `probability --name` means by it, or a group of initiating events. None if there is no such thing."""
    targets = (
        named_targets(model, settings, name)
        or _of_starters(model, settings, name)
        or _of_container(model, name)
    )
    subjects = [each.subject for each in targets if each.subject.kind is not Kind.SEQUENCE]
    for each in subjects:
        targets += member_targets(model, settings, each) if each.kind is not Kind.GATE else []
    ends: dict[Start, frozenset[Definition]] = {}
    for target in targets:
        if target.subject.kind is Kind.SEQUENCE:
            ends[target.start] = ends.get(target.start, frozenset()) | {target.subject}
    return Selection(subjects, ends) if targets else None


def _of_starters(model: Model, settings: Settings, name: str) -> list[Target]:
    """A group's members, or the walks that come to a tree through links."""
    walks = walks_of(model, settings)
    if group := model.find(name, Kind.INITIATING_EVENT_GROUP).target:
        members = members_of(model, group)[0]
        return [Target(end, *start) for start, end, _ in walks.arrivals() if start.initiator in members]
    tree = model.find(name, Kind.EVENT_TREE).target
    return (
        [Target(end, *start) for start, end, _ in walks.arrivals() if end.scope is tree.inner] if tree else []
    )


def _of_container(model: Model, path: str) -> list[Target]:
    """The gates of a fault tree or component that has no top gate, as others use them all."""
    return [
        Target(gate) for gate in model.definitions(Kind.GATE) if f"{gate.scope.path}.".startswith(f"{path}.")
    ]
