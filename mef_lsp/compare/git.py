"""Files as they were at a git revision. Only objects are read, so the work tree and the index stay untouched."""

from __future__ import annotations

import io
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from mef_lsp.workspace import paths

_SECONDS = 120
_SYMBOLIC_LINK, _SUBMODULE = "120000", "160000"
# In a hook, these point at the repository that runs the hook, which need not be the one asked about.
_OWN_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX")
_declared_encoding = re.compile(rb"<\?xml[^>]*encoding\s*=\s*.([\w-]+)").match


class GitError(Exception):
    """Its text says what is wrong."""


def _git(folder: str, *arguments: str, given: bytes = b"") -> bytes:
    program = shutil.which("git")
    # On Windows the search begins in the current folder, which may be a model's.
    if program is None or not os.path.isabs(program):
        raise GitError("git was not found on PATH")
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW
    variables = {name: value for name, value in os.environ.items() if name not in _OWN_VARIABLES}
    try:
        done = subprocess.run(
            [program, "-C", folder, *arguments],
            input=given,
            capture_output=True,
            timeout=_SECONDS,
            env=variables | {"GIT_TERMINAL_PROMPT": "0", "GIT_OPTIONAL_LOCKS": "0", "LC_ALL": "C"},
            creationflags=flags,
        )
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        raise GitError(f"git could not be run: {error}") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().partition("\n")[0].removeprefix("fatal: ")
        raise GitError(f"git failed: {said or f'status {done.returncode}'}")
    return done.stdout


def _needs_filters(data: bytes) -> bool:
    """Git keeps a pointer for a large file, and UTF-8 for one that has a `working-tree-encoding`."""
    encoding = found[1].lower() if (found := _declared_encoding(data)) else b"utf-8"
    is_recoded = encoding.startswith(b"utf-16") or (encoding != b"utf-8" and not data.isascii())
    return is_recoded or data.startswith(b"version https://git-lfs")


class Repository(NamedTuple):
    root: str  # the key of the work tree
    git_folder: str

    @classmethod
    def around(cls, folder: str) -> Repository:
        try:
            lines = _git(folder, "rev-parse", "--show-toplevel", "--absolute-git-dir").splitlines()
        except GitError as error:
            is_outside = "not a git repository" in str(error)
            raise (GitError(f"{folder} is not in a git repository") if is_outside else error) from None
        return cls(*(paths.key_of(os.fsdecode(each)) for each in lines[:2]))

    def commit_of(self, revision: str) -> str:
        try:
            found = _git(self.root, "rev-parse", "--verify", "--end-of-options", revision).decode().strip()
            return _git(self.root, "rev-parse", "--verify", f"{found}^{{commit}}").decode().strip()
        except GitError:
            if revision == "HEAD":
                raise GitError(
                    f"git knows no revision 'HEAD' in {self.root}, which has no commit yet"
                ) from None
            is_shallow = os.path.exists(os.path.join(self.git_folder, "shallow"))
            advice = "; this clone is shallow, so fetch that revision first" * is_shallow
            raise GitError(f"git knows no revision '{revision}' in {self.root}{advice}") from None


class Commit:
    """A `Source` (see mirror.py). Files are named by their path in the work tree."""

    def __init__(self, repository: Repository, commit: str) -> None:
        self.root = repository.root
        self.commit = commit
        self._submodules: dict[str, Commit | None] = {}

    @cached_property
    def _entries(self) -> dict[str, tuple[str, str]]:
        """The mode and the object of each path."""
        found = {}
        for line in filter(None, _git(self.root, "ls-tree", "-r", "-z", self.commit).split(b"\0")):
            details, _, name = line.partition(b"\t")
            mode, _, identity = details.decode().split()
            path = os.path.normpath(os.path.join(self.root, os.fsdecode(name)))
            if paths.is_within(path, self.root):
                found[path] = mode, identity
        return found

    def covers(self, path: str) -> bool:
        return paths.is_within(path, self.root)

    def files_in(self, folder: str) -> list[str]:
        found = []
        for path, (mode, _) in self._entries.items():
            if mode == _SUBMODULE and (paths.is_within(path, folder) or paths.is_within(folder, path)):
                found += inner.files_in(folder) if (inner := self._submodule(path)) else []
            elif paths.is_within(path, folder):
                found.append(path)
        return found

    def symbolic_links(self) -> dict[str, str]:
        links = [path for path, (mode, _) in self._entries.items() if mode == _SYMBOLIC_LINK]
        return {path: os.fsdecode(target) for path, target in self._blobs(links)}

    def read(self, wanted: Iterable[str]) -> Iterator[tuple[str, bytes]]:
        """Those that the commit has as regular files."""
        wanted = list(wanted)
        own = [path for path in wanted if self._entries.get(path, ("",))[0].startswith("100")]
        for path, data in self._blobs(own):
            if _needs_filters(data):
                data = _git(
                    self.root, "cat-file", "--filters", f"{self.commit}:{paths.relative(path, self.root)}"
                )
            yield path, data
        for folder in (path for path, (mode, _) in self._entries.items() if mode == _SUBMODULE):
            within = [path for path in wanted if paths.is_within(path, folder)]
            if within and (inner := self._submodule(folder)):
                yield from inner.read(within)

    def _blobs(self, own: list[str]) -> Iterator[tuple[str, bytes]]:
        asked = "".join(f"{self._entries[path][1]}\n" for path in own).encode()
        answers = io.BytesIO(_git(self.root, "cat-file", "--batch", given=asked) if own else b"")
        for path in own:
            size = answers.readline().split()[-1]
            if not size.isdigit():
                raise GitError(f"git lacks the content of {path} at {self.commit[:10]}")
            yield path, answers.read(int(size) + 1)[:-1]

    def _submodule(self, folder: str) -> Commit | None:
        """None if it is not checked out."""
        if folder not in self._submodules:
            is_there = os.path.exists(os.path.join(folder, ".git"))
            inner = Commit(Repository.around(folder), self._entries[folder][1]) if is_there else None
            self._submodules[folder] = inner
        return self._submodules[folder]
