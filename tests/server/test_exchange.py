import pytest
from pygls.exceptions import JsonRpcException

from tests.support.tables import MODEL


async def test_exports_and_an_import_work_on_unsaved_text(editor):
    user = await editor(MODEL)
    user.open("main.xml")
    user.replace("main.xml", '"0.01"', '"0.0125"')

    def ask(method, file="", **fields):
        params = {"textDocument": {"uri": user.uri("main.xml")}, "file": user.uri(file), **fields}
        return user.client.protocol.send_request_async(method, params)

    (choices,) = await ask("mef/exportChoices")
    assert [each["name"] for each in choices["names"]] == ["FT", "Top"]
    assert "Loose" in " ".join((await ask("mef/export", "out.xml", profile="scram")).notes)
    await ask("mef/exportData", "out.csv")
    assert all("0.0125" in (user.folder / name).read_text("utf-8") for name in ("out.xml", "out.csv"))
    with pytest.raises(JsonRpcException, match=r"main\.xml: it is a source file"):
        await ask("mef/export", "main.xml")

    assert (await ask("mef/importData", "out.csv")).edit is None
    table = "name,value\nA.Valve,0.5\nLoose,0.1\n"
    refused = await ask("mef/importData", "out.csv", text=table)
    assert (refused.edit, [(each.where, each.remedy) for each in refused.problems]) == (
        None,
        [("row 3", "create")],
    )
    allowed = await ask("mef/importData", "out.csv", text=table, create=True)
    assert allowed.summary == "1 value and 1 new definition in 2 files"
    own = allowed.edit.documentChanges[1]
    assert (own.textDocument.version, user.text_at(own.textDocument.uri, own.edits[0].range)) == (2, "0.0125")
