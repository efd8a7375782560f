"""Declares what is missing, where the model keeps its others. No number is ever made up."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from itertools import islice

from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.edits.change import Action, Change, Edit
from mef_lsp.edits.layout import Layout
from mef_lsp.edits.missing import missing_events, missing_in
from mef_lsp.edits.pointers import keep_pointers
from mef_lsp.edits.sharing import Sharing
from mef_lsp.edits.spots import Spot, is_defined_anywhere, model_roots
from mef_lsp.model.event_trees import events_before, events_from
from mef_lsp.model.kinds import EVENTS, MODEL_TAGS, PATH_CONTAINERS, SCOPED, Kind, namespace
from mef_lsp.model.model import Model
from mef_lsp.model.names import identifier_fault
from mef_lsp.model.paths import follow
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

_IN_MODEL_DATA = (Kind.BASIC_EVENT, Kind.HOUSE_EVENT)
_DECLARABLE = (*_IN_MODEL_DATA, Kind.GATE, Kind.PARAMETER, Kind.FUNCTIONAL_EVENT, Kind.SEQUENCE)
_PARTS_OF_A_TREE = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
_BESIDE_DATA = ("define-gate", "define-basic-event", "define-parameter", "define-CCF-group")
_SAMPLE = 50


def declare(fixing: Fixing) -> Actions:
    model, node, (name, kinds, scope, *_) = fixing.model, fixing.node, fixing.lookup
    unit = next((each.unit for each in model.placements(node.source) if each.scope is scope), None)
    if unit is None or node.tag.startswith("test-"):
        return
    declaring = _Declaring(fixing.sharing, model, unit, node, name)
    actions = {kind: declaring.one(kind) for kind in _DECLARABLE if kind in kinds}
    yield from filter(None, actions.values())
    missing = missing_events(model)
    if len(missing) > 1 and name in missing and actions.get(missing[name]):
        title = f"Declare all {len(missing):,} missing events"
        yield Action(title, partial(declaring.all, missing), is_costly=True, serves_others=True)


class _Declaring:
    def __init__(self, sharing: Sharing, model: Model, unit: Unit, node: Node, path: str) -> None:
        self._sharing, self._model, self._unit, self._node, self._path = sharing, model, unit, node, path
        self._name = path.rpartition(".")[2]
        self._lacking = {each for each in sharing.models(node.document.key) if path in missing_in(each)}
        self._is_scram = sharing.workspace.settings_of(model).profile == "scram"

    def one(self, kind: Kind) -> Action | None:
        name = self._name
        if not name or (identifier_fault(name) and (self._is_scram or name != self._path)):
            return None
        # A parameter must have an expression. NaN leaves its value open, but SCRAM would compute with that.
        if kind is Kind.PARAMETER and self._is_scram:
            return None
        for spot in self._spots(kind):
            scopes = spot.scopes(self._sharing, self._outer_tag(spot, kind))
            if self._reaches(scopes) and all(self._is_free(model, scope, kind) for model, scope in scopes):
                shown = f"{kind.noun} {quoted(self._path)}{' as false' * (kind is Kind.HOUSE_EVENT)}"
                edits = [self._insertion(spot, scopes, [(kind, name)])]
                title = f"Declare {shown}{self._file_of(spot)}"
                return Action(title, partial(self._change, edits), serves_others=True)
        return None

    def all(self, missing: dict[str, Kind]) -> Change:
        first_use = {name: min(unit.order() for unit, _ in missing_in(self._model)[name]) for name in missing}
        pending = sorted(missing, key=first_use.__getitem__)
        if self._is_scram:
            pending = [name for name in pending if not identifier_fault(name)]
        chosen: dict[Spot, tuple[list[tuple[Model, Scope]], list[tuple[Kind, str]]]] = {}
        for kind in _IN_MODEL_DATA:
            names = [name for name in pending if missing[name] is kind]
            # What a model that shares the usual place defines already goes to the next.
            for spot in self._data_spots(kind) if names else ():
                scopes = spot.scopes(self._sharing, self._outer_tag(spot, kind))
                if self._reaches(scopes):
                    taken = {
                        each.name for model, _ in scopes for like in EVENTS for each in model.all_of(like)
                    }
                    if free := [(kind, name) for name in names if name not in taken]:
                        chosen.setdefault(spot, (scopes, []))[1].extend(free)
                    if not (names := [name for name in names if name in taken]):
                        break
        return self._change([self._insertion(spot, *each) for spot, each in chosen.items()])

    def _change(self, edits: list[Edit]) -> Change:
        return Change(keep_pointers(self._sharing, edits))

    def _file_of(self, spot: Spot) -> str:
        key = spot.node.document.key
        return "" if key == self._node.document.key else f" in {os.path.basename(key)}"

    # Where

    def _spots(self, kind: Kind) -> Iterator[Spot]:
        if kind not in SCOPED:
            yield from self._tree_spots(kind)
        elif self._name != self._path:
            scope = self._model.scope if self._unit.scope.is_event_tree else self._unit.scope
            containers = follow(self._path, scope)[-2][1]
            for container in containers if len(containers) == 1 else ():
                yield _with_its_kind(container.node, kind) or Spot(container.node, is_inside=True)
        elif kind is Kind.GATE:
            if self._unit.node.tag == "define-gate":
                yield Spot(self._unit.node.source)
            else:
                roots = model_roots(self._model, self._node.document.key)
                yield from (Spot(root, is_inside=True) for root in roots)
        else:
            yield from self._data_spots(kind)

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
        roots = model_roots(model, self._node.document.key)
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

    def _reaches(self, scopes: list[tuple[Model, Scope]]) -> bool:
        """Whether every model that lacks the name would get it, and none twice."""
        models = [model for model, _ in scopes]
        return len(set(models)) == len(models) and self._lacking <= set(models)

    def _is_free(self, model: Model, scope: Scope, kind: Kind) -> bool:
        if kind is Kind.PARAMETER:
            return not is_defined_anywhere(model, self._name, namespace(kind))
        if kind not in EVENTS:
            rivals = (*scope.members.get(self._name, ()), *model.symbols.public.get(self._name, ()))
            return not any(
                each.kind is kind and (kind is Kind.SEQUENCE or each.scope is scope) for each in rivals
            )
        # An undeclared basic event of this name would become a reference of the wrong kind.
        wanted = [kinds for _, kinds in missing_in(model).get(self._name, ()) if Kind.BASIC_EVENT in kinds]
        is_mistaken = any(kind not in kinds for kinds in wanted) or (
            bool(wanted) and self._name != self._path
        )
        return not is_mistaken and not is_defined_anywhere(model, self._name, EVENTS)

    # What

    @staticmethod
    def _outer_tag(spot: Spot, kind: Kind) -> str:
        if spot.is_inside and spot.node.tag in MODEL_TAGS:
            return "define-fault-tree" if kind is Kind.GATE else "model-data"
        return f"define-{kind}"

    def _insertion(
        self, spot: Spot, scopes: list[tuple[Model, Scope]], names: list[tuple[Kind, str]]
    ) -> Edit:
        layout = spot.layout()
        blocks = [block for kind, name in names for block in self._definition(layout, kind, name, scopes)]
        outer = self._outer_tag(spot, names[0][0])
        if outer == "model-data":
            blocks = [layout.element(outer, {}, *blocks)]
        elif outer == "define-fault-tree":
            blocks = [layout.element(outer, {"name": self._tree_name(scopes)}, *blocks)]
        return spot.insertion(blocks)

    def _tree_name(self, scopes: list[tuple[Model, Scope]]) -> str:
        name = f"{self._name}-tree"
        while any(
            each.kind in PATH_CONTAINERS for model, _ in scopes for each in model.scope.members.get(name, ())
        ):
            name += "2"
        return name

    def _definition(
        self, layout: Layout, kind: Kind, name: str, scopes: list[tuple[Model, Scope]]
    ) -> list[str]:
        attributes = {"name": name}
        if kind in SCOPED and "." not in self._path and any(scope.is_private for _, scope in scopes):
            attributes["role"] = "public"
        if kind is Kind.PARAMETER:
            attributes |= {"unit": unit} if (unit := self._node.get("unit")) else {}
            return [layout.element(f"define-{kind}", attributes, layout.element("float", {"value": "NaN"}))]
        if kind is Kind.HOUSE_EVENT:
            return [
                layout.element(f"define-{kind}", attributes, layout.element("constant", {"value": "false"}))
            ]
        if kind is Kind.BASIC_EVENT and layout.node.tag == "define-basic-event" and layout.node.tail:
            # Its neighbours have values, so the analyst's next step is to type one.
            return [layout.open_element(f"define-{kind}", attributes)]
        if kind is not Kind.GATE:
            return [layout.element(f"define-{kind}", attributes)]
        # A gate needs a formula. An event with no value keeps every probability above it unknown.
        event = f"{name}-undeveloped"
        while any(is_defined_anywhere(model, event) or event in missing_in(model) for model, _ in scopes):
            event += "2"
        gate = layout.element("define-gate", attributes, layout.element("basic-event", {"name": event}))
        return [gate, layout.element("define-basic-event", {"name": event})] if self._is_scram else [gate]


def _with_its_kind(holder: Node, kind: Kind) -> Spot | None:
    tag = f"define-{kind}"
    last = next((each for each in reversed(holder.children) if each.tag == tag), None)
    return Spot(last.source) if last else None


def _beside(definitions: list[Definition], kind: Kind) -> Iterator[Spot]:
    holders = [
        each.node.source.parent for each in definitions if not each.is_ccf_member and not each.is_private
    ]
    yield from filter(None, (_with_its_kind(holder, kind) for holder in dict.fromkeys(holders) if holder))
