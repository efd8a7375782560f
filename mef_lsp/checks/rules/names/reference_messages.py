"""Words for a reference that does not simply resolve: what is wrong, and what to do."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from mef_lsp.checks.engine.diagnostic import Related, Rule, Severity, listed
from mef_lsp.checks.rules.names import core_rules as rules
from mef_lsp.checks.rules.names.spelling import Speller
from mef_lsp.model.kinds import EVENTS, PATH_CONTAINERS, SCOPED, TREE_MEMBERS, Kind, Kinds, noun_of
from mef_lsp.model.model import Model
from mef_lsp.model.paths import follow
from mef_lsp.model.resolver import Outcome, Resolution
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tags import excerpt


class Verdict(NamedTuple):
    rule: Rule
    message: str
    related: tuple[Related, ...] = ()
    severity: Severity | None = None
    data: Mapping[str, Any] = {}


def quoted(name: str) -> str:
    return f"'{excerpt(name, 120)}'"


def describe(definition: Definition) -> str:
    return f"{definition.kind.noun} {excerpt(definition.path, 120)}"


def container_of(definition: Definition) -> str:
    owner = definition.scope.definition
    if owner is None:
        return (
            "the model data"
            if definition.kind in EVENTS or definition.kind is Kind.PARAMETER
            else "the model"
        )
    return describe(owner)


def _related(definitions: tuple[Definition, ...]) -> tuple[Related, ...]:
    return tuple(Related(each, describe(each)) for each in definitions)


def verdict(
    model: Model, name: str, kinds: Kinds, scope: Scope, found: Resolution, speller: Speller | None
) -> Verdict:
    outcome, target, candidates, _ = found
    data = {"name": name, "kinds": kinds, "scope": scope, "resolution": found}
    shown, related = quoted(name), _related(candidates)
    if outcome in (Outcome.UNRESOLVED, Outcome.UNDECLARED):
        message, suggestions = _undefined(model, name, kinds, scope, speller)
        rule = rules.UNDECLARED_BASIC_EVENT if outcome is Outcome.UNDECLARED else rules.UNRESOLVED_REFERENCE
        return Verdict(rule, message, data={**data, "suggestions": suggestions})
    if outcome is Outcome.PRIVATE:
        rule = rules.PRIVATE_REFERENCE if len(candidates) == 1 else rules.AMBIGUOUS_REFERENCE
        return Verdict(rule, _private(shown, candidates), related, data=data)
    if outcome is Outcome.AMBIGUOUS:
        return Verdict(rules.AMBIGUOUS_REFERENCE, _ambiguous(shown, candidates), related, data=data)
    if outcome is Outcome.WRONG_KIND:
        actual, wanted = candidates[0].kind, noun_of(kinds)
        advice = (
            f"refer to it as <{actual}>" if (actual is Kind.PARAMETER) == (Kind.PARAMETER in kinds) else None
        )
        message = f"{shown} is {actual.with_article}, not {'an' if wanted[0] in 'aeiou' else 'a'} {wanted}"
        return Verdict(rules.WRONG_KIND, f"{message}; {advice or 'correct the name'}", related, data=data)
    assert target is not None
    if outcome is Outcome.ENCLOSING:
        message = (
            f"{shown} is found only in the enclosing {container_of(target)}, which SCRAM rejects; write "
        )
        return Verdict(rules.NON_PORTABLE_REFERENCE, message + target.path, _related((target,)), data=data)
    if outcome is Outcome.SHADOWS:
        message = f"{shown} means the private {describe(target)} here, which hides the public {describe(candidates[0])}"
        return Verdict(rules.SHADOWED_NAME, message, _related((target, *candidates)), data=data)
    message = (
        f"{shown} means {describe(target)} here, but could be read as {describe(candidates[0])}; "
        "write a path that can mean only one, or rename one"
    )
    return Verdict(
        rules.AMBIGUOUS_REFERENCE, message, _related((target, *candidates)), Severity.WARNING, data
    )


def _private(shown: str, candidates: tuple[Definition, ...]) -> str:
    first = candidates[0]
    if len(candidates) == 1:
        if first.scope.definition is None:
            return f'{shown} is private to the model data; remove its role="private"'
        return f"{shown} is private in {container_of(first)}; write {first.path}, or make it public"
    owners = {each.scope.definition.kind if each.scope.definition else None for each in candidates}
    owner = owners.pop() if len(owners) == 1 else None
    nouns = f"{owner.noun}s" if owner else "containers"
    return f"{shown} is private in {len(candidates)} {nouns}; write a path such as {first.path}"


def _ambiguous(shown: str, candidates: tuple[Definition, ...]) -> str:
    if candidates[0].kind is Kind.SEQUENCE:
        trees = listed([each.scope.name for each in candidates], word="and")
        return f"{shown} is a sequence of the event trees {trees}; define it in this tree, or rename one"
    options = list(dict.fromkeys(map(describe, candidates)))
    if len(options) == 1:
        return f"{shown} is defined {len(candidates)} times; rename or remove all but one"
    return f"{shown} could mean {listed(options)}; rename all but one of them"


def _undefined(
    model: Model, name: str, kinds: Kinds, scope: Scope, speller: Speller | None
) -> tuple[str, list[str]]:
    """The message, and the spellings that would resolve."""
    noun = noun_of(kinds)
    if not name:
        return f"the name is empty; write the name of the {noun}", []
    if "." in name and kinds <= SCOPED:
        problem, suggestions = _broken_path(model, name, kinds, scope, speller)
        advice = "correct the path"
    else:
        is_local = kinds <= TREE_MEMBERS and scope.is_event_tree
        problem = f"{noun} {quoted(name)} is not defined" + (
            f" in event tree {scope.name}" if is_local else ""
        )
        tables = (
            [scope] if is_local and Kind.SEQUENCE not in kinds else [scope, None] if scope.parent else [None]
        )
        suggestions = [each.name for each in speller.suggest(name, kinds, tables)] if speller else []
        advice = "define it, or correct the name"
        if Kind.BASIC_EVENT in kinds:
            problem += ", so it has no probability"
    if suggestions:
        return f"{problem}; did you mean {listed([quoted(each) for each in suggestions])}?", suggestions
    return f"{problem}; {advice}", []


def _broken_path(
    model: Model, path: str, kinds: Kinds, scope: Scope, speller: Speller | None
) -> tuple[str, list[str]]:
    scope = model.scope if scope.is_event_tree else scope
    parts = follow(path, scope)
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
