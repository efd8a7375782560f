"""Reads and writes Excel workbooks."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from mef_lsp.base.words import listed
from mef_lsp.tables.listing import Listed
from mef_lsp.tables.table import (
    COLUMNS,
    Cell,
    Position,
    Table,
    TableError,
    Unusable,
    is_header,
    no_header,
    rows_under,
)

_TEXT_FORMAT = "@"
_LONGEST_IN_TEXT_FORMAT = 255  # older versions of Excel show a longer text as ####
_WIDEST_COLUMN = 60
_NEVER_CALCULATED = Unusable("is a formula without a result; open the workbook in a spreadsheet and save it")

Grid = list[list[Cell]]


def write_xlsx(rows: Sequence[Listed]) -> bytes:
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("data")
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(COLUMNS))}{len(rows) + 1}"
    for index, column in enumerate(zip(COLUMNS, *rows, strict=True), 1):
        width = max(10, *map(len, column))
        sheet.column_dimensions[get_column_letter(index)].width = min(width, _WIDEST_COLUMN) + 3
    header = [_text_cell(sheet, name) for name in COLUMNS]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in rows:
        sheet.append([_cell(sheet, name, text) for name, text in zip(COLUMNS, row, strict=True)])
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _cell(sheet: Any, column: str, text: str) -> Any:
    with suppress(ValueError):
        if column == "value" and math.isfinite(number := float(text)):
            return number
    return _text_cell(sheet, text) if text else None


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"  # openpyxl takes a leading = for a formula
    if len(text) <= _LONGEST_IN_TEXT_FORMAT:
        cell.number_format = _TEXT_FORMAT  # so that it is still text after someone has edited it
    return cell


def read_xlsx(data: bytes, wanted: str | None) -> Table:
    """From the sheet that is wanted, or else from every visible one that has the header."""
    grids = _grids(data, wanted, with_results=False)
    if any(_NEVER_CALCULATED in row for grid in grids.values() for row in grid):
        for title, results in _grids(data, wanted, with_results=True).items():
            for row, calculated in zip(grids[title], results, strict=True):
                row[:] = [
                    new if old is _NEVER_CALCULATED else old for old, new in zip(row, calculated, strict=True)
                ]
    starts = {
        title: start
        for title, grid in grids.items()
        if (start := next((index for index, row in enumerate(grid) if is_header(row)), None)) is not None
    }
    if not starts:
        raise no_header([row for grid in grids.values() for row in grid[:10]])
    rows = [
        row
        for title, start in starts.items()
        for row, _ in rows_under(grids[title][start:], Position(title if len(starts) > 1 else "", start + 1))
    ]
    names = listed([f"'{title}'" for title in starts], 10, "and")
    return Table(rows, notes=[f"The sheets {names} were read; --sheet takes just one."] * (len(starts) > 1))


def _grids(data: bytes, wanted: str | None, *, with_results: bool) -> dict[str, Grid]:
    try:
        with (
            warnings.catch_warnings(action="ignore"),  # about styles and extensions, which are not read
            closing(load_workbook(io.BytesIO(data), read_only=True, data_only=with_results)) as workbook,
        ):
            sheets: list[Any] = workbook.worksheets
            chosen = [
                each
                for each in sheets
                if (each.title.lower() == wanted.lower() if wanted else each.sheet_state == "visible")
            ]
            if wanted and not chosen:
                titles = listed([f"'{each.title}'" for each in sheets], 10, "and")
                raise TableError(f"there is no sheet '{wanted}'; the workbook has {titles}")
            for sheet in chosen:
                sheet.reset_dimensions()  # some programs write them wrong
            return {
                sheet.title: [[_read(cell, with_results) for cell in row] for row in sheet.iter_rows()]
                for sheet in chosen
            }
    except (TableError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise TableError(f"the file is damaged, or is no .xlsx workbook ({error})") from None


def _read(cell: Any, is_result: bool) -> Cell:
    value = cell.value
    if cell.data_type == "f":
        return _NEVER_CALCULATED
    if value is None:
        return _NEVER_CALCULATED if is_result and cell.data_type == "n" else ""
    if cell.data_type == "e":
        return Unusable(f"is the error {value}")
    if isinstance(value, str):
        return value.replace("_x000D_", "\r")
    if isinstance(value, int | float):
        return value if isinstance(value, bool) else float(value)
    shown = str(value).removesuffix(" 00:00:00")
    return Unusable(f"has become the date or time {shown}; change the cell's format, and type it again")
