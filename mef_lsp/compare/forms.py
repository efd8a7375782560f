"""What a definition says, without the accidents of how it is written."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from mef_lsp.analysis.probability.common_cause import lowest_level
from mef_lsp.model.kinds import Kind
from mef_lsp.model.literals import TRUTH_TAGS, truth_of
from mef_lsp.syntax.tree import Node

# Names a definition within one version of a model. A name that nothing defines has the kind UNKNOWN.
Handle = tuple[Kind, str]

REFERENCE, NUMBER, TRUTH, MISSION_TIME = "#reference", "#number", "#truth", "system-mission-time"
CONNECTIVES = frozenset({"and", "or", "xor", "iff", "nand", "nor", "atleast", "cardinality"})
GROUPS = frozenset({"define-consequence-group", "define-initiating-event-group"})
UNORDERED = CONNECTIVES | GROUPS | {
    *("add", "mul", "min", "max", "mean", "eq", "df"),
    *("members", "factors", "source", "target", "fork", "define-alignment"),
}  # fmt: skip
_EVENT_TAGS = frozenset({"event", "gate", "basic-event", "house-event", "parameter"})
_NUMERIC_ATTRIBUTES = frozenset({"min", "max", "level", "time-fraction"})
_DEFAULTS = {("direction", "forward"), ("system", "false"), ("decorate", "false")}


class Form(NamedTuple):
    tag: str
    attributes: dict[str, object]
    refers_to: Handle | None
    children: tuple[Form, ...]
    node: Node  # where it is written

    def walk(self) -> Iterator[Form]:
        pending = [self]
        while pending:
            yield (form := pending.pop())
            pending += reversed(form.children)

    def references(self) -> list[Handle]:
        return [each.refers_to for each in self.walk() if each.refers_to]


def form_of(node: Node, children: tuple[Form, ...], reference: tuple[str, Handle] | None) -> Form:
    """`reference` is the attribute through which the element refers, with what that means."""
    tag = node.tag
    if reference and tag in _EVENT_TAGS and not children:
        return Form(REFERENCE, {}, reference[1], (), node)
    if tag in ("int", "float"):
        return Form(NUMBER, {"value": _number(node.get("value") or "")}, None, children, node)
    if tag in TRUTH_TAGS and (truth := truth_of(node)) is not None:
        return Form(TRUTH, {"value": truth}, None, children, node)
    if tag in (MISSION_TIME, "mission-time"):
        return Form(MISSION_TIME, {"unit": node.get("unit") or "hours"}, None, children, node)
    skipped = ("name", "role") if tag.startswith("define-") and tag != "define-phase" else ()
    written = ((name, node.get(name) or "") for name in node.attrs if ":" not in name and name != "xmlns")
    attributes = {
        name: _number(value) if name in _NUMERIC_ATTRIBUTES else value
        for name, value in written
        if name not in skipped and (name, value) not in _DEFAULTS and not (reference and name == reference[0])
    }
    if tag == "define-house-event" and not children:
        children = (Form(TRUTH, {"value": False}, None, (), node),)
    elif tag == "define-CCF-group":
        children = _with_levels(node, children)
    return Form(tag, attributes, reference and reference[1], children, node)


def _number(text: str) -> object:
    try:
        number = float(text)
    except ValueError:
        return text
    return number if number == number else "NaN"


def _with_levels(group: Node, parts: tuple[Form, ...]) -> tuple[Form, ...]:
    """Puts the factors in one list, and gives each the level that its position implies."""
    size = sum(len(part.children) for part in parts if part.tag == "members")
    level: object = (lowest_level(group.get("model"), size) or 1) - 1
    factors = []
    for factor in (each for part in parts for each in part.walk() if each.tag == "factor"):
        level = factor.attributes.get("level", level + 1 if isinstance(level, int | float) else None)
        # A beta factor has no other level to be at, so it does not change when a member joins.
        stated = {} if group.get("model") == "beta-factor" and level == size else {"level": level}
        factors.append(factor._replace(attributes=stated))
    others = (part for part in parts if part.tag not in ("factor", "factors"))
    return (*others, Form("factors", {}, None, tuple(factors), group))


class Digests:
    """Numbers forms so that equal numbers mean equal meaning. Two sides that are compared share one `table`."""

    def __init__(self, table: dict[Hashable, int], identify: Callable[[Handle], Hashable]) -> None:
        self.identify = identify
        self._table = table
        self._known: dict[int, tuple[int, Form]] = {}  # holding the form keeps its id from being reused

    def __call__(self, form: Form) -> int:
        if id(form) not in self._known:
            children = [self(child) for child in form.children]
            key = self.head(form), tuple(sorted(children) if form.tag in UNORDERED else children)
            self._known[id(form)] = self._table.setdefault(key, len(self._table)), form
        return self._known[id(form)][0]

    def head(self, form: Form) -> Hashable:
        """The meaning of a form apart from its children."""
        meant = form.refers_to and self.identify(form.refers_to)
        return form.tag, frozenset(form.attributes.items()), meant
