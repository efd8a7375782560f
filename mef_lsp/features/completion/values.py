"""The stretch of an attribute's value that a completion replaces."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.features.completion.items import Category, Item
from mef_lsp.features.completion.snippets import xml_escaped
from mef_lsp.model.kinds import Kind
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import Attribute


class Field(NamedTuple):
    attribute: str
    start: int
    typed: str  # from `start` to the cursor
    rest: str  # from the cursor to the end of the value
    # The quotes that the text still lacks.
    opening: str = ""
    closing: str = ""

    @property
    def end(self) -> int:
        return self.start + len(self.typed) + len(self.rest)

    def after(self, head: str) -> Field:
        """Just the last step of a path."""
        closing = "" if self.opening else self.closing
        return Field(self.attribute, self.start + len(head), self.typed[len(head) :], self.rest, "", closing)

    def item(
        self,
        value: str,
        category: Category | Kind,
        *,
        note: str = "",
        detail: str = "",
        documentation: str = "",
        filter_text: str = "",
    ) -> Item:
        text = self.opening + xml_escaped(value) + self.closing
        return Item(
            value, category, self.start, self.end, text, False, note, detail, documentation, filter_text
        )

    def as_step(self, item: Item, separator: str) -> Item:
        """An item that a path goes on from. It keeps the steps that follow, and the cursor in the value."""
        own, found, _ = self.rest.partition(separator)
        end = self.start + len(self.typed) + len(own) + len(found)
        return item._replace(text=item.text.removesuffix(self.closing) + separator, end=end, continues=True)


def field_of(document: Document, attribute: Attribute, offset: int) -> Field:
    """An edit must stay on the cursor's line."""
    lines = document.lines
    line = lines.line_of(offset)
    typed = document.text[max(attribute.value_start, lines.line_start(line)) : offset].lstrip(" \t")
    rest = document.text[offset : min(attribute.value_end, lines.line_end(line))]
    opening = "" if attribute.quote else '"'
    closing = opening or ("" if attribute.is_closed else attribute.quote)
    return Field(attribute.name, offset - len(typed), typed, rest.rstrip(" \t"), opening, closing)
