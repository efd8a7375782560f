import pytest

from mef_lsp.base.steps import finished
from mef_lsp.diagram.marks import Mark, MarkStyle, NamedMark, resolved
from mef_lsp.diagram.sheets import sheet_for
from mef_lsp.diagram.subjects import Subject, named
from mef_lsp.model.kinds import Kind
from mef_lsp.workspace.settings import Settings
from tests.support.pictures import Picture, picture_of

MODEL = """<opsa-mef>
<define-event-tree name="T"><define-functional-event name="F"/>
  <define-sequence name="S"/><define-sequence name="R"/>
  <initial-state><fork functional-event="F">
    <path state="works"><collect-formula><not><gate name="Top"/></not></collect-formula><sequence name="S"/></path>
    <path state="fails"><collect-formula><gate name="Top"/></collect-formula><sequence name="R"/></path>
  </fork></initial-state>
</define-event-tree>
<define-fault-tree name="FT">
  <define-gate name="Top"><or><gate name="Left"/><gate name="Right"/></or></define-gate>
  <define-gate name="Left"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
  <define-gate name="Right" role="private"><and><basic-event name="a"/><basic-event name="c"/></and></define-gate>
  <define-basic-event name="a"><float value="0.1"/></define-basic-event>
  <define-basic-event name="b"><float value="0.2"/></define-basic-event>
  <define-basic-event name="c"><float value="0.3"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


def checked_picture(fixture, name):
    model = fixture.model
    sheet = finished(
        sheet_for(model, Subject(named(model, name)[0]), Settings(), fixture.reporter.reported(model))
    )
    picture = Picture(finished(sheet.draw({})).svg)
    picture.assert_tidy()
    return picture


def marked(picture):
    return [(style, words[0]) for style, words in picture.marks()]


def marks(model, style, *names, note=""):
    kinds = (Kind.GATE, Kind.BASIC_EVENT, Kind.SEQUENCE, Kind.FUNCTIONAL_EVENT)
    return resolved(model, [NamedMark(kind, name, style, note) for name in names for kind in kinds])


@pytest.mark.parametrize(
    ("old", "new", "drawn", "first_words"),
    [
        ("", "", "FT", []),
        ("", "", "T", []),
        ('<gate name="Left"/>', '<gate name="Lift"/>', "Top", ["Lift"]),
        ('"0.2"', '"2"', "FT", ["b"]),
        ('"0.1"', '"x"', "FT", ["a", "a"]),
        ('"0.1"', '"x"', "T", []),
        (
            '<or><gate name="Left"/><gate name="Right"/></or>',
            '<atleast min="3"><gate name="Left"/><gate name="Right"/></atleast>',
            "FT",
            ["Top"],
        ),
        ('<not><gate name="Top"/>', '<not><gate name="Tip"/>', "T", ["works"]),
        ('<not><gate name="Top"/>', '<not><gate name="Tip"/>', "FT", []),
        ('<sequence name="R"/>', '<sequence name="Q"/>', "T", ["2"]),
        ('<define-sequence name="S"/>', '<define-sequence name="S" colour="red"/>', "T", ["1"]),
        ('<define-functional-event name="F"/>', '<define-functional-event name="F" a="b"/>', "T", ["F"]),
    ],
)
def test_an_error_marks_the_part_that_it_stands_in(project, old, new, drawn, first_words):
    picture = checked_picture(project(MODEL.replace(old, new, 1)), drawn)
    assert marked(picture) == [("error", each) for each in first_words]
    assert ("A cross marks an error in the model." in picture.words()) == bool(first_words)


def test_an_error_in_a_file_linked_into_a_path_marks_that_path(project):
    text = MODEL.replace(
        '<collect-formula><gate name="Top"/></collect-formula>', '<include file="part.xml"/>'
    )
    fixture = project({"main.xml": text, "part.xml": '<collect-formula><gate name="Tip"/></collect-formula>'})
    assert marked(checked_picture(fixture, "T")) == [("error", "fails")]


def test_a_cut_set_opens_only_the_gates_that_it_fails(project):
    model = project(MODEL).model
    picture = picture_of(
        model, "FT", depth=1, marks=marks(model, MarkStyle.FAILED, "Top", "FT.Right", "a", "c", "gone")
    )
    assert sorted(marked(picture)) == [("failed", each) for each in ("FT.Right", "Top", "a", "c")]
    assert picture.symbols_of("Left") == ["transfer"]


def test_a_note_stays_text_in_the_tooltip_and_below(project):
    model, note = project(MODEL).model, "</title><b>& more"
    changes = [*marks(model, MarkStyle.CHANGED, "R", note=note), *marks(model, MarkStyle.ADDED, "R", "F")]
    picture = picture_of(model, "T", marks=changes)
    assert sorted(marked(picture)) == [("added", "2"), ("added", "F")]
    assert f"Changed (R): {note}" in picture.words()
    assert picture.groups[picture.find("R")[0].group][0].text.startswith(note)


def test_a_file_linked_twice_is_marked_only_where_it_is_meant(project):
    parts = "".join(
        f'<define-component name="{each}" role="private"><include file="pump.xml"/></define-component>'
        for each in "AB"
    )
    top = '<define-gate name="Top"><and><event name="A.pump"/><event name="B.pump"/></and></define-gate>'
    fixture = project(
        {
            "main.xml": f'<opsa-mef><define-fault-tree name="FT">{top}{parts}</define-fault-tree></opsa-mef>',
            "pump.xml": '<define-basic-event name="pump"/>',
        }
    )
    pump = fixture.model.find("FT.B.pump", Kind.BASIC_EVENT).target
    assert marked(picture_of(fixture.model, "FT", marks=[Mark(pump, MarkStyle.CHANGED)])) == [
        ("changed", "FT.B.pump")
    ]
