"""One file is one file under any spelling, and its links are read from the path that reached it."""

import json
import os
import shutil

import pytest

from mef_lsp.features.rename.files import follow_moves
from mef_lsp.features.rename.subject import rename
from mef_lsp.model.kinds import Kind
from mef_lsp.workspace.paths import key_of
from tests.support.caseless import ignore_case
from tests.support.editing import changed_files, fixes
from tests.support.fixture import Fixture, run_cli
from tests.support.probability import scram_probabilities
from tests.support.wire import Wire, did_open, point

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
TREE = (
    '<define-fault-tree name="T"><define-gate name="Top"><or><event name="A"/><event name="B"/></or>'
    "</define-gate></define-fault-tree>"
)


def data(a, b):
    event = '<define-basic-event name="{}"><float value="{}"/></define-basic-event>'
    return f"<model-data>{event.format('A', a)}{event.format('B', b)}</model-data>"


def model(path, content=TREE):
    return f'<opsa-mef {XI}><xi:include href="{path}"/>{content}</opsa-mef>'


LOW, HIGH, HIGHEST = data(0.1, 0.2), data(0.5, 0.5), data(0.9, 0.9)  # Top is 0.28, 0.75 and 0.99


def probabilities(fixture, *arguments):
    done = run_cli("probability", *arguments, "--format=json", cwd=fixture.folder)
    assert done.returncode == 0, done.stderr
    return sorted(round(each["probability"], 9) for each in json.loads(done.stdout))


def models(fixture):
    """The files of each model, by its name."""
    return {
        plan.name: sorted(map(fixture.name_of, fixture.workspace.model(plan).documents.values()))
        for plan in fixture.workspace.plans()
    }


def poll(fixture):
    fixture.workspace.changed_on_disk([key for found in fixture.workspace.find_changes() for key in found])


def fixed(fixture, name):
    (change,) = fixes(fixture, fixture.findings(name)).values()
    return changed_files(fixture, change)[name]


# Letter case


@pytest.fixture
def caseless(tmp_path, monkeypatch):
    if not os.path.exists(str(tmp_path).swapcase()):
        ignore_case(monkeypatch, tmp_path)
    return lambda files: Fixture(tmp_path, files)


LINKS = [
    '<opsa-mef><include file="{}"/>' + TREE + "</opsa-mef>",
    model("{}"),
    '<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "{}">]><opsa-mef>&e;' + TREE + "</opsa-mef>",
]


@pytest.mark.parametrize("text", LINKS)
def test_a_link_in_another_case_reaches_the_same_file_and_is_warned_of(caseless, text):
    fixture = caseless({"main.xml": text.format("./SUB/Data.xml"), "sub/data.xml": LOW})
    assert models(fixture) == {"main.xml": ["main.xml", "sub/data.xml"]}
    assert [code for code, _ in fixture.faults()] == ["non-portable-path"]
    assert fixed(fixture, "main.xml") == text.format("./sub/data.xml")
    change = rename(fixture.workspace, fixture.document("sub/data.xml"), LOW.index('A"'), "Z")
    assert all('name="Z"' in each for each in changed_files(fixture, change).values())
    fixture.workspace.open(key_of(fixture.key("Sub/DATA.XML")), LOW.replace('"A"', '"C"'))
    assert ("undeclared-basic-event", "A") in fixture.faults("main.xml")


@pytest.mark.parametrize("text", LINKS)
def test_where_case_counts_the_right_spelling_is_offered(project, text):
    fixture = project(
        {"main.xml": text.format("SUB/Data.xml").replace(TREE, ""), "sub/data.xml": "<model-data/>"}
    )
    if os.path.exists(fixture.key("SUB")):
        pytest.skip("this disk ignores letter case")
    (finding,) = fixture.findings()
    assert finding.code == "missing-include" and "write 'sub/data.xml'" in finding.message
    assert fixed(fixture, "main.xml") == text.format("sub/data.xml").replace(TREE, "")


