import asyncio
import os
import re
import stat
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.support.fixture import example_files
from tests.support.pictures import Picture

SINGLE = """<opsa-mef><define-fault-tree name="T">
<define-gate name="G"><and><basic-event name="A"/><basic-event name="B"/></and></define-gate>
<define-basic-event name="A"><float value="0.5"/></define-basic-event>
<define-basic-event name="B"><float value="0.2"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


def plain(value):
    """pygls makes named tuples of the result of a request that it does not know."""
    if hasattr(value, "_asdict"):
        return {key: plain(each) for key, each in value._asdict().items()}
    return [plain(each) for each in value] if isinstance(value, list) else value


async def diagram(ed, name, marked=None, **params):
    if marked:
        position = ed.at(name, marked)["position"]
        params["position"] = {"line": position.line, "character": position.character}
    params = {"textDocument": {"uri": ed.uri(name)}, **params}
    return plain(await ed.client.protocol.send_request_async("mef/diagram", params))


async def with_numbers(ed, name, marked=None, **params):
    async with asyncio.timeout(60):
        while "computing" in (answer := await diagram(ed, name, marked, **params))["svg"]:
            await asyncio.sleep(0.05)
    return answer


def source_text(ed, answer, group):
    source = answer["sources"][group]
    start, end = (types.Position(**source["range"][each]) for each in ("start", "end"))
    return ed.text_at(source["uri"], types.Range(start, end))


async def test_the_panel_follows_the_cursor_and_leads_back_to_the_text(editor):
    ed = await editor(example_files())
    ed.open("plant.xml")
    tree = await diagram(ed, "plant.xml", '<sequence name="Black|out"/>')
    assert (tree["title"], tree["atCursor"]) == ("Event tree Response", True)
    assert [source_text(ed, tree, each) for each in tree["highlight"]] == [
        *("initial-state", "success", "failure", "failure", "Blackout")
    ]
    picture = Picture(tree["svg"])
    picture.assert_tidy()
    assert set(tree["sources"]) == set(picture.groups)

    outside = await diagram(ed, "plant.xml", "<opsa-|mef")
    assert (outside["target"], outside["atCursor"], outside["highlight"]) == (tree["target"], False, [])
    pinned = await diagram(ed, "plant.xml", "Two of |three", target=tree["target"])
    assert (pinned["title"], pinned["highlight"]) == ("Event tree Response", [])

    # A transfer opens its sub-tree, here in a file that is not open.
    top = await diagram(ed, "systems/power.xml", "Both emer|gency", depth=1)
    below = await diagram(ed, "systems/power.xml", target=Picture(top["svg"]).targets[1])
    assert below["title"] == "Gate Power.TrainB.Dead"
    assert source_text(ed, below, "n0") == "Dead"

    ed.replace("plant.xml", "<opsa-mef", "\n\n<opsa-mef")
    assert (await diagram(ed, "plant.xml", target=tree["target"]))["title"] == "Event tree Response"
    ed.replace("plant.xml", 'tree name="Response"', 'tree name="Other"')
    assert await diagram(ed, "plant.xml", target=tree["target"]) is None
    assert await diagram(ed, "plant.xml", target="nonsense") is None
    assert await diagram(ed, "data/reliability.xml") is None
    for bad in ({"depth": 0}, {"depth": "2"}, {"target": 1}, {"position": {"line": -1}}, {"textDocument": 1}):
        with pytest.raises(JsonRpcException, match="must"):
            await diagram(ed, "plant.xml", **bad)


async def test_numbers_are_never_stale_and_typing_never_fails_a_request(editor):
    ed = await editor(SINGLE)
    ed.open("main.xml")
    first = await with_numbers(ed, "main.xml")
    assert Picture(first["svg"]).words_of("G") == ["G", "1.00e-01", "AND"]

    ed.replace("main.xml", "0.5", "0.25")
    value = Picture((await diagram(ed, "main.xml"))["svg"]).words_of("G")[1]
    assert value in ("computing…", "5.00e-02")
    assert Picture((await with_numbers(ed, "main.xml"))["svg"]).words_of("G")[1] == "5.00e-02"

    requests = []
    offset = ed.texts["main.xml"].index("</and>")
    for index, key in enumerate('<not><event name="B"/></not>'):
        ed.edit("main.xml", offset + index, offset + index, key)
        requests.append(asyncio.ensure_future(diagram(ed, "main.xml", target=first["target"])))
        await asyncio.sleep(0.04 * (index % 2))
    for answer in await asyncio.gather(*requests):
        Picture(answer["svg"]).assert_tidy()
    assert Picture((await with_numbers(ed, "main.xml"))["svg"]).words_of("G")[1] == "0"


async def test_the_command_opens_a_private_file_that_goes_with_the_server(editor):
    capabilities = types.ClientCapabilities(
        window=types.WindowClientCapabilities(show_document=types.ShowDocumentClientCapabilities(True))
    )
    ed = await editor(SINGLE, capabilities=capabilities)
    ed.open("main.xml")
    await with_numbers(ed, "main.xml")
    arguments = [ed.uri("main.xml"), {"line": 1, "character": 3}]
    await ed.client.workspace_execute_command_async(types.ExecuteCommandParams("mef.showDiagram", arguments))
    (shown,) = ed.client.shown_documents
    path = Path(unquote(urlparse(shown.uri).path).lstrip("/" if os.name == "nt" else ""))
    assert (shown.external, path.name) == (True, "Gate-G.svg")
    assert Picture(path.read_text("utf-8")).words_of("G")[1] == "1.00e-01"
    assert os.name == "nt" or stat.S_IMODE(path.parent.stat().st_mode) == 0o700
    await ed.client.shutdown_session()
    await ed.until(lambda: not path.parent.exists())


@pytest.mark.parametrize(
    ("client_commands", "command"), [([], "mef.showDiagram"), (["mef.openDiagram"], "mef.openDiagram")]
)
async def test_the_code_action_stands_where_there_is_something_to_draw(editor, client_commands, command):
    ed = await editor(SINGLE, settings={"clientCommands": client_commands})
    ed.open("main.xml")

    async def commands(marked, only=None):
        at = ed.at("main.xml", marked)["position"]
        context = types.CodeActionContext([], only)
        params = types.CodeActionParams(ed.identifier("main.xml"), types.Range(at, at), context)
        actions = await ed.client.text_document_code_action_async(params) or []
        # lsprotocol takes any action that has a command for a bare Command, and makes text of the inner one.
        return [
            re.search(r"mef\.\w+", str(each.command))[0] for each in actions if each.title == "Open diagram"
        ]

    assert await commands("<a|nd>") == await commands("<a|nd>", ["source"]) == [command]
    assert await commands("<opsa|-mef>") == await commands("<a|nd>", ["quickfix"]) == []


async def test_a_client_that_cannot_show_documents_is_told_the_path(editor):
    ed = await editor(SINGLE, capabilities=types.ClientCapabilities())
    ed.open("main.xml")
    execute = ed.client.workspace_execute_command_async
    await execute(types.ExecuteCommandParams("mef.showDiagram", [ed.uri("main.xml")]))
    (told,) = await ed.until(lambda: [each for each in ed.client.messages if ".svg" in each.message])
    assert "Fault tree T" in Path(told.message.removeprefix("The diagram is in ")).read_text("utf-8")
    with pytest.raises(JsonRpcException, match="uri must be"):
        await execute(types.ExecuteCommandParams("mef.showDiagram"))


async def test_a_client_marks_definitions_by_name(editor):
    ed = await editor(SINGLE)
    ed.open("main.xml")
    marks = [
        {"kind": "gate", "name": name, "style": "changed", "note": "input added"} for name in ("G", "Gone")
    ]
    marked = Picture((await diagram(ed, "main.xml", marks=marks))["svg"])
    assert [(style, words[0]) for style, words in marked.marks()] == [("changed", "G")]
    assert Picture((await diagram(ed, "main.xml"))["svg"]).marks() == []
    for wrong in ("G", [None], [{**marks[0], "style": "pink"}], [{**marks[0], "kind": ["gate"]}]):
        with pytest.raises(JsonRpcException, match="mark"):
            await diagram(ed, "main.xml", marks=wrong)
