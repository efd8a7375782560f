"""Single edits of the example and of small models, each with the change that it is."""

import re

import pytest

from tests.support.comparing import changes_of, comparison_of
from tests.support.fixture import example_files
from tests.support.shorthand import model


def edited(*replacements):
    """The example, with each pattern replaced wherever it stands."""
    before = {"plant.xml": "", **example_files()}
    files = before
    for pattern, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert any(re.search(pattern, text, re.DOTALL) for text in files.values()), pattern
        files = {name: re.sub(pattern, new, text, flags=re.DOTALL) for name, text in files.items()}
    return before, files


EXAMPLE_EDITS = [
    (('"0.02"', '"1.2e-3"'), "changed basic event TurbinePumpFails: 0.02 → 1.2e-3"),
    (('(<basic-event name="ChannelC"/>)', r'\1<event name="TankEmpty"/>'),
     "changed gate Protection.NoSignal: 2 of 3 became 2 of 4; input TankEmpty added"),
    (('atleast min="2"', 'atleast min="1"'), "changed gate Protection.NoSignal: 2 of 3 became 1 of 3"),
    (('<sequence name="NoTrip"/>(\\s*</path>)', r'<sequence name="Blackout"/>\1'),
     "changed event tree Response: path failure now ends in Blackout, not NoTrip (at Trip)"),
    (('(<set-house-event name="GridRestored")', r'\1 direction="both"'),
     "changed event tree Response: path success (at Recovery, after Trip success, Diesels failure): "
     "set GridRestored to true → set GridRestored to true (both)"),
    (('"0.05"', '"0.1"'), "changed CCF group DieselStarts: factor: 0.05 → 0.1"),
    (('(<members>)', r'\1<basic-event name="DieselC"/>', 'level="2"', 'level="3"'),
     "changed CCF group DieselStarts: member DieselC added"),
    (('(name="RunTime" unit=)"hours"', r'\1"years"'), "changed parameter RunTime: unit hours → years"),
    (("TankEmpty", "NoWater"), "renamed basic event NoWater: was called TankEmpty"),
    (("DieselANoStart", "D1"), "renamed basic event D1: was called DieselANoStart"),
    (("TrainA", "North"), "renamed component Power.North: was called TrainA"),
    (('"Power(["."])', r'"Supply\1'), "renamed fault tree Supply: was called Power"),
    (('"Response"', '"Reaction"'), "renamed event tree Reaction: was called Response"),
    (('"Feedwater"', '"AFW"'), "renamed functional event AFW: was called Feedwater"),
    (('"NoCooling"', '"Dry"'), "renamed sequence Dry: was called NoCooling"),
    (('"RemoveHeat"', '"Cool"'), "renamed branch Cool: was called RemoveHeat"),
    (('(name="NoPump") role="private"', r"\1"), "changed gate NoPump: made public"),
    (("(<model-data>)", r"\1<define-parameter name='X'><pi/></define-parameter>"), "added parameter X"),
    (('<define-basic-event name="TankEmpty">.*?</define-basic-event>', ""), "removed basic event TankEmpty"),
    (("Control rods stick", "Rods  jam"), "changed basic event RodsStick: label: “Control rods stick” → “Rods jam”"),
    (("diesel hall", "yard"), "changed fault tree Power: attribute building: “diesel hall” → “yard”"),
]  # fmt: skip


@pytest.mark.parametrize(
    ("replacements", "expected"), EXAMPLE_EDITS, ids=[each[1][:50] for each in EXAMPLE_EDITS]
)
def test_an_edit_of_the_example_is_one_change(project, replacements, expected):
    assert changes_of(*map(project, edited(*replacements))) == [expected]


DATA = "(data (B:A 0.1) (B:B 0.1) (B:C 0.3))"
TREE = "(ET:T (FE:F) (FE:H) (def-sequence:OK) (def-sequence:CD) (start {}))"
FORK = "(fork:F (path:up (seq:OK)) (path:down (seq:CD)))"
CCF = "(def-CCF-group:Q model=MGL (members @X @Y @Z) (distribution 0.1) (factors {}))"


def gate(formula):
    return f"(tree:FT (G:Top {formula})) {DATA}"


