import pytest
from lsprotocol import types

from tests.support.fixture import example_files, write_files
from tests.support.lsp import position_in


async def test_errors_follow_typing_and_paths_lead_to_their_parts(editor):
    ed = await editor(example_files())
    cooling = "systems/cooling.xml"
    ed.open(cooling)
    assert await ed.diagnostics(cooling) == []

    for marked, tag in [
        ("Po|wer.TrainA.Dead", "Power"),
        ("Power.Tr|ainA.Dead", "TrainA"),
        ("Power.TrainA.D|ead", "Dead"),
    ]:
        (link,) = await ed.client.text_document_definition_async(
            types.DefinitionParams(**ed.at(cooling, marked))
        )
        assert ed.name_of(link.target_uri) == "systems/power.xml"
        assert ed.text_at(link.target_uri, link.target_selection_range) == tag
        assert ed.text_at(ed.uri(cooling), link.origin_selection_range) == tag

    ed.replace(cooling, "Power.TrainA.Dead", "Dead")
    (error,) = await ed.diagnostics(cooling)
    assert error.message == "'Dead' is private in 2 components; write a path such as Power.TrainA.Dead"
    assert [ed.name_of(each.location.uri) for each in error.related_information] == ["systems/power.xml"] * 2

    # An unsaved edit reaches a file that is not open.
    ed.replace(cooling, 'name="Cooling"', 'name="Feed"')
    await ed.until(lambda: ed.codes("plant.xml") == ["unresolved-reference"] * 2)
    ed.close(cooling)
    await ed.until(lambda: ed.codes("plant.xml") == ed.codes(cooling) == [])


GATE = '<define-gate name="G"><basic-event name="E"/></define-gate>'
USER = f'<opsa-mef>{{}}<define-fault-tree name="FT">{GATE}</define-fault-tree></opsa-mef>'
DATA = '<opsa-mef><model-data><define-basic-event name="E"/></model-data></opsa-mef>'
MISSING = ["missing-include", "undeclared-basic-event"]


def tell_of_disk(ed, *names):
    changes = [types.FileEvent(ed.uri(name), types.FileChangeType.Changed) for name in names]
    ed.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams(changes))


@pytest.mark.parametrize("client_watches", [True, False])
async def test_files_created_changed_renamed_and_deleted_on_disk(editor, client_watches):
    capabilities = None if client_watches else types.ClientCapabilities()
    ed = await editor(USER.format('<include file="data/e.xml"/>'), capabilities=capabilities)
    ed.open("main.xml")
    await ed.until(lambda: ed.codes("main.xml") == MISSING)
    assert bool(ed.client.registered) == client_watches
    data = ed.folder / "data"
    for change, told, main_codes, data_codes in [
        (lambda: write_files(data, {"e.xml": DATA}), "data/e.xml", [], []),
        (lambda: write_files(data, {"e.xml": DATA[:-1]}), "data/e.xml", [], ["xml-syntax"]),
        (lambda: data.rename(ed.folder / "old"), "data", MISSING, []),
    ]:
        change()
        if client_watches:
            tell_of_disk(ed, told)
        await ed.until(lambda: (ed.codes("main.xml"), ed.codes("data/e.xml")) == (main_codes, data_codes))  # noqa: B023


