"""Decides which files form which models."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from mef_lsp.base.graphs import reachable
from mef_lsp.model.links import Address, Located
from mef_lsp.workspace.store import FileStore
from mef_lsp.workspace.survey import FileFacts, FileType


class ModelPlan(NamedTuple):
    """Which files make up a model. It is known without indexing them."""

    identity: tuple[str, str]  # the route to the file that makes it a model, and its name there
    name: str
    roots: tuple[str, ...]
    routes: tuple[str, ...]  # one to each root
    files: frozenset[str]  # the roots and all that they link, whether it exists or not

    @property
    def origin(self) -> str:
        return self.identity[0]


class ListedModel(NamedTuple):
    origin: str
    name: str
    files: list[Located]


class Membership:
    """Good for one state of the files.

    One file may be the root of several models, if symbolic links put it in folders where it links other files.
    """

    def __init__(self, facts: Callable[[str], FileFacts], store: FileStore) -> None:
        self._facts = facts
        self._store = store
        self._linked: dict[Located, list[Located]] = {}
        self._reached: dict[tuple[Located, ...], frozenset[str]] = {}

    def plans(self, listed: list[ListedModel], mef_files: list[Located]) -> list[ModelPlan]:
        plans = [self._plan((each.origin, each.name), each.name, self._roots(each.files)) for each in listed]
        claimed = frozenset().union(*(plan.files for plan in plans))
        roots = self._distinct(self._roots(sorted(mef_files), claimed))
        names = Counter(os.path.basename(root.route) for root in roots)
        for root in roots:
            folder, name = os.path.split(root.route)
            shown = f"{os.path.basename(folder)}/{name}" if names[name] > 1 else name
            plans.append(self._plan((root.route, ""), shown, [root]))
        return plans

    def _plan(self, identity: tuple[str, str], name: str, roots: list[Located]) -> ModelPlan:
        keys, routes = tuple(each.key for each in roots), tuple(each.route for each in roots)
        return ModelPlan(identity, name, keys, routes, self.keys_reached(roots))

    def _located(self, file: Located, addresses: Iterable[Address]) -> Iterator[Located]:
        if file.route != file.key:
            addresses = [each.from_file(*file) for each in addresses]
        return filter(None, map(self._store.locate, addresses))

    def _links(self, file: Located) -> list[Located]:
        if file not in self._linked:
            self._linked[file] = list(self._located(file, self._facts(file.key).links))
        return self._linked[file]

    def reach(self, roots: Iterable[Located]) -> Iterator[Located]:
        """The roots and all the files that they link."""
        # A ring of linked folders has endless routes, so one stands for all that end in the same real folder.
        first: dict[tuple[str, str], Located] = {}

        def targets(file: Located) -> Iterator[Located]:
            entities = self._located(file, self._facts(file.key).other_entities)
            for each in (
                *self._links(file),
                *(one for one in entities if self._facts(one.key).type is FileType.OTHER),
            ):
                if each.route != each.key:
                    each = first.setdefault(
                        (each.key, self._store.locator.folder_key(os.path.dirname(each.route))), each
                    )
                yield each

        return reachable(roots, targets)

    def keys_reached(self, roots: Iterable[Located]) -> frozenset[str]:
        if (starts := tuple(roots)) not in self._reached:
            self._reached[starts] = frozenset(each.key for each in self.reach(starts))
        return self._reached[starts]

    def _is_complete(self, keys: Iterable[str]) -> bool:
        return all(self._facts(key).type is not FileType.MISSING for key in keys)

    def _roots(self, files: list[Located], claimed: frozenset[str] = frozenset()) -> list[Located]:
        """The files that nothing links, and the first of each ring that nothing else links."""
        free = [file for file in files if file.key not in claimed]
        linked = {each.key for file in self.reach(free) for each in self._links(file) if each.key != file.key}
        roots = [file for file in free if file.key not in linked]
        covered = {*claimed, *self.keys_reached(roots)}
        # A symbolic link to a file of some model is a root too, if by its route other files are linked.
        brought = covered - {root.key for root in roots}
        for file in filter(self._store.locator.is_symbolic_link, files):
            reached = self.keys_reached([file]) if file.key in brought else frozenset()
            if not reached <= brought and self._is_complete(reached):
                roots = [root for root in roots if root.key not in reached or root.key == file.key] + [file]
                brought |= reached
        covered |= brought
        for file in free:
            if file.key not in covered:
                reached = self.keys_reached([file])
                roots = [root for root in roots if root.key not in reached] + [file]
                covered |= reached
        return roots

    def _distinct(self, roots: list[Located]) -> list[Located]:
        """Of several routes to one file, keeps those that give different models."""
        by_key: dict[str, list[Located]] = {}
        for root in roots:
            by_key.setdefault(root.key, []).append(root)
        dropped: set[Located] = set()
        for same in (each for each in by_key.values() if len(each) > 1):
            models: dict[frozenset[str], Located] = {}
            for root in sorted(same, key=lambda each: each.route != each.key):
                models.setdefault(self.keys_reached([root]), root)
            # Someone made each symbolic link as a model. Its target may be only a template for them.
            meant = [
                root
                for keys, root in models.items()
                if self._store.locator.is_symbolic_link(root) or self._is_complete(keys)
            ]
            dropped.update(set(same).difference(meant or list(models.values())[:1]))
        return [root for root in roots if root not in dropped]
