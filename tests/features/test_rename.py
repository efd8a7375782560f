"""In these models `@@` stands for the name, `X` before and `New` after, in just the places that must change."""

import pytest

from mef_lsp.edits.change import RefusalError
from mef_lsp.features.rename.subject import rename, subject_at
from tests.support.editing import renamed
from tests.support.fixture import split_files


def gate(name, *arguments, role=""):
    body = "".join(each if each.startswith("<") else f'<event name="{each}"/>' for each in arguments)
    return f'<define-gate name="{name}"{role and f" role={role!r}"}><or>{body}</or></define-gate>'


def private(name, *arguments):
    return gate(name, *arguments, role="private")


def tree(name, *members):
    return f'<define-fault-tree name="{name}">{"".join(members)}</define-fault-tree>'


def component(name, *members):
    return f'<define-component name="{name}" role="private">{"".join(members)}</define-component>'


def event(name):
    return f'<define-basic-event name="{name}"/>'


def data(*names):
    return f"<model-data>{''.join(map(event, names))}</model-data>"


def model(*parts):
    return f"<opsa-mef>{''.join(parts)}</opsa-mef>"


def include(path):
    return f'<include file="{path}"/>'


def pointed(pointer):
    return f'<i:include xmlns:i="http://www.w3.org/2001/XInclude" href="lib.xml" xpointer="xpointer({pointer})"/>'


def ccf(*members):
    listed = "".join(f'<basic-event name="{each}"/>' for each in members)
    return f'<define-CCF-group name="C" model="MGL"><members>{listed}</members></define-CCF-group>'


def event_tree(name, functional, *states, sequence="S", first=""):
    paths = "".join(f'<path state="{each}">{first}<sequence name="{sequence}"/></path>' for each in states)
    return (
        f'<define-event-tree name="{name}"><define-functional-event name="{functional}"/>'
        f'<define-sequence name="{sequence.replace("$0", "")}"/><initial-state>'
        f'<fork functional-event="{functional.replace("$0", "")}">{paths}</fork></initial-state></define-event-tree>'
    )


def asks(functional, state):
    return f'<if><test-functional-event name="{functional}" state="{state}"/><block/></if>'


def rule(body):
    return f'<define-rule name="R">{body}</define-rule>'


