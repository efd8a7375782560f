"""Probabilities of small models, against arithmetic."""

import csv
import math

import pytest

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target, default_targets, named_targets
from mef_lsp.analysis.workers.roots import Roots
from mef_lsp.base.steps import finished
from mef_lsp.model.kinds import Kind
from mef_lsp.workspace.settings import Settings
from tests.support.probability import results, unchecked

A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")
START = '<define-initiating-event name="I" event-tree="T"/>'
END = '<sequence name="S"/>'
EXTERN = '<extern-function name="f"/>'


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def number(value):
    return value if isinstance(value, str) else f'<float value="{value!r}"/>'


def event(name, value):
    return f'<define-basic-event name="{name}">{number(value)}</define-basic-event>'


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def collect(formula):
    return f"<collect-formula>{formula}</collect-formula>"


def factor(value):
    return f"<collect-expression>{number(value)}</collect-expression>"


def setting(kind, name, body, direction="forward"):
    return f'<set-{kind} name="{name}" direction="{direction}">{number(body)}</set-{kind}>'


def fork(*paths, column="F"):
    inside = "".join(f'<path state="s{index}">{path}</path>' for index, path in enumerate(paths))
    return f'<fork functional-event="{column}">{inside}</fork>'


def tree(start, definitions='<define-sequence name="S"/>', name="T"):
    columns = '<define-functional-event name="F"/><define-functional-event name="G"/>'
    body = f"{columns}{definitions}<initial-state>{start}</initial-state>"
    return f'<define-event-tree name="{name}">{body}</define-event-tree>'


def text(top="", inside=""):
    events = event("a", 0.1) + event("b", 0.2) + event("c", 0.5)
    return f'<opsa-mef>{top}<define-fault-tree name="FT">{inside}{events}</define-fault-tree></opsa-mef>'


@pytest.fixture
def of_gate(project):
    def result(formula, inside="", top="", **options):
        model = project(text(top, gate("top", formula) + inside)).model
        return results(model, [Target(model.find("top", Kind.GATE).target)], **options)["top", None]

    return result


@pytest.fixture
def of_sequence(project):
    def result(start, inside="", definitions='<define-sequence name="S"/>', top=START):
        model = project(text(top + tree(start, definitions), inside)).model
        return results(model, named_targets(model, Settings(), "S"))["S", "I"]

    return result


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (f"<iff>{A}{B}</iff>", 0.1 * 0.2 + 0.9 * 0.8),
        (f"<iff>{A}{B}{A}</iff>", 0.2),
        (f"<xor>{A}{B}{A}</xor>", 0.2),
        (f"<imply>{A}{B}</imply>", 0.92),
        (f'<cardinality min="0" max="1">{A}{B}{C}</cardinality>', 0.36 + 0.04 + 0.09 + 0.36),
        (f'<atleast min="2">{A}{A}{B}</atleast>', 0.1),
        (f"<and>{A}<not>{A}</not></and>", 0),
        (f'<nor>{A}<constant value="false"/></nor>', 0.9),
    ],
)
def test_connectives(of_gate, formula, expected):
    assert of_gate(formula).value == close(expected)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("<exponential><int value='1'/><int value='50'/></exponential>", math.exp(-50)),
        (0.999999999999, 1e-12),
    ],
)
def test_the_complement_of_a_near_certainty_keeps_its_digits(of_gate, value, expected):
    assert of_gate('<not><event name="x"/></not>', event("x", value)).value == close(expected)


