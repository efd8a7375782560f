"""Writes files in one step, so that a crash or a full disk leaves either the old content or the new."""

from __future__ import annotations

import os
import shutil
import stat
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress


class NotReplacedError(Exception):
    """The message says why. The file is as it was."""

    def __init__(self, reason: str, path: str) -> None:
        super().__init__(reason)
        self.path = path
        self.unrestored: list[str] = []  # other files that were replaced before it, and could not be put back


def replace_file(path: str, old: bytes, new: bytes) -> None:
    """Keeps the permissions, and the owner where allowed. A symbolic link stays, and its target is replaced."""
    with _draft(path, new) as draft:
        _require_content(path, old)
        _put_in_place(draft, path)


def replace_files(contents: Mapping[str, tuple[bytes, bytes]]) -> None:
    """All or none, given the old and the new content of each."""
    with ExitStack() as drafts:
        # The way back is written first too, as the disk may be full by the time that it is needed.
        olds = {path: drafts.enter_context(_draft(path, old)) for path, (old, _) in contents.items()}
        news = {path: drafts.enter_context(_draft(path, new)) for path, (_, new) in contents.items()}
        for path, (old, _) in contents.items():
            _require_content(path, old)
        begun: list[str] = []
        try:
            for path, draft in news.items():
                begun.append(path)
                _put_in_place(draft, path)
        except BaseException as error:
            replaced = [path for path in begun if not os.path.exists(news[path])]
            unrestored = [path for path in replaced if not _is_put_back(olds[path], path)]
            if isinstance(error, NotReplacedError):
                error.unrestored = unrestored
            raise


def write_file(path: str, content: bytes) -> None:
    """Creates the file, or replaces whatever it holds."""
    with _draft(path, content) as draft:
        _put_in_place(draft, path)


@contextmanager
def _explained(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        verb = "replaced" if os.path.exists(path) else "written"
        raise NotReplacedError(f"the file cannot be {verb}: {error.strerror or error}", path) from None


@contextmanager
def _draft(path: str, content: bytes) -> Iterator[str]:
    """A finished file beside the real one, which is removed unless it has been put in place."""
    real = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(real), f".mef-lsp-{os.urandom(8).hex()}.tmp")
    try:
        with _explained(path):
            found = os.stat(real) if os.path.exists(real) else None
            if found:
                _require_writable(path, found)
            mode = 0o600 if found else 0o666
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if found:
                _copy_rights(real, found, draft)
        yield draft
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _require_writable(path: str, found: os.stat_result) -> None:
    if not stat.S_ISREG(found.st_mode):
        raise NotReplacedError("it is not a regular file", path)
    # Renaming over a file needs no right to write it, so that must be asked.
    if not found.st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) or not os.access(path, os.W_OK):
        raise NotReplacedError("the file is read-only", path)


def _require_content(path: str, old: bytes) -> None:
    with _explained(path), open(path, "rb") as current:
        if current.read() != old:
            raise NotReplacedError(
                "the file has changed since it was read, or its encoding cannot be written back exactly", path
            )


def _put_in_place(draft: str, path: str) -> None:
    with _explained(path):
        os.replace(draft, os.path.realpath(path))


def _is_put_back(draft: str, path: str) -> bool:
    with suppress(NotReplacedError):
        _put_in_place(draft, path)
        return True
    return False


def _copy_rights(path: str, found: os.stat_result, draft: str) -> None:
    if sys.platform != "win32":
        # Apart, since a user who may not give a file away may still set its group.
        for owner, group in ((-1, found.st_gid), (found.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    shutil.copystat(path, draft)
    os.utime(draft)
