"""What the cursor asks to rename."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from mef_lsp.edits.change import Change, Edit, RefusalError, where
from mef_lsp.edits.pointers import keep_pointers
from mef_lsp.edits.sharing import Sharing, WideSharing
from mef_lsp.edits.values import part_of_value, set_value
from mef_lsp.features.rename.elements import NamePart, rename_element
from mef_lsp.features.rename.states import rename_state
from mef_lsp.model.kinds import MODEL_TAGS
from mef_lsp.model.model import Model
from mef_lsp.model.names import identifier_fault
from mef_lsp.model.paths import segments
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.sites import DefinitionSite, LinkSite, ReferenceSite, Site, StateSite, sites_at
from mef_lsp.syntax.cursor import Region, locate
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import Node, Span
from mef_lsp.workspace.workspace import Workspace


class Renamable(NamedTuple):
    span: Span
    name: str
    change: Callable[[Sharing, str], Change]


def subject_at(workspace: Workspace, document: Document, offset: int) -> Renamable | None:
    """None where there is no name. Refuses a name that cannot be renamed, whatever the new one."""
    models = workspace.models_of(document.key)
    refusals = []
    for model in models:
        for site in sites_at(model, document, offset):
            try:
                return _subject(model, site, offset)
            except RefusalError as refusal:
                refusals.append(refusal)
    if refusals:
        raise refusals[0]
    return _unreferenced(document, offset) if models else None


def rename(workspace: Workspace, document: Document, offset: int, new: str) -> Change:
    subject = subject_at(workspace, document, offset)
    if subject is None:
        raise RefusalError("there is nothing to rename here; put the cursor on a name or a state")
    new = new.strip()
    if new == subject.name:
        return Change([])
    if fault := identifier_fault(new):
        raise RefusalError(f"'{excerpt(new)}' is not a valid name: it {fault}")
    sharing = WideSharing(workspace)
    change = subject.change(sharing, new)
    keys = {edit.span.document.key for edit in change.edits}
    for model in {model for key in keys for model in sharing.models(key)}:
        _require_readable(model)
    return change._replace(edits=keep_pointers(sharing, change.edits, (subject.name, new)))


def _require_readable(model: Model) -> None:
    for document in model.documents.values():
        if document.refusal:
            raise RefusalError(
                f"{where(Span(document, 0, 0))} could not be read, so the uses in it are unknown: "
                f"{document.refusal.message}"
            )


def _subject(model: Model, site: Site, offset: int) -> Renamable:
    if isinstance(site, LinkSite):
        raise RefusalError("rename or move the file itself, and its links will follow")
    node = site.placement.node
    if isinstance(site, StateSite):
        if not site.events:
            raise RefusalError("the functional event of this state is not defined; mend that first")
        span = part_of_value(node, "state", 0, len(site.state))
        return Renamable(
            span, site.state, lambda sharing, new: Change(rename_state(sharing, node, site.state, new))
        )
    if isinstance(site, DefinitionSite):
        mention = NamePart(node, "name", 0, site.definition.name)
    else:
        mention = _mention(model, site, offset)
    if not mention.name:
        raise RefusalError("the name is empty; just type one")
    return Renamable(mention.span, mention.name, lambda sharing, new: rename_element(sharing, mention, new))


def _mention(model: Model, site: ReferenceSite, offset: int) -> NamePart:
    node, attribute, name, _ = site.reference
    parts = segments(model.resolver, site.reference, site.resolution, site.placement.scope)
    start = 0
    for part in parts:
        mention = NamePart(node, attribute, start, part.text)
        start += len(part.text) + 1
        if part is parts[-1] or _reaches(mention, part.span, offset):
            break
    shown = f"'{excerpt(part.text)}'"
    if not part.definitions and name and site.resolution.outcome is not Outcome.UNDECLARED:
        raise RefusalError(f"{shown} is not defined; define it first, or correct the name")
    if site.resolution.target is None and len({each.node.source for each in part.definitions}) > 1:
        raise RefusalError(
            f"{shown} could mean {len(part.definitions)} elements here; rename one at its definition"
        )
    return mention


def _reaches(mention: NamePart, span: Span, offset: int) -> bool:
    """Whether a part of a path ends at or after the cursor. `span` is the whole path if it has an entity."""
    try:
        return offset <= mention.span.end
    except RefusalError:
        return offset <= span.document.text.rfind(";", span.start, span.end) + 1


def _unreferenced(document: Document, offset: int) -> Renamable | None:
    """The name of a phase or of the model itself, if the cursor is on one. Nothing refers to these."""
    _, node, region, attribute = locate(document, offset)
    is_on_name = region is Region.ATTRIBUTE_VALUE and attribute is not None and attribute.name == "name"
    if not is_on_name or node.tag not in (*MODEL_TAGS, "define-phase") or not (name := node.get("name")):
        return None
    span = part_of_value(node, "name", 0, len(name))
    return Renamable(span, name, lambda sharing, new: Change([_rename_among_siblings(sharing, node, new)]))


def _rename_among_siblings(sharing: Sharing, node: Node, new: str) -> Edit:
    for _, placed in sharing.placements(node):
        for sibling in placed.node.parent.children if placed.node.parent else ():
            if sibling.tag == node.tag and sibling.get("name") == new:
                raise RefusalError(f"there is already a phase '{new}', at {where(sibling.span)}")
    return set_value(node, "name", new)
