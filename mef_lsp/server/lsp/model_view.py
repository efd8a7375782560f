"""The requests of the Model view, which docs/reference/protocol.md describes."""

from __future__ import annotations

from typing import Any, NamedTuple

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.base.words import clipped, counted, printable
from mef_lsp.diagram.subjects import DRAWABLE
from mef_lsp.edits.change import where
from mef_lsp.features import markup
from mef_lsp.features.model_view.listing import PAGE, Line, Query
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.server.lsp.convert import Converter, Json
from mef_lsp.server.lsp.custom import field, model_key, require
from mef_lsp.workspace.membership import ModelPlan

ROWS = "mef/modelRows"
ROW_AT = "mef/modelRowAt"
DEPENDENTS = "mef/dependents"
SHOW_DEPENDENTS = "mef.showDependents"  # the server's command, which writes a page
OPEN_DEPENDENTS = "mef.openDependents"  # a client's, which fills a view

_LONGEST_TEXT = 300


class RowsRequest(NamedTuple):
    uri: str | None
    parent: list[str]
    query: Query


def read_rows_request(params: Any) -> RowsRequest:
    uri, parent = field(field(params, "textDocument"), "uri"), field(params, "parent") or []
    order, text, limit, wanted = (field(params, name) for name in ("sort", "filter", "limit", "include"))
    require(isinstance(uri, str | None), "the document's uri must be a string")
    is_id = isinstance(parent, list) and all(isinstance(each, str) for each in parent)
    require(is_id, "parent must be the id of a row")
    require(order in (None, "name", "value"), "sort must be 'name' or 'value'")
    require(
        all(isinstance(each, str | None) for each in (text, wanted)), "filter and include must be strings"
    )
    require(limit is None or (type(limit) is int and limit >= 0), "limit must be a whole number")
    query = Query(order == "value", text or "", PAGE if limit is None else limit, wanted)
    return RowsRequest(uri, parent, query)


def model_rows(plans: list[ModelPlan], total: int) -> Json:
    listed = [
        {
            "id": [model_key(plan)],
            "kind": "model",
            "name": _shown(plan.name),
            "note": counted(len(plan.files), "file"),
            "tooltip": [_shown(plan.origin)],
            "hasChildren": True,
        }
        for plan in plans
    ]
    return rows(listed, total)


def rows(listed: list[Json], total: int, unranked: int = 0) -> Json:
    return {"rows": listed, "total": total, "unranked": unranked}


def row(convert: Converter, parent: list[str], line: Line, progress: tuple[int, int] | None) -> Json:
    section, figure = line.row.section, line.figure
    definition = line.row.definition if section is None else None
    fields = {
        "id": [*parent, line.key],
        "kind": definition.kind.value if definition else "section",
        "name": _shown(line.name),
        "label": _shown(line.label),
        "note": _shown(line.note),
        "value": printable(figure.brief),
        "hasCaveats": figure.size is not None and bool(figure.caveats),
        "isPending": figure.is_pending,
        "progress": progress,
        "tooltip": [*map(printable, figure.in_full)],
        "hasChildren": line.has_children,
        "isOpen": line.is_open,
        "location": definition and convert.location(definition.name_span),
        "hasDiagram": definition and definition.kind in (*DRAWABLE, Kind.SEQUENCE),
        "result": figure.target and _result_name(figure.target),
    }
    return {name: value for name, value in fields.items() if value or name == "name"}


def row_id(plan: ModelPlan, keys: list[str]) -> Json:
    return {"id": [model_key(plan), *keys]}


def dependents_root(plan: ModelPlan, key: str, subject: Definition) -> Json:
    return {**row_id(plan, [key]), "kind": subject.kind.value, "name": _shown(subject.public_name)}


def link_to(convert: Converter, definition: Definition) -> str:
    """In Markdown."""
    span = definition.name_span
    return f"[{markup.code(where(span))}](<{convert.address(span)}>)"


def _result_name(target: Target) -> Json:
    initiator = target.initiating_event
    subject = target.subject
    return {
        "kind": subject.kind.value,
        "name": subject.public_name,
        "initiatingEvent": initiator and initiator.name,
    }


def _shown(text: str) -> str:
    return printable(clipped(text, _LONGEST_TEXT))