@pytest.mark.parametrize(
    ("formula", "inside", "reason"),
    [
        ('<event name="x"/>', "", "basic event 'x' is not defined, so it has no value"),
        ('<event name="x"/>', event("x", ""), "basic event 'x' has no value"),
        (
            '<event name="x"/>',
            event("x", EXTERN),
            "basic event 'x' has no value: extern function 'f' is never called",
        ),
        (
            '<event name="x"/>',
            event("x", 1.5),
            "the probability of basic event 'x', 1.5, lies outside [0, 1]",
        ),
        ('<gate name="x"/>', "", "the reference to 'x' in gate 'top' does not resolve"),
        ('<gate name="x"/>', gate("x", f'<or>{A}<gate name="top"/></or>'), "gate 'top' depends on itself"),
        ('<gate name="x"/>', gate("x", ""), "gate 'x' has no formula"),
        (A + B, "", "gate 'top' has more than one formula"),
        (f"<or>{A}<basic-event nam</or>", "", "gate 'top' has a syntax error"),
        (f"<atleast>{A}{B}</atleast>", "", "<atleast> in gate 'top' is not a valid formula"),
        (f"<not>{A}{B}</not>", "", "<not> in gate 'top' is not a valid formula"),
        (f"<or>{A}<gat name='x'/></or>", "", "<gat> in gate 'top' is not a valid formula"),
    ],
)
def test_no_number_only_the_reason(of_gate, formula, inside, reason):
    assert of_gate(formula, inside)[:2] == (None, reason)


def ccf_group(model, factors, size=2):
    members = "".join(f'<basic-event name="m{index}"/>' for index in range(size))
    levels = "".join(f"<factor>{number(each)}</factor>" for each in factors)
    body = (
        f"<members>{members}</members><distribution>{number(0.1)}</distribution><factors>{levels}</factors>"
    )
    return f'<define-CCF-group name="pumps" model="{model}">{body}</define-CCF-group>'


BOTH_PUMPS = '<and><event name="m0"/><event name="m1"/></and>'


def test_ccf_groups_expand_unless_told_not_to(of_gate):
    group = ccf_group("beta-factor", [0.2], size=100)
    assert of_gate(BOTH_PUMPS, group).value == close(0.02 + 0.98 * 0.08**2)
    independent = of_gate(BOTH_PUMPS, group, expands_ccf=False)
    assert (independent.value, independent.caveats) == (
        close(0.01),
        ("The members of CCF groups are taken as independent.",),
    )


@pytest.mark.parametrize(
    ("group", "fault"),
    [
        (ccf_group("MGL", [0.1, 0.2]), "has factors that do not fit its model and its members"),
        (ccf_group("phi-factor", [0.5, 0.2]), "has phi factors that do not sum to 1"),
        (ccf_group("beta-factor", [2]), "has a factor outside [0, 1]"),
        (ccf_group("MGL", [0.5] * 29, size=30), "expands to more than 20,000 events for each member"),
    ],
    ids=["count", "sum", "range", "size"],
)
def test_a_bad_ccf_group_gives_no_number(of_gate, group, fault):
    assert of_gate(BOTH_PUMPS, group).reason == f"CCF group 'pumps' {fault}"


def test_a_chain_of_gates_far_deeper_than_any_stack(of_gate):
    depth = 6_000
    chain = "".join(
        gate(f"g{n}", f'<or><gate name="g{n + 1}"/><event name="e{n}"/></or>') for n in range(depth)
    )
    events = "".join(event(f"e{n}", 1e-5) for n in range(depth))
    result = of_gate('<gate name="g0"/>', chain + gate(f"g{depth}", A) + events)
    assert result.value == close(1 - 0.9 * (1 - 1e-5) ** depth)


def test_a_factor_of_the_sequence_is_shared_and_one_of_a_rule_belongs_to_each_call(of_sequence):
    own = f'<define-sequence name="S">{factor(0.5)}</define-sequence>'
    assert of_sequence(fork(collect(A) + END, collect(B) + END), definitions=own).value == close(0.14)
    rule, call = f'<define-rule name="R">{factor(0.25)}</define-rule>', '<rule name="R"/>'
    assert of_sequence(fork(call + END, call + END), top=START + rule).value == close(0.5)
    assert of_sequence(call + call + END, top=START + rule).value == close(0.0625)


def test_an_event_under_two_flavours_stays_one_event(of_sequence):
    result = of_sequence(collect(f"<not>{A}</not>") + setting("basic-event", "a", 0.3) + collect(A) + END)
    assert result.value == close(0.2)
    assert result.caveats[0].startswith("Flavours give the basic event 'a' several probabilities.")


