"""Old values beside new ones, through the real server."""

import asyncio
import zlib

import psutil
from lsprotocol import types

from tests.support.git import commit_all, git
from tests.support.lsp import PATIENCE
from tests.support.shorthand import model

MODEL = model("(tree:FT (G:Top (and A B))) (data (B:A 0.1) (B:B 0.5))")


async def is_shown(ed, wanted):
    place = types.HoverParams(**ed.at("main.xml", '<define-gate name="T|op"'))
    text = (await ed.client.text_document_hover_async(place)).contents.value.replace("*", "")
    return f"Probability: {wanted}" in text.splitlines()


async def hovers(ed, wanted):
    """Waits until the hover has this as the value of Top."""
    async with asyncio.timeout(PATIENCE):
        while not await is_shown(ed, wanted):
            await asyncio.sleep(0.05)


async def shows(ed, wanted):
    """As `hovers`, and until the list of changes is complete."""
    async with asyncio.timeout(PATIENCE):
        while True:
            (listing,) = await changes(ed)
            if await is_shown(ed, wanted) and listing["baseline"] and not listing["progress"]:
                return listing
            await asyncio.sleep(0.05)


def changes(ed):
    return ed.client.protocol.send_request_async("mef/changes", {"textDocument": {"uri": ed.uri("main.xml")}})


def pick(ed, name):
    return ed.client.workspace_execute_command_async(types.ExecuteCommandParams("mef.setBaseline", [name]))


def rows(listing):
    return [(row["name"], row["note"]) for section in listing["sections"] for row in section["rows"]]


async def test_the_baseline_follows_git_and_the_users_choice(editor):
    ed = await editor(MODEL)
    commit_all(ed.folder)
    ed.open("main.xml")
    assert rows(await shows(ed, "5.00e-02")) == []

    ed.replace("main.xml", '"0.1"', '"0.3"')
    listing = await shows(ed, "1.50e-01 (was 5.00e-02)")
    assert listing["baseline"].startswith("HEAD (")
    assert rows(listing) == [("A", "0.1 → 0.3"), ("Top", "+200% 5.00e-02 → 1.50e-01")]
    assert listing["sections"][0]["rows"][0]["location"]["uri"] == ed.uri("main.xml")
    lenses = await ed.client.text_document_code_lens_async(types.CodeLensParams(ed.identifier("main.xml")))
    assert "p = 1.50e-01 (was 5.00e-02)" in [each.command.title for each in lenses if each.command]

    (ed.folder / "main.xml").write_text(MODEL.replace('"0.1"', '"0.2"'))
    commit_all(ed.folder)
    await shows(ed, "1.50e-01 (was 1.00e-01)")
    await pick(ed, "HEAD~1")
    await shows(ed, "1.50e-01 (was 5.00e-02)")
    await pick(ed, "snapshot")
    ed.replace("main.xml", '"0.5"', '"1"')
    await shows(ed, "3.00e-01 (was 1.50e-01)")
    await pick(ed, None)
    git(ed.folder, "checkout", "-q", "HEAD~1")
    await shows(ed, "3.00e-01 (was 5.00e-02)")
    await pick(ed, "off")
    await shows(ed, "3.00e-01")


async def test_without_trust_the_saved_file_is_the_baseline(editor):
    ed = await editor(MODEL, settings={"workspaceTrusted": False})
    commit_all(ed.folder)
    saved = MODEL.replace('"0.1"', '"0.2"')
    (ed.folder / "main.xml").write_text(saved)
    ed.open("main.xml", saved)
    ed.replace("main.xml", '"0.2"', '"0.4"')
    assert (await shows(ed, "2.00e-01 (was 1.00e-01)"))["baseline"] == "the saved files"

    (ed.folder / "main.xml").write_text(MODEL.replace('"0.1"', '"0.40"'))
    await shows(ed, "2.00e-01")


