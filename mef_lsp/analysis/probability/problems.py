"""States what a target asks as plain data, which needs no model to solve."""

from __future__ import annotations

import marshal
from hashlib import blake2b
from typing import NamedTuple

from mef_lsp.analysis.probability.budget import NoNumber, Outcome
from mef_lsp.analysis.probability.circuit import TRUE, Problem
from mef_lsp.analysis.probability.flavours import Steps
from mef_lsp.analysis.probability.formulae import Formulae
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model

NOT_APPLIED = {
    Kind.SUBSTITUTION: "The model's substitutions are not applied.",
    Kind.ALIGNMENT: "The model's alignments are not applied.",
}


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
        self._notes = [note for kind, note in NOT_APPLIED.items() if model.all_of(kind)]
        if not expands_ccf and model.all_of(Kind.CCF_GROUP):
            self._notes.append("The members of CCF groups are taken as independent.")

    def state(self, target: Target) -> Steps[Statement | Outcome]:
        """An Outcome if there is nothing left to solve. The steps may be dropped half way."""
        try:
            if target.subject.kind is not Kind.GATE:
                raise NoNumber("sequences are not computed yet")
            root, scale, notes = (yield from self._formulae.gate(target.subject)), 1.0, []
        except NoNumber as reason:
            return Outcome(None, str(reason))
        problem, event_notes = self._formulae.events.problem(root, scale)
        all_notes = tuple(dict.fromkeys([*self._notes, *notes, *event_notes]))
        if not problem.chances:
            return Outcome(scale if problem.root == TRUE else 0.0, None, all_notes)
        return Statement(problem, all_notes)
