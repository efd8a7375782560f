import os
import shutil
import subprocess

import pytest

from mef_lsp.features.rename.files import follow_moves
from tests.support.editing import changed_files
from tests.support.verdicts import errors, scram_loads

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
EMPTY = "<opsa-mef/>"


def moved(project, files, moves):
    """The files whose text changes. After the move, the same models must load with no fault."""
    fixture = project(files)
    before = fixture.faults()
    sizes = sorted(len(plan.files) for plan in fixture.workspace.plans())
    change = follow_moves(
        fixture.workspace, {fixture.key(old): fixture.key(new) for old, new in moves.items()}
    )
    texts = changed_files(fixture, change)

    def after(name):
        old = next((old for old in moves if f"{name}/".startswith(f"{old}/")), None)
        return moves[old] + name[len(old) :] if old else name

    result = project({after(name): text for name, text in texts.items()})
    assert result.faults() == before
    assert sorted(len(plan.files) for plan in result.workspace.plans()) == sizes
    return {name: text for name, text in texts.items() if text != files[name]}


@pytest.mark.parametrize(
    ("link", "old", "new"),
    [
        ('<opsa-mef><include file="{}"/></opsa-mef>', "data/a.xml", "new data/R&amp;D.xml"),
        ("<opsa-mef><include file=' {} '/></opsa-mef>", ".\\data\\a.xml", ".\\new data\\R&amp;D.xml"),
        (f'<opsa-mef {XI}><xi:include href="{{}}"/></opsa-mef>', "data/a.xml", "new%20data/R&amp;D.xml"),
        (
            '<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "{}">]><opsa-mef>&e;</opsa-mef>',
            "data/a.xml",
            "new%20data/R&D.xml",
        ),
    ],
)
def test_each_kind_of_link_follows_in_its_own_manner(project, link, old, new):
    files = {"main.xml": link.format(old), "data/a.xml": "<model-data/>"}
    assert moved(project, files, {"data/a.xml": "new data/R&D.xml"}) == {"main.xml": link.format(new)}


def test_a_link_with_plain_spaces_becomes_a_uri(project):
    link = f'<opsa-mef {XI}><xi:include href="{{}}"/></opsa-mef>'
    files = {"main.xml": link.format("my data.xml"), "my data.xml": "<model-data/>"}
    assert moved(project, files, {"my data.xml": "data #2.xml"}) == {
        "main.xml": link.format("data%20%232.xml")
    }


@pytest.mark.parametrize("name", ["Süd.xml", "a:b 100%.xml", "泵/x[1]'+&.xml"])
def test_a_new_path_is_a_uri_that_every_tool_reads(project, name):
    if os.name == "nt" and ":" in name:
        pytest.skip("no such name on Windows")
    text = f"<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM 'a.xml'>]><opsa-mef {XI}><xi:include href='a.xml'/>&e;</opsa-mef>"
    files = {"main.xml": text, "a.xml": "<model-data/>"}
    after = project({**moved(project, files, {"a.xml": name}), name: files["a.xml"]}, profile="scram")
    assert errors(after) == []
    if scram := shutil.which("scram"):
        assert scram_loads(scram, after.key("main.xml"))
    if shutil.which("xmllint"):
        output = subprocess.run(
            ["xmllint", "--noent", "--xinclude", after.key("main.xml")], capture_output=True
        )
        assert (output.stdout.count(b"<model-data"), output.stderr) == (2, b"")


