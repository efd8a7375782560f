"""Fixes that change a reference: its spelling, its path or its kind."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from mef_lsp import grammar
from mef_lsp.checks.engine.report import Finding
from mef_lsp.checks.rules.names.reference_messages import describe, quoted
from mef_lsp.edits.change import Action, Change, Edit, RefusalError, ready
from mef_lsp.edits.sharing import Sharing
from mef_lsp.edits.values import retag, set_value
from mef_lsp.features.fixes.fitness import Fitness
from mef_lsp.model.kinds import EVENTS, ONLY, SCOPED, Kind
from mef_lsp.model.names import path_endings
from mef_lsp.model.references import Reference, reference_of
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tags import excerpt

_NEEDS_A_PATH = (Outcome.PRIVATE, Outcome.AMBIGUOUS, Outcome.ENCLOSING, Outcome.TWO_READINGS, Outcome.SHADOWS)
_MOST_TRIED_AT_ONCE = 50
# Instructions that hold the same content, so that one can become the other.
_SETS_A_NUMBER = {"set-basic-event", "set-parameter"}


class _Rewriting:
    """A reference in every place that its text has."""

    def __init__(self, sharing: Sharing, finding: Finding) -> None:
        node = finding.diagnostic.place.node
        reference = reference_of(node)
        assert reference is not None
        self.reference: Reference = reference
        self._home = finding.model, finding.diagnostic.data["scope"]
        self._places = [
            (model, placed, model.resolve_node(placed.node, placed.scope), Fitness(model, placed))
            for model, placed in sharing.placements(node)
        ]

    def target_of(self, changed: Reference, *, may_shadow: bool = True) -> Definition | None:
        """What it would mean where the finding is. None unless it is sound everywhere."""
        found = None
        for model, placed, before, fitness in self._places:
            after = model.resolve(changed._replace(node=placed.node), placed.scope)
            is_home = (model, placed.scope) == self._home
            is_clear = after.outcome is Outcome.FOUND or (may_shadow and after.outcome is Outcome.SHADOWS)
            if after.target is None or not is_clear:
                return None
            if after.target is not before.target and (
                (before.target is not None and not is_home) or not fitness.admits(after.target)
            ):
                return None
            found = after.target if is_home else found
        return found

    def renaming(self, name: str) -> Edit:
        return set_value(self.reference.node, self.reference.attribute, name)


def _with_label(title: str, target: Definition) -> str:
    return f"{title} ({excerpt(target.label)})" if target.label else title


def respell(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    suggestions = finding.diagnostic.data["suggestions"]
    if not suggestions:
        return
    rewriting = _Rewriting(sharing, finding)
    for name in suggestions:
        if target := rewriting.target_of(rewriting.reference._replace(name=name)):
            # PumpA and PumpB are one slip apart too, so only a slip of case is safe to take unseen.
            is_sure = len(suggestions) == 1 and name.lower() == rewriting.reference.name.lower()
            title = _with_label(f"Change to {quoted(name)}", target)
            yield ready(title, rewriting.renaming(name), is_preferred=is_sure)


def qualify(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    outcome, target, candidates, _ = finding.diagnostic.data["resolution"]
    if outcome not in _NEEDS_A_PATH:
        return
    rewriting = _Rewriting(sharing, finding)
    meant: list[Definition] = [each for each in (target, *candidates) if each and each.kind in SCOPED]

    def reaches(path: str, candidate: Definition) -> bool:
        return rewriting.target_of(rewriting.reference._replace(name=path), may_shadow=False) is candidate

    def by_full_path(candidate: Definition) -> Change:
        if not reaches(candidate.path, candidate):
            raise RefusalError(f"{describe(candidate)} cannot stand here: it would be a fault of its own")
        return Change([rewriting.renaming(candidate.path)])

    for candidate in meant:
        if len(meant) > _MOST_TRIED_AT_ONCE:
            title = _with_label(f"Change to {quoted(candidate.path)}", candidate)
            yield Action(title, partial(by_full_path, candidate), is_costly=True)
        # Where a local component hides the full path, a shorter one may still reach the element.
        elif path := next((each for each in path_endings(candidate.path) if reaches(each, candidate)), None):
            title = _with_label(f"Change to {quoted(path)}", candidate)
            yield ready(title, rewriting.renaming(path), is_preferred=len(meant) == 1)


def correct_kind(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    resolution = finding.diagnostic.data["resolution"]
    if resolution.outcome is not Outcome.WRONG_KIND:
        return
    rewriting = _Rewriting(sharing, finding)
    node, _, _, wanted = rewriting.reference
    for kind in sorted({each.kind for each in resolution.candidates}):
        tag = f"set-{kind}" if node.tag.startswith("set-") else str(kind)
        if node.tag.startswith(("set-", "test-")):
            fits = {node.tag, tag} == _SETS_A_NUMBER
        else:
            # A formula and an expression share some tags, but an event cannot stand for a number.
            is_alike = (kind in EVENTS) == (wanted <= EVENTS) and Kind.PARAMETER not in (kind, *wanted)
            fits = is_alike and node.parent is not None and grammar.may_contain(node.parent.tag, tag)
        target = rewriting.target_of(rewriting.reference._replace(kinds=ONLY[kind])) if fits else None
        if target is not None:
            edits = [set_value(node, "type", tag)] if node.tag == "event" else retag(node, tag)
            yield ready(f"Refer to {describe(target)} as <{tag}>", *edits, is_preferred=True)
