"""The answers that help to read a file: hovers, jumps, highlights, hints, folds, links and lenses."""

from __future__ import annotations

from collections.abc import Iterable

from lsprotocol import types

from mef_lsp.features.definition import Destination
from mef_lsp.features.folding import Fold
from mef_lsp.features.inlay_hints import Hint
from mef_lsp.server.lsp.convert import Converter, Json, Serialised, json_range, quoted
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

# Editors end a linked edit when the text stops being a word, and their words have no hyphens.
_TAG_NAME = r"""[^\s<>/="'&]+"""


def hovers_take_markdown(convert: Converter) -> bool:
    formats = convert.supports("text_document.hover.content_format", ())
    return next((each for each in formats if each in ("markdown", "plaintext")), None) == "markdown"


def hover(convert: Converter, text: str, span: Span) -> Json:
    kind = "markdown" if hovers_take_markdown(convert) else "plaintext"
    return {"contents": {"kind": kind, "value": text}, "range": convert.range(span)}


def definition(convert: Converter, jump: Destination) -> Json:
    if not convert.supports("text_document.definition.link_support"):
        return convert.location(jump.name)
    return {
        "originSelectionRange": convert.range(jump.origin),
        "targetUri": convert.uri(jump.name.document),
        "targetRange": convert.range(jump.element),
        "targetSelectionRange": convert.range(jump.name),
    }


def highlights(convert: Converter, document: Document, marks: list[tuple[int, int, int]]) -> Serialised:
    """Each mark is a start, an end and a DocumentHighlightKind."""
    at = convert.locator(document)
    for start, end, kind in sorted(marks):
        yield f'{{"range":{json_range(at(start), at(end))},"kind":{kind}}}'


def inlay_hints(convert: Converter, document: Document, hints: Iterable[Hint | None]) -> Serialised:
    at = convert.locator(document)
    for hint in hints:
        if hint is None:
            yield None
            continue
        line, column = at(hint.offset)
        # A tooltip given as a string is plain text.
        tooltip = f',"tooltip":{quoted(hint.tooltip)}' if hint.tooltip else ""
        yield (
            f'{{"position":{{"line":{line},"character":{column}}},'
            f'"label":{quoted(hint.text)},"paddingLeft":true{tooltip}}}'
        )


def folding_ranges(convert: Converter, document: Document, folds: Iterable[Fold | None]) -> Serialised:
    lines_only = convert.supports("text_document.folding_range.line_folding_only")
    limit = convert.supports("text_document.folding_range.range_limit", None)
    known = convert.supports("text_document.folding_range.folding_range_kind.value_set", None)
    at = convert.locator(document)
    taken = bytearray(document.lines.line_count)  # an editor has one marker for a line
    count = 0
    for fold in folds:
        if count == limit:
            return
        if fold is None:
            yield None
            continue
        (line, column), (last_line, last_column) = at(fold.start), at(fold.end)
        # The end tag's line stays visible.
        last_line -= lines_only and fold.is_closed
        if last_line <= line or taken[line]:
            yield None
            continue
        taken[line], count = True, count + 1
        columns = "" if lines_only else f',"startCharacter":{column},"endCharacter":{last_column}'
        kind = f',"kind":"{fold.kind}"' if fold.kind and (known is None or fold.kind in known) else ""
        yield f'{{"startLine":{line},"endLine":{last_line}{columns}{kind}}}'


def selection_range(convert: Converter, innermost_first: list[Span]) -> Json:
    selection: Json = {}
    for span in reversed(innermost_first):
        selection = {"range": convert.range(span), **({"parent": selection} if selection else {})}
    return selection


def linked_editing_ranges(convert: Converter, tag_names: list[Span]) -> Json | None:
    return {"ranges": [*map(convert.range, tag_names)], "wordPattern": _TAG_NAME} if tag_names else None


def document_links(convert: Converter, targets: dict[Span, str]) -> list[Json]:
    ordered = sorted(targets, key=lambda span: span.start)
    return [{"range": convert.range(span), "target": convert.uris.uri(targets[span])} for span in ordered]


def lens_caption(title: str, tooltip: str = "") -> str:
    return _lens_command(title, "", [], tooltip)


def lens_command(
    title: str,
    name: str,
    uri: str,
    position: tuple[int, int],
    locations: list[str] | None = None,
    tooltip: str = "",
) -> str:
    arguments = [quoted(uri), f'{{"line":{position[0]},"character":{position[1]}}}']
    return _lens_command(
        title, name, [*arguments, f"[{','.join(locations)}]"] if locations else arguments, tooltip
    )


def _lens_command(title: str, name: str, arguments: list[str], tooltip: str) -> str:
    fields = [f'"title":{quoted(title)},"command":"{name}"']
    if tooltip:
        fields.append(f'"tooltip":{quoted(tooltip)}')
        # It is the last argument too, since some client libraries drop the field.
        arguments = [*arguments, f"{{{fields[-1]}}}"]
    if arguments:
        fields.append(f'"arguments":[{",".join(arguments)}]')
    return f"{{{','.join(fields)}}}"


def lens(place: str, command: str) -> str:
    return f'{{"range":{place},"command":{command}}}'


def unresolved_lens(place: str, file_number: int, topic: int) -> str:
    return f'{{"range":{place},"data":[{file_number},{topic:d}]}}'


def resolved_lens(asked: types.CodeLens, command: str) -> RawJson:
    start, end = ((each.line, each.character) for each in (asked.range.start, asked.range.end))
    return RawJson([lens(json_range(start, end), command)])
