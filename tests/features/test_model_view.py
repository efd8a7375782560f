"""The rows of the Model view, and what depends on an event."""

import math
from functools import partial

import pytest

from mef_lsp.base.steps import finished
from mef_lsp.features.hover.dispatch import hover
from mef_lsp.features.model_view.contents import Contents, Row, Section
from mef_lsp.features.model_view.cursor import definitions_around, dependency_at
from mef_lsp.features.model_view.dependents import dependents_of
from mef_lsp.features.model_view.listing import Lister, Query
from mef_lsp.features.model_view.page import dependents_page
from mef_lsp.model.kinds import SCOPED
from mef_lsp.workspace.settings import Settings
from tests.support.enumeration import RandomModel
from tests.support.probability import results, unchecked
from tests.support.rounds import ROUNDS
from tests.support.shorthand import model
from tests.support.small_plant import PLANT


def numbers_of(fixture):
    def numbers(model, target):
        (found,) = results(model, [target], reported=fixture.reporter.reported(model)).values()
        return found

    return numbers


def lister_of(fixture):
    model = fixture.model
    contents = Contents(model, Settings(), fixture.reporter.reported(model))
    return Lister(contents, partial(numbers_of(fixture), model))


def outline(lister, keys=(), depth=9, **query):
    """A line for each row, indented."""
    found = []
    for line in finished(lister.listing(keys, Query(**query))).lines:
        found.append(" | ".join(filter(None, [line.name, line.figure.brief, line.label, line.note])))
        if depth > 1:
            inner = outline(lister, [*keys, line.key], depth - 1, **query)
            assert bool(inner) == line.has_children
            found += [f"  {each}" for each in inner]
    return found


def names(lister, keys, **query):
    return [line.name for line in finished(lister.listing(keys, Query(**query))).lines]


def test_the_whole_tree_with_counts_labels_and_values(project):
    # The top gate is 0.1 × 0.5, and the leak comes twice a year. Crack is 1 − exp(−0.0876).
    sequences = ["S2 | 8.00e-02 per year", "S10 | 2.00e-02 per year", "Safe | 1.90e+00 per year"]
    assert outline(lister_of(project(PLANT))) == [
        "Consequence groups | (2) 2 consequences",
        "  All | 1.00e-01 per year | 1 consequence, 1 consequence group",
        "    Early | 8.00e-02 per year | 1 consequence",
        "      C2 | 8.00e-02 per year | → S2",
        "    C10 | 2.00e-02 per year | → S10",
        "Initiating events | (1)",
        "  Leak | 2.00e+00 per year | → Response",
        *(f"    {each}" for each in sequences),
        "Event trees | (1) 4 sequences",
        "  Response | Σ 2.00e+00 per year | 4 sequences",
        "    Lost | no path",
        *(f"    {each}" for each in sequences),
        "Fault trees | (1) 1 component, 2 gates",
        "  Cooling | 5.00e-02 | 1 gate, 1 component",
        "    Top | 5.00e-02",
        "    Pumps | 1.00e-01 | 1 gate",
        "      Both | 1.00e-01",
        "Data | 5 basic events, 1 house event, 1 parameter",
        "  Basic events | (5)",
        "    Crack | 8.39e-02 at 8760 h",
        "    Pipe | 5.00e-01",
        "    Pump | 1.00e-01 | Main *feed* pump",
        "    Spare | no number",
        "    Valve | 2.00e-01",
        "  House events | (1)",
        "    Quake | false",
        "  Parameters | (1)",
        "    Often | 2 years-1",
    ]


def test_sorting_by_value_puts_the_largest_first_whatever_its_unit(project):
    lister = lister_of(project(PLANT))
    assert names(lister, ["data", "basic_events"], by_value=True) == [
        "Pipe",
        "Valve",
        "Pump",
        "Crack",
        "Spare",
    ]
    rates = "(IE:Yearly $Y) (IE:Hourly $H) (IE:Bare) (data (P:Y unit=years-1 2) (P:H unit=hours-1 0.001))"
    assert names(lister_of(project(model(rates))), ["initiating_events"], by_value=True) == [
        "Hourly",
        "Yearly",
        "Bare",
    ]


