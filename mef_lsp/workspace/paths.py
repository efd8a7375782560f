"""One key for each file, however its path is spelt."""

from __future__ import annotations

import os
import re
from functools import lru_cache

from mef_lsp.model.links import Address

MEF_SUFFIXES = (".xml", ".mef", ".opsa")
PROJECT_FILE = "mef.toml"


def key_of(path: str) -> str:
    """Absolute, with symbolic links resolved, and on Windows in the letter case that the disk has."""
    try:
        real = os.path.realpath(path)
    except (OSError, ValueError):
        real = os.path.abspath(path)
    return real[0].upper() + real[1:] if real[1:2] == ":" else real


def is_on_disk(key: str) -> bool:
    """False for an untitled buffer, whose key is its URI."""
    return os.path.isabs(key)


def is_project_file(key: str) -> bool:
    return os.path.basename(key) == PROJECT_FILE


def may_matter(path: str) -> bool:
    return path.lower().endswith(MEF_SUFFIXES) or is_project_file(path)


def is_within(key: str, folder: str) -> bool:
    return key == folder or key.startswith(folder.rstrip(os.sep) + os.sep)


def relative(key: str, folder: str) -> str:
    """With forward slashes, as links and messages write it. The key itself if there is no such path."""
    try:
        return os.path.relpath(key, folder).replace(os.sep, "/") if is_on_disk(key) and folder else key
    except ValueError:
        return key


class BadAddressError(Exception):
    """The argument says what is wrong, in words that follow the path."""


def locate(address: Address, folders: dict[str, str] | None = None) -> str:
    """The key of the file that a link names. `folders` remembers the keys of folders, for the next link."""
    path = address.path.replace("\\", "/")
    if not path:
        raise BadAddressError("is empty; give the path of a MEF file")
    is_file_uri = path[:5].lower() == "file:"
    if is_file_uri:
        path = re.sub(r"(?i)^file:(//(localhost)?(?=/))?(/(?=[a-z]:))?", "", path)
    elif re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", path):
        raise BadAddressError("is a URL, and only local files are read; save it beside the model")
    # Merely looking at a share makes Windows sign in to its host.
    if path.startswith("//") and not address.base.replace("\\", "/").lower().startswith(_share(path)):
        raise BadAddressError("is on another machine, and only local files are read; use a relative path")
    if not os.path.isabs(path) and not is_on_disk(address.base):
        raise BadAddressError("is relative to a file that is not saved yet; save this file first")
    joined = os.path.join(os.path.dirname(address.base), path)
    if "%" in path and (address.is_uri or is_file_uri):
        from urllib.parse import unquote

        unescaped = os.path.join(os.path.dirname(address.base), unquote(path))
        if not unquote(path).replace("\\", "/").startswith("//") and not os.path.exists(joined):
            joined = unescaped
    folder, name = os.path.split(joined)
    # On Windows the last part must be resolved too, for its letter case.
    if folders is None or os.name == "nt" or name in ("", ".", "..") or os.path.islink(joined):
        return key_of(joined)
    if folder not in folders:
        folders[folder] = key_of(folder)
    return os.path.join(folders[folder], name)


def _share(path: str) -> str:
    return "/".join(path.lower().split("/")[:3]) + "/"


@lru_cache(maxsize=256)
def glob_matcher(pattern: str) -> re.Pattern[str]:
    """Matches relative paths with forward slashes. `**` crosses folders; `*` and `?` do not."""
    pieces = re.split(
        r"(\*\*/?|\*|\?|\[[^\]/]+\])", pattern.replace("\\", "/").removeprefix("./").rstrip("/")
    )
    wild = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
    expression = "".join(
        (wild.get(piece) or _character_class(piece)) if index % 2 else re.escape(piece)
        for index, piece in enumerate(pieces)
    )
    try:
        return re.compile(expression, re.IGNORECASE if os.name == "nt" else 0)
    except re.error:
        return re.compile(re.escape(pattern))


def _character_class(piece: str) -> str:
    negated = piece[1] == "!"
    return f"[{'^' * negated}{re.escape(piece[1 + negated : -1]).replace(chr(92) + '-', '-')}]"
