"""The checks and rules of this family."""

from mef_lsp.checks.diagnostic import Rule
from mef_lsp.checks.engine import CheckFactory

CHECKS: tuple[CheckFactory, ...] = ()
RULES: tuple[Rule, ...] = ()
