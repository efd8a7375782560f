"""Every file that the workspace knows of, with the project files and exclusions that govern it."""

from __future__ import annotations

import os
from collections.abc import Iterator

from mef_lsp.model.links import holds_mef
from mef_lsp.syntax.document import Document
from mef_lsp.workspace import paths, survey
from mef_lsp.workspace.membership import ListedModel
from mef_lsp.workspace.projects import Listed, Project, read_mef_toml, read_scram_project
from mef_lsp.workspace.settings import Choices
from mef_lsp.workspace.store import FileStore, Stamp, saved_text, stamp_of
from mef_lsp.workspace.survey import FileFacts, FileType


class Catalogue:
    def __init__(self, store: FileStore) -> None:
        self._store = store
        self.folders: list[str] = []
        self.editor_choices = Choices()
        self.candidates: set[str] = set()  # files that may be models or list them
        self.stamps: dict[str, Stamp] = {}  # of each file when it was surveyed
        self._facts: dict[str, tuple[FileFacts, bool]] = {}
        self._projects: dict[str, tuple[int, Project]] = {}
        self._last_good: dict[str, Project] = {}  # of each mef.toml; its spans may be out of date
        self._nearest: dict[str, str | None] = {}

    def facts(self, key: str, *, is_linked: bool = False) -> FileFacts:
        known = self._facts.get(key)
        if known is None or (is_linked and not known[1] and known[0].type is not FileType.MEF):
            self.stamps[key] = stamp_of(key)
            known = self._facts[key] = survey.facts_of(key, self._store, is_linked=is_linked), is_linked
        return known[0]

    def survey_again(self, key: str) -> bool:
        """Returns whether the file now bears differently on which models there are."""
        if paths.is_project_file(key):
            self._nearest.clear()
        before, is_linked = self._facts.pop(key, (None, False))
        after = self.facts(key, is_linked=is_linked)
        if after.type is FileType.MISSING:
            self._last_good.pop(key, None)
        return after != before or after.type in (FileType.MEF_TOML, FileType.SCRAM_PROJECT)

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

    def of_type(self, *types: FileType) -> list[str]:
        return sorted(
            key for key in self.candidates if not self.is_excluded(key) and self.facts(key).type in types
        )

    def scan(self, folder: str, *, recursive: bool = True) -> Iterator[list[str]]:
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

    def _toml_from(self, folder: str) -> str | None:
        if folder not in self._nearest:
            key, above = os.path.join(folder, paths.PROJECT_FILE), os.path.dirname(folder)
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
        folder = os.path.dirname(project.document.key)
        pattern = listed.pattern.replace("\\", "/")
        literal = paths.key_of(os.path.join(folder, pattern))
        if (
            not is_pattern(pattern)
            or not paths.is_project_file(project.document.key)
            or os.path.isfile(literal)
        ):
            return [literal]
        import glob

        found = {
            paths.key_of(os.path.join(folder, each))
            for each in glob.glob(pattern, root_dir=folder, recursive=True)
        }
        matcher = paths.glob_matcher(pattern)
        found.update(key for key in self._store.open_keys if matcher.fullmatch(paths.relative(key, folder)))
        return sorted(
            key for key in found if self.facts(key).type is FileType.MEF and not self.is_excluded(key)
        )

    def listed_models(self) -> list[ListedModel]:
        found = []
        for project in filter(
            None, map(self.in_force, self.of_type(FileType.MEF_TOML, FileType.SCRAM_PROJECT))
        ):
            for name, listed in project.listings:
                files = dict.fromkeys(key for each in listed for key in self.expand(project, each))
                found.append(ListedModel(project.document.key, name, list(filter(self.holds_mef, files))))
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
