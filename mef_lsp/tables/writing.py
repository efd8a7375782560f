"""The edits that put a value or a label into a definition, and leave all around them as it is."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from mef_lsp.analysis.values import content_of
from mef_lsp.edits.change import Edit, RefusalError, where
from mef_lsp.edits.layout import Layout
from mef_lsp.edits.values import escaped, require_written, retag, set_value
from mef_lsp.model.kinds import Kind
from mef_lsp.model.literals import TRUTHS
from mef_lsp.syntax.tags import XML_SPACE
from mef_lsp.syntax.tree import Node, Span

_comments = re.compile(r"(?s)<!\[CDATA\[.*?\]\]>|(<!--.*?-->|<\?.*?\?>)").findall
_LARGEST_INT = 2**31 - 1  # SCRAM's


def _value_tag(kind: Kind, value: str) -> str:
    return "constant" if kind is Kind.HOUSE_EVENT else "bool" if value in ("true", "false") else "float"


def _label_text(node: Node, label: str) -> str:
    return escaped(node.document, label, "").replace("]]>", "]]&gt;")


def new_content(layout: Layout, kind: Kind, value: str | None, label: str | None) -> list[str]:
    blocks = [] if label is None else [f"<label>{_label_text(layout.node, label)}</label>"]
    return blocks if value is None else [*blocks, layout.element(_value_tag(kind, value), {"value": value})]


def edits_for(holder: Node, kind: Kind, value: str | None, label: str | None) -> list[Edit]:
    """None leaves a part as it is. Refuses what cannot be edited safely."""
    require_written(holder)
    if any(node.is_broken for node in holder.walk()):
        raise RefusalError(f"its definition at {where(holder.span)} has a syntax error")
    source = holder.source
    if not source.children:
        layout = Layout(source)
        return [layout.inside(new_content(layout, kind, value, label))]
    edits = [] if label is None else [_label_edit(holder, label)]
    return edits if value is None else [*edits, *_value_edits(holder, kind, value)]


def _label_edit(holder: Node, label: str) -> Edit:
    node = holder.child("label")
    if node is None:
        layout = Layout(holder.source.children[0])
        return layout.before([f"<label>{_label_text(layout.node, label)}</label>"])
    node = node.source
    require_written(node)
    if node.children:
        raise RefusalError(f"its label at {where(node.span)} holds a link or other elements")
    document, start, end = node.span
    if not node.tail:
        return Edit(node.span, f"<label>{_label_text(node, label)}</label>")
    old = document.text[start + node.head : end - node.tail]
    inner = old.strip(XML_SPACE)
    first = start + node.head + old.index(inner)
    return Edit(
        Span(document, first, first + len(inner)), _label_text(node, label) + "".join(_comments(inner))
    )


def _value_edits(holder: Node, kind: Kind, value: str) -> Iterator[Edit]:
    content: Sequence[Node] = [each.source for each in content_of(holder)]
    if len(content) > 1:
        raise RefusalError(f"its definition at {where(holder.span)} holds more than one expression")
    if not content:
        layout = Layout(holder.source.children[-1])
        yield layout.after(new_content(layout, kind, value, None))
        return
    (old,) = content
    require_written(old)
    tag = _value_tag(kind, value)
    if (
        old.tag == "int"
        and tag == "float"
        and float(value).is_integer()
        and abs(float(value)) <= _LARGEST_INT
    ):
        yield set_value(old, "value", str(int(float(value))))
    elif "value" in old.attrs and (old.tag == tag or (old.tag in ("bool", "constant") and tag != "float")):
        yield set_value(old, "value", value)
    elif "value" in old.attrs:
        yield from (*retag(old, tag), set_value(old, "value", value))
    elif old.tag in TRUTHS and tag != "float":
        yield from retag(old, value)
    else:
        layout = Layout(old)
        kept = "".join(_comments(old.span.text))
        yield Edit(old.span, layout.element(tag, {"value": value}) + kept)
