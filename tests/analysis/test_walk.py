import random
import re

import pytest

from mef_lsp.analysis.walk import Start, Walks, graph, walks_of
from mef_lsp.analysis.walk.consequences import expand
from mef_lsp.analysis.walk.starts import Starts
from mef_lsp.analysis.walk.wording import doubts, path_formula
from mef_lsp.model.kinds import Kind
from tests.support.fixture import example_files
from tests.support.keystrokes import random_edit
from tests.support.shorthand import expand as xml
from tests.support.shorthand import model
from tests.support.walking import SYSTEMS, WORKED_EXAMPLE, collect, flavours, fork, formulae, ladder, listed

OTHER = (
    f"(ET:Other (FE:H) (def-sequence:Good) (def-sequence:Bad) (start {fork('H', '(seq:Good)', '(seq:Bad)')}))"
)
UNKNOWN = "(gt $unknown 1)"


@pytest.fixture
def walk(project):
    return lambda text: project(model(text)).model


def straight(instructions, in_sequence="", extra=""):
    return f"""(IE:I event-tree=Tree) {SYSTEMS} (data (P:unknown (extern-function:f))) {extra}
        (ET:Tree (FE:G) (def-sequence:S {in_sequence}) (start {instructions} (seq:S)))"""


def failed(rung):
    return f"(test-functional-event:F{rung} state=failure)"


def test_the_worked_example(walk):
    assert formulae(walk(WORKED_EXAMPLE)) == {
        ("I", "S1"): "(I ∧ ¬F ∧ ¬H) ∨ (I ∧ F ∧ ¬G ∧ ¬H)",
        ("I", "S2"): "(I ∧ ¬F ∧ H) ∨ (I ∧ F ∧ ¬G ∧ H)",
        ("I", "S5"): "I ∧ F ∧ G",
        ("I", "S6"): "I ∧ F ∧ G ∧ H",
    }


def test_the_states_at_every_point_of_the_worked_example(walk):
    example = walk(WORKED_EXAMPLE)
    walks = walks_of(example)
    (start,) = walks.starts
    routing = walks.routing(start)
    points = [
        each for each in routing.vertices if each.place and each.place.node.tag in ("path", "initial-state")
    ]
    rows = [
        " ".join(dict(path.states).get(event, "-") for event in "FGH")
        for path in walks.paths(start, routing.routes(points))
    ]
    assert rows == [
        "- - -",
        "success - -",
        "success - success",
        "success - failure",
        "failure - -",
        "failure success -",
        "failure success success",
        "failure success failure",
        "failure failure -",
        "failure failure bypass",
        "failure failure failure",
    ]


def set_h1(value, direction=""):
    return f"(set-house-event:h1 {direction and 'direction=' + direction} (bool value={value}))"


@pytest.mark.parametrize(
    ("instructions", "of_f", "of_g", "of_h"),
    [
        (f"<F> {set_h1('true')} <G> <H>", [], ["h1 = true"], ["h1 = true"]),
        (f"<F> {set_h1('true')} <G> {set_h1('false')} <H>", [], ["h1 = true"], ["h1 = false"]),
        (f"<F> {set_h1('true', 'backward')} <G> <H>", ["h1 = true (backward)"], [], []),
        (f"<F> <G> {set_h1('true', 'both')} <H>", *[["h1 = true (both)"]] * 3),
        (
            f"{set_h1('true')} <F> {set_h1('false', 'backward')} <G> <H>",
            ["h1 = false (backward)"],
            ["h1 = true"],
            ["h1 = true"],
        ),
        ("<F> (set-gate:G (not G)) <G> (set-gate:G (or G @C)) <H>", [], ["G = ¬G"], ["G = ¬G", "G = G ∨ C"]),
        ("<F> <G> (set-basic-event:A 1) (set-parameter:lambda1 0.5) <H>", [], [], ["A = 1", "lambda1 = 0.5"]),
    ],
)
def test_which_flavours_reach_which_gate(walk, instructions, of_f, of_g, of_h):
    for gate in "FGH":
        instructions = instructions.replace(f"<{gate}>", collect(gate))
    ((_, (path,)),) = listed(walk(straight(instructions))).values()
    assert flavours(path) == [("F", of_f), ("G", of_g), ("H", of_h)]


