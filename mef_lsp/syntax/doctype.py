"""The DOCTYPE with its internal subset. No external subset or external parameter entity is ever read."""

from __future__ import annotations

import re
from typing import NamedTuple

from mef_lsp.syntax.entities import PREDEFINED, Entity, Expander, character
from mef_lsp.syntax.limits import MAX_ENTITY_TEXT, TOO_MUCH_ENTITY_TEXT, LimitError
from mef_lsp.syntax.markup import Markup, MarkupScanner, next_tag
from mef_lsp.syntax.tags import LOOSE_NAME, XML_SPACE, SyntaxFault, excerpt, is_xml_name, space_end

# These are compiled on first use, through the cache of `re`, since most files have no DOCTYPE.
_S = r"[ \t\r\n]"
_NAME = rf"(?![0-9.-])(?>{LOOSE_NAME})"
_QUOTED = r"""(?:"[^"]*+"|'[^']*+')"""
_PUBLIC_SIGNS = r"-\r\n a-zA-Z0-9()+,./:=?;!*#@$_%"
_PUBLIC_ID = rf"""PUBLIC{_S}+(?:"[{_PUBLIC_SIGNS}']*+"|'[{_PUBLIC_SIGNS}]*+')"""
_EXTERNAL_ID = rf"(?:SYSTEM|{_PUBLIC_ID}){_S}+({_QUOTED})"
_HEAD = rf"<!DOCTYPE{_S}*{_NAME}(?:{_S}+{_EXTERNAL_ID})?{_S}*"
_DECLARATION = rf"""<!(ENTITY|ELEMENT|ATTLIST|NOTATION){_S}(?:[^<>"']++|{_QUOTED})*+>"""
_ENTITY = (
    rf"<!ENTITY{_S}+(%{_S}+)?({_NAME}){_S}+(?:({_QUOTED})|{_EXTERNAL_ID}({_S}+NDATA{_S}+{_NAME})?){_S}*>"
)
_ELEMENT = rf"(?s)<!ELEMENT{_S}+({_NAME}){_S}+(.*)>"
_NOT_CHILDREN = rf"EMPTY|ANY|\({_S}*#PCDATA(?:(?:{_S}*\|{_S}*{_NAME})*+{_S}*\)\*|{_S}*\))"
_PARTICLE = rf"{_S}*+{_NAME}[?*+]?{_S}*+"
_GROUP = rf"(?<![^ \t\r\n(,|])\({_PARTICLE}(?:(?:,{_PARTICLE})++|(?:\|{_PARTICLE})*+)\)(?![^ \t\r\n),|?*+])"
_CHOICES = rf"\({_S}*{LOOSE_NAME}(?:{_S}*\|{_S}*{LOOSE_NAME})*+{_S}*\)"
_NOTATIONS = _CHOICES.replace(LOOSE_NAME, _NAME)
_ATTRIBUTE = (
    rf"{_S}+({_NAME}){_S}+(CDATA|ID|IDREFS?|ENTITY|ENTITIES|NMTOKENS?|{_CHOICES}|NOTATION{_S}+{_NOTATIONS}){_S}+"
    rf"""(?:#REQUIRED|#IMPLIED|(?:#FIXED{_S}+)?("[^<"]*+"|'[^<']*+'))"""
)
_ATTLIST = rf"<!ATTLIST{_S}+({_NAME})((?:{_ATTRIBUTE})*+){_S}*>"
_NOTATION = rf"<!NOTATION{_S}+{_NAME}{_S}+(?:{_EXTERNAL_ID}|{_PUBLIC_ID}){_S}*>"
_PARAMETER = rf"%({_NAME});"
_IN_VALUE = rf"&(#[0-9]+|#x[0-9a-fA-F]+);|&{_NAME};|{_PARAMETER}|[&%]"
_EXAMPLES = {
    "ENTITY": 'a linked file is declared as <!ENTITY name SYSTEM "file.xml">',
    "ELEMENT": "write for example <!ELEMENT name (first, second*)>, or remove it",
    "ATTLIST": "write for example <!ATTLIST element attribute CDATA #IMPLIED>, or remove it",
    "NOTATION": 'write for example <!NOTATION name SYSTEM "viewer">, or remove it',
}
_DEEPEST_GROUP = 128
_DEEPEST_PARAMETER = 40
# Charged for each use of a parameter entity, so that a great many short ones are refused quickly too.
_COST_OF_A_USE = 200


class _DeclarationError(Exception):
    """The argument is the message."""


class _Parameter(NamedTuple):
    text: str | None  # None if it is external
    start: int  # where its declaration starts in the file