@pytest.mark.skipif(os.name == "nt", reason="Windows tells these apart")
def test_accents_may_be_composed_or_not(caseless):
    fixture = caseless({"main.xml": model("S%C3%BCd.xml"), "Su\u0308d.xml": LOW})
    assert len(models(fixture)) == 1


def test_a_file_may_change_nothing_but_its_case(caseless):
    fixture = caseless({"main.xml": model("data.xml"), "data.xml": LOW})
    change = follow_moves(fixture.workspace, {fixture.key("data.xml"): fixture.key("Data.xml")})
    assert changed_files(fixture, change)["main.xml"] == model("Data.xml")
    os.rename(fixture.key("data.xml"), fixture.key("aside"))  # Wine cannot do it in one step
    os.rename(fixture.key("aside"), fixture.key("Data.xml"))
    poll(fixture)
    assert models(fixture) == {"main.xml": ["Data.xml", "main.xml"]}
    assert fixture.faults("main.xml") == [("non-portable-path", "data.xml")]


def test_a_project_file_and_its_entries_may_be_in_any_case(caseless):
    toml = 'mission-time = 5\n[[model]]\nname = "m"\nfiles = ["Main.xml", "SUB/*.xml"]'
    fixture = caseless({"main.xml": f"<opsa-mef>{TREE}</opsa-mef>", "sub/data.xml": LOW, "MEF.toml": toml})
    assert models(fixture) == {"m": ["main.xml", "sub/data.xml"]}
    assert fixture.workspace.settings_of(fixture.model).mission_time == 5
    assert fixture.faults() == [("non-portable-path", "Main.xml"), ("non-portable-path", "SUB/*.xml")]


def test_a_project_file_in_capitals_counts_on_every_disk(project):
    fixture = project({"main.xml": "<opsa-mef/>", "MEF.toml": "mission-time = 5"})
    assert fixture.workspace.settings_of(fixture.model).mission_time == 5


# Symbolic links


@pytest.fixture
def linked(project):
    if os.name == "nt":
        pytest.skip("symbolic links need a privilege")

    def make(files, **links):
        fixture = project(files)
        for name, target in links.items():
            point_at(fixture, name, target)
        return fixture

    return make


