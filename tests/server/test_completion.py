from lsprotocol import types

from tests.support.lsp import offset_in

MODEL = """
<opsa-mef>
  <define-fault-tree name="FT">
    <define-gate name="TOP"><label>😀</label><or><basic-event name=""/></or></define-gate>
    <define-basic-event name="BE1"><label>Pump *A*</label><GLM><pi/> </GLM></define-basic-event>
  </define-fault-tree>
</opsa-mef>
"""


async def items_at(editor, marked, name="main.xml"):
    found = await editor.client.text_document_completion_async(
        types.CompletionParams(**editor.at(name, marked))
    )
    return {item.label: item for item in found.items} if found else {}


def take(editor, item, name="main.xml"):
    start, end = (
        offset_in(editor.texts[name], each) for each in (item.text_edit.range.start, item.text_edit.range.end)
    )
    editor.edit(name, start, end, item.text_edit.new_text)


async def test_a_rich_client(editor):
    rich = await editor(MODEL, settings={"clientCommands": ["editor.action.triggerSuggest"]})
    rich.open("main.xml")
    rich.replace("main.xml", 'name=""', 'name="pump"')
    event = (await items_at(rich, 'name="pump|"'))["BE1"]
    assert event.documentation == "Pump *A*"
    take(rich, event)
    assert '<or><basic-event name="BE1"/></or>' in rich.texts["main.xml"]

    gate = (await items_at(rich, "<or>|<basic"))["gate"]
    assert gate.insert_text_format == types.InsertTextFormat.Snippet
    assert gate.text_edit.new_text == '<gate name="$1"/>$0'
    assert gate.command.command == "editor.action.triggerSuggest"
    renamed = (await items_at(rich, "<o|r>"))["and"]
    assert rich.text_at(rich.uri("main.xml"), renamed.additional_text_edits[0].range) == "or"

    place = types.SignatureHelpParams(**rich.at("main.xml", "<pi/> |"))
    found = await rich.client.text_document_signature_help_async(place)
    signature = found.signatures[found.active_signature]
    assert signature.label[slice(*signature.parameters[found.active_parameter].label)] == "lambda"

    rich.replace("main.xml", "<pi/> ", "<pi/> <neg>")
    position = rich.at("main.xml", "<neg>|")["position"]
    params = {
        "textDocument": {"uri": rich.uri("main.xml")},
        "position": {"line": position.line, "character": position.character},
    }
    assert (await rich.client.protocol.send_request_async("mef/closeTag", params)).snippet == "$0</neg>"


async def test_the_barest_client_starts_a_model_in_an_empty_buffer(editor):
    bare = await editor({"pom.xml": "<project></project>"}, capabilities=types.ClientCapabilities())
    bare.open("pom.xml")
    assert await items_at(bare, "<project>|", "pom.xml") == {}
    name = "untitled:Untitled-1"
    bare.open(name, "")
    skeleton = (await items_at(bare, "|", name))["opsa-mef with a fault tree"]
    assert (skeleton.insert_text_format, skeleton.command, skeleton.label_details) == (None, None, None)
    assert isinstance(skeleton.documentation, str)
    take(bare, skeleton, name)
    assert "$" not in bare.texts[name]
    assert [each.code for each in await bare.diagnostics(name)] == ["invalid-value"] * 2
    offered = await items_at(bare, '<basic-event name="|A"', name)
    assert list(offered) == ["A", "B"]
    assert offered["A"].kind <= types.CompletionItemKind.Reference