def test_a_flavour_stays_out_of_sibling_paths_and_plain_factors(walk):
    paths = fork("G", f"{set_h1('true', 'both')} (set-parameter:lambda1 1) (seq:S)", "(seq:S)")
    factors = "(collect-expression 0.5) (collect-expression $lambda1)"
    tree = f"{SYSTEMS} (ET:Tree (FE:G) (def-sequence:S {factors}) (start {collect('F')} {paths}))"
    _, (first, second) = listed(walk(tree))[None, "S"]
    both = ["h1 = true (both)"]
    assert flavours(first) == [("F", both), ("¬G", both), ("0.5", []), ("lambda1", ["lambda1 = 1"])]
    assert not any(settings for _, settings in flavours(second))
    assert path_formula(second).text == "(F ∧ G) × 0.5 × lambda1"


def test_parameters_by_initiating_event_and_state(walk):
    def rates(value):
        return f"(block (set-parameter:lambda1 {value}) (set-parameter:lambda2 {value}))"

    condition = "(and (test-initiating-event:I1) (test-functional-event:G state=failure))"
    found = listed(
        walk(f"""(IE:I1) (IE:I2) (IG:Inner (initiating-event:I2)) {SYSTEMS}
            (IG:All event-tree=Tree (initiating-event:I1) (initiating-event-group:Inner))
            (def-rule:Rates (if {condition} {rates(0.001)} {rates(0.002)}))
            (ET:Tree (FE:G) (def-sequence:S (rule:Rates) {collect("H")}) (start {fork("G", "(seq:S)", "(seq:S)")}))""")
    )
    low, high = (("H", [f"lambda1 = {rate}", f"lambda2 = {rate}"]) for rate in (0.001, 0.002))
    assert [flavours(path)[-1] for path in found["I1", "S"][1]] == [high, low]
    assert [flavours(path)[-1] for path in found["I2", "S"][1]] == [high, high]


def test_a_link_that_depends_on_the_initiating_event(walk):
    trees = "".join(
        f"(ET:ET{n} (def-sequence:End{n}) (start {collect(g)} (seq:End{n})))" for n, g in ("2G", "3H")
    )
    link = "(if (test-initiating-event:I) (event-tree:ET2) (event-tree:ET3))"
    assert formulae(walk(straight(collect("F"), link, f"(IE:J event-tree=Tree) {trees}"))) == {
        ("I", "End2"): "I ∧ F ∧ G",
        ("J", "End3"): "J ∧ F ∧ H",
    }


def test_a_link_keeps_flavours_and_forgets_states(walk):
    test = f"(if (test-functional-event:G state=failure) {collect('F')} {collect('H')})"
    found = listed(
        walk(f"""(IE:I event-tree=First) {SYSTEMS} (ET:Second (def-sequence:End) (start {test} (seq:End)))
            (ET:First (FE:G) (def-sequence:S {test} (event-tree:Second))
              (start (fork:G (path:failure {set_h1("true")} (seq:S)))))""")
    )
    assert list(found) == [("I", "End")]
    assert flavours(found["I", "End"][1][0]) == [("F", ["h1 = true"]), ("H", ["h1 = true"])]


def test_each_link_takes_what_stands_before_it(walk):
    """SCRAM gives 0.5 and 0.05."""
    trees = "".join(f"(ET:{name} (def-sequence:S{name}) (start (seq:S{name})))" for name in "XY")
    body = "(collect-expression 0.5) (event-tree:X) (collect-expression 0.1) (event-tree:Y) (collect-expression 0.3)"
    assert formulae(walk(straight("", body, trees))) == {("I", "SX"): "I × 0.5", ("I", "SY"): "I × 0.5 × 0.1"}


