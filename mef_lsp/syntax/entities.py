"""Entity and character references."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from mef_lsp.syntax.limits import MAX_ENTITY_TEXT, TOO_MUCH_ENTITY_TEXT, LimitError
from mef_lsp.syntax.tags import LOOSE_NAME, SyntaxFault, excerpt

PREDEFINED = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}
REFERENCE = re.compile(rf"&(?:(#[0-9]+|#x[0-9a-fA-F]+|{LOOSE_NAME});)?")
_MAX_NESTING = 40


class Entity(NamedTuple):
    """A general entity: `text` if internal, else the `system` path, whose place is start..end."""

    text: str | None
    system: str | None = None
    start: int = 0
    end: int = 0
    declared_in: str = ""  # the key of the declaring document, to which `system` is relative
    is_unparsed: bool = False  # declared with NDATA


def is_xml_character(code: int) -> bool:
    return (
        code in (9, 10, 13) or 0x20 <= code <= 0xD7FF or 0xE000 <= code <= 0xFFFD or 0xFFFF < code < 0x110000
    )


def character(reference: str) -> str | None:
    """The character for '#65' or '#x41', if XML allows it."""
    digits = reference.lstrip("#x0")
    if len(digits) > 8:
        return None
    code = int(digits or "0", 16 if reference.startswith("#x") else 10)
    return chr(code) if is_xml_character(code) else None


class EntityError(Exception):
    """A reference that cannot be expanded. The argument is the message."""


class Expander:
    """Expands references within one file's budget."""

    def __init__(self, entities: Mapping[str, Entity]) -> None:
        self.entities = entities
        self._spent = 0
        self._sizes: dict[str, int] = {}
        self._markup: dict[str, bool] = {}
        self._expanded: dict[str, str] = {}

    def builtin(self, name: str | None) -> str | None:
        """The text of a character reference or predefined entity; None for a declared entity."""
        if name is None:
            raise EntityError("'&' must start a reference such as &lt; (for the sign itself, write &amp;)")
        if name.startswith("#"):
            found = character(name)
            if found is None:
                raise EntityError(f"&{excerpt(name)}; is not a character that XML allows")
            return found
        if name not in PREDEFINED and name not in self.entities:
            raise EntityError(
                f"the entity &{excerpt(name)}; is not declared; declare it in this file's DOCTYPE "
                "(no external DTD is read), or write the text itself"
            )
        if name not in PREDEFINED and self.entities[name].is_unparsed:
            raise EntityError(
                f"&{excerpt(name)}; is declared with NDATA, so it cannot be used; remove the NDATA"
            )
        return PREDEFINED.get(name)

    def spend(self, name: str, offset: int) -> None:
        """Charge one use of an entity before any text is built."""
        self._spent += self._size(name, ())
        if self._spent > MAX_ENTITY_TEXT:
            raise LimitError(TOO_MUCH_ENTITY_TEXT, offset)

    def expand(self, raw: str, start: int, report: Callable[[SyntaxFault], None]) -> str:
        """Expand the references in a value that stands at `start`. Faulty ones stay as written."""

        def replace(found: re.Match[str]) -> str:
            name = found.group(1)
            try:
                if (text := self.builtin(name)) is not None:
                    return text
                self.spend(name, start + found.start())
                return self.text_of(name)
            except EntityError as error:
                report(SyntaxFault(start + found.start(), start + found.end(), str(error)))
                return found.group()

        return REFERENCE.sub(replace, raw)

    def _size(self, name: str, open_names: tuple[str, ...]) -> int:
        if name in open_names:
            raise EntityError(f"the entity &{excerpt(name)}; refers to itself")
        if len(open_names) > _MAX_NESTING:
            raise EntityError(f"entities nest deeper than {_MAX_NESTING} levels")
        if name not in self._sizes:
            text = self.entities[name].text or ""
            inner = [found for found in REFERENCE.findall(text) if found in self.entities]
            self._sizes[name] = len(text) + sum(self._size(found, (*open_names, name)) for found in inner)
        return self._sizes[name]

    def holds_markup(self, name: str) -> bool:
        """Whether an entity, which `spend` has accepted, brings in elements or a file."""
        if name not in self._markup:
            text = self.entities[name].text
            self._markup[name] = (
                text is None
                or "<" in text
                or any(
                    self.holds_markup(inner) for inner in REFERENCE.findall(text) if inner in self.entities
                )
            )
        return self._markup[name]

    def text_of(self, name: str) -> str:
        if name not in self._expanded:
            text = self.entities[name].text
            if text is None:
                raise EntityError(f"&{excerpt(name)}; is a file, and cannot stand in a value")
            if "<" in text:
                raise EntityError(f"&{excerpt(name)}; holds markup, and cannot stand in a value")
            self._expanded[name] = REFERENCE.sub(
                lambda found: self.builtin(found.group(1)) or self.text_of(found.group(1)), text
            )
        return self._expanded[name]
