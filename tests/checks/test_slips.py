"""Slips that engines accept: where each fires, where it must not, and what its fixes give."""

import math
import random
import re
from pathlib import Path

import pytest
from lxml import etree

from mef_lsp.analysis.dimensions import Dimensions
from mef_lsp.analysis.values import Evaluator
from mef_lsp.model.kinds import Kind
from tests.support.editing import changed_files, fixes
from tests.support.fixture import run_cli
from tests.support.keystrokes import type_into
from tests.support.probability import result_of
from tests.support.shorthand import model

SLIPS = {"disconnected-logic", "same-formula-on-paths", "fork-fractions", "missing-value", "unit-clash"}
NUMBERS = Path(__file__).parents[1] / "cases" / "numbers"
UNITS = """(P:h unit=hours 24) (P:y unit=years 0.5) (P:ph unit=hours-1 1e-5) (P:py unit=years-1 0.02)
    (P:fit unit=fit 100) (P:n unit=demands 3) (P:bare 0.5) (P:year 8760) (P:alias $py)"""
EXPRESSION = f"(data {UNITS} (P:X %))"
FORK = """(ET:T (FE:F) (FE:G) (def-sequence:S) (def-branch:Late (collect-formula b) (seq:S))
        (def-branch:Back (set-house-event:h direction=backward T) (seq:S))
        (def-branch:Also (collect-formula b) (seq:S)) (def-branch:Most (collect-expression 0.9) (seq:S))
        (start (fork:F (path:success %) (path:failure %))))
    (def-rule:A (collect-formula a)) (def-rule:Half (collect-expression 0.6))
    (tree:FT (B:a) (B:b) (def-house-event:h) (P:p 0.6) (P:q 0.6) (P:py unit=years-1 2.5)
        (P:own (test-functional-event:F state=success)))
    (def-rule:Other (set-parameter:q 0.1))"""
SPLIT = """(ET:T (FE:E) (FE:F) (def-sequence:S) (start % (fork:E (path:on % (fork:F
        (path:success (collect-expression $alias) (seq:S)) (path:failure (collect-expression 0.5) (seq:S)))))))
    (ET:U (def-sequence:Out %) (start (seq:Out))) (data (P:p 0.5) (P:alias $p))"""
WIRING = """(ET:T (def-sequence:S) (start % (seq:S))) (def-rule:R (block (collect-formula (gate:F.Low))))
    (tree:F (G:Low role=private (or a b)) %) (data (B:a) (B:b))"""
FLAVOURED = f"""(ET:T (FE:F) (def-sequence:S) (start (fork:F (path:success % (seq:S)) (path:failure % (seq:S)))))
    (data {UNITS} (P:rate 1e-5) (P:span 24) (P:twice (mul 2 $rate))
        (B:a (exponential $rate time)) (B:b (exponential $rate $span)))
    (def-rule:PerYear (set-parameter:rate $py))"""
SWITCH, OWN = "(if $p (set-house-event:h T))", "(test-functional-event:F state=success)"
A, S = "(collect-formula a)", "(seq:S)"
LOW, TOP = "(collect-formula (gate:F.Low))", "(G:Top role=private (or Low a))"


def factor(expression):
    return f"(collect-expression {expression}) {S}"


