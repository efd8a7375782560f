"""Files link each other in a ring.

Each file of the ring is loaded once. Remove one of the links: a model needs each file linked only once.

    --- main.xml
    <opsa-mef><include file="more.xml"/></opsa-mef>
    --- more.xml
    <opsa-mef><include file="main.xml"/></opsa-mef>
"""

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule
from mef_lsp.checks.rules.files._links import link_faults
from mef_lsp.model.links import LinkFault

RULE = Rule(__name__, ERROR)


class LinkCycleCheck(Check):
    def diagnostics(self) -> Diagnostics:
        return link_faults(self.model, LinkFault.CYCLE, RULE)
