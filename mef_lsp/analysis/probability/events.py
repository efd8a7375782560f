"""Basic events as variables of a circuit, with their common-cause groups expanded."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import combinations
from math import comb

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.circuit import Chance, Circuit, Problem, extraction
from mef_lsp.analysis.probability.common_cause import level_shares
from mef_lsp.analysis.values import HISTOGRAM, Evaluator, Value, content_of
from mef_lsp.base.numbers import format_number
from mef_lsp.base.steps import BATCH, Steps
from mef_lsp.model.symbols import Definition

MAX_EVENTS_PER_MEMBER = 20_000
HISTOGRAM_NOTE = "The bins of histograms are read as weights, as SCRAM reads them."


class Events:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._literals: dict[tuple[Hashable, Chance], int] = {}
        self._origins: dict[int, tuple[Hashable, str]] = {}  # by node: the event, and how to name it
        self._notes: dict[int, str] = {}

    def independent(self, event: Definition, value: Value, leaves_group: bool) -> int:
        name = f"basic event '{event.public_name}'"
        literal = self._variable(event, name, _chance(name, value))
        if leaves_group:
            self._note(literal, f"A flavour sets the {name}, which takes it out of its CCF group.")
        elif value.uses & HISTOGRAM:
            self._note(literal, HISTOGRAM_NOTE)
        return literal

    def member(self, member: Definition, evaluator: Evaluator) -> Steps[int]:
        """A member of a CCF group fails by itself, or with any set of the others."""
        unit = member.unit
        name = f"CCF group '{unit.node.get('name')}'"
        value = evaluator.of(member)
        total, _ = _chance(name, value)
        members = [each for each in unit.definitions if each.is_ccf_member]
        shares = _shares(member, name, len(members), evaluator)
        if sum(comb(len(members) - 1, level - 1) for level in shares) > MAX_EVENTS_PER_MEMBER:
            raise NoNumber(f"{name} expands to more than {MAX_EVENTS_PER_MEMBER:,} events for each member")
        own = members.index(member)
        others = [index for index in range(len(members)) if index != own]
        causes = []
        for level, share in shares.items():
            for companions in combinations(others, level - 1):
                event = unit, frozenset((own, *companions))
                causes.append(self._variable(event, name, (total * share, max(0.0, 1 - total * share))))
                yield
        if value.uses & HISTOGRAM and causes:
            self._note(causes[0], HISTOGRAM_NOTE)
        return self._circuit.any_of(causes)

    def problem(self, root: int, scale: float) -> Steps[tuple[Problem, list[str]]]:
        """The problem under a literal, with the notes on the events in it."""
        problem, moved = yield from extraction(self._circuit.gates, self._circuit.chances, root)
        variants: dict[tuple[Hashable, str], list[int]] = {}
        notes = []
        for count, (node, literal) in enumerate(moved.items(), 1):
            if not count % BATCH:
                yield
            if node in self._notes:
                notes.append(self._notes[node])
            if node in self._origins:
                variants.setdefault(self._origins[node], []).append(literal >> 1)
        coupled = {origin: tuple(nodes) for origin, nodes in variants.items() if len(nodes) > 1}
        if names := list(dict.fromkeys(name for _, name in coupled)):
            subject = f"the {names[0]}" + (f" and {len(names) - 1} more" if len(names) > 1 else "")
            notes.append(
                f"Flavours give {subject} several probabilities. An event stays one event: "
                "when it occurs at a lower probability, it occurs at a higher one too."
            )
        return problem._replace(scale=scale, coupled=tuple(coupled.values())), notes

    def _variable(self, event: Hashable, name: str, chance: Chance) -> int:
        literal = self._literals.get((event, chance))
        if literal is None:
            literal = self._literals[event, chance] = self._circuit.variable(chance)
            if literal >> 1:
                self._origins[literal >> 1] = event, name
        return literal

    def _note(self, literal: int, note: str) -> None:
        if literal >> 1:
            self._notes[literal >> 1] = note


def _chance(name: str, value: Value) -> Chance:
    if value.number is None:
        if value.node is not None and value.node.tag == "define-basic-event" and not content_of(value.node):
            raise NoNumber(f"{name} has no value")
        raise NoNumber(f"{name} has no value: {value.reason}")
    if not 0 <= value.number <= 1:
        raise NoNumber(f"the probability of {name}, {format_number(value.number)}, lies outside [0, 1]")
    return value.number, 1 - value.number if value.complement is None else value.complement


def _shares(member: Definition, name: str, size: int, evaluator: Evaluator) -> dict[int, float]:
    group = member.unit.node
    if damage := next(filter(None, map(damage_of, group.walk())), None):
        raise NoNumber(f"{name} {damage}")
    if sum(len(part.children) for part in group.children if part.tag == "members") != size:
        raise NoNumber(f"{name} has a repeated or malformed member")
    factors = []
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
            factors.append((None if level is None else int(level.lstrip("+")), value.number))
    try:
        shares = level_shares(group.get("model"), size, factors)
    except NoNumber as fault:
        raise NoNumber(f"{name} {fault}") from None
    return {level: share for level, share in shares.items() if share}
