"""Basic events as variables of a circuit, with their common-cause groups expanded.

An event stays a variable even at the probability 0 or 1, so the circuit's shape depends on no value.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import combinations
from math import comb
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.caveats import Caveats
from mef_lsp.analysis.probability.circuit import Chance, Circuit
from mef_lsp.analysis.probability.common_cause import level_shares
from mef_lsp.analysis.values import MISSION_TIME, Evaluator, Value, content_of
from mef_lsp.base.numbers import format_number
from mef_lsp.base.steps import Steps
from mef_lsp.model.symbols import Definition

MAX_EVENTS_PER_MEMBER = 20_000


class Variable(NamedTuple):
    """The event that a variable stands for. Flavours and phases can give one event several variables."""

    events: tuple[Definition, ...]  # one, or the members that a common cause fails
    is_common_cause: bool = False

    @property
    def key(self) -> str:
        """The same in every revision and process."""
        return self._written([each.path for each in self.events])

    @property
    def name(self) -> str:
        return self._written([each.public_name for each in self.events])

    def _written(self, names: list[str]) -> str:
        return f"[{' '.join(names)}]" if self.is_common_cause else names[0]


class Valuation(NamedTuple):
    """How an event gets its value."""

    evaluator: Evaluator
    flavours: Hashable  # those that the event can notice
    is_flavourable: bool  # whether any flavour or test in the model can change it


class Events:
    def __init__(self, circuit: Circuit, caveats: Caveats, *, expands_ccf: bool) -> None:
        self._circuit = circuit
        self._caveats = caveats
        self._expands_ccf = expands_ccf
        self._literals: dict[Hashable, int] = {}
        self.variables: dict[int, Variable] = {}  # by node; the selectors of a folded sum have none
        self.by_key: dict[str, Variable] = {}  # the workers know events by their keys
        self._given: dict[Definition, dict[Valuation, int | None]] = {}  # None where it had no value

    def basic_event(self, event: Definition, valuation: Valuation) -> Steps[int]:
        given = self._given.setdefault(event, {})
        given[valuation] = None
        literal = given[valuation] = yield from self._basic_event(event, valuation)
        return literal

    def revalue(self, events: Iterable[Definition]) -> Steps[bool]:
        """Gives their variables the chances that they have now. False if more than chances would have to change."""
        cases = [(event, *case) for event in events for case in self._given.get(event, {}).items()]
        for _, valuation, _ in cases:
            valuation.evaluator.forget()
        for event, valuation, literal in cases:
            try:
                if literal != (yield from self._basic_event(event, valuation)):
                    return False
            except NoNumber:
                return False
            yield
        return True

    def _basic_event(self, event: Definition, valuation: Valuation) -> Steps[int]:
        evaluator = valuation.evaluator
        bodies = evaluator.overrides.get(event)
        if event.is_ccf_member and self._expands_ccf and not bodies:
            return (yield from self._member(event, valuation))
        name = f"basic event '{event.public_name}'"
        value = evaluator.value(bodies[-1], evaluator.model.scope) if bodies else evaluator.of(event)
        caveats = []
        if event.is_ccf_member and self._expands_ccf:
            caveats.append(f"A flavour sets the {name}, which takes it out of its CCF group.")
        elif event.is_ccf_member:
            caveats.append("The members of CCF groups are taken as independent.")
        chance = _chance(name, value)
        literal = self._variable(Variable((event,)), name, valuation, chance, value.uses, caveats)
        if bodies:
            self._circuit.set_by_flavour.add(literal >> 1)
        return literal

    def house_event(self, event: Definition, truth: bool) -> int:
        """As a variable instead of a constant, for a caller that explains why a result is 0."""
        if (event, truth) not in self._literals:
            self._literals[event, truth] = self._new(Variable((event,)), (float(truth), float(not truth)))
        return self._literals[event, truth]

    def _member(self, member: Definition, valuation: Valuation) -> Steps[int]:
        """A member of a CCF group fails by itself, or with any set of the others."""
        name = f"CCF group '{member.unit.node.get('name')}'"
        value = valuation.evaluator.of(member)
        total, _ = _chance(name, value)
        members = [each for each in member.unit.definitions if each.is_ccf_member]
        shares, uses = _shares(member, name, len(members), valuation.evaluator)
        if sum(comb(len(members) - 1, level - 1) for level in shares) > MAX_EVENTS_PER_MEMBER:
            raise NoNumber(f"{name} expands to more than {MAX_EVENTS_PER_MEMBER:,} events for each member")
        own = members.index(member)
        others = [index for index in range(len(members)) if index != own]
        causes = []
        for level, share in shares.items():
            chance = total * share, max(0.0, 1 - total * share)
            for companions in combinations(others, level - 1):
                cause = Variable(tuple(members[index] for index in sorted((own, *companions))), True)
                causes.append(self._variable(cause, name, valuation, chance, uses | value.uses, []))
                yield
        return self._circuit.any_of(causes)

    def _variable(
        self,
        variable: Variable,
        name: str,
        valuation: Valuation,
        chance: Chance,
        uses: int,
        caveats: list[str],
    ) -> int:
        # Phases share the variables whose values do not depend on the mission time.
        mission_time = valuation.evaluator.mission_time if uses & MISSION_TIME else None
        marks = self._caveats.of_uses(uses) | self._caveats.marks(caveats)
        key = variable, valuation.flavours, mission_time, marks
        if key not in self._literals:
            literal = self._literals[key] = self._new(variable, chance)
            self._caveats.mark(literal, marks, name if valuation.is_flavourable else None)
        self._circuit.chances[self._literals[key] >> 1] = chance
        return self._literals[key]

    def _new(self, variable: Variable, chance: Chance) -> int:
        # Variables with one key are solved as one event, but two events can have one path: a name may hold a dot.
        key = variable.key
        while self.by_key.setdefault(key, variable) != variable:
            key += "'"
        literal = self._circuit.variable(chance, key)
        self.variables[literal >> 1] = variable
        return literal


def _chance(name: str, value: Value) -> Chance:
    if value.number is None:
        if value.node is not None and value.node.tag == "define-basic-event" and not content_of(value.node):
            raise NoNumber(f"{name} has no value")
        raise NoNumber(f"{name} has no value: {value.reason}")
    if not 0 <= value.number <= 1:
        raise NoNumber(f"the probability of {name}, {format_number(value.number)}, lies outside [0, 1]")
    return value.number, 1 - value.number if value.complement is None else value.complement


def _shares(member: Definition, name: str, size: int, evaluator: Evaluator) -> tuple[dict[int, float], int]:
    """The share of each level, and what the factors use (as in Value)."""
    group = member.unit.node
    if damage := next(filter(None, map(damage_of, group.walk())), None):
        raise NoNumber(f"{name} {damage}")
    if sum(len(part.children) for part in group.children if part.tag == "members") != size:
        raise NoNumber(f"{name} has a repeated or malformed member")
    factors, uses = [], 0
    for part in content_of(group):
        if part.tag in ("members", "distribution"):
            continue
        for factor in content_of(part) if part.tag == "factors" else [part]:
            level = factor.get("level")
            if factor.tag != "factor" or not (
                level is None or (level.lstrip("+").isdecimal() and len(level) < 10)
            ):
                raise NoNumber(f"{name} has a malformed factor")
            value = evaluator.value(factor, member.unit.scope)
            if value.number is None:
                raise NoNumber(f"a factor of {name} has no value: {value.reason}")
            uses |= value.uses
            factors.append((None if level is None else int(level.lstrip("+")), value.number))
    try:
        shares = level_shares(group.get("model"), size, factors)
    except NoNumber as fault:
        raise NoNumber(f"{name} {fault}") from None
    return {level: share for level, share in shares.items() if share}, uses
