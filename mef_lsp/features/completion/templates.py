"""Snippets for whole constructs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from mef_lsp.features.completion.snippets import literal
from mef_lsp.features.completion.states import (
    BYPASS,
    FAILURE,
    SUCCESS,
    model_states,
    open_events,
    states_of,
    usual_states,
)
from mef_lsp.model.model import Model, Placement
from mef_lsp.model.sites import paths_of
from mef_lsp.model.symbols import Definition

_MOST_FORKS = 8


class Template(NamedTuple):
    tag: str
    title: str  # follows the tag in the list
    snippet: str
    note: str = ""


def _block(start_tag: str, *content: str) -> str:
    inner = "".join(f"\n\t{line}" for part in content for line in part.split("\n"))
    return f"<{start_tag}>{inner}\n</{start_tag.partition(' ')[0]}>"


def _defined(tag: str, title: str, name: str, *content: str, attributes: str = "") -> Template:
    start_tag = f'{tag} name="${{1:{name}}}"{attributes}'
    return Template(tag, title, _block(start_tag, "<label>${2:Description}</label>", *content))


def _number(stop: int) -> str:
    """A safety model must not get a number that nobody chose, so stops for data have no default."""
    return f'<float value="${stop}"/>'


def _gate(connective: str, arguments: int = 2) -> Template:
    events = [f'<event name="${4 + index}"/>' for index in range(arguments)]
    return _defined(
        "define-gate", f"with {connective.partition(' ')[0]}", "Gate", _block(connective, *events)
    )


def _ccf_group(model: str, levels: range) -> Template:
    members = [f'<basic-event name="${3 + index}"/>' for index in range(levels[-1])]
    factors = [_block(f'factor level="{level}"', _number(10 + level)) for level in levels]
    content = _block("members", *members), _block("distribution", _number(9)), _block("factors", *factors)
    return _defined("define-CCF-group", f"with {model}", "Group", *content, attributes=f' model="{model}"')


def _fork(
    event: str, states: list[str], failure: str, stops: Iterator[int], ends: list[str] | None = None
) -> str:
    """Success collects the negation of what failure does, so those two share a stop."""
    shared = f"${{{next(stops)}:{literal(failure)}}}" if failure else f"${next(stops)}"
    paths = []
    for index, state in enumerate(states):
        is_binary = state.lower() in (SUCCESS, FAILURE)
        name = shared if is_binary else f"${next(stops)}"
        gate = f'<gate name="{name}"/>'
        formula = _block("collect-formula", _block("not", gate) if state.lower() == SUCCESS else gate)
        sequence = ends[index] if ends else f"${next(stops)}"
        end = f'<sequence name="{sequence}"/>'
        paths.append(
            _block(f'path state="{literal(state)}"', *([] if state.lower() == BYPASS else [formula]), end)
        )
    return _block(f'fork functional-event="{event}"', *paths)


def _event_tree(states: list[str]) -> Template:
    event, ends = "${3:Function}", ["${4:OK}", "${5:Damage}"]
    return _defined(
        "define-event-tree",
        "with a fork",
        "Tree",
        f'<define-functional-event name="{event}"/>',
        *(f'<define-sequence name="{end}"/>' for end in ends),
        _block("initial-state", _fork(event, states, "", count(6), ends)),
    )


_TOP_GATE = _block(
    'define-gate name="${3:Top}"', _block("or", '<basic-event name="$4"/>', '<basic-event name="$5"/>')
)
_FIXED = (
    _defined("define-fault-tree", "with a top gate", "System", _TOP_GATE),
    _gate("or"),
    _gate("and"),
    _gate('atleast min="${3:2}"', 3),
    _defined("define-basic-event", "with a probability", "Event", _number(3)),
    _defined(
        "define-basic-event",
        "with a failure rate",
        "Event",
        _block("exponential", _number(3), "<system-mission-time/>"),
    ),
    _defined("define-house-event", "with a value", "Switch", '<constant value="${3:false}"/>'),
    _defined("define-parameter", "with a value", "Parameter", _number(3)),
    _ccf_group("beta-factor", range(2, 3)),
    _ccf_group("MGL", range(2, 4)),
    _ccf_group("alpha-factor", range(1, 4)),
)
_TREE = _block(
    'define-fault-tree name="${2:System}"', _TOP_GATE.replace('"$4"', '"${4:A}"').replace('"$5"', '"${5:B}"')
)
_DATA = [
    _block(f'define-basic-event name="${{{stop}:{name}}}"', _number(stop + 2))
    for stop, name in ((4, "A"), (5, "B"))
]
MODELS = (
    Template(
        "opsa-mef",
        "with a fault tree",
        _block('opsa-mef name="${1:Model}"', _TREE, _block("model-data", *_DATA)),
    ),
    Template("opsa-mef", "with model data", _block("opsa-mef", _block("model-data", "$0"))),
)


def templates_for(model: Model, placed: Placement, tags: set[str]) -> Iterator[Template]:
    """Those that can stand in the placed element, given the tags that can."""
    yield from (template for template in _FIXED if template.tag in tags)
    if "define-event-tree" in tags:
        yield _event_tree(usual_states(model_states(model))[:2])
    if "fork" in tags:
        known = model_states(model)
        events = open_events(model, placed.scope, placed.node)[:_MOST_FORKS]
        yield from (_fork_on(model, event, known) for event in events)
        if not events:
            yield Template("fork", "with its paths", _fork("$1", usual_states(known)[:2], "", count(2)))


def _fork_on(model: Model, event: Definition, known: list[str]) -> Template:
    """With the states that the event has elsewhere, and the gate that it collects there if that is always one."""
    states = states_of(model, [event])
    if len(states) < 2:
        usual = usual_states(states + known)[:2]
        states = usual + [state for state in states if state not in usual]
    collected = {
        formula.children[0].get("name") if formula.children[0].tag == "gate" else None
        for path in paths_of(model, event)
        if (path.get("state") or "").lower() == FAILURE
        for formula in path.children
        if formula.tag == "collect-formula" and formula.children
    }
    gate = collected.pop() if len(collected) == 1 else None
    snippet = _fork(literal(event.name), states, gate or "", count(1))
    return Template("fork", f"on {event.name}", snippet, event.label)
