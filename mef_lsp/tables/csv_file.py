"""Reads and writes delimited text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import islice

from mef_lsp.base.cells import as_text_cell, text_of_cell
from mef_lsp.tables.listing import Listed
from mef_lsp.tables.table import (
    COLUMNS,
    Cell,
    Position,
    Row,
    Table,
    TableError,
    columns_in,
    is_header,
    no_header,
    rows_under,
)

_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 1000
_END = "\uffff"
_quoted_formula = re.compile(r'="((?:[^"]|"")*)"').fullmatch  # how other programs keep text as text
_is_decimals = re.compile(r"\d+(?:[eE][-+]?\d+| ?%)?").fullmatch


def write_csv(rows: Iterable[Listed]) -> bytes:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(COLUMNS)
    for row in rows:
        writer.writerow(
            cell if name == "value" else as_text_cell(cell) for name, cell in zip(COLUMNS, row, strict=True)
        )
    text = output.getvalue()
    # Without the mark, Excel takes UTF-8 for its code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def read_csv(text: str) -> Table:
    if (zero := text.rstrip("\0").find("\0")) >= 0:
        row = text.count("\n", 0, zero) + 1
        raise TableError(f"line {row} holds a zero byte, so the file is damaged, or is not text")
    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    lines = io.StringIO(text.rstrip("\0\x1a").lstrip("\ufeff"), newline="").readlines()
    for index, line in enumerate(islice(lines, _MOST_TITLE_LINES)):
        for delimiter in _DELIMITERS:
            header = _split(line, delimiter)
            if is_header(header):
                return _table(lines[index:], delimiter, Position("", index + 1))
            if header and not any(header[1:]) and header[0] != line.strip() and _holds_a_header(header[0]):
                # A spreadsheet that expected another delimiter has saved each line as one cell.
                records = _records(lines[index:], delimiter, index + 1)
                return read_csv(
                    "\n" * index + "\n".join(delimiter.join(each).rstrip(delimiter) for each in records)
                )
    raise no_header([max((_split(line, each) for each in _DELIMITERS), key=len) for line in lines[:50]])


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter, skipinitialspace=True), [])


def _holds_a_header(cell: str) -> bool:
    return any(is_header(_split(cell, each)) for each in _DELIMITERS)


def _records(lines: Sequence[str], delimiter: str, first_row: int) -> list[list[str]]:
    # A quote that is never closed would take the rows below it into one cell, without a word.
    records = list(csv.reader([*lines, _END], delimiter=delimiter, skipinitialspace=True))
    if records.pop() != [_END]:
        raise TableError(f"row {first_row + len(records)}: a quotation mark opens a cell and is never closed")
    return records


def _table(lines: Sequence[str], delimiter: str, header: Position) -> Table:
    if all(line.endswith("\r") for line in lines[::2]) and set(lines[1::2]) == {"\r\n"}:
        lines = lines[::2]  # CR CR LF, from a program that translated its line ends twice
    records = _records(lines, delimiter, header.row)
    width, columns = len(records[0]), columns_in(records[0], header)
    rows = [
        row._replace(fault=_fault(row, cells, width, columns, delimiter))
        for row, cells in rows_under([list(map(_text, record)) for record in records], header)
    ]
    return Table(rows, delimiter)


def _text(cell: str) -> str:
    found = _quoted_formula(cell)
    return found[1].replace('""', '"') if found else text_of_cell(cell)


def _fault(row: Row, cells: Sequence[Cell], width: int, columns: dict[str, int], delimiter: str) -> str:
    texts = [str(cell).strip() for cell in cells]
    after = columns.get("value", len(texts)) + 1
    is_too_wide = any(texts[width:])
    if (
        delimiter == ","
        and after < len(texts)
        and texts[after - 1].lstrip("+-").isdigit()
        and _is_decimals(texts[after])
        and (len(texts) > width or (after in columns.values() and after == len(texts) - 1 < width))
    ):
        number = f"{texts[after - 1]},{texts[after]}"
        return f"the decimal comma of {number} splits it into two cells; put it in quotes, or use a point"
    if is_too_wide:
        return f"it has more cells than the header's {width}; put a cell that holds {delimiter!r} in quotes"
    for line in str(row.label).splitlines()[1:]:
        if line.count(delimiter) >= width - 1 and re.match(rf"[\w.-]+[{delimiter}]\d", line):
            return "its label seems to hold the rows below it; close the quotation mark that opens it"
    return ""
