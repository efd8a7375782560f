"""Changes and movements in the words that the command and the editor share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf

from mef_lsp.analysis.probability.targets import describe
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.result import Result, figure_of
from mef_lsp.base.words import counted, listed
from mef_lsp.compare.changes import Change
from mef_lsp.compare.effects import Movement
from mef_lsp.model.kinds import Kind

_RESULT_KINDS = {
    Kind.CONSEQUENCE_GROUP: "Consequence groups",
    Kind.CONSEQUENCE: "Consequences",
    Kind.SEQUENCE: "Sequences",
    Kind.GATE: "Top gates",
}


def by_kind(movements: Sequence[Movement]) -> Iterator[tuple[str, list[Movement]]]:
    """Each kind under its title, since a gate's movement says nothing beside a frequency's."""
    for kind, title in _RESULT_KINDS.items():
        if found := [each for each in movements if each.pair.target.subject.kind is kind]:
            yield title, found


def by_bearing(changes: Sequence[Change]) -> Iterator[tuple[str, list[Change]]]:
    for title, is_annotation in (("Changes", False), ("Labels and attributes, with no effect", True)):
        if found := [each for each in changes if each.is_annotation is is_annotation]:
            yield title, found


def name_of(movement: Movement) -> str:
    target = movement.pair.target
    return describe(target).removeprefix(f"{target.subject.kind.noun} ")


def cut_set_texts(movement: Movement) -> list[tuple[str, str]]:
    unit = movement.new and movement.new.unit
    return [(each.text(), figure_of(each.probability, unit)) for each in movement.new_cut_sets or ()]


def damage_text(model: str, reported: Reported) -> str | None:
    if not (errors := reported.errors):
        return None
    return (
        f"{model} has {counted(len(errors), 'error')}, and is compared as far as it can be read ({errors[0]})"
    )


def phrases_of(change: Change) -> Sequence[str]:
    """What to say after the verb and the name."""
    return change.phrases or [*filter(None, [change.old_text, change.new_text])]


def figure(result: Result | None) -> str:
    return "absent" if result is None else figure_of(result.value, result.unit)


def size_text(movement: Movement) -> str:
    """Such as '+141%', '×25' or '−3.2%'."""
    rise = movement.rise
    if movement.old is None or movement.new is None:
        return "new" if movement.old is None else "gone"
    if rise is None:
        return ""
    if rise in (0, inf):
        return "from 0" if rise else "in phases"
    if rise >= 9:
        return f"×{1 + rise:,.0f}" if rise < 1e6 else f"×{1 + rise:.1e}"
    percent = 100 * abs(rise)
    if 99.5 <= percent < 100 and rise < 0:
        return f"÷{1 / (1 + rise):,.0f}"
    digits = f"{percent:.0f}" if percent >= 9.95 else f"{percent:.2g}" if percent >= 0.001 else None
    sign = "+" if rise > 0 else "−"
    return f"{sign}{digits}%" if digits else f"{sign}<0.001%"


def phase_texts(movement: Movement) -> list[str]:
    """The phases, and the means of phases, that read otherwise than they did."""
    old, new = (dict(each.phase_rows()) if each else {} for each in (movement.old, movement.new))
    titles = dict.fromkeys([*new, *old]) if old and new else ()
    return [
        f"{title}: {old.get(title, 'absent')} → {new.get(title, 'absent')}"
        for title in titles
        if old.get(title) != new.get(title)
    ]


def remarks_on(movement: Movement) -> list[str]:
    """The reasons and caveats of its two values."""
    old, new = (_remarks(each) for each in (movement.old, movement.new))
    return [*new, *(f"Old value: {each}" for each in old if each not in new)]


def _remarks(result: Result | None) -> list[str]:
    if result is None:
        return []
    return [f"No number: {result.reason}."] if result.value is None else result.remarks


def causes_text(movement: Movement, most: int = 4) -> str:
    return listed(movement.causes, most, "and")


def tally(changes: Sequence[Change], moved: int | None) -> str:
    """`moved` is None if results were not compared."""
    annotations = sum(each.is_annotation for each in changes)
    in_meaning = len(changes) - annotations
    parts = [counted(in_meaning, "change") if in_meaning else "No change in meaning"]
    if annotations:
        parts.append(f"{counted(annotations, 'definition')} with other labels or attributes")
    if moved is not None and (moved or in_meaning):
        parts.append(f"{counted(moved, 'result') if moved else 'no result'} moved")
    return "; ".join(parts) + "."


def former_value(old: Result, movement: Movement) -> str:
    """What follows a value in brackets. Where the two figures read the same, the movement says more."""
    if movement.new is not None and figure(old) == figure(movement.new):
        return "moved in phases" if movement.rise == 0 else size_text(movement)
    return f"was {figure(old)}" + ", provisional" * (old.is_provisional and old.value is not None)
