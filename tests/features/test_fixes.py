"""Each case is the text before a fix, with its changes marked: `[-gone-]` and `[+new+]`."""

import subprocess

import pytest

from tests.support.editing import before_and_after, changed_files, errors, fixes
from tests.support.fixture import split_files
from tests.support.shorthand import model

XI = "xmlns:xi='http://www.w3.org/2001/XInclude'"
DATA = '<opsa-mef><model-data><define-basic-event name="Pump"/></model-data></opsa-mef>\n'


def using(formula, rest=""):
    return (
        f'<opsa-mef><define-fault-tree name="T"><define-gate name="Top">{formula}</define-gate>'
        f"</define-fault-tree>{rest}</opsa-mef>\n"
    )


def hidden(tree, label=""):
    return (
        f'<define-fault-tree name="{tree}"><define-gate name="G" role="private">{label}'
        '<constant value="true"/></define-gate></define-fault-tree>'
    )


PUMP = '<model-data><define-basic-event name="Pump"/></model-data>'
NEEDS_PUMP = using('<basic-event name="$0Pump"/>')

CASES = {
    "Change to 'Pump'": using('<basic-event name="$0[-Pupm-][+Pump+]"/>', PUMP),
    "Change to 'B.G' (Train B)": using(
        '<gate name="$0[+B.+]G"/>', hidden("A") + hidden("B", "<label>Train B</label>")
    ),
    "Change to 'T.G'": """
        <opsa-mef><define-fault-tree name="T">
          <define-gate name="G" role="private"><constant value="true"/></define-gate>
          <define-component name="C"><define-gate name="H"><gate name="$0[+T.+]G"/></define-gate></define-component>
        </define-fault-tree></opsa-mef>""",
    "Refer to basic event Pump as <basic-event>": using(
        '<[+basic-event+][-gate-] name="$0Pump"></[+basic-event+][-gate-]>', PUMP
    ),
    "Refer to gate A.G as <gate>": using("<event name='$0A.G' type='[-house-event-][+gate+]'/>", hidden("A")),
    "Declare basic event 'Valve' in data.xml": """
        --- main.xml
        <opsa-mef><include file="data.xml"/><define-fault-tree name="T">
          <define-gate name="Top"><or><basic-event name="Pump"/><basic-event name="$0Valve"/></or></define-gate>
        </define-fault-tree></opsa-mef>
        --- data.xml
        <model-data>
        \t<define-parameter name='Rate'><int value='0' /></define-parameter>

        \t<define-basic-event name='Pump'>
        \t\t<parameter name='Rate' />
        \t</define-basic-event> <!-- from the vendor -->[+

        \t<define-basic-event name='Valve'>
        \t</define-basic-event>+]

        \t<!-- The end -->
        </model-data>""",
    "Declare all 3 missing events": """
        <opsa-mef>
            <define-fault-tree name="T">
                <define-gate name="Top">
                    <or><event name="$0b"/><house-event name="h"/><basic-event name="a"/><event name="h"/></or>
                </define-gate>
            </define-fault-tree>[+
            <model-data>
                <define-basic-event name="b"/>
                <define-basic-event name="a"/>
                <define-house-event name="h">
                    <constant value="false"/>
                </define-house-event>
            </model-data>+]
        </opsa-mef>""",
    "Declare basic event 'a'": """
        <opsa-mef>
          <define-fault-tree name="T"><define-gate name="Top"><event name="$0a"/></define-gate></define-fault-tree>
          <model-data[-/>-][+>
            <define-basic-event name="a"/>
          </model-data>+]
        </opsa-mef>""",
    "Declare basic event 'b'": """
        <opsa-mef><define-fault-tree name="T"><define-component name="C" role="private">
          <define-gate name="Top"><or><event name="a"/><event name="$0b"/></or></define-gate>
          <define-basic-event name="a"/>[+
          <define-basic-event name="b" role="public"/>+]
        </define-component></define-fault-tree></opsa-mef>""",
    "Declare basic event 'c' in one.xml": """
        --- logic.xml
        <define-fault-tree name="T"><define-gate name="Top"><event name="$0c"/></define-gate></define-fault-tree>
        --- one.xml
        <opsa-mef><include file="logic.xml"/>[+<model-data><define-basic-event name="c"/></model-data>+]</opsa-mef>
        --- two.xml
        <opsa-mef><include file="logic.xml"/><model-data><define-basic-event name="c"/></model-data></opsa-mef>""",
    "Declare basic event 'T'": using(
        '<event name="$0T"/>', '[+<model-data><define-basic-event name="T"/></model-data>+]'
    ),
    "Declare gate 'Sub'": """
        <define-fault-tree name="T">
          <define-gate name="Top">
            <gate name="$0Sub"/>
          </define-gate>[+
          <define-gate name="Sub">
            <basic-event name="Sub-undeveloped"/>
          </define-gate>+]
        </define-fault-tree>""",
    "Declare house event 'A.h' as false": using(
        '<house-event name="$0A.h"/>',
        '<define-fault-tree name="A">[+<define-house-event name="h"><constant value="false"/></define-house-event>+]'
        "</define-fault-tree>",
    ),
    "Declare parameter 'Rate'": """
        <model-data>
          <define-parameter name="Time">
            <int value="24"/>
          </define-parameter>[+
          <define-parameter name="Rate" unit="hours-1">
            <float value="NaN"/>
          </define-parameter>+]
          <define-basic-event name="a">
            <exponential><parameter name="$0Rate" unit="hours-1"/><parameter name="Time"/></exponential>
          </define-basic-event>
        </model-data>""",
    "Declare parameter 'q'": """
        <define-fault-tree name="T"><define-component name="C" role="private">
          <define-basic-event name="a"><parameter name="$0q"/></define-basic-event>[+
          <define-parameter name="q" role="public"><float value="NaN"/></define-parameter>+]
        </define-component></define-fault-tree>""",
    "Declare parameter 'f'": """
        <opsa-mef><define-CCF-group name="C" model="phi-factor">
          <members><basic-event name="a"/><basic-event name="b"/></members>
          <distribution><float value="0.1"/></distribution>
          <factors><factor level="1"><parameter name="$0f"/></factor>
          <factor level="2"><float value="0.1"/></factor></factors>
        </define-CCF-group>[+<model-data><define-parameter name="f"><float value="NaN"/></define-parameter>"""
    "</model-data>+]</opsa-mef>",
    "Make gate A.G public": using(
        '<gate name="$0G"/>', hidden("A").replace("private", "[-private-][+public+]")
    ),
    "Make house event A.C.h public": using(
        '<or><event name="$0h"/><event name="a"/></or>',
        "<define-fault-tree name='A'><define-component name='C' role='private'>"
        "<define-house-event name='h'[+ role='public'+] /></define-component></define-fault-tree>",
    ),
    "Declare functional event 'Trip'": """
        <define-event-tree name="E">
          [+<define-functional-event name="Trip"/>
          +]<define-functional-event name="Cooling"/>
          <define-sequence name="S"/>
          <initial-state><fork functional-event="$0Trip"><path state="up">
            <fork functional-event="Cooling"><path state="up"><sequence name="S"/></path></fork>
          </path></fork></initial-state>
        </define-event-tree>""",
    "Declare sequence 'S'": """
        <define-event-tree name="E">
          [+<define-sequence name="S"/>
          +]<initial-state><sequence name="$0S"/></initial-state>
        </define-event-tree>""",
    "Include my data/d.xml": {
        "main.xml": NEEDS_PUMP.replace("<define-f", '[+<include file="my data/d.xml"/>+]<define-f'),
        "my data/d.xml": DATA,
    },
    "Include my data.xml in top.xml": {
        "tree.xml": NEEDS_PUMP.replace("<opsa-mef>", "").replace("</opsa-mef>", ""),
        "top.xml": f"<opsa-mef {XI}>\n  <xi:include href='tree.xml'/>"
        "[+\n  <xi:include href='my%20data.xml' xpointer='xpointer(/opsa-mef/*)'/>+]\n</opsa-mef>",
        "my data.xml": DATA,
    },
    "Add d.xml to the model in mef.toml": {
        "main.xml": NEEDS_PUMP,
        "d.xml": DATA,
        "mef.toml": "[[model]]\nfiles = ['e.xml']\n[[model]]\nfiles = [\n  'main.xml'[+,\n  'd.xml'+]\n]\n",
        "e.xml": "<opsa-mef/>",
    },
    "Add d.xml to the model in run.xml": {
        "main.xml": NEEDS_PUMP,
        "d.xml": DATA,
        "run.xml": "<scram><model>\n <file>main.xml</file>[+\n <file>d.xml</file>+]\n</model></scram>",
    },
    "List this model with d.xml in mef.toml": {
        "main.xml": NEEDS_PUMP,
        "d.xml": DATA,
        "mef.toml": 'mission-time = 24\n[+\n[[model]]\nname = "main"\nfiles = ["main.xml", "d.xml"]\n+]',
    },
    "Remove unused basic event 'b'": """
        <define-fault-tree name="T">
          <define-gate name="Top"><event name="a"/></define-gate>

        [-  <define-basic-event name="$0b">
            <label>Spare</label>
          </define-basic-event>

        -]  <define-basic-event name="a"/>
        </define-fault-tree>""",
    "Reorder the children of <define-event-tree>": """
        <define-event-tree name="E">
          [-<initial-state><sequence name="S"/></initial-state>-][+<!-- All is well -->
          <define-sequence name="S"/> <!-- for now -->+]
          [-<!-- All is well -->
          <define-seq$0uence name="S"/> <!-- for now -->-][+<initial-state><sequence name="S"/></initial-state>+]
        </define-event-tree>""",
    "Change to '0.001'": '<model-data><define-parameter name="p"><float value="$00[-,-][+.+]001"/>'
    "</define-parameter></model-data>",
    "Change to <not>": using('<$0[-Not-][+not+]><constant value="true"/></[-Not-][+not+]>'),
    "Remove the attribute 'colour'": using('<constant[- $0colour="red"-] value="true"/>'),
    "Move the text into the attribute 'value'": using('<$0constant[->true</constant>-][+ value="true"/>+]'),
    "Remove the repeat": using('<or><event name="a"/><event name="b"/>[-<event name="$0a"/>-]</or>'),
    "Remove the <or> around its argument": using('[-<$0or> -]<event name="a"/>[- </or>-]'),
}


