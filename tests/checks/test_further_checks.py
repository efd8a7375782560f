"""Each row: a model, what the standard profile says of it, and whether SCRAM 0.16.2 loads it."""

import pytest

from tests.support.shorthand import expand, model
from tests.support.verdicts import errors, scram_loads

EVENTS = "(B:a) (B:b) (B:c) (B:d) (def-house-event:h)"
END = "(seq:End)"
INHIBIT = "(attributes (attribute:flavor value=inhibit))"
CONDITION = "(B:e (attributes (attribute:flavor value=conditional)))"

# A table's rows fill its template at each %, with the parts between `&`.
# A finding is a code, `!` for an error or `?` for a warning, and the text that it marks.
TABLES = {
    f"(tree:FT (G:Top %) {EVENTS})": """
        (and a (not (or a b)))                  |                                   | loads
        (or a)                                  | single-argument?or                | refused
        (or a b FT.a)                           | repeated-argument?FT.a            | refused
        (or (not a) (not a))                    | repeated-argument?a               | loads
        (or T a T)                              | repeated-argument?true            | refused
        (and a b (not a))                       | complementary-arguments?a         | loads
        (xor a b c)                             |                                   | refused
        (atleast min=2 a b c)                   |                                   | loads
        (atleast min=2 a b)                     |                                   | refused
        (atleast min=3 a b)                     | vote-bounds!3                     | refused
        (atleast min=2 total=9 a)               | unknown-attribute!total           | refused
        (cardinality min=2 max=1 a b)           | vote-bounds!1                     | refused
        (cardinality min=0 max=3 a b)           | vote-bounds?3                     | refused
        (or a Top)                              | reference-cycle!Top               | refused
    """,
    f"(tree:FT (G:Top {INHIBIT} %) {CONDITION} {EVENTS})": """
        (and a e)                               |                                   | loads
        (and a b)                               |                                   | refused
    """,
    "(data (P:zero 0) (P:rate unit=hours-1 1e-3) (B:X %))": """
        (exponential (parameter:rate unit=hours-1) time) |                          | loads
        (exponential (parameter:rate unit=fit) time) | unit-mismatch?fit            | refused
        (parameter:zero unit=fit)               |                                   | refused
        1.0001                                  | probability-range!1.0001          | refused
        (mul $rate time)                        | probability-range!mul             | refused
        (exponential -1 -2)                     | negative-value!-1 negative-value!-2 | refused
        (div 1 $zero)                           | division-by-zero!zero             | refused
        (ite 1 0.5 (div 1 $zero))               | division-by-zero?zero             | refused
        (log -1)                                | invalid-argument!-1               | refused
        (pow -1 0.5)                            | invalid-argument?-1               | loads
        (lognormal 0.01 0.5 0.95)               | invalid-argument!0.5              | refused
        (lognormal 0.01 1 0.95)                 | invalid-argument?1                | refused
        (periodic-test 1 2 3)                   | argument-count!periodic-test      | refused
        (add 0.1)                               |                                   | refused
        NaN                                     | undefined-value?NaN               | loads
        (min 1 1e400)                           | undefined-value?1e400             | refused
        (div 1 (int value=2147483648))          |                                   | refused
        (normal 0.6 0.0666)                     |                                   | loads
        (normal 0.6 0.0667)                     |                                   | refused
        (lognormal 0.168 3 0.95)                |                                   | loads
        (lognormal 0.169 3 0.95)                |                                   | refused
        (min 1 (lognormal 0.169 3 0.95))        |                                   | loads
        (gamma-deviate 0.5 0.887)               |                                   | loads
        (gamma-deviate 0.5 0.888)               |                                   | refused
        (beta-deviate 2 9)                      |                                   | loads
        (beta-deviate 2 8)                      |                                   | refused
        (div 1 time)                            |                                   | refused
    """,
    """(tree:FT (def-component:K role=%
        (def-CCF-group:C model=MGL (members @x @y) (distribution 0.1) (factor 0.1)) (G:Top %)))""": """
        public & (or x y)                       |                                   | loads
        public & (or x FT.K.y)                  |                                   | refused
        private & (or x y)                      |                                   | refused
    """,
    "(def-CCF-group:C model=% (members %) (distribution 0.1) (factors %))": """
        beta-factor & @x @y @z & (factor 0.1)   |                                   | loads
        beta-factor & @x & (factor 0.1)         | ccf-too-few-members?members       | refused
        beta-factor & @x @y @x & (factor 0.1)   | ccf-repeated-member!x             | refused
        beta-factor & @x @y @z & (factor level=2 0.1) | ccf-factor-level?2          | refused
        MGL & @x @y & (factor 1.1)              | probability-range!1.1             | refused
        MGL & @x @y & (factor 0.1) (factor 0.1) | ccf-factor-level!factor           | refused
        MGL & @x @y @z & (factor level=3 0.1)   | ccf-missing-factor!factors        | refused
        MGL & @x @y @z & (factor 0.1)           | ccf-missing-factor?factors        | loads
        alpha-factor & @x @y & (factor 0.1)     | ccf-missing-factor?factors        | refused
        phi-factor & @x @y & (factor 0.5) (factor 0.50009) |                        | loads
        phi-factor & @x @y & (factor 0.5) (factor 0.50011) | ccf-factor-sum?factors | refused
        phi-factor & @x @y & (factor 0.5) (factor (uniform 0.4 0.6)) |              | refused
    """,
    f"(def-substitution:S % (hypothesis %) %) (data {EVENTS})": """
        type=delete-terms & (atleast min=2 a b c) & (target F) |                    | loads
        type=delete-terms & (and a b c) & (target F) |                              | refused
        type=delete-terms & (and a b) & (target @c) | substitution-type?delete-terms | refused
        type=exchange-event & (and a b) & (source @a) (target @c) |                 | loads
        & (and a h) & (target F)                | substitution-hypothesis!h         | refused
        & (and a (not b)) & (target F)          |                                   | refused
        & a & (source @b @b) (target @c)        | repeated-source?b                 | refused
        & a & (target T)                        | idle-substitution?S               | refused
        & a & (source @b) (target @b)           |                                   | refused
    """,
    "(def-alignment:A (def-phase:P time-fraction=%) (def-phase:% time-fraction=%))": """
        0.3333 & Q & 0.6666                     |                                   | loads
        0.3 & Q & 0.6                           | phase-sum!A                       | refused
        0 & Q & 0.6                             | phase-fraction!0                  | refused
        0.5 & P & 0.5                           | duplicate-phase!P                 | refused
    """,
    f"""(def-rule:Go (event-tree:U)) (ET:U (def-sequence:Last) (start (collect-formula T) (seq:Last)))
        (ET:E (FE:X) (FE:Y) (def-sequence:End %) (def-branch:Both (fork:X (path:up (fork:Y (path:up {END})))))
        (def-branch:Via (branch:Both)) (start %))""": f"""
        (rule:Go) & (branch:Via)                |                                   | loads
        & (fork:X (path:up {END}) (path:up {END})) | duplicate-state!up             | refused
        & (fork:X (path:Up {END}))              | state-case?Up                     | loads
        & (fork:Y (path:up (fork:X (path:up {END})))) | functional-event-order?X    | refused
        & (fork:X (path:up (fork:X (path:up {END})))) | repeated-functional-event!X | refused
        & (fork:Y (path:up (branch:Via)))       | repeated-functional-event!Via     | refused
        & (block (rule:Go)) {END}               | misplaced-link!Go                 | refused
        (event-tree:E) & {END}                  | reference-cycle!E                 | refused
        (event-tree:E) & (seq:Last)             |                                   | loads
        (rule:Go) & (collect-expression 0.5) {END} |                                | refused
        & (collect-expression -0.5) {END}       | probability-range?-0.5            | loads
        (if (test-functional-event:X state=down) (block)) & {END} | impossible-test?down | loads
        (if (test-functional-event:X state=up) (block)) & {END} |                   | loads
    """,
    "(ET:U (def-sequence:Last) (start (seq:Last))) (ET:E (def-sequence:End %) (start (seq:End))) %": """
        & (IE:I event-tree=E) (IG:G (initiating-event:I)) (IG:H event-tree=U (initiating-event-group:G)) \
                                                | conflicting-event-trees!I         | refused
        & (IE:I event-tree=E) (IG:G event-tree=E (initiating-event:I)) |            | refused
        & (IG:G (initiating-event-group:G))     | reference-cycle!G                 | refused
        & (def-consequence-group:G (consequence-group:G)) | reference-cycle!G       | refused
        & (IE:I event-tree=E) (def-consequence:C (initiating-event:I) (seq:Last)) \
                                                | unreachable-consequence?Last      | refused
        (event-tree:U) & (IE:I event-tree=E) (def-consequence:C (initiating-event:I) (seq:Last)) | | refused
        (rule:Lost) & (IE:I event-tree=E) (def-consequence:C (initiating-event:I) (seq:Last)) \
                                                | unresolved-reference!Lost         | refused
    """,
    "%": """
        (data (P:p $q) (P:q $p) (B:X (div 1 $p))) | reference-cycle!p               | refused
        (def-rule:R (block (rule:R)))           | reference-cycle!R                 | refused
        (ET:E (FE:X) (def-branch:B (fork:X (path:up (branch:B)))) (start (branch:B))) | reference-cycle!B | refused
        (data (B:X role=private))               |                                   | refused
        (attributes (attribute:k value=1) (attribute:k value=2)) |                  | refused
    """,
}


