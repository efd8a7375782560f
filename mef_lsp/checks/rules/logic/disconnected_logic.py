"""A private gate is used by nothing, while event trees collect another gate of its fault tree.

The logic that only this gate reaches counts in no sequence, so results are too low with no sign of it. Most often
the wrong gate was taken for the top. Collect this gate instead, connect it, or make it public if it is a top event
of its own.

    <define-event-tree name="Leak">
      <define-sequence name="End"/>
      <initial-state>
        <collect-formula><gate name="Cooling.Pumps"/></collect-formula><sequence name="End"/>
      </initial-state>
    </define-event-tree>
    <define-fault-tree name="Cooling">
      <define-gate name="Top" role="private"><or><gate name="Pumps"/><event name="NoWater"/></or></define-gate>
      <define-gate name="Pumps" role="private"><or><event name="PumpA"/><event name="PumpB"/></or></define-gate>
    </define-fault-tree>
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain, filterfalse
from typing import TypeVar

from mef_lsp.base import graphs
from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic, Diagnostics, Related, Rule, at_value
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.checks.rules.common import (
    INSTRUCTION_HOLDERS,
    definition_order,
    inner_scopes,
    resolved_references,
    text_in_doubt,
)
from mef_lsp.checks.spelling import near
from mef_lsp.edits.change import Action, Change, RefusalError, where
from mef_lsp.edits.layout import put_attribute
from mef_lsp.edits.values import set_value
from mef_lsp.model.kinds import EVENTS, ONLY, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import Node

T = TypeVar("T")
RULE = Rule(__name__, WARNING, is_about_disuse=True)
_ENTRY_TAGS = INSTRUCTION_HOLDERS | {"collect-formula", "set-gate", "define-initiating-event"}
_MOST_UNRESOLVED = 20
_Entry = tuple[tuple[Definition, ...], tuple[Definition, ...]]


class DisconnectedCheck(Check):
    """Costs nothing until a private gate is unused. `found` is by fault tree."""

    _unused: set[Definition]
    _wiring: _Wiring | None = None

    def update(self, changes: Changes | None) -> None:
        model = self.model
        if changes is None:
            self._unused, changed = set(), model.all_of(Kind.GATE)
        else:
            units = chain(changes.touched, changes.removed)
            changed = [
                each
                for each in chain(changes.usage, *(unit.definitions for unit in units))
                if each.kind is Kind.GATE
            ]
        self._unused.difference_update(changed)
        self._unused.update(
            each for each in changed if each.is_private and not each.uses and model.is_defined(each)
        )
        if not self._unused and (self._wiring is None or changes is None):
            self._wiring, self.found = None, {}
            return
        stale = set(map(_fault_tree_of, changed))
        if self._wiring is None or changes is None:
            self._wiring = _Wiring(model)
        else:
            stale.update(map(_fault_tree_of, self._wiring.catch_up(changes)))
        by_tree: dict[Scope, list[Definition]] = {}
        for gate in self._unused:
            by_tree.setdefault(_fault_tree_of(gate), []).append(gate)
        self.found = {
            tree: self.found[tree]
            if tree in self.found and tree not in stale
            else list(self._wiring.faults(tree, gates))
            for tree, gates in by_tree.items()
        }

    def diagnostics(self) -> Diagnostics:
        """Keeps quiet where a fault that has its own report may hide the use."""
        if not any(self.found.values()) or (doubtful := text_in_doubt(self.model)) is None:
            return
        unresolved = [name for name, kinds in self.model.undefined_names() if kinds == ONLY[Kind.GATE]]
        unresolved = [name.rpartition(".")[2] for name in unresolved[:_MOST_UNRESOLVED]]
        for each in chain.from_iterable(self.found.values()):
            name = each.anchor.node.get("name") or ""
            if name not in doubtful and not (unresolved and near(name, unresolved)):
                yield each


def _fault_tree_of(gate: Definition) -> Scope:
    scope = gate.scope
    while scope.parent is not None and scope.parent.parent is not None:
        scope = scope.parent
    return scope


def _gates_in(unit: Unit) -> list[Definition]:
    return [each for each in unit.targets if each and each.kind is Kind.GATE]


def _collections(unit: Unit) -> list[tuple[Node, Definition]]:
    """The references to gates in its `collect-formula` instructions."""
    return [
        (node, gate)
        for node, gate in resolved_references(unit)
        if gate and gate.kind is Kind.GATE and any(each.tag == "collect-formula" for each in node.ancestors())
    ]


class _Wiring:
    """The gates that event trees collect, and all that those reach."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._entries: dict[Unit, _Entry] = {}
        self._times_entered: Counter[_Entry] = Counter()
        self._collected: dict[Scope, Counter[Definition]] = {}
        self._inputs: dict[Definition, list[Definition]] = {}  # of each gate that a sequence reaches
        self._times_named: Counter[Definition] = Counter()  # in those inputs, and in the distinct entries
        self._reach(self._enter(model.general_units(_ENTRY_TAGS)))

    def catch_up(self, changes: Changes) -> set[Definition]:
        """Returns the gates that may have come or ceased to be collected or reached."""
        units = chain(changes.removed, changes.touched)
        left = [self._entries.pop(unit) for unit in units if unit in self._entries]
        gained = self._enter(unit for unit in changes.touched if unit.node.tag in _ENTRY_TAGS)
        lost = self._leave(left)
        for gate in (each for unit in changes.touched for each in unit.definitions if each in self._inputs):
            before, now = self._inputs[gate], _gates_in(gate.unit)
            if before != now:
                self._inputs[gate] = now
                self._times_named.update(now)
                _count_down(self._times_named, before)
                gained += now
                lost += set(before).difference(now)
        # A ring names itself, so all that lies under a lost gate goes, and what is still named comes back.
        doubtful = self._forget(lost)
        return {*gained, *doubtful, *lost, *self._reach(gained + doubtful)}

    def _enter(self, units: Iterable[Unit]) -> list[Definition]:
        """Returns the gates of the entries that are new."""
        entries = _entries(units)
        new = [each for each in dict.fromkeys(entries.values()) if each not in self._times_entered]
        self._entries.update(entries)
        self._times_entered.update(entries.values())
        for named, collected in new:
            self._times_named.update(named)
            for gate in collected:
                self._collected.setdefault(_fault_tree_of(gate), Counter())[gate] += 1
        return [gate for named, _ in new for gate in named]

    def _leave(self, entries: list[_Entry]) -> list[Definition]:
        """Returns the gates of the entries that are gone."""
        _count_down(self._times_entered, entries)
        gone = [each for each in dict.fromkeys(entries) if each not in self._times_entered]
        for named, collected in gone:
            _count_down(self._times_named, named)
            for gate in collected:
                _count_down(self._collected[tree := _fault_tree_of(gate)], [gate])
                if not self._collected[tree]:
                    del self._collected[tree]
        return [gate for named, _ in gone for gate in named]

    def _forget(self, gates: list[Definition]) -> list[Definition]:
        found = list(graphs.reachable(gates, lambda gate: self._inputs.get(gate, ())))
        for gate in found:
            _count_down(self._times_named, self._inputs.pop(gate, ()))
        return found

    def _reach(self, gates: list[Definition]) -> list[Definition]:
        """From those of them that are named. Returns the gates that it adds."""
        inputs, found = self._inputs, []
        starts = [each for each in gates if each in self._times_named and each not in inputs]
        for gate in graphs.reachable(starts, lambda gate: filterfalse(inputs.__contains__, inputs[gate])):
            inputs[gate] = _gates_in(gate.unit)
            found.append(gate)
        self._times_named.update(chain.from_iterable(map(inputs.__getitem__, found)))
        return found

    def faults(self, tree: Scope, unused: list[Definition]) -> Diagnostics:
        if tree.definition is None or tree not in self._collected:
            return
        collected = sorted(self._collected[tree], key=definition_order)
        gates = [
            each
            for scope in graphs.reachable([tree], inner_scopes)
            for entry in scope.members.values()
            for each in entry
            if each.kind is Kind.GATE
        ]
        users: dict[Definition, list[Definition]] = {}
        is_nested = not all(self._collected[tree].keys().isdisjoint(gate.unit.targets) for gate in gates)
        for gate in gates if is_nested else ():
            for each in _gates_in(gate.unit):
                users.setdefault(each, []).append(gate)
        below: dict[Definition, Definition] = {}  # for each gate, the first collected one that lies under it
        for first in collected:
            for gate in graphs.reachable(
                [first], lambda each: [user for user in users.get(each, ()) if user not in below]
            ):
                below.setdefault(gate, first)
        stranded = sum(gate not in self._inputs for gate in gates)
        count = f"no sequence reaches {stranded:,} of the {len(gates):,} gates of {describe(tree.definition)}"
        for gate in unused:
            if not self._model.resolver.has_aliases(gate):
                yield _report(gate, below.get(gate, collected[0]), gate in below, count, len(collected) == 1)


