"""Reads the definitions and links in a text with regular expressions, for files that are not worth a parse.

It is several times cheaper than indexing a model, and may misread a file that is not well formed. So it serves
searches and suggestions, never a result.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from mef_lsp.model.kinds import CONTAINERS, DEFINED_BY, SCOPED, TREE_MEMBERS, Kind
from mef_lsp.model.links import Address

_NESTED = SCOPED | TREE_MEMBERS | {Kind.COMPONENT}
_TAG_REST = r"""((?:[^<>"']++|"[^<"]*+"|'[^<']*+')*+)"""
_LABEL = r"(?:\s*+(?:<!--(?:[^-<]|-(?!-))*+-->\s*+)*+<label\s*+>((?:[^<]++|<!\[CDATA\[[^\]]*+\]\]>)*+))?"
_NOT_MARKUP = r"!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z)|\?.*?(?:\?>|\Z)"
_UNUSED_ENTITY = (
    r"""!ENTITY\s++(?P<unused>\S++)\s++(?:"[^"<]*+<[^"]*+"|'[^'<]*+<[^']*+')(?!.*&(?P=unused);)"""
)
_MARKUP = (
    rf"<(?:(define-[\w-]++|(?:[\w-]++:)?include(?![\w-])){_TAG_REST}(?:(?<!/)>{_LABEL})?"
    r"|/define-(fault-tree|component|event-tree)"
    rf"|members\s*+>((?:[^<]++|<(?:{_NOT_MARKUP}|(?!/members|/?define-|members)))*+)"
    r"""|!ENTITY\s++([^\s%]++)\s++(?:SYSTEM|PUBLIC\s++(?:"[^"]*+"|'[^']*+'))\s++["']([^"']*+)"""
    rf"|{_NOT_MARKUP}|{_UNUSED_ENTITY})"
)
_markup = re.compile(_MARKUP, re.DOTALL).finditer
# A pattern that can start at two characters is searched far more slowly, so this one is kept for need.
_markup_or_entity = re.compile(rf"{_MARKUP}|&([\w.-]++);", re.DOTALL).finditer
_name = re.compile(r"""\sname\s*+=\s*+["']\s*+([^"']*)""").search
_role = re.compile(r"""\srole\s*+=\s*+["']\s*+(\w+)""").search
_member = re.compile(rf"""(?s)<(?:{_NOT_MARKUP})|<basic-event\s++name\s*+=\s*+["']\s*+([^"'<]*)""").finditer
_path = re.compile(r"""\s(file|href)\s*+=\s*+(?:"([^"]*)|'([^']*))""").search
_cdata = re.compile(r"<!\[CDATA\[([^\]]*)\]\]>").split


class WrittenDefinition(NamedTuple):
    kind: Kind
    name: str
    start: int  # of the name
    end: int
    container: str  # its path
    is_private: bool
    label: str  # as written: see `one_line`


class WrittenLink(NamedTuple):
    address: Address
    container: str


def read(
    text: str, key: str, container: str, entities: dict[str, Address]
) -> Iterator[WrittenDefinition | WrittenLink | None]:
    """In the order of the text, with None for other markup so that the caller can pause.

    The text is taken to stand in `container`. The external entities that it declares are added to `entities`.
    """
    open_containers = [(container, False)]
    is_private = False  # the last definition, which for <members> is their group
    has_entities = entities or text.find("<!ENTITY", 0, 1 << 20) >= 0
    for found in (_markup_or_entity if has_entities else _markup)(text):
        tag, attributes, label, closed, members, entity, system, _, *used = found.groups()
        container, in_private = open_containers[-1]
        if kind := DEFINED_BY.get(tag):
            container = container if kind in _NESTED else ""
            role = _role(attributes) if "role" in attributes else None
            is_private = role[1] == "private" if role else in_private
            defined = _definition(kind, _name(text, *found.span(2)), container, is_private, label or "")
            if kind in CONTAINERS and not attributes.endswith("/"):
                name = defined.name if defined else ""
                open_containers.append((f"{container}.{name}" if container else name, is_private))
            yield defined
        elif members:
            for member in _member(text, *found.span(5)):
                yield _definition(Kind.BASIC_EVENT, member, container, is_private, "")
        elif tag and tag.endswith("include") and (path := _path(attributes)):
            yield WrittenLink(Address(key, one_line(path[2] or path[3] or ""), path[1] == "href"), container)
        elif used and used[0] in entities:
            yield WrittenLink(entities[used[0]], container)
        else:
            if closed and len(open_containers) > 1:
                open_containers.pop()
            elif entity:
                entities.setdefault(entity, Address(key, system, True))
            yield None


def _definition(
    kind: Kind, named: re.Match[str] | None, container: str, is_private: bool, label: str
) -> WrittenDefinition | None:
    if named is None or not (name := one_line(named[1] or "")):
        return None
    start = named.start(1)
    return WrittenDefinition(kind, name, start, start + len(named[1].rstrip()), container, is_private, label)


def one_line(written: str) -> str:
    """The text that a value or a label stands for, with each run of white space as one space."""
    if "&" in written or "<" in written:
        from html import unescape

        written = "".join(each if index % 2 else unescape(each) for index, each in enumerate(_cdata(written)))
    return " ".join(written.split())