# By template and code: what fills each %, parted by `&`, and the marked text of each finding.
TABLES = {
    (EXPRESSION, "unit-clash"): """
        (exponential $py time)                            | py
        (exponential $fit $h)                             | fit
        (exponential $alias $h)                           | alias
        (exponential $ph (system-mission-time unit=years)) | system-mission-time
        (exponential (lognormal $py 3 0.95) time)         | lognormal-deviate
        (exponential (histogram 0 (bin 1 $py)) time)      | histogram
        (histogram 0 (bin 1 $ph) (bin 2 $py))             | py
        (exponential (mul $py 0.1) time)                  | mul
        (exponential (div 1 $y) time)                     | div
        (exponential $h $h)                               | h
        (exponential $ph $n)                              | n
        (GLM 0.1 $ph $py 24)                              | py
        (Weibull $y 2 0 time)                             | y
        (periodic-test $ph $y $y time)                    | y
        (mul $py time)                                    | mul
        (sub 1 (exp (neg (mul $fit $h))))                 | mul
        (div $h $y)                                       | div
        (add $ph $py)                                     | py
        (add (mul $ph 0.5) (mul $py 0.5))                 | mul
        (exponential (mul $py 1e-3) time)                 | mul
        (add $ph $h)                                      | h
        (ite (lt time $y) 1 0)                            | y
        (switch (case 1 $h) $y)                           | y
        (exponential (add $ph $py) time)                  | py
        (exponential $ph time)                            |
        (exponential time $ph)                            |
        (exponential $py $y)                              |
        (exponential $py 1)                               |
        (exponential $bare time)                          |
        (exponential (div $py 8760) time)                 |
        (exponential (div $py $year) time)                |
        (exponential (div (div $py 365) 24) time)         |
        (exponential (mul $py 1.14e-4) time)              |
        (exponential (mul $fit 1e-9 0.1) time)            |
        (exponential $py (div time 8766))                 |
        (exponential $py (system-mission-time unit=years)) |
        (div (mul $py time) 8760)                         |
        (mul $py $ph time)                                |
        (add (mul $ph 8760) (mul $ph 24))                 |
        (add (mul $py $y) (mul $ph $h) 0.1)               |
        (exponential (parameter:ph unit=fit) time)        |
    """,
    (f"(data {UNITS}) %", "unit-clash"): """
        (data (P:X unit=hours-1 $py))                     | py
        (def-rule:R (set-parameter:ph $fit))              | fit
        (data (P:X unit=hours-1 (div $py 8760)))          |
        (data (P:X unit=years-1 (mul $ph $h 365)))        |
    """,
    (FLAVOURED, "unit-clash"): f"""
        (set-parameter:rate $py) {A} &                                          | rate
        (block (set-parameter:rate $py)) {A} &                                  | rate
        (set-parameter:rate $py) (collect-expression (mul $twice time)) &       | rate
        (set-parameter:rate $py) (set-parameter:span $h) (collect-formula b) &  | rate
        {A} (set-parameter:rate direction=backward $py) &                       | rate
        (rule:PerYear) {A} &                                                    | rate
        (rule:PerYear) & {A}                                                    |
        {A} (set-parameter:rate $py) &                                          |
        (set-parameter:rate $ph) {A} &                                          |
        (set-parameter:rate (div $py 8760)) {A} &                               |
        (set-parameter:rate $py) (set-parameter:span $y) (collect-formula b) &  |
        (set-parameter:rate $py) (collect-expression (mul $rate $y)) & (set-parameter:rate $ph) {A} |
    """,
    (FORK, "same-formula-on-paths"): f"""
        {SWITCH} {A} {S} & {SWITCH} {A} {S}                                     | success
        {A} {SWITCH} {S} & {A} {S}                                              | success
        (if $p (rule:A)) (collect-formula b) {S} & (if $p (rule:A)) (collect-formula b) {S} | success
        (if $p {A}) {S} & (if $p {A}) {S}                                       | success
        {SWITCH} {A} {S} & {A} {S}                                              |
        (if $p (rule:Half)) {A} {S} & (if $p (rule:Half)) {A} {S}               |
        (if $p (collect-formula b)) {A} {S} & {A} {S}                           |
        (if {OWN} {A}) {S} & (if {OWN} {A}) {S}                                 |
        (if $own (set-house-event:h T)) {A} {S} & (if $own (set-house-event:h T)) {A} {S} |
        {A} {S} & {A} {S}                                                       | success
        (collect-formula (not a)) {S} & (collect-formula (not @FT.a)) {S}       | failure
        (collect-formula (or a b)) {S} & (collect-formula (or b a)) {S}         | success
        {A} (fork:G (path:on (block (block)) {S})) & {A} (fork:G (path:on {S})) | success
        (rule:A) {S} & (block {A}) {S}                                          | success
        {A} (branch:Late) & {A} (branch:Late)                                   | success
        {A} (set-house-event:h T) {S} & {A} {S}                                 | success
        (set-house-event:h T) {A} {S} & (set-house-event:h T) {A} {S}           | success
        (branch:Late) & (branch:Also)                                           | success
        (collect-formula b) {S} & (branch:Late)                                 | success
        (collect-formula (not a)) {S} & {A} {S}                                 |
        {S} & {S}                                                               |
        (branch:Late) & (branch:Late)                                           |
        {A} (branch:Late) & {A} (collect-formula (not b)) {S}                   |
        (set-house-event:h T) {A} {S} & (set-house-event:h F) {A} {S}           |
        {A} (fork:G (path:on (branch:Back))) & {A} {S}                          |
        {A} {factor(0.9)} & {A} {factor(0.1)}                                   |
        (collect-formula (imply a b)) {S} & (collect-formula (imply b a)) {S}   |
    """,
    (FORK, "fork-fractions"): f"""
        {factor(0.9)} & {factor(0.2)}                                           | F
        {factor("$p")} & (rule:Half) {S}                                        | F
        {SWITCH} {factor(0.9)} & {factor(0.2)}                                  | F
        (if $p (rule:Other)) {factor("$p")} & {factor("$p")}                    | F
        (if $p (rule:Other)) {factor("$q")} & {factor("$p")}                    |
        (if $p (rule:Half)) {factor(0.9)} & {factor(0.2)}                       |
        {S} & {factor(10)}                                                      | F
        {A} {factor(0.9)} & {A} {factor(0.9)}                                   | F
        {factor(0.9)} & {factor(0.10005)}                                       |
        {factor(0.5)} & {factor(0.2)}                                           |
        (rule:Half) {factor(0.5)} & {factor(0.7)}                               |
        {factor("$py")} & {factor("(mul $py 0.5)")}                             |
        {factor("$q")} & {factor("$p")}                                         | F
        (rule:Other) {factor("$q")} & {factor("$p")}                            |
        (set-parameter:q 0.9) {factor("$q")} & {factor(0.2)}                    | F
        (collect-expression $q) (set-parameter:q 0.1) {S} & {factor("$p")}      | F
        (collect-expression $q) (set-parameter:q direction=backward 0.1) {S} & {factor("$p")} |
        (set-parameter:q $py) {factor("$q")} & {factor("$p")}                   |
        (branch:Most) & {factor(0.2)}                                           | F
        (branch:Most) & (branch:Most)                                           |
        (collect-formula (not a)) {factor(0.9)} & {A} {factor(0.9)}             |
    """,
    (SPLIT, "fork-fractions"): """
        (set-parameter:p 0.9) & &                                               | F
        (set-parameter:p 0.9) & (set-parameter:p (div $p 2)) &                  |
        (set-parameter:p 0.3) & (set-parameter:p (mul $p 2)) &                  | F
        (set-parameter:p 0.9) & (if T (collect-formula T)) &                    | F
        (set-parameter:p 0.9) & (if T (set-parameter:p 0.1)) &                  |
        (set-parameter:p (mul $p 1.5)) & &                                      | F
        (set-parameter:p (mul $p 1.5)) & & (set-parameter:p 0.1) (event-tree:T) |
        & & (set-parameter:p 0.9)                                               |
    """,
    (WIRING, "disconnected-logic"): f"""
        {LOW} & {TOP}                                                           | Top
        (rule:R) & {TOP}                                                        | Top
        {LOW} & (def-component:C role=private (G:Aside (or a b)))               | Aside
        {LOW} & {TOP} (G:Higher role=private (or Top b))                        | Higher
        {LOW} & (G:Top (or Low a))                                              |
        (collect-formula (not (gate:F.Top))) & {TOP}                            |
        {LOW} (set-gate:F.Low (gate:F.Spare)) & (G:Spare role=private (or a b)) |
        {LOW} & {TOP} (G:Public (or (gate:Tpo) a))                              |
    """,
    ("(tree:F (G:Top (or a b)) %) %", "missing-value"): """
        (B:a 0.1) (B:b) (B:unused) &                                            | b
        (B:a (exponential 1e-3 time)) (B:b (attributes (attribute:k value=v))) & | b
        (B:a) (B:b) &                                                           |
        (B:a 0.1) &                                                             |
        (B:a 0.1) (B:b value=0.1) &                                             |
        (B:a 0.1) (B:b) (B:b 0.2) &                                             |
        (B:a 0.1) (B:b) & (def-rule:R (set-basic-event:b 1))                    |
        (B:a) (B:b) (def-CCF-group:C model=beta-factor (members @a @b) (distribution 0.1) (factor 0.1)) & |
    """,
}
ROWS = [
    (code, template, *map(str.strip, row.split("|")))
    for (template, code), rows in TABLES.items()
    for row in rows.strip().splitlines()
]


