"""The phases of alignments."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.analysis.values import content_of
from mef_lsp.checks.engine.check import Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Related, Rule, at_value
from mef_lsp.checks.engine.tagged import TaggedCheck
from mef_lsp.checks.rules.common import ERROR, example, is_intact, is_one, real_number
from mef_lsp.checks.rules.names.reference_messages import quoted
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node


def _alignment_example(*phases: tuple[str, float]) -> str:
    lines = "".join(
        f'      <define-phase name="{name}" time-fraction="{share}"/>\n' for name, share in phases
    )
    return example(f'    <define-alignment name="Year">\n{lines}    </define-alignment>')


PHASE_FRACTION = Rule(
    "phase-fraction",
    ERROR,
    ERROR,
    "A phase's time fraction lies outside (0, 1].",
    "It is the share of the mission time that the phase lasts, not a percentage or a number of hours.",
    _alignment_example(("Running", 90), ("Repair", 0.1)),
)
PHASE_SUM = Rule(
    "phase-sum",
    ERROR,
    ERROR,
    "The time fractions of an alignment do not sum to 1.",
    "The phases must cover the whole mission time, once. A difference of up to 0.0001 counts as rounding.",
    _alignment_example(("Running", 0.9), ("Repair", 0.05)),
)
DUPLICATE_PHASE = Rule(
    "duplicate-phase",
    ERROR,
    ERROR,
    "An alignment has two phases of one name.",
    "Results are given by phase, so rename one, or merge the two.",
    _alignment_example(("Running", 0.5), ("Running", 0.5)),
)


def _check(context: Context, unit: Unit) -> Iterator[Diagnostic]:
    content = content_of(unit.node)
    seen: dict[str, Node] = {}
    fractions = []
    for phase in content:
        if phase.tag != "define-phase" or phase.is_broken:
            continue
        if (name := phase.get("name")) and (first := seen.setdefault(name, phase)) is not phase:
            message = f"this alignment already has a phase {quoted(name)}; rename one, or merge them"
            yield Diagnostic(
                DUPLICATE_PHASE, at_value(phase), message, (Related(at_value(first), "the first one"),)
            )
        fraction = real_number(phase, "time-fraction")
        if fraction is not None and 0 < fraction <= 1:
            fractions.append(fraction)
        elif fraction is not None:
            advice = (
                "remove a phase that never occurs" if fraction == 0 else "write its share of the mission time"
            )
            message = f"a time fraction must lie in (0, 1], but this is {fraction:.12g}; {advice}"
            yield Diagnostic(PHASE_FRACTION, at_value(phase, "time-fraction"), message)
    if (
        content
        and len(fractions) == len(content)
        and is_intact(unit.node)
        and not is_one(total := sum(fractions))
    ):
        advice = (
            f"add a phase for the other {1 - total:.6g}, or correct them" if total < 1 else "correct them"
        )
        message = f"the time fractions of the phases must sum to 1, but sum to {total:.6g}; {advice}"
        yield Diagnostic(PHASE_SUM, at_value(unit.node), message)


def alignment_check(context: Context) -> TaggedCheck:
    return TaggedCheck(context, {"define-alignment"}, _check)


RULES = (PHASE_FRACTION, PHASE_SUM, DUPLICATE_PHASE)
