"""A linked or listed file is missing or unreadable.

Paths are relative to the file that holds them. Only regular local files are read, never a URL. The message
suggests files of a near name, and those of the same name one folder up or down.

    <include file="pumps.xml"/>
"""

import os

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Finding, Rule, at_span
from mef_lsp.checks.engine.wording import did_you_mean, quoted
from mef_lsp.checks.rules.files import non_portable_path
from mef_lsp.checks.rules.files._links import change_path, link_faults
from mef_lsp.checks.spelling import near_files
from mef_lsp.edits.values import as_uri_path
from mef_lsp.model.links import LinkFault, address_of
from mef_lsp.model.model import Model
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.catalogue import Catalogue
from mef_lsp.workspace.projects import Project
from mef_lsp.workspace.survey import FileType

RULE = Rule(__name__, ERROR)
_MOST_LINKS_TO_SPELL = 20  # in one file: each costs a look at the disk


class MissingLinkCheck(Check):
    def diagnostics(self) -> Diagnostics:
        return link_faults(self.model, LinkFault.MISSING, RULE)


def with_guesses(findings: list[Finding], model: Model) -> list[Finding]:
    """Near files come and go while the model stays the same, so the check itself cannot name them."""
    links = {
        link.node for link in model.failed_links if link.fault is LinkFault.MISSING and not link.attribute
    }
    due = [
        index
        for index, each in enumerate(findings)
        if each.diagnostic.rule is RULE and not each.diagnostic.fix
    ]
    findings = list(findings)
    for index in due[:_MOST_LINKS_TO_SPELL]:
        found = findings[index].diagnostic
        if found.anchor.node in links and (guesses := _guesses(found.anchor.node, model)):
            found = found._replace(advice=did_you_mean(guesses), fix=change_path(*guesses, is_sure=False))
            findings[index] = findings[index]._replace(message=found.message, diagnostic=found)
    return findings


def _guesses(link: Node, model: Model) -> list[str]:
    from urllib.parse import unquote

    if (address := address_of(link)) is None:
        return []
    written = unquote(address.path) if address.is_uri else address.path
    found = near_files(os.path.dirname(model.route_to(address.base)), written, model.documents)
    return [as_uri_path(each) if address.is_uri else each for each in found]


def check_listed(catalogue: Catalogue, project: Project) -> Diagnostics:
    for files_of_model, entry in ((one.files, each) for one in project.listings for each in one.files):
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
            taken = [key for each in files_of_model for key in catalogue.expand(project, each)]
            guesses = near_files(os.path.dirname(project.document.key), entry.pattern, taken)
            advice = did_you_mean(guesses) or "correct the path, which is relative to this file"
            advice = f"letter case counts here, so write {quoted(right)}" if right else advice
            yield RULE.report(anchor, f"{shown} is missing or unreadable", advice)
        elif not catalogue.holds_mef(files[0]):
            yield RULE.report(anchor, f"{shown} is not a MEF file")
        elif right:
            yield non_portable_path.report(anchor, right)
