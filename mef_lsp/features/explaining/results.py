"""The results that can be explained: those at the cursor, and names for them that outlast edits."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.analysis.explanation.contributors import MOST_PATHS, states_of
from mef_lsp.analysis.explanation.explanation import Mention, Phrase
from mef_lsp.analysis.probability.targets import Target, member_targets, path_targets, walk_targets
from mef_lsp.analysis.walk import walks_of
from mef_lsp.base.steps import Steps
from mef_lsp.diagram.tops import tops_of
from mef_lsp.features.model_view.cursor import definitions_around
from mef_lsp.model.kinds import PATH_CONTAINERS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.sites import DefinitionSite, ReferenceSite, sites_at
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.document import Document
from mef_lsp.workspace.settings import Settings

SUMS = (Kind.CONSEQUENCE_GROUP, Kind.INITIATING_EVENT, Kind.EVENT_TREE)
KINDS = (Kind.GATE, Kind.SEQUENCE, Kind.CONSEQUENCE, *SUMS)
_MOST_PATHS_SEARCHED = 50  # by a hover


class ResultName(NamedTuple):
    kind: Kind
    name: str  # a public name or a full path
    initiating_event: str | None = None
    event_tree: str | None = None  # where a sequence's walk starts
    path: str | None = None  # the states of one path to a sequence
    sequences: tuple[str, ...] | None = None  # of an initiating event: only those with these full paths


def name_of(target: Target) -> ResultName:
    subject, initiator, tree = target[:3]
    path = states_of(target) if target.path else None
    sequences = tuple(sorted(each.path for each in target.among)) or None
    start = initiator.name if initiator else None, tree.name if tree else None
    return ResultName(subject.kind, subject.path, *start, path, sequences)


def title_of(target: Target) -> Phrase:
    words: Phrase = (Mention(target.subject.public_name, target.subject),)
    if initiator := target.initiating_event:
        words += (" after ", Mention(initiator.name, initiator))
    elif target.tree and target.tree is not target.subject.scope.definition:
        words += (" from ", Mention(target.tree.name, target.tree))
    if target.among:
        words += (f", {len(target.among):,} of its sequences",)
    return (*words, f", by {states_of(target)}") if target.path else words


def named(model: Model, settings: Settings, name: ResultName) -> Steps[Target | None]:
    alike = [each for each in model.all_of(name.kind) if name.name.endswith(each.name)]
    exact = [each for each in alike if each.path == name.name]
    for subject in model.resolver.survivors(
        exact or [each for each in alike if each.public_name == name.name]
    ):
        if subject.kind is Kind.INITIATING_EVENT and name.sequences:
            ends = (each.subject for each in walk_targets(model, settings, subject))
            among = frozenset(each for each in ends if each.path in name.sequences)
            return Target(subject, among=among) if len(among) == len(name.sequences) else None
        if subject.kind is not Kind.SEQUENCE:
            return Target(subject)
        for target in (yield from targets_of(model, settings, subject)):
            own = name_of(target)
            if own.initiating_event == name.initiating_event and name.event_tree in (None, own.event_tree):
                if name.path is None:
                    return target
                paths = path_targets(model, settings, target, MOST_PATHS)
                return next((each for each in paths if states_of(each) == name.path), None)
    return None


def parts_of(model: Model, settings: Settings, group: Definition) -> dict[str, Target]:
    """What each initiating event gives to a consequence group, by its name."""
    sequences: dict[Definition, set[Definition]] = {}
    for each in member_targets(model, settings, group):
        if each.initiating_event:
            sequences.setdefault(each.initiating_event, set()).add(each.subject)
    parts = {}
    for initiator, among in sequences.items():
        ends = {each.subject for each in walk_targets(model, settings, initiator)}
        # A sequence that links on is no end, so it cannot be named in this way.
        if among <= ends:
            parts[initiator.name] = Target(initiator, among=frozenset(() if among == ends else among))
    return parts


def whole_path(model: Model, settings: Settings, target: Target) -> Target:
    """For the paths through one fork: the single path that they are, or else their sequence."""
    if not target.path:
        return target
    sequence = target._replace(path=())
    paths = path_targets(model, settings, sequence, _MOST_PATHS_SEARCHED + 1)
    passing = [each for each in paths if set(target.path) <= set(each.path)]
    return passing[0] if len(passing) == 1 and len(paths) <= _MOST_PATHS_SEARCHED else sequence


def subject_at(model: Model, document: Document, offset: int) -> Definition | None:
    """What has results and is named at the cursor, or else defined around it."""
    found: list[Definition] = []
    for site in sites_at(model, document, offset):
        if isinstance(site, DefinitionSite):
            found.append(site.definition)
        elif isinstance(site, ReferenceSite) and site.resolution.target:
            found.append(site.resolution.target)
    found += definitions_around(model, document, offset)
    return next((each for each in found if each.kind in KINDS or each.kind in PATH_CONTAINERS), None)


def targets_of(model: Model, settings: Settings, subject: Definition) -> Steps[list[Target]]:
    """A fault tree has a result for each top gate, and a sequence for each start that reaches it."""
    if subject.kind in PATH_CONTAINERS:
        return [*map(Target, (yield from tops_of(model, subject)))]
    subject = model.resolver.aliases(subject)[-1]
    walks = walks_of(model, settings)
    if subject.kind is Kind.EVENT_TREE:
        starts = [each for each in walks.starts_of(subject) if each.tree is subject]
        return [Target(each.initiator or subject) for each in starts] or [Target(subject)]
    if subject.kind is not Kind.SEQUENCE:
        return [Target(subject)]
    starts, reaching = walks.starts_of(subject), []
    for start in starts:
        if (yield from walks.routing_steps(start)).at(subject.node):
            reaching.append(start)
    return [Target(subject, *start) for start in reaching or starts]
