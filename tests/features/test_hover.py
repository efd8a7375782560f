import random
import re

import pytest

from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.features import markup
from mef_lsp.features.hover.dispatch import hover
from mef_lsp.features.outline import outline
from mef_lsp.workspace.settings import Settings
from tests.support.fixture import example_files, run_cli
from tests.support.keystrokes import random_edit
from tests.support.probability import given, solved, unchecked
from tests.support.shorthand import model
from tests.support.walking import SYSTEMS, WORKED_EXAMPLE, collect, fork, hover_at, ladder

PLANT = """
    <opsa-mef>
      <define-fault-tree name="FT"><label>Cooling</label>
        <attributes><attribute name="room" value="33"/><attribute name="train" value="none"/></attributes>
        <define-gate name="Top"><or><gate name="FT.A.Pump"/><house-event name="Off"/></or></define-gate>
        <define-component name="A" role="private">
          <attributes><attribute name="train" value="A"/></attributes>
          <define-gate name="Pump"><label>Pump fails</label>
            <attributes><attribute name="owner" value="ops"/></attributes>
            <and><basic-event name="Run"/><not><basic-event name="Typo"/></not></and>
          </define-gate>
        </define-component>
        <define-CCF-group name="Valves" model="beta-factor">
          <members><basic-event name="V1"/><basic-event name="V2"/></members>
          <distribution><float value="0.02"/></distribution><factor level="2"><float value="0.1"/></factor>
        </define-CCF-group>
        <define-basic-event name="V1"><label>Inlet valve</label></define-basic-event>
      </define-fault-tree>
      <model-data>
        <define-house-event name="Off"/>
        <define-basic-event name="Run"><label>Stops running</label>
          <exponential><parameter name="rate"/><system-mission-time/></exponential>
        </define-basic-event>
        <define-basic-event name="Bare"/>
        <define-parameter name="rate" unit="hours-1">
          <uniform-deviate><float value="0"/><float value="0.02"/></uniform-deviate>
        </define-parameter>
      </model-data>
    </opsa-mef>"""

LAYERS = f"""{WORKED_EXAMPLE}
    (IE:J) (IG:Others event-tree=Tree (initiating-event:J))
    (def-consequence:C5 (initiating-event:I) (seq:S5)) (def-consequence:C6 (initiating-event:J) (seq:S6))
    (def-consequence-group:Damage (consequence:C5) (consequence:C6))
    (IE:Next event-tree=Second (consequence-group:Damage)) (IE:Fire event-tree=Second) (IE:Flood event-tree=Second)
    (def-rule:Local (if (test-initiating-event:Fire) (set-house-event:h1 T) (collect-expression 0.5)))
    (ET:Second (FE:K) (def-sequence:Transfer (event-tree:Third)) (def-sequence:Never)
      (def-branch:Draft {collect("H")} (fork:K (path:new (seq:Never))))
      (start (rule:Local) (fork:K (path:lost (collect-formula (gate:Systems.F)) (seq:Transfer)))))
    (ET:Third (FE:L) (def-sequence:Final) (start (fork:L (path:down {collect("G")} (seq:Final)))))"""


def has(text, *parts):
    assert [part for part in parts if part not in text] == [], text


@pytest.mark.parametrize(
    ("marked", "parts"),
    [
        (
            "FT.A.P|ump",
            [
                "**gate** `FT.A.Pump`, private",
                "Pump fails",
                "\nRun ∧ ¬Typo\n",
                "Run   6.32e-01   Stops running\nTypo  no number",
            ],
        ),
        ('"P|ump"', ["- owner: ops\n- train: A (inherited from `FT.A`)\n- room: 33 (inherited from `FT`)"]),
        ("FT.|A.Pump", ["**component** `FT.A`, private", "1 gate"]),
        ("F|T.A.Pump", ["**fault tree** `FT`", "Cooling", "2 gates", "Top gate:"]),
        ('"O|ff"', ["**house event** `Off`, public", "`false`, since it states none"]),
        # 1 - exp(-0.01 * 100)
        (
            '"R|un"',
            ["exponential(rate, mission-time)", "**0.632121**", "mission time of 100 h", "0.01 hours-1"],
        ),
        ("<expon|ential", ["**0.632121**", "`exponential(lambda, t)`"]),
        ('"r|ate"', ["uniform-deviate(0, 0.02)", "**0.01** hours-1", "at its mean", "lambda of exponential"]),
        ('"B|are"', ["unknown, because 'Bare' has no value"]),
        ('"T|ypo"', ["Nothing defines it"]),
        ('"V|1"', ["Inlet valve", "CCF group `Valves`, beta-factor model", "Total probability: **0.02**"]),
        ('"V|alves"', ["2 members", "V1  Inlet valve", "factor at level 2: 0.1"]),
        ("<o|r>", ["`<or>`"]),
    ],
)
def test_fault_trees(project, marked, parts):
    has(hover_at(project(PLANT, mission_time=100), marked), *parts)


