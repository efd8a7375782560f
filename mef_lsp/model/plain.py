"""Plain definitions: the bulk of a plant model, recognised whole by one regular expression.

A plain gate is an `and` or `or` of two or more events or negated events. A plain basic event has one
number in [0, 1]. Such text is valid in every profile, so it needs no tree and no check of its own
beyond its names. Anything else takes the general path, and tests hold the two to the same result.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from mef_lsp import grammar
from mef_lsp.model.kinds import EVENTS, ONLY, Kind, Kinds
from mef_lsp.model.names import ASCII_IDENTIFIER
from mef_lsp.syntax.tree import Dialect, Node, Skimmed

_S = r"[ \t\r\n]*+"
_LABEL = rf"(?:<label>{_S}[^<&\]]++</label>{_S})?+"
_EVENT = (
    rf'<(?:gate|basic-event|event|house-event) name="{ASCII_IDENTIFIER}(?:\.{ASCII_IDENTIFIER})*+" ?/>{_S}'
)
_match_plain = re.compile(
    rf'<define-(?:gate name="({ASCII_IDENTIFIER})"(?: role="(private|public)")?>(){_S}{_LABEL}'
    rf"<(and|or)>{_S}(?:{_EVENT}|<not>{_S}{_EVENT}</not>{_S}){{2,}}+</\4>{_S}</define-gate>"
    rf'|basic-event name="({ASCII_IDENTIFIER})">(){_S}{_LABEL}'
    rf'<float value="([0-9]{{1,30}}+(?:\.[0-9]{{1,30}}+)?+(?:[eE][-+]?[0-9]{{1,2}}+)?+)" ?/>{_S}</define-basic-event>)'
).match
_ARGUMENT = re.compile(r'<([gbeh])[a-z-]++ name="([^"]++)" ?/>')
TAG_BY_INITIAL = {tag[0]: tag for tag in ("gate", "basic-event", "house-event", "event")}
WANTED_BY_INITIAL: dict[str, Kinds] = {
    "g": ONLY[Kind.GATE],
    "b": ONLY[Kind.BASIC_EVENT],
    "h": ONLY[Kind.HOUSE_EVENT],
    "e": EVENTS,
}


def _skim(text: str, start: int) -> Skimmed | None:
    found = _match_plain(text, start)
    if found is None:
        return None
    gate, role, _, _, event, _, value = found.groups()
    if gate:
        attrs = (
            {"name": gate, "role": "private" if role == "private" else "public"} if role else {"name": gate}
        )
        return "define-gate", attrs, found.end(3) - start, found.end()
    return (
        ("define-basic-event", {"name": event}, found.end(6) - start, found.end())
        if float(value) <= 1
        else None
    )


def arguments(node: Node, start: int) -> list[tuple[str, str]]:
    """The references of a plain gate at `start`: the initial of each tag, and the name."""
    return _ARGUMENT.findall(node.document.text, start + node.head, start + node.length)


def argument_matches(node: Node) -> tuple[int, list[re.Match[str]]]:
    """The gate's start, and the same two groups as `arguments` gives, with their offsets."""
    start = node.start
    return start, list(_ARGUMENT.finditer(node.document.text, start + node.head, start + node.length))


def argument_matches_at(node: Node, start: int) -> Iterator[re.Match[str]]:
    """The same two groups as `arguments` gives, with their offsets. A match ends with its tag."""
    return _ARGUMENT.finditer(node.document.text, start + node.head, start + node.length)


def name_range(node: Node, start: int) -> tuple[int, int]:
    name_start = start + len(node.tag) + len('< name="')
    return name_start, name_start + len(node.attrs["name"])


def label(node: Node) -> str:
    text, start = node.document.text, node.start
    opening = text.find("<label>", start, start + node.length)
    return "" if opening < 0 else text[opening + 7 : text.index("<", opening + 7)]


MEF_DIALECT = Dialect(
    may_contain=grammar.may_contain,
    text_tags=frozenset({"label"}),
    link_tags=frozenset({"include"}),
    skim_parents=frozenset({"define-fault-tree", "define-component", "model-data", "open-psa"}),
    skim=_skim,
)