def test_rows_that_wait_for_their_values_are_counted_when_sorting_by_them(project):
    lister = Lister(lister_of(project(PLANT)).contents, lambda target: None)
    keys = ["event_trees", "event-tree Response"]
    assert [
        finished(lister.listing(keys, Query(by_value, limit=1))).unranked for by_value in (True, False)
    ] == [3, 0]


def test_a_long_list_is_cut_after_sorting_and_keeps_a_wanted_row(project):
    lister = lister_of(project(model("(data " + "".join(f"(B:E{n} 0.{n:02})" for n in range(30)) + ")")))
    keys = ["data", "basic_events"]
    assert names(lister, keys, limit=2, by_value=True) == ["E29", "E28"]
    assert names(lister, keys, limit=2, wanted="basic-event E17") == ["E0", "E1", "E17"]
    assert finished(lister.listing(keys, Query(limit=2))).total == 30


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("FEED main", ["Data", "Basic events", "Pump"]),
        ("pumps", ["Fault trees", "Cooling", "Pumps", "Both"]),
        ("pumps.bo", ["Fault trees", "Cooling", "Pumps", "Both"]),
        ("c2", ["Consequence groups", "All", "Early", "C2"]),
        ("nothing", []),
    ],
)
def test_a_filter_keeps_the_matches_with_the_rows_above_and_below(project, text, expected):
    lines = outline(lister_of(project(PLANT)), filter=text)
    assert [each.split(" | ")[0].strip() for each in lines] == expected


def test_a_tree_with_two_initiating_events_gives_each_its_own_value(project):
    text = """(IE:A event-tree=T @X) (IE:B event-tree=T @Y) (data (B:X 0.1) (B:Y 0.3))
        (ET:T (def-sequence:S) (start (collect-expression 0.5) (seq:S)))"""
    assert outline(lister_of(project(model(text))), ["event_trees"]) == [
        "T | 1 sequence",
        "  S | 2 initiating events",
        "    S | 5.00e-02 | after A",
        "    S | 1.50e-01 | after B",
    ]


def test_a_faulty_model_hides_nothing_and_marks_its_values(project):
    text = """(def-consequence-group:A (consequence-group:B)) (def-consequence-group:B (consequence-group:A))
        (tree:T (G:G @X)) (tree:T (G:H (gate:Missing))) (data (B:X 0.1) (B:Y 2))"""
    lister = lister_of(project(model(text)))
    assert names(lister, ["consequences"]) == ["A", "B"]
    assert [each.split(" | ")[:2] for each in outline(lister, ["fault_trees"], 1)] == [
        ["T", "1.00e-01 ⚠ provisional"],
        ["T", "no number"],
    ]
    assert outline(lister, ["data", "basic_events"])[1] == "Y | no number"
    assert names(lister, [], filter="b") == ["Consequence groups"]


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ('<basic-event name="Cr|ack"/>', ["Fault trees", "Cooling", "Pumps", "Both"]),
        ('<float value="0.|2"/>', ["Data", "Basic events", "Valve"]),
        ('"C2">\n<initiating-e|vent', ["Consequence groups", "All", "Early", "C2"]),
        ('<sequence name="Sa|fe">', ["Event trees", "Response", "Safe"]),
        ('<define-functional-event name="Ve|nt">', ["Event trees", "Response"]),
    ],
)
def test_the_cursor_leads_to_the_nearest_row(project, marked, expected):
    fixture = project(PLANT.replace(marked.replace("|", ""), marked.replace("|", "$0"), 1))
    lister = lister_of(fixture)
    around = definitions_around(fixture.model, fixture.document(), fixture.offset)
    keys = next(filter(None, (finished(lister.contents.keys_to(each)) for each in around)))
    rows = finished(lister.contents.follow(keys))[1:]
    assert [each.section.value if each.section else each.definition.name for each in rows] == expected


def test_the_root_tag_s_hover_sums_the_model_up(project):
    fixture = project(PLANT.replace("<opsa-mef>", "<opsa-$0mef>"))
    models = [(fixture.model, Settings(), fixture.reporter.reported(fixture.model))]
    text = hover(models, fixture.document(), fixture.offset, numbers_of(fixture), markdown=False).text
    for expected in ("1 file", "1 event tree, 4 sequences", "All  1.00e-01 per year", "5 basic events"):
        assert expected in text