@pytest.mark.parametrize(
    ("marked", "parts", "absent"),
    [
        (
            'define-sequence name="S|1"',
            [
                "2 paths from `I`, and the same from `J`",
                "\n(I ∧ ¬F ∧ ¬H) ∨ (I ∧ F ∧ ¬G ∧ ¬H)\n",
                "F  success  failure\nG  ·        success\nH  success  success",
            ],
            "left out",
        ),
        ('<sequence name="S|2"', ["(I ∧ ¬F ∧ H) ∨ (I ∧ F ∧ ¬G ∧ H)"], "whole"),
        ('<pa|th state="bypass"', ["Collected so far", "\nI ∧ F ∧ G\n", "H  bypass"], "Value"),
        ('fork functional-event="|G"', ["\nI ∧ F\n", "success  collect ¬G"], "I ∧ F ∧"),
        ('<branch name="L|ast"', ["\nI ∧ ¬F\n"], "¬G"),
        ('define-branch name="L|ast"', ["\n(I ∧ ¬F) ∨ (I ∧ F ∧ ¬G)\n"], "¬H"),
        ('functional-event name="|H"', ["Column 3 of 3, with 2 forks", "bypass   no instructions"], "∧"),
        ('consequence name="C|5"', ["Sequence `S5` after `I`", "\nI ∧ F ∧ G\n", "Value"], "J"),
        ('"D|amage"', ["(I ∧ F ∧ G) ∨ (J ∧ F ∧ G ∧ H)"], "Incomplete"),
        (
            '"N|ext"',
            ["consequence group `Damage`", "(I ∧ F ∧ G) ∨ (J ∧ F ∧ G ∧ H)", "Third.Final"],
            "Transfer",
        ),
        ('"|J"', ["Member of `Others`", "6 paths to 4 sequences"], "Collects"),
        ('"O|thers"', ["1 initiating event, in event tree `Tree`"], "Incomplete"),
        ('"T|hird"', ["reached through links from `Second`"], "started by"),
        ('"L|ocal"', ["if initiating event is Fire\n  set h1 = true\nelse\n  multiply by 0.5"], "path"),
        ('"T|ransfer"', ["\nFire ∧ Systems.F\n", "continues in event tree `Third`"], "∧ G\n"),
        (
            '"F|inal"',
            [
                "\nFire ∧ Systems.F ∧ G\n",
                "\n(Flood ∧ Systems.F ∧ G) × 0.5\n",
                "- `Systems.F` collected with `h1 = true`",
                "K  lost  Systems.F\n→ Third\nL  down  G",
                "`Damage` stands for `(I ∧ F ∧ G) ∨ (J ∧ F ∧ G ∧ H)`",
            ],
            "the same",
        ),
        ('"Systems.|F"', ["A ∨ h1", "on some paths, collected here with `h1 = true`"], "Incomplete"),
        ('"N|ever"', ["No path reaches it."], "Value"),
        ('"n|ew"', ["from the beginning of `Draft`", "\nH\n"], "Fire"),
    ],
)
def test_event_trees(project, marked, parts, absent):
    text = hover_at(project(model(LAYERS)), marked)
    has(text, *parts)
    assert absent not in text


def test_an_end_state_shows_only_the_paths_that_end_there(project):
    tree = (
        f"{SYSTEMS} (ET:T (FE:G) (def-sequence:S {collect('H')}) (start {fork('G', '(seq:S)', '(seq:S)')}))"
    )
    has(
        hover_at(project(model(tree)), '<sequence name="|S"'),
        "\n¬G ∧ H\n",
        "Value of the whole sequence",
    )


def test_probabilities(project):
    fixture = project(PLANT)
    for result, words in [
        (None, "Probability: being computed"),
        (given(0.25, caveats=("Not applied.",)), "Probability: **2.50e-01**\n\nNot applied."),
        (given(None, "'*x*' has no value"), "Probability: unknown, because `'*x*' has no value`"),
    ]:
        has(hover_at(fixture, '"T|op"', numbers=lambda *_, result=result: result), words)


def test_two_to_the_forty_paths_fit_on_a_screen(project):
    text = hover_at(project(model(ladder(40, lambda rung: f"(set-parameter:lambda1 {rung})"))), '"E|nd"')
    has(text, "1,099,511,627,776 paths", "first 5 are shown, and 1,099,511,627,771 left out")
    has(
        text,
        "left out: 22 functional events in which nothing fails",
        "F39  success  failure  success  failure",
    )
    assert len(text.splitlines()) < 50


