"""A file or model passes one of the size limits.

The message names the limit. That file is not read, and the others are served as usual.

    <!DOCTYPE opsa-mef [
      <!ENTITY a "xxxxxxxxxxxxxxxxxxxx">
      <!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;">
      <!ENTITY c "&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;">
      <!ENTITY d "&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;">
      <!ENTITY e "&d;&d;&d;&d;&d;&d;&d;&d;&d;&d;&d;&d;&d;&d;&d;">
      <!ENTITY f "&e;&e;&e;&e;&e;&e;&e;&e;&e;&e;&e;&e;&e;&e;&e;">
    ]>
    <opsa-mef>
      <label>&f;</label>
    </opsa-mef>
"""

from itertools import islice

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import ERROR, Anchor, Diagnostics, Rule
from mef_lsp.checks.rules.files._links import link_faults
from mef_lsp.model.links import LinkFault
from mef_lsp.syntax.document import Document

RULE = Rule(__name__, ERROR)


def check(document: Document) -> Diagnostics:
    if refusal := document.refusal:
        yield RULE.report(Anchor(document.root, refusal.start, refusal.end), refusal.message)


class LinkLimitCheck(Check):
    def diagnostics(self) -> Diagnostics:
        return islice(link_faults(self.model, LinkFault.LIMIT, RULE), 1)
