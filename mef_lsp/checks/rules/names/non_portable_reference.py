"""The name is found only in an enclosing container.

The standard can be read to allow this, but SCRAM rejects it. Write the full path.

    <define-gate name="Bus" role="private"><constant value="true"/></define-gate>
    <define-component name="Pump">
      <define-gate name="Stops"><gate name="Bus"/></define-gate>
    </define-component>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Anchor, Diagnostic, Lookup, Rule, see
from mef_lsp.checks.engine.wording import container_of, quoted
from mef_lsp.checks.rules.names.ambiguous_reference import write_path

RULE = Rule(__name__, WARNING, scram=ERROR)


def report(anchor: Anchor, lookup: Lookup) -> Diagnostic:
    target = lookup.resolution.target
    assert target is not None
    problem = (
        f"{quoted(lookup.name)} is found only in the enclosing {container_of(target)}, which SCRAM rejects"
    )
    return RULE.report(anchor, problem, f"write {target.path}", see(target), fix=write_path)
