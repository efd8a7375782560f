"""An earlier version of some files, laid out in a temporary folder, where a workspace finds its models as usual."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import takewhile
from typing import Protocol

from mef_lsp.workspace import paths
from mef_lsp.workspace.store import UnreadableError, read_bytes
from mef_lsp.workspace.survey import FileType, is_skipped
from mef_lsp.workspace.workspace import Workspace

_MOST_ROUNDS = 200  # each fetches what the files of the round before link


class Source(Protocol):
    def covers(self, path: str) -> bool:
        """Whether it knows what was at a path. Elsewhere the file on disk stands in."""

    def files_in(self, folder: str) -> list[str]: ...

    def symbolic_links(self) -> dict[str, str]: ...

    def read(self, wanted: Iterable[str]) -> Iterator[tuple[str, bytes]]: ...


class Copies:
    """A `Source` of files that were read at some moment. The `others` were there too, and are taken from disk."""

    def __init__(self, files: dict[str, bytes], others: Iterable[str] = ()) -> None:
        self._files = files
        self._paths = {*files, *others}

    def covers(self, path: str) -> bool:
        return path in self._files

    def files_in(self, folder: str) -> list[str]:
        return [path for path in self._paths if paths.is_within(path, folder)]

    def symbolic_links(self) -> dict[str, str]:
        return {}

    def read(self, wanted: Iterable[str]) -> Iterator[tuple[str, bytes]]:
        return ((path, self._files[path]) for path in wanted if path in self._files)


def folders_above(path: str) -> Iterator[str]:
    while (folder := os.path.dirname(path)) != path:
        yield (path := folder)


def read_from_disk(wanted: Iterable[str]) -> Iterator[tuple[str, bytes]]:
    for path in wanted:
        with suppress(UnreadableError):
            data, is_whole = read_bytes(path)
            if is_whole:
                yield path, data


class Mirror:
    """Each file lies under `root` by its whole path, so that a link with `..` leads where it did. Close it."""

    def __init__(self, source: Source) -> None:
        self.root = paths.key_of(tempfile.mkdtemp(prefix="mef-"))
        self.borrowed: list[str] = []  # the files that the source knows nothing of, taken as they are now
        self._source = source
        self._asked: set[str] = set()
        self._looked_in: set[str] = set()  # the folders, for project files
        self._drives: dict[str, str] = {}
        self._links: dict[str, str] = {}

    def close(self) -> None:
        shutil.rmtree(self.root, ignore_errors=True)

    def place_of(self, path: str) -> str:
        drive, rest = os.path.splitdrive(path)
        folder = self._drives.setdefault(drive, str(len(self._drives)))
        return os.path.normpath(os.path.join(self.root, folder, rest.lstrip("\\/")))

    def original_of(self, place: str) -> str:
        for drive, folder in self._drives.items():
            if paths.is_within(place, base := os.path.join(self.root, folder)):
                return drive + (place[len(base) :] or os.sep)
        return place

    def fill(self, given: Iterable[str]) -> None:
        """With the model files at or below some paths, and the project files above them."""
        links = self._source.symbolic_links()
        for path, target in links.items() - self._links.items():
            self._links[path] = target
            self._link(path, os.path.normpath(os.path.join(os.path.dirname(path), target)))
        for path in given:
            self._fill(self.original_of(paths.key_of(self.place_of(path))))

    def _fill(self, path: str) -> None:
        wanted = [path, *self._model_files_in(path)]
        for link in self._links:
            if paths.is_within(link, path):
                target = self.original_of(paths.key_of(self.place_of(link)))
                wanted += [target] * paths.may_matter(link) + self._model_files_in(target)
        for folder in set(folders_above(path)) - self._looked_in:
            self._looked_in.add(folder)
            names = {paths.PROJECT_FILE, *paths.namesakes(folder, paths.PROJECT_FILE)}
            projects = [os.path.join(folder, name) for name in names]
            wanted += projects
            # A project's patterns may name any file below it.
            if any(self._source.read(projects)):
                wanted += self._model_files_in(folder)
        self._fetch(wanted)

    def _model_files_in(self, folder: str) -> list[str]:
        found = filter(paths.may_matter, self._source.files_in(folder))
        return [
            path for path in found if not any(map(is_skipped, paths.relative(path, folder).split("/")[:-1]))
        ]

    def with_linked_files(self, load: Callable[[], Workspace]) -> Workspace:
        """Runs `load` again as long as files turn up that its models link or its projects list."""
        for _ in range(_MOST_ROUNDS):
            workspace = load()
            linked = self._originals(key for plan in workspace.plans() for key in plan.files)
            listed = self._originals(_listed_places(workspace))
            if not self._fetch(
                [*linked, *listed, *(each for path in listed for each in self._model_files_in(path))]
            ):
                break
        return workspace

    def _originals(self, places: Iterable[str]) -> set[str]:
        return {self.original_of(each) for each in places if paths.is_within(each, self.root)}

    def _fetch(self, wanted: Iterable[str]) -> bool:
        new = sorted({path for path in wanted if not os.path.exists(self.place_of(path))} - self._asked)
        self._asked.update(new)
        borrowed = list(read_from_disk(path for path in new if not self._source.covers(path)))
        self.borrowed += [path for path, _ in borrowed]
        found = [*self._source.read(new), *borrowed]
        for path, data in found:
            if place := self._prepared(path):
                with open(place, "wb") as file:
                    file.write(data)
        return bool(found)

    def _prepared(self, path: str) -> str | None:
        """The place of a file, with its folder made. None if a link on the way would lead out of the mirror."""
        place = self.place_of(path)
        if not paths.is_within(paths.key_of(place), self.root):
            return None
        os.makedirs(os.path.dirname(place), exist_ok=True)
        return place

    def _link(self, path: str, target: str) -> None:
        # Where links cannot be made, git has not made them in the work tree either.
        with suppress(OSError):
            if place := self._prepared(path):
                os.symlink(self.place_of(target), place, os.path.isdir(target))


def _listed_places(workspace: Workspace) -> Iterator[str]:
    """The files that projects list, and for a pattern the folder in which it begins."""
    catalogue = workspace.catalogue
    keys = {
        *workspace.files_of_type(FileType.MEF_TOML),
        *workspace.files_of_type(FileType.SCRAM_PROJECT),
        *filter(None, (catalogue.nearest_toml(plan.origin) for plan in workspace.plans())),
    }
    for project in filter(None, map(catalogue.project, keys)):
        for entry in (each for listing in project.listings for each in listing.files):
            fixed = takewhile(set("*?[").isdisjoint, entry.pattern.replace("\\", "/").split("/"))
            yield os.path.normpath(os.path.join(os.path.dirname(project.document.key), "/".join(fixed)))
