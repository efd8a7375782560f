"""The requests behind the Model view."""

import time
from pathlib import Path

from mef_lsp.server.lsp.uris import path_of
from tests.support.fixture import write_files
from tests.support.lsp import PATIENCE
from tests.support.small_plant import PLANT
from tests.support.wire import Wire, did_change, did_open, point, span

LINES = PLANT.split("\n")
VALVE = point((LINES.index('<basic-event name="Valve"/>'), 20))


def rows(wire, parent, **params):
    return wire.ask("mef/modelRows", {"parent": parent, **params})["result"]["rows"]


def values(wire, parent, **params):
    for _ in range(10 * PATIENCE):
        found = rows(wire, parent, **params)
        if not any("isPending" in each for each in found):
            return [(each["name"], each.get("value")) for each in found]
        time.sleep(0.1)
    raise TimeoutError(found)


def test_rows_come_with_no_file_open_and_follow_edits(tmp_path):
    write_files(tmp_path, {"plant.xml": PLANT, "other.xml": "<opsa-mef/>"})
    uri = (tmp_path / "plant.xml").as_uri()
    document = {"textDocument": {"uri": uri}}
    with Wire(tmp_path) as wire:
        other, plant = rows(wire, [])
        assert (rows(wire, other["id"]), rows(wire, [], **document)) == ([], [plant])
        groups = rows(wire, plant["id"])[0]["id"]
        assert values(wire, groups) == [("All", "1.00e-01 per year")]
        (group,) = rows(wire, groups)
        assert group["location"] == {"uri": uri, "range": span((1, 32), (1, 35))}
        assert group["result"] == {"kind": "consequence-group", "name": "All", "initiatingEvent": None}

        line = LINES.index('<float value="0.5"/>')
        wire.send(did_open(uri, PLANT), did_change(uri, 2, ((line, 16), (line, 17), "9")))
        assert values(wire, group["id"], sort="value") == [
            ("Early", "1.44e-01 per year"),
            ("C10", "3.60e-02 per year"),
        ]
        *parent, key = wire.ask("mef/modelRowAt", {**document, "position": point((line, 3))})["result"]["id"]
        assert values(wire, parent, limit=0, include=key) == [("Pipe", "9.00e-01")]

        wire.send(did_change(uri, 3, ((1, 32), (1, 35), "Any")))
        assert wire.ask("mef/modelRows", {"parent": group["id"]})["result"] is None
        for bad in ({"parent": "x"}, {"parent": [1]}, {"sort": "size"}, {"limit": -1}, {"filter": 3}):
            assert wire.ask("mef/modelRows", bad)["error"]["code"] == -32602
        for method in ("mef/modelRowAt", "mef/closeTag", "mef/lateNumbers"):
            assert wire.ask(method, document)["error"]["code"] == -32602
        assert wire.log() == ""


def test_dependents_come_as_rows_or_as_a_page(tmp_path):
    write_files(tmp_path, {"plant.xml": PLANT})
    uri = (tmp_path / "plant.xml").as_uri()
    document = {"textDocument": {"uri": uri}}
    with Wire(tmp_path) as wire:
        root = wire.ask("mef/dependents", {**document, "position": VALVE})["result"]
        sequences, *_ = rows(wire, root["id"])
        assert values(wire, sequences["id"]) == [("S2", "8.00e-02 per year"), ("S10", "2.00e-02 per year")]
        assert wire.ask("mef/dependents", {**document, "position": point((0, 2))})["result"] is None

        context = {"diagnostics": [], "only": ["source.dependents"]}
        place = {"start": VALVE, "end": VALVE}
        (action,) = wire.ask("textDocument/codeAction", {**document, "range": place, "context": context})[
            "result"
        ]
        assert action["title"] == "List what depends on 'Valve'"
        page = Path(path_of(wire.ask("workspace/executeCommand", action)["result"]["uri"])).read_text("utf-8")
        line = LINES.index('<define-sequence name="S10">') + 1
        assert f"- `S10`, after Leak: [`plant.xml:{line}`](<{uri}#L{line}>)" in page
        assert "Safe" not in page


def test_the_plant(corpus):
    with Wire(corpus / "plant" / "linked") as wire:
        (plant,) = rows(wire, [])
        notes = {each["name"]: each["note"] for each in rows(wire, plant["id"])}
        assert (plant["note"], notes["Event trees"]) == ("208 files", "(95) 1,965 sequences")
