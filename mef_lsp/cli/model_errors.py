"""For commands whose results rest on a model that may have errors."""

from __future__ import annotations

import sys

from mef_lsp.analysis.reported import is_about_a_link
from mef_lsp.base.words import printable
from mef_lsp.checks.engine.report import Reporter
from mef_lsp.cli.inputs import Inputs
from mef_lsp.workspace.membership import ModelPlan


def reports_errors(inputs: Inputs, plan: ModelPlan, reporter: Reporter | None = None) -> bool:
    """Prints the first one. Give the `reporter` if its checks are needed again."""
    reporter = reporter or Reporter(inputs.workspace)
    keys = sorted({*plan.files, *inputs.workspace.projects_of(inputs.workspace.model(plan))})
    errors = [each for key in keys for each in reporter.findings(key) if each.severity == "error"]
    errors.sort(key=lambda each: not is_about_a_link(each.diagnostic.anchor.node))
    if errors:
        more = f" (and {len(errors) - 1} more; `mef-lsp check` lists them)" if len(errors) > 1 else ""
        print(printable(f"{inputs.where(errors[0].span)}: error: {errors[0].message}{more}"), file=sys.stderr)
    return bool(errors)
