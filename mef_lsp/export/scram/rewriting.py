"""Puts the export for SCRAM together. What the scram profile still refuses in it gets a fallback, and another try."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.analysis.probability.flavours import Sensitivity
from mef_lsp.analysis.probability.phases import substitutions_of
from mef_lsp.analysis.values import content_of
from mef_lsp.analysis.walk import Start, Walks, walks_of
from mef_lsp.base.graphs import reachable
from mef_lsp.base.numbers import format_number
from mef_lsp.base.steps import Steps
from mef_lsp.checks.engine.diagnostic import Diagnostic
from mef_lsp.checks.engine.wording import describe
from mef_lsp.edits.change import RefusalError
from mef_lsp.export.containers import Containers, as_comments, root_of
from mef_lsp.export.elements import Element, comment, lines_of
from mef_lsp.export.mission_time import MissionTime
from mef_lsp.export.names import portable
from mef_lsp.export.scram.coupling import couple, rivals
from mef_lsp.export.scram.definitions import DefinitionWriter
from mef_lsp.export.scram.event_trees import EventTrees
from mef_lsp.export.scram.notes import Fallbacks, Notes
from mef_lsp.export.scram.spelling import Spelling
from mef_lsp.export.scram.surroundings import (
    KeptSubstitution,
    alignment_elements,
    alignments_for_scram,
    constrained,
)
from mef_lsp.export.scram.terms import Version, number, versions_in
from mef_lsp.export.scram.versions import Versions
from mef_lsp.export.scram.votes import split_votes
from mef_lsp.export.scram.walking import Walked, Walker
from mef_lsp.export.selection import Selection
from mef_lsp.export.verdict import errors_in_text
from mef_lsp.model.kinds import PATH_CONTAINERS, SCOPED, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.settings import Settings

_LEFT_OUT = {
    Kind.CONSEQUENCE_GROUP: "Left out: {}.",
    Kind.CONSEQUENCE: "Left out: {}.",
    Kind.INITIATING_EVENT_GROUP: "Left out: {}, whose members name their trees themselves.",
    Kind.RULE: "Written out where it is used: {}.",
    Kind.BRANCH: "Left out: {}, which no path reaches.",
    Kind.EVENT_TREE: "Left out: {}, which no path reaches.",
}


def as_scram(
    model: Model, settings: Settings, selection: Selection | None
) -> Steps[tuple[Element, list[str]]]:
    sensitivity, fallbacks = (yield from Sensitivity.of_model(model)), Fallbacks()
    while True:
        attempt = _Attempt(walks_of(model, settings), sensitivity, selection, fallbacks)
        if (yield from attempt.translate()) and (result := (yield from attempt.write())):
            return result


class _Attempt:
    """Each step gives up when it has added a fallback that calls for a fresh start."""

    def __init__(
        self, walks: Walks, sensitivity: Sensitivity, selection: Selection | None, fallbacks: Fallbacks
    ) -> None:
        self._walks, self._model, self._selection, self._fallbacks = walks, walks.model, selection, fallbacks
        self._notes = Notes()
        self._versions = Versions(walks, sensitivity, fallbacks, self._notes)
        self._roots: list[Version] = []
        self._walked: dict[Start, Walked] = {}
        self._substitutions: list[KeptSubstitution] = []
        self._written: dict[tuple[str, str], Version | KeptSubstitution] = {}  # by tag and path

    def translate(self) -> Steps[bool]:
        model, selection, versions = self._model, self._selection, self._versions
        constraints = yield from self._constraints()
        if selection is None:
            subjects = model.resolver.survivors([each for kind in SCOPED for each in model.all_of(kind)])
        else:
            subjects = [each for each in selection.subjects if each.kind is Kind.GATE]
        for each in subjects:
            if each not in self._fallbacks.expanded_groups:
                self._roots.append((yield from versions.original(each)))
        walker = Walker(self._walks, versions, constraints, self._fallbacks, self._notes)
        for start in self._walks.starts if selection is None else selection.ends:
            walked = yield from walker.walk(
                start, None if selection is None else self._ends(start, selection.ends[start])
            )
            if walked.stops:
                self._walked[start] = walked
        reaches = [reach for each in self._walked.values() for reach in each.reaches()]
        conflicts = rivals(versions.varying, reaches)
        if groups := {own[0].origin for own in conflicts if own[0].origin and own[0].kind is Kind.CCF_GROUP}:
            self._fallbacks.expanded_groups |= groups
            return False
        for own in conflicts:
            couple(own, self._notes)
        yield from self._add_substitutions(constraints)
        yield from split_votes(self._needed())
        return True

    def _ends(self, start: Start, wanted: frozenset[Definition]) -> frozenset[Definition]:
        """SCRAM gives no result for a sequence that links on, so it stands for those that follow it."""
        ends = self._walks.routing(start).ends_standing_for(wanted)
        for each in wanted - ends:
            self._notes.add("SCRAM has no result for {}: it links on, or no path reaches it.", describe(each))
        return ends

    def _constraints(self) -> Steps[list[Node]]:
        """SCRAM applies them to the originals alone, so where flavours can reach them we write them out."""
        found = []
        for each in substitutions_of(self._model):
            if each.is_constraint:
                if (formula := each.implication(self._model)) is None:
                    raise RefusalError(
                        f"the substitution {each.name} has no source and several targets, and so no meaning"
                    )
                found.append(formula)
                if (yield from self._versions.sensitivity.of_node(formula)):
                    self._fallbacks.writes_out_constraints = True
        return found

    def _add_substitutions(self, constraints: list[Node]) -> Steps[None]:
        needed = self._needed()
        flavoured = {each.origin for each in needed if each.origin and not each.is_original}
        for each in substitutions_of(self._model):
            kept = yield from KeptSubstitution.of(each, self._versions)
            events = {event for part in kept.parts for event in versions_in(part)}
            if each.is_constraint and self._fallbacks.writes_out_constraints:
                self._notes.add("These substitutions are ANDed into the top gates and paths: {}.", each.name)
            elif each.is_constraint:
                self._substitutions.append(kept)
            elif each.unit in self._fallbacks.dropped_substitutions or any(
                one.origin in flavoured for one in events
            ):
                self._notes.add(
                    "Left out: {}, which SCRAM refuses or could not apply under flavours.",
                    f"substitution {each.name}",
                )
            elif self._selection is None or not events.isdisjoint(needed):
                self._substitutions.append(kept)
                self._notes.add(
                    "Only SCRAM applies these substitutions, and only with --mocus or --zbdd: {}.",
                    each.name,
                )
        if constraints and self._fallbacks.writes_out_constraints:
            named = self._roots if self._selection else []
            self._roots += yield from constrained(
                dict.fromkeys([*named, *_tops(self._needed())]), constraints, self._versions
            )

    def _needed(self) -> list[Version]:
        terms = [term for each in self._walked.values() for stop in each.stops for term in stop.terms]
        terms += [part for each in self._substitutions for part in each.parts]
        return list(
            reachable([*self._roots, *(each for term in terms for each in versions_in(term))], Version.needs)
        )

    def write(self) -> Steps[tuple[Element, list[str]] | None]:
        settings = Settings("scram", self._walks.settings.mission_time)
        while True:
            root, notes = yield from self._root()
            errors = yield from errors_in_text("\n".join(lines_of(root)), settings)
            if not errors:
                return root, notes
            culprits = {self._culprit(each): each for each in reversed(errors)}
            if [each for each in culprits if self._falls_back(each)]:
                return None
            if not [each for each in culprits if isinstance(each, Version) and self._fix_value(each)]:
                raise RefusalError(
                    f"SCRAM would refuse the model, and no rewriting is known: {errors[0].problem}"
                )

    def _culprit(self, error: Diagnostic) -> Version | KeptSubstitution | str:
        """The tag of the definition that it stands in, if that is no version or substitution."""
        node = error.anchor.node
        around = [each for each in (node, *node.ancestors()) if each.tag.startswith("define-")]
        path = ".".join(each.get("name") or "" for each in reversed(around))
        return self._written.get((around[0].tag, path), around[-1].tag) if around else ""

    def _falls_back(self, culprit: Version | KeptSubstitution | str) -> bool:
        fallbacks = self._fallbacks
        if isinstance(culprit, KeptSubstitution):
            fallbacks.writes_out_constraints |= culprit.source.is_constraint
            fallbacks.dropped_substitutions.add(culprit.source.unit)
        elif isinstance(culprit, Version) and culprit.kind is Kind.CCF_GROUP and culprit.origin:
            fallbacks.expanded_groups.add(culprit.origin)
        elif culprit == "define-event-tree" and not fallbacks.fixes_factors:
            fallbacks.fixes_factors = True
        else:
            return False
        return True

    def _fix_value(self, version: Version) -> bool:
        value = version.value
        if value is None or value.number is None or version.body == number(value.number):
            return False
        version.body = number(value.number)
        self._notes.worked_out(value)
        name = describe(version.origin) if version.origin else version.wish
        self._notes.add(
            "Left out: the expression or distribution of {}, which SCRAM refuses. The point value stands instead.",
            name,
        )
        return True

    def _root(self) -> Steps[tuple[Element, list[str]]]:
        model, notes = self._model, self._notes.copy()
        versions = sorted(
            self._needed(),
            key=lambda each: (not each.home, each.origin.order() if each.origin and each.home else []),
        )
        originals = {each.origin: each for each in versions if each.origin and each.is_original}
        alignments = alignments_for_scram(self._walks, notes)
        set_in_phases = {
            originals[each]
            for own in alignments.values()
            for sets in own.values()
            for each in sets
            if each in originals
        }
        spelling = Spelling(model, versions, set_in_phases, notes)
        time = MissionTime(self._walks.settings, spelling.names, has_phases=bool(alignments))
        writer = DefinitionWriter(model, spelling, time, notes)
        containers = Containers(writer.container)
        trees = EventTrees(writer, notes, keeps_all=self._selection is None)
        for element in (*self._initiators(trees, writer, notes), *trees.elements()):
            containers.add(element)
        yield
        self._written = {}
        for version in (each for each in versions if not each.group):
            containers.add(writer.version(version), version.home)
            self._written[f"define-{version.kind}", spelling.path(version)] = version
            yield
        for each in (
            one
            for kind in sorted(PATH_CONTAINERS)
            for one in model.definitions(kind)
            if self._selection is None
        ):
            assert each.inner is not None
            containers.content(each.inner)
        for kept in self._substitutions:
            containers.add(element := kept.element(writer))
            self._written[element.tag, element.attributes["name"]] = kept
        for element in (
            *alignment_elements(alignments, originals, writer),
            *self._externs(writer),
            *time.definitions(),
        ):
            containers.add(element)
        top, _, comments = root_of(model, writer.annotations)
        comments += self._left_out(trees, writer, notes)
        self._advise(versions, notes)
        comments += map(comment, notes.abridged())
        name = top.get("name") if top else None
        root = writer.named(
            "opsa-mef",
            portable(name or "_"),
            top,
            [*containers.elements(lambda: spelling.names.fresh("Derived")), *comments],
        )
        return root._replace(attributes=root.attributes if name else {}), [*notes.sentences(), *time.notes()]

    def _initiators(self, trees: EventTrees, writer: DefinitionWriter, notes: Notes) -> Iterator[Element]:
        names = {start: trees.add(start, walked) for start, walked in self._walked.items()}
        own_trees = {start.initiator: name for start, name in names.items()}
        for start, name in names.items():
            if start.initiator is None:
                notes.add("SCRAM walks a tree only from an initiating event, and there is none for {}.", name)
        for each in self._model.definitions(Kind.INITIATING_EVENT):
            if each in own_trees or self._selection is None:
                own = {"event-tree": own_trees[each]} if each in own_trees else {}
                trace = {"frequency": notes.frequencies.get(each, "")}
                yield writer.named(
                    each.node.tag, writer.spelling.of_definition(each), each, own=own, trace=trace
                )

    def _externs(self, writer: DefinitionWriter) -> Iterator[Element]:
        for kind in (Kind.EXTERN_LIBRARY, Kind.EXTERN_FUNCTION):
            for each in self._model.definitions(kind):
                own = {name: each.node.get(name) or "" for name in each.node.attrs if ":" not in name}
                yield writer.named(
                    each.node.tag, each.name, each, [Element(one.tag) for one in content_of(each.node)], own
                )

    def _left_out(self, trees: EventTrees, writer: DefinitionWriter, notes: Notes) -> Iterator[Element]:
        """Notes them, and gives their labels and attributes as comments."""
        every = [
            each for kind in _LEFT_OUT for each in self._model.definitions(kind) if each not in trees.written
        ]
        named = self._selection.subjects if self._selection else every
        for each in (one for one in named if one.kind in _LEFT_OUT):
            notes.add(_LEFT_OUT[Kind.RULE if each in trees.written_out else each.kind], describe(each))
            yield from as_comments(describe(each), writer.annotations.of(each))
        for each in sorted(self._fallbacks.expanded_groups, key=Definition.order):
            yield from as_comments(describe(each), writer.annotations.of(each))

    def _advise(self, versions: list[Version], notes: Notes) -> None:
        for each in versions:
            if each.group:
                notes.add("SCRAM expands CCF groups only with --ccf true.")
            elif each.kind is Kind.BASIC_EVENT and each.body is None:
                notes.add("SCRAM gives no probabilities while these events have no value: {}.", each.wish)
            elif each.flavours:
                notes.add(
                    "Flavours are applied in copies, whose attributes copy-of and flavours say what they are."
                )
        if notes.fixes_time:
            hours = format_number(self._walks.settings.mission_time)
            notes.add(
                f"Some values or conditions are worked out for {hours} h, and hold for no other mission time."
            )


def _tops(versions: list[Version]) -> list[Version]:
    """The original gates for which SCRAM gives a result: those that no gate of the same fault tree uses."""

    def tree_of(version: Version) -> str:
        return version.home.path.partition(".")[0] if version.home else ""

    used = {
        each
        for version in versions
        for each in versions_in(version.body)
        if tree_of(each) == tree_of(version)
    }
    return [
        each
        for each in versions
        if each.kind is Kind.GATE
        and each.is_original
        and each not in used
        and not (each.origin and each.origin.is_ccf_member)
    ]