def rows():
    for template, table in TABLES.items():
        for row in table.strip().splitlines():
            parts, expected, verdict = (" ".join(cell.split()) for cell in row.split("|"))
            text = template.replace("%", "{}").format(*(part.strip() for part in parts.split("&")))
            yield pytest.param(model(text), expected.split(), verdict == "loads", id=parts)


def said(fixture):
    marks = {"error": "!", "warning": "?"}
    return [
        f"{each.code}{marks[each.severity]}{each.span.text}"
        for each in fixture.findings()
        if each.severity in marks
    ]


@pytest.mark.parametrize(("text", "expected", "loads"), list(rows()))
def test_both_profiles(project, text, expected, loads):
    assert said(project(text)) == expected
    assert (not errors(project(text, profile="scram"))) == loads


def test_the_verdicts_are_scrams(project, scram, fuzz_rounds):
    # SCRAM is slow to start, so only a long run asks it about every row.
    for row in list(rows())[:: 4 if fuzz_rounds == 1 else 1]:
        text, _, loads = row.values
        assert scram_loads(scram, project(text).key()) == loads, row.id


def test_one_wrong_reference_is_one_cycle_and_two_are_two(project):
    diamond = "(G:Top (or L R)) (G:L (or Low a)) (G:R (or Low b)) (G:Low (or Top a))"
    (finding,) = [
        each
        for each in project(model(f"(tree:FT {diamond} {EVENTS})")).findings()
        if each.severity == "error"
    ]
    assert "Top → L → Low → Top" in finding.message
    figure_eight = f"(tree:FT (G:Top (or L R)) (G:L (or Top a)) (G:R (or Top b)) {EVENTS})"
    assert said(project(model(figure_eight))) == ["reference-cycle!Top"] * 2


