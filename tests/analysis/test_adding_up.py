"""The rule for adding up paths, and consequence groups, against arithmetic."""

import pytest

from mef_lsp.analysis.probability import sequences
from mef_lsp.analysis.probability.problems import UNDECLARED_UNIT, Options, Problems
from mef_lsp.analysis.probability.sums import BACKWARD_FACTOR, BARE_PATH
from mef_lsp.analysis.probability.targets import Target, named_targets, path_targets
from mef_lsp.base.steps import finished
from mef_lsp.model.kinds import Kind
from mef_lsp.workspace.settings import Settings
from tests.support.enumeration import RandomModel
from tests.support.probability import result_of, results, solved, unchecked
from tests.support.shorthand import model

DATA = """(data (B:a 0.1) (B:b 0.2) (B:zero 0) (P:q 0.5) (def-house-event:h)
    (P:yearly unit=years-1 2) (P:hourly unit=hours-1 0.001) (P:fits unit=fit 1e5))"""
A, B, NOT_A = "(collect-formula a)", "(collect-formula b)", "(collect-formula (not a))"
S, U = "(seq:S)", "(seq:U)"


def times(value):
    return f"(collect-expression {value})"


def fork(*paths, on="F"):
    return f"(fork:{on} {' '.join(f'(path:s{index} {path})' for index, path in enumerate(paths))})"


def tree(start, in_s="", in_u="", more=""):
    return (
        f"{DATA} (ET:T (FE:F) (FE:G) (def-sequence:S {in_s}) (def-sequence:U {in_u}) {more} (start {start}))"
    )


@pytest.fixture
def of_s(project):
    return lambda *parts, **named: result_of(
        project(model(f"(IE:I event-tree=T) {tree(*parts, **named)}")), "S"
    )


@pytest.mark.parametrize(
    ("start", "expected", "caveats"),
    [
        (fork(A + S, B + S), 0.28, ()),
        (fork(S, B + S), 1, ()),
        (times(0.5) + fork(A + S, B + S), 0.14, ()),
        (fork(A + times(0.25) + S, A + times(0.5) + S), 0.075, ()),
        (fork(A + times(0.5) + S, A + times(0.5) + S), 0.1, ()),
        (fork(A + S, B + times(0.5) + S), 0.2, (BARE_PATH,)),
        (fork(times(0) + A + S, A + S), 0.1, (BARE_PATH,)),
        (fork(times(1) + A + S, times(1) + B + S), 0.3, ()),
        (fork(A + S, B + S, times(0.5) + U), 0.28, ()),
        (fork(times(0.5) + fork(A + S, B + S, on="G"), times(0.25) + A + S), 0.165, ()),
        (times(0.5) + fork(A + S, B + times(0.5) + S), 0.1, (BARE_PATH,)),
        (
            times("$q") + fork(A + "(set-parameter:q direction=backward 0.9)" + S, B + S),
            0.9 * 0.1 + 0.5 * 0.9 * 0.2,
            (BACKWARD_FACTOR,),
        ),
    ],
    ids=range(12),
)
def test_paths_are_ored_or_added(of_s, start, expected, caveats):
    result = of_s(start)
    assert (result.value, result.caveats) == (pytest.approx(expected), caveats)


FAILED = "(test-functional-event:F state=s1)"


@pytest.mark.parametrize(
    ("start", "own", "expected"),
    [
        (fork(A + S, B + S), times("$q"), 0.14),
        ("(set-parameter:q 0.25)" + fork(A + S, B + S), times("$q"), 0.07),
        (fork(A + S, B + S), "(set-parameter:q 0.25)" + times("$q"), 0.07),
        (fork(A + "(set-house-event:h T)" + S, B + S), times("$q"), 0.14),
        (fork(A + S, B + S), f"(if (test-initiating-event:I) {times(0.5)})", 0.14),
        # Each path has a factor of its own, even where the values are equal.
        (fork(f"{A} (set-parameter:q 0.25) {S}", f"{B} (set-parameter:q 0.5) {S}"), times("$q"), 0.125),
        (fork(f"{A} (set-parameter:q 0.5) {S}", f"{B} (set-parameter:q 0.5) {S}"), times("$q"), 0.15),
        (fork(A + S, B + S), times(f"(ite {FAILED} 0.5 0.5)"), 0.15),
        (fork(A + S, B + S), f"{times(0.5)} (if {FAILED} {times(0.5)})", 0.5 * (0.1 + 0.5 * 0.2)),
    ],
    ids=range(9),
)
def test_the_sequences_own_factor(of_s, start, own, expected):
    assert of_s(start, own).value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("start", "figure", "caveats"),
    [
        (times("$hourly") + A + S, "1.00e-04 per hour", ()),
        (times("(mul 0.5 $fits)") + S, "5.00e+04 FIT", ()),
        (fork(times("$yearly") + S, times("$hourly") + S, times("$fits") + S), "1.16e+01 per year", ()),
        (fork(times("$yearly") + S, times(0.5) + S), "2.50e+00 per year", (UNDECLARED_UNIT,)),
        (times("$yearly") + "(collect-formula zero)" + S, "0 per year", ()),
    ],
    ids=range(5),
)
def test_frequencies(of_s, start, figure, caveats):
    result = of_s(start)
    assert (result.noun, result.figure, result.caveats) == ("Frequency", figure, caveats)


