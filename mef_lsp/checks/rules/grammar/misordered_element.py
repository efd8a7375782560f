"""The children of an element are in the wrong order.

`label` comes first, then `attributes`, then the rest. An event tree has its functional events, sequences, branches
and initial state in that order. A path has its instructions first.

    <define-gate name="NoFlow"><constant value="true"/><label>No flow</label></define-gate>
"""

from functools import partial

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_tag
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.edits.change import Action, Change, Edit
from mef_lsp.edits.layout import with_comments
from mef_lsp.grammar.matching import Mismatch
from mef_lsp.grammar.tables import ElementType
from mef_lsp.syntax.tree import FROM_ENTITY, Node

RULE = Rule(__name__, ERROR)


def check(element: ElementType, children: list[Node], mismatch: Mismatch) -> Diagnostics:
    for index in mismatch.displaced[:1]:
        rank = {child: position for position, child in enumerate(mismatch.order)}
        later = next((other for other in range(index) if rank[other] > rank[index]), None)
        if later is not None:
            relation = f"before <{children[later].tag}>"
        else:
            earlier = max(other for other in range(index, len(children)) if rank[other] < rank[index])
            relation = f"after <{children[earlier].tag}>"
        problem = f"in <{element.tag}>, <{children[index].tag}> must come {relation}"
        order = [children[position].source for position in mismatch.order]
        yield RULE.report(at_tag(children[index]), problem, fix=partial(_reorder, order))


def _reorder(order: list[Node], fixing: Fixing) -> Actions:
    def build() -> Change:
        moves = zip(sorted(order, key=lambda each: each.offset), order, strict=True)
        return fixing.change(
            *(Edit(with_comments(old), with_comments(new).text) for old, new in moves if old is not new)
        )

    parent = order[0].parent
    if parent and all(each.parent is parent and not each.flags & FROM_ENTITY for each in order):
        title = f"Reorder the children of <{parent.tag}>"
        yield Action(title, build, is_preferred=True, is_costly=len(order) > 100)
