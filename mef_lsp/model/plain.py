"""Plain definitions: the bulk of a plant model, recognised whole by a regular expression.

A plain gate is an `and` or `or` of two or more events or negated events. A plain basic event has one
number in [0, 1]. Such text is valid in every profile, so it needs no tree and no check of its own
beyond its names. Anything else takes the general path, and tests hold the two to the same result.

There are two expressions. The strict one takes the style that most tools write, and is the faster. The loose one
takes any quotes, spaces and order of attributes, comments, and labels with CDATA or references.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from sys import intern

from mef_lsp import grammar
from mef_lsp.model.kinds import EVENTS, ONLY, Kind, Kinds
from mef_lsp.model.names import ASCII_IDENTIFIER
from mef_lsp.model.sketches import SKETCHERS
from mef_lsp.syntax.tree import SKIMMED, SKIMMED_LOOSELY, Dialect, Node, Skimmed

_LONGEST_LOOK = 2000
_S = r"[ \t\r\n]*+"
_PATH = rf"{ASCII_IDENTIFIER}(?:\.{ASCII_IDENTIFIER})*+"
_NUMBER = r"[0-9]{1,30}+(?:\.[0-9]{1,30}+)?+(?:[eE][-+]?[0-9]{1,2}+)?+"
_LABEL = rf"(?:<label>{_S}[^<&\]]++</label>{_S})?+"
_EVENT = rf'<(?:gate|basic-event|event|house-event) name="{_PATH}" ?/>{_S}'
_match_strictly = re.compile(
    rf'<define-(?:gate name="({ASCII_IDENTIFIER})"(?: role="(private|public)")?>(){_S}{_LABEL}'
    rf"<(and|or)>{_S}(?:{_EVENT}|<not>{_S}{_EVENT}</not>{_S}){{2,}}+</\4>{_S}</define-gate>"
    rf'|basic-event name="({ASCII_IDENTIFIER})">(){_S}{_LABEL}'
    rf'<float value="({_NUMBER})" ?/>{_S}</define-basic-event>)'
).match

# In both, group 1 is the initial of the kind of event, and group 2 the name. A comment has neither.
_STRICT_ARGUMENT = re.compile(r'<([gbeh])[a-z-]++ name="([^"]++)" ?/>')
_BEFORE_NAME = ' name="'
_LOOSE_ARGUMENT = (
    r"""(?s)<(?:(?=(?:event\s(?:[^<>]*?\s)??type\s*+=\s*+.)?([gbeh]))[a-z-]++\s++(?:type[^"']++.[a-z-]++.\s++)?+"""
    r"""name\s*+=\s*+.([^"']++)[^>]++>|!--.*?-->|!\[.*?\]\]>)"""
)
TAG_BY_INITIAL = {tag[0]: tag for tag in ("gate", "basic-event", "house-event", "event")}
WANTED_BY_INITIAL: dict[str, Kinds] = {
    "g": ONLY[Kind.GATE],
    "b": ONLY[Kind.BASIC_EVENT],
    "h": ONLY[Kind.HOUSE_EVENT],
    "e": EVENTS,
}


@cache
def _loose(tag: str) -> re.Pattern[str]:
    """For a gate or a basic event. The groups are `name`, `role`, `value`, and `head` where the start tag ends."""
    comment = r"<!--(?:[^-]++|-(?!-))*+-->"
    gap = rf"{_S}(?:{comment}{_S})*+"
    cdata = r"(?:[^\]]++|\](?!\]>))*+\]\]>"
    predefined = r"&(?:amp|lt|gt|quot|apos);"
    # SCRAM refuses a blank label, so the first piece must be more than white space.
    label = (
        rf"(?:<label{_S}>{gap}(?:[^<&\]]|{predefined}|<!\[CDATA\[\s*+(?!\]\]>){cdata})"
        rf"(?:[^<&\]]++|\](?!\]>)|{predefined}|&#[1-9][0-9]{{2,3}};|<!\[CDATA\[{cdata}|{comment})*+</label{_S}>{gap})?+"
    )

    def attribute(name: str, value: str) -> str:
        return rf"""[ \t\r\n]++{name}{_S}={_S}(?:"{value}"|'{value}')"""

    def captured(name: str, value: str) -> str:
        return rf"""[ \t\r\n]++{name}{_S}={_S}(?P<{name}_quote>["'])(?P<{name}>{value})(?P={name}_quote)"""

    def leaf(tag: str, attributes: str) -> str:
        return rf"<{tag}{attributes}{_S}(?:/>|>{_S}</{tag}{_S}>){gap}"

    name = captured("name", ASCII_IDENTIFIER)
    if tag == "define-basic-event":
        return re.compile(
            rf"<{tag}{name}{_S}>(?P<head>){gap}{label}{leaf('float', captured('value', _NUMBER))}</{tag}>"
        )
    kinds = ("gate", "basic-event", "house-event")
    path, kind = attribute("name", _PATH), attribute("type", f"(?:{'|'.join(kinds)})")
    typed = leaf("event", f"(?:{path}(?:{kind})?+|{kind}{path})")
    event = "|".join([*(leaf(each, path) for each in kinds), typed])
    role = attribute("role", "(?:private|public)")
    # The look ahead finds the role, on whichever side of the name it stands.
    head = (
        rf"""(?=(?:[^>]*?\srole{_S}={_S}.(?P<role>[a-z]++))?)(?:{role}(?![^>]*?\srole))?+{name}(?:{role})?+"""
    )
    return re.compile(
        rf"<{tag}{head}{_S}>(?P<head>){gap}{label}<(?P<connective>and|or){_S}>{gap}"
        rf"(?:{event}|<not{_S}>{gap}(?:{event})</not{_S}>{gap}){{2,}}+</(?P=connective){_S}>{gap}</{tag}>"
    )


def _skim(text: str, start: int) -> Skimmed | None:
    found = _match_strictly(text, start)
    if found is None:
        return _skim_loosely(text, start)
    gate, role, _, _, event, _, value = found.groups()
    if gate:
        attrs = {"name": gate, "role": intern(role)} if role else {"name": gate}
        return "define-gate", attrs, found.end(3) - start, found.end(), SKIMMED
    if float(value) > 1:
        return None
    return "define-basic-event", {"name": event}, found.end(6) - start, found.end(), SKIMMED


def _skim_loosely(text: str, start: int) -> Skimmed | None:
    is_gate = text.startswith("<define-gate", start)
    tag = "define-gate" if is_gate else "define-basic-event"
    # Compiling a pattern takes longer than parsing a few hundred definitions, so some never get that far.
    end = text.find(f"</{tag}>", start, start + _LONGEST_LOOK) if text.startswith(tag, start + 1) else start
    if end >= 0 and all(
        text.find(each, start, end) < 0 for each in (("<and", "<or") if is_gate else ("<float",))
    ):
        return None
    found = _loose(tag).match(text, start)
    if found is None or not (is_gate or float(found["value"]) <= 1):
        return None
    attrs = {"name": found["name"]}
    if is_gate and (role := found["role"]):
        attrs["role"] = intern(role)
    return tag, attrs, found.end("head") - start, found.end(), SKIMMED | SKIMMED_LOOSELY


@cache
def _loose_argument() -> re.Pattern[str]:
    return re.compile(_LOOSE_ARGUMENT)


def arguments(node: Node, start: int) -> list[tuple[str, str]]:
    """The references of a plain gate at `start`: the initial of each one's kind of event, and the name."""
    text = node.document.characters[start + node.head : start + node.length]
    if node.flags & SKIMMED_LOOSELY:
        return [each for each in _loose_argument().findall(text) if each[1]]
    return _STRICT_ARGUMENT.findall(text)


def argument_matches(node: Node, start: int) -> Iterator[re.Match[str]]:
    """The same two groups as `arguments` gives, with offsets from the gate's start. A match ends with its start tag."""
    text = node.document.characters[start : start + node.length]
    if node.flags & SKIMMED_LOOSELY:
        return (each for each in _loose_argument().finditer(text, node.head) if each[2])
    return _STRICT_ARGUMENT.finditer(text, node.head)


def argument_offsets(node: Node, count: int) -> tuple[int, ...]:
    """Where the name of each of a plain gate's `count` arguments starts, from the gate's start."""
    start = node.start
    if node.flags & SKIMMED_LOOSELY:
        return tuple(found.start(2) for found in argument_matches(node, start))
    # From the right, since the gate has a name too and its label may hold any words.
    pieces = node.document.characters[start : start + node.length].rsplit(_BEFORE_NAME, count)
    offset, step = 0, len(_BEFORE_NAME)
    return tuple([offset := offset + len(piece) + step for piece in pieces[:-1]])


def name_range(node: Node, start: int) -> tuple[int, int]:
    if node.flags & SKIMMED_LOOSELY:
        return node.value_span("name")[1:]
    name_start = start + len(node.tag) + len('< name="')
    return name_start, name_start + len(node.attrs["name"])


def label(node: Node) -> str | None:
    """None if only a parse can tell."""
    text = node.span.text
    if node.flags & SKIMMED_LOOSELY and ("<!" in text or "&" in text):
        return None if "<label" in text else ""
    return text.partition("<label")[2].partition(">")[2].partition("<")[0]


MEF_DIALECT = Dialect(
    may_contain=grammar.may_contain,
    text_tags=frozenset({"label"}),
    link_tags=frozenset({"include"}),
    skim_parents=frozenset({"define-fault-tree", "define-component", "model-data", "open-psa"}),
    skim=_skim,
    sketchers=SKETCHERS,
)