def group(project, items, members, *parts, **named):
    """`items` are what I and J collect. A member such as `IS` names an initiating event and a sequence."""
    starters = "".join(f"(IE:{name} event-tree=T {item})" for name, item in zip("IJ", items, strict=True))
    consequences = "".join(
        f"(def-consequence:{each} (initiating-event:{each[0]}) (seq:{each[1]}))" for each in members
    )
    inner = f"(def-consequence-group:Inner (consequence:{members[0]}))"
    listed = "".join(f"(consequence:{each})" for each in members)
    outer = f"(def-consequence-group:All (consequence-group:Inner) {listed})"
    text = f"{starters} {tree(*parts, **named)} {consequences} {inner} {outer}"
    return result_of(project(model(text)), "All")


@pytest.mark.parametrize(
    ("items", "members", "parts", "expected"),
    [
        (("", ""), ["IS", "IU"], [fork(A + S, B + U)], 0.28),
        (("$yearly", ""), ["IS", "IU"], [fork(A + S, B + U)], 0.56),
        (("", ""), ["IS", "IU"], [fork(times(0.3) + S, times(0.3) + U)], 0.6),
        (("", ""), ["IS", "IU"], [fork(fork(A + S, B + S, on="G"), A + U), times(0.5), times(0.5)], 0.19),
        (("$yearly", "$yearly"), ["IS", "JS", "JU"], [fork(A + S, B + U)], 2 * 0.1 + 2 * 0.28),
        (("$yearly", "$fits"), ["IS", "JS"], [A + S], 0.1 * (2 + 0.876)),
        (("@a", "@b"), ["IS", "JS"], [S], 0.28),
        (("@a", "@a"), ["IS", "JS"], [B + S], 0.02),
        (("$yearly", ""), ["IS", "JU"], [A + S], 0.2),
        (("", ""), ["IS", "JS"], [A + S], None),
        (("@a", ""), ["IS", "JS"], [B + S], None),
        (("@a", "$yearly"), ["IS", "JS"], [B + S], None),
    ],
    ids=range(12),
)
def test_consequence_groups(project, items, members, parts, expected):
    result = group(project, items, members, *parts)
    assert result.value == pytest.approx(expected)
    assert expected or [part.initiating_event for part in result.parts] == ["I", "J"]


@pytest.mark.parametrize(
    ("start", "value", "unit", "caveat"),
    [
        ("(set-parameter:q $yearly)" + times("$q") + S, 2, "years-1", None),
        ("(set-parameter:q $yearly) (set-parameter:q (mul $q 3))" + times("$q") + S, 6, "years-1", None),
        (fork("(set-parameter:q $hourly)" + times("$q") + S, times("$yearly") + S), 10.76, "years-1", None),
        ("(set-parameter:yearly 3)" + times("$yearly") + S, 3, "years-1", None),
        (times("(mul $hourly 24)") + S, 0.024, "hours-1", "rate in hours-1 by 24"),
        (times("(mul $hourly 3)") + S, 0.003, "hours-1", None),
        (times("(mul $hourly 8760)") + S, 8.76, "years-1", None),
        (times("(mul $yearly 24)") + S, 48, "years-1", None),
        (times("$hourly") + times("time") + S, 8.76, "hours-1", "multiplies by a time"),
        (times(1e-4) + times("time") + S, 0.876, None, None),
        (times("$yearly") + times("(mul 1e-4 time)") + S, 1.752, "years-1", None),
    ],
)
def test_a_unit_follows_flavours_and_is_marked_where_a_time_may_undo_it(of_s, start, value, unit, caveat):
    result = of_s(start)
    assert (result.value, result.unit) == (pytest.approx(value), unit)
    assert [caveat in each for each in result.caveats] == [True] * bool(caveat)


