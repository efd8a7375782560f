import os

import pytest

from tests.support.tables import MODEL, Data


def test_only_what_differs_is_changed_in_each_file(tmp_path):
    table = """name,value,label
        Pump,0.002,Pump fails to start
        A.Valve,0.03,<Valve> & ]]>
        Time,36.5,
        Winter,WAHR,
        Open,0.4,New
        Runs,,Stops
        'MAR-1,,Kept as text"""
    output = Data(tmp_path).imports(
        table,
        ("1.214e-07", "0.002"),
        ('<float value="0.01"/>', '<label>&lt;Valve> &amp; ]]&gt;</label><float value="0.03"/>'),
        ('<int value="24"/></define-p', '<float value="36.5"/></define-p'),
        ('"false"', '"true"'),
        ('"Open"/>', '"Open">\n    <label>New</label>\n    <float value="0.4"/>\n  </define-basic-event>'),
        ("<exponential>", "<label>Stops</label>\n    <exponential>"),
        ("=1+1; -2", "Kept as text"),
    )
    assert "basic event Pump: 1.214e-07 → 0.002" in output
    assert output.endswith("7 rows read; changed 5 values and 4 labels in 2 files\n")


def test_a_dry_run_lists_and_writes_nothing(tmp_path):
    output = Data(tmp_path).imports("name,value\nTime,48\n", options=["--dry-run"])
    assert "parameter Time: 24 → 48\n1 row read; would change 1 value in 1 file" in output


@pytest.mark.parametrize("encoding,omega", [("utf-16", "Ω"), ("iso-8859-1", "&#937;")])
def test_encoding_and_line_ends_stay(tmp_path, encoding, omega):
    text = (
        f'<?xml version="1.0" encoding="{encoding}"?>\r\n<model-data>\r\n\t<!-- é -->\r\n'
        '\t<define-basic-event name="A">\r\n\t\t{}<float value="{}"/>\r\n\t</define-basic-event>\r\n</model-data>'
    )
    data = Data(tmp_path, {"a.xml": text.format("", 0.1).encode(encoding)})
    assert data.take("name,value,label\nA,0.2,é Ω")[0] == 0
    assert data.files() == {"a.xml": text.format(f"<label>é {omega}</label>\r\n\t\t", 0.2).encode(encoding)}


@pytest.mark.parametrize(
    "row,message",
    [
        ("Pumpp,0.1", "did you mean 'Pump'?"),
        ("pump,0.1", "did you mean 'Pump'?"),
        ("Valve,0.1", "may mean basic event FT.A.Valve in main.xml or basic event FT.B.Valve in main.xml"),
        ("Top,0.1", "'Top' is a gate"),
        ("Loose,0.1", "used but not declared"),
        ("FT.A.Valve,0.01", "the value of 'FT.A.Valve' disagrees with row 2"),
        ("Pump,1.5", "a probability lies in [0, 1]"),
        ("Rate,-1", "cannot be negative"),
        ("Beta,1.5", "'Beta' = 1.5 is out of range: the factor of a CCF group must lie in [0, 1]"),
        ("Rate,0.5,1/y", "the unit '1/y' clashes with the model's 'hours-1'"),
        ("Pump,0.5,hours-1", "clashes with a basic event"),
        ("Runs,0.1", "has the expression exponential(Rate, 24)"),
        ("Fan1,0.1", "member of CCF group Fans"),
        ("Winter,0.5", "neither true nor false"),
    ],
)
def test_one_bad_row_stops_all(tmp_path, row, message):
    output = Data(tmp_path).refuses(f"name,value,unit\nA.Valve,0.5\n{row}\n")
    assert "table.csv: row 3: " in output and message in output and "1 problem" in output


