"""Compares a table with the models, and gives the edits for what differs, or the problems of its rows."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import NamedTuple

from mef_lsp.base.cells import as_text_cell
from mef_lsp.base.steps import BATCH, Steps
from mef_lsp.base.words import clipped, counted, listed
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.edits.change import Edit, RefusalError, applied, by_file, where
from mef_lsp.edits.pointers import keep_pointers
from mef_lsp.edits.sharing import Sharing
from mef_lsp.model.kinds import Kind
from mef_lsp.syntax.tree import Span
from mef_lsp.tables.creating import Creator, NewDefinition
from mef_lsp.tables.entries import KINDS, Entries, Entry
from mef_lsp.tables.listing import RESULT_SIGN, expression_text, value_text
from mef_lsp.tables.numerals import Numeral, Numerals, truth_in_cell
from mef_lsp.tables.table import Cell, Position, Row, RowError, Table, text_in
from mef_lsp.tables.trial import new_errors
from mef_lsp.tables.units import require_unit, unit_named
from mef_lsp.tables.writing import edits_for

_ROUNDED = (
    "A number that is the model's own, rounded as a spreadsheet saves it, "
    "is taken as unchanged unless you give --exact"
)
_LONGEST_CELL = 32_767  # Excel's
_not_in_xml = re.compile("[\x00-\x1f\ud800-\udfff\ufffd-\uffff]").search
_is_converted_name = re.compile(
    r"\d+[-/. ]\w+(?:[-/. ]\d+)?\.?|[A-Z][a-z]{2}[- ]\d\d|[\d.,]+(?:E[-+]\d+)?"
).fullmatch


class Permissions(NamedTuple):
    """What an import may do besides changing plain values and labels."""

    create: bool = False
    replace_expressions: bool = False
    exact: bool = False  # take a number as it stands, even if it looks like the model's own, rounded


class Difference(NamedTuple):
    position: Position
    kind: Kind
    name: str
    key: str  # of the file
    part: str  # "value", "label", or "definition" for a new one
    old: str
    new: str


class Problem(NamedTuple):
    position: Position
    message: str
    remedy: str = ""  # the field of Permissions that would allow it


class Import(NamedTuple):
    differences: list[Difference]
    edits: list[Edit]  # none if there is a problem
    problems: list[Problem]
    notes: list[str]
    has_rounded: bool  # whether `Permissions.exact` would change more

    @property
    def summary(self) -> str:
        """What differs, such as '2 values and 1 label in 2 files'. Empty if nothing does."""
        counts = [
            counted(count, noun)
            for part, noun in (("value", "value"), ("label", "label"), ("definition", "new definition"))
            if (count := sum(each.part == part for each in self.differences))
        ]
        files = {each.key for each in self.differences}
        return f"{listed(counts, word='and')} in {counted(len(files), 'file')}" if counts else ""


class _NotPermitted(RowError):
    """The arguments are a Problem's message and remedy."""


