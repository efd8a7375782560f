"""What SCRAM refuses in annotations, roles, references to CCF members and extern declarations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from mef_lsp.analysis.values import content_of
from mef_lsp.checks.engine.check import Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Related, at_tag, at_value
from mef_lsp.checks.engine.tagged import TaggedCheck
from mef_lsp.checks.rules.common import (
    FORMULA_HOSTS,
    SCRAM_LIMIT,
    WARNING,
    is_intact,
    resolved_references,
    scram_limit,
)
from mef_lsp.checks.rules.names.reference_messages import describe, quoted
from mef_lsp.model.kinds import DEFINED_BY, Kind
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import SKIMMED, Node

_MOST_EXTERN_ARGUMENTS = 5
_DATA_TAGS = frozenset({"define-basic-event", "define-house-event", "define-parameter"})


def _check(context: Context, unit: Unit) -> Iterator[Diagnostic]:
    node = unit.node
    if node.tag in _DATA_TAGS:
        if unit.scope.definition is None and node.get("role") == "private":
            yield scram_limit(
                at_value(node, "role"), "SCRAM allows nothing private in the model data; remove the role"
            )
    elif node.tag == "define-extern-library":
        path = node.get("path") or ""
        if path.endswith(("/", "\\", ":")) or path.rpartition("/")[2] in (".", ".."):
            yield scram_limit(
                at_value(node, "path"), "the path names a folder; SCRAM needs the library's file"
            )
    elif node.tag == "define-extern-function" and (extra := content_of(node)[1 + _MOST_EXTERN_ARGUMENTS :]):
        yield scram_limit(
            at_tag(extra[0]), f"SCRAM calls functions of at most {_MOST_EXTERN_ARGUMENTS} arguments"
        )
    for holder in unit.nodes() if node.tag in ("attributes", "define-alignment") else node.children[:2]:
        if holder.tag == "attributes" and unit.children is None:
            yield from _repeated_attributes(holder)


def _repeated_attributes(holder: Node) -> Iterator[Diagnostic]:
    seen: dict[str, Node] = {}
    for node in holder.children:
        if (name := node.get("name")) and (first := seen.setdefault(name, node)) is not node:
            message = f"SCRAM allows only one attribute named {quoted(name)}; merge them, or rename one"
            yield scram_limit(at_value(node), message, Related(at_value(first), "the first one"))


def scram_limits_check(context: Context) -> TaggedCheck:
    return TaggedCheck(context, {*DEFINED_BY, "attributes"}, _check)


def _member_references(context: Context, unit: Unit) -> Iterator[Diagnostic]:
    """SCRAM finds the member of a CCF group only by its public name."""
    for reference, member in (
        zip(unit.references(), unit.targets, strict=False) if _names_a_member(unit) else ()
    ):
        if member is None or not member.is_ccf_member or reference.node.is_broken:
            continue
        place, shown = at_value(reference.node), quoted(member.name)
        related = (Related(member, "the member"),)
        if not member.is_private:
            if reference.name != member.name:
                message = f"SCRAM finds a member of a CCF group only by its plain name; write {shown}"
                yield Diagnostic(SCRAM_LIMIT, place, message, related, data={"replacements": [member.name]})
        elif reference.name == member.name and (
            other := context.model.find(member.name, reference.kinds).target
        ):
            message = f"SCRAM cannot see the private CCF member {shown}, and takes {describe(other)} instead"
            yield Diagnostic(SCRAM_LIMIT, place, f"{message}; rename one", related, WARNING)
        else:
            message = f"SCRAM cannot see {shown}, a member of a private CCF group; move the group to a public container"
            yield Diagnostic(SCRAM_LIMIT, place, message, related)


def _names_a_member(unit: Unit) -> bool:
    return any(target is not None and target.is_ccf_member for target in unit.targets)


def member_references_check(context: Context) -> TaggedCheck:
    symbols = context.model.symbols
    return TaggedCheck(
        context,
        FORMULA_HOSTS,
        _member_references,
        lambda unit: bool(symbols.ccf_members) and _names_a_member(unit),
    )


def _flavor(node: Node) -> str | None:
    holder = None if node.flags & SKIMMED else node.child("attributes")
    found = (
        each.get("value") for each in (holder.children if holder else ()) if each.get("name") == "flavor"
    )
    return next(found, None)


def _inhibit_faults(unit: Unit) -> Iterator[Diagnostic]:
    formula = unit.node.child("and")
    if formula is None or not is_intact(formula) or len(formula.children) < 2 or None in unit.targets:
        return
    conditions = [
        node
        for node, target in resolved_references(unit)
        if node.parent is formula and target and target.kind is Kind.BASIC_EVENT
        if _flavor(target.node) == "conditional"
    ]
    if len(formula.children) > 2 or len(conditions) != 1:
        message = (
            'SCRAM needs a gate with flavor="inhibit" to have two arguments, just one of them a basic event '
            'with flavor="conditional"; correct the gate, or remove its flavor'
        )
        yield scram_limit(at_tag(formula), message)


class InhibitCheck:
    """SCRAM gives a meaning to the attribute `flavor`, on a gate and on the events that it names."""

    def __init__(self, context: Context) -> None:
        self._model = context.model
        self._gates: dict[Unit, list[Diagnostic]] = {}

    def update(self, changes: Changes | None) -> None:
        due = set(self._model.general_units() if changes is None else changes.touched)
        if changes is not None and self._gates:
            for unit in changes.removed:
                self._gates.pop(unit, None)
            edited = {each for unit in due for each in unit.definitions if each.kind is Kind.BASIC_EVENT}
            due.update(gate for gate in self._gates if not edited.isdisjoint(gate.targets))
        for unit in due:
            self._gates.pop(unit, None)
            if unit.node.tag == "define-gate" and _flavor(unit.node) == "inhibit":
                self._gates[unit] = list(_inhibit_faults(unit))

    def diagnostics(self) -> Iterable[Diagnostic]:
        return chain.from_iterable(self._gates.values())
