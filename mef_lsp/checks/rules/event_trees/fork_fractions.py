"""The factors on a fork's paths sum to more than 1.

They are the shares of alternatives, so one may be a percentage, or may not have been changed along with the other.
If they are frequencies, give them a unit through a parameter. Paths that a formula and its negation already keep
apart are summed separately, and an excess of up to 0.0001 counts as rounding. Parameters count as the way to the fork
sets them. A fork is passed over if a `set-parameter` may reach it backwards, or through an `if`, a branch or a link.
A path that collects inside an `if` is left out of the sum.

    <define-functional-event name="Trip"/>
    <define-sequence name="End"/>
    <initial-state><fork functional-event="Trip">
      <path state="yes"><collect-expression><float value="0.9"/></collect-expression><sequence name="End"/></path>
      <path state="no"><collect-expression><float value="0.2"/></collect-expression><sequence name="End"/></path>
    </fork></initial-state>
"""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from itertools import chain
from typing import NamedTuple

from mef_lsp.analysis.dimensions import Dimensions
from mef_lsp.analysis.values import Evaluator, expression_of
from mef_lsp.base.words import listed
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic, Diagnostics, Rule, at_value
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import is_one
from mef_lsp.checks.rules.event_trees._instructions import (
    InstructionStep,
    formulae_in,
    negation_of,
    steps_before,
)
from mef_lsp.checks.rules.setters import Setters, reaches_back
from mef_lsp.edits.change import Action, Edit
from mef_lsp.edits.layout import Layout, as_block
from mef_lsp.model.event_trees import COLLECT_TAGS
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import FROM_ENTITY, Node
from mef_lsp.workspace.settings import Settings

RULE = Rule(__name__, WARNING)
_Reader = Callable[
    [list[InstructionStep]], tuple[Evaluator, Dimensions]
]  # for a factor after these steps of its path


class _Share(NamedTuple):
    path: Node
    number: float
    factors: list[InstructionStep]
    formulae: frozenset[Hashable]


class Split(NamedTuple):
    """A fork whose factors sum to more than 1, or that a `set-parameter` could make do so."""

    fork: Unit
    read: list[tuple[Unit, list[InstructionStep]]]
    units: list[Unit]  # that hold the factors
    diagnostic: Diagnostic | None  # with each parameter as defined


def find(
    fork: Unit, read: list[tuple[Unit, list[InstructionStep]]], evaluator: Evaluator, dimensions: Dimensions
) -> Split | None:
    units = [step.unit for _, steps in read for step in steps if step.node.tag == "collect-expression"]
    diagnostic = _excess(fork, read, lambda _: (evaluator, dimensions)) if units else None
    has_parameters = any(each and each.kind is Kind.PARAMETER for unit in units for each in unit.targets)
    return Split(fork, read, units, diagnostic) if diagnostic or has_parameters else None


def check(found: Iterable[Split], setters: Setters, model: Model, settings: Settings) -> Diagnostics:
    for split in found:
        is_plain = setters.flavoured_units().isdisjoint(split.units)
        if diagnostic := split.diagnostic if is_plain else _flavoured_excess(split, setters, model, settings):
            yield diagnostic


def _flavoured_excess(split: Split, setters: Setters, model: Model, settings: Settings) -> Diagnostic | None:
    """With the parameters as the way to the fork sets them. None if a flavour from elsewhere may reach them."""
    before, is_whole = steps_before(split.fork, model)
    dimensions, evaluators = Dimensions(model), []

    def reader_after(steps: list[InstructionStep]) -> tuple[Evaluator, Dimensions]:
        overrides: dict[Definition, list[Node]] = {}
        for node, unit, *_ in (*before, *steps):
            target = model.target(node, unit.scope) if node.tag == "set-parameter" else None
            if target and (expression := expression_of(node)):
                overrides.setdefault(target, []).append(expression)
        evaluators.append(Evaluator(model, settings, overrides))
        return evaluators[-1], dimensions.under(overrides)

    if (diagnostic := _excess(split.fork, split.read, reader_after)) is None:
        return None
    parameters = set().union(*(each.parameters_read for each in evaluators))
    every_step = list(chain(before, *(steps for _, steps in split.read)))
    heeded = {step.node for step in every_step}
    conditional = {node for step in every_step for node in step.inside}
    is_open = any(
        target in parameters
        and (reaches_back(node) or node in conditional or not (is_whole or node in heeded))
        for node, target in chain.from_iterable(setters.by_unit.values())
    )
    return None if is_open else diagnostic


def _share(path: Unit, steps: list[InstructionStep], reader_after: _Reader) -> _Share | None:
    """The product of a path's factors. None leaves it out of the sum: it has none, a frequency, or one unknown."""
    if any(step.inside and step.may_run(*COLLECT_TAGS) for step in steps):
        return None
    factors, numbers = [], []
    for position, step in enumerate(steps):
        if step.node.tag == "collect-expression":
            evaluator, dimensions = reader_after(steps[:position])
            number = evaluator.value(step.node, step.unit.scope).number
            if not number or number < 0 or _is_frequency(step, dimensions):
                return None
            factors.append(step)
            numbers.append(number)
    if all(step.is_shared for step in factors):
        return None
    return _Share(path.node, math.prod(numbers), factors, formulae_in(steps))


def _excess(
    fork: Unit, read: list[tuple[Unit, list[InstructionStep]]], reader_after: _Reader
) -> Diagnostic | None:
    shares = [share for path, steps in read if (share := _share(path, steps, reader_after))]
    if not _is_excess(shares):
        return None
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
    return RULE.report(anchor, problem, advice, fix=fix)


def _total(shares: list[_Share]) -> float:
    return sum(share.number for share in shares)


def _is_excess(shares: list[_Share]) -> bool:
    return _total(shares) > 1 and not is_one(_total(shares))


def _is_frequency(step: InstructionStep, dimensions: Dimensions) -> bool:
    return any(dimensions.frequency_unit(each, step.unit.scope) for each in step.node.children)


def _are_kept_apart(shares: list[_Share]) -> bool:
    formulae = {formula for share in shares for formula in share.formulae}
    return any(negation_of(formula) in formulae for formula in formulae)


def _complement(shares: list[_Share], fixing: Fixing) -> Actions:
    collectors = [share.factors[0].node for share in shares]
    for share, collector in zip(shares, collectors, strict=True):
        is_sole = len(share.factors) == 1 and collector.parent is share.path and len(collector.children) == 1
        if not is_sole or collector.source is not collector or collector.flags & FROM_ENTITY:
            return
    if any(
        each.tag in ("set-parameter", "rule", "block", "if")
        for share in shares
        for each in share.path.children
    ):
        return  # a factor may have another value on the other path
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
