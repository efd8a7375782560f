"""Points from an undefined name to the workspace files, outside the model, that define it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from mef_lsp.model.kinds import CONTAINERS, ONLY, Kind, Kinds
from mef_lsp.model.model import Model
from mef_lsp.workspace.outsiders import PublicNames
from mef_lsp.workspace.survey import FileType
from mef_lsp.workspace.workspace import Workspace

Wanted = tuple[str, Kinds]

# Up to this many bytes of other files are read on the spot. More are read in the background.
_QUICK_BYTES = 2_000_000
MOST_OFFERED = 20  # files for one name, since each must be read to be offered


def wanted(model: Model, name: str, kinds: Kinds) -> Wanted:
    """What another file would have to define publicly for a reference to resolve."""
    first, dot, _ = name.partition(".")
    return (
        (first, ONLY[Kind.FAULT_TREE])
        if dot and not model.find(first, Kind.FAULT_TREE).destinations
        else (name, kinds)
    )


def unread_files(workspace: Workspace, model: Model) -> list[str]:
    known = workspace.outsiders.names
    return [
        key
        for key in workspace.files_of_type(FileType.MEF)
        if key not in known and key not in model.documents
    ]


def read_outsiders(workspace: Workspace, model: Model) -> Iterator[None]:
    for key in unread_files(workspace, model):
        yield from workspace.outsiders.read(key)


def read_if_quick(workspace: Workspace, model: Model) -> bool:
    if sum(map(workspace.catalogue.size_of, unread_files(workspace, model))) > _QUICK_BYTES:
        return False
    for _ in read_outsiders(workspace, model):
        pass
    return True


class Candidates(NamedTuple):
    """The files outside a model that could be its other half, by their paths, each with its public names."""

    fitting: list[tuple[str, PublicNames]]
    clashing: list[tuple[str, PublicNames]]  # in one name

    def defining(self, name: str, kinds: Kinds) -> list[str]:
        """None is preferred, since the wrong data file would give wrong numbers and no error."""
        for files in self:
            if keys := [key for key, names in files if name in names and not kinds.isdisjoint(names[name])]:
                return keys
        return []


def candidates(workspace: Workspace, model: Model) -> Candidates:
    found, public = Candidates([], []), model.symbols.public
    for key in workspace.files_of_type(FileType.MEF):
        if key not in model.documents and (names := workspace.outsiders.names.get(key)):
            shared = names.keys() & public.keys()
            clashes = (name for name in shared if any(each.kind in names[name] for each in public[name]))
            first = list(islice(clashes, 2))
            # A file that has this model's own trees or several of its names is another model, not its other half.
            if len(first) < 2 and not any(names[name] & CONTAINERS for name in first):
                found[len(first)].append((key, names))
    return found
