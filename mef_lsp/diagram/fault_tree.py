"""Chooses what a fault-tree diagram shows: a tree of boxes, cut out of the model's graph of gates."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.probability.connectives import CONNECTIVES, REFERENCES
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.values import Evaluator, content_of
from mef_lsp.base.graphs import components
from mef_lsp.base.numbers import format_probability
from mef_lsp.base.steps import Steps
from mef_lsp.diagram.captions import lookup_fault
from mef_lsp.diagram.subjects import Subject, part_of
from mef_lsp.model.kinds import EVENTS, PATH_CONTAINERS, Kind
from mef_lsp.model.literals import truth_of
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition, attribute_values
from mef_lsp.syntax.tree import Node

MOST_LEVELS = 100


class Limits(NamedTuple):
    levels: int
    boxes: int
    arguments: int  # of one gate; the rest go to further pages
    only: set[Definition] | None = None  # no other gates are opened


def limits_for(depth: int | None) -> list[Limits]:
    """Without a depth, ever tighter ones, to try until the picture suits a page."""
    if depth is None:
        return [Limits(8, boxes, 48) for boxes in (100, 70, 55, 44, 35, 28, 20)]
    return [Limits(min(depth, MOST_LEVELS), 3000, 1000)]


class Box:
    """An event with its symbol. A nested formula has only the symbol."""

    def __init__(
        self, node: Node, symbol: str = "", name: str = "", label: str = "", value: str = ""
    ) -> None:
        self.node = node  # the reference or formula that puts it here
        self.symbol = symbol  # a key of SYMBOLS; none for a gate that only passes one event on
        self.word = ""
        self.name = name
        self.label = label
        self.value = value  # a gate's comes later
        self.tip = ""
        self.caveats: list[str] = []  # of an event's value
        self.is_faulty = symbol == "broken"
        self.definition: Definition | None = None
        self.inputs: list[Box] = []
        self.opens: Subject | None = None
        self.number = 0  # joins a repeated gate to the place where it is drawn in full

    @property
    def gate(self) -> Definition | None:
        return self.definition if self.definition and self.definition.kind is Kind.GATE else None


class _Waiting(NamedTuple):
    box: Box
    owner: Definition
    formula: Node | None  # None for the owner's whole body
    level: int
    skip: int = 0


def choose_boxes(
    subject: Subject, tops: list[Definition], limits: Limits, evaluator: Evaluator, reported: Reported
) -> Steps[list[Box]]:
    """Breadth first, so that a repeated gate is drawn where it stands highest."""
    return _Chooser(limits, evaluator, reported).choose(subject, tops)


class _Chooser:
    def __init__(self, limits: Limits, evaluator: Evaluator, reported: Reported) -> None:
        self._model = evaluator.model
        self._limits = limits
        self._evaluator = evaluator
        self._reported = reported
        self._count = 0
        self._queue: deque[_Waiting] = deque()
        self._drawn: dict[Definition, Box] = {}
        self._uses: list[tuple[Definition, Box]] = []  # each gate's box, with the gate that it feeds

    def choose(self, subject: Subject, gates: list[Definition]) -> Steps[list[Box]]:
        definition, _, skip = subject
        if definition.kind in PATH_CONTAINERS:
            shown, before, after = self._page(subject, len(gates), "top gate")
            roots = [*before, *(self._gate(gate.node, gate, 0) for gate in gates[shown]), *after]
        elif subject.address:
            roots = [Box(subject.node, label=f"A part of {definition.public_name}")]
            self._queue.append(_Waiting(roots[0], definition, subject.node, 0, skip))
        else:
            roots = [self._gate(definition.node, definition, 0, skip)]
        while self._queue:
            yield from self._expand(self._queue.popleft())
        self._mark_repeats()
        return roots

    def _expand(self, waiting: _Waiting) -> Steps[None]:
        box, owner, formula, level, skip = waiting
        body = [formula] if formula else content_of(owner.node)
        connective = body[0] if len(body) == 1 and body[0].tag in CONNECTIVES else None
        arguments = content_of(connective) if connective else body
        # A negated event reads as one argument, so it is never cut off.
        is_literal = (
            formula and formula.tag == "not" and [each.tag in REFERENCES for each in arguments] == [True]
        )
        size = min(len(arguments), self._limits.arguments) + sum(
            each.tag == "not" for each in arguments[:100]
        )
        is_cut = level >= self._limits.levels or (self._count > 0 and self._count + size > self._limits.boxes)
        is_cut |= self._limits.only is not None and owner not in self._limits.only
        if (formula is None and owner in self._drawn) or (is_cut and not is_literal):
            box.symbol, box.opens = "transfer", part_of(owner, formula or owner.node)
            if formula:
                box.name, box.label = f"{formula.tag.upper()} of {len(arguments):,}", "Nested formula"
            return
        if formula is None:
            self._drawn[owner] = box
        self._count += 0 if is_literal else size
        box.is_faulty = bool(damage_of(formula or owner.node) or (connective and damage_of(connective)))
        if connective:
            box.symbol, box.word = connective.tag, _bounds(connective, len(arguments))
        elif len(body) > 1:
            box.symbol = "broken"
        if not arguments:
            box.inputs.append(
                Box(connective or owner.node, "broken", "no input" if connective else "no formula")
            )
        subject = part_of(owner, formula or owner.node, skip)
        shown, before, after = self._page(subject, len(arguments), "input")
        box.inputs += before
        for argument in arguments[shown]:
            box.inputs.append(self._argument(argument, owner, level + (not is_literal)))
            yield
        box.inputs += after

    def _page(self, subject: Subject, total: int, noun: str) -> tuple[slice, list[Box], list[Box]]:
        """Which of many to show, and transfers to those before and after."""
        size = self._limits.arguments if noun == "input" else self._limits.arguments // 4
        first = subject.skip if subject.skip < total else 0
        end = total if total - first <= size + 1 else first + size

        def transfer(count: int, which: str, skip: int) -> list[Box]:
            box = Box(subject.node, "transfer", f"{count:,} {which} {noun}{'s' * (count > 1)}")
            box.opens = subject._replace(skip=skip)
            return [box] if count else []

        return (
            slice(first, end),
            transfer(first, "earlier", max(0, first - size)),
            transfer(total - end, "more", end),
        )

    def _argument(self, node: Node, owner: Definition, level: int) -> Box:
        if node.tag in CONNECTIVES:
            box = Box(node)
            self._queue.append(_Waiting(box, owner, node, level))
            return box
        if node.tag not in REFERENCES:
            if truth := _truth(node):
                return Box(node, "house-event", "constant", value=truth)
            return Box(node, "broken", f"<{node.tag}>", value="not a formula")
        name = node.get("name")
        if not name or node.is_broken:
            return Box(node, "broken", name or f"<{node.tag}>", value="syntax error" if name else "no name")
        resolution = self._model.resolve_node(node, owner.unit.scope)
        event = resolution.target
        if event is None or event.kind not in EVENTS:
            symbol = "undeveloped" if resolution.outcome is Outcome.UNDECLARED else "broken"
            box = Box(node, symbol, name, value=lookup_fault(resolution.outcome))
            box.is_faulty = True
            return box
        if event.kind is not Kind.GATE:
            return self._event(node, event)
        box = self._gate(node, event, level)
        self._uses.append((owner, box))
        return box

    def _named(self, node: Node, definition: Definition) -> Box:
        aliases = self._model.resolver.aliases(definition) if definition.is_ccf_member else [definition]
        box = Box(node, name=definition.public_name, label=max((each.label for each in aliases), key=len))
        box.definition = definition
        return box

    def _gate(self, node: Node, gate: Definition, level: int, skip: int = 0) -> Box:
        box = self._named(node, gate)
        self._queue.append(_Waiting(box, gate, None, level, skip))
        return box

    def _event(self, node: Node, event: Definition) -> Box:
        box = self._named(node, event)
        if event.kind is Kind.HOUSE_EVENT:
            content = content_of(event.node)
            box.symbol, box.value = "house-event", _truth(content[0]) if content else "FALSE"
            if any(map(damage_of, [event.node, *content])):
                box.value, box.is_faulty = "", True
        else:
            box.symbol = "undeveloped" if _is_undeveloped(event) else "basic-event"
            box.word = "CCF" * event.is_ccf_member
            value = self._evaluator.of(event)
            box.tip = value.reason or ""
            if value.number is not None:
                box.value, box.is_faulty = format_probability(value.number), not 0 <= value.number <= 1
            box.caveats = self._reported.clashes_in([event.unit]) if box.value else []
        if reason := self._reported.error_in([event.unit]):
            box.value, box.tip, box.is_faulty, box.caveats = "", reason, True, []
        box.value = box.value or "no value"
        return box

    def _mark_repeats(self) -> None:
        feeds: dict[Definition, list[Definition]] = {}
        for owner, box in self._uses:
            feeds.setdefault(owner, []).extend(filter(None, [box.gate]))
        knot_of = {
            gate: knot[0] for knot in components(feeds, lambda gate: feeds.get(gate, ())) for gate in knot
        }
        numbered = 0
        for owner, box in self._uses:
            if box.gate in self._drawn and (original := self._drawn[box.gate]) is not box:
                if not original.number:
                    original.number = numbered = numbered + 1
                box.number = original.number
                if knot_of[owner] is knot_of[box.gate]:
                    box.symbol, box.value, box.is_faulty = "cycle", "cycle", True


def _bounds(connective: Node, count: int) -> str:
    least, most = ((connective.get(bound) or "?")[:6] for bound in ("min", "max"))
    return {"atleast": f"{least}/{count}", "cardinality": f"{least}-{most}/{count}"}.get(connective.tag, "")


def _truth(node: Node) -> str:
    truth = truth_of(node)
    return "" if truth is None else str(truth).upper()


def _is_undeveloped(event: Definition) -> bool:
    """MEF has no such kind; SCRAM's users mark it with an attribute."""
    return "undeveloped" in attribute_values(event.node, "flavor")
