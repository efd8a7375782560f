"""The outline of a file: its containers, definitions and event-tree paths."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mef_lsp.analysis.labels import Labels
from mef_lsp.model.kinds import DEFINED_BY
from mef_lsp.model.model import Model
from mef_lsp.model.references import is_ccf_member
from mef_lsp.model.scanning import elements, name_range
from mef_lsp.model.symbols import label_of
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Node

# Some clients' JSON parsers stop at 128 levels, and each level of the outline takes two.
_DEEPEST = 58
_SECTIONS = ("model-data", "initial-state")
_END_STATES = ("sequence", "branch")


class Heading(NamedTuple):
    depth: int  # at most one more than that of the heading before
    tag: str
    name: str
    detail: str
    start: int
    end: int
    name_start: int
    name_end: int


def outline(models: Sequence[Model], document: Document) -> Iterator[Heading | None]:
    """In the order of the text, with None for each element that has no heading."""
    open_depths: list[int] = []
    for node, start, depth in elements(document):
        while open_depths and open_depths[-1] >= depth:
            open_depths.pop()
        level, tag = min(len(open_depths), _DEEPEST), node.tag
        end = start + node.length
        if tag in DEFINED_BY or tag == "define-phase" or is_ccf_member(node):
            name = _one_line(node.get("name")) or f"(unnamed {tag.removeprefix('define-').replace('-', ' ')})"
            yield Heading(level, tag, name, _label(models, node), start, end, *name_range(node, start))
        elif tag in _SECTIONS:
            yield Heading(level, tag, tag, "", start, end, *node.tag_span[1:])
        elif tag == "path":
            yield Heading(
                level, tag, *_describe_path(models, node), start, end, *node.value_span("state")[1:]
            )
        else:
            yield None
            continue
        open_depths.append(depth)


def _label(models: Sequence[Model], node: Node) -> str:
    """A fault tree or a top gate without a label has that of the column which collects it."""
    if (label := label_of(node)) or node.tag not in ("define-gate", "define-fault-tree"):
        return label
    return next(filter(None, (model.derived(Labels).borrowed(node) for model in models)), "")


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def _describe_path(models: Sequence[Model], path: Node) -> tuple[str, str]:
    """A fork has no heading of its own, which halves the depth: its paths carry its name."""
    name = _one_line(path.get("state")) or "(no state)"
    details = []
    fork = path.parent
    if fork is not None and (event := _one_line(fork.get("functional-event"))):
        name = f"{event}: {name}"
        targets = (
            each for model in models for placed in model.placements(fork) for each in placed.unit.targets
        )
        details += [target.label for target in targets if target and target.name == event][:1]
    if path.children and (last := path.children[-1]).tag in _END_STATES:
        details.append(f"→ {_one_line(last.get('name'))}")
    return name, " ".join(filter(None, details))