def filled(template, parts):
    for part in parts.split("&"):
        template = template.replace("%", part, 1)
    return model(template)


def slips(fixture, code=None):
    found = fixture.findings()
    assert "internal-error" not in [each.code for each in found]
    return [each for each in found if each.code in ({code} if code else SLIPS)]


def after(project, fixture, title):
    return project(changed_files(fixture, fixes(fixture, slips(fixture))[title]))


@pytest.mark.parametrize(("code", "template", "parts", "marked"), ROWS, ids=[row[2] for row in ROWS])
def test_where_a_slip_is_reported(project, code, template, parts, marked):
    fixture = project(filled(template, parts))
    found = slips(fixture, code)
    assert [each.span.text for each in found] == marked.split()
    # The first fix mends it, and brings no other fault.
    for change in list(fixes(fixture, found).values())[:1]:
        mended = project(changed_files(fixture, change))
        assert set(mended.faults()) <= set(fixture.faults()) or code == "disconnected-logic"
        assert marked not in [each.span.text for each in slips(mended, code)]


def test_a_clash_through_a_flavour_is_a_caveat_of_its_sequence(project):
    parts = f"(set-parameter:rate $py) {A} & (collect-formula (not a))"
    caveat = result_of(project(filled(FLAVOURED, parts)), "S").caveats[-1]
    assert "units clash in 'a': 'rate' is in years-1, but the mission time is in hours" in caveat


