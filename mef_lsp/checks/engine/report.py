"""What a file shows: the union over its models, with the settings applied. Editor and commands share it."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cache
from itertools import chain
from typing import NamedTuple

from mef_lsp.analysis.reported import Report, Reported
from mef_lsp.base.steps import Steps
from mef_lsp.base.words import listed
from mef_lsp.checks import outside
from mef_lsp.checks.engine.bearings import report_of
from mef_lsp.checks.engine.diagnostic import Diagnostic, Diagnostics, Finding, Severity
from mef_lsp.checks.engine.runner import Checker
from mef_lsp.checks.rules.files import internal_error, invalid_config, missing_include, xml_syntax
from mef_lsp.model.model import Model
from mef_lsp.syntax.tree import Node, Span
from mef_lsp.workspace import paths
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.settings import Settings
from mef_lsp.workspace.survey import FileType
from mef_lsp.workspace.workspace import Workspace

_LEVELS = {str(level): level for level in Severity}


def severity_of(diagnostic: Diagnostic, settings: Settings) -> Severity | None:
    rule = diagnostic.rule
    default = diagnostic.severity or (rule.scram_severity if settings.profile == "scram" else rule.severity)
    return (
        _LEVELS.get(settings.severity[rule.code]) if default and rule.code in settings.severity else default
    )


class _FileReport(NamedTuple):
    state: object  # of the model
    basis: object  # all else that the findings follow from, or None if they also point into other files
    findings: list[Finding]


class _ModelReport:
    def __init__(self, model: Model, settings: Settings) -> None:
        self.checker = Checker(model, settings)
        self.state: object = None
        self.outside: dict[outside.Wanted, list[str]] = {}
        self.files: dict[str, _FileReport] = {}
        self.reported: tuple[object, Reported] | None = None  # with the state that it is good for


class Reporter:
    def __init__(self, workspace: Workspace, *, may_defer: bool = False) -> None:
        self._workspace = workspace
        self._may_defer = may_defer
        self._reports: dict[Model, _ModelReport] = {}
        # With `may_defer`: models whose messages could say more once `outside.read_outsiders` has run.
        self.awaiting_outsiders: set[Model] = set()

    def keep_only(self, models: set[Model]) -> None:
        self._reports = {model: report for model, report in self._reports.items() if model in models}
        self.awaiting_outsiders &= models

    def findings(self, key: str) -> list[Finding]:
        """In the order of the text."""
        workspace = self._workspace
        if workspace.catalogue.facts(key).type in (FileType.MEF_TOML, FileType.SCRAM_PROJECT):
            settings = workspace.settings_at(key)
            return _in_order(_findings(_project_faults(workspace, key), settings, None))
        if workspace.is_excluded(key):
            return []
        by_model = [
            part for plan in workspace.plans_of(key) if (part := self._in_model(plan, key)) is not None
        ]
        return by_model[0][1] if len(by_model) == 1 else _union(by_model)

    def _in_model(self, plan: ModelPlan, key: str) -> tuple[str, list[Finding]] | None:
        try:
            model = self._workspace.model(plan)
            return (model.name, self._findings_in(model, key)) if key in model.documents else None
        except Exception as error:
            document = self._workspace.store.document(key) if key in plan.roots[:1] else None
            defects = internal_error.report(document, "this model could not be checked", error)
            return (plan.name, _findings(defects, Settings(), None)) if defects else None

    def step(self, plan: ModelPlan) -> bool:
        """Do a little of the work that `findings` would do at once. False if none is left."""
        return self._report_of(self._workspace.model(plan)).checker.step()

    def reported(self, model: Model) -> Reported:
        """What bears on the model's numbers. The same object until the model, its settings or its project change."""
        report, workspace = self._report_of(model), self._workspace
        of_projects = [
            each for key in workspace.projects_of(model) for each in _project_faults(workspace, key)
        ]
        state = model.revision, [(each.anchor.span, each.problem) for each in of_projects]

        def gather() -> Steps[list[Report]]:
            settings = report.checker.settings
            while report.checker.step():
                yield
            reports = []
            for each in chain(of_projects, *report.checker.by_file().values()):
                if found := report_of(each, severity_of(each, settings), settings.profile):
                    reports.append(found)
                    yield
            return reports

        if report.reported is None or report.reported[0] != state:
            report.reported = state, Reported(model, gather)
        return report.reported[1]

    def _report_of(self, model: Model) -> _ModelReport:
        settings = self._workspace.settings_of(model)
        report = self._reports.get(model)
        if report is None or report.checker.settings != settings:
            report = self._reports[model] = _ModelReport(model, settings)
        return report

    def _findings_in(self, model: Model, key: str) -> list[Finding]:
        report = self._report_of(model)
        settings = report.checker.settings
        by_file = report.checker.by_file()
        if report.state != self._state_of(model):
            report.outside = self._outside_files(model)
            report.state = self._state_of(model)
        known = report.files.get(key)
        if known is None or known.state != report.state:
            document, diagnostics = model.documents[key], by_file.get(key, [])
            lacks_a_file = any(each.rule is missing_include.RULE for each in diagnostics)
            is_local = not (
                lacks_a_file or any(each.related or each.rule.is_about_disuse for each in diagnostics)
            )
            basis = (document, document.revision, diagnostics, report.outside) if is_local else None
            if known is not None and basis is not None and known.basis == basis:
                found = known.findings
            else:
                found = _in_order(_findings(diagnostics, settings, model))
                found = _with_outside_files(found, model, report.outside) if report.outside else found
                found = missing_include.with_guesses(found, model) if lacks_a_file else found
            known = report.files[key] = _FileReport(report.state, basis, found)
        return known.findings

    def _state_of(self, model: Model) -> tuple[int, int]:
        """Files outside the model matter only while it lacks a name or a file."""
        is_lacking = model.remarks or any(link.fault for link in model.links)
        return model.revision, self._workspace.outsiders.revision if is_lacking else 0

    def _outside_files(self, model: Model) -> dict[outside.Wanted, list[str]]:
        if not model.undefined_names():
            return {}
        if not self._may_defer:
            for _ in outside.read_outsiders(self._workspace, model):
                pass
        elif not outside.read_if_quick(self._workspace, model):
            self.awaiting_outsiders.add(model)
        return outside.fitting_files(self._workspace, model)


