import random
import re
import textwrap

import pytest

from benchmarks.models import STYLES
from mef_lsp.analysis.values import Evaluator
from mef_lsp.base.steps import finished
from mef_lsp.features import call_hierarchy, lenses
from mef_lsp.features.folding import folds
from mef_lsp.features.inlay_hints import label_hints, value_hints
from mef_lsp.features.occurrences import occurrences
from mef_lsp.features.outline import outline
from mef_lsp.features.selection import selections, tag_names
from mef_lsp.features.symbol_index import SymbolIndex
from mef_lsp.features.symbol_search import Search
from mef_lsp.model.kinds import Kind
from mef_lsp.model.meanings import tokens
from mef_lsp.syntax.lines import LineIndex, Positions
from mef_lsp.workspace import store
from tests.support.fixture import example_files
from tests.support.probability import results
from tests.support.shorthand import expand
from tests.support.walking import hover_at

PLAIN = """
<opsa-mef>
<define-fault-tree name="F">
<define-gate name="Top"><label>gate name="A" at the top</label>
<or>
<gate name="C.G"/><not>
<basic-event name="A" />
</not><event name="Ghost"/><gate name="C.Gone"/><gate name="F.C.G"/>
</or>
</define-gate>
<define-gate name="Other"><and><gate name="G"/><basic-event name="A"/><event name="Ghost"/></and></define-gate>
<define-component name="C" role="private">
<define-gate name="G"><label>Inner</label><and><basic-event name="A"/><basic-event name="A"/></and></define-gate>
</define-component>
</define-fault-tree>
<model-data>
<define-basic-event name="A"><label>Pump   fails</label><float value="0.1"/></define-basic-event>
</model-data>
</opsa-mef>
"""

SHARED = """
--- a.xml
<opsa-mef><include file="data.xml"/><define-fault-tree name="F">
<define-component name="X" role="private"><include file="train.xml"/></define-component>
<define-component name="Y" role="private"><include file="train.xml"/></define-component>
</define-fault-tree></opsa-mef>
--- train.xml
<opsa-mef><define-gate name="Down"><or><basic-event name="$0E"/><event name="Own"/></or></define-gate>
<define-basic-event name="Own"/></opsa-mef>
--- b.xml
<opsa-mef><include file="data.xml"/>
<define-rule name="R"><set-basic-event name="E"><float value="1"/></set-basic-event></define-rule></opsa-mef>
--- data.xml
<opsa-mef><model-data><define-basic-event name="E"/></model-data></opsa-mef>
"""


def shown(steps):
    return [each for each in steps if each is not None]


def places(fixture, marked, name=None):
    """(file, line from 1, text) of each occurrence."""
    document = fixture.document(name)
    offset = document.text.index(marked.replace("|", "")) + marked.index("|")
    found = shown(occurrences(fixture.models(name), document, offset, fixture.workspace.models_of))
    return sorted(
        (fixture.name_of(span.document), span.document.lines.line_of(span.start) + 1, span.text)
        for span, _, _ in found
    )


def search(fixture, query):
    index, finder = SymbolIndex(fixture.workspace), Search(query)
    list(index.update("utf-32"))
    for page in index.pages:
        finder.read(page)
    return list(finder.results())


