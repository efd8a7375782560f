"""States what a target asks as plain data, which needs no model to solve."""

from __future__ import annotations

import marshal
from hashlib import blake2b
from math import isfinite
from typing import NamedTuple

from mef_lsp.analysis.probability import factors
from mef_lsp.analysis.probability.budget import NoNumber, Outcome
from mef_lsp.analysis.probability.circuit import TRUE, Problem
from mef_lsp.analysis.probability.flavours import PLAIN, Steps
from mef_lsp.analysis.probability.formulae import Formulae
from mef_lsp.analysis.probability.sequences import Sequences
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.walk.starts import Start
from mef_lsp.analysis.walk.walks import walks_of
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model

NOT_APPLIED = {
    Kind.SUBSTITUTION: "The model's substitutions are not applied.",
    Kind.ALIGNMENT: "The model's alignments are not applied.",
}
FACTORS_NOTE = (
    "Paths with different factors are added, unless one has only some of the other's and so includes it."
)


class Statement(NamedTuple):
    problem: Problem
    notes: tuple[str, ...]

    def digest(self) -> bytes:
        """The same for as long as nothing that the number depends on changes."""
        # Later versions of the format depend on which objects are shared.
        return blake2b(marshal.dumps(tuple(self.problem), 2), digest_size=20).digest()

    def answered(self, outcome: Outcome) -> Outcome:
        return outcome if outcome.probability is None else outcome._replace(notes=self.notes)


class Problems:
    """Good for one revision of a model. Its targets share the work of translating gates."""

    def __init__(self, model: Model, mission_time: float, expands_ccf: bool = True) -> None:
        self._formulae = Formulae(model, mission_time, expands_ccf)
        self._sequences = Sequences(self._formulae, walks_of(model, mission_time))
        self._notes = [note for kind, note in NOT_APPLIED.items() if model.all_of(kind)]
        if not expands_ccf and model.all_of(Kind.CCF_GROUP):
            self._notes.append("The members of CCF groups are taken as independent.")

    def state(self, target: Target) -> Steps[Statement | Outcome]:
        """An Outcome if there is nothing left to solve. The steps may be dropped half way."""
        try:
            terms = yield from self._terms(target)
        except NoNumber as reason:
            return Outcome(None, str(reason))
        scale, root = factors.total(self._formulae.circuit, terms)
        if not isfinite(scale):
            return Outcome(None, "the product of the factors is too large to compute")
        problem, notes = self._formulae.events.problem(root, scale)
        if not factors.is_plain_sum(terms):
            notes.append(FACTORS_NOTE)
        all_notes = tuple(dict.fromkeys([*self._notes, *notes]))
        if not problem.chances:
            return Outcome(scale if problem.root == TRUE else 0.0, None, all_notes)
        return Statement(problem, all_notes)

    def _terms(self, target: Target) -> Steps[factors.Terms]:
        subject, initiating_event, tree, only_ending = target
        if subject.kind is Kind.GATE:
            return factors.formula((yield from self._formulae.gate(subject)))
        if subject.kind is not Kind.SEQUENCE:
            return (yield from self._sequences.consequence(subject, PLAIN, ()))
        tree = tree or subject.scope.definition
        assert tree is not None
        return (yield from self._sequences.sequence(Start(initiating_event, tree), subject, only_ending))
