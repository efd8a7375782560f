"""Links that failed, and the undefined names that merely follow from them."""

from mef_lsp.checks.engine.diagnostic import Diagnostics, Rule, at_span
from mef_lsp.checks.engine.fix import Actions, Fix, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.edits.change import Edit, ready
from mef_lsp.edits.values import set_value
from mef_lsp.model.links import Link, LinkFault, address_of, path_attribute, path_span
from mef_lsp.model.model import Model
from mef_lsp.syntax.tree import ENTITY_TAG, Span

# A few undefined names beside a failed link may be typos, and are shown. More are that link's doing.
_MOST_NAMES_BESIDE_A_FAILED_LINK = 10


def _has_failed(link: Link) -> bool:
    if link.fault is not None:
        return link.fault is not LinkFault.CYCLE
    return link.document is None and (link.node.is_broken or address_of(link.node) is None)


def names_lost_with_a_link(model: Model) -> int:
    """How many undefined names go unreported because a file could not be loaded."""
    count = len(model.undefined_names())
    if count <= _MOST_NAMES_BESIDE_A_FAILED_LINK:
        return 0
    is_refused = any(each.refusal for each in model.malformed)
    return count if is_refused or any(map(_has_failed, model.failed_links)) else 0


def change_path(*paths: str, is_sure: bool = True) -> Fix:
    """Writes a link's path anew. That of an entity stands in its declaration."""

    def fix(fixing: Fixing) -> Actions:
        for path in paths:
            if edit := _path_edit(fixing, path):
                yield ready(f"Change to {quoted(path)}", edit, is_preferred=is_sure)

    return fix


def _path_edit(fixing: Fixing, path: str) -> Edit | None:
    node = fixing.node.source
    if node.tag == ENTITY_TAG:
        entity = node.document.entities[node.attrs["name"]]
        span = Span(fixing.model.documents[entity.declared_in], entity.start, entity.end)
        return Edit(span, path) if span.text == entity.system else None
    address = address_of(node)
    is_as_written = address and address.path == node.get(path_attribute(node))  # so no xml:base adds to it
    return set_value(node, path_attribute(node), path) if is_as_written else None


def link_faults(model: Model, fault: LinkFault, rule: Rule) -> Diagnostics:
    lost = 0 if fault is LinkFault.CYCLE else names_lost_with_a_link(model)
    note = f" (until then, {lost:,} undefined names are not reported)" if lost else ""
    for link in (link for link in model.failed_links if link.fault is fault):
        span = link.node.value_span(link.attribute) if link.attribute else path_span(link.node)
        right = None if link.attribute else model.misspelt_links.get(link.node)
        yield rule.report(
            at_span(link.node, span), link.message + note, fix=change_path(right) if right else None
        )
