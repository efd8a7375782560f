"""A container defines the same name twice.

The last definition wins, and the earlier ones have no effect. Remove or rename one.

    <define-gate name="Top"><constant value="true"/></define-gate>
    <define-gate name="Top"><constant value="false"/></define-gate>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Related, Rule, at_value
from mef_lsp.checks.engine.wording import container_of, quoted
from mef_lsp.model.kinds import CONTAINERS
from mef_lsp.model.symbols import Definition

RULE = Rule(__name__, WARNING, scram=ERROR)


def identity(definition: Definition) -> object:
    """Equal for definitions that replace one another."""
    is_unique = definition.kind in CONTAINERS or definition.is_ccf_member
    return definition if is_unique else (definition.kind, definition.scope)


def check(namesakes: list[Definition]) -> Diagnostics:
    previous: dict[object, Definition] = {}
    for each in namesakes:
        if earlier := previous.get(identity(each)):
            problem = f"{each.kind.noun} {quoted(each.name)} is defined again in {container_of(each)}"
            problem, related = f"{problem}, and the last definition wins", Related(earlier, "defined earlier")
            yield RULE.report(at_value(each.node), problem, "remove or rename one", related)
        previous[identity(each)] = each
