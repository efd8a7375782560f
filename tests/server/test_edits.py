import os

import pytest
from lsprotocol import types
from lxml import etree
from pygls.exceptions import JsonRpcException
from pytest_lsp import client_capabilities

from tests.support.editing import actions_at, apply_in_editor, choose
from tests.support.fixture import example_files
from tests.support.lsp import offset_in
from tests.support.wire import Wire, did_open, point, span

COOLING, POWER = "systems/cooling.xml", "systems/power.xml"
FAULTY = """<opsa-mef>
  <define-fault-tree name="T">
    <define-gate name="Top">
      <label>😀</label><or><event name="a"/><and><event name="b"/><gate name="Pump"/></and></or>
    </define-gate>
  </define-fault-tree>
  <model-data><define-basic-event name="Pump"/></model-data>
</opsa-mef>
"""
RETAG = "Refer to basic event Pump as <basic-event>"


async def test_rename_across_open_and_closed_files(editor):
    ed = await editor(example_files())
    ed.open(COOLING)
    place = ed.at(COOLING, "Power.Tr|ainA.Dead")
    prepared = await ed.client.text_document_prepare_rename_async(types.PrepareRenameParams(**place))
    assert ed.text_at(ed.uri(COOLING), prepared.range) == prepared.placeholder == "TrainA"
    nowhere = types.PrepareRenameParams(**ed.at(COOLING, "<define-fault-|tree"))
    assert await ed.client.text_document_prepare_rename_async(nowhere) is None
    with pytest.raises(
        JsonRpcException, match=r"'TrainB' would clash with component Power\.TrainB, at power\.xml:\d+"
    ):
        await ed.client.text_document_rename_async(types.RenameParams(**place, new_name="TrainB"))

    # Another program changes a closed file just before, and no watcher has told of it yet.
    ed.texts[POWER] = ed.texts[POWER].replace("<opsa-mef", "\n\n<opsa-mef")
    (ed.folder / POWER).write_text(ed.texts[POWER], "utf-8")
    expected = {
        name: text.replace("TrainA.", "Left.").replace('"TrainA"', '"Left"')
        for name, text in ed.texts.items()
    }
    expected[COOLING] = ed.texts[COOLING].replace("Power.TrainA.", "Power.Left.")
    edit = await ed.client.text_document_rename_async(types.RenameParams(**place, new_name="Left"))
    versions = {
        ed.name_of(each.text_document.uri): each.text_document.version for each in edit.document_changes
    }
    assert versions == {COOLING: 1, POWER: None}
    apply_in_editor(ed, edit)
    assert ed.texts == expected
    assert await ed.diagnostics(POWER) == []
    # A round between the edits of the two files rightly finds the new name missing.
    await ed.until(
        lambda: (last := ed.latest(COOLING)).version == ed.versions[COOLING] and not last.diagnostics
    )

    move = types.RenameFilesParams([types.FileRename(ed.uri("systems"), ed.uri("plant systems"))])
    assert ed.initialized.capabilities.workspace.file_operations.will_rename
    apply_in_editor(ed, await ed.client.workspace_will_rename_files_async(move))
    assert ed.texts["plant.xml"] == expected["plant.xml"].replace('"systems/', '"plant systems/')


async def test_actions_in_a_full_client(editor):
    ed = await editor({"main.xml": FAULTY})
    ed.open("main.xml")
    (fix,) = await actions_at(ed, "main.xml", '"Pu|mp"/></and>', only=["quickfix"])
    assert (fix.title, fix.is_preferred, [each.code for each in fix.diagnostics]) == (
        RETAG,
        True,
        ["wrong-kind"],
    )
    apply_in_editor(ed, fix.edit)

    (extraction,) = await actions_at(ed, "main.xml", "<a|nd>", only=["refactor"])
    assert (extraction.kind, extraction.edit) == ("refactor.extract", None)
    await choose(ed, "main.xml", 'name="|a"', "Declare all 2 missing events")
    with pytest.raises(JsonRpcException, match="has changed"):
        await ed.client.code_action_resolve_async(extraction)
    await choose(ed, "main.xml", "<a|nd>", "Extract into a gate")
    assert '<or><event name="a"/><gate name="Top-1"/></or>' in ed.texts["main.xml"]
    assert await ed.diagnostics("main.xml") == []

    ed.replace("main.xml", '"b"/><basic', '"b/><basic')
    ed.replace("main.xml", '<gate name="Top-1"/>', '<not><gate name="Top-1></not>')
    (refused,) = await actions_at(ed, "main.xml", "<n|ot>", only=["refactor.extract"])
    assert refused.disabled.reason == "mend the XML at main.xml:4 first"


