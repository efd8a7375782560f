"""SCRAM miscounts an <atleast> when its simplifications make two arguments the same.

That can happen only to arguments that share a basic event, so such a vote is written with <and> and <or>.
"""

from __future__ import annotations

from collections.abc import Sequence

from mef_lsp.base.graphs import components
from mef_lsp.base.steps import Steps
from mef_lsp.export.scram.terms import Operation, Term, Version, all_of, any_of, helper, versions_in
from mef_lsp.model.kinds import Kind


def split_votes(versions: Sequence[Version]) -> Steps[None]:
    voting = {each: None for each in versions if each.kind is Kind.GATE and _has_vote(each.body)}
    events: dict[Version, int] = {}  # a bit for each basic event under it
    for index, (version,) in enumerate(components(voting, _inputs)):
        is_event = version.kind is Kind.BASIC_EVENT
        # The members of a CCF group share its common causes.
        events[version] = (
            events.setdefault(version.group or version, 1 << index)
            if is_event
            else _under(version.body, events)
        )
        if version.body and version in voting:
            version.body = _split(version.body, version, events)
        yield


def _has_vote(term: Term | None) -> bool:
    return isinstance(term, Operation) and (term.tag == "atleast" or any(map(_has_vote, term.arguments)))


def _inputs(version: Version) -> list[Version]:
    return list(versions_in(version.body)) if version.kind is Kind.GATE else []


def _under(term: Term | None, events: dict[Version, int]) -> int:
    bits = 0
    for each in versions_in(term):
        bits |= events[each]
    return bits


def _split(term: Term, gate: Version, events: dict[Version, int]) -> Term:
    if isinstance(term, Version) or not _has_vote(term):
        return term
    arguments = tuple(_split(each, gate, events) for each in term.arguments)
    # Distinct basic events never become the same.
    is_flat = all(isinstance(each, Version) and each.kind is not Kind.GATE for each in arguments)
    bits = [_under(each, events) for each in term.arguments]
    if term.tag != "atleast" or is_flat or sum(map(int.bit_count, bits)) == _under(term, events).bit_count():
        return term._replace(arguments=arguments)
    return _counted(int(dict(term.attributes)["min"]), arguments, gate)


def _counted(least: int, arguments: Sequence[Term], gate: Version) -> Term:
    """Takes in one argument after another. `reached[k]` says that k + 1 of them are true so far."""
    reached: list[Term] = []
    for seen, argument in enumerate(arguments, 1):
        before, reached = reached, reached.copy()
        for count in range(max(1, least - len(arguments) + seen), min(seen, least) + 1):
            with_it = all_of([*before[max(0, count - 2) : count - 1], argument])
            term = any_of([*before[count - 1 : count], with_it])
            if 1 < seen < len(arguments):
                label = f"At least {count} of the first {seen} arguments of a vote in {gate.wish}"
                term = helper(Kind.GATE, f"{gate.wish}-{count}-of-{seen}", term, label)
            reached[count - 1 : count] = [term]
    return reached[least - 1]
