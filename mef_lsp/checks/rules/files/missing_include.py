"""A linked or listed file is missing or unreadable.

Paths are relative to the file that holds them. Only regular local files are read, never a URL.

    <include file="pumps.xml"/>
"""

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_span
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.files import non_portable_path
from mef_lsp.checks.rules.files._links import link_faults
from mef_lsp.model.links import LinkFault
from mef_lsp.workspace.catalogue import Catalogue
from mef_lsp.workspace.projects import Project
from mef_lsp.workspace.survey import FileType

RULE = Rule(__name__, ERROR)


class MissingLinkCheck(Check):
    def diagnostics(self) -> Diagnostics:
        return link_faults(self.model, LinkFault.MISSING, RULE)


def check_listed(catalogue: Catalogue, project: Project) -> Diagnostics:
    for entry in (each for listing in project.listings for each in listing.files):
        files, shown = catalogue.expand(project, entry), quoted(entry.pattern)
        anchor = at_span(project.document.root, entry.span)
        right = catalogue.respelt(project, entry)
        if not files:
            yield RULE.report(
                anchor,
                f"{shown} matches no MEF file",
                f"write {quoted(right)}" if right else "",
                severity=WARNING,
            )
        elif catalogue.facts(files[0]).type is FileType.MISSING:
            advice = "correct the path, which is relative to this file"
            advice = f"letter case counts here, so write {quoted(right)}" if right else advice
            yield RULE.report(anchor, f"{shown} is missing or unreadable", advice)
        elif not catalogue.holds_mef(files[0]):
            yield RULE.report(anchor, f"{shown} is not a MEF file")
        elif right:
            yield non_portable_path.report(anchor, right)
