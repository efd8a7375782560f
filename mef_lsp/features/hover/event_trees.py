"""Hovers on the definitions of the event-tree layer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from mef_lsp.analysis.infix import formula_text, name_text
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result, figure_of
from mef_lsp.analysis.values import content_of
from mef_lsp.analysis.walk import Collect, Factor, Start
from mef_lsp.analysis.walk.consequences import collected_by, expand
from mef_lsp.analysis.walk.paths import node_of
from mef_lsp.analysis.walk.starts import groups_in, members_of, opening_actions
from mef_lsp.analysis.walk.wording import doubts
from mef_lsp.base.numbers import format_share
from mef_lsp.base.words import clipped, counted
from mef_lsp.features.hover import walked
from mef_lsp.features.hover.card import Card
from mef_lsp.features.hover.state_table import state_table
from mef_lsp.model.event_trees import END_TAGS
from mef_lsp.model.kinds import ONLY, Kind
from mef_lsp.model.sites import paths_of
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

_MOST_ROWS = 12
_MOST_LINES = 16
_MOST_WALKS = 24
_MOST_PARTS = 6
_MOST_EXPANDED = 100  # consequences; more would take a walk of every tree in a plant


def sequence(card: Card, definition: Definition) -> None:
    starts = card.walks.starts_of(definition)
    if not walked.write_accounts(card, starts, definition.node, walked.Extent.THROUGH, definition):
        card.paragraph("No path reaches it.")
    content = content_of(definition.node)
    if content:
        card.paragraph("It runs:")
        instructions(card, content, _MOST_LINES // 3)
    if any(each.tag == "event-tree" for each in content) and content[-1].tag != "event-tree":
        card.paragraph("What stands after a link does not reach the linked tree.")


def branch(card: Card, definition: Definition) -> None:
    tree = definition.scope.definition
    starts = card.walks.starts_of(tree) if tree else []
    if not walked.write_accounts(card, starts, definition.node, walked.Extent.BEFORE):
        card.paragraph("No path reaches it.")


def rule(card: Card, definition: Definition) -> None:
    content = content_of(definition.node)
    instructions(card, content)
    card.legend(content, card.model.scope)


def alignment(card: Card, definition: Definition) -> None:
    instructions(card, content_of(definition.node))
    card.paragraph(
        "Each result is also given for every phase, with the mission time multiplied by its fraction."
    )


def instructions(card: Card, nodes: Sequence[Node], most: int = _MOST_LINES) -> None:
    lines = _lines(nodes, "")
    shown = [clipped(line, 160) for line in islice(lines, most)]
    rest = sum(1 for _ in lines)
    card.listing([*shown, f"… {counted(rest, 'more line')} left out"] if rest else shown)


def _lines(nodes: Sequence[Node], indent: str) -> Iterator[str]:
    for node in nodes:
        tag, name, content = node.tag, name_text(node.get("name") or ""), content_of(node)
        if tag == "block":
            yield from _lines(content, indent)
        elif tag == "define-phase":
            yield f"{indent}phase {name}, {node.get('time-fraction') or '?'} of the time"
            yield from _lines(content, indent + "  ")
        elif tag == "if" and content:
            yield f"{indent}if {formula_text(content[0], 20)}"
            yield from _lines(content[1:2], indent + "  ")
            if content[2:]:
                yield f"{indent}else"
                yield from _lines(content[2:], indent + "  ")
        else:
            body = ", ".join(formula_text(each, 20) for each in content)
            direction = f" ({node.get('direction')})" if node.get("direction") else ""
            yield indent + {
                "collect-formula": f"collect {body}",
                "collect-expression": f"multiply by {body}",
                "rule": f"run rule {name}",
                "event-tree": f"continue in {name}",
            }.get(tag, f"set {name} = {body}{direction}" if tag.startswith("set-") else f"⟨<{tag}>⟩")


def functional_event(card: Card, definition: Definition) -> None:
    events = definition.scope.definitions(ONLY[Kind.FUNCTIONAL_EVENT])
    paths = paths_of(card.model, definition)
    forks = counted(len({path.parent for path in paths}), "fork")
    card.paragraph(f"Column {events.index(definition) + 1} of {len(events)}, with {forks}")
    outcomes(card, paths)


def outcomes(card: Card, paths: Sequence[Node]) -> None:
    """What some <path> elements do, state by state."""
    rows: dict[tuple[str, str], None] = {}
    for path in paths:
        own = [node for node in content_of(path) if node.tag not in END_TAGS]
        rows[path.get("state") or "?", "; ".join(map(str.strip, islice(_lines(own, ""), 6)))] = None
    card.table([(state, done or "no instructions") for state, done in rows], 6, "states")


def event_tree(card: Card, definition: Definition) -> None:
    walks, scope = card.walks, definition.inner
    assert scope is not None
    events = scope.definitions(ONLY[Kind.FUNCTIONAL_EVENT])
    sequences = scope.definitions(ONLY[Kind.SEQUENCE])
    card.paragraph(f"{counted(len(events), 'functional event')}, {counted(len(sequences), 'sequence')}")
    initiators = walks.initiators_of(definition)
    starts = [Start(each, definition) for each in initiators] or [Start(None, definition)]
    routings = list(dict.fromkeys(walks.routing(start) for start in starts[:_MOST_WALKS]))
    totals = sorted({sum(map(each.paths_into, each.ends.values())) for each in routings})
    upstream = list(dict.fromkeys(start.tree for start in walks.starts_of(definition)))
    linked = list(dict.fromkeys(tree for each in routings for tree in each.trees[1:]))
    facts = [f"started by {card.names(initiators)}" if initiators else "no initiating event starts it"]
    if others := [tree for tree in upstream if tree is not definition]:
        facts.append(f"reached through links from {card.names(others)}")
    facts += [f"continues in {card.names(linked)}"] if linked else []
    spread = f"from {counted(totals[0], 'path')} to " if len(totals) > 1 else ""
    facts.append(f"{spread}{counted(totals[-1], 'path')}{', through the linked trees' if linked else ''}")
    card.bullets(facts, len(facts))
    card.warnings("Paths break off", (gap.reason for each in routings for gap in each.cuts))
    card.table([(each.name, each.label) for each in events], _MOST_ROWS, "functional events")


def initiating_event(card: Card, definition: Definition) -> None:
    model, walks = card.model, card.walks
    groups = [each for unit in model.users(definition) for each in unit.definitions]
    if groups := [each for each in groups if each.kind is Kind.INITIATING_EVENT_GROUP]:
        card.paragraph(f"Member of {card.names(sorted(groups, key=Definition.order))}")
    actions = opening_actions(definition)
    items = [node_of(action) for action in actions if isinstance(action, Collect | Factor)]
    for item in items[:2]:
        target = model.target(item, model.scope)
        name = card.named(target) if target else card.code(formula_text(item))
        card.paragraph(f"Collects {item.tag.replace('-', ' ')} {name}, which counts in every result.")
    for consequence in collected_by(walks, definition)[:1]:
        _expansion(card, consequence)
    card.warnings("Incomplete", doubts(model, actions))
    trees = walks.trees_of(definition)
    card.paragraph("" if trees else "It starts no event tree.")
    for tree in trees[:2]:
        start = Start(definition, tree)
        results = walks.arrivals_from(start)
        paths = counted(sum(each.count for each in results), "path")
        card.paragraph(
            f"Starts event tree {card.named(tree)}: {paths} to {counted(len(results), 'sequence')}"
        )
        rows = [
            (each.name if each.scope is tree.inner else each.path, counted(count, "path"), each.label)
            for _, each, count in results
        ]
        card.table(rows, _MOST_ROWS, "sequences")
        card.warnings("Paths break off", (gap.reason for gap in walks.routing(start).cuts))


def initiating_event_group(card: Card, definition: Definition) -> None:
    members, gaps = members_of(card.model, definition)
    tree = card.model.target(definition.node, card.model.scope)
    destination = f", in event tree {card.named(tree)}" if tree else ""
    card.paragraph(counted(len(members), "initiating event") + destination)
    card.table([(each.name, each.label) for each in members], _MOST_ROWS, "initiating events")
    card.warnings("Incomplete", (gap.reason for gap in gaps))


def consequence(card: Card, definition: Definition) -> None:
    card.results([("", Target(definition))])
    _parts(card, card.result_of(Target(definition)))
    members = [each for each in groups_in(definition) if each.kind is Kind.CONSEQUENCE]
    if definition.kind is Kind.CONSEQUENCE_GROUP:
        direct = list(dict.fromkeys(filter(None, definition.unit.targets)))
        card.paragraph(
            f"Any of {counted(len(members), 'consequence')}{', through these' * (set(direct) != set(members))}:"
        )
        card.table([(each.name, each.label) for each in direct], 8, "members")
    else:
        for (initiator, _), end in card.walks.members(definition)[0][:1]:
            card.paragraph(
                f"Sequence {card.named(end)}" + (f" after {card.named(initiator)}" if initiator else "")
            )
    if len(members) <= _MOST_EXPANDED:
        _expansion(card, definition)
    else:
        card.paragraph("Its formula is too long to show. The hover of each member has its own.")


def _parts(card: Card, result: Result | None) -> None:
    rows = []
    for name, value, unit in result.largest_parts if result else ():
        share = format_share(value / result.value) if result and result.value and value is not None else ""
        initiator = card.model.find(name, Kind.INITIATING_EVENT).target
        rows.append((name, figure_of(value, unit), share, initiator.label if initiator else ""))
    card.table(rows, _MOST_PARTS, "initiating events", has_results=True)


def _expansion(card: Card, definition: Definition) -> None:
    paths, total, gaps = expand(card.walks, definition, walked.MOST_PATHS)
    paths = walked.fitting(paths)
    if definition.kind is Kind.CONSEQUENCE and paths:
        card.listing(state_table(paths, card.labels))
    if total or not gaps:
        walked.write_formula(card, paths, total)
    walked.write_notes(card, paths, is_final=True)
    card.warnings(
        "Incomplete", [*gaps, *(each for path in paths for each in doubts(card.model, path.actions))]
    )
    walked.write_legend(card, paths)
