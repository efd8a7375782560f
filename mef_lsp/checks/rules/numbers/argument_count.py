"""`periodic-test` or an extern function has the wrong number of arguments.

`periodic-test` takes 4, 5 or 11. An extern function takes one for each type after the first in its declaration, since
the first is that of its result.

    <define-basic-event name="PumpFails">
      <periodic-test><float value="1e-5"/><float value="720"/><float value="360"/></periodic-test>
    </define-basic-event>
"""

from mef_lsp.analysis.values import Fault, content_of
from mef_lsp.base.words import counted
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_value, see
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import is_intact
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def is_left_by_the_grammar(fault: Fault) -> bool:
    """The grammar counts the arguments of the other operators."""
    return fault.operator.tag == "periodic-test" and is_intact(fault.node)


def check_call(node: Node, function: Definition | None) -> Diagnostics:
    if function is not None and is_intact(node) and is_intact(function.node):
        declared, given = len(content_of(function.node)) - 1, len(node.children)
        if 0 <= declared != given:
            problem = f"{quoted(function.name)} is declared with {counted(declared, 'argument')}"
            yield RULE.report(at_value(node), f"{problem}, but is given {given}", "", see(function))
