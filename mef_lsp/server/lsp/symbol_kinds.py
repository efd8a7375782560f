"""How MEF's kinds appear in LSP's fixed vocabularies, which were made for programming languages."""

from __future__ import annotations

from lsprotocol.types import SymbolKind

from mef_lsp.model.kinds import Kind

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

SYMBOL_KINDS = {kind: symbol.value for kind, (symbol, _) in _LOOKS.items()}
SYMBOL_KINDS_BY_TAG = {
    **{f"define-{kind}": symbol for kind, symbol in SYMBOL_KINDS.items()},
    "basic-event": SYMBOL_KINDS[Kind.BASIC_EVENT],
    "define-phase": SymbolKind.Constant.value,
    "model-data": SymbolKind.Package.value,
    "initial-state": SymbolKind.Constructor.value,
    "path": SymbolKind.Enum.value,
}
TOKEN_TYPES = {kind: token for kind, (_, token) in _LOOKS.items()}
STATE_TOKEN_TYPE = "enumMember"
