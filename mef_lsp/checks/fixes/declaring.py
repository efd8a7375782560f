"""Declares what is missing. No number or logic is ever made up: what is open stays visibly so."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.fixes.placing import Home, Placing
from mef_lsp.edits.blanks import BLANK
from mef_lsp.edits.change import Action, Change, Edit
from mef_lsp.edits.layout import Layout
from mef_lsp.edits.missing import missing_events, missing_in
from mef_lsp.edits.spots import Spot, is_defined_anywhere
from mef_lsp.model.kinds import EVENTS, ONLY, SCOPED, TREE_MEMBERS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.names import identifier_fault
from mef_lsp.model.symbols import Scope
from mef_lsp.model.units import Unit

_IN_MODEL_DATA = (Kind.BASIC_EVENT, Kind.HOUSE_EVENT)
_DECLARABLE = (*_IN_MODEL_DATA, Kind.GATE, Kind.PARAMETER, *sorted(TREE_MEMBERS), Kind.RULE, Kind.EVENT_TREE)
# Each blank is an error until it is filled in, and nobody tabs through more than this.
_MOST_BLANKS = 200


def declare(fixing: Fixing) -> Actions:
    model, node, (path, kinds, scope, *_) = fixing.model, fixing.node, fixing.lookup
    unit = next((each.unit for each in model.placements(node.source) if each.scope is scope), None)
    if unit is None or node.tag.startswith("test-"):
        return
    lacking = {each for each in fixing.sharing.models(node.document.key) if path in missing_in(each)}
    declaring = _Declaring(fixing, unit, lacking)
    actions = {kind: declaring.one(kind, path) for kind in _DECLARABLE if kind in kinds}
    yield from filter(None, actions.values())
    missing = missing_events(model)
    if len(missing) > 1 and path in missing and actions.get(missing[path]):
        title = f"Declare all {len(missing):,} missing events"
        yield Action(title, partial(declaring.all, missing), is_costly=True, serves_others=True)


def declare_parameter(
    fixing: Fixing, wish: str, unit_name: str | None, expression: Callable[[Layout], str]
) -> tuple[str, Edit] | None:
    """A parameter that the finding's element can name from model level. Returns its name, and the edit."""
    models = fixing.sharing.models(fixing.node.document.key)
    name = _unused_name(wish if identifier_fault(wish) is None else "frequency", models)
    for placed in fixing.model.placements(fixing.node.source)[:1]:
        for home in Placing(fixing, placed.unit, name, set(models)).homes(Kind.PARAMETER):
            layout, attributes = home.layout, _attributes(Kind.PARAMETER, name, home, unit_name)
            return name, _insertion(
                home, [layout.element("define-parameter", attributes, expression(layout))]
            )
    return None


