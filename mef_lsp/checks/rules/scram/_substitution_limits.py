"""What SCRAM refuses in substitutions."""

from itertools import chain

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import Diagnostics, Related, at_subject, at_tag, see
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.checks.rules.common import EVENT_TAGS, definition_order
from mef_lsp.checks.rules.logic._substitution import SubstitutionParts
from mef_lsp.checks.rules.scram.scram_limit import report_limit
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Changes


class SubstitutionCheck(Check):
    profile = "scram"

    def update(self, changes: Changes | None) -> None:
        units = chain(changes.touched, changes.removed) if changes else ()
        if changes is None or any(unit.node.tag == "define-substitution" for unit in units):
            every = {
                unit: SubstitutionParts(unit) for unit in self.model.general_units(["define-substitution"])
            }
            self.found = {unit: list(_hypothesis(read)) for unit, read in every.items()}
            definitions = sorted(self.model.all_of(Kind.SUBSTITUTION), key=definition_order)
            self.found[None] = list(
                _interference({d: every[d.unit] for d in definitions if every[d.unit].sources})
            )


def _hypothesis(read: SubstitutionParts) -> Diagnostics:
    if (formula := read.formula) is None:
        return
    if formula.tag in ("and", "or") or (formula.tag == "atleast" and not read.sources):
        for argument in formula.children:
            if argument.tag not in EVENT_TAGS and (argument.children or argument.tag == "constant"):
                problem = "SCRAM allows only basic events as arguments in a hypothesis"
                yield report_limit(at_tag(argument), problem, "split the substitution")
    elif formula.tag in ("not", "nand", "nor", "xor", "atleast", "constant"):
        choices = "<and> or <or>, since there is a source" if read.sources else "<and>, <or> or <atleast>"
        yield report_limit(at_tag(formula), f"SCRAM needs the hypothesis to be one basic event, {choices}")


def _interference(with_sources: dict[Definition, SubstitutionParts]) -> Diagnostics:
    """SCRAM applies substitutions that have a source in one pass, so none may feed or starve another."""
    removers: dict[object, list[Definition]] = {}
    testers: dict[object, list[Definition]] = {}
    for definition, read in with_sources.items():
        for index, nodes in ((removers, read.sources), (testers, read.premises)):
            for node in nodes:
                index.setdefault(read.events[node], []).append(definition)
    for definition, read in with_sources.items():
        for node in (*read.premises, *read.sources, *read.targets):
            event, shown = read.events[node], quoted(node.get("name") or "")
            if not isinstance(event, Definition):
                continue
            tester = next((each for each in testers.get(event, ()) if each is not definition), None)
            if event.is_ccf_member:
                problem = f"SCRAM does not allow {shown}, a member of a CCF group, in a substitution that has a source"
                yield report_limit(at_subject(node), problem, "", Related(event, "the member"))
            elif node in read.targets and event in removers:
                other = removers[event][0]
                problem = f"SCRAM does not allow the target {shown} to be a source too, as it is in {describe(other)}"
                yield report_limit(at_subject(node), problem, "", see(other))
            elif tester is not None and node not in read.premises:
                problem = f"SCRAM does not allow {shown} to be changed here and tested by {describe(tester)}"
                yield report_limit(at_subject(node), problem, "merge the two", see(tester))
