"""Faults in mef.toml and in SCRAM project files."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.checks.engine.diagnostic import Diagnostic, Severity, at_span
from mef_lsp.checks.engine.runner import RULES
from mef_lsp.checks.rules.files.links import syntax_diagnostics
from mef_lsp.checks.rules.names import core_rules as rules
from mef_lsp.checks.rules.names.reference_messages import quoted
from mef_lsp.checks.rules.names.spelling import near
from mef_lsp.workspace import paths
from mef_lsp.workspace.catalogue import Catalogue
from mef_lsp.workspace.projects import key_span
from mef_lsp.workspace.survey import FileType


def project_diagnostics(catalogue: Catalogue, key: str) -> Iterator[Diagnostic]:
    project = catalogue.project(key)
    if project is None:
        return
    root = project.document.root
    if not paths.is_project_file(key):
        yield from syntax_diagnostics(project.document)
    for span, message in project.faults:
        yield Diagnostic(rules.INVALID_CONFIG, at_span(root, span), message)
    for code in project.choices.severity.keys() - RULES.keys():
        guess = "".join(f"; did you mean '{match}'?" for _, match in sorted(near(code, RULES))[:1])
        place = at_span(root, key_span(project.document, code))
        # A warning, since a later version may know the code.
        yield Diagnostic(
            rules.INVALID_CONFIG,
            place,
            f"{quoted(code)} is not a diagnostic code{guess}",
            (),
            Severity.WARNING,
        )
    for listed in (each for listing in project.listings for each in listing.files):
        files, place, shown = (
            catalogue.expand(project, listed),
            at_span(root, listed.span),
            quoted(listed.pattern),
        )
        if not files:
            yield Diagnostic(
                rules.MISSING_INCLUDE, place, f"{shown} matches no MEF file", (), Severity.WARNING
            )
        elif catalogue.facts(files[0]).type is FileType.MISSING:
            message = f"{shown} is missing or unreadable; correct the path, which is relative to this file"
            yield Diagnostic(rules.MISSING_INCLUDE, place, message)
        elif not catalogue.holds_mef(files[0]):
            yield Diagnostic(rules.MISSING_INCLUDE, place, f"{shown} is not a MEF file")
