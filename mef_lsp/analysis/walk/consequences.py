"""Consequences as formulae, and as what an initiating event collects."""

from __future__ import annotations

from functools import partial
from itertools import islice
from typing import NamedTuple

from mef_lsp.analysis.walk.actions import Collect
from mef_lsp.analysis.walk.paths import Path
from mef_lsp.analysis.walk.starts import opening_actions
from mef_lsp.analysis.walk.walks import Walks
from mef_lsp.base.graphs import reachable
from mef_lsp.model.kinds import CONSEQUENCES
from mef_lsp.model.symbols import Definition


class Expansion(NamedTuple):
    paths: list[Path]  # the first ones
    total: int
    gaps: list[str]


def expand(walks: Walks, consequence: Definition, most: int) -> Expansion:
    """The first paths of a consequence or group, whose formula is the OR of all."""
    members, own_gaps = walks.members(consequence)
    paths: list[Path] = []
    total, gaps = 0, list(own_gaps)
    for start, sequence in members:
        routing = walks.routing(start)
        gaps += routing.cuts
        ends = routing.ends_for(sequence)
        total += routing.paths_into(ends)
        if len(paths) < most:
            paths += islice(walks.paths(start, routing.routes(ends)), most - len(paths))
    reasons = [gap.reason for gap in gaps]
    if consequence in reachable(starting_from(walks, consequence), partial(starting_from, walks)):
        reasons.append(
            f"cycle: {consequence.kind.noun} '{consequence.name}' leads to its own initiating event"
        )
    return Expansion(paths, total, list(dict.fromkeys(reasons)))


def collected_by(walks: Walks, initiator: Definition | None) -> list[Definition]:
    """The consequence or group that an initiating event stands for, if any."""
    model = walks.model
    items = (action.formula for action in opening_actions(initiator) if isinstance(action, Collect))
    targets = (model.target(item, model.scope) for item in items)
    return [target for target in targets if target and target.kind in CONSEQUENCES]


def starting_from(walks: Walks, consequence: Definition) -> list[Definition]:
    """The consequences and groups that the initiating events of its members stand for."""
    initiators = dict.fromkeys(start.initiator for start, _ in walks.members(consequence)[0])
    return [each for initiator in initiators for each in collected_by(walks, initiator)]