async def test_a_client_with_literals_and_nothing_else(editor):
    literals = types.ClientCodeActionLiteralOptions(types.ClientCodeActionKindOptions([]))
    documents = types.TextDocumentClientCapabilities(
        code_action=types.CodeActionClientCapabilities(code_action_literal_support=literals)
    )
    files = {"main.xml": FAULTY, "data.xml": '<model-data><define-basic-event name="a"/></model-data>'}
    ed = await editor(files, capabilities=types.ClientCapabilities(text_document=documents))
    ed.open("main.xml")
    # From the start of the line, with a diagnostic that has lost all but its range and message.
    bare = types.Diagnostic((await ed.diagnostics("main.xml"))[0].range, "?")
    actions = await actions_at(ed, "main.xml", "|      <label>", only=["quickfix"], diagnostics=[bare])
    assert [each.title for each in actions][:2] == ["Include data.xml", "Declare basic event 'a'"]
    assert all(each.edit.changes and not each.edit.document_changes for each in actions)
    assert not [each for each in actions if "mef.toml" in each.title or each.title == RETAG]
    assert RETAG in [each.title for each in await actions_at(ed, "main.xml", "|      <label>")]

    edit = await ed.client.text_document_rename_async(
        types.RenameParams(**ed.at("main.xml", '"T|op"'), new_name="G")
    )
    assert [each.new_text for each in edit.changes[ed.uri("main.xml")]] == ["G"]


async def test_a_client_without_literals_gets_commands(editor):
    capabilities = types.ClientCapabilities(workspace=types.WorkspaceClientCapabilities(apply_edit=True))
    ed = await editor({"main.xml": FAULTY}, capabilities=capabilities)

    def apply_edit(params):
        apply_in_editor(ed, params.edit)
        return types.ApplyWorkspaceEditResult(True)

    ed.client.protocol.fm.features[types.WORKSPACE_APPLY_EDIT] = apply_edit
    ed.open("main.xml")
    (command,) = await actions_at(ed, "main.xml", '"Pu|mp"/></and>', only=["quickfix"])
    await ed.client.workspace_execute_command_async(
        types.ExecuteCommandParams(command.command, command.arguments)
    )
    assert ed.texts["main.xml"] == FAULTY.replace("<gate ", "<basic-event ")
    with pytest.raises(JsonRpcException, match="not an action"):
        await ed.client.workspace_execute_command_async(types.ExecuteCommandParams(command.command, [7]))


async def test_a_new_mef_toml_joins_the_files_before_it_is_saved(editor):
    files = {"main.xml": FAULTY, "data.xml": '<model-data><define-basic-event name="a"/></model-data>'}
    ed = await editor(files)
    ed.open("main.xml")
    await choose(ed, "main.xml", 'name="|a"', "Create mef.toml, listing this model with data.xml")
    await ed.until(lambda: ed.codes("main.xml") == ["undeclared-basic-event", "wrong-kind"])


def test_a_client_that_declares_nothing_and_asks_once_gets_the_edits(tmp_path):
    # Too large to be read on the spot, so diagnostics learn of it only later.
    data = f'<model-data><define-basic-event name="a"/>{" " * 3_000_000}</model-data>'
    (tmp_path / "data.xml").write_text(data)
    (main := tmp_path / "main.xml").write_text(FAULTY, "utf-8")
    uri = main.as_uri()
    params = {"textDocument": {"uri": uri}, "range": span((3, 40), (3, 40)), "context": {"diagnostics": []}}
    with Wire(tmp_path) as wire:
        wire.send(did_open(uri, FAULTY), request := wire.request("textDocument/codeAction", params))
        first = wire.answer(request)["result"][0]
        assert (first["title"], first["command"]) == ("Include data.xml", "mef.applyAction")
        include = {"range": span((1, 2), (1, 2)), "newText": '<include file="data.xml"/>\n  '}
        assert first["edit"] == {"changes": {uri: [include]}}
        command = {name: first[name] for name in ("command", "arguments")}
        assert wire.ask("workspace/executeCommand", command)["result"] == first["edit"]


@pytest.mark.parametrize(
    ("codec", "label", "is_at_risk"),
    [("windows-1252", "Kühlung", True), ("windows-1252", "Cooling", False), ("utf-16", "Kühlung", False)],
)
def test_an_edit_to_a_closed_file_in_a_code_page_must_be_confirmed(tmp_path, codec, label, is_at_risk):
    data = f'<?xml version="1.0" encoding="{codec}"?><model-data><define-basic-event name="a">'
    (tmp_path / "data.xml").write_text(
        f"{data}<label>{label}</label></define-basic-event></model-data>", codec
    )
    text = FAULTY.replace("<opsa-mef>", '<opsa-mef><include file="data.xml"/>')
    (main := tmp_path / "main.xml").write_text(text, "utf-8")
    abilities = {"workspace": {"workspaceEdit": {"documentChanges": True, "changeAnnotationSupport": {}}}}
    with Wire(tmp_path, abilities) as wire:
        wire.send(did_open(main.as_uri(), text))
        params = {"textDocument": {"uri": main.as_uri()}, "position": point((3, 40)), "newName": "z"}
        edit = wire.ask("textDocument/rename", params)["result"]
    notes = edit.get("changeAnnotations", {})
    marks = [
        notes.get(each.get("annotationId")) for step in edit["documentChanges"] for each in step["edits"]
    ]
    assert [each and (each["label"], each["needsConfirmation"]) for each in marks] == 2 * [
        ("Not in UTF-8: data.xml", True) if is_at_risk else None
    ]


