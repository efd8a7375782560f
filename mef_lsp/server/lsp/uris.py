"""Between the client's URIs and the workspace's keys."""

from __future__ import annotations

import os
import re
from urllib.parse import quote, unquote

from mef_lsp.workspace import paths

_FILE_URI = re.compile(r"(?is)file:(?://([^/]*))?(.*)")


def path_of(uri: str, *, windows: bool = os.name == "nt") -> str | None:
    """The path of a file URI, or None for any other scheme."""
    found = _FILE_URI.fullmatch(uri)
    if found is None:
        return None
    host, path = (unquote(part or "", errors="surrogateescape") for part in found.groups())
    if re.fullmatch(r"[A-Za-z]:", host):
        host, path = "", f"/{host}{path}"
    if host and host.lower() != "localhost":
        path = f"//{host.lower()}{path}"
    elif re.match(r"/[A-Za-z]:", path):
        path = (path[1].upper() if windows else "/" + path[1].upper()) + path[2:]
    return path.replace("/", "\\") if windows else path


def uri_of(path: str, *, windows: bool = os.name == "nt") -> str:
    escaped = quote(path.replace("\\", "/") if windows else path, safe="/:", errors="surrogateescape")
    return f"file:{escaped}" if escaped.startswith("//") else f"file:///{escaped.lstrip('/')}"


def _key_now(uri: str) -> str:
    path = path_of(uri)
    return uri if path is None else paths.key_of(path)


class Uris:
    """Answers in the client's own spelling: of the file if it has named it, else of a folder above."""

    def __init__(self) -> None:
        self._keys: dict[str, str] = {}
        self._spelt: dict[str, str] = {}
        self._derived: dict[str, str] = {}
        self._folders: dict[str, str] = {}

    def key(self, uri: str) -> str:
        if uri in self._keys:
            return self._keys[uri]
        return _key_now(uri)

    def remember(self, uri: str) -> str:
        """An open file keeps its key until `take_moved` names it."""
        key = self._keys[uri] = self.key(uri)
        self._spelt[key] = uri
        if paths.is_on_disk(key):
            folder_uri = uri.rpartition("/")[0]
            if self.key(folder_uri) == os.path.dirname(key):
                self._folders.setdefault(os.path.dirname(key), folder_uri)
        return key

    def moved(self) -> list[str]:
        """The open files and the folders with a symbolic link on their path that now leads elsewhere."""
        known = [*self._keys.items(), *((uri, key) for key, uri in self._folders.items())]
        return [uri for uri, key in known if _key_now(uri) != key]

    def take_moved(self) -> list[str]:
        """As `moved`, and stops naming the old files by those URIs."""
        if moved := self.moved():
            self._spelt = {key: uri for key, uri in self._spelt.items() if _key_now(uri) == key}
            self._folders = {key: uri for key, uri in self._folders.items() if uri not in moved}
            self._derived.clear()
        return moved

    def forget(self, uri: str) -> None:
        self._keys.pop(uri, None)

    def add_folder(self, uri: str) -> str:
        key = self.key(uri)
        self._folders[key] = uri.rstrip("/")
        self._derived.clear()
        return key

    def uri(self, key: str) -> str:
        known = self._spelt.get(key) or self._derived.get(key)
        if known is not None or not paths.is_on_disk(key):
            return known or key
        folder = max((each for each in self._folders if paths.is_within(key, each)), key=len, default=None)
        rest = quote(paths.relative(key, folder), errors="surrogateescape") if folder else ""
        found = self._derived[key] = f"{self._folders[folder]}/{rest}" if folder else uri_of(key)
        return found
