"""Markup that is not an element: comments, CDATA, processing instructions and the DOCTYPE."""

from __future__ import annotations

import re
from typing import NamedTuple

from mef_lsp.syntax.entities import Entity, character
from mef_lsp.syntax.tags import LOOSE_NAME, SyntaxFault, is_xml_name, match_name, space_end

_S = r"[ \t\r\n]"
_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_EXTERNAL_ID = rf"(?:SYSTEM|PUBLIC{_S}+{_QUOTED}){_S}+({_QUOTED})"
_DECLARATION = (
    rf"""<\?xml(?:{_S}+version{_S}*={_S}*(["'])1\.[0-9]+\1)?"""
    rf"""(?:{_S}+encoding{_S}*={_S}*(["'])[A-Za-z][\w.-]*\2)?"""
    rf"""(?:{_S}+standalone{_S}*={_S}*(["'])(?:yes|no)\3)?(?<!xml){_S}*\?>"""
)
# Compiled on first use, through the cache of `re`, since most files have no DOCTYPE.
_DOCTYPE_HEAD = rf"<!DOCTYPE{_S}+{LOOSE_NAME}(?:{_S}+{_EXTERNAL_ID})?{_S}*"
_NOTATION = rf"(?:{_S}+NDATA{_S}+{LOOSE_NAME})?"
_ENTITY = rf"<!ENTITY{_S}+(%{_S}+)?({LOOSE_NAME}){_S}+(?:({_QUOTED})|{_EXTERNAL_ID}{_NOTATION}){_S}*>"
_OTHER_DECLARATION = rf"""<!(?:ELEMENT|ATTLIST|NOTATION){_S}(?:[^<>"']|{_QUOTED})*+>|%{LOOSE_NAME};"""


class Markup(NamedTuple):
    end: int
    fault: SyntaxFault | None = None


def _next_tag(text: str, position: int) -> int:
    found = text.find("<", position)
    return len(text) if found < 0 else found


class MarkupScanner:
    """An unclosed construct ends at the next '<', so that it does not swallow the model."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._found: dict[str, tuple[int, int]] = {}

    def _find(self, terminator: str, position: int) -> int:
        """str.find that remembers its last answer, so that many unclosed constructs stay linear."""
        since, found = self._found.get(terminator, (len(self.text) + 1, -1))
        if position < since or 0 <= found < position:
            found = self.text.find(terminator, position)
            self._found[terminator] = position, found
        return found

    def _unclosed(self, start: int, opener: str, what: str, terminator: str) -> Markup:
        fault = SyntaxFault(
            start, start + len(opener), f"this {what} is not closed; end it with {terminator}"
        )
        return Markup(_next_tag(self.text, start + 1), fault)

    def comment(self, start: int) -> Markup:
        dashes = self._find("--", start + 4)
        if dashes >= 0 and self.text.startswith(">", dashes + 2):
            return Markup(dashes + 3)
        close = self._find("-->", start + 4)
        if close < 0 or 0 <= self._find("<!--", start + 4) < close:
            return self._unclosed(start, "<!--", "comment", "--> (comments cannot nest)")
        return Markup(close + 3, SyntaxFault(dashes, dashes + 2, "'--' is not allowed inside a comment"))

    def cdata(self, start: int) -> Markup:
        close = self._find("]]>", start + 9)
        return Markup(close + 3) if close >= 0 else self._unclosed(start, "<![CDATA[", "CDATA section", "]]>")

    def instruction(self, start: int) -> Markup:
        text = self.text
        close = self._find("?>", start + 2)
        if close < 0:
            return self._unclosed(start, "<?", "processing instruction", "?>")
        target = match_name(text, start + 2)
        message = None
        if not (
            target and is_xml_name(target.group()) and (target.end() == close or text[target.end()].isspace())
        ):
            message = "a processing instruction starts with a name, as in <?target …?>"
        elif target.group().lower() == "xml":
            if start > text.startswith("\ufeff"):
                message = (
                    "the XML declaration must be the very first thing in the file; "
                    "remove the blank lines, spaces or other text before it"
                )
            elif not re.compile(_DECLARATION).fullmatch(text, start, close + 2):
                message = 'the XML declaration is malformed; write <?xml version="1.0" encoding="UTF-8"?>'
        return Markup(close + 2, SyntaxFault(start, close + 2, message) if message else None)

    def unknown(self, start: int) -> Markup:
        fault = SyntaxFault(start, start + 2, "'<!' must start a comment (<!--), <![CDATA[ or <!DOCTYPE")
        return Markup(_next_tag(self.text, start + 1), fault)

    def doctype(self, start: int, key: str, entities: dict[str, Entity]) -> Markup:
        """Scan a DOCTYPE and add the general entities of its internal subset to `entities`."""
        text = self.text
        head = re.compile(_DOCTYPE_HEAD).match(text, start)
        if head and text.startswith(">", head.end()):
            return Markup(head.end() + 1)
        malformed = SyntaxFault(start, start + 9, "the DOCTYPE is malformed; write <!DOCTYPE opsa-mef [ … ]>")
        fault = None if head and text.startswith("[", head.end()) else malformed
        position = head.end() + 1 if head and not fault else _next_tag(text, start + 1)
        while True:
            position = space_end(text, position)
            if text.startswith("]", position):
                end = space_end(text, position + 1)
                closed = text.startswith(">", end)
                return Markup(end + closed, fault if fault or closed else malformed)
            if position >= len(text) or re.compile(r"<[^!?\s]").match(text, position):
                return Markup(position, fault or malformed)
            position, found = self._declaration(position, key, entities)
            fault = fault or found

    def _declaration(self, start: int, key: str, entities: dict[str, Entity]) -> Markup:
        text = self.text
        if text.startswith("<!--", start):
            return self.comment(start)
        if text.startswith("<?", start):
            return self.instruction(start)
        if found := re.compile(_ENTITY).match(text, start):
            is_parameter, name, value, system = found.groups()
            if not is_parameter and value:
                expanded = re.sub(
                    r"&(#[0-9]+|#x[0-9a-fA-F]+);", lambda code: character(code[1]) or code[0], value[1:-1]
                )
                entities.setdefault(name, Entity(expanded))
            elif not is_parameter:
                entities.setdefault(
                    name, Entity(None, system[1:-1], found.start(4) + 1, found.end(4) - 1, key)
                )
            return Markup(found.end())
        if found := re.compile(_OTHER_DECLARATION).match(text, start):
            return Markup(found.end())
        stop = re.compile(r"[<\]]").search(text, start + 1)
        end = stop.start() if stop else len(text)
        message = (
            'this declaration is malformed; a linked file is declared as <!ENTITY name SYSTEM "file.xml">'
        )
        return Markup(end, SyntaxFault(start, start + len(text[start:end].rstrip()), message))
