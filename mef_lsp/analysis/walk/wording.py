"""Paths in words and signs, the same for hovers and for the command line."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.infix import ATOM, LOOSE, PRODUCT, Text, formula_text, gap_text, infix, name_text
from mef_lsp.analysis.walk.actions import Action, Collect, Factor, Flavour, Gap, Undecided
from mef_lsp.analysis.walk.paths import Path, Setting, flattened, node_of
from mef_lsp.base.words import counted
from mef_lsp.model.kinds import noun_of
from mef_lsp.model.model import Model
from mef_lsp.model.references import reference_of
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Scope
from mef_lsp.syntax.tree import Node


def product(actions: Sequence[Action], first: Sequence[Text] = (), most: int | None = None) -> Text:
    """The AND of what is collected, times its factors. `most` bounds the elements of each item."""
    terms, factors = list(first), []
    for action in actions:
        if isinstance(action, Collect):
            terms.append(infix(action.formula, most))
        elif isinstance(action, Factor):
            factors.append(infix(action.expression, most))
        elif isinstance(action, Gap):
            terms.append(Text(gap_text(action.reason)))
        elif isinstance(action, Undecided):
            terms.append(_condition(action, most))
    if len(terms) > 1:
        terms = [Text(" ∧ ".join(term.within(LOOSE) for term in terms), LOOSE)]
    parts = terms + factors
    if len(parts) > 1:
        return Text(" × ".join(part.within(PRODUCT) for part in parts), LOOSE)
    return parts[0] if parts else Text("true")


def _condition(doubt: Undecided, most: int | None) -> Text:
    condition = formula_text(doubt.condition, most)
    if doubt.assumed is not None:
        return Text(f"[{'if' if doubt.assumed else 'unless'} {condition}]")
    text = f"if {condition} then {_outcome(doubt.then, most)}"
    return Text(f"[{text} else {_outcome(doubt.otherwise, most)}]" if doubt.otherwise else f"[{text}]")


def _outcome(actions: Sequence[Action], most: int | None) -> str:
    parts = [flavour_text(action, most) for action in actions if isinstance(action, Flavour)]
    if len(parts) < len(actions) or not parts:
        sign = "× " if actions and all(isinstance(each, Factor | Flavour) for each in actions) else ""
        parts.append(sign + product(actions, most=most).text)
    return ", ".join(parts)


def path_formula(path: Path, most: int | None = None) -> Text:
    return product(path.actions, [Text(name_text(path.initiator.name), ATOM)] if path.initiator else [], most)


def alternatives(formulae: Sequence[Text], total: int) -> list[str]:
    """The operands of the OR over `total` paths, of which these are the first."""
    if total == len(formulae) <= 1:
        return [formulae[0].text if formulae else "false"]
    rest = [f"… {counted(total - len(formulae), 'more path')}"] if total > len(formulae) else []
    return [formula.within(LOOSE) for formula in formulae] + rest


def flavour_text(flavour: Flavour, most: int | None = None) -> str:
    direction = "" if flavour.direction == "forward" else f" ({flavour.direction})"
    return f"{name_text(flavour.target.public_name)} = {formula_text(flavour.body, most)}{direction}"


def setting_text(setting: Setting, most: int | None = None) -> str:
    return flavour_text(setting.flavour, most) + ("" if setting.is_certain else " (undecided)")


def doubts(model: Model, actions: Sequence[Action]) -> list[str]:
    """Why a path's formula is not the whole truth: its gaps, broken references and undecided conditions."""
    found: list[str] = []
    for action, _ in flattened(actions):
        if isinstance(action, Gap):
            found.append(action.reason)
        elif isinstance(action, Undecided):
            found.append(f"a condition cannot be decided: {action.reason}")
        elif isinstance(action, Flavour):
            found += faults_in(model, action.body, model.scope)
        elif isinstance(action, Collect | Factor):
            found += faults_in(model, node_of(action), model.scope)
    return list(dict.fromkeys(found))


def faults_in(model: Model, root: Node, scope: Scope) -> Iterator[str]:
    for node in root.walk():
        if damage := damage_of(node):
            yield f"<{node.tag}> {damage}"
        elif (reference := reference_of(node)) and not node.tag.startswith("test-"):
            resolution = model.resolve(reference, scope)
            if resolution.target is None and resolution.outcome is not Outcome.UNDECLARED:
                fault = "is ambiguous" if resolution.outcome is Outcome.AMBIGUOUS else "does not resolve"
                yield f"{noun_of(reference.kinds)} '{reference.name}' {fault}"
