"""One stretch of text can have a meaning in several models, and in several containers of each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mef_lsp.model.links import Link
from mef_lsp.model.model import Model, Placement
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.workspace import Workspace


def picks_a_part(link: Link) -> bool:
    return link.document is not None and bool(link.nodes) and not link.is_whole


def _links_by_file(model: Model) -> dict[str, list[Link]]:
    found: dict[str, list[Link]] = {}
    for link in model.links:
        picked = link.nodes if picks_a_part(link) else ()
        for key in {link.document.key, *(node.document.key for node in picked)} if link.document else ():
            found.setdefault(key, []).append(link)
    return found


class Sharing:
    """Finds every model and placement that an edit of some text would affect. Drop it when the workspace changes."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._models: dict[str, list[Model]] = {}

    def models(self, key: str) -> list[Model]:
        if key not in self._models:
            self._models[key] = self._find(key)
        return self._models[key]

    def _find(self, key: str) -> list[Model]:
        return self.workspace.models_of(key)

    def links_to(self, model: Model, key: str) -> Sequence[Link]:
        """Those that lead to a file, or bring elements of it."""
        return model.derived(_links_by_file).get(key, ())

    def placements(self, node: Node) -> Iterator[tuple[Model, Placement]]:
        node = node.source
        for model in self.models(node.document.key):
            document = model.documents[node.document.key]
            # An external entity has a tree for each set of declarations with which it is read.
            own = node if document is node.document else document.root.descendant_at(node.start)
            yield from ((model, placed) for placed in model.placements(own))


class WideSharing(Sharing):
    """Where XPointers load only parts of a file, also takes the whole file as a model, so that no part is missed."""

    def _find(self, key: str) -> list[Model]:
        models = super()._find(key)
        links = [link for model in models for link in self.links_to(model, key)]
        if not any(map(picks_a_part, links)) or any(key in model.roots for model in models):
            return models
        if any(link.is_whole for link in links):
            return models
        alone = Model(key, [key], self.workspace.store)
        alone.update()
        return [*models, alone]
