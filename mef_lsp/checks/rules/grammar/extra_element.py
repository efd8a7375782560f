"""An element holds more than it can take.

Remove the surplus. Where one formula is expected, join several with `and` or `or`.

    <define-gate name="NoFlow"><constant value="true"/><constant value="false"/></define-gate>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_tag
from mef_lsp.checks.rules.grammar._words import slots_counted
from mef_lsp.grammar.matching import Mismatch
from mef_lsp.grammar.tables import ElementType
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def check(element: ElementType, children: list[Node], mismatch: Mismatch) -> Diagnostics:
    first_extras = {}
    for index in reversed(mismatch.extra):
        slot = next(state.slot for state in element.states if children[index].tag in state.slot.types)
        first_extras[slot] = children[index]
    for slot, child in first_extras.items():
        room, advice = sum(state.slot is slot for state in element.states), ""
        if any(other.tag in slot.types for other in children[: children.index(child)]):
            problem = f"<{element.tag}> takes at most {slots_counted(slot, room)}"
            if "and" in slot.types and "gate" in slot.types and room == 1:
                advice = "join several with <and> or <or>"
            elif "block" in slot.types:
                advice = "group several in a <block>"
        else:
            problem = (
                f"<{child.tag}> cannot stand beside <{children[mismatch.order[0]].tag}> in <{element.tag}>"
            )
        yield RULE.report(at_tag(child), problem, advice)
