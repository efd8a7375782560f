"""A path differs in letter case from the name on the disk.

Windows and macOS find the file all the same, and Linux does not, so the model would fail in most CI. On Linux the
link is a `missing-include`, unless a fallback hides the fault.

    --- main.xml
    <opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">
      <xi:include href="Pumps.xml"><xi:fallback/></xi:include>
    </opsa-mef>
    --- pumps.xml
    <model-data/>
"""

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import WARNING, Anchor, Diagnostic, Diagnostics, Rule, at_span
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.files._links import change_path
from mef_lsp.model.links import LinkFault, path_span

RULE = Rule(__name__, WARNING)


def report(anchor: Anchor, right: str) -> Diagnostic:
    problem = "the name on the disk is spelt otherwise, so Linux does not find this file"
    return RULE.report(anchor, problem, f"write {quoted(right)}", fix=change_path(right))


class PathCaseCheck(Check):
    def diagnostics(self) -> Diagnostics:
        misspelt = self.model.misspelt_links
        for link in self.model.links if misspelt else ():
            if link.node in misspelt and (link.fault is not LinkFault.MISSING or link.attribute):
                yield report(at_span(link.node, path_span(link.node)), misspelt[link.node])
