"""An element lacks something that it must hold.

A gate needs a formula, a path needs a fork or an end state, and most operators need a fixed number of arguments.

    <define-gate name="NoFlow"></define-gate>
"""

from collections import Counter

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_tag
from mef_lsp.checks.rules.grammar._words import all_listed, slot_name, slots_counted
from mef_lsp.grammar.matching import Mismatch
from mef_lsp.grammar.tables import ElementType
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def check(parent: Node, element: ElementType, children: list[Node], mismatch: Mismatch) -> Diagnostics:
    needs = []
    for slot, count in Counter(state.slot for state in mismatch.missing).items():
        present = sum(child.tag in slot.types for child in children)
        if count + present == 1:
            needs.append(slot_name(slot, with_examples=True))
        else:
            needs.append(f"{slots_counted(slot, count + present)} but has {present or 'none'}")
    problem = f"<{element.tag}> needs {all_listed(needs, 'and')}"
    if element.tag == "switch":
        problem += " at its end, for when no case applies"
    if len(element.signatures) == 1:
        problem += f" ({', '.join(argument.name for argument in element.signatures[0])})"
    if needs:
        advice = "add one, or remove the empty element" if element.tag == "attributes" else ""
        yield RULE.report(at_tag(parent), problem, advice)
