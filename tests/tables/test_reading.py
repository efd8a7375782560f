import datetime
import io

import openpyxl
import pytest

from tests.support.tables import Data

PUMP = ("1.214e-07", "0.002")
LABEL = ("Pump fails\n      to start", "Kühler – groß")


@pytest.mark.parametrize(
    "table",
    [
        "name,value\nPump,0.002\n",
        "Name;VALUE\r\nPump;0,002\r\n",
        "value\tname\r0.002\tPump\r",
        "\ufeff name , value \n Pump , 0.002 \n",
        'name,value\n"Pump","0,002"',
        "sep=;\nname;value\nPump;0,2 %\n",
        'Data of the 6" pumps, 2024\n,,\n\nsource,name,,value\n\nx,Pump,,0.2%\n,,,\nsource,name,,value\nEnd of list\n',
        'name,value\n="Pump",.002\nPump,2e-3\n',
        '"name,value";\n"Pump,0.002";\n',
        "name,value\r\r\nPump,0.002\r\r\n",
        "name,kind,value,unit\nPump,Basic Event,0.002,per demand\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, table):
    Data(tmp_path).imports(table, PUMP)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    output = Data(tmp_path).imports("name;label\nPump;Kühler – groß\n".encode(encoding), LABEL)
    assert ("read as cp1252" in output) == (encoding == "cp1252")


def test_a_code_page_is_told_from_the_model_or_asked_for(tmp_path):
    data = Data(tmp_path)
    table = "name,label\nPump,Отказ насоса\n".encode("cp1251")
    assert "line 2: the text is not UTF-8, and its code page cannot be told" in data.refuses(table)
    data.imports(table, (LABEL[0], "Отказ насоса"), options=["--encoding", "cp1251"])
    data.imports("name,label\nPump,Отказ клапана\n".encode("cp1251"), (LABEL[0], "Отказ клапана"))


@pytest.mark.parametrize(
    "cell,written",
    [
        ("2.00E-03", "2.00E-03"),
        ("2,5E−03", "2.5E-03"),
        ("2×10⁻³", "2e-3"),
        ("1 234,5", "1234.5"),
        ("1,234.5", "1234.5"),
        ("1,500", "1.500"),
    ],
)
def test_numbers(tmp_path, cell, written):
    Data(tmp_path).imports(f"name;value\nRate;{cell}\n", ('"1e-4"', f'"{written}"'))


@pytest.mark.parametrize(
    "table,message",
    [
        ('name,value\nTime,"8,760"\n', "row 2: the value '8,760' is ambiguous"),
        ("name;value\nPump;0,5\nTime;8.760\n", "row 3: the value '8.760' is ambiguous"),
        ("name,value\nPump,0,002\n", "row 2: the decimal comma of 0,002 splits it"),
        ("name,value,label\nPump,0,002\n", "row 2: the decimal comma of 0,002 splits it"),
        ("name,label\nPump,one, two\n", "row 2: it has more cells"),
        ('name,value,label\nPump,0.1,"six inch\nBeta,0.2,x\n', "row 2: a quotation mark opens a cell"),
        (
            'name,value,label\nPump,0.1,"six inch\nBeta,0.2,6"\n',
            "row 2: its label seems to hold the rows below",
        ),
        ("name,value,Value\nPump,0.1,0.2\n", "two columns are headed 'value'"),
        ("event,probability\nPump,0.1\n", "the likeliest has 'event' and 'probability'"),
        ("", "the table is empty"),
        ("name,value\nPump,NaN\n", "'NaN' is not a number"),
        ("name,value\nPump,0.1.2\n", "is not a number"),
        ("name,value\nPump,1e-400\n", "too large or too small"),
        ("name,value\n,0.1\n", "a value but no name"),
        ("name,value\n01-Mar,0.1\n", "may have made a date or a number of 'MAR-1' or '1E5'"),
        ("name,label\nPump,a\x01b\n", "U+0001"),
        (b"\xd0\xcf\x11\xe0 and so on", "old .xls workbook"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("name,label\nPump,é\nBeta,".encode() + b"\xe9", "line 3: the byte 0xE9 is not valid UTF-8"),
    ],
)
def test_what_is_unclear_is_named(tmp_path, table, message):
    assert message in Data(tmp_path).refuses(table)


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def test_a_workbook_is_read_from_the_sheets_that_have_the_header(tmp_path):
    rows = [["Title"], [], [None, "Value", "NAME"], [None, 0.002, "Pump"], [None, True, "Winter"]]
    data = Data(tmp_path)
    both = workbook(notes=[["a"]], new=rows, old=[["name", "value"], ["Pump", 0.5]])
    assert "sheet 'old', row 2: the value of 'Pump' disagrees with sheet 'new', row 4" in data.refuses(both)
    assert "the workbook has 'Sheet', 'notes', 'new' and 'old'" in data.refuses(both, "--sheet", "x")
    data.imports(both, PUMP, ('"false"', '"true"'), options=["--sheet", "New"])


@pytest.mark.parametrize(
    "cell,message",
    [
        ("=1/500", "formula without a result"),
        ("#DIV/0!", "the error #DIV/0!"),
        (datetime.date(2024, 5, 1), "date or time 2024-05-01"),
    ],
)
def test_a_cell_that_holds_no_number(tmp_path, cell, message):
    assert message in Data(tmp_path).refuses(workbook(data=[["name", "value"], ["Pump", cell]]))
