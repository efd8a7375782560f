"""A distribution or function has an argument outside its domain.

The message names the argument and its allowed values. In the standard profile, a limiting case that still has a
value, such as an error factor of 1, is a warning. So is any bad value in an arm of `ite`, `switch` or `if` that is not
taken, and one in an instruction that reads a parameter which some `set-parameter` changes.

    <define-parameter name="Spread"><sqrt><float value="-0.3"/></sqrt></define-parameter>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Rule

RULE = Rule(__name__, ERROR)  # analysis/operators.py has each operator's conditions
