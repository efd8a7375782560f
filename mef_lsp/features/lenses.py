"""Code lenses: how often a definition is used, a sequence's paths, the value of a result, and a way to its diagram."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from decimal import Decimal
from enum import IntEnum
from itertools import filterfalse
from operator import attrgetter
from typing import NamedTuple

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.analysis.walk import Walks
from mef_lsp.base.words import printable
from mef_lsp.features.occurrences import Occurrence, distinct, uses
from mef_lsp.model.kinds import CONSEQUENCES, PATH_CONTAINERS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.scanning import defined_at, elements, is_written_here, name_range, placements_in
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import Node

_NEVER_USED = PATH_CONTAINERS | {Kind.CCF_GROUP, Kind.SUBSTITUTION, Kind.ALIGNMENT}
# Their uses say nothing: a column is there to be forked on, and a sequence shows its paths instead.
_UNCOUNTED = _NEVER_USED | {Kind.FUNCTIONAL_EVENT, Kind.SEQUENCE}
# A model starts from these or ends in them, so to have no use is their normal state.
_SELDOM_USED = frozenset(
    {Kind.GATE, Kind.INITIATING_EVENT, Kind.INITIATING_EVENT_GROUP, Kind.CONSEQUENCE, Kind.CONSEQUENCE_GROUP}
)
_TREES = frozenset({Kind.FAULT_TREE, Kind.EVENT_TREE})
_MOST_NUMBERS = 3

ResultOf = Callable[[Model, Target], Result | None]  # None while it is being computed
Subjects = list[tuple[Model, Definition]]  # what one piece of text defines, in each place that it has


class Topic(IntEnum):
    USES = 0
    SEQUENCE = 1
    DIAGRAM = 2
    VALUE = 3
    EXPLANATION = 4


class Lens(NamedTuple):
    start: int
    end: int
    topics: list[Topic]
    subjects: Subjects


class Caption(NamedTuple):
    title: str
    tooltip: str = ""  # the words for which the title has only a mark


class Paths(NamedTuple):
    """Those that reach a sequence in one model."""

    model: Model
    total: int
    is_exact: bool  # false if a fault breaks a path off
    targets: list[Target]  # one for each initiating event that leads there


def subjects_of(models: Sequence[Model], node: Node) -> Subjects:
    return [(model, found) for model, placed in placements_in(models, node) if (found := defined_at(placed))]


def lenses(models: Sequence[Model], document: Document) -> Iterator[Lens | None]:
    for node, start, _ in elements(document):
        is_named = node.tag.startswith(("define-", "basic-event")) and node.attrs.get("name")
        subjects = subjects_of(models, node) if is_named and is_written_here(node) else None
        yield Lens(*name_range(node, start), topics_of(subjects), subjects) if subjects else None


def topics_of(subjects: Subjects) -> list[Topic]:
    kind = subjects[0][1].kind
    is_used = any(definition.uses for _, definition in subjects)
    is_unused_gate = kind is Kind.GATE and not is_used
    topics = [Topic.VALUE] * any(_has_value(*each) for each in subjects)
    topics += [Topic.EXPLANATION] * bool(topics)
    if not (kind in _UNCOUNTED or (kind in _SELDOM_USED and not is_used)):
        topics.append(Topic.USES)
    if kind is Kind.SEQUENCE:
        topics += [Topic.SEQUENCE, Topic.EXPLANATION]
    # A gate's diagram opens from its value, and from the editor's title bar.
    elif kind in _TREES or (is_unused_gate and subjects[0][1].scope.definition is None):
        topics.append(Topic.DIAGRAM)
    return topics


def _has_value(model: Model, definition: Definition) -> bool:
    """A top gate, a consequence or a group of them, unless a later definition replaces it."""
    if definition.kind is Kind.GATE:
        is_result = not definition.uses or definition.uses == model.derived(_uses_outside_gates)[definition]
    else:
        is_result = definition.kind in CONSEQUENCES
    return is_result and (
        definition.name not in model.symbols.crowded or model.resolver.aliases(definition)[-1] is definition
    )


def _uses_outside_gates(model: Model) -> Counter[Definition | None]:
    return Counter(
        each for unit in model.general_units() if unit.node.tag != "define-gate" for each in unit.targets
    )


def all_uses(subjects: Subjects) -> Iterator[Occurrence | None]:
    return distinct(each for model, definition in subjects for each in uses(model, definition))


def has_text_once(models: Sequence[Model]) -> bool:
    """Whether each written reference is bound just once, so that a definition's own tally counts them."""
    linked = [link.document for model in models for link in model.links if link.nodes and link.document]
    is_plain_text = not any(each.entities for model in models for each in model.documents.values())
    keys = [*(key for model in models for key in model.roots), *(each.key for each in linked)]
    return len(models) == 1 and is_plain_text and len(set(keys)) == len(keys)