@pytest.mark.parametrize("newline", ["\n", "\r\n"], ids=["LF", "CRLF"])
@pytest.mark.parametrize("title", CASES)
def test_fixes(project, title, newline):
    before, after = before_and_after(CASES[title], newline)
    fixture = project(before)
    offered = fixes(fixture)
    assert title in offered
    assert changed_files(fixture, offered[title]) == after
    assert not errors(project(after))


@pytest.mark.parametrize(
    ("written", "title", "mended"),
    [
        ('<basic-event name="$0Pupm"/>', "Change to 'Pump'", '<basic-event name="Pump"/>'),
        ('<gate name="$0G"/>', "Change to 'A.G'", '<gate name="A.G"/>'),
        ('<gate name="$0Pump"/>', "Refer to basic event Pump as <basic-event>", '<basic-event name="Pump"/>'),
    ],
)
def test_fixes_in_a_gate_that_is_read_without_a_tree(project, written, title, mended):
    def model(reference):
        return using(f'<and><event name="a"/>{reference}</and>', hidden("A") + PUMP)

    fixture = project(model(written))
    assert next(unit for unit in fixture.model.units() if unit.node.get("name") == "Top").is_plain
    assert list(changed_files(fixture, fixes(fixture)[title]).values()) == [model(mended)]


