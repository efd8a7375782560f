import csv
import io
import json
import re

from tests.support.fixture import run_cli
from tests.support.shorthand import model
from tests.support.walking import SYSTEMS, WORKED_EXAMPLE, collect, fork, ladder


def sequences(folder, text, *options, status=0):
    (folder / "m.xml").write_text(text, encoding="utf-8")
    done = run_cli("sequences", "m.xml", *options, cwd=folder)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout) if "json" in options else done.stdout


def test_json(tmp_path):
    rows = sequences(tmp_path, model(WORKED_EXAMPLE), "--format", "json")
    assert [
        (row["initiatingEvent"], row["eventTree"], row["sequence"], row["pathCount"]) for row in rows
    ] == [("I", "Tree", name, count) for name, count in [("S1", 2), ("S2", 2), ("S5", 1), ("S6", 1)]]
    assert rows[0]["formula"] == "(I ∧ ¬F ∧ ¬H) ∨ (I ∧ F ∧ ¬G ∧ ¬H)"
    (path,) = rows[2]["paths"]
    assert (path["states"], path["formula"]) == (
        [["F", "failure"], ["G", "failure"], ["H", "bypass"]],
        "I ∧ F ∧ G",
    )


def test_text_has_links_and_flavours(tmp_path):
    text = f"""{SYSTEMS} (ET:B (def-sequence:End) (start {collect("F")} (seq:End)))
        (ET:A (FE:G) (def-sequence:S (event-tree:B)) (start (fork:G (path:up (set-house-event:h1 T) (seq:S)))))"""
    assert sequences(tmp_path, model(text)).splitlines() == [
        "m.xml: event tree A, no initiating event",
        "",
        "  End of B: 1 path",
        "    F",
        "    path 1: G up",
        "      continues in event tree B",
        "      F with h1 = true",
    ]


def test_many_paths_are_counted_and_the_first_listed(tmp_path):
    (row,) = sequences(tmp_path, model(ladder(40)), "--format", "json")
    assert (row["pathCount"], len(row["paths"])) == (2**40, 20)
    assert row["formula"].endswith(" ∨ … 1,099,511,627,756 more paths")
    assert "5 more paths left out" in sequences(tmp_path, model(ladder(3)), "--max-paths", "3")


def test_a_model_with_errors_gives_partial_formulae(tmp_path):
    text = f"{SYSTEMS} (ET:T (FE:G) (def-sequence:S) (start {fork('G', '(seq:S)', '(branch:Lost)')}))"
    whole, broken = sequences(tmp_path, model(text), "--format", "json", status=1)
    assert (whole["formula"], whole["gaps"]) == (
        "¬G",
        ["paths may be missing: branch 'Lost' does not resolve"],
    )
    assert (broken["sequence"], broken["formula"]) == ("⟨unfinished⟩", "G ∧ ⟨branch 'Lost' does not resolve⟩")


def test_csv_has_no_cell_that_a_spreadsheet_would_compute(tmp_path):
    text = model(WORKED_EXAMPLE).replace('"I"', '"+1"').replace('"S5"', '"=SUM(1)"').replace('"F"', '"-F"')
    text = text.replace(
        '<define-sequence name="S6">', '<define-sequence name="S6"><label>@a, "b";=1+1</label>'
    )
    output = sequences(tmp_path, text, "--format", "csv", "--bom")
    assert output[0] == "\ufeff"
    rows = list(csv.DictReader(io.StringIO(output[1:])))
    assert [row["sequence"] for row in rows] == ["S1", "S1", "S2", "S2", "'=SUM(1)", "S6"]
    assert (rows[-1]["label"], rows[-1]["pathFormula"]) == ("'@a, \"b\";'=1+1", "'+1 ∧ -F ∧ G ∧ H")
    for separator in ",;":
        cells = [cell for row in csv.reader(io.StringIO(output), delimiter=separator) for cell in row]
        assert not [cell for cell in cells if re.match(r"\s*[-=+@]", cell)]