def test_long_chains_need_no_recursion(project):
    count = 5000
    gates = " ".join(f"(G:g{index} (or g{(index + 1) % count} a))" for index in range(count))
    parameters = " ".join(f"(P:p{index} $p{index + 1})" for index in range(count))
    text = model(f"(tree:FT {gates} (B:a $p0) {parameters} (P:p{count} (normal 0.5 0.1)))")
    (cycle, message), (samples, _) = errors(project(text, profile="scram"))
    assert (cycle, samples) == ("reference-cycle", "sample-range")
    assert "g0 → g1 → " in message and "(4,990 more) → g4999 → g0" in message


def test_a_tree_of_2_to_the_60_paths(project):
    def tree(last):
        events = " ".join(f"(FE:F{index})" for index in range(60))
        forks = [f"(fork:F{n} (path:up (branch:B{n + 1})) (path:down (branch:B{n + 1})))" for n in range(60)]
        branches = " ".join(f"(def-branch:B{index} {body})" for index, body in enumerate([*forks, last]))
        return model(f"(ET:E {events} (def-sequence:End) {branches} (start (branch:B0)))")

    assert said(project(tree(END), profile="scram")) == []
    assert said(project(tree(f"(fork:F0 (path:up {END}))")))[0] == "repeated-functional-event!B1"


