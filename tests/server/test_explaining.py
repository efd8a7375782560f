"""Explanations in the editor: the panel's requests, the page, and what hovers gain."""

import json
import time
from pathlib import Path
from urllib.parse import unquote

import pytest

from mef_lsp.cli.main import main
from mef_lsp.server.lsp.uris import path_of
from tests.support.fixture import write_files
from tests.support.lsp import PATIENCE
from tests.support.shorthand import model
from tests.support.small_plant import PLANT
from tests.support.wire import Wire, did_change, did_open, notification, point

MARKDOWN = {"textDocument": {"hover": {"contentFormat": ["markdown"]}}}
PANEL = {"clientCommands": ["mef.openExplanation"], "asksForLateExplanations": True}
GROUP = {"kind": "consequence-group", "name": "All"}
TOP = {"kind": "gate", "name": "Cooling.Top"}


class Editor:
    def __init__(self, wire, folder, text):
        self.wire, self.lines = wire, text.split("\n")
        self.uri = (folder / "plant.xml").as_uri()
        self.document = {"textDocument": {"uri": self.uri}}
        wire.send(did_open(self.uri, text))

    def at(self, start):
        """In the name on the first line that starts so."""
        line = next(index for index, each in enumerate(self.lines) if each.startswith(start))
        return {**self.document, "position": point((line, self.lines[line].index('"') + 1))}

    def ask(self, method, **params):
        return self.wire.ask(method, {**self.document, **params})["result"]

    def until(self, is_ready, method, **params):
        for _ in range(20 * PATIENCE):
            if is_ready(found := self.ask(method, **params)):
                return found
            time.sleep(0.05)
        raise TimeoutError(found)

    def explained(self, result, **params):
        return self.until(lambda found: "pending" not in found, "mef/explanation", result=result, **params)

    def hover_with(self, words, start):
        found = self.until(
            lambda each: words in each["contents"]["value"], "textDocument/hover", **self.at(start)
        )
        return found["contents"]["value"]


@pytest.fixture
def opened(tmp_path):
    wires = []

    def start(text, options=None, **others):
        write_files(tmp_path, {"plant.xml": text, **others})
        wires.append(Wire(tmp_path, MARKDOWN, initializationOptions=options))
        return Editor(wires[-1], tmp_path, text)

    yield start
    for wire in wires:
        with wire:
            assert wire.log() == ""


def text_of(words):
    return "".join(each["text"] for each in words)


def rows_of(explanation, key):
    return next(each["rows"] for each in explanation["content"]["tables"] if each["key"] == key)


def shown(explanation, key):
    return [
        (*(text_of(name["words"]) for name in row["names"]), *(each["text"] for each in row["figures"]))
        for row in rows_of(explanation, key)
    ]


def test_a_group_is_explained_down_to_its_sequences_and_follows_edits(opened):
    ed = opened(PLANT, PANEL)
    (choice,) = ed.ask("mef/resultsAt", **ed.at('<define-consequence-group name="All"'))
    assert choice["result"] == GROUP
    # 2 per year × Pump 0.1 × Pipe 0.5, of which Valve takes 0.2.
    group = ed.explained(GROUP, model=choice["model"])
    assert group["value"] == "Frequency: 1.00e-01 per year"
    assert shown(group, "contributors") == [("S2", "8.00e-02", "80.0%"), ("S10", "2.00e-02", "20.0%")]
    assert shown(group, "cutSets") == [("Pipe", "Pump", "1.00e-01", "100%", "2.00")]
    assert ("Pipe", "5.00e-01", "1.00", "0.200", "2.00", "-") in shown(group, "importance")
    pump = rows_of(group, "cutSets")[0]["names"][1]
    assert pump["label"] == "Main *feed* pump"
    assert (
        pump["words"][0]["location"]["range"]["start"] == ed.at('<define-basic-event name="Pump"')["position"]
    )
    assert "content" not in ed.explained(GROUP, version=group["version"])

    sequence = rows_of(group, "contributors")[1]["result"]
    assert shown(ed.explained(sequence), "cutSets") == [("Pipe", "Pump", "Valve", "2.00e-02", "100%", "2.00")]
    line = ed.lines.index('<float value="0.5"/>')
    version = ed.explained(sequence)["version"]
    ed.wire.send(did_change(ed.uri, 2, ((line, 16), (line, 17), "9")))
    assert shown(ed.explained(sequence, version=version), "cutSets")[0][3] == "3.60e-02"

    assert ed.ask("mef/explanation", result={"kind": "gate", "name": "Gone"}) is None
    for bad in ({}, {"result": {"kind": "rule", "name": "R"}}, {"result": TOP, "cutSets": 0}):
        assert ed.wire.ask("mef/explanation", {**ed.document, **bad})["error"]["code"] == -32602


