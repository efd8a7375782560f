"""The manual's page of diagnostics is current, and each of its examples shows what it claims."""

from pathlib import Path

import pytest

from mef_lsp.checks.engine import runner as checker
from mef_lsp.checks.engine.manual import RULES, SECTIONS, manual_page

WITH_EXAMPLES = [rule for rule in RULES.values() if rule.code != "internal-error"]


def test_the_page_is_current():
    page = (Path(__file__).parents[2] / "docs" / "reference" / "diagnostics.md").read_text("utf-8")
    assert page == manual_page(), (
        "run: python -m mef_lsp.checks.engine.manual > docs/reference/diagnostics.md"
    )


def test_every_rule_is_listed_once():
    assert sorted(rule.code for section in SECTIONS.values() for rule in section) == sorted(checker.RULES)


@pytest.mark.parametrize("rule", WITH_EXAMPLES, ids=lambda rule: rule.code)
def test_an_example_shows_its_rule_and_no_other_error(project, rule):
    for profile, severity in (("standard", rule.severity), ("scram", rule.scram_severity)):
        findings = project(rule.example, profile=profile).findings()
        if profile == "standard" or rule.severity is None:
            assert {each.severity for each in findings if each.code == rule.code} == {severity} - {None}
            assert {each.code for each in findings if each.severity == "error"} <= {rule.code}
        elif severity == "error":
            assert any(each.severity == "error" for each in findings)
