"""Applies flavours by copying the definitions that notice them. Copies that come out alike are one."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import partial
from typing import NamedTuple

from mef_lsp.analysis.probability.connectives import CONNECTIVES, REFERENCES
from mef_lsp.analysis.probability.flavours import PLAIN, TESTS, Flavours, Sensitivity
from mef_lsp.analysis.probability.formulae import Layer, Tests, Variant
from mef_lsp.analysis.values import Evaluator, Value, expression_of
from mef_lsp.analysis.walk import Walks
from mef_lsp.base.graphs import components
from mef_lsp.base.steps import Steps
from mef_lsp.checks.engine.wording import describe
from mef_lsp.edits.change import RefusalError
from mef_lsp.export.scram.common_cause import causes_of, group_term
from mef_lsp.export.scram.expressions import ExpressionWriter
from mef_lsp.export.scram.notes import Fallbacks, Notes
from mef_lsp.export.scram.terms import FALSE, TRUE, Term, Version, any_of, connective
from mef_lsp.model.kinds import Kind
from mef_lsp.model.literals import truth_of
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node

_NAMING = REFERENCES | {"parameter"}


class _Task(NamedTuple):
    layer: Layer
    variant: Variant  # with just the flavours that the definition can notice


class Versions:
    def __init__(self, walks: Walks, sensitivity: Sensitivity, fallbacks: Fallbacks, notes: Notes) -> None:
        self.model, self.sensitivity = walks.model, sensitivity
        self._settings, self._fallbacks, self._notes = walks.settings, fallbacks, notes
        self.context = ""  # the event tree after which new copies are named
        self.varying: list[Version] = []  # by their bit in `Version.reach`
        self._variants: dict[tuple[Flavours, Tests | None], Variant] = {}
        self._plain = self._variant(PLAIN, None)
        self._done: dict[_Task, Version] = {}
        self._alike: dict[Hashable, Version] = {}
        self._undeclared: dict[str, Version] = {}
        # A phase sets only the original, so what a path sets must stay apart from it even at the same value.
        self._has_phases = bool(self.model.all_of(Kind.ALIGNMENT))

    def original(self, definition: Definition) -> Steps[Version]:
        task = _Task((definition, 0), self._plain)
        yield from self.sensitivity.survey([definition])
        yield from self._work([task])
        return self._done[task]

    def formula(
        self, node: Node, flavours: Flavours = PLAIN, tests: Tests | None = None, scope: Scope | None = None
    ) -> Steps[Term]:
        """The scope defaults to model level."""
        scope = scope or self.model.scope
        variant = yield from self._prepared(node, scope, flavours, tests)
        return self._formula(node, scope, variant, None)

    def factor(self, node: Node, flavours: Flavours, tests: Tests | None) -> Steps[tuple[Term, Value]]:
        scope = self.model.scope
        variant = yield from self._prepared(node, scope, flavours, tests)
        return self._writer(scope, variant, None).term(node), variant.evaluator.value(node, scope)

    def _prepared(self, node: Node, scope: Scope, flavours: Flavours, tests: Tests | None) -> Steps[Variant]:
        yield from self.sensitivity.survey(
            filter(None, (self.model.target(each, scope) for each in node.walk() if each.tag in _NAMING))
        )
        variant = self._variant(flavours, tests)
        yield from self._work(list(self._named_in(node, scope, variant, None)))
        return variant

    def _variant(self, flavours: Flavours, tests: Tests | None) -> Variant:
        if (flavours, tests) not in self._variants:
            mask = self.sensitivity.mask(flavours) | (TESTS if tests else 0)
            self._variants[flavours, tests] = Variant(self.model, self._settings, flavours, tests, mask)
        return self._variants[flavours, tests]

    def _task(self, definition: Definition, variant: Variant, within: Layer | None) -> _Task:
        mask = self.sensitivity.of_definition(definition) & variant.mask if variant.mask else 0
        narrower = self._variant(
            self.sensitivity.restrict(variant.flavours, mask), variant.tests if mask & TESTS else None
        )
        return _Task(variant.layer(definition, within), narrower)

    def _named_in(self, root: Node, scope: Scope, variant: Variant, within: Layer | None) -> Iterator[_Task]:
        for node in root.walk():
            if node.tag in _NAMING and (target := self.model.target(node, scope)):
                yield self._task(target, variant, within)

    def _source(self, task: _Task) -> tuple[Node | None, Scope]:
        (definition, depth), variant = task
        if depth:
            return variant.bodies[definition][depth - 1], self.model.scope
        return definition.node if definition.kind is Kind.CCF_GROUP else expression_of(
            definition.node
        ), definition.unit.scope

    def _inputs(self, task: _Task) -> list[_Task]:
        (definition, depth), variant = task
        inputs = [_Task((definition, 0), self._plain)] if variant.mask else []
        if definition.is_ccf_member and not depth:
            inputs.append(self._group_task(definition, variant))
        else:
            node, scope = self._source(task)
            inputs += self._named_in(node, scope, variant, task.layer) if node else ()
        return [each for each in inputs if each not in self._done]

    def _group_task(self, member: Definition, variant: Variant) -> _Task:
        group = member.unit.definitions[0]
        for _ in self.sensitivity.survey([group]):
            pass
        return self._task(group, variant, None)

    def _work(self, tasks: list[_Task]) -> Steps[None]:
        for task, *ring in components([each for each in tasks if each not in self._done], self._inputs):
            if ring:
                raise RefusalError(
                    f"under the flavours of {self.context}, {describe(task.layer[0])} depends on itself"
                )
            self._done[task] = self._version(task)
            yield

    def _version(self, task: _Task) -> Version:
        (definition, depth), variant = task
        if definition.is_ccf_member and not depth:
            group = self._done[self._group_task(definition, variant)]
            return next(each for each in group.members if each.origin is definition)
        node, scope = self._source(task)
        body: Term | None
        if definition.kind in (Kind.GATE, Kind.HOUSE_EVENT):
            body = self._formula(node, scope, variant, task.layer) if node else FALSE
        elif definition.kind is Kind.CCF_GROUP:
            body = group_term(definition, self._writer(scope, variant, task.layer))
        else:
            body = self._writer(scope, variant, task.layer).term(node) if node else None
        key = definition, body, bool(depth) and self._has_phases and definition.kind is Kind.HOUSE_EVENT
        if key not in self._alike:
            self._alike[key] = self._new(definition, body, variant)
            self._complete(self._alike[key], task)
        return self._alike[key]

    def _new(self, definition: Definition, body: Term | None, variant: Variant) -> Version:
        is_original = not variant.mask
        wish = definition.name if is_original else f"{definition.public_name}-in-{self.context}"
        version = Version(definition.kind, wish, body, definition)
        version.is_original, version.flavours = is_original, variant.flavours
        version.home = definition.scope if is_original else None
        return version

    def _complete(self, version: Version, task: _Task) -> None:
        (definition, depth), variant = task
        if definition.kind is Kind.PARAMETER:
            # The evaluator knows a parameter only with all its flavours applied.
            is_last = depth == len(variant.bodies.get(definition, ()))
            version.value = variant.evaluator.of(definition) if is_last else None
        elif definition.kind is Kind.BASIC_EVENT:
            node, scope = self._source(task)
            version.value = variant.evaluator.value(node or definition.node, scope)
            self._may_vary(version, definition, definition)
        elif definition.kind is Kind.CCF_GROUP:
            members = [each for each in definition.unit.definitions if each.is_ccf_member]
            if definition in self._fallbacks.expanded_groups:
                self._expand(version, members, variant)
                return
            self._may_vary(version, definition, definition)
            version.members = [self._new(each, None, variant) for each in members]
            for each in version.members:
                each.group, each.reach = version, version.reach

    def _expand(self, group: Version, members: list[Definition], variant: Variant) -> None:
        """Each member becomes a gate over the events that fail it."""
        assert group.origin is not None
        suffix = "" if group.is_original else f"-in-{self.context}"
        causes = causes_of(group.origin, members, variant.evaluator, suffix, self._notes)
        for failed, cause in causes.items():
            cause.flavours = variant.flavours
            self._may_vary(cause, group.origin, failed)
        for member in members:
            gate = self._new(
                member, any_of(cause for failed, cause in causes.items() if member in failed), variant
            )
            gate.kind = Kind.GATE
            group.members.append(gate)

    def _may_vary(self, version: Version, definition: Definition, event: Hashable) -> None:
        if self.sensitivity.of_definition(definition):
            version.event, version.reach = event, 1 << len(self.varying)
            self.varying.append(version)

    def _writer(self, scope: Scope, variant: Variant, within: Layer | None) -> ExpressionWriter:
        parameter = partial(self._reference, scope=scope, variant=variant, within=within)
        evaluator = variant.evaluator
        if within and within[1] and within[0].kind is Kind.PARAMETER:
            # In a flavour, the parameter that it sets has its value from before.
            earlier = {**variant.bodies, within[0]: variant.bodies[within[0]][: within[1] - 1]}
            evaluator = Evaluator(self.model, self._settings, earlier, evaluator.test)
        return ExpressionWriter(evaluator, scope, parameter, self._notes)

    def _reference(self, node: Node, scope: Scope, variant: Variant, within: Layer | None) -> Version:
        if target := self.model.target(node, scope):
            task = self._task(target, variant, within)
            if task not in self._done:
                raise RefusalError(
                    f"under the flavours of {self.context}, {describe(target)} depends on itself"
                )
            return self._done[task]
        name = node.get("name") or ""
        if name not in self._undeclared:
            self._undeclared[name] = Version(Kind.BASIC_EVENT, name, None)
            self._undeclared[name].is_original = True
        return self._undeclared[name]

    def _formula(self, node: Node, scope: Scope, variant: Variant, within: Layer | None) -> Term:
        if node.tag in REFERENCES:
            return self._reference(node, scope, variant, within)
        if node.tag not in CONNECTIVES:
            return TRUE if truth_of(node) else FALSE
        arguments = [self._formula(each, scope, variant, within) for each in node.children]
        return connective(node.tag, arguments, int(node.get("min") or 0), int(node.get("max") or 0))