async def test_folders_lone_files_untitled_buffers_and_other_xml(editor):
    parent = USER.format('<include file="../b/e.xml"/>')
    # It needs its parent's gate.
    data = DATA.replace(
        "<model-data>",
        '<define-initiating-event name="I"><gate name="G"/></define-initiating-event><model-data>',
    )
    files = {"a/main.xml": parent, "b/e.xml": data, "b/pom.xml": "<project><a></project>"}
    files |= {"lone/main.xml": USER.format('<include file="e.xml"/>'), "lone/e.xml": data}
    ed = await editor(files, folders=["b"])
    ed.open("b/pom.xml")
    ed.open("b/e.xml")
    assert [each.code for each in await ed.diagnostics("b/e.xml")] == ["unresolved-reference"]
    assert await ed.diagnostics("b/pom.xml") == []

    event = types.WorkspaceFoldersChangeEvent([types.WorkspaceFolder(ed.uri("a"), "a")], [])
    ed.client.workspace_did_change_workspace_folders(types.DidChangeWorkspaceFoldersParams(event))
    await ed.until(lambda: not ed.latest("b/e.xml").diagnostics)

    ed.open("lone/e.xml")
    assert await ed.diagnostics("lone/e.xml") == []

    ed.open("untitled:Untitled-1", USER.format(""))
    assert [each.code for each in await ed.diagnostics("untitled:Untitled-1")] == ["undeclared-basic-event"]
    ed.close("untitled:Untitled-1")
    await ed.until(lambda: ed.codes("untitled:Untitled-1") == [])


async def test_settings_apply_live(editor):
    ed = await editor({"a.xml": USER.format(""), "b.xml": USER.format("")}, settings={"profile": "scram"})
    ed.open("a.xml")
    assert [each.severity for each in await ed.diagnostics("a.xml")] == [types.DiagnosticSeverity.Error]
    assert ed.latest("b.xml") is None

    ed.client.set_configuration({"profile": "standard", "diagnosticScope": "workspace"}, section="mef")
    ed.client.workspace_did_change_configuration(types.DidChangeConfigurationParams(None))
    await ed.until(lambda: ed.codes("b.xml") and ed.latest("a.xml").diagnostics[0].severity == 2)

    write_files(ed.folder, {"mef.toml": 'exclude = ["b.xml"]\nprofile = 3\n'})
    tell_of_disk(ed, "mef.toml")
    await ed.until(lambda: ed.codes("mef.toml") == ["invalid-config"] and ed.codes("b.xml") == [])
    assert ed.latest("mef.toml").diagnostics[0].range.start.line == 1


async def test_500_files_changing_at_once_settle_and_long_indexing_shows_progress(editor):
    names = [f"parts/{n}.xml" for n in range(500)]
    links = "".join(f'<include file="{name}"/>' for name in names)

    def part(n, target):
        gate = f'<define-gate name="G{n}"><gate name="{target}"/></define-gate>'
        return f'<define-fault-tree name="F{n}">{gate}</define-fault-tree><!--{" " * 7000}-->'

    files = {name: part(n, "G") for n, name in enumerate(names)}
    ed = await editor({"main.xml": USER.format(links), **files})
    ed.open("main.xml")
    await ed.diagnostics("main.xml")
    await ed.until(lambda: {each[-1].kind for each in ed.client.progress_reports.values() if each} == {"end"})

    write_files(ed.folder, {name: part(n, "Gone" if n % 2 else "FT.G") for n, name in enumerate(names)})
    tell_of_disk(ed, *names)
    await ed.until(
        lambda: ed.codes(names[-1]) and [bool(ed.codes(name)) for name in names] == [False, True] * 250
    )


async def test_the_right_one_of_42_gates_named_top(editor, corpus):
    text = (corpus / "pwr" / "EQK-BIN3_et_Grp-4.xml").read_text()
    ed = await editor({"pwr.xml": text})
    ed.open("pwr.xml")
    (link,) = await ed.client.text_document_definition_async(
        types.DefinitionParams(**ed.at("pwr.xml", "FT153.T|OP"))
    )
    expected = text.index('"TOP"', text.index('<define-fault-tree name="FT153">')) + 1
    assert link.target_selection_range.start == position_in(text, expected)


async def test_the_file_that_defines_a_missing_name_is_found_in_the_background_among_large_ones(editor):
    ed = await editor({"main.xml": USER.format(""), "far/e.xml": DATA + f"<!--{' ' * 3_000_000}-->"})
    ed.open("main.xml")
    await ed.diagnostics("main.xml")
    await ed.until(lambda: "far/e.xml defines it" in ed.latest("main.xml").diagnostics[0].message)
