"""Names for the children whose meaning comes from their position."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.features.element_types import element_type
from mef_lsp.grammar.tables import Argument, ElementType, Signature
from mef_lsp.model.kinds import ANNOTATION_TAGS
from mef_lsp.model.model import Model
from mef_lsp.model.sites import cursor_in
from mef_lsp.syntax.cursor import Region
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Node


class OperatorCall(NamedTuple):
    element: ElementType
    form: int  # which of its signatures fits
    position: int  # of the argument at the cursor; past the form's end if there are too many

    @property
    def argument(self) -> Argument | None:
        signature = self.element.signatures[self.form]
        return signature[self.position] if self.position < len(signature) else None


def arguments_of(node: Node) -> list[Node]:
    return [child for child in node.children if child.tag not in ANNOTATION_TAGS]


def argument_name(argument: Argument) -> str:
    return argument.name + "..." * argument.repeats


def written(tag: str, signature: Signature) -> str:
    return f"{tag}({', '.join(map(argument_name, signature))})"


def call_of(element: ElementType, count: int, position: int) -> OperatorCall:
    """The form for a number of arguments: the one that has as many, else the first that can grow to more."""
    lengths = [len(signature) for signature in element.signatures]
    needed = max(count, position + 1)
    longer = (index for index, length in enumerate(lengths) if length > needed)
    if needed in lengths and count > position:
        form = lengths.index(needed)
    else:
        fitting = (index for index, length in enumerate(lengths) if length >= needed)
        form = next(fitting if count <= position else longer, lengths.index(max(lengths)))
    if element.signatures[form][-1].repeats:
        position = min(position, lengths[form] - 1)
    return OperatorCall(element, form, position)


def call_at(model: Model, document: Document, offset: int, profile: str) -> OperatorCall | None:
    """The innermost element with named arguments whose content holds the cursor."""
    cursor = cursor_in(model, document, offset)
    is_inside = cursor.region in (Region.CONTENT, Region.COMMENT)
    inner = None if is_inside else cursor.node
    node = cursor.node if is_inside else cursor.node.parent
    while node is not None and node.parent is not None:
        element = element_type(model, node, profile)
        if element is not None and element.signatures:
            arguments = arguments_of(node)
            if inner is not None and inner not in arguments:
                return None
            position = arguments.index(inner) if inner else sum(each.end <= offset for each in arguments)
            # Straight after an argument, the cursor is still on it.
            if inner is None and position and arguments[position - 1].end == offset:
                position -= 1
            return call_of(element, len(arguments), position)
        if node.tag.startswith("define-"):
            return None
        inner, node = node, node.parent
    return None
