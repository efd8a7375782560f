"""Changes are marked `[-gone-]` and `[+new+]`. A selection runs from `$0` to `$1`."""

import pytest

from mef_lsp.edits.change import RefusalError
from mef_lsp.syntax.tree import Span
from tests.support.editing import before_and_after, changed_files, errors, extractions


def extract(project, files):
    end = next((text.replace("$0", "").find("$1") for text in files.values() if "$0" in text), -1)
    fixture = project({name: text.replace("$1", "") for name, text in files.items()})
    span = Span(fixture.document(), fixture.offset, max(end, fixture.offset))
    return [changed_files(fixture, change) for change in extractions(fixture, span)]


def tree(formula, head=""):
    return (
        f'{head}<define-fault-tree name="T"><define-gate name="G">{formula}</define-gate></define-fault-tree>'
    )


A, B, C = (f'<event name="{name}"/>' for name in "abc")

CASES = {
    "a private gate's sub-formula, with its comment": """
        <define-fault-tree name='T'>
        \t<define-gate name='Top' role='private'>
        \t\t<or>
        \t\t\t<event name='Top-1' />
        \t\t$0\t[+<gate name='Top-2' />+][-<and>
        \t\t\t\t<!-- both trains -->
        \t\t\t\t<event name='a' />
        \t\t\t\t<event name='b' />
        \t\t\t</and>-]
        \t\t</or>
        \t</define-gate>[+

        \t<define-gate name='Top-2' role='private'>
        \t\t<and>
        \t\t\t<!-- both trains -->
        \t\t\t<event name='a' />
        \t\t\t<event name='b' />
        \t\t</and>
        \t</define-gate>+]

        \t<define-basic-event name='a' />
        </define-fault-tree>""",
    "some arguments": """
        <define-fault-tree name="T">
          <define-gate name="Top">
            <nor>
              <event name="a"/>
        $0      [+<gate name="Top-1"/>+][-<event name="b"/>
              <event name="c"/>-]
        $1    </nor>
          </define-gate>[+
          <define-gate name="Top-1">
            <or>
              <event name="b"/>
              <event name="c"/>
            </or>
          </define-gate>+]
        </define-fault-tree>""",
    "one line": f'<define-fault-tree name="T"><define-gate name="G"><or>{A}[-<n$0ot>{B}</not>-][+<gate name="G-1"/>+]'
    f'</or></define-gate>[+<define-gate name="G-1"><not>{B}</not></define-gate>+]</define-fault-tree>',
    "a collected formula": """
        <opsa-mef>
          <define-event-tree name="E">
            <define-sequence name="S"/>
            <initial-state>
              <collect-formula>[-<$0not><event name="a"/></not>-][+<gate name="E-1"/>+]</collect-formula>
              <sequence name="S"/>
            </initial-state>
          </define-event-tree>[+
          <define-fault-tree name="E-1">
            <define-gate name="E-1">
              <not><event name="a"/></not>
            </define-gate>
          </define-fault-tree>+]
        </opsa-mef>""",
    "a fork": """
        <define-event-tree name="E">
          <define-functional-event name="F"/>
          <define-sequence name="S"/>

          [+<define-branch name="F-1">
            <fork functional-event="F">
              <path state="up"><sequence name="S"/></path>
            </fork>
          </define-branch>

          +]<!-- The start -->
          <initial-state>
            <block/>
            [+<branch name="F-1"/>+][-<fork $0functional-event="F">
              <path state="up"><sequence name="S"/></path>
            </fork>-]
          </initial-state>
        </define-event-tree>""",
    "all that a path holds": """
        <define-event-tree name="E">
          <define-functional-event name="F"/>
          <define-sequence name="S"/>
          [+<define-branch name="branch-1">
            <block/>
            <sequence name="S"/>
          </define-branch>
          +]<initial-state>
            <fork functional-event="F">
              <path state="up">$0
                [+<branch name="branch-1"/>+][-<block/>
                <sequence name="S"/>-]
              </path>
            </fork>
          </initial-state>
        </define-event-tree>""",
}


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"], ids=["LF", "CRLF", "CR"])
@pytest.mark.parametrize("case", CASES)
def test_extractions(project, case, newline):
    before, after = before_and_after(CASES[case], newline)
    after = {name: text.replace("$1", "") for name, text in after.items()}
    assert extract(project, before) == [after]
    assert not errors(project(after))


@pytest.mark.parametrize(
    "text",
    [
        tree(f"<$0or>{A}{B}</or>"),
        tree(f'<or><event $0name="a"/>{B}</or>'),
        '<model-data><define-parameter name="p"><ite><$0not><pi/></not></ite></define-parameter></model-data>',
        f'<opsa-mef><define-rule name="R"><set-gate name="G"><$0not>{B}</not></set-gate></define-rule></opsa-mef>',
    ],
)
def test_nothing_to_extract(project, text):
    assert extract(project, {"main.xml": text}) == []


REFUSALS = {
    "cannot be grouped": {"main.xml": tree(f'<atleast min="2">{A}$0{B}{C}$1</atleast>')},
    "mend the XML": {"main.xml": tree(f'<or>{A}<$0and>{B}<event name="c/></and></or>')},
    "declare the prefix": {"main.xml": tree(f'<or xmlns:x="urn:x">{A}<$0not x:y="1">{B}</not></or>')},
    "no <opsa-mef> root": {
        "main.xml": f'<define-event-tree name="E"><initial-state><collect-formula><$0not>{A}</not>'
        "</collect-formula></initial-state></define-event-tree>"
    },
    "linked on its own": {
        "lib.xml": tree(f"<or>{A}<$0not>{B}</not></or>"),
        "main.xml": '<define-fault-tree name="U" xmlns:i="http://www.w3.org/2001/XInclude">'
        """<i:include href="lib.xml" xpointer="xpointer(/*/*[@name='G'])"/></define-fault-tree>""",
    },
}


@pytest.mark.parametrize("reason", REFUSALS)
def test_refusals(project, reason):
    with pytest.raises(RefusalError, match=reason):
        extract(project, REFUSALS[reason])
