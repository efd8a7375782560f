"""The requests about explanations, which docs/reference/protocol.md describes."""

from __future__ import annotations

import json
from typing import Any, NamedTuple
from urllib.parse import quote

from mef_lsp.analysis.explanation.explanation import CutSet, Explanation, Phrase, plain_text
from mef_lsp.analysis.explanation.failure import FailedTree, Failure
from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.base.steps import Steps
from mef_lsp.base.words import clipped, printable
from mef_lsp.diagram.marks import MarkStyle
from mef_lsp.diagram.subjects import Subject
from mef_lsp.features.explaining.results import KINDS, ResultName, name_of, title_of
from mef_lsp.features.explaining.tables import TableRow, Tables
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.server.lsp.convert import Converter, Json
from mef_lsp.server.lsp.custom import field, read_document, require
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.workspace.settings import Settings

RESULTS_AT = "mef/resultsAt"
EXPLANATION = "mef/explanation"
EXPLANATION_CSV = "mef/explanationCsv"
CUT_SET = "mef/cutSet"
LATE_EXPLANATION = "mef/lateExplanation"
SHOW_EXPLANATION = "mef.showExplanation"  # the server's command, which writes a page
OPEN_EXPLANATION = "mef.openExplanation"  # a client's, which opens a panel

CUT_SETS = 100
MOST_CUT_SETS = 10_000
_LONGEST_LABEL = 300
_RESULT_FIELDS = ("initiatingEvent", "eventTree", "path")


class ExplanationRequest(NamedTuple):
    uri: str
    model: str | None
    result: ResultName
    cut_sets: int = CUT_SETS
    version: int | None = None  # of the answer that the client has
    cut_set: str | None = None


def read_request(params: Any) -> ExplanationRequest:
    uri = read_document(params)
    result = field(params, "result")
    kind, name, *others = (field(result, each) for each in ("kind", "name", *_RESULT_FIELDS))
    require(
        kind in KINDS and isinstance(name, str), f"result must have a name and a kind: {', '.join(KINDS)}"
    )
    model, count, version, key = (field(params, each) for each in ("model", "cutSets", "version", "cutSet"))
    is_text = all(isinstance(each, str | None) for each in (*others, model, key))
    require(is_text, f"model, cutSet and a result's {', '.join(_RESULT_FIELDS)} must be strings")
    is_count = count is None or (type(count) is int and 1 <= count <= MOST_CUT_SETS)
    require(is_count, f"cutSets must be a whole number from 1 to {MOST_CUT_SETS:,}")
    sequences = field(result, "sequences") or []
    is_listed = isinstance(sequences, list) and all(isinstance(each, str) for each in sequences)
    require(is_listed, "a result's sequences must be a list of names")
    named = ResultName(Kind(kind), name, *others)._replace(sequences=tuple(sequences) or None)
    return ExplanationRequest(uri, model, named, count or CUT_SETS, version, key)


def result_name(target: Target) -> Json:
    fields = zip(("kind", "name", *_RESULT_FIELDS, "sequences"), name_of(target), strict=True)
    return {name: value for name, value in fields if value is not None}


def choice(model_key: str, model: Model, target: Target) -> Json:
    label = model.derived(Labels).of(target.initiating_event or target.subject)
    return {
        "model": model_key,
        "modelName": printable(model.name),
        "result": result_name(target),
        "title": printable(plain_text(title_of(target))),
        "label": _shown(label),
    }


def command_address(uri: str, model_key: str | None, target: Target) -> str:
    """For a link that runs the client's command."""
    subject = {"textDocument": {"uri": uri}, "model": model_key, "result": result_name(target)}
    return f"command:{OPEN_EXPLANATION}?{quote(json.dumps([subject]), safe='')}"


def heading(convert: Converter, model: Model, target: Target, result: Result | None) -> Json:
    fields: Json = {
        "kind": target.subject.kind.noun,
        "title": _words(convert, title_of(target)),
        "label": _shown(model.derived(Labels).of(target.subject)),
    }
    if result is None:
        return fields
    first, *remarks = map(printable, result.in_full())
    return fields | {"value": first, "remarks": remarks}


def work_left(pending: str | None, progress: tuple[int, int] | None) -> Json:
    return {"pending": pending, "progress": progress} if pending else {}


def csv(text: str) -> Json:
    return {"text": text}


def answer(fields: Json, version: int | None = None, content: str | None = None) -> RawJson:
    """`content` is JSON already."""
    fields = fields if version is None else fields | {"version": version}
    return RawJson([json.dumps(fields)[:-1], *([',"content":', content] if content else ()), "}"])


def content(convert: Converter, model: Model, settings: Settings, explanation: Explanation) -> Steps[str]:
    """As JSON, since a plant's has thousands of rows."""
    source, tables = Tables(model, settings, explanation), []
    for table in source:
        rows = []
        for row in table.rows:
            rows.append(json.dumps(_row(convert, row)))
            yield
        fields = {
            "key": table.key,
            "title": table.title,
            "nameTitle": table.name_title,
            "columns": [each._asdict() for each in table.columns],
            "notes": [*map(printable, table.notes)],
            "hasMore": table.key == "cutSets" and len(rows) < (explanation.cut_set_count or 0),
        }
        tables.append(f'{json.dumps(fields)[:-1]},"rows":[{",".join(rows)}]}}')
    why_zero = json.dumps(_words(convert, source.why_zero()))
    return f'{{"whyZero":{why_zero},"tables":[{",".join(tables)}]}}'


def failure(convert: Converter, model: Model, cut_set: CutSet, found: Failure) -> Json:
    path = found.path if found.path and found.path.subject.kind is Kind.SEQUENCE else None
    labels = model.derived(Labels)
    return {
        "sequence": _words(convert, title_of(path._replace(path=()))) if path else [],
        "isFound": found.path is not None,
        "trees": [
            {
                "name": printable(tree.top.public_name),
                "label": _shown(labels.of(tree.top)),
                "location": convert.location(tree.top.name_span),
                "target": Subject(tree.top).target,
                "marks": _marks(cut_set, tree),
            }
            for tree in found.trees
        ],
    }


def _marks(cut_set: CutSet, tree: FailedTree) -> list[Json]:
    def mark(definition: Definition, style: MarkStyle, note: str = "") -> Json:
        return {"kind": definition.kind.value, "name": definition.path, "style": style.value, "note": note}

    events = [
        mark(each, MarkStyle.FAILED, f"Common cause {event.name}" * (len(event.events) > 1))
        for event in cut_set.events
        for each in event.events
    ]
    flavours = [
        mark(each, MarkStyle.CHANGED, f"A flavour sets it on this path, where it is {str(truth).lower()}")
        for each, truth in tree.flavoured.items()
    ]
    return [*(mark(each, MarkStyle.FAILED) for each in tree.gates), *events, *flavours]


def _row(convert: Converter, row: TableRow) -> Json:
    fields = {
        "names": [{"words": _words(convert, words), "label": _shown(label)} for words, label in row.names],
        "figures": [each._asdict() for each in row.figures],
        "share": row.share,
        "result": row.target and result_name(row.target),
        "cutSet": row.cut_set,
    }
    return {name: value for name, value in fields.items() if value is not None}


def _words(convert: Converter, phrase: Phrase) -> list[Json]:
    return [
        {"text": printable(part)}
        if isinstance(part, str)
        else {"text": printable(part.text), "location": convert.location(part.definition.name_span)}
        for part in phrase
        if part
    ]


def _shown(label: str) -> str:
    return printable(clipped(label, _LONGEST_LABEL))
