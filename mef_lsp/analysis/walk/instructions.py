"""Instructions, read once, with their rules put in place and their faults turned into gaps."""

from __future__ import annotations

from collections.abc import Sequence

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.values import content_of
from mef_lsp.analysis.walk.actions import Flavour, Gap, Link
from mef_lsp.model.event_trees import COLLECT_TAGS, SET_TAGS
from mef_lsp.model.kinds import Kind, noun_of
from mef_lsp.model.literals import TRUTH_TAGS
from mef_lsp.model.model import Model
from mef_lsp.model.references import reference_of
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node

# Rules that call each other twice over can stand for any number of instructions.
MAX_RULE_SIZE = 10_000
MAX_HEIGHT = 1_200
_DIRECTIONS = ("forward", "backward", "both")


class Instruction:
    """An `if` has a `body` (its condition) and two `parts`. A block or rule has only parts."""

    __slots__ = ("action", "body", "flavours", "height", "links", "node", "parts", "sets", "size")

    def __init__(
        self,
        node: Node,
        body: Node | None = None,
        action: Flavour | Link | Gap | None = None,
        parts: Sequence[Instruction] = (),
    ) -> None:
        self.node = node
        self.body = body
        self.action = action
        self.parts = parts
        self.size = 1
        self.height = 1
        self.links: bool = node.tag == "event-tree"  # whether a link stands in it
        self.flavours: bool = node.tag in SET_TAGS  # and whether a set-* does
        self.sets: frozenset[Definition] = frozenset()  # the parameters that are set in it
        if isinstance(action, Flavour) and action.target.kind is Kind.PARAMETER:
            self.sets = frozenset({action.target})
        for part in parts:
            self.size += part.size
            self.height = max(self.height, part.height + 1)
            self.links |= part.links
            self.flavours |= part.flavours
            if part.sets:
                self.sets |= part.sets

    @property
    def is_choice(self) -> bool:
        return self.body is not None and self.node.tag == "if"


def damage_gaps(node: Node) -> list[Gap]:
    """The node's damage as a gap, if it has any."""
    damage = damage_of(node)
    return [Gap(f"<{node.tag}> {damage}", node)] if damage else []


def follow(model: Model, node: Node, scope: Scope) -> Definition | Gap:
    """What a referring element names, or why it names nothing."""
    reference = reference_of(node)
    if gaps := damage_gaps(node):
        return gaps[0]
    if reference is None:
        return Gap(f"<{node.tag}> has no name", node)
    resolution = model.resolve(reference, scope)
    fault = "is ambiguous" if resolution.outcome is Outcome.AMBIGUOUS else "does not resolve"
    return resolution.target or Gap(f"{noun_of(reference.kinds)} '{reference.name}' {fault}", node)


class InstructionReader:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._rules: dict[Definition, Instruction | None] = {}  # None while it is being read

    def block(
        self, holder: Node, nodes: Sequence[Node], depth: int = 0, gaps: Sequence[Gap] = ()
    ) -> Instruction:
        parts = [Instruction(holder, action=gap) for gap in damage_gaps(holder) or gaps]
        parts += [self._read(node, depth + 1) for node in nodes]
        return Instruction(holder, parts=parts)

    def _read(self, node: Node, depth: int) -> Instruction:
        tag = node.tag
        if gaps := damage_gaps(node):
            return Instruction(node, action=gaps[0])
        content = content_of(node)
        if tag in COLLECT_TAGS or tag in SET_TAGS:
            if len(content) != 1:
                return _gap(node, f"<{tag}> {'holds more than one item' if content else 'is empty'}")
            return Instruction(node, content[0]) if tag in COLLECT_TAGS else self._setter(node, content[0])
        if tag == "block":
            return self.block(node, content, depth)
        if tag == "if":
            if len(content) not in (2, 3):
                return _gap(node, "<if> needs a condition and one or two instructions")
            parts = [self._read(each, depth + 1) for each in content[1:]]
            return Instruction(node, content[0], parts=[*parts, Instruction(node)][:2])
        if tag not in ("rule", "event-tree"):
            return _gap(node, f"<{tag}> is not an instruction")
        target = follow(self._model, node, self._model.scope)
        if isinstance(target, Gap):
            return Instruction(node, action=target)
        return self._call(node, target, depth) if tag == "rule" else Instruction(node, action=Link(target))

    def _setter(self, node: Node, body: Node) -> Instruction:
        target = follow(self._model, node, self._model.scope)
        direction = node.get("direction") if "direction" in node.attrs else "forward"
        if direction not in _DIRECTIONS:
            return _gap(node, f"'{direction}' is not a direction")
        if isinstance(target, Gap):
            return Instruction(node, action=target)
        if node.tag == "set-house-event" and body.tag not in TRUTH_TAGS:
            return _gap(node, f"<set-house-event> holds <{body.tag}>, not a constant")
        names_itself = any(self._model.target(each, self._model.scope) is target for each in body.walk())
        return Instruction(node, action=Flavour(target, body, direction, names_itself))

    def _call(self, node: Node, rule: Definition, depth: int) -> Instruction:
        too_deep = f"rules and blocks nest more than {MAX_HEIGHT:,} deep"
        if rule not in self._rules:
            if depth > MAX_HEIGHT:
                return _gap(node, too_deep)
            self._rules[rule] = None
            self._rules[rule] = self.block(rule.node, content_of(rule.node), depth)
        body = self._rules[rule]
        if body is None:
            return _gap(node, f"cycle: rule '{rule.name}' calls itself")
        if body.size > MAX_RULE_SIZE:
            return _gap(node, f"rule '{rule.name}' expands to more than {MAX_RULE_SIZE:,} instructions")
        return _gap(node, too_deep) if body.height > MAX_HEIGHT else Instruction(node, parts=[body])


def _gap(node: Node, reason: str) -> Instruction:
    return Instruction(node, action=Gap(reason, node))
