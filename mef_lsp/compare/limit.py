"""Which movements count as a rise in risk."""

from __future__ import annotations

from mef_lsp.compare.effects import SAME_WITHIN, Movement, Version, paired_values
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition


def is_risk(movement: Movement, new: Version) -> bool:
    """Where consequences name some sequences of an initiating event, its others are successes, and may rise."""
    if (target := movement.pair.new) is None:
        return False
    harmful = new.model.derived(_harmful_sequences).get(target.initiating_event)
    if target.subject.kind is not Kind.SEQUENCE or harmful is None or target.subject in harmful:
        return True
    return target.subject in new.walks.routing(target.start).ends_standing_for(harmful)


def _harmful_sequences(model: Model) -> dict[Definition | None, set[Definition]]:
    found: dict[Definition | None, set[Definition]] = {}
    for consequence in model.definitions(Kind.CONSEQUENCE):
        named = {each.kind: each for each in consequence.unit.targets if each}
        if Kind.INITIATING_EVENT in named and Kind.SEQUENCE in named:
            found.setdefault(named[Kind.INITIATING_EVENT], set()).add(named[Kind.SEQUENCE])
    return found


def rises_past(movement: Movement, share: float) -> bool:
    """A new sequence is a rise from nothing. A new gate or group only looks at the model from another side."""
    old, new = movement.old, movement.new
    if old is None or new is None:
        return bool(new and new.value) and movement.pair.target.subject.kind is Kind.SEQUENCE
    # Values in different units cannot be shown to be within the limit. A rise of just the limit is within it.
    return any(
        old.unit != new.unit or after > before * (1 + share) * (1 + SAME_WITHIN)
        for before, after in paired_values(old, new)
        if before is not None and after is not None
    )


def lacks_a_number(movement: Movement) -> bool:
    """Whether a rise could hide behind a missing value, old or new. Nothing has risen to 0."""
    old, new = movement.old, movement.new
    if old is None or new is None:
        return new is not None and new.value is None
    return any(after is None or (before is None and after > 0) for before, after in paired_values(old, new))