SMALL_EDITS = [
    (gate("(or A B)"), gate("(and B A)"), "changed gate Top: OR became AND"),
    (gate("(or A B C)"), gate("(or C A)"), "changed gate Top: input B removed"),
    (gate("(or A B)"), gate("(or A C)"), "changed gate Top: input B became C"),
    (gate("(or A B)"), gate("(or A (not B))"), "changed gate Top: input B became ¬B"),
    (gate("(or A (and B C))"), gate("(or A (and B C A))"), "changed gate Top: in (B ∧ C): input A added"),
    (gate("(or A (and B (or A C)))"), gate("(or A (and B (or B C)))"),
     "changed gate Top: in (A ∨ C): input A became B"),
    ("(IE:I $P) (data (P:P 2))", "(IE:I (parameter:P unit=years-1)) (data (P:P 2))",
     "changed initiating event I: P → P in years-1"),
    (gate("(imply A B)"), gate("(imply B A)"), "changed gate Top: A ⇒ B → B ⇒ A"),
    (gate("(xor A B)"), gate("(xor A B B)"), "changed gate Top: input B added"),
    ("(data (P:X (sub 3 1)))", "(data (P:X (sub 1 3)))", "changed parameter X: 3 − 1 → 1 − 3"),
    ("(data (B:A))", "(data (B:A 0.5))", "changed basic event A: no value → 0.5"),
    ("(data (def-house-event:H))", "(data (def-house-event:H T))", "changed house event H: false → true"),
    (gate("(or A @U)"), gate("(or A @U)") + "(data (B:U 0.2))", "added basic event U"),
    ("(tree:FT (G:Top (or A B)) (B:A 0.1) (B:B 0.2))", "(tree:FT (G:Top (or A B)) (B:A 0.1)) (data (B:B 0.2))",
     "changed basic event B: moved from FT to model level"),
    ("(tree:FT (G:Top (or A G)) (G:G role=private (and A B)) (def-component:K)) " + DATA,
     "(tree:FT (G:Top (or A K.G)) (def-component:K (G:G role=private (and A B)))) " + DATA,
     "renamed gate FT.K.G: moved from FT to FT.K"),
    ("(tree:FT (def-component:K (G:G (or A B)) (G:J (or A C)))) " + DATA,
     "(tree:FT (def-component:K role=private (G:G (or A B)) (G:J (or A C)))) " + DATA,
     "changed component FT.K: made private"),
    (TREE.format(FORK), TREE.format(FORK.replace("down", "off")),
     "changed event tree T: state down of F is now called off"),
    (TREE.format(FORK), TREE.format(FORK.replace("(path:up", "(path:half (seq:CD)) (path:up")),
     "changed event tree T: path half added (at F): CD"),
    (TREE.format(FORK), TREE.format(FORK.replace("(seq:CD)", "(collect-expression 0.5) (seq:CD)")),
     "changed event tree T: path down (at F): instruction added: multiply by 0.5"),
    (TREE.format(FORK), TREE.format(FORK.replace("fork:F", "fork:H")),
     "changed event tree T: the fork on F is now on H"),
    (CCF.format("(factor 0.1) (factor 0.2)"), CCF.format("(factor 0.2) (factor 0.1)"),
     "changed CCF group Q: factor of level 2: 0.1 → 0.2; factor of level 3: 0.2 → 0.1"),
    ("(def-alignment:Y (def-phase:P time-fraction=1))", "(def-alignment:Y (def-phase:R time-fraction=1))",
     "changed alignment Y: phase P: name P → R"),
    (DATA + "(def-substitution (hypothesis (and @A @B)) (target F))",
     DATA + "(def-substitution (hypothesis (and @A @C)) (target F))",
     "changed substitution (no name): hypothesis: input B became C"),
]  # fmt: skip


@pytest.mark.parametrize(("old", "new", "expected"), SMALL_EDITS, ids=[each[2][:50] for each in SMALL_EDITS])
def test_a_small_edit_is_one_change(project, old, new, expected):
    assert changes_of(project(model(old)), project(model(new))) == [expected]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (gate("(or A B)"), gate("(or @B (event:A type=basic-event))")),
        ("(tree:FT (G:Top (not G)) (G:G T))", "(tree:FT (G:G role=public T) (G:Top (not (gate:FT.G))))"),
        ("(data (P:X unit=hours 1) (P:Y $X))", "(data (P:X unit=hours 1) (P:Y (parameter:X unit=hours)))"),
        ("(data (P:X 1))", "(data (P:X (int value=+1)))"),
        ("(data (P:X 2) (P:X 0.001))", "(data (P:X 1E-03))"),
        ("(data (P:X time))", "(data (P:X (system-mission-time unit=hours)))"),
        ("(data (def-house-event:H))", "(data (def-house-event:H F))"),
        (CCF.format("(factor 0.1) (factor 0.2)"), CCF.format("(factor level=3 0.2) (factor level=2 0.1)")),
        (TREE.format(FORK), TREE.format("(fork:F (path:down (seq:CD)) (path:up (seq:OK)))")),
    ],
)
def test_another_spelling_is_no_change(project, old, new):
    assert changes_of(project(model(old)), project(model(new))) == []


