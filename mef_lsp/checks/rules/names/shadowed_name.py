"""A private element hides a public one of the same name.

The reference means the private one. Rename either if that is not what you want.

    <define-fault-tree name="Power">
      <define-gate name="Bus"><constant value="true"/></define-gate>
    </define-fault-tree>
    <define-fault-tree name="Cooling">
      <define-gate name="Top"><gate name="Bus"/></define-gate>
      <define-gate name="Bus" role="private"><constant value="true"/></define-gate>
    </define-fault-tree>
"""

from mef_lsp.checks.engine.diagnostic import HINT, Anchor, Diagnostic, Lookup, Rule, see
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.checks.rules.names.ambiguous_reference import write_path

RULE = Rule(__name__, HINT)


def report(anchor: Anchor, lookup: Lookup) -> Diagnostic:
    _, target, hidden, _ = lookup.resolution
    assert target is not None
    problem = f"{quoted(lookup.name)} means the private {describe(target)} here"
    problem += f", which hides the public {describe(hidden[0])}"
    return RULE.report(anchor, problem, "", *map(see, (target, hidden[0])), fix=write_path)