def test_a_change_to_a_closed_file_is_announced(opened, tmp_path):
    data = {"data.xml": model("(data (B:A 0.1))")}
    ed = opened(model("(include file=data.xml) (tree:T (G:Top @A))"), PANEL, **data)
    top = {"kind": "gate", "name": "Top"}
    assert ed.explained(top)["value"] == "Probability: 1.00e-01"
    ed.wire.wait(lambda message: message.get("method") == "mef/probabilitiesChanged")
    ed.wire.seen.clear()
    (tmp_path / "data.xml").write_text(model("(data (B:A 0.25))"))
    change = {"uri": (tmp_path / "data.xml").as_uri(), "type": 2}
    ed.wire.send(notification("workspace/didChangeWatchedFiles", {"changes": [change]}))
    ed.wire.wait(lambda message: message.get("method") == "mef/probabilitiesChanged")
    assert ed.explained(top)["value"] == "Probability: 2.50e-01"


def test_the_csv_is_that_of_the_command(opened, tmp_path, capsys):
    exported = opened(PLANT).ask("mef/explanationCsv", result=GROUP)["text"]
    main(["explain", str(tmp_path / "plant.xml"), "--name", "All", "--format", "csv"])
    assert exported == capsys.readouterr().out


FLAVOURED = model("""
    (IE:I event-tree=E)
    (ET:E (FE:Storm) (def-sequence:Bad)
      (start (fork:Storm
        (path:no (collect-formula (not @Wind)) (collect-formula (gate:Top)) (seq:Bad))
        (path:yes (set-house-event:Wet T) (collect-formula (and @Wind (gate:Top) (gate:Always))) (seq:Bad)))))
    (tree:T (G:Top (or Dry Soaked)) (G:Dry (and @A @B)) (G:Soaked (and Wet Either)) (G:Either (or @A @C))
      (G:Always (or T @A)))
    (data (B:A 0.1) (B:B 0.2) (B:C 0.05) (B:Wind 0.5) (def-house-event:Wet F))
""")


def test_a_cut_set_fails_gates_under_the_flavours_of_its_path(opened):
    ed = opened(FLAVOURED, PANEL)
    sequence = {"kind": "sequence", "name": "Bad", "initiatingEvent": "I"}
    explanation = ed.explained(sequence)
    marked = {}
    for row, (*events, _, _) in zip(
        rows_of(explanation, "cutSets"), shown(explanation, "cutSets"), strict=True
    ):
        (tree,) = ed.ask("mef/cutSet", result=sequence, cutSet=row["cutSet"])["trees"]
        marked[" ".join(events)] = {
            (each["name"].removeprefix("T."), each["style"]) for each in tree["marks"]
        }
        assert (
            'data-mark="failed"' in ed.ask("mef/diagram", target=tree["target"], marks=tree["marks"])["svg"]
        )

    def failed(names):
        return {(name, "failed") for name in names.split()}

    assert marked == {
        "A Wind": failed("Top Soaked Either A Wind") | {("Wet", "changed")},
        "C Wind": failed("Top Soaked Either C Wind") | {("Wet", "changed")},
        "A B": failed("Top Dry A B"),
    }
    assert ed.ask("mef/cutSet", result=sequence, cutSet="gone") is None
    # 0.5 × (1 − 0.9 × 0.95)
    path = ed.explained(rows_of(explanation, "contributors")[0]["result"])
    assert (text_of(path["title"]), path["value"]) == ("Bad after I, by Storm=yes", "Probability: 7.25e-02")


def test_hovers_gain_cut_sets_and_importance(opened):
    ed = opened(PLANT)
    text = ed.hover_with("cut set", '<define-gate name="Top"')
    assert "1 minimal cut set:\n\n```text\n5.00e-02  100%  Pipe ∧ Pump\n\nPump  Main *feed* pump\n```" in text
    assert "command:" not in text
    ed.hover_with("Probability", '<define-gate name="Both"')
    # Top is Pump ∧ Pipe, and Both is Pump.
    text = ed.hover_with("Both  ", '<define-basic-event name="Pump"')
    assert [line.split()[:4] for line in text.split("```text\n")[-1].splitlines()[1:3]] == [
        ["Both", "1.00e-01", "1.00", "10.0"],
        ["Cooling.Top", "5.00e-02", "1.00", "10.0"],
    ]
    assert "matters" not in ed.hover_with("Probability", '<define-basic-event name="Valve"')


