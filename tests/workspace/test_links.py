import os

import pytest

from mef_lsp.features.definition import jumps, outside_jumps
from mef_lsp.model import links
from mef_lsp.model.kinds import Kind
from mef_lsp.syntax.parser import Parser
from tests.support.fixture import example_files, make_symlink

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
EVENT = '<define-basic-event name="E"><float value="0.1"/></define-basic-event>'
DATA = f"<opsa-mef><model-data>{EVENT}</model-data></opsa-mef>"
USER = '<define-fault-tree name="FT"><define-gate name="G"><basic-event name="E"/></define-gate></define-fault-tree>'


def main(link, prolog=""):
    return f"{prolog}<opsa-mef {XI}>{link}{USER}</opsa-mef>"


def paths(model, kind):
    return [each.path for each in model.definitions(kind)]


LINKS = {
    "include": '<include file="sub/da ta.xml"/>',
    "backslash": '<include file="sub\\da ta.xml"/>',
    "twice": '<include file="sub/da ta.xml"/><include file="./sub/../sub/da ta.xml"/>',
    "XInclude": '<xi:include href="sub/da%20ta.xml" xpointer="xpointer(/opsa-mef/*)"/>',
    "no pointer": '<xi:include href="sub/da ta.xml"/>',
    "child steps": '<xi:include href="sub/da ta.xml" xpointer="xpointer(/opsa-mef/model-data)"/>',
    "any XPath": '<xi:include href="sub/da ta.xml" xpointer="xpointer(//model-data[count(*) = 1])"/>',
    "element()": '<xi:include href="sub/da ta.xml" xpointer="element(/1/1)"/>',
    "default namespace": '<include xmlns="http://www.w3.org/2001/XInclude" href="sub/da ta.xml"/>',
    "fallback": '<xi:include href="no.xml"><xi:fallback><xi:include href="sub/da ta.xml"/></xi:fallback></xi:include>',
    "xml:base": '<xi:include xml:base="sub/" href="da ta.xml"/>',
    "entity": "&data;",
}


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_each_form_of_link_joins_the_files(project, link):
    text = main(link, '<!DOCTYPE opsa-mef [<!ENTITY data SYSTEM "sub/da ta.xml">]>')
    fixture = project({"main.xml": text, "sub/da ta.xml": DATA})
    assert fixture.faults(hints=True) == []
    assert [model.name for model in fixture.models("sub/da ta.xml")] == ["main.xml"]
    (jump,) = jumps(fixture.models(), fixture.document(), text.index('"E"') + 1)
    assert fixture.name_of(jump.name.document) == "sub/da ta.xml"
    (jump,) = jumps(fixture.models(), fixture.document(), text.rindex("da", 0, text.index(USER)))
    assert fixture.name_of(jump.name.document) == "sub/da ta.xml"


def test_definitions_join_each_linking_container_and_whole_trees_stay_at_model_level(project):
    link = '<include file="part.xml"/>'
    components = "".join(
        f'<define-component name="{name}" role="private">{link}</define-component>' for name in "AB"
    )
    fixture = project(
        {
            "main.xml": f'<opsa-mef><define-fault-tree name="Top">{components}</define-fault-tree></opsa-mef>',
            "part.xml": f'<opsa-mef><define-house-event name="H"/>{USER}<model-data>{EVENT}</model-data></opsa-mef>',
        }
    )
    assert fixture.faults() == []
    assert paths(fixture.model, Kind.HOUSE_EVENT) == ["Top.A.H", "Top.B.H"]
    assert paths(fixture.model, Kind.GATE) == ["FT.G"]
    assert paths(fixture.model, Kind.BASIC_EVENT) == ["E"]


def test_an_entity_file_has_several_top_elements_and_its_parents_entities(project):
    def parent(rate):
        prolog = f'<!DOCTYPE opsa-mef [<!ENTITY data SYSTEM "data.ent"><!ENTITY rate "{rate}">]>'
        return main("<model-data>&data;</model-data>", prolog)

    fragment = EVENT.replace("0.1", "&rate;") + '<define-house-event name="H"/>'
    fixture = project({"a.xml": parent("0.2"), "b.xml": parent("0.3"), "data.ent": fragment})
    assert fixture.faults() == []
    events = [model.find("E", Kind.BASIC_EVENT).target for model in fixture.models("data.ent")]
    assert [each.node.child("float").get("value") for each in events] == ["0.2", "0.3"]


def test_a_link_inside_a_formula_is_read_in_its_place(project):
    tree = USER.replace('<basic-event name="E"/>', '<not><include file="f.xml"/></not>')
    fixture = project({"main.xml": f"<opsa-mef>{tree}</opsa-mef>", "f.xml": '<gate name="Nope"/>'})
    assert (fixture.faults("main.xml"), fixture.faults("f.xml")) == ([], [("unresolved-reference", "Nope")])
    gate = fixture.model.find("G", Kind.GATE).target
    assert [node.tag for node in gate.node.walk()] == ["define-gate", "not", "gate"]