def test_a_sum_of_frequencies_starts_another_tree(project):
    second = f"(IE:K event-tree=Next (consequence-group:All)) (ET:Next (def-sequence:Last) (start {NOT_A} (seq:Last)))"
    consequences = "".join(f"(def-consequence:{n} (initiating-event:{n}) {S})" for n in "IJ")
    text = f"""(IE:I event-tree=T $yearly) (IE:J event-tree=T $hourly) {tree(fork(A + S, B + S))} {consequences}
        (def-consequence-group:All (consequence:I) (consequence:J)) {second}"""
    result = result_of(project(model(text)), "Last")
    assert (result.value, result.unit) == (pytest.approx((2 + 8.76) * 0.9 * 0.2), "years-1")


def test_conditions_count_without_rounding_and_say_that_they_use_the_mission_time(of_s):
    step = "(set-parameter:q (add $q 0.1))"
    last = f"(def-branch:X (if (and (eq $q 0.8) (gt time 1)) {A}) {S})"
    result = of_s(f"{step * 3} (branch:X)", more=last)
    assert (result.value, result.mission_time.is_used) == (pytest.approx(0.1), True)


def test_folded_sums_keep_their_values(project, monkeypatch):
    sources = [project(RandomModel(seed, "mixed").xml()).model for seed in range(8)]
    listed = [{key: each.value for key, each in results(source).items()} for source in sources]
    monkeypatch.setattr(sequences, "MAX_SUMMANDS", 1)
    for source, expected in zip(sources, listed, strict=True):
        assert {key: each.value for key, each in results(source).items()} == pytest.approx(expected, rel=1e-9)


def test_single_paths_and_what_they_collect(project):
    shared = f"(def-branch:X {fork(B + S, '(collect-formula (house-event:h))' + S, on='G')})"
    start = fork(A + "(branch:X)", NOT_A + times(0.5) + "(branch:X)", S)
    source = project(model(f"(IE:I event-tree=T $yearly) {tree(start, more=shared)}")).model
    problems = Problems(source, Settings(), unchecked(source), Options(keeps_house_events=True))
    (whole,) = named_targets(source, Settings(), "S")
    paths = path_targets(source, Settings(), whole, 10)
    assert [solved(problems, each).value for each in paths] == pytest.approx([0.04, 0, 0.18, 0, 2])
    assert solved(problems, whole._replace(path=paths[0].path[1:])).value == pytest.approx(0.22)
    collected = finished(problems.collected(paths[1]))
    assert [problems.variables[literal >> 1].name for _, literal in collected] == ["a", "h"]
    assert solved(problems, Target(source.find("I", Kind.INITIATING_EVENT).target)).value == pytest.approx(
        2.22
    )


def test_a_sequence_with_two_links_counts_each_path_once(project):
    linked = "".join(f"(ET:{name} (def-sequence:End{name}) (start (seq:End{name})))" for name in "VW")
    text = (
        f"(IE:I event-tree=T) {tree(times(0.25) + S, times(0.5) + '(event-tree:V) (event-tree:W)')} {linked}"
    )
    assert result_of(project(model(text)), "S").value == pytest.approx(0.125)


def test_the_plants_core_damage_has_a_part_for_each_initiating_event(project, corpus):
    folder = corpus / "plant" / "linked"
    files = {
        "plant.xml": b"",
        **{path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.xml")},
    }
    fixture = project(files)
    problems = Problems(fixture.model, Settings(), fixture.reporter.reported(fixture.model))
    statement = finished(problems.state(*named_targets(fixture.model, Settings(), "CoreDamage")))
    assert (len(statement.parts), statement.unsolved.unit, statement.unsolved.caveats) == (95, "years-1", ())


def test_a_tree_that_starts_from_a_group_which_no_path_reaches_gives_0(project):
    members = "".join(
        f"(IE:{name} event-tree=T) (def-consequence:After{name} (initiating-event:{name}) {U})"
        for name in "IJ"
    )
    group = "(def-consequence-group:Never (consequence:AfterI) (consequence:AfterJ))"
    later = f"(IE:K event-tree=V (consequence-group:Never)) (ET:V (def-sequence:W) (start {A} (seq:W)))"
    assert result_of(project(model(tree(S) + members + group + later)), "W").value == 0