class Doctype:
    """Reads a DOCTYPE, and keeps what it declares."""

    def __init__(self, text: str, key: str, entities: dict[str, Entity]) -> None:
        self._text = text
        self._key = key
        self._entities = entities  # the general ones are added here
        self.id_attributes: dict[str, str] = {}  # by the element's tag
        self.namespaces: dict[str, str] = {}  # declared by an attribute's default
        self.objections: list[SyntaxFault] = []  # to what is well formed, but libxml2 calls an error
        self._parameters: dict[str, _Parameter] = {}
        self._elements: set[str] = set()
        self._open: list[str] = []  # the parameter entities being expanded
        self._range = 0, 0  # of the declaration or reference in the file that is being read
        self._may_lack_declarations = False
        self._spent = 0

    def read(self, start: int) -> Markup:
        """Raises LimitError if its parameter entities expand to too much."""
        text, scanner = self._text, MarkupScanner(self._text)
        head = re.compile(_HEAD).match(text, start)
        if head and text.startswith(">", head.end()):
            return Markup(head.end() + 1)
        self._may_lack_declarations = bool(head and head[1])
        malformed = SyntaxFault(start, start + 9, "the DOCTYPE is malformed; write <!DOCTYPE opsa-mef [ … ]>")
        fault = None if head and text.startswith("[", head.end()) else malformed
        position = head.end() + 1 if head and not fault else next_tag(text, start + 1)
        while True:
            position = space_end(text, position)
            if text.startswith("]", position):
                end = space_end(text, position + 1)
                closed = text.startswith(">", end)
                return Markup(end + closed, fault if fault or closed else malformed)
            if position >= len(text) or re.compile(r"<[^!?\s]").match(text, position):
                return Markup(position, fault or malformed)
            position, found = self._next(scanner, position)
            fault = fault or found

    def _next(self, scanner: MarkupScanner, start: int) -> Markup:
        """One declaration, comment, instruction or reference, in the file or in a parameter entity."""
        text = scanner.text
        if text.startswith(("<!--", "<?"), start):
            return scanner.comment(start) if text[start + 1] == "!" else scanner.instruction(start)
        found = re.compile(f"{_DECLARATION}|{_PARAMETER}").match(text, start)
        stop = None if found else re.compile(r"[<\]]").search(text, start + 1)
        end = found.end() if found else stop.start() if stop else len(text)
        if not self._open:
            self._range = start, end
        try:
            if found and found[2]:
                self._expand(found[2])
            elif not (found and self._declare(found[1], found[0])):
                raise _DeclarationError(
                    f"this declaration is malformed; {_EXAMPLES[found[1] if found else 'ENTITY']}"
                )
        except _DeclarationError as error:
            return Markup(end, SyntaxFault(start, start + len(text[start:end].rstrip()), str(error)))
        return Markup(end)

    def _object(self, message: str) -> None:
        self.objections.append(SyntaxFault(*self._range, message))

    # Parameter entities

    def _replacement(self, name: str) -> str:
        parameter = self._parameters.get(name)
        if name in self._open or len(self._open) > _DEEPEST_PARAMETER:
            raise _DeclarationError(f"the entity %{excerpt(name)}; refers to itself, or nests too deeply")
        if parameter is None:
            message = f"the entity %{excerpt(name)}; is not declared; declare it before this"
            if not self._may_lack_declarations:
                raise _DeclarationError(message)
            self._object(message)
        self._may_lack_declarations = True
        text = (parameter and parameter.text) or ""
        self._spent += len(text) + _COST_OF_A_USE
        if self._spent > MAX_ENTITY_TEXT:
            raise LimitError(TOO_MUCH_ENTITY_TEXT, self._range[0])
        return text

    def _expand(self, name: str) -> None:
        scanner, position = MarkupScanner(self._replacement(name)), 0
        self._open.append(name)
        try:
            while (position := space_end(scanner.text, position)) < len(scanner.text):
                position, fault = self._next(scanner, position)
                if fault:
                    raise _DeclarationError(
                        f"in %{excerpt(name)};: " * (len(self._open) == 1) + fault.message
                    )
        finally:
            self._open.pop()

    def _within_declaration(self, name: str) -> str:
        if not self._open:
            raise _DeclarationError(
                f"%{excerpt(name)}; cannot stand inside a declaration here; write its text out"
            )
        return self._replacement(name)

    # Declarations

    def _declare(self, keyword: str, written: str) -> bool:
        """Returns whether the declaration is well formed."""
        if "%" in written:
            written = re.sub(
                f"{_QUOTED}|{_PARAMETER}",
                lambda found: f" {self._within_declaration(found[1])} " if found[1] else found[0],
                written,
            )
        if keyword == "NOTATION":
            return bool(re.fullmatch(_NOTATION, written))
        pattern, declare = {
            "ENTITY": (_ENTITY, self._entity),
            "ELEMENT": (_ELEMENT, self._element),
            "ATTLIST": (_ATTLIST, self._attributes),
        }[keyword]
        found = re.fullmatch(pattern, written)
        return found is not None and declare(found)

    def _entity(self, found: re.Match[str]) -> bool:
        is_parameter, name, value, system, notation = found.groups()
        faults: list[str] = []
        text = re.sub(_IN_VALUE, lambda part: self._in_value(part, faults), value[1:-1]) if value else None
        # Declared even if faulty, so that its uses are not reported too.
        if is_parameter:
            self._parameters.setdefault(name, _Parameter(text, self._range[0]))
        elif text is not None:
            self._entities.setdefault(name, Entity(text))
        else:
            start, end = self._range_of_path(system, self._range[0] + found.start(4))
            self._entities.setdefault(name, Entity(None, system[1:-1], start, end, self._key, bool(notation)))
        if system and "#" in system:
            faults.append("an entity's path cannot hold '#'; write %23")
        if faults:
            raise _DeclarationError(faults[0])
        if ":" in name:
            self._object("an entity's name cannot hold a colon")
        elif name in PREDEFINED and not is_parameter and not _is_proper_redeclaration(name, text):
            self._object(f"&{name}; is predefined; remove this declaration")
        return is_xml_name(name) and not (is_parameter and notation)

    def _range_of_path(self, quoted: str, start: int) -> tuple[int, int]:
        """Inside a parameter entity, the path is searched for. If it is not written out, the reference stands in."""
        if self._open:
            start = self._text.find(quoted, self._parameters[self._open[-1]].start, self._range[0])
        return (start + 1, start + len(quoted) - 1) if start >= 0 else self._range

    def _in_value(self, part: re.Match[str], faults: list[str]) -> str:
        """Character references and parameter entities are replaced now, and general entities at each use."""
        if part[1] and (letter := character(part[1])):
            return letter
        if part[2] and self._open:
            return self._replacement(part[2])
        if part[1]:
            faults.append(f"{excerpt(part[0])} is not a character that XML allows")
        elif part[0][0] == "%":
            faults.append("'%' cannot stand in an entity's value; write &#37;")
        elif part[0] == "&":
            faults.append("'&' must start a reference; for the sign itself, write &amp;")
        return "" if part[1] else "&amp;" if part[0] == "&" else part[0]

    def _element(self, found: re.Match[str]) -> bool:
        name, content = found[1], found[2].rstrip(XML_SPACE)
        if name in self._elements:
            self._object(f"the element {excerpt(name)} is declared twice; remove one declaration")
        self._elements.add(name)
        if not content.startswith("(") or "#" in content:
            return bool(re.fullmatch(_NOT_CHILDREN, content))
        # Each pass turns the innermost groups into names.
        for _ in range(_DEEPEST_GROUP):
            content, count = re.subn(_GROUP, "g", content)
            if not count:
                break
        return bool(re.fullmatch(r"g[?*+]?", content))

    def _attributes(self, found: re.Match[str]) -> bool:
        faults: list[SyntaxFault] = []
        for name, kind, default in re.findall(_ATTRIBUTE, found[2]):
            value = Expander(self._entities).expand(default[1:-1], self._range[0], faults.append)
            if kind == "ID" and self.id_attributes.setdefault(found[1], name) != name:
                self._object(f"the element {excerpt(found[1])} has two ID attributes; keep one")
            if default and kind in ("ID", "IDREF", "ENTITY") and not is_xml_name(value.strip()):
                self._object(f"the default of '{excerpt(name)}' must be a name")
            if default and name.startswith("xmlns:"):
                self.namespaces[name[6:]] = value
        if faults:
            raise _DeclarationError(faults[0].message)
        return True


def _is_proper_redeclaration(name: str, text: str | None) -> bool:
    sign = PREDEFINED[name]
    reference = re.fullmatch(r"&(#[0-9]+|#x[0-9a-fA-F]+);", text or "")
    return character(reference[1]) == sign if reference else text == sign and sign not in "<&"


class _Skipping(Doctype):
    def _declare(self, keyword: str, written: str) -> bool:
        return True

    def _expand(self, name: str) -> None:
        pass


def skip_doctype(text: str, start: int) -> Markup:
    """Where a DOCTYPE ends. Its declarations are not looked into."""
    return _Skipping(text, "", {}).read(start)
