"""A rate or a time is negative.

The message names the argument. Check its sign, and the order of the arguments.

    <define-parameter name="P"><exponential><float value="-1e-5"/><int value="24"/></exponential></define-parameter>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Rule

RULE = Rule(__name__, ERROR)  # analysis/operators.py has each operator's conditions
