"""The event trees that a sequence links to."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.base.steps import Steps
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node


class TreeLink(NamedTuple):
    node: Node
    name: str
    tree: Definition | None
    is_conditional: bool


def links_of(model: Model, sequence: Definition) -> Steps[list[TreeLink]]:
    """Those in its instructions, and in the rules that they call."""
    links: dict[str, TreeLink] = {}
    seen = {sequence}
    stack = [(sequence.node, False)]
    while stack:
        node, is_conditional = stack.pop()
        if node.tag == "event-tree":
            name = node.get("name") or "?"
            links.setdefault(name, TreeLink(node, name, model.target(node, model.scope), is_conditional))
        elif node.tag == "rule":
            rule = model.target(node, model.scope)
            if rule is not None and rule not in seen:
                seen.add(rule)
                stack.append((rule.node, is_conditional))
        elif node.tag in ("define-sequence", "define-rule", "block", "if"):
            stack += [(child, is_conditional or node.tag == "if") for child in reversed(node.children)]
        yield
    return list(links.values())