def paths(fixture, query):
    return [f"{each.container}.{each.name}".lstrip(".") for each in search(fixture, query)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_positions_agree_with_the_line_index(encoding):
    rng = random.Random(encoding)
    for _ in range(200):
        text = "".join(rng.choices(["a", "é", "😀", "\u2028", "\n", "\r", "\r\n"], k=40))
        offsets = sorted(rng.choices(range(len(text) + 1), k=12)) + rng.choices(range(len(text)), k=4)
        positions, lines = Positions(text, encoding), LineIndex(text)
        assert [positions.at(each) for each in offsets] == [
            lines.position(each, encoding) for each in offsets
        ]


@pytest.mark.parametrize(
    ("marked", "lines"),
    [
        ('event name="|A"><label>', [6, 10, 12, 12, 16]),
        ('"C.|G"', [5, 7, 10, 12]),  # line 10 cannot see the private gate, but means it
        ('"|C.G"', [5, 7, 7, 11]),
        ('"|F.C.G"', [2, 7]),
        ('"|Ghost"', [7, 10]),
        ("<o|r>", []),
    ],
)
def test_references(project, marked, lines):
    assert [line for _, line, _ in places(project(PLAIN), marked)] == lines


def test_references_reach_every_model_that_shares_the_definition(project):
    assert places(project(SHARED), '"|E"') == [("b.xml", 2, "E"), ("data.xml", 1, "E"), ("train.xml", 1, "E")]


def test_references_of_a_state_and_of_a_ccf_member(project):
    fixture = project("""
        <opsa-mef><define-event-tree name="T"><define-functional-event name="F"/><define-sequence name="S"/>
        <initial-state><fork functional-event="F"><path state="up"><sequence name="S"/></path>
        <path state="down"><sequence name="S"/></path></fork></initial-state></define-event-tree>
        <define-rule name="R"><if><test-functional-event name="F" state="up"/><block/></if></define-rule>
        <define-CCF-group name="C" model="beta-factor"><members><basic-event name="A"/></members></define-CCF-group>
        <model-data><define-basic-event name="A"><label>Twin</label></define-basic-event></model-data>
        <define-fault-tree name="X"><define-gate name="G"><event name="A"/></define-gate></define-fault-tree>
        </opsa-mef>""")
    assert [line for _, line, _ in places(fixture, 'state="|up"')] == [2, 4]
    assert [line for _, line, _ in places(fixture, '<event name="|A"')] == [5, 6, 7]
    assert [each.text for each in shown(label_hints(fixture.models(), fixture.document(), 0, 10**6))] == [
        "Twin"
    ] * 2


def value_hints_of(fixture, name=None):
    evaluators = {each: Evaluator(each) for each in fixture.models(name)}
    return shown(value_hints(evaluators, fixture.reporter.reported, fixture.document(name), 0, 10**6))


@pytest.mark.parametrize(
    ("rate", "hints"),
    [
        ("(P:rate 0.5)", ["= 0.25", "= 0.5", "= 0.5"]),
        ("(P:rate value=0.1 0.5)", ["= 0.5"]),
        ("(P:rate unit=years-1 0.5)", ["= 0.25 ⚠", "= 0.5", "= 0.5"]),
    ],
)
def test_value_hints_follow_errors_and_unit_clashes(project, rate, hints):
    fixture = project(expand(f"(opsa-mef (data {rate} (P:span unit=hours 0.5) (B:a (mul $rate $span))))"))
    assert [each.text for each in value_hints_of(fixture)] == hints


def test_a_value_that_a_flavour_changes_is_not_passed_off_as_that_of_the_path(project):
    factors = "(collect-expression (sub 1 $p)) (collect-expression (add 1 $q))"
    tree = f"(ET:T (def-sequence:S) (start (set-parameter:p 0.5) {factors} (seq:S)))"
    fixture = project(expand(f"(opsa-mef {tree} (data (P:p 0.1) (P:q 0.25)))"))
    assert [each.text for each in value_hints_of(fixture)] == ["= 1.25", "= 0.25"]
    assert "Value before any set-parameter: **0.9**" in hover_at(fixture, "<s|ub>")
    assert "Value: **1.25**" in hover_at(fixture, "<a|dd>")


def test_a_lens_gives_the_value_in_each_place_of_each_model(project):
    def train(name, value):
        return f"(def-component:{name} role=private (include file=../../train.xml) (B:Pump {value}))"

    fixture = project(
        {
            "a/unit/main.xml": expand(f"(opsa-mef (tree:F {train('X', 0.1)} {train('Y', 0.2)}))"),
            "b/unit/main.xml": expand(f"(opsa-mef (tree:F {train('X', 0.3)}))"),
            "train.xml": expand("(opsa-mef (G:Down @Pump))"),
        }
    )
    (lens,) = shown(lenses.lenses(fixture.models("train.xml"), fixture.document("train.xml")))
    caption = lenses.value_caption(lens.subjects, lambda model, target: results(model, [target]).popitem()[1])
    assert caption.title.split("; ") == [
        "unit/main.xml, F.X.Down: p = 1.00e-01",
        "unit/main.xml, F.Y.Down: p = 2.00e-01",
        "unit/main.xml: p = 3.00e-01",
    ]


def test_a_gate_that_is_defined_again_is_no_top_gate(project):
    fixture = project(
        expand("(opsa-mef (tree:F (G:Top (or Low a)) (G:Low a) (G:Low b) (B:a 0.1) (B:b 0.2)))")
    )
    found = shown(lenses.lenses(fixture.models(), fixture.document()))
    assert [each.subjects[0][1].name for each in found if lenses.Topic.VALUE in each.topics] == ["Top"]
    assert "Low" not in hover_at(fixture, '"|F"')


def everything(fixture, name=None):
    models, document = fixture.models(name), fixture.document(name)
    end = len(document.text)
    return {
        "tokens": [(*each[:2], repr(each[2]), each[3]) for each in shown(tokens(models, document, 0, 10**6))],
        "outline": shown(outline(models, document)),
        "folds": sorted(each[:2] for each in shown(folds(document))),
        "labels": shown(label_hints(models, document, 0, end)),
        "values": value_hints_of(fixture, name),
        "lenses": [each[:3] for each in shown(lenses.lenses(models, document))],
    }


@pytest.mark.parametrize("style", ["usual", *STYLES])
def test_plain_definitions_give_what_parsed_ones_do_and_stay_unparsed(project, monkeypatch, style):
    text = STYLES.get(style, str)(textwrap.dedent(PLAIN).lstrip("\n"))
    plain = project(text)
    answers = everything(plain)
    skimmed = [unit.node for unit in plain.model.units() if unit.is_plain]
    assert len(skimmed) == 4
    assert all(node._children is None for node in skimmed if not re.search("<!|&", node.span.text))
    faults = plain.faults(hints=True)
    monkeypatch.setattr(store, "MEF_DIALECT", store.MEF_DIALECT._replace(skim_parents=frozenset()))
    parsed = project(text)
    assert everything(parsed) == answers and parsed.faults(hints=True) == faults
    assert not any(unit.is_plain for unit in parsed.model.units())


def test_label_hints_in_plain_gates(project):
    plain = project(PLAIN)
    assert [each.text for each in everything(plain)["labels"]] == ["Inner", "Pump fails", "Inner"] + [
        "Pump fails"
    ] * 3


def test_a_stretch_has_the_tokens_and_hints_of_the_whole(project):
    fixture, rng = project(example_files()), random.Random(1)
    for name in fixture.files:
        models, document = fixture.models(name), fixture.document(name)
        whole, hints = shown(tokens(models, document, 0, 10**6)), everything(fixture, name)["labels"]
        for _ in range(30):
            start, end = sorted(rng.sample(range(len(document.text)), 2))
            inside = {each for each in whole if each[1] > start and each[0] < end}
            assert inside == set(shown(tokens(models, document, start, end)))
            assert shown(label_hints(models, document, start, end)) == [
                h for h in hints if start <= h.offset <= end
            ]


def test_an_empty_name_has_no_token_and_still_an_outline_entry(project):
    found = everything(project('<opsa-mef><define-rule name=""><rule name=""/></define-rule></opsa-mef>'))
    assert found["tokens"] == [] and [each.name for each in found["outline"]] == ["(unnamed rule)"]


def test_no_label_where_the_places_of_a_text_disagree(project):
    own = '<define-basic-event name="Own"><label>{}</label></define-basic-event><include'
    text = SHARED.replace('<define-basic-event name="Own"/>', "")
    for first, second, expected in [("Left", "Right", []), ("Same", "Same", ["Same"])]:
        fixture = project(
            text.replace('"X" role="private"><include', '"X" role="private">' + own.format(first)).replace(
                '"Y" role="private"><include', '"Y" role="private">' + own.format(second)
            )
        )
        assert [each.text for each in everything(fixture)["labels"]] == expected


@pytest.mark.parametrize("text", [PLAIN, SHARED, example_files()])
def test_the_quick_use_count_is_the_number_of_references(project, text):
    fixture = project(text)
    for name in fixture.files:
        models = fixture.models(name)
        for lens in shown(lenses.lenses(models, fixture.document(name))):
            if lenses.Topic.USES in lens.topics:
                count = finished(lenses.use_count(lens.subjects, by_tally=lenses.has_text_once(models)))
                found = shown(occurrences(models, fixture.document(name), lens.start))
                assert count == sum(not each.is_definition for each in found)


@pytest.mark.parametrize(
    ("gate", "users"),
    [
        ("Power.TrainA.Dead", {"Top", "MotorUnpowered"}),
        ("Cooling.Top", {"Safe", "NoCooling"}),
        ("GridStaysDown", {"Safe", "NoCooling", "Blackout"}),
        ("Protection.Top", {"Safe", "NoCooling", "Blackout", "NoTrip"}),
    ],
)
def test_gates_and_sequences_that_use_a_gate(project, gate, users):
    model = project(example_files()).models("plant.xml")[0]
    definition = model.find(gate, Kind.GATE).target
    assert {call.other.name for call in shown(call_hierarchy.incoming(model, definition))} == users
    for sequence in model.all_of(Kind.SEQUENCE):
        feeds = {call.other for call in shown(call_hierarchy.outgoing(model, sequence))}
        assert (definition in feeds) == (sequence.name in users)


def test_selections_grow_from_a_part_of_a_path(project):
    document = project(PLAIN).document()
    found = [each.text for each in selections(document, document.text.index("F.C.G") + 2)]
    assert found[:4] == ["C", "F.C.G", 'name="F.C.G"', '<gate name="F.C.G"/>']
    assert (
        found[4].startswith('<gate name="C.G"') and found[5].startswith("<or>") and found[-1] == document.text
    )


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("<o$0r><and/></or>", 2),
        ("<or><and/></or$0>", 2),
        ("<or><an$0d/></or>", 0),
        ("<o$0r><and/>", 0),
        ("<o$0r></and>", 0),
        ("<or><or$0></or>", 0),
    ],
)
def test_only_a_sure_pair_of_tags_is_linked(project, text, count):
    fixture = project(f"<opsa-mef><define-gate name='G'>{text}</define-gate></opsa-mef>")
    assert [each.text for each in tag_names(fixture.document(), fixture.offset)] == ["or"] * count


