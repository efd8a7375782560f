"""The definitions in force in one version of a model, each with what it uses and what it says."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, starmap

from mef_lsp.analysis.probability.phases import substitutions_of
from mef_lsp.analysis.values import content_of
from mef_lsp.base.graphs import reachable
from mef_lsp.base.steps import Steps
from mef_lsp.compare.forms import Form, Handle, form_of
from mef_lsp.model.kinds import ANNOTATION_TAGS, DEFINED_BY, PATH_CONTAINERS, TREE_MEMBERS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.references import is_ccf_member, reference_of
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

_BATCH = 100
_serial = count()


class Item:
    """A definition as it is compared. Its form is read only if its text does not settle the matter."""

    # A plant has 9,000, and a comparison holds them twice.
    __slots__ = (
        "_form",
        "_uses",
        "definition",
        "handle",
        "inventory",
        "is_private",
        "kind",
        "name",
        "node",
        "path",
        "public_name",
        "scope",
        "unit",
    )

    def __init__(
        self, inventory: Inventory, kind: Kind, definition: Definition | None, unit: Unit, node: Node
    ) -> None:
        self.inventory = inventory
        self.kind = kind
        self.definition = definition  # None for a substitution without a name
        self.unit = unit
        self.node = node  # of a CCF member: its `define-basic-event`, if it has one
        self.handle: Handle = kind, f"#{next(_serial)}"
        self.name = definition.name if definition else ""
        self.public_name = definition.public_name if definition else "(no name)"
        self.path = definition.path if definition else ""
        self.is_private = definition is not None and definition.is_private
        self.scope: Scope = definition.scope if definition else unit.scope
        self._uses: list[Handle] | None = None
        self._form: Form | None = None

    @property
    def container(self) -> Item | None:
        holder = self.scope.definition
        return self.inventory.item_of(holder) if holder else None

    @property
    def is_bare_member(self) -> bool:
        """Nothing but its CCF group defines it."""
        return is_ccf_member(self.node)

    def _units(self) -> list[Unit]:
        """Its own, without the definitions inside it."""
        if self.is_bare_member:
            return []
        if self.unit.children is None or self.kind in PATH_CONTAINERS:
            return [self.unit]
        return list(reachable([self.unit], _parts_of))

    @property
    def uses(self) -> list[Handle]:
        """What its references mean. Equal texts give them in the same order."""
        if self._uses is None:
            named = [pair for unit in self._units() for pair in zip(unit.names, unit.targets, strict=True)]
            if self.kind is Kind.CCF_GROUP:
                named += [(each.name, each) for each in self.unit.definitions if each.is_ccf_member]
            self._uses = list(starmap(self.inventory.handle_of, named))
        return self._uses

    @property
    def text(self) -> str | None:
        """None where links or entities may have a say in it."""
        document = self.node.document
        has_link = self.node.source is not self.node or (self.unit.children is not None and document.links)
        text = self.node.span.text
        return None if has_link or ("&" in text and document.entities) else text

    @property
    def content(self) -> list[Node]:
        return [] if self.is_bare_member else list(self.unit.content())

    @property
    def form(self) -> Form:
        self._form = self._form or self.read_form()
        return self._form

    def read_form(self) -> Form:
        """As `form`, for a single look: it is not kept."""
        if self.is_bare_member or self.kind in PATH_CONTAINERS:
            return Form(f"define-{self.kind}", {}, None, (), self.node)
        return self._read(self.node, {unit.node: unit for unit in self._units()})

    def _read(self, node: Node, units: dict[Node, Unit]) -> Form:
        unit = units.get(node)
        if unit is None or unit.children is None:
            parts = content_of(node)
        else:
            parts = [each for each in unit.content() if _is_content(each)]
        children = tuple([self._read(each, units) for each in parts])
        form = form_of(node, children, self._reference(node))
        return self._with_unit(form) if node.tag == "parameter" else form

    def _with_unit(self, reference: Form) -> Form:
        """A reference's unit can make a result a frequency. It is mere spelling if the parameter declares it too."""
        unit = reference.node.get("unit")
        parameter = self.inventory.items.get(reference.refers_to) if reference.refers_to else None
        if unit is None or parameter is None or unit == parameter.node.get("unit"):
            return reference
        return reference._replace(attributes={"unit": unit})

    def _reference(self, node: Node) -> tuple[str, Handle] | None:
        inventory, model = self.inventory, self.inventory.model
        if is_ccf_member(node):
            name = node.get("name") or ""
            members = (each for each in self.unit.definitions if each.is_ccf_member and each.name == name)
            return "name", inventory.handle_of(name, next(members, None))
        if (reference := reference_of(node)) is None:
            return None
        scope = self.unit.inner
        target = model.resolve(reference, scope).target
        # A test in a rule covers the functional events of that name in every tree.
        if node.tag == "test-functional-event" and not scope.is_event_tree:
            namesakes = [each.kind for each in model.symbols.named(reference.name)]
            target = target if namesakes.count(Kind.FUNCTIONAL_EVENT) == 1 else None
        return reference.attribute, inventory.handle_of(reference.name, target)

    @property
    def label(self) -> str:
        return next((_label_text(each) for each in self.content if each.tag == "label"), "")

    @property
    def annotations(self) -> dict[str, str]:
        """Its label and attributes, and those of its phases, each under the words that name it."""
        found = dict(annotations_in(self.node, self.content))
        for phase in (each for each in self.content if each.tag == "define-phase"):
            own = annotations_in(phase, phase.children)
            found |= {f"{name} of phase {phase.get('name')}": value for name, value in own}
        return found


