"""Whether a file can join a model without harm."""

from __future__ import annotations

from mef_lsp.checks.engine.wording import quoted
from mef_lsp.edits.change import RefusalError, where
from mef_lsp.model.kinds import EVENTS, Kind, namespace
from mef_lsp.model.model import Model
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.workspace import Workspace

_ERRORS = (Outcome.AMBIGUOUS, Outcome.PRIVATE, Outcome.WRONG_KIND, Outcome.UNRESOLVED)


def clashes(workspace: Workspace, model: Model, brought: frozenset[str]) -> bool:
    """Quick: it goes by the survey of the files' public names."""
    is_scram = workspace.settings_of(model).profile == "scram"
    if is_scram and not brought.isdisjoint(model.documents):
        return True  # SCRAM would load that file twice
    public = model.symbols.public
    for key in brought - model.documents.keys():
        names = workspace.outsiders.names.get(key, {})
        for name in names.keys() & public.keys():
            for rival in public[name]:
                is_twin = rival.is_ccf_member and names[name] & EVENTS == {rival.kind}
                is_allowed = not is_scram and (is_twin or rival.kind is Kind.SEQUENCE)
                if not is_allowed and not names[name].isdisjoint(namespace(rival.kind)):
                    return True
    return False


def require_sound_join(workspace: Workspace, model: Model, key: str, wanting: Node) -> None:
    """Indexes the joined model. The reference `wanting` must resolve in it, and no other may suffer."""
    alone, joined = Model("", [key], workspace.store), Model("", [*model.routes, key], workspace.store)
    alone.update()
    joined.update()
    if not all(joined.target(placed.node, placed.scope) for placed in joined.placements(wanting)):
        raise RefusalError("that file has the fault tree, but not the rest of this path")
    before = {**_readings(alone), **_readings(model)}
    for place, after in _readings(joined).items():
        was = before.get(place, after)
        if after != was and (isinstance(was, Node) or (after in _ERRORS and was not in _ERRORS)):
            node, _, index = place
            reference = next(each for each in joined.placements(node)).unit.references()[index]
            raise RefusalError(
                f"joining would change what {quoted(reference.name)} means at {where(reference.span)}"
            )


def _readings(model: Model) -> dict[tuple[Node, str, int], Node | Outcome]:
    """For each reference, the node that defines its target, or else its fault."""
    found: dict[tuple[Node, str, int], Node | Outcome] = {}
    for unit in model.units():
        faults = {index: resolution.outcome for index, resolution in model.remarks.get(unit, ())}
        for index, target in enumerate(unit.targets):
            found[unit.node.source, unit.scope.path, index] = (
                _node(model, target) if target else faults[index]
            )
    return found


def _node(model: Model, target: Definition) -> Node:
    """Of a CCF member with a twin, the twin: the other file may be what brings the group."""
    twins = model.resolver.aliases(target) if target.is_ccf_member else ()
    return next((each for each in twins if not each.is_ccf_member), target).node.source
