"""Nothing defines this name or path.

Correct the name, define it, or link the file that does. In `test-initiating-event` and `test-functional-event` it is
a warning, since such a test is valid and simply always false.

    <define-gate name="Top"><gate name="Pumps"/></define-gate>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Anchor, Diagnostic, Lookup, Rule
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import describe, did_you_mean, quoted
from mef_lsp.checks.spelling import Speller
from mef_lsp.model.kinds import PATH_CONTAINERS, SCOPED, TREE_MEMBERS, Kind, Kinds, noun_of
from mef_lsp.model.model import Model
from mef_lsp.model.paths import follow
from mef_lsp.model.symbols import Scope

RULE = Rule(__name__, ERROR)


def report(anchor: Anchor, lookup: Lookup, model: Model, speller: Speller | None) -> Diagnostic:
    name, kinds, scope, *_ = lookup
    suggestions: list[str] = []
    if not name:
        problem, advice = "the name is empty", f"write the name of the {noun_of(kinds)}"
    elif "." in name and kinds <= SCOPED:
        problem, suggestions = _broken_path(model, name, kinds, scope, speller)
        advice = "correct the path"
    else:
        is_local = kinds <= TREE_MEMBERS and scope.is_event_tree
        problem = (
            f"{noun_of(kinds)} {quoted(name)} is not defined" + f" in event tree {scope.name}" * is_local
        )
        problem += ", so it has no probability" * (Kind.BASIC_EVENT in kinds)
        advice = "define it, or correct the name"
        is_own = is_local and Kind.SEQUENCE not in kinds
        tables = [scope] if is_own else [scope, None] if scope.parent else [None]
        suggestions = [each.name for each in speller.suggest(name, kinds, tables)] if speller else []
    advice = did_you_mean(suggestions) or advice
    return RULE.report(anchor, problem, advice, fix=_fix)._replace(
        lookup=lookup._replace(suggestions=suggestions)
    )


def _broken_path(
    model: Model, path: str, kinds: Kinds, scope: Scope, speller: Speller | None
) -> tuple[str, list[str]]:
    scope = model.scope if scope.is_event_tree else scope
    parts = follow(model.resolver, path, scope)
    names = [name for name, _ in parts]
    index = next(index for index, (_, found) in enumerate(parts) if not found)
    wanted = kinds if index == len(parts) - 1 else PATH_CONTAINERS
    if index:
        owner = parts[index - 1][1][0]
        what = noun_of(kinds) if wanted is kinds else "component"
        problem = f"{describe(owner)} has no {what} {quoted(names[index])}"
        tables: list[Scope | None] = [owner.inner]
    else:
        problem = f"there is no fault tree{' or component' if scope.parent else ''} {quoted(names[0])}"
        tables = [scope, model.scope]
    respelt = [
        ".".join([*names[:index], each.name, *names[index + 1 :]])
        for each in (speller.suggest(names[index], wanted, tables) if speller else ())
    ]
    suggestions = [each for each in respelt if model.find(each, kinds, scope).target]
    if not suggestions and speller:
        # The element may exist under other containers than those written.
        elsewhere = model.resolver.ending_in(path, kinds) or model.resolver.ending_in(names[-1], kinds)
        suggestions = sorted({each.path for each in elsewhere}) if len(elsewhere) <= 3 else []
    return f"{quoted(path)} does not resolve: {problem}", suggestions


def _fix(fixing: Fixing) -> Actions:
    from mef_lsp.checks.fixes import declaring, linking, rewriting

    return fixing.offers(linking.link_outside_file, rewriting.respell, declaring.declare)
