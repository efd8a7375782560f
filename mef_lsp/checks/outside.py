"""Points from an undefined name to the workspace files, outside the model, that define it."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.model.kinds import CONTAINERS, ONLY, Kind, Kinds
from mef_lsp.model.model import Model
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


def missing_names(model: Model) -> set[Wanted]:
    return {wanted(model, name, kinds) for name, kinds in model.undefined_names()}


def fitting_files(workspace: Workspace, model: Model) -> dict[Wanted, list[str]]:
    """By their paths. None is preferred, since the wrong data file would give wrong numbers and no error."""
    missing = missing_names(model)
    found: tuple[dict[Wanted, list[str]], ...] = ({}, {})  # from the files with no clash, and with one
    for key in sorted(workspace.files_of_type(FileType.MEF)):
        names = workspace.outsiders.names.get(key)
        if not names or key in model.documents:
            continue
        if mended := [
            each for each in missing if each[0] in names and not each[1].isdisjoint(names[each[0]])
        ]:
            public = model.symbols.public
            shared = names.keys() & public.keys()
            clashes = [name for name in shared if any(each.kind in names[name] for each in public[name])]
            # A file that has this model's own trees or several of its names is another model, not its other half.
            if len(clashes) < 2 and not any(names[name] & CONTAINERS for name in clashes):
                for each in mended:
                    found[len(clashes)].setdefault(each, []).append(key)
    return found[1] | found[0]
