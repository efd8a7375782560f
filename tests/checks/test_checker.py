from mef_lsp.checks.engine import runner
from mef_lsp.checks.engine.check import Check


def test_a_failing_check_is_reported_and_silences_no_other(project, monkeypatch):
    class BrokenCheck(Check):
        def update(self, changes):
            raise ValueError("boom")

    checks = [BrokenCheck, *runner.checks_for("standard")]
    monkeypatch.setattr(runner, "checks_for", lambda profile: checks)
    defect, fault = project(
        '<opsa-mef><define-initiating-event name="I" event-tree="T"/></opsa-mef>'
    ).findings()
    assert (defect.code, defect.severity, "BrokenCheck" in defect.message) == (
        "internal-error",
        "error",
        True,
    )
    assert fault.code == "unresolved-reference"
