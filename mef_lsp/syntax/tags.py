"""Reads one start tag, however damaged, and says where its parts are."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

XML_SPACE = " \t\r\n"

# Any non-ASCII letter passes here; `is_xml_name` has the exact rule, which is slow to compile.
LOOSE_NAME = r"[^\x00-\x2c/;-@\[-^`{-\x7f]+"
match_name = re.compile(LOOSE_NAME).match
skip_space = re.compile(r"[ \t\r\n]*").match
_ascii_name = re.compile(r"[A-Za-z_:][A-Za-z0-9_:.\-]*").fullmatch
_unquoted = re.compile(r"(?:[^ \t\r\n<>/]|/(?!>))*").match
_after_open_quote = re.compile(r"(?:[^\r\n<>/ ]|/(?!>)| (?![\w:.-]+ ?=))*").match


class Attribute(NamedTuple):
    """An attribute as written. Without a value, the value's span is empty and at the end."""

    name: str
    start: int
    value_start: int
    value_end: int
    end: int
    quote: str  # empty if the value is unquoted or absent
    has_value: bool = True
    is_closed: bool = True  # whether the closing quote is there

    @property
    def name_end(self) -> int:
        return self.start + len(self.name)


class SyntaxFault(NamedTuple):
    start: int
    end: int
    message: str


class StartTag(NamedTuple):
    name: str
    name_end: int
    attributes: list[Attribute]
    end: int
    is_empty: bool  # ends in '/>'
    is_finished: bool  # ends in '>'
    fault: SyntaxFault | None  # the first only, since the others follow from it


@cache
def _unicode_name() -> re.Pattern[str]:
    first = (
        ":A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
        "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
    )
    return re.compile(f"[{first}][{first}0-9.\\-\xb7\u0300-\u036f\u203f\u2040]*")


def is_xml_name(name: str) -> bool:
    return bool(_ascii_name(name) if name.isascii() else _unicode_name().fullmatch(name))


def excerpt(text: str, limit: int = 60) -> str:
    """Text fit to quote in a message: one line, and not too long."""
    line = " ".join(text[: limit * 4].split())
    return line if len(line) <= limit else line[: limit - 1] + "…"


def scan_start_tag(text: str, start: int) -> StartTag:
    """Scan the tag whose '<' is at `start`. An unfinished tag stops before the next '<'."""
    named = match_name(text, start + 1)
    if named is None:
        fault = SyntaxFault(start, start + 1, "'<' must start a tag; in text, write &lt;")
        return StartTag("", start + 1, [], start + 1, True, False, fault)
    name = named.group()
    faults: list[SyntaxFault] = []
    if not is_xml_name(name):
        faults.append(SyntaxFault(start + 1, named.end(), f"'{excerpt(name)}' is not a valid element name"))
    attributes: list[Attribute] = []
    seen: set[str] = set()
    end = named.end()
    while True:
        position = space_end(text, end)
        ahead = text[position : position + 2]
        if ahead == "/>" or ahead[:1] == ">":
            is_empty = ahead == "/>"
            first = faults[0] if faults else None
            return StartTag(name, named.end(), attributes, position + 1 + is_empty, is_empty, True, first)
        if ahead[:1] in ("<", ""):
            faults.append(SyntaxFault(start, end, f"<{excerpt(name)} is unfinished; end it with > or />"))
            return StartTag(name, named.end(), attributes, end, False, False, faults[0])
        key = match_name(text, position)
        if key is None:
            if ahead[0] == "/":
                faults.append(SyntaxFault(position, position + 1, "'/' must be followed by '>'"))
            else:
                message = f"unexpected {ahead[0]!r} in <{excerpt(name)}>; expected an attribute, > or />"
                faults.append(SyntaxFault(position, position + 1, message))
            end = position + 1
            continue
        attribute, problem = _scan_attribute(text, key.group(), position)
        shown = excerpt(attribute.name)
        if position == end:
            problem = f"put a space before '{shown}'"
        elif attribute.name in seen:
            problem = f"the attribute '{shown}' is given twice; remove one"
        elif not is_xml_name(attribute.name):
            problem = f"'{shown}' is not a valid attribute name"
        if problem:
            faults.append(SyntaxFault(position, attribute.end, problem))
        seen.add(attribute.name)
        attributes.append(attribute)
        end = attribute.end


def space_end(text: str, position: int) -> int:
    found = skip_space(text, position)
    return found.end() if found else position


def _scan_attribute(text: str, name: str, start: int) -> tuple[Attribute, str | None]:
    name_end = start + len(name)
    shown = excerpt(name)
    equals = space_end(text, name_end)
    if not text.startswith("=", equals):
        bare = Attribute(name, start, name_end, name_end, name_end, "", has_value=False)
        return bare, f"'{shown}' needs a value: {shown}=\"…\""
    opening = space_end(text, equals + 1)
    quote = text[opening : opening + 1]
    if quote not in ('"', "'"):
        found = _unquoted(text, equals + 1)
        end = found.end() if found else equals + 1
        cause = "straight quotes, not typographic ones" if quote and quote in "“”„‘’«" else "quotes"
        return Attribute(name, start, equals + 1, end, end, ""), f"put the value of '{shown}' in {cause}"
    closing = _closing_quote(text, opening)
    if closing is None:
        found = _after_open_quote(text, opening + 1)
        end = found.end() if found else opening + 1
        unclosed = Attribute(name, start, opening + 1, end, end, quote, is_closed=False)
        return unclosed, f"the value of '{shown}' lacks its closing {quote}"
    attribute = Attribute(name, start, opening + 1, closing, closing + 1, quote)
    if "<" in text[opening:closing]:
        return attribute, f"'<' is not allowed in the value of '{shown}'; write &lt;"
    return attribute, None


def _closing_quote(text: str, opening: int) -> int | None:
    """The quote that ends a value, unless it looks more like the start of the next one."""
    closing = text.find(text[opening], opening + 1)
    if closing < 0:
        return None
    value = text[opening + 1 : closing]
    ends_well = text[closing + 1 : closing + 2] in " \t\r\n/><"
    if "<" in value:
        on_one_line = "\n" not in value and "\r" not in value
        return closing if ends_well and on_one_line and ">" not in value and value[-1] != "=" else None
    return closing if ends_well or not value.rstrip(XML_SPACE).endswith("=") else None
