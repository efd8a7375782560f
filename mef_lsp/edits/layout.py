"""Adds, moves and removes whole elements, in the indentation, quotes and line ends of the text around them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from mef_lsp.edits.change import Edit, RefusalError, applied, where
from mef_lsp.edits.values import escaped, require_written, set_value
from mef_lsp.syntax.tags import XML_SPACE
from mef_lsp.syntax.tree import BROKEN_TAG, UNCLOSED, Node, Span

_LINE_END = re.compile(r"\r\n?|\n")
_COMMENT = r"<!--(?:[^-\r\n]|-(?!->))*-->"
_rest_of_line = re.compile(rf"(?:[ \t]*{_COMMENT})*[ \t]*(?=[\r\n]|\Z)").match
_QUOTE = re.compile(r"""=\s*(["'])""")
_CLOSER = re.compile(r"""["']( ?/>)""")
_NEARBY = 4000


def _space_start(text: str, offset: int, space: str) -> int:
    while offset and text[offset - 1] in space:
        offset -= 1
    return offset


def indent_at(text: str, offset: int) -> str | None:
    """None if something else stands before the offset on its line."""
    start = _space_start(text, offset, " \t")
    return text[start:offset] if start == 0 or text[start - 1] in "\r\n\ufeff" else None


def _indent(node: Node) -> str | None:
    return indent_at(node.document.text, node.start)


def is_whole(node: Node) -> bool:
    """Whether it is certain where the element ends."""
    return not node.flags & (BROKEN_TAG | UNCLOSED)


def _indent_step(node: Node) -> str:
    nesting = [*node.children[:1], node, *node.ancestors()][:-1]
    steps = [
        inner[len(outer) :]
        for inner, outer in pairwise(map(_indent, nesting))
        if inner is not None and outer is not None and inner.startswith(outer)
    ]
    return next(filter(None, steps), "") if steps else "  "


class Layout:
    """The style around an element. A block is XML that starts at column 0 and whose lines end in LF."""

    def __init__(self, node: Node) -> None:
        self.node = node = node.source
        self._document = node.document
        self._indent = _indent(node)
        self._step = _indent_step(node)
        self._quote = self._habit(_QUOTE, '"')
        self._closer = self._habit(_CLOSER, "/>")
        _, start, end = node.span
        has_content = node.length > node.head + node.tail
        self._is_flat = self._indent is None or (
            has_content and not _LINE_END.search(node.document.text, start, end)
        )

    def _habit(self, pattern: re.Pattern[str], default: str) -> str:
        for node in (self.node, *self.node.ancestors()):
            start = node.start
            if node.parent and (found := pattern.search(self._document.text, start, start + _NEARBY)):
                return found[1]
        return default

    def attribute(self, name: str, value: str) -> str:
        return f" {name}={self._quote}{escaped(self._document, value, self._quote)}{self._quote}"

    def element(self, tag: str, attributes: Mapping[str, str], *children: str) -> str:
        head = "<" + tag + "".join(self.attribute(*each) for each in attributes.items())
        if not children:
            return head + self._closer
        if self._is_flat:
            return f"{head}>{''.join(children)}</{tag}>"
        return f"{head}>\n{self._step}{_indented(chr(10).join(children), self._step)}\n</{tag}>"

    def open_element(self, tag: str, attributes: Mapping[str, str]) -> str:
        """With no children yet, but with an end tag to type them before."""
        head = self.element(tag, attributes).removesuffix(self._closer)
        return f"{head}></{tag}>" if self._is_flat else f"{head}>\n</{tag}>"

    def _written(self, block: str, indent: str | None) -> str:
        return _indented(block, indent or "").replace("\n", self._document.newline)

    def _gap(self) -> str:
        """What parts this element from its neighbours: nothing, a line end, or a blank line too."""
        if self._indent is None:
            return ""
        text, start, end = self._document.text, self.node.start, self.node.end
        if self.node.parent is not None and self.node.parent.children[0] is self.node:
            following = text[end : end + 200]
            space = following[: len(following) - len(following.lstrip(XML_SPACE))]
        else:
            while text.endswith("-->", 0, before := _space_start(text, start, XML_SPACE)):
                comment = text.rfind("<!--", 0, before)
                if comment < 0 or indent_at(text, comment) is None:
                    break
                start = comment
            space = text[before:start]
        return "\n\n" if len(_LINE_END.findall(space)) > 1 else "\n"

    def in_its_place(self, block: str) -> str:
        return self._written(block, self._indent)

    def after(self, blocks: Sequence[str]) -> Edit:
        if not is_whole(self.node):
            return self.before(blocks)
        end, gap = self.node.end, self._gap()
        if gap and (rest := _rest_of_line(self._document.text, end)):
            end = rest.end()
        return Edit(Span(self._document, end, end), self._written(gap + gap.join(blocks), self._indent))

    def before(self, blocks: Sequence[str]) -> Edit:
        start, gap = with_comments(self.node).start, self._gap()
        text = self._written(gap.join(blocks) + gap, self._indent) + (self._indent or "")
        return Edit(Span(self._document, start, start), text)

    def inside(self, blocks: Sequence[str]) -> Edit:
        """Into an element that has no children."""
        node = self.node
        require_written(node)
        if node.flags & BROKEN_TAG:
            raise RefusalError(f"finish the tag at {where(node.span)} first")
        text, start = self._document.text, node.start + node.head
        line = "" if self._indent is None else self._document.newline + self._indent
        step = self._step if line else ""
        content = (
            line + step + self._written(("\n" if line else "").join(blocks), (self._indent or "") + step)
        )
        if text.endswith("/>", 0, start):
            slash = _space_start(text, start - 2, XML_SPACE)
            return Edit(Span(self._document, slash, start), f">{content}{line}</{node.tag}>")
        closes_at_once = node.tail and not _LINE_END.search(text, start, node.end)
        return Edit(Span(self._document, start, start), content + (line if closes_at_once else ""))


def _indented(block: str, indent: str) -> str:
    return re.sub(r"\n(?=[^\n])", lambda _: "\n" + indent, block) if indent else block


def as_block(span: Span, edits: Sequence[Edit] = ()) -> str:
    """Text that is to move, without the indentation of its first line. `edits` lie inside it, in order."""
    document, start, _ = span
    first = document.lines.line_start(document.lines.line_of(start))
    line = document.text[first : min(start, first + _NEARBY)]
    indent = line[: len(line) - len(line.lstrip(" \t"))]
    inner = [Edit(Span(document, each.start - start, each.end - start), text) for each, text in edits]
    head, *rest = _LINE_END.split(applied(span.text, inner))
    return "\n".join([head, *(each.removeprefix(indent) for each in rest)])


def with_comments(node: Node) -> Span:
    """An element with the comments that are about it: those on the lines just above, and at the end of its line."""
    document, start, end = node.span
    text = document.text
    if indent_at(text, start) is None:
        return node.span
    while text.endswith("-->", 0, before := _space_start(text, start, XML_SPACE)):
        comment = text.rfind("<!--", 0, before)
        if comment < 0 or indent_at(text, comment) is None or len(_LINE_END.findall(text, before, start)) > 1:
            break
        start = comment
    rest = _rest_of_line(text, end)
    return Span(document, start, end + len(rest[0].rstrip()) if rest else end)


def removal(node: Node) -> Edit:
    """Takes its lines too if nothing else stands on them. Comments stay: they may be about its neighbours."""
    require_written(node)
    document, start, end = node.span
    text = document.text
    line_start = _space_start(text, start, " \t")
    rest = re.compile(r"[ \t]*(\r\n?|\n)?").match(text, end)
    assert rest is not None
    if indent_at(text, start) is None:
        return Edit(Span(document, line_start, end), "")
    if not rest[1]:
        return Edit(Span(document, start, rest.end()), "")
    above = _space_start(text, start, XML_SPACE)
    line_ends = list(_LINE_END.finditer(text, above, start))
    below = re.compile(r"[ \t]*(?:(\r\n?|\n)|(</))?").match(text, rest.end())
    assert below is not None
    # Of the blank lines around it, one is enough, and none at either end of its container.
    if len(line_ends) > 1 and (below[1] or below[2]):
        return Edit(Span(document, line_ends[-2].end(), rest.end()), "")
    is_first = node.parent is not None and node.parent.start + node.parent.head == above
    return Edit(Span(document, line_start, below.end() if is_first and below[1] else rest.end()), "")


def put_attribute(node: Node, name: str, value: str) -> Edit:
    if name in node.attrs:
        return set_value(node, name, value)
    require_written(node)
    end = node.attributes()[-1].end
    return Edit(Span(node.document, end, end), Layout(node).attribute(name, value))


def unwrapping(node: Node, edits: Sequence[Edit] = ()) -> Edit:
    """Puts an element's content in its place, with some `edits` made in it."""
    document, start, end = node.span
    content = document.text[start + node.head : end - node.tail]
    first = start + node.head + len(content) - len(content.lstrip(XML_SPACE))
    block = as_block(Span(document, first, first + len(content.strip(XML_SPACE))), edits)
    return Edit(node.span, Layout(node).in_its_place(block))


def wrapping(node: Node, tag: str, *following: str) -> Edit:
    """Puts an element into a new one, with more children after it."""
    layout = Layout(node)
    return Edit(node.span, layout.in_its_place(layout.element(tag, {}, as_block(node.span), *following)))
