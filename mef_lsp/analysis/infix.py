"""Formulae and expressions as people write them. Names stand as they are referenced."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.analysis.values import content_of
from mef_lsp.model.literals import LITERAL_TAGS
from mef_lsp.syntax.tree import Node

# How tightly a piece of text holds together.
LOOSE, RELATION, SUM, PRODUCT, PREFIX, ATOM = range(6)

_NAMES = frozenset(
    {"gate", "basic-event", "house-event", "event", "parameter", "consequence", "consequence-group"}
)
_WORDS = {
    "true": "true",
    "false": "false",
    "pi": "π",
    "system-mission-time": "mission-time",
    "mission-time": "mission-time",
}
# The sign, how tightly it binds, and whether it takes more than two arguments.
_SIGNS = {
    "and": ("∧", LOOSE, True),
    "or": ("∨", LOOSE, True),
    "xor": ("⊕", LOOSE, True),
    "iff": ("⇔", LOOSE, True),
    "imply": ("⇒", LOOSE, False),
    "eq": ("=", RELATION, False),
    "df": ("≠", RELATION, False),
    "lt": ("<", RELATION, False),
    "gt": (">", RELATION, False),
    "leq": ("≤", RELATION, False),
    "geq": ("≥", RELATION, False),
    "add": ("+", SUM, True),
    "sub": ("−", SUM, True),
    "mul": ("×", PRODUCT, True),
    "div": ("/", PRODUCT, True),
    "pow": ("^", PREFIX, False),
}
_NEGATED = {"nand": "and", "nor": "or"}
_SIGN_CHARACTERS = frozenset(' \t\r\n(),"¬∧∨⊕⇔⇒×⟨⟩[]')


class Text(NamedTuple):
    text: str
    binding: int = ATOM

    def within(self, binding: int) -> str:
        """As an operand of something that binds so tightly."""
        return self.text if self.binding > binding else f"({self.text})"


def name_text(name: str) -> str:
    """Quoted if it could be misread as several names, or as a constant."""
    is_clear = name not in ("", "true", "false") and _SIGN_CHARACTERS.isdisjoint(name)
    return name if is_clear else '"' + " ".join(name.replace('"', '""').split()) + '"'


def gap_text(reason: str) -> str:
    return f"⟨{reason}⟩"


def infix(node: Node, most: int | None = None) -> Text:
    """`most` bounds how many elements are written out. The rest are counted."""
    return _Writer(most).write(node)


def formula_text(node: Node, most: int | None = None) -> str:
    return infix(node, most).text


class _Writer:
    def __init__(self, most: int | None) -> None:
        self._left = float("inf") if most is None else most

    def write(self, node: Node) -> Text:
        self._left -= 1
        tag = node.tag
        if node.is_broken and not node.children:
            return Text(gap_text(f"<{tag}> has a syntax error"))
        if tag in _NAMES:
            name = node.get("name")
            return Text(name_text(name) if name else gap_text(f"<{tag}> has no name"))
        if tag in LITERAL_TAGS:
            value = node.get("value") or gap_text(f"<{tag}> has no value")
            return Text(value, SUM if value.startswith("-") else ATOM)
        if tag in _WORDS:
            return Text(_WORDS[tag] + (" in years" if node.get("unit") == "years" else ""))
        if tag == "test-initiating-event":
            return Text(f"initiating event is {name_text(node.get('name') or '')}", RELATION)
        if tag == "test-functional-event":
            return Text(" is ".join(name_text(node.get(key) or "") for key in ("name", "state")), RELATION)
        return _compound(node, self._arguments(node))

    def _arguments(self, node: Node) -> list[Text]:
        content = content_of(node)
        parts = []
        for index, child in enumerate(content):
            if self._left <= 0 and (len(content) - index > 1 or child.children):
                parts.append(Text(f"… {len(content) - index:,} more"))
                break
            parts.append(self.write(child))
        return [*parts, Text(gap_text("syntax error"))] if node.is_broken else parts


def _compound(node: Node, parts: list[Text]) -> Text:
    tag = node.tag
    listed = ", ".join(part.text for part in parts)
    if not parts and tag != "extern-function":
        return Text(gap_text(f"<{tag}> is empty"))
    if tag in ("not", "neg") and len(parts) == 1:
        operand = parts[0].within(PREFIX)
        return Text("¬" + operand, PREFIX) if tag == "not" else Text("−" + operand, SUM)
    if tag in _NEGATED:
        return Text("¬" + _joined(_NEGATED[tag], parts).within(PREFIX), PREFIX)
    if tag in _SIGNS and (len(parts) == 2 or _SIGNS[tag][2]):
        return _joined(tag, parts)
    if tag == "atleast":
        return Text(f"at least {node.get('min') or '?'} of ({listed})", LOOSE)
    if tag == "cardinality":
        return Text(f"{node.get('min') or '?'} to {node.get('max') or '?'} of ({listed})", LOOSE)
    if tag == "ite" and len(parts) == 3:
        return Text(f"if {parts[0].text} then {parts[1].within(LOOSE)} else {parts[2].text}", LOOSE)
    if tag == "case" and len(parts) == 2:
        return Text(f"{parts[0].text} → {parts[1].text}", LOOSE)
    return Text(f"{name_text(node.get('name') or '') if tag == 'extern-function' else tag}({listed})")


def _joined(tag: str, parts: list[Text]) -> Text:
    if len(parts) == 1:
        return parts[0]
    sign, binding, _ = _SIGNS[tag]
    # Comparisons get brackets among logical signs too.
    return Text(f" {sign} ".join(part.within(max(binding, RELATION)) for part in parts), binding)
