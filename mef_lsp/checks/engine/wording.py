"""How messages name things."""

from collections.abc import Sequence

from mef_lsp.model.kinds import EVENTS, Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tags import excerpt


def quoted(name: str) -> str:
    return f"'{excerpt(name, 120)}'"


def describe(definition: Definition) -> str:
    return f"{definition.kind.noun} {excerpt(definition.path, 120)}"


def container_of(definition: Definition) -> str:
    if owner := definition.scope.definition:
        return describe(owner)
    return "the model data" if definition.kind in EVENTS | {Kind.PARAMETER} else "the model"


def listed(items: Sequence[str], limit: int = 3, word: str = "or") -> str:
    """'a, b or c', or 'a, b, c or 4 more'."""
    shown = [*items[:limit], f"{len(items) - limit} more"] if len(items) > limit else items
    return f"{', '.join(shown[:-1])} {word} {shown[-1]}" if len(shown) > 1 else "".join(shown)
