"""A factor's level does not fit the group's model and size, or is given twice.

With n members, `MGL` has the levels 2 to n, `alpha-factor` and `phi-factor` 1 to n, and `beta-factor` only n. A
factor with no `level` follows the one before it. The one factor of a `beta-factor` group has only one meaning, so
another level there is a warning in the standard profile.

    <define-CCF-group name="Pumps" model="MGL">
      <members><basic-event name="PumpA"/><basic-event name="PumpB"/></members>
      <distribution><float value="1e-3"/></distribution><factor level="3"><float value="0.1"/></factor>
    </define-CCF-group>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Related, Rule, at_tag, at_value
from mef_lsp.checks.engine.fix import change_to
from mef_lsp.checks.rules.common import whole_number
from mef_lsp.checks.rules.numbers import ccf_missing_factor
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)
_FIRST_LEVELS = {"MGL": 2, "alpha-factor": 1, "phi-factor": 1}


def check(group: Node, factors: list[Node], size: int, is_scram: bool) -> Diagnostics:
    model = group.get("model") or ""
    if model == "beta-factor":
        yield from _beta_level(factors, size, is_scram)
    if (first := _FIRST_LEVELS.get(model)) is None:
        return
    given: dict[int, Node] = {}
    level = first - 1
    for factor in factors:
        level = (whole_number(factor, "level") or 0) if "level" in factor.attrs else level + 1
        if level < 1:
            return
        anchor = at_value(factor, "level")
        subject = f"level {level}" + (
            "" if "level" in factor.attrs else ", which this factor gets by its place,"
        )
        if not first <= level <= size:
            allowed = f"the level{f's {first} to' if first < size else ''} {size}"
            problem = f"{subject} does not exist: {model} with {size} members has only {allowed}"
            yield RULE.report(anchor, problem, "correct or remove it")
        elif given.setdefault(level, factor) is not factor:
            advice, related = (
                "correct the level, or remove one",
                Related(at_value(given[level], "level"), "the first"),
            )
            yield RULE.report(anchor, f"{subject} has a factor already", advice, related)
    if len(given) == len(factors):
        yield from ccf_missing_factor.check(group, given, range(first, size + 1), is_scram)


def _beta_level(factors: list[Node], size: int, is_scram: bool) -> Diagnostics:
    if len(factors) > 1:
        advice = 'remove the others, or use model="MGL" for one at each level'
        yield RULE.report(at_tag(factors[1]), "beta-factor takes one factor", advice)
    elif 0 < (whole_number(factors[0], "level") or 0) != size:
        problem = f"the beta factor is for all {size} members failing together"
        anchor, advice = at_value(factors[0], "level"), f"write level {size}, or no level"
        yield RULE.report(
            anchor, problem, advice, severity=None if is_scram else WARNING, fix=change_to(str(size))
        )
