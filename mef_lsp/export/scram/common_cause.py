"""CCF groups for SCRAM: as groups, or else as the events that they stand for."""

from __future__ import annotations

from itertools import combinations
from math import comb

from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.common_cause import level_shares
from mef_lsp.analysis.probability.events import MAX_EVENTS_PER_MEMBER
from mef_lsp.analysis.values import Evaluator, Value, content_of
from mef_lsp.base.words import listed
from mef_lsp.checks.engine.wording import describe
from mef_lsp.edits.change import RefusalError
from mef_lsp.export.scram.expressions import ExpressionWriter
from mef_lsp.export.scram.notes import Notes
from mef_lsp.export.scram.terms import Operation, Term, Version, helper, number
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node


def _factors(group: Definition) -> list[Node]:
    holder = group.node.child("factors") or group.node
    return [each for each in holder.children if each.tag == "factor"]


def _level(factor: Node) -> int | None:
    return int(factor.get("level") or 0) or None


def group_term(group: Definition, writer: ExpressionWriter) -> Term:
    """Its arguments are the distribution and the factors."""

    def holding(node: Node, attributes: tuple[tuple[str, str], ...] = ()) -> Operation:
        return Operation(node.tag, (writer.term(content_of(node)[0]),), attributes)

    factors = [
        holding(each, (("level", str(_level(each))),) if _level(each) else ()) for each in _factors(group)
    ]
    distribution = group.node.child("distribution")
    assert distribution is not None
    return Operation("group", (holding(distribution), Operation("factors", tuple(factors))))


def causes_of(
    group: Definition, members: list[Definition], evaluator: Evaluator, suffix: str, notes: Notes
) -> dict[tuple[Definition, ...], Version]:
    """A basic event for each set of members that fail together."""
    total = evaluator.of(members[0])
    values = [evaluator.value(each, group.unit.scope) for each in _factors(group)]
    try:
        if total.number is None or any(each.number is None for each in values):
            raise NoNumber("has no value")
        factors = [
            (_level(each), value.number or 0) for each, value in zip(_factors(group), values, strict=True)
        ]
        shares = level_shares(group.node.get("model"), len(members), factors)
        if sum(comb(len(members) - 1, level - 1) for level in shares) > MAX_EVENTS_PER_MEMBER:
            raise NoNumber("has too many events")
    except NoNumber as fault:
        raise RefusalError(f"SCRAM cannot take {describe(group)} as it is, and it {fault}") from None
    for value in (total, *values):
        notes.worked_out(value)
    notes.add("These CCF groups are written as their events, with point values: {}.", group.public_name)
    causes = {}
    for level, share in shares.items():
        for failed in combinations(members, level):
            names = [each.name for each in failed]
            label = f"{listed(names, len(names), 'and')} {'fail together' if level > 1 else 'fails alone'}"
            cause = helper(
                Kind.BASIC_EVENT, "-".join([group.name, *names]) + suffix, number(total.number * share), label
            )
            cause.value = Value(total.number * share)
            causes[failed] = cause
    return causes
