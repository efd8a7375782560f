"""What the checks of a model's meaning share."""

from __future__ import annotations

import math
from collections.abc import Iterator

from mef_lsp.analysis.values import HOLDERS
from mef_lsp.checks.engine.diagnostic import Diagnostic, Place, Related, Rule, Severity, at_tag, at_value
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

ERROR, WARNING, HINT = Severity.ERROR, Severity.WARNING, Severity.HINT
# Shares that miss 1 by no more than this count as rounded. SCRAM allows the same.
SUM_TOLERANCE = 1e-4
_INSTRUCTION_HOLDERS = frozenset({"if", "block", "define-rule", "define-sequence", "define-alignment"})
FORMULA_HOLDERS = frozenset({"define-gate", "set-gate", "collect-formula", "hypothesis"})
# The units that can hold a formula, and those that can hold an expression.
FORMULA_HOSTS = FORMULA_HOLDERS | _INSTRUCTION_HOLDERS | {"define-substitution"}
EXPRESSION_HOSTS = HOLDERS | _INSTRUCTION_HOLDERS | {"define-CCF-group"}


def example(body: str) -> str:
    """A rule's example: the lines of `body`, which is indented by four, as a model."""
    return (
        "<opsa-mef>\n"
        + "".join(f"{line[2:]}\n" for line in body.strip("\n").rstrip().split("\n"))
        + "</opsa-mef>\n"
    )


SCRAM_LIMIT = Rule(
    "scram-limit",
    None,
    ERROR,
    "The standard allows this, but SCRAM does not load it.",
    "The message names SCRAM's limit and a way to write the same thing within it. "
    "[Profiles](profiles.md) lists the limits.",
    example("""
    <define-fault-tree name="Cooling">
      <define-gate name="Top">
        <atleast min="1"><constant value="true"/><constant value="false"/></atleast>
      </define-gate>
    </define-fault-tree>
    """),
)


def scram_limit(place: Place, message: str, *related: Related) -> Diagnostic:
    return Diagnostic(SCRAM_LIMIT, place, message, related)


def is_intact(node: Node) -> bool:
    """Whether its children can be counted: a syntax fault in one may have swallowed or split others."""
    return not node.is_broken and not any(child.is_broken for child in node.children)


def at_subject(node: Node) -> Place:
    """The name or value that an element stands for, or else its tag."""
    return at_value(node, "value" if "value" in node.attrs else "name") if node.attrs else at_tag(node)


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


def is_one(total: float) -> bool:
    return abs(total - 1) <= SUM_TOLERANCE
