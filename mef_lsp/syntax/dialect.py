"""What the parser may be told about a vocabulary. None of it changes what is well formed."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

# tag, attributes, length of the start tag, end of the element
Skimmed = tuple[str, dict[str, str], int, int]


class Dialect(NamedTuple):
    # Guides recovery: an unclosed element ends before the first child that it cannot hold.
    may_contain: Callable[[str, str], bool] = lambda parent, child: True
    # Elements that are expected to hold text.
    text_tags: frozenset[str] = frozenset()
    # Elements to list in Document.links, beside XInclude's and references to external entities.
    link_tags: frozenset[str] = frozenset()
    # Within `skim_parents`, `skim` may match a whole well-formed element, to be parsed only when needed.
    # It must match no link, prefix or entity, and no text outside `text_tags`.
    skim_parents: frozenset[str] = frozenset()
    skim: Callable[[str, int], Skimmed | None] = lambda text, start: None
