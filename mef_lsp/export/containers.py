"""Puts exported definitions into their fault trees and components, and those into one root."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from mef_lsp.export.elements import Annotations, Element, comment
from mef_lsp.model.kinds import MODEL_TAGS
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node

_DATA_TAGS = ("define-basic-event", "define-house-event", "define-parameter")


class Containers:
    """`head` gives a container's element with its attributes and annotations. One is made when it is first needed."""

    def __init__(self, head: Callable[[Definition], Element]) -> None:
        self._head = head
        self._top: list[Element] = []
        self._data: list[Element] = []
        self._loose_gates: list[Element] = []
        self._contents: dict[Scope, list[Element]] = {}

    def add(self, element: Element, scope: Scope | None = None) -> None:
        if scope is not None and scope.parent is not None:
            self.content(scope).append(element)
        elif element.tag == "define-gate":
            self._loose_gates.append(element)
        else:
            (self._data if element.tag in _DATA_TAGS else self._top).append(element)

    def content(self, scope: Scope) -> list[Element]:
        if scope not in self._contents:
            assert scope.definition is not None
            head = self._head(scope.definition)
            children = self._contents[scope] = list(head.children)
            self.add(head._replace(children=children), scope.parent)
        return self._contents[scope]

    def elements(self, spare_tree: Callable[[], str]) -> Iterator[Element]:
        """A gate must stand in a fault tree, so those that have none get one."""
        yield from self._top
        if self._loose_gates:
            yield Element("define-fault-tree", {"name": spare_tree()}, self._loose_gates)
        if self._data:
            yield Element("model-data", {}, self._data)


def root_of(model: Model, annotations: Annotations) -> tuple[Node | None, list[Element], list[Element]]:
    """The first file's root with its annotations, and as comments those of the other files, which have no place."""
    keys = dict.fromkeys([*model.roots, *model.documents])
    roots = [top for key in keys for top in model.documents[key].root.children[:1] if top.tag in MODEL_TAGS]
    others = [each for root in roots[1:] for each in as_comments("A linked file", annotations.of(root))]
    return (roots[0], annotations.of(roots[0]), others) if roots else (None, [], [])


def as_comments(owner: str, annotations: Sequence[Element]) -> Iterator[Element]:
    for each in annotations:
        pairs = [f"{one.attributes.get('name')} = {one.attributes.get('value')}" for one in each.children]
        yield comment(f"{owner}: {each.text or '; '.join(pairs)}")
