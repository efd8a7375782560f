"""The kinds of value that an attribute can take."""

from __future__ import annotations

import re
from functools import cache

SPACE = " \t\r\n"
NAME_KINDS = ("identifier", "path")
NON_BLANK = "non-blank"

_LEXICAL_FORMS = {
    "double": r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|-?INF|NaN",
    "integer": r"[+-]?[0-9]+",
    "nonNegativeInteger": r"\+?[0-9]+|-0+",
    "positiveInteger": r"\+?0*[1-9][0-9]*",
    NON_BLANK: r"(?s).+",
    "boolean": r"true|false|1|0",
}


@cache
def _lexical_form(kind: str) -> re.Pattern[str]:
    return re.compile(_LEXICAL_FORMS[kind])


class Datatype:
    """An XML Schema type by its name, a name ("identifier", "path"), or an "enumeration"."""

    __slots__ = ("is_free", "kind", "values")

    def __init__(self, kind: str, values: dict[str, str]) -> None:
        self.kind = kind
        # Each value with its meaning. Beside another kind than an enumeration they are only suggestions.
        self.values = {"true": "", "false": ""} if kind == "boolean" else values
        self.is_free = kind == "string" or kind in NAME_KINDS

    def accepts(self, value: str) -> bool:
        """Any name passes: one that breaks the identifier rules still defines and resolves."""
        if self.is_free:
            return True
        value = value.strip(SPACE)
        if self.kind == "enumeration":
            return value in self.values
        return _lexical_form(self.kind).fullmatch(value) is not None
