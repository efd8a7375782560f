"""Findings as a SARIF 2.1.0 log, which code-scanning services read."""

from __future__ import annotations

import json
import os
from pathlib import Path
from urllib.parse import quote

from mef_lsp import __version__
from mef_lsp.checks.engine.diagnostic import Rule
from mef_lsp.checks.engine.manual import documentation
from mef_lsp.checks.engine.registry import all_rules
from mef_lsp.cli.records import Location, Record

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LEVELS = {"error": "error", "warning": "warning"}
_BASE = "%SRCROOT%"
# Square brackets would be read as a link.
_PLAIN_TEXT = str.maketrans({"[": "\\[", "]": "\\]"})

Json = dict[str, object]


def render(records: list[Record]) -> str:
    indexes = {code: index for index, code in enumerate(all_rules())}
    driver = {"name": "mef-lsp", "version": __version__, "rules": [*map(_rule, all_rules().values())]}
    run = {
        "tool": {"driver": driver},
        "originalUriBaseIds": {_BASE: {"uri": Path.cwd().as_uri().removesuffix("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": [_result(record, indexes[record.code]) for record in records],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1)


def _rule(rule: Rule) -> Json:
    summary, explanation, _ = documentation(rule)
    return {
        "id": rule.code,
        "shortDescription": {"text": summary},
        "fullDescription": {"text": f"{summary} {explanation}"},
        "help": {"text": explanation, "markdown": explanation},
        "defaultConfiguration": {"level": _LEVELS.get(rule.severity or rule.scram_severity or "", "note")},
    }


def _result(record: Record, rule_index: int) -> Json:
    result: Json = {
        "ruleId": record.code,
        "ruleIndex": rule_index,
        "level": _LEVELS.get(record.severity, "note"),
        "message": _message(record.message),
        "locations": [_location(record.location)],
    }
    if record.related:
        result["relatedLocations"] = [
            {"id": index, **_location(location), "message": _message(message)}
            for index, (location, message) in enumerate(record.related)
        ]
    return result


def _message(text: str) -> Json:
    return {"text": text.translate(_PLAIN_TEXT) if "](" in text else text}


def _location(location: Location) -> Json:
    file, line, column, end_line, end_column = location
    if os.path.isabs(file):
        artifact = {"uri": Path(file).as_uri()}
    else:
        artifact = {"uri": quote(os.fsencode(file.replace(os.sep, "/"))), "uriBaseId": _BASE}
    region = {"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column}
    return {"physicalLocation": {"artifactLocation": artifact, "region": region}}
