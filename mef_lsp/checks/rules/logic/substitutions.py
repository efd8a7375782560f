"""Substitutions: delete terms, recovery rules and exchange events."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.checks.engine.check import Context, ModelCheck
from mef_lsp.checks.engine.diagnostic import Diagnostic, Related, Rule, at_tag, at_value
from mef_lsp.checks.engine.tagged import TaggedCheck
from mef_lsp.checks.rules.common import (
    ERROR,
    WARNING,
    at_subject,
    example,
    resolved_references,
    scram_limit,
    whole_number,
)
from mef_lsp.checks.rules.logic.cycles import text_order
from mef_lsp.checks.rules.logic.formulae import EVENT_TAGS
from mef_lsp.checks.rules.names.reference_messages import describe, quoted
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

_A, _B = '<basic-event name="TestA"/>', '<basic-event name="TestB"/>'


def _substitution_example(hypothesis: str, *rest: str, declared: str = "", data: str = "") -> str:
    lines = "\n      ".join(rest)
    return example(f"""
    <define-substitution name="Tests"{declared}>
      <hypothesis><and>{_A}{hypothesis}</and></hypothesis>
      {lines}
    </define-substitution>
    <model-data>
      <define-basic-event name="TestA"/>
      <define-basic-event name="TestB"/>{data}
    </model-data>
    """)


SUBSTITUTION_HYPOTHESIS = Rule(
    "substitution-hypothesis",
    ERROR,
    ERROR,
    "A hypothesis names a gate or a house event.",
    "A hypothesis is tested against cut sets, which hold only basic events.",
    _substitution_example(
        '<house-event name="Winter"/>',
        f"<target>{_B}</target>",
        data='\n      <define-house-event name="Winter"/>',
    ),
)
REPEATED_SOURCE = Rule(
    "repeated-source",
    WARNING,
    ERROR,
    "A substitution lists a source twice.",
    "The source is a set, so the repeat has no effect. Often a line was copied and its name not changed.",
    _substitution_example(_B, f"<source>{_A}{_A}</source>", '<target><constant value="true"/></target>'),
)
SUBSTITUTION_TYPE = Rule(
    "substitution-type",
    WARNING,
    ERROR,
    "A substitution does not have the form of its declared `type`.",
    "`delete-terms` has no source and the target false. `recovery-rule` has an `and` of events as its "
    "hypothesis, and as its source either nothing or all of them. `exchange-event` has such a hypothesis, one "
    "source, and an event as its target. The type is optional, so remove it if none fits.",
    _substitution_example(_B, f"<target>{_B}</target>", declared=' type="delete-terms"'),
)
IDLE_SUBSTITUTION = Rule(
    "idle-substitution",
    WARNING,
    ERROR,
    "A substitution, or its source, has no effect.",
    "The target true adds nothing to a cut set, so with no source nothing changes. The target false discards "
    "the cut set, so a source makes no difference.",
    _substitution_example(_B, '<target><constant value="true"/></target>'),
)

# By type: the form that the standard gives it, and the narrower one in which SCRAM knows it.
_FORMS = {
    "delete-terms": (
        "no source and the target false",
        '<atleast min="2"> or an <and> of two events as its hypothesis',
    ),
    "recovery-rule": (
        "an <and> of events as its hypothesis, and either no source or all of those events",
        "a basic event as its target, and an <and> as its hypothesis unless it has a source",
    ),
    "exchange-event": (
        "an <and> of events as its hypothesis, one source, and a basic event as its target",
        "its source among the two or more events of its hypothesis",
    ),
}


class _Substitution:
    """An event is its definition, or its name if it has none."""

    def __init__(self, unit: Unit) -> None:
        self.node = unit.node
        self.events = {node: target or node.get("name") for node, target in resolved_references(unit)}
        hypothesis, source, target = (self._content(tag) for tag in ("hypothesis", "source", "target"))
        self.formula = hypothesis[0] if len(hypothesis) == 1 else None
        self.premises = [node for top in hypothesis for node in top.walk() if node in self.events]
        self.sources = [node for node in source if node in self.events]
        self.targets = [node for node in target if node in self.events]
        written = target[0].get("value") if len(target) == 1 and target[0].tag == "constant" else None
        self.constant = {"true": True, "1": True, "false": False, "0": False}.get(written or "")
        self.is_whole = (
            self.formula is not None
            and not any(node.is_broken for node in unit.nodes())
            and len(self.sources) == len(source)
            and bool(self.targets or self.constant is not None)
        )

    def _content(self, tag: str) -> list[Node]:
        holder = self.node.child(tag)
        return holder.children if holder else []


def _check(context: Context, unit: Unit) -> Iterator[Diagnostic]:
    rule = _Substitution(unit)
    for node in rule.premises:
        if isinstance(event := rule.events[node], Definition) and event.kind in (Kind.GATE, Kind.HOUSE_EVENT):
            message = f"{quoted(event.name)} is {event.kind.with_article}, but a hypothesis may name only basic events"
            yield Diagnostic(
                SUBSTITUTION_HYPOTHESIS, at_value(node), message, (Related(event, describe(event)),)
            )
    seen: dict[object, Node] = {}
    for node in rule.sources:
        if not node.is_broken and (first := seen.setdefault(rule.events[node], node)) is not node:
            message = f"{quoted(node.get('name') or '')} is already a source; remove it, or correct the name"
            related = (Related(at_value(first), "the first one"),)
            yield Diagnostic(REPEATED_SOURCE, at_value(node), message, related, data={"argument": node})
    if not rule.is_whole or rule.formula is None:
        return
    yield from _scram_hypothesis(rule.formula, bool(rule.sources))
    source = unit.node.child("source")
    if rule.constant is True and source is None:
        message = "with no source and the target true, this substitution changes nothing; to drop cut sets, write false"
        yield Diagnostic(IDLE_SUBSTITUTION, at_value(unit.node), message)
    elif rule.constant is False and source is not None and rule.sources:
        message = "the target false discards the whole cut set, so the source has no effect; remove it"
        yield Diagnostic(IDLE_SUBSTITUTION, at_tag(source), message)
    elif all(isinstance(event, Definition) for event in rule.events.values()):
        yield from _declared_type(context, rule, rule.formula)


def _scram_hypothesis(formula: Node, has_source: bool) -> Iterator[Diagnostic]:
    allowed = ("and", "or") if has_source else ("and", "or", "atleast")
    if formula.tag in ("not", "nand", "nor", "xor", "atleast", "constant") and formula.tag not in allowed:
        choices = "<and> or <or>, since there is a source" if has_source else "<and>, <or> or <atleast>"
        yield scram_limit(at_tag(formula), f"SCRAM needs the hypothesis to be one basic event, {choices}")
    elif formula.tag in allowed:
        for argument in formula.children:
            if argument.tag not in EVENT_TAGS and (argument.children or argument.tag == "constant"):
                message = (
                    "SCRAM allows only basic events as arguments in a hypothesis; split the substitution"
                )
                yield scram_limit(at_tag(argument), message)


def _declared_type(context: Context, rule: _Substitution, formula: Node) -> Iterator[Diagnostic]:
    declared = rule.node.get("type") or ""
    if declared not in _FORMS:
        return
    premises, sources = ({rule.events[node] for node in nodes} for nodes in (rule.premises, rule.sources))
    is_conjunction = formula.tag == "and" or formula.tag in EVENT_TAGS
    if declared == "delete-terms":
        fits = rule.constant is False and not sources
        is_pair = formula.tag == "and" and len(formula.children) == 2
        fits_scram = is_pair or (formula.tag == "atleast" and whole_number(formula, "min") == 2)
    elif declared == "recovery-rule":
        fits = is_conjunction and (not sources or sources == premises)
        fits_scram = bool(rule.targets) and (formula.tag == "and" or bool(sources))
    else:
        fits = is_conjunction and len(sources) == 1 and bool(rule.targets)
        fits_scram = sources < premises
    place, advice = at_value(rule.node, "type"), "change the substitution, or remove its type"
    if not fits:
        yield Diagnostic(SUBSTITUTION_TYPE, place, f"{declared} needs {_FORMS[declared][0]}; {advice}")
    elif not fits_scram and context.is_scram:
        yield Diagnostic(
            SUBSTITUTION_TYPE, place, f"in SCRAM, {declared} needs {_FORMS[declared][1]}; {advice}"
        )


def _interference(context: Context) -> Iterator[Diagnostic]:
    """SCRAM applies substitutions that have a source in one pass, so none may feed or starve another."""
    definitions = sorted(context.model.all_of(Kind.SUBSTITUTION), key=text_order)
    rules = {each: rule for each in definitions if (rule := _Substitution(each.unit)).sources}
    removers: dict[object, list[Definition]] = {}
    testers: dict[object, list[Definition]] = {}
    for definition, rule in rules.items():
        for index, nodes in ((removers, rule.sources), (testers, rule.premises)):
            for node in nodes:
                index.setdefault(rule.events[node], []).append(definition)
    for definition, rule in rules.items():
        for node in (*rule.premises, *rule.sources, *rule.targets):
            event, shown = rule.events[node], quoted(node.get("name") or "")
            if not isinstance(event, Definition):
                continue
            tester = next((each for each in testers.get(event, ()) if each is not definition), None)
            if event.is_ccf_member:
                message = f"SCRAM does not allow {shown}, a member of a CCF group, in a substitution that has a source"
                yield scram_limit(at_subject(node), message, Related(event, "the member"))
            elif node in rule.targets and event in removers:
                other = removers[event][0]
                message = f"SCRAM does not allow the target {shown} to be a source too, as it is in {describe(other)}"
                yield scram_limit(at_subject(node), message, Related(other, describe(other)))
            elif tester is not None and node not in rule.premises:
                message = f"SCRAM does not allow {shown} to be changed here and tested by {describe(tester)}"
                yield scram_limit(
                    at_subject(node), f"{message}; merge the two", Related(tester, describe(tester))
                )


def substitution_check(context: Context) -> TaggedCheck:
    return TaggedCheck(context, {"define-substitution"}, _check)


def interference_check(context: Context) -> ModelCheck:
    return ModelCheck(context, _interference, lambda unit: unit.node.tag == "define-substitution")


RULES = (SUBSTITUTION_HYPOTHESIS, REPEATED_SOURCE, SUBSTITUTION_TYPE, IDLE_SUBSTITUTION)
