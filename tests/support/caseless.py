"""A folder that ignores letter case and keeps it, as on Windows and macOS, made without mounting anything."""

import builtins
import io
import os
import unicodedata

_listdir = os.listdir


def _folded(name):
    return unicodedata.normalize("NFC", name).lower()


def ignore_case(monkeypatch, folder):
    """Within this process, a path below `folder` finds its file in any case, and with accents composed or not."""
    top = os.path.join(os.path.realpath(folder), "")

    def actual(path):
        written = os.fspath(path) if isinstance(path, str | os.PathLike) else ""
        if not written.startswith(top):
            return path
        found = top
        for step in written[len(top) :].split(os.sep):
            try:
                listed = [name for name in _listdir(found) if _folded(name) == _folded(step)]
            except OSError:
                listed = []
            found = os.path.join(found, [*listed, step][0])
        return found

    def folding(function):
        return lambda path=".", *rest, **options: function(actual(path), *rest, **options)

    for name in ("stat", "lstat", "listdir", "scandir", "readlink"):
        monkeypatch.setattr(os, name, folding(getattr(os, name)))
    for module in (builtins, io):
        monkeypatch.setattr(module, "open", folding(module.open))
