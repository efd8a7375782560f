"""Writes walks as event trees. A tree, branch or linking sequence is copied where its walks differ."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from mef_lsp.analysis.walk import Start
from mef_lsp.analysis.walk.places import Place
from mef_lsp.base.graphs import components
from mef_lsp.export.elements import Element
from mef_lsp.export.names import distinct
from mef_lsp.export.scram.definitions import DefinitionWriter
from mef_lsp.export.scram.notes import Notes
from mef_lsp.export.scram.terms import Term
from mef_lsp.export.scram.unfolding import Stop
from mef_lsp.export.scram.walking import Walked
from mef_lsp.model.kinds import ONLY, Kind
from mef_lsp.model.symbols import Definition

# A functional event, or None for the choice among several links; and how often the order had to start over before it.
Column = tuple[Definition | None, int]
_LARGEST_WRITTEN_OUT = 5000


class _Part:
    """A place with all that follows it. Equal ones are one object, whichever walks they come from."""

    def __init__(
        self, place: Place, tag: str, terms: tuple[Term, ...], onward: tuple[_Part, ...], walk: str
    ) -> None:
        self.place, self.tag, self.terms, self.onward = place, tag, terms, onward
        self.walk = walk  # the first that needs it, after which a copy is named
        # How many places it writes, with the branches that are small enough written out.
        self.size: int = 1 + sum(
            each.size if each.size <= _LARGEST_WRITTEN_OUT or not each.place.definition else 1
            for each in self.within_tree()
        )

    @property
    def is_tree(self) -> bool:
        return self.place.definition is not None and self.place.definition.kind is Kind.EVENT_TREE

    def within_tree(self) -> list[_Part]:
        return [each for each in self.onward if not each.is_tree]

    @property
    def column(self) -> Definition | None:
        return self.onward[0].place.functional_event

    @property
    def forks(self) -> bool:
        return len(self.onward) > 1 or (bool(self.onward) and self.onward[0].place.definition is None)


class EventTrees:
    def __init__(self, writer: DefinitionWriter, notes: Notes, *, keeps_all: bool) -> None:
        self._writer, self._spelling, self._notes, self._keeps_all = writer, writer.spelling, notes, keeps_all
        self._parts: dict[Hashable, _Part] = {}
        self._trees: dict[_Part, str] = {}
        self._used: set[Definition] = set()  # whose own name has gone to one of their copies
        self._ends: dict[Definition, None] = {}
        self._defined_ends: set[Definition] = set()
        self._linking: set[Definition] = set()
        self._owners: dict[tuple[Kind, str], Definition] = {}
        self._links: dict[tuple[Definition, _Part], str] = {}
        self.written: set[Definition] = set()
        self.written_out: set[Definition] = set()  # branches whose content stands in place of their name

    def add(self, start: Start, walked: Walked) -> str:
        """Gives the name of the tree that the walk starts in."""
        root, *stops = walked.stops
        parts: dict[Stop, _Part] = {}
        for stop in reversed(stops):
            place = stop.vertex.place
            assert place is not None
            terms = (*root.terms, *stop.terms) if stop in root.onward else tuple(stop.terms)
            key = place, walked.tag if terms else "", terms, tuple(parts[each] for each in stop.onward)
            parts[stop] = self._parts.setdefault(key, _Part(*key, (start.initiator or start.tree).name))
            if place.sequence and not stop.onward:
                self._ends[place.sequence] = None
            elif place.sequence:
                self._linking.add(place.sequence)
        for part in reversed(parts.values()):
            if part.is_tree and part not in self._trees:
                self._trees[part] = self._copy_name(part.place.definition, part)
        return self._trees[parts[root.onward[0]]]

    def _copy_name(self, definition: Definition | None, part: _Part) -> str:
        assert definition is not None
        if definition in self._used or definition in self._ends:
            return self._spelling.names.fresh(f"{definition.name}-for-{part.walk}")
        self._used.add(definition)
        return self._own_name(definition)

    def _own_name(self, definition: Definition) -> str:
        """In SCRAM, the sequences of all trees share one namespace."""
        first = self._owners.setdefault((definition.kind, definition.name), definition)
        is_taken = first is not definition and definition.kind is Kind.SEQUENCE
        return self._spelling.of_definition(definition, definition.path if is_taken else None)

    def elements(self) -> Iterator[Element]:
        owners = {part.place.definition for part in self._trees}
        for sequence in sorted(self._ends, key=Definition.order):
            self._own_name(sequence)
        for part, name in self._trees.items():
            yield self._tree(part, name, owners)

    def _tree(self, root: _Part, name: str, owners: set[Definition | None]) -> Element:
        tree = root.place.definition
        assert tree is not None
        parts = [part for (part,) in components([root], _Part.within_tree)]  # each after those that follow it
        columns = _columns(parts, _members(tree, Kind.FUNCTIONAL_EVENT))
        events = self._functional_events(tree, columns)
        sequences: list[Element] = []
        branches: dict[_Part, Element] = {}
        contents: dict[_Part, list[Element]] = {}
        for part in parts:
            content = [Element(part.tag, {}, [self._writer.term(each)]) for each in part.terms]
            if sequence := part.place.sequence:
                ends = [self._link(sequence, each, sequences) for each in part.onward]
                ends = ends or [Element("sequence", {"name": self._own_name(sequence)})]
                onward = [[each] for each in ends]
            else:
                onward = [self._entered(each, part, contents[each], branches) for each in part.onward]
            if part.forks:
                states = distinct(each.place.state or "link" for each in part.onward)
                paths = [
                    Element("path", {"state": state}, own) for state, own in zip(states, onward, strict=True)
                ]
                content.append(
                    Element("fork", {"functional-event": events[columns[part]].attributes["name"]}, paths)
                )
            else:
                content += onward[0]
            contents[part] = content
        reached = [each.place.sequence for each in parts if each.place.sequence and not each.onward]
        own_sequences = [each for each in _members(tree, Kind.SEQUENCE) if self._is_wanted(each)]
        guests = [each for each in reached if each.scope.definition not in owners]
        ends = [
            self._defined(each, self._own_name(each))
            for each in dict.fromkeys([*own_sequences, *guests])
            if each not in self._defined_ends
        ]
        self._defined_ends.update(own_sequences, guests)
        initial = Element("initial-state", {}, contents[root])
        return self._defined(tree, name, [*events.values(), *ends, *sequences, *branches.values(), initial])

    def _entered(
        self, part: _Part, source: _Part, content: list[Element], branches: dict[_Part, Element]
    ) -> list[Element]:
        """SCRAM can take a branch that names another for a cycle, so the other is written out if it is not huge."""
        if (branch := part.place.definition) is None or branch.kind is not Kind.BRANCH:
            return content
        if any(each.tag == "define-branch" for each in (source.place.node, *source.place.node.ancestors())):
            if part.size <= _LARGEST_WRITTEN_OUT:
                self.written_out.add(branch)
                return content
            self._notes.add(
                "SCRAM may wrongly see a cycle through these branches, too large to write out: {}.",
                branch.name,
            )
        if part not in branches:
            branches[part] = self._defined(branch, self._copy_name(branch, part), content)
        return [Element("branch", {"name": branches[part].attributes["name"]})]

    def _is_wanted(self, sequence: Definition) -> bool:
        return sequence in self._ends or (self._keeps_all and sequence not in self._linking)

    def _defined(self, definition: Definition, name: str, content: list[Element] | None = None) -> Element:
        self.written.add(definition)
        return self._writer.named(definition.node.tag, name, definition, content or ())

    def _link(self, sequence: Definition, tree: _Part, definitions: list[Element]) -> Element:
        """SCRAM takes a link only in a sequence."""
        if (sequence, tree) not in self._links:
            name = self._links[sequence, tree] = self._copy_name(sequence, tree)
            definitions.append(
                self._defined(sequence, name, [Element("event-tree", {"name": self._trees[tree]})])
            )
        return Element("sequence", {"name": self._links[sequence, tree]})

    def _functional_events(self, tree: Definition, columns: dict[_Part, Column]) -> dict[Column, Element]:
        declared = _members(tree, Kind.FUNCTIONAL_EVENT)
        used = {*columns.values(), *((each, 0) for each in declared if self._keeps_all)}
        found = {}
        for column in sorted(used, key=lambda each: (each[1], [*declared, None].index(each[0]))):
            event, turn = column
            if event is None:
                found[column] = Element(
                    "define-functional-event", {"name": self._spelling.names.fresh("Link")}
                )
                continue
            if turn:
                self._notes.add(
                    "SCRAM needs forks in the order of the columns, so {} has extra columns.", tree.name
                )
            is_copy = any((event, earlier) in used for earlier in range(turn))
            found[column] = self._defined(
                event, self._spelling.names.fresh(event.name) if is_copy else self._own_name(event)
            )
        return found


def _columns(parts: list[_Part], declared: list[Definition]) -> dict[_Part, Column]:
    """The column of each fork. Where a path goes back in their order, it goes on in a new round of them."""
    ranks = {event: rank for rank, event in enumerate([*declared, None])}
    last: dict[_Part, tuple[int, int]] = {}
    columns = {}
    for part in reversed(parts):
        turn, rank = last.get(part, (0, -1))
        if part.forks:
            turn, rank = turn + (ranks[part.column] <= rank), ranks[part.column]
            columns[part] = part.column, turn
        for each in part.within_tree():
            last[each] = max(last.get(each, (0, -1)), (turn, rank))
    return columns


def _members(tree: Definition, kind: Kind) -> list[Definition]:
    """Of two with one name, the last counts."""
    assert tree.inner is not None
    return list({each.name: each for each in tree.inner.definitions(ONLY[kind])}.values())