def _project_faults(workspace: Workspace, key: str) -> Diagnostics:
    if project := workspace.catalogue.project(key):
        yield from () if paths.is_project_file(key) else xml_syntax.check(project.document)
        yield from invalid_config.check(project, workspace.settings_at(key).profile)
        yield from missing_include.check_listed(workspace.catalogue, project)


def _findings(diagnostics: Iterable[Diagnostic], settings: Settings, model: Model | None) -> list[Finding]:
    """A tight loop: one missing definition can give thousands."""
    found = []
    severities: dict[tuple[str, Severity | None], Severity | None] = {}
    starts: dict[Node | None, int] = {None: 0}
    for each in diagnostics:
        rule, (node, start, end), problem, advice, _, own_severity, _, _ = each
        try:
            severity = severities[rule.code, own_severity]
        except KeyError:
            severity = severities[rule.code, own_severity] = severity_of(each, settings)
        if severity is not None:
            source = node.source
            parent = source.parent
            if parent not in starts:
                starts[parent] = source.start - source.offset
            base = starts[parent] + source.offset
            span = Span(node.document, base + start, base + end)
            message = f"{problem}; {advice}" if advice else problem
            found.append(Finding(span, severity, rule.code, message, each, model))
    return found


def _with_outside_files(
    findings: list[Finding], model: Model, files: dict[outside.Wanted, list[str]]
) -> list[Finding]:
    relative, result = cache(paths.relative), []
    for finding in findings:
        span, severity, code, _, diagnostic, _, _ = finding
        lookup = diagnostic.lookup
        if lookup and lookup.resolution.wanted and (keys := files.get(outside.wanted(model, *lookup[:2]))):
            shown = [relative(key, os.path.dirname(span.document.key)) for key in keys]
            if len(keys) == 1:
                advice = f"{shown[0]} defines it but is not part of this model: include it, or list both in mef.toml"
            else:
                advice = f"{listed(shown, 5, 'and')} each define it but are not part of this model: "
                advice += "choose the right one, and include it or list it in mef.toml"
            advice += f" (or {diagnostic.advice})" if lookup.suggestions else ""
            finding = Finding(
                span, severity, code, f"{diagnostic.problem}; {advice}", diagnostic, model, keys
            )
        result.append(finding)
    return result


def _sameness(finding: Finding) -> tuple[int, int, str, str]:
    return finding.span.start, finding.span.end, finding.code, finding.message


def _in_order(findings: list[Finding]) -> list[Finding]:
    """Once each: a file linked into two containers gives the same fault twice."""
    once: dict[tuple[int, int, str, str], Finding] = {}
    for each in findings:
        other = once.setdefault(_sameness(each), each)
        if other is not each:
            once[_sameness(each)] = min(
                other, each, key=lambda one: [(r.message, r.span.start) for r in one.diagnostic.related]
            )
    used_somewhere = _used_somewhere(findings)
    return [once[key] for key in sorted(once) if key not in used_somewhere]


def _used_somewhere(findings: list[Finding]) -> set[tuple[int, int, str, str]]:
    """Findings on a definition that is unused in one of the containers that link it, but used in another."""
    found = set()
    for finding in findings:
        if finding.diagnostic.rule.is_about_disuse and finding.model and finding.model.links:
            node = finding.diagnostic.anchor.node.source
            places = finding.model.placements(node)
            if len(places) > 1 and any(
                each.uses for unit, _ in places for each in unit.definitions if each.node.source is node
            ):
                found.add(_sameness(finding))
    return found


def _union(by_model: list[tuple[str, list[Finding]]]) -> list[Finding]:
    seen: dict[tuple[int, int, str, str], tuple[Finding, list[str]]] = {}
    for name, findings in by_model:
        for each in findings:
            seen.setdefault(_sameness(each), (each, []))[1].append(name)
    union = []
    for key in sorted(seen):
        finding, names = seen[key]
        if len(names) == len(by_model):
            union.append(finding)
        elif not finding.diagnostic.rule.is_about_disuse:
            where = f"model{'s' * (len(names) > 1)} {listed(names, word='and')}"
            union.append(finding._replace(message=f"{finding.message} (in {where})"))
    return union
