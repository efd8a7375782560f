"""The root is `<smrf>`, an early name for `<opsa-mef>`.

One example in the standard still has it, so the file is read as a model. The standard's schema and the engines
refuse it.

    --- main.xml
    <smrf/>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostic, Rule, at_tag
from mef_lsp.checks.engine.fix import change_tag
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, WARNING, scram=ERROR)


def report(root: Node) -> Diagnostic:
    problem = "<smrf> is an early name for the root, which engines refuse"
    return RULE.report(at_tag(root), problem, "write <opsa-mef>", fix=change_tag("opsa-mef"))