def test_search_by_name_path_and_label(project):
    fixture = project(example_files())
    assert paths(fixture, "dead")[:3] == ["Power.TrainA.Dead", "Power.TrainB.Dead", "Power.Top"]
    assert paths(fixture, "trainb.dead")[0] == "Power.TrainB.Dead"
    assert paths(fixture, "empty CONDENSATE") == ["TankEmpty"]
    assert paths(fixture, "trbpmpf")[0] == "TurbinePumpFails"
    assert paths(fixture, "trainb breaker")[0] == "Power.TrainB.BreakerOpen"
    assert paths(fixture, "[\\^(*") == []
    assert paths(project(SHARED), "down") == ["F.X.Down", "F.Y.Down"]


ODD = """<!DOCTYPE opsa-mef [<!ENTITY part SYSTEM "part.xml">]>
<opsa-mef><!-- <define-gate name="Old"> -->
<define-fault-tree name="Empty"/><define-fault-tree
 name = 'F'><define-component role="private" name=" C ">&part;</define-component>
<define-gate name="A&#66;"> <!-- why --> <label>a &lt; <![CDATA[<b>]]>\r\n c 😀</label></define-gate>
</define-fault-tree></opsa-mef>
--- part.xml
<define-house-event name="H"/>
"""


def assert_index_is_the_models(fixture):
    index = SymbolIndex(fixture.workspace)
    list(index.update("utf-32"))
    found = {
        (page.key, page.kinds[at], *row.split("\t"), *page.ranges[4 * at : 4 * at + 4])
        for page in index.pages
        for at, row in enumerate(page.rows.split("\n"))
    }
    expected = set()
    for plan in fixture.workspace.plans():
        model = fixture.workspace.model(plan)
        for each in (each for kind in Kind if kind is not Kind.UNKNOWN for each in model.all_of(kind)):
            document, start, end = each.name_span
            place = *document.lines.position(start), *document.lines.position(end)
            expected.add((document.key, each.kind, each.name, each.scope.path, each.label, *place))
    assert found == expected and found


