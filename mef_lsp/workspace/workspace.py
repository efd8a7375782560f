"""The workspace: takes news of buffers and disk, and hands out models that are up to date."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from mef_lsp.model.model import Model
from mef_lsp.syntax.document import Document
from mef_lsp.workspace import paths
from mef_lsp.workspace.catalogue import Catalogue
from mef_lsp.workspace.membership import ListedModel, Membership, ModelPlan
from mef_lsp.workspace.outsiders import Outsiders
from mef_lsp.workspace.settings import Choices, Settings
from mef_lsp.workspace.store import FileStore, stamp_of
from mef_lsp.workspace.survey import FileType


class Workspace:
    """Files are named by key (see `paths.key_of`). Nothing is indexed until a model is asked for."""

    def __init__(self) -> None:
        self.store = FileStore()
        self.catalogue = Catalogue(self.store)
        self.outsiders = Outsiders(self.store)
        self.overrides = Choices()  # from the command line, which wins over mef.toml
        self.given_files: set[str] = set()  # named on the command line
        self.built_models = self.dropped_models = 0  # tallies for whoever manages memory
        self._joined: ListedModel | None = None
        self._membership = Membership(lambda key: self.catalogue.facts(key, is_linked=True))
        self._plans: dict[tuple[str, str], ModelPlan] | None = None
        self._plans_by_file: dict[str, list[ModelPlan]] = {}
        self._by_type: dict[FileType, list[str]] = {}
        self._settings: dict[str, Settings] = {}
        self._excluded: dict[str, bool] = {}
        self._models: dict[tuple[str, str], Model] = {}
        self._origins: dict[Model, str] = {}
        self._edited: set[str] = set()
        self._scanned: dict[str, bool] = {}  # folder: whether with its subfolders

    # News

    def set_folders(self, folders: Iterable[str]) -> None:
        """The folders are scanned by `discover`."""
        self.catalogue.folders = list(folders)
        self._scanned, self._settings = {}, {}
        self.catalogue.candidates = set(self.store.open_keys)
        self._plans = None

    def set_editor_choices(self, choices: Choices) -> None:
        if choices.exclude != self.catalogue.editor_choices.exclude:
            self._scanned, self._plans = {}, None
        self.catalogue.editor_choices = choices
        self._settings = {}

    def add_file(self, key: str) -> None:
        """Consider a file that no scan may find, with the project that it lies in."""
        self.given_files.add(key)
        self._consider(key)

    def _consider(self, key: str) -> None:
        self.catalogue.candidates.add(key)
        self._plans = None

    def join(self, keys: list[str]) -> None:
        """Take these files as one model, and no others."""
        self._joined = ListedModel(keys[0], "the given files", keys)
        self._plans = None

    def open(self, key: str, text: str) -> Document:
        self._consider(key)
        self._edited.add(key)
        return self.store.open(key, text)

    def edit(self, key: str, start: int, end: int, replacement: str) -> None:
        self.store.edit(key, start, end, replacement)
        self._edited.add(key)

    def replace(self, key: str, text: str) -> None:
        self.store.open(key, text)
        self._edited.add(key)

    def close(self, key: str) -> None:
        self.store.close(key)
        self._edited.add(key)
        if not self._is_scanned(key):
            self.catalogue.candidates.discard(key)
            self._plans = None

    def changed_on_disk(self, keys: Iterable[str]) -> None:
        """Files or whole folders were created, changed or deleted."""
        known = self.catalogue.stamps.keys() | self.store.stamps.keys()
        for key in keys:
            affected = [key]
            if key not in known and not os.path.isfile(key):
                affected = [each for each in known if paths.is_within(each, key)]
                if os.path.isdir(key) and self._is_scanned(os.path.join(key, "*")):
                    affected += [each for found in self.catalogue.scan(key) for each in found]
            for each in affected:
                if each not in known and not paths.may_matter(each):
                    continue
                self.store.reload(each)
                self._edited.add(each)
                if paths.may_matter(each) and self._is_scanned(each):
                    self.catalogue.candidates.add(each)
                if paths.is_project_file(each):
                    self._scanned = {}  # its exclusions may have kept folders from being scanned

    def find_changes(self) -> Iterator[list[str]]:
        """Look at the disk in short steps, each giving files to pass to `changed_on_disk`."""
        stamps = [*self.catalogue.stamps.items(), *self.store.stamps.items()]
        for start in range(0, len(stamps), 100):
            batch = [pair for pair in stamps[start : start + 100] if pair[0] not in self.store.open_keys]
            yield [key for key, stamp in batch if paths.is_on_disk(key) and stamp_of(key) != stamp]
        for folder, recursive in list(self._scanned.items()):
            for found in self.catalogue.scan(folder, recursive=recursive):
                yield [key for key in found if key not in self.catalogue.candidates]

    # Finding models

    def _is_scanned(self, key: str) -> bool:
        return os.path.dirname(key) in self._scanned or any(
            paths.is_within(key, folder) for folder, recursive in self._scanned.items() if recursive
        )

    def discover(self) -> Iterator[int]:
        """Scan the folders that are due, in short steps. Yields how many files were looked at."""
        self._take_edits()
        while due := self._folders_due():
            folder, recursive = due
            self._scanned[folder] = recursive
            for found in self.catalogue.scan(folder, recursive=recursive):
                for key in found:
                    self._consider(key)
                    if not self.catalogue.is_excluded(key):
                        self.catalogue.facts(key)
                    yield len(self.catalogue.candidates)
                yield len(self.catalogue.candidates)

    def _folders_due(self) -> tuple[str, bool] | None:
        folders = self.catalogue.folders
        wanted = [(folder, True) for folder in folders]
        given = {os.path.join(folder, "*") for folder in folders} | self.store.open_keys | self.given_files
        for key in sorted(filter(paths.is_on_disk, given)):
            if toml := self.catalogue.nearest_toml(key):
                wanted.append((os.path.dirname(toml), True))
            elif key in self.store.open_keys and not any(paths.is_within(key, folder) for folder in folders):
                # A lone file's parents are most often beside it, or one folder up.
                beside = os.path.dirname(key)
                wanted += [(beside, False), (os.path.dirname(beside), False)]
        covered = [folder for folder, recursive in self._scanned.items() if recursive]
        for folder, recursive in wanted:
            is_done = self._scanned.get(folder) in (True, recursive)
            if not is_done and (
                folder in folders or not any(paths.is_within(folder, each) for each in covered)
            ):
                return folder, recursive
        return None

    def _take_edits(self) -> None:
        while self._edited:
            key = self._edited.pop()
            self.outsiders.forget(key)
            if self.catalogue.survey_again(key):
                self._plans, self._settings = None, {}

    def plans(self) -> list[ModelPlan]:
        self._take_edits()
        if self._plans is None:
            for _ in self.discover():
                pass
            self._by_type = {kind: self.catalogue.of_type(kind) for kind in FileType}
            if self._joined:
                found = self._membership.plans([self._joined], [])
            else:
                found = self._membership.plans(self.catalogue.listed_models(), self._by_type[FileType.MEF])
            self._plans = {plan.identity: plan for plan in found}
            self._plans_by_file, self._excluded = {}, {}
            self.outsiders.revision += 1  # other files may now lie outside a model
            for plan in found:
                for key in plan.files:
                    self._plans_by_file.setdefault(key, []).append(plan)
        return list(self._plans.values())

    def files_of_type(self, kind: FileType) -> list[str]:
        """Sorted, and without the excluded ones."""
        if self._plans is None or self._edited:
            self.plans()
        return self._by_type[kind]

    def is_excluded(self, key: str) -> bool:
        if self._plans is None or self._edited:
            self.plans()
        if key not in self._excluded:
            self._excluded[key] = self.catalogue.is_excluded(key)
        return self._excluded[key]

    def plans_of(self, key: str) -> list[ModelPlan]:
        """The models that a file belongs to. An excluded file is a model while it is open."""
        if self._plans is None or self._edited:
            self.plans()
        found = self._plans_by_file.get(key, [])
        if not found and key in self.store.open_keys and self.catalogue.facts(key).type is FileType.MEF:
            return self._membership.plans([], [key])
        return found

    # Models

    def model(self, plan: ModelPlan) -> Model:
        model = self._models.get(plan.identity)
        if model is None:
            model = self._models[plan.identity] = Model(plan.name, plan.roots, self.store)
            self._origins[model] = plan.origin
            self.built_models += 1
        model.name, model.roots = plan.name, plan.roots
        try:
            model.update()
        except Exception:
            # Half an update is worse than none: start afresh next time.
            del self._models[plan.identity], self._origins[model]
            raise
        return model

    def size_of(self, plan: ModelPlan) -> int:
        return sum(map(self.catalogue.size_of, plan.files))

    def is_indexed(self, plan: ModelPlan) -> bool:
        return plan.identity in self._models

    def models_of(self, key: str) -> list[Model]:
        models = [self.model(plan) for plan in self.plans_of(key)]
        return [model for model in models if key in model.documents]

    def indexed_models(self) -> list[Model]:
        return [self.model(plan) for plan in self.plans() if self.is_indexed(plan)]

    def settings_of(self, model: Model) -> Settings:
        return self.settings_at(self._origins[model])

    def settings_at(self, key: str) -> Settings:
        self._take_edits()
        if key not in self._settings:
            editor = self.catalogue.editor_choices.over(Settings())
            self._settings[key] = self.overrides.over(self.catalogue.project_choices(key).over(editor))
        return self._settings[key]

    def keep_only(self, plans: Iterable[ModelPlan]) -> None:
        """Free every other model, and the documents that only they needed."""
        kept = {plan.identity for plan in plans}
        dropped = self._models.keys() - kept
        for identity in dropped:
            del self._origins[self._models.pop(identity)]
        if dropped:
            self.dropped_models += len(dropped)
            needed = {key for model in self._models.values() for key in model.documents}
            linked = {
                link.document.key for model in self._models.values() for link in model.links if link.document
            }
            self.store.keep_only(needed | linked | set(filter(paths.is_project_file, self.store.stamps)))