def compare(entries: Entries, table: Table, permissions: Permissions) -> Steps[Import]:
    comparison = _Comparison(entries, table, permissions)
    for index, row in enumerate(table.rows):
        comparison.take(row)
        if index % (BATCH // 10) == 0:
            yield
    return (yield from comparison.outcome())


class _Comparison:
    def __init__(self, entries: Entries, table: Table, permissions: Permissions) -> None:
        self._entries, self._table, self._permissions = entries, table, permissions
        self._numerals = Numerals(table)
        self._sharing = Sharing(entries.workspace)
        self._creator = Creator(entries, self._sharing)
        self._problems: list[Problem] = []
        self._differences: list[Difference] = []
        # What the first row said of each part of a text: the row, its name, and what the part is to be.
        self._said: dict[tuple[Hashable, str], tuple[Position, str, object]] = {}
        self._changed: dict[Hashable, tuple[Entry, dict[str, Difference]]] = {}
        self._new: dict[tuple[bool, str], tuple[Position, NewDefinition]] = {}
        self._remarks: dict[str, list[Position]] = {}

    def take(self, row: Row) -> None:
        try:
            self._take(row)
        except RowError as error:
            self._problems.append(Problem(row.position, *error.args))

    def _take(self, row: Row) -> None:
        name, label = text_in(row.name, "name"), text_in(row.label, "label")
        has_value = not isinstance(row.value, str) or bool(row.value.strip())
        if row.fault and (has_value or label):
            raise RowError(row.fault)
        if not name:
            if has_value or label:
                raise RowError(f"it has a {'value' if has_value else 'label'} but no name")
            return
        kind, file = _kind_in(row.kind), text_in(row.file, "file")
        spelt = row.name.strip() if isinstance(row.name, str) else name
        entry = self._entries.find(spelt, kind, file) or self._entries.find(name, kind, file)
        if entry is not None:
            require_unit(text_in(row.unit, "unit"), entry.kind, entry.unit)
            if has_value:
                self._take_value(row, entry)
            if label:
                self._take_label(row.position, entry, label)
            if not has_value and _has_other_expression(row, entry):
                self._remark("An expression that differs from the model's is not imported", row.position)
        elif has_value or label:
            self._take_new(row, name, kind, has_value, label)
        elif name not in self._entries.undeclared:
            self._remark("A row with an unknown name and nothing to import is passed over", row.position)

    def _take_value(self, row: Row, entry: Entry) -> None:
        old = value_text(entry)
        if entry.kind is Kind.HOUSE_EVENT or (old in ("true", "false") and _is_truth(row.value)):
            new = str(truth_in_cell(row.value)).lower()
            is_same, meaning = new == old, new
        else:
            numeral = self._numerals.read(row.value)
            new, is_same = numeral.text, self._is_current(numeral, entry, row.position)
            meaning = old if is_same else repr(numeral.number)
            if not is_same:
                _require_range(numeral, entry.kind, entry.unit, entry.name)
                self._require_replaceable(entry)
        if self._is_first(entry, "value", meaning, row.position) and not is_same:
            self._change(row.position, entry, "value", old or expression_text(entry), new)

    def _is_current(self, numeral: Numeral, entry: Entry, position: Position) -> bool:
        number = entry.evaluator.of(entry.definition).number
        is_to_go = self._permissions.replace_expressions and entry.content and not entry.literal
        if number is None or is_to_go:
            return False
        if numeral.equals(number):
            return True
        if self._permissions.exact or not numeral.may_be_rounded(number):
            return False
        self._remark(_ROUNDED, position)
        return True

    def _require_replaceable(self, entry: Entry) -> None:
        name, literal = quoted(entry.name), entry.literal
        if entry.definition.is_ccf_member:
            raise RowError(f"{name} is a {expression_text(entry)}, which gives it its value")
        if self._permissions.replace_expressions or not entry.content:
            return
        if literal is None or "&" in literal.value_span("value").text.replace("&#", ""):
            shown = literal.value_span("value").text if literal else expression_text(entry)
            raise _NotPermitted(
                f"{name} has the expression {clipped(shown, 80)}; --replace-expressions puts the number in its place",
                "replace_expressions",
            )

    def _take_label(self, position: Position, entry: Entry, label: str) -> None:
        is_same = _is_shown_as(entry.label, label)
        if not is_same:
            _require_text(label)
            if entry.holder is None:
                raise RowError(
                    f"{quoted(entry.name)} is a {expression_text(entry)}, and has no place for a label"
                )
        if self._is_first(entry, "label", entry.label if is_same else label, position) and not is_same:
            self._change(position, entry, "label", entry.label, label)

    def _is_first(self, entry: Entry, part: str, meaning: object, position: Position) -> bool:
        """Raises if an earlier row says something else."""
        first, name, said = self._said.setdefault((entry.place, part), (position, entry.name, meaning))
        if said != meaning:
            why = "" if name == entry.name else f", and one text defines both it and {quoted(name)}"
            raise RowError(f"the {part} of {quoted(entry.name)} disagrees with {first}{why}")
        return first == position

    def _change(self, position: Position, entry: Entry, part: str, old: str, new: str) -> None:
        difference = Difference(position, entry.kind, entry.name, entry.key, part, old, new)
        self._differences.append(difference)
        self._changed.setdefault(entry.place, (entry, {}))[1][part] = difference

    def _take_new(self, row: Row, name: str, kind: Kind | None, has_value: bool, label: str) -> None:
        used_as = self._entries.undeclared.get(name)
        if not self._permissions.create:
            raise self._unknown(name, is_used=used_as is not None)
        is_truth = has_value and _is_truth(row.value) and not text_in(row.value, "value")[0].isdigit()
        kind = kind or (Kind.HOUSE_EVENT if is_truth else used_as or Kind.BASIC_EVENT)
        unit, value = text_in(row.unit, "unit"), None
        require_unit(unit, kind, None)
        declared = unit_named(unit) if kind is Kind.PARAMETER else None
        if has_value and (is_truth or kind is Kind.HOUSE_EVENT):
            value = str(truth_in_cell(row.value)).lower()
        elif has_value:
            numeral = self._numerals.read(row.value)
            _require_range(numeral, kind, declared, name)
            value = numeral.text
        _require_text(label)
        new = NewDefinition(kind, name, value, declared, label or None)
        first, earlier = self._new.setdefault((kind is Kind.PARAMETER, name), (row.position, new))
        if earlier != new:
            raise RowError(f"{quoted(name)} disagrees with {first}")
        if first == row.position:
            key = self._creator.add(new, text_in(row.file, "file"))
            self._differences.append(Difference(row.position, kind, name, key, "definition", "", value or ""))

    def _unknown(self, name: str, *, is_used: bool) -> RowError:
        if is_used:
            return _NotPermitted(f"{quoted(name)} is used but not declared; --create declares it", "create")
        for model in self._entries.models:
            for other in model.symbols.named(name.rpartition(".")[2]):
                if other.kind is Kind.GATE and name in (other.name, other.path):
                    return RowError(f"{quoted(name)} is a gate, which has no place in a table")
        problem = f"the model has no basic event, house event or parameter {quoted(name)}"
        if _is_converted_name(name):
            at_risk = [quoted(each) for each in self._entries.names() if as_text_cell(each) != each]
            if at_risk:
                return RowError(
                    f"{problem}; a spreadsheet may have made a date or a number of {listed(at_risk)}, "
                    "so format the cell as text"
                )
        nearest = [quoted(each) for each in self._entries.names_near(name)[:3]]
        advice = f"did you mean {listed(nearest)}?" if nearest else "--create adds it"
        return _NotPermitted(f"{problem}; {advice}", "create")

    def _remark(self, text: str, position: Position) -> None:
        self._remarks.setdefault(text, []).append(position)

    def outcome(self) -> Steps[Import]:
        edits = list(self._creator.edits())
        for entry, parts in self._changed.values():
            assert entry.holder is not None
            value, label = (parts[part].new if part in parts else None for part in ("value", "label"))
            try:
                edits += edits_for(entry.holder, entry.kind, value, label)
            except RefusalError as error:
                message = f"{quoted(entry.name)} cannot be changed: {error}"
                self._problems.append(Problem(next(iter(parts.values())).position, message))
            yield
        _require_decoded(edits)
        yield from self._try_parameters(edits)
        notes = [*self._table.notes, *self._sharers()]
        for text, positions in self._remarks.items():
            rows = listed(list(map(str, positions)), 3, "and")
            notes.append(f"{text} ({counted(len(positions), 'row')}: {rows}).")
        edits = [] if self._problems else keep_pointers(self._sharing, edits)
        return Import(self._differences, edits, sorted(self._problems), notes, _ROUNDED in self._remarks)

    def _try_parameters(self, edits: list[Edit]) -> Steps[None]:
        changed = {
            place: parts["value"]
            for place, (entry, parts) in self._changed.items()
            if entry.kind is Kind.PARAMETER and "value" in parts
        }
        if not changed:
            return
        texts = {key: applied(own[0].span.document.text, own) for key, own in by_file(edits).items()}
        rows: dict[Position, str] = {}
        for model in self._entries.models:
            own = {
                each.definition.path: changed[each.place]
                for each in self._entries.all
                if each.model is model and each.kind is Kind.PARAMETER and each.place in changed
            }
            settings = self._entries.workspace.settings_of(model)
            for message, parameters in (yield from new_errors(model, settings, texts)) if own else ():
                for cause in (own[path] for path in parameters & own.keys()):
                    rows.setdefault(
                        cause.position, f"{quoted(cause.name)} = {cause.new} is out of range: {message}"
                    )
        self._problems += map(Problem, rows, rows.values())

    def _sharers(self) -> list[str]:
        """A file that is linked into two containers defines two things with one text."""
        names: dict[Hashable, dict[str, None]] = {place: {} for place in self._changed}
        for entry in self._entries.all if names else ():
            names.get(entry.place, {})[entry.name] = None
        shared = [listed(list(map(quoted, each)), 4, "and") for each in names.values() if len(each) > 1]
        return [f"One text defines {each}, so they change together." for each in shared]


def _require_decoded(edits: list[Edit]) -> None:
    for document in {edit.span.document for edit in edits}:
        if fault := document.encoding_fault:
            raise RefusalError(f"{where(Span(document, fault.start, fault.end))}: {fault.message}")


def _kind_in(cell: Cell) -> Kind | None:
    text = text_in(cell, "kind")
    letters = re.sub("[^a-z]|define|event", "", text.lower())
    found = next((kind for kind in KINDS if letters == kind.removesuffix("-event")), None)
    if text and found is None:
        raise RowError(f"the kind '{clipped(text, 40)}' is not {listed(KINDS)}")
    return found


def _is_truth(cell: Cell) -> bool:
    try:
        truth_in_cell(cell)
    except RowError:
        return False
    return True


def _require_range(numeral: Numeral, kind: Kind, unit: str | None, name: str) -> None:
    number = numeral.number
    if kind is Kind.BASIC_EVENT and not 0 <= number <= 1:
        rule = "a probability lies in [0, 1]"
    elif unit == "int" and not number.is_integer():
        rule = "its unit is int"
    elif unit not in (None, "", "int", "float") and number < 0:
        rule = f"a value in {unit} cannot be negative"
    else:
        return
    raise RowError(f"the value {numeral.text} is out of range for {quoted(name)}: {rule}")


def _require_text(label: str) -> None:
    if found := _not_in_xml(label):
        raise RowError(f"the label holds U+{ord(found[0]):04X}, which is not text; type it again")


def _has_other_expression(row: Row, entry: Entry) -> bool:
    cell = " ".join(row.expression.split()) if isinstance(row.expression, str) else ""
    readings = cell, cell.rpartition(RESULT_SIGN)[0]
    return bool(cell) and not any(each and _is_shown_as(expression_text(entry), each) for each in readings)


def _is_shown_as(text: str, cell: str) -> bool:
    """Whether a cell is what a spreadsheet made of some text. A code page has '?' for the letters that it lacks."""
    if cell == text or (len(cell) >= _LONGEST_CELL - 2 and text.startswith(cell)):
        return True
    return len(cell) == len(text) and all(
        new == old or (new == "?" and not old.isascii()) for new, old in zip(cell, text, strict=True)
    )