def dependents(fixture, name):
    subject = fixture.model.find(name, SCOPED).target
    found = finished(dependents_of(fixture.model, Settings(), unchecked(fixture.model), subject))
    return [sorted(each.subject.name for each in targets) for targets in found]


EVERYTHING = ["All", "Early", "S10", "S2", "Safe", "Top"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Pump", [EVERYTHING, []]),
        ("Valve", [["Early", "S10", "S2"], ["All"]]),  # both of its states end in All
        ("Crack", [[], EVERYTHING]),
        ("Quake", [EVERYTHING, []]),
        ("Often", [["All", "Early", "S10", "S2", "Safe"], []]),
        ("Spare", [[], []]),
    ],
)
def test_dependents(project, name, expected):
    assert dependents(project(PLANT), name) == expected


FORK = """(ET:T (FE:F) (def-sequence:A) (def-sequence:B {b})
    (start {start} (fork:F (path:a {a} (seq:A)) (path:b (seq:B)))))"""


@pytest.mark.parametrize(
    ("parts", "rest", "expected"),
    [
        ({"a": "(rule:R)"}, "(def-rule:R (collect-formula @X))", [["A"], []]),
        (
            {"b": "(event-tree:U)"},
            "(ET:U (def-sequence:C) (start (collect-formula @X) (seq:C)))",
            [["C"], []],
        ),
        (
            {"start": "(collect-formula G)", "a": "(set-gate:G direction=both @Y)"},
            "(tree:FT (G:G @X))",
            [["B", "G"], ["A"]],
        ),
        ({"a": "(set-gate:G @X) (collect-formula G)"}, "(tree:FT (G:G @Y))", [["A"], []]),
        (
            {"start": "(collect-formula (and H @X))", "a": "(set-house-event:H direction=backward T)"},
            "(data (def-house-event:H F))",
            [["A"], ["B"]],
        ),
        (
            {"a": "(collect-formula @X)"},
            """(IE:I event-tree=T) (def-consequence:K (initiating-event:I) (seq:A))
            (IE:J event-tree=U (consequence:K)) (ET:U (def-sequence:C) (start (seq:C)))""",
            [["A", "C"], []],
        ),
        ({"a": "(collect-formula (and @X @Unvalued))"}, "(data (B:Unvalued))", [["A"], []]),
    ],
)
def test_dependents_through_instructions(project, parts, rest, expected):
    text = FORK.format(**{"start": "", "a": "", "b": "", **parts}) + rest + "(data (B:X 0.1) (B:Y 0.2))"
    assert dependents(project(model(text)), "X") == expected


def test_no_sequence_that_an_event_moves_is_left_out(project):
    moves = 0
    for seed in range(20 * ROUNDS):
        made = RandomModel(seed, "flavours")
        fixture, before = project(made.xml()), made.expected()
        made.events["a"] = 0.987
        moved = {key for key, value in made.expected().items() if abs(value - before[key]) > 1e-12}
        settings = Settings(mission_time=made.mission_time)
        subject = fixture.model.find("a", SCOPED).target
        found = finished(dependents_of(fixture.model, settings, unchecked(fixture.model), subject)).results
        listed = {
            (each.subject.public_name, each.initiating_event and each.initiating_event.name) for each in found
        }
        sequences = {key for key in moved if key[1] is not None and not math.isnan(before[key])}
        assert sequences <= listed, seed
        moves += len(sequences)
    assert moves >= 15


def test_the_page_of_dependents_keeps_model_text_as_text(project):
    fixture = project(
        PLANT.replace('"Safe">', '"Safe"><label>[x](y)</label>', 1).replace(
            'name="Pump"/>', 'name="Pu$0mp"/>'
        )
    )
    subject = dependency_at(fixture.model, fixture.document(), fixture.offset)
    page = finished(dependents_page(lister_of(fixture).contents, subject, lambda each: "LINK"))
    for expected in (
        "# What depends on basic event `Pump`",
        "## Sequences (3)",
        "- `Safe`, after Leak, `[x](y)`: LINK",
    ):
        assert expected in page
    assert names(lister_of(fixture), [Row(subject, Section.DEPENDENTS).key, "dependent_gates"]) == [
        "Cooling.Top"
    ]
