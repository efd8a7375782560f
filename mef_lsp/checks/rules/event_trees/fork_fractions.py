"""The factors on a fork's paths sum to more than 1.

They are the shares of alternatives, so one may be a percentage, or may not have been changed along with the other.
If they are frequencies, give them a unit through a parameter. Paths that a formula and its negation already keep
apart are summed separately, and an excess of up to 0.0001 counts as rounding.

    <define-functional-event name="Trip"/>
    <define-sequence name="End"/>
    <initial-state><fork functional-event="Trip">
      <path state="yes"><collect-expression><float value="0.9"/></collect-expression><sequence name="End"/></path>
      <path state="no"><collect-expression><float value="0.2"/></collect-expression><sequence name="End"/></path>
    </fork></initial-state>
"""

import math
from collections.abc import Hashable, Iterable
from functools import partial
from typing import NamedTuple

from mef_lsp.analysis.dimensions import Dimensions
from mef_lsp.analysis.values import Evaluator
from mef_lsp.base import graphs
from mef_lsp.base.words import listed
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic, Diagnostics, Rule, at_value
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import is_one
from mef_lsp.checks.rules.event_trees._instructions import Setters, Step, formulae_in, negation_of
from mef_lsp.edits.change import Action, Edit
from mef_lsp.edits.layout import Layout, as_block
from mef_lsp.model.kinds import Kind
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import FROM_ENTITY, Node

RULE = Rule(__name__, WARNING)


class _Share(NamedTuple):
    path: Node
    number: float
    factors: list[Step]
    formulae: frozenset[Hashable]


class Excess(NamedTuple):
    units: list[Unit]  # that hold the factors
    diagnostic: Diagnostic


def find(
    fork: Unit, read: list[tuple[Unit, list[Step]]], evaluator: Evaluator, dimensions: Dimensions
) -> Excess | None:
    shares = []
    for path, steps in read:
        factors = [step for step in steps if step.node.tag == "collect-expression"]
        numbers = [evaluator.value(step.node, step.unit.scope).number for step in factors]
        # A path whose factor is not known can only add to the sum.
        if (
            numbers
            and all(number and number > 0 for number in numbers)
            and not all(step.is_shared for step in factors)
        ):
            shares.append(_Share(path.node, math.prod(filter(None, numbers)), factors, formulae_in(steps)))
    if not _is_excess(shares):
        return None
    shares = [share for share in shares if not any(_is_frequency(step, dimensions) for step in share.factors)]
    together = ([other for other in shares if other.formulae <= share.formulae] for share in shares)
    shares = max(together, key=_total) if _are_kept_apart(shares) else shares
    if not _is_excess(shares):
        return None
    terms = listed(
        [f"{each.number:.6g} on {quoted(each.path.get('state') or '')}" for each in shares], 4, "and"
    )
    problem = f"the factors of this fork's paths sum to {_total(shares):.6g}, more than 1: {terms}"
    advice = "correct them, or give a frequency its unit through a parameter"
    anchor = at_value(fork.node, "functional-event")
    fix = partial(_complement, shares) if len(shares) == len(fork.node.children) == 2 else None
    return Excess(
        [step.unit for each in shares for step in each.factors], RULE.report(anchor, problem, advice, fix=fix)
    )


def _total(shares: list[_Share]) -> float:
    return sum(share.number for share in shares)


def _is_excess(shares: list[_Share]) -> bool:
    return _total(shares) > 1 and not is_one(_total(shares))


def _is_frequency(step: Step, dimensions: Dimensions) -> bool:
    return any(dimensions.frequency_unit(each, step.unit.scope) for each in step.node.children)


def _are_kept_apart(shares: list[_Share]) -> bool:
    formulae = {formula for share in shares for formula in share.formulae}
    return any(negation_of(formula) in formulae for formula in formulae)


def check(found: Iterable[Excess], setters: Setters) -> Diagnostics:
    """Leaves out the forks where a flavour or a phase may give a factor another value."""
    changed = setters.targets()
    for excess in found:
        units = graphs.reachable(excess.units, _parameter_units) if changed else ()
        if not any(
            each.kind is Kind.PARAMETER and each in changed for unit in units for each in unit.definitions
        ):
            yield excess.diagnostic


def _parameter_units(unit: Unit) -> list[Unit]:
    return [each.unit for each in unit.targets if each and each.kind is Kind.PARAMETER]


def _complement(shares: list[_Share], fixing: Fixing) -> Actions:
    collectors = [share.factors[0].node for share in shares]
    for share, collector in zip(shares, collectors, strict=True):
        is_sole = len(share.factors) == 1 and collector.parent is share.path and len(collector.children) == 1
        if not is_sole or collector.source is not collector or collector.flags & FROM_ENTITY:
            return
    if len(list(fixing.sharing.placements(collectors[0]))) > 1:
        return  # its parameters may have other values elsewhere
    for own, other in ((0, 1), (1, 0)):
        if shares[other].number <= 1:
            old, kept, layout = (
                collectors[own].children[0],
                collectors[other].children[0],
                Layout(collectors[own].children[0]),
            )
            block = layout.element("sub", {}, layout.element("float", {"value": "1"}), as_block(kept.span))
            states = [quoted(shares[index].path.get("state") or "") for index in (own, other)]
            title = f"Give {states[0]} the rest: 1 minus the factor of {states[1]}"
            yield Action(title, partial(fixing.change, Edit(old.span, layout.in_its_place(block))))
