"""Finds all that must change together when an element or container gets a new name."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from mef_lsp.edits.change import Change, Edit
from mef_lsp.edits.sharing import Sharing
from mef_lsp.edits.uses import Use, uses_of
from mef_lsp.edits.values import escaped, part_of_value
from mef_lsp.features.rename.trial import require_no_clash, require_same_meaning
from mef_lsp.features.rename.unlinked import warning_of
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.paths import segments
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node, Span


class NamePart(NamedTuple):
    """A name, as the whole or a part of an attribute's value."""

    node: Node
    attribute: str
    start: int
    name: str

    @property
    def span(self) -> Span:
        return part_of_value(self.node, self.attribute, self.start, self.start + len(self.name))

    @property
    def key(self) -> tuple[str, int, str, int]:
        """The same in every model and container that has this text."""
        return self.node.document.key, self.node.start, self.attribute, self.start


class _Meaning(NamedTuple):
    """What a name means in one placement. For an undeclared basic event, its model stands in as the element."""

    mention: NamePart
    elements: frozenset[Definition | Model]
    # An ambiguous name changes only if all its elements are renamed. Any other changes if one of them is.
    is_ambiguous: bool = False


class _Closure:
    """All the names that must change together with one.

    A name that changes renames the elements that it means, in every model and container that has its text. Every
    other name of those elements must then change too, and so on until nothing is added.
    """

    def __init__(self, sharing: Sharing, start: NamePart) -> None:
        self._name = start.name
        self.uses: dict[Model, list[Use]] = {}
        self.mentions: dict[Hashable, NamePart] = {start.key: start}
        self.elements: set[Definition | Model] = set()
        meanings: list[_Meaning] = []
        size = None
        while size != (size := (len(self.mentions), len(self.elements))):
            for key in {mention.node.document.key for mention in self.mentions.values()}:
                for model in sharing.models(key):
                    if model not in self.uses:
                        self.uses[model] = list(uses_of(model, self._name))
                        meanings += self._meanings(model)
            meanings = [meaning for meaning in meanings if not self._join(meaning)]

    def _join(self, meaning: _Meaning) -> bool:
        mention, elements, is_ambiguous = meaning
        follows = elements <= self.elements if is_ambiguous else not self.elements.isdisjoint(elements)
        if follows or mention.key in self.mentions:
            self.mentions[mention.key] = mention
            self.elements |= elements
            return True
        return False

    def _meanings(self, model: Model) -> Iterator[_Meaning]:
        for scope in model.symbols.scopes():
            for definition in scope.members.get(self._name, ()):
                same = frozenset({definition, *model.resolver.aliases(definition)})
                yield _Meaning(NamePart(definition.node, "name", 0, self._name), same)
        for reference, scope, resolution in self.uses[model]:
            start = 0
            for part in segments(model.resolver, reference, resolution, scope):
                mention = NamePart(reference.node, reference.attribute, start, part.text)
                start += len(part.text) + 1
                if part.text != self._name:
                    continue
                if resolution.outcome is Outcome.UNDECLARED:
                    yield _Meaning(mention, frozenset({model}))
                elif resolution.outcome is Outcome.FOUND and resolution.candidates:
                    # A test in a rule serves every tree that has this functional event.
                    yield _Meaning(mention, frozenset(resolution.candidates))
                elif part.definitions:
                    yield _Meaning(mention, frozenset(part.definitions), is_ambiguous=True)

    def definitions(self, model: Model) -> list[Definition]:
        found = [each for each in self.elements if isinstance(each, Definition) and model.is_defined(each)]
        return sorted((each for each in found if each.kind is not Kind.UNKNOWN), key=Definition.order)

    def respelt(self, use: Use, new: str) -> str:
        node, attribute, text, _ = use.reference
        for start in range(len(text) - len(self._name), -1, -1):
            is_part = text.startswith(self._name, start) and (start == 0 or text[start - 1] == ".")
            if is_part and NamePart(node, attribute, start, self._name).key in self.mentions:
                text = text[:start] + new + text[start + len(self._name) :]
        return text


def rename_element(sharing: Sharing, start: NamePart, new: str) -> Change:
    closure = _Closure(sharing, start)
    edits = [Edit(each.span, escaped(each.node.document, new)) for each in closure.mentions.values()]
    by_model = {model: closure.definitions(model) for model in closure.uses}
    for model, uses in closure.uses.items():
        renamed = by_model[model]
        is_scram = sharing.workspace.settings_at(model.roots[0]).profile == "scram"
        require_no_clash(model, renamed, new, is_scram=is_scram)
        involved = [(use, closure.respelt(use, new)) for use in (*uses, *uses_of(model, new))]
        require_same_meaning(model, renamed, new, involved)
    is_undeclared = not closure.elements.isdisjoint(by_model)
    return Change(
        edits, warning=warning_of(sharing.workspace, start.name, by_model, is_undeclared=is_undeclared)
    )
