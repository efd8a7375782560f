"""What the walks have collected when they come to some place."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import groupby, islice
from typing import NamedTuple

from mef_lsp.analysis.infix import formula_text
from mef_lsp.analysis.labels import FOR_COLUMN
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.walk import Collect, Factor, Link, Start, Vertex
from mef_lsp.analysis.walk.consequences import collected_by, expand
from mef_lsp.analysis.walk.paths import Path, Setting, collected_in, in_force, node_of
from mef_lsp.analysis.walk.starts import opening_actions
from mef_lsp.analysis.walk.wording import alternatives, doubts, path_formula, setting_text
from mef_lsp.base.numbers import format_count
from mef_lsp.base.words import counted
from mef_lsp.features.hover.card import MOST_ELEMENTS, Card, shortened
from mef_lsp.features.hover.state_table import TABLE_ROWS, state_table
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

MOST_PATHS = 6
# What fits on about a screen. Several accounts in one hover share it.
_FORMULA_ROOM = 1000
_MOST_NOTES = 6
_MOST_LABELS = 8
_MOST_ACCOUNTS = 3
_MOST_WALKS = 24
_MOST_PROBABILITIES = 4
_ONE_LINE = 100


class Extent(Enum):
    BEFORE = auto()  # up to the place's own instructions
    THROUGH = auto()
    ONWARD = auto()  # through the sequence in which it ends too


class Account(NamedTuple):
    """The paths to a place, shared by the initiating events whose paths there are the same."""

    kin: list[list[Start]]  # grouped by the graph that they share
    total: int
    paths: list[Path]  # the first ones, for the first start

    @property
    def starts(self) -> list[Start]:
        return [start for group in self.kin for start in group]


def accounts_of(card: Card, starts: Sequence[Start], node: Node, extent: Extent) -> tuple[list[Account], int]:
    """The accounts of a node, and how many starts were left out."""
    walks = card.walks
    kin: dict[Start, list[Start]] = {}
    for start in starts:
        kin.setdefault(start if opening_actions(start.initiator) else walks.common(start), []).append(start)
    groups = list(kin.values())
    accounts: list[Account] = []
    for group in groups[:_MOST_WALKS]:
        routing = walks.routing(group[0])
        vertices = routing.at(node)
        routes, total = routing.routes(vertices), routing.paths_into(vertices)
        if extent is Extent.ONWARD:
            routes, total = (
                _onward(routes),
                sum(routing.ways[each] * len(each.successors) for each in vertices),
            )
        paths = list(walks.paths(group[0], islice(routes, MOST_PATHS)))
        if extent is Extent.BEFORE:
            paths = [path._replace(steps=path.steps[:-1]) for path in paths]
        same = next((each for each in accounts if _is_same(each, total, paths)), None)
        if same is not None:
            same.kin.append(group)
        elif total:
            accounts.append(Account([group], total, paths))
    return accounts, sum(map(len, groups[_MOST_WALKS:]))


def _onward(routes: Iterator[list[Vertex]]) -> Iterator[list[Vertex]]:
    return ([*route, end] for route in routes for end in route[-1].successors)


def _is_same(account: Account, total: int, paths: list[Path]) -> bool:
    is_whole = account.total == total == len(paths)
    return is_whole and all(one.steps == other.steps for one, other in zip(account.paths, paths, strict=True))


def write_accounts(
    card: Card,
    starts: Sequence[Start],
    node: Node,
    extent: Extent,
    sequence: Definition | None = None,
) -> bool:
    """With a sequence, its probability is given too. False if no path comes to the node."""
    accounts, unseen = accounts_of(card, starts, node, extent)
    shown = accounts[:_MOST_ACCOUNTS]
    if sequence is not None:
        card.results(each for account in shown for each in _titled_targets(card, account, sequence, node))
    for account in shown:
        paths = fitting(account.paths, _FORMULA_ROOM // len(shown))
        card.paragraph(_introduction(card, account, len(paths), is_final=sequence is not None))
        card.listing(state_table(paths, card.labels, TABLE_ROWS // len(shown)))
        write_formula(card, paths, account.total)
        write_notes(card, paths, _MOST_NOTES // len(shown), is_final=sequence is not None)
    if left := unseen + sum(len(each.starts) for each in accounts[_MOST_ACCOUNTS:]):
        card.paragraph(f"Left out: {counted(left, 'more initiating event')}.")
    reasons = [reason for each in shown for path in each.paths for reason in doubts(card.model, path.actions)]
    card.warnings("Incomplete", reasons)
    cuts = [gap.reason for start in starts[:_MOST_WALKS] for gap in card.walks.routing(start).cuts]
    # Only through a named branch, sequence or tree could another path have come here.
    passed = (place for each in shown for place, _ in each.paths[0].steps[2:])
    if not shown or extent is Extent.BEFORE or any(place and place.definition for place in passed):
        card.warnings("Paths may be missing", [reason for reason in cuts if reason not in reasons])
    write_legend(card, [path for each in shown for path in each.paths])
    return bool(accounts)


def fitting(paths: list[Path], room: int = _FORMULA_ROOM) -> list[Path]:
    for index, path in enumerate(paths):
        room -= len(path_formula(path, MOST_ELEMENTS).text)
        if room < 0:
            return paths[: max(index, 1)]
    return paths


def _introduction(card: Card, account: Account, shown: int, *, is_final: bool) -> str:
    initiators = [start.initiator for start in account.starts if start.initiator]
    words = counted(account.total, "path")
    if initiators:
        words += f" from {card.named(initiators[0])}"
    else:
        words += f" from the start of {card.code(account.starts[0].tree.name)}"
    if len(initiators) > 1:
        words += f", and the same from {card.names(initiators[1:])}"
    if shown < account.total:
        first = "one is" if shown == 1 else f"{shown} are"
        words += f". The first {first} shown, and {format_count(account.total - shown)} left out"
    return f"{words}:" if is_final else f"Collected so far on {words}:"


def write_formula(card: Card, paths: Sequence[Path], total: int) -> None:
    first, *rest = map(shortened, alternatives([path_formula(path, MOST_ELEMENTS) for path in paths], total))
    whole = " ∨ ".join([first, *rest])
    card.listing(
        [whole] if len(whole) <= _ONE_LINE or not rest else [f"  {first}", *(f"∨ {each}" for each in rest)]
    )


def _titled_targets(
    card: Card, account: Account, sequence: Definition, node: Node
) -> Iterator[tuple[str, Target]]:
    """Where other paths reach the sequence too, those through `node` get a value of their own."""
    is_part = account.total < card.walks.routing(account.starts[0]).count(sequence.node)
    for group in account.kin[:_MOST_PROBABILITIES]:
        target, title = Target(sequence, *group[0]), ""
        if target.initiating_event is not None:
            names = card.names([start.initiator for start in group if start.initiator])
            items = opening_actions(target.initiating_event)
            is_weighted = any(isinstance(each, Factor) for each in items)
            title = (
                f" after {names}"
                if is_weighted
                else f", counting in what {names} collects"
                if items
                else f" given {names}"
            )
        if is_part and node.tag == "path":
            yield (
                f" of {'this path' if account.total == 1 else 'these paths'}{title}",
                target._replace(path=(node,)),
            )
        yield " of the whole sequence" * is_part + title, target


def write_legend(card: Card, paths: Sequence[Path]) -> None:
    nodes = collected_in(paths)
    if len(paths) == 1:  # its table has each column's label beside what the column collects
        labels = {node: card.labels.named_in([node]).values() for node in nodes}
        nodes = [node for node in nodes if not all(each.startswith(FOR_COLUMN) for each in labels[node])]
    card.legend(nodes, card.model.scope, _MOST_LABELS)


def write_notes(card: Card, paths: Sequence[Path], most: int = _MOST_NOTES, *, is_final: bool) -> None:
    """Flavours and links. A note that holds for all the paths names none."""
    numbers: dict[str, list[int]] = {}
    for number, path in enumerate(paths, 1):
        for note in dict.fromkeys([*_links(card, path), *_flavours(card, path, is_final=is_final)]):
            numbers.setdefault(note, []).append(number)
    notes = [
        note if len(on) == len(paths) else f"path{'s' * (len(on) > 1)} {', '.join(map(str, on))}: {note}"
        for note, on in numbers.items()
    ]
    for item in dict.fromkeys(each for path in paths for each in collected_by(card.walks, path.initiator)):
        first, total, gaps = expand(card.walks, item, 2)
        formula = " ∨ ".join(alternatives([path_formula(path, MOST_ELEMENTS) for path in first], total))
        doubt = f" (incomplete: {card.text(gaps[0])})" if gaps else ""
        notes.insert(0, f"{card.code(item.name)} stands for {card.code(formula, 400)}{doubt}")
    card.bullets(notes, most, "notes on flavours and links")


def _links(card: Card, path: Path) -> Iterator[str]:
    for place, actions in path.steps:
        if place and place.sequence and actions and isinstance(link := actions[-1], Link):
            yield f"at sequence {card.code(place.sequence.name)}, continues in event tree {card.named(link.tree)}"


def _flavours(card: Card, path: Path, *, is_final: bool) -> Iterator[str]:
    dependence = card.walks.dependence
    felt = [pair for pair in dependence.flavoured(path.actions) if pair[1]]
    for settings, group in groupby(felt, key=lambda pair: pair[1]):
        yield f"{_items_text(card, [item for item, _ in group])} collected with {settings_text(card, settings)}"
    for items, idle in groupby(
        dependence.idle(path.actions).items() if is_final else (), lambda pair: pair[1]
    ):
        unfelt = settings_text(card, [setting for setting, _ in idle])
        yield f"{unfelt}: in force for {_items_text(card, items)}, with no effect there"
    if not is_final and (coming := in_force(path.actions)):
        yield f"set for what follows: {settings_text(card, coming)}"


def _items_text(card: Card, items: Sequence[Collect | Factor]) -> str:
    return _listed([card.code(formula_text(node_of(item), 8), 80) for item in items])


def settings_text(card: Card, settings: Sequence[Setting]) -> str:
    return _listed([card.code(setting_text(each, 12), 100) for each in settings])


def _listed(parts: Sequence[str]) -> str:
    return ", ".join(parts) if len(parts) <= 7 else f"{', '.join(parts[:6])} and {len(parts) - 6:,} more"
