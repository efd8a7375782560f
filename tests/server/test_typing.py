import json
from pathlib import Path

import pytest
from lsprotocol import types

from mef_lsp.features.completion.templates import MODELS
from tests.support.lsp import offset_in


async def entered(editor, name, marked):
    """The text once the edits for Enter are made."""
    options = types.FormattingOptions(tab_size=3, insert_spaces=True)
    params = types.DocumentOnTypeFormattingParams(**editor.at(name, marked), ch="\n", options=options)
    text = editor.texts[name]
    for edit in reversed(await editor.client.text_document_on_type_formatting_async(params) or []):
        start, end = (offset_in(text, each) for each in (edit.range.start, edit.range.end))
        text = text[:start] + edit.new_text + text[end:]
    return text


async def test_enter_splits_an_element_of_a_model_and_of_no_other_xml(editor):
    rich = await editor({"main.xml": "<opsa-mef name='😀'>\n</opsa-mef>", "pom.xml": "<project>\n</project>"})
    rich.open("main.xml")
    rich.open("pom.xml")
    assert await entered(rich, "main.xml", "|</opsa") == "<opsa-mef name='😀'>\n   \n</opsa-mef>"
    assert await entered(rich, "pom.xml", "|</project") == "<project>\n</project>"


@pytest.mark.parametrize(("settings", "step"), [({"convertsSnippetTabs": True}, "\t"), ({}, "  ")])
async def test_a_file_with_no_indentation_yet_can_get_the_editors_own(editor, settings, step):
    rich = await editor({"main.xml": "<opsa-mef></opsa-mef>"}, settings=settings)
    rich.open("main.xml")
    params = types.CompletionParams(**rich.at("main.xml", "|</opsa"))
    items = (await rich.client.text_document_completion_async(params)).items
    snippets = {item.label: item.text_edit.new_text for item in items}
    assert snippets["model-data"] == f"<model-data>\n{step}$0\n</model-data>"


def test_the_extension_offers_the_same_skeletons_before_the_server_runs():
    copies = Path(__file__).parents[2] / "vscode-client/src/typing/skeletons.json"
    assert json.loads(copies.read_text("utf-8")) == {
        f"{each.tag} {each.title}": each.snippet.split("\n") for each in MODELS
    }
