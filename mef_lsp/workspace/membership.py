"""Decides which files form which models."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mef_lsp.workspace.survey import FileFacts, FileType


class ModelPlan(NamedTuple):
    """Which files make up a model. It is known without indexing them."""

    identity: tuple[str, str]  # the file that makes it a model, and its name there
    name: str
    roots: tuple[str, ...]
    files: frozenset[str]  # the roots and all that they link, whether it exists or not

    @property
    def origin(self) -> str:
        return self.identity[0]


class ListedModel(NamedTuple):
    origin: str
    name: str
    files: list[str]


class Membership:
    def __init__(self, facts: Callable[[str], FileFacts]) -> None:
        self._facts = facts

    def reach(self, roots: Iterable[str]) -> frozenset[str]:
        found = set(roots)
        pending = list(found)
        while pending:
            facts = self._facts(pending.pop())
            fragments = [key for key in facts.other_entities if self._facts(key).type is FileType.OTHER]
            fresh = {*facts.links, *fragments} - found
            found |= fresh
            pending += fresh
        return frozenset(found)

    def _linked_by(self, files: Iterable[str]) -> set[str]:
        return {target for key in files for target in self._facts(key).links if target != key}

    def _roots(self, files: list[str]) -> list[str]:
        """The files that nothing links, and the first of each ring that nothing else links."""
        linked = self._linked_by(self.reach(files))
        roots = [key for key in files if key not in linked]
        covered = set(self.reach(roots))
        for key in files:
            if key not in covered:
                reached = self.reach([key])
                roots = [root for root in roots if root not in reached] + [key]
                covered |= reached
        return roots

    def plans(self, listed: list[ListedModel], mef_files: list[str]) -> list[ModelPlan]:
        plans = [
            ModelPlan(
                (each.origin, each.name), each.name, tuple(self._roots(each.files)), self.reach(each.files)
            )
            for each in listed
        ]
        claimed = frozenset().union(*(plan.files for plan in plans))
        roots = self._roots(sorted(key for key in mef_files if key not in claimed))
        names = [os.path.basename(root) for root in roots]
        repeated = (
            {name for name in names if names.count(name) > 1} if len(set(names)) < len(names) else set()
        )
        for root, name in zip(roots, names, strict=True):
            shown = f"{os.path.basename(os.path.dirname(root))}/{name}" if name in repeated else name
            plans.append(ModelPlan((root, ""), shown, (root,), self.reach([root])))
        return plans
