import csv
import io
import random

import openpyxl
import pytest

from tests.support.tables import MODEL, Data, run_here


def test_the_table_has_every_event_and_parameter(tmp_path):
    rows = {row.pop("name"): tuple(row.values()) for row in Data(tmp_path).rows()}
    assert len(rows) == 14
    assert rows["Pump"] == ("basic-event", "1.214e-07", "", "", "Pump fails to start", "data/values.xml")
    assert rows["Runs"][1:4] == ("", "", "exponential(Rate, 24) = 0.00239712")
    assert rows["Rate"][:5] == ("parameter", "1e-4", "hours-1", "", 'λ, "running"')
    assert rows["Winter"][:2] == ("house-event", "false")
    assert rows["FT.B.Valve"][1] == "0.02"
    assert rows["Fan1"][1:4] == ("", "", "member of CCF group Fans = 0.005")
    assert rows["Loose"] == ("basic-event", "", "", "", "", "")
    assert (rows["'MAR-1"][4], rows["'1E5"][4]) == ("'=1+1;' -2", "'007")


def test_a_workbook_has_text_as_text_and_numbers_as_numbers(tmp_path):
    sheet = openpyxl.load_workbook(Data(tmp_path).export(".xlsx")).active
    rows = {row[0].value: row for row in sheet.iter_rows()}
    assert [(cell.value, cell.data_type) for cell in rows["MAR-1"][:6:5]] == [
        ("MAR-1", "s"),
        ("=1+1; -2", "s"),
    ]
    assert (rows["1E5"][0].number_format, rows["Pump"][2].value) == ("@", 1.214e-07)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_export_and_import_change_no_byte(tmp_path, suffix):
    data = Data(tmp_path)
    data.export(suffix)
    assert data.imports(None) == "14 rows read; nothing differs\n"


def as_excel_shows(value):
    """A cell that came with an exponent gets the scientific format, and any other the General one."""
    if value in ("", "true", "false"):
        return value.upper()
    number = float(value)
    if "e" in value:
        return f"{number:.2E}"
    return f"{number:.9f}".rstrip("0").rstrip(".") if number >= 1e-4 else f"{number:.6G}"


@pytest.mark.parametrize(
    "delimiter,mark,encoding", [(",", ".", "utf-8-sig"), (";", ",", "cp1252"), ("\t", ".", "utf-16")]
)
def test_nor_after_excel_has_saved_the_table(tmp_path, delimiter, mark, encoding):
    rng = random.Random(1)
    numbers = [rng.random() * 10.0 ** -rng.randrange(12) for _ in range(200)]
    values = [f"{each:.{rng.randrange(17)}e}" for each in numbers] + [f"{each:.18f}" for each in numbers]
    events = "".join(
        f'<define-basic-event name="X{index}"><float value="{value}"/></define-basic-event>'
        for index, value in enumerate([*values, "9.996e-4", "1.005e-3", "0.99999999996"])
    )
    data = Data(tmp_path, MODEL.replace("</model-data>", events + "</model-data>"))
    rows, saved = data.rows(), io.StringIO()
    writer = csv.DictWriter(saved, rows[0], delimiter=delimiter)
    writer.writeheader()
    writer.writerows({**row, "value": as_excel_shows(row["value"]).replace(".", mark)} for row in rows)
    assert "taken as unchanged unless you give --exact" in data.imports(
        saved.getvalue().encode(encoding, "replace")
    )


def test_a_workbook_keeps_seventeen_digits_unchanged(tmp_path):
    data = Data(tmp_path, MODEL.replace("0.123456789012", "0.12345678901234549"))
    data.export(".xlsx")
    data.imports(None)


@pytest.mark.parametrize(
    "value,options", [("1.21E-07", ["--exact"]), ("1.2e-07", []), ("1.21e-7", []), ("1.22E-07", [])]
)
def test_a_number_that_is_rounded_on_purpose_is_imported(tmp_path, value, options):
    Data(tmp_path).imports(f"name,value\nPump,{value}", ("1.214e-07", value), options=options)


def test_an_export_needs_a_known_suffix_and_replaces_no_source(tmp_path):
    data = Data(
        tmp_path, {"main.xml": '<opsa-mef><include file="a.csv"/></opsa-mef>', "a.csv": "<model-data/>"}
    )
    for name, reason in (
        ("main.xml", "must end in .csv or .xlsx"),
        ("a.csv", "own files"),
        ("no/a.csv", "written"),
    ):
        status, output = run_here("data", data.folder, "--export", data.folder / name)
        assert (status, reason in output, data.files()) == (2, True, data.before)