ZERO = model("(tree:T (G:Top (and Off @A))) (data (B:A 0.1) (def-house-event:Off F))")


def test_a_hover_says_why_it_is_zero_with_links(opened):
    ed = opened(ZERO)
    line = ed.at("<define-house-event")["position"]["line"] + 1
    reason = f"**Why it is 0**: It needs [`Off`](<{ed.uri}#L{line}>), which is false here."
    assert f"Probability: **0**\n\n{reason}" in ed.hover_with("Why", "<define-gate")


def test_a_client_with_a_panel_gets_links_and_late_explanations(opened):
    ed = opened(PLANT, PANEL)
    top = '<define-gate name="Top"'
    late = ed.ask("mef/lateExplanation", **ed.at(top))
    assert late["whyZero"] is None
    assert "Pipe ∧ Pump" in late["rankings"]["contents"]["value"]
    text = ed.hover_with("**5.00e-02**", top)
    assert "cut set" not in text
    (subject,) = json.loads(unquote(text.split("[Explain](command:mef.openExplanation?")[1].split(")")[0]))
    assert ed.explained(**subject)["value"] == "Probability: 5.00e-02"
    lenses = [
        each for each in ed.ask("textDocument/codeLens") if each.get("command", {}).get("title") == "Explain"
    ]
    assert ed.at(top)["position"] in [each["command"]["arguments"][1] for each in lenses]


def test_other_editors_get_a_page_in_which_labels_stay_text(opened):
    ed = opened(PLANT.replace("*feed* pump", "a|b [x](y) &lt;b&gt;"))
    place = ed.at('<define-sequence name="S10"')["position"]
    context = {"diagnostics": [], "only": ["source.explanation"]}
    (action,) = ed.ask("textDocument/codeAction", range={"start": place, "end": place}, context=context)
    assert action["title"] == "Explain 'S10'"
    written = ed.wire.ask("workspace/executeCommand", {key: action[key] for key in ("command", "arguments")})
    page = Path(path_of(written["result"]["uri"])).read_text("utf-8")
    assert page.startswith("# Sequence [`S10`][1] after [`Leak`][2]\n")
    assert "Frequency: 2.00e-02 per year" in page
    assert r"| 1.00e-01 | 1.00 | 0.200 | 10.0 | - | [`Pump`][4] (`Main a\|b [x](y) <b>`) |" in page
    assert f"[1]: <{ed.uri}#L{place['line'] + 1}>" in page


def test_what_one_initiating_event_gives_to_a_group_is_explained_in_turn(opened):
    ed = opened(
        model("""
            (def-consequence-group:All (consequence:C1) (consequence:C2))
            (def-consequence:C1 (initiating-event:Rare) (seq:Bad))
            (def-consequence:C2 (initiating-event:Usual) (seq:Bad))
            (IE:Rare event-tree=E $Low) (IE:Usual event-tree=E $High)
            (ET:E (FE:F) (def-sequence:Good) (def-sequence:Bad) (start (fork:F
              (path:ok (collect-formula (not (gate:Top))) (seq:Good))
              (path:bad (collect-formula (gate:Top)) (seq:Bad)))))
            (tree:T (G:Top @A)) (data (B:A 0.1) (P:Low unit=years-1 1) (P:High unit=years-1 3))
        """)
    )
    group = ed.explained(GROUP)
    assert shown(group, "initiators") == [("Usual", "3.00e-01", "75.0%"), ("Rare", "1.00e-01", "25.0%")]
    assert shown(group, "cutSets")[1] == ("after Rare", "A", "1.00e-01", "25.0%", "1.00")
    failure = ed.ask("mef/cutSet", result=GROUP, cutSet=rows_of(group, "cutSets")[1]["cutSet"])
    assert (text_of(failure["sequence"]), failure["trees"][0]["name"]) == ("Bad after Rare", "Top")
    part = ed.explained(rows_of(group, "initiators")[0]["result"])
    assert text_of(part["title"]) == "Usual, 1 of its sequences"
    assert shown(part, "contributors") == [("Bad", "3.00e-01", "100%")]
