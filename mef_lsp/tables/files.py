"""Tables on disk, in whichever format."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence

from mef_lsp.syntax.limits import FILE_TOO_LARGE
from mef_lsp.tables.csv_file import read_csv, write_csv
from mef_lsp.tables.decoding import decode_table
from mef_lsp.tables.listing import Listed
from mef_lsp.tables.table import Table, TableError
from mef_lsp.workspace.store import UnreadableError, read_bytes

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def table_bytes(path: str, rows: Sequence[Listed]) -> bytes:
    """In the format that the file's name asks for."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix == ".csv":
        return write_csv(rows)
    if suffix != ".xlsx":
        raise TableError("the name of a table must end in .csv or .xlsx")
    from mef_lsp.tables.xlsx_file import write_xlsx

    return write_xlsx(rows)


def read_table(
    path: str, model_text: Callable[[], str], encoding: str | None = None, sheet: str | None = None
) -> Table:
    """The content tells the format, whatever the name says."""
    if not os.path.exists(path):
        raise TableError("no such file")
    try:
        data, is_whole = read_bytes(path)
    except UnreadableError as error:
        raise TableError(f"it {error}") from None
    if not is_whole:
        raise TableError(FILE_TOO_LARGE)
    if data.startswith(_COMPOUND_FILE):
        raise TableError("it is an old .xls workbook, or has a password; save it as a plain .xlsx")
    if not data.startswith(_ZIP):
        if sheet:
            raise TableError("it is text, and so has no sheets")
        text, notes = decode_table(data, encoding, model_text)
        return read_csv(text)._replace(notes=notes)
    if b"opendocument" in data[:200]:
        raise TableError("it is an OpenDocument file; save it as .xlsx or .csv")
    from mef_lsp.tables.xlsx_file import read_xlsx

    return read_xlsx(data, sheet)
