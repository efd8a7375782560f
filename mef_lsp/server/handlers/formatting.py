"""Formatting of a document, a range, or the line that is being typed."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from lsprotocol import types

from mef_lsp.features.formatting import Formatter, Replacement, apply, obstacle
from mef_lsp.features.indenting import indent_line
from mef_lsp.server.background import bulk
from mef_lsp.server.lsp.capabilities import INDENTING_KEYS
from mef_lsp.server.lsp.convert import Json, Serialised
from mef_lsp.server.lsp.edits import line_edits, text_edits
from mef_lsp.server.server import MefServer, View

# Editors are slow to apply many edits, so beyond this many, neighbours are joined.
_MOST_SINGLE_EDITS = 2000
_JOINED_EDITS = 200
_WIDEST_INDENT = 16


def _joined(text: str, replacements: Iterable[Replacement | None]) -> Iterator[Replacement | None]:
    count = 0
    run: list[Replacement] = []

    def flush() -> Replacement:
        start, end = run[0].start, run[-1].end
        whole = Replacement(start, end, apply(text, run, start, end))
        run.clear()
        return whole

    for each in replacements:
        if each is not None:
            run.append(each)
            count += 1
        yield flush() if run and (count <= _MOST_SINGLE_EDITS or len(run) == _JOINED_EDITS) else None
    if run:
        yield flush()


def _step(options: types.FormattingOptions) -> str:
    return " " * min(options.tab_size, _WIDEST_INDENT) if options.insert_spaces else "\t"


def register(server: MefServer) -> None:
    @bulk.feature(server, types.TEXT_DOCUMENT_FORMATTING)
    @bulk.feature(server, types.TEXT_DOCUMENT_RANGE_FORMATTING)
    def edits(view: View, params: types.DocumentFormattingParams) -> Serialised:
        document, options, place = view.document, params.options, getattr(params, "range", None)
        if fault := obstacle(document, is_fragment=view.models[0].is_fragment(document)):
            line = document.lines.line_of(fault.start) + 1
            message = f"{os.path.basename(document.key)} is not formatted. Line {line}: {fault.message}."
            server.client.show_message(message)
            return
        formatter = Formatter(
            document, _step(options), final_newline=options.insert_final_newline is not False
        )
        stretch = server.convert.span(document, place)[1:] if place else ()
        yield from text_edits(
            server.convert, document, _joined(document.text, formatter.replacements(*stretch))
        )

    @server.at_cursor(types.TEXT_DOCUMENT_ON_TYPE_FORMATTING, INDENTING_KEYS)
    def on_type(view: View, offset: int, params: types.DocumentOnTypeFormattingParams) -> list[Json] | None:
        if not view.models:
            return None
        replacements = indent_line(view.document, offset, params.ch, _step(params.options))
        return line_edits(server.convert, view.document, replacements)
