"""Faulty references that merely follow from a fault which has its own report."""

from __future__ import annotations

import re

from mef_lsp.model.kinds import Kind
from mef_lsp.model.links import Link, LinkFault, address_of
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Scope
from mef_lsp.syntax.tree import BROKEN_CONTENT, HAS_TEXT, UNCLOSED

# A few undefined names beside a failed link may be typos, and are shown. More are that link's doing.
_MOST_NAMES_BESIDE_A_FAILED_LINK = 10
_LOST_TAG = r"""define-[\w-]+\s+name\s*=\s*["']\s*([^"'\s]+)"""


def has_failed(link: Link) -> bool:
    if link.fault is not None:
        return link.fault is not LinkFault.CYCLE
    return link.document is None and (link.node.is_broken or address_of(link.node) is None)


def names_lost_with_a_link(model: Model) -> int:
    """How many undefined names go unreported because a file could not be loaded."""
    count = len(model.undefined_names())
    if count <= _MOST_NAMES_BESIDE_A_FAILED_LINK:
        return 0
    is_incomplete = any(map(has_failed, model.links)) or any(
        each.refusal for each in model.documents.values()
    )
    return count if is_incomplete else 0


def names_in_doubt(model: Model) -> set[str]:
    """Names whose place a syntax fault leaves open."""
    if not any(document.faults(fragment=True) for document in model.documents.values()):
        return set()
    names: set[str] = set()
    for component in model.all_of(Kind.COMPONENT):
        if component.node.flags & UNCLOSED:
            # Its neighbours may have slipped into it, or its own members out.
            names.update(_names_below(component.scope))
    for unit in model.general_units():
        node = unit.node
        if unit.children is not None and node.flags & HAS_TEXT and node.flags & BROKEN_CONTENT:
            # A start tag that has lost its '<' is text.
            spans = node.document.text_spans(node.source)
            names.update(name for span in spans for name in re.findall(_LOST_TAG, span.text))
    return names


def _names_below(scope: Scope) -> set[str]:
    names, pending = set[str](), [scope]
    while pending:
        members = pending.pop().members
        names.update(members)
        pending += [each.inner for entry in members.values() for each in entry if each.inner]
    return names