RENAMES = {
    "a private gate, and not its namesakes": model(
        tree("A", private("$0@@", "a", "b"), gate("G", "@@", "B.X")),
        tree("B", private("X", "A.@@", "b"), gate("H", "X", "a")),
        "<model-data><define-parameter name='X'><pi/></define-parameter></model-data>",
    ),
    "the middle of a path whose parts are all alike": model(
        tree("X", component("@@", gate("X", "a", "b")), gate("G", "@@.X", "a")),
        tree("B", gate("H", "X.$0@@.X")),
    ),
    "a fault tree, in broken paths too": model(
        tree("$0@@", private("X", "a")), tree("B", gate("H", "@@.X", "@@.no"))
    ),
    "an undeclared basic event": model(tree("A", gate("G", "$0@@", "a")), tree("B", gate("H", "@@", "X1"))),
    "a CCF member with its twin": model(tree("A", gate("G", "@@", "A.@@"), ccf("@@", "b")), data("$0@@")),
    "every redefinition": model(tree("A", gate("$0@@", "a"), gate("@@", "b"), gate("G", "@@"))),
    "one of two duplicates": model(tree("A", gate("$0@@", "a"), gate("G", "@@")), tree("B", gate("X", "a"))),
    "references with a fault that can mean only this": model(
        tree("A", private("$0@@", "a")), tree("B", gate("G", "@@", '<basic-event name="A.@@"/>'))
    ),
    "not an ambiguous reference": model(
        tree("A", private("$0@@", "a")), tree("B", private("X", "a")), tree("C", gate("G", "X"))
    ),
    "onto a public name that it hides from nobody": model(
        tree("A", private("$0@@", "a"), gate("G", "@@")), tree("B", gate("New", "a"))
    ),
    "every model that shares the file": {
        "one.xml": model(include("data.xml"), tree("A", gate("G", "$0@@"))),
        "two.xml": model(include("data.xml"), tree("A", gate("G", "@@"))),
        "data.xml": model(data("@@")),
        "apart.xml": model(tree("A", gate("G", "X")), data("X")),
    },
    "what a shared reference means in each model": {
        "one.xml": model(include("logic.xml"), data("$0@@")),
        "two.xml": model(include("logic.xml"), data("@@")),
        "three.xml": model(include("logic.xml"), tree("B", gate("H", "@@"))),
        "logic.xml": model(tree("A", gate("G", "@@"))),
    },
    "a file linked into two components": {
        "main.xml": model(
            tree("T", component("A", include("train.xml")), component("B", include("train.xml"))),
            tree("U", gate("G", "T.A.$0@@", "T.B.@@")),
        ),
        "train.xml": model(gate("@@", "a", "b"), gate("Top", "@@")),
    },
    "an external entity": {
        "main.xml": '<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "e.ent">]>'
        + model(tree("A", gate("$0@@", "a"), "&e;")),
        "e.ent": gate("G", "@@") + gate("H", "<not><gate name='@@'/></not>"),
    },
    "a formula linked into a gate": {
        "main.xml": model(tree("A", gate("$0@@", "a"), gate("G", include("f.xml"), "a"))),
        "f.xml": '<not><gate name="@@"/></not>',
    },
    "beside an entity in the same path": '<!DOCTYPE opsa-mef [<!ENTITY t "Tree">]>'
    + model(tree("Tree", private("@@", "a")), tree("B", gate("G", "&t;.$0@@"))),
    "an XPointer, and what it leaves out": {
        "main.xml": model(pointed("/opsa-mef/define-fault-tree[@name='@@']"), tree("B", gate("H", "$0@@.X"))),
        "lib.xml": model(tree("@@", private("X", "a")), tree("Left", gate("G", "@@.X"))),
    },
    "half-typed text": """<opsa-mef><define-fault-tree name="A">
        <define-gate name=' $0@@ '><or><event name="a"/></define-gate>
        <define-gat name="G"><gate name="@@"/></define-gat>
        <define-gate name="H"><and><gate name="@@
        </and></define-gate> <!-- X -->
        <define-gate name="I"><label>X</label><gate name="A.@@" """,
    "a functional event of one tree": model(
        event_tree("T", "$0@@", "up", first=asks("@@", "up")), event_tree("U", "X", "up", sequence="Z")
    ),
    "functional events that one rule tests": model(
        event_tree("T", "$0@@", "up"), event_tree("U", "@@", "up"), rule(asks("@@", "up"))
    ),
    "a sequence of one tree": model(
        event_tree("T", "F", "up", sequence="$0@@"), event_tree("U", "F", "up", sequence="X")
    ),
    "an event tree": model(
        '<define-initiating-event name="X" event-tree="$0@@"/>', event_tree("@@", "X", "X")
    ),
    "a state of one functional event": model(
        event_tree("T", "F", "$0@@", "down"),
        event_tree("U", "G", "X"),
        rule(asks("F", "@@") + asks("G", "X")),
    ),
    "states that one rule tests": model(
        event_tree("T", "F", "@@"), event_tree("U", "F", "@@"), rule(asks("F", "$0@@"))
    ),
    "a phase": model('<define-alignment name="X"><define-phase name="$0@@"/></define-alignment>'),
}


@pytest.mark.parametrize("case", RENAMES)
def test_renames(project, case):
    files = RENAMES[case] if isinstance(RENAMES[case], dict) else {"main.xml": RENAMES[case]}
    fixture = project({name: text.replace("@@", "X") for name, text in files.items()})
    subject = subject_at(fixture.workspace, fixture.document(), fixture.offset)
    assert (subject.span.start, subject.span.text, subject.name) == (fixture.offset, "X", "X")
    assert renamed(fixture, "New") == {
        name: text.replace("@@", "New") for name, text in split_files(files)[0].items()
    }


