"""`schema/` compiled to tables: what may stand where, and its documentation."""

from __future__ import annotations

from functools import cache, lru_cache

from mef_lsp.grammar.tables import ElementType, Grammar

STANDARD = "standard"
XFTA = "xfta"
SCRAM = "scram"
XFTA_ROOT = "open-psa"
LINK_TAGS = frozenset({"include", "xi:include", "#entity"})


@cache
def load(dialect: str = STANDARD) -> Grammar:
    return Grammar(dialect)


@lru_cache(maxsize=1024)
def types_of(tag: str) -> tuple[ElementType, ...]:
    """What a tag can be, in any context and dialect of the standard profile."""
    return tuple(found for dialect in (STANDARD, XFTA) for found in load(dialect).by_tag.get(tag, ()))


@lru_cache(maxsize=1024)
def is_element(tag: str) -> bool:
    """Whether the grammar knows this tag anywhere."""
    return tag in LINK_TAGS or bool(load(STANDARD).named(tag) or load(XFTA).named(tag))


def may_contain(parent_tag: str, child_tag: str) -> bool:
    """Whether some context lets the child stand directly in the parent. Links may stand anywhere."""
    if child_tag in LINK_TAGS:
        return True
    if not is_element(parent_tag):
        return False
    return any(parent.is_open or child_tag in parent.children for parent in types_of(parent_tag))