def test_each_clash_of_the_case_is_converted_to_the_right_number(project):
    fixture = project((NUMBERS / "units-rate.xml").read_text())
    assert len(slips(fixture)) == 4
    assert slips(fixture)[0].message == (
        "'la' is in years-1, but the mission time is in hours; no value is converted, so divide it by 8760"
    )
    for _ in range(4):
        fixture = project(changed_files(fixture, next(iter(fixes(fixture, slips(fixture)).values()))))
    assert fixture.faults() == []
    evaluator = Evaluator(fixture.model)
    values = [evaluator.of(each).number for each in fixture.model.definitions(Kind.BASIC_EVENT)]
    # The last is tested at the very end of the year, so it has had all of it to fail.
    assert values == pytest.approx([-math.expm1(-each) for each in (0.001, 8760e-7, 0.0876, 0.0876)])


# Each parameter of UNITS in hours to its power.
IN_HOURS = {1: {"$h": 24, "$y": 4380, "time": 8760}, -1: {"$ph": 1e-5, "$py": 0.02 / 8760, "$fit": 1e-7}}


def quantity(rng, power, depth):
    """An expression of some power of time, and what it comes to if every unit is heeded."""
    if power and (not depth or rng.random() < 0.3):
        return rng.choice(list(IN_HOURS[power].items()))
    forms = [("add", (power, power), sum), ("max", (power, power), max)] if depth else []
    if power:
        forms += [("mul", (power, 0), math.prod)]
    else:
        forms += [("mul", (-1, 1), math.prod), ("div", (1, 1), lambda both: both[0] / both[1])]
        forms += [("exponential", (-1, 1), lambda both: -math.expm1(-math.prod(both)))]
    tag, powers, compute = rng.choice(forms)
    texts, numbers = zip(*(quantity(rng, each, max(0, depth - 1)) for each in powers), strict=True)
    return f"({tag} {' '.join(texts)})", compute(numbers)


def test_once_no_clash_is_left_the_value_is_the_physical_one(project, fuzz_rounds):
    for seed in range(40 * fuzz_rounds):
        expression, physical = quantity(random.Random(seed), 0, 3)
        fixture = project(filled(EXPRESSION, expression))
        for _ in range(20):
            if not (found := slips(fixture)):
                break
            fixture = project(changed_files(fixture, next(iter(fixes(fixture, found).values()))))
        value = Evaluator(fixture.model).of(fixture.model.find("X", Kind.PARAMETER).target).number
        assert (found, value) == ([], pytest.approx(physical, rel=1e-9)), (seed, expression)


