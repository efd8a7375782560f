"""From the path in a link to a file, as xmllint and SCRAM go: from the folder by which the linking file was reached."""

from __future__ import annotations

import os
import re

from mef_lsp.model.links import Address, Located
from mef_lsp.workspace import paths

_MOST_REMEMBERED = 100_000


class BadAddressError(Exception):
    """The argument says what is wrong, in words that follow the path."""


class Locator:
    """Remembers its answers until it is told to `forget` them."""

    def __init__(self) -> None:
        self.forget()
        # The symbolic links on which answers have rested: each route with the key that it led to.
        self.detours: set[Located] = set()

    def forget(self) -> None:
        self._by_address: dict[Address, Located] = {}
        self._by_path: dict[str, Located] = {}
        self._spellings: dict[str, str] = {}
        self._folder_keys: dict[str, str] = {}
        self._respelt: dict[Address, str | None] = {}

    def locate(self, address: Address) -> Located:
        found = self._by_address.get(address)
        if found is None:
            if len(self._by_address) > _MOST_REMEMBERED:
                self.forget()
            found = self._by_address[address] = self.at(_joined(address))
        return found

    def at(self, path: str) -> Located:
        """`path` is absolute and normalised, or the key of an untitled buffer."""
        if not paths.is_on_disk(path):
            return Located(path, path)
        if path not in self._by_path:
            route = paths.as_on_disk(path, self._spellings)
            folder, name = os.path.split(route)
            key = os.path.join(self.folder_key(folder), name)
            # Windows also has junctions and short names.
            if (os.name == "nt" or os.path.islink(route)) and (
                target := paths.key_of(route, self._spellings)
            ) != key:
                self.detours.add(Located(route, key := target))
            self._by_path[path] = Located(route, key)
        return self._by_path[path]

    def folder_key(self, folder: str) -> str:
        if folder not in self._folder_keys:
            key = self._folder_keys[folder] = paths.key_of(folder, self._spellings)
            if key != folder:
                self.detours.add(Located(folder, key))
        return self._folder_keys[folder]

    def is_symbolic_link(self, file: Located) -> bool:
        """Whether the file itself is one, and not merely a folder above it."""
        folder, name = os.path.split(file.route)
        return file.route != file.key and os.path.join(self.folder_key(folder), name) != file.key

    def respelt(self, address: Address, *, is_missing: bool) -> str | None:
        """The path in the letter case that the disk has, if it is written in another."""
        if address not in self._respelt:
            path = _joined(address)
            on_disk = paths.as_on_disk(path, {}, is_guess=True) if is_missing else self.at(path).route
            is_other = on_disk != path and os.path.exists(on_disk)
            self._respelt[address] = _in_case_of(address, on_disk) if is_other else None
        return self._respelt[address]


def _in_case_of(address: Address, on_disk: str) -> str | None:
    from urllib.parse import quote, unquote

    steps = on_disk.split(os.sep)
    pieces = re.split(r"([/\\])", address.path)
    is_uri = address.is_uri or address.path[:5].lower() == "file:"
    for index in range(len(pieces) - 1, -1, -2):
        name = unquote(pieces[index]) if is_uri else pieces[index]
        if name in ("", "."):
            continue
        if len(steps) < 2 or paths.folded(name) != paths.folded(step := steps.pop()):
            break
        if step != name:
            pieces[index] = quote(step) if is_uri else step
    return None if (path := "".join(pieces)) == address.path else path


def _joined(address: Address) -> str:
    """Without asking the disk where `..` leads: it undoes the step before it, even a symbolic link."""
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
    if not os.path.isabs(path) and not paths.is_on_disk(address.base):
        raise BadAddressError("is relative to a file that is not saved yet; save this file first")
    joined = os.path.join(os.path.dirname(address.base), path)
    if "%" in path and (address.is_uri or is_file_uri):
        from urllib.parse import unquote

        unescaped = os.path.join(os.path.dirname(address.base), unquote(path))
        if not unquote(path).replace("\\", "/").startswith("//") and not os.path.exists(joined):
            joined = unescaped
    return os.path.normpath(joined)


def _share(path: str) -> str:
    return "/".join(path.lower().split("/")[:3]) + "/"
