"""Decides which definition of the new version each one of the old version has become.

Names decide first. What is left over on both sides was renamed or moved if it says the same and is used in the same
places. A wrong guess cannot hide anything, since the definitions that are paired are compared afterwards.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from difflib import SequenceMatcher

from mef_lsp.base.graphs import components, reachable
from mef_lsp.base.steps import Steps
from mef_lsp.compare.forms import UNORDERED, Digests, Form, Handle
from mef_lsp.compare.inventory import Inventory, Item
from mef_lsp.model.kinds import CONTAINERS, PATH_CONTAINERS, Kind

_MOST_ROUNDS = 6
_MOST_RIVALS = 30  # more look-alikes than this are paired in the order of their names


class Matching:
    def __init__(self, old: Inventory, new: Inventory) -> None:
        self.old, self.new = old, new
        self.successors: dict[Item, Item] = {}
        self.predecessors: dict[Item, Item] = {}
        self._old_names: dict[Handle, Handle] = {}
        self._new_names: dict[Handle, Handle] = {}

    def identify_old(self, handle: Handle) -> Handle:
        """Equal to `identify_new` of a handle for the same thing."""
        return self._old_names.get(handle, handle)

    def identify_new(self, handle: Handle) -> Handle:
        return self._new_names.get(handle, handle)

    def digests(self) -> tuple[Digests, Digests]:
        table: dict[Hashable, int] = {}
        return Digests(table, self.identify_old), Digests(table, self.identify_new)

    @property
    def removed(self) -> list[Item]:
        return [each for each in self.old.items.values() if each not in self.successors]

    @property
    def added(self) -> list[Item]:
        return [each for each in self.new.items.values() if each not in self.predecessors]

    def run(self) -> Steps[None]:
        for handle, item in self.old.items.items():
            if same := self.new.items.get(handle):
                self.successors[item], self.predecessors[same] = same, item
        yield
        old_users, new_users = (yield from self.old.users()), (yield from self.new.users())
        self._pair_by(self.removed, self.added, *[lambda each: each.path and (each.kind, each.path)] * 2)
        yield from self._match_containers()
        for _ in range(_MOST_ROUNDS):
            found = yield from self._match_by_evidence(old_users, new_users)
            if not (self._follow_members() or found):
                break
        self._pair_by(self.removed, self.added, *[lambda each: not each.name and each.kind] * 2)
        self._excuse_users()
        self._follow_shared_tests()

    def _pair(self, old: Item, new: Item) -> None:
        self.successors[old], self.predecessors[new] = new, old
        self._old_names[old.handle] = new.handle

    def _pair_by(
        self,
        olds: Iterable[Item],
        news: Iterable[Item],
        old_sign: Callable[[Item], Hashable],
        new_sign: Callable[[Item], Hashable],
        *,
        breaks_ties: bool = False,
    ) -> bool:
        """Pairs the items that are still free and have the same sign. An empty sign is no evidence."""
        groups: dict[Hashable, tuple[list[Item], list[Item]]] = defaultdict(lambda: ([], []))
        for side, items, sign in ((0, olds, old_sign), (1, news, new_sign)):
            for item in items:
                if item not in self.successors and item not in self.predecessors and (found := sign(item)):
                    groups[found][side].append(item)
        before = len(self.successors)
        for rivals in groups.values():
            if breaks_ties or len(rivals[0]) == len(rivals[1]) == 1:
                for old, new in _likeliest_pairs(*rivals):
                    self._pair(old, new)
        return len(self.successors) > before

    # Containers

    def _match_containers(self) -> Steps[None]:
        """A container was renamed if most of what it holds reads the same. Its members then follow it."""
        olds, news = (
            [each for each in side if each.kind in CONTAINERS] for side in (self.removed, self.added)
        )
        if not (olds and news):
            return
        table: dict[Hashable, int] = {}
        by_name = Digests(table, lambda handle: handle[1].rpartition(".")[2])
        traits: dict[Item, set[Hashable]] = {}
        for container in (*olds, *news):
            members = _members(container)
            traits[container] = {*members, *((name, by_name(each.form)) for name, each in members.items())}
            yield
        holders = defaultdict(list)
        for new in news:
            for trait in traits[new]:
                holders[trait].append(new)
        scored = []
        for old in olds:
            shared = Counter(new for trait in traits[old] for new in holders[trait] if new.kind is old.kind)
            for new, count in shared.most_common(_MOST_RIVALS):
                # That both are containers of one kind accounts for two traits.
                share = 2 * (count - 2) / max(1, len(traits[old]) + len(traits[new]) - 4)
                if share > 0.5:
                    scored.append(((-old.path.count("."), share, _likeness(old, new)), old, new))
            yield
        for _, old, new in sorted(scored, key=lambda each: each[0], reverse=True):
            if old not in self.successors and new not in self.predecessors:
                self._pair_members(old, new)

    def _follow_members(self) -> bool:
        """A fault tree or component has become the new one in which most of what it held is found."""
        before = len(self.successors)
        olds = [each for each in self.removed if each.kind in PATH_CONTAINERS]
        for old in sorted(olds, key=lambda each: -each.path.count(".")):
            held = _held_by(old)
            homes = Counter(self.successors[each].container for each in held if each in self.successors)
            for new, count in homes.most_common(1):
                if new is None or new.kind is not old.kind or new in self.predecessors:
                    continue
                if old not in self.successors and 4 * count > len(held) + len(_held_by(new)):
                    self._pair_members(old, new)
        return len(self.successors) > before

    def _pair_members(self, old: Item, new: Item) -> None:
        members = _members(new)
        for name, each in _members(old).items():
            if each not in self.successors and name in members and members[name] not in self.predecessors:
                self._pair(each, members[name])

    # All others

    def _match_by_evidence(
        self, old_users: dict[Handle, list[Item]], new_users: dict[Handle, list[Item]]
    ) -> Steps[bool]:
        kinds = {each.kind for each in self.removed} & {each.kind for each in self.added}
        if not kinds:
            return False
        table: dict[Hashable, int] = {}
        old = _Evidence(self.removed, old_users, table, self.identify_old)
        new = _Evidence(self.added, new_users, table, self.identify_new)
        yield from old.gather()
        yield from new.gather()

        def pair_by(sign: Callable[[_Evidence, Item], Hashable], *, breaks_ties: bool = False) -> bool:
            return self._pair_by(
                old.items,
                new.items,
                lambda each: sign(old, each),
                lambda each: sign(new, each),
                breaks_ties=breaks_ties,
            )

        found = (
            pair_by(_Evidence.all_alike)
            or pair_by(_Evidence.all_alike, breaks_ties=True)
            or sum(map(pair_by, _WEAKER_SIGNS)) > 0
        )
        for item in old.items:
            if item.kind in CONTAINERS and item in self.successors:
                self._pair_members(item, self.successors[item])
        return found

    def _excuse_users(self) -> None:
        """To define a missing name, or to remove a definition, is one change and not one for each of its users."""
        only_old, only_new = self.old.undefined - self.new.undefined, self.new.undefined - self.old.undefined
        for items, undefined, names in (
            (self.added, only_old, self._old_names),
            (self.removed, only_new, self._new_names),
        ):
            for item in items:
                for name in undefined.intersection((item.name, item.path)):
                    names[Kind.UNKNOWN, name] = item.handle

    def _follow_shared_tests(self) -> None:
        """A test outside the trees means all functional events of a name, so it follows if all take one new name."""
        olds, news = map(_functional_events, (self.old, self.new))
        for name in olds.keys() - news.keys():
            successors = {self.successors.get(each) for each in olds[name]}
            if (first := next(iter(successors))) and successors == news[first.name]:
                missing = {each for side in (self.old, self.new) for each, _ in side.model.undefined_names()}
                if missing.isdisjoint((name, first.name)):  # an undeclared event would have the same handle
                    self._old_names[Kind.UNKNOWN, name] = Kind.UNKNOWN, first.name


class _Evidence:
    """What the unpaired items of one side say and where they are used, in terms that leave their names out."""

    def __init__(
        self,
        items: list[Item],
        users: dict[Handle, list[Item]],
        table: dict[Hashable, int],
        identify: Callable[[Handle], Handle],
    ) -> None:
        self.items = items
        self._free = {each.handle: each for each in items}
        self._users = users
        self._identify = identify
        self._meanings: dict[Handle, int] = {}
        self._digests = Digests(table, self._anonymous)
        self._places: dict[Handle, Counter[int]] = defaultdict(Counter)

    def _anonymous(self, handle: Handle) -> Hashable:
        return self._meanings.get(handle, -1) if handle in self._free else self._identify(handle)

    def gather(self) -> Steps[None]:
        free = self._free
        for ring in components(self.items, lambda item: (free[each] for each in item.uses if each in free)):
            self._meanings |= {item.handle: self._digests(item.form) for item in ring}
            yield
        for user in {user for handle in free for user in self._users.get(handle, ())}:
            self._note_places(user.form, hash(self._anonymous(user.handle)))
            yield

    def _note_places(self, form: Form, place: int) -> None:
        if form.refers_to in self._free:
            self._places[form.refers_to][place] += 1
        # The states of a path tell it from its siblings, whatever has changed further down.
        around = self._digests.head(form) if form.tag in ("fork", "path") else form.tag
        for index, child in enumerate(form.children):
            self._note_places(child, hash((place, around, form.tag in UNORDERED or index)))

    def says(self, item: Item) -> int:
        return self._meanings[item.handle]

    def places(self, item: Item) -> frozenset[tuple[int, int]]:
        return frozenset(self._places[item.handle].items())

    def all_alike(self, item: Item) -> Hashable:
        """An unused definition that refers to nothing has little to tell it by, so its label must agree too."""
        if item.kind in PATH_CONTAINERS and _held_by(item):
            return None  # it says nothing itself, and is told by its members
        places = self.places(item)
        return self.says(item), places, None if places or item.uses else item.label


_WEAKER_SIGNS: tuple[Callable[[_Evidence, Item], Hashable], ...] = (
    lambda side, item: item.name and (side.says(item), item.name),
    lambda side, item: side.places(item) and (item.kind, side.places(item), item.name),
    lambda side, item: item.label and side.places(item) and (item.kind, side.places(item), item.label),
    lambda side, item: item.label and (side.says(item), item.label),
)


def _members(container: Item) -> dict[Handle, Item]:
    """The container and all that it holds, by the path below it."""
    assert container.definition is not None
    found = reachable(
        [container.definition],
        lambda each: (one for same in each.inner.members.values() for one in same) if each.inner else (),
    )
    items = filter(None, map(container.inventory.item_of, found))
    return {(each.kind, each.path.removeprefix(container.path)): each for each in items}


def _functional_events(inventory: Inventory) -> dict[str, set[Item]]:
    by_name = defaultdict(set)
    for item in inventory.items.values():
        if item.kind is Kind.FUNCTIONAL_EVENT:
            by_name[item.name].add(item)
    return by_name


def _held_by(container: Item) -> list[Item]:
    return [each for each in _members(container).values() if each.container is container]


def _likeness(old: Item, new: Item) -> tuple[bool, bool, float]:
    return old.name == new.name, old.label == new.label, SequenceMatcher(None, old.path, new.path).ratio()


def _likeliest_pairs(olds: list[Item], news: list[Item]) -> Iterator[tuple[Item, Item]]:
    olds, news = (sorted(side, key=lambda each: (each.label, each.path)) for side in (olds, news))
    if len(olds) * len(news) > _MOST_RIVALS**2 or len(olds) == len(news) == 1:
        yield from zip(olds, news, strict=False)
        return
    taken: set[Item] = set()
    for pair in sorted(((a, b) for a in olds for b in news), key=lambda pair: _likeness(*pair), reverse=True):
        if taken.isdisjoint(pair):
            taken.update(pair)
            yield pair
