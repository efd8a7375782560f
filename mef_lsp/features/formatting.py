"""The formatter. It reads the text tag by tag, and replaces nothing but white space."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from mef_lsp import grammar
from mef_lsp.syntax.doctype import skip_doctype
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import XML_SPACE, SyntaxFault
from mef_lsp.syntax.tree import ENTITY_TAG, FROM_ENTITY, HAS_TEXT, XFALLBACK_TAG, Node, offset_of

DEFAULT_INDENT = "  "

_S = r"[ \t\r\n]"
_next_markup = re.compile(
    r"""<(?P<start>[^ \t\r\n/>!?]++)(?:[^"'>]++|"[^"]*+"|'[^']*+')*+>|</(?P<end>[^ \t\r\n>]++)[^>]*+>"""
    r"|<(?P<comment>!--).*?-->|<(?P<instruction>\?).*?\?>|<(?P<cdata>!\[CDATA\[).*?\]\]>|<(?P<doctype>!DOCTYPE)"
    r"|&(?P<entity>[^;]++);",
    re.DOTALL,
).search
_is_tidy = re.compile(r"""</?[^ \t\r\n/>]++(?: [^ \t\r\n=/>]++=(?:"[^"]*+"|'[^']*+'))*+/?>""").fullmatch
_spaces_in_tag = re.compile(rf""""[^"]*+"|'[^']*+'|({_S}++)""").finditer
_line_breaks = re.compile(r"\r\n?|\n").findall
_ends_line = re.compile(r"[ \t]*+(?:[\r\n]|\Z)").match
_indent_before = re.compile(r"[\r\n](\t| {1,8})\Z").search


class Replacement(NamedTuple):
    start: int
    end: int
    text: str


def obstacle(document: Document, *, is_fragment: bool) -> SyntaxFault | None:
    """Why a file must be left alone."""
    return document.refusal or min(document.faults(fragment=is_fragment), default=None)


def indent_of(document: Document) -> str:
    """The step by which the file indents the children of its root."""
    children = (child for top in document.root.children for child in _children(top))
    found = (
        _indent_before(document.text, max(0, each.start - 9), each.start) for each in islice(children, 100)
    )
    votes = Counter(each[1] for each in found if each)
    return max(sorted(votes), key=votes.__getitem__, default=DEFAULT_INDENT)


def _children(node: Node) -> list[Node]:
    return [] if _is_verbatim(node) else node.children


def apply(
    text: str, replacements: Iterable[Replacement | None], start: int = 0, end: int | None = None
) -> str:
    pieces: list[str] = []
    for each in filter(None, replacements):
        pieces += (text[start : each.start], each.text)
        start = each.end
    return "".join([*pieces, text[start:end]])


def _is_verbatim(node: Node) -> bool:
    """Whether white space inside may be content: in a label, where the file says so, or amid a tool's own text."""
    if node.tag == "label" or node.get("xml:space") == "preserve":
        return True
    if grammar.is_element(node.tag) or node.tag == XFALLBACK_TAG:
        return False
    return bool(node.flags & HAS_TEXT) or all(child.tag == ENTITY_TAG for child in node.children)


class Formatter:
    """For a document that has no `obstacle`."""

    def __init__(self, document: Document, indent: str, *, final_newline: bool = True) -> None:
        self._document = document
        self._text = document.text
        self._indent = indent
        self._newline = document.newline
        self._final_newline = final_newline

    def replacements(self, start: int = 0, end: int | None = None) -> Iterator[Replacement | None]:
        """In order, for the tags that start..end touches. Yields None now and then, to allow a pause."""
        text, document = self._text, self._document
        end = len(text) if end is None else end
        if document.root.flags & HAS_TEXT:
            return  # an external entity that holds text
        position, depth = self._starting_point(start)
        beginning = int(text.startswith("\ufeff"))
        gap_start = position = max(position, beginning)
        just_opened = False
        while (found := _next_markup(text, position)) and found.start() < end:
            kind, (first, position) = found.lastgroup, found.span()
            if kind == "cdata" or (kind == "entity" and not self._brings_elements(found[kind])):
                continue
            if kind == "doctype":
                position = skip_doctype(text, first).end
            depth -= kind == "end"
            yield None
            if position > start:
                gap = text[gap_start:first]
                if gap_start == beginning:
                    wanted = gap if gap.strip(XML_SPACE) else ""
                else:
                    wanted = self._gap(gap, depth, found, is_empty_element=just_opened and kind == "end")
                if wanted != gap:
                    yield _narrowed(gap_start, gap, wanted)
                if kind in ("start", "end") and not _is_tidy(text, first, position):
                    yield from self._inside_tag(first, position, depth)
            just_opened = kind == "start" and text[position - 2] != "/"
            if just_opened:
                depth += 1
                position = self._skip_verbatim(found) or position
            gap_start = position
        rest = text[gap_start:] if found is None else None
        if rest is not None and end >= gap_start > beginning and not rest.strip(XML_SPACE):
            wanted = "".join(_line_breaks(rest)[:1]) or (self._newline if self._final_newline else "")
            if wanted != rest and (end == len(text) or end > gap_start):
                yield _narrowed(gap_start, rest, wanted)

    def _starting_point(self, offset: int) -> tuple[int, int]:
        """Where to start reading: the offset and depth of an element that begins shortly before `offset`."""
        node, start, depth = self._document.root, 0, -1
        point = 0, 0
        while node.coarse_children and (depth < 0 or not _is_verbatim(node)):
            index = bisect_left(node.children, offset - start, key=offset_of) - 1
            # One that has ended by then, so that the white space after it is seen too.
            if index > 0 and not node.children[index - 1].flags & FROM_ENTITY:
                point = start + node.children[index - 1].offset, depth + 1
            if index < 0 or node.children[index].flags & FROM_ENTITY:
                break
            node, depth = node.children[index], depth + 1
            start += node.offset
        return point

    def _brings_elements(self, name: str) -> bool:
        entity = self._document.entities.get(name)
        if entity is None or entity.text is None:
            return entity is not None
        content = entity.text.strip(XML_SPACE)
        return content.startswith("<") and content.endswith(">") and "<![CDATA[" not in content

    def _gap(self, gap: str, depth: int, following: re.Match[str], *, is_empty_element: bool) -> str:
        """What should stand before a piece of markup. Line breaks stay as they are, so blank lines do too."""
        if gap.strip(XML_SPACE):
            return gap
        breaks = "".join(_line_breaks(gap))
        if not breaks and is_empty_element:
            return gap
        if not breaks and following.lastgroup == "comment" and _ends_line(self._text, following.end()):
            return " "
        return (breaks or self._newline) + self._indent * depth

    def _inside_tag(self, start: int, end: int, depth: int) -> Iterator[Replacement]:
        text = self._text
        for found in _spaces_in_tag(text, start, end):
            if not (space := found[1]):
                continue
            if text[found.end()] in "=/>" or text[found.start() - 1] == "=":
                wanted = ""
            elif breaks := _line_breaks(space):
                wanted = breaks[0] + self._indent * (depth + 2)
            else:
                wanted = " "
            if wanted != space:
                yield _narrowed(found.start(), space, wanted)

    def _skip_verbatim(self, tag: re.Match[str]) -> int | None:
        """The start of the end tag, if the element's content must stay as it is."""
        text, name = self._text, tag["start"]
        if name == "label":
            # Asking the tree would parse a plain definition.
            if text.startswith("</", closing := text.find("<", tag.end())):
                return closing
        elif grammar.is_element(name) and "xml:space" not in tag[0]:
            return None
        node = self._document.root.descendant_at(tag.start())
        return node.end - node.tail if _is_verbatim(node) else None


def _narrowed(start: int, old: str, new: str) -> Replacement:
    """Replaces only the indentation if the line breaks are the same, so that the editor's cursors do not move."""
    kept = len(old.rstrip(" \t"))
    if not new.startswith(old[:kept]) or new[kept - 1 : kept + 1] == "\r\n":
        kept = 0
    return Replacement(start + kept, start + len(old), new[kept:])
