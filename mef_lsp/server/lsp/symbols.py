"""Symbols and call hierarchy items, and how MEF's kinds map to LSP's, which were made for program code."""

from __future__ import annotations

import json
from collections.abc import Iterable

from lsprotocol.types import SymbolKind

from mef_lsp.features.outline import Heading
from mef_lsp.features.symbol_search import Match
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.server.lsp.convert import Converter, Json, Serialised, json_range, quoted
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

# Only the first 18 symbol kinds, which every client knows, and only standard token types, which themes colour.
_LOOKS: dict[Kind, tuple[SymbolKind, str]] = {
    Kind.GATE: (SymbolKind.Function, "function"),
    Kind.BASIC_EVENT: (SymbolKind.Variable, "variable"),
    Kind.HOUSE_EVENT: (SymbolKind.Boolean, "property"),
    Kind.PARAMETER: (SymbolKind.Constant, "parameter"),
    Kind.FAULT_TREE: (SymbolKind.Module, "namespace"),
    Kind.COMPONENT: (SymbolKind.Namespace, "namespace"),
    Kind.CCF_GROUP: (SymbolKind.Interface, "interface"),
    Kind.SUBSTITUTION: (SymbolKind.Constructor, "macro"),
    Kind.INITIATING_EVENT: (SymbolKind.Property, "event"),
    Kind.INITIATING_EVENT_GROUP: (SymbolKind.Array, "event"),
    Kind.EVENT_TREE: (SymbolKind.Class, "class"),
    Kind.FUNCTIONAL_EVENT: (SymbolKind.Method, "method"),
    Kind.BRANCH: (SymbolKind.Constructor, "macro"),
    Kind.SEQUENCE: (SymbolKind.Field, "struct"),
    Kind.RULE: (SymbolKind.Constructor, "macro"),
    Kind.CONSEQUENCE: (SymbolKind.Field, "type"),
    Kind.CONSEQUENCE_GROUP: (SymbolKind.Array, "type"),
    Kind.ALIGNMENT: (SymbolKind.Enum, "enum"),
    Kind.EXTERN_FUNCTION: (SymbolKind.Function, "function"),
    Kind.EXTERN_LIBRARY: (SymbolKind.File, "namespace"),
    Kind.UNKNOWN: (SymbolKind.Variable, "variable"),
}

_KINDS = {kind: symbol.value for kind, (symbol, _) in _LOOKS.items()}
_KINDS_BY_TAG = {
    **{f"define-{kind}": symbol for kind, symbol in _KINDS.items()},
    "basic-event": _KINDS[Kind.BASIC_EVENT],
    "define-phase": SymbolKind.Constant.value,
    "model-data": SymbolKind.Package.value,
    "initial-state": SymbolKind.Constructor.value,
    "path": SymbolKind.Enum.value,
}
TOKEN_TYPES = {kind: token for kind, (_, token) in _LOOKS.items()}
_SEPARATOR = " · "


def nested_symbols(convert: Converter, document: Document, entries: Iterable[Heading | None]) -> Serialised:
    """Each symbol is held back until the next shows whether it has children, and so whether to close it."""
    at, held, previous = convert.locator(document), "", 0
    for entry in entries:
        if entry is None:
            yield None
            continue
        depth, tag, name, detail, start, end, name_start, name_end = entry
        if held:
            yield held if depth > previous else held + "}" + "]}" * (previous - depth)
        opening = '"children":[' if depth > previous else ""
        first, selection = at(start), json_range(at(name_start), at(name_end))
        described = f'"detail":{quoted(detail)},' if detail else ""
        held = (
            f'{opening}{{"name":{quoted(name)},{described}"kind":{_KINDS_BY_TAG[tag]},'
            f'"range":{json_range(first, at(end))},"selectionRange":{selection}'
        )
        previous = depth
    yield held + "}" + "]}" * previous if held else None


def flat_symbols(convert: Converter, document: Document, entries: Iterable[Heading | None]) -> Serialised:
    at, uri = convert.locator(document), quoted(convert.uri(document))
    containers: list[str] = []
    for entry in entries:
        if entry is None:
            yield None
            continue
        containers[entry.depth :] = [entry.name]
        # A flat symbol has no field for a detail, and clients show this one beside the name.
        beside = _SEPARATOR.join(filter(None, [*containers[-2:-1], entry.detail]))
        container = f'"containerName":{quoted(beside)},' if beside else ""
        yield (
            f'{{"name":{quoted(entry.name)},"kind":{_KINDS_BY_TAG[entry.tag]},{container}'
            f'"location":{{"uri":{uri},"range":{json_range(at(entry.start), at(entry.end))}}}}}'
        )


def workspace_symbol(convert: Converter, match: Match) -> str:
    # Clients filter again, on the name alone. So it must hold whatever the query matched.
    name, beside = match.name, [match.container, match.label]
    if match.needs_path and match.container:
        name, beside[0] = f"{match.container}.{name}", ""
    if match.needs_label:
        name, beside[1] = f"{name} ({match.label})", ""
    container = _SEPARATOR.join(filter(None, beside))
    place = f'{{"uri":{quoted(convert.uris.uri(match.key))},"range":{json_range(match.place[:2], match.place[2:])}}}'
    return (
        f'{{"name":{quoted(name)},"kind":{_KINDS[match.kind]},'
        f'"containerName":{quoted(container)},"location":{place}}}'
    )


def hierarchy_item(convert: Converter, definition: Definition) -> Json:
    return {
        "name": definition.public_name.strip() or f"(unnamed {definition.kind.noun})",
        "kind": _KINDS[definition.kind],
        "detail": definition.label or definition.kind.noun,
        **convert.location(definition.node.span),
        "selectionRange": convert.range(definition.name_span),
        "data": [definition.kind.value, definition.name, definition.path],
    }


def hierarchy_call(convert: Converter, other: Definition, spans: Iterable[Span], *, is_incoming: bool) -> str:
    call = {
        "from" if is_incoming else "to": hierarchy_item(convert, other),
        "fromRanges": [*map(convert.range, spans)],
    }
    return json.dumps(call, separators=(",", ":"))