def _label_text(label: Node) -> str:
    return " ".join(label.text.split())


def annotations_in(node: Node, content: list[Node]) -> Iterator[tuple[str, str]]:
    values = defaultdict(list)
    for name, value in node.attrs.items():
        if ":" in name and not name.startswith(("xmlns:", "xml:", "xsi:")):
            values[f"attribute {name}"].append(value)
    for part in content:
        if part.tag == "label":
            values["label"].append(_label_text(part))
        for each in part.children if part.tag == "attributes" else ():
            kind = f" ({each.get('type')})" if each.get("type") else ""
            values[f"attribute {each.get('name')}"].append(f"{each.get('value')}{kind}")
    return ((name, ", ".join(sorted(each))) for name, each in values.items() if any(each))


def _is_content(node: Node) -> bool:
    return node.tag not in DEFINED_BY and node.tag not in ANNOTATION_TAGS and ":" not in node.tag


def _parts_of(unit: Unit) -> list[Unit]:
    children = unit.children or {}
    return [children[node] for node in unit.content_nodes if node.tag not in DEFINED_BY]


class Inventory:
    """Good for one revision of a model. It is empty until `take` has run, and stays so without a model."""

    model: Model

    def __init__(self) -> None:
        self.items: dict[Handle, Item] = {}
        self.undefined: set[str] = set()  # the names that `uses` has come upon and that mean nothing
        self._by_definition: dict[Definition, Item] = {}
        self._users: dict[Handle, list[Item]] | None = None

    @classmethod
    def take(cls, model: Model | None) -> Steps[Inventory]:
        inventory = cls()
        if model is None:
            return inventory
        inventory.model = model
        for kind in Kind:
            for index, definition in enumerate(list(model.all_of(kind)) if kind is not Kind.UNKNOWN else ()):
                if definition not in inventory._by_definition:
                    inventory._add(definition)
                if not index % _BATCH:
                    yield
        for each in substitutions_of(model):
            if not each.unit.definitions:
                item = Item(inventory, Kind.SUBSTITUTION, None, each.unit, each.unit.node)
                inventory.items[item.handle] = item
        return inventory

    def _add(self, definition: Definition) -> None:
        symbols, resolver = self.model.symbols, self.model.resolver
        aliases, written = [definition], definition
        if definition.name in symbols.ccf_members or (
            definition.name in symbols.crowded and resolver.has_aliases(definition)
        ):
            aliases = resolver.aliases(definition)
            definition = resolver.survivors(aliases)[-1]
            written = [definition, *(each for each in aliases if not each.is_ccf_member)][-1]
        item = Item(self, definition.kind, definition, written.unit, written.node)
        item.scope = written.scope
        name = item.path if item.kind in TREE_MEMBERS else item.public_name
        # Only duplicates, which are errors, and components of one name need the longer handles.
        choices = (name, item.path, f"{item.path}#2", item.handle[1])
        item.handle = next((item.kind, each) for each in choices if (item.kind, each) not in self.items)
        self.items[item.handle] = item
        self._by_definition |= dict.fromkeys(aliases, item)

    def item_of(self, definition: Definition) -> Item | None:
        return self._by_definition.get(definition)

    def handle_of(self, name: str, target: Definition | None) -> Handle:
        if item := target and self._by_definition.get(target):
            return item.handle
        self.undefined.add(name)
        return Kind.UNKNOWN, name

    def name_of(self, handle: Handle) -> str:
        return self.items[handle].public_name if handle in self.items else handle[1]

    def users(self) -> Steps[dict[Handle, list[Item]]]:
        if self._users is None:
            users = defaultdict(list)
            for index, item in enumerate(self.items.values()):
                for used in dict.fromkeys(item.uses):
                    users[used].append(item)
                if not index % _BATCH or len(item.uses) > _BATCH:
                    yield
            self._users = dict(users)
        return self._users

    def annotations(self) -> dict[str, str]:
        """Those of the model itself, which its root files hold."""
        found: dict[str, str] = {}
        roots = (self.model.documents.get(key) for key in self.model.roots) if self.items else ()
        for top in (top for each in roots if each for top in each.root.children if top.tag not in DEFINED_BY):
            found |= annotations_in(top, top.children)
        return found
