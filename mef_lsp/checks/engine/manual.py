"""Reads each rule's documentation off its docstring. As a program, it prints the manual's page of diagnostics."""

import re
import sys
import textwrap
from collections.abc import Iterator
from importlib import import_module
from typing import NamedTuple

from mef_lsp.checks.engine.diagnostic import Rule
from mef_lsp.checks.engine.registry import GROUPS, all_rules, rules_of

_INTRODUCTION = """\
# Diagnostics

<!-- Generated from the rules: python -m mef_lsp.checks.engine.manual > docs/reference/diagnostics.md -->

The editor and `mef-lsp check` report the same diagnostics. Each has a code, and a severity in each of the two
[profiles](profiles.md), which also says how to change a severity or turn a code off. The tests run every example
on this page.
"""


class Documentation(NamedTuple):
    summary: str  # one line
    explanation: str  # what is wrong and what to do, in Markdown
    example: str  # a file that shows it; several files are parted by lines such as `--- data.xml`


def documentation(rule: Rule) -> Documentation:
    """A docstring has a summary, an explanation and an indented example, with blank lines between them."""
    summary, explanation, example, *_ = [*(sys.modules[rule.module].__doc__ or "").split("\n\n"), "", ""]
    example = textwrap.dedent(example)
    # An example may leave out the tree and the root around it.
    if re.match("(?i)<define-(gate|basic-event|parameter)", example):
        example = (
            f'<define-fault-tree name="Cooling">\n{textwrap.indent(example, "  ")}</define-fault-tree>\n'
        )
    elif example.startswith("<define-functional-event"):
        example = f'<define-event-tree name="Leak">\n{textwrap.indent(example, "  ")}</define-event-tree>\n'
    if example and not example.startswith(("<!DOCTYPE", "---")):
        example = f"<opsa-mef>\n{textwrap.indent(example, '  ')}</opsa-mef>\n"
    return Documentation(summary, " ".join(explanation.split()), example)


def _page() -> Iterator[str]:
    yield _INTRODUCTION
    yield "| code | standard | scram | meaning |\n| --- | --- | --- | --- |"
    for code, rule in all_rules().items():
        severities = f"{rule.severity or 'off'} | {rule.scram_severity}"
        yield f"| [`{code}`](#{code}) | {severities} | {documentation(rule).summary} |"
    yield ""
    for group in GROUPS:
        yield f"## {import_module(f'mef_lsp.checks.rules.{group}').__doc__}\n"
        for rule in rules_of(group):
            summary, explanation, example = documentation(rule)
            scram = f" ({rule.scram_severity} in the scram profile)" * (rule.scram_severity != rule.severity)
            yield f"### {rule.code}\n\n{summary} {explanation}\n\nSeverity: {rule.severity or 'off'}{scram}.\n"
            parts = ["", *re.split(r"(?m)^--- (.+)\n", example)]
            for name, text in zip(parts[::2], parts[1::2], strict=True):
                if text:
                    caption = f"`{name}`:\n\n" if name else ""
                    yield f"{caption}```{'toml' if name.endswith('.toml') else 'xml'}\n{text}```\n"


def manual_page() -> str:
    return "\n".join(_page())


if __name__ == "__main__":
    sys.stdout.buffer.write(manual_page().encode())
