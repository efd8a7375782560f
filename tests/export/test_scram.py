"""Each rewriting, judged by SCRAM against arithmetic."""

from math import exp

import pytest

from mef_lsp.edits.change import RefusalError
from tests.support.exporting import by_scram, close_to, exported, reopened
from tests.support.probability import scram_probabilities
from tests.support.shorthand import model
from tests.support.verdicts import scram_loads

DATA = "(data (B:a 0.1) (B:b 0.2) (B:c 0.5) (def-house-event:h F) (P:p 0.1) (B:e $p))"
GATES = "(tree:FT (G:G (or a h)))"


def tree(start, more="", initiator=""):
    ends = " ".join(f"(def-sequence:{name})" for name in "SZ" if f"def-sequence:{name} " not in more)
    return (
        f"(IE:I event-tree=ET {initiator}) (ET:ET (FE:X) (FE:Y) {ends} {more} (start {start})) {GATES} {DATA}"
    )


def fork(*paths, event="X"):
    return f"(fork:{event} {' '.join(f'(path:s{index} {each})' for index, each in enumerate(paths))})"


def collect(formula):
    return f"(collect-formula {formula})"


def factor(expression):
    return f"(collect-expression {expression})"


def ccf(total="$p"):
    return f"(def-CCF-group:C model=beta-factor (members @m @n) (distribution {total}) (factor 0.2))"


S, Z = "(seq:S)", "(seq:Z)"
BOTH_MEMBERS = 1 - 0.98 * (1 - 0.08**2)
SEQUENCES = {
    "forward": (tree(f"{collect('b')} (set-house-event:h T) {collect('G')} {S}"), 0.2),
    "forward reaches nothing earlier": (tree(f"{collect('G')} (set-house-event:h T) {S}"), 0.1),
    "backward on one path": (
        tree(
            collect("G")
            + fork(f"(set-gate:G direction=backward b) {collect('c')} {S}", f"{collect('(not c)')} {S}")
        ),
        0.5 * 0.2 + 0.5 * 0.1,
    ),
    "a gate built on itself": (
        tree(f"(set-gate:G (and G b)) (set-gate:G (or G c)) {collect('G')} {S}"),
        0.51,
    ),
    "a parameter built on itself": (tree(f"(set-parameter:p (mul 3 $p)) {collect('e')} {S}"), 0.3),
    "a rise": (tree(f"{collect('(not a)')} (set-basic-event:a 0.3) {collect('a')} {S}"), 0.2),
    "a fall": (tree(f"{collect('a')} (set-basic-event:a 0.04) {collect('(not a)')} {S}"), 0.06),
    "the same value": (tree(f"{collect('e')} (set-basic-event:e 0.1) {collect('e')} {S}"), 0.1),
    "two values on two paths": (
        tree(fork(f"{collect('a')} {S}", f"(set-basic-event:a 0.3) {collect('a')} {S}")),
        0.3,
    ),
    "a shared branch": (
        tree(
            fork(f"{collect('c')} (set-house-event:h T) (branch:R)", f"{collect('(not c)')} (branch:R)"),
            f"(def-branch:R {collect('G')} {S})",
        ),
        0.55,
    ),
    "a flavoured member leaves its group": (
        tree(f"(set-basic-event:m 0.5) {collect('(and m n)')} {S}") + ccf(),
        0.5 * (1 - 0.92 * 0.98),
    ),
    "a flavoured group": (
        tree(f"(set-parameter:p 0.5) {collect('(and m n)')} {S}") + ccf(),
        1 - 0.9 * (1 - 0.4**2),
    ),
    "a group with two values": (
        tree(f"{collect('(not m)')} (set-parameter:p 0.5) {collect('m')} {S}") + ccf(),
        0.92 * 0.98 - 0.6 * 0.9,
    ),
    "a path that collects nothing": (tree(fork(S, f"{collect('a')} {S}")), 1),
    "a path with no factor": (tree(fork(S, f"{factor(0.5)} {S}")), 1.5),
    "paths below the last factor are ORed": (tree(factor(0.5) + fork(S, S)), 0.5),
    "a line-up": (tree(fork(f"{factor(0.3)} {collect('a')} {S}", f"{factor(0.7)} {collect('b')} {S}")), 0.17),
    "a line-up with its factor in a branch": (
        tree(
            fork(f"{collect('a')} (branch:R)", f"{collect('b')} (branch:R)"),
            f"(def-branch:R {factor(0.5)} {S})",
        ),
        0.15,
    ),
    "a column and a sequence defined twice": (
        tree(fork(f"{collect('a')} {S}", Z), "(def-sequence:S)").replace("(FE:Y)", "(FE:X)"),
        0.1,
    ),
    "a sequence's own factor": (
        tree(fork(f"{collect('a')} {S}", f"{collect('b')} {S}"), f"(def-sequence:S {factor(0.5)})"),
        0.14,
    ),
    "a vote that is collected": (tree(f"(set-house-event:h T) {collect('(atleast min=2 a b h)')} {S}"), 0.28),
    "a test in an event": (
        tree(fork(f"{collect('t')} {S}", Z))
        + "(data (B:t (ite (test-functional-event:X state=s0) 0.4 0.1)))",
        0.4,
    ),
    "columns out of order": (tree(fork(fork(f"{collect('a')} {S}", Z), event="Y")), 0.1),
    "an initiating event's gate": (tree(f"{collect('(or a b)')} {S}", initiator="(gate:G)"), 0.1),
    "an initiating event's consequence": (
        tree(f"(set-basic-event:b direction=both 0.4) {collect('(or b c)')} {S}", initiator="(consequence:K)")
        + f"(IE:J event-tree=U) (ET:U (def-sequence:V) (start {collect('b')} (seq:V)))"
        + "(def-consequence:K (initiating-event:J) (seq:V))",
        0.4,
    ),
    "a constraint": (
        tree(f"{collect('(or a b)')} {S}") + "(def-substitution (hypothesis (and @a @b)) (target F))",
        0.26,
    ),
    "a constraint under a flavour": (
        tree(f"(set-basic-event:a 0.5) {collect('(or a b)')} {S}")
        + "(def-substitution (hypothesis (and @a @b)) (target F))",
        0.5,
    ),
    "two links": (
        tree("(seq:L)", "(def-sequence:L (event-tree:U) (set-house-event:h T) (event-tree:V))")
        + f"(ET:U (start {collect('G')} {S})) (ET:V (start {collect('(and G b)')} {S}))",
        0.28,
    ),
}


