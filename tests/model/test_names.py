"""The rows of the table of names and scopes."""

import pytest
from lxml import etree

from mef_lsp.features.definition import jumps
from mef_lsp.model.names import identifier_fault
from mef_lsp.model.references import reference_of
from mef_lsp.model.sites import cursor_in
from tests.support.fixture import example_files

TRUE = '<constant value="true"/>'


def gate(name, formula=TRUE, role=""):
    return f'<define-gate name="{name}"{role and f" role={role!r}"}>{formula}</define-gate>'


def event(name, role=""):
    return f'<define-basic-event name="{name}"{role and f" role={role!r}"}><float value="0.1"/></define-basic-event>'


def tree(name, *parts):
    return f'<define-fault-tree name="{name}">{"".join(parts)}</define-fault-tree>'


def component(name, *parts, role="private"):
    return f'<define-component name="{name}" role="{role}">{"".join(parts)}</define-component>'


def use(name, tag="gate"):
    return gate("User", f'<{tag} name="$0{name}"/>')


def model(*parts):
    return f"<opsa-mef>{''.join(parts)}</opsa-mef>"


def ccf(*members, name="Group"):
    listed = "".join(f'<basic-event name="{each}"/>' for each in members)
    return (
        f'<define-CCF-group name="{name}" model="beta-factor"><members>{listed}</members>'
        '<distribution><float value="0.1"/></distribution><factor><float value="0.1"/></factor></define-CCF-group>'
    )


def target_of(fixture):
    node = cursor_in(fixture.model, fixture.document(), fixture.offset).node
    (placed,) = fixture.model.placements(node)
    return fixture.model.resolve(reference_of(node), placed.scope).target


def reported(fixture):
    return [
        (each.code, str(each.severity))
        for each in fixture.findings()
        if not each.diagnostic.rule.is_unnecessary
    ]


PRIVATE = gate("G", role="private")
# The model, what the marked reference means, and what is reported.
CASES = {
    "own container": ([tree("A", PRIVATE, use("G"))], "A.G", []),
    "local path": ([tree("A", component("C", gate("G")), use("C.G"))], "A.C.G", []),
    "public name": ([tree("A", gate("G")), tree("B", use("G"))], "A.G", []),
    "full path to a private one": (
        [tree("A", component("C", gate("G"))), tree("B", use("A.C.G"))],
        "A.C.G",
        [],
    ),
    "public in a private component": (
        [tree("A", component("C", gate("G", role="public")), use("G"))],
        "A.C.G",
        [],
    ),
    "trimmed": ([tree("A", gate(" G\n"), use(" G "))], "A.G", []),
    "typed skips other kinds": (
        [tree("A", event("G", "private"), use("G")), tree("B", gate("G"))],
        "B.G",
        [],
    ),
    "case matters": ([tree("A", gate("G"), use("g"))], None, [("unresolved-reference", "error")]),
    "house event": ([tree("A", use("H", "house-event"))], None, [("unresolved-reference", "error")]),
    "dotted basic event": ([tree("A", use("A.E", "basic-event"))], None, [("unresolved-reference", "error")]),
    "undeclared": ([tree("A", use("E", "basic-event"))], None, [("undeclared-basic-event", "warning")]),
    "undeclared untyped": ([tree("A", use("E", "event"))], None, [("undeclared-basic-event", "warning")]),
    "private": ([tree("A", PRIVATE), tree("B", use("G"))], None, [("private-reference", "error")]),
    "private path ending": (
        [tree("A", component("C", gate("G"))), tree("B", use("C.G"))],
        None,
        [("private-reference", "error")],
    ),
    "several private": (
        [tree("A", PRIVATE), tree("B", PRIVATE), tree("C", use("G"))],
        None,
        [("ambiguous-reference", "error")],
    ),
    "duplicate": (
        [tree("A", gate("G")), tree("B", gate("G")), tree("C", use("G"))],
        None,
        [("duplicate-definition", "error")] * 2 + [("ambiguous-reference", "error")],
    ),
    "steps 1 and 2 differ": (
        [tree("A", component("B", gate("G")), use("B.G")), tree("B", PRIVATE)],
        "A.B.G",
        [("ambiguous-reference", "warning")],
    ),
    "steps 2 and 3 differ": (
        [tree("A", PRIVATE, component("C", use("G"))), tree("B", gate("G"))],
        "B.G",
        [("ambiguous-reference", "warning")],
    ),
    "shadow": ([tree("A", PRIVATE, use("G")), tree("B", gate("G"))], "A.G", [("shadowed-name", "hint")]),
    "enclosing, innermost first": (
        [tree("A", PRIVATE, component("C", gate("G"), component("D", use("G"))))],
        "A.C.G",
        [("non-portable-reference", "warning")],
    ),
    "wrong kind": ([tree("A", gate("G"), use("G", "basic-event"))], None, [("wrong-kind", "error")]),
    "wrong type": ([tree("A", event("E"), use('E" type="gate', "event"))], None, [("wrong-kind", "error")]),
    "two kinds": (
        [tree("A", gate("G"), event("G"), use("G"))],
        "A.G",
        [("duplicate-definition", "error")] * 2,
    ),
    "two fault trees": (
        [tree("A", PRIVATE, use("G")), tree("A", PRIVATE)],
        "A.G",
        [("duplicate-definition", "error")] * 2,
    ),
    "odd name": (
        [tree("A", gate("fig4.2")), tree("B", use("fig4.2"))],
        "A.fig4.2",
        [("non-portable-name", "warning")],
    ),
    "odd container": (
        [tree("v1.0", PRIVATE), tree("B", use("v1.0.G"))],
        "v1.0.G",
        [("non-portable-name", "warning")],
    ),
    "CCF member": ([tree("A", ccf("P", "Q"), use("P", "basic-event"))], "A.P", []),
}


