"""Reads a diagram back from its SVG alone, to test its geometry."""

import re
from collections import defaultdict
from itertools import combinations, pairwise
from typing import NamedTuple

from lxml import etree

from mef_lsp.base.steps import finished
from mef_lsp.diagram.lettering import Font, width_of
from mef_lsp.diagram.sheets import sheet_for
from mef_lsp.diagram.subjects import Subject, from_target, named
from mef_lsp.workspace.settings import Settings
from tests.support.probability import unchecked

_SLACK = 0.11  # coordinates are rounded
_CELL = 100
# Left, top, right and bottom, from a symbol's origin.
_EXTENTS = {"transfer-out": (-14, 0, 14, 24), "arrow": (0, -7, 12, 7), "dot": (-2, -2, 2, 2)}


class Thing(NamedTuple):
    kind: str  # text, box, symbol, line or grid
    left: float
    top: float
    right: float
    bottom: float
    name: str = ""
    group: str | None = None

    @property
    def x(self):
        return (self.left + self.right) / 2

    @property
    def y(self):
        return (self.top + self.bottom) / 2

    def overlaps(self, other):
        return (
            self.left + _SLACK < other.right
            and other.left + _SLACK < self.right
            and self.top + _SLACK < other.bottom
            and other.top + _SLACK < self.bottom
        )

    def holds(self, other):
        return (
            self.left - _SLACK <= other.left
            and other.right <= self.right + _SLACK
            and self.top - _SLACK <= other.top
            and other.bottom <= self.bottom + _SLACK
        )


def draw(model, what, depth=None, results=None, marks=()):
    """`what` is a name, a target or a Subject. `results` gives the Result of a Target."""
    if isinstance(what, str):
        what = from_target(model, what) or Subject(named(model, what)[0])
    sheet = finished(sheet_for(model, what, Settings(), unchecked(model), depth, marks=marks))
    return finished(sheet.draw({each: results(each) for each in sheet.targets} if results else {}))


def picture_of(model, what, depth=None, results=None, marks=()):
    picture = Picture(draw(model, what, depth, results, marks).svg)
    picture.assert_tidy()
    return picture


class Picture:
    def __init__(self, svg):
        self.root = etree.fromstring(svg.encode(), etree.XMLParser(huge_tree=True))
        self.width, self.height = (float(self.root.get(each)) for each in ("width", "height"))
        self.groups = {each.get("id"): each for each in self.root.iter() if each.get("id")}
        self.targets = [each.get("data-target") for each in self.root.iter() if each.get("data-target")]
        self.things = [thing for each in self.root.iter() for thing in _things(each)]

    def of(self, kind, group=None):
        return [each for each in self.things if each.kind == kind and group in (None, each.group)]

    def role(self, role):
        return [name for name, group in self.groups.items() if role in group.get("class").split()]

    def words(self, group=None):
        return [each.name for each in self.of("text", group)]

    def find(self, text):
        return [each for each in self.of("text") if each.name == text]

    def words_of(self, text):
        return self.words(self.find(text)[0].group)

    def symbols_of(self, text):
        """For each group that has this text, in the order of drawing."""
        return [" ".join(each.name for each in self.of("symbol", found.group)) for found in self.find(text)]

    def rows(self):
        """The words at the right of an event tree, from the top down, shares aside."""
        return [[word for word in row if not word.endswith("%")] for row in self._ends()]

    def shares(self):
        return [" ".join(word for word in row if word.endswith("%")) for row in self._ends()]

    def _ends(self):
        ends = sorted(self.role("end"), key=lambda group: self.of("text", group)[0].top)
        return [self.words(group) for group in ends]

    def marks(self):
        """The style and the words of each marked group."""
        marked = {name: group.get("data-mark") for name, group in self.groups.items()}
        return [(style, self.words(name)) for name, style in marked.items() if style]

    def assert_tidy(self):
        assert self.root.get("viewBox") == f"0 0 {self.width:.0f} {self.height:.0f}"
        page = Thing("page", 2, 2, self.width - 2, self.height - 2)
        cells = defaultdict(list)
        for thing in self.things:
            assert page.holds(thing), f"{thing} is clipped"
            for column in range(int(thing.left // _CELL), int(thing.right // _CELL) + 1):
                for row in range(int(thing.top // _CELL), int(thing.bottom // _CELL) + 1):
                    cells[column, row].append(thing)
        for near in cells.values():
            for first, second in combinations(sorted(near), 2):
                assert not first.overlaps(second) or _may_meet(first, second), f"{first} overlaps {second}"


def _may_meet(first, second):
    """The two are in the order of their kinds' names."""
    kinds = first.kind, second.kind
    if kinds in (("box", "text"), ("symbol", "text")):
        return first.holds(second)
    if kinds == ("line", "symbol"):
        return first.group == second.group or second.name.startswith(("arrow", "dot"))
    return first.kind == "grid" and second.kind in ("grid", "line", "symbol")


def _things(element):
    tag = etree.QName(element).localname
    classes = element.get("class", "").split()
    group = next((each.get("id") for each in element.iterancestors() if each.get("id")), None)
    x, y = float(element.get("x", 0)), float(element.get("y", 0))
    if {"background", "patch", "halo", "badge", "sign"} & set(classes):
        return
    if tag == "text":
        size = float(element.get("font-size"))
        width = width_of(element.text, Font(size, element.get("font-weight") == "bold"))
        x -= {"middle": width / 2, "end": width}.get(element.get("text-anchor"), 0)
        yield Thing("text", x, y - 0.8 * size, x + width, y + 0.22 * size, element.text, group)
    elif tag == "rect":
        yield Thing("box", x, y, x + float(element.get("width")), y + float(element.get("height")), "", group)
    elif tag == "path":
        x, y = map(float, re.findall(r"[-\d.]+", element.get("transform")))
        name = element.get("data-symbol")
        left, top, right, bottom = _EXTENTS.get(name, (-20, 0, 20, 36))
        yield Thing("symbol", x + left, y + top, x + right, y + bottom, name, group)
    elif tag == "polyline" and "hit" not in classes:
        points = [tuple(map(float, each.split(","))) for each in element.get("points").split()]
        for (x1, y1), (x2, y2) in pairwise(points):
            assert x1 == x2 or y1 == y2
            yield Thing(classes[0], min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2), "", group)
