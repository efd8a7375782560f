"""What completion is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple

from mef_lsp.model.kinds import Kind
from mef_lsp.model.links import Address
from mef_lsp.model.model import Model
from mef_lsp.syntax.cursor import Cursor
from mef_lsp.syntax.document import Document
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


class Item(NamedTuple):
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
    items: list[Item]  # the likeliest first
    is_incomplete: bool = False  # filtered by what is typed, so ask again as that changes


class Request(NamedTuple):
    model: Model
    document: Document
    cursor: Cursor
    profile: str
    read_folder: FolderReader

    @property
    def offset(self) -> int:
        return self.cursor.offset
