"""Asks for the roots of one circuit, in batches that share a BDD."""

from __future__ import annotations

import struct
from collections.abc import Hashable, Sequence
from hashlib import blake2b

from mef_lsp.analysis.probability.budget import Outcome
from mef_lsp.analysis.probability.circuit import TRUE, Circuit
from mef_lsp.analysis.solver.jobs import Analyse, Answer, FindClash
from mef_lsp.analysis.solver.problem import Excerpt
from mef_lsp.analysis.workers.solutions import Solutions, Ticket
from mef_lsp.base.steps import BATCH, Steps

MAX_ROOTS_IN_A_BATCH = 256


class Roots:
    """The steps of its methods may be dropped half way."""

    def __init__(self, circuit: Circuit, solutions: Solutions) -> None:
        self._circuit = circuit
        self._solutions = solutions
        self._fingerprints: list[bytes] = []  # by literal
        self._earlier: list[bytes] = []  # before the chances changed
        self._changed: set[int] = set()  # the literals whose fingerprints differ from those
        self._held: dict[Hashable, dict[int, Ticket[Outcome]]] = {}  # by family and root
        self._batches: dict[
            int, tuple[Excerpt, list[int]]
        ] = {}  # by root: the last in which it was, with its roots

    def revalued(self) -> None:
        """Call when the circuit's chances have changed. Roots keep their batches, whose recipes then serve again."""
        self._earlier, self._fingerprints, self._changed, self._held = self._fingerprints, [], set(), {}

    def fingerprint(self, root: int) -> Steps[bytes]:
        """Equal, in any circuit, for roots that have the same logic over the same events with the same chances."""
        known, earlier = self._fingerprints, self._earlier
        while (literal := len(known)) <= root:
            arguments = self._circuit.gates[literal >> 1][2]
            if arguments and literal < len(earlier) and self._changed.isdisjoint(arguments):
                known += earlier[literal : literal + 2]
            else:
                digest = self._digest(literal >> 1)
                known += digest + b"+", digest + b"-"
                if literal < len(earlier) and earlier[literal] != known[literal]:
                    self._changed.update((literal, literal + 1))
            if not literal % BATCH:
                yield
        return known[root]

    def _digest(self, node: int) -> bytes:
        circuit = self._circuit
        if node in circuit.chances:
            text = (
                (b"flag" if circuit.is_flag(node) else b"v")
                + struct.pack("dd", *circuit.chances[node])
                + ascii(circuit.keys.get(node, node)).encode()
            )
        else:
            kind, count, arguments = circuit.gates[node]
            text = b"%d %d " % (kind, count) + b"".join(
                sorted([self._fingerprints[each] for each in arguments])
            )
        return blake2b(text, digest_size=16).digest()

    def probability(self, root: int, family: Hashable) -> Steps[Ticket[Outcome]]:
        """The root is held back until `submit`, to be solved with the others of its family."""
        if not root >> 1:
            return Ticket(b"", Outcome(float(root == TRUE)))
        key = yield from self.fingerprint(root)
        return self._solutions.find(key) or self._held.setdefault(family, {}).setdefault(root, Ticket(key))

    def analysis(self, root: int, most_sets: int) -> Steps[Ticket[Answer]]:
        key = b"analysis %d " % most_sets + (yield from self.fingerprint(root))
        if (ticket := self._solutions.find(key)) is not None:
            return ticket
        excerpt, roots = self._batches.get(root, (None, []))
        if excerpt is None or len(roots) > 1:
            excerpt = yield from Excerpt.under(self._circuit, [root])
        problem = excerpt.problem()
        return self._solutions.run(
            key, Analyse(problem, excerpt.keys(), most_sets), b"analysis " + excerpt.shape(problem)
        )

    def clash(self, roots: Sequence[int]) -> Steps[Ticket[Answer]]:
        key = b"clash "
        for root in roots:
            key += yield from self.fingerprint(root)
        if (ticket := self._solutions.find(key)) is not None:
            return ticket
        excerpt = yield from Excerpt.under(self._circuit, roots)
        return self._solutions.run(key, FindClash(excerpt.problem(), excerpt.keys(with_flags=True)), key)

    @property
    def holds_back(self) -> bool:
        return bool(self._held)

    def submit(self) -> Steps[None]:
        while self._held:
            family, held = next(iter(self._held.items()))
            while held:
                excerpt, roots = yield from self._batch_from(held)
                problem = excerpt.problem()
                keys = []
                for root in roots:
                    keys.append((yield from self.fingerprint(root)))
                tickets = [held.pop(root, Ticket(key)) for root, key in zip(roots, keys, strict=True)]
                self._solutions.solve(problem, excerpt.shape(problem), tickets)
                yield
            del self._held[family]

    def _batch_from(self, held: dict[int, Ticket[Outcome]]) -> Steps[tuple[Excerpt, list[int]]]:
        if (first := next(iter(held))) not in self._batches:
            roots = [root for root in held if root not in self._batches][:MAX_ROOTS_IN_A_BATCH]
            excerpt = yield from Excerpt.under(self._circuit, roots)
            self._batches.update(dict.fromkeys(roots, (excerpt, roots)))
        return self._batches[first]
