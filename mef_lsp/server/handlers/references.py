"""References and highlights."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lsprotocol import types

from mef_lsp.features.occurrences import Occurrence, occurrences
from mef_lsp.features.selection import tag_names
from mef_lsp.server.background import bulk
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer, View

_KINDS = types.DocumentHighlightKind


def register(server: MefServer) -> None:
    @server.feature(types.TEXT_DOCUMENT_REFERENCES)
    async def references(params: types.ReferenceParams) -> RawJson | None:
        def work(view: View) -> Iterator[str | None]:
            offset = server.convert.offset(view.document, params.position)
            found = occurrences(view.models, view.document, offset, server.index.models_of)
            wanted = params.context.include_declaration
            yield from bulk.json_locations(
                server, (each.span if each and (wanted or not each.is_definition) else None for each in found)
            )

        return await bulk.answer(server, params.text_document.uri, work)

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
    async def highlights(params: types.DocumentHighlightParams) -> RawJson | None:
        def work(view: View) -> Iterator[str | None]:
            document = view.document
            offset = server.convert.offset(document, params.position)
            marks = [(span.start, span.end, _KINDS.Text.value) for span in tag_names(document, offset)]
            found: Iterable[Occurrence | None] = () if marks else occurrences(view.models, document, offset)
            for each in found:
                yield None
                if each and each.span.document.key == document.key:
                    kind = _KINDS.Write if each.is_definition or each.is_assignment else _KINDS.Read
                    marks.append((each.span.start, each.span.end, kind.value))
            at = bulk.positions(server, document).at
            for start, end, number in sorted(marks):
                yield f'{{"range":{bulk.json_range(at(start), at(end))},"kind":{number}}}'

        return await bulk.answer(server, params.text_document.uri, work)
