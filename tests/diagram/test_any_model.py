"""Whatever the text is, its diagrams are well-formed and tidy."""

import random
import shutil
import struct
import subprocess
from html import escape

import pytest
from lxml import etree

from mef_lsp.diagram.lettering import FONT_FAMILY, Font, width_of, wrap
from mef_lsp.diagram.sheets import PAGE_WIDTH
from mef_lsp.diagram.subjects import DRAWABLE, Subject, tree_of
from mef_lsp.model.kinds import Kind
from tests.support.fixture import example_files
from tests.support.model_mutations import mutate
from tests.support.pictures import Picture, picture_of
from tests.support.probability import given
from tests.support.random_models import random_model

TREES = Kind.EVENT_TREE, Kind.FAULT_TREE
TEXTS = [
    "word " * 3000,
    "W" * 500,
    "冷却材喪失事故が発生し非常用炉心冷却装置が作動しない" * 3,
    "Отказ системы аварийного охлаждения активной зоны",
    "فشل نظام التبريد في حالات الطوارئ \u202e🙂",
    '</text><script>alert(1)</script>]]>&amp;" onload="x',
]


def some_result(target):
    name = target.subject.name
    return random.Random(name).choice(
        [
            given(0.99999),
            given(0.99999, caveats=(name, "Also.")),
            given(1e-7, caveats=(name,)),
            given(None, name),
        ]
    )


def draw_all(model, kinds=DRAWABLE, most=None):
    drawable = [each for kind in kinds for each in model.definitions(kind)[:most] if tree_of(model, each)]
    return [picture_of(model, Subject(each), results=some_result) for each in drawable]


@pytest.mark.parametrize("family", ["fault_trees", "event_trees"])
def test_random_and_damaged_models(project, family):
    drawn = 0
    for seed in range(12):
        text = random_model(family, seed).encode()
        for variant in (text, mutate(text, seed)):
            for model in project({"main.xml": variant}).models():
                drawn += len(draw_all(model, most=2))
    assert drawn > 20


def test_half_typed_text(project):
    pick, fixture = random.Random(1), project(example_files())
    for _ in range(40):
        name = pick.choice(["plant.xml", "systems/power.xml"])
        text = fixture.document(name).text
        start = pick.randrange(300, len(text))
        end = min(len(text), start + pick.choice([1, 8, 40, 300]))
        fixture.edit(start, end, "", name)
        assert draw_all(fixture.models("plant.xml")[0], TREES)
        fixture.edit(start, start, text[start:end], name)


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_any_words_stay_text_and_stay_inside(project, text):
    name, label = f'"{escape(text)}"', f"<label>{escape(text)}</label>"
    model = project(f"""<opsa-mef><define-initiating-event name={name} event-tree={name}>{label}
        </define-initiating-event><define-event-tree name={name}>{label}
        <define-functional-event name={name}>{label}</define-functional-event>
        <define-sequence name={name}>{label}<if><bool value="true"/><event-tree name={name}/></if></define-sequence>
        <define-branch name={name}><sequence name={name}/></define-branch>
        <initial-state><fork functional-event={name}><path state={name}><branch name={name}/></path>
        <path state="b"><sequence name="x"/></path></fork></initial-state></define-event-tree>
        <define-fault-tree name={name}>{label}<define-gate name={name}>{label}
        <atleast min={name}><gate name={name}/><event name="e"/></atleast></define-gate>
        <define-basic-event name="e">{label}</define-basic-event></define-fault-tree></opsa-mef>""").model
    pictures = draw_all(model)
    assert len(pictures) == 5
    for picture in pictures:
        elements = list(picture.root.iter())
        tags = {etree.QName(each).localname for each in elements}
        assert tags <= {"svg", "g", "title", "rect", "polyline", "path", "text"}
        assert not [
            name for each in elements for name in each.attrib if name.startswith(("on", "style", "href"))
        ]
        assert any(text[:6] in word for word in picture.words())


def test_wrapping_loses_nothing_until_it_says_so():
    text = "Pump AFW-MDP-1A failsToStartOnDemandAfterMaintenance, 2.5e-3 per demand"
    lines = wrap(text, Font(10), 70, 20)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert any("2.5e-3" in line for line in lines)
    assert wrap(text, Font(10), 70, 2)[1].endswith("…")


@pytest.mark.parametrize("is_bold", [False, True])
def test_a_real_renderer_sets_text_no_wider_than_it_is_measured(is_bold):
    tools = shutil.which("rsvg-convert") and shutil.which("fc-match")
    if not tools or b"Liberation" not in subprocess.run(["fc-match", "Arial"], capture_output=True).stdout:
        pytest.skip("needs rsvg-convert and the Liberation fonts")
    ascii_signs = "".join(map(chr, range(33, 127)))
    for text in (
        ascii_signs,
        ascii_signs.upper(),
        "Ångström Überströmventil Łódź",
        "Βλάβη αντλίας",
        *TEXTS[3:5],
    ):
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="9000" height="200"><text id="t" y="99" font-size="50" '
            f'font-family="{FONT_FAMILY}" font-weight="{700 if is_bold else 400}">{escape(text)}</text></svg>'
        )
        png = subprocess.run(
            ["rsvg-convert", "-i", "t"], input=svg.encode(), capture_output=True, check=True
        ).stdout
        (width,) = struct.unpack(">I", png[16:20])
        assert 0.5 < width / width_of(text, Font(50, is_bold)) <= 1.005, text


def test_the_check_of_tidiness_can_fail():
    for body in (
        '<text x="10" y="20" font-size="10">one</text><text x="15" y="22" font-size="10">two</text>',
        '<text x="90" y="20" font-size="10">clipped</text>',
        '<text x="10" y="20" font-size="10">struck</text><polyline class="line" points="5,17 50,17"/>',
        '<polyline class="line" points="20,5 20,50"/><polyline class="line" points="5,17 50,17"/>',
    ):
        with pytest.raises(AssertionError):
            Picture(f'<svg width="99" height="99" viewBox="0 0 99 99">{body}</svg>').assert_tidy()


@pytest.mark.parametrize("folder", ["pwr", "aralia", "wild", "scram/eta"])
def test_the_corpus(project, corpus, folder):
    drawn = 0
    for path in sorted((corpus / folder).rglob("*.xml")):
        for model in project({"main.xml": path.read_bytes()}).models():
            drawn += len(draw_all(model, [Kind.EVENT_TREE]))
            for picture in draw_all(model, [Kind.FAULT_TREE], most=2):
                assert picture.width <= 1.5 * PAGE_WIDTH, path
                drawn += 1
    assert drawn > 5


def test_the_plant_tree_has_its_columns_and_rows_in_the_order_of_the_file(project, corpus):
    data = (corpus / "pwr" / "EQK-BIN3_et_Grp-4.xml").read_bytes()
    root, picture = etree.fromstring(data), picture_of(project({"main.xml": data}).model, "EQK-BIN3")
    headers = sorted(picture.role("header"), key=lambda group: picture.of("box", group)[0].left)
    assert [picture.words(group)[-1] for group in headers[1:]] == root.xpath(
        "//define-functional-event/@name"
    )
    assert [row[1] for row in picture.rows()] == root.xpath("//sequence/@name")
