"""The changes in meaning between two versions of a model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from mef_lsp.base.numbers import format_number
from mef_lsp.base.steps import Steps
from mef_lsp.compare.describing import Describer, Detail, summary_of
from mef_lsp.compare.inventory import Inventory, Item
from mef_lsp.compare.matching import Matching
from mef_lsp.model.kinds import Kind
from mef_lsp.workspace.settings import Settings

Verb = Literal["added", "removed", "changed", "renamed"]
SETTING, MISSION_TIME_SETTING, PROFILE_SETTING = "setting", "mission-time", "profile"
_ORDER = {str(kind): index for index, kind in enumerate(Kind)}
_BATCH = 50


class Change(NamedTuple):
    verb: Verb
    kind: str  # a Kind, SETTING, or "model" for the model's own label
    name: str
    phrases: tuple[str, ...] = ()  # what happened, beyond the verb
    old_text: str | None = None
    new_text: str | None = None
    old: Item | None = None
    new: Item | None = None
    details: tuple[Detail, ...] = ()  # the differences in what the definition says
    is_annotation: bool = False  # of labels and attributes only

    @property
    def old_name(self) -> str | None:
        return self.old.public_name if self.old and self.verb == "renamed" else None

    @property
    def may_have_effect(self) -> bool:
        """Whether it can move a number."""
        return bool(self.details) or self.verb in ("added", "removed") or self.kind == SETTING

    @property
    def title(self) -> str:
        return f"{self.kind.replace('-', ' ')} {self.name}"


class Comparison(NamedTuple):
    """Good for one revision of each model."""

    matching: Matching
    changes: list[Change]  # those of labels and attributes last


def compare(old: Inventory, new: Inventory, settings: tuple[Settings, Settings] | None) -> Steps[Comparison]:
    matching = Matching(old, new)
    yield from matching.run()
    describer = Describer(matching)
    changes = list(_settings(*settings)) if settings else []
    for index, (before, after) in enumerate(matching.successors.items()):
        changes += _of_pair(before, after, matching, describer)
        if not index % _BATCH or len(after.uses) > _BATCH:
            yield
    # What only a CCF group defines comes and goes as part of that group.
    for item in (each for each in matching.removed if not each.is_bare_member):
        changes.append(Change("removed", item.kind, item.public_name, old_text=summary_of(item), old=item))
        yield
    for item in (each for each in matching.added if not each.is_bare_member):
        changes.append(Change("added", item.kind, item.public_name, new_text=summary_of(item), new=item))
        yield
    if old.items and new.items:
        changes += _annotations(
            Change("changed", "model", new.model.name), old.annotations(), new.annotations()
        )
    changes.sort(key=lambda each: (each.is_annotation, _ORDER.get(each.kind, -1), each.name))
    return Comparison(matching, changes)


def _settings(old: Settings, new: Settings) -> Iterator[Change]:
    if old.mission_time != new.mission_time:
        yield _setting(
            MISSION_TIME_SETTING, *(f"{format_number(each.mission_time)} h" for each in (old, new))
        )
    if old.profile != new.profile:
        yield _setting(PROFILE_SETTING, old.profile, new.profile)


def _setting(name: str, old: str, new: str) -> Change:
    return Change("changed", SETTING, name, (f"{old} → {new}",), old, new)


def _of_pair(old: Item, new: Item, matching: Matching, describer: Describer) -> Iterator[Change]:
    text = new.text
    is_same_text = text is not None and text == old.text
    is_same = is_same_text and list(map(matching.identify_old, old.uses)) == list(
        map(matching.identify_new, new.uses)
    )
    details = () if is_same else tuple(describer.details(old.form, new.form))
    placing = list(_placing(old, new, matching))
    base = Change("changed", new.kind, new.public_name, old=old, new=new)
    if details or placing:
        is_moved = not _has_same_container(old, new, matching) and old.public_name != new.public_name
        yield base._replace(
            verb="renamed" if old.name != new.name or is_moved else "changed",
            phrases=(*placing, *(each.text for each in details)),
            old_text=summary_of(old) if details else _place_of(old),
            new_text=summary_of(new) if details else _place_of(new),
            details=details,
        )
    if not is_same_text:
        yield from _annotations(base, old.annotations, new.annotations)


def _has_same_container(old: Item, new: Item, matching: Matching) -> bool:
    holder = old.container
    return (
        new.container is None if holder is None else matching.successors.get(holder, holder) is new.container
    )


def _placing(old: Item, new: Item, matching: Matching) -> Iterator[str]:
    """What changed in its name, container and role, unless that only follows from a change to its container."""
    if old.name != new.name:
        yield f"was called {old.name or 'nothing'}"
    # A member stands where its group does.
    if old.is_bare_member or new.is_bare_member:
        return
    if not _has_same_container(old, new, matching):
        yield f"moved from {old.scope.path or 'model level'} to {new.scope.path or 'model level'}"
    follows = (old.scope.is_private, new.scope.is_private) == (old.is_private, new.is_private)
    if old.is_private != new.is_private and not follows:
        yield f"made {'private' if new.is_private else 'public'}"


def _place_of(item: Item) -> str:
    path = f"{item.scope.path}.{item.name}" if item.scope.path else item.name
    return f"{path} (private)" if item.is_private else path


def _annotations(base: Change, old: dict[str, str], new: dict[str, str]) -> Iterator[Change]:
    names = [name for name in dict.fromkeys([*old, *new]) if old.get(name) != new.get(name)]
    if not names:
        return
    phrases = tuple(f"{name}: {_quoted(old.get(name))} → {_quoted(new.get(name))}" for name in names)
    before, after = ("; ".join(side[name] for name in names if name in side) or None for side in (old, new))
    yield base._replace(phrases=phrases, old_text=before, new_text=after, is_annotation=True)


def _quoted(text: str | None) -> str:
    return "none" if text is None else f"“{text}”"
