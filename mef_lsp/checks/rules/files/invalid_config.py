"""`mef.toml` or a SCRAM project file has a fault.

For a broken `mef.toml`, the editor keeps the last good settings, or else takes those that it can read, and the
commands stop with status 2. One that cannot be read counts as broken. In a SCRAM project file, a misspelt or misplaced
`<file>` or `<mission-time>` is a fault, and the `scram` profile also reports all else that SCRAM 0.16.2 refuses.

    --- mef.toml
    profile = "strict"
"""

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_span
from mef_lsp.checks.engine.registry import all_rules
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.spelling import near
from mef_lsp.workspace.projects import Project, key_span

RULE = Rule(__name__, ERROR)


def check(project: Project, profile: str = "standard") -> Diagnostics:
    root = project.document.root
    for span, message in (*project.faults, *(project.scram_faults if profile == "scram" else ())):
        yield RULE.report(at_span(root, span), message)
    for code in project.choices.severity:
        if code not in all_rules():
            guess = "".join(f"did you mean '{match}'?" for _, match in sorted(near(code, all_rules()))[:1])
            anchor = at_span(root, key_span(project.document, code))
            # A warning, since a later version may know the code.
            yield RULE.report(anchor, f"{quoted(code)} is not a diagnostic code", guess, severity=WARNING)
