"""Completion: what can be written at the cursor."""

from __future__ import annotations

from mef_lsp.features.completion.attributes import attribute_items, value_completion
from mef_lsp.features.completion.closing import begun_end_tag, end_tag_items
from mef_lsp.features.completion.elements import element_items, root_items
from mef_lsp.features.completion.files import entity_items, entity_path_field, path_completion
from mef_lsp.features.completion.items import Completion, CompletionRequest, FolderReader, Suggestion
from mef_lsp.model.model import Model
from mef_lsp.syntax.cursor import Cursor, Region, locate
from mef_lsp.syntax.document import Document

# Each character that opens the list by itself, and where it does. Elsewhere it is just text.
TRIGGERS = {
    "<": (Region.TAG_NAME,),
    " ": (Region.TAG_SPACE, Region.ATTRIBUTE_NAME, Region.ATTRIBUTE_VALUE),
    '"': (Region.ATTRIBUTE_VALUE,),
    "'": (Region.ATTRIBUTE_VALUE,),
    ".": (Region.ATTRIBUTE_VALUE,),
    "/": (Region.ATTRIBUTE_VALUE,),
    "&": (),
}


def complete(
    models: list[Model],
    document: Document,
    offset: int,
    profile: str,
    read_folder: FolderReader,
    trigger: str = "",
) -> Completion:
    """A file of several models is offered what any of them has."""
    if not models:
        return Completion(_skeletons(document, locate(document, offset), trigger))
    answers = []
    for model in models:
        seen = model.documents.get(document.key, document)
        answers.append(
            _in_model(CompletionRequest(model, seen, locate(seen, offset), profile, read_folder), trigger)
        )
    if len(answers) == 1:
        return answers[0]
    items: dict[tuple[str, str], Suggestion] = {}
    for answer in answers:
        for item in answer.items:
            items.setdefault((item.label, item.text), item)
    return Completion(list(items.values()), any(answer.is_incomplete for answer in answers))


def _skeletons(document: Document, cursor: Cursor, trigger: str) -> list[Suggestion]:
    """Other XML gets nothing, so the file must be empty but for the start of our root."""
    node = cursor.node
    if cursor.region is Region.TAG_NAME and trigger in ("", "<"):
        is_ours = "opsa-mef".startswith(node.tag) and node.parent is document.root and not node.tail
    else:
        is_ours = not trigger and cursor.region is Region.CONTENT and node.parent is None
    words = [span.text for span in document.text_spans(document.root)] if is_ours else []
    return (
        root_items(document, cursor)
        if is_ours and "opsa-mef".startswith("\n".join(words).rstrip(">"))
        else []
    )


def _in_model(request: CompletionRequest, trigger: str) -> Completion:
    cursor, document = request.cursor, request.document
    if cursor.region is Region.COMMENT:
        return Completion([])
    if cursor.node.parent is None and (field := entity_path_field(request)):
        return path_completion(request, field, is_uri=True)
    if cursor.region in (Region.CONTENT, Region.END_TAG, Region.ENTITY):
        if (start := begun_end_tag(document, cursor.offset)) is not None:
            return Completion(end_tag_items(document, cursor, start))
        if (entities := entity_items(request)) is not None:
            return Completion(entities)
    if trigger and cursor.region not in TRIGGERS.get(trigger, ()):
        return Completion([])
    if cursor.region is Region.ATTRIBUTE_VALUE and cursor.attribute is not None:
        return value_completion(request, cursor.attribute)
    if cursor.region in (Region.TAG_SPACE, Region.ATTRIBUTE_NAME):
        return Completion(attribute_items(request))
    return Completion(element_items(request) if cursor.region in (Region.TAG_NAME, Region.CONTENT) else [])