def test_a_reference_that_comes_to_mean_something_else_is_a_change(project):
    old, new = (model(f"(tree:FT (G:Top (or A B)) {own}) {DATA}") for own in ("", "(B:A role=private 0.5)"))
    assert changes_of(project(old), project(new)) == [
        "changed gate Top: input A now means basic event FT.A, not basic event A",
        "added basic event FT.A",
    ]


def test_an_event_that_takes_anothers_place_with_another_value_is_no_rename(project):
    old, new = (
        model(f"(tree:FT (G:Top (or A {name})) (B:A 0.1) (B:{name} {value}))") for name, value in ("X1", "Y0")
    )
    assert changes_of(project(old), project(new)) == [
        "changed gate Top: input X became Y",
        "removed basic event X",
        "added basic event Y",
    ]


def test_a_rename_with_a_new_value_is_told_by_its_label(project):
    (change,) = comparison_of(*map(project, edited("TankEmpty", "Dry", '"1e-5"', '"2e-5"'))).changes
    assert (change.verb, change.old_name, change.old_text, change.new_text) == (
        "renamed",
        "TankEmpty",
        "1e-5",
        "2e-5",
    )


def test_look_alikes_are_told_apart_by_where_they_are_used(project):
    text = "(tree:FT (G:Top (and {0} (or {1} C))) (B:{0} 0.1) (B:{1} 0.1) (B:C 0.2))"
    assert changes_of(project(model(text.format("A", "B"))), project(model(text.format("Z", "Y")))) == [
        "renamed basic event Y: was called B",
        "renamed basic event Z: was called A",
    ]


def test_a_value_that_an_entity_supplies_is_compared(project):
    text = '<!DOCTYPE opsa-mef [<!ENTITY q "{}">]>' + model("(data (B:A (float value=&q;)))")
    assert changes_of(project(text.format(0.1)), project(text.format(0.2))) == [
        "changed basic event A: 0.1 → 0.2"
    ]


@pytest.mark.parametrize(("renamed", "rule_changed"), [("HHH", False), ("HHF", True), ("HHG", True)])
def test_a_rule_follows_a_functional_event_that_is_renamed_in_every_tree(project, renamed, rule_changed):
    rule = "(def-rule:R (collect-expression (ite (test-functional-event:{} state=up) 0.5 1)))"
    tree = "(ET:T{0} (FE:{1}) (def-sequence:S{0}) (start (fork:{1} (path:up (rule:R) (seq:S{0})))))"
    old, new = (
        project(model(rule.format(names[0]) + "".join(tree.format(*each) for each in enumerate(names))))
        for names in ("FFF", renamed)
    )
    changes = changes_of(old, new)
    assert sum(each.startswith("renamed functional event") for each in changes) == 3 - renamed.count("F")
    assert any(each.startswith("changed rule R") for each in changes) == rule_changed


def test_a_long_chain_of_gates_is_renamed_without_recursion(project):
    def chain(prefix):
        gates = "".join(f"(G:{prefix}{index} (or A {prefix}{index + 1}))" for index in range(3000))
        return project(model(f"(tree:FT {gates} (G:{prefix}3000 T)) {DATA}"))

    changes = comparison_of(chain("g"), chain("h")).changes
    assert len(changes) == 3001
    assert all(each.verb == "renamed" and each.old_name[1:] == each.name[1:] for each in changes)


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ("(tree:L (G:H (or A C)))",
         ["removed gate Top", "added gate H", "removed fault tree FT", "added fault tree L"]),
        ("(tree:L (G:H (and A B)))", ["renamed gate H: was called Top", "renamed fault tree L: was called FT"]),
        ("(tree:L (G:Top (or A B)))", ["changed gate Top: AND became OR", "renamed fault tree L: was called FT"]),
    ],
)  # fmt: skip
def test_a_fault_tree_is_renamed_only_if_its_members_went_along(project, new, expected):
    found = changes_of(project(model(gate("(and A B)"))), project(model(new + DATA)))
    assert sorted(found) == sorted(expected)
