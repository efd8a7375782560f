"""Puts a tree of boxes on a grid of rows, with sub-trees as close together as their contours allow."""

from __future__ import annotations

from itertools import groupby
from math import ceil, sqrt

from mef_lsp.base.steps import Steps
from mef_lsp.diagram.fault_tree import Box

GAP = 16
SPINE = 12  # how far left of a stack its connecting line runs
_WIDEST_UNSTACKED = 1200
_TALLEST_STACK = 12


class Slot:
    """One box with its inputs below it, or a stack of leaves that share a spine."""

    def __init__(self, boxes: list[Box], row: int, is_stack: bool = False) -> None:
        self.boxes = boxes
        self.row = row
        self.is_stack = is_stack
        self.inputs: list[Slot] = []
        self.x = 0.0  # of the middle
        self.contour: list[tuple[float, float]] = []  # left and right in each row from its own down, from x


def arrange(roots: list[Box], box_width: float) -> Steps[tuple[list[Slot], float]]:
    """The slots, each before its inputs, and the width that they take from x = 0."""
    slots, width = yield from _arrange(roots, box_width, stacks=False)
    if width > _WIDEST_UNSTACKED:
        slots, width = yield from _arrange(roots, box_width, stacks=True)
    return slots, width


def _arrange(roots: list[Box], box_width: float, stacks: bool) -> Steps[tuple[list[Slot], float]]:
    tops = [Slot([root], 0) for root in roots]
    slots = list(tops)
    for slot in slots:
        slot.inputs = _slots_of(
            slot.boxes[0].inputs, slot.row + 1, stacks and slot.boxes[0].symbol != "imply"
        )
        slots += slot.inputs
        yield
    half = box_width / 2
    for slot in reversed(slots):
        own = (-half - SPINE * slot.is_stack, half)
        slot.contour = [own] * len(slot.boxes) + _side_by_side(slot.inputs, half)
        yield
    contour = _side_by_side(tops, half) or [(0, 0)]
    left = min(edge for edge, _ in contour)
    for top in tops:
        top.x -= left
    for slot in slots:
        for below in slot.inputs:
            below.x += slot.x
    return slots, max(edge for _, edge in contour) - left


def _slots_of(boxes: list[Box], row: int, stacks: bool) -> list[Slot]:
    """Only neighbours share a stack, so the inputs keep their order: down each stack, then to the right."""
    slots = []
    for is_leaf, group in groupby(boxes, lambda box: not box.inputs):
        run = list(group)
        if stacks and is_leaf and len(run) > 1:
            tallest = min(max(4, ceil(sqrt(len(run)))), _TALLEST_STACK)
            columns = ceil(len(run) / tallest)
            edges = [ceil(len(run) * column / columns) for column in range(columns + 1)]
            slots += [Slot(run[edges[column] : edges[column + 1]], row, True) for column in range(columns)]
        else:
            slots += [Slot([box], row) for box in run]
    return slots


def entry_of(slot: Slot, half: float) -> float:
    """Where the line from its gate comes down."""
    return slot.x - half - SPINE if slot.is_stack else slot.x


def _side_by_side(slots: list[Slot], half: float) -> list[tuple[float, float]]:
    """Sets each x, counted from the gate above them, and returns their joint contour."""
    joint: list[tuple[float, float]] = []
    for slot in slots:
        slot.x = max(
            (right + GAP - left for (_, right), (left, _) in zip(joint, slot.contour, strict=False)),
            default=0,
        )
        for row, (left, right) in enumerate(slot.contour):
            if row < len(joint):
                joint[row] = joint[row][0], slot.x + right
            else:
                joint.append((slot.x + left, slot.x + right))
    if not slots:
        return []
    middle = (entry_of(slots[0], half) + entry_of(slots[-1], half)) / 2
    # A line that comes down nearly below the gate had better come down straight.
    nearest = min((entry_of(slot, half) for slot in slots), key=lambda entry: abs(entry - middle))
    middle = nearest if abs(nearest - middle) < half / 2 else middle
    for slot in slots:
        slot.x -= middle
    return [(left - middle, right - middle) for left, right in joint]
