"""Writes SVG, and remembers which part of the text each group stands for.

Colours are presentation attributes beside classes, so that a page's stylesheet can replace them under a
content security policy that allows no inline style.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from html import escape
from typing import NamedTuple

from mef_lsp.base.steps import Steps
from mef_lsp.diagram.lettering import FONT_FAMILY, Font, clean
from mef_lsp.diagram.marks import LOOKS, Mark, MarkStyle
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

MARGIN = 20
_COLOURS = {
    "paper": "#ffffff",
    "shade": "#eef1f5",
    "line": "#20262e",
    "grid": "#c9cfd8",
    "ink": "#14181d",
    "muted": "#515b68",
    "fault": LOOKS[MarkStyle.ERROR].colour,
    "largest": "#e9f2fc",
    "bar": "#b9d6f5",
}
# A panel keeps each of these groups at those sides of its view. A later one covers an earlier one.
_PINS = ("left", "right", "top", "top right")
_BADGE = "M0-6a6 6 0 0 0 0 12a6 6 0 0 0 0-12z"


class Drawing(NamedTuple):
    """Holds nodes, so it is good for one revision of its model."""

    svg: str
    title: str
    sources: dict[str, Node]  # where a click on a group leads
    anchors: dict[Node, list[str]]  # the groups that show an element
    previous: dict[str, str]  # in an event tree, the group before this one on its path

    def highlight(self, node: Node) -> list[str]:
        """The groups for a cursor in `node`, each after those that lead to it."""
        return self._with_paths(_groups_around(self.anchors, node))

    def _with_paths(self, groups: list[str]) -> list[str]:
        found: dict[str, None] = {}
        for last in reversed(groups):
            path = []
            group: str | None = last
            while group is not None and group not in found:
                path.append(group)
                group = self.previous.get(group)
            found.update(dict.fromkeys(reversed(path)))
        return list(found)


def _groups_around(anchors: Mapping[Node, list[str]], node: Node) -> list[str]:
    """Those of the element, or else of the nearest around it in the same definition."""
    for step in (node, *node.ancestors()):
        if step.source in anchors:
            return anchors[step.source]
        if step.tag.startswith("define-"):
            break
    return []


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def _stroke(stroke: str) -> tuple[str, str]:
    paint = f' stroke="{_COLOURS[stroke]}"' + ' stroke-width="0.7"' * (stroke == "grid")
    return "line fault" if stroke == "fault" else stroke, paint


def _box(x: float, y: float, width: float, height: float) -> str:
    return f'x="{_number(x)}" y="{_number(y)}" width="{_number(width)}" height="{_number(height)}"'


def _points(points: Iterable[tuple[float, float]]) -> str:
    return 'points="' + " ".join(f"{_number(x)},{_number(y)}" for x, y in points) + '"'


def _title(tip: str) -> str:
    return f"<title>{escape(clean(tip))}</title>" if tip else ""


class _Group:
    """A clickable group. It is written last, when its marks are known."""

    def __init__(self, name: str, role: str, tip: str, definition: Definition | None) -> None:
        self.name = name
        self.role = role
        self.tip = tip
        self.definition = definition
        self.parts: list[str | _Group] = []
        self.marks: list[Mark] = []
        self.halo = ""  # an element that lacks its colour and its end
        self.corner = 0.0, 0.0  # where its badge goes

    @property
    def style(self) -> MarkStyle | None:
        return next((style for style in MarkStyle if any(each.style is style for each in self.marks)), None)

    def __str__(self) -> str:
        style = self.style
        tip = " — ".join(filter(None, dict.fromkeys([*(each.note for each in self.marks), self.tip])))
        marked = f' data-mark="{style}"' if style else ""
        head = f'<g id="{self.name}" class="source {self.role}"{marked}>{_title(tip)}'
        return "\n".join([head, *map(str, self.parts), *(self._marking(style) if style else ()), "</g>"])

    def _marking(self, style: MarkStyle) -> list[str]:
        colour, sign, _ = LOOKS[style]
        fill = f' fill="{colour}" fill-opacity="0.1"' if self.halo.startswith("<rect") else ""
        place = f'transform="translate({_number(self.corner[0])} {_number(self.corner[1])})"'
        return [
            f'{self.halo} class="halo" stroke="{colour}" stroke-opacity="0.5"{fill}/>',
            f'<path class="badge" {place} d="{_BADGE}" fill="{colour}"/>',
            f'<path class="sign" {place} d="{sign}" stroke="{_COLOURS["paper"]}" stroke-width="1.5"/>',
        ]


class Canvas:
    def __init__(self) -> None:
        self._layers: dict[str, list[str | _Group]] = {pin: [] for pin in ("", *_PINS)}
        self._parts = self._layers[""]
        self._groups: dict[str, _Group] = {}
        self._latest = _Group("", "", "", None)
        self._sources: dict[str, Node] = {}
        self._anchors: dict[Node, list[str]] = {}
        self._previous: dict[str, str] = {}

    @contextmanager
    def group(
        self,
        role: str,
        source: Definition | Node,
        shows: Sequence[Node] = (),
        tip: str = "",
        after: str | None = None,
    ) -> Iterator[str]:
        """A clickable group, which needs an outline. It lights up for a cursor in `source` or in any of `shows`."""
        name = f"n{len(self._sources)}"
        definition, node = (source, source.node) if isinstance(source, Definition) else (None, source)
        self._sources[name] = node
        for shown in dict.fromkeys(each.source for each in (node, *shows)):
            self._anchors.setdefault(shown, []).append(name)
        if after:
            self._previous[name] = after
        self._groups[name] = self._latest = _Group(name, role, tip, definition)
        self._parts.append(self._latest)
        with self._writing_to(self._latest.parts):
            yield name

    def outline_box(self, x: float, y: float, width: float, height: float) -> None:
        """Where a mark on the current group would go."""
        self._latest.halo = f'<rect {_box(x, y, width, height)} stroke-width="4"'
        self._latest.corner = x, y

    def outline_line(self, points: Sequence[tuple[float, float]]) -> None:
        """The same for a line, whose badge goes where its last stretch begins."""
        self._latest.halo = f'<polyline {_points(points)} stroke-width="5"'
        self._latest.corner = points[-2]

    def mark(self, marks: Iterable[Mark]) -> Steps[list[tuple[Mark, Definition | None]]]:
        """Returns the marks that found a group, each with the definition that this shows."""
        shown = []
        for mark in marks:
            if isinstance(mark.on, Definition):
                # A file that is linked twice gives one element several definitions.
                groups = (self._groups[name] for name in self._anchors.get(mark.on.node.source, ()))
                found = [each for each in groups if each.definition in (None, mark.on)]
            else:
                found = [self._groups[name] for name in _groups_around(self._anchors, mark.on)]
            for group in found:
                group.marks.append(mark)
            shown += [(mark, group.definition) for group in found[:1]]
            yield
        return shown

    def pinned(self, sides: str) -> AbstractContextManager[None]:
        return self._writing_to(self._layers[sides])

    def transfer(self, target: str, tip: str) -> AbstractContextManager[None]:
        return self._element(f'<g class="transfer" data-target="{escape(target)}">{_title(tip)}')

    def result(self, data: Mapping[str, str | None]) -> AbstractContextManager[None]:
        return self._element(f'<g class="result" data-result="{escape(json.dumps(data))}">')

    @contextmanager
    def _writing_to(self, parts: list[str | _Group]) -> Iterator[None]:
        outer, self._parts = self._parts, parts
        yield
        self._parts = outer

    @contextmanager
    def _element(self, head: str) -> Iterator[None]:
        self._parts.append(head)
        yield
        self._parts.append("</g>")

    def patch(self, x: float, y: float, width: float, height: float, fill: str) -> None:
        """A ground for what follows. With no fill, it only catches the pointer."""
        paint = f'fill="{_COLOURS[fill]}"' if fill else 'pointer-events="all"'
        self._parts.append(f'<rect class="patch {fill}" {_box(x, y, width, height)} {paint}/>')

    def rectangle(
        self, x: float, y: float, width: float, height: float, fill: str = "paper", stroke: str = "line"
    ) -> None:
        place = _box(x, y, width, height)
        classes, paint = _stroke(stroke)
        self._parts.append(f'<rect class="{fill} {classes}" {place} fill="{_COLOURS[fill]}"{paint}/>')

    def line(
        self, points: Sequence[tuple[float, float]], stroke: str = "line", *, wide: bool = False
    ) -> None:
        """A `wide` line can be clicked from a few pixels away."""
        classes, paint = _stroke(stroke)
        self._parts.append(f'<polyline class="{classes}" {_points(points)}{paint}/>')
        if wide:
            self._parts.append(
                f'<polyline class="hit" {_points(points)} stroke-width="9" pointer-events="stroke"/>'
            )

    def shape(self, name: str, data: str, x: float, y: float, stroke: str = "line") -> None:
        classes, paint = _stroke(stroke)
        place = f"translate({_number(x)} {_number(y)})"
        self._parts.append(
            f'<path class="paper {classes}" data-symbol="{name}" transform="{place}" d="{data}" '
            f'fill="{_COLOURS["paper"]}"{paint}/>'
        )

    def text(
        self, lines: Sequence[str], x: float, top: float, font: Font, anchor: str = "start", ink: str = "ink"
    ) -> float:
        """Sets lines that `lettering` has cleaned, from `top` down. Returns where they end."""
        style = f'class="{ink}" font-size="{font.size}" fill="{_COLOURS[ink]}"'
        style += ' font-weight="bold"' * font.is_bold + f' text-anchor="{anchor}"' * (anchor != "start")
        style += ' font-style="italic"' * font.is_italic
        for line in lines:
            baseline = top + font.leading / 2 + 0.35 * font.size
            self._parts.append(
                f'<text x="{_number(x)}" y="{_number(baseline)}" {style}>{escape(line, False)}</text>'
            )
            top += font.leading
        return top

    def drawing(self, title: str, width: float, height: float) -> Drawing:
        width, height = round(width), round(height)
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" aria-label="{escape(clean(title))}" '
            f'font-family="{FONT_FAMILY}" fill="none" stroke-width="1.2" stroke-linecap="square">\n'
            f'<rect class="paper background" width="{width}" height="{height}" fill="{_COLOURS["paper"]}"/>'
        )
        parts = [head, *self._layers[""]]
        for pin in filter(self._layers.get, _PINS):
            parts += [f'<g data-pin="{pin}">', *self._layers[pin], "</g>"]
        svg = "\n".join(map(str, [*parts, "</svg>\n"]))
        return Drawing(svg, clean(title), self._sources, self._anchors, self._previous)
