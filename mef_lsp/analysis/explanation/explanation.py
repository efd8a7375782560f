"""What every display shows of how a result comes about. Like a Result, it is good for one revision of a model."""

from __future__ import annotations

from typing import Any, NamedTuple

from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.probability.events import Variable
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.model.symbols import Definition


class Wanted(NamedTuple):
    cut_sets: int = 10  # how many of the likeliest; 0 for all
    contributors: bool = True


class CutSet(NamedTuple):
    events: tuple[Variable, ...]  # by name; none if the result occurs without any event
    probability: float  # the product of its events' and of `factor`, in the unit of the result
    share: (
        float | None
    )  # of the result, unless that is 0. Cut sets overlap and ignore successes, so shares exceed 1
    factor: float
    initiating_event: Definition | None

    def text(self, sign: str = "∧") -> str:
        return f" {sign} ".join(event.name for event in self.events) or "(no event)"


class Importance(NamedTuple):
    """A measure that would divide by 0 is None."""

    event: Variable
    probability: float  # the most usual one, if flavours give it several
    is_flavoured: bool  # they do
    birnbaum: float
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None


class Contributor(NamedTuple):
    kind: str  # "sequence" or "path"
    name: str  # for a path, its states
    target: Target
    value: float | None  # in the unit of the result
    share: float | None
    reason: str | None = None  # why it has no value


def label_of(event: Variable, labels: Labels) -> str:
    """That of a CCF event is made from its members'."""
    texts = list(dict.fromkeys(filter(None, map(labels.own, event.events))))
    return f"Common cause: {'; '.join(texts)}" if len(event.events) > 1 and texts else "".join(texts)


class Mention(NamedTuple):
    """Words that a display can link to a definition."""

    text: str
    definition: Definition


Phrase = tuple[str | Mention, ...]


def plain_text(phrase: Phrase) -> str:
    return "".join(part if isinstance(part, str) else part.text for part in phrase)


class Explanation(NamedTuple):
    """Its lists are ranked, the largest first. Its texts may quote the model, so a display must escape them."""

    target: Target
    result: Result
    cut_set_count: int | None = None
    cut_sets: tuple[CutSet, ...] = ()
    importance: tuple[Importance, ...] = ()  # of every event, by Fussell-Vesely
    contributors: tuple[Contributor, ...] = ()  # all of them
    why_zero: Phrase | None = None  # whole sentences
    # Each is a sentence that says why its list is missing, is shorter than asked for, or needs care.
    cut_sets_note: str | None = None
    importance_note: str | None = None
    contributors_note: str | None = None

    @property
    def notes(self) -> list[str]:
        return [each for each in (self.contributors_note, self.cut_sets_note, self.importance_note) if each]

    def as_json(self) -> dict[str, Any]:
        """Without the fields of its result."""
        return {
            "cutSetCount": self.cut_set_count,
            "cutSets": [
                {
                    "events": [event.name for event in each.events],
                    "probability": each.probability,
                    "share": each.share,
                    "factor": each.factor,
                    "initiatingEvent": each.initiating_event and each.initiating_event.name,
                }
                for each in self.cut_sets
            ],
            "cutSetsNote": self.cut_sets_note,
            "importance": [
                {
                    "event": each.event.name,
                    "probability": each.probability,
                    "flavoured": each.is_flavoured,
                    "birnbaum": each.birnbaum,
                    "fussellVesely": each.fussell_vesely,
                    "raw": each.raw,
                    "rrw": each.rrw,
                }
                for each in self.importance
            ],
            "importanceNote": self.importance_note,
            "contributors": [
                {
                    "kind": each.kind,
                    "name": each.name,
                    "initiatingEvent": each.target.initiating_event and each.target.initiating_event.name,
                    "probability": each.value,
                    "share": each.share,
                    "reason": each.reason,
                }
                for each in self.contributors
            ],
            "contributorsNote": self.contributors_note,
            "whyZero": self.why_zero and plain_text(self.why_zero),
        }
