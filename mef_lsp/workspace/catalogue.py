"""Every file that the workspace knows of, with the project files and exclusions that govern it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from mef_lsp.model.links import Address, Located, holds_mef
from mef_lsp.syntax.document import Document
from mef_lsp.workspace import paths, survey
from mef_lsp.workspace.membership import ListedModel
from mef_lsp.workspace.projects import Listed, Project, read_mef_toml, read_scram_project
from mef_lsp.workspace.settings import Choices
from mef_lsp.workspace.store import FileStore, Stamps, saved_text
from mef_lsp.workspace.survey import PROJECT_TYPES, FileFacts, FileType


class Catalogue:
    def __init__(self, store: FileStore) -> None:
        self._store = store
        self.folders: list[str] = []
        self.editor_choices = Choices()
        self.candidates: dict[
            str, set[str]
        ] = {}  # files that may be models or list them, with the routes to each
        self.stamps = Stamps()  # of each file when it was surveyed
        self._facts: dict[str, tuple[FileFacts, bool]] = {}
        self._projects: dict[str, tuple[int, Project]] = {}
        self._last_good: dict[str, Project] = {}  # of each mef.toml; its spans may be out of date
        self._nearest: dict[str, str | None] = {}

    def facts(self, key: str, *, is_linked: bool = False) -> FileFacts:
        known = self._facts.get(key)
        if known is None or (is_linked and not known[1] and known[0].type is not FileType.MEF):
            self.stamps.take(key)
            known = self._facts[key] = survey.facts_of(key, self._store, is_linked=is_linked), is_linked
        return known[0]

    def survey_again(self, key: str) -> bool:
        """Returns whether the file now bears differently on which models there are."""
        if paths.is_project_file(key):
            self.forget_nearest()
        before, is_linked = self._facts.pop(key, (None, False))
        after = self.facts(key, is_linked=is_linked)
        if after.type is FileType.MISSING:
            self._last_good.pop(key, None)
        is_beside_models = not is_linked and key not in self._store.stamps
        if is_beside_models and before and {before.type, after.type} <= {FileType.OTHER, FileType.MISSING}:
            return False
        return after != before or after.type in PROJECT_TYPES

    def size_of(self, key: str) -> int:
        """In bytes, when the file was surveyed."""
        stamp = self.stamps.get(key)
        return stamp[2] if stamp else 0

    def holds_mef(self, key: str) -> bool:
        """Whether a file that a project lists may be loaded, whatever its name."""
        if self.facts(key).type is FileType.MEF:
            return True
        document = self._store.document(key)
        return document is not None and holds_mef(document)

    def by_type(self) -> dict[FileType, list[Located]]:
        """The candidates that are not excluded, by each route, in order."""
        found: dict[FileType, list[Located]] = {kind: [] for kind in FileType}
        for key in sorted(self.candidates):
            for file in (Located(route, key) for route in sorted(self.candidates[key])):
                # A symbolic link may make a model of a file in an excluded folder.
                is_in = (
                    file.route == key
                    or self._store.locator.is_symbolic_link(file)
                    or not self.is_excluded(key)
                )
                if is_in and not self.is_excluded(file.route):
                    found[self.facts(key).type].append(file)
        return found

    def scan(self, folder: str, *, recursive: bool = True) -> Iterator[list[Located]]:
        return survey.find_files(folder, recursive=recursive, is_excluded=self.is_excluded)

    # Projects

    def project(self, key: str) -> Project | None:
        document = self._store.document(key)
        if document is None:
            return None
        revision, project = self._projects.get(key, (0, None))
        if project is None or project.document is not document or revision != document.revision:
            project = (read_mef_toml if paths.is_project_file(key) else read_scram_project)(document)
            if paths.is_project_file(key):
                project = self._remembered(key, project)
            self._projects[key] = document.revision, project
        return project

    def _remembered(self, key: str, project: Project) -> Project:
        if not project.faults:
            self._last_good[key] = project
        elif key not in self._last_good and key in self._store.open_keys:
            saved = read_mef_toml(Document(key, saved_text(key), project.document.dialect))
            if saved.document.text and not saved.faults:
                self._last_good[key] = saved
        if key not in self._last_good:
            return project
        note = " (until this is mended, its last good settings stay in force)"
        return project._replace(
            faults=[each._replace(message=each.message + note) for each in project.faults]
        )

    def in_force(self, key: str) -> Project | None:
        """As `project`, but a broken mef.toml gives way to its last good state, so that a slip changes no result."""
        project = self.project(key)
        return project and self._last_good.get(key, project)

    def nearest_toml(self, key: str) -> str | None:
        """The mef.toml that governs a file. An untitled buffer takes that of the first folder."""
        if not paths.is_on_disk(key):
            return self._toml_from(self.folders[0]) if self.folders else None
        return self._toml_from(os.path.dirname(key))

    def forget_nearest(self) -> None:
        self._nearest.clear()

    def _toml_from(self, folder: str) -> str | None:
        if folder not in self._nearest:
            listed, above = paths.namesakes(folder, paths.PROJECT_FILE), os.path.dirname(folder)
            # The list is sorted, so the name in small letters is the last.
            key = os.path.join(
                self._store.locator.folder_key(folder), listed[-1] if listed else paths.PROJECT_FILE
            )
            if self.facts(key).type is FileType.MEF_TOML:
                self._nearest[folder] = key
            else:
                self._nearest[folder] = self._toml_from(above) if above != folder else None
        return self._nearest[folder]

    def project_choices(self, key: str) -> Choices:
        toml = self.nearest_toml(key)
        project = self.in_force(toml) if toml else None
        return project.choices if project else Choices()

    def is_excluded(self, key: str) -> bool:
        if not paths.is_on_disk(key):
            return False
        # A mef.toml is excluded by the one above it, not by itself.
        subject = os.path.dirname(key) if paths.is_project_file(key) else key
        toml = self.nearest_toml(subject)
        rules = [(folder, self.editor_choices.exclude) for folder in self.folders]
        if toml:
            rules.append((os.path.dirname(toml), self.project_choices(subject).exclude))
        return any(_matches(key, folder, patterns) for folder, patterns in rules if patterns)

    def expand(self, project: Project, listed: Listed) -> list[str]:
        """The files that an entry of a project names. One without wildcards names its file, there or not."""
        return [each.key for each in self._expand(project, listed)]

    def respelt(self, project: Project, listed: Listed) -> str | None:
        """The entry with its steps before any wildcard in the disk's letter case, if they are written in another."""
        fixed = re.split(r"(?:^|[/\\])[^/\\]*[*?[]", listed.pattern)[0]
        address = Address(project.document.key, fixed, False)
        found = self._store.locate(address)
        right = found and self._store.locator.respelt(address, is_missing=not os.path.exists(found.key))
        return right + listed.pattern[len(fixed) :] if right else None

    def _expand(self, project: Project, listed: Listed) -> list[Located]:
        folder = os.path.dirname(project.document.key)
        pattern = listed.pattern.replace("\\", "/")

        def at(path: str) -> Located:
            return self._store.locator.at(os.path.normpath(os.path.join(folder, path)))

        literal = at(pattern)
        if (
            not is_pattern(pattern)
            or not paths.is_project_file(project.document.key)
            or os.path.isfile(literal.key)
        ):
            return [literal]
        import glob

        found = set(map(at, glob.glob(pattern, root_dir=folder, recursive=True)))
        matcher = paths.glob_matcher(pattern)
        found.update(
            at(key) for key in self._store.open_keys if matcher.fullmatch(paths.relative(key, folder))
        )
        return sorted(
            each
            for each in found
            if self.facts(each.key).type is FileType.MEF and not self.is_excluded(each.key)
        )

    def listed_models(self, projects: list[Located]) -> list[ListedModel]:
        # A SCRAM project that is a symbolic link lists files from its own folder, and so counts as a file of its own.
        is_link = self._store.locator.is_symbolic_link
        keys = sorted({paths.route_of(each.route) if is_link(each) else each.key for each in projects})
        found = []
        for project in filter(None, map(self.in_force, keys)):
            for name, listed in project.listings:
                files = dict.fromkeys(file for each in listed for file in self._expand(project, each))
                found.append(
                    ListedModel(
                        project.document.key, name, [each for each in files if self.holds_mef(each.key)]
                    )
                )
        return found


def is_pattern(path: str) -> bool:
    return any(sign in path for sign in "*?[")


def _matches(key: str, folder: str, patterns: tuple[str, ...]) -> bool:
    """Whether a pattern matches the file or a folder that holds it."""
    if not paths.is_within(key, folder):
        return False
    parts = paths.relative(key, folder).split("/")
    candidates = ["/".join(parts[:count]) for count in range(1, len(parts) + 1)]
    return any(paths.glob_matcher(pattern).fullmatch(each) for pattern in patterns for each in candidates)
