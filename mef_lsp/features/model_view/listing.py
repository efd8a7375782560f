"""The rows under one row, as they are shown: filtered, sorted, counted and cut to a page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from heapq import nsmallest
from typing import NamedTuple

from mef_lsp.analysis.labels import Labels
from mef_lsp.base.graphs import reachable
from mef_lsp.base.steps import Steps
from mef_lsp.base.words import counted, natural_order
from mef_lsp.features.model_view.contents import Contents, Row, Section
from mef_lsp.features.model_view.figures import Figure, Figures, ResultOf
from mef_lsp.model.kinds import PATH_CONTAINERS, Kind

PAGE = 200
# So many rows, or matches of a filter, can be shown unasked.
_FEW_ROWS, _FEW_MATCHES = 12, 40
_GROUPS = (Kind.COMPONENT, Kind.CONSEQUENCE_GROUP, Kind.INITIATING_EVENT_GROUP)
_CUT_OFF = "Their text leads to the event, but house events, flavours or the logic cancel it."


class Query(NamedTuple):
    by_value: bool = False
    filter: str = ""
    limit: int = PAGE
    wanted: str | None = None  # the key of a row to give even if it lies beyond the limit


class Line(NamedTuple):
    """A row as it is shown. Its texts quote the model."""

    key: str
    row: Row
    name: str
    label: str
    note: str  # what it holds, or where it stands
    figure: Figure
    has_children: bool
    is_open: bool  # at first


class Listing(NamedTuple):
    lines: list[Line]
    total: int
    unranked: int  # how many still lack the value by which they are to be sorted


class _Matches(NamedTuple):
    rows: set[Row]
    with_those_above: set[Row]


class Lister:
    """Good for as long as its contents are."""

    def __init__(self, contents: Contents, result_of: ResultOf) -> None:
        self.contents = contents
        self._figures = Figures(contents, result_of)
        self._labels = contents.model.derived(Labels)
        self._matches: dict[tuple[Row, str], _Matches] = {}

    def listing(self, keys: Sequence[str], query: Query) -> Steps[Listing | None]:
        """Of the row that the keys lead to, or None if it has gone."""
        path = yield from self.contents.follow(keys)
        if path is None:
            return None
        children = yield from self.contents.children(path[-1])
        matches = None
        if words := query.filter.casefold().split():
            root = next((each for each in path if each.section is Section.DEPENDENTS), path[0])
            matches = yield from self._matching(root, words)
            if matches.rows.isdisjoint(path):  # a row that matches shows all that it holds
                children = {key: row for key, row in children.items() if row in matches.with_those_above}
        keys, unranked = yield from self._first(path[-1], children, query)
        lines = []
        for key in keys:
            line = yield from self.line(key, children[key])
            if matches is not None and matches.rows.isdisjoint([*path, line.row]):
                line = yield from self._above_matches(line, matches)
            lines.append(line)
        return Listing(lines, len(children), unranked)

    def line(self, key: str, row: Row) -> Steps[Line]:
        figure, note = (yield from self._figures.of(row)), (yield from self._note(row))
        if row.definition and row.definition.kind is Kind.INITIATING_EVENT and row.section is None:
            count = len(self.contents.walks.trees_of(row.definition))  # its sequences would take a walk
        else:
            count = len((yield from self.contents.children(row)))
        if row.section is Section.CUT_OFF:
            figure = Figure(in_full=(_CUT_OFF,))
        is_open = row.section not in (None, Section.CUT_OFF) and count <= _FEW_ROWS
        yield
        return Line(key, row, self._name(row), self._label(row), note, figure, count > 0, is_open)

    def _above_matches(self, line: Line, matches: _Matches) -> Steps[Line]:
        children = (yield from self.contents.children(line.row)).values()
        kept = [each for each in children if each in matches.with_those_above]
        note = "" if kept[0].section else f"({len(kept):,} of {len(children):,})"
        return line._replace(note=note, is_open=bool(line.row.section) or len(matches.rows) <= _FEW_MATCHES)

    def _first(self, parent: Row, children: dict[str, Row], query: Query) -> Steps[tuple[list[str], int]]:
        if any(row.section for row in children.values()):
            return list(children), 0
        container = parent.definition if parent.section is None else None
        tops = set(
            (yield from self.contents.tops(container))
            if container and container.kind in PATH_CONTAINERS
            else ()
        )
        ranks, unranked = {}, 0
        for key, row in children.items():
            assert row.definition is not None
            figure = (yield from self._figures.of(row)) if query.by_value else Figure()
            size, unranked = figure.size, unranked + figure.is_pending
            is_leaf = row.definition.kind not in _GROUPS
            by_name = row.definition not in tops, is_leaf, natural_order(self._name(row)), natural_order(key)
            ranks[key] = size is None, -(size or 0), by_name
            yield
        keys = nsmallest(query.limit, ranks, key=ranks.__getitem__)
        beyond = [query.wanted] if query.wanted in ranks and query.wanted not in keys else []
        return keys + beyond, unranked

    def _matching(self, root: Row, words: list[str]) -> Steps[_Matches]:
        search = root, " ".join(words)
        if search not in self._matches:
            parents: dict[Row, list[Row]] = {root: []}
            found, pending = set(), [root]
            while pending:
                row = pending.pop()
                text = f"{row.definition.path} {self._label(row)}".casefold() if row.definition else ""
                own = f"{self._name(row)} {self._label(row)}".casefold()
                if row.section is None and all(word in (text if "." in word else own) for word in words):
                    found.add(row)
                for child in (yield from self.contents.children(row)).values():
                    pending += [] if child in parents else [child]
                    parents.setdefault(child, []).append(row)
                yield
            self._matches = {search: _Matches(found, set(reachable(found, parents.__getitem__)))}
        return self._matches[search]

    def _name(self, row: Row) -> str:
        if row.section is not None or row.definition is None:
            return row.section.value if row.section else ""
        return row.definition.public_name if row.is_out_of_place else row.definition.name

    def _label(self, row: Row) -> str:
        if row.section is not None or row.definition is None:
            return ""
        return self._labels.of(row.definition) if row.is_out_of_place else self._labels.own(row.definition)

    def _note(self, row: Row) -> Steps[str]:
        definition, contents = row.definition, self.contents
        if definition is None:
            counts, title = (
                (yield from contents.counts(row.section or Section.MODEL)),
                self._name(row).lower(),
            )
            own = [f"({count:,})" for kind, count in counts if f"{kind.noun}s".lower() == title]
            others = [counted(count, kind.noun) for kind, count in counts if f"{kind.noun}s".lower() != title]
            return " ".join([*own, ", ".join(others)]).strip()
        if row.section is not None:
            return f"({len((yield from contents.children(row))):,})"
        if row.start is not None:
            initiator, tree = row.start
            return (f"after {initiator.name}" if initiator else f"from {tree.name}") * row.is_out_of_place
        if definition.kind is Kind.INITIATING_EVENT:
            return ", ".join(f"→ {tree.name}" for tree in contents.walks.trees_of(definition))
        if definition.kind is Kind.CONSEQUENCE:
            members, _ = yield from contents.walks.member_steps(definition)
            return ", ".join(f"→ {each.sequence.name}" for each in members)
        children = (yield from contents.children(row)).values()
        if definition.kind is Kind.SEQUENCE:
            is_reached = children or (yield from contents.starts_reaching(definition))
            return counted(len(children), "initiating event") if children else "" if is_reached else "no path"
        kinds = Counter(each.definition.kind for each in children if each.definition)
        return ", ".join(counted(kinds[kind], kind.noun) for kind in Kind if kind in kinds)