@pytest.mark.parametrize("case", SEQUENCES)
def test_sequences(project, scram, case):
    text, expected = SEQUENCES[case]
    fixture = project(model(text))
    assert by_scram(scram, fixture, exported(fixture))["S", "I"] == close_to(expected)


GATE_VALUES = {
    "(imply a b)": 0.92,
    "(iff a b)": 0.74,
    "(iff a b c)": 0.5,
    "(xor a b e)": 0.26 * 0.9 + 0.74 * 0.1,
    "(xor a a b)": 0.2,
    "(cardinality min=1 max=1 a b c)": 0.49,
    "(atleast min=1 a b)": 0.28,
    "(atleast min=2 a a b)": 0.1,
    "(atleast min=2 a FT.G c)": 0.1,
    "(atleast min=3 a (or a b) (and a c) b c)": 0.1 * (1 - 0.8 * 0.5) + 0.9 * 0.1,
    "(and (or a))": 0.1,
    "(nand a a)": 0.9,
}


def test_connectives(project, scram):
    gates = " ".join(f"(G:T{index} {formula})" for index, formula in enumerate(GATE_VALUES))
    fixture = project(model(f"(tree:All {gates}) {GATES} {DATA}"))
    found = by_scram(scram, fixture, exported(fixture))
    assert [found[f"T{index}", None] for index in range(len(GATE_VALUES))] == close_to(
        [*GATE_VALUES.values()]
    )


@pytest.mark.parametrize(
    ("expression", "settings", "expected", "note"),
    [
        ("(histogram 0 (bin 1 0.1) (bin 4 0.5))", {}, 0.4, "Histograms"),
        ("(histogram 0 (bin 0.2 1) (bin 0.4 3))", {"profile": "scram"}, 0.25, ""),
        ("(normal 0.01 0.5)", {}, 0.01, "The point value stands instead"),
        ("(exponential 0.01 time)", {"mission_time": 24.0}, 1 - exp(-0.24), "parameter mission-time"),
        ("(mul 0.5 (system-mission-time unit=years))", {}, 0.5, ""),
        ("(div (floor (div 0.3 0.1)) (add 10))", {}, 0.3, "on an edge"),
    ],
)
def test_values(project, scram, expression, settings, expected, note):
    fixture = project(model(f"(tree:FT (G:Top x) (B:x {expression}))"), **settings)
    export = exported(fixture)
    assert by_scram(scram, fixture, export) == close_to({("Top", None): expected})
    assert note in " ".join(export.notes) and bool(note) == bool(export.notes)