def _count_down(counts: Counter[T], keys: Iterable[T]) -> None:
    for key in keys:
        counts[key] -= 1
        if not counts[key]:
            del counts[key]


def _entries(units: Iterable[Unit]) -> dict[Unit, _Entry]:
    """Thousands of paths collect the same few gates, so those are worked out once."""
    found, known = {}, dict[Sequence[Definition | None], _Entry]()
    for unit in units:
        if unit.node.tag != "collect-formula":
            found[unit] = _entry(unit)
        else:
            found[unit] = known.get(unit.targets) or known.setdefault(unit.targets, _entry(unit))
    return found


def _entry(unit: Unit) -> _Entry:
    """The gates that an instruction or an initiating event brings in, and those of them that are collected."""
    if unit.node.tag == "collect-formula":
        return (gates := tuple(_gates_in(unit))), gates
    if not _gates_in(unit):
        return (), ()
    found = [(node, gate) for node, gate in resolved_references(unit) if gate and gate.kind is Kind.GATE]
    return tuple(gate for node, gate in found if node.tag != "set-gate"), tuple(
        gate for _, gate in _collections(unit)
    )


def _report(gate: Definition, collected: Definition, is_below: bool, count: str, is_only: bool) -> Diagnostic:
    problem = f"nothing uses the private gate {quoted(gate.name)}, and {count}"
    problem += f": event trees collect {quoted(collected.public_name)}"
    problem += f", which {'lies' if is_below else 'does not lie'} under this gate"
    advice = "collect this gate instead" if is_below else "connect or collect this gate"
    advice += ", or make it public if it is a top event of its own"
    fix = partial(_fix, gate, collected if is_below or is_only else None)
    return RULE.report(
        at_value(gate.node), problem, advice, Related(collected, "the collected gate"), fix=fix
    )


