"""Consequences as formulae, and as what an initiating event collects."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from mef_lsp.analysis.walk.actions import Collect
from mef_lsp.analysis.walk.paths import Path
from mef_lsp.analysis.walk.starts import opening_actions
from mef_lsp.analysis.walk.walks import Walks
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition

CONSEQUENCES = (Kind.CONSEQUENCE, Kind.CONSEQUENCE_GROUP)


class Expansion(NamedTuple):
    paths: list[Path]  # the first ones
    total: int
    gaps: list[str]


def expand(walks: Walks, consequence: Definition, most: int) -> Expansion:
    """The paths that a consequence or a group of them is the OR of."""
    results, gaps = walks.results_of(consequence)
    paths: list[Path] = []
    for start, sequence, _ in results:
        outline = walks.outline(start)
        gaps += outline.cuts
        paths += islice(walks.paths(start, outline.routes(outline.at(sequence.node))), most - len(paths))
    reasons = [gap.reason for gap in gaps]
    if _rests_on_itself(walks, consequence):
        reasons.append(
            f"cycle: {consequence.kind.noun} '{consequence.name}' leads to its own initiating event"
        )
    return Expansion(paths, sum(result.count for result in results), list(dict.fromkeys(reasons)))


def collected_by(walks: Walks, initiator: Definition | None) -> list[Definition]:
    """The consequence or group that an initiating event stands for, if any."""
    model = walks.model
    items = (action.formula for action in opening_actions(initiator) if isinstance(action, Collect))
    targets = (model.target(item, model.scope) for item in items)
    return [target for target in targets if target and target.kind in CONSEQUENCES]


def _rests_on_itself(walks: Walks, consequence: Definition) -> bool:
    seen: set[Definition] = set()
    pending = [consequence]
    while pending:
        for result in walks.results_of(pending.pop())[0]:
            earlier = [each for each in collected_by(walks, result.start.initiator) if each not in seen]
            seen.update(earlier)
            pending += earlier
    return consequence in seen
