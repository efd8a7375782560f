"""The XML that an export writes, and how labels and attributes get into it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from mef_lsp.base.words import printable
from mef_lsp.model.kinds import ANNOTATION_TAGS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.written import one_line
from mef_lsp.syntax.tree import SKIMMED, Node

COMMENT = "#comment"
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_IN_VALUES = _IN_TEXT | str.maketrans({'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"})
_DEEPEST_INDENT = 40


class Element(NamedTuple):
    tag: str
    attributes: Mapping[str, str] = {}
    children: Sequence[Element] = ()
    text: str = ""


def comment(text: str) -> Element:
    return Element(COMMENT, text=text)


def lines_of(root: Element) -> Iterator[str]:
    stack: list[tuple[Element | str, int]] = [(root, 0)]
    while stack:
        element, depth = stack.pop()
        indent = "  " * min(depth, _DEEPEST_INDENT)
        if isinstance(element, str):
            yield f"{indent}</{element}>"
            continue
        tag, attributes, children, text = element
        head = tag + "".join(f' {name}="{value.translate(_IN_VALUES)}"' for name, value in attributes.items())
        if tag == COMMENT:
            yield f"{indent}<!-- {re.sub('-(?=-)', '- ', printable(text))} -->"
        elif children:
            yield f"{indent}<{head}>{text.translate(_IN_TEXT)}"
            stack.append((tag, depth))
            stack += [(child, depth + 1) for child in reversed(children)]
        else:
            yield f"{indent}<{head}>{text.translate(_IN_TEXT)}</{tag}>" if text else f"{indent}<{head}/>"


class Annotations:
    """Reads labels and attributes, with the text that links bring into a label."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._linked = {
            link.node: link.document.text for link in model.links if link.document and not link.nodes
        }

    def of(self, holder: Definition | Node) -> list[Element]:
        if isinstance(holder, Node):
            return self._among(holder.children)
        if holder.node.flags & SKIMMED and not holder.label:
            return []
        return self._among(
            holder.unit.content()
            if holder.inner and holder.kind is not Kind.EVENT_TREE
            else holder.node.children
        )

    def _among(self, nodes: Iterable[Node]) -> list[Element]:
        found = (self.element(node) for node in nodes if node.tag in ANNOTATION_TAGS)
        return [each for each in found if each.children or each.text]

    def element(self, node: Node) -> Element:
        if node.tag == "label":
            return Element("label", text=self._text(node.source))
        own = [each for each in node.children if each.tag == "attribute"]
        return Element(node.tag, {}, [Element(each.tag, _without_prefixes(each.attrs)) for each in own])

    def _text(self, label: Node) -> str:
        if not label.children:
            return re.sub("\r\n?", "\n", label.text).strip()
        pieces = [(span.start, one_line(span.text)) for span in label.document.text_spans(label)]
        for link in label.children:
            fallback = " ".join(each.text for each in link.children)
            pieces.append((link.start, self._linked.get(link, fallback)))
        return printable(" ".join(" ".join(text for _, text in sorted(pieces)).split()))


def _without_prefixes(attributes: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in attributes.items() if name in ("name", "value", "type")}
