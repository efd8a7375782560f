"""The arguments of Boolean connectives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from mef_lsp.base.words import counted
from mef_lsp.checks.engine.check import Context, has_repeated_target
from mef_lsp.checks.engine.diagnostic import Diagnostic, Related, Rule, at_tag, at_value
from mef_lsp.checks.engine.tagged import TaggedCheck
from mef_lsp.checks.rules.common import (
    ERROR,
    FORMULA_HOLDERS,
    FORMULA_HOSTS,
    WARNING,
    at_subject,
    example,
    is_intact,
    resolved_references,
    scram_limit,
    whole_number,
)
from mef_lsp.checks.rules.names.reference_messages import quoted
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node


def _gate_example(*lines: str) -> str:
    return example(
        """
    <define-fault-tree name="Cooling">
      <define-gate name="Top">
"""
        + "".join(f"        {line}\n" for line in lines)
        + """\
      </define-gate>
      <define-basic-event name="PumpA"/>
      <define-basic-event name="PumpB"/>
    </define-fault-tree>
    """
    )


_PUMP_A, _PUMP_B = '<event name="PumpA"/>', '<event name="PumpB"/>'

VOTE_BOUNDS = Rule(
    "vote-bounds",
    ERROR,
    ERROR,
    "The bounds of `atleast` or `cardinality` do not fit its arguments.",
    "With `min` above the number of arguments, or above `max`, the formula can never be true. "
    "A `max` above the number of arguments limits nothing, and is a warning.",
    _gate_example(f'<atleast min="3">{_PUMP_A}{_PUMP_B}</atleast>'),
)
REPEATED_ARGUMENT = Rule(
    "repeated-argument",
    WARNING,
    ERROR,
    "A connective has the same argument twice.",
    "Often a line was copied and its name not changed. In `and` and `or` the repeat has no effect. In a vote, "
    "`xor` or `iff` it changes the result. Two spellings of one element count as the same argument.",
    _gate_example(f"<or>{_PUMP_A}{_PUMP_B}{_PUMP_A}</or>"),
)
COMPLEMENTARY_ARGUMENTS = Rule(
    "complementary-arguments",
    WARNING,
    WARNING,
    "An event stands beside its own negation.",
    "Exactly one of the two is always true, so an `and` of them is always false and an `or` always true.",
    _gate_example(f"<and>{_PUMP_A}{_PUMP_B}<not>{_PUMP_A}</not></and>"),
)
SINGLE_ARGUMENT = Rule(
    "single-argument",
    WARNING,
    ERROR,
    "A connective has only one argument.",
    "An argument may have been lost. If not, write the argument alone: a gate may be just one event.",
    _gate_example(f"<or>{_PUMP_A}</or>"),
)

EVENT_TAGS = frozenset({"event", "gate", "basic-event", "house-event"})
_VOTES = frozenset({"atleast", "cardinality"})
_CONNECTIVES = _VOTES | {"and", "or", "nand", "nor", "xor", "iff", "imply", "not"}
# What a connective is, whatever its other arguments, once it has an event and that event's negation.
_FORCED = {"and": "false", "or": "true", "nand": "true", "nor": "false"}


def _check(context: Context, unit: Unit) -> Iterator[Diagnostic]:
    holders = (
        [unit.node]
        if unit.node.tag in FORMULA_HOLDERS
        else [node for node in unit.nodes() if node.tag in FORMULA_HOLDERS]
    )
    targets = dict(resolved_references(unit)) if has_repeated_target(unit) else {}
    pending = [child for holder in holders for child in holder.children]
    while pending:
        node = pending.pop()
        if node.tag in _CONNECTIVES:
            pending += node.children
            if node.tag != "not" and node.children and is_intact(node):
                yield from _vote(node) if node.tag in _VOTES else _arity(node)
                if targets or node.child("constant"):
                    yield from _repeats(node, targets)


def _arity(node: Node) -> Iterator[Diagnostic]:
    tag, count = node.tag, len(node.children)
    if count == 1 and tag != "imply":
        instead = "write <not>" if tag in ("nand", "nor") else f"remove the <{tag}> around it"
        message = f"<{tag}> has only one argument; add the others, or {instead}"
        yield Diagnostic(SINGLE_ARGUMENT, at_tag(node), message, data={"connective": node})
    elif count > 2 and tag == "xor":
        yield scram_limit(
            at_tag(node), f"SCRAM's <xor> takes exactly 2 arguments, not {count}; nest them in pairs"
        )


def _vote(node: Node) -> Iterator[Diagnostic]:
    count, least, most = len(node.children), whole_number(node, "min"), whole_number(node, "max")
    arguments = counted(count, "argument")
    # An attribute that MEF lacks, such as one tool's `total`, may change what is counted. The grammar reports it.
    if least is None or any(name not in ("min", "max") and ":" not in name for name in node.attrs):
        return
    if least > count:
        message = f"<{node.tag}> needs {least} of only {arguments}, so it is never true; lower min, or add arguments"
        yield Diagnostic(VOTE_BOUNDS, at_value(node, "min"), message)
    elif node.tag == "atleast":
        if least == 0:
            yield scram_limit(
                at_value(node, "min"), "min is 0, so this is always true; SCRAM needs 2 or more"
            )
        elif least in (1, count):
            same = "the argument alone" if count == 1 else "<or>" if least == 1 else "<and>"
            message = f"SCRAM needs min to be 2 or more, and below the number of arguments; write {same}"
            yield scram_limit(at_value(node, "min"), f"{message}, which means the same as {least} of {count}")
    elif most is not None and 0 <= most < least:
        message = f"max is {most}, below the min of {least}, so this is never true; swap or correct them"
        yield Diagnostic(VOTE_BOUNDS, at_value(node, "max"), message)
    elif most is not None and most > count:
        message = f"max is {most} with only {arguments}, so it limits nothing; lower it, or add arguments"
        yield Diagnostic(VOTE_BOUNDS, at_value(node, "max"), message, severity=WARNING)


def _identity(node: Node, targets: Mapping[Node, Definition | None]) -> object:
    if node.tag == "constant":
        return {"true": True, "1": True, "false": False, "0": False}.get(node.get("value") or "")
    if node.tag in EVENT_TAGS and node in targets and not node.is_broken:
        return targets[node] or node.get("name") or None
    return None


def _repeats(node: Node, targets: Mapping[Node, Definition | None]) -> Iterator[Diagnostic]:
    seen: dict[tuple[object, bool], Node] = {}
    for argument in node.children:
        is_negated = argument.tag == "not" and len(argument.children) == 1
        event = argument.children[0] if is_negated else argument
        identity = _identity(event, targets)
        if identity is None:
            continue
        shown = quoted(event.get("name") or event.get("value") or "")
        if first := seen.get((identity, is_negated)):
            effect = "" if node.tag in _FORCED else ", so it counts twice"
            message = f"{'the negation of ' * is_negated}{shown} is already an argument of this <{node.tag}>{effect}"
            yield Diagnostic(
                REPEATED_ARGUMENT,
                at_subject(event),
                f"{message}; remove it, or name the event that you meant",
                (Related(at_subject(first), "the first one"),),
                WARNING if is_negated else None,  # SCRAM does not look inside <not>
                {"argument": argument},
            )
            continue
        seen[identity, is_negated] = event
        if event.tag != "constant" and (opposite := seen.get((identity, not is_negated))):
            effect = (
                f"this <{node.tag}> is always {_FORCED[node.tag]}"
                if node.tag in _FORCED
                else "one is always true"
            )
            message = f"{shown} stands beside its own negation, so {effect}; correct or remove one"
            related = (Related(at_value(opposite), "the other one"),)
            yield Diagnostic(COMPLEMENTARY_ARGUMENTS, at_value(event), message, related)


def formula_check(context: Context) -> TaggedCheck:
    return TaggedCheck(context, FORMULA_HOSTS, _check, plain_if=has_repeated_target)


RULES = (VOTE_BOUNDS, REPEATED_ARGUMENT, COMPLEMENTARY_ARGUMENTS, SINGLE_ARGUMENT)
