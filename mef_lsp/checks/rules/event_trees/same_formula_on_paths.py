"""Two paths of a fork collect the same formula.

The paths of a fork are alternatives, so one of the two most likely lacks its `not`. As it stands both occur
together, and the path that should be the likely one is as rare as the other. Paths that collect a factor, or whose
`set-*` instructions give the formula different flavours, are not compared. Nor are those with an `if` that asks for
the state of this fork.

    <define-functional-event name="Trip"/>
    <define-sequence name="End"/>
    <initial-state><fork functional-event="Trip">
      <path state="success"><collect-formula><event name="Stuck"/></collect-formula><sequence name="End"/></path>
      <path state="failure"><collect-formula><event name="Stuck"/></collect-formula><sequence name="End"/></path>
    </fork></initial-state>
"""

from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from mef_lsp.base import graphs
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic, Diagnostics, Related, Rule, at_value
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import EVENT_TAGS
from mef_lsp.checks.rules.event_trees._instructions import (
    InstructionStep,
    formulae_in,
    meaning_of,
)
from mef_lsp.checks.rules.setters import Setters, reaches_back
from mef_lsp.edits.change import Action
from mef_lsp.edits.layout import unwrapping, wrapping
from mef_lsp.model.event_trees import SET_TAGS
from mef_lsp.model.kinds import Kind
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import FROM_ENTITY, Node

RULE = Rule(__name__, WARNING)
_GOOD_STATES = {"success", "succeeds", "works", "working", "ok", "available"}
_ALONG_PATHS = (Kind.BRANCH, Kind.SEQUENCE, Kind.RULE, Kind.EVENT_TREE)


class AlikePaths(NamedTuple):
    paths: tuple[Unit, Unit]
    diagnostic: Diagnostic


def find(read: list[tuple[Unit, list[InstructionStep]]]) -> Iterator[AlikePaths]:
    seen: dict[Hashable, Unit] = {}
    for path, steps in read:
        collected = [step for step in steps if step.may_run("collect-formula")]
        is_stated = any(
            not step.is_shared and any(each.tag in EVENT_TAGS for each in step.node.walk())
            for step in collected
        )
        if not is_stated or any(
            step.may_run("collect-expression") or _tests_own_state(step, path) for step in steps
        ):
            continue
        if (first := seen.setdefault(_under_flavours(steps), path)) is not path:
            yield AlikePaths((first, path), _report(first.node, path.node))


def _tests_own_state(step: InstructionStep, path: Unit) -> bool:
    """Such an `if` may be written alike on two paths, and do something else on each."""
    event = path.parent and path.parent.node.get("functional-event")
    return any(each.tag == "test-functional-event" and each.get("name") == event for each in step.inside)


def _under_flavours(steps: list[InstructionStep]) -> Hashable:
    """Each formula, with the flavours that reach it from this stretch of the path."""
    found = set()
    for position, step in enumerate(steps):
        if step.may_run("collect-formula"):
            flavours = tuple(
                meaning_of(each.node, each.unit)
                for index, each in enumerate(steps)
                if each.may_run(*SET_TAGS)
                if (each.node.get("direction") != "backward" if index < position else reaches_back(each.node))
            )
            found.add((meaning_of(step.node, step.unit) if step.inside else formulae_in([step]), flavours))
    return frozenset(found)


def check(found: Iterable[AlikePaths], setters: Setters) -> Diagnostics:
    """Leaves out the pairs that a flavour from further down a path may tell apart."""
    backward = {unit for unit, own in setters.by_unit.items() if any(reaches_back(node) for node, _ in own)}
    for alike in found:
        if not backward or backward.isdisjoint(graphs.reachable(alike.paths, _later)):
            yield alike.diagnostic


def _later(unit: Unit) -> list[Unit]:
    named = [each.unit for each in unit.targets if each and each.kind in _ALONG_PATHS]
    return [*(unit.children or {}).values(), *named]


def _report(first: Node, second: Node) -> Diagnostic:
    blamed, other = (first, second) if _is_blamed(first) and not _is_blamed(second) else (second, first)
    states = [quoted(path.get("state") or "") for path in (first, second)]
    problem = f"the paths {states[0]} and {states[1]} collect the same formula, so they occur together"
    related = Related(at_value(other, "state"), "the other path")
    fix = partial(_negate, (blamed, other))
    return RULE.report(at_value(blamed, "state"), problem, "negate it on one of them", related, fix=fix)


def _formula(path: Node) -> Node | None:
    """Its only one, if that is written in the path itself."""
    collectors = [each for each in path.children if each.tag in ("collect-formula", "rule", "block", "if")]
    is_sole = (
        len(collectors) == 1 and collectors[0].tag == "collect-formula" and len(collectors[0].children) == 1
    )
    return collectors[0].children[0] if is_sole else None


def _is_blamed(path: Node) -> bool:
    """Formulae are failures, so it is the path of success that should have the `not`."""
    formula = _formula(path)
    return ((path.get("state") or "").casefold() in _GOOD_STATES) != (
        formula is not None and formula.tag == "not"
    )


def _negate(both: tuple[Node, Node], fixing: Fixing) -> Actions:
    for path in both:
        formula, state = _formula(path), quoted(path.get("state") or "")
        if formula is None or formula.source is not formula or formula.flags & FROM_ENTITY:
            continue
        if formula.tag == "not":
            yield Action(f"Remove the <not> on the path {state}", partial(fixing.change, unwrapping(formula)))
        else:
            yield Action(
                f"Negate the formula on the path {state}", partial(fixing.change, wrapping(formula, "not"))
            )
