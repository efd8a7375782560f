"""Files that list a model's files: mef.toml, and SCRAM's project files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from mef_lsp.grammar.datatypes import Datatype
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import Node, Span
from mef_lsp.workspace.settings import Choices, is_string_list, read_choices

_KEYS = ("profile", "mission-time", "exclude", "model", "severity")
# What SCRAM 0.16.2 accepts in each element of a project file. Only the root's children have a fixed order.
_SCRAM_CHILDREN = {
    "scram": "input-files output-path options",
    "input-files": "file",
    "options": "algorithm prime-implicants analysis approximation limits",
    "limits": "product-order mission-time time-step cut-off number-of-trials number-of-quantiles number-of-bins seed",
}


class Listed(NamedTuple):
    pattern: str  # relative to the project file
    span: Span


class Listing(NamedTuple):
    name: str
    files: list[Listed]


class ProjectFault(NamedTuple):
    span: Span
    message: str


class Project(NamedTuple):
    document: Document
    choices: Choices
    listings: list[Listing]
    faults: list[ProjectFault]
    scram_faults: Sequence[ProjectFault] = ()  # what only SCRAM 0.16.2 refuses


def read_scram_project(document: Document) -> Project:
    root = next(iter(document.root.children), document.root)
    groups = [group for group in root.children if group.tag in ("input-files", "model")]
    files = [Listed(node.text.strip(), _text_span(node)) for node in _below(groups, "file")]
    name = os.path.splitext(os.path.basename(document.key))[0]
    choices, faults = Choices(), []
    times = _below(_below(_below([root], "options"), "limits"), "mission-time")
    for node in times:
        written = node.text.strip()
        hours = float(written) if Datatype("double", {}).accepts(written) else written
        choices, bad = read_choices({"mission-time": hours}, "mission-time")
        faults += [ProjectFault(_text_span(node), message) for _, message in bad]
    scram_faults = []
    if not document.faults():
        faults += _lost(root, groups, times)
        reported = [each.span for each in faults]
        scram_faults = [each for each in _refused_by_scram(root) if each.span not in reported]
    return Project(document, choices, [Listing(name, files)] if files else [], faults, scram_faults)


def _lost(root: Node, groups: list[Node], times: list[Node]) -> Iterator[ProjectFault]:
    """A file or a mission time that is misspelt or misplaced, and so would change numbers by going unread."""
    for node in root.walk():
        tag = excerpt(node.tag)
        if node.tag.lower().startswith("mis") and node not in times:
            yield ProjectFault(
                node.tag_span, f"<{tag}> is not read; write <mission-time> in <options><limits>"
            )
        elif not node.children and (node.tag == "file") != (node.parent in groups):
            yield ProjectFault(node.tag_span, f"<{tag}> is not read; write <file> in <input-files>")


def _below(nodes: list[Node], tag: str) -> list[Node]:
    return [child for node in nodes for child in node.children if child.tag == tag]


def _text_span(node: Node) -> Span:
    return next(iter(node.document.text_spans(node)), node.tag_span)


def _refused_by_scram(node: Node) -> Iterator[ProjectFault]:
    known = _SCRAM_CHILDREN.get(node.tag, "").split()
    seen: list[str] = []
    for child in node.children:
        if (node.tag, child.tag) == ("scram", "model"):
            yield ProjectFault(child.tag_span, "SCRAM 0.16.2 refuses <model>; write <input-files>")
        elif child.tag not in known:
            advice = f"it takes {', '.join(known)}" if known else "remove it"
            yield ProjectFault(
                child.tag_span, f"SCRAM 0.16.2 refuses <{excerpt(child.tag)}> in <{node.tag}>; {advice}"
            )
        elif child.tag in seen and child.tag != "file":
            yield ProjectFault(child.tag_span, f"SCRAM refuses a second <{child.tag}>; remove one")
        elif node.tag != "limits" and seen and known.index(child.tag) < known.index(seen[-1]):
            yield ProjectFault(child.tag_span, f"SCRAM needs <{child.tag}> before <{seen[-1]}>")
        else:
            seen.append(child.tag)
            yield from _refused_by_scram(child)
    if node.tag in ("scram", "input-files") and not (node.child(known[0]) or node.child("model")):
        yield ProjectFault(node.tag_span, f"SCRAM needs <{known[0]}> in <{node.tag}>")


def read_mef_toml(document: Document) -> Project:
    import tomllib

    if fault := document.refusal or document.encoding_fault:
        message = fault.message if document.refusal else "mef.toml must be saved as UTF-8"
        return Project(
            document, Choices(), [], [ProjectFault(Span(document, fault.start, fault.end), message)]
        )
    try:
        values = tomllib.loads(document.text.removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        return Project(document, Choices(), [], [_syntax_fault(document, str(error))])
    choices, bad = read_choices(values, "mission-time")
    faults = [ProjectFault(key_span(document, keys[-1]), message) for keys, message in bad]
    faults += _unknown_keys(document, values, _KEYS, 0)
    models = values.get("model", [])
    if not isinstance(models, list) or not all(isinstance(each, dict) for each in models):
        faults.append(
            ProjectFault(key_span(document, "model"), "write each model under [[model]], with two brackets")
        )
        models = []
    headers = [found.start() for found in re.finditer(r"(?m)^[ \t]*\[\[[ \t]*model[ \t]*\]\]", document.text)]
    listings: list[Listing] = []
    for index, table in enumerate(models):
        listing = _listing(document, table, index, headers[index] if index < len(headers) else 0, faults)
        if listing and any(each.name == listing.name for each in listings):
            span = key_span(document, "name", headers[index] if index < len(headers) else 0)
            faults.append(ProjectFault(span, f"two models are named '{excerpt(listing.name)}'; rename one"))
            listing = listing._replace(name=f"{listing.name} ({index + 1})")
        listings += filter(None, [listing])
    return Project(document, choices, listings, faults)


def _listing(
    document: Document, table: dict[str, Any], index: int, start: int, faults: list[ProjectFault]
) -> Listing | None:
    faults += _unknown_keys(document, table, ("name", "files"), start)
    name = table.get("name", f"model {index + 1}")
    if not isinstance(name, str):
        faults.append(ProjectFault(key_span(document, "name", start), "name must be text in quotes"))
    if not is_string_list(table.get("files")):
        span = key_span(document, "files" if "files" in table else "model", start)
        faults.append(
            ProjectFault(span, 'a model needs its list of files, such as files = ["a.xml", "data/*.xml"]')
        )
        return None
    files_span = key_span(document, "files", start)
    files = []
    for pattern in table["files"]:
        found = re.compile(f"[\"']({re.escape(pattern)})[\"']").search(document.text, files_span.start)
        files.append(Listed(pattern, Span(document, *found.span(1)) if found else files_span))
    return Listing(str(name), files)


def _unknown_keys(
    document: Document, table: dict[str, Any], known: tuple[str, ...], start: int
) -> list[ProjectFault]:
    return [
        ProjectFault(
            key_span(document, key, start), f"'{excerpt(key)}' is not a setting here; use {', '.join(known)}"
        )
        for key in table
        if key not in known
    ]


def key_span(document: Document, key: str, start: int = 0) -> Span:
    """Where a key is written. tomllib keeps no positions, so this searches the text outside comments."""
    pattern = rf"""(?m)^[^#\n]*?(?<![\w-])({re.escape(key)})["']?[ \t]*[=\].]"""
    found = re.compile(pattern).search(document.text, start)
    return Span(document, *found.span(1)) if found else Span(document, start, start)


def _syntax_fault(document: Document, message: str) -> ProjectFault:
    found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", message)
    lines = document.lines
    line = int(found[1]) - 1 if found and found[1] else lines.line_of(len(document.text.rstrip()))
    span = Span(document, lines.line_start(line), lines.line_end(line))
    reason = message[: found.start()] if found else message
    return ProjectFault(span, f"mef.toml is not valid TOML: {reason}")
