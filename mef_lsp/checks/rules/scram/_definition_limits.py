"""What SCRAM refuses in annotations, roles, references to CCF members and extern declarations."""

from collections.abc import Iterable

from mef_lsp.analysis.values import content_of
from mef_lsp.checks.engine.check import Check, UnitCheck
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostics, Related, at_tag, at_value, see_first
from mef_lsp.checks.engine.fix import change_to
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.checks.rules.common import FORMULA_HOSTS, is_intact, repeats, resolved_references
from mef_lsp.checks.rules.scram.scram_limit import report_limit
from mef_lsp.model.kinds import DEFINED_BY, Kind
from mef_lsp.model.symbols import attribute_values
from mef_lsp.model.units import Changes, Unit

_MOST_EXTERN_ARGUMENTS = 5
_DATA_TAGS = frozenset({"define-basic-event", "define-house-event", "define-parameter"})


class DeclarationCheck(UnitCheck):
    profile, tags = "scram", frozenset({*DEFINED_BY, "attributes"})

    def inspect(self, unit: Unit) -> Diagnostics:
        node = unit.node
        if node.tag in _DATA_TAGS and unit.scope.definition is None and node.get("role") == "private":
            problem = "SCRAM allows nothing private in the model data"
            yield report_limit(at_value(node, "role"), problem, "remove the role")
        elif node.tag == "define-extern-library":
            path = node.get("path") or ""
            if path.endswith(("/", "\\", ":")) or path.rpartition("/")[2] in (".", ".."):
                advice = "SCRAM needs the library's file"
                yield report_limit(at_value(node, "path"), "the path names a folder", advice)
        elif node.tag == "define-extern-function" and (
            extra := content_of(node)[1 + _MOST_EXTERN_ARGUMENTS :]
        ):
            problem = f"SCRAM calls functions of at most {_MOST_EXTERN_ARGUMENTS} arguments"
            yield report_limit(at_tag(extra[0]), problem)
        for holder in unit.nodes() if node.tag in ("attributes", "define-alignment") else node.children[:2]:
            if holder.tag == "attributes" and unit.children is None:
                for name, each, first in repeats(holder.children):
                    problem = f"SCRAM allows only one attribute named {quoted(name)}"
                    yield report_limit(at_value(each), problem, "merge them, or rename one", see_first(first))


def _names_a_member(unit: Unit) -> bool:
    return any(target is not None and target.is_ccf_member for target in unit.targets)


class MemberReferenceCheck(UnitCheck):
    """SCRAM finds the member of a CCF group only by its public name."""

    profile, tags = "scram", FORMULA_HOSTS

    def plain_gates(self, gates: Iterable[Unit]) -> Iterable[Unit]:
        return filter(_names_a_member, gates) if self.model.symbols.ccf_members else ()

    def inspect(self, unit: Unit) -> Diagnostics:
        references = unit.references() if _names_a_member(unit) else ()
        for (node, _, name, kinds), member in zip(references, unit.targets, strict=False):
            if member is None or not member.is_ccf_member or node.is_broken:
                continue
            anchor, shown, related = at_value(node), quoted(member.name), Related(member, "the member")
            if not member.is_private:
                if name != member.name:
                    problem = "SCRAM finds a member of a CCF group only by its plain name"
                    yield report_limit(anchor, problem, f"write {shown}", related, fix=change_to(member.name))
            elif name == member.name and (other := self.model.find(name, kinds).target):
                problem = (
                    f"SCRAM cannot see the private CCF member {shown}, and takes {describe(other)} instead"
                )
                yield report_limit(anchor, problem, "rename one", related, severity=WARNING)
            else:
                problem = f"SCRAM cannot see {shown}, a member of a private CCF group"
                yield report_limit(anchor, problem, "move the group to a public container", related)


class InhibitCheck(Check):
    """SCRAM gives a meaning to the attribute `flavor`, on a gate and on the events that it names."""

    profile = "scram"

    def update(self, changes: Changes | None) -> None:
        due = set(self.model.general_units(["define-gate"]) if changes is None else changes.touched)
        if changes is not None and self.found:
            for unit in changes.removed:
                self.found.pop(unit, None)
            edited = {each for unit in due for each in unit.definitions if each.kind is Kind.BASIC_EVENT}
            due.update(gate for gate in self.found if not edited.isdisjoint(gate.targets))
        for unit in due:
            self.found.pop(unit, None)
            if unit.node.tag == "define-gate" and attribute_values(unit.node, "flavor")[:1] == ["inhibit"]:
                self.found[unit] = list(_inhibit_faults(unit))


def _inhibit_faults(unit: Unit) -> Diagnostics:
    formula = unit.node.child("and")
    if formula is None or not is_intact(formula) or len(formula.children) < 2 or None in unit.targets:
        return
    conditions = sum(
        attribute_values(target.node, "flavor")[:1] == ["conditional"]
        for node, target in resolved_references(unit)
        if node.parent is formula and target and target.kind is Kind.BASIC_EVENT
    )
    if len(formula.children) > 2 or conditions != 1:
        problem = (
            'SCRAM needs a gate with flavor="inhibit" to have two arguments, just one of them a basic event'
        )
        problem += ' with flavor="conditional"'
        yield report_limit(at_tag(formula), problem, "correct the gate, or remove its flavor")
