"""The earlier version with which an editor compares one model. Nothing here touches the editor's own workspace, so a
thread can do it all."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from contextlib import closing
from functools import cached_property
from typing import NamedTuple

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.base.steps import Steps
from mef_lsp.checks.engine.report import Reporter
from mef_lsp.compare.effects import Version
from mef_lsp.compare.inventory import Inventory
from mef_lsp.compare.mirror import Copies, Mirror, Source, folders_above, read_from_disk
from mef_lsp.compare.versions import names_in
from mef_lsp.syntax.encoding import decode
from mef_lsp.workspace import paths
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.settings import Choices
from mef_lsp.workspace.workspace import Workspace

DISK = Copies({})  # the source of the saved files, which are read where they are
TargetName = tuple[Hashable, ...]  # of its subject, initiating event and tree


def fingerprint(text: str) -> int:
    """Git may have changed the line ends on the way out."""
    return hash(text.replace("\r\n", "\n"))


class Loaded(NamedTuple):
    version: Version
    inventory: Inventory


class KnownResults:
    """Those that the model had while it did not differ from its baseline, and those that `old_values` gave."""

    def __init__(self) -> None:
        self.by_name: dict[TargetName, Result] = {}

    def add(self, target: Target, result: Result) -> None:
        self.by_name[name_of(target)] = result

    def get(self, target: Target) -> Result | None:
        """For a target of either version that has kept its names."""
        return self.by_name.get(name_of(target))


def name_of(target: Target) -> TargetName:
    return tuple(each and (each.kind, each.public_name, each.path) for each in target[:3])


class Baseline:
    def __init__(self, title: str, identity: Hashable, source: Source, texts: Mapping[str, str] = {}) -> None:
        """`texts` take the place of some of the files, as an editor's buffers do."""
        self.texts = texts
        self.title = title
        self.identity = identity  # changes when its files do
        self.source = source
        self.fingerprints: dict[str, int | None] = {}  # None for a file that it lacks
        self.known = KnownResults()
        self.loaded: Loaded | None = None
        self._project_files: dict[str, list[str]] = {}  # by the origin of the model

    def take_fingerprints(self, keys: Iterable[str]) -> None:
        keys = list(keys)
        outside = read_from_disk(key for key in keys if not self.source.covers(key))
        found = {key: fingerprint(decode(data).text) for key, data in (*self.source.read(keys), *outside)}
        found |= {key: fingerprint(self.texts[key]) for key in keys if key in self.texts}
        self.fingerprints |= {key: found.get(key) for key in keys}

    def has_other_files(self, plan: ModelPlan) -> bool:
        """Whether the model may have had other files, though none of those that it has now differs."""
        if plan.origin not in self._project_files:
            projects = [os.path.join(each, paths.PROJECT_FILE) for each in folders_above(plan.origin)]
            folders = [os.path.dirname(path) for path, _ in self.source.read(projects)]
            found = (path for folder in folders for path in self.source.files_in(folder))
            self._project_files[plan.origin] = list(filter(paths.may_matter, found))
        # A project file and what its patterns name can go without leaving a link that fails.
        if not all(map(os.path.exists, self._project_files[plan.origin])):
            return True
        return any(os.path.islink(path) and os.readlink(path) != was for path, was in self._links.items())

    @cached_property
    def _links(self) -> dict[str, str]:
        return self.source.symbolic_links()

    def load(self, plan: ModelPlan, names: set[str], choices: Choices) -> Steps[bool]:
        """Finds the model that has become `plan`, which defines these names. False if there was none."""
        if self.source is DISK:
            return (yield from self._index(_workspace_at(plan.origin, choices, {}), plan.identity, names))
        with closing(Mirror(self.source)) as mirror:
            mirror.fill([plan.origin, *plan.routes])
            origin = mirror.place_of(plan.origin)
            if not os.path.exists(origin):
                mirror.fill([os.path.dirname(plan.origin)])

            def survey() -> Workspace:
                texts = {mirror.place_of(key): text for key, text in self.texts.items()}
                return _workspace_at(origin, choices, texts)

            yield
            workspace = mirror.with_linked_files(survey)
            return (yield from self._index(workspace, (origin, plan.identity[1]), names))

    def _index(self, workspace: Workspace, identity: tuple[str, str], names: set[str]) -> Steps[bool]:
        """Takes the model of that identity, or else one that defines most of the names."""
        same = [each for each in workspace.plans() if each.identity == identity]
        for candidate in same or workspace.plans():
            workspace.keep_only([candidate])
            for key in candidate.files:
                yield
                workspace.store.document(key)
            model = workspace.model(candidate)
            own = names_in(model)
            if same or 2 * len(own & names) > min(len(own), len(names)):
                # All that reads the disk is done now, since the files may go or change.
                version = Version(model, workspace.settings_of(model), Reporter(workspace).reported(model))
                yield from version.reported.prepare()
                inventory = yield from Inventory.take(model)
                yield from inventory.users()
                self.loaded = Loaded(version, inventory)
                return True
        return False


def _workspace_at(origin: str, choices: Choices, texts: Mapping[str, str]) -> Workspace:
    workspace = Workspace()
    workspace.set_editor_choices(choices._replace(exclude=()))
    for key, text in texts.items():
        if os.path.exists(key):
            workspace.open(key, text)
    if os.path.exists(origin):
        workspace.add_file(origin)
    else:
        workspace.set_folders([os.path.dirname(origin)])
    return workspace
