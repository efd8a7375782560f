"""MEF's rules for identifiers."""

from __future__ import annotations

import re
from functools import lru_cache
from pyexpat import ExpatError, ParserCreate

ASCII_IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_]*+(?:-[A-Za-z0-9_]++)*+"
_is_ascii_identifier = re.compile(ASCII_IDENTIFIER).fullmatch


@lru_cache(maxsize=4096)
def _is_name(text: str) -> bool:
    """The standard's schema takes its letters from the fourth edition of XML 1.0, and so does expat."""
    try:
        ParserCreate().Parse(f"<{text}/>", True)
    except (ExpatError, UnicodeError):
        return False
    return True


def identifier_fault(name: str) -> str | None:
    """Why a name is not a portable identifier, in words that follow the name, or None if it is one."""
    if _is_ascii_identifier(name):
        return None
    if not name:
        return "is empty"
    if "." in name:
        return "has a dot, which separates the parts of a path"
    for sign in name:
        if sign == ":" or sign.isspace() or not _is_name("a" + sign):
            return "has a space" if sign.isspace() else f"has the character {sign!r}"
    if not _is_name(name[0]):
        return "must start with a letter or an underscore"
    if "--" in name or name.endswith("-"):
        return "may have only single hyphens, between other characters"
    return None


def path_endings(path: str) -> list[str]:
    """Every way to write the end of a path: 'FT.A.G', 'A.G', 'G'."""
    endings = [path]
    while (dot := endings[-1].find(".")) >= 0 and len(endings) < 2000:
        endings.append(endings[-1][dot + 1 :])
    return endings