@pytest.mark.parametrize(("parts", "path", "expected"), CASES.values(), ids=CASES)
def test_look_up(project, parts, path, expected):
    fixture = project(model(*parts))
    target = target_of(fixture)
    assert (target and target.path) == path
    assert reported(fixture) == expected


@pytest.mark.parametrize(("parts", "path", "expected"), CASES.values(), ids=CASES)
def test_plain_gates_resolve_like_any_other(project, parts, path, expected):
    text = model(*parts, f"<model-data>{event('Other')}</model-data>").replace("'", '"')
    start = text.rindex("<", 0, text.index("$0"))
    end = text.index("/>", start) + 2
    fixture = project(f'{text[:start]}<or>{text[start:end]}<basic-event name="Other"/></or>{text[end:]}')
    node = cursor_in(fixture.model, fixture.document(), fixture.offset).node
    target = fixture.model.placements(node)[0].unit.targets[0]
    assert (target and target.path) == path
    assert reported(fixture) == expected


def test_the_last_redefinition_wins_and_model_data_is_one_container(project):
    data = f"<model-data>{event('E')}</model-data>"
    fixture = project(model(data, tree("A", use("E", "basic-event")), data))
    assert reported(fixture) == [("redefinition", "warning")]
    assert target_of(fixture).node.start == fixture.document().text.rindex("<define-basic-event")


def test_a_basic_event_beside_a_ccf_member_is_the_same_event_except_to_scram(project):
    text = model(
        tree("A", ccf("P", "Q")), tree("B", use("P", "basic-event")), f"<model-data>{event('P')}</model-data>"
    )
    assert target_of(project(text)).is_ccf_member
    assert reported(project(text)) == []
    assert reported(project(text, profile="scram")) == [("duplicate-definition", "error")] * 2


def test_messages_say_what_to_do(project):
    many = [tree(f"FT{number}", gate("TOP", role="private")) for number in range(2, 44)]
    (finding,) = project(model(*many, tree("B", use("TOP")))).findings()
    assert finding.message == "'TOP' is private in 42 fault trees; write a path such as FT2.TOP"
    assert len(finding.diagnostic.related) == 42

    (finding,) = project(model(tree("A", component("Pumps", gate("G")), use("A.Pumsp.G")))).findings()
    assert "fault tree A has no component 'Pumsp'; did you mean 'A.Pumps.G'?" in finding.message


def test_a_mistyped_definition_is_one_report(project):
    fixture = project(model(tree("A", f'<Define-Gate name="G">{TRUE}</Define-Gate>', use("G"))))
    assert [text for _, text in fixture.faults()] == ["Define-Gate"]


