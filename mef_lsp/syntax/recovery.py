"""Decides where an element without its end tag was meant to end, so that one fault stays one."""

from __future__ import annotations

from mef_lsp.syntax.tags import XML_SPACE, SyntaxFault, excerpt
from mef_lsp.syntax.tree import BROKEN_CONTENT, BROKEN_TAG, FROM_ENTITY, UNCLOSED, Dialect, Node

_LONGEST_INDENT = 4096
_MOST_END_TAGS = 5


class StrayEndTag:
    __slots__ = ("end", "name", "start")

    def __init__(self, name: str, start: int, end: int) -> None:
        self.name, self.start, self.end = name, start, end


class OpenElement:
    __slots__ = ("children", "name", "node", "start", "strays")

    def __init__(self, node: Node, name: str, start: int) -> None:
        self.node = node
        self.name = name  # as written, which the end tag must match
        self.start = start
        self.children = node.children
        self.strays: list[StrayEndTag] | None = None


def indentation(text: str, offset: int) -> int | None:
    """The width of the white space before `offset`, or None if something else precedes it on its line."""
    for reach in (64, _LONGEST_INDENT):
        before = text[max(0, offset - reach) : offset]
        kept = before.rstrip(" \t")
        if kept or offset <= reach:
            return len(before[len(kept) :].expandtabs(4)) if kept[-1:] in "\r\n" else None
    return None


class Recovery:
    def __init__(self, text: str, dialect: Dialect, faults: list[SyntaxFault], marks: list[int]) -> None:
        self._text = text
        self._may_contain = dialect.may_contain
        self._faults = faults
        self._marks = marks
        self._last_unclosed: tuple[Node, int, list[str]] | None = None

    def closes(self, end_tag: int, opener: OpenElement, innermost: OpenElement) -> bool:
        """Whether an end tag that skips open elements belongs to the outer element of its name."""
        if innermost.node.flags & BROKEN_TAG:
            return True
        own, outer, inner = (indentation(self._text, at) for at in (end_tag, opener.start, innermost.start))
        return own is None or outer is None or inner is None or own <= outer or own < inner

    def report_strays(self, strays: list[StrayEndTag]) -> None:
        for stray in strays:
            message = f"</{excerpt(stray.name)}> has no start tag; remove it, or add the start tag"
            if self._text[stray.end - 1] != ">":
                message = f"the end tag </{excerpt(stray.name)} is unfinished"
            self._faults.append(SyntaxFault(stray.start, stray.end, message))

    def abandon(self, element: OpenElement, parent: OpenElement, position: int) -> None:
        """End an element that is still open at `position`, and hand its parent what is not its own."""
        node = element.node
        self._marks.append(element.start)
        if element.strays and not node.flags & BROKEN_TAG and self._fits(element, element.strays[0]):
            stray = element.strays.pop(0)
            message = f"</{excerpt(stray.name)}> does not match; end <{element.name}> with </{element.name}>"
            self._faults.append(SyntaxFault(stray.start, stray.end, message))
            node.flags |= UNCLOSED
            node.length, node.tail = stray.end - element.start, stray.end - stray.start
            own = sum(child.offset < node.length for child in element.children)
            self._hand_over(element, parent, own)
        elif (index := self._borrower(element)) is not None:
            self._take_end_tag_back(element, parent, index)
        else:
            self._cut(element, parent, position)
        if element.strays:
            parent.node.flags |= BROKEN_CONTENT
            parent.strays = (parent.strays or []) + element.strays

    def _fits(self, element: OpenElement, stray: StrayEndTag) -> bool:
        """Whether a stray end tag is this element's own, misspelt, and not that of an outer one."""
        own, opening = indentation(self._text, stray.start), indentation(self._text, element.start)
        return own is None or opening is None or own >= opening

    def _borrower(self, element: OpenElement) -> int | None:
        """The child of the same name that took this element's end tag because it has none itself."""
        tag = element.node.tag
        if element.node.flags & BROKEN_TAG or not self._may_contain(tag, tag):
            return None
        own = indentation(self._text, element.start)
        for index, child in enumerate(element.children):
            if child.tag != tag or not child.tail or child.flags & (UNCLOSED | FROM_ENTITY):
                continue
            start = element.start + child.offset
            closing = indentation(self._text, start + child.length - child.tail)
            if child.flags & BROKEN_TAG or (
                own is not None and own == closing != indentation(self._text, start)
            ):
                return index
        return None

    def _take_end_tag_back(self, element: OpenElement, parent: OpenElement, index: int) -> None:
        node, child = element.node, element.children[index]
        node.length, node.tail, child.tail = child.offset + child.length, child.tail, 0
        self._hand_over(element, parent, index + 1)
        inner = OpenElement(child, element.name, element.start + child.offset)
        self.abandon(inner, element, element.start + node.length - node.tail)

    def _cut(self, element: OpenElement, parent: OpenElement, position: int) -> None:
        node, children = element.node, element.children
        node.flags |= UNCLOSED
        if node.flags & BROKEN_TAG:
            node.length = node.head
            self._hand_over(element, parent, 0)
            return
        own = self._own_children(element)
        self._report_unclosed(element, children[own - 1] if own else None)
        end = element.start + children[own].offset if own < len(children) else position
        floor = element.start + (children[own - 1].offset + children[own - 1].length if own else node.head)
        node.length = floor + len(self._text[floor:end].rstrip(XML_SPACE)) - element.start
        self._hand_over(element, parent, own)

    def _report_unclosed(self, element: OpenElement, last_child: Node | None) -> None:
        """Elements that break off at the same place are one fault, reported on the innermost."""
        name = excerpt(element.name)
        if self._last_unclosed is not None and self._last_unclosed[0] is last_child:
            _, index, names = self._last_unclosed
            names.append(name)
            ends = "".join(f"</{each}>" for each in names[:_MOST_END_TAGS]) + "…" * (
                len(names) > _MOST_END_TAGS
            )
            message = f"<{names[0]}> and what holds it are not closed; add {ends}"
            self._faults[index] = self._faults[index]._replace(message=message)
        else:
            index, names = len(self._faults), [name]
            message = f"<{name}> is not closed; add </{name}>, or end the tag with />"
            self._faults.append(
                SyntaxFault(element.start + 1, element.start + 1 + len(element.name), message)
            )
        self._last_unclosed = element.node, index, names

    def _own_children(self, element: OpenElement) -> int:
        tag = element.node.tag
        own = indentation(self._text, element.start)
        outer_tags = {each.tag for each in element.node.ancestors() if each.parent is not None}
        # For each tag: whether it may stand in this element, and whether in one around it.
        fits: dict[str, tuple[bool, bool]] = {}
        for index, child in enumerate(element.children if outer_tags else ()):
            if child.flags & BROKEN_TAG:
                continue
            if child.tag not in fits:
                outside = any(self._may_contain(outer, child.tag) for outer in outer_tags)
                fits[child.tag] = self._may_contain(tag, child.tag), outside
            inside, outside = fits[child.tag]
            if outside and not inside:
                return index
            if own and (outside or not inside):
                indent = indentation(self._text, element.start + child.offset)
                if indent is not None and indent <= own:
                    return index
        return len(element.children)

    @staticmethod
    def _hand_over(element: OpenElement, parent: OpenElement, own: int) -> None:
        moved = element.children[own:]
        del element.children[own:]
        shift, adopter = element.node.offset, parent.node
        for child in moved:
            child.offset += shift
            child.parent = adopter
        parent.children += moved
