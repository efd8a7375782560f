"""Edits inside tags: names, attribute values and parts of them."""

from __future__ import annotations

import re

from mef_lsp.edits.change import Edit, RefusalError, where
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.entities import PREDEFINED, REFERENCE, character
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import FROM_ENTITY, Node, Span

_declared_encoding = re.compile(r"""\ufeff?\s*<\?xml[^<>]*?encoding\s*=\s*["']([^"'<>]*)""").match


def escaped(document: Document, text: str, quotes: str = "\"'") -> str:
    """Text as it must be written in a file, whose encoding may lack some of its letters."""
    text = text.replace("&", "&amp;").replace("<", "&lt;")
    for mark in quotes:
        text = text.replace(mark, "&quot;" if mark == '"' else "&apos;")
    declared = None if text.isascii() else _declared_encoding(document.text, 0, 512)
    if declared is None:
        return text
    try:
        return text.encode(declared[1], "xmlcharrefreplace").decode(declared[1])
    except (LookupError, ValueError):
        return text.encode("ascii", "xmlcharrefreplace").decode()


def as_uri_path(path: str) -> str:
    """libxml2, and so SCRAM, takes nothing but ASCII in a URI. A colon would start a scheme, except after a drive."""
    from urllib.parse import quote

    drive = path[:2] if re.match(r"[A-Za-z]:/", path) else ""
    return drive + quote(path[len(drive) :], safe="/!$&()*+,;=@", errors="surrogateescape")


def require_written(node: Node) -> None:
    if node.flags & FROM_ENTITY:
        raise RefusalError(
            f"<{excerpt(node.tag)}> comes from the entity {excerpt(node.span.text)} at {where(node.span)}; "
            "write it out first"
        )


def set_value(node: Node, attribute: str, value: str) -> Edit:
    require_written(node)
    written = node.attribute(attribute)
    return Edit(node.value_span(attribute), escaped(node.document, value, written.quote if written else ""))


def part_of_value(node: Node, attribute: str, start: int, end: int) -> Span:
    """Where the characters start..end of a value are written. Refuses if an entity supplies any of them."""
    require_written(node)
    span, value = node.value_span(attribute), node.get(attribute) or ""
    if span.text == value:
        return Span(span.document, span.start + start, span.start + end)
    # An entity's length is unknown here, so count from whichever end reaches the part without one.
    pieces = list(re.finditer(f"(?s){REFERENCE.pattern}|\r\n|.", span.text))
    for counted, first in ((pieces[:end], start), (pieces[max(0, len(pieces) - len(value) + start) :], 0)):
        part = counted[first : first + end - start]
        if all(map(_is_one_character, counted)) and len(part) == end - start > 0:
            return Span(span.document, span.start + part[0].start(), span.start + part[-1].end())
    raise RefusalError(
        f"'{excerpt(value[start:end])}' is written through an entity at {where(span)}; "
        "change the entity's declaration, or write the name out first"
    )


def _is_one_character(piece: re.Match[str]) -> bool:
    name = piece[1]
    return not name or name in PREDEFINED or (name.startswith("#") and character(name) is not None)


def retag(node: Node, tag: str) -> list[Edit]:
    require_written(node)
    return [Edit(span, tag) for span in (node.tag_span, node.end_tag_span) if span is not None]
