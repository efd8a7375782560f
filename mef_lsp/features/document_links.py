"""The paths in a file that lead to other files."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

from mef_lsp.model.links import LinkFault, path_span
from mef_lsp.model.model import Model
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import ENTITY_TAG, Span
from mef_lsp.workspace.catalogue import Catalogue, is_pattern
from mef_lsp.workspace.survey import PROJECT_TYPES


def file_links(models: Sequence[Model], document: Document) -> dict[Span, str]:
    """The key of the file that each path names. A link to a missing file has a diagnostic instead."""
    found: dict[Span, str] = {}
    for model in models:
        for link in model.links:
            target, node = link.document, link.node
            if target is None or (link.fault is LinkFault.MISSING and not link.attribute):
                continue
            if node.document.key == document.key and target.key != document.key:
                found[Span(document, *path_span(node)[1:])] = target.key
            entity = node.document.entities.get(node.attrs["name"]) if node.tag == ENTITY_TAG else None
            if entity is not None and entity.declared_in == document.key:
                found[Span(document, entity.start, entity.end)] = target.key
    return found


def listed_files(catalogue: Catalogue, key: str) -> Iterator[tuple[Span, str]]:
    """The files that a mef.toml or a SCRAM project names without wildcards."""
    is_project = catalogue.facts(key).type in PROJECT_TYPES
    project = catalogue.project(key) if is_project else None
    if project is None:
        return
    for listed in (each for listing in project.listings for each in listing.files):
        if not is_pattern(listed.pattern):
            yield from (
                (listed.span, each) for each in catalogue.expand(project, listed) if os.path.isfile(each)
            )
