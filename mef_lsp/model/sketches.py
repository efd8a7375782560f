"""The two short forms that make up most of an event tree, each recognised whole by a regular expression.

They are a `collect-formula` of one gate or its negation, and a bare `define-consequence`. Their content is sound in
the standard profile, and their sketch lists its tags, so a cold start never needs their children. Unlike a plain
definition, such an element is in all else like any other.
"""

from __future__ import annotations

import re
from functools import lru_cache

from mef_lsp.syntax.tree import Sketch

_S = r"[ \t\r\n]*+"


def _reference(tag: str) -> str:
    return rf"""<{tag} name=("[A-Za-z0-9_.-]++"|'[A-Za-z0-9_.-]++')(?: ?/>|>{_S}</{tag}>){_S}"""


_match_literal = re.compile(rf"{_S}(<not>{_S})?{_reference('gate')}(?(1)</not>{_S})</collect-formula>").match
_match_pair = re.compile(
    rf"{_S}{_reference('initiating-event')}{_reference('sequence')}</define-consequence>"
).match


@lru_cache(maxsize=1024)
def _literal(quoted_name: str, is_negated: bool) -> Sketch:
    """Thousands of paths collect the same few gates, and share their sketches."""
    gate = "gate", quoted_name[1:-1]
    return (("not", ""), gate) if is_negated else (gate,)


def _collected_formula(text: str, start: int) -> tuple[Sketch, int] | None:
    if found := _match_literal(text, start):
        return _literal(found[2], found[1] is not None), found.end()
    return None


def _consequence(text: str, start: int) -> tuple[Sketch, int] | None:
    if found := _match_pair(text, start):
        return (("initiating-event", found[1][1:-1]), ("sequence", found[2][1:-1])), found.end()
    return None


SKETCHERS = {"collect-formula": _collected_formula, "define-consequence": _consequence}
