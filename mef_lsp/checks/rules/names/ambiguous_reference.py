"""The name could mean several elements.

Write the full path of the one you mean. It is a warning when the rules of look-up do pick one, but a reader could
expect another.

    <define-fault-tree name="TrainA">
      <define-gate name="Pump" role="private"><constant value="true"/></define-gate>
    </define-fault-tree>
    <define-fault-tree name="TrainB">
      <define-gate name="Pump" role="private"><constant value="true"/></define-gate>
    </define-fault-tree>
    <define-fault-tree name="Cooling">
      <define-gate name="Top"><gate name="Pump"/></define-gate>
    </define-fault-tree>
"""

from mef_lsp.base.words import listed
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Anchor, Diagnostic, Lookup, Rule, see
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.model.kinds import Kind
from mef_lsp.model.resolver import Outcome

RULE = Rule(__name__, ERROR)


def report(anchor: Anchor, lookup: Lookup) -> Diagnostic:
    outcome, target, candidates, _ = lookup.resolution
    first = candidates[0]
    related = [see(each) for each in ((target, first) if target else candidates)]
    if outcome is Outcome.TWO_READINGS and target:
        problem = f"means {describe(target)} here, but could be read as {describe(first)}"
        advice = "write a path that can mean only one, or rename one"
    elif outcome is Outcome.PRIVATE:
        owners = {each.scope.definition and each.scope.definition.kind for each in candidates}
        owner = owners.pop() if len(owners) == 1 else None
        problem = f"is private in {len(candidates)} {owner.noun if owner else 'container'}s"
        advice = f"write a path such as {first.path}"
    elif first.kind is Kind.SEQUENCE:
        trees = listed([each.scope.name for each in candidates], word="and")
        problem, advice = f"is a sequence of the event trees {trees}", "define it in this tree, or rename one"
    elif len(options := list(dict.fromkeys(map(describe, candidates)))) == 1:
        problem, advice = f"is defined {len(candidates)} times", "rename or remove all but one"
    else:
        problem, advice = f"could mean {listed(options)}", "rename all but one of them"
    problem, severity = f"{quoted(lookup.name)} {problem}", WARNING if target else None
    return RULE.report(anchor, problem, advice, *related, severity=severity, fix=write_path)


def write_path(fixing: Fixing) -> Actions:
    from mef_lsp.checks.fixes.rewriting import qualify

    return qualify(fixing)
