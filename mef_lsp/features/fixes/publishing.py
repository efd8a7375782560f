"""Makes a private element public, for a reference that cannot see it."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.checks.engine.report import Finding
from mef_lsp.checks.rules.names.reference_messages import describe, quoted
from mef_lsp.edits.change import Action, Change, Edit, RefusalError, where
from mef_lsp.edits.layout import Layout
from mef_lsp.edits.pointers import keep_pointers
from mef_lsp.edits.sharing import Sharing
from mef_lsp.edits.uses import uses_of
from mef_lsp.edits.values import require_written, set_value
from mef_lsp.features.fixes.fitness import Fitness
from mef_lsp.model.kinds import namespace
from mef_lsp.model.model import Model
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import BROKEN_TAG, Node, Span

_MOST_USES_TRIED_AT_ONCE = 20


def make_public(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    data = finding.diagnostic.data
    outcome, _, candidates, _ = data["resolution"]
    if outcome is not Outcome.PRIVATE or len(candidates) != 1:
        return
    hidden: Definition = candidates[0]
    node = hidden.node.source
    # The end of a path would still not reach it, and a CCF member has the role of its whole group.
    if hidden.name != data["name"] or hidden.is_ccf_member or node.flags & BROKEN_TAG:
        return
    require_written(node)
    namesakes = {
        model: [each for each in model.symbols.named(hidden.name) if each.kind in namespace(hidden.kind)]
        for model in sharing.models(node.document.key)
    }
    # Another of its name would clash with it, hide it, or lose references to it.
    if any(len(found) > 1 for found in namesakes.values()):
        return

    def build() -> Change:
        for model, found in namesakes.items():
            for each in found:
                _require_fit_uses(model, each)
        return Change(keep_pointers(sharing, [_public_role(node)]))

    yield Action(f"Make {describe(hidden)} public", build, is_costly=hidden.uses > _MOST_USES_TRIED_AT_ONCE)


def _require_fit_uses(model: Model, hidden: Definition) -> None:
    """Every reference with its name would come to see it, and none may get a new fault by that."""
    for reference, scope, resolution in uses_of(model, hidden.name):
        if reference.name != hidden.name or reference.kinds.isdisjoint(namespace(hidden.kind)):
            continue
        places = [each for each in model.placements(reference.node.source) if each.scope is scope]
        if resolution.outcome is Outcome.UNDECLARED or (
            resolution.outcome is Outcome.PRIVATE
            and not all(Fitness(model, each).admits(hidden) for each in places)
        ):
            raise RefusalError(
                f"{quoted(hidden.name)} at {where(reference.span)} cannot mean {describe(hidden)}"
            )


def _public_role(node: Node) -> Edit:
    if "role" in node.attrs:
        return set_value(node, "role", "public")
    end = node.attributes()[-1].end
    return Edit(Span(node.document, end, end), Layout(node).attribute("role", "public"))
