"""What the handlers offer, for `initialize` to announce before they are imported. A test holds the two together."""

from __future__ import annotations

from lsprotocol import types

_ACTION_KINDS = ["quickfix", "refactor.extract", "source.diagram", "source.dependents", "source.explanation"]
_TOKEN_TYPES = (
    "function variable property parameter namespace interface macro event class method struct type enum"
)
_LEGEND = types.SemanticTokensLegend(
    [*_TOKEN_TYPES.split(), "enumMember"], ["declaration", "modification", "private"]
)
INDENTING_KEYS = types.DocumentOnTypeFormattingOptions("\n", [">"])
ANY_PATH = types.FileOperationRegistrationOptions(
    [types.FileOperationFilter(types.FileOperationPattern("**"), "file")]
)

# The standard requests, each with its options. Those of our own, `mef/…`, need no announcement.
REQUESTS: dict[str, object] = {
    types.CALL_HIERARCHY_INCOMING_CALLS: None,
    types.CALL_HIERARCHY_OUTGOING_CALLS: None,
    types.CODE_ACTION_RESOLVE: None,
    types.CODE_LENS_RESOLVE: None,
    types.TEXT_DOCUMENT_CODE_ACTION: types.CodeActionOptions(_ACTION_KINDS, resolve_provider=True),
    types.TEXT_DOCUMENT_CODE_LENS: None,
    types.TEXT_DOCUMENT_COMPLETION: types.CompletionOptions(trigger_characters=list("< \"'./&")),
    types.TEXT_DOCUMENT_DEFINITION: None,
    types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT: None,
    types.TEXT_DOCUMENT_DOCUMENT_LINK: None,
    types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: None,
    types.TEXT_DOCUMENT_FOLDING_RANGE: None,
    types.TEXT_DOCUMENT_FORMATTING: None,
    types.TEXT_DOCUMENT_HOVER: None,
    types.TEXT_DOCUMENT_INLAY_HINT: None,
    types.TEXT_DOCUMENT_LINKED_EDITING_RANGE: None,
    types.TEXT_DOCUMENT_ON_TYPE_FORMATTING: INDENTING_KEYS,
    types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY: None,
    types.TEXT_DOCUMENT_PREPARE_RENAME: None,
    types.TEXT_DOCUMENT_RANGE_FORMATTING: None,
    types.TEXT_DOCUMENT_REFERENCES: None,
    types.TEXT_DOCUMENT_RENAME: None,
    types.TEXT_DOCUMENT_SELECTION_RANGE: None,
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL: _LEGEND,
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL_DELTA: _LEGEND,
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE: _LEGEND,
    types.TEXT_DOCUMENT_SIGNATURE_HELP: types.SignatureHelpOptions(["<"], [">"]),
    types.WORKSPACE_SYMBOL: None,
    types.WORKSPACE_WILL_RENAME_FILES: ANY_PATH,
}
COMMANDS = (
    "mef.applyAction",
    "mef.setBaseline",
    "mef.showDiagram",
    "mef.showExplanation",
    "mef.showDependents",
)