EVERY_KIND = """<opsa-mef>
  <define-extern-library name="lib" path="lib"/>
  <define-extern-function name="fn" symbol="fn" library="@lib"><double/></define-extern-function>
  <define-initiating-event name="ie" event-tree="@et"/>
  <define-initiating-event name="ie2"><consequence-group name="@cg"/></define-initiating-event>
  <define-initiating-event-group name="ig"><initiating-event name="@ie2"/></define-initiating-event-group>
  <define-initiating-event-group name="ig2" event-tree="@et2">
    <initiating-event-group name="@ig"/></define-initiating-event-group>
  <define-consequence name="cq"><initiating-event name="@ie"/><sequence name="@other"/></define-consequence>
  <define-consequence-group name="cg"><consequence name="@cq"/></define-consequence-group>
  <define-rule name="rl">
    <set-gate name="@FT.g"><constant value="true"/></set-gate>
    <set-house-event name="@h"><constant value="true"/></set-house-event>
    <set-basic-event name="@b"><parameter name="@p"/></set-basic-event>
    <set-parameter name="@p"><extern-function name="@fn"/></set-parameter>
  </define-rule>
  <define-event-tree name="et">
    <define-functional-event name="fe"/>
    <define-sequence name="sq"><event-tree name="@et2"/></define-sequence>
    <define-branch name="br"><rule name="@rl"/><sequence name="@sq"/></define-branch>
    <initial-state><fork functional-event="@fe"><path state="s"><branch name="@br"/></path></fork></initial-state>
  </define-event-tree>
  <define-event-tree name="et2">
    <define-sequence name="other"/><initial-state><sequence name="@other"/></initial-state>
  </define-event-tree>
  <define-fault-tree name="FT">
    <define-gate name="g" role="private"><or><house-event name="@h"/><event name="@b"/></or></define-gate>
    <define-house-event name="h"/><define-basic-event name="b"/>
    <define-parameter name="p"><float value="0.1"/></define-parameter>
  </define-fault-tree>
</opsa-mef>"""


def test_every_kind_of_reference_resolves_and_is_checked(project):
    fixture = project(EVERY_KIND.replace("@", ""))
    assert fixture.faults() == []
    pieces = EVERY_KIND.split("@")
    for count in range(1, len(pieces)):
        name = pieces[count].partition('"')[0]
        end = len("".join(pieces[:count])) + len(name)
        (jump,) = jumps(fixture.models(), fixture.document(), end)
        assert jump.name.text == name.rpartition(".")[2]
        assert jump.element.text.startswith("<define-")
        fixture.edit(end, end, "Nope")
        ((code, text),) = [each for each in fixture.faults() if "Nope" in each[1]]
        assert (code in ("unresolved-reference", "undeclared-basic-event"), text) == (True, name + "Nope")
        fixture.edit(end, end + 4, "")


def test_sequences_are_looked_up_in_their_own_tree_first_and_other_tree_members_only_there(project):
    def event_tree(name, members, end):
        return f'<define-event-tree name="{name}">{members}<initial-state>{end}</initial-state></define-event-tree>'

    own, end = '<define-sequence name="S"/>', '<sequence name="S"/>'
    fixture = project(model(event_tree("A", own, end), event_tree("B", own, end.replace("S", "$0S"))))
    assert (target_of(fixture).path, fixture.faults()) == ("B.S", [])
    three = model(event_tree("A", own, end), event_tree("B", own, end), event_tree("C", "", end))
    assert project(three).faults() == [("ambiguous-reference", "S")]
    branch = f'{own}<define-branch name="X">{end}</define-branch>'
    foreign = model(event_tree("A", branch, end), event_tree("B", "", '<branch name="X"/>'))
    assert project(foreign).faults() == [("unresolved-reference", "X")]


@pytest.mark.parametrize(
    "name", ["a", "_1", "a-b", "Насос", "1a", "a--b", "a-", "-a", "a b", "a:b", "a>", "ａ", "a😀"]
)
def test_identifiers_are_those_of_the_standards_data_type(name):
    pattern = r'<param name="pattern">[^\-.]+(-[^\-.]+)*</param>'
    schema = etree.RelaxNG(
        etree.fromstring(
            '<element name="a" xmlns="http://relaxng.org/ns/structure/1.0" '
            'datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes">'
            f'<data type="NCName">{pattern}</data></element>'
        )
    )
    element = etree.Element("a")
    element.text = name
    assert (identifier_fault(name) is None) == schema.validate(element)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('<define-gate name="Top"', '\n<define-component name="New">\n    <define-gate name="Top"'),
        ('<define-fault-tree name="Power"', 'define-fault-tree name="Power"'),
    ],
)
def test_a_half_typed_container_leaves_the_other_files_alone(project, old, new):
    fixture = project(example_files())
    fixture.replace(old, new, "systems/power.xml")
    assert {fixture.name_of(each.span.document) for each in fixture.findings()} == {"systems/power.xml"}


def test_a_copied_fault_tree_is_reported_on_the_trees_only(project):
    assert (
        project(model(tree("A", gate("G")), tree("A", gate("G")))).faults()
        == [("duplicate-definition", "A")] * 2
    )
