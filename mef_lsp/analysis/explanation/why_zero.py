"""A smallest reason why a result is 0, in the terms of the model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mef_lsp.analysis.explanation.contributors import contributing_targets, states_of
from mef_lsp.analysis.explanation.explanation import Mention, Phrase
from mef_lsp.analysis.infix import PREFIX, infix
from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.events import Variable
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.probability.workings import Work, Workings
from mef_lsp.analysis.solver.jobs import Clash, Failure
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node

MOST_REASONS = 3  # of a result's paths or sequences
_MOST_ELEMENTS = 12  # of a formula
_MOST_EVENTS = 8


class _Need(NamedTuple):
    """A formula that must hold."""

    words: Phrase  # none for the whole of a gate
    literal: int
    event: Definition | None  # if it is just a reference, or the negation of one
    is_negated: bool = False


def why_zero(workings: Workings, target: Target) -> Work[Phrase]:
    reason = yield from _reason(workings.with_house_events, target)
    return (*_capitalised(reason), ".")


def _reason(workings: Workings, target: Target) -> Work[Phrase]:
    if target.subject.kind is Kind.GATE or target.path:
        return (yield from _reason_of_conjunction(workings, target))
    is_sequence = target.subject.kind is Kind.SEQUENCE
    parts = contributing_targets(workings.problems, target, MOST_REASONS + 1)
    if not parts:
        return ("no path leads to it" if is_sequence else "it has no sequence",)
    reasons = []
    for part in parts[:MOST_REASONS]:
        reasons.append((yield from (_reason_of_conjunction if is_sequence else _reason)(workings, part)))
    if len(parts) == 1 and is_sequence:
        return reasons[0]
    noun = "paths" if is_sequence else "sequences"
    words: Phrase = (f"each of its {noun} is 0" if len(parts) > 1 else "its one sequence is 0",)
    for part, reason in zip(parts, reasons, strict=False):
        name = states_of(part) if is_sequence else Mention(part.subject.public_name, part.subject)
        words += (". For ", name, ", ", *reason)
    return (*words, f". It has further {noun}") if len(parts) > MOST_REASONS else words


def _reason_of_conjunction(workings: Workings, target: Target) -> Work[Phrase]:
    """For a gate or a single path."""
    problems, model, subject = workings.problems, workings.problems.model, target.subject
    try:
        conjuncts: Sequence[tuple[Node | None, int]]
        if subject.kind is Kind.GATE:
            conjuncts = yield from problems.conjuncts(subject)
        else:
            for node, weight in (yield from problems.factors(target)):
                if not weight:
                    return (
                        "it collects the factor ",
                        *_need(model, node, model.scope, 0).words,
                        ", which is 0",
                    )
            conjuncts = yield from problems.collected(target)
    except NoNumber as reason:
        return (f"no reason was found: {reason}",)
    scope = subject.unit.scope if subject.kind is Kind.GATE else model.scope
    needs = [
        _need(model, node, scope, literal) if node else _Need((), literal, None)
        for node, literal in conjuncts
    ]
    ticket = yield from workings.roots.clash([need.literal for need in needs])
    yield [ticket]
    clash = ticket.redeem()
    if isinstance(clash, Failure):
        return (f"no reason was found: {clash.reason}",)
    assert isinstance(clash, Clash)
    if not clash.roots:
        return ("it can occur, but it is too unlikely for a floating-point number",)
    variables = problems.variables_by_key
    facts = None if clash.events is None else [(variables[key], truth) for key, truth in clash.events]
    return _worded([needs[index] for index in clash.roots], facts, are_opposites=clash.are_opposites)


def _need(model: Model, node: Node, scope: Scope, literal: int) -> _Need:
    is_negated = node.tag == "not" and len(node.children) == 1
    reference = node.children[0] if is_negated else node
    event = None if reference.children else model.target(reference, scope)
    if event is None:
        # The formula of a substitution is made up, and so stands in no text.
        kind = "the substitution " if node.parent is None else ""
        return _Need((kind + infix(node, _MOST_ELEMENTS).within(PREFIX - 1),), literal, None)
    return _Need(("¬" * is_negated, Mention(infix(reference).text, event)), literal, event, is_negated)


def _worded(
    needs: Sequence[_Need], facts: Sequence[tuple[Variable, bool]] | None, *, are_opposites: bool
) -> Phrase:
    first = needs[0]
    is_whole = not first.words
    opening: Phrase = () if is_whole else ("it needs ", *_listed(need.words for need in needs))
    if len(needs) == 1 and facts and [variable.events for variable, _ in facts] == [(first.event,)]:
        assert first.event is not None
        link: Phrase = (", but ", first.words[1], " ") if first.is_negated else (", which ",)
        return (*opening, *link, _predicate(first.event, facts[0][1], 1))
    if facts and all(_is_zero(*fact) for fact in facts) and len(needs) == 1:
        which = "whose probability is 0" if len(facts) == 1 else "whose probabilities are 0"
        start = ("every cut set holds ",) if is_whole else (*opening, ", every cut set of which holds ")
        return (*start, *_events([each for each, _ in facts], "or"), f", {which}")
    return (*opening, *_verdict(needs, is_whole=is_whole, are_opposites=are_opposites), *_given(facts))


def _verdict(needs: Sequence[_Need], *, is_whole: bool, are_opposites: bool) -> Phrase:
    negated = [need for need in needs if need.is_negated]
    if is_whole:
        return ("it can never occur",)
    if len(needs) == 1:
        return (", but ", negated[0].words[1], " always occurs") if negated else (", which can never occur",)
    if len(needs) == 2 and len(negated) == 1:
        (plain,) = (need for need in needs if not need.is_negated)
        if are_opposites and plain.event is not negated[0].event:
            return (", which have the same logic",)
        if plain.event is not negated[0].event:
            return (", but ", *plain.words, " never occurs without ", negated[0].words[1])
    return (", which cannot hold together",)


def _given(facts: Sequence[tuple[Variable, bool]] | None) -> Phrase:
    if facts is None:
        return (" with the values that the events have here",)
    alike: dict[tuple[Kind, bool], list[Variable]] = {}
    for variable, truth in facts:
        alike.setdefault((variable.events[0].kind, truth), []).append(variable)
    clauses = [
        (*_events(variables, "and"), " ", _predicate(variables[0].events[0], truth, len(variables)))
        for (_, truth), variables in alike.items()
    ]
    return (", given that ", *_listed(clauses)) if clauses else ()


def _is_zero(variable: Variable, truth: bool) -> bool:
    return not truth and variable.events[0].kind is Kind.BASIC_EVENT


def _predicate(event: Definition, truth: bool, count: int) -> str:
    if event.kind is Kind.HOUSE_EVENT:
        return f"{'is' if count == 1 else 'are'} {'true' if truth else 'false'} here"
    return f"{'has' if count == 1 else 'have'} the probability {truth:d}"


def _events(variables: Sequence[Variable], word: str) -> Phrase:
    names: list[Phrase] = [(Mention(each.name, each.events[0]),) for each in variables[:_MOST_EVENTS]]
    if rest := len(variables) - len(names):
        names.append((f"{'one of ' * (word == 'or' and rest > 1)}{rest:,} more",))
    return _listed(names, word)


def _listed(phrases: Iterable[Phrase], word: str = "and") -> Phrase:
    *others, last = phrases
    words = [part for phrase in others for part in (*phrase, ", ")]
    return (*words[:-1], f" {word} ", *last) if others else last


def _capitalised(phrase: Phrase) -> Phrase:
    first, *rest = (part for part in phrase if part)
    return (first[0].upper() + first[1:] if isinstance(first, str) else first, *rest)