def test_scram_gets_no_parameter_without_a_value(project):
    before, _ = before_and_after(CASES["Declare parameter 'Rate'"])
    assert list(fixes(project(before, profile="scram"))) == []


def test_a_project_file_is_created_where_there_is_none(project):
    fixture = project({"logic/main.xml": NEEDS_PUMP, "d.xml": DATA})
    files = changed_files(fixture, fixes(fixture)["Create mef.toml, listing this model with d.xml"])
    assert files["mef.toml"] == '[[model]]\nname = "main"\nfiles = ["logic/main.xml", "d.xml"]\n'
    assert project(files).faults() == []


def test_one_fix_for_each_candidate(project):
    fixture = project(using('<gate name="$0G"/>', "".join(map(hidden, "ABC"))))
    assert list(fixes(fixture)) == ["Change to 'A.G'", "Change to 'B.G'", "Change to 'C.G'"]


def test_both_readings_of_a_comma_are_offered(project):
    fixture = project(
        '<model-data><define-parameter name="p"><float value="$01,000"/></define-parameter></model-data>'
    )
    assert set(fixes(fixture)) == {"Change to '1.000'", "Change to '1000'"}


WITHHELD = {
    "a ring": ("Change", using('<gate name="$0Topp"/>')),
    "a repeat": ("Change", using('<or><event name="Pump"/><event name="$0Pumps"/></or>', PUMP)),
    "a gate in a hypothesis": (
        "Refer",
        using(
            '<constant value="true"/>',
            '<define-substitution name="S"><hypothesis><basic-event name="$0Top"/></hypothesis>'
            '<target><constant value="false"/></target></define-substitution>',
        ),
    ),
    "an event for a number": (
        "Refer",
        using(
            '<event name="Pump"/>',
            PUMP.replace(
                "</m", '<define-parameter name="p"><parameter name="$0Pump"/></define-parameter></m'
            ),
        ),
    ),
    "a name that another model resolves": (
        "Change",
        {
            "logic.xml": using('<event name="$0Pumps"/>'),
            "one.xml": DATA.replace("<m", '<include file="logic.xml"/><m'),
            "two.xml": DATA.replace("<m", '<include file="logic.xml"/><m').replace("Pump", "Pumps"),
        },
    ),
    "one path for a file in two trees": (
        "Change",
        {
            "part.xml": '<define-component name="C"><define-gate name="H" role="private"><gate name="$0G"/>'
            "</define-gate></define-component>",
            "main.xml": f"<opsa-mef>{hidden('A')}{hidden('B')}</opsa-mef>".replace(
                "</define-f", '<include file="part.xml"/></define-f'
            ),
        },
    ),
    "a gate that others take for a basic event": (
        "Declare gate",
        using('<or><gate name="$0X"/><not><basic-event name="X"/></not></or>'),
    ),
    "a file that clashes": (
        ("Include", "Create"),
        {"main.xml": NEEDS_PUMP, "d.xml": using('<constant value="true"/>', PUMP)},
    ),
    "a file with the tree but not the gate": (
        ("Include", "Create"),
        {"main.xml": using('<gate name="$0A.H"/>'), "d.xml": f"<opsa-mef>{hidden('A')}</opsa-mef>"},
    ),
    "a file whose private gate spoils an undeclared event": (
        ("Include", "Create"),
        {
            "main.xml": using('<or><event name="$0Pump"/><event name="G"/></or>'),
            "d.xml": f"<opsa-mef>{hidden('A')}{PUMP}</opsa-mef>",
        },
    ),
    "a public gate that closes a ring": (
        "Make",
        using('<gate name="$0G"/>', hidden("A").replace('<constant value="true"/>', '<gate name="Top"/>')),
    ),
    "a public gate that others take for a basic event": (
        "Make",
        using('<or><gate name="$0G"/><not><basic-event name="G"/></not></or>', hidden("A")),
    ),
    "a public gate that clashes in another model": (
        "Make",
        {
            "one.xml": using('<gate name="$0G"/>', '<include file="a.xml"/>'),
            "two.xml": DATA.replace("<m", '<include file="a.xml"/><m').replace("Pump", "G"),
            "a.xml": hidden("A"),
        },
    ),
    "a parameter that is private elsewhere": (
        "Declare",
        '<opsa-mef><define-fault-tree name="A"><define-parameter name="p" role="private"><int value="0"/>'
        '</define-parameter></define-fault-tree><define-fault-tree name="B"><define-basic-event name="a">'
        '<parameter name="$0B.p"/></define-basic-event></define-fault-tree></opsa-mef>',
    ),
    "a repeat that counts": (
        "Remove the repeat",
        using('<atleast min="2"><event name="a"/><event name="b"/><event name="$0a"/></atleast>'),
    ),
    "text in an entity": (
        "",
        """<!DOCTYPE opsa-mef [<!ENTITY e '<event name="Pupm"/>'>]>""" + using("$0&e;", PUMP),
    ),
}


