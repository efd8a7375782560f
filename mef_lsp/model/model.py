"""One model: its files, definitions and references, as the layers above see them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Hashable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary

from mef_lsp.base.steps import Steps
from mef_lsp.model.assembly import Assembly
from mef_lsp.model.bindings import Bindings
from mef_lsp.model.declarations import Declarations
from mef_lsp.model.kinds import ONLY, Kind, Kinds
from mef_lsp.model.links import Files, Link
from mef_lsp.model.names import path_endings
from mef_lsp.model.references import Reference, reference_of
from mef_lsp.model.resolver import Outcome, Resolution, Resolver
from mef_lsp.model.sketches import SKETCHERS
from mef_lsp.model.symbols import Definition, Scope, Symbols
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Node

T = TypeVar("T")

_MANY_USERS = 500
_STARTER_TAGS = ("define-initiating-event", "define-initiating-event-group")


class Placement(NamedTuple):
    """A node as a model sees it. `node` is a Graft where a link was spliced in, else the file's own node."""

    unit: Unit
    node: Node

    @property
    def scope(self) -> Scope:
        return self.unit.scope


class Model:
    """Call `update` after files change; the workspace does so before it hands a model out."""

    def __init__(self, name: str, routes: Sequence[str], files: Files) -> None:
        self.name = name
        self.routes = tuple(routes)  # to its root files
        self.roots: tuple[str, ...] = ()  # their keys
        self.revision = 0  # grows with every change to the model's files
        self.symbols = Symbols()
        self.resolver = Resolver(self.symbols)
        self._files = files
        self._declarations = Declarations(self.symbols)
        self._assembly = Assembly(files, self._declarations, self.symbols.root)
        self._bindings = Bindings(self.symbols, self.resolver)
        self._journals: WeakKeyDictionary[object, Changes] = WeakKeyDictionary()
        self._derived: dict[Hashable, tuple[int, Any]] = {}  # each with the revision that it is for
        self._missed: dict[Hashable, Changes] = {}  # by the derived results that can catch up
        self._seen: tuple[int, tuple[str, ...]] | None = None
        self._revisions: dict[Document, int] = {}  # of its files, in their order
        self.malformed: dict[Document, None] = {}  # its files with a syntax fault, or that pass a limit
        self.failed_links: list[Link] = []  # those with a fault, or that lead to no file

    def __repr__(self) -> str:
        return f"Model({self.name!r})"

    # Keeping up

    def update(self) -> None:
        if self._seen == (self._files.generation, self.routes):
            return
        is_first = self._seen is None
        changes = Changes()
        edited = (
            self._files.edited_since(self._seen[0]) if self._seen and self._seen[1] == self.routes else None
        )
        if edited is not None and self._assembly.update_leaves(edited, changes):
            is_new = bool(changes.documents)
        else:
            is_new = self._follow_links(changes)
        self._note_syntax(changes.documents)
        self._seen = self._files.generation, self.routes
        changed = self._declarations.settle()
        self.resolver.forget()
        if is_first:
            self._bindings.bind(self.units(), set())
        else:
            changes.touched = (changes.touched | changes.added) - changes.removed
            self._rebind(changed, changes)
        if changes or is_new:
            self.revision += 1
            self._derived = {key: self._derived[key] for key in self._missed}
        for journal in chain(self._journals.values(), self._missed.values()):
            journal.include(changes)

    def _follow_links(self, changes: Changes) -> bool:
        """Goes through all the files. Returns whether any of them, or any link, is not as it was."""
        before, revisions = self._assembly.walk, self._revisions
        self.roots = tuple(map(self._files.key_at, self.routes))
        self._assembly.update(self.routes, changes)
        walk = self._assembly.walk
        self._revisions = {each: each.revision for each in walk.documents.values()}
        recast = before.fragments ^ walk.fragments
        changes.documents.update(
            each for each, now in self._revisions.items() if revisions.get(each) != now or each.key in recast
        )
        changes.is_relinked = True
        self.malformed = {each: None for each in self.malformed if each in self._revisions}
        self.failed_links = [link for link in walk.links if link.fault or link.document is None]
        return (
            bool(changes.documents)
            or list(revisions) != list(self._revisions)
            or [link[1:] for link in before.links] != [link[1:] for link in walk.links]
            or before.misspelt != walk.misspelt
        )

    def _note_syntax(self, documents: set[Document]) -> None:
        for document in documents:
            self._revisions[document] = document.revision
            if document.refusal or document.faults(fragment=self.is_fragment(document)):
                self.malformed[document] = None
            else:
                self.malformed.pop(document, None)

    def _rebind(self, changed: list[Definition], changes: Changes) -> None:
        bindings = self._bindings
        for unit in changes.removed:
            bindings.release(unit, changes.usage)
        self.prepare_for_edits()
        replaced = {
            unit.inner for unit in chain(changes.added, changes.removed) if unit.inner is not unit.scope
        }
        if self._assembly.order_changed:
            for name, owners in self.symbols.crowded.items():
                changed += [
                    each
                    for owner in owners
                    for each in (owner.members if owner else self.symbols.public)[name]
                ]
        for definition in changed:
            changes.names.add(definition.name)
            changes.usage.add(definition)
            changes.touched |= self._affected_by(definition, replaced)
        if (
            self._assembly.order_changed
            or any(each.kind is Kind.EVENT_TREE for each in changed)
            or any(unit.node.tag in _STARTER_TAGS for unit in chain(changes.touched, changes.removed))
        ):
            # A consequence looks for its sequence in the trees that its initiating event starts.
            for name in self.resolver.restarted():
                users = bindings.index_users(()).get(name, ())
                changes.touched.update(unit for unit in users if unit.node.tag not in _STARTER_TAGS)
        # A CCF member or a broken definition also bears on references that are not spelt like its path.
        is_simple = not any(each.is_ccf_member or each.kind is Kind.UNKNOWN for each in changed)
        endings = {ending for each in changed for ending in path_endings(each.path)} if is_simple else None
        changes.leaves_only = bindings.bind(changes.touched, changes.usage, endings)
        pending = list(changes.touched - changes.leaves_only)
        while pending:
            for definition in pending.pop().definitions:
                if definition.kind is Kind.PARAMETER:
                    users = {unit for unit in bindings.users(definition) if definition in unit.targets}
                    pending += users - changes.touched
                    changes.touched |= users

    def _affected_by(self, definition: Definition, replaced: set[Scope]) -> set[Unit]:
        users = self._bindings.affected_by(definition, replaced)
        if definition.kind is Kind.UNKNOWN:
            users.update(self._bindings.remarks)
        elif definition.is_ccf_member:
            # It stands in for its twins, which are reached by paths of their own.
            for twin in self.symbols.public.get(definition.name, ()):
                users |= self._bindings.users(twin)
        return users

    def prepare_for_edits(self) -> None:
        """Build now what the first edit would otherwise wait for."""
        self._bindings.index_users(self.units())
        self.symbols.names()

    def parse_sketched(self) -> Steps[None]:
        """Parse now, in short steps, what the first walk of the event trees would otherwise wait for."""
        for unit in self.general_units(SKETCHERS):
            unit.nodes()
            yield

    def locate_much_used_names(self) -> Steps[None]:
        """Find now, in short steps, the places that a key in such a name would otherwise wait for."""
        for users in [
            each for each in self._bindings.index_users(self.units()).values() if len(each) > _MANY_USERS
        ]:
            for unit in [each for each in users if each.is_plain]:
                unit.argument_offsets()
                yield

    def changes_for(self, reader: object) -> Changes | None:
        """What changed since this reader last asked; None the first time, when everything is new."""
        changes = self._journals.get(reader)
        self._journals[reader] = Changes()
        return changes

    def derived(
        self,
        build: Callable[..., T],
        *arguments: Hashable,
        catch_up: Callable[[T, Changes], bool] | None = None,
    ) -> T:
        """The result of `build(model, *arguments)`, kept until the model changes.

        To keep it longer, give `catch_up`. It is handed the result and what has changed since, and either brings
        the result up to date and returns True, or returns False to have it built again.
        """
        key = build, arguments
        revision, result = self._derived.pop(key, (-1, cast(T, None)))
        if revision != self.revision:
            missed = self._missed.pop(key, None)
            if not (catch_up and missed is not None and catch_up(result, missed)):
                result = build(self, *arguments)
            if catch_up:
                self._missed[key] = Changes()
        self._derived[key] = self.revision, result
        return cast(T, result)

    # Content

    @property
    def scope(self) -> Scope:
        return self.symbols.root

    @property
    def documents(self) -> dict[str, Document]:
        return self._assembly.walk.documents

    @property
    def links(self) -> list[Link]:
        return self._assembly.walk.links

    @property
    def misspelt_links(self) -> dict[Node, str]:
        """The links whose path differs in letter case from the disk's, each with the path as it should be."""
        return self._assembly.walk.misspelt

    def route_to(self, key: str) -> str:
        """The path to which the links in one of its files are relative."""
        return self._assembly.walk.routes.get(key, key)

    def is_fragment(self, document: Document) -> bool:
        """Whether it is loaded as an external entity, and so may have several top elements."""
        return document.key in self._assembly.walk.fragments

    @property
    def remarks(self) -> dict[Unit, list[tuple[int, Resolution]]]:
        """The references that did not simply resolve, by their index in their unit."""
        return self._bindings.remarks

    def undefined_names(self) -> Collection[tuple[str, Kinds]]:
        """The references that find nothing at all, each with the kinds that it looks for."""
        return self._bindings.undefined.keys()

    def count_undefined(self, kind: Kind) -> int:
        """How many of `undefined_names` look for this kind."""
        return sum(count for kinds, count in self._bindings.undefined_by_kinds.items() if kind in kinds)

    def units(self) -> Iterator[Unit]:
        """In no particular order, links and containers included."""
        return chain.from_iterable(self._assembly.units.values())

    def general_units(self, tags: Container[str] | None = None) -> list[Unit]:
        """The units that are not plain, or those of them with some tags. In no particular order."""
        by_tag = self._assembly.general_units
        return list(chain.from_iterable(by_tag[tag] for tag in by_tag if tags is None or tag in tags))

    def all_of(self, kind: Kind) -> Collection[Definition]:
        """In no particular order, overridden and duplicate ones included."""
        return self.symbols.by_kind[kind].keys()

    def definitions(self, kind: Kind) -> list[Definition]:
        """The distinct elements of a kind, in the order of the text."""
        return self.resolver.survivors(list(self.all_of(kind)))

    def is_defined(self, definition: Definition) -> bool:
        return definition in self.symbols.by_kind[definition.kind]

    def placements(self, node: Node) -> list[Placement]:
        """Where a node of one of the model's files stands: once for each container into which it is linked."""
        found = []
        for seen in self._assembly.grafts.get(node, [node]):
            step: Node | None = seen
            while step is not None and step not in self._assembly.units:
                step = step.parent
            units = self._assembly.units[step] if step is not None else ()
            found += [
                Placement(unit, seen)
                for unit in units
                if step is seen or unit.children is None or unit.is_link
            ]
        return sorted(found, key=lambda placed: placed.unit.order()) if len(found) > 1 else found

    # Names

    def resolve(self, reference: Reference, scope: Scope) -> Resolution:
        return self.resolver.resolve_reference(reference, scope)

    def resolve_node(self, node: Node, scope: Scope) -> Resolution:
        reference = reference_of(node)
        return self.resolve(reference, scope) if reference else Resolution(Outcome.UNRESOLVED)

    def target(self, node: Node, scope: Scope) -> Definition | None:
        """What a referring element means. Pass the `scope` of the unit or definition that holds it."""
        return self.resolve_node(node, scope).target

    def find(self, name: str, kinds: Kind | Kinds, scope: Scope | None = None) -> Resolution:
        """Look a name up, from model level unless a scope is given."""
        return self.resolver.resolve(
            name, ONLY[kinds] if isinstance(kinds, Kind) else kinds, scope or self.scope
        )

    def users(self, definition: Definition) -> list[Unit]:
        """The units with a reference whose target it is, in no particular order."""
        self.prepare_for_edits()
        candidates = set().union(*map(self._bindings.users, self.resolver.aliases(definition)))
        return [unit for unit in candidates if definition in unit.targets]

    def units_naming(self, text: str) -> list[Unit]:
        """The units with a reference of which `text` is the whole or a dotted part, resolved or not."""
        users = self._bindings.index_users(self.units())
        names = [name for name in users if text in name and f".{text}." in f".{name}."]
        return list(set().union(*(users[name] for name in names)))