def test_a_name_with_dots_can_be_made_portable(project):
    text = model(tree("A", private("$0fig4.2", "a"), gate("G", "fig4.2")), tree("B", gate("H", "A.fig4.2")))
    assert renamed(project(text), "New")["main.xml"] == text.replace("$0", "").replace("fig4.2", "New")


def test_letters_that_the_encoding_lacks_become_references(project):
    head = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    fixture = project(head + model(tree("A", gate("G", "$0X")), data("&#88;")))
    assert renamed(fixture, "éЖ")["main.xml"] == head + model(
        tree("A", gate("G", "é&#1046;")), data("é&#1046;")
    )


REFUSALS = {
    "would clash with basic event New, at main.xml:1": model(tree("A", gate("$0X", "a")), data("New")),
    "would clash with gate A.New": model(tree("A", private("$0X", "a"), private("New", "a"))),
    "would clash with fault tree New": model(tree("$0X"), tree("New")),
    "would clash with basic event A.New": model(tree("A", ccf("New", "b")), data("$0X")),
    "would clash with gate B.New, at two.xml:1": {
        "one.xml": model(include("data.xml"), tree("A", gate("G", "$0X"))),
        "two.xml": model(include("data.xml"), tree("B", gate("New", "a"))),
        "data.xml": model(data("X")),
    },
    "may clash with the faulty definition": model(tree("A", gate("$0X", "a"), '<define-gat name="New"/>')),
    "'New' at main.xml:1 would mean gate A.X instead of basic event New": model(
        tree("A", private("$0X", "a"), gate("G", "New")), data("New")
    ),
    "'X' at main.xml:1 would mean gate A.New instead of basic event X": model(
        tree("A", private("New", "a"), gate("G", "X")), data("$0X")
    ),
    "'New.G' at main.xml:1 would mean gate A.X.G instead of gate New.G": model(
        tree("A", component("$0X", gate("G", "a")), gate("H", "New.G")), tree("New", private("G", "a"))
    ),
    "could also mean gate A.X": model(
        tree("A", private("$0X", "a"), component("C", gate("G", "New"))), data("New")
    ),
    "would come to mean gate A.X; it is now an undeclared basic event": model(
        tree("A", gate("$0X", "a"), gate("G", "New"))
    ),
    "would be taken for gate A.X": model(tree("A", private("$0X", "a")), tree("B", gate("G", "New"))),
    "would come to mean basic event New": model(tree("A", gate("G", "$0X")), data("New")),
    "would become one with another undeclared basic event": model(tree("A", gate("G", "$0X", "New"))),
    "could also mean functional event T.X": model(
        event_tree("U", "New", "up"), event_tree("T", "$0X", "up"), rule(asks("New", "up"))
    ),
    "already has the state 'New'": model(event_tree("T", "F", "$0X", "New")),
    "would come to hold on these paths": model(event_tree("T", "F", "$0X"), rule(asks("F", "New"))),
    "already a phase": model(
        '<define-alignment name="A"><define-phase name="$0X"/><define-phase name="New"/></define-alignment>'
    ),
    "'X' is written through an entity at main.xml:1": '<!DOCTYPE opsa-mef [<!ENTITY x "X">]>'
    + model(tree("A", gate("G", "&x;")), data("$0X")),
    "<gate> comes from the entity &x;": """<!DOCTYPE opsa-mef [<!ENTITY x '<gate name="X"/>'>]>"""
    + model(tree("A", gate("$0X", "a"), "<define-gate name='G'>&x;</define-gate>")),
    "the XPointer at main.xml:1 would pick other elements": {
        "main.xml": model(pointed("/opsa-mef/*[starts-with(@name, 'X')]")),
        "lib.xml": model(tree("$0X1")),
    },
    "'X' is not defined": model(tree("A", gate("G", '<gate name="$0X"/>'))),
    "could mean 2 elements": model(
        tree("A", private("X", "a")), tree("B", private("X", "a")), tree("C", gate("G", "$0X"))
    ),
    "deep.xml:1 could not be read": {
        "main.xml": model(data("$0X"), include("deep.xml")),
        "deep.xml": model("<not>" * 1100 + "</not>" * 1100),
    },
    "rename or move the file itself": model(include("$0a.xml")),
    "nothing to rename here": model("<lab$0el>X</label>"),
}