@pytest.mark.parametrize(
    ("instructions", "formula"),
    [
        ("", "I"),
        (f"(if (test-functional-event:G state=failure) {collect('F')})", "I"),
        ("(collect-formula (or H G)) (collect-expression (sub 1 0.1))", "(I ∧ (H ∨ G)) × (1 − 0.1)"),
        (f"(if {UNKNOWN} {collect('F')} {collect('~F')})", "I ∧ [if unknown > 1 then F else ¬F]"),
        (f"(if {UNKNOWN} (collect-expression 0.5))", "I ∧ [if unknown > 1 then × 0.5]"),
        (f"(if (and (bool value=false) {UNKNOWN}) {collect('F')} {collect('G')})", "I ∧ G"),
        (f"(set-parameter:lambda1 2) (if (gt $lambda1 1) {collect('F')})", "I ∧ F"),
        (f"(set-parameter:lambda1 direction=backward 2) (if (gt $lambda1 1) {collect('F')})", "I"),
        (
            f"(if {UNKNOWN} (set-parameter:lambda1 2)) (if (gt $lambda1 1) {collect('F')})",
            "I ∧ [if unknown > 1 then lambda1 = 2] ∧ [if lambda1 > 1 then F]",
        ),
        (f"(rule:Missing) {collect('F')}", "I ∧ ⟨rule 'Missing' does not resolve⟩ ∧ F"),
        ("(rule:Loop)", "I ∧ G ∧ ⟨cycle: rule 'Loop' calls itself⟩"),
        ("(collect-formula)", "I ∧ ⟨<collect-formula> is empty⟩"),
        ("(event-tree:Tree)", "I ∧ ⟨a link to an event tree stands outside a sequence⟩"),
        (set_h1("true", "up"), "I ∧ ⟨'up' is not a direction⟩"),
    ],
)
def test_one_path(walk, instructions, formula):
    extra = f"(def-rule:Loop {collect('G')} (rule:Loop))"
    assert formulae(walk(straight(instructions, extra=extra))) == {("I", "S"): formula}


def test_an_undecided_link_splits_the_path(walk):
    assert formulae(walk(straight("", f"(if {UNKNOWN} (event-tree:Other))", OTHER))) == {
        ("I", "Good"): "I ∧ [if unknown > 1] ∧ ¬H",
        ("I", "Bad"): "I ∧ [if unknown > 1] ∧ H",
        ("I", "S"): "I ∧ [unless unknown > 1]",
    }


def test_paths_that_break_off(walk):
    branch = f"(def-branch:B {fork('G', '(seq:S)', '(branch:B)')})"
    tree = f"{SYSTEMS} (ET:T (FE:F) (FE:G) (def-sequence:S) {branch} (start {fork('F', '(branch:B)', '(seq:X)')}))"
    assert formulae(walk(tree)) == {
        (None, "S"): "¬F ∧ ¬G",
        (
            None,
            None,
        ): "(¬F ∧ G ∧ ⟨cycle: branch 'B' leads back to itself⟩) ∨ (F ∧ ⟨sequence 'X' does not resolve⟩)",
    }
    assert formulae(walk(straight(collect("F"), "(event-tree:Tree)"))) == {
        ("I", None): "I ∧ F ∧ ⟨cycle: event tree 'Tree' leads back to itself⟩"
    }


def test_a_broken_name_stays_in_the_formula_and_is_reported(walk):
    broken = walk(straight(f"{collect('Nowhere')} (collect-formula @Undeclared)"))
    _, (path,) = listed(broken)["I", "S"]
    assert path_formula(path).text == "I ∧ Nowhere ∧ Undeclared"
    assert doubts(broken, path.actions) == ["gate 'Nowhere' does not resolve"]