@pytest.mark.parametrize(
    ("expression", "unit"),
    [
        ("$alias", "years-1"),
        ("(mul $py 1.14e-4)", "years-1"),
        ("(mul $ph 8760)", "years-1"),
        ("(div $py 8760)", "hours-1"),
        ("(mul $fit $bare)", "fit"),
        ("(div 1 $y)", "years-1"),
        ("(ite 1 $py 0)", "years-1"),
        ("(mul $ph time)", None),
        ("(exponential $ph time)", None),
        ("$bare", None),
    ],
)
def test_the_unit_of_a_frequency(project, expression, unit):
    indexed = project(filled(EXPRESSION, expression)).model
    holder = indexed.find("X", Kind.PARAMETER).target
    assert Dimensions(indexed).frequency_unit(holder.node.children[0], indexed.scope) == unit


def test_the_wrong_top_gate_is_named_counted_and_mended(project):
    fixture = project((NUMBERS / "unused-top.xml").read_text())
    assert [each.span.text for each in slips(fixture)] == ["Real", "Real"]
    message = slips(fixture)[0].message
    assert "no sequence reaches 1 of the 2 gates of fault tree F" in message
    assert "'F.TOP', which lies under this gate" in message
    collected = after(project, fixture, "Collect 'F.Real' instead of 'F.TOP'")
    assert '<not><gate name="F.Real"/></not>' in collected.document().text
    public = after(project, collected, "Make gate G.Real public")
    assert public.faults() == []


def test_a_gate_beside_the_collected_one_is_said_to_be_so(project):
    (found,) = slips(project(filled(WIRING, f"{LOW} & (G:Aside role=private (or a b))")))
    assert "does not lie under this gate" in found.message


def test_a_gate_that_another_model_collects_is_no_slip(project):
    def user(gate):
        return model(
            f"(include file=f.xml) (ET:T (def-sequence:S) (start (collect-formula (gate:F.{gate})) {S}))"
        )

    shared = model(f"(tree:F (G:Low role=private (or a b)) {TOP})")
    assert slips(project({"one.xml": user("Low"), "f.xml": shared}))
    assert not slips(project({"one.xml": user("Low"), "two.xml": user("Top"), "f.xml": shared}))


def test_fractions_past_one_can_be_made_complements(project):
    fixture = project((NUMBERS / "split-not-one.xml").read_text())
    assert "sum to 10.9, more than 1: 0.9 on 'success' and 10 on 'failure'" in slips(fixture)[0].message
    (title,) = fixes(fixture, slips(fixture))
    assert (
        '<sub><float value="1"/><float value="0.9"/></sub>' in after(project, fixture, title).document().text
    )


@pytest.mark.parametrize(
    ("profile", "expression", "severity", "advice"),
    [
        # Bins up to 0.1 and 0.2 with 30 and 10: by value 20, by weight (30 × 0.05 + 10 × 0.15) / 40.
        (
            "standard",
            "(histogram 0 (bin 0.1 30) (bin 0.2 10))",
            "warning",
            "it is 0.075 if the histogram is read as SCRAM",
        ),
        ("standard", "(exponential (histogram 0 (bin 0.2 -1) (bin 0.4 -1)) 1)", "error", ""),
        ("standard", "(sub 1 (histogram 0 (bin 0.2 3)))", "warning", "it is 0.9 if"),
        ("standard", "(histogram 2 (bin 3 30))", "error", ""),
        (
            "scram",
            "(histogram 100 (bin 200 0.25))",
            "error",
            "it is 0.25 if the histogram is read as the standard",
        ),
        ("scram", "(histogram 0 (bin 1.5 0.25))", "error", "narrow that range"),
    ],
)
def test_a_histogram_that_only_the_other_profile_can_read(project, profile, expression, severity, advice):
    (found,) = project(model(f"(data (B:X {expression}))"), profile=profile).findings()
    assert found.severity == severity
    assert found.diagnostic.advice.startswith(advice) and bool(advice) == bool(found.diagnostic.advice)


def said(fixture):
    return [
        (each.span[1:], each.message, [r.span[1:] for r in each.diagnostic.related])
        for each in slips(fixture)
    ]


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table[1])
def test_incremental_equals_fresh(project, table, fuzz_rounds):
    """Types one row into another, and also changes, drops and copies elements anywhere in the model."""
    texts = [filled(template, parts) for code, template, parts, _ in ROWS if (template, code) == table]
    for seed in range(3 * fuzz_rounds):
        rng = random.Random(seed)
        fixture = project({"main.xml": texts[0]})
        for step in range(20):
            said(fixture)
            text = rng.choice(texts) if step % 4 == 0 else mutated(fixture.document().text, rng)
            type_into(fixture, text)
            assert said(fixture) == said(project({"main.xml": text})), (seed, step, text)


