"""Where a new definition goes: where the model keeps its others, and where all that lack it will see it."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from mef_lsp.checks.engine.fix import Fixing
from mef_lsp.edits.layout import Layout
from mef_lsp.edits.missing import missing_in
from mef_lsp.edits.spots import Spot, model_roots
from mef_lsp.model.event_trees import events_before, events_from
from mef_lsp.model.kinds import MODEL_TAGS, SCOPED, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.paths import follow
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

_PARTS_OF_A_TREE = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
_BESIDE_DATA = ("define-gate", "define-basic-event", "define-parameter", "define-CCF-group")
_SAMPLE = 50
_AT_MODEL_LEVEL = (Kind.RULE, Kind.EVENT_TREE)


class Home(NamedTuple):
    spot: Spot
    layout: Layout
    scopes: list[tuple[Model, Scope]]  # that a definition there would have
    wrapper: str | None  # the tag of a container that it needs around it


class Placing:
    """Finds where to define a name or path that a unit refers to, so that every model in `lacking` sees it."""

    def __init__(self, fixing: Fixing, unit: Unit, path: str, lacking: set[Model]) -> None:
        self._sharing, self._model, self._key = fixing.sharing, fixing.model, fixing.node.document.key
        self._unit, self._path, self._lacking = unit, path, lacking

    def homes(self, kind: Kind) -> Iterator[Home]:
        """The best first."""
        for spot in self._spots(kind):
            wrapper = None
            if spot.is_inside and spot.node.tag in MODEL_TAGS and kind in SCOPED:
                wrapper = "define-fault-tree" if kind is Kind.GATE else "model-data"
            scopes = spot.scopes(self._sharing, wrapper or f"define-{kind}")
            models = {model for model, _ in scopes}
            if scopes and len(models) == len(scopes) and self._lacking <= models:
                yield Home(spot, spot.layout(), scopes, wrapper)

    def _spots(self, kind: Kind) -> Iterator[Spot]:
        if kind in _AT_MODEL_LEVEL:
            for root in model_roots(self._model, self._key):
                yield _with_its_kind(root, kind) or Spot(root, is_inside=True)
        elif kind not in SCOPED:
            yield from self._tree_spots(kind)
        elif "." in self._path:
            scope = self._model.scope if self._unit.scope.is_event_tree else self._unit.scope
            containers = follow(self._model.resolver, self._path, scope)[-2][1]
            for container in containers if len(containers) == 1 else ():
                yield _with_its_kind(container.node, kind) or Spot(container.node, is_inside=True)
        elif kind is not Kind.GATE:
            yield from self._data_spots(kind)
        elif self._unit.node.tag == "define-gate":
            yield Spot(self._unit.node.source)
        else:
            yield from (Spot(root, is_inside=True) for root in model_roots(self._model, self._key))

    def _data_spots(self, kind: Kind) -> Iterator[Spot]:
        model, unit = self._model, self._unit
        home = unit.node.source.parent if unit.node.tag in _BESIDE_DATA else None
        for like in dict.fromkeys([kind, Kind.BASIC_EVENT]):
            beside = [each for each in unit.targets if each and each.kind is like]
            nearby = [each for each in beside if each.scope in (model.scope, unit.scope)]
            sample = sorted(
                islice(model.all_of(like), _SAMPLE), key=lambda each: each.scope is not model.scope
            )
            yield from _beside(nearby, like)
            if home and (spot := _with_its_kind(home, like)) and spot.node.get("role") != "private":
                yield spot
            yield from _beside(sample, like)
        roots = model_roots(model, self._key)
        tops = [top for document in model.documents.values() for top in document.root.children[:1]]
        holders = [each for top in tops for each in (top.children if top.tag in MODEL_TAGS else [top])]
        yield from (Spot(each, is_inside=True) for each in holders if each.tag == "model-data")
        yield from (Spot(root, is_inside=True) for root in roots)
        if home and (home.tag not in MODEL_TAGS or unit.node.tag == "define-gate"):
            yield Spot(unit.node.source)

    def _tree_spots(self, kind: Kind) -> Iterator[Spot]:
        tree = self._unit.scope.definition if self._unit.scope.is_event_tree else None
        if tree is None:
            return
        if kind is Kind.FUNCTIONAL_EVENT:
            # Its column lies after what is asked before any of its forks, and before what is asked after one.
            forks = [unit for unit, _ in missing_in(self._model)[self._path] if unit.scope is tree.inner]
            earlier = [each.order() for fork in forks for each in events_before(self._model, fork)]
            later = min(
                (each for fork in forks for each in events_from(fork)), key=Definition.order, default=None
            )
            if any(self._is_under_itself(fork, forks) for fork in forks):
                return
            if later is not None:
                if all(each < later.order() for each in earlier):
                    yield Spot(later.node.source, is_before=True)
                return
        later_tags = _PARTS_OF_A_TREE[_PARTS_OF_A_TREE.index(f"define-{kind}") + 1 :]
        following = next((each.source for each in tree.node.children if each.tag in later_tags), None)
        if spot := _with_its_kind(tree.node, kind) or (following and Spot(following, is_before=True)):
            yield spot

    @staticmethod
    def _is_under_itself(fork: Unit, forks: list[Unit]) -> bool:
        return not {each.node for each in forks}.isdisjoint(fork.node.ancestors())


def _with_its_kind(holder: Node, kind: Kind) -> Spot | None:
    tag = f"define-{kind}"
    last = next((each for each in reversed(holder.children) if each.tag == tag), None)
    return Spot(last.source) if last else None


def _beside(definitions: list[Definition], kind: Kind) -> Iterator[Spot]:
    holders = [
        each.node.source.parent for each in definitions if not each.is_ccf_member and not each.is_private
    ]
    yield from filter(None, (_with_its_kind(holder, kind) for holder in dict.fromkeys(holders) if holder))
