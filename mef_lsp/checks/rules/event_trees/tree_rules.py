"""The rules about event trees, and what starts and ends them."""

from __future__ import annotations

from mef_lsp.checks.engine.diagnostic import Rule
from mef_lsp.checks.rules.common import ERROR, WARNING, example

_END = '<sequence name="End"/>'


def _fork(event: str, *paths: tuple[str, list[str]]) -> list[str]:
    lines = [f'<fork functional-event="{event}">']
    for state, body in paths:
        opening = f'  <path state="{state}">'
        lines += (
            [f"{opening}{body[0]}</path>"] if len(body) == 1 else [opening, *_indented(body, 4), "  </path>"]
        )
    return [*lines, "</fork>"]


def _indented(lines: list[str], depth: int) -> list[str]:
    return [" " * depth + line for line in lines]


def _tree(name: str, events: str, body: list[str], sequences: str = "End") -> list[str]:
    return [
        f'<define-event-tree name="{name}">',
        *(f'  <define-functional-event name="{event}"/>' for event in events.split()),
        *(f'  <define-sequence name="{sequence}"/>' for sequence in sequences.split()),
        "  <initial-state>",
        *_indented(body, 4),
        "  </initial-state>",
        "</define-event-tree>",
    ]


def _example(*lines: str) -> str:
    return example("\n".join(_indented(list(lines), 4)))


def _two_forks(first: str, second: str, events: str) -> str:
    return _example(*_tree("Leak", events, _fork(first, ("failure", _fork(second, ("failure", [_END]))))))


_FIRE = _tree("Fire", "", [_END], "")

DUPLICATE_STATE = Rule(
    "duplicate-state",
    ERROR,
    ERROR,
    "Two paths of a fork have the same state.",
    "The paths of a fork are alternatives, told apart by their states.",
    _example(*_tree("Leak", "Trip", _fork("Trip", ("success", [_END]), ("success", [_END])))),
)
REPEATED_FUNCTIONAL_EVENT = Rule(
    "repeated-functional-event",
    ERROR,
    ERROR,
    "A path forks twice on the same functional event.",
    "A functional event has one state on a path. Named branches are followed, and then the report stands on "
    "the `branch` that leads to the second fork.",
    _two_forks("Trip", "Trip", "Trip"),
)
FUNCTIONAL_EVENT_ORDER = Rule(
    "functional-event-order",
    WARNING,
    ERROR,
    "A path forks on functional events against the order of their columns.",
    "The order of the `define-functional-event` elements is that of the columns, and paths run from left to "
    "right. Each pair of events is reported once, with its other places as related information. "
    "The standard orders the columns but sets no rule for forks, and the paths keep their meaning, so only "
    "SCRAM refuses this.",
    _two_forks("Cooling", "Trip", "Trip Cooling"),
)
STATE_CASE = Rule(
    "state-case",
    WARNING,
    WARNING,
    "A state differs from others in its tree only by letter case.",
    "States are case-sensitive, so `test-functional-event` matches only one spelling. The rarer spelling is "
    "reported. It is only a hint if each functional event keeps to one spelling.",
    _example(*_tree("Leak", "Trip", _fork("Trip", ("failure", [_END]), ("Failure", [_END])))),
)
IMPOSSIBLE_TEST = Rule(
    "impossible-test",
    WARNING,
    WARNING,
    "`test-functional-event` asks for a state that the event never takes.",
    "The test is always false. The message lists the states that do occur.",
    _example(
        *_tree(
            "Leak",
            "Trip",
            _fork(
                "Trip",
                ("failure", ['<if><test-functional-event name="Trip" state="failed"/><block/></if>', _END]),
            ),
        )
    ),
)
MISPLACED_LINK = Rule(
    "misplaced-link",
    ERROR,
    ERROR,
    "An `event-tree` link runs outside a sequence.",
    "A link continues a path that has ended, so it belongs in a `define-sequence`, or in a rule that only "
    "sequences run.",
    _example(*_tree("Leak", "", ['<event-tree name="Fire"/>', _END]), *_FIRE),
)
CONFLICTING_EVENT_TREES = Rule(
    "conflicting-event-trees",
    ERROR,
    ERROR,
    "An initiating event is given two event trees.",
    "An initiating event starts one tree, whether it names the tree itself or gets it from a group.",
    _example(
        '<define-initiating-event name="PipeBreak" event-tree="Leak"/>',
        '<define-initiating-event-group name="Fires" event-tree="Fire">',
        '  <initiating-event name="PipeBreak"/>',
        "</define-initiating-event-group>",
        *_tree("Leak", "", [_END]),
        *_FIRE,
    ),
)
UNREACHABLE_CONSEQUENCE = Rule(
    "unreachable-consequence",
    WARNING,
    WARNING,
    "A consequence names a sequence that its initiating event cannot reach.",
    "No path of the event's tree, or of the trees that it links, ends in that sequence, so the consequence "
    "never occurs.",
    _example(
        '<define-initiating-event name="PipeBreak" event-tree="Leak"/>',
        '<define-consequence name="Release">',
        '  <initiating-event name="PipeBreak"/>',
        '  <sequence name="Meltdown"/>',
        "</define-consequence>",
        *_tree("Leak", "", [_END], "End Meltdown"),
    ),
)

RULES = (
    DUPLICATE_STATE,
    REPEATED_FUNCTIONAL_EVENT,
    FUNCTIONAL_EVENT_ORDER,
    STATE_CASE,
    IMPOSSIBLE_TEST,
    MISPLACED_LINK,
    CONFLICTING_EVENT_TREES,
    UNREACHABLE_CONSEQUENCE,
)
