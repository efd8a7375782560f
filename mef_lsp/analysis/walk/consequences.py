"""Consequences as formulae, and as what an initiating event collects."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from mef_lsp.analysis.walk.actions import Collect
from mef_lsp.analysis.walk.paths import Path
from mef_lsp.analysis.walk.starts import opening_actions
from mef_lsp.analysis.walk.walks import Walks
from mef_lsp.base.graphs import reachable
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition

CONSEQUENCES = (Kind.CONSEQUENCE, Kind.CONSEQUENCE_GROUP)


class Expansion(NamedTuple):
    paths: list[Path]  # the first ones
    total: int
    gaps: list[str]


def expand(walks: Walks, consequence: Definition, most: int) -> Expansion:
    """The first paths of a consequence or group, whose formula is the OR of all."""
    arrivals, gaps = walks.arrivals_of(consequence)
    paths: list[Path] = []
    for start, sequence, _ in arrivals:
        routing = walks.routing(start)
        gaps += routing.cuts
        paths += islice(walks.paths(start, routing.routes(routing.at(sequence.node))), most - len(paths))
    reasons = [gap.reason for gap in gaps]
    if _rests_on_itself(walks, consequence):
        reasons.append(
            f"cycle: {consequence.kind.noun} '{consequence.name}' leads to its own initiating event"
        )
    return Expansion(paths, sum(each.count for each in arrivals), list(dict.fromkeys(reasons)))


def collected_by(walks: Walks, initiator: Definition | None) -> list[Definition]:
    """The consequence or group that an initiating event stands for, if any."""
    model = walks.model
    items = (action.formula for action in opening_actions(initiator) if isinstance(action, Collect))
    targets = (model.target(item, model.scope) for item in items)
    return [target for target in targets if target and target.kind in CONSEQUENCES]


def _rests_on_itself(walks: Walks, consequence: Definition) -> bool:
    def earlier(later: Definition) -> list[Definition]:
        starts = (arrival.start for arrival in walks.arrivals_of(later)[0])
        return [each for start in starts for each in collected_by(walks, start.initiator)]

    return consequence in reachable(earlier(consequence), earlier)
