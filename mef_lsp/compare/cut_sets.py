"""The cut sets that a change has brought among the likeliest."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable

from mef_lsp.analysis.explanation.explanation import CutSet, Explanation, Wanted
from mef_lsp.compare.effects import Movement
from mef_lsp.compare.forms import Handle
from mef_lsp.compare.inventory import Inventory
from mef_lsp.compare.matching import Matching
from mef_lsp.model.kinds import Kind

LIKELIEST = Wanted(cut_sets=10, contributors=False)
# The old list is longer, so that a tie for the last places is not taken for news.
FORMERLY_LIKELIEST = Wanted(cut_sets=100, contributors=False)
WANTED = FORMERLY_LIKELIEST, LIKELIEST
EXPLAINED = 5  # results of each kind


def worth_explaining(ranked: Iterable[Movement], most: int = EXPLAINED) -> list[Movement]:
    """The gates and the sequences that moved most. A group's cut sets are those of its sequences."""
    numbered = [each for each in ranked if each.values[1] and each.values[0] is not None]
    return [
        movement
        for kind in (Kind.SEQUENCE, Kind.GATE)
        for movement in [each for each in numbered if each.pair.target.subject.kind is kind][:most]
    ]


def newcomers(matching: Matching, old: Explanation, new: Explanation) -> tuple[CutSet, ...] | None:
    """None if the cut sets of either version are not known."""
    if old.cut_set_count is None or new.cut_set_count is None:
        return None
    last = old.cut_sets[: LIKELIEST.cut_sets][-1:]
    known = {
        _identity(each, matching.old, matching.identify_old)
        for each in old.cut_sets
        if each.probability >= last[0].probability * (1 - 1e-9)
    }
    return tuple(
        each for each in new.cut_sets if _identity(each, matching.new, matching.identify_new) not in known
    )


def _identity(cut_set: CutSet, inventory: Inventory, identify: Callable[[Handle], Handle]) -> Hashable:
    return frozenset(
        frozenset(identify(inventory.handle_of(each.name, each)) for each in variable.events)
        for variable in cut_set.events
    )