def test_consequences_and_what_initiating_events_collect(walk):
    example = walk(f"""{WORKED_EXAMPLE} {OTHER}
        (def-consequence:C5 (initiating-event:I) (seq:S5)) (def-consequence:C6 (initiating-event:I) (seq:S6))
        (def-consequence-group:Inner (consequence:C5) (consequence:C6))
        (def-consequence-group:All (consequence-group:Inner) (consequence:C6))
        (IE:Next event-tree=Other (consequence-group:All)) (IE:Often event-tree=Other $lambda2)
        (IE:Ring event-tree=Other (consequence:Own)) (def-consequence:Own (initiating-event:Ring) (seq:Bad))""")
    found = formulae(example)
    assert (found["Next", "Bad"], found["Often", "Bad"]) == ("Next ∧ All ∧ H", "(Often ∧ H) × lambda2")
    paths, total, gaps = expand(walks_of(example), example.find("All", Kind.CONSEQUENCE_GROUP).target, 5)
    assert ([path_formula(path).text for path in paths], total, gaps) == (
        ["I ∧ F ∧ G", "I ∧ F ∧ G ∧ H"],
        2,
        [],
    )
    ring = expand(walks_of(example), example.find("Own", Kind.CONSEQUENCE).target, 5)
    assert ring.gaps == ["cycle: consequence 'Own' leads to its own initiating event"]


def test_a_tree_is_walked_for_no_initiating_event_only_if_nothing_leads_to_it(walk):
    linking = "(def-rule:Go (event-tree:Other)) (ET:Lone (def-sequence:S (rule:Go)) (start (seq:S)))"
    example = walk(f"{SYSTEMS} {OTHER} {linking}")
    walks, other = walks_of(example), example.find("Other", Kind.EVENT_TREE).target
    assert (
        walks.starts == walks.starts_of(other) == [Start(None, example.find("Lone", Kind.EVENT_TREE).target)]
    )


def test_a_branch_in_another_file(project):
    tree = model(straight("(include file=more.xml)"))
    assert formulae(project({"main.xml": tree, "more.xml": xml(collect("F"))}).model) == {("I", "S"): "I ∧ F"}


def test_the_walk_follows_edits(project):
    fixture = project(model(straight(collect("F"))))
    assert formulae(fixture.model) == {("I", "S"): "I ∧ F"}
    fixture.replace('<gate name="F">', '<gate name="H">')
    assert formulae(fixture.model) == {("I", "S"): "I ∧ H"}
    walks = walks_of(fixture.model)
    fixture.replace('<basic-event name="A"/>', '<basic-event name="B"/>')
    assert walks_of(fixture.model) is walks


def everything(walks):
    found = []
    for start in walks.starts:
        full, routing = walks.graph(start), walks.routing(start)
        ends = [each for each in routing.vertices if not each.successors]
        paths = [path.actions for path in walks.paths(start, routing.routes(ends))]
        found.append((start, [each.actions for each in full.vertices], paths))
    return found


@pytest.mark.parametrize("seed", range(6))
def test_kept_walks_equal_fresh_ones(project, seed):
    rng = random.Random(seed)
    instructions = f"(set-gate:G (not G)) (rule:R) (if (gt $lambda1 0.1) {collect('F')})"
    extra = f"{OTHER} (def-rule:R {set_h1('true')} (set-basic-event:A 1))"
    text = model(straight(instructions, "(if $lambda2 (event-tree:Other))", extra))
    fixture = project(example_files() if seed % 2 else text)
    root = fixture.name = "plant.xml" if seed % 2 else "main.xml"
    for _ in range(40):
        name = rng.choice(list(fixture.files))
        before = fixture.document(name).text
        start, end, replacement = random_edit(rng, before)
        if rng.random() < 0.5:
            start = end = rng.choice([found.end() for found in re.finditer('name="|value="', before)])
            replacement = rng.choice("1-")
        for edit in [(start, end, replacement), (start, start + len(replacement), before[start:end])]:
            fixture.edit(*edit, name)
            for each in fixture.models(root):
                assert everything(walks_of(each)) == everything(Walks(each, 8760, "standard"))


ALL = 2**40
ANY_FAILED = f"(or {' '.join(map(failed, range(40)))})"
FAILURES = f"(add {' '.join(f'(ite {failed(rung)} 1 0)' for rung in range(40))})"
AT_MOST_TWO = 1 + 40 + 40 * 39 // 2
LINK = "(event-tree:Other)"


