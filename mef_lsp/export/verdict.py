"""The errors in a model, and in the text that is made from it."""

from __future__ import annotations

import os
from collections.abc import Callable

from mef_lsp.base.steps import Steps
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic
from mef_lsp.checks.engine.findings import severity_of
from mef_lsp.checks.engine.runner import Checker
from mef_lsp.model.model import Model
from mef_lsp.workspace import paths
from mef_lsp.workspace.settings import Settings
from mef_lsp.workspace.store import FileStore


def errors_in_source(model: Model, settings: Settings) -> Steps[list[Diagnostic]]:
    """What only SCRAM refuses is for the export to mend. An error that the settings lower is still one."""
    raised = {code: level for code, level in settings.severity.items() if level == "error"}
    strictest = Settings(severity=raised)
    return (yield from _diagnostics(model, settings, lambda each: severity_of(each, strictest) is ERROR))


def errors_in_text(text: str, settings: Settings) -> Steps[list[Diagnostic]]:
    store, route = FileStore(), paths.key_of(os.path.join(os.sep, "export.xml"))
    store.open(route, text)
    model = Model("the export", [route], store)
    model.update()
    return (yield from _diagnostics(model, settings, lambda each: severity_of(each, settings) is ERROR))


def _diagnostics(
    model: Model, settings: Settings, wanted: Callable[[Diagnostic], bool]
) -> Steps[list[Diagnostic]]:
    found = filter(wanted, (yield from Checker(model, settings).all_diagnostics()))
    return sorted(found, key=lambda each: (each.anchor.node.document.key, each.anchor.span.start))
