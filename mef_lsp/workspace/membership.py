"""Decides which files form which models."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mef_lsp.base.graphs import reachable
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
        """The roots and all the files that they link."""
        return frozenset(reachable(roots, self._targets))

    def _targets(self, key: str) -> list[str]:
        facts = self._facts(key)
        return [
            *facts.links,
            *(each for each in facts.other_entities if self._facts(each).type is FileType.OTHER),
        ]

    def _roots(self, files: list[str]) -> list[str]:
        """The files that nothing links, and the first of each ring that nothing else links."""
        linked = {target for key in self.reach(files) for target in self._facts(key).links if target != key}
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
        names = Counter(map(os.path.basename, roots))
        for root in roots:
            name = os.path.basename(root)
            shown = f"{os.path.basename(os.path.dirname(root))}/{name}" if names[name] > 1 else name
            plans.append(ModelPlan((root, ""), shown, (root,), self.reach([root])))
        return plans
