"""For commands whose results rest on a model that may have errors."""

from __future__ import annotations

import sys

from mef_lsp.base.words import printable
from mef_lsp.cli.batches import check_batch
from mef_lsp.cli.inputs import Inputs
from mef_lsp.workspace.membership import ModelPlan


def reports_errors(inputs: Inputs, plan: ModelPlan) -> bool:
    errors = [each for each in check_batch(inputs, [plan], release=False) if each.severity == "error"]
    if errors:
        file, line, column, *_ = errors[0].location
        more = f" (and {len(errors) - 1} more; `mef-lsp check` lists them)" if len(errors) > 1 else ""
        print(printable(f"{file}:{line}:{column}: error: {errors[0].message}{more}"), file=sys.stderr)
    return bool(errors)