def test_a_replacement_sees_the_other_flavours(of_sequence):
    inside = gate("g", A) + '<define-house-event name="h"/>'
    start = setting("gate", "g", f'<and>{B}<house-event name="h"/></and>') + collect('<gate name="g"/>')
    switch = setting("house-event", "h", '<bool value="true"/>', "backward")
    assert [of_sequence(start + rest + END, inside).value for rest in ("", switch)] == [0, 0.2]


def test_an_event_may_test_the_path(of_sequence):
    test = '<and><test-functional-event name="F" state="s1"/><test-initiating-event name="I"/></and>'
    inside = event("x", f"<ite>{test}{number(0.5)}{number(0.01)}</ite>") + gate("g", '<event name="x"/>')
    ending = collect('<gate name="g"/>') + END
    branch = f'<define-sequence name="S"/><define-branch name="B">{ending}</define-branch>'
    start = fork(collect(f"<not>{A}</not>") + '<branch name="B"/>', collect(A) + '<branch name="B"/>')
    assert of_sequence(start, inside, branch).value == close(0.9 * 0.01 + 0.1 * 0.5)


def test_gaps_and_undecided_conditions_spoil_only_what_they_may_reach(project):
    two = '<define-sequence name="S"/><define-sequence name="Other"/>'
    other = collect(A) + '<sequence name="Other"/>'
    doubt = project(text(START + tree(fork(f"<if>{EXTERN}{collect(B)}</if>{END}", other), two)))
    found = results(doubt.model)
    assert (
        found["S", "I"].reason
        == "a condition on the way cannot be decided: extern function 'f' is never called"
    )
    assert found["Other", "I"].value == 0.1
    found = results(project(text(START + tree(fork('<branch name="lost"/>', other), two))).model)
    assert (
        found["Other", "I"].reason == "a path that might lead here breaks off: branch 'lost' does not resolve"
    )


def test_what_an_initiating_event_collects_counts_in(of_sequence):
    rate = f'<define-parameter name="rate">{number(4)}</define-parameter>'
    for item, expected in ((A, 0.02), ('<parameter name="rate"/>', 0.8)):
        top = f'<define-initiating-event name="I" event-tree="T">{item}</define-initiating-event>'
        assert of_sequence(collect(B) + END, rate, top=top).value == close(expected)


def consequences(first_item=""):
    """J's tree ends in U on a, and in V on b. Their group starts T."""
    sequences = '<define-sequence name="U"/><define-sequence name="V"/>'
    start = fork(collect(A) + '<sequence name="U"/>', collect(B) + '<sequence name="V"/>')
    members = "".join(
        f'<define-consequence name="C{name}"><initiating-event name="J"/><sequence name="{name}"/></define-consequence>'
        for name in "UV"
    )
    return (
        f'<define-initiating-event name="J" event-tree="First">{first_item}</define-initiating-event>'
        f"{tree(start, sequences, 'First')}{members}"
        '<define-consequence-group name="Any"><consequence name="CU"/><consequence name="CV"/>'
        "</define-consequence-group>"
        '<define-initiating-event name="I" event-tree="T"><consequence-group name="Any"/></define-initiating-event>'
    )


def test_consequences_start_trees_and_share_their_events(of_sequence):
    assert of_sequence(END, top=consequences()).value == close(0.28)
    assert of_sequence(collect(f"<not>{A}</not>") + END, top=consequences()).value == close(0.18)
    assert of_sequence(setting("basic-event", "a", 0.5, "backward") + END, top=consequences()).value == close(
        0.6
    )
    ring = consequences('<consequence name="CU"/>')
    assert of_sequence(END, top=ring).reason == "consequence 'CU' leads to its own initiating event"