@pytest.mark.parametrize(
    ("on_failure", "in_sequence", "ending", "linked"),
    [
        (lambda rung: "", "", ALL, 0),
        (lambda rung: f"(if {failed(max(rung - 1, 0))} {set_h1('true', 'both')})", LINK, 0, ALL),
        (lambda rung: "", " ".join(f"(if {failed(rung)} {collect('F')})" for rung in range(40)), ALL, 0),
        (lambda rung: "", f"(if {ANY_FAILED} {LINK})", 1, ALL - 1),
        (lambda rung: "", f"(if (gt {FAILURES} 2) {LINK})", AT_MOST_TWO, ALL - AT_MOST_TWO),
        (
            lambda rung: "(set-parameter:lambda1 (add $lambda1 1))",
            f"(if (gt $lambda1 3) {LINK})",
            AT_MOST_TWO,
            ALL - AT_MOST_TWO,
        ),
        (
            lambda rung: f"(set-parameter:p{rung} 1)",
            f"(if (or {' '.join(f'$p{rung}' for rung in range(40))}) {LINK})",
            1,
            ALL - 1,
        ),
    ],
    ids=["plain", "flavours", "forty tests", "any failure", "three failures", "counter", "flags"],
)
def test_two_to_the_forty_paths(walk, on_failure, in_sequence, ending, linked):
    flags = f"(data {' '.join(f'(P:p{rung} 0)' for rung in range(40))})"
    found = listed(walk(ladder(40, on_failure, in_sequence, OTHER + flags)), most=3)
    counts = {sequence: total for (start, sequence), (total, _) in found.items() if start}
    assert [counts.get(name, 0) for name in ("End", "Good", "Bad", None)] == [ending, linked, linked, 0]
    assert all(len(paths) == min(total, 3) for total, paths in found.values())


def test_too_many_cases_end_in_a_gap(walk, monkeypatch):
    monkeypatch.setattr(graph, "MAX_REPEATED_WORK", 5000)
    example = walk(
        ladder(40, in_sequence=" ".join(f"(if {failed(rung)} {collect('F')})" for rung in range(40)))
    )
    walks = walks_of(example)
    assert [gap.reason for gap in walks.graph(walks.starts[0]).cuts] == [graph.TOO_MANY_CASES]
    assert walks.routing(walks.starts[0]).cuts == []


def test_long_chains_and_doubling_rules(walk):
    chain = " ".join(f"(def-branch:B{n} (branch:B{n + 1}))" for n in range(13_000))
    long = f"(ET:T (def-sequence:S) {chain} (def-branch:B13000 (seq:S)) (start (branch:B0)))"
    assert formulae(walk(long)) == {(None, "S"): "true"}
    for calls, limit in [("(rule:R{0}) (rule:R{0})", "10,000 instructions"), ("(rule:R{0})", "1,200 deep")]:
        depth = 40 if "instructions" in limit else 5000
        rules = " ".join(f"(def-rule:R{n} {calls.format(n + 1)})" for n in range(depth))
        found = formulae(walk(straight("(rule:R0)", extra=f"{rules} (def-rule:R{depth} {collect('F')})")))
        assert limit in found["I", "S"]


def test_a_chain_of_links_has_one_start_and_takes_linear_work(walk, monkeypatch):
    trees = (f"(ET:T{n} (def-sequence:S{n} (event-tree:T{n + 1})) (start (seq:S{n})))" for n in range(200))
    chain = walk(" ".join(trees) + "(ET:T200 (def-sequence:End) (start (seq:End)))")
    linking, calls = Starts._linking, []
    monkeypatch.setattr(Starts, "_linking", lambda *each: calls.append(each) or linking(*each))
    first, *_, last = chain.definitions(Kind.EVENT_TREE)
    assert Starts(chain).leading_to(last) == [Start(None, first)]
    assert len(calls) < 5 * 200


def test_an_initiating_event_may_collect_the_mission_time(walk):
    tree = "(IE:I event-tree=T time) (ET:T (def-sequence:S) (start (seq:S)))"
    assert formulae(walk(tree)) == {("I", "S"): "I × mission-time"}