def test_a_moved_folder_keeps_its_inner_links_and_mends_its_outer_ones(project):
    files = {
        "main.xml": '<opsa-mef><include file="sys/a.xml"/><include file="sys2/c.xml"/></opsa-mef>',
        "sys/a.xml": '<opsa-mef><include file="b.xml"/><include file="../data.xml"/></opsa-mef>',
        "sys/b.xml": '<opsa-mef><include file="../sys/d.xml"/></opsa-mef>',
        "sys/d.xml": '<opsa-mef><define-extern-library name="L" path="../lib/m"/></opsa-mef>',
        "sys2/c.xml": EMPTY,
        "data.xml": EMPTY,
    }
    assert moved(project, files, {"sys": "plant/systems"}) == {
        "main.xml": files["main.xml"].replace("sys/", "plant/systems/"),
        "sys/a.xml": files["sys/a.xml"].replace("../", "../../"),
        "sys/b.xml": files["sys/b.xml"].replace("../sys/", ""),
        "sys/d.xml": files["sys/d.xml"].replace("../", "../../"),
    }


TOML = """exclude = ["old/**"] # "a.xml"
[[model]]
name = "a.xml"
files = [
    'a.xml',
    "data\\\\b.xml",
    "more/*.xml", # the rest
]
"""
LISTED = {
    "mef.toml": TOML,
    **dict.fromkeys(["a.xml", "data/b.xml", "more/c.xml", "more/d.xml", "old/e.xml"], EMPTY),
}


@pytest.mark.parametrize(
    ("moves", "old", "new"),
    [
        ({"a.xml": "z/é.xml"}, "'a.xml'", "'z/é.xml'"),
        ({"data": "values"}, "data", "values"),
        ({"more": "rest"}, "more", "rest"),
        ({"old": "attic"}, "old", "attic"),
        ({"more/c.xml": "c.xml"}, "rest\n", 'rest\n    "c.xml",\n'),
    ],
)
def test_mef_toml_follows(project, moves, old, new):
    assert moved(project, LISTED, moves) == {"mef.toml": TOML.replace(old, new)}


def test_a_move_within_a_wildcard_needs_no_edit(project):
    assert moved(project, LISTED, {"more/c.xml": "more/f.xml"}) == {}


def test_a_moved_project_file_keeps_its_files(project):
    files = {"mef.toml": '[[model]]\nfiles = ["a.xml", "*.mef"]', "a.xml": EMPTY, "b.mef": EMPTY}
    assert moved(project, files, {"mef.toml": "cfg/mef.toml"}) == {
        "mef.toml": '[[model]]\nfiles = ["../a.xml", "../*.mef"]'
    }


def test_a_scram_project_follows(project):
    text = "<scram><input-files><file> a.xml </file><file>b.xml</file></input-files></scram>"
    files = {"run.xml": text, "a.xml": EMPTY, "b.xml": EMPTY}
    assert moved(project, files, {"a.xml": "in/a&b.xml"}) == {
        "run.xml": text.replace("a.xml", "in/a&amp;b.xml")
    }


def test_absolute_paths_stay_absolute_and_broken_links_stay_as_they_are(project):
    fixture = project({"main.xml": EMPTY, "a.xml": EMPTY})
    text = '<opsa-mef><include file="{}"/><include file="gone.xml"/></opsa-mef>'
    fixture.write("main.xml", text.format((fixture.folder / "a.xml").as_uri()))
    moves = {
        fixture.key("a.xml"): fixture.key("b c.xml"),
        fixture.key("main.xml"): fixture.key("sub/main.xml"),
    }
    texts = changed_files(fixture, follow_moves(fixture.workspace, moves))
    assert texts["main.xml"] == text.format((fixture.folder / "b c.xml").as_uri())


@pytest.mark.skipif(os.name == "nt", reason="symbolic links need a privilege")
def test_renaming_a_symbolic_link_changes_only_the_links_through_it(project):
    text = '<opsa-mef><include file="alias.xml"/><include file="a.xml"/></opsa-mef>'
    fixture = project({"main.xml": text, "a.xml": EMPTY})
    (fixture.folder / "alias.xml").symlink_to("a.xml")
    change = follow_moves(fixture.workspace, {fixture.key("alias.xml"): fixture.key("other.xml")})
    assert changed_files(fixture, change)["main.xml"] == text.replace("alias", "other")
