"""The requests that export a model and its data, and import a table. docs/reference/protocol.md describes them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.custom import field, require
from mef_lsp.server.lsp.uris import path_of
from mef_lsp.workspace.settings import PROFILES

if TYPE_CHECKING:
    from mef_lsp.tables.importing import Import

EXPORT_CHOICES = "mef/exportChoices"
EXPORT = "mef/export"
EXPORT_DATA = "mef/exportData"
IMPORT_DATA = "mef/importData"
_PERMISSIONS = {"create": "create", "replace_expressions": "replaceExpressions", "exact": "exact"}


class ExportRequest(NamedTuple):
    model: int  # among those of the document
    profile: str | None
    name: str | None


def read_file(params: Any) -> str:
    uri = field(params, "file")
    path = path_of(uri) if isinstance(uri, str) else None
    require(path is not None, "file must be the URI of a local file")
    return path or ""


def read_export_request(params: Any) -> ExportRequest:
    model, profile, name = (field(params, each) for each in ExportRequest._fields)
    require(model is None or (type(model) is int and model >= 0), "model must be an index")
    require(profile in (None, *PROFILES), "profile must be standard or scram")
    require(isinstance(name, str | None), "name must be a string")
    return ExportRequest(model or 0, profile, name)


def read_import_request(params: Any) -> tuple[str | None, dict[str, bool]]:
    """The table's unsaved text, if it has any, and the fields of Permissions."""
    text = field(params, "text")
    require(isinstance(text, str | None), "text must be a string")
    return text, {own: field(params, name) is True for own, name in _PERMISSIONS.items()}


def export_choices(model: str, choices: Sequence[tuple[str, str, str]]) -> Json:
    names = [{"kind": str(kind), "name": name, "label": label} for kind, name, label in choices]
    return {"model": model, "names": names}


def written(notes: Sequence[str]) -> Json:
    return {"notes": list(notes)}


def imported(outcome: Import, edit: Json | None) -> Json:
    problems = [
        {"where": str(position), "message": message, "remedy": _PERMISSIONS.get(remedy)}
        for position, message, remedy in outcome.problems
    ]
    return {
        "edit": edit,
        "summary": outcome.summary,
        "problems": problems,
        "notes": outcome.notes,
        "hasRounded": outcome.has_rounded,
    }
