"""Fixes that change what a reference says."""

from functools import partial

from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.checks.fixes.fitness import Fitness
from mef_lsp.edits.change import Action, Change, Edit, RefusalError, ready
from mef_lsp.edits.values import set_value
from mef_lsp.model.kinds import SCOPED
from mef_lsp.model.names import path_endings
from mef_lsp.model.references import Reference, reference_of
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tags import excerpt

_MOST_TRIED_AT_ONCE = 50


class Rewriting:
    """Tries another spelling of a reference in every model and container that shares its text."""

    def __init__(self, fixing: Fixing) -> None:
        reference = reference_of(fixing.node)
        assert reference is not None
        self.reference = reference
        self._home = fixing.model, fixing.lookup.scope
        self._places = [
            (model, placed, model.resolve_node(placed.node, placed.scope), Fitness(model, placed))
            for model, placed in fixing.sharing.placements(fixing.node)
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


def _title(name: str, target: Definition) -> str:
    return f"Change to {quoted(name)}" + (f" ({excerpt(target.label)})" if target.label else "")


def respell(fixing: Fixing) -> Actions:
    suggestions = fixing.lookup.suggestions
    for name in suggestions:
        rewriting = Rewriting(fixing)
        if target := rewriting.target_of(rewriting.reference._replace(name=name)):
            # PumpA and PumpB are one slip apart too, so only a slip of case is safe to take unseen.
            is_sure = len(suggestions) == 1 and name.lower() == rewriting.reference.name.lower()
            yield ready(_title(name, target), rewriting.renaming(name), is_preferred=is_sure)


def qualify(fixing: Fixing) -> Actions:
    _, target, candidates, _ = fixing.lookup.resolution
    rewriting = Rewriting(fixing)
    meant = [each for each in (target, *candidates) if each and each.kind in SCOPED]

    def reaches(path: str, candidate: Definition) -> bool:
        return rewriting.target_of(rewriting.reference._replace(name=path), may_shadow=False) is candidate

    def by_full_path(candidate: Definition) -> Change:
        if not reaches(candidate.path, candidate):
            raise RefusalError(f"{describe(candidate)} cannot stand here: it would be a fault of its own")
        return Change([rewriting.renaming(candidate.path)])

    for candidate in meant:
        if len(meant) > _MOST_TRIED_AT_ONCE:
            yield Action(_title(candidate.path, candidate), partial(by_full_path, candidate), is_costly=True)
        # Where a local component hides the full path, a shorter one may still reach the element.
        elif path := next((each for each in path_endings(candidate.path) if reaches(each, candidate)), None):
            yield ready(_title(path, candidate), rewriting.renaming(path), is_preferred=len(meant) == 1)
