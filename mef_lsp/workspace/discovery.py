"""Finds the files that may be models, and notices when the disk changes."""

from __future__ import annotations

import os
from collections.abc import Iterator

from mef_lsp.model.links import Located
from mef_lsp.workspace import paths
from mef_lsp.workspace.catalogue import Catalogue
from mef_lsp.workspace.store import FileStore, stamp_of
from mef_lsp.workspace.survey import is_skipped

_STAMPS_PER_STEP = 100


class Discovery:
    def __init__(self, store: FileStore, catalogue: Catalogue) -> None:
        self._store = store
        self._catalogue = catalogue
        self.given_files: set[str] = set()  # named on the command line
        self._scanned: dict[str, bool] = {}  # folder: whether with its subfolders
        # Kept here, so that whoever needs the result can finish a scan that another has paused.
        self._scan: Iterator[Located | None] = iter(())

    def start_over(self) -> None:
        self._scanned, self._scan = {}, iter(())

    def covers(self, key: str) -> bool:
        """Whether a scan looks where this file is."""
        folder = os.path.dirname(key)
        return folder in self._scanned or any(
            paths.is_within(key, top) and not any(map(is_skipped, folder[len(top) :].split(os.sep)))
            for top, recursive in self._scanned.items()
            if recursive
        )

    def steps(self) -> Iterator[Located | None]:
        """Scan the folders that are due. Yields each file found, and None after each folder."""
        while True:
            scan = self._scan
            for key in scan:
                yield key
                if scan is not self._scan:
                    break
            else:
                if (due := self._folder_due()) is None:
                    return
                self._scanned[due[0]] = due[1]
                self._scan = self._files_in(*due)

    def _files_in(self, folder: str, recursive: bool) -> Iterator[Located | None]:
        for found in self._catalogue.scan(folder, recursive=recursive):
            yield from found
            yield None

    def _folder_due(self) -> tuple[str, bool] | None:
        folders, open_keys = self._catalogue.folders, self._store.open_keys
        wanted = [(folder, True) for folder in folders]
        given = {os.path.join(folder, "*") for folder in folders} | open_keys | self.given_files
        for key in sorted(filter(paths.is_on_disk, given)):
            if toml := self._catalogue.nearest_toml(key):
                wanted.append((os.path.dirname(toml), True))
            elif key in open_keys and not any(paths.is_within(key, folder) for folder in folders):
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

    def files_at(self, key: str) -> list[str]:
        """The files that matter at a path that has changed, which may be a whole folder, there or gone."""
        tables = self._catalogue.stamps, self._store.stamps
        if any(key in table for table in tables):
            return [key]
        if os.path.isfile(key):
            return [key] if paths.may_matter(key) and self.covers(key) else []
        found = {each for table in tables for each in table.within(key)}
        if os.path.isdir(key) and self.covers(os.path.join(key, "*")):
            found.update(each.route for each in self._files_in(key, True) if each)
        return sorted(found)

    def changed_files(self) -> Iterator[list[str]]:
        """Compare the disk with what was read, in short steps."""
        yield [each.route for each in self.moved_detours()]
        stamps = [*self._catalogue.stamps.items(), *self._store.stamps.items()]
        for start in range(0, len(stamps), _STAMPS_PER_STEP):
            batch = [
                pair
                for pair in stamps[start : start + _STAMPS_PER_STEP]
                if pair[0] not in self._store.open_keys
            ]
            yield [key for key, stamp in batch if paths.is_on_disk(key) and stamp_of(key) != stamp]

    def moved_detours(self) -> set[Located]:
        """The symbolic links that no longer lead where they did."""
        return {each for each in self._store.locator.detours if paths.key_of(each.route) != each.key}

    def new_files(self) -> Iterator[list[Located]]:
        candidates = self._catalogue.candidates
        for folder, recursive in list(self._scanned.items()):
            for found in self._catalogue.scan(folder, recursive=recursive):
                yield [each for each in found if each.route not in candidates.get(each.key, ())]
