"""Binds each unit's references to their targets, and knows who uses a name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable
from sys import intern

from mef_lsp.model import plain
from mef_lsp.model.kinds import ONLY, SCOPED, TREE_MEMBERS, Kind, Kinds
from mef_lsp.model.names import path_endings
from mef_lsp.model.references import REFERRING_TAGS
from mef_lsp.model.resolver import Outcome, Resolution, Resolver
from mef_lsp.model.symbols import Definition, Scope, Symbols
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import SKIMMED, Node, Sketch

_FOUND, _GATE = Outcome.FOUND, Kind.GATE
_IN_OWN_TREE = {"fork": ("functional-event", Kind.FUNCTIONAL_EVENT), "sequence": ("name", Kind.SEQUENCE)}
_GATES, _INITIATING_EVENTS = ONLY[Kind.GATE], ONLY[Kind.INITIATING_EVENT]


class Bindings:
    """The result of resolving every reference in a model, kept up to date unit by unit.

    `bind` writes a unit's `names` and `targets`, counts each target's `uses`, and keeps a remark for each reference
    that did not simply resolve. `release` undoes all that. An index from the written names to the units that use
    them tells which units to bind again when a definition comes or goes (`affected_by`). Methods that take `usage`
    add to it the definitions that may have gained their first use or lost their last.
    """

    def __init__(self, symbols: Symbols, resolver: Resolver) -> None:
        self._symbols = symbols
        self._resolver = resolver
        # Every resolution with more to say than its target, by the reference's index in its unit.
        self.remarks: dict[Unit, list[tuple[int, Resolution]]] = {}
        self.undefined: Counter[tuple[str, Kinds]] = Counter()
        self.undefined_by_kinds: Counter[Kinds] = Counter()  # how many names `undefined` has for each
        self._users: dict[str, set[Unit]] | None = None
        self._memo: dict[tuple[str, Kinds, Scope], Resolution] = {}
        # Uses that `bind` has yet to add to candidates. References share these, so each tuple is gone through once.
        self._uncounted: dict[tuple[int, Definition | None], tuple[tuple[Definition, ...], int]] = {}
        self._starts: dict[Node | None, int] = {}

    def index_users(self, units: Iterable[Unit]) -> dict[str, set[Unit]]:
        """The units that use each name. Built on first need, which a command never has."""
        if self._users is None:
            self._users = {}
            for unit in units:
                self._add_user(unit)
        return self._users

    def users(self, definition: Definition) -> set[Unit]:
        """The units with a reference that could mean this definition. Needs `index_users`."""
        assert self._users is not None
        return set().union(*(self._users.get(ending, ()) for ending in path_endings(definition.path)))

    def affected_by(self, definition: Definition, replaced: set[Scope]) -> set[Unit]:
        """The units that may resolve differently because a definition came or went.

        Hundreds of fault trees may each have a private G3, so a local path counts only inside the container where
        it starts. Scopes in `replaced` came or went themselves, with all their units.
        """
        assert self._users is not None
        if definition.kind is Kind.FUNCTIONAL_EVENT:
            # Most trees of a plant have the same columns, and a fork looks only in its own.
            users = self.users(definition)
            return {unit for unit in users if unit.scope is definition.scope or unit.node.tag != "fork"}
        if definition.kind not in SCOPED:
            users = self.users(definition)
            return (
                users
                if definition.kind is Kind.UNKNOWN
                else {each for each in users if each.node.tag != "fork"}
            )
        found: set[Unit] = set()
        path, scope = definition.name, definition.scope
        while True:
            users = self._users.get(path, set())
            if scope.parent is None or (path == definition.name and not definition.is_private):
                found |= users
            else:
                found |= self.remarks.keys() & users
                if scope not in replaced:
                    found.update(unit for unit in users if scope.encloses(unit.scope))
            if scope.parent is None:
                return found
            path, scope = f"{scope.name}.{path}", scope.parent

    def _add_user(self, unit: Unit) -> None:
        users = self._users
        assert users is not None
        for name in unit.names:
            if name in users:
                users[name].add(unit)
            else:
                users[name] = {unit}

    def bind(
        self, units: Iterable[Unit], usage: set[Definition], only: Container[str] | None = None
    ) -> set[Unit]:
        """Resolve the units' references. In a plain gate that is bound already, resolve just the names in `only`.

        Returns those of the latter gates that keep their structure (see `Changes.leaves_only`).
        """
        same_structure = set()
        for unit in units:
            is_plain = unit.node.flags & SKIMMED
            if unit.names:
                if is_plain and only is not None:
                    if self._rebind_names(unit, only, usage):
                        same_structure.add(unit)
                    continue
                self.release(unit, usage)
            if not is_plain:
                node = unit.node
                if node.sketch:
                    self._bind_sketch(unit, node.sketch)
                elif node.tag in REFERRING_TAGS or (unit.children is None and node.children):
                    self._bind_general(unit)
                else:
                    continue
            elif unit.node.tag == "define-gate":
                self._bind_plain(unit)
            for target in unit.targets:
                if target is not None:
                    target.uses += 1
                    if target.uses == 1:
                        usage.add(target)
            if unit in self.remarks:
                for index, resolution in self.remarks[unit]:
                    self._count_remark(unit.names[index], resolution, 1)
            if self._users is not None:
                self._add_user(unit)
        for (_, target), (candidates, step) in self._uncounted.items():
            _count_uses([each for each in candidates if each is not target], step, usage)
        self._uncounted.clear()
        self._memo.clear()
        self._starts.clear()
        return same_structure

    def release(self, unit: Unit, usage: set[Definition]) -> None:
        _count_uses(unit.targets if unit.names else (), -1, usage)
        for index, resolution in self.remarks.pop(unit, ()):
            self._count_remark(unit.names[index], resolution, -1)
        if self._users is not None:
            for name in set(unit.names):
                self._users[name].discard(unit)
                if not self._users[name]:
                    del self._users[name]
        unit.names = ()

    def _count_remark(self, name: str, resolution: Resolution, step: int) -> None:
        outcome, target, candidates, wanted = resolution
        if wanted:
            key = name, wanted
            self.undefined[key] = count = self.undefined.get(key, 0) + step
            if count in (0, step):
                self.undefined_by_kinds[wanted] += step
            if not count:
                del self.undefined[key]
        elif candidates and (target is None or outcome is _FOUND):
            _, before = self._uncounted.get(rivals := (id(candidates), target), (candidates, 0))
            self._uncounted[rivals] = candidates, before + step

    def _rebind_names(self, unit: Unit, only: Container[str], usage: set[Definition]) -> bool:
        """Resolve some arguments of a plain gate again: renaming a much-used event does so in thousands of gates.

        Returns whether none of them was or is a gate, and the gate had and has no argument twice.
        """
        names, targets = unit.names, list(unit.targets)
        remarks, is_leaves_only = [], not unit.has_repeats()
        for remark in self.remarks.pop(unit, ()):
            if names[remark[0]] in only:
                self._count_remark(names[remark[0]], remark[1], -1)
            else:
                remarks.append(remark)
        for index, name in enumerate(names):
            if name in only:
                resolution = self._resolve(name, plain.WANTED_BY_INITIAL[unit.initials[index]], unit.scope)
                if resolution.outcome is not _FOUND:
                    remarks.append((index, resolution))
                    self._count_remark(name, resolution, 1)
                if (before := targets[index]) is not None:
                    before.uses -= 1
                    usage.add(before)
                    is_leaves_only &= before.kind is not _GATE
                if (after := resolution.target) is not None:
                    after.uses += 1
                    usage.add(after)
                    is_leaves_only &= after.kind is not _GATE
                targets[index] = after
        unit.targets = tuple(targets)
        if remarks:
            remarks.sort()
            self.remarks[unit] = remarks
        return is_leaves_only and not unit.has_repeats()

    def _start_of(self, node: Node) -> int:
        if node.parent not in self._starts:
            self._starts[node.parent] = node.start - node.offset
        return self._starts[node.parent] + node.offset

    def _bind_general(self, unit: Unit) -> None:
        node = unit.node
        if (slot := _IN_OWN_TREE.get(node.tag)) and (unit.children is not None or not node.children):
            # A fork, or the end of a path: thousands in a plant, and nearly all name one member of their own tree.
            entry = unit.scope.members.get(name := node.attrs.get(slot[0], ""), ())
            if len(entry) == 1 and entry[0].kind is slot[1] and name:
                unit.names, unit.targets = (name,), entry
                return
        if not (references := unit.references()):
            unit.names = unit.targets = ()
            return
        names: list[str] = []
        targets: list[Definition | None] = []
        scope = unit.scope
        for reference in references:
            node, _, name, kinds = reference
            if kinds <= SCOPED:
                # Event trees look for these at model level, so they can all share the answers.
                resolution = self._resolve(name, kinds, self._symbols.root if scope.is_event_tree else scope)
            elif node.tag in ("sequence", "test-functional-event"):
                resolution = self._resolver.resolve_reference(reference, scope)
            else:
                entry = (scope.members if kinds <= TREE_MEMBERS else self._symbols.public).get(name, ())
                if len(entry) == 1 and entry[0].kind in kinds:
                    names.append(name)
                    targets.append(entry[0])
                    continue
                resolution = self._resolve(name, kinds, scope)
            targets.append(self._note(unit, len(names), resolution))
            names.append(name)
        unit.names, unit.targets = tuple(names), tuple(targets)

    def _bind_sketch(self, unit: Unit, sketch: Sketch) -> None:
        scope, (tag, name) = unit.scope, sketch[-1]
        if tag == "gate":
            resolution = self._resolve(name, _GATES, self._symbols.root if scope.is_event_tree else scope)
            unit.names, unit.targets = (name,), (self._note(unit, 0, resolution),)
        else:
            event = sketch[0][1]
            starter = self._note(unit, 0, self._resolve(event, _INITIATING_EVENTS, scope))
            ending = self._note(unit, 1, self._resolver.resolve_ending(event, name, scope))
            unit.names, unit.targets = (event, name), (starter, ending)

    def _bind_plain(self, unit: Unit) -> None:
        """The hot loop of a cold start. Where a name has one possible meaning, it skips the resolver."""
        node, scope = unit.node, unit.scope
        members, public, wanted = scope.members, self._symbols.public, plain.WANTED_BY_INITIAL
        has_no_enclosing = scope.parent is self._symbols.root and not scope.is_event_tree
        ccf_members = self._symbols.ccf_members
        names: list[str] = []
        targets: list[Definition | None] = []
        initials = ""
        for initial, name in plain.arguments(node, self._start_of(node)):
            initials += initial
            local, general = members.get(name), public.get(name)
            if local is None:
                entry = general if has_no_enclosing else None
            else:
                entry = local if general is None or general == local else None
            only = entry[0] if entry and len(entry) == 1 else None
            if only and only.kind in wanted[initial] and "." not in name and name not in ccf_members:
                names.append(only.name)
                targets.append(only)
                continue
            targets.append(self._note(unit, len(names), self._resolve(name, wanted[initial], scope)))
            names.append(intern(name))
        unit.names, unit.targets, unit.initials = tuple(names), tuple(targets), initials

    def _resolve(self, name: str, kinds: Kinds, scope: Scope) -> Resolution:
        found = self._memo.get((name, kinds, scope))
        if found is None:
            found = self._memo[name, kinds, scope] = self._resolver.resolve(name, kinds, scope)
        return found

    def _note(self, unit: Unit, index: int, resolution: Resolution) -> Definition | None:
        if resolution.outcome is not _FOUND or len(resolution.candidates) > 1:
            self.remarks.setdefault(unit, []).append((index, resolution))
        return resolution.target


def _count_uses(targets: Iterable[Definition | None], step: int, usage: set[Definition]) -> None:
    for target in targets:
        if target is not None:
            target.uses += step
            if target.uses in (0, step):
                usage.add(target)
