"""A number is infinite or not a number.

`NaN`, `INF` and results too large for a double give no probability. SCRAM refuses a written infinity, so that is an
error in its profile.

    <define-basic-event name="PumpFails"><float value="NaN"/></define-basic-event>
"""

import math

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_subject
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import real_number
from mef_lsp.checks.rules.numbers.probability_range import PROBABILITY_HOLDERS
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, WARNING)


def check(node: Node, is_scram: bool) -> Diagnostics:
    if not math.isfinite(number := real_number(node, "value") or 0):
        is_probability = node.parent is not None and node.parent.tag in PROBABILITY_HOLDERS
        severity = ERROR if math.isinf(number) and (is_probability or is_scram) else None
        problem = f"{quoted(node.get('value') or '')} is not a finite number"
        yield RULE.report(at_subject(node), problem, "write one, such as 1e-3", severity=severity)
