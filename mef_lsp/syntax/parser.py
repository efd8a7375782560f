"""The tolerant XML parser. It always gives a tree, and faults beside it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from sys import intern

from mef_lsp.syntax.doctype import Doctype
from mef_lsp.syntax.entities import PREDEFINED, REFERENCE, Entity, EntityError, Expander
from mef_lsp.syntax.limits import MAX_DEPTH, TOO_DEEP, LimitError
from mef_lsp.syntax.markup import MarkupScanner
from mef_lsp.syntax.recovery import OpenElement, Recovery, StrayEndTag
from mef_lsp.syntax.reuse import Run
from mef_lsp.syntax.tags import LOOSE_NAME, SyntaxFault, excerpt, scan_start_tag
from mef_lsp.syntax.tree import (
    BROKEN,
    BROKEN_CONTENT,
    BROKEN_TAG,
    DOCUMENT_TAG,
    ENTITY_TAG,
    FROM_ENTITY,
    HAS_TEXT,
    SKIMMED,
    UNCLOSED,
    XFALLBACK_TAG,
    XINCLUDE_TAG,
    Node,
    Sketch,
    SketchedNode,
    SkimmedNode,
)

XINCLUDE_NAMESPACES = ("http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude")

# The common case: ASCII names without prefix, and at most two attributes with nothing to expand.
_NAME = r"([A-Za-z_][A-Za-z0-9_.\-]*+)"
_ATTRIBUTE = rf"""(?:[ \t\r\n]++(?!xmlns){_NAME} ?= ?("[^<&"\t\r\n]*+"|'[^<&'\t\r\n]*+'))?"""
# Indentation is half of a deep file, and a run of one character is passed faster than a run of several.
_next_tag = re.compile(r"\r?+\n?+ *+[ \t\r\n]*+(<[^>]{1,300}+>|)").match
_match_simple_tag = re.compile(rf"<(?:{_NAME}{_ATTRIBUTE}{_ATTRIBUTE}[ \t\r\n]*+(/?)|/{_NAME})>").match
_match_named_tag = re.compile(r'<([a-z][a-z-]*+) name="([A-Za-z0-9_.-]*+)"/?>').match
_end_tag = re.compile(rf"</({LOOSE_NAME})?(?:[ \t\r\n]*>|[^<>\r\n]*>)?").match
_text = re.compile(r"[^<&]+").match
_SPACES = str.maketrans("\t\r\n", "   ")
# Deeper elements are never reused, so a reused element cannot carry the tree past MAX_DEPTH.
REUSE_DEPTH = MAX_DEPTH // 2 - 10


@lru_cache(maxsize=4096)
def _simple_tag(written: str) -> tuple[str, dict[str, str] | None, bool] | None:
    """Its name, its attributes unless it is an end tag, and whether it is empty. Most tags of a model recur."""
    if found := _match_named_tag(written):
        return intern(found[1]), {"name": found[2]}, written[-2] == "/"
    found = _match_simple_tag(written)
    if found is None:
        return None
    tag, key, value, key2, value2, slash, closing = found.groups()
    if closing:
        return intern(closing), None, False
    attrs = {intern(key): value[1:-1]} if key else {}
    if key2:
        attrs[intern(key2)] = value2[1:-1]
    return None if key2 and key == key2 else (intern(tag), attrs, bool(slash))


class Parser:
    """Gives one node its children: the root of a whole text, or a skimmed element."""

    def __init__(self, container: Node, text: str, runs: dict[int, Run] | None = None) -> None:
        self._container = container
        self._document = document = container.document
        self._text = text
        self._runs = runs or {}
        self._dialect = document.dialect
        self._sketchers: Mapping[str, Callable[[str, int], tuple[Sketch, int] | None]] = {}
        self.faults: list[SyntaxFault] = []
        self.marks: list[int] = []  # offsets of what must be read again after any edit: see reuse.py
        self.links: list[Node] = []
        self.entities: dict[str, Entity] = dict(document.inherited.entities)
        self.namespaces: dict[str, str] = {"xml": "", "xmlns": "", **document.inherited.namespaces}
        self._expander = Expander(self.entities)
        self._markup = MarkupScanner(text)
        self._recovery = Recovery(text, self._dialect, self.faults, self.marks)
        self._stack: list[OpenElement] = []
        self.uses_declarations = False  # whether an entity or a prefix was looked up
        self._inside_entity = False
        self.doctype: Doctype | None = None
        self.loose_text: int | None = (
            None  # the first blank CDATA or reference that stands outside any element
        )

    def parse(self, *, may_sketch: bool = False) -> Node:
        """A sketched element is read later from its document, so that must have this very text."""
        self._sketchers = self._dialect.sketchers if may_sketch else {}
        root = self._container
        root.length = len(self._text)
        self._parse_content(0, int(self._text.startswith("\ufeff")), len(self._text))
        self.marks += [fault.start for fault in self.faults]
        self.faults.sort()
        # What was found outlives the text, which must not be held meanwhile.
        self._runs, self._text = {}, ""
        del self._markup, self._recovery
        return root

    def parse_skimmed(self) -> list[Node]:
        """The text is that of the element alone."""
        node = self._container
        self._parse_content(0, node.head, node.length - node.tail)
        return node.children

    def _parse_content(self, start: int, position: int, end: int) -> None:
        """Parse position..end into the children of the container, which begins at `start`."""
        container = self._container
        text, document, runs, stack = self._text, self._document, self._runs, self._stack
        skim_parents, skim, link_tags = (
            self._dialect.skim_parents,
            self._dialect.skim,
            self._dialect.link_tags,
        )
        sketchers = self._sketchers
        container.children = []
        stack.append(OpenElement(container, "#", start))
        while found := _next_tag(text, position):
            written, stop = found[1], found.end()
            if (position := stop - len(written)) >= end:
                break
            top = stack[-1]
            if is_shallow := len(stack) < REUSE_DEPTH:
                if position in runs:
                    position = self._adopt(runs[position], position)
                    continue
                if top.name in skim_parents and (skimmed := skim(text, position)):
                    top.children.append(
                        SkimmedNode(document, top.node, position - top.start, position, skimmed)
                    )
                    position = skimmed[3]
                    continue
            else:
                self.marks.append(position)
            simple = _simple_tag(written)
            if simple is None:
                position = self._unusual(position)
                continue
            tag, attributes, is_empty = simple
            if attributes is None:
                if tag != top.name or top.strays:
                    stop = self._unusual(position)
                else:
                    top.node.length, top.node.tail = stop - top.start, stop - position
                    stack.pop()
            elif not is_shallow and len(stack) > MAX_DEPTH:
                stop = self._unusual(position)
            elif tag in sketchers and not is_empty and is_shallow and (rest := sketchers[tag](text, stop)):
                offset, head, stop = position - top.start, stop - position, rest[1]
                top.children.append(
                    SketchedNode(top.node, tag, attributes, offset, head, stop - position, rest[0])
                )
            else:
                node = Node(document, top.node, tag, attributes, position - top.start, stop - position)
                top.children.append(node)
                if not is_empty:
                    stack.append(OpenElement(node, tag, position))
                if tag in link_tags:
                    self.links.append(node)
                    self.marks.append(position)
            position = stop
        self._abandon_to(0, end)
        self._recovery.report_strays(stack.pop().strays or [])

    def _adopt(self, run: Run, position: int) -> int:
        top = self._stack[-1]
        parent, shift = top.node, position - top.start - run.nodes[0].offset
        for node in run.nodes:
            node.parent = parent
        if shift:
            for node in run.nodes:
                node.offset += shift
        top.children += run.nodes
        return position + run.length

    def _unusual(self, position: int) -> int:
        text = self._text
        if text[position] == "&":
            return self._reference(position)
        if text[position] != "<":
            return self._character_data(position)
        if text.startswith("</", position):
            return self._close(position)
        if text.startswith(("<!", "<?"), position):
            return self._other_markup(position)
        return self._open(position)

    def _fault(self, fault: SyntaxFault) -> None:
        self.faults.append(fault)
        self._stack[-1].node.flags |= BROKEN_CONTENT

    def _note_text(self, position: int, *, is_blank: bool = False) -> None:
        top = self._stack[-1]
        if is_blank:
            if top.node.parent is None:
                self.marks.append(position)
                self.loose_text = position if self.loose_text is None else self.loose_text
            return
        top.node.flags |= HAS_TEXT
        if top.children or top.name not in self._dialect.text_tags:
            self.marks.append(position)

    def _character_data(self, position: int) -> int:
        found = _text(self._text, position)
        end = found.end() if found else position + 1
        self._note_text(position)
        if (at := self._text.find("]]>", position, end)) >= 0:
            self._fault(SyntaxFault(at, at + 3, "']]>' is not allowed in text; write ]]&gt;"))
        return end

    def _other_markup(self, position: int) -> int:
        text = self._text
        if text.startswith("<!--", position):
            end, fault = self._markup.comment(position)
        elif text.startswith("<?", position):
            end, fault = self._markup.instruction(position)
        elif text.startswith("<![CDATA[", position):
            end, fault = self._markup.cdata(position)
            self._note_text(position, is_blank=not text[position + 9 : end - 3].strip())
        elif text.startswith("<!DOCTYPE", position):
            is_late = self.doctype is not None or len(self._stack) > 1 or bool(self._stack[0].children)
            doctype = Doctype(text, self._document.key, {} if is_late else self.entities)
            end, fault = doctype.read(position)
            self.doctype = self.doctype or doctype
            self.namespaces |= self.doctype.namespaces
            self.marks.append(position)
            if is_late:
                fault = SyntaxFault(position, position + 9, "one DOCTYPE is allowed, before the root element")
        else:
            end, fault = self._markup.unknown(position)
        if fault:
            self._fault(fault)
        return end

    def _open(self, position: int) -> int:
        if len(self._stack) > MAX_DEPTH:
            raise LimitError(TOO_DEEP, position)
        top = self._stack[-1]
        tag = scan_start_tag(self._text, position)
        if tag.fault and not tag.name and top.name in self._dialect.text_tags and not top.children:
            self._fault(tag.fault)
            return tag.end
        faults = [tag.fault] if tag.fault else []
        attrs: dict[str, str] = {}
        for attribute in tag.attributes:
            value = self._text[attribute.value_start : attribute.value_end]
            if "&" in value:
                self.marks.append(position)
                self.uses_declarations = True
                value = self._expander.expand(value.translate(_SPACES), attribute.value_start, faults.append)
            else:
                value = value.replace("\r\n", " ").translate(_SPACES)
            if attribute.has_value:
                attrs.setdefault(intern(attribute.name), value)
            if attribute.name.startswith("xmlns:"):
                self.namespaces[attribute.name[6:]] = value
                self.marks.append(position)
        for name, start in [(tag.name, position + 1), *((each.name, each.start) for each in tag.attributes)]:
            prefix, colon, _ = name.partition(":")
            self.uses_declarations |= bool(colon)
            if colon and prefix not in self.namespaces:
                uri = XINCLUDE_NAMESPACES[0] if prefix == "xi" else "…"
                message = (
                    f"the prefix '{excerpt(prefix)}' is not declared; add xmlns:{excerpt(prefix)}=\"{uri}\""
                )
                faults.append(SyntaxFault(start, start + len(name), message + " to the root element"))
        name = self._canonical(tag.name, attrs)
        node = Node(self._document, top.node, name, attrs, position - top.start, tag.end - position)
        top.children.append(node)
        if faults:
            self.faults.append(faults[0])
            self.marks.append(position)
            node.flags |= BROKEN_TAG
        if name == XINCLUDE_TAG or name in self._dialect.link_tags:
            self.links.append(node)
            self.marks.append(position)
        if not tag.is_empty:
            self._stack.append(OpenElement(node, tag.name, position))
        return tag.end

    def _canonical(self, name: str, attrs: dict[str, str]) -> str:
        prefix, _, local = name.rpartition(":")
        if local in ("include", "fallback"):
            uri = self.namespaces.get(prefix, XINCLUDE_NAMESPACES[0]) if prefix else attrs.get("xmlns")
            if uri in XINCLUDE_NAMESPACES:
                return XINCLUDE_TAG if local == "include" else XFALLBACK_TAG
        return intern(name)

    def _close(self, position: int) -> int:
        found = _end_tag(self._text, position)
        assert found is not None
        name, end, stack = found.group(1) or "", found.end(), self._stack
        depth = next((index for index in range(len(stack) - 1, 0, -1) if stack[index].name == name), 0)
        if not depth or (
            depth < len(stack) - 1 and not self._recovery.closes(position, stack[depth], stack[-1])
        ):
            top = stack[-1]
            top.node.flags |= BROKEN_CONTENT
            top.strays = top.strays or []
            top.strays.append(StrayEndTag(name, position, end))
            return end
        self._abandon_to(depth, position)
        element = stack.pop()
        element.node.length, element.node.tail = end - element.start, end - position
        self._recovery.report_strays(element.strays or [])
        if self._text[position + 2 + len(name) : end].strip(" \t\r\n") != ">":
            element.node.flags |= UNCLOSED
            self.faults.append(
                SyntaxFault(position, end, f"the end tag is malformed; write </{excerpt(name)}>")
            )
        return end

    def _abandon_to(self, depth: int, position: int) -> None:
        stack = self._stack
        while len(stack) > depth + 1:
            self._recovery.abandon(stack.pop(), stack[-1], position)

    def _reference(self, position: int) -> int:
        found = REFERENCE.match(self._text, position)
        assert found is not None
        name, top = found.group(1), self._stack[-1]
        self.uses_declarations |= name not in PREDEFINED
        try:
            if (text := self._expander.builtin(name)) is not None:
                self._note_text(position, is_blank=text.isspace())
                return found.end()
            self.marks.append(position)
            entity = self.entities[name]
            if entity.text is None:
                link = Node(
                    self._document, top.node, ENTITY_TAG, {"name": name}, position - top.start, len(name) + 2
                )
                top.children.append(link)
                self.links.append(link)
            else:
                if not self._inside_entity:
                    self._expander.spend(name, position)
                self._splice(name, entity.text, position, found.end())
        except EntityError as error:
            self._fault(SyntaxFault(position, found.end(), str(error)))
        return found.end()

    def _splice(self, name: str, replacement: str, start: int, end: int) -> None:
        """Put an internal entity's content here, all of it at the place of the reference."""
        top = self._stack[-1]
        if not self._expander.holds_markup(name):
            self._note_text(start, is_blank=not self._expander.text_of(name).strip())
            return
        inner = Parser(Node(self._document, None, DOCUMENT_TAG, {}, 0, 0), replacement)
        inner.entities, inner.namespaces, inner._expander = self.entities, self.namespaces, self._expander
        inner._inside_entity = True
        try:
            content = inner.parse()
        except LimitError as error:
            raise LimitError(str(error), start) from None
        if inner.faults:
            raise EntityError(f"in the entity &{excerpt(name)};: {inner.faults[0].message}")
        pending = [(child, len(self._stack)) for child in content.children]
        while pending:
            node, depth = pending.pop()
            if depth > MAX_DEPTH:
                raise LimitError(TOO_DEEP, start)
            if node.flags & SKIMMED:
                Parser(node, replacement[node.start : node.end]).parse_skimmed()
            pending += [(child, depth + 1) for child in node.children]
        for node in [node for child in content.children for node in child.walk()]:
            node.offset, node.length, node.head, node.tail = 0, end - start, end - start, 0
            node.flags = node.flags & ~(SKIMMED | BROKEN) | FROM_ENTITY
        for child in content.children:
            child.parent, child.offset = top.node, start - top.start
        top.children += content.children
        top.node.flags |= content.flags & HAS_TEXT
        self.links += inner.links
