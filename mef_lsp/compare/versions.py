"""Which model of the old version each model of the new one is compared with."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from itertools import product

from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.workspace.membership import ModelPlan

PlanPair = tuple[ModelPlan | None, ModelPlan | None]


def names_in(model: Model) -> set[str]:
    return {each.public_name for kind in Kind for each in model.all_of(kind)}


def paired_plans(
    olds: Sequence[ModelPlan],
    news: Sequence[ModelPlan],
    place_of: Callable[[ModelPlan], Hashable],
    names_of: Callable[[ModelPlan], set[str]],
) -> list[PlanPair]:
    """By where they stand, and then by what they define: a model may have got another root file."""
    left = {place_of(each): each for each in olds}
    partners = {each: left.pop(place_of(each), None) for each in news}
    free_old, free_new = list(left.values()), [each for each in news if partners[each] is None]
    if len(free_old) == len(free_new) == 1 == len(news):
        return [(free_old[0], free_new[0])]
    names = {each: names_of(each) for each in (*free_old, *free_new)} if free_old and free_new else {}

    def overlap(pair: tuple[ModelPlan, ModelPlan]) -> float:
        old, new = (names[each] for each in pair)
        return len(old & new) / max(1, min(len(old), len(new)))

    for old, new in sorted(product(free_old, free_new), key=overlap, reverse=True):
        if overlap((old, new)) >= 0.5 and old in free_old and partners[new] is None:
            partners[new] = old
            free_old.remove(old)
    return [*((old, new) for new, old in partners.items()), *((old, None) for old in free_old)]
