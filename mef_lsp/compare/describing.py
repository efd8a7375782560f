"""How two forms differ, in an analyst's words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import Literal, NamedTuple

from mef_lsp.analysis.infix import formula_text
from mef_lsp.base.numbers import format_number
from mef_lsp.base.words import clipped, counted
from mef_lsp.compare.forms import CONNECTIVES, GROUPS, REFERENCE, TRUTH, Form, Handle
from mef_lsp.compare.inventory import Inventory, Item
from mef_lsp.compare.matching import Matching
from mef_lsp.model.event_trees import END_TAGS
from mef_lsp.model.kinds import PATH_CONTAINERS, Kind
from mef_lsp.syntax.tree import Node

_ROUTE_TAGS = frozenset({"initial-state", "define-branch", "path"})
_INSTRUCTION_HOLDERS = frozenset({"define-sequence", "define-rule", "define-phase", "block"})
_WRAPPERS = frozenset({"hypothesis", "distribution", "factor", "collect-formula", "collect-expression"})
_LISTS = {"members": "member", "source": "source", "target": "target", **dict.fromkeys(GROUPS, "member")}
_MOST_ELEMENTS = 12
_MOST_STEPS = 6


class Detail(NamedTuple):
    text: str
    node: Node  # in the new version: what was added or changed, or what held the thing removed
    verb: Literal["added", "changed", "removed"] = "changed"


def text_of(form: Form) -> str:
    """On one line, and short."""
    tag, node = form.tag, form.node
    parts = [text_of(each) for each in form.children[:_MOST_ELEMENTS]] if _has_own_words(tag) else []
    if tag == TRUTH:
        return str(form.attributes["value"]).lower()
    if tag in ("collect-formula", "collect-expression"):
        return f"{'collect' if tag == 'collect-formula' else 'multiply by'} {', '.join(parts)}"
    if tag.startswith("set-"):
        direction = f" ({form.attributes['direction']})" if "direction" in form.attributes else ""
        return f"set {node.get('name')} to {', '.join(parts)}{direction}"
    if tag == "if":
        return " ".join(f"{word} {part}" for word, part in zip(("if", "then", "else"), parts, strict=False))
    if tag == "fork":
        return f"fork on {node.get('functional-event')} ({counted(len(form.children), 'path')})"
    if tag == "define-phase":
        return f"{node.get('name')} for {node.get('time-fraction')} of the time"
    if tag == REFERENCE and form.attributes:
        return f"{node.get('name')} in {form.attributes['unit']}"
    if tag == "event-tree":
        return f"link to {node.get('name')}"
    if form.refers_to and not tag.startswith(("define-", "test-", "extern-")) and not form.children:
        return f"{tag} {node.get('name')}" if tag in ("rule", "branch") else node.get("name") or ""
    if not _has_own_words(tag):
        return formula_text(node, _MOST_ELEMENTS)
    if len(form.children) > _MOST_ELEMENTS:
        parts.append(f"… {len(form.children) - _MOST_ELEMENTS:,} more")
    joined = ("; " if tag in _INSTRUCTION_HOLDERS | _ROUTE_TAGS else ", ").join(parts)
    is_titled = tag in ("members", "distribution", "factors", "hypothesis", "source", "target", "block")
    return f"{tag} ({joined})" if is_titled else joined


def _has_own_words(tag: str) -> bool:
    """Whether it is no formula or expression, which `infix` would write."""
    return (
        tag.startswith(("define-", "set-"))
        or tag in ("if", "factors")
        or any(tag in tags for tags in (_WRAPPERS, _LISTS, _INSTRUCTION_HOLDERS, _ROUTE_TAGS))
    )


def summary_of(item: Item) -> str | None:
    """What a definition says. None for one that is only a name or a container."""
    if item.kind in PATH_CONTAINERS or item.kind is Kind.FUNCTIONAL_EVENT:
        return None
    form = item.form
    if item.kind is Kind.EVENT_TREE:
        tags = Counter(each.tag for each in form.walk())
        return f"{counted(tags['fork'], 'fork')}, {counted(tags['sequence'] + tags['branch'], 'end')}"
    settings = [f"{name} {value}" for name, value in form.attributes.items()]
    if form.refers_to:
        settings.append(f"{form.refers_to[0].noun} {item.inventory.name_of(form.refers_to)}")
    no_value = "no value" if item.kind is Kind.BASIC_EVENT else None
    return "; ".join(filter(None, [clipped(text_of(form), 400), *settings])) or no_value


class Describer:
    def __init__(self, matching: Matching) -> None:
        self._matching = matching
        self.old_digest, self.new_digest = matching.digests()

    def details(self, old: Form, new: Form) -> list[Detail]:
        """Empty only if the two mean the same."""
        if self.old_digest(old) == self.new_digest(new):
            return []
        found = {each.text: each for each in self._definition(old, new)}
        return list(found.values()) or [self._replaced(old, new)]

    def _same(self, old: Form, new: Form) -> bool:
        return self.old_digest(old) == self.new_digest(new)

    def _same_children(self, old: Form, new: Form) -> bool:
        return list(map(self.old_digest, old.children)) == list(map(self.new_digest, new.children))

    def _same_meant(self, old: Form, new: Form) -> bool:
        before, after = old.refers_to, new.refers_to
        return (before and self.old_digest.identify(before)) == (after and self.new_digest.identify(after))

    def _unshared(self, olds: Sequence[Form], news: Sequence[Form]) -> tuple[list[Form], list[Form]]:
        """Those that have no equal on the other side."""
        spare = Counter(map(self.new_digest, news))
        gone = []
        for form in olds:
            spare[self.old_digest(form)] -= 1
            gone += [form] * (spare[self.old_digest(form)] < 0)
        come = []
        for form in reversed(news):
            spare[self.new_digest(form)] -= 1
            come += [form] * (spare[self.new_digest(form)] >= 0)
        return gone, come[::-1]

    def _definition(self, old: Form, new: Form) -> Iterator[Detail]:
        yield from self._attributes(old, new)
        if not self._same_meant(old, new):
            before = self._matching.old.name_of(old.refers_to) if old.refers_to else "none"
            after = self._matching.new.name_of(new.refers_to) if new.refers_to else "none"
            noun = "library" if new.tag == "define-extern-function" else "event tree"
            yield Detail(f"{noun} {before} → {after}", new.node)
        yield from self._content(old, new)

    def _attributes(self, old: Form, new: Form, subject: str = "") -> Iterator[Detail]:
        for name in dict.fromkeys([*old.attributes, *new.attributes]):
            if old.attributes.get(name) != new.attributes.get(name):
                before, after = (each.node.get(name) or "none" for each in (old, new))
                yield Detail(f"{subject}{name.replace('-', ' ')} {before} → {after}", new.node)

    def _content(self, old: Form, new: Form) -> Iterator[Detail]:
        tag, olds, news = new.tag, old.children, new.children
        if self._same_children(old, new):
            return
        if tag in _ROUTE_TAGS:
            yield from self._route(old, new, ())
        elif tag in _INSTRUCTION_HOLDERS:
            yield from self._instructions(olds, news, new.node)
        elif tag in _LISTS:
            yield from self._list(_LISTS[tag], old, new)
        elif tag == "define-alignment":
            yield from self._phases(old, new)
        elif tag == "factors":
            yield from self._factors(old, new)
        elif tag in ("define-CCF-group", "define-substitution", "define-event-tree"):
            yield from self._sections(old, new)
        elif len(olds) == len(news):
            for before, after in zip(olds, news, strict=True):
                noun = f"{after.tag.replace('-', ' ')} " if tag == "define-consequence" else ""
                yield from _prefixed(noun, self._formula(before, after))
        else:
            none = "nothing collected" if tag == "define-initiating-event" else "no value"
            yield Detail(f"{text_of(old) or none} → {text_of(new) or none}", new.node)

    def _sections(self, old: Form, new: Form) -> Iterator[Detail]:
        olds, news = ({each.tag: each for each in side.children} for side in (old, new))
        for tag in dict.fromkeys([*olds, *news]):
            if tag not in news:
                yield Detail(f"{text_of(olds[tag])} removed", new.node, "removed")
            elif tag not in olds:
                yield Detail(f"{text_of(news[tag])} added", news[tag].node, "added")
            else:
                yield from _prefixed(f"{tag}: " * (tag in _WRAPPERS), self._content(olds[tag], news[tag]))

    def _factors(self, old: Form, new: Form) -> Iterator[Detail]:
        olds, news = ({_factor_name(each): each for each in side.children} for side in (old, new))
        for name in dict.fromkeys([*olds, *news]):
            if name not in news:
                yield Detail(f"{name} removed", new.node, "removed")
            elif name not in olds:
                yield Detail(f"{name} added: {text_of(news[name])}", news[name].node, "added")
            else:
                yield from _prefixed(f"{name}: ", self._content(olds[name], news[name]))

    def _phases(self, old: Form, new: Form) -> Iterator[Detail]:
        gone, come = self._unshared(old.children, new.children)
        for before in gone:
            name = before.attributes.get("name")
            same = [each for each in come if each.attributes.get("name") == name]
            if after := next(iter(same or (come if len(gone) == len(come) == 1 else ())), None):
                come = [each for each in come if each is not after]
                yield from self._attributes(before, after, f"phase {name}: ")
                yield from _prefixed(f"phase {name}: ", self._content(before, after))
            else:
                yield Detail(f"phase {name} removed", new.node, "removed")
        yield from (Detail(f"phase added: {text_of(each)}", each.node, "added") for each in come)

    # Formulae and expressions

    def _formula(self, old: Form, new: Form) -> Iterator[Detail]:
        if self._same(old, new):
            return
        if old.tag in CONNECTIVES and new.tag in CONNECTIVES:
            if (before := _connective(old)) != (after := _connective(new)):
                yield Detail(f"{before} became {after}", new.node)
            yield from self._list("input", old, new)
        elif old.tag == new.tag == "not" and _is_compound(old) and _is_compound(new):
            yield from _prefixed("under NOT: ", self._formula(old.children[0], new.children[0]))
        else:
            yield self._replaced(old, new)

    def _list(self, noun: str, old: Form, new: Form) -> Iterator[Detail]:
        gone, come = self._unshared(old.children, new.children)
        for before in list(gone):
            if after := self._heir(before, come, is_only=len(gone) == 1):
                gone, come = (
                    [each for each in side if each is not form]
                    for side, form in ((gone, before), (come, after))
                )
                if before.tag in CONNECTIVES and after.tag in CONNECTIVES:
                    yield from _within(before, self._formula(before, after))
                else:
                    yield from _prefixed(f"{noun} ", iter([self._replaced(before, after, "became")]))
        yield from (Detail(f"{noun} {_enclosed(each)} removed", new.node, "removed") for each in gone)
        yield from (Detail(f"{noun} {_enclosed(each)} added", each.node, "added") for each in come)

    def _heir(self, old: Form, candidates: list[Form], *, is_only: bool) -> Form | None:
        """The new argument that an old one has most likely become."""
        if is_only and len(candidates) == 1:
            return candidates[0]
        meant = set(map(self.old_digest.identify, old.references()))
        for each in candidates[:50]:
            if (each.tag in CONNECTIVES) != (old.tag in CONNECTIVES):
                continue
            if text_of(each) == text_of(old) or meant.intersection(
                map(self.new_digest.identify, each.references())
            ):
                return each
        return None

    def _replaced(self, old: Form, new: Form, verb: str = "→") -> Detail:
        before, after = text_of(old), text_of(new)
        if before != after:
            return Detail(f"{before} {verb} {after}", new.node)
        for was, now in zip(old.walk(), new.walk(), strict=False):
            if was.refers_to and now.refers_to and not self._same_meant(was, now):
                meanings = (
                    _meaning(self._matching.new, now.refers_to),
                    _meaning(self._matching.old, was.refers_to),
                )
                return Detail(f"{now.node.get('name')} now means {meanings[0]}, not {meanings[1]}", now.node)
        # The difference lies in the part that the text leaves out.
        for was, now in zip(old.children, new.children, strict=False):
            if not self._same(was, now):
                return self._replaced(was, now, verb)
        return Detail(f"{after} changed", new.node)

    # Event trees

    def _instructions(self, olds: Sequence[Form], news: Sequence[Form], holder: Node) -> Iterator[Detail]:
        before, after = list(map(self.old_digest, olds)), list(map(self.new_digest, news))
        if before != after and sorted(before) == sorted(after):
            yield Detail("the instructions run in another order", holder)
            return
        for edit, start, end, new_start, new_end in SequenceMatcher(None, before, after, False).get_opcodes():
            gone, come = olds[start:end], news[new_start:new_end]
            if edit == "equal":
                continue
            if len(gone) == len(come):
                yield from (self._replaced(*pair) for pair in zip(gone, come, strict=True))
                continue
            yield from (Detail(f"instruction removed: {text_of(each)}", holder, "removed") for each in gone)
            yield from (Detail(f"instruction added: {text_of(each)}", each.node, "added") for each in come)

    def _route(self, old: Form, new: Form, steps: tuple[tuple[str, str], ...]) -> Iterator[Detail]:
        """`steps` are the functional events and states that lead here."""
        (old_actions, before), (new_actions, after) = split_route(old), split_route(new)
        subject = f"path {steps[-1][1]}" if steps else "the start"
        where = _where(steps)
        for detail in self._instructions(old_actions, new_actions, new.node):
            yield Detail(f"{subject}{where}: {detail.text}", new.node)
        if before and after and before.tag == after.tag == "fork" and self._is_same_fork(before, after):
            yield from self._fork(before, after, steps)
        elif not (before and after and self._same(before, after)):
            was, now = (text_of(each) if each else "nothing" for each in (before, after))
            verb = "ends in" if after and after.tag == "sequence" else "goes on to"
            if was == now and before and after:
                yield Detail(f"{subject}{where}: {self._replaced(before, after).text}", new.node)
            else:
                yield Detail(f"{subject} now {verb} {now}, not {was}{where}", new.node)

    def _is_same_fork(self, old: Form, new: Form) -> bool:
        return self._same_meant(old, new) or self._unshared(old.children, new.children) == ([], [])

    def _fork(self, old: Form, new: Form, steps: tuple[tuple[str, str], ...]) -> Iterator[Detail]:
        event = new.node.get("functional-event") or ""
        if not self._same_meant(old, new):
            was = old.node.get("functional-event")
            after_steps = f" (after {_course(steps)})" if steps else ""
            yield Detail(f"the fork on {was} is now on {event}{after_steps}", new.node)
        gone, come = self._unshared(old.children, new.children)
        states = {_state(each) for each in old.children}
        for before in gone:
            same = [each for each in come if _state(each) == _state(before)]
            renamed = [
                each for each in come if _state(each) not in states and self._same_children(before, each)
            ]
            if not (after := next(iter(same or renamed), None)):
                where = _where((*steps, (event, "")))
                yield Detail(f"path {_state(before)} removed{where}", new.node, "removed")
                continue
            come = [each for each in come if each is not after]
            if same:
                yield from self._route(before, after, (*steps, (event, _state(after))))
            else:
                yield Detail(f"state {_state(before)} of {event} is now called {_state(after)}", after.node)
        for each in come:
            where = _where((*steps, (event, "")))
            yield Detail(f"path {_state(each)} added{where}: {text_of(each)}", each.node, "added")


def _prefixed(words: str, details: Iterator[Detail]) -> Iterator[Detail]:
    return (each._replace(text=words + each.text) for each in details)


def _within(formula: Form, details: Iterator[Detail]) -> Iterator[Detail]:
    """Only the innermost formula is named."""
    for each in details:
        is_placed = each.text.startswith("in (")
        yield each if is_placed else each._replace(text=f"in ({text_of(formula)}): {each.text}")


def _is_compound(negation: Form) -> bool:
    return len(negation.children) == 1 and negation.children[0].tag in CONNECTIVES


def _enclosed(form: Form) -> str:
    return f"({text_of(form)})" if form.children and form.tag != "not" else text_of(form)


def _connective(form: Form) -> str:
    low, high = (_figure(form.attributes.get(name)) for name in ("min", "max"))
    if form.tag == "atleast":
        return f"{low} of {len(form.children)}"
    return f"{low} to {high} of {len(form.children)}" if form.tag == "cardinality" else form.tag.upper()


def _figure(value: object) -> str:
    return format_number(value) if isinstance(value, int | float) else str(value)


def _factor_name(factor: Form) -> str:
    level = factor.attributes.get("level")
    return "factor" if level is None else f"factor of level {_figure(level)}"


def _meaning(inventory: Inventory, handle: Handle) -> str:
    item = inventory.items.get(handle)
    return f"{item.kind.noun} {item.path}" if item else "nothing"


def _state(path: Form) -> str:
    return str(path.attributes.get("state"))


def split_route(route: Form) -> tuple[tuple[Form, ...], Form | None]:
    """Its instructions, and the fork or end state that follows them."""
    if route.children and route.children[-1].tag in END_TAGS:
        return route.children[:-1], route.children[-1]
    return route.children, None


def _where(steps: tuple[tuple[str, str], ...]) -> str:
    if not steps:
        return ""
    earlier = f", after {_course(steps[:-1])}" if steps[:-1] else ""
    return f" (at {steps[-1][0]}{earlier})"


def _course(steps: tuple[tuple[str, str], ...]) -> str:
    shown = [f"{event} {state}" for event, state in steps[-_MOST_STEPS:]]
    return ", ".join(["…", *shown] if len(steps) > _MOST_STEPS else shown)