def test_a_ring_is_one_model_with_one_error(project):
    fixture = project(
        {
            "a.xml": main('<include file="b.xml"/>'),
            "b.xml": DATA.replace("<model", '<include file="a.xml"/><model', 1),
        }
    )
    assert fixture.faults() == [("include-cycle", "a.xml")]
    assert [model.name for model in fixture.models("b.xml")] == ["a.xml"]


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("no.xml", "does not exist"),
        ("sub", "is a folder"),
        ("pipe.xml", "not a regular file"),
        ("https://models.invalid/a.xml", "only local files"),
        ("//models.invalid/share/a.xml", "only local files"),
        ("notes.txt", "holds no MEF"),
        ("sub/pom.xml", "holds no MEF"),
    ],
)
def test_what_cannot_be_linked_is_named_and_never_quoted(project, path, words):
    link = f'<opsa-mef><include file="{path}"/></opsa-mef>'
    fixture = project(
        {"main.xml": link, "notes.txt": "secret & <more", "sub/pom.xml": "<secret><a></secret>"}
    )
    if path == "pipe.xml":
        getattr(os, "mkfifo", lambda _: pytest.skip("no named pipes here"))(fixture.key(path))
    (finding,) = fixture.findings()
    assert (finding.code, finding.span.text) == ("missing-include", path)
    assert words in finding.message
    assert "secret" not in finding.message


def test_a_folder_is_not_a_model_but_the_message_names_the_file_to_add(project):
    fixture = project(
        {
            "main.xml": main("").replace('"E"', '"$0E"'),
            "data/a.xml": DATA,
            "pom.xml": "<project><a></project>",
        }
    )
    (finding,) = fixture.findings("main.xml")
    assert finding.code == "undeclared-basic-event"
    assert "data/a.xml defines it" in finding.message
    (jump,) = outside_jumps(fixture.workspace, fixture.document(), fixture.offset)
    assert (fixture.name_of(jump.name.document), jump.name.text) == ("data/a.xml", "E")
    assert fixture.findings("pom.xml") == []


NAMED = "<define-basic-event name='E'/>"
MEMBER = "<basic-event name='E'/>"


def group_of(members, role=""):
    return f'<define-CCF-group name="C" model="MGL"{role}><members>{members}</members></define-CCF-group>'


@pytest.mark.parametrize(
    ("prolog", "content", "defines_it"),
    [
        ("", f"<label><![CDATA[{NAMED}]]></label>", False),
        ("", f'<define-gate name="X"><label><![CDATA[a[1] {NAMED}]]></label></define-gate>', False),
        ("", f"<!-- {NAMED} -->", False),
        ("", f"<?tool {NAMED}?>", False),
        (f'<!DOCTYPE opsa-mef [<!ENTITY e "{NAMED}">]>', "", False),
        (f'<!DOCTYPE opsa-mef [<!ENTITY e "{NAMED}">]>', "&e;", True),
        ("", group_of(f"<!-- {MEMBER} {NAMED} --><![CDATA[{MEMBER}]]>"), False),
        ("", group_of(f"<!-- </members> -->{MEMBER}"), True),
        ("", group_of(MEMBER, ' role="private"'), False),
        ("", f'<define-component name="C" role="private">{NAMED}</define-component>', False),
        ("", f'<!-- <define-component name="C" role="private"> -->{NAMED}', True),
    ],
)
def test_a_file_is_named_only_if_it_really_defines_the_name(project, prolog, content, defines_it):
    other = f'{prolog}<opsa-mef><define-fault-tree name="O">{content}</define-fault-tree></opsa-mef>'
    (finding,) = project({"main.xml": main(""), "other.xml": other}).findings("main.xml")
    assert ("other.xml defines it" in finding.message) == defines_it


def test_a_shared_file_shows_the_union_and_names_the_model_where_they_differ(project):
    formula = '<or><gate name="G"/><gate name="No"/></or>'
    shared = f'<define-fault-tree name="S"><define-gate name="X">{formula}</define-gate>'
    link = '<include file="shared.xml"/>'
    fixture = project(
        {
            "a.xml": main(link),
            "b.xml": f"<opsa-mef>{link}</opsa-mef>",
            "shared.xml": f"<opsa-mef>{shared}</define-fault-tree><model-data>{EVENT}</model-data></opsa-mef>",
        }
    )
    # E is used by one model, so it is not called unused.
    first, second = fixture.findings("shared.xml")
    assert (first.span.text, first.message.endswith("(in model b.xml)")) == ("G", True)
    assert (second.span.text, "(in model" in second.message) == ("No", False)


