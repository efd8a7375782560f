"""How rules read elements."""

import math
from collections.abc import Iterable, Iterator

from mef_lsp import grammar
from mef_lsp.analysis.values import HOLDERS
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

INSTRUCTION_HOLDERS = frozenset({"if", "block", "define-rule", "define-sequence", "define-alignment"})
EVENT_TAGS = frozenset({"event", "gate", "basic-event", "house-event"})
FORMULA_HOLDERS = frozenset({"define-gate", "set-gate", "collect-formula", "hypothesis"})
# The units that can hold a formula, and those that can hold an expression.
FORMULA_HOSTS = FORMULA_HOLDERS | INSTRUCTION_HOLDERS | {"define-substitution"}
EXPRESSION_HOSTS = HOLDERS | INSTRUCTION_HOLDERS | {"define-CCF-group"}
_NEAR_A_FAULT = 200
_MOST_FAULTS = 20


def is_intact(node: Node) -> bool:
    """Whether its children can be counted: a syntax fault in one may have swallowed or split others."""
    return not node.is_broken and not any(child.is_broken for child in node.children)


def resolved_references(unit: Unit) -> Iterator[tuple[Node, Definition | None]]:
    return zip((reference.node for reference in unit.references()), unit.targets, strict=False)


def whole_number(node: Node, attribute: str) -> int | None:
    """None if it is missing or malformed, which the grammar reports."""
    text = node.get(attribute) or ""
    digits = text[1:] if text[:1] in "+-" else text
    if not (digits.isascii() and digits.isdigit()):
        return None
    # Python refuses to convert thousands of digits, and any number that long is just too large.
    return int(digits.lstrip("0")[:30] or "0") * (-1 if text[0] == "-" else 1)


def real_number(node: Node, attribute: str) -> float | None:
    """None if it is missing or malformed, which the grammar reports."""
    text = node.get(attribute) or ""
    try:
        number = float(text)
    except ValueError:
        return None
    is_word = not math.isfinite(number) and not any(map(str.isdigit, text))
    if "_" in text or not text.isascii() or (is_word and text not in ("INF", "-INF", "NaN")):
        return None
    return number


def is_unit_of_measure(text: str) -> bool:
    return next(iter(grammar.types_of("define-parameter"))).attributes["unit"].datatype.accepts(text)


def is_one(total: float) -> bool:
    """Shares that miss 1 by no more than SCRAM allows count as rounded."""
    return abs(total - 1) <= 1e-4


def text_order(node: Node) -> tuple[str, int]:
    return node.document.key, node.start


def definition_order(definition: Definition) -> tuple[str, int, str]:
    return *text_order(definition.node), definition.path


def repeats(nodes: Iterable[Node], attribute: str = "name") -> Iterator[tuple[str, Node, Node]]:
    """Each value that an earlier node has too, with the later node and the first."""
    seen: dict[str, Node] = {}
    for node in nodes:
        if (value := node.get(attribute)) and (first := seen.setdefault(value, node)) is not node:
            yield value, node, first


def inner_scopes(scope: Scope) -> list[Scope]:
    return [each.inner for entry in scope.members.values() for each in entry if each.inner]


def text_in_doubt(model: Model) -> str | None:
    """The text near syntax faults, which may hold the only use of a name. None if a whole file went unread."""
    documents = model.malformed
    if any(link.fault for link in model.failed_links) or any(each.refusal for each in documents):
        return None
    return "\n".join(
        document.characters[max(0, start - _NEAR_A_FAULT) : end + _NEAR_A_FAULT]
        for document in documents
        for start, end, _ in document.faults(fragment=model.is_fragment(document))[:_MOST_FAULTS]
    )
