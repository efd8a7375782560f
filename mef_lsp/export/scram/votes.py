"""SCRAM miscounts an <atleast> when two of its arguments turn out to be the same, so such a vote is split up.

Arguments are compared on random states of the basic events. Taking two for the same by mistake only costs text.
"""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import pairwise
from operator import and_, or_, xor

from mef_lsp.base.graphs import components
from mef_lsp.base.steps import Steps
from mef_lsp.edits.change import RefusalError
from mef_lsp.export.scram.terms import TRUE, Operation, Term, Version, all_of, any_of, at_least, versions_in
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition

_STATES_PER_DENSITY = 256
_HALVINGS = (1, 3, 6, 9)  # events occur in 1 of 2, 8, 64 and 512 states, and then in all but those
_ALWAYS = (1 << 2 * len(_HALVINGS) * _STATES_PER_DENSITY) - 1
_MOST_SPLITS = 14


def split_votes(versions: Sequence[Version], truths: Mapping[Definition, bool]) -> Steps[None]:
    """`truths` are the house events that a phase sets."""
    voting = [each for each in versions if each.kind is Kind.GATE and _has_vote(each.body)]
    states = _States(truths)
    for (version,) in components(voting, _inputs):
        states.add(version)
        yield


def _has_vote(term: Term | None) -> bool:
    return isinstance(term, Operation) and (term.tag == "atleast" or any(map(_has_vote, term.arguments)))


def _inputs(version: Version) -> list[Version]:
    return list(versions_in(version.body)) if version.kind is Kind.GATE else []


class _States:
    """For each event and gate, a bit for each state in which it is true."""

    def __init__(self, truths: Mapping[Definition, bool]) -> None:
        self._truths, self._random = truths, random.Random(0)
        self._known: dict[Version, int] = {}

    def add(self, version: Version) -> None:
        if version.body is None or version.kind is Kind.BASIC_EVENT:
            self._known[version] = self._drawn()
        elif version.is_original and version.origin and version.origin in self._truths:
            self._known[version] = _ALWAYS * self._truths[version.origin]
        else:
            self._known[version] = self._of(version.body)
            version.body = self._split(version.body, version)

    def _drawn(self) -> int:
        bits, draw = 0, self._random.getrandbits
        for halvings in _HALVINGS:
            for join in (and_, or_):
                bits = bits << _STATES_PER_DENSITY | reduce(join, map(draw, [_STATES_PER_DENSITY] * halvings))
        return bits

    def _of(self, term: Term) -> int:
        if isinstance(term, Version):
            return self._known[term]
        tag, arguments = term.tag, list(map(self._of, term.arguments))
        if tag == "constant":
            return _ALWAYS * (term == TRUE)
        if tag == "atleast":
            reached = [_ALWAYS] + [0] * _least(term)
            for each in arguments:
                reached[1:] = [more | fewer & each for fewer, more in pairwise(reached)]
            return reached[-1]
        joined = reduce(xor if tag == "xor" else or_ if tag in ("or", "nor") else and_, arguments)
        return joined ^ _ALWAYS * (tag in ("not", "nand", "nor"))

    def _split(self, term: Term, gate: Version) -> Term:
        if isinstance(term, Version) or not _has_vote(term):
            return term
        arguments = [self._split(each, gate) for each in term.arguments]
        states = list(map(self._of, arguments)) if term.tag == "atleast" else []
        repeats = [
            index for index, each in enumerate(states) if 0 < each < _ALWAYS and each in states[:index]
        ]
        if not repeats:
            return term._replace(arguments=tuple(arguments))
        if len(repeats) > _MOST_SPLITS:
            raise RefusalError(
                f"SCRAM would miscount the vote in gate {gate.wish}, many of whose arguments are alike"
            )
        repeated = arguments.pop(repeats[0])
        with_it, without = (self._split(at_least(_least(term) - each, arguments), gate) for each in (1, 0))
        return any_of([all_of([repeated, with_it]), without])


def _least(vote: Operation) -> int:
    return int(dict(vote.attributes)["min"])
