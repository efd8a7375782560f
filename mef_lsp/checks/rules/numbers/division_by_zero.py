"""An expression divides by zero.

This covers `div`, `mod` and a negative power of 0. Parameters are followed to their values.

    <define-parameter name="Rate"><div><int value="2"/><int value="0"/></div></define-parameter>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Rule

RULE = Rule(__name__, ERROR)  # analysis/operators.py has each operator's conditions
