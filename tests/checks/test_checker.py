from mef_lsp.checks.engine import runner as checker


def test_a_failing_check_is_reported_and_silences_no_other(project, monkeypatch):
    def broken_check(context):
        raise ValueError("boom")

    monkeypatch.setattr(checker, "CHECKS", (broken_check, *checker.CHECKS))
    defect, fault = project(
        '<opsa-mef><define-initiating-event name="I" event-tree="T"/></opsa-mef>'
    ).findings()
    assert (defect.code, defect.severity, "broken_check" in defect.message) == (
        "internal-error",
        "error",
        True,
    )
    assert fault.code == "unresolved-reference"