def test_gaps_are_marked(project):
    branch = f"(def-branch:B {fork('G', '(rule:Lost) (seq:S)', '(branch:B)')})"
    fixture = project(model(f"{SYSTEMS} (ET:T (FE:G) (def-sequence:S) {branch} (start (branch:B)))"))
    has(
        hover_at(fixture, '"|S"'),
        "¬G ∧ ⟨rule 'Lost' does not resolve⟩",
        "**Paths may be missing:** cycle: branch 'B' leads back to itself",
    )
    assert "missing" not in hover_at(fixture, "<initial-|state")


def test_no_table_shows_a_value_that_rests_on_an_error(project):
    group = "(def-CCF-group:C model=beta-factor (members @x @y) (distribution 0.1) (factor $beta))"
    fixture = project(model(f"(data (P:beta value=0.1 0.25) (B:a (mul $beta 0.5))) {group}"))
    for marked in ('"|a"', '"|C"'):
        text = hover_at(fixture, marked)
        assert "beta" in text and "0.25" not in text


def test_an_ambiguous_name_lists_its_candidates(project):
    trees = " ".join(f"(tree:FT{n} (G:TOP role=private @A))" for n in range(42))
    text = hover_at(project(model(f"{trees} (tree:User (G:U (gate:TOP)))")), '<gate name="T|OP')
    has(text, "any of 42", "FT9.TOP", "32 more candidates left out")


def test_a_shared_file_is_described_for_each_model_in_which_it_differs(project):
    files = {
        f"{name}.xml": model(f"(include file=shared.xml) (data (P:p {value}))")
        for name, value in ("a1", "b2")
    }
    fixture = project({**files, "shared.xml": model("(data (P:q (mul $p 3)) (P:r 7))")})
    has(hover_at(fixture, '"|q"', name="shared.xml"), "a.xml", "**3**", "b.xml", "**6**")
    assert "a.xml" not in hover_at(fixture, '"|r"', name="shared.xml")


@pytest.mark.parametrize(
    ("label", "shown"),
    [
        ("Pump A (standby): 50% flow, DG_1", "Pump A (standby): 50% flow, DG_1"),
        ("![x](http://example.org/x.png)", "`![x](http://example.org/x.png)`"),
        ("<b>_bold_</b>", "`<b>_bold_</b>`"),
        ("see www.example.org", "`see www.example.org`"),
        ("1. First", "`1. First`"),
        ("---", "`---`"),
        ("` `` *x*", "``` ` `` *x* ```"),
        ("two\n# lines", "`two # lines`"),
    ],
)
def test_model_text_stays_text(label, shown):
    assert markup.text(label) == shown


def test_a_label_cannot_close_a_listing(project):
    text = hover_at(project(PLANT.replace("Stops running", "``` [x](y)")), '"P|ump"')
    has(text, "````text\nRun ∧ ¬Typo", "``` [x](y)\nTypo  no number\n````")


def test_plain_text_has_no_markup(project):
    text = hover_at(project(model(LAYERS)), '"F|inal"', markdown=False)
    has(text, "sequence Final", "\nFire ∧ Systems.F ∧ G\n")
    assert not re.search("[`*]", text)


@pytest.mark.parametrize("seed", range(6))
def test_broken_text_never_raises(project, seed):
    rng = random.Random(seed)
    fixture = project([model(LAYERS), PLANT, example_files()][seed % 3])
    answers = 0
    for _ in range(25):
        name = rng.choice(list(fixture.files))
        fixture.edit(*random_edit(rng, fixture.document(name).text), name)
        document = fixture.document(name)
        models = [
            (each, fixture.workspace.settings_of(each), fixture.reporter.reported(each))
            for each in fixture.models(name)
        ]
        offsets = [found.end() for found in re.finditer('="|<[a-z]', document.text)]
        for offset in rng.sample(offsets, min(30, len(offsets))):
            if found := hover(models, document, offset, lambda *_: None, markdown=True):
                assert found.span.start <= offset <= found.span.end
                answers += 1
    assert answers > 100


def test_every_sequence_of_the_plant_model_fits_on_a_screen(project, corpus):
    text = (corpus / "pwr" / "EQK-BIN3_et_Grp-4.xml").read_text()
    fixture = project({"main.xml": text})
    hovers = [hover_at(fixture, f'"|{name}"') for name in re.findall('define-sequence name="(.*?)"', text)]
    assert len(hovers) == 33
    assert all("FT153.TOP" in each and "CD-EQ3-FT" in each and each.count("\n") < 36 for each in hovers)


