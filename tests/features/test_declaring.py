"""Fixes that add definitions or undo another tool's habits. Changes are marked `[-gone-]` and `[+new+]`."""

from pathlib import Path

import pytest

from mef_lsp.edits.blanks import BLANK, blanks_after, without_blanks
from mef_lsp.edits.sharing import Sharing
from mef_lsp.features.actions import quick_fixes
from tests.support.editing import before_and_after, changed_files, errors, fixes
from tests.support.shorthand import model
from tests.support.verdicts import scram_loads

MESSAGES = Path(__file__).parents[1] / "cases" / "messages"
CASES = {
    "Declare branch 'Late'": """
        <define-event-tree name="T">
          <define-sequence name="End"/>[+
          <define-sequence name="Late-undeveloped"/>+]
          [+<define-branch name="Late">
            <sequence name="Late-undeveloped"/>
          </define-branch>
          +]<initial-state>
            <branch name="$0Late"/>
          </initial-state>
        </define-event-tree>""",
    "Declare branch 'B'": '<define-event-tree name="T">[+<define-sequence name="B-undeveloped"/>'
    '<define-branch name="B"><sequence name="B-undeveloped"/></define-branch>+]'
    '<initial-state><branch name="$0B"/></initial-state></define-event-tree>',
    "Declare rule 'Flags' in all.xml": """
        --- tree.xml
        <define-event-tree name="T">
          <define-sequence name="End"/>
          <initial-state><rule name="$0Flags"/><sequence name="End"/></initial-state>
        </define-event-tree>
        --- all.xml
        <opsa-mef>
          <include file="tree.xml"/>[+
          <define-rule name="Flags">
            <block/>
          </define-rule>+]
        </opsa-mef>""",
    "Declare event tree 'Fire'": """
        <opsa-mef>
          <define-initiating-event name="I" event-tree="$0Fire"/>[+
          <define-event-tree name="Fire">
            <define-sequence name="Fire-undeveloped"/>
            <initial-state>
              <sequence name="Fire-undeveloped"/>
            </initial-state>
          </define-event-tree>+]
        </opsa-mef>""",
    "Make it the parameter 'I-frequency'": """
        <opsa-mef>
          <define-initiating-event name="I">
            [-<$0frequency value="2e-3" unit="years-1"/>-][+<parameter name="I-frequency"/>+]
          </define-initiating-event>[+
          <model-data>
            <define-parameter name="I-frequency" unit="years-1">
              <float value="2e-3"/>
            </define-parameter>
          </model-data>+]
        </opsa-mef>""",
    "Remove every <formula> in this file, and keep what they hold": """
        <define-fault-tree name="T">
          <define-gate name="G">
            [-<$0formula>
              -]<or>
        [-  -]      <event name="a"/> <!-- kept -->
        [-  -]      [-<formula>-]<gate name="H"/>[-</formula>-]
        [-  -]    </or>[-
            </formula>-]
          </define-gate>
          <define-gate name="H"><label>H</label>[-<formula>-]<event name="b"/>[-</formula>-]</define-gate>
        </define-fault-tree>""",
}


@pytest.mark.parametrize("newline", ["\n", "\r\n"], ids=["LF", "CRLF"])
@pytest.mark.parametrize("title", CASES)
def test_the_text_after_a_fix(project, title, newline):
    before, after = before_and_after(CASES[title], newline)
    fixture = project(before)
    assert changed_files(fixture, fixes(fixture)[title]) == after
    assert not errors(project(after))


def mended(project, text):
    fixture = project({"main.xml": text})
    first = next(each for each in fixture.findings() if each.severity == "error")
    after = project(changed_files(fixture, next(iter(fixes(fixture, [first]).values()))))
    assert after.faults() == []
    return first.message, after.document().text


FREQUENCY = '<frequency><float value="0.001"/></frequency>'


@pytest.mark.parametrize(
    "written", [FREQUENCY, "<frequency>0.001</frequency>", '<Rate value="0.001"/>', '<float value="0.001"/>']
)
def test_a_frequency_in_an_initiating_event_becomes_a_parameter(project, written):
    message, text = mended(
        project, (MESSAGES / "frequency-child.xml").read_text().replace(FREQUENCY, written)
    )
    assert "<define-parameter>" in message
    assert 'event-tree="T"><parameter name="Leak-frequency"/></' in text
    assert '<define-parameter name="Leak-frequency"><float value="0.001"/></define-parameter>' in text


def test_a_wrapped_formula_is_unwrapped(project):
    message, text = mended(project, (MESSAGES / "formula-wrapper.xml").read_text())
    assert message.endswith("remove it, and keep what it holds directly in <define-gate>")
    assert '<define-gate name="NoAir">\n      <or><event name="A"/><event name="B"/></or>\n    </' in text


@pytest.mark.parametrize(
    "text",
    [
        "(tree:T (G:Top (negation a)))",
        "(tree:T (G:Top (or a (formula b c))))",
        "(tree:T (G:Top (formula negated=true a)))",
        "(IE:I (frequency per=month 0.1))",
        "(IE:I (frequency 0.1 0.2))",
    ],
)
def test_no_fix_drops_what_may_have_a_meaning(project, text):
    fixture = project(model(text))
    unknown = [each for each in fixture.findings() if each.code == "unknown-element"]
    assert unknown and not fixes(fixture, unknown)


def test_scram_loads_a_declared_rule_branch_and_tree(project, scram):
    files = {"main.xml": model("(IE:J event-tree=U) (ET:T (start (rule:R) (branch:B)))")}
    for title in ("Declare rule 'R'", "Declare branch 'B'", "Declare event tree 'U'"):
        fixture = project(files, profile="scram")
        files = changed_files(fixture, fixes(fixture, fixture.findings())[title])
    assert scram_loads(scram, project(files).key())


def test_each_new_basic_event_gets_a_blank_where_the_editor_takes_them(project):
    fixture = project(model("(tree:T (G:Top (or b (house-event:h) a)))"))
    offers = quick_fixes(Sharing(fixture.workspace), fixture.findings(), takes_blanks=True)
    change = next(action for action, _ in offers if action.title == "Declare all 3 missing events").build()
    (text,) = changed_files(fixture, without_blanks(change)).values()
    assert BLANK not in text
    assert [" ".join(text[: each.start].split()[-3:]) for each in blanks_after(change)] == [
        'name="b"> <float value="',
        'name="a"> <float value="',
    ]
