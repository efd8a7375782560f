import random

import pytest

from tests.support.fixture import example_files
from tests.support.grammar_samples import CODES
from tests.support.grammar_samples import in_gate as gate
from tests.support.grammar_samples import in_parameter as value
from tests.support.grammar_samples import in_tree as model

TRUE = '<constant value="true"/>'
GATE = f'<define-gate name="G">{TRUE}</define-gate>'
POINTER = '<xi:include href="part.xml" xpointer="xpointer(/*/*)"/>'
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def rule(content):
    data = '<define-fault-tree name="F"><define-house-event name="H"/></define-fault-tree>'
    return f'<opsa-mef><define-rule name="R">{content}</define-rule>{data}</opsa-mef>'


def tree(content):
    return f'<define-event-tree name="T">{content}</define-event-tree>'


def reported(fixture):
    return [each for each in fixture.findings() if each.severity == "error"]


SEQUENCE, START = '<define-sequence name="S"/>', '<initial-state><sequence name="S"/></initial-state>'


@pytest.mark.parametrize(
    ("text", "code", "marked", "words"),
    [
        (model(f'<Define-Gate name="G">{TRUE}</Define-Gate>'), "unknown-element", "Define-Gate", "letter case"),
        (gate(f"<atlest min='1'>{TRUE}</atlest>"), "unknown-element", "atlest", "did you mean <atleast>?"),
        (gate("<frequency/>"), "unknown-element", "frequency", "<define-gate> holds a formula"),
        (gate('<float value="1"/>'), "misplaced-element", "float", "holds a formula"),
        (value(TRUE), "misplaced-element", "constant", "did you mean <bool>?"),
        (value("<mission-time/>"), "misplaced-element", "mission-time", "<system-mission-time>"),
        (gate("<true/>"), "misplaced-element", "true", "needs the root <open-psa>"),
        (f"<opsa-mef>{GATE}</opsa-mef>", "misplaced-element", "define-gate", "belongs in <define-fault-tree> or"),
        (gate(""), "missing-element", "define-gate", "needs a formula"),
        (value("<GLM><pi/></GLM>"), "missing-element", "GLM", "four expressions but has 1 (gamma, lambda, mu, t)"),
        (tree(SEQUENCE), "missing-element", "define-event-tree", "needs <initial-state>"),
        (gate(TRUE * 3), "extra-element", "constant", "at most one formula; join several"),
        (gate(TRUE + "<label>x</label>"), "misordered-element", "label", "before <constant>"),
        (tree(START + SEQUENCE + SEQUENCE.replace("S", "U")), "misordered-element", "initial-state", "come after"),
        (gate('<constant valeu="true"/>'), "unknown-attribute", "valeu", "did you mean 'value'?"),
        (gate(f'<atleast k="1">{TRUE}</atleast>'), "unknown-attribute", "k", "did you mean 'min'?"),
        ('<opsa-mef xmlns="urn:x"/>', "unknown-attribute", "xmlns", "no namespace"),
        (gate("<constant/>"), "missing-attribute", "constant", "'value': true or false"),
        (value("<float>0.1</float>"), "missing-attribute", "float", '<float value="0.1"/>'),
        (model("<include/>"), "missing-attribute", "include", "'file'"),
        (gate('<constant value="True"/>'), "invalid-value", "True", "letter case matters, so write true"),
        (value('<float value="0,001"/>'), "decimal-comma", "0,001", "decimal comma; write 0.001"),
        (value('<float value="1,000"/>'), "decimal-comma", "1,000", "1.000 if it is a decimal comma, else 1000"),
        (value('<float value="1.0D-3"/>'), "invalid-value", "1.0D-3", "write 1.0e-3"),
        (value('<float value="1e−3"/>'), "invalid-value", "1e−3", "write 1e-3"),
        (value('<float value="5%"/>'), "invalid-value", "5%", "write 0.05"),
        (value('<float value="1e"/>'), "invalid-value", "1e", "is not a number"),
        (value('<float value="Rate"/>'), "invalid-value", "Rate", '<parameter name="Rate"/>'),
        (value('<int value="1.5"/>'), "invalid-value", "1.5", "use <float>"),
        (gate("Pump fails" + TRUE), "stray-text", "Pump fails", "in a <label>"),
        (gate(TRUE + ">"), "stray-text", ">", "remove it"),
        (gate("\xa0" + TRUE), "stray-text", "\xa0", "U+00A0"),
    ],
)  # fmt: skip
def test_one_fault_gets_one_report_that_names_its_cause(project, text, code, marked, words):
    [found] = reported(project(text))
    assert (found.code, found.span.text) == (code, marked)
    assert words in found.message


