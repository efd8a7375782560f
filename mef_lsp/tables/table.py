"""A table as plain data, whatever file it comes from: its header, its rows, and what can be wrong with them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mef_lsp.base.words import clipped, listed
from mef_lsp.edits.change import RefusalError

COLUMNS = ("name", "kind", "value", "unit", "expression", "label", "file")


class Unusable(NamedTuple):
    """A workbook's cell that holds neither text nor a number."""

    reason: str  # to follow "the value "


Cell = str | float | bool | Unusable  # "" if it is empty


class Position(NamedTuple):
    sheet: str  # empty unless the table has several
    row: int  # as a spreadsheet counts

    def __str__(self) -> str:
        return f"sheet '{self.sheet}', row {self.row}" if self.sheet else f"row {self.row}"


class Row(NamedTuple):
    position: Position
    name: Cell = ""
    kind: Cell = ""
    value: Cell = ""
    unit: Cell = ""
    expression: Cell = ""
    label: Cell = ""
    file: Cell = ""
    fault: str = ""  # why its cells cannot be trusted to stand in their columns


class Table(NamedTuple):
    rows: list[Row]
    delimiter: str = ""  # empty for a workbook
    notes: Sequence[str] = ()


class TableError(RefusalError):
    """The file cannot be read as a table. The argument says why."""


class RowError(Exception):
    """One row cannot be imported. The argument says why."""


def text_in(cell: Cell, column: str) -> str:
    """On one line."""
    if isinstance(cell, Unusable):
        raise RowError(f"the {column} {cell.reason}")
    if isinstance(cell, str):
        return " ".join(cell.split())
    return str(cell).lower() if isinstance(cell, bool) else f"{cell:.15g}"


def _heading(cell: Cell) -> str:
    return cell.strip().strip("\ufeff\u200b#:*").strip().lower() if isinstance(cell, str) else ""


def is_header(cells: Sequence[Cell]) -> bool:
    headings = set(map(_heading, cells))
    return "name" in headings and not headings.isdisjoint(("value", "label"))


def no_header(rows: Sequence[Sequence[Cell]]) -> TableError:
    filled = [[cell for cell in row if isinstance(cell, str) and cell.strip()] for row in rows[:50]]
    likeliest = max(filled, key=lambda row: ("name" in map(_heading, row), len(row)), default=[])
    if not likeliest:
        return TableError("the table is empty")
    found = listed([f"'{clipped(each.strip(), 30)}'" for each in likeliest], 8, "and")
    return TableError(
        f"no row has the headings 'name' and either 'value' or 'label'; the likeliest has {found}"
    )


def columns_in(header: Sequence[Cell], position: Position) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, heading in enumerate(map(_heading, header)):
        if heading in COLUMNS and columns.setdefault(heading, index) != index:
            raise TableError(f"{position}: two columns are headed '{heading}'; rename the one to leave out")
    return columns


def rows_under(grid: Sequence[Sequence[Cell]], header: Position) -> Iterator[tuple[Row, Sequence[Cell]]]:
    """Each with all its cells. `grid` starts with the header. Blank rows and repeats of the header are left out."""
    columns = columns_in(grid[0], header)
    for number, cells in enumerate(grid, header.row):
        own = {name: cells[index] for name, index in columns.items() if index < len(cells)}
        if any(not isinstance(cell, str) or _heading(cell) not in ("", name) for name, cell in own.items()):
            yield Row(Position(header.sheet, number), **own, fault=""), cells
