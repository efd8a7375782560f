"""Element types: one for each context in which a tag means something else. Each compiles on first use."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from mef_lsp.grammar.content import Compound, Content, Slot, State, build_automaton
from mef_lsp.grammar.datatypes import NAME_KINDS, NON_BLANK, Datatype
from mef_lsp.grammar.reader import START, Pattern, read_definitions

XINCLUDE_NAMESPACE = "http://www.w3.org/2001/XInclude"
DOCUMENT = "#document"
NAMED_DATATYPES = (*NAME_KINDS, NON_BLANK)
LEAVES = ("attribute", "text", "data", "empty", "notAllowed")


class AttributeType:
    __slots__ = ("_pattern", "datatype", "name", "required")

    def __init__(self, pattern: Pattern, required: bool, datatype: Datatype) -> None:
        self._pattern = pattern
        self.name = pattern.attrs["name"]
        self.required = required
        self.datatype = datatype

    @property
    def documentation(self) -> str:
        return self._pattern.documentation


class Argument(NamedTuple):
    """A child whose meaning comes from its position."""

    name: str
    documentation: str
    repeats: bool


Signature = tuple[Argument, ...]


class ElementType:
    def __init__(self, grammar: Grammar, tag: str, pattern: Pattern) -> None:
        self.grammar = grammar
        self.tag = tag
        self._pattern = pattern

    def __repr__(self) -> str:
        return f"ElementType({self.tag})"

    @property
    def documentation(self) -> str:
        return self._pattern.documentation

    def within(self, grammar: Grammar) -> ElementType:
        """The same element as another dialect has it."""
        return grammar.element(self._pattern)

    @cached_property
    def signatures(self) -> list[Signature]:
        return [
            tuple(Argument(part.attrs["name"], part.prose, "repeats" in part.attrs) for part in form.children)
            for form in self._pattern.annotations("m:signature")
        ]

    @cached_property
    def _leaves(self) -> list[tuple[Pattern, bool]]:
        return list(self.grammar.leaves(self._pattern, True))

    @cached_property
    def attributes(self) -> dict[str, AttributeType]:
        return {
            leaf.attrs["name"]: AttributeType(leaf, required, self.grammar.datatype(leaf))
            for leaf, required in self._leaves
            if leaf.kind == "attribute" and "name" in leaf.attrs
        }

    @cached_property
    def required_attributes(self) -> tuple[str, ...]:
        return tuple(name for name, attribute in self.attributes.items() if attribute.required)

    @cached_property
    def usual_attributes(self) -> tuple[str, ...] | None:
        """The required ones, if any values will do for them and the element needs no text."""
        is_free = all(self.attributes[name].datatype.is_free for name in self.required_attributes)
        return self.required_attributes if is_free and not self.needs_text else None

    @cached_property
    def takes_foreign_attributes(self) -> bool:
        return any(leaf.kind == "attribute" and "name" not in leaf.attrs for leaf, _ in self._leaves)

    @cached_property
    def takes_text(self) -> bool:
        return self.needs_text or any(leaf.kind == "text" for leaf, _ in self._leaves)

    @cached_property
    def needs_text(self) -> bool:
        return any(leaf.kind == "data" for leaf, _ in self._leaves)

    @cached_property
    def is_open(self) -> bool:
        """Whether any element may stand inside."""
        return any(leaf.kind == "element" and "name" not in leaf.attrs for leaf, _ in self._leaves)

    @cached_property
    def states(self) -> list[State]:
        return build_automaton(self.grammar.sequence("group", self._pattern.parts))

    @cached_property
    def start(self) -> State:
        return self.states[0]

    @cached_property
    def children(self) -> dict[str, ElementType]:
        """Every element that can stand directly inside. Within one parent, a tag has one type."""
        found: dict[str, ElementType] = {}
        for state in self.states:
            found |= state.slot.types
        return found


def _tag_of(pattern: Pattern) -> str:
    prefix = "xi:" if pattern.attrs.get("ns") == XINCLUDE_NAMESPACE else ""
    return prefix + pattern.attrs.get("name", DOCUMENT)


class Grammar:
    def __init__(self, dialect: str) -> None:
        self.dialect = dialect
        self._definitions = read_definitions(f"{dialect}.rng")
        self._types: dict[Pattern, ElementType] = {}
        self._named_content: dict[str, Content | None] = {}
        self._named_leaves: dict[tuple[str, bool], list[tuple[Pattern, bool]]] = {}
        self.document = self.element(self._definitions[START])

    @cached_property
    def by_tag(self) -> dict[str, list[ElementType]]:
        """All the types that a root can lead to."""
        found: dict[str, list[ElementType]] = {}
        queue = [self.document]
        seen = set(queue)
        for parent in queue:
            for child in parent.children.values():
                if child not in seen:
                    seen.add(child)
                    queue.append(child)
                    found.setdefault(child.tag, []).append(child)
        return found

    @cached_property
    def _patterns_by_name(self) -> dict[str, list[Pattern]]:
        found: dict[str, list[Pattern]] = {}
        queue = list(self._definitions.values())
        for pattern in queue:
            queue += pattern.children
            if pattern.kind == "element" and "name" in pattern.attrs:
                found.setdefault(_tag_of(pattern), []).append(pattern)
        return found

    def named(self, tag: str) -> list[ElementType]:
        """The types that the schema's text has for a tag. Unlike `by_tag`, this compiles nothing."""
        return [self.element(pattern) for pattern in self._patterns_by_name.get(tag, ())]

    @cached_property
    def links(self) -> dict[str, ElementType]:
        """The elements that link files, which may stand anywhere."""
        content = self._named("link")
        return content.types if isinstance(content, Slot) else {}

    def element(self, pattern: Pattern) -> ElementType:
        if pattern not in self._types:
            self._types[pattern] = ElementType(self, _tag_of(pattern), pattern)
        return self._types[pattern]

    def parents_of(self, tag: str) -> list[str]:
        """The tags of the elements in which this one can stand."""
        return [name for name, types in self.by_tag.items() if any(tag in one.children for one in types)]

    def leaves(self, pattern: Pattern, required: bool) -> Iterator[tuple[Pattern, bool]]:
        """The attributes, text and wildcards directly in a pattern, and whether each must be there."""
        for part in pattern.parts:
            if part.kind == "ref":
                key = (part.attrs["name"], required)
                if key not in self._named_leaves:
                    self._named_leaves[key] = list(self.leaves(self._definitions[key[0]], required))
                yield from self._named_leaves[key]
            elif part.kind != "element" and part.kind not in LEAVES:
                yield from self.leaves(part, required and part.kind in ("group", "oneOrMore"))
            elif part.kind != "element" or "name" not in part.attrs:
                yield part, required

    def datatype(self, attribute: Pattern) -> Datatype:
        kind = "enumeration"
        values: dict[str, str] = {}
        queue = attribute.parts
        for part in queue:
            if part.kind == "value":
                values[part.text] = part.attrs.get("m:meaning", "")
            elif part.kind == "data":
                kind = part.attrs["type"]
            elif part.kind != "ref":
                queue += part.parts
            elif part.attrs["name"] in NAMED_DATATYPES:
                kind = part.attrs["name"]
            else:
                queue.append(self._definitions[part.attrs["name"]])
        return Datatype(kind, values)

    def sequence(self, kind: str, patterns: list[Pattern]) -> Compound:
        return Compound(kind, [content for content in map(self._content, patterns) if content])

    def _named(self, name: str) -> Content | None:
        if name not in self._named_content:
            definition = self._definitions[name]
            content = self._content(definition)
            if isinstance(content, Slot) and "m:noun" in definition.attrs:
                content = Slot(content.types, definition.attrs["m:noun"])
            self._named_content[name] = content
        return self._named_content[name]

    def _content(self, pattern: Pattern) -> Content | None:
        """The pattern's child elements, or None if it has none."""
        if pattern.kind == "ref":
            return self._named(pattern.attrs["name"])
        if pattern.kind == "element" and "name" in pattern.attrs:
            element = self.element(pattern)
            return Slot({element.tag: element})
        if pattern.kind == "element" or pattern.kind in LEAVES:
            return None
        compound = self.sequence(pattern.kind, pattern.parts)
        if not compound.parts:
            return None
        if len(compound.parts) == 1 and pattern.kind in ("define", "group", "choice"):
            return compound.parts[0]
        slots = [part for part in compound.parts if isinstance(part, Slot)]
        if pattern.kind == "choice" and len(slots) == len(compound.parts):
            return Slot({tag: found for slot in slots for tag, found in slot.types.items()})
        return compound
