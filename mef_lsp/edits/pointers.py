"""An XPointer picks elements by name or position, so an edit to the file that it points into can mislead it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from mef_lsp.edits.change import Edit, RefusalError, applied, by_file, where
from mef_lsp.edits.sharing import Sharing, picks_a_part
from mef_lsp.edits.values import escaped, part_of_value
from mef_lsp.model import xpointer
from mef_lsp.model.links import Link
from mef_lsp.syntax.document import Document


def _pointers_into(sharing: Sharing, key: str) -> Iterator[Link]:
    for model in sharing.models(key):
        for link in filter(picks_a_part, sharing.links_to(model, key)):
            if any(node.document.key == key for node in link.nodes):
                yield link


def keep_pointers(
    sharing: Sharing, edits: Sequence[Edit], renamed: tuple[str, str] | None = None
) -> list[Edit]:
    """The edits, with those that keep each pointer on its elements after a name has changed. Else refuses."""
    found = list(edits)
    for key, own in by_file(edits).items():
        links = [link for link in _pointers_into(sharing, key) if not is_by_tags(link)]
        if links:
            before = own[0].span.document
            after = Document(key, applied(before.text, own), before.dialect, before.inherited)
            found += [edit for link in links for edit in _mended(link, after, own, renamed)]
    return found


def is_by_tags(link: Link) -> bool:
    """Whether its pointer asks for nothing but tags: no name, ID or position."""
    return not re.search(r"\[|(element|id)\(|^[^(]*$", _pointer(link))


def _pointer(link: Link) -> str:
    return link.node.get("xpointer") or ""


def _mended(link: Link, after: Document, edits: list[Edit], renamed: tuple[str, str] | None) -> list[Edit]:
    pointer = _pointer(link)
    wanted = [_moved(node.start, edits) for node in link.nodes]
    if _picked(after, pointer) == wanted:
        return []
    if renamed:
        old, new = renamed
        mentions = [found.span() for found in re.finditer(f"(?<=['\"]){re.escape(old)}(?=['\"])", pointer)]
        for chosen in [mentions, *([each] for each in mentions)]:
            trial = pointer
            for start, end in reversed(chosen):
                trial = trial[:start] + new + trial[end:]
            if _picked(after, trial) == wanted:
                text = escaped(link.node.document, new)
                return [Edit(part_of_value(link.node, "xpointer", *each), text) for each in chosen]
    raise RefusalError(f"the XPointer at {where(link.node.span)} would pick other elements; change it first")


def _moved(offset: int, edits: list[Edit]) -> int:
    return offset + sum(len(text) - (span.end - span.start) for span, text in edits if span.end <= offset)


def _picked(document: Document, pointer: str) -> list[int] | None:
    try:
        return [node.start for node in xpointer.select(document, pointer) or ()]
    except xpointer.PointerError:
        return None
