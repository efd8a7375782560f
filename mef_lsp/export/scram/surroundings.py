"""Phases and substitutions for SCRAM. They bear on every result without being named by any."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from mef_lsp.analysis.probability.phases import Phase, Substitution, phases_of
from mef_lsp.analysis.values import content_of
from mef_lsp.analysis.walk import Flavour, Walks
from mef_lsp.base.steps import Steps
from mef_lsp.export.elements import Element
from mef_lsp.export.names import distinct
from mef_lsp.export.scram.definitions import DefinitionWriter
from mef_lsp.export.scram.notes import Notes
from mef_lsp.export.scram.terms import FALSE, TRUE, Operation, Term, Version, all_of
from mef_lsp.export.scram.versions import Versions
from mef_lsp.model.kinds import Kind
from mef_lsp.model.literals import truth_of
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

Alignments = dict[
    Definition, dict[Phase, dict[Definition, bool]]
]  # with the house events that each phase sets


def alignments_for_scram(walks: Walks, notes: Notes) -> Alignments:
    """Call it last, when it is known whether anything was worked out from the mission time."""
    found: Alignments = {}
    refused: dict[Definition, str] = {}
    for phase in phases_of(walks.model):
        hours = walks.settings.mission_time * (phase.fraction or 0)
        own = Walks(walks.model, hours, walks.settings.profile, phase)
        first, *others = (
            own.interpreter(each).phase.actions
            for each in (None, *(start.initiator for start in walks.starts))
        )
        flavours = [
            each for each in first if isinstance(each, Flavour) and each.target.kind is Kind.HOUSE_EVENT
        ]
        found.setdefault(phase.alignment, {})[phase] = {
            each.target: bool(truth_of(each.body)) for each in flavours
        }
        if len(flavours) < len(first) or any(each != first for each in others):
            refused[phase.alignment] = (
                "SCRAM's phases can only set house events, the same for all initiating events"
            )
        elif notes.fixes_time:
            refused[phase.alignment] = (
                "some values or conditions had to be worked out for the whole mission time"
            )
    for alignment, reason in refused.items():
        notes.add(
            f"Left out: {{}}, since {reason}. The results are those with no phase.",
            f"alignment {alignment.name}",
        )
        del found[alignment]
    if found:
        notes.add("With an alignment, SCRAM gives each result for each phase, and none without a phase.")
    return found


def alignment_elements(
    alignments: Alignments, originals: Mapping[Definition, Version], writer: DefinitionWriter
) -> Iterator[Element]:
    for alignment, phases in alignments.items():
        elements = []
        for name, (phase, truths) in zip(distinct(each.name for each in phases), phases.items(), strict=True):
            setters = [
                Element(
                    "set-house-event",
                    {"name": writer.spelling.name(originals[event])},
                    [writer.term(TRUE if truth else FALSE)],
                )
                for event, truth in truths.items()
                if event in originals
            ]
            elements.append(
                writer.named(
                    "define-phase", name, phase.node, setters, {"time-fraction": repr(phase.fraction)}
                )
            )
        yield writer.named("define-alignment", writer.spelling.of_definition(alignment), alignment, elements)


class KeptSubstitution(NamedTuple):
    source: Substitution
    parts: tuple[Operation, ...]  # its hypothesis, source and target

    @classmethod
    def of(cls, substitution: Substitution, versions: Versions) -> Steps[KeptSubstitution]:
        parts = []
        for part in content_of(substitution.unit.node):
            terms = []
            for node in content_of(part):
                terms.append((yield from versions.formula(node, scope=substitution.unit.scope)))
            parts.append(Operation(part.tag, tuple(dict.fromkeys(terms))))
        return cls(substitution, tuple(parts))

    def element(self, writer: DefinitionWriter) -> Element:
        """Without its type, which SCRAM only checks."""
        unit = self.source.unit
        spelling = writer.spelling
        name = (
            spelling.of_definition(unit.definitions[0])
            if unit.definitions
            else spelling.names.fresh("Substitution")
        )
        trace = {"type": unit.node.get("type") or ""}
        return writer.named(
            "define-substitution", name, unit.node, list(map(writer.term, self.parts)), trace=trace
        )


def constrained(
    gates: Collection[Version], constraints: Collection[Node], versions: Versions
) -> Steps[list[Version]]:
    """For each gate that is a result, one that takes over its name and ANDs the constraints in."""
    terms: list[Term] = []
    for each in constraints:
        terms.append((yield from versions.formula(each)))
    wrappers = []
    for gate in gates:
        wrapper = Version(Kind.GATE, gate.wish, all_of([gate, *terms]), gate.origin)
        wrapper.is_original, wrapper.home = True, gate.home
        gate.is_original, gate.wish = False, f"{gate.wish}-unconstrained"
        wrappers.append(wrapper)
    return wrappers
