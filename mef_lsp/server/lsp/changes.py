"""The shapes of `mef/changes`, which docs/reference/protocol.md describes."""

from __future__ import annotations

from typing import Any

from mef_lsp.analysis.result import CAVEAT_MARK
from mef_lsp.base.steps import Steps
from mef_lsp.compare import wording
from mef_lsp.compare.changes import Change
from mef_lsp.compare.effects import Effects, Movement
from mef_lsp.compare.inventory import Item
from mef_lsp.model.model import Model
from mef_lsp.server.lsp.convert import Converter, Json
from mef_lsp.server.lsp.custom import field, read_document, require
from mef_lsp.syntax.tree import Node

CHANGES = "mef/changes"
SET_BASELINE = "mef.setBaseline"
_DEFAULT_LIMIT = 200
_MOST_DETAILS = 50


def read_request(params: Any) -> tuple[str, int]:
    uri = read_document(params)
    limit = field(params, "limit")
    require(limit is None or (type(limit) is int and limit >= 1), "limit must be a whole number from 1")
    return uri, limit or _DEFAULT_LIMIT


def without_changes(model: Model, baseline: str | None, problem: str | None) -> Json:
    return {"model": model.name, "baseline": baseline, "problem": problem, "sections": [], "progress": None}


def listing(
    convert: Converter,
    model: Model,
    baseline: str,
    effects: Effects,
    movements: list[Movement],
    progress: tuple[int, int] | None,
    limit: int,
) -> Steps[Json]:
    sections = []
    for title, moved in wording.by_kind(movements):
        rows = []
        for movement in moved[:limit]:
            rows.append(_movement(convert, effects, movement))
            yield
        sections.append({"title": f"{title} that moved", "total": len(moved), "rows": rows})
    for title, listed in wording.by_bearing(effects.comparison.changes):
        rows = []
        for change in listed[:limit]:
            rows.append(_change(convert, effects, change))
            yield
        # The changes come first, and the labels last.
        index = len(sections) if listed[0].is_annotation else 0
        sections.insert(index, {"title": title, "total": len(listed), "rows": rows})
    old = effects.versions[0]
    problem = wording.damage_text(f"The baseline ({baseline})", old.reported) if old else None
    return without_changes(model, baseline, problem) | {"sections": sections, "progress": progress}


def _row(icon: str, name: str, note: str, location: Json | None, children: list[Json]) -> Json:
    return {"icon": icon, "name": name, "note": note, "location": location, "children": children}


def _at(convert: Converter, node: Node) -> Json:
    return convert.location(node.value_span("state" if node.tag == "path" else "name"))


def _place_of(convert: Converter, effects: Effects, new: Item | None, old: Item | None) -> Json | None:
    """What was removed leads to the container that held it."""
    while new is None and (old := old and old.container):
        new = effects.comparison.matching.successors.get(old)
    return _at(convert, new.node) if new else None


def _change(convert: Converter, effects: Effects, change: Change) -> Json:
    place = _place_of(convert, effects, change.new, change.old)
    nodes = {each.text: each.node for each in change.details}
    phrases = wording.phrases_of(change)
    children = [
        _row("detail", text, "", _at(convert, nodes[text]) if text in nodes else place, [])
        for text in phrases[:_MOST_DETAILS]
    ]
    note = "; ".join(phrases[:3]) or change.verb
    item = change.new or change.old
    tooltip = [
        f"{change.verb} {change.title}",
        *filter(None, [item and item.label]),
        *phrases[:_MOST_DETAILS],
    ]
    return _row(change.verb, change.name, note, place, children if len(children) > 1 else []) | {
        "tooltip": tooltip
    }


def _movement(convert: Converter, effects: Effects, movement: Movement) -> Json:
    target, (old, new) = movement.pair.new, movement.values
    place = _at(convert, target.subject.node) if target else None
    named = {each.name: each for each in effects.comparison.changes if each.may_have_effect}
    children = []
    for name in movement.causes[:_MOST_DETAILS]:
        cause = named.get(name)
        note = "; ".join(wording.phrases_of(cause)[:3]) if cause else "an error"
        children.append(
            _row("cause", name, note, cause and _place_of(convert, effects, cause.new, cause.old), [])
        )
    children += [
        _row("cut-set", text, f"{value}, new among the likeliest", None, [])
        for text, value in wording.cut_set_texts(movement)
    ]
    is_marked = any(each and each.caveats for each in (movement.old, movement.new))
    figures = f"{wording.figure(movement.old)} → {wording.figure(movement.new)}"
    note = " ".join(filter(None, [CAVEAT_MARK * is_marked, wording.size_text(movement), figures]))
    icon = "unknown" if movement.has_lost_number else "up" if (new or 0) > (old or 0) else "down"
    title, name = wording.name_of(movement), movement.pair.target.subject.public_name
    tooltip = [
        title,
        note,
        f"Because of {wording.causes_text(movement)}.",
        *wording.phase_texts(movement),
        *wording.remarks_on(movement),
    ]
    # A side bar is narrow, so the movement comes before the tree and the initiating event.
    return _row(icon, name, note + title.removeprefix(name), place, children) | {"tooltip": tooltip}
