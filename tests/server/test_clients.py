"""Clients that are newer, older or stricter than VS Code."""

import json
from collections import deque

import pytest

from mef_lsp.server.lsp.client import Progress
from mef_lsp.server.rpc.protocol import Connection
from tests.support.wire import Wire, did_open, notification, point, span

MODEL = """<opsa-mef><define-fault-tree name="T">
<define-gate name="G"><event name="A"/></define-gate>
<define-gate name="G"><event name="A"/></define-gate>
<define-basic-event name="A"><float value="0.1"/></define-basic-event>
<define-parameter name="Unused"><float value="1"/></define-parameter>
</define-fault-tree></opsa-mef>"""
# So large that indexing it is known to be long.
LARGE = MODEL + " " * 3_100_000
CREATE_TOKEN = "window/workDoneProgress/create"


def test_values_from_a_later_protocol_are_ignored(tmp_path):
    uri = (tmp_path / "a.xml").as_uri()
    document = {"textDocument": {"uri": uri}}
    capabilities = {
        "textDocument": {
            "documentSymbol": {"symbolKind": {"valueSet": [1, 12, 27]}, "tagSupport": {"valueSet": [9]}},
            "hover": {"contentFormat": ["html", "markdown"]},
            "completion": {"completionItemKind": {"valueSet": [12, 99]}},
            "rename": {"prepareSupportDefaultBehavior": 7},
        },
        "workspace": {"workspaceEdit": {"resourceOperations": ["copy"], "failureHandling": "retry"}},
    }
    with Wire(tmp_path, capabilities, trace="compact") as wire:
        wire.send(did_open(uri, MODEL), notification("$/setTrace", {"value": "compact"}))
        hover = wire.ask("textDocument/hover", {**document, "position": point((3, 26))})
        assert hover["result"]["contents"]["kind"] == "markdown"

        at_name = {**document, "position": point((1, 35)), "context": {"triggerKind": 9}}
        assert "A" in [
            each["label"] for each in wire.ask("textDocument/completion", at_name)["result"]["items"]
        ]

        foreign = {"range": span((0, 0), (0, 1)), "message": "", "severity": 5, "tags": [3]}
        action = {"title": "", "diagnostics": [foreign]}
        assert wire.ask("codeAction/resolve", action)["result"] == action
        assert wire.log() == ""


@pytest.mark.parametrize(
    ("declared", "fields"),
    [
        ({}, set()),
        ({"relatedInformation": True, "tagSupport": {"valueSet": [2]}}, {"relatedInformation"}),
        ({"relatedInformation": False, "tagSupport": {"valueSet": [1, 3]}}, {"tags"}),
    ],
)
def test_tags_and_related_places_go_only_to_a_client_that_declares_them(tmp_path, declared, fields):
    uri = (tmp_path / "a.xml").as_uri()
    with Wire(tmp_path, {"textDocument": {"publishDiagnostics": declared}}) as wire:
        wire.send(did_open(uri, MODEL))
        assert {key for each in wire.diagnostics(uri, 1) for key in each} & {
            "tags",
            "relatedInformation",
        } == fields


@pytest.mark.parametrize("answer", [{"error": {"code": -32603, "message": "no"}}, None])
def test_no_progress_is_sent_with_a_token_that_is_refused_or_never_granted(tmp_path, answer):
    uri = (tmp_path / "a.xml").as_uri()
    (tmp_path / "a.xml").write_text(LARGE)
    with Wire(tmp_path, {"window": {"workDoneProgress": True}}) as wire:
        wire.send(did_open(uri, LARGE))
        request = wire.wait(lambda message: message.get("method") == CREATE_TOKEN)
        if answer:
            wire.send({"jsonrpc": "2.0", "id": request["id"], **answer})
        wire.diagnostics(uri, 1)
        wire.ask("shutdown", None)
        assert [each for each in wire.seen if each.get("method") == "$/progress"] == []
        assert wire.log() == ""


def test_progress_begins_before_work_that_holds_the_thread(monkeypatch):
    connection, inbox, kinds = Connection(), deque([b"an edit that keeps its turn"]), []

    class Pipe:
        def write(self, data):
            inbox.append(
                json.dumps({"id": json.loads(data.partition(b"\r\n\r\n")[2])["id"], "result": None}).encode()
            )

        def send(self, pieces):
            kinds.append(json.loads(pieces[1])["params"]["value"]["kind"])

    connection.protocol.attach(Pipe(), inbox)
    monkeypatch.setattr(connection, "supports", lambda capability: True)
    progress = Progress(connection, "Indexing")
    progress.report("plant", is_long=True)
    assert (kinds, list(inbox)) == (["begin"], [b"an edit that keeps its turn"])
    progress.end()
    assert kinds == ["begin", "end"]


def test_a_second_initialize_is_refused_and_changes_nothing(tmp_path):
    uri = (tmp_path / "a.xml").as_uri()
    watching = {"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": True}}}
    with Wire(tmp_path, watching) as wire:
        again = {"capabilities": {"general": {"positionEncodings": ["utf-8"]}}}
        assert wire.ask("initialize", again)["error"]["code"] == -32600
        wire.send(notification("initialized", {}), did_open(uri, "<opsa-mef><!--é--><no/></opsa-mef>"))
        assert wire.diagnostics(uri, 1)[0]["range"]["start"] == point((0, 19))
        assert [each.get("method") for each in wire.seen].count("client/registerCapability") == 1
