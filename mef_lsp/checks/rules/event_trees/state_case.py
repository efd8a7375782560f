"""A state differs from others in its tree only by letter case.

States are case-sensitive, so `test-functional-event` matches only one spelling. The rarer spelling is reported. It is
only a hint if each functional event keeps to one spelling.

    <define-functional-event name="Trip"/>
    <define-sequence name="End"/>
    <initial-state><fork functional-event="Trip">
      <path state="failure"><sequence name="End"/></path>
      <path state="Failure"><sequence name="End"/></path>
    </fork></initial-state>
"""

from collections import Counter
from functools import partial
from itertools import chain

from mef_lsp.checks.engine.diagnostic import HINT, WARNING, Diagnostics, Rule, at_value
from mef_lsp.checks.engine.fix import Actions, Fixing, change_to
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import text_order
from mef_lsp.checks.rules.event_trees._outline import TreeOutline

RULE = Rule(__name__, WARNING)


def check(outline: TreeOutline) -> Diagnostics:
    states = set(chain.from_iterable(outline.states.values()))
    if len(set(map(str.casefold, states))) == len(states):
        return
    usual = _usual_spellings(outline)
    for event, by_state in outline.states.items():
        spellings = Counter(state.casefold() for state in by_state)
        for state, nodes in by_state.items():
            if (right := usual[state.casefold()]) != state:
                is_mixed = spellings[state.casefold()] > 1
                other = f"another state of {quoted(event)}" if is_mixed else "a state elsewhere in this tree"
                problem = f"{quoted(state)} differs only by case from {other}, so they do not match"
                advice, severity, fix = (
                    f"write {quoted(right)}",
                    None if is_mixed else HINT,
                    partial(_respell, right),
                )
                for path in nodes:
                    yield RULE.report(at_value(path, "state"), problem, advice, severity=severity, fix=fix)


def _respell(right: str, fixing: Fixing) -> Actions:
    """Not if its fork has that state already, nor if a test that holds on this path would cease to."""
    from mef_lsp.edits.uses import uses_of

    path, state = fixing.node, fixing.node.get("state")
    if path.parent is None or any(each.get("state") == right for each in path.parent.children):
        return
    event = path.parent.get("functional-event") or ""
    for model in fixing.sharing.models(path.document.key):
        tests = (use.reference.node for use in uses_of(model, event))
        if any(each.tag == "test-functional-event" and each.get("state") == state for each in tests):
            return
    yield from change_to(right)(fixing)


def _usual_spellings(outline: TreeOutline) -> dict[str, str]:
    """The commonest of each state's spellings, and of equally common ones the first."""
    counts: dict[str, Counter[str]] = {}
    for by_state in outline.states.values():
        for state, paths in by_state.items():
            counts.setdefault(state.casefold(), Counter())[state] += len(paths)

    def first_use(state: str) -> tuple[str, int]:
        return min(text_order(path) for each in outline.states.values() for path in each.get(state, ()))

    usual = {}
    for folded, spellings in counts.items():
        most = max(spellings.values())
        tied = [state for state, count in spellings.items() if count == most]
        usual[folded] = min(tied, key=first_use) if len(tied) > 1 else tied[0]
    return usual
