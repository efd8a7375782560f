"""One key for each file, however its path is spelt."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from functools import lru_cache

MEF_SUFFIXES = (".xml", ".mef", ".opsa")
PROJECT_FILE = "mef.toml"


def key_of(path: str, spellings: dict[str, str] | None = None) -> str:
    """Absolute, with symbolic links resolved, and spelt as the disk has it.

    A mef.toml that is a symbolic link keeps its own place, since that is the folder which it governs.
    """
    folder, name = os.path.split(path)
    try:
        real = (
            os.path.join(os.path.realpath(folder), name) if is_project_file(path) else os.path.realpath(path)
        )
    except (OSError, ValueError):
        real = os.path.abspath(path)
    return as_on_disk(real, {} if spellings is None else spellings)


def as_on_disk(path: str, known: dict[str, str], *, is_guess: bool = False) -> str:
    """An absolute path with each step spelt as its folder lists it. `known` remembers the answers.

    With `is_guess`, that is done on a disk that heeds letter case too, for the steps that do not exist.
    """
    steps = []
    while path not in known and (parts := os.path.split(path))[1]:
        steps.append((path, parts[1]))
        path = parts[0]
    spelt = known.get(path) or (path[0].upper() + path[1:] if path[1:2] == ":" else path)
    for path, name in reversed(steps):
        # On Linux, this one look spares the listing.
        may_differ = is_guess or not name.isascii() or ignores_case(os.path.join(spelt, name))
        listed = namesakes(spelt, name) if may_differ else ()
        if listed and name not in listed and (is_guess or os.path.lexists(os.path.join(spelt, name))):
            name = listed[0]
        spelt = known[path] = os.path.join(spelt, name)
    return spelt


def ignores_case(path: str) -> bool:
    """Whether the disk seems to find an existing file in any letter case."""
    folder, name = os.path.split(path)
    return os.path.lexists(os.path.join(folder, name.swapcase()))


def folded(name: str) -> str:
    """Equal for the names that Windows or macOS takes for one: accents may be composed or not."""
    if name.isascii():
        return name.lower()
    from unicodedata import normalize

    return normalize("NFD", name).casefold()


def namesakes(folder: str, name: str) -> Sequence[str]:
    """The entries of a folder that have a name, in any letter case."""
    try:
        found = os.stat(folder)
        # Some disks date a folder too coarsely to tell each change, so an entry that exists is looked for afresh.
        listed = _listing(folder, found.st_ino, found.st_mtime_ns).get(folded(name), [])
        if not listed and os.path.lexists(os.path.join(folder, name)):
            return _listing.__wrapped__(folder).get(folded(name), [])
    except (OSError, ValueError):
        return ()
    return listed


@lru_cache(maxsize=64)
def _listing(folder: str, *version: int) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in sorted(os.listdir(folder)):
        found.setdefault(folded(name), []).append(name)
    return found


def route_of(path: str) -> str:
    """As `key_of`, but a file that is a symbolic link stays in its own folder, from which its links are read."""
    folder, name = os.path.split(os.path.abspath(path))
    return as_on_disk(os.path.join(key_of(folder), name), {})


def is_on_disk(key: str) -> bool:
    """False for an untitled buffer, whose key is its URI."""
    return os.path.isabs(key)


def is_project_file(key: str) -> bool:
    """In any letter case, so that a team on Windows and its CI on Linux have the same settings."""
    return key[-8:].lower() == PROJECT_FILE == os.path.basename(key).lower()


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
