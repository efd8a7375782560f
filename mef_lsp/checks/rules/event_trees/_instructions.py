"""What the paths of a fork do before they fork again or end."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from mef_lsp.checks.rules.common import EVENT_TAGS, resolved_references
from mef_lsp.model.event_trees import COLLECT_TAGS, SET_TAGS
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

_MOST_STEPS = 1000  # rules that call each other twice over can stand for any number


class InstructionStep(NamedTuple):
    """An instruction other than a block or a call of a rule."""

    node: Node
    unit: Unit
    is_shared: bool  # it stands in a named branch that the path goes on to, and so does a sibling path
    # Of an `if`: every element in it, and in the rules and parameters that it names.
    inside: tuple[Node, ...] = ()

    def may_run(self, *tags: str) -> bool:
        """Whether it is one of these instructions, or an `if` with one in either arm."""
        return self.node.tag in tags or any(each.tag in tags for each in self.inside)


def steps_by_path(paths: Iterable[Unit]) -> list[tuple[Unit, list[InstructionStep]]]:
    """The steps of each path of one fork. A path is left out if a fault hides some of its steps."""
    read = [(path, steps) for path in paths if (steps := steps_of(path)) is not None]
    visits = Counter(node for _, steps in read for node in {step.node for step in steps if step.is_shared})
    return [
        (path, [step._replace(is_shared=step.is_shared and visits[step.node] > 1) for step in steps])
        for path, steps in read
    ]


def steps_before(fork: Unit, model: Model) -> tuple[list[InstructionStep], bool]:
    """Those that lead to a fork, and whether they are all: no branch or link can add to them."""
    found: list[InstructionStep] = []
    while (stretch := fork.parent) and stretch.parent and (steps := steps_of(stretch)) is not None:
        found[:0] = steps
        fork = stretch.parent
        if stretch.node.tag != "path":
            users = (user for tree in fork.definitions for user in model.users(tree))
            is_linked = any(not user.node.tag.startswith("define-initiating-event") for user in users)
            return found, stretch.node.tag == "initial-state" and not is_linked
    return found, False


def steps_of(path: Unit) -> list[InstructionStep] | None:
    """Followed through blocks, rules and named branches. None if a fault hides some.

    Each step in a named branch is marked as shared, for `steps_by_path` to settle.
    """
    found: list[InstructionStep] = []
    pending = [(path.node, path, False)]
    for _ in range(_MOST_STEPS):
        if not pending:
            return found
        node, unit, is_shared = pending.pop()
        tag = node.tag
        if node.is_broken:
            return None
        if tag in ("path", "define-branch", "initial-state") and (children := unit.children) is not None:
            pending += [
                (each, children[each], is_shared) for each in unit.content_nodes[::-1] if each.tag != "fork"
            ]
        elif tag in ("block", "define-rule"):
            pending += [(each, unit, is_shared) for each in node.children[::-1]]
        elif tag in ("rule", "branch"):
            if (target := dict(resolved_references(unit)).get(node)) is None:
                return None
            pending.append((target.node, target.unit, is_shared or tag == "branch"))
        elif tag in SET_TAGS or tag in COLLECT_TAGS:
            found.append(InstructionStep(node, unit, is_shared))
        elif tag == "if":
            if (inside := _all_inside(node, unit)) is None:
                return None
            found.append(InstructionStep(node, unit, is_shared, inside))
    return None


def _all_inside(instruction: Node, owner: Unit) -> tuple[Node, ...] | None:
    """See `InstructionStep.inside`. None if a fault may hide some."""
    found: list[Node] = []
    pending, seen = [(instruction, owner)], set[Definition]()
    for top, unit in pending:
        targets = dict(resolved_references(unit))
        for node in top.walk():
            found.append(node)
            if node.is_broken or len(found) > _MOST_STEPS:
                return None
            if node.tag in ("rule", "parameter"):
                if (target := targets.get(node)) is None:
                    return None
                if target not in seen:
                    seen.add(target)
                    pending.append((target.node, target.unit))
    return tuple(found)


def meaning_of(node: Node, unit: Unit) -> Hashable:
    """Equal for formulae that differ only in how they spell names, or in the order of arguments where it is free."""
    targets, known = dict(resolved_references(unit)), dict[Node, Hashable]()
    for each in reversed(list(node.walk())):
        parts = [known[child] for child in each.children]
        if each.tag in EVENT_TAGS:
            known[each] = targets.get(each) or each.get("name")
        else:
            is_free = each.tag in ("and", "or", "nand", "nor", "xor", "iff", "atleast", "cardinality")
            written = frozenset(
                {**each.attrs, **({"name": targets[each]} if targets.get(each) else {})}.items()
            )
            known[each] = each.tag, written, frozenset(Counter(parts).items()) if is_free else tuple(parts)
    return known[node]


def negation_of(meaning: Hashable) -> Hashable:
    return "not", frozenset(), (meaning,)


def formulae_in(steps: list[InstructionStep]) -> frozenset[Hashable]:
    collected = [step for step in steps if step.node.tag == "collect-formula"]
    return frozenset(meaning_of(formula, step.unit) for step in collected for formula in step.node.children)
