"""Seeded circuits, with the truth table of each literal kept beside it."""

import itertools
import math
import random

from mef_lsp.analysis.probability.circuit import FALSE, TRUE, Circuit


class RandomCircuit:
    """A world gives each variable a truth. Some variables surely do or do not occur, and some share an event."""

    def __init__(self, seed, flavours=True):
        self._rng = rng = random.Random(seed)
        self.circuit = circuit = Circuit()
        self.variables = []
        for index in range(rng.randint(2, 8)):
            chance = rng.choice((0.0, 1.0)) if rng.random() < 0.1 else rng.uniform(0.05, 0.95)
            event = rng.randrange(index + 1) if flavours and rng.random() < 0.15 else index
            self.variables.append(circuit.variable((chance, 1 - chance), f"e{event}"))
        self.worlds = list(itertools.product((False, True), repeat=len(self.variables)))
        self._pool = list(zip(self.variables, zip(*self.worlds, strict=True), strict=True))
        negations, kinds = rng.choice((0, 0.1, 0.4)), rng.choice(("ao", "aaooxk"))
        for _ in range(rng.randint(1, 16)):
            self._add_gate(rng.choice(kinds), [self._pick(negations) for _ in range(rng.randint(1, 4))])
        self.tables = dict(self._pool)
        self.root = self._pool[-1][0]

    def events(self):
        """The positions of each event's variables."""
        events = {}
        for position, literal in enumerate(self.variables):
            events.setdefault(self.circuit.keys[literal >> 1], []).append(position)
        return events

    def chance(self, position):
        return self.circuit.chances[self.variables[position] >> 1][0]

    def probability(self, root, forced=None):
        """One uniform draw decides all the variables of an event. `forced` gives some events a truth instead."""
        events, total = self.events(), 0.0
        for world, holds in zip(self.worlds, self.tables[root], strict=True):
            if holds:
                total += math.prod(
                    self._share(world, each, (forced or {}).get(key)) for key, each in events.items()
                )
        return total

    def _share(self, world, positions, forced):
        if forced is not None:
            return all(world[each] == forced for each in positions)
        below = min((self.chance(each) for each in positions if world[each]), default=1)
        above = max((self.chance(each) for each in positions if not world[each]), default=0)
        return max(0, below - above)

    def _pick(self, negations):
        rng, pool = self._rng, self._pool
        literal, table = pool[-1 - min(len(pool) - 1, int(rng.expovariate(4 / len(pool))))]
        if rng.random() < 0.25:
            literal, table = rng.choice(pool[: len(self.variables)])
        if rng.random() < 0.02:
            truth = rng.random() < 0.5
            literal, table = TRUE if truth else FALSE, [truth] * len(self.worlds)
        flip = rng.random() < negations
        return literal ^ flip, [value != flip for value in table]

    def _add_gate(self, kind, picks):
        literals = [literal for literal, _ in picks]
        counts = [sum(row) for row in zip(*(table for _, table in picks), strict=True)]
        if kind == "x":
            self._pool.append((self.circuit.parity(literals), [count % 2 == 1 for count in counts]))
        else:
            needed = {"a": len(picks), "o": 1, "k": self._rng.randint(2, 3)}[kind]
            self._pool.append(
                (self.circuit.at_least(needed, literals), [count >= needed for count in counts])
            )
