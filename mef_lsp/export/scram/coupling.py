"""An event with several probabilities in one sequence is still one event, so its copies must not be independent.

Where it occurs at a lower probability, it occurs at each higher one too. So each copy becomes a gate over its
neighbour in value and one new event that makes up the difference.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise

from mef_lsp.base.numbers import format_number
from mef_lsp.edits.change import RefusalError
from mef_lsp.export.scram.notes import Notes
from mef_lsp.export.scram.terms import Version, all_of, any_of, helper, number
from mef_lsp.model.kinds import Kind


def rivals(varying: Sequence[Version], reaches: Iterable[int]) -> list[list[Version]]:
    """For each event, its versions that meet another in some result. `reaches` has the `Version.reach` of each."""
    bits: dict[Hashable, int] = {}
    for index, version in enumerate(varying):
        bits[version.event] = bits.get(version.event, 0) | 1 << index
    met = dict.fromkeys((mask for mask in bits.values() if mask.bit_count() > 1), 0)
    for reach in set(reaches):
        for mask in met:
            met[mask] |= reach & mask if (reach & mask).bit_count() > 1 else 0
    return [
        [each for index, each in enumerate(varying) if mask >> index & 1] for mask in met.values() if mask
    ]


def couple(versions: list[Version], notes: Notes) -> None:
    name = versions[0].origin.public_name if versions[0].origin else versions[0].wish
    values: dict[Version, float] = {}
    for each in versions:
        if each.value is None or each.value.number is None or not 0 <= each.value.number <= 1:
            raise RefusalError(
                f"basic event {name} has several flavours in one sequence, and one is no probability"
            )
        values[each] = each.value.number
        notes.worked_out(each.value)
    notes.add(
        "These events have several probabilities in one sequence, so their copies are gates that overlap: {}.",
        name,
    )
    ladder = sorted(versions, key=values.__getitem__)
    anchor = next((index for index, each in enumerate(ladder) if each.is_original), 0)
    for known, copy in (*pairwise(ladder[anchor:]), *pairwise(ladder[anchor::-1])):
        old, new = values[known], values[copy]
        label = f"Takes {name} from {format_number(old)} to {format_number(new)}"
        copy.kind, copy.value, copy.body = Kind.GATE, None, known
        if new > old:
            step = helper(Kind.BASIC_EVENT, f"{copy.wish}-rise", number((new - old) / (1 - old)), label)
            copy.body = any_of([known, step])
        elif new < old:
            copy.body = all_of(
                [known, helper(Kind.BASIC_EVENT, f"{copy.wish}-fall", number(new / old), label)]
            )
