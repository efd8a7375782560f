"""Writes the manual's page on the rules to standard output."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator

from mef_lsp.checks.engine import registry as further_checks
from mef_lsp.checks.engine.diagnostic import Rule
from mef_lsp.checks.rules.grammar import check as grammar_checks
from mef_lsp.checks.rules.names import core_rules

SECTIONS: dict[str, tuple[Rule, ...]] = {
    "Files and names": core_rules.RULES,
    "Grammar": grammar_checks.RULES,
    **further_checks.SECTIONS,
}
RULES = {rule.code: rule for section in SECTIONS.values() for rule in section}

_INTRODUCTION = """\
# Diagnostics

<!-- Generated from the rules: python -m mef_lsp.checks.engine.manual > docs/reference/diagnostics.md -->

The editor and `mef-lsp check` report the same diagnostics. Each has a code, and a severity in each of the two
[profiles](profiles.md), which also says how to change a severity or turn a code off. The tests run every example
on this page.
"""


def _severities(rule: Rule) -> tuple[str, str]:
    return rule.severity or "off", rule.scram_severity or "off"


def _example(rule: Rule) -> Iterator[str]:
    first, *rest = re.split(r"(?m)^--- (.+)\n", rule.example)
    for name, text in [("", first), *zip(rest[::2], rest[1::2], strict=True)]:
        if text.strip():
            if name:
                yield f"`{name}`:\n"
            yield f"```{'toml' if name.endswith('.toml') else 'xml'}\n{text.rstrip()}\n```\n"


def _page() -> Iterator[str]:
    yield _INTRODUCTION
    yield "| code | standard | scram | meaning |\n| --- | --- | --- | --- |"
    for rule in RULES.values():
        yield f"| [`{rule.code}`](#{rule.code}) | {' | '.join(_severities(rule))} | {rule.summary} |"
    yield ""
    for title, section in SECTIONS.items():
        yield f"## {title}\n"
        for rule in section:
            standard, scram = _severities(rule)
            yield f"### {rule.code}\n\n{rule.summary} {rule.explanation}\n"
            yield f"Severity: {standard}{'' if scram == standard else f' ({scram} in the scram profile)'}.\n"
            yield from _example(rule)


def manual_page() -> str:
    return "\n".join(_page())


if __name__ == "__main__":
    sys.stdout.buffer.write(manual_page().encode())
