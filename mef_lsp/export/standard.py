"""The model in one file as the standard has it. Names, scopes and flavours stay as they are."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.analysis.probability.phases import substitutions_of
from mef_lsp.analysis.values import HOURS_PER_YEAR
from mef_lsp.analysis.walk import walks_of
from mef_lsp.base.steps import Steps
from mef_lsp.export import histograms
from mef_lsp.export.containers import Containers, root_of
from mef_lsp.export.elements import Annotations, Element
from mef_lsp.export.mission_time import MissionTime
from mef_lsp.export.names import Names
from mef_lsp.export.needs import Needs
from mef_lsp.export.selection import Selection
from mef_lsp.model.kinds import ANNOTATION_TAGS, DEFINED_BY, TREE_MEMBERS, Kind
from mef_lsp.model.literals import TRUTH_TAGS, truth_of
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.settings import Settings

_FORMULA_HOLDERS = frozenset(
    {
        "define-gate",
        "define-house-event",
        "collect-formula",
        "set-gate",
        "set-house-event",
        "hypothesis",
        "target",
    }
)
_OWN_KINDS = [kind for kind in DEFINED_BY.values() if kind not in (*TREE_MEMBERS, Kind.SUBSTITUTION)]


def as_standard(
    model: Model, settings: Settings, selection: Selection | None
) -> Steps[tuple[Element, list[str]]]:
    needs = None if selection is None else (yield from Needs.of(walks_of(model, settings), selection))
    return (yield from _Copier(model, settings, needs).root())


class _Copier:
    def __init__(self, model: Model, settings: Settings, needs: Needs | None) -> None:
        self._model, self._settings, self._needs = model, settings, needs
        self._annotations = Annotations(model)
        self._names = Names([*model.symbols.names(), *(name for name, _ in model.undefined_names())])
        self._time = MissionTime(settings, self._names, has_phases=bool(model.all_of(Kind.ALIGNMENT)))
        self._notes: dict[str, None] = {}

    def root(self) -> Steps[tuple[Element, list[str]]]:
        model, needs = self._model, self._needs
        containers = Containers(
            lambda each: Element(each.node.tag, _attributes(each.node), self._annotations.of(each))
        )
        for each in self._definitions():
            if each.inner and each.kind is not Kind.EVENT_TREE:
                containers.content(each.inner)
            elif needs and each in needs.tested and each not in needs.definitions:
                containers.add(Element(each.node.tag, {"name": each.name}, self._annotations.of(each)))
            else:
                containers.add(self._copy(each.node), each.scope)
            yield
        for unit in needs.substitutions if needs else [each.unit for each in substitutions_of(model)]:
            containers.add(self._copy(unit.node), unit.scope)
        for element in self._time.definitions():
            containers.add(element)
        top, annotations, comments = root_of(model, self._annotations)
        children = [*annotations, *comments, *containers.elements(lambda: self._names.fresh("Gates"))]
        return Element("opsa-mef", _attributes(top) if top else {}, children), [
            *self._notes,
            *self._time.notes(),
        ]

    def _definitions(self) -> Iterator[Definition]:
        """In the order of the text, without those that a later one overrides."""
        model, needs = self._model, self._needs
        found = [each for kind in _OWN_KINDS for each in model.all_of(kind)]
        for each in model.resolver.survivors(found):
            if needs is None or each in needs.definitions or each in needs.tested:
                yield from [own for own in model.resolver.with_twin(each) if not own.is_ccf_member][-1:]

    def _is_kept(self, node: Node) -> bool:
        kind, needs = DEFINED_BY.get(node.tag), self._needs
        if kind in TREE_MEMBERS:
            own = [each for unit, _ in self._model.placements(node.source) for each in unit.definitions]
            last = [each for each in own if self._model.resolver.aliases(each)[-1] is each]
            return any(needs is None or each in needs.definitions for each in last)
        return needs is None or needs.keeps(node)

    def _copy(self, node: Node, is_formula: bool = False) -> Element:
        tag = node.tag
        if tag in ANNOTATION_TAGS:
            return self._annotations.element(node)
        if tag in TRUTH_TAGS:
            return Element("constant" if is_formula else "bool", {"value": str(truth_of(node)).lower()})
        if tag in ("system-mission-time", "mission-time"):
            return self._mission_time(node)
        is_formula = is_formula or tag in _FORMULA_HOLDERS
        copies = [self._copy(each, is_formula) for each in node.children if self._is_kept(each)]
        children = [each for each in copies if each.tag != "attributes" or each.children]
        if tag == "histogram" and self._settings.profile == "scram":
            self._notes[histograms.NOTE] = None
            parts = [children[0], *(part for each in children[1:] for part in each.children)]
            return histograms.histogram_mean("scram", parts, lambda name, own: Element(name, {}, own))
        return Element(tag, _attributes(node), children, node.text.strip() if ":" in tag else "")

    def _mission_time(self, node: Node) -> Element:
        hours = self._time.in_hours()
        if not self._time.becomes_parameter:
            return hours._replace(attributes=_attributes(node))
        year = Element("float", {"value": repr(HOURS_PER_YEAR)})
        return Element("div", {}, [hours, year]) if node.get("unit") == "years" else hours


def _attributes(node: Node) -> dict[str, str]:
    """Those of another namespace bring its declaration along, as the root that has it may be gone."""
    found = {}
    for name in node.attrs:
        if name not in ("xmlns", "xml:base", "xml:id") and not name.startswith(("xmlns:", "xsi:")):
            found[name] = node.attrs[name] if ":" in name else node.get(name) or ""
    for prefix in [name.partition(":")[0] for name in (node.tag, *found) if ":" in name]:
        declared = (each.attrs.get(f"xmlns:{prefix}") for each in (node.source, *node.source.ancestors()))
        if uri := next(filter(None, declared), node.document.inherited.namespaces.get(prefix)):
            found[f"xmlns:{prefix}"] = uri
    return found
