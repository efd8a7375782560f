"""Reads RELAX NG files into plain trees. It uses expat, since importing lxml costs more than all the rest."""

from __future__ import annotations

import os
from functools import cache
from pyexpat import ParserCreate

START = "#start"


class Pattern:
    """An element of a schema file."""

    __slots__ = ("attrs", "children", "kind", "text")

    def __init__(self, kind: str, attrs: dict[str, str]) -> None:
        self.kind = kind
        self.attrs = attrs
        self.children: list[Pattern] = []
        self.text = ""

    def annotations(self, kind: str) -> list[Pattern]:
        return [child for child in self.children if child.kind == kind]

    @property
    def parts(self) -> list[Pattern]:
        """The children that are patterns. Annotations have a prefix."""
        return [child for child in self.children if ":" not in child.kind]

    @property
    def prose(self) -> str:
        return " ".join(self.text.split())

    @property
    def documentation(self) -> str:
        return " ".join(note.prose for note in self.annotations("a:documentation"))


def schema_folder() -> str:
    """Inside the package in a wheel, and beside it in a checkout."""
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    packaged = os.path.join(package, "schema")
    return packaged if os.path.isdir(packaged) else os.path.join(os.path.dirname(package), "schema")


@cache
def read_file(name: str) -> Pattern:
    stack = [Pattern("", {})]

    def start(kind: str, attrs: dict[str, str]) -> None:
        pattern = Pattern(kind, attrs)
        stack[-1].children.append(pattern)
        stack.append(pattern)

    def characters(text: str) -> None:
        stack[-1].text += text

    parser = ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    with open(os.path.join(schema_folder(), name), "rb") as file:
        parser.Parse(file.read(), True)
    return stack[0].children[0]


def read_definitions(name: str) -> dict[str, Pattern]:
    """A grammar's named patterns, with includes, overrides and `combine="choice"` applied."""
    return _definitions_in(read_file(name))


def _definitions_in(container: Pattern) -> dict[str, Pattern]:
    found: dict[str, Pattern] = {}
    for part in container.parts:
        if part.kind == "include":
            found |= read_definitions(part.attrs["href"]) | _definitions_in(part)
            continue
        name = part.attrs.get("name", START)
        if name in found:
            combined = Pattern("choice", found[name].attrs)
            combined.children = [found[name], part]
            found[name] = combined
        else:
            found[name] = part
    return found