def test_stranded_gates_are_counted_rightly_while_gates_are_rewired_into_rings_and_out(project, fuzz_rounds):
    names = [f"{tree}.G{index}" for tree in "FH" for index in range(5)]

    def text(inputs):
        def uses(holder):
            return " ".join(f"(gate:{each})" for each in inputs[holder])

        collects = " ".join(f"(collect-formula (or a b {uses(each)}))" for each in ("first", "second"))
        trees = [
            f"(tree:{tree} (G:Unused role=private (or a b)) "
            + " ".join(
                f"(G:{each[2:]} role=private (or a b {uses(each)}))" for each in names if each[0] == tree
            )
            + ")"
            for tree in "FH"
        ]
        return model(
            f"(ET:T (def-sequence:S) (start {collects} (seq:S))) {' '.join(trees)} (data (B:a) (B:b))"
        )

    for seed in range(4 * fuzz_rounds):
        rng = random.Random(seed)
        inputs = {holder: rng.sample(names, 1) for holder in ["first", "second", *names]}
        fixture = project({"main.xml": text(inputs)})
        for step in range(40):
            reached = set(collected := inputs["first"] + inputs["second"])
            for _ in names:
                reached |= {each for gate in reached for each in inputs[gate]}
            expected = {each[0]: 6 - sum(gate[0] == each[0] for gate in reached) for each in collected}
            pattern = r"reaches (\d) of the 6 gates of fault tree (\w)"
            found = [re.search(pattern, each.message) for each in slips(fixture, "disconnected-logic")]
            assert {(each[2], int(each[1])) for each in found} == set(expected.items()), (seed, step)
            for holder in rng.sample(list(inputs), rng.randint(1, 2)):
                inputs[holder] = rng.sample(names, rng.randint(0, 2))
            type_into(fixture, text(inputs))


def mutated(text, rng):
    spots = list(re.finditer(r'(?<==")[^"]+|<[^<>]+/>|<([\w-]+)[^<>]*(?<!/)>(?:\s*<[^<>]+/>)*\s*</\1>', text))
    spots += re.finditer(r'(?<=name=")[^"]+|(?<=unit=")[^"]+|(?<=role=")[^"]+', text)
    spot = rng.choice(spots)
    other = rng.choice([each[0] for each in spots if (each[0][0] == "<") == (spot[0][0] == "<")])
    return text[: spot.start()] + rng.choice([other, other, "x" * (other[0] != "<")]) + text[spot.end() :]


def test_no_slip_in_the_plant_or_in_scrams_examples(corpus):
    folders = [corpus / "plant" / "linked", *filter(Path.is_dir, [Path("/usr/share/scram/input")])]
    output = run_cli("check", *folders, "--format", "json")
    assert output.returncode < 2
    assert [code for code in SLIPS if f'"{code}"' in output.stdout] == []


def test_stranded_gates_are_counted_as_a_plain_search_counts_them(corpus, project):
    text = (corpus / "pwr" / "EQK-BIN3_et_Grp-4.xml").read_text("utf-8")
    root, expected = etree.fromstring(text.encode()), {}
    for name in {each.get("name") for each in root.iterfind(".//collect-formula//gate")}:
        tree = root.find(f"define-fault-tree[@name='{name.partition('.')[0]}']")
        gates = {gate.get("name"): gate for gate in tree.iter("define-gate")}
        stranded, pending = dict(gates), ["TOP"]
        while pending:
            if (gate := stranded.pop(pending.pop(), None)) is not None:
                pending += [each.get("name") for each in gate.iter("gate")]
        if stranded:
            expected[tree.get("name")] = f"{len(stranded):,}", f"{len(gates):,}"
    pattern = r"reaches (\S+) of the (\S+) gates of fault tree ([\w-]+)"
    found = [re.search(pattern, each.message) for each in slips(project(text), "disconnected-logic")]
    assert expected and {each[3]: each.group(1, 2) for each in found} == expected