def test_columns_in_the_wrong_order_are_one_report(project):
    path = f"(fork:X (path:up {END}))"
    text = model(
        f"(ET:E (FE:X) (FE:Y) (def-sequence:End) (start (fork:Y (path:up {path}) (path:down {path}))))"
    )
    (finding,) = project(text).findings()
    assert "1 more place" in finding.message


def test_the_mission_time_counts(project):
    text = model("(data (B:X (mul 1e-3 time)))")
    assert said(project(text, mission_time=24)) == []
    assert "8.76 at a mission time of 8760 hours" in project(text).findings()[0].message


def test_extern_calls_are_held_to_their_declaration(project):
    declared = "(def-extern-library:L path=absent) (def-extern-function:f symbol=f library=L (double) (int))"
    assert said(project(model(f"{declared} (data (B:X (extern-function:f 1)))"), profile="scram")) == []
    assert said(project(model(f"{declared} (data (B:X (extern-function:f 1 2)))"))) == ["argument-count!f"]


def test_unused_definitions(project):
    fixture = project(
        model(f"""
        (def-rule:R (block))
        (ET:E (FE:X) (def-sequence:End) (def-sequence:Never) (def-branch:Side {END}) (start {END}))
        (tree:FT (G:Top (or a x)) (G:Other a) (B:a $used) (B:b) (def-house-event:h) (P:used 0.1) (P:spare 1))
        (def-CCF-group:C model=MGL (members @x @y) (distribution 0.1) (factor 0.1)) (data (B:x))""")
    )
    names = ["R", "X", "Never", "Side", "b", "h", "spare"]
    assert fixture.faults(hints=True) == [("unused-definition", name) for name in names]
    fixture.replace('<event name="x"/>', '<event name="b"/>')
    assert [name for code, name in fixture.faults(hints=True) if code == "unused-definition"] == [
        name for name in names if name != "b"
    ]


def test_nothing_is_unused_where_its_use_may_be_out_of_sight(project):
    assert project(model(f"(data {EVENTS})")).findings() == []
    missing = model(f"(include file=gates.xml) (tree:FT (G:Top a) {EVENTS})")
    assert project(missing).faults(hints=True) == [("missing-include", "gates.xml")]


@pytest.mark.parametrize(
    ("text", "whole", "half_typed"),
    [
        ("(tree:FT (G:Top (or a b)) (B:a) (B:b))", '<event name="b"/>', '<event name="b'),
        ("(tree:FT (G:Top (atleast min=2 a b)) (B:a) (B:b))", '<event name="a"/>', '<event name="a">'),
        ("(data (B:X (periodic-test 1e-3 720 360 time)))", '<float value="720"/>', '<float value="720">'),
        (
            "(def-alignment:A (def-phase:P time-fraction=0.25) (def-phase:Q time-fraction=0.75))",
            '0.75">',
            "0.",
        ),
    ],
)
def test_a_half_typed_tag_is_only_a_syntax_error(project, text, whole, half_typed):
    fixture = project(model(text))
    fixture.replace(whole, half_typed)
    assert {code for code, _ in fixture.faults(hints=True)} == {"xml-syntax"}


def test_a_fault_in_a_linked_fragment_is_reported_there(project):
    main = model(f"(ET:E (FE:X) (def-sequence:End) (start (fork:X (path:up {END}) (include file=more.xml))))")
    assert project({"main.xml": main, "more.xml": expand(f"(path:up {END})")}).faults("more.xml") == [
        ("duplicate-state", "up")
    ]
