"""A name or state is not a valid MEF identifier.

It works here by its exact spelling, but other tools may refuse it. An identifier starts with a letter or an
underscore, and goes on with letters, digits, underscores and single hyphens.

    <define-gate name="pump 1"><constant value="true"/></define-gate>
"""

from collections.abc import Iterable, Iterator

from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostic, Diagnostics, Related, Rule, at_value
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import text_order
from mef_lsp.model.kinds import DEFINED_BY, MODEL_TAGS
from mef_lsp.model.names import identifier_fault
from mef_lsp.model.references import is_ccf_member
from mef_lsp.model.symbols import Scope
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import BROKEN_TAG, Node

RULE = Rule(__name__, WARNING, scram=ERROR)
_NAMED_TAGS = frozenset({*DEFINED_BY, *MODEL_TAGS, "define-phase"})
_NAME_BEARERS = _NAMED_TAGS | {"path", "basic-event"}
_MOST_RELATED = 20


class PortabilityCheck(UnitCheck):
    tags = _NAMED_TAGS | {"path"}

    reads_targets = False

    def doubtful(self, units: Iterable[Unit]) -> Iterator[Unit]:
        """Clears the paths, columns and sequences, which hold no name but their own. Most of those recur."""
        sound: set[str] = set()
        for unit in units:
            node = unit.node
            if node.tag == "path":
                name = node.attrs.get("state") if unit.children is not None else None
            else:
                name = node.attrs.get("name") if node.sketch or not node.children else None
            if name not in sound:
                if name is None or identifier_fault(name):
                    yield unit
                else:
                    sound.add(name)

    def inspect(self, unit: Unit) -> Iterable[Diagnostic]:
        """Passes quickly over the usual unit, which has no name or state, or one that is fine."""
        if unit.children is not None and unit.node.tag in _NAMED_TAGS:
            return self._faults(unit)
        for node in (unit.node,) if unit.node.sketch or unit.children is not None else unit.nodes():
            if node.tag == "attributes":
                return self._faults(unit)
            if node.tag in _NAME_BEARERS:
                name = node.attrs.get("state" if node.tag == "path" else "name")
                if name is not None and identifier_fault(name):
                    return self._faults(unit)
        return ()

    def _faults(self, unit: Unit) -> Diagnostics:
        for node, attribute in _names(unit):
            name = node.get(attribute)
            if name is None or node.flags & BROKEN_TAG or (fault := identifier_fault(name)) is None:
                continue
            if name:
                advice = "other tools may refuse it, so rename it"
                yield RULE.report(at_value(node, attribute), f"{attribute} {quoted(name)} {fault}", advice)
            else:
                yield RULE.report(at_value(node, attribute), f"the {attribute} is empty", severity=ERROR)

    def diagnostics(self) -> Diagnostics:
        """A state has no definition, so its first path in each event tree gets the report."""
        by_state: dict[tuple[Scope, str], list[Diagnostic]] = {}
        for unit, found in self.found.items():
            if unit.node.tag == "path" and unit.node.get("state"):
                by_state.setdefault((unit.scope, found[0].problem), []).extend(found)
            else:
                yield from found
        for same in by_state.values():
            first, *rest = sorted(same, key=lambda each: text_order(each.anchor.node))
            more = f" (here and on {len(rest)} more path{'s' * (len(rest) > 1)})" if rest else ""
            related = tuple(Related(each.anchor, "the same state") for each in rest[:_MOST_RELATED])
            yield first._replace(advice=first.advice + more, related=related)


def _names(unit: Unit) -> Iterator[tuple[Node, str]]:
    for node in unit.nodes():
        if node.tag == "path":
            yield node, "state"
        elif node.tag in _NAMED_TAGS or is_ccf_member(node):
            yield node, "name"
            for holder in node.children[:2]:
                if holder.tag == "attributes":
                    yield from ((each, "name") for each in holder.children if each.tag == "attribute")
