"""Two paths of a fork have the same state.

The paths of a fork are alternatives, told apart by their states.

    <define-functional-event name="Trip"/>
    <define-sequence name="End"/>
    <initial-state><fork functional-event="Trip">
      <path state="success"><sequence name="End"/></path>
      <path state="success"><sequence name="End"/></path>
    </fork></initial-state>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_value, see_first
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import repeats
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def check(fork: Node) -> Diagnostics:
    sound = [
        each for each in fork.children if each.tag == "path" and not each.is_broken and not fork.is_broken
    ]
    for state, path, first in repeats(sound, "state"):
        problem, advice = f"this fork already has a path for {quoted(state)}", "give each path its own state"
        yield RULE.report(at_value(path, "state"), problem, advice, see_first(first, "state"))