def test_an_expression_is_replaced_only_on_request(tmp_path):
    data = Data(tmp_path)
    assert "expression that differs" in data.imports("name,value,expression\nRuns,2.40E-03,\nFan1,,2 × Rate")
    old = '<exponential><parameter name="Rate"/><int value="24"/></exponential>'
    data.imports("name,value\nRuns,0.1", (old, '<float value="0.1"/>'), options=["--replace-expressions"])


def test_a_value_from_an_entity_counts_as_an_expression(tmp_path):
    event = '<define-basic-event name="A"><float value="&p;"/></define-basic-event>'
    data = Data(tmp_path, f'<!DOCTYPE model-data [<!ENTITY p "0.1">]><model-data>{event}</model-data>')
    data.imports("name,value\nA,0.1")
    assert "has the expression &p;" in data.refuses("name,value\nA,0.2")


def test_create(tmp_path):
    data = Data(tmp_path)
    assert "must start with a letter" in data.refuses("name,value\n_a,0.1\n-b,0.1", "--create")
    new = (
        '  <define-basic-event name="Loose"><float value="0.3"/></define-basic-event>\n'
        '  <define-parameter name="Mu" unit="hours-1"><label>Repair</label><float value="2"/></define-parameter>\n'
    )
    table = "name,kind,value,unit,label\nLoose,,0.3\nMu,parameter,2,1/h,Repair"
    data.imports(table, ("</model-data>", new + "</model-data>"), options=["--create"])


def test_the_file_and_the_kind_choose_among_namesakes(tmp_path):
    event = '<define-basic-event name="A"><float value="{}"/></define-basic-event>'
    parameter = '<define-parameter name="A"><float value="7"/></define-parameter>'
    files = {"one.xml": event.format(0.1) + parameter, "two.xml": event.format(0.2)}
    data = Data(tmp_path, {name: f"<model-data>{text}</model-data>" for name, text in files.items()})
    data.export()
    data.imports(None)
    assert "a column 'kind'" in data.refuses("name,value\nA,0.5")
    assert "a column 'file'" in data.refuses("name,value,kind\nA,0.5,basic-event")
    data.imports("name,value,kind,file\nA,0.5,,two.xml\nA,8,parameter,", ("0.2", "0.5"), ('"7"', '"8"'))


def test_one_text_in_two_containers_cannot_take_two_values(tmp_path):
    trains = "".join(
        f'<define-component name="{name}" role="private"><include file="train.xml"/></define-component>'
        for name in "AB"
    )
    train = '<opsa-mef><define-basic-event name="P"><float value="0.1"/></define-basic-event></opsa-mef>'
    data = Data(
        tmp_path,
        {"main.xml": f'<define-fault-tree name="F">{trains}</define-fault-tree>', "train.xml": train},
    )
    assert "one text defines both" in data.refuses("name,value\nF.A.P,0.2\nF.B.P,0.1")
    assert "they change together" in data.imports("name,value\nF.A.P,0.2", ("0.1", "0.2"))


BOTH_FILES = "name,value\nPump,0.5\nA.Valve,0.5"


def test_a_read_only_file_stops_all(tmp_path):
    data = Data(tmp_path)
    (data.folder / "main.xml").chmod(0o444)
    assert "main.xml: the file is read-only. Nothing was changed." in data.refuses(BOTH_FILES)


def test_a_file_that_cannot_be_replaced_has_the_others_put_back(tmp_path, monkeypatch):
    data, replace = Data(tmp_path), os.replace

    def locked(draft, path):
        if path.endswith("main.xml"):
            raise PermissionError(13, "in use")
        replace(draft, path)

    monkeypatch.setattr(os, "replace", locked)
    assert "in use. Nothing was changed." in data.refuses(BOTH_FILES)


def test_an_import_can_mend_the_model_and_tells_of_errors_that_remain(tmp_path):
    data = Data(tmp_path, MODEL.replace('"0.01"', '"2"').replace('"0.02"', '"0,02"'))
    assert data.take("name,value\nA.Valve,0.1")[0] == 1
    assert data.take("name,value\nB.Valve,0.1")[0] == 0
