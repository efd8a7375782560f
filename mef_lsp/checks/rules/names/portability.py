"""Names and states that are not valid identifiers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mef_lsp.checks.engine.check import Context, UnitCheck
from mef_lsp.checks.engine.diagnostic import Diagnostic, Related, Severity, at_value
from mef_lsp.checks.rules.names.core_rules import NON_PORTABLE_NAME
from mef_lsp.checks.rules.names.reference_messages import quoted
from mef_lsp.model.kinds import DEFINED_BY, MODEL_TAGS
from mef_lsp.model.names import identifier_fault
from mef_lsp.model.references import is_ccf_member
from mef_lsp.model.symbols import Scope
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import BROKEN_TAG, Node

_NAMED_TAGS = frozenset({*DEFINED_BY, *MODEL_TAGS, "define-phase"})
_MOST_RELATED = 20


def _named_places(unit: Unit) -> Iterator[tuple[Node, str]]:
    for node in unit.nodes():
        if node.tag == "path":
            yield node, "state"
        elif node.tag in _NAMED_TAGS or is_ccf_member(node):
            yield node, "name"
            for holder in node.children[:2]:
                if holder.tag == "attributes":
                    yield from ((each, "name") for each in holder.children if each.tag == "attribute")


def _check_unit(context: Context, unit: Unit) -> Iterator[Diagnostic]:
    for node, attribute in _named_places(unit):
        name = node.get(attribute)
        if name is None or node.flags & BROKEN_TAG or (fault := identifier_fault(name)) is None:
            continue
        place = at_value(node, attribute)
        if name:
            message = f"{attribute} {quoted(name)} {fault}; other tools may refuse it, so rename it"
            yield Diagnostic(NON_PORTABLE_NAME, place, message)
        else:
            yield Diagnostic(NON_PORTABLE_NAME, place, f"the {attribute} is empty", severity=Severity.ERROR)


class PortabilityCheck(UnitCheck):
    """A state has no definition, so its first path in each event tree gets the report."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, _check_unit)

    def diagnostics(self) -> Iterable[Diagnostic]:
        paths: dict[tuple[Scope, str], list[Diagnostic]] = {}
        for unit, found in self._found.items():
            if unit.node.tag == "path" and unit.node.get("state"):
                paths.setdefault((unit.scope, found[0].message), []).extend(found)
            else:
                yield from found
        for same in paths.values():
            first, *rest = sorted(
                same, key=lambda each: (each.place.node.document.key, each.place.node.start)
            )
            more = f" (here and on {len(rest)} more path{'s' * (len(rest) > 1)})" if rest else ""
            related = tuple(Related(each.place, "the same state") for each in rest[:_MOST_RELATED])
            yield first._replace(message=first.message + more, related=related)
