"""The elements that can stand at the cursor."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mef_lsp import grammar
from mef_lsp.features.completion.attributes import WHOLE_MODEL_POINTER, has_suggestions
from mef_lsp.features.completion.closing import innermost_open, lacks_end_tag
from mef_lsp.features.completion.items import Category, CompletionRequest, Suggestion
from mef_lsp.features.completion.snippets import without_stops
from mef_lsp.features.completion.templates import MODELS, Template, templates_for
from mef_lsp.features.element_types import element_type, placement_of
from mef_lsp.features.signature import written
from mef_lsp.grammar.content import State
from mef_lsp.grammar.tables import XINCLUDE_NAMESPACE, ElementType
from mef_lsp.model.kinds import ANNOTATION_TAGS, MODEL_TAGS
from mef_lsp.syntax.cursor import Cursor, Region
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import scan_start_tag
from mef_lsp.syntax.tree import BROKEN_TAG, XINCLUDE_TAG, Node, Span, offset_of

_WORD_BEFORE = re.compile(r"[\w:-]*\Z")
_LONGEST_TAG = 40
# No content model tells apart rows that differ only further on than this.
_SIBLINGS_AHEAD = 30
_USUALLY_EMPTY = ("define-functional-event", "define-sequence", "define-initiating-event")
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


class Replaced(NamedTuple):
    """The text that an element takes the place of."""

    start: int
    end: int
    has_bracket: bool = False  # the '<' is already there
    is_renaming: bool = False  # an element is there, and only its name changes
    end_tag: Span | None = None

    def item(self, label: str, category: Category, snippet: str, documentation: str = "") -> Suggestion:
        text = snippet[1:] if self.has_bracket else snippet
        return Suggestion(label, category, self.start, self.end, text, True, documentation=documentation)


def _replaced_at(document: Document, cursor: Cursor) -> Replaced:
    text, offset, node = document.text, cursor.offset, cursor.node
    if cursor.region is not Region.TAG_NAME:
        word = _WORD_BEFORE.search(text, max(0, offset - _LONGEST_TAG), offset)
        return Replaced(word.start() if word else offset, offset)
    tag = scan_start_tag(text, node.start)
    if node.tail or any(each.has_value for each in tag.attributes):
        return Replaced(node.start + 1, tag.name_end, True, True, node.end_tag_span)
    # An editor may have paired the bracket.
    ending = next((each for each in ("/>", ">") if text.startswith(each, tag.name_end)), "")
    return Replaced(node.start + 1, tag.name_end + len(ending), True)


def element_items(request: CompletionRequest) -> list[Suggestion]:
    model, document, cursor = request.model, request.document, request.cursor
    replaced = _replaced_at(document, cursor)
    typed = cursor.node if cursor.region is Region.TAG_NAME else None
    parent = innermost_open(
        Cursor(typed.start, typed.parent, Region.CONTENT) if typed and typed.parent else cursor
    )
    holder = _holder(request, parent)
    if holder is None:
        return root_items(document, cursor)
    element = element_type(model, holder, request.profile)
    if element is None:
        return []
    siblings = parent.children
    index = bisect_left(siblings, (typed.start if typed else cursor.offset) - parent.start, key=offset_of)
    following = [each for each in siblings[index : index + _SIBLINGS_AHEAD] if each is not typed]
    types = fitting_types(element, siblings[:index], following)
    if parent.tag in MODEL_TAGS:
        types |= _joining_types(request, parent.document)
    if types.keys() - ANNOTATION_TAGS:
        types |= element.grammar.links
    items = [_element_item(document, replaced, each) for each in sorted(types.values(), key=_rank)]
    if not replaced.is_renaming:
        placed = placement_of(model, holder)
        items += [
            _template_item(replaced, each)
            for each in (templates_for(model, placed, set(types)) if placed else ())
        ]
        if parent.parent is not None and not parent.flags & BROKEN_TAG and lacks_end_tag(parent):
            name = parent.tag_span.text
            items.append(replaced.item(f"/{name}", Category.ELEMENT, f"</{name}>"))
    return items


def _rank(element: ElementType) -> tuple[bool, bool]:
    return element.tag in grammar.LINK_TAGS, element.tag in ANNOTATION_TAGS


def _linked_into(request: CompletionRequest, document: Document) -> Node | None:
    """The element in which the link to a file stands."""
    return next((link.node.parent for link in request.model.links if link.document is document), None)


def _joining_types(request: CompletionRequest, document: Document) -> dict[str, ElementType]:
    """What the root of a linked file holds joins the container in which the link stands."""
    host = _linked_into(request, document)
    element = (
        element_type(request.model, host, request.profile) if host and host.tag not in MODEL_TAGS else None
    )
    return (
        {tag: each for tag, each in element.children.items() if tag not in ANNOTATION_TAGS} if element else {}
    )


def _holder(request: CompletionRequest, parent: Node) -> Node | None:
    """The element whose grammar applies: `parent`, or at the top of a linked file the element that links it."""
    if parent.parent is not None:
        return parent
    is_open = request.model.is_fragment(parent.document) or not _other_tops(parent.document, request.cursor)
    host = _linked_into(request, parent.document) if is_open else None
    is_whole_model = (
        host is not None and host.tag in MODEL_TAGS and not request.model.is_fragment(parent.document)
    )
    return None if is_whole_model else host


def _other_tops(document: Document, cursor: Cursor) -> list[Node]:
    return [top for top in document.root.children if top is not cursor.node]


def root_items(document: Document, cursor: Cursor) -> list[Suggestion]:
    """For a file that has no root element yet."""
    if _other_tops(document, cursor):
        return []
    replaced = _replaced_at(document, cursor)
    items = []
    if not replaced.is_renaming:
        is_at_start = not document.text[: replaced.start - replaced.has_bracket].lstrip("\ufeff")
        last_line_end = "\n" * (replaced.end == len(document.characters))
        for template in MODELS:
            snippet = _DECLARATION * is_at_start + template.snippet + last_line_end
            items.append(_template_item(replaced, template._replace(snippet=snippet)))
    return [*items, _element_item(document, replaced, grammar.load().document.children["opsa-mef"])]


def _advance(state: State, nodes: Iterable[Node]) -> tuple[State, int]:
    """The state after some siblings, which may have gaps, and how many of them found no place."""
    misfits = 0
    for node in nodes:
        following = state.moves.get(node.tag)
        if following is None:
            route = state.route_to(node.tag)
            following = route[-1] if route else state
            misfits += route is None
        state = following
    return state, misfits


def fitting_types(
    parent: ElementType, before: Sequence[Node], after: Sequence[Node]
) -> dict[str, ElementType]:
    """What can come next, without pushing a later sibling out of its place."""
    state, _ = _advance(parent.start, before)
    _, misfits = _advance(state, after)
    steps = [step for step in state.following if _advance(step, after)[1] <= misfits]
    return {tag: element for step in steps for tag, element in step.slot.types.items()}


def _element_item(document: Document, replaced: Replaced, element: ElementType) -> Suggestion:
    tag, declaration = _written_tag(document, element)
    signatures = " or ".join(written(tag, signature) for signature in element.signatures)
    if replaced.is_renaming:
        item = Suggestion(tag, Category.ELEMENT, replaced.start, replaced.end, tag, end_tag=replaced.end_tag)
        return item._replace(detail=signatures, documentation=element.documentation)
    names = list(element.required_attributes)
    names += [name for name in ("href", "event-tree") if name in element.attributes]
    attributes = "".join(f' {name}="${stop}"' for stop, name in enumerate(names, 1))
    if element.tag == XINCLUDE_TAG:
        attributes += f' xpointer="${{2:{WHOLE_MODEL_POINTER}}}"{declaration}'
    if element.takes_text:
        snippet = f"<{tag}>$0</{tag}>"
    elif not element.children or element.tag in (*_USUALLY_EMPTY, XINCLUDE_TAG):
        snippet = f"<{tag}{attributes}/>$0"
    else:
        snippet = f"<{tag}{attributes}>\n\t$0\n</{tag}>"
    item = replaced.item(tag, Category.ELEMENT, snippet, element.documentation)
    return item._replace(
        detail=signatures, continues=bool(names) and has_suggestions(tag, element.attributes[names[0]])
    )


def _written_tag(document: Document, element: ElementType) -> tuple[str, str]:
    """The tag with this file's prefix, and a declaration of that prefix if the root has none."""
    if element.tag != XINCLUDE_TAG:
        return element.tag, ""
    for top in document.root.children[:1]:
        for name, value in top.attrs.items():
            if name.startswith("xmlns:") and value == XINCLUDE_NAMESPACE:
                return f"{name.removeprefix('xmlns:')}:include", ""
    return element.tag, f' xmlns:xi="{XINCLUDE_NAMESPACE}"'


def _template_item(replaced: Replaced, template: Template) -> Suggestion:
    preview = without_stops(template.snippet).replace("\t", "  ")
    item = replaced.item(f"{template.tag} {template.title}", Category.TEMPLATE, template.snippet, preview)
    return item._replace(note=template.note)
