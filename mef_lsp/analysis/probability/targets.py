"""What can be given a probability."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition


class Target(NamedTuple):
    """A gate, a consequence or a consequence group; or a sequence, with the walk that reaches it."""

    subject: Definition
    initiating_event: Definition | None = None
    tree: Definition | None = None  # where the walk starts, which after a link is not the sequence's own tree

    def is_in(self, model: Model) -> bool:
        return all(model.is_defined(part) for part in self if part is not None)


def top_gates(model: Model) -> list[Definition]:
    """The gates that no other gate uses, in the order of the text."""
    gates = model.definitions(Kind.GATE)
    used = {target for gate in gates for target in gate.unit.targets if target is not gate}
    return [gate for gate in gates if gate not in used]
