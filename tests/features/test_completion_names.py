import pytest

from tests.support.completion import accept, item_named, labels, offered

PLANT = """
<opsa-mef>
  <define-event-tree name="ET">
    <define-sequence name="S10"/><define-sequence name="S2"/>
    <define-branch name="Late"><sequence name="S2"/></define-branch>
    <initial-state>{tree}</initial-state>
  </define-event-tree>
  <define-event-tree name="Other">
    <define-sequence name="Elsewhere"/>
    <define-branch name="Hidden"><sequence name="S2"/></define-branch>
    <initial-state><branch name="Hidden"/></initial-state>
  </define-event-tree>
  <define-fault-tree name="FT">
    <label>Feedwater</label>
    <define-gate name="TOP" role="private"><or>{gate}</or></define-gate>
    <define-gate name="Shared"><event name="BE1"/></define-gate>
    <define-basic-event name="Valve" role="private"/>
    <define-component name="A" role="private">
      <define-gate name="Inner"><or>{inner}</or></define-gate>
      <define-basic-event name="BE1"><label>Local pump</label></define-basic-event>
    </define-component>
  </define-fault-tree>
  <define-fault-tree name="Power">
    <define-gate name="TOP" role="private"><event name="BE1"/></define-gate>
  </define-fault-tree>
  <include file="data.xml"/>
</opsa-mef>
--- data.xml
<model-data>
  <define-basic-event name="BE1"><label>Diesel fails to start</label><float value="0.1"/></define-basic-event>
  <define-basic-event name="BE2"><label>4.16 kV bus fault</label><float value="0.1"/></define-basic-event>
  <define-basic-event name="PumpFailsToRun"/>
  <define-house-event name="Winter"/>
  <define-parameter name="Rate"><float value="1"/></define-parameter>
</model-data>
"""


@pytest.fixture
def plant(project):
    return lambda tree="", gate="", inner="": project(PLANT.format(tree=tree, gate=gate, inner=inner))


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ('<gate name="$0"/>', ["Shared", "A", "FT", "Power", "TOP"]),
        ('<house-event name="$0"/>', ["Winter"]),
        ('<event type="house-event" name="$0"/>', ["Winter"]),
        ('<basic-event name="$0"/>', ["Valve", "BE1", "BE2", "PumpFailsToRun", "A", "FT"]),
        ('<basic-event name="FT.$0"/>', ["Valve", "A"]),
        ('<basic-event name="FT.A.$0"/>', ["BE1"]),
        ('<event name="A.$0"/>', ["BE1", "Inner"]),
        ('<gate name="Nowhere.$0"/>', []),
        ('<basic-event name="diesel$0"/>', ["BE1"]),
        ('<basic-event name="start dies$0"/>', ["BE1"]),
        ('<basic-event name="4.16$0"/>', ["BE2"]),
        ('<basic-event name="local$0"/>', ["FT.A.BE1"]),
        ('<basic-event name="pftr$0"/>', ["PumpFailsToRun"]),
        ('<gate name="feed$0"/>', ["FT"]),
    ],
)
def test_names_by_kind_visibility_path_and_label(plant, written, expected):
    assert labels(plant(gate=written)) == expected


def test_a_private_name_hides_the_public_one_and_an_enclosing_one_needs_its_path(plant):
    assert item_named(plant(inner='<basic-event name="$0"/>'), "BE1").note == "Local pump"
    assert labels(plant(inner='<basic-event name="Val$0"/>')) == ["FT.Valve"]


def test_event_trees_refer_from_model_level(plant):
    assert labels(plant(tree='<collect-formula><gate name="$0"/></collect-formula>')) == [
        "Shared",
        "FT",
        "Power",
    ]
    assert labels(plant(tree='<set-gate name="TO$0"/>')) == ["FT.TOP", "Power.TOP"]
    assert labels(plant(tree='<sequence name="$0"/>')) == ["S2", "S10", "Elsewhere"]
    assert labels(plant(tree='<branch name="$0"/>')) == ["Late"]
    assert labels(plant(tree='<collect-expression><parameter name="$0')) == ["Rate"]


@pytest.mark.parametrize(
    ("written", "label", "result"),
    [
        ('<event name="B$0Exx"/>', "BE2", '<event name="BE2"/>'),
        ("<event name='B$0\n", "BE2", "<event name='BE2'\n"),
        ("<event name=$0/>", "BE2", '<event name="BE2"/>'),
        ('<gate name="Po$0"/>', "Power", '<gate name="Power."/>'),
        ('<gate name="P$0x.TOP"/>', "Power", '<gate name="Power.TOP"/>'),
        ('<gate name="Power.$0"/>', "TOP", '<gate name="Power.TOP"/>'),
        ('<event name="fails to st$0"/>', "BE1", '<event name="BE1"/>'),
    ],
)
def test_what_is_replaced(plant, written, label, result):
    assert f"<or>{result}</or>" in accept(plant(gate=written), label)


def test_a_match_by_label_passes_an_editor_that_filters_by_prefix(plant):
    assert item_named(plant(gate='<event name="start$0"/>'), "BE1").filter_text.startswith("start")


def test_edits_reach_the_search(plant):
    fixture = plant(gate='<basic-event name="diesel$0"/>')
    assert labels(fixture) == ["BE1"]
    fixture.replace("4.16 kV bus", "Diesel bus", "data.xml")
    fixture.replace('"BE1"', '"BE7"', "data.xml")
    assert sorted(labels(fixture)) == ["BE2", "BE7"]


def test_a_capped_list_keeps_what_is_looked_for(project):
    events = "".join(
        f'<define-basic-event name="BE{number}"><label>Pump {number} fails</label></define-basic-event>'
        for number in range(1500, 0, -1)
    )
    events += '<define-basic-event name="X"><label>Pump</label></define-basic-event>'
    tree = '<define-fault-tree name="F"><define-gate name="G"><event name="$0"/></define-gate></define-fault-tree>'
    fixture = project(f"<opsa-mef>{tree}<model-data>{events}</model-data></opsa-mef>")
    start = fixture.offset
    for typed, first in [("BE1", "BE1"), ("be14", "BE14"), ("pump", "X"), ("pump 7 f", "BE7")]:
        fixture.edit(start, fixture.offset, typed)
        fixture.offset = start + len(typed)
        found = offered(fixture)
        assert found.is_incomplete
        assert len(found.items) <= 200
        assert found.items[0].label == first


def test_a_new_definition_is_offered_the_names_that_lack_one(project):
    fixture = project("""
        <define-fault-tree name="F">
          <define-gate name="G"><or><basic-event name="Pump"/><gate name="Train"/></or></define-gate>
          <define-basic-event name="$0"/>
        </define-fault-tree>""")
    assert labels(fixture) == ["Pump"]


def test_a_shared_file_is_offered_the_names_of_each_model(project):
    parent = '<opsa-mef><include file="tree.xml"/><model-data><define-house-event name="{}"/></model-data></opsa-mef>'
    tree = '<define-fault-tree name="F"><define-gate name="G"><event name="$0"/></define-gate></define-fault-tree>'
    fixture = project({"a.xml": parent.format("A"), "b.xml": parent.format("B"), "tree.xml": tree})
    assert sorted(labels(fixture)) == ["A", "B", "F", "G"]