def _fix(gate: Definition, collected: Definition | None, fixing: Fixing) -> Actions:
    if collected is not None:
        title = f"Collect {quoted(gate.path)} instead of {quoted(collected.public_name)}"
        yield Action(
            title, partial(_collect_instead, gate, collected, fixing), is_costly=collected.uses > 200
        )
    node, name = gate.node.source, gate.name
    for model, _ in fixing.sharing.placements(node):
        # It must not clash, nor become the meaning of a reference that has none or another.
        is_taken = any(each.kind in EVENTS for each in model.symbols.public.get(name, ()))
        is_sought = any(unit.names[index] == name for unit, own in model.remarks.items() for index, _ in own)
        if is_taken or is_sought or len(model.placements(node)) > 1:
            return
    yield Action(
        f"Make {describe(gate)} public", partial(fixing.change, put_attribute(node, "role", "public"))
    )


def _collect_instead(gate: Definition, collected: Definition, fixing: Fixing) -> Change:
    edits = []
    for unit in fixing.model.users(collected):
        for node in (node for node, target in _collections(unit) if target is collected):
            for model, placed in fixing.sharing.placements(node):
                meant = (
                    model.target(placed.node, placed.scope),
                    model.find(gate.path, Kind.GATE, placed.scope).target,
                )
                if [each and each.node.source for each in meant] != [collected.node.source, gate.node.source]:
                    raise RefusalError(
                        f"{where(node.span)} is also part of {model.name}, where it means another gate"
                    )
            edits.append(set_value(node.source, "name", gate.path))
    return fixing.change(*edits)