def point_at(fixture, name, target):
    link = fixture.folder / name
    link.parent.mkdir(exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(target)


UNITS = {"a/model.xml": "../common/model.xml", "b/model.xml": "../common/model.xml"}
UNIT_FILES = {"common/model.xml": model("data.xml"), "a/data.xml": HIGH, "b/data.xml": HIGHEST}


def test_a_symbolic_link_reads_its_includes_from_its_own_folder(linked):
    fixture = linked({**UNIT_FILES, "common/data.xml": LOW, "mef.toml": ""}, **UNITS)
    assert probabilities(fixture, "a/model.xml") == probabilities(fixture, "a") == [0.75]
    assert probabilities(fixture, ".") == [0.28, 0.75, 0.99]


def test_a_template_that_is_whole_only_through_its_links_is_no_model(linked):
    fixture = linked(UNIT_FILES, **UNITS)
    assert models(fixture) == {f"{unit}/model.xml": [f"{unit}/data.xml", "common/model.xml"] for unit in "ab"}
    assert fixture.faults() == []
    fixture.write("b/data.xml", None)
    assert "symbolic link" in fixture.findings("common/model.xml")[0].message


def test_a_unit_is_not_lost_because_another_is_listed(linked):
    fixture = linked({**UNIT_FILES, "mef.toml": '[[model]]\nname = "A"\nfiles = ["a/model.xml"]'}, **UNITS)
    assert models(fixture) == {
        "A": ["a/data.xml", "common/model.xml"],
        "model.xml": ["b/data.xml", "common/model.xml"],
    }


def test_one_model_loads_a_common_file_for_each_unit(linked):
    units = "".join(
        f'<define-fault-tree name="{unit}"><define-component name="C" role="private">'
        f'<include file="{unit}/model.xml"/></define-component></define-fault-tree>'
        for unit in "ab"
    )
    events = {f"{unit}/data.xml": f'<define-basic-event name="{unit.upper()}"/>' for unit in "ab"}
    files = {
        "plant.xml": f"<opsa-mef>{units}</opsa-mef>",
        "common/model.xml": model("data.xml", ""),
        **events,
    }
    fixture = linked(files, **UNITS)
    assert [each.path for each in fixture.model.definitions(Kind.BASIC_EVENT)] == ["a.C.A", "b.C.B"]
    fixture.write(
        "plant.xml", '<opsa-mef><include file="a/model.xml"/><include file="b/model.xml"/></opsa-mef>'
    )
    assert [each.path for each in fixture.model.definitions(Kind.BASIC_EVENT)] == ["A", "B"]


def test_a_step_up_undoes_a_linked_folder(linked):
    files = {"data.xml": HIGH, "releases/data.xml": LOW, "releases/v1/model.xml": model("../data.xml")}
    fixture = linked(files, current="releases/v1")
    assert probabilities(fixture, "current/model.xml") == probabilities(fixture, "current") == [0.75]
    if scram := shutil.which("scram"):
        assert scram_probabilities(scram, fixture.key("current/model.xml")) == {("Top", None): 0.75}


def test_linked_folders_add_no_model_and_a_ring_of_them_ends(linked):
    ring = '<include file="self/model.xml"/><include file="same/model.xml"/>'
    files = {"v1/model.xml": model("data.xml", TREE + ring), "v1/data.xml": LOW}
    fixture = linked(files, **{"current": "v1", "v1/self": ".", "v1/same": "."})
    assert models(fixture) == {"model.xml": ["v1/data.xml", "v1/model.xml"]}


def test_a_move_leaves_a_link_that_serves_other_units_too(linked):
    move = {"a/data.xml": "a/values.xml"}
    for links, expected in ((UNITS, "data.xml"), ({"a/model.xml": UNITS["a/model.xml"]}, "values.xml")):
        fixture = linked(UNIT_FILES, **links)
        change = follow_moves(
            fixture.workspace, {fixture.key(old): fixture.key(new) for old, new in move.items()}
        )
        assert changed_files(fixture, change)["common/model.xml"] == model(expected)


@pytest.mark.parametrize(("link", "path"), [("current", "current/data.xml"), ("data.xml", "data.xml")])
def test_pointing_a_link_elsewhere_changes_the_model(linked, link, path):
    tail = "/data.xml" * (link == path)
    fixture = linked(
        {"main.xml": model(path), "v1/data.xml": LOW, "v2/data.xml": HIGH}, **{link: "v1" + tail}
    )
    for version in ("v1", "v2", "v1"):
        point_at(fixture, link, version + tail)
        poll(fixture)
        assert models(fixture)["main.xml"] == ["main.xml", f"{version}/data.xml"]


@pytest.mark.parametrize("root", [".", "current"])
def test_an_open_file_follows_its_linked_folder(linked, root):
    files = {"v1/main.xml": model("data.xml"), "v2/main.xml": model("data.xml")}
    fixture = linked({**files, "v1/data.xml": LOW, "v2/data.xml": HIGH.replace('"B"', '"C"')}, current="v1")
    uri = (fixture.folder / "current/main.xml").as_uri()
    place = {"textDocument": {"uri": uri}, "position": point((0, model("data.xml").index('A"')))}
    with Wire(fixture.folder / root) as wire:
        wire.send(did_open(uri, model("data.xml")))
        assert wire.diagnostics(uri, 1) == []
        point_at(fixture, "current", "v2")
        wire.wait(lambda message: "undeclared-basic-event" in str(message))
        assert "0.5" in str(wire.ask("textDocument/hover", place)["result"])