@pytest.mark.parametrize("case", WITHHELD)
def test_no_fix_that_would_do_harm(project, case):
    start, files = WITHHELD[case]
    fixture = project(files)
    assert any(each.span.start <= fixture.offset <= each.span.end for each in fixture.findings(fixture.name))
    assert [title for title in fixes(fixture) if title.startswith(start)] == []


# `$0` stands in a misspelt name. Its near names end in 1, which would close a ring, and in 2, which is sound.
CONSEQUENCE = "(def-consequence:Cons{} (initiating-event:{}) (seq:End))"
ENDS = "(ET:Tree (def-sequence:End) (start (seq:End)))"
RINGS = {
    "an initiating event collects its own consequence": "(IE:Leak event-tree=Tree (consequence:$0Consx))"
    f"(IE:Fire event-tree=Tree) {CONSEQUENCE.format(1, 'Leak')} {CONSEQUENCE.format(2, 'Fire')} {ENDS}",
    "or a group of it": "(IE:Leak event-tree=Tree (consequence-group:$0Groupx)) (IE:Fire event-tree=Tree)"
    "(def-consequence-group:Group1 (consequence:Cons1)) (def-consequence-group:Group2 (consequence:Cons2))"
    f"{CONSEQUENCE.format(1, 'Leak')} {CONSEQUENCE.format(2, 'Fire')} {ENDS}",
    "a consequence names what collects it": "(IE:Leak1 event-tree=Tree (consequence:Cons1))"
    f"(IE:Leak2 event-tree=Tree) {CONSEQUENCE.format(1, '$0Leakx')} {ENDS}",
    "a sequence links back": "(ET:A (start (seq:$0Endx)))"
    "(ET:B (def-sequence:End1 (event-tree:A)) (def-sequence:End2) (start (seq:End2)))",
}


@pytest.mark.parametrize("case", RINGS)
def test_a_near_name_is_not_offered_if_it_closes_a_ring(project, case):
    changes = [title for title in fixes(project(model(RINGS[case]))) if title.startswith("Change")]
    assert [title[-2] for title in changes] == ["2"]


def test_scram_accepts_the_include_and_the_declarations(project, scram):
    files, _ = split_files(
        {
            "main.xml": using(
                '<or><basic-event name="Pump"/><gate name="Sub"/><event name="a"/><event name="b"/></or>'
            ),
            "my data.xml": DATA.replace("<model", "<label>Data</label><model"),
        }
    )
    for title in ("Include my data.xml", "Declare gate 'Sub'", "Declare all 2 missing events"):
        fixture = project(files, profile="scram")
        files = changed_files(fixture, fixes(fixture, fixture.findings())[title])
    fixture = project(files, profile="scram")
    assert not errors(fixture)
    subprocess.run([scram, "--validate", "--mocus", fixture.key("main.xml")], check=True)
