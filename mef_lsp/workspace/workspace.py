"""The workspace: takes news of buffers and disk, and hands out models that are up to date."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from weakref import WeakKeyDictionary

from mef_lsp.model.links import Located
from mef_lsp.model.model import Model
from mef_lsp.syntax.document import Document
from mef_lsp.workspace import paths
from mef_lsp.workspace.catalogue import Catalogue
from mef_lsp.workspace.discovery import Discovery
from mef_lsp.workspace.membership import ListedModel, Membership, ModelPlan
from mef_lsp.workspace.outsiders import Outsiders
from mef_lsp.workspace.settings import Choices, Settings
from mef_lsp.workspace.store import FileStore
from mef_lsp.workspace.survey import FileType


class Workspace:
    """Files are named by key (see `paths.key_of`). Nothing is indexed until a model is asked for."""

    def __init__(self) -> None:
        self.store = FileStore()
        self.catalogue = Catalogue(self.store)
        self.outsiders = Outsiders(self.store)
        self.overrides = Choices()  # from the command line, which wins over mef.toml
        self.pinned: set[tuple[str, str]] = set()  # the identities of models to keep, though no file is open
        self.built_models = self.dropped_models = 0  # tallies for whoever manages memory
        self.before_indexing: Callable[[ModelPlan], None] = lambda plan: None
        self._joined: ListedModel | None = None
        self._plans: list[ModelPlan] | None = None
        self._plans_by_file: dict[str, list[ModelPlan]] = {}
        self._by_type: dict[FileType, list[str]] = {}
        self._settings: dict[str, Settings] = {}
        self._excluded: dict[str, bool] = {}
        self._models: dict[tuple[str, str], Model] = {}
        # Weak, since a request about a closed file may still be at work on a model that `keep_only` has let go.
        self._origins: WeakKeyDictionary[Model, str] = WeakKeyDictionary()
        self._open_routes: dict[str, str] = {}
        self._edited: set[str] = set()
        self._discovery = Discovery(self.store, self.catalogue)
        self._has_closed = False

    def _invalidate(self, *, rescan: bool = False) -> None:
        """The files may now form other models, with other settings. With `rescan`, other files may count too."""
        self._plans, self._settings = None, {}
        if rescan:
            self._discovery.start_over()

    # News

    def set_folders(self, folders: Iterable[str]) -> None:
        """The folders are scanned by `discover`."""
        self.catalogue.folders = list(folders)
        self.catalogue.candidates = {key: {route} for key, route in self._open_routes.items()}
        self._invalidate(rescan=True)

    def set_editor_choices(self, choices: Choices) -> None:
        if choices.exclude != self.catalogue.editor_choices.exclude:
            self._invalidate(rescan=True)
        self.catalogue.editor_choices = choices
        self._settings = {}

    def add_file(self, route: str) -> None:
        """Consider a file that no scan may find, with the project that it lies in."""
        self._discovery.given_files.add(route)
        self._invalidate()
        self._consider(self.store.locator.at(route))

    def _consider(self, file: Located) -> None:
        routes = self.catalogue.candidates.setdefault(file.key, set())
        if file.route in routes:
            return
        routes.add(file.route)
        if file.route != file.key:
            self.store.locator.at(file.route)  # so that it is among the detours
        self._invalidate()

    def join(self, routes: list[str], origin: str) -> None:
        """Take these files as one model, and no others. It has the settings of the file `origin`."""
        self._joined = ListedModel(origin, "the given files", list(map(self.store.locator.at, routes)))
        self._invalidate()

    def open(self, key: str, text: str, route: str | None = None) -> Document:
        """`route` is the symbolic link through which the editor has opened the file, if there is one."""
        self._open_routes[key] = route or key
        self._consider(Located(route or key, key))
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
        route = self._open_routes.pop(key, key)
        self._edited.add(key)
        self._has_closed = True
        if not self._discovery.covers(route):
            self._disregard(Located(route, key))

    def _disregard(self, file: Located) -> None:
        routes = self.catalogue.candidates.get(file.key, set())
        routes.discard(file.route)
        if not routes:
            self.catalogue.candidates.pop(file.key, None)
        self._invalidate()

    def changed_on_disk(self, keys: Iterable[str]) -> None:
        """Files or whole folders were created, changed or deleted."""
        keys = set(keys)
        routes = {each for key in keys for each in self._discovery.files_at(key)}
        present = set(filter(os.path.lexists, routes))
        self._edited |= routes
        locator = self.store.locator
        was_read = any(route in self.store.stamps or paths.is_project_file(route) for route in routes)
        may_be_link = any(map(os.path.isdir, keys)) or any(each.route in keys for each in locator.detours)
        if not (present or was_read or may_be_link):
            return
        moved = self._discovery.moved_detours()
        if routes or moved:
            self.store.reload(*routes)
        # On Windows, a file that changes only its letter case looks like a new one beside an unchanged old one.
        spellings = {paths.folded(route) for route in present if paths.ignores_case(route)}
        namesakes = (
            [key for key in self.catalogue.candidates if paths.folded(key) in spellings] if spellings else []
        )
        if moved or any(self.store.key_at(path) != path for path in (*present, *namesakes)):
            self._follow_detours(moved)
        for route in present:
            if paths.may_matter(route) and self._discovery.covers(route):
                self._consider(locator.at(route))
        if any(map(paths.is_project_file, routes)):
            # Its exclusions may have kept folders from being scanned.
            self._invalidate(rescan=True)

    def _follow_detours(self, moved: set[Located]) -> None:
        """Some paths lead to other files than they did, or the disk spells them otherwise."""
        self.store.locator.detours -= moved
        for key, routes in list(self.catalogue.candidates.items()):
            for route in list(routes):
                if (now := self.store.locator.at(route)) != (route, key):
                    self._disregard(Located(route, key))
                    self._consider(now)
        self.catalogue.forget_nearest()
        self._invalidate(rescan=True)

    def find_changes(self) -> Iterator[list[str]]:
        """Look at the disk in short steps, each giving files to pass to `changed_on_disk`."""
        yield from self._discovery.changed_files()
        for found in self._discovery.new_files():
            for file in found:
                self._consider(file)
            yield [file.key for file in found]

    # Finding models

    def discover(self) -> Iterator[None]:
        """Survey the folders that are due, in short steps."""
        self._take_edits()
        for file in self._discovery.steps():
            if file is not None:
                self._consider(file)
                if not self.catalogue.is_excluded(file.route):
                    self.catalogue.facts(file.key)
            yield

    def _take_edits(self) -> None:
        while self._edited:
            key = self._edited.pop()
            self.outsiders.forget(key)
            if self.catalogue.survey_again(key):
                self._invalidate()

    def plans(self) -> list[ModelPlan]:
        """Every model of the workspace. The list is shared: do not change it."""
        self._take_edits()
        if self._plans is None:
            for _ in self.discover():
                pass
            found = self.catalogue.by_type()
            self._by_type = {kind: list(dict.fromkeys(each.key for each in found[kind])) for kind in found}
            if self._joined:
                self._plans = self._membership().plans([self._joined], [])
            else:
                listed = self.catalogue.listed_models(
                    found[FileType.MEF_TOML] + found[FileType.SCRAM_PROJECT]
                )
                self._plans = self._membership().plans(listed, found[FileType.MEF])
            self._plans_by_file, self._excluded = {}, {}
            self.outsiders.revision += 1  # other files may now lie outside a model
            for plan in self._plans:
                for key in plan.files:
                    self._plans_by_file.setdefault(key, []).append(plan)
        return self._plans

    def _membership(self) -> Membership:
        return Membership(lambda key: self.catalogue.facts(key, is_linked=True), self.store)

    def files_of_type(self, kind: FileType) -> list[str]:
        """Sorted, and without the excluded ones."""
        self.plans()
        return self._by_type[kind]

    def is_excluded(self, key: str) -> bool:
        self.plans()
        if key not in self._excluded:
            self._excluded[key] = self.catalogue.is_excluded(key)
        return self._excluded[key]

    def plans_of(self, key: str) -> list[ModelPlan]:
        """The models that a file belongs to. An excluded file is a model while it is open."""
        self.plans()
        found = self._plans_by_file.get(key, [])
        if not found and key in self.store.open_keys and self.catalogue.facts(key).type is FileType.MEF:
            return self._membership().plans([], [Located(self._open_routes.get(key, key), key)])
        return found

    def routes(self) -> dict[str, set[str]]:
        """Where the models see each of their files: in its own place, or in that of a symbolic link to it."""
        found: dict[str, set[str]] = {}
        for plan in self.plans():
            for file in self._membership().reach(map(Located, plan.routes, plan.roots)):
                is_link = self.store.locator.is_symbolic_link(file)
                found.setdefault(file.key, set()).add(paths.route_of(file.route) if is_link else file.key)
        return found

    # Models

    def model(self, plan: ModelPlan) -> Model:
        model = self._models.get(plan.identity)
        if model is None:
            self.before_indexing(plan)
            model = self._models[plan.identity] = Model(plan.name, plan.routes, self.store)
            self._origins[model] = plan.origin
            self.built_models += 1
        model.name, model.routes = plan.name, plan.routes
        try:
            model.update()
        except Exception:
            # Half an update is worse than none: start afresh next time.
            del self._models[plan.identity]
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

    def projects_of(self, model: Model) -> list[str]:
        """The keys of the project files that list a model or give its settings. A fault in one may hide either."""
        origin = self._origins[model]
        is_project = self.catalogue.facts(origin).type is FileType.SCRAM_PROJECT
        return [*filter(None, [self.catalogue.nearest_toml(origin)]), *[origin] * is_project]

    def settings_of(self, model: Model) -> Settings:
        return self.settings_at(self._origins[model])

    def settings_at(self, key: str) -> Settings:
        self._take_edits()
        if key not in self._settings:
            settings = self.catalogue.editor_choices.over(Settings(), "the editor settings")
            if self.catalogue.facts(key).type is FileType.SCRAM_PROJECT and (
                project := self.catalogue.project(key)
            ):
                settings = project.choices.over(settings, "the SCRAM project file")
            settings = self.catalogue.project_choices(key).over(settings, "mef.toml")
            self._settings[key] = self.overrides.over(settings, "--mission-time")
        return self._settings[key]

    def keep_only(self, plans: Iterable[ModelPlan]) -> None:
        """Free every other model, and the documents that only they needed."""
        kept = {plan.identity for plan in plans} | self.pinned
        dropped = self._models.keys() - kept
        for identity in dropped:
            del self._models[identity]
        if dropped or self._has_closed:
            self._has_closed = False
            self.dropped_models += len(dropped)
            needed = {key for model in self._models.values() for key in model.documents}
            linked = {
                link.document.key for model in self._models.values() for link in model.links if link.document
            }
            self.store.keep_only(needed | linked | set(filter(paths.is_project_file, self.store.stamps)))
