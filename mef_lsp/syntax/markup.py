"""Markup that is not an element: comments, CDATA and processing instructions."""

from __future__ import annotations

import re
from typing import NamedTuple

from mef_lsp.syntax.tags import SyntaxFault, is_xml_name, match_name

_S = r"[ \t\r\n]"
_USUAL_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'  # spares compiling the pattern
_DECLARATION = (
    rf"""<\?xml(?:{_S}+version{_S}*={_S}*(["'])1\.[0-9]+\1)?"""
    rf"""(?:{_S}+encoding{_S}*={_S}*(["'])[A-Za-z][\w.-]*\2)?"""
    rf"""(?:{_S}+standalone{_S}*={_S}*(["'])(?:yes|no)\3)?(?<!xml){_S}*\?>"""
)


class Markup(NamedTuple):
    end: int
    fault: SyntaxFault | None = None


def next_tag(text: str, position: int) -> int:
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
        return Markup(next_tag(self.text, start + 1), fault)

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
        if start == 0 and text.startswith(_USUAL_DECLARATION):
            return Markup(len(_USUAL_DECLARATION))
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
        return Markup(next_tag(self.text, start + 1), fault)