@pytest.mark.parametrize("text", [PLAIN, SHARED, ODD, example_files()])
def test_the_symbol_index_lists_what_the_models_define(project, text):
    assert_index_is_the_models(project(text))


def test_the_symbol_index_on_real_models(project, corpus):
    files = [*corpus.glob("wild/**/*.xml"), corpus / "pwr/LLOCA_et_Grp-1.xml", corpus / "aralia/chinese.xml"]
    assert_index_is_the_models(project({f"{at}.xml": path.read_bytes() for at, path in enumerate(files)}))


def test_searching_indexes_no_model_and_follows_changes(project):
    fixture = project(SHARED)
    index = SymbolIndex(fixture.workspace)

    def names():
        list(index.update("utf-16"))
        return {row.split("\t")[0] for page in index.pages for row in page.rows.split("\n")}

    assert {"R", "E"} < names()
    assert fixture.workspace.built_models == 0
    assert fixture.workspace.store.loaded(fixture.key("data.xml")) is None
    fixture.write("b.xml", '<opsa-mef><define-rule name="New"/></opsa-mef>')
    fixture.replace('"E"', '"Typed"', "data.xml")
    assert names() & {"R", "E", "New", "Typed"} == {"New", "Typed"}


@pytest.mark.parametrize("seed", range(4))
def test_half_typed_text(project, seed, fuzz_rounds):
    rng = random.Random(seed)
    pieces = [
        "<",
        ">",
        '"',
        "</",
        "<!--",
        "-->",
        "&",
        "\n",
        ".",
        "<gate name='",
        "<or>",
        "<![CDATA[",
        "",
        "",
        "&part;",
    ]
    for _ in range(6 * fuzz_rounds):
        fixture = project(rng.choice([PLAIN, SHARED, ODD, example_files(), example_files()]))
        name = rng.choice(sorted(fixture.files))
        for _ in range(8):
            text = fixture.document(name).text
            start = rng.randrange(len(text) + 1)
            fixture.edit(start, min(len(text), start + rng.choice([0, 1, 9])), rng.choice(pieces), name)
            models, document = fixture.models(name), fixture.document(name)
            search(fixture, "a")
            answers = everything(fixture, name)
            edges = [edge for token in answers["tokens"] for edge in token[:2]]
            assert edges == sorted(edges)
            around = []
            for entry in answers["outline"]:
                assert entry.name.strip() and entry.start <= entry.name_start <= entry.name_end <= entry.end
                assert entry.depth <= len(around)
                around[entry.depth :] = [entry]
                assert all(each.start <= entry.start and entry.end <= each.end for each in around)
            names = [found.end() for found in re.finditer('="', document.text)] or [0]
            for offset in [start, *rng.choices(names, k=4)]:
                assert all(each.start <= offset <= each.end for each in selections(document, offset))
                tag_names(document, offset)
                assert all(
                    each.span.end <= len(each.span.document.text)
                    for each in shown(occurrences(models, document, offset))
                )
                for model in models:
                    for subject in call_hierarchy.subjects_at([model], document, offset):
                        list(call_hierarchy.incoming(model, subject))
                        list(call_hierarchy.outgoing(model, subject))