async def test_a_project_is_compared_as_a_whole_and_under_the_editors_settings(editor):
    listing = '[[model]]\nname = "{}"\nfiles = {}\n'
    ed = await editor(
        {
            "mef.toml": listing.format("m", '["main.xml", "data/*.xml"]')
            + listing.format("o", '["other.xml"]'),
            "main.xml": model("(tree:FT (G:Top (and A B))) (data (B:A (mul 0.001 time)))"),
            "data/1.xml": model("(data (B:B 0.5))"),
            "data/2.xml": model("(data (B:B 0.25))"),
            "other.xml": MODEL,
        },
        settings={"missionTime": 100},
    )
    commit_all(ed.folder)
    ed.open("main.xml")
    await shows(ed, "2.50e-02")

    (ed.folder / "data/2.xml").unlink()
    gone = types.FileEvent(ed.uri("data/2.xml"), types.FileChangeType.Deleted)
    ed.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([gone]))
    await shows(ed, "5.00e-02 (was 2.50e-02)")
    ed.client.workspace_did_change_configuration(
        types.DidChangeConfigurationParams({"mef": {"missionTime": 200}})
    )
    await shows(ed, "1.00e-01 (was 5.00e-02)")

    await pick(ed, "saved")
    ed.replace("main.xml", "0.001", "0.002")
    assert (await shows(ed, "2.00e-01 (was 1.00e-01)"))["problem"] is None
    await pick(ed, "snapshot")
    ed.replace("main.xml", "0.002", "0.003")
    assert (await shows(ed, "3.00e-01 (was 2.00e-01)"))["problem"] is None


async def test_a_result_from_before_the_edit_is_the_old_value_without_reading_the_baseline(editor):
    ed = await editor(MODEL)
    commit_all(ed.folder)
    ed.open("main.xml")
    await shows(ed, "5.00e-02")
    await hovers(ed, "5.00e-02")
    # From here on git cannot give the old text.
    for path in (ed.folder / ".git/objects").glob("??/*"):
        if zlib.decompress(path.read_bytes()).startswith(b"blob"):
            path.chmod(0o600)
            path.unlink()
    ed.replace("main.xml", '"0.1"', '"0.3"')
    await hovers(ed, "1.50e-01 (was 5.00e-02)")


async def test_a_result_that_was_never_shown_has_its_old_value_too(editor):
    ed = await editor(MODEL)
    commit_all(ed.folder)
    ed.open("main.xml", MODEL.replace('"0.1"', '"0.3"'))
    await hovers(ed, "1.50e-01 (was 5.00e-02)")


async def test_the_old_values_of_a_large_model_come_from_another_process(editor):
    large = MODEL + f"<!-- {'x' * 1_100_000} -->"
    ed = await editor(large)
    commit_all(ed.folder)
    ed.open("main.xml", large.replace('"0.1"', '"0.3"'))
    await hovers(ed, "1.50e-01 (was 5.00e-02)")
    children = psutil.Process(ed.client._server.pid).children
    (helper,) = (each for each in children() if "mef_lsp.compare.old_values" in each.cmdline())

    await pick(ed, "saved")
    (ed.folder / "main.xml").write_text(large.replace('"0.1"', '"0.2"'))
    await hovers(ed, "1.50e-01 (was 1.00e-01)")
    assert helper not in children()


async def test_the_changes_come_before_the_results_and_a_movement_before_its_initiating_event(editor):
    tree = """<define-initiating-event name="Leak" event-tree="T"/><define-event-tree name="T">
        <define-sequence name="Dry"/><initial-state>
        <collect-formula><gate name="Top"/></collect-formula><sequence name="Dry"/>
        </initial-state></define-event-tree></opsa-mef>"""
    text = MODEL.replace("</opsa-mef>", tree)
    ed = await editor(text)
    commit_all(ed.folder)
    ed.open("main.xml", text.replace('"0.1"', '"0.3"'))
    async with asyncio.timeout(PATIENCE):
        while not (first := (await changes(ed))[0])["baseline"]:
            await asyncio.sleep(0.05)
    assert (rows(first), first["progress"]) == ([("A", "0.1 → 0.3")], [0, 0])
    listing = await shows(ed, "1.50e-01 (was 5.00e-02)")
    assert ("Dry", "+200% 5.00e-02 → 1.50e-01 after Leak") in rows(listing)