@pytest.mark.parametrize("reason", REFUSALS)
def test_refusals(project, reason):
    fixture = project(REFUSALS[reason])
    before = fixture.faults()
    with pytest.raises(RefusalError) as refusal:
        renamed(fixture, "New")
    assert reason in str(refusal.value)
    fixture.edit(0, 0, " ")
    assert fixture.faults() == before


@pytest.mark.parametrize(
    ("name", "fault"), [("a.b", "has a dot"), ("a b", "has a space"), ("1a", "must start"), ("", "is empty")]
)
def test_invalid_names(project, name, fault):
    with pytest.raises(RefusalError, match=f"not a valid name: it {fault}"):
        renamed(project(model(data("$0X"))), name)


def test_two_trees_may_share_a_sequence_name_except_in_scram(project):
    text = model(event_tree("T", "F", "up", sequence="$0X"), event_tree("U", "F", "up", sequence="New"))
    assert renamed(project(text), "New")["main.xml"] == text.replace("$0X", "New").replace('"X"', '"New"')
    with pytest.raises(RefusalError, match="would clash with sequence"):
        renamed(project(text, profile="scram"), "New")


DATA = model(data("$0X"))
USER = model(tree("T", gate("Top", "X", "Y")))
SYSTEM = model(tree("$0S", private("G", "a", "b")))


@pytest.mark.parametrize(
    ("files", "warned"),
    [
        ({"data.xml": DATA, "one.xml": USER}, "one.xml uses 'X'"),
        ({"data.xml": DATA, "one.xml": USER, "b/two.xml": USER}, "b/two.xml and one.xml use 'X'"),
        ({"data.xml": DATA, "all.xml": model(include("one.xml")), "one.xml": USER}, "one.xml uses 'X'"),
        ({"data.xml": DATA, "own.xml": model(include("data.xml")), "one.xml": USER}, "one.xml uses 'X'"),
        ({"one.xml": USER.replace("X", "$0X"), "data.xml": model(data("X"))}, "data.xml defines 'X'"),
        ({"s.xml": SYSTEM, "one.xml": USER.replace("X", "S.G")}, "one.xml uses 'S'"),
        (
            {"s.xml": model(tree("S", private("$0G", "a"))), "one.xml": USER.replace("X", "S.G")},
            "one.xml uses 'G'",
        ),
        ({"data.xml": DATA, "one.xml": model(include("data.xml"), tree("T", gate("Top", "X")))}, ""),
        ({"data.xml": DATA, "one.xml": model(data("X"), tree("T", gate("Top", "X")))}, ""),
        ({"data.xml": DATA, "one.xml": model(tree("T", gate("Top", '<gate name="X"/>')))}, ""),
        ({"data.xml": DATA, "one.xml": model(f"<!-- {USER} -->")}, ""),
        ({"s.xml": model(tree("S", private("$0X", "a"))), "one.xml": USER}, ""),
    ],
)
def test_a_rename_warns_of_the_unlinked_files_that_share_the_name(project, files, warned):
    fixture = project(files)
    change = rename(fixture.workspace, fixture.document(), fixture.offset, "New")
    assert change.warning.partition(" too")[0] == warned