def test_names_and_scopes(project, scram):
    fixture = project(
        model(
            f"""(tree:fig.1 (G:Top (and K.Inner @0x m q)) (G:Outer role=private q)
                  (def-component:K role=private (G:Inner (and Outer m n)) {ccf(0.1)}))
                (data (B:0x 0.9) (B:0x 0.5) (B:q 0.3) (B:r role=private 0.3) (B:m 0.7))"""
        )
    )
    export = exported(fixture)
    assert by_scram(scram, fixture, export)["Top", None] == close_to(0.3 * 0.5 * 0.7 * BOTH_MEMBERS)
    assert "basic event 0x to _0x" in export.text and '"original-name" value="fig.1"' in export.text


def test_two_trees_with_one_sequence_name(project, scram):
    other = f"(IE:J event-tree=U) (ET:U (def-sequence:S) (start {collect('b')} {S}))"
    fixture = project(model(tree(f"{collect('a')} {S}") + other))
    export = exported(fixture)
    found = by_scram(scram, fixture, export)
    assert (found["S", "I"], found["U-S", "J"]) == close_to((0.1, 0.2))
    assert "Renamed for SCRAM: sequence U.S to U-S." in export.notes


def test_a_phase_sets_house_events_until_a_path_does(project, scram):
    phases = "(def-alignment:Year (def-phase:Up time-fraction=1 (set-house-event:h T)))"
    paths = fork(f"(set-house-event:h F) {collect('G')} {S}", f"{collect('G')} {Z}")
    fixture = project(model(tree(paths) + phases))
    found = by_scram(scram, fixture, exported(fixture))
    assert (found["S", "I"], found["Z", "I"]) == close_to((0.1, 1))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (
            tree(S, initiator="$f") + "(data (P:f unit=years-1 0.02))",
            "the frequency of initiating event I (f = 0.02 years-1)",
        ),
        (tree(S) + "(def-consequence:K (initiating-event:I) (seq:S))", "Left out: consequence K."),
        (
            tree(S) + "(def-alignment:Y (def-phase:Up time-fraction=1 (set-parameter:p 0.3)))",
            "Left out: alignment Y",
        ),
        (DATA + "(def-substitution:R (hypothesis @a) (source @a) (target @b))", "Only SCRAM applies"),
        ("(tree:FT (G:Top (or @x @y)))", "have no value: x and y"),
    ],
)
def test_what_is_not_carried_over_is_listed(project, scram, text, note):
    fixture = project(model(text))
    export = exported(fixture)
    assert note in " ".join(export.notes) and note in export.text
    assert scram_loads(scram, reopened(fixture, export).key())


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (
            tree(fork(f"{factor(0.8)} {collect('a')} {S}", f"{factor(0.7)} {collect('b')} {S}")),
            "SCRAM would OR what is to be added",
        ),
        (
            tree(fork(f"{collect('a')} {S}", f"{factor(0.5)} {collect('b')} {S}")),
            "SCRAM would OR what is to be added",
        ),
        (tree(f"{factor(2)} {collect('a')} {S}"), "is 2"),
        (
            tree(f"(set-parameter:p direction=backward 0.5) {S}", initiator="$p"),
            "changes the initiating event's frequency",
        ),
        (
            tree(fork(f"{factor('$y')} {S}", f"{factor('$z')} {S}"))
            + "(data (P:y unit=years-1 0.1) (P:z unit=hours-1 1e-5))",
            "which SCRAM would not convert",
        ),
        (tree(f"(set-gate:G H) {collect('G')} {S}") + "(tree:U (G:H (or G b)))", "depends on itself"),
        (
            tree(f"(if (extern-function:f) {collect('a')}) {S}")
            + "(def-extern-library:l path=l) (def-extern-function:f symbol=f library=l (double))",
            "cannot be decided",
        ),
    ],
)
def test_a_number_that_would_differ_is_refused(project, text, reason):
    with pytest.raises(RefusalError, match=reason):
        exported(project(model(text)))


def test_phases_share_the_mission_time(project, scram):
    phases = "(def-alignment:Year (def-phase:A time-fraction=0.5) (def-phase:B time-fraction=0.5))"
    fixture = project(model(tree(f"{factor('(exponential 0.01 time)')} {S}") + phases), mission_time=24.0)
    export = exported(fixture)
    assert "--mission-time 24" in export.notes[-1]
    found = scram_probabilities(scram, reopened(fixture, export).key(), "--mission-time", "24")
    assert found["S", "I"] == close_to(1 - exp(-0.12))


def test_a_top_gate_keeps_a_constraint_that_scram_refuses(project, scram):
    constraint = "(def-substitution (hypothesis (and @a (not @b))) (target F))"
    fixture = project(model(f"(tree:FT (G:Top (or a c))) {DATA} {constraint}"))
    assert by_scram(scram, fixture, exported(fixture))["Top", None] == close_to(0.55 - 0.08)
