"""Which baseline a model has just now: a commit, the saved files, or a snapshot."""

from __future__ import annotations

import asyncio
import os
import time
from collections.abc import Collection, Hashable
from typing import NamedTuple

from mef_lsp.compare.baseline import DISK, Baseline
from mef_lsp.compare.git import Commit, GitError, Repository
from mef_lsp.compare.mirror import Copies
from mef_lsp.model.model import Model
from mef_lsp.server.server import MefServer
from mef_lsp.workspace.store import stamp_of

HEAD, SAVED, SNAPSHOT, OFF = "HEAD", "saved", "snapshot", "off"
_RECHECK_SECONDS = 30.0  # for a revision that moves without a trace in git's folder, and for a new repository


class _Resolved(NamedTuple):
    repository: Repository | None
    found: Commit | GitError
    stamps: object
    until: float


class BaselineChoice:
    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._picked: str | None = None  # wins over the setting, until the server ends
        self._snapshot = Baseline("", None, DISK)
        self._resolved: dict[tuple[str, str], _Resolved] = {}

    @property
    def name(self) -> str:
        return self._picked or str(self._server.option("baseline", HEAD)).strip() or HEAD

    async def pick(self, name: str | None, folders: Collection[str]) -> None:
        """None goes back to the setting. Raises GitError if git knows the revision in none of the folders."""
        if name == SNAPSHOT:
            self._take_snapshot()
        elif name not in (None, HEAD, SAVED, OFF):
            self._resolved.clear()
            found = [await self._commit(folder, name) for folder in folders]
            errors = [each for each in found if isinstance(each, GitError)]
            if errors and len(errors) == len(found):
                raise errors[0]
        self._picked = name

    def _take_snapshot(self) -> None:
        workspace = self._server.workspace
        keys = {
            key
            for each in workspace.indexed_models()
            for key in (*each.documents, *workspace.projects_of(each))
        }
        documents = filter(None, map(workspace.store.document, keys))
        texts = {each.key: each.text for each in documents}
        # A project that misses the files of its other models would have errors.
        others = [route for plan in workspace.plans() for route in plan.routes]
        files = Copies({key: text.encode(errors="replace") for key, text in texts.items()}, others)
        self._snapshot = Baseline(f"the snapshot of {time.strftime('%H:%M')}", object(), files, texts)

    async def baseline_of(self, model: Model, folder: str, lacking: Collection[Hashable]) -> Baseline:
        """One that is not loaded. The saved files stand in where HEAD or the snapshot lacks the model."""
        name, saved, taken = self.name, self._saved(model), self._snapshot
        if name == SNAPSHOT and any(key in taken.texts for key in model.roots):
            return Baseline(taken.title, taken.identity, taken.source, taken.texts)
        if name in (SAVED, SNAPSHOT):
            return saved
        found = await self._commit(folder, name)
        if name == HEAD and (isinstance(found, GitError) or found.commit in lacking):
            return saved
        if isinstance(found, GitError):
            raise found
        short = found.commit[:7]
        return Baseline(short if found.commit.startswith(name) else f"{name} ({short})", found.commit, found)

    def _saved(self, model: Model) -> Baseline:
        workspace = self._server.workspace
        store, keys = workspace.store, (*model.documents, *workspace.projects_of(model))
        identity = [stamp_of(key) if key in store.open_keys else store.stamps.get(key) for key in keys]
        return Baseline("the saved files", tuple(identity), DISK)

    async def _commit(self, folder: str, revision: str) -> Commit | GitError:
        """Git runs again only when its own folder has changed, as it does with each commit and checkout."""
        if not self._server.is_trusted:
            return GitError("git is not run in a workspace that is not trusted")
        known = self._resolved.get((folder, revision))
        if known is None or known.stamps != _stamps(known.repository) or known.until < time.monotonic():
            known = self._resolved[folder, revision] = await asyncio.to_thread(_resolve, folder, revision)
        return known.found


def _stamps(repository: Repository | None) -> object:
    names = (".", "logs/HEAD", "refs/heads", "refs/tags")
    return repository and [stamp_of(os.path.join(repository.git_folder, name)) for name in names]


def _resolve(folder: str, revision: str) -> _Resolved:
    repository, stamps, until = None, None, time.monotonic() + _RECHECK_SECONDS
    try:
        repository = Repository.around(folder)
        stamps = _stamps(repository)
        return _Resolved(repository, Commit(repository, repository.commit_of(revision)), stamps, until)
    except GitError as error:
        return _Resolved(repository, error, stamps, until)
