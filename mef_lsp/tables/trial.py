"""Tries new values of parameters on a copy of the model, since they can put what uses them out of range."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from mef_lsp.base.graphs import reachable
from mef_lsp.base.steps import Steps
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic
from mef_lsp.checks.engine.findings import severity_of
from mef_lsp.checks.engine.runner import Checker
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.workspace.settings import Settings
from mef_lsp.workspace.store import FileStore


def new_errors(
    model: Model, settings: Settings, texts: Mapping[str, str]
) -> Steps[list[tuple[str, set[str]]]]:
    """The errors that new `texts` would bring, each with the paths of the parameters that it rests on."""
    after = yield from _errors(_copy(model, texts), settings)
    if not after:
        return []
    before = yield from _errors(_copy(model, {}), settings)
    known = {(code, frozenset(parameters), owner) for code, _, parameters, owner in before}
    return [
        (message, parameters)
        for code, message, parameters, owner in after
        if (code, frozenset(parameters), owner) not in known
    ]


def _copy(model: Model, texts: Mapping[str, str]) -> Model:
    store = FileStore()
    for key, document in model.documents.items():
        store.open(key, texts.get(key, document.text))
    copy = Model(model.name, model.routes, store)
    copy.update()
    return copy


def _errors(model: Model, settings: Settings) -> Steps[list[tuple[str, str, set[str], str]]]:
    """The code, the message, the parameters, and the definition in which each stands."""
    errors = []
    for each in (yield from Checker(model, settings).all_diagnostics()):
        for unit in _units_of(model, each) if severity_of(each, settings) is ERROR else ():
            parameters = {
                found.path for found in reachable(_parameters(unit), lambda one: _parameters(one.unit))
            }
            owner = unit.definitions[0].path if unit.definitions else unit.scope.path
            if parameters:
                message = each.problem if owner in each.problem else f"{each.problem} (in {owner})"
                errors.append((each.rule.code, message, parameters, owner))
    return errors


def _units_of(model: Model, diagnostic: Diagnostic) -> Iterator[Unit]:
    return (placed.unit for placed in model.placements(diagnostic.anchor.node.source))


def _parameters(unit: Unit) -> list[Definition]:
    return [each for each in (*unit.definitions, *unit.targets) if each and each.kind is Kind.PARAMETER]