@pytest.mark.parametrize(
    "listing",
    [
        {"mef.toml": '[[model]]\nname = "plant"\nfiles = ["main.xml", "data/*.xml"]\n'},
        {
            "plant.xml": "<scram><input-files><file>main.xml</file><file>data/a.xml</file></input-files></scram>"
        },
        {"plant.xml": "<scram><model><file> main.xml </file><file>data\\a.xml</file></model></scram>"},
    ],
)
def test_projects_join_files(project, listing):
    fixture = project({"main.xml": main(""), "data/a.xml": DATA, **listing})
    assert fixture.faults(hints=True) == []
    assert [model.name for model in fixture.models("data/a.xml")] == ["plant"]


def test_mef_toml_applies_live_and_wins_over_the_editor(project):
    fixture = project(main(""), severity={"undeclared-basic-event": "hint"})

    def levels():
        return [str(each.severity) for each in fixture.findings("main.xml")]

    assert levels() == ["hint"]
    for toml, expected in [
        ('[severity]\nundeclared-basic-event = "error"', ["error"]),
        ('[severity]\nundeclared-basic-event = "off"', []),
        ('exclude = ["**/main.*"]', []),
        (None, ["hint"]),
    ]:
        fixture.write("mef.toml", toml)
        assert levels() == expected


@pytest.mark.parametrize(
    ("line", "marked", "words"),
    [
        ('profile = "strict"', "profile", '"standard" or "scram"'),
        ("mission-time = -1", "mission-time", "number of hours"),
        ('profil = "scram"', "profil", "not a setting"),
        ("exclude = archive", "exclude = archive", "not valid TOML"),
        ('severity = { wrong-kinds = "off" }', "wrong-kinds", "did you mean 'wrong-kind'"),
        ('severity.wrong-kind = "loud"', "wrong-kind", '"off", "hint"'),
        ('model = [{ files = ["gone.xml"] }]', "gone.xml", "missing"),
    ],
)
def test_a_bad_mef_toml_is_marked_on_its_line_and_the_rest_goes_on(project, line, marked, words):
    fixture = project({"main.xml": main(""), "mef.toml": f"# profile = 1\n\n{line}\n"})
    (finding,) = fixture.findings("mef.toml")
    assert (finding.span.text, finding.span.document.lines.line_of(finding.span.start)) == (marked, 2)
    assert words in finding.message
    assert fixture.faults("main.xml") == [("undeclared-basic-event", "E")]


def test_a_symbolic_link_and_its_target_are_one_file(project):
    fixture = project({"main.xml": main('<include file="a.xml"/><include file="alias.xml"/>'), "a.xml": DATA})
    make_symlink(fixture.folder / "a.xml", fixture.folder / "alias.xml")
    assert fixture.faults(hints=True) == []
    assert len(fixture.workspace.plans()) == 1


def test_a_long_chain_of_links_loads_up_to_the_limit(project, monkeypatch):
    monkeypatch.setattr(links, "MAX_INCLUSIONS", 1500)
    files = {f"{n}.xml": f'<opsa-mef><include file="{n + 1}.xml"/></opsa-mef>' for n in range(1600)}
    fixture = project(files)
    assert len(fixture.model.documents) == 1500
    assert fixture.faults() == [("limit-exceeded", "1500.xml")]


def test_a_model_asked_for_in_the_middle_of_a_scan_has_its_parents(project):
    fixture = project({"a.xml": DATA, "b.xml": DATA, "z/main.xml": main('<include file="../a.xml"/>')})
    paused = fixture.workspace.discover()
    next(paused)
    assert [model.name for model in fixture.models("a.xml")] == ["main.xml"]
    assert list(paused) == []


def test_other_xml_is_never_parsed(project, monkeypatch):
    monkeypatch.setattr(Parser, "parse", lambda self: pytest.fail("parsed"))
    fixture = project({"report.xml": "<report><include/></report>"})
    fixture.workspace.open(fixture.key(), "<report><include/></report>")
    fixture.workspace.edit(fixture.key(), 8, 8, "x")
    assert (fixture.models(), fixture.findings()) == ([], [])


@pytest.mark.parametrize("link", ['<include file="nope.xml"/>', '<include file="data/rel', "<include/>"])
def test_a_failed_link_is_one_report_however_many_names_it_held(project, link):
    files = example_files()
    files["plant.xml"] = files["plant.xml"].replace('<include file="data/reliability.xml"/>', link)
    (finding,) = [each for each in project(files).findings() if each.severity != "hint"]
    assert finding.span.document.lines.line_of(finding.span.start) == 7
