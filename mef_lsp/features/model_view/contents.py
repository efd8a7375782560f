"""Which rows stand under which."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.walk.starts import Start
from mef_lsp.analysis.walk.walks import walks_of
from mef_lsp.base.graphs import reachable
from mef_lsp.base.steps import BATCH, Steps
from mef_lsp.diagram.tops import tops_of
from mef_lsp.features.model_view.dependents import Dependents, dependents_of
from mef_lsp.model.kinds import PATH_CONTAINERS, SCOPED, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.workspace.settings import Settings


class Section(Enum):
    """The value is its title."""

    MODEL = "Model"
    CONSEQUENCES = "Consequence groups"
    INITIATING_EVENTS = "Initiating events"
    EVENT_TREES = "Event trees"
    FAULT_TREES = "Fault trees"
    DATA = "Data"
    OTHER = "Other"
    BASIC_EVENTS = "Basic events"
    HOUSE_EVENTS = "House events"
    PARAMETERS = "Parameters"
    CCF_GROUPS = "CCF groups"
    ALIGNMENTS = "Alignments"
    SUBSTITUTIONS = "Substitutions"
    RULES = "Rules"
    EXTERNS = "Extern functions and libraries"
    # These have a definition: the one that their results depend on.
    DEPENDENTS = "Dependents"
    DEPENDENT_GATES = "Top gates"
    DEPENDENT_SEQUENCES = "Sequences"
    DEPENDENT_GROUPS = "Groups of consequences"
    CUT_OFF = "Cut off from it"


SUBSECTIONS = {
    Section.MODEL: (
        Section.CONSEQUENCES,
        Section.INITIATING_EVENTS,
        Section.EVENT_TREES,
        Section.FAULT_TREES,
        Section.DATA,
        Section.OTHER,
    ),
    Section.DATA: (Section.BASIC_EVENTS, Section.HOUSE_EVENTS, Section.PARAMETERS, Section.CCF_GROUPS),
    Section.OTHER: (Section.ALIGNMENTS, Section.SUBSTITUTIONS, Section.RULES, Section.EXTERNS),
}
# What is found in each section, at any depth.
KINDS = {
    Section.CONSEQUENCES: (Kind.CONSEQUENCE_GROUP, Kind.CONSEQUENCE),
    Section.INITIATING_EVENTS: (Kind.INITIATING_EVENT, Kind.INITIATING_EVENT_GROUP),
    Section.EVENT_TREES: (Kind.EVENT_TREE, Kind.SEQUENCE),
    Section.FAULT_TREES: (Kind.FAULT_TREE, Kind.COMPONENT, Kind.GATE),
    Section.BASIC_EVENTS: (Kind.BASIC_EVENT,),
    Section.HOUSE_EVENTS: (Kind.HOUSE_EVENT,),
    Section.PARAMETERS: (Kind.PARAMETER,),
    Section.CCF_GROUPS: (Kind.CCF_GROUP,),
    Section.ALIGNMENTS: (Kind.ALIGNMENT,),
    Section.SUBSTITUTIONS: (Kind.SUBSTITUTION,),
    Section.RULES: (Kind.RULE,),
    Section.EXTERNS: (Kind.EXTERN_FUNCTION, Kind.EXTERN_LIBRARY),
}
_DEPENDENT_KINDS = {
    Section.DEPENDENT_GATES: Kind.GATE,
    Section.DEPENDENT_SEQUENCES: Kind.SEQUENCE,
    Section.DEPENDENT_GROUPS: Kind.CONSEQUENCE_GROUP,
}
_MEMBERS = {
    Kind.CONSEQUENCE_GROUP: KINDS[Section.CONSEQUENCES],
    Kind.INITIATING_EVENT_GROUP: KINDS[Section.INITIATING_EVENTS],
}
_IN_CONTAINERS = frozenset({Kind.COMPONENT, Kind.GATE})
_DEPENDENTS_KEY = "dependents of "


class Row(NamedTuple):
    """A section or a definition. It does not know where it stands, so one row may stand in several places."""

    definition: Definition | None = None
    section: Section | None = None
    start: Start | None = None  # of a sequence: the walk that it is the end of
    is_out_of_place: bool = False  # the rows above do not say its container or walk, so it must

    @property
    def key(self) -> str:
        """Outlasts edits, unless they rename it."""
        named = f"{self.definition.kind} {self.definition.path}" if self.definition else ""
        if self.section is not None:
            return (
                _DEPENDENTS_KEY + named if self.section is Section.DEPENDENTS else self.section.name.lower()
            )
        return " ".join([named, *(each.name for each in self.start or () if each)])


ROOT = Row(section=Section.MODEL)
Children = dict[str, Row]  # by key


class Contents:
    """Good for as long as `reported` is the model's. Any of its steps may be dropped half way."""

    def __init__(self, model: Model, settings: Settings, reported: Reported) -> None:
        self.model, self.settings, self.reported = model, settings, reported
        self.walks = walks_of(model, settings)
        self._children: dict[Row, Children] = {}
        self._distinct: dict[Kind, list[Definition]] = {}
        self._tops: dict[Definition, list[Definition]] = {}
        self._dependents: dict[Definition, Dependents] = {}

    def children(self, row: Row) -> Steps[Children]:
        if row not in self._children:
            found: Children = {}
            for index, child in enumerate((yield from self._listed(row))):
                key = child.key
                found[f"{key} {index}" if key in found else key] = child  # a faulty model has namesakes
                if index % BATCH == 0:
                    yield
            self._children[row] = found
        return self._children[row]

    def follow(self, keys: Sequence[str]) -> Steps[list[Row] | None]:
        """The rows from the root down along some keys, or None if one has gone."""
        rows = [ROOT]
        for key in keys:
            row = self._dependents_row(key) or (yield from self.children(rows[-1])).get(key)
            if row is None:
                return None
            rows.append(row)
        return rows

    def keys_to(self, definition: Definition) -> Steps[list[str] | None]:
        """The way to a definition's own row, or None if its kind has none."""
        definition = self.model.resolver.canonical(definition)
        section = next((each for each, kinds in KINDS.items() if definition.kind in kinds), None)
        if section is None:
            return None
        above = [
            each for each, inner in SUBSECTIONS.items() if section in inner and each is not Section.MODEL
        ]
        chain = [definition]
        if section is Section.CONSEQUENCES:
            while groups := [each for each in self._groups_of(chain[0]) if each not in chain]:
                chain.insert(0, min(groups, key=Definition.order))
        elif section in (Section.EVENT_TREES, Section.FAULT_TREES):
            while container := chain[0].scope.definition:
                chain.insert(0, container)
        keys = [row.key for row in (*(Row(section=each) for each in (*above, section)), *map(Row, chain))]
        return keys if (yield from self.follow(keys)) else None

    def distinct(self, kind: Kind) -> Steps[list[Definition]]:
        """Like `Model.definitions`, but in no order, which spares a long sort."""
        if kind not in self._distinct:
            symbols, alone, shared = self.model.symbols, list[Definition](), list[Definition]()
            for index, each in enumerate(self.model.all_of(kind)):
                is_shared = each.name in symbols.crowded or each.name in symbols.ccf_members
                (shared if is_shared else alone).append(each)
                if index % BATCH == 0:
                    yield
            self._distinct[kind] = alone + self.model.resolver.survivors(shared)
        return self._distinct[kind]

    def counts(self, section: Section) -> Steps[list[tuple[Kind, int]]]:
        found = []
        for kind in (kind for each in SUBSECTIONS.get(section, [section]) for kind in KINDS[each]):
            if count := len((yield from self.distinct(kind))):
                found.append((kind, count))
        return found

    def tops(self, container: Definition) -> Steps[list[Definition]]:
        if container not in self._tops:
            self._tops[container] = yield from tops_of(self.model, container)
        return self._tops[container]

    def starts_reaching(self, sequence: Definition) -> Steps[list[Start]]:
        found = []
        for start in self.walks.starts_of(sequence):
            if (yield from self.walks.routing_steps(start)).at(sequence.node):
                found.append(start)
        return found

    def _listed(self, row: Row) -> Steps[Iterable[Row]]:
        definition = row.definition
        if row.section is not None:
            if definition is not None:
                return (yield from self._dependent(row.section, definition))
            return (yield from self._in_section(row.section))
        assert definition is not None
        if definition.inner is not None:
            kinds = _IN_CONTAINERS if definition.kind in PATH_CONTAINERS else {Kind.SEQUENCE}
            return map(Row, (yield from self._in_scope(definition.inner, kinds)))
        if definition.kind in _MEMBERS:
            return map(Row, self._members(definition))
        if definition.kind is Kind.CCF_GROUP:
            return [Row(each) for each in definition.unit.definitions if each.is_ccf_member]
        if definition.kind is Kind.INITIATING_EVENT:
            rows = []
            for start in (Start(definition, tree) for tree in self.walks.trees_of(definition)):
                routing = yield from self.walks.routing_steps(start)
                rows += [Row(each, start=start) for each in routing.ends]
            return rows
        if definition.kind is Kind.SEQUENCE and row.start is None:
            starts = yield from self.starts_reaching(definition)
            return [Row(definition, None, each, True) for each in starts] if len(starts) > 1 else []
        return []

    def _in_section(self, section: Section) -> Steps[list[Row]]:
        if section in SUBSECTIONS:
            return [Row(section=each) for each in SUBSECTIONS[section] if self._has_content(each)]
        found: list[Definition] = []
        for kind in KINDS[section]:
            found += yield from self.distinct(kind)
        if section is Section.CONSEQUENCES:
            return [*map(Row, self._outermost(found))]
        if section in (Section.EVENT_TREES, Section.FAULT_TREES):
            return [Row(each) for each in found if each.scope.parent is None]
        return [Row(each, is_out_of_place=True) for each in found]

    def _has_content(self, section: Section) -> bool:
        if section in SUBSECTIONS:
            return any(map(self._has_content, SUBSECTIONS[section]))
        return any(map(self.model.all_of, KINDS[section]))

    def _in_scope(self, scope: Scope, kinds: Collection[Kind]) -> Steps[list[Definition]]:
        found: list[Definition] = []
        for index, entry in enumerate(scope.members.values()):
            own = [each for each in entry if each.kind in kinds]
            found += own if len(own) < 2 else self.model.resolver.survivors(own)
            if index % BATCH == 0:
                yield
        return found

    def _members(self, group: Definition) -> list[Definition]:
        kinds = _MEMBERS.get(group.kind, ())
        return [each for each in dict.fromkeys(group.unit.targets) if each and each.kind in kinds]

    def _groups_of(self, member: Definition) -> list[Definition]:
        owners = (each for unit in self.model.users(member) for each in unit.definitions)
        return [each for each in owners if each.kind is Kind.CONSEQUENCE_GROUP]

    def _outermost(self, consequences: list[Definition]) -> list[Definition]:
        """Those in no group, and the groups that only a ring holds."""
        held = {member for each in consequences for member in self._members(each)}
        tops = [each for each in consequences if each not in held]
        shown = set(reachable(tops, self._members))
        return tops + [each for each in consequences if each not in shown and each.kind in _MEMBERS]

    def _dependents_row(self, key: str) -> Row | None:
        if not key.startswith(_DEPENDENTS_KEY):
            return None
        name = key.removeprefix(_DEPENDENTS_KEY).partition(" ")[2].rpartition(".")[2]
        named = (each for each in self.model.symbols.named(name) if each.kind in SCOPED)
        rows = (Row(each, Section.DEPENDENTS) for each in sorted(named, key=Definition.order, reverse=True))
        return next((row for row in rows if row.key == key), None)

    def _dependent(self, section: Section, subject: Definition) -> Steps[list[Row]]:
        if subject not in self._dependents:
            found = yield from dependents_of(self.model, self.settings, self.reported, subject)
            self._dependents[subject] = found
        results, cut_off = self._dependents[subject]
        if section is Section.DEPENDENTS:
            kinds = {each.subject.kind for each in results}
            sections = [each for each, kind in _DEPENDENT_KINDS.items() if kind in kinds]
            return [Row(subject, each) for each in sections + [Section.CUT_OFF] * bool(cut_off)]
        if section is Section.CUT_OFF:
            return [*map(_row_of, cut_off)]
        return [_row_of(each) for each in results if each.subject.kind is _DEPENDENT_KINDS[section]]


def _row_of(target: Target) -> Row:
    return Row(target.subject, None, target.start if target.tree else None, True)
