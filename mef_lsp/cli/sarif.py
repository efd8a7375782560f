"""Findings as a SARIF 2.1.0 log, which code-scanning services read."""

from __future__ import annotations

import json
import os
import re
import sys
from pathlib import Path
from urllib.parse import quote

from mef_lsp import __version__
from mef_lsp.checks.engine.diagnostic import Rule
from mef_lsp.checks.engine.manual import documentation
from mef_lsp.checks.engine.registry import all_rules
from mef_lsp.cli.records import SEVERITIES, Location, Record, path_within, repository_root

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LEVELS = {"error": "error", "warning": "warning"}
_BASE = "%SRCROOT%"
_MOST_RESULTS = 25_000  # GitHub rejects a log with more

Json = dict[str, object]


def render(records: list[Record]) -> str:
    indexes = {code: index for index, code in enumerate(all_rules())}
    driver = {"name": "mef-lsp", "version": __version__, "rules": [*map(_rule, all_rules().values())]}
    root, kept = repository_root(), _gravest(records)
    run: Json = {
        "tool": {"driver": driver},
        "originalUriBaseIds": {_BASE: {"uri": Path(root).as_uri().removesuffix("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": [_result(record, indexes[record.code], root) for record in kept],
    }
    if len(kept) < len(records):
        note = f"GitHub takes only {len(kept):,} results, so the mildest {len(records) - len(kept):,} are left out"
        note += "; `--format json` lists them all"
        print(f"mef-lsp: {note}", file=sys.stderr)
        notification = {"level": "warning", "message": _message(note)}
        run["invocations"] = [{"executionSuccessful": True, "toolExecutionNotifications": [notification]}]
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1)


def _gravest(records: list[Record]) -> list[Record]:
    """As many as fit, in their own order."""
    ranked = sorted(range(len(records)), key=lambda index: SEVERITIES.index(records[index].severity))
    return [records[index] for index in sorted(ranked[:_MOST_RESULTS])]


def _rule(rule: Rule) -> Json:
    summary, explanation, _ = documentation(rule)
    return {
        "id": rule.code,
        "shortDescription": {"text": summary},
        "fullDescription": {"text": f"{summary} {explanation}"},
        "help": {"text": explanation, "markdown": explanation},
        "defaultConfiguration": {"level": _LEVELS.get(rule.severity or rule.scram_severity or "", "note")},
    }


def _result(record: Record, rule_index: int, root: str) -> Json:
    result: Json = {
        "ruleId": record.code,
        "ruleIndex": rule_index,
        "level": _LEVELS.get(record.severity, "note"),
        "message": _message(record.message),
        "locations": [_location(record.location, root)],
    }
    if record.related:
        result["relatedLocations"] = [
            {"id": index, **_location(location, root), "message": _message(message)}
            for index, (location, message) in enumerate(record.related)
        ]
    return result


def _message(text: str) -> Json:
    """Single braces would be read as a placeholder, and `[a](b)` as a link."""
    text = text.replace("{", "{{").replace("}", "}}")
    return {"text": re.sub(r"[][\\]", r"\\\g<0>", text) if "](" in text else text}


def _location(location: Location, root: str) -> Json:
    file, line, column, end_line, end_column = location
    if (path := path_within(root, file)) is None:
        artifact = {"uri": Path(os.path.abspath(file)).as_uri()}
    else:
        artifact = {"uri": quote(os.fsencode(path)), "uriBaseId": _BASE}
    region = {"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column}
    return {"physicalLocation": {"artifactLocation": artifact, "region": region}}
