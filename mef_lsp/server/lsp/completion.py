"""Completion lists and signature help."""

from __future__ import annotations

import re
from typing import Any

from lsprotocol import types

from mef_lsp.features.completion import TRIGGERS
from mef_lsp.features.completion.items import Category, Completion, Suggestion
from mef_lsp.features.completion.snippets import Style
from mef_lsp.features.signature import OperatorCall, argument_name, written
from mef_lsp.model.kinds import Kind
from mef_lsp.server.lsp.convert import Converter, Json
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

OPTIONS = types.CompletionOptions(trigger_characters=list(TRIGGERS))
SIGNATURE_OPTIONS = types.SignatureHelpOptions(["<"], [">"])

_Icon = types.CompletionItemKind
_ICONS: dict[Category | Kind, _Icon] = {
    Category.ELEMENT: _Icon.Keyword,
    Category.ATTRIBUTE: _Icon.Property,
    Category.VALUE: _Icon.Value,
    Category.STATE: _Icon.EnumMember,
    Category.TEMPLATE: _Icon.Snippet,
    Category.FILE: _Icon.File,
    Category.FOLDER: _Icon.Folder,
    Kind.GATE: _Icon.Function,
    Kind.BASIC_EVENT: _Icon.Event,
    Kind.HOUSE_EVENT: _Icon.Constant,
    Kind.PARAMETER: _Icon.Variable,
    Kind.FAULT_TREE: _Icon.Module,
    Kind.COMPONENT: _Icon.Module,
    Kind.FUNCTIONAL_EVENT: _Icon.Enum,
}
_FIRST_ICONS = range(_Icon.Text, _Icon.Reference + 1)
SUGGEST_AGAIN = "editor.action.triggerSuggest"


class CompletionWriter:
    """Puts items in the form that the client has said it can take."""

    def __init__(self, convert: Converter, document: Document, style: Style, can_suggest_again: bool) -> None:
        def supports(capability: str, default: Any = False) -> Any:
            return convert.supports(f"text_document.completion.{capability}", default)

        self._convert = convert
        self._document = document
        self._style = style
        self._ranges: dict[tuple[int, int], Json] = {}
        self._has_snippets = supports("completion_item.snippet_support")
        self._has_notes = supports("completion_item.label_details_support")
        self._has_markdown = types.MarkupKind.Markdown in supports("completion_item.documentation_format", ())
        self._text_modes = supports("completion_item.insert_text_mode_support.value_set", ())
        self._icons = supports("completion_item_kind.value_set", _FIRST_ICONS)
        self._can_suggest_again = can_suggest_again
        # Neovim 0.11 filters only the items that have a `filterText`, and 0.7 ignores the range of those.
        self._takes_filter_text = not re.match(r"Neovim 0\.\d\.", convert.client_name)

    def write(self, found: Completion) -> Json:
        items = [self._item(*each) for each in enumerate(found.items)]
        return {"isIncomplete": found.is_incomplete, "items": items}

    def _item(self, rank: int, item: Suggestion) -> Json:
        icon = _ICONS.get(item.category, _Icon.Reference)
        found: Json = {
            "label": item.label,
            "kind": int(icon if icon in self._icons else _Icon.Value),
            "sortText": f"{rank:04}",
        }
        self._describe(item, found)
        self._insert(item, found)
        if self._takes_filter_text:
            found["filterText"] = item.filter_text or item.label
        if item.end_tag:
            found["additionalTextEdits"] = [
                {"range": self._convert.range(item.end_tag), "newText": item.text}
            ]
        if item.continues and self._can_suggest_again and (self._has_snippets or not item.is_snippet):
            found["command"] = {"title": "Suggest", "command": SUGGEST_AGAIN}
        return found

    def _describe(self, item: Suggestion, found: Json) -> None:
        if item.note and self._has_notes:
            found["labelDetails"] = {"description": item.note}
        if detail := (item.detail or item.note) if self._has_notes else (item.note or item.detail):
            found["detail"] = detail
        if item.category is Category.TEMPLATE and self._has_markdown:
            fence = "```" + max(re.findall("`+", item.documentation), key=len, default="")
            found["documentation"] = {
                "kind": "markdown",
                "value": f"{fence}xml\n{item.documentation}\n{fence}",
            }
        elif item.documentation:
            found["documentation"] = item.documentation

    def _insert(self, item: Suggestion, found: Json) -> None:
        text, mode = item.text, types.InsertTextMode.AsIs
        if item.is_snippet and self._has_snippets:
            text, mode = self._style.snippet(text), types.InsertTextMode.AdjustIndentation
            found["insertTextFormat"] = int(types.InsertTextFormat.Snippet)
        elif item.is_snippet:
            text = self._style.plain(text)
        if item.is_snippet and mode in self._text_modes:
            found["insertTextMode"] = int(mode)
        place = item.start, item.end
        if place not in self._ranges:
            self._ranges[place] = self._convert.range(Span(self._document, *place))
        found["textEdit"] = {"range": self._ranges[place], "newText": text}


def signature_help(convert: Converter, call: OperatorCall) -> Json:
    has_offsets = convert.supports(
        "text_document.signature_help.signature_information.parameter_information.label_offset_support"
    )
    tag, documentation, signatures = call.element.tag, call.element.documentation, []
    for signature in call.element.signatures:
        parameters, start = [], len(tag) + 1
        for argument in signature:
            name = argument_name(argument)
            label = [start, start + len(name)] if has_offsets else name
            parameters.append({"label": label, "documentation": argument.documentation})
            start += len(name) + 2
        signatures.append(
            {"label": written(tag, signature), "documentation": documentation, "parameters": parameters}
        )
    return {"signatures": signatures, "activeSignature": call.form, "activeParameter": call.position}
