"""`mef.toml` has a fault.

The editor goes on with the settings that it could read. The commands stop with status 2.

    --- mef.toml
    profile = "strict"
"""

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_span
from mef_lsp.checks.engine.registry import all_rules
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.spelling import near
from mef_lsp.workspace.projects import Project, key_span

RULE = Rule(__name__, ERROR)


def check(project: Project) -> Diagnostics:
    root = project.document.root
    for span, message in project.faults:
        yield RULE.report(at_span(root, span), message)
    for code in project.choices.severity:
        if code not in all_rules():
            guess = "".join(f"did you mean '{match}'?" for _, match in sorted(near(code, all_rules()))[:1])
            anchor = at_span(root, key_span(project.document, code))
            # A warning, since a later version may know the code.
            yield RULE.report(anchor, f"{quoted(code)} is not a diagnostic code", guess, severity=WARNING)
