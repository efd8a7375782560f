"""How messages name things."""

from collections.abc import Sequence

from mef_lsp.base.words import listed
from mef_lsp.model.kinds import VALUED
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tags import excerpt


def quoted(name: str) -> str:
    return f"'{excerpt(name, 120)}'"


def describe(definition: Definition) -> str:
    return f"{definition.kind.noun} {excerpt(definition.path, 120)}"


def container_of(definition: Definition) -> str:
    if owner := definition.scope.definition:
        return describe(owner)
    return "the model data" if definition.kind in VALUED else "the model"


def did_you_mean(guesses: Sequence[str]) -> str:
    return f"did you mean {listed([quoted(each) for each in guesses])}?" if guesses else ""