CODES = """<opsa-mef><define-initiating-event name="I" event-tree="T"/>
<define-event-tree name="T"><define-functional-event name="FE1"><label>Feedwater</label></define-functional-event>
<define-sequence name="S"/><initial-state><fork functional-event="FE1">
<path state="a"><collect-formula><gate name="FT1.TOP"/></collect-formula><sequence name="S"/></path>
<path state="b"><collect-formula><basic-event name="BE2"/></collect-formula><sequence name="S"/></path>
</fork></initial-state></define-event-tree>
<define-fault-tree name="FT1"><define-gate name="TOP" role="private"><gate name="G1"/></define-gate>
<define-gate name="G1"><and><gate name="G2"/><basic-event name="BE1"/><house-event name="H"/></and></define-gate>
<define-gate name="G2"><or><basic-event name="BE1"/><basic-event name="BE2"/></or></define-gate>
<define-basic-event name="BE1"><label>Pump</label><float value="0.1"/></define-basic-event>
<define-basic-event name="BE2"><label>Valve</label><float value="0.2"/></define-basic-event>
<define-house-event name="H"><constant value="true"/></define-house-event></define-fault-tree></opsa-mef>"""


def solving(model, target):
    return solved(Problems(model, Settings(), unchecked(model)), target)


def test_a_gate_gives_its_value_then_each_inputs_and_says_what_its_fault_tree_is(project):
    assert hover_at(project(CODES), 'name="TO|P"', numbers=solving, markdown=False).split("\n\n") == [
        "gate FT1.TOP, private, in fault tree FT1 (collected for: Feedwater)",
        "Probability: 1.00e-01",
        "G1 = G2 ∧ BE1 ∧ H",
        "G1   1.00e-01\nG2   2.80e-01\nBE1  1.00e-01  Pump\nH    true",
        "Event trees collect FT1 for the functional event FE1 (Feedwater).",
    ]


def test_codes_get_their_labels_everywhere(project):
    fixture = project(CODES)
    has(hover_at(fixture, 'name="|S"'), "FT1.TOP  collected for: Feedwater\nBE2      Valve")
    details = {each.name: each.detail for each in outline(fixture.models(), fixture.document()) if each}
    assert [details[name] for name in ("FT1", "TOP", "G1")] == [*["collected for: Feedwater"] * 2, ""]
    has(run_cli("probability", fixture.key()).stdout, "1.00e-01  collected for: Feedwater")
    has(run_cli("sequences", fixture.key()).stdout, "labels: FT1.TOP = collected for: Feedwater; BE2 = Valve")


def test_an_end_state_has_the_value_of_its_own_path(project):
    text = hover_at(project(CODES), '"BE2"/></collect-formula><seq|uence', numbers=solving)
    has(text, "of this path given `I`: **2.00e-01**", "of the whole sequence given `I`: **2.80e-01**")


def test_the_value_and_the_failures_come_first(project):
    events = "".join(f"(FE:F{n})" for n in range(12))
    forks = "".join(f"(fork:F{n} (path:{'failure' if n == 10 else 'success'} " for n in range(12))
    text = model(f"(ET:T {events} (def-sequence:S) (start {forks} (seq:S) {'))' * 12}))")
    lines = hover_at(project(text), 'name="|S"', numbers=solving, markdown=False).splitlines()
    assert (lines[2], lines[6], lines[7]) == ("Probability: 1", "F10  failure", "F0   success")


def test_nesting_near_the_limit(project):
    undecided = "(if (extern-function:f) " * 900 + collect("G") + ")" * 900
    forks = "".join(f"(fork:F{n} (path:up {collect('H')} " for n in range(450)) + "(seq:S)" + "))" * 450
    starters = "(IE:I event-tree=T) (IE:J event-tree=T) (data (P:p (test-initiating-event:I)))"
    events = " ".join(f"(FE:F{n})" for n in range(450))
    fixture = project(
        model(f"{SYSTEMS} {starters} (ET:T {events} (def-sequence:S {undecided}) (start {forks}))")
    )
    text = hover_at(fixture, '"|S"')
    has(
        text, "1 path from `I`, and the same from `J`", "characters left out", "a condition cannot be decided"
    )
    assert len(text) < 4000


def test_neighbouring_listings_share_one_block_with_a_gap():
    page = markup.Page(markdown=True)
    for lines in (["states"], [], ["labels"]):
        page.listing(lines)
    page.paragraph("Words")
    page.listing(["more"])
    assert page.render() == "```text\nstates\n\nlabels\n```\n\nWords\n\n```text\nmore\n```"
