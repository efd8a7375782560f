"""What a file shows: the union over its models, with the settings applied. Editor and commands share it."""

from __future__ import annotations

from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from mef_lsp.analysis.reported import Report, Reported
from mef_lsp.base.steps import Steps
from mef_lsp.checks import outside
from mef_lsp.checks.engine.bearings import report_of
from mef_lsp.checks.engine.diagnostic import Diagnostics, Finding
from mef_lsp.checks.engine.findings import (
    Foremost,
    Picked,
    Within,
    in_order,
    placed,
    severity_of,
    union,
    with_outside_files,
)
from mef_lsp.checks.engine.runner import Checker
from mef_lsp.checks.rules.files import internal_error, invalid_config, missing_include, xml_syntax
from mef_lsp.model.model import Model
from mef_lsp.syntax.tree import Span
from mef_lsp.workspace import paths
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.settings import Settings
from mef_lsp.workspace.survey import PROJECT_TYPES
from mef_lsp.workspace.workspace import Workspace

_Pick = Foremost | Within
_MANY = 500  # diagnostics in a file, from which it pays to pick before placing them


class FileFindings(NamedTuple):
    findings: list[Finding]  # in the order of the text
    left_out: int = 0


_NOTHING = FileFindings([])


class _FileReport(NamedTuple):
    state: object  # of the model
    basis: object  # all else that the findings follow from, or None if they also point into other files
    picked: Picked
    listing: FileFindings


class _ModelReport:
    def __init__(self, model: Model, settings: Settings) -> None:
        self.checker = Checker(model, settings)
        self.state: object = None
        self.outside: outside.Candidates | None = None
        self.files: dict[str, dict[type, _FileReport]] = {}  # the latest for each kind of pick
        self.reported: tuple[object, Reported] | None = None  # with the state that it is good for


class Reporter:
    """Keeps a Checker for each model, and gives a file's findings and what bears on a model's numbers."""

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
        return self._listing(key, None).findings

    def foremost(self, key: str, most: int) -> FileFindings:
        """All the findings, or more than `most` of them, among which are the gravest and earliest."""
        return self._listing(key, Foremost(most) if len(self._workspace.plans_of(key)) == 1 else None)

    def findings_within(self, span: Span) -> list[Finding]:
        """Those that start there, and perhaps others of the file."""
        return self._listing(span.document.key, Within(span.start, span.end)).findings

    def _listing(self, key: str, pick: _Pick | None) -> FileFindings:
        workspace = self._workspace
        if workspace.catalogue.facts(key).type in PROJECT_TYPES:
            settings = workspace.settings_at(key)
            return FileFindings(in_order(placed(_project_faults(workspace, key), settings, None)))
        if workspace.is_excluded(key):
            return FileFindings([])
        by_model = [part for plan in workspace.plans_of(key) if (part := self._in_model(plan, key, pick))]
        if len(by_model) == 1:
            return by_model[0][1]
        return FileFindings(union([(name, listing.findings) for name, listing in by_model]))

    def _in_model(self, plan: ModelPlan, key: str, pick: _Pick | None) -> tuple[str, FileFindings] | None:
        try:
            model = self._workspace.model(plan)
            return (model.name, self._listing_in(model, key, pick)) if key in model.documents else None
        except Exception as error:
            document = self._workspace.store.document(key) if key in plan.roots[:1] else None
            defects = internal_error.report(document, "this model could not be checked", error)
            return (plan.name, FileFindings(placed(defects, Settings(), None))) if defects else None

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

    def _listing_in(self, model: Model, key: str, pick: _Pick | None) -> FileFindings:
        report = self._report_of(model)
        settings, diagnostics = report.checker.settings, report.checker.by_file().get(key)
        if diagnostics is None:
            report.files.pop(key, None)
            return _NOTHING
        document, state = model.documents[key], self._state_of(model)
        # A file that stands in several places has findings that only placing them can rule out.
        if len(diagnostics) < _MANY or any(len(model.placements(top)) != 1 for top in document.root.children):
            pick = None
        latest = report.files.setdefault(key, {})
        if len(diagnostics) < _MANY:
            latest.pop(
                Foremost, None
            )  # or else the next key that breaks a name would wait for it to be freed
        known = latest.get(type(pick))
        if known is not None and known.state == (state, pick):
            return known.listing
        choice = pick.pick(diagnostics, settings, known and known.picked) if pick else Picked(diagnostics)
        picked, left_out = choice[:2]
        others = None
        if any(map(attrgetter("lookup"), picked)):
            if report.state != state:
                report.outside = self._outside_files(model)
                report.state = state = self._state_of(model)
            others = report.outside
        rules = {each.rule for each in picked}
        lacks_a_file = missing_include.RULE in rules
        is_local = not (
            lacks_a_file
            or any(rule.is_about_disuse for rule in rules)
            or any(map(attrgetter("related"), picked))
        )
        basis = (document, document.revision, picked, left_out, others) if is_local else None
        if known is not None and basis is not None and known.basis == basis:
            listing = known.listing
        else:
            found = in_order(placed(picked, settings, model))
            found = with_outside_files(found, model, others) if others else found
            listing = FileFindings(
                missing_include.with_guesses(found, model) if lacks_a_file else found, left_out
            )
        latest[type(pick)] = _FileReport((state, pick), basis, choice, listing)
        return listing

    def _state_of(self, model: Model) -> tuple[int, int]:
        """Files outside the model matter only while it lacks a name or a file."""
        is_lacking = model.remarks or model.failed_links
        return model.revision, self._workspace.outsiders.revision if is_lacking else 0

    def _outside_files(self, model: Model) -> outside.Candidates | None:
        if not model.undefined_names():
            return None
        if not self._may_defer:
            for _ in outside.read_outsiders(self._workspace, model):
                pass
        elif not outside.read_if_quick(self._workspace, model):
            self.awaiting_outsiders.add(model)
        found = outside.candidates(self._workspace, model)
        return found if any(found) else None


def _project_faults(workspace: Workspace, key: str) -> Diagnostics:
    if project := workspace.catalogue.project(key):
        yield from () if paths.is_project_file(key) else xml_syntax.check(project.document)
        yield from invalid_config.check(project, workspace.settings_at(key).profile)
        yield from missing_include.check_listed(workspace.catalogue, project)
