"""States what a target asks as plain data, which needs no model to solve."""

from __future__ import annotations

import marshal
from functools import cached_property
from hashlib import blake2b
from math import isfinite
from typing import NamedTuple

from mef_lsp.analysis.probability import factors
from mef_lsp.analysis.probability.budget import NoNumber, Outcome
from mef_lsp.analysis.probability.circuit import TRUE, Problem
from mef_lsp.analysis.probability.flavours import PLAIN
from mef_lsp.analysis.probability.formulae import Formulae
from mef_lsp.analysis.probability.sequences import Sequences
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.walk.starts import Start
from mef_lsp.analysis.walk.walks import walks_of
from mef_lsp.base.steps import BATCH, Steps
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model

NOT_APPLIED = {
    "define-substitution": "The model's substitutions are not applied.",
    "define-alignment": "The model's alignments are not applied.",
}
FACTORS_NOTE = (
    "Paths with different factors are added, unless one has only some of the other's and so includes it."
)
TWINS_NOTE = (
    "Paths that part, and then run the same factor instructions with the same values and formulae, count once. "
    "To have them added, give each a collect-expression of its own."
)


class Statement(NamedTuple):
    problem: Problem
    digest: bytes  # the same for as long as nothing that the number depends on changes
    notes: tuple[str, ...]

    def answered(self, outcome: Outcome) -> Outcome:
        return outcome if outcome.probability is None else outcome._replace(notes=self.notes)


class Problems:
    """Good for one revision of a model. Its targets share the work of translating gates."""

    def __init__(self, model: Model, mission_time: float, expands_ccf: bool = True) -> None:
        self._formulae = Formulae(model, mission_time, expands_ccf)
        self._sequences = Sequences(self._formulae, walks_of(model, mission_time))
        self._ignores_ccf = not expands_ccf and bool(model.all_of(Kind.CCF_GROUP))

    @cached_property
    def _notes(self) -> list[str]:
        # A substitution needs no name, so it may not be among the definitions.
        tags = {unit.node.tag for unit in self._formulae.model.units()}
        notes = [note for tag, note in NOT_APPLIED.items() if tag in tags]
        return [*notes, "The members of CCF groups are taken as independent."] if self._ignores_ccf else notes

    def state(self, target: Target) -> Steps[Statement | Outcome]:
        """An Outcome if there is nothing left to solve. The steps may be dropped half way."""
        try:
            terms = yield from self._terms(target)
        except NoNumber as reason:
            return Outcome(None, str(reason))
        scale, root, has_twins = factors.total(self._formulae.circuit, terms)
        if not isfinite(scale):
            return Outcome(None, "the product of the factors is too large to compute")
        problem, notes = yield from self._formulae.events.problem(root, scale)
        if not factors.is_plain_sum(terms):
            notes.append(FACTORS_NOTE)
        if has_twins:
            notes.append(TWINS_NOTE)
        all_notes = tuple(dict.fromkeys([*self._notes, *notes]))
        if not problem.chances:
            return Outcome(scale if problem.root == TRUE else 0.0, None, all_notes)
        return Statement(problem, (yield from _digest(problem)), all_notes)

    def _terms(self, target: Target) -> Steps[factors.Terms]:
        subject, initiating_event, tree, only_ending = target
        if subject.kind is Kind.GATE:
            return factors.formula((yield from self._formulae.gate(subject)))
        if subject.kind is not Kind.SEQUENCE:
            return (yield from self._sequences.consequence(subject, PLAIN, ()))
        tree = tree or subject.scope.definition
        assert tree is not None
        return (yield from self._sequences.sequence(Start(initiating_event, tree), subject, only_ending))


def _digest(problem: Problem) -> Steps[bytes]:
    # Later versions of the format depend on which objects are shared.
    digest = blake2b(marshal.dumps(problem[2:], 2), digest_size=20)
    for part in (problem.gates, list(problem.chances.values())):
        for start in range(0, len(part), BATCH):
            digest.update(marshal.dumps(part[start : start + BATCH], 2))
            yield
    return digest.digest()
