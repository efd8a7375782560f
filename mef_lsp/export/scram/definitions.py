"""Writes versions as XML, with the labels and attributes of their origins."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from mef_lsp.analysis.infix import formula_text
from mef_lsp.export.elements import Annotations, Element
from mef_lsp.export.mission_time import MissionTime
from mef_lsp.export.names import distinct, portable
from mef_lsp.export.scram.notes import Notes
from mef_lsp.export.scram.spelling import Spelling
from mef_lsp.export.scram.terms import MISSION_TIME, Operation, Term, Version
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope, attribute_values
from mef_lsp.syntax.tree import Node

_TESTS = "Outside an event tree, SCRAM takes a test of an event for false, where mef-lsp gives no number."


class DefinitionWriter:
    def __init__(self, model: Model, spelling: Spelling, time: MissionTime, notes: Notes) -> None:
        self.spelling, self.annotations = spelling, Annotations(model)
        self._model, self._time, self._notes = model, time, notes

    def named(
        self,
        tag: str,
        name: str,
        holder: Definition | Node | None,
        content: Sequence[Element] = (),
        own: Mapping[str, str] = {},
        trace: Mapping[str, str] = {},
    ) -> Element:
        """`own` are the element's XML attributes. `trace` goes among its <attributes>, as its old name does."""
        annotations = self.annotations.of(holder) if holder else []
        pairs = [each.attributes for element in annotations for each in element.children]
        if isinstance(holder, Definition) and holder.name != name and "copy-of" not in trace:
            trace = {"original-name": holder.public_name, **trace}
        pairs += [{"name": key, "value": value} for key, value in trace.items() if value]
        names = distinct(each["name"].strip() for each in pairs)
        attributes = [
            Element("attribute", {**each, "name": key}) for key, each in zip(names, pairs, strict=True)
        ]
        labels = [each for each in annotations if each.tag == "label"]
        children = [*labels, *[Element("attributes", {}, attributes)] * bool(attributes), *content]
        return Element(tag, {"name": name, **own}, children)

    def container(self, definition: Definition) -> Element:
        role = _role(definition.is_private, definition.scope) if definition.kind is Kind.COMPONENT else {}
        return self.named(definition.node.tag, self.spelling.of_definition(definition), definition, own=role)

    def version(self, version: Version) -> Element:
        origin, name, tag = version.origin, self.spelling.name(version), f"define-{version.kind}"
        own = _role(self.spelling.is_private(version), version.home)
        trace = {} if version.is_original or origin is None else {"copy-of": origin.public_name}
        trace["flavours"] = "; ".join(
            sorted(
                f"{target.public_name} = {formula_text(each.body, 20)}"
                for target, chain in version.flavours
                for each in chain
            )
        )
        if version.kind is Kind.CCF_GROUP:
            return self._group(version, trace)
        if origin and version.kind is Kind.PARAMETER and (unit := origin.node.get("unit")):
            own["unit"] = unit
        content = [] if version.body is None else [self.term(version.body, version.home)]
        if origin is None:
            content[:0] = [Element("label", text=version.label)] * bool(version.label)
            element = self.named(tag, name, None, own=own, trace=trace)
            return element._replace(
                children=sorted([*element.children, *content], key=lambda each: each.tag != "label")
            )
        element = self.named(tag, name, self._twin(origin), content, own, trace)
        return (
            _without_inhibit(element) if version.kind is Kind.GATE and not _may_inhibit(version) else element
        )

    def _twin(self, member: Definition) -> Definition:
        return next(
            (each for each in reversed(self._model.resolver.with_twin(member)) if not each.is_ccf_member),
            member,
        )

    def _group(self, group: Version, trace: dict[str, str]) -> Element:
        assert group.origin is not None and isinstance(group.body, Operation)
        members = [Element("basic-event", {"name": self.spelling.name(each)}) for each in group.members]
        # SCRAM refuses a definition beside a member, so what that says goes to the group.
        for member in group.members:
            name = self.spelling.name(member)
            for each in self.annotations.of(self._twin(member.origin)) if member.origin else ():
                trace[f"{name}-label"] = each.text or trace.get(f"{name}-label", "")
                trace.update(
                    (f"{name}-{one.attributes['name']}", one.attributes["value"]) for one in each.children
                )
        content = [
            Element("members", {}, members),
            *(self.term(each, group.home) for each in group.body.arguments),
        ]
        own = {"model": group.origin.node.get("model") or ""}
        return self.named("define-CCF-group", self.spelling.name(group), group.origin, content, own, trace)

    def term(self, term: Term, scope: Scope | None = None) -> Element:
        if isinstance(term, Version):
            return Element(term.kind, {"name": self.spelling.reference(term, scope)})
        if term == MISSION_TIME:
            return self._time.in_hours()
        attributes = dict(term.attributes)
        if term.tag.startswith("test-"):
            self._notes.add(_TESTS)
            attributes = {key: portable(value) for key, value in attributes.items()}
        return Element(term.tag, attributes, [self.term(each, scope) for each in term.arguments])


def _role(is_private: bool, scope: Scope | None) -> dict[str, str]:
    # In SCRAM a fault tree has no role, so only a component passes one on.
    inherits_private = (
        scope is not None
        and scope.is_private
        and scope.parent is not None
        and scope.parent.parent is not None
    )
    return {} if is_private == inherits_private else {"role": "private" if is_private else "public"}


def _may_inhibit(gate: Version) -> bool:
    """Whether SCRAM would accept flavor="inhibit" on it."""
    body = gate.body
    if not isinstance(body, Operation) or body.tag != "and":
        return True
    conditions = [
        each
        for each in body.arguments
        if isinstance(each, Version)
        and each.kind is Kind.BASIC_EVENT
        and each.origin
        and attribute_values(each.origin.node, "flavor")[:1] == ["conditional"]
    ]
    return len(body.arguments) == 2 and len(conditions) == 1


def _without_inhibit(gate: Element) -> Element:
    def renamed(each: Element) -> Element:
        is_inhibit = (each.attributes["name"], each.attributes["value"].strip()) == ("flavor", "inhibit")
        return (
            each._replace(attributes={**each.attributes, "name": "original-flavor"}) if is_inhibit else each
        )

    children = [
        each._replace(children=list(map(renamed, each.children))) if each.tag == "attributes" else each
        for each in gate.children
    ]
    return gate._replace(children=children)
