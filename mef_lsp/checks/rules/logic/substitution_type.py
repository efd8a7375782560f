"""A substitution does not have the form of its declared `type`.

`delete-terms` has no source and the target false. `recovery-rule` has an `and` of events as its hypothesis, and as
its source either nothing or all of them. `exchange-event` has such a hypothesis, one source, and an event as its
target. The type is optional, so remove it if none fits.

    <define-substitution name="Tests" type="delete-terms">
      <hypothesis><basic-event name="TestA"/></hypothesis>
      <target><basic-event name="TestB"/></target>
    </define-substitution>
    <model-data><define-basic-event name="TestA"/><define-basic-event name="TestB"/></model-data>
"""

from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_value
from mef_lsp.checks.rules.common import EVENT_TAGS, whole_number
from mef_lsp.checks.rules.logic._substitution import SubstitutionParts
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit

RULE = Rule(__name__, WARNING, scram=ERROR)
# By type: the form that the standard gives it, and the narrower one in which SCRAM knows it.
_FORMS = {
    "delete-terms": (
        "no source and the target false",
        '<atleast min="2"> or an <and> of two events as its hypothesis',
    ),
    "recovery-rule": (
        "an <and> of events as its hypothesis, and either no source or all of those events",
        "a basic event as its target, and an <and> as its hypothesis unless it has a source",
    ),
    "exchange-event": (
        "an <and> of events as its hypothesis, one source, and a basic event as its target",
        "its source among the two or more events of its hypothesis",
    ),
}


class TypeCheck(UnitCheck):
    tags = ("define-substitution",)

    def inspect(self, unit: Unit) -> Diagnostics:
        read, declared = SubstitutionParts(unit), unit.node.get("type") or ""
        formula, events = read.formula, read.events
        if declared not in _FORMS or formula is None or read.changes_nothing or read.has_idle_source:
            return
        if not all(isinstance(event, Definition) for event in events.values()):
            return
        premises, sources = ({events[node] for node in nodes} for nodes in (read.premises, read.sources))
        is_conjunction = formula.tag == "and" or formula.tag in EVENT_TAGS
        if declared == "delete-terms":
            fits = read.constant is False and not sources
            is_pair = formula.tag == "and" and len(formula.children) == 2
            fits_scram = is_pair or (formula.tag == "atleast" and whole_number(formula, "min") == 2)
        elif declared == "recovery-rule":
            fits = is_conjunction and (not sources or sources == premises)
            fits_scram = bool(read.targets) and (formula.tag == "and" or bool(sources))
        else:
            fits = is_conjunction and len(sources) == 1 and bool(read.targets)
            fits_scram = sources < premises
        anchor, advice = at_value(unit.node, "type"), "change the substitution, or remove its type"
        if not fits:
            yield RULE.report(anchor, f"{declared} needs {_FORMS[declared][0]}", advice)
        elif not fits_scram and self.is_scram:
            yield RULE.report(anchor, f"in SCRAM, {declared} needs {_FORMS[declared][1]}", advice)
