"""Places a tree of boxes on a grid of rows, with sub-trees as close together as their outlines allow."""

from __future__ import annotations

from itertools import groupby
from math import ceil, sqrt

from mef_lsp.base.steps import Steps
from mef_lsp.diagram.fault_tree import Box

GAP = 16
SPINE = 12  # how far left of a stack its connecting line runs
_WIDEST_UNSTACKED = 1200
_TALLEST_STACK = 12


class Place:
    """One box with its inputs below it, or a stack of leaves that share a spine."""

    def __init__(self, boxes: list[Box], row: int, is_stack: bool = False) -> None:
        self.boxes = boxes
        self.row = row
        self.is_stack = is_stack
        self.inputs: list[Place] = []
        self.x = 0.0  # of the middle
        self.outline: list[tuple[float, float]] = []  # left and right in each row from its own down, from x


def arrange(roots: list[Box], box_width: float) -> Steps[tuple[list[Place], float]]:
    """The places, each before its inputs, and the width that they take from x = 0."""
    places, width = yield from _arrange(roots, box_width, stacks=False)
    if width > _WIDEST_UNSTACKED:
        places, width = yield from _arrange(roots, box_width, stacks=True)
    return places, width


def _arrange(roots: list[Box], box_width: float, stacks: bool) -> Steps[tuple[list[Place], float]]:
    tops = [Place([root], 0) for root in roots]
    places = list(tops)
    for place in places:
        place.inputs = _places_of(
            place.boxes[0].inputs, place.row + 1, stacks and place.boxes[0].symbol != "imply"
        )
        places += place.inputs
        yield
    half = box_width / 2
    for place in reversed(places):
        own = (-half - SPINE * place.is_stack, half)
        place.outline = [own] * len(place.boxes) + _side_by_side(place.inputs, half)
        yield
    outline = _side_by_side(tops, half) or [(0, 0)]
    left = min(edge for edge, _ in outline)
    for top in tops:
        top.x -= left
    for place in places:
        for below in place.inputs:
            below.x += place.x
    return places, max(edge for _, edge in outline) - left


def _places_of(boxes: list[Box], row: int, stacks: bool) -> list[Place]:
    """Only neighbours share a stack, so the inputs keep their order: down each stack, then to the right."""
    places = []
    for is_leaf, group in groupby(boxes, lambda box: not box.inputs):
        run = list(group)
        if stacks and is_leaf and len(run) > 1:
            tallest = min(max(4, ceil(sqrt(len(run)))), _TALLEST_STACK)
            columns = ceil(len(run) / tallest)
            edges = [ceil(len(run) * column / columns) for column in range(columns + 1)]
            places += [Place(run[edges[column] : edges[column + 1]], row, True) for column in range(columns)]
        else:
            places += [Place([box], row) for box in run]
    return places


def entry_of(place: Place, half: float) -> float:
    """Where the line from its gate comes down."""
    return place.x - half - SPINE if place.is_stack else place.x


def _side_by_side(places: list[Place], half: float) -> list[tuple[float, float]]:
    """Sets each x, counted from the gate above them, and returns their joint outline."""
    joint: list[tuple[float, float]] = []
    for place in places:
        place.x = max(
            (right + GAP - left for (_, right), (left, _) in zip(joint, place.outline, strict=False)),
            default=0,
        )
        for row, (left, right) in enumerate(place.outline):
            if row < len(joint):
                joint[row] = joint[row][0], place.x + right
            else:
                joint.append((place.x + left, place.x + right))
    if not places:
        return []
    middle = (entry_of(places[0], half) + entry_of(places[-1], half)) / 2
    # A line that comes down nearly below the gate had better come down straight.
    nearest = min((entry_of(place, half) for place in places), key=lambda entry: abs(entry - middle))
    middle = nearest if abs(nearest - middle) < half / 2 else middle
    for place in places:
        place.x -= middle
    return [(left - middle, right - middle) for left, right in joint]
