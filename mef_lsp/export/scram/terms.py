"""Formulae and expressions on their way to SCRAM, and the definitions that they refer to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from mef_lsp.analysis.probability.flavours import PLAIN, Flavours
from mef_lsp.analysis.values import Value
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition, Scope


class Version:
    """A definition in the export: an original, a copy of one under flavours, or a helper."""

    def __init__(self, kind: Kind, wish: str, body: Term | None, origin: Definition | None = None) -> None:
        self.kind, self.body, self.origin = kind, body, origin
        self.wish = wish  # the name that it would like
        self.is_original = False  # then it takes its origin's name, if SCRAM allows
        self.home: Scope | None = None  # None for model level
        self.flavours: Flavours = PLAIN
        self.label = ""  # of a helper
        self.value: Value | None = None  # of a basic event or a parameter
        self.group: Version | None = None  # of a CCF member
        self.members: list[Version] = []  # of a CCF group
        self.event: Hashable = None  # the same for all the versions of one basic event or CCF group
        self.reach = reach_of(body)  # a bit for each version under it whose event may have others

    def __repr__(self) -> str:
        return f"Version({self.wish!r})"

    def needs(self) -> list[Version]:
        return [*versions_in(self.body), *filter(None, [self.group]), *self.members]


class Operation(NamedTuple):
    tag: str
    arguments: tuple[Term, ...] = ()
    attributes: tuple[tuple[str, str], ...] = ()


Term = Operation | Version

TRUE = Operation("constant", (), (("value", "true"),))
FALSE = Operation("constant", (), (("value", "false"),))
MISSION_TIME = Operation("system-mission-time")


def versions_in(term: Term | None) -> Iterator[Version]:
    stack = [] if term is None else [term]
    while stack:
        if isinstance(each := stack.pop(), Version):
            yield each
        else:
            stack += reversed(each.arguments)


def reach_of(term: Term | None) -> int:
    reach = 0
    for each in versions_in(term):
        reach |= each.reach
    return reach


def helper(kind: Kind, wish: str, body: Term, label: str) -> Version:
    version = Version(kind, wish, body)
    version.label = label
    return version


def number(value: float) -> Operation:
    return Operation("float", (), (("value", repr(float(value))),))


def negation(term: Term) -> Term:
    if isinstance(term, Operation) and term.tag == "not":
        return term.arguments[0]
    return FALSE if term == TRUE else TRUE if term == FALSE else Operation("not", (term,))


def all_of(terms: Iterable[Term]) -> Term:
    return _junction("and", terms, TRUE)


def any_of(terms: Iterable[Term]) -> Term:
    return _junction("or", terms, FALSE)


def _junction(tag: str, terms: Iterable[Term], neutral: Term) -> Term:
    """SCRAM takes neither a repeated argument nor a single one."""
    once = tuple(dict.fromkeys(terms)) or (neutral,)
    return Operation(tag, once) if len(once) > 1 else once[0]


def _parity(terms: Sequence[Term]) -> Term:
    odd = [term for term, count in Counter(terms).items() if count % 2]
    if len(odd) < 2:
        return odd[0] if odd else FALSE
    return Operation("xor", (_parity(odd[: len(odd) // 2]), _parity(odd[len(odd) // 2 :])))


def at_least(least: int, terms: Sequence[Term]) -> Term:
    if least <= 0 or least > len(terms):
        return TRUE if least <= 0 else FALSE
    if least in (1, len(terms)):
        return any_of(terms) if least == 1 else all_of(terms)
    repeated, count = Counter(terms).most_common(1)[0]
    if count == 1:
        return Operation("atleast", tuple(terms), (("min", str(least)),))
    # A repeated argument has several votes.
    rest = [each for each in terms if each != repeated]
    return any_of([all_of([repeated, at_least(least - count, rest)]), at_least(least, rest)])


def connective(tag: str, terms: Sequence[Term], least: int = 0, most: int = 0) -> Term:
    """Any of the standard's, by those that SCRAM has."""
    if tag in ("and", "or"):
        return all_of(terms) if tag == "and" else any_of(terms)
    if tag in ("not", "nand", "nor"):
        once = tuple(dict.fromkeys(terms))
        return Operation(tag, once) if len(once) > 1 else negation(once[0])
    if tag == "imply":
        return any_of([negation(terms[0]), terms[1]])
    if tag in ("xor", "iff"):
        return negation(_parity(terms)) if tag == "iff" and len(terms) % 2 == 0 else _parity(terms)
    if tag == "atleast" or most >= len(terms):
        return at_least(least, terms)
    at_most = negation(at_least(most + 1, terms))
    return all_of([at_least(least, terms), at_most]) if least else at_most
