"""Writes SVG, and remembers which part of the text each group stands for.

Colours are presentation attributes beside classes, so that a page's stylesheet can replace them under a
content security policy that allows no inline style.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import NamedTuple

from mef_lsp.diagram.lettering import FONT_FAMILY, Font, clean
from mef_lsp.syntax.tree import Node

MARGIN = 20
_COLOURS = {
    "paper": "#ffffff",
    "shade": "#eef1f5",
    "line": "#20262e",
    "grid": "#c9cfd8",
    "ink": "#14181d",
    "muted": "#515b68",
    "fault": "#b3261e",
}


class Drawing(NamedTuple):
    """Holds nodes, so it is good for one revision of its model."""

    svg: str
    title: str
    sources: dict[str, Node]  # where a click on a group leads
    anchors: dict[Node, list[str]]  # the groups that show an element
    previous: dict[str, str]  # in an event tree, the group before this one on its path

    def highlight(self, node: Node) -> list[str]:
        """The groups for a cursor in `node`, each after those that lead to it."""
        for step in (node, *node.ancestors()):
            if step in self.anchors:
                return self._with_paths(self.anchors[step])
            if step.tag.startswith("define-"):
                break
        return []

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


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def _stroke(stroke: str) -> tuple[str, str]:
    paint = f' stroke="{_COLOURS[stroke]}"' + ' stroke-width="0.7"' * (stroke == "grid")
    return "line fault" if stroke == "fault" else stroke, paint


class Canvas:
    def __init__(self) -> None:
        self._parts: list[str] = []
        self._sources: dict[str, Node] = {}
        self._anchors: dict[Node, list[str]] = {}
        self._previous: dict[str, str] = {}

    @contextmanager
    def group(
        self, role: str, source: Node, shows: Sequence[Node] = (), tip: str = "", after: str | None = None
    ) -> Iterator[str]:
        """A clickable group. It lights up for a cursor in `source` or in any of `shows`."""
        name = f"n{len(self._sources)}"
        self._sources[name] = source
        for node in dict.fromkeys(each.source for each in (source, *shows)):
            self._anchors.setdefault(node, []).append(name)
        if after:
            self._previous[name] = after
        with self._element(f'id="{name}" class="source {role}"', tip):
            yield name

    @contextmanager
    def transfer(self, target: str, tip: str) -> Iterator[None]:
        with self._element(f'class="transfer" data-target="{escape(target)}"', tip):
            yield

    @contextmanager
    def _element(self, attributes: str, tip: str) -> Iterator[None]:
        self._parts.append(f"<g {attributes}>" + (f"<title>{escape(clean(tip))}</title>" if tip else ""))
        yield
        self._parts.append("</g>")

    def rectangle(
        self, x: float, y: float, width: float, height: float, fill: str = "paper", stroke: str = "line"
    ) -> None:
        place = f'x="{_number(x)}" y="{_number(y)}" width="{_number(width)}" height="{_number(height)}"'
        classes, paint = _stroke(stroke)
        self._parts.append(f'<rect class="{fill} {classes}" {place} fill="{_COLOURS[fill]}"{paint}/>')

    def line(
        self, points: Sequence[tuple[float, float]], stroke: str = "line", *, wide: bool = False
    ) -> None:
        """A `wide` line can be clicked from a few pixels away."""
        path = " ".join(f"{_number(x)},{_number(y)}" for x, y in points)
        classes, paint = _stroke(stroke)
        self._parts.append(f'<polyline class="{classes}" points="{path}"{paint}/>')
        if wide:
            self._parts.append(
                f'<polyline class="hit" points="{path}" stroke-width="9" pointer-events="stroke"/>'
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
        svg = "\n".join((head, *self._parts, "</svg>\n"))
        return Drawing(svg, clean(title), self._sources, self._anchors, self._previous)
