"""Two elements claim the same name.

Public names are unique in a model, and gates, basic events and house events share their names. Rename one, or make
them private to different containers.

    <define-fault-tree name="Power">
      <define-gate name="Top"><constant value="true"/></define-gate>
    </define-fault-tree>
    <define-fault-tree name="Cooling">
      <define-gate name="Top"><constant value="true"/></define-gate>
    </define-fault-tree>
"""

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Diagnostics, Rule, at_value, see
from mef_lsp.checks.engine.wording import container_of, quoted
from mef_lsp.checks.rules.names import redefinition
from mef_lsp.model.kinds import SCOPED, Kind, Kinds, namespace
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Changes

RULE = Rule(__name__, ERROR)
_MOST_RELATED = 50
_FUNCTIONAL_EVENT = Kind.FUNCTIONAL_EVENT  # reading a member of an enum is slow, and a plant has thousands


class ClashCheck(Check):
    def update(self, changes: Changes | None) -> None:
        crowded = self.model.symbols.crowded
        for name in crowded if changes is None else changes.names:
            self.found.pop(name, None)
            if name and name in crowded and (found := list(self._clashes(name))):
                self.found[name] = found

    def _clashes(self, name: str) -> Diagnostics:
        symbols = self.model.symbols
        groups: dict[tuple[Scope | None, Kinds], list[Definition]] = {}
        for owner in symbols.crowded[name]:
            for each in (owner.members if owner else symbols.public)[name]:
                if owner or each.kind is not _FUNCTIONAL_EVENT:
                    groups.setdefault((owner, namespace(each.kind)), []).append(each)
        rivals: dict[Definition, dict[Definition, None]] = {}
        for (owner, _), group in groups.items():
            if len(group) == 1:
                continue
            group.sort(key=Definition.order)
            if owner is not None:
                yield from redefinition.check(group)
            if self.is_scram:
                distinct = list({redefinition.identity(each): each for each in group}.values())
            elif owner is None and group[0].kind is Kind.SEQUENCE:
                continue
            else:
                distinct = self.model.resolver.survivors(group)
            # In two copies of one container every name is there twice, and the containers have the report.
            scopes = {each.scope for each in distinct}
            if owner is None and len({scope.path for scope in scopes}) == 1 < len(scopes):
                continue
            for each in distinct if len(distinct) > 1 else ():
                others = (other for other in distinct[: _MOST_RELATED + 1] if other is not each)
                rivals.setdefault(each, {}).update(dict.fromkeys(others))
        for definition, found in rivals.items():
            yield _report(definition, sorted(found, key=Definition.order))


def _report(definition: Definition, others: list[Definition]) -> Diagnostic:
    other, shown, advice = others[0], quoted(definition.name), "rename one"
    if definition.is_ccf_member and other.is_ccf_member:
        problem, advice = f"{shown} is a member of more than one CCF group", "an event can be in only one"
    elif other.kind is not definition.kind:
        problem = f"{shown} is also {other.kind.with_article}, in {container_of(other)}"
        advice = "gates, basic events and house events share their names, so rename one"
    elif definition.is_ccf_member or other.is_ccf_member:
        problem = f"SCRAM does not allow a define-basic-event for {shown}, which its CCF group defines"
        advice = "remove it"
    elif other.kind is Kind.SEQUENCE:
        problem = f"{shown} is also a sequence of {container_of(other)}, which SCRAM does not allow"
    elif other.scope is definition.scope:
        problem, advice = f"there is another {other.kind.noun} named {shown}", "rename or remove one"
    else:
        problem = f"the public name {shown} is also defined in {container_of(other)}"
        advice += ', or give them role="private"' * (other.kind in SCOPED - {Kind.CCF_GROUP})
    return RULE.report(at_value(definition.node), problem, advice, *map(see, others))
