"""Which caveats belong to a result, found without a search of its formula.

A set of caveats is an integer with a bit for each. Variables are marked, and a gate has the marks of its arguments.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from mef_lsp.analysis.probability.circuit import Circuit
from mef_lsp.analysis.values import HISTOGRAM, HISTOGRAM_READINGS, MISSION_TIME
from mef_lsp.base.steps import BATCH, Steps

USES_TIME = 1


class Caveats:
    def __init__(self, circuit: Circuit, profile: str) -> None:
        self._circuit = circuit
        self._histogram = HISTOGRAM_READINGS[profile]
        self._bits: dict[Hashable, int] = {None: USES_TIME}
        # By bit: a sentence, or the node and name of a variable whose event flavours can give other values.
        self._meanings: list[str | tuple[int, str] | None] = [None]
        self._of_variables: dict[int, int] = {}
        self._of_nodes: list[int] = []

    def marks(self, sentences: Iterable[str]) -> int:
        return sum({self._bit(each) for each in sentences})

    def of_uses(self, uses: int) -> int:
        """For `Value.uses`."""
        return (USES_TIME if uses & MISSION_TIME else 0) | (
            self._bit(self._histogram) if uses & HISTOGRAM else 0
        )

    def mark(self, literal: int, marks: int, flavoured_name: str | None = None) -> None:
        """Marks a new variable. Give its name if flavours can give its event another value."""
        if flavoured_name is not None:
            marks |= self._bit((literal >> 1, flavoured_name))
        if marks:
            self._of_variables[literal >> 1] = marks

    def catch_up(self) -> Steps[None]:
        """Call before `of_formula`, once the circuit has grown."""
        known, gates = self._of_nodes, self._circuit.gates
        while (node := len(known)) < len(gates):
            marks = self._of_variables.get(node, 0)
            for argument in gates[node][2]:
                marks |= known[argument >> 1]
            known.append(marks)
            if not node % BATCH:
                yield

    def of_formula(self, literal: int) -> int:
        marks = self._of_nodes[literal >> 1]
        chances: dict[tuple[Hashable, str], set[tuple[float, float]]] = {}
        for meaning in self._meanings_of(marks):
            if isinstance(meaning, tuple):
                node, name = meaning
                chances.setdefault((self._circuit.keys[node], name), set()).add(self._circuit.chances[node])
        if names := sorted({name for (_, name), values in chances.items() if len(values) > 1}):
            subject = f"the {names[0]}" + (f" and {len(names) - 1} more" if len(names) > 1 else "")
            marks |= self._bit(
                f"Flavours give {subject} several probabilities. An event stays one event: "
                "when it occurs at a lower probability, it occurs at a higher one too."
            )
        return marks

    def sentences(self, marks: int) -> list[str]:
        return sorted(each for each in self._meanings_of(marks) if isinstance(each, str))

    def _meanings_of(self, marks: int) -> Iterable[str | tuple[int, str] | None]:
        while marks:
            index = marks.bit_length() - 1
            marks ^= 1 << index
            yield self._meanings[index]

    def _bit(self, meaning: str | tuple[int, str]) -> int:
        if meaning not in self._bits:
            self._bits[meaning] = 1 << len(self._meanings)
            self._meanings.append(meaning)
        return self._bits[meaning]