class _Declaring:
    def __init__(self, fixing: Fixing, unit: Unit, lacking: set[Model]) -> None:
        self._fixing, self._model, self._unit, self._lacking = fixing, fixing.model, unit, lacking
        self._is_scram = fixing.sharing.workspace.settings_of(fixing.model).profile == "scram"
        self._has_blanks = fixing.takes_blanks

    def _homes(self, kind: Kind, path: str) -> Iterator[Home]:
        return Placing(self._fixing, self._unit, path, self._lacking).homes(kind)

    def one(self, kind: Kind, path: str) -> Action | None:
        name = path.rpartition(".")[2] if kind in SCOPED else path
        if not name or (identifier_fault(name) and (self._is_scram or "." in path)):
            return None
        # A parameter must have an expression. NaN leaves its value open, but SCRAM would compute with that.
        if kind is Kind.PARAMETER and self._is_scram and not self._has_blanks:
            return None
        for home in self._homes(kind, path):
            if all(_is_free(model, scope, kind, name, path) for model, scope in home.scopes):
                edits = [_insertion(home, self._definition(home, kind, name, path), name)]
                if kind is Kind.BRANCH:
                    end = _unused_name(f"{name}-undeveloped", (model for model, _ in home.scopes))
                    if (beside := next(self._homes(Kind.SEQUENCE, end), None)) is None:
                        return None
                    edits.insert(0, _insertion(beside, self._definition(beside, Kind.SEQUENCE, end, end)))
                key = home.spot.node.document.key
                title = f"Declare {kind.noun} {quoted(path)}{' as false' * (kind is Kind.HOUSE_EVENT)}"
                title += "" if key == self._fixing.node.document.key else f" in {os.path.basename(key)}"
                return Action(title, partial(self._fixing.change, *edits), serves_others=True)
        return None

    def all(self, missing: dict[str, Kind]) -> Change:
        uses = missing_in(self._model)
        pending = sorted(missing, key=lambda name: min(unit.order() for unit, _ in uses[name]))
        pending = [name for name in pending if not (self._is_scram and identifier_fault(name))]
        self._has_blanks = self._has_blanks and len(pending) <= _MOST_BLANKS
        chosen: dict[Spot, tuple[Home, list[str]]] = {}
        for kind in _IN_MODEL_DATA:
            names = [name for name in pending if missing[name] is kind]
            # A home may be shared with a model that has some of the names already. Those go to the next home.
            for home in self._homes(kind, names[0]) if names else ():
                taken = {
                    each.name for model, _ in home.scopes for like in EVENTS for each in model.all_of(like)
                }
                if blocks := [
                    b for name in names if name not in taken for b in self._definition(home, kind, name, name)
                ]:
                    chosen.setdefault(home.spot, (home, []))[1].extend(blocks)
                if not (names := [name for name in names if name in taken]):
                    break
        return self._fixing.change(*(_insertion(*each) for each in chosen.values()))

    def _definition(self, home: Home, kind: Kind, name: str, path: str) -> list[str]:
        layout, tag = home.layout, f"define-{kind}"
        element, attributes = layout.element, _attributes(kind, path, home, self._fixing.node.get("unit"))
        if kind is Kind.PARAMETER or (kind is Kind.BASIC_EVENT and self._has_blanks):
            return [
                element(tag, attributes, element("float", {"value": BLANK if self._has_blanks else "NaN"}))
            ]
        if kind is Kind.BASIC_EVENT and layout.node.tag == tag and layout.node.tail:
            # Its neighbours have values, so the analyst's next step is to type one.
            return [layout.open_element(tag, attributes)]
        if kind is Kind.HOUSE_EVENT:
            return [element(tag, attributes, element("constant", {"value": "false"}))]
        if kind is Kind.RULE:
            return [element(tag, attributes, element("block", {}))]
        if kind not in (Kind.GATE, Kind.BRANCH, Kind.EVENT_TREE):
            return [element(tag, attributes)]
        # These must hold something. An event with no value keeps every probability above it unknown, and a
        # sequence of its own keeps the paths that end there apart from the real results.
        stand_in = {"name": _unused_name(f"{name}-undeveloped", (model for model, _ in home.scopes))}
        if kind is Kind.GATE:
            gate = element(tag, attributes, element("basic-event", stand_in))
            return [gate, element("define-basic-event", stand_in)] if self._is_scram else [gate]
        end = element("sequence", stand_in)
        if kind is Kind.BRANCH:
            return [element(tag, attributes, end)]
        return [
            element(tag, attributes, element("define-sequence", stand_in), element("initial-state", {}, end))
        ]


def _attributes(kind: Kind, path: str, home: Home, unit_name: str | None) -> dict[str, str]:
    attributes = {"name": path.rpartition(".")[2]}
    if kind in SCOPED and "." not in path and any(scope.is_private for _, scope in home.scopes):
        attributes["role"] = "public"
    return {**attributes, "unit": unit_name} if unit_name and kind is Kind.PARAMETER else attributes


def _insertion(home: Home, blocks: list[str], name: str = "") -> Edit:
    """`name` is that of a gate, after which a new fault tree is named."""
    if home.wrapper == "define-fault-tree":
        tree = _unused_name(f"{name}-tree", (model for model, _ in home.scopes))
        blocks = [home.layout.element(home.wrapper, {"name": tree}, *blocks)]
    elif home.wrapper:
        blocks = [home.layout.element(home.wrapper, {}, *blocks)]
    return home.spot.insertion(blocks)


def _unused_name(name: str, models: Iterable[Model]) -> str:
    models = list(models)
    while any(is_defined_anywhere(model, name) or name in missing_in(model) for model in models):
        name += "2"
    return name


def _is_free(model: Model, scope: Scope, kind: Kind, name: str, path: str) -> bool:
    if kind in (Kind.PARAMETER, Kind.RULE, Kind.EVENT_TREE):
        return not is_defined_anywhere(model, name, ONLY[kind])
    if kind not in EVENTS:
        rivals = (*scope.members.get(name, ()), *model.symbols.public.get(name, ()))
        return not any(
            each.kind is kind and (kind is Kind.SEQUENCE or each.scope is scope) for each in rivals
        )
    # An undeclared basic event of this name would become a reference of the wrong kind.
    sought = [kinds for _, kinds in missing_in(model).get(name, ()) if Kind.BASIC_EVENT in kinds]
    is_mistaken = any(kind not in kinds for kinds in sought) or (bool(sought) and name != path)
    return not is_mistaken and not is_defined_anywhere(model, name, EVENTS)
