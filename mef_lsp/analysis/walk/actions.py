"""What a path does, once its `if`, `block` and `rule` instructions have run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

States = Mapping[str, str]  # by the functional event's name


class Collect(NamedTuple):
    formula: Node  # an initiating event's may also refer to a consequence or a group of them
    states: States


class Factor(NamedTuple):
    expression: Node
    site: Node  # the outermost <rule> call that ran it, else the instruction itself
    states: States


class Flavour(NamedTuple):
    target: Definition
    body: Node
    direction: str
    builds_on_previous: bool  # the body names the target, and so means its value before


class Link(NamedTuple):
    tree: Definition


class Gap(NamedTuple):
    """Something that the walk could not follow."""

    reason: str  # a phrase without a capital or a full stop; it may quote the model
    node: Node


class Undecided(NamedTuple):
    """An `if` whose condition has no value.

    One that holds a link splits the path, and `assumed` tells which half this is. Any other keeps the path whole,
    with both outcomes inside.
    """

    condition: Node
    reason: str
    assumed: bool | None = None
    then: tuple[Action, ...] = ()
    otherwise: tuple[Action, ...] = ()


Action = Collect | Factor | Flavour | Link | Gap | Undecided