def ladder(project, rung, last=""):
    """2^40 paths to S. `rung` gives the instructions of the two paths at a level, given its event."""
    parts = [f'<define-functional-event name="F{level}"/>' for level in range(40)] + [
        '<define-sequence name="S"/>'
    ]
    inside = ""
    for level in range(40):
        onward = f'<branch name="B{level + 1}"/>' if level < 39 else last + END
        paths = fork(
            *(each + onward for each in rung(level, f'<event name="e{level}"/>')), column=f"F{level}"
        )
        parts.append(f'<define-branch name="B{level}">{paths}</define-branch>')
        inside += event(f"e{level}", 0.25) + f'<define-house-event name="h{level}"/>'
    return results(project(text(START + tree('<branch name="B0"/>', "".join(parts)), inside)).model)["S", "I"]


def switch_on(level, direction="forward"):
    return setting("house-event", f"h{level}", '<constant value="true"/>', direction)


def test_a_trillion_paths_get_a_number(project):
    assert ladder(project, lambda _, e: (collect(e), collect(A))).value == close(0.1 + 0.9 * 0.25**40)
    assert ladder(project, lambda *_: (factor(0.5), factor(0.25))).value == close(0.75**40)
    mixed = ladder(project, lambda _, e: (collect(e) + factor(0.5), collect(f"<not>{e}</not>") + factor(0.9)))
    assert mixed.value == close((0.25 * 0.5 + 0.75 * 0.9) ** 40)
    some = ladder(project, lambda _, e: (collect(e) + factor(0.5), collect(f"<not>{e}</not>")))
    assert some.value == close((0.25 * 0.5 + 0.75) ** 40)

    def flavoured(level, e):
        return switch_on(level, "both") + collect(f'<and>{e}<house-event name="h{level}"/></and>'), collect(A)

    assert ladder(project, flavoured).value == close(0.1 + 0.9 * 0.25**40)


def test_a_trillion_flavours_get_a_reason(project):
    houses = "".join(f'<house-event name="h{level}"/>' for level in range(40))
    result = ladder(project, lambda level, _: (switch_on(level), ""), collect(f"<xor>{houses}</xor>"))
    assert result.reason == "its paths have more than 20,000 combinations of flavours"


def test_the_digest_follows_only_what_the_number_depends_on(project):
    fixture = project(text(inside=gate("other", f"<or>{C}{A}</or>") + gate("top", f"<or>{A}{B}</or>")))

    def digest():
        problems = Problems(fixture.model, Settings(), unchecked(fixture.model))
        stated = [finished(problems.state(each)) for each in default_targets(fixture.model, Settings())]
        return finished(Roots(problems.circuit, None).fingerprint(*stated[-1].roots))

    before = digest()
    fixture.replace("0.5", "0.6")
    fixture.replace(f"<or>{C}{A}</or>", f"<and>{B}{C}</and>")
    assert digest() == before
    fixture.replace("0.2", "0.3")
    assert digest() != before


def test_published_aralia_probabilities(project, corpus):
    with open(corpus / "aralia" / "expected.tsv", encoding="utf-8") as table:
        published = {row["file"]: row["top_probability"] for row in csv.DictReader(table, delimiter="\t")}
    published = {name: figure for name, figure in published.items() if figure}
    assert len(published) == 27
    calculator = Calculator(Budget(300, 2048))
    try:
        for name, figure in published.items():
            model = project({name: (corpus / "aralia" / name).read_bytes()}).model
            (top,) = default_targets(model, Settings())
            assert (
                f"{calculator.result(Problems(model, Settings(), unchecked(model)), top).value:.5E}" == figure
            ), name
    finally:
        calculator.close()


def test_a_sequence_that_links_on_only_sometimes(project):
    link = '<if><test-functional-event name="F" state="s1"/><event-tree name="Next"/></if>'
    first = tree(
        fork(collect(A) + END, collect(B) + END), f'<define-sequence name="S">{link}</define-sequence>'
    )
    second = tree(collect(C) + '<sequence name="Last"/>', '<define-sequence name="Last"/>', "Next")
    model = project(text(START + first + second)).model
    ending, last = results(model, default_targets(model, Settings())).values()
    assert (ending.value, last.value) == close((0.1, 0.1))
    assert ending.caveats[0].startswith("Only the paths that end in S count")
