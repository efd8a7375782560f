"""A probability lies outside [0, 1].

This covers basic events, `set-basic-event`, the distribution and factors of a CCF group, and the arguments of `GLM`
and `periodic-test` that are probabilities. A failure rate goes inside `exponential`, and a percentage is divided by
100. A negative `collect-expression` is a warning. So, in the standard profile, is a
value that only SCRAM's [reading of a histogram](profiles.md#histograms) makes valid.

    <define-basic-event name="PumpFails"><float value="1.5"/></define-basic-event>
"""

from mef_lsp.analysis import values
from mef_lsp.analysis.values import Value
from mef_lsp.base.numbers import format_number
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Related, Rule, at_subject
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.scram import sample_range
from mef_lsp.checks.rules.scram.sample_range import Sample
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.settings import Settings

RULE = Rule(__name__, ERROR)
PROBABILITY_HOLDERS = frozenset({"define-basic-event", "set-basic-event", "distribution", "factor"})


def check(
    holder: Node,
    expression: Node,
    value: Value,
    sample: Sample | None,
    settings: Settings,
    origin: list[Related],
) -> Diagnostics:
    name = holder.get("name")
    subject = f"the probability of {quoted(name)}" if name else f"the {holder.tag} of a CCF group"
    is_refused = sample is not None and not sample.is_within(0, 1)
    if value.number is not None and not 0 <= value.number <= 1:
        problem = f"{subject} must lie in [0, 1], but is {format_number(value.number)}"
        if value.uses & values.MISSION_TIME:
            problem += f" at a mission time of {settings.mission_time:g} hours"
        yield RULE.report(at_subject(expression), problem, "", *origin)
    elif sample and is_refused:
        yield sample_range.report(expression, f"{subject} to stay within [0, 1]", sample, *origin)


def check_factor(expression: Node, value: Value) -> Diagnostics:
    if (value.number or 0) < 0:
        problem = (
            f"the collected factor is {value.number:.6g}, which makes the sequence's probability negative"
        )
        yield RULE.report(at_subject(expression), problem, severity=WARNING)
