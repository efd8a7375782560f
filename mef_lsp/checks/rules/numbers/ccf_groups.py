"""The members and factors of common-cause groups. numbers.py checks that each value lies in [0, 1]."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.analysis.values import Evaluator, expression_of
from mef_lsp.base.words import counted
from mef_lsp.checks.engine.check import Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Place, Related, Rule, at_tag, at_value, listed
from mef_lsp.checks.engine.tagged import TaggedCheck
from mef_lsp.checks.rules.common import ERROR, WARNING, example, is_intact, is_one, scram_limit, whole_number
from mef_lsp.checks.rules.names.reference_messages import quoted
from mef_lsp.checks.rules.scram.sampler import Sampler
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node


def _group_example(model: str, members: str, *factors: tuple[int, float]) -> str:
    events = "".join(f'<basic-event name="Pump{letter}"/>' for letter in members)
    lines = "".join(
        f'\n        <factor level="{level}"><float value="{value}"/></factor>' for level, value in factors
    )
    return example(f"""
    <define-CCF-group name="Pumps" model="{model}">
      <members>{events}</members>
      <distribution><float value="1e-3"/></distribution>
      <factors>{lines}
      </factors>
    </define-CCF-group>
    """)


CCF_TOO_FEW_MEMBERS = Rule(
    "ccf-too-few-members",
    WARNING,
    ERROR,
    "A CCF group has only one member.",
    "A common cause needs two or more events. Add the others, or define the one as a plain basic event.",
    _group_example("beta-factor", "A", (2, 0.1)),
)
CCF_REPEATED_MEMBER = Rule(
    "ccf-repeated-member",
    ERROR,
    ERROR,
    "A CCF group lists a member twice.",
    "The size of the group decides how its factors are read, so each member must stand once.",
    _group_example("beta-factor", "ABA", (3, 0.1)),
)
CCF_FACTOR_LEVEL = Rule(
    "ccf-factor-level",
    ERROR,
    ERROR,
    "A factor's level does not fit the group's model and size, or is given twice.",
    "With n members, `MGL` has the levels 2 to n, `alpha-factor` and `phi-factor` 1 to n, and `beta-factor` "
    "only n. A factor with no `level` follows the one before it. The one factor of a `beta-factor` group has "
    "only one meaning, so another level there is a warning in the standard profile.",
    _group_example("MGL", "AB", (2, 0.1), (3, 0.3)),
)
CCF_MISSING_FACTOR = Rule(
    "ccf-missing-factor",
    ERROR,
    ERROR,
    "A CCF group lacks the factor of some level.",
    "A gap below the highest level given is an error. Missing highest levels are a warning: engines take those "
    "factors as 0, so that many members never fail together.",
    _group_example("MGL", "ABC", (3, 0.3)),
)
CCF_FACTOR_SUM = Rule(
    "ccf-factor-sum",
    WARNING,
    ERROR,
    "The factors of a `phi-factor` group do not sum to 1.",
    "They share out the whole probability of a member. A difference of up to 0.0001 counts as rounding. "
    "The standard advises this sum without requiring it, so only SCRAM refuses another.",
    _group_example("phi-factor", "AB", (1, 0.9), (2, 0.2)),
)

_FIRST_LEVELS = {"MGL": 2, "alpha-factor": 1, "phi-factor": 1}


def _factors(group: Node) -> list[Node]:
    """Empty if a fault that is reported elsewhere leaves the list in doubt."""
    holder = group.child("factors") or group
    found = [child for child in holder.children if child.tag == "factor"]
    is_whole = len(found) == (1 if holder is group else len(holder.children))
    return found if is_whole and is_intact(group) and is_intact(holder) else []


def _check(context: Context, unit: Unit) -> Iterator[Diagnostic]:
    group = unit.node
    members = group.child("members")
    if members is None or not is_intact(members):
        return
    seen: dict[str, Node] = {}
    for member in members.children:
        name = member.get("name")
        if name and (first := seen.setdefault(name, member)) is not member:
            message = f"{quoted(name)} is already a member of this group; remove it, or name the event that you meant"
            related = (Related(at_value(first), "the first one"),)
            yield Diagnostic(
                CCF_REPEATED_MEMBER, at_value(member), message, related, data={"argument": member}
            )
    if len(members.children) == 1:
        message = "a common cause needs at least 2 members; add the others, or define a plain basic event"
        yield Diagnostic(CCF_TOO_FEW_MEMBERS, at_tag(members), message)
    elif seen and len(seen) == len(members.children) and (factors := _factors(group)):
        yield from _levels(context, group, factors, len(seen))


def _at_level(factor: Node) -> Place:
    return at_value(factor, "level")


def _levels(context: Context, group: Node, factors: list[Node], size: int) -> Iterator[Diagnostic]:
    model = group.get("model") or ""
    if model == "beta-factor":
        yield from _beta_level(context, factors, size)
    if model not in _FIRST_LEVELS:
        return
    first = _FIRST_LEVELS[model]
    allowed = f"the level{f's {first} to' if first < size else ''} {size}"
    given: dict[int, Node] = {}
    level = first - 1
    for factor in factors:
        level = (whole_number(factor, "level") or 0) if "level" in factor.attrs else level + 1
        if level < 1:
            return
        subject = (
            f"level {level}"
            if "level" in factor.attrs
            else f"level {level}, which this factor gets by its place,"
        )
        if not first <= level <= size:
            message = f"{subject} does not exist: {model} with {size} members has only {allowed}; correct or remove it"
            yield Diagnostic(CCF_FACTOR_LEVEL, _at_level(factor), message)
        elif given.setdefault(level, factor) is not factor:
            message = f"{subject} has a factor already; correct the level, or remove one"
            yield Diagnostic(
                CCF_FACTOR_LEVEL, _at_level(factor), message, (Related(_at_level(given[level]), "the first"),)
            )
    missing = [each for each in range(first, size + 1) if each not in given]
    if not missing or len(given) < len(factors):
        return
    place = at_tag(group.child("factors") or factors[0])
    levels = f"level{'s' * (len(missing) > 1)} {listed([str(each) for each in missing], 5, 'and')}"
    message = f"{model} with {size} members needs {counted(size - first + 1, 'factor')}; add {levels}"
    # SCRAM cannot work out an alpha-factor group from one factor.
    if missing[0] < max(given) or (context.is_scram and model == "alpha-factor" and len(given) == 1):
        yield Diagnostic(CCF_MISSING_FACTOR, place, message)
    else:
        yield Diagnostic(
            CCF_MISSING_FACTOR, place, f"{message}, which engines otherwise take as 0", severity=WARNING
        )


def _beta_level(context: Context, factors: list[Node], size: int) -> Iterator[Diagnostic]:
    level = whole_number(factors[0], "level")
    if len(factors) > 1:
        message = 'beta-factor takes one factor; remove the others, or use model="MGL" for one at each level'
        yield Diagnostic(CCF_FACTOR_LEVEL, at_tag(factors[1]), message)
    elif level is not None and 0 < level != size:
        message = (
            f"the beta factor is for all {size} members failing together; write level {size}, or no level"
        )
        severity = None if context.is_scram else WARNING
        yield Diagnostic(
            CCF_FACTOR_LEVEL, _at_level(factors[0]), message, (), severity, {"replacements": [str(size)]}
        )


def factor_sum(unit: Unit, evaluator: Evaluator, sampler: Sampler | None) -> Iterator[Diagnostic]:
    group = unit.node
    factors = _factors(group) if group.get("model") == "phi-factor" else []
    expressions = [expression for factor in factors if (expression := expression_of(factor))]
    if not factors or len(expressions) < len(factors):
        return
    place = at_tag(group.child("factors") or factors[0])
    numbers = [
        number for each in expressions if (number := evaluator.value(each, unit.scope).number) is not None
    ]
    if len(numbers) == len(factors) and not is_one(total := sum(numbers)):
        yield Diagnostic(CCF_FACTOR_SUM, place, f"phi factors must sum to 1, but these sum to {total:.6g}")
    elif sampler is not None:
        samples = [sample for each in expressions if (sample := sampler.sample(each, unit.scope)[0])]
        low, high = sum(each.low for each in samples), sum(each.high for each in samples)
        if len(samples) == len(factors) and not (is_one(low) and is_one(high)):
            message = f"SCRAM needs every sample of the phi factors to sum to 1, not {low:.6g} to {high:.6g}"
            yield scram_limit(place, f"{message}; write plain numbers")


def ccf_check(context: Context) -> TaggedCheck:
    return TaggedCheck(context, {"define-CCF-group"}, _check)


RULES = (CCF_TOO_FEW_MEMBERS, CCF_REPEATED_MEMBER, CCF_FACTOR_LEVEL, CCF_MISSING_FACTOR, CCF_FACTOR_SUM)