@pytest.mark.parametrize("way", ["snippet edits", "client command"])
async def test_declaring_leads_the_cursor_to_each_value(editor, way):
    capabilities = client_capabilities("visual-studio-code")
    capabilities.workspace.workspace_edit.snippet_edit_support = way == "snippet edits"
    settings = {"clientCommands": ["mef.fillBlanks"] * (way == "client command")}
    text = FAULTY.replace('"b"', '"😀$b"')
    ed = await editor({"main.xml": text}, capabilities=capabilities, settings=settings)
    ed.open("main.xml")
    actions = {each.title: each for each in await actions_at(ed, "main.xml", 'name="|a"')}
    action = await ed.client.code_action_resolve_async(actions["Declare all 2 missing events"])
    if way == "snippet edits":
        assert action.command is None
        assert action.edit.document_changes[0].edits[0].snippet.value == (
            '<define-basic-event name="a"><float value="$1"/></define-basic-event>'
            '<define-basic-event name="😀\\$b"><float value="$2"/></define-basic-event>'
        )
    else:
        apply_in_editor(ed, action.edit)
        uri, positions = action.command.arguments
        assert (action.command.command, uri, len(positions)) == ("mef.fillBlanks", ed.uri("main.xml"), 2)
        for position in positions:
            offset = offset_in(ed.texts["main.xml"], types.Position(**position))
            assert ed.texts["main.xml"][offset - 7 : offset + 3] == 'value=""/>'


USER = (
    '<opsa-mef><define-fault-tree name="T"><define-gate name="G"><event name="a"/></define-gate>'
    "</define-fault-tree></opsa-mef>"
)
EVENTS = """<model-data>
<define-basic-event name="b"/>
<define-basic-event name="c"><label>C</label></define-basic-event>
</model-data>"""


@pytest.mark.parametrize("can_resolve", [True, False])
async def test_a_fix_reads_a_closed_file_again_that_has_just_changed(editor, can_resolve):
    literals = types.ClientCodeActionLiteralOptions(types.ClientCodeActionKindOptions([]))
    actions = types.CodeActionClientCapabilities(code_action_literal_support=literals)
    bare = types.ClientCapabilities(text_document=types.TextDocumentClientCapabilities(code_action=actions))
    files = {
        "main.xml": USER.replace("<opsa-mef>", '<opsa-mef><include file="data.xml"/>'),
        "data.xml": EVENTS,
    }
    ed = await editor(files, capabilities=None if can_resolve else bare)
    ed.open("main.xml")
    await ed.diagnostics("main.xml")

    async def offered():
        return next(each for each in await actions_at(ed, "main.xml", '"|a"') if "Declare" in each.title)

    action = await offered() if can_resolve else None
    # The same size and date, as after a copy that keeps the date.
    path, ed.texts["data.xml"] = ed.folder / "data.xml", EVENTS.replace("\n", "").replace("C<", "C\n\n\n<")
    before = path.stat()
    path.write_bytes(ed.texts["data.xml"].encode())
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    action = await (ed.client.code_action_resolve_async(action) if can_resolve else offered())
    apply_in_editor(ed, action.edit)
    assert [each.get("name") for each in etree.fromstring(ed.texts["data.xml"])] == ["b", "c", "a"]


@pytest.mark.parametrize("way", ["annotation", "Rename anyway", "Cancel", "none"])
def test_a_rename_that_would_break_an_unlinked_model_asks_first(tmp_path, way):
    (tmp_path / "user.xml").write_text(USER.replace('"a"', '"b"'))
    (data := tmp_path / "data.xml").write_text(EVENTS)
    abilities = {
        "annotation": {
            "workspace": {"workspaceEdit": {"documentChanges": True, "changeAnnotationSupport": {}}}
        },
        "none": {},
    }.get(way, {"window": {"showMessage": {}}})
    params = {"textDocument": {"uri": data.as_uri()}, "position": point((1, 26)), "newName": "z"}
    with Wire(tmp_path, abilities) as wire:
        wire.send(did_open(data.as_uri(), EVENTS), request := wire.request("textDocument/rename", params))
        if "window" in abilities:
            question = wire.wait(lambda message: message.get("method") == "window/showMessageRequest")
            assert "user.xml uses 'b'" in question["params"]["message"]
            wire.send({"jsonrpc": "2.0", "id": question["id"], "result": {"title": way}})
        answer = wire.answer(request)
    if way == "annotation":
        (note,) = answer["result"]["changeAnnotations"].values()
        assert note["needsConfirmation"] and "user.xml uses 'b'" in note["label"]
    elif way == "Rename anyway":
        assert [each["newText"] for each in answer["result"]["changes"][data.as_uri()]] == ["z"]
    else:
        assert "user.xml uses 'b'" in answer["error"]["message"]
