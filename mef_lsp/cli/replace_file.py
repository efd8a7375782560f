"""Replaces a file in one step, so that a crash or a full disk leaves either the old content or the new."""

from __future__ import annotations

import os
import shutil
import stat
import sys
import tempfile
from contextlib import suppress


class NotReplacedError(Exception):
    """The argument says why. The file is as it was."""


def replace_file(path: str, old: bytes, new: bytes) -> None:
    """Keeps the permissions, and the owner where allowed. A symbolic link stays, and its target is replaced."""
    path = os.path.realpath(path)
    try:
        found = os.stat(path)
        # Renaming over a file needs no right to write it, so that must be asked.
        if not found.st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) or not os.access(path, os.W_OK):
            raise NotReplacedError("the file is read-only")
        handle, draft = tempfile.mkstemp(prefix=".mef-lsp-", suffix=".tmp", dir=os.path.dirname(path))
        try:
            with open(handle, "wb") as file:
                file.write(new)
                file.flush()
                os.fsync(handle)
            _copy_rights(path, found, draft)
            with open(path, "rb") as current:
                if current.read() != old:
                    raise NotReplacedError(
                        "the file has changed since it was read, or its encoding cannot be written back exactly"
                    )
            os.replace(draft, path)
        except BaseException:
            with suppress(OSError):
                os.unlink(draft)
            raise
    except OSError as error:
        raise NotReplacedError(f"the file cannot be replaced: {error.strerror or error}") from None


def _copy_rights(path: str, found: os.stat_result, draft: str) -> None:
    if sys.platform != "win32":
        # Apart, since a user who may not give a file away may still set its group.
        for owner, group in ((-1, found.st_gid), (found.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    shutil.copystat(path, draft)
    os.utime(draft)