def use_count(subjects: Subjects, *, by_tally: bool) -> Generator[None, None, int]:
    model, definition = subjects[0]
    name, symbols = definition.name, model.symbols
    if by_tally and name not in symbols.crowded and name not in symbols.ccf_members:
        return definition.uses
    count = 0
    for each in all_uses(subjects):
        count += each is not None
        yield None
    return count


def uses_title(count: int) -> str:
    return _counted(count, "use")


def _counted(count: int, noun: str) -> str:
    shown = "no" if not count else f"{count:,}" if count < 10**15 else f"{Decimal(count):.3e}"
    return f"{shown} {noun}{'s' * (count != 1)}"


def with_numbers(models: Sequence[Model], document: Document) -> Iterator[tuple[Model, Definition]]:
    """The definitions in a file whose lenses show a number."""
    for model in models:
        for each in _possible_results(model):
            is_here = each.node.document.key == document.key
            if is_here and (each.kind is Kind.SEQUENCE or _has_value(model, each)):
                yield model, each


def _possible_results(model: Model) -> Iterator[Definition]:
    """Spares the caller most gates, since only other gates use them."""
    for kind in (Kind.SEQUENCE, *CONSEQUENCES):
        yield from model.all_of(kind)
    yield from (each for each in model.derived(_uses_outside_gates) if each and each.kind is Kind.GATE)
    yield from filterfalse(attrgetter("uses"), model.all_of(Kind.GATE))


def paths_to(model: Model, walks: Walks, sequence: Definition) -> Generator[None, None, Paths]:
    sequence = model.resolver.aliases(sequence)[-1]
    targets, is_exact = [], True
    for start in walks.starts_of(sequence):
        routing = yield from walks.routing_steps(start)
        is_exact = is_exact and not routing.cuts
        if routing.count(sequence.node):
            targets.append(Target(sequence, start.initiator, start.tree))
    return Paths(model, walks.path_count(sequence), is_exact, targets)


def shown_targets(paths: Paths) -> list[Target]:
    return paths.targets[:_MOST_NUMBERS]


def sequence_caption(found: Sequence[Paths], result_of: ResultOf | None) -> Caption:
    return _joined([(paths.model.name, _sequence_in_model(paths, result_of)) for paths in found])


def value_target(model: Model, definition: Definition) -> Target:
    return Target(model.resolver.aliases(definition)[-1])


def value_caption(subjects: Subjects, result_of: ResultOf | None) -> Caption:
    if result_of is None:
        return Caption("top gate" if subjects[0][1].kind is Kind.GATE else "hover for its value")
    places = Counter(model for model, _ in subjects)
    captions = []
    for model, each in subjects:
        name = [model.name] * (len(places) > 1) + [each.path] * (places[model] > 1)
        captions.append((", ".join(name), _result_caption(result_of(model, value_target(model, each)))))
    return _joined(captions)


def _joined(captions: list[tuple[str, Caption]]) -> Caption:
    """Where the models or containers that share a definition differ, each has its say. Their names may be equal."""
    if len({each for _, each in captions}) == 1:
        return captions[0][1]
    return Caption(
        "; ".join(f"{name}: {each.title}" for name, each in captions),
        "\n".join(f"In {name}:\n{each.tooltip}" for name, each in captions if each.tooltip),
    )


def _sequence_in_model(paths: Paths, result_of: ResultOf | None) -> Caption:
    count = _counted(paths.total, "path")
    if not paths.is_exact:
        count = f"at least {count}" if paths.total else "paths unknown"
    if result_of is None:
        return Caption(count)
    titles, tooltips = [count], []
    for target in shown_targets(paths):
        title, tooltip = _result_caption(result_of(paths.model, target))
        start = target.initiating_event or target.tree
        name = start.name if start and len(paths.targets) > 1 else ""
        titles.append(f"{title} ({name})" if name else title)
        tooltips.append(f"After {name}:\n{tooltip}" if name and tooltip else tooltip)
    if len(paths.targets) > _MOST_NUMBERS:
        titles.append(f"{len(paths.targets) - _MOST_NUMBERS} more")
    return Caption(" · ".join(titles), "\n".join(filter(None, tooltips)))


def _result_caption(result: Result | None) -> Caption:
    if result is None:
        return Caption("computing…")
    tooltip = "\n".join(map(printable, result.in_full()))
    if result.value is None:
        return Caption(f"no number: {excerpt(result.reason or '')}", tooltip)
    return Caption(f"{'f' if result.unit else 'p'} = {result.brief}", tooltip)
