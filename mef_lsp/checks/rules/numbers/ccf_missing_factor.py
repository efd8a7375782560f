"""A CCF group lacks the factor of some level.

A gap below the highest level given is an error. Missing highest levels are a warning: engines take those factors as
0, so that many members never fail together.

    <define-CCF-group name="Pumps" model="alpha-factor">
      <members><basic-event name="PumpA"/><basic-event name="PumpB"/></members>
      <distribution><float value="1e-3"/></distribution><factor level="2"><float value="0.1"/></factor>
    </define-CCF-group>
"""

from mef_lsp.base.words import counted, listed
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_tag
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def check(group: Node, given: dict[int, Node], levels: range, is_scram: bool) -> Diagnostics:
    if missing := [level for level in levels if level not in given]:
        model, anchor = group.get("model"), at_tag(group.child("factors") or given[min(given)])
        problem = f"{model} with {levels[-1]} members needs {counted(len(levels), 'factor')}"
        advice = f"add level{'s' * (len(missing) > 1)} {listed([str(each) for each in missing], 5, 'and')}"
        # SCRAM cannot work out an alpha-factor group from one factor.
        if missing[0] < max(given) or (is_scram and model == "alpha-factor" and len(given) == 1):
            yield RULE.report(anchor, problem, advice)
        else:
            yield RULE.report(
                anchor, problem, f"{advice}, which engines otherwise take as 0", severity=WARNING
            )
