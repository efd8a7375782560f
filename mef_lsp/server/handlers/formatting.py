"""Formatting of a document or a range."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from lsprotocol import types

from mef_lsp.features.formatting import Formatter, Replacement, apply, obstacle
from mef_lsp.server.background import bulk
from mef_lsp.server.rpc.protocol import RawJson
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


def register(server: MefServer) -> None:
    def edits(
        view: View, options: types.FormattingOptions, place: types.Range | None
    ) -> Iterator[str | None]:
        document = view.document
        if fault := obstacle(document, is_fragment=view.models[0].is_fragment(document)):
            line = document.lines.line_of(fault.start) + 1
            message = f"{os.path.basename(document.key)} is not formatted. Line {line}: {fault.message}."
            server.window_show_message(types.ShowMessageParams(types.MessageType.Warning, message))
            return
        indent = " " * min(options.tab_size, _WIDEST_INDENT) if options.insert_spaces else "\t"
        formatter = Formatter(document, indent, final_newline=options.insert_final_newline is not False)
        stretch = server.convert.span(document, place)[1:] if place else ()
        at = bulk.positions(server, document).at
        for each in _joined(document.text, formatter.replacements(*stretch)):
            if each is None:
                yield None
            else:
                yield f'{{"range":{bulk.json_range(at(each.start), at(each.end))},"newText":{bulk.quoted(each.text)}}}'

    @server.feature(types.TEXT_DOCUMENT_FORMATTING)
    async def formatting(params: types.DocumentFormattingParams) -> RawJson | None:
        return await bulk.answer(
            server, params.text_document.uri, lambda view: edits(view, params.options, None)
        )

    @server.feature(types.TEXT_DOCUMENT_RANGE_FORMATTING)
    async def range_formatting(params: types.DocumentRangeFormattingParams) -> RawJson | None:
        return await bulk.answer(
            server, params.text_document.uri, lambda view: edits(view, params.options, params.range)
        )
