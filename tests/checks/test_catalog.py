"""The manual's page of diagnostics is current, and each of its examples shows what it claims."""

import subprocess
import sys
from pathlib import Path

import pytest

from mef_lsp.checks.engine.manual import documentation, manual_page
from mef_lsp.checks.engine.registry import all_rules

WITH_EXAMPLES = [rule for rule in all_rules().values() if rule.code != "internal-error"]


def test_the_page_is_current():
    page = (Path(__file__).parents[2] / "docs" / "reference" / "diagnostics.md").read_text("utf-8")
    assert page == manual_page(), (
        "run: python -m mef_lsp.checks.engine.manual > docs/reference/diagnostics.md"
    )


def test_every_file_in_a_folder_of_rules_is_one_rule_or_starts_with_an_underscore():
    files = (Path(__file__).parents[2] / "mef_lsp" / "checks" / "rules").glob("*/[!_]*.py")
    assert sorted(path.stem.replace("_", "-") for path in files) == sorted(all_rules())


def test_the_standard_profile_loads_neither_the_large_fixes_nor_the_checks_for_scram():
    script = "import sys, mef_lsp.checks.engine.report as r, mef_lsp.checks.engine.registry as g; "
    script += "g.checks_for('standard'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "rules.names.wrong_kind" in loaded
    assert "checks.fixes" not in loaded and "rules.scram._" not in loaded


@pytest.mark.parametrize("rule", WITH_EXAMPLES, ids=lambda rule: rule.code)
def test_an_example_shows_its_rule_and_no_other_error(project, rule):
    for profile, severity in (("standard", rule.severity), ("scram", rule.scram_severity)):
        findings = project(documentation(rule).example, profile=profile).findings()
        if profile == "standard" or rule.severity is None:
            assert {each.severity for each in findings if each.code == rule.code} == {severity} - {None}
            assert {each.code for each in findings if each.severity == "error"} <= {rule.code}
        elif severity == "error":
            assert any(each.severity == "error" for each in findings)