def test_checking_goes_on_inside_and_after_a_fault(project):
    text = model('<Define-Gate name="G"><constant value="yes"/></Define-Gate><define-gate name="H"/>')
    assert [each.code for each in reported(project(text))] == [
        "unknown-element",
        "invalid-value",
        "missing-element",
    ]


@pytest.mark.parametrize(
    ("main", "part", "expected"),
    [
        (gate('<include file="part.xml"/>'), TRUE, []),
        (value('<include file="part.xml"/>'), TRUE, [("part.xml", "misplaced-element")]),
        (gate(TRUE + '<include file="part.xml"/>'), TRUE, [("part.xml", "extra-element")]),
        (gate('<include file="absent.xml"/>'), "", [("main.xml", "missing-include")]),
        (model('<include file="part.xml"/>'), f"<opsa-mef>{GATE}</opsa-mef>", []),
        ('<model-data><include file="part.xml"/></model-data>', GATE, [("part.xml", "misplaced-element")]),
        ('<open-psa><include file="part.xml"/></open-psa>', '<define-gate name="G"><true/></define-gate>', []),
        (f'<opsa-mef {XI}><model-data/>{POINTER}</opsa-mef>', "<opsa-mef><label>x</label><model-data/></opsa-mef>", []),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "part.xml">]>' + tree("&e;"), SEQUENCE + START, []),
    ],
)  # fmt: skip
def test_a_fragment_is_judged_where_it_is_linked(project, main, part, expected):
    fixture = project({"main.xml": main, "part.xml": part})
    assert [(fixture.name_of(each.span.document), each.code) for each in reported(fixture)] == expected


@pytest.mark.parametrize(
    "text",
    [
        gate(f'<iff>{TRUE}<constant value="false"/></iff>'),
        gate("<label> </label>" + TRUE),
        gate("<label><![CDATA[x]]></label>" + TRUE),
        '<opsa-mef xmlns:t="urn:t" t:colour="red"/>',
        "<model-data/>",
        "<open-psa/>",
        rule(f'<set-house-event name="F.H">{TRUE}</set-house-event>'),
        rule(f'<set-house-event name="H" direction="both">{TRUE}</set-house-event>'),
        rule('<set-house-event name="H"><bool value="true"/></set-house-event>'),
        '<opsa-mef><include file="part.xml"/></opsa-mef>',
        f'<opsa-mef {XI}><xi:include href="part.xml"/></opsa-mef>',
    ],
)
def test_what_only_scram_refuses(project, text):
    files = {"main.xml": text, "part.xml": "<opsa-mef/>"}
    assert reported(project(files)) == []
    assert [each.code for each in reported(project(files, profile="scram"))] == ["scram-grammar"]


@pytest.mark.parametrize("text", [gate('<constant value="1"/>'), gate("<attributes/>" + TRUE)])
def test_what_only_scram_accepts(project, text):
    assert len(reported(project(text))) == 1
    assert reported(project(text, profile="scram")) == []


def test_nothing_is_piled_on_a_syntax_error(project):
    files, pick = example_files(), random.Random(3)
    fixture = project(files)
    piled = []
    for _ in range(250):
        name = pick.choice(sorted(files))
        text = files[name]
        start = pick.choice([index for index, sign in enumerate(text) if sign in '<>"/='])
        end = start + 1 if pick.random() < 0.5 else text.index("\n", start)
        fixture.edit(start, end, "", name)
        codes = [each.code for each in fixture.findings(name)]
        if "xml-syntax" in codes and CODES.intersection(codes):
            piled.append(
                (text[start - 30 : start] + "¦" + text[start:end] + "¦" + text[end : end + 20], codes)
            )
        fixture.edit(start, start, text[start:end], name)
    assert not piled, "\n".join(map(str, piled))


def test_scram_takes_a_pointer_to_all_that_a_model_holds(project):
    link = '<xi:include href="part.xml" xpointer="xpointer(/opsa-mef/*)"/>'
    part = "<opsa-mef><model-data/></opsa-mef>"
    assert (
        reported(
            project({"main.xml": f"<opsa-mef {XI}>{link}</opsa-mef>", "part.xml": part}, profile="scram")
        )
        == []
    )
    nested = {"main.xml": f"<opsa-mef {XI}><model-data>{link}</model-data></opsa-mef>", "part.xml": part}
    assert [each.code for each in reported(project(nested, profile="scram"))] == ["scram-grammar"]


def test_a_tag_that_lost_its_bracket_is_named_as_such(project):
    [found] = project('<opsa-mef>\n  define-initiating-event name="Fire"/>\n</opsa-mef>').findings()
    assert (found.code, found.message.endswith("put '<' before it")) == ("stray-text", True)
