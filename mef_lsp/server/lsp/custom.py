"""The smaller `mef/` requests and commands, and what all of them share. docs/reference/protocol.md describes them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from lsprotocol import types

from mef_lsp.diagram.canvas import Drawing
from mef_lsp.diagram.marks import MarkStyle, NamedMark
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.workspace.membership import ModelPlan

STATUS = "mef/status"
CLOSE_TAG = "mef/closeTag"
DIAGRAM = "mef/diagram"
LATE_NUMBERS = "mef/lateNumbers"
PROBABILITIES_CHANGED = "mef/probabilitiesChanged"
# Commands that the server runs
APPLY_ACTION = "mef.applyAction"
SHOW_DIAGRAM = "mef.showDiagram"
# Commands that a client may offer
OPEN_DIAGRAM = "mef.openDiagram"
SHOW_REFERENCES = "mef.showReferences"


class DiagramRequest(NamedTuple):
    uri: str
    position: types.Position | None = None
    target: str | None = None
    depth: int | None = None
    marks: tuple[NamedMark, ...] = ()
    is_for_file: bool = False


def field(value: Any, name: str) -> Any:
    """pygls makes named tuples of the parameters of a request that it does not know."""
    return value.get(name) if isinstance(value, dict) else getattr(value, name, None)


def require(is_valid: bool, rule: str) -> None:
    if not is_valid:
        raise RequestError(rule, types.ErrorCodes.InvalidParams)


def read_cursor(uri: Any, position: Any) -> tuple[str, types.Position | None]:
    require(isinstance(uri, str), "the document's uri must be a string")
    numbers = field(position, "line"), field(position, "character")
    is_valid = position is None or all(type(each) is int and 0 <= each < 2**31 for each in numbers)
    require(is_valid, "position must have a line and a character")
    return uri, None if position is None else types.Position(*numbers)


def read_document(params: Any) -> str:
    return read_cursor(field(field(params, "textDocument"), "uri"), None)[0]


def read_position(params: Any) -> tuple[str, types.Position]:
    """For a request that needs one."""
    return _read_required_cursor(read_document(params), field(params, "position"))


def read_position_arguments(arguments: Sequence[Any]) -> tuple[str, types.Position]:
    """For a command that takes a URI and a position."""
    return _read_required_cursor(*(*arguments, None, None)[:2])


def _read_required_cursor(uri: Any, position: Any) -> tuple[str, types.Position]:
    uri, position = read_cursor(uri, position)
    require(position is not None, "position must have a line and a character")
    return uri, position


def model_key(plan: ModelPlan) -> str:
    """What a client calls a model."""
    return " ".join(plan.identity)


def read_diagram_request(params: Any) -> DiagramRequest:
    cursor = read_cursor(read_document(params), field(params, "position"))
    target, depth = field(params, "target"), field(params, "depth")
    require(isinstance(target, str | None), "target must be a string")
    require(depth is None or (type(depth) is int and depth >= 1), "depth must be a whole number from 1")
    marks = field(params, "marks")
    require(isinstance(marks, list | None), "marks must be a list")
    return DiagramRequest(*cursor, target, depth, tuple(map(_read_mark, marks or ())))


def _read_mark(mark: Any) -> NamedMark:
    kind, name, style, note = (field(mark, each) for each in NamedMark._fields)
    require(
        kind in list(Kind) and isinstance(name, str), "a mark must have the kind and name of a definition"
    )
    require(style in list(MarkStyle), f"a mark's style must be one of {', '.join(MarkStyle)}")
    require(isinstance(note, str | None), "a mark's note must be a string")
    return NamedMark(Kind(kind), name, MarkStyle(style), note or "")


def diagram(drawing: Drawing, target: str, is_at_cursor: bool, highlight: list[str], sources: Json) -> Json:
    return {
        "svg": drawing.svg,
        "title": drawing.title,
        "target": target,
        "atCursor": is_at_cursor,
        "highlight": highlight,
        "sources": sources,
    }


def written_file(uri: str) -> Json:
    return {"uri": uri}


def closing(snippet: str, indent: str | None) -> Json:
    return {"snippet": snippet} if indent is None else {"snippet": snippet, "indent": indent}


def status(models: list[Model], errors: list[int], profile: str) -> Json:
    listed = [
        {"name": model.name, "files": len(model.documents), "errors": count}
        for model, count in zip(models, errors, strict=True)
    ]
    return {"isMef": bool(models), "profile": profile, "models": listed}
