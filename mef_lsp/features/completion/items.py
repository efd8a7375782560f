"""What completion is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple

from mef_lsp.features.completion.snippets import xml_escaped
from mef_lsp.model.kinds import Kind
from mef_lsp.model.links import Address
from mef_lsp.model.model import Model
from mef_lsp.syntax.cursor import Cursor
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import Attribute
from mef_lsp.syntax.tree import Span

# The entries of the folder at an address, each with whether it is a folder.
FolderReader = Callable[[Address], Iterable[tuple[str, bool]]]


class Category(Enum):
    ELEMENT = auto()
    ATTRIBUTE = auto()
    VALUE = auto()
    STATE = auto()
    TEMPLATE = auto()
    FILE = auto()
    FOLDER = auto()
    ENTITY = auto()


class Suggestion(NamedTuple):
    label: str
    category: Category | Kind
    start: int
    end: int
    text: str
    is_snippet: bool = False  # then `text` is in the syntax of snippets.py
    note: str = ""  # a few words to show beside the label
    detail: str = ""
    documentation: str = ""  # plain text, which may come from the model
    filter_text: str = ""
    continues: bool = False  # there is more to complete where it leaves the cursor
    end_tag: Span | None = None  # to be given the same text


class Completion(NamedTuple):
    items: list[Suggestion]  # the likeliest first
    is_incomplete: bool = False  # filtered by what is typed, so ask again as that changes


class CompletionRequest(NamedTuple):
    model: Model
    document: Document
    cursor: Cursor
    profile: str
    read_folder: FolderReader

    @property
    def offset(self) -> int:
        return self.cursor.offset


class Field(NamedTuple):
    """The stretch of an attribute's value that a completion replaces."""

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
    ) -> Suggestion:
        text = self.opening + xml_escaped(value) + self.closing
        return Suggestion(
            value, category, self.start, self.end, text, False, note, detail, documentation, filter_text
        )

    def as_step(self, item: Suggestion, separator: str) -> Suggestion:
        """Makes an item a folder or container in a path: later steps are kept, and the cursor stays in the value."""
        own, found, _ = self.rest.partition(separator)
        end = self.start + len(self.typed) + len(own) + len(found)
        return item._replace(text=item.text.removesuffix(self.closing) + separator, end=end, continues=True)


def field_of(document: Document, attribute: Attribute, offset: int) -> Field:
    """Only the part of the value on the cursor's line, since a completion may not span lines."""
    lines = document.lines
    line = lines.line_of(offset)
    typed = document.text[max(attribute.value_start, lines.line_start(line)) : offset].lstrip(" \t")
    rest = document.text[offset : min(attribute.value_end, lines.line_end(line))]
    opening = "" if attribute.quote else '"'
    closing = opening or ("" if attribute.is_closed else attribute.quote)
    return Field(attribute.name, offset - len(typed), typed, rest.rstrip(" \t"), opening, closing)
