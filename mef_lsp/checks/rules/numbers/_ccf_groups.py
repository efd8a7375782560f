"""One pass over each CCF group. Its factors are judged only when its members are sound."""

from itertools import chain

from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import Diagnostics
from mef_lsp.checks.rules.common import is_intact
from mef_lsp.checks.rules.numbers import (
    ccf_factor_level,
    ccf_factor_sum,
    ccf_repeated_member,
    ccf_too_few_members,
)
from mef_lsp.model.units import Unit


class CcfCheck(UnitCheck):
    tags = ("define-CCF-group",)

    def inspect(self, unit: Unit) -> Diagnostics:
        group, members = unit.node, unit.node.child("members")
        if members is not None and is_intact(members):
            yield from chain(ccf_repeated_member.check(members), ccf_too_few_members.check(members))
            size = len({each.get("name") for each in members.children} - {None, ""})
            if 1 < size == len(members.children) and (factors := ccf_factor_sum.factors_of(group)):
                yield from ccf_factor_level.check(group, factors, size, self.is_scram)
