"""A file with thousands of diagnostics places only those that are asked for, and they are the right ones."""

import random

from mef_lsp.checks.engine.diagnostic import Severity
from mef_lsp.syntax.tree import Span

MOST = 100


def line(number):
    """A warning, with an error in every tenth line and a hint in every third."""
    other = "gate" if number % 10 == 0 else "event"
    unused = f'<define-basic-event name="U{number}"><float value="0.1"/></define-basic-event>' * (
        number % 3 == 0
    )
    formula = f'<or><event name="A{number}"/><{other} name="B{number}"/></or>'
    return f'<define-gate name="G{number}">{formula}</define-gate>{unused}\n'


TEXT = (
    f'<opsa-mef><define-fault-tree name="F">\n{"".join(map(line, range(400)))}</define-fault-tree></opsa-mef>'
)


def shown(findings):
    ranked = sorted(findings, key=lambda each: list(Severity).index(each.severity))
    return [(each.span[1:], each.message) for each in ranked[: MOST + 1]]


def test_the_foremost_findings_are_those_of_the_whole_list_after_any_edits(project, fuzz_rounds):
    fixture, rng = project(TEXT), random.Random(0)
    for step in range(15 * fuzz_rounds):
        foremost, every = fixture.reporter.foremost(fixture.key(), MOST), fixture.findings()
        assert shown(foremost.findings) == shown(every)
        assert len(foremost.findings) + foremost.left_out == len(every)
        assert foremost.left_out > 0
        ends = [index + 1 for index, sign in enumerate(fixture.document().text) if sign == "\n"]
        first, count = rng.randrange(rng.choice([40, 300])), rng.choice([1, 1, 5, 60])
        numbers = range(1000 + 100 * step, 1000 + 100 * step + count)
        removed = rng.choice([0, count]) if len(ends) > 400 else 0
        fixture.edit(
            ends[first], ends[first + removed], "".join(map(line, numbers[: rng.choice([1, count])]))
        )


def test_the_findings_within_a_stretch(project):
    fixture = project(TEXT)
    start = TEXT.index(line(210))
    found = fixture.reporter.findings_within(Span(fixture.document(), start, start + len(line(210))))
    assert [each.span.text for each in found] == ["A210", "B210", "U210"]
