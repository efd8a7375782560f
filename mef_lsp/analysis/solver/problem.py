"""A part of a circuit as plain data, which a worker can solve without the model."""

from __future__ import annotations

import marshal
from array import array
from collections.abc import Container, Hashable, Mapping, Sequence
from hashlib import blake2b
from itertools import pairwise
from typing import Any, NamedTuple

from mef_lsp.analysis.probability.circuit import LEAF, Chance, Circuit, Gate
from mef_lsp.base.steps import BATCH, Steps


class Problem(NamedTuple):
    """Asks for the probability of each root."""

    # Runs of gates, as `marshal` writes them. As objects, those of a plant would take 50 MB of the server's memory.
    packed_gates: tuple[bytes, ...]
    roots: tuple[int, ...]
    chances: dict[int, Chance]  # by node
    # Each ladder is one event under several flavours, the likeliest first. A variable on it occurs only with the one
    # before, and its chance is conditional on that.
    ladders: tuple[tuple[int, ...], ...] = ()

    def gates(self) -> list[Gate]:
        return [gate for run in self.packed_gates for gate in marshal.loads(run)]

    def certain_variables(self) -> list[int]:
        """Those that surely do or do not occur, but for a flavour that repeats the value of the one before."""
        repeats = {node for ladder in self.ladders for node in ladder[1:] if not self.chances[node][1]}
        return [node for node, chance in self.chances.items() if not all(chance) and node not in repeats]


class Copy(NamedTuple):
    gates: list[Gate]
    roots: tuple[int, ...]
    origins: dict[int, int]  # by variable: the node that it is a copy of


def copy_of(gates: list[Gate], roots: Sequence[int], variables: Container[int]) -> Steps[Copy]:
    """What lies between the roots and the variables. It is numbered depth first, so no other gate has a say in it."""
    copies, origins, moved = [gates[0]], {}, {0: 0}
    stack = [root >> 1 for root in reversed(roots)]
    while stack:
        node = stack.pop()
        if node < 0:
            kind, count, arguments = gates[~node]
            moved[~node] = 2 * len(copies)
            copies.append((kind, count, tuple([moved[part >> 1] | part & 1 for part in arguments])))
        elif node in moved:
            continue
        elif node in variables:
            moved[node], origins[len(copies)] = 2 * len(copies), node
            copies.append(LEAF)
        else:
            stack.append(~node)
            stack += [part >> 1 for part in reversed(gates[node][2])]
        if not (len(copies) + len(stack)) % BATCH:
            yield
    return Copy(copies, tuple(moved[root >> 1] | root & 1 for root in roots), origins)


class Excerpt:
    """What lies under some roots of a circuit. It stays good while only the chances of the circuit change."""

    def __init__(self, circuit: Circuit, copy: Copy, packed_gates: tuple[bytes, ...]) -> None:
        self._circuit = circuit
        self._gates, self._roots = packed_gates, copy.roots
        # A plant has hundreds of excerpts, and arrays take a tenth of a dictionary's memory.
        self._variables, self._sources = array("i", copy.origins), array("i", copy.origins.values())

    @classmethod
    def under(cls, circuit: Circuit, roots: Sequence[int]) -> Steps[Excerpt]:
        copy = yield from copy_of(circuit.gates, roots, circuit.chances)
        runs = []
        for start in range(0, len(copy.gates), BATCH):
            runs.append(_packed(copy.gates[start : start + BATCH]))
            yield
        return cls(circuit, copy, tuple(runs))

    def _origins(self) -> dict[int, int]:
        return dict(zip(self._variables, self._sources, strict=True))

    def problem(self) -> Problem:
        """With the chances that the circuit has now."""
        chances = {node: self._circuit.chances[origin] for node, origin in self._origins().items()}
        variants: dict[Hashable, list[int]] = {}
        for node, key in self.keys().items():
            variants.setdefault(key, []).append(node)
        ladders = [
            tuple(sorted(nodes, key=lambda node: (-chances[node][0], chances[node][1])))
            for nodes in variants.values()
            if len(nodes) > 1
        ]
        for ladder in ladders:
            chances.update(_conditional_chances(ladder, chances))
        return Problem(self._gates, self._roots, chances, tuple(ladders))

    def keys(self, *, with_flags: bool = False) -> dict[int, str]:
        """By variable: its event."""
        keys, is_flag = self._circuit.keys, self._circuit.is_flag
        origins = self._origins().items()
        return {
            node: keys[each] for node, each in origins if each in keys and (with_flags or not is_flag(each))
        }

    def shape(self, problem: Problem) -> bytes:
        """Equal for problems that one recipe solves: those that differ only in values other than 0 and 1."""
        origins = self._origins()
        certain = [
            (node, bool(true), self._circuit.is_flag(origins[node]))
            for node, (true, false) in problem.chances.items()
            if not (true and false)
        ]
        return blake2b(_packed((self._gates, self._roots, certain, problem.ladders)), digest_size=16).digest()


def _packed(data: Any) -> bytes:
    # Later versions of the format depend on which objects are shared.
    return marshal.dumps(data, 2)


def _conditional_chances(ladder: tuple[int, ...], chances: Mapping[int, Chance]) -> dict[int, Chance]:
    conditional = {}
    for above, node in pairwise(ladder):
        (true_above, false_above), (true, false) = chances[above], chances[node]
        gap = max(0.0, true_above - true if true < 0.5 else false - false_above)
        conditional[node] = (true / true_above, gap / true_above) if true_above else (0.0, 1.0)
    return conditional
