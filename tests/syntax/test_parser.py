import random

import pytest
from lxml import etree

from benchmarks.models import STYLES
from mef_lsp.model.plain import MEF_DIALECT
from mef_lsp.syntax.cursor import Region, locate
from mef_lsp.syntax.document import Document
from tests.support.fixture import example_files
from tests.support.keystrokes import random_edit

FILES = example_files()
POWER, PLANT = FILES["systems/power.xml"], FILES["plant.xml"]


def parse(text, dialect=MEF_DIALECT):
    document = Document("test.xml", text, dialect)
    assert document.root.parent is None  # parsed now, so that edits take the incremental way
    return document


def dump(document):
    # Whether an element was skimmed depends on where it was first read, and changes nothing.
    nodes = [(n.tag, n.attrs, n.start, n.length, n.head, n.tail, n.flags & 31) for n in document.root.walk()]
    return nodes, document.faults(), [link.start for link in document.links]


def outline(document):
    """Each definition with the names of the containers around it."""
    return [
        (node.get("name"), *(each.get("name") for each in node.ancestors() if each.tag.startswith("define-")))
        for node in document.root.walk()
        if node.tag.startswith("define-") and node.get("name")
    ]


def test_offsets_are_exact():
    text = "<?xml version='1.0'?><!-- <x> --><a k = ' v&#x41;&lt; '><![CDATA[<b>]]>t&amp;<?p <c>?><d\n/></a >"
    document = parse(text)
    (root,) = document.root.children
    assert document.faults() == []
    assert root.attrs == {"k": " vA< "}
    assert root.value_span("k").text == "v&#x41;&lt;"
    assert root.text == "<b>t&"
    assert [child.span.text for child in root.children] == ["<d\n/>"]
    assert (root.tag_span.text, root.end_tag_span.text, root.end) == ("a", "a", len(text))


def test_internal_entities_expand_in_values_text_and_markup():
    document = parse(
        '<!DOCTYPE a [<!-- ] --><!ELEMENT a ANY><!ENTITY n "P&m;"><!ENTITY m "1">'
        """<!ENTITY two "<gate name='&n;'/><gate name='Q'/>">]><a name="&n;"><label>&n;!</label>&two;</a>"""
    )
    (root,) = document.root.children
    label, *gates = root.children
    assert document.faults() == []
    assert (root.get("name"), label.text) == ("P1", "P1!")
    assert [(gate.get("name"), gate.value_span("name").text) for gate in gates] == [
        ("P1", "&two;"),
        ("Q", "&two;"),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('\n<?xml version="1.0"?><a/>', "very first thing"),
        ('<a k="1" k="2"/>', "given twice"),
        ("<a k=1/>", "in quotes"),
        ("<a k=“1”/>", "straight quotes"),
        ('<a k="x<y"/>', "&lt;"),
        ('<a k="1"j="2"/>', "put a space"),
        ("<a><label>R & D</label></a>", "&amp;"),
        ("<a><label>p < 1</label></a>", "&lt;"),
        ("<a>&nbsp;</a>", "not declared"),
        ("<a>&#0;</a>", "not a character"),
        ("<a>\x0c</a>", "U+000C"),
        ("<a><!-- x -- y --></a>", "'--'"),
        ("<a><!-- x <b/></a>", "not closed"),
        ("<a><xi:include/></a>", "xmlns:xi="),
        ('<?xml encoding="UTF-8"?><a/>', "lacks its version"),
        ("<a/><b/>", "one root"),
        ("<a/>x", "outside the root"),
        ("<a><b></c></a>", "does not match"),
        ("<a></b></a>", "no start tag"),
        ('<!DOCTYPE a [<!ENTITY e "&e;">]><a k="&e;"/>', "itself"),
    ],
)
def test_one_fault_gets_one_message_that_names_it(text, words):
    (fault,) = parse(text).faults()
    assert words in fault.message


@pytest.mark.parametrize("text", [POWER, PLANT], ids=["fault-tree", "event-tree"])
def test_losing_any_one_tag_line_is_reported_near_it_and_keeps_other_definitions_in_place(text):
    lines = text.splitlines(keepends=True)
    before = outline(parse(text))
    for index, line in enumerate(lines):
        tag = line.strip()
        if tag.count("<") > 1 or tag.endswith(("/>", "?>", "-->")) or not tag:
            continue
        document = parse("".join(lines[:index] + lines[index + 1 :]))
        assert 1 <= len(document.faults()) <= 2, line
        if tag.startswith("</"):
            assert outline(document) == before, line
            (fault,) = document.faults()
            assert document.text[fault.start : fault.end] == tag[2:-1]


@pytest.mark.parametrize(
    "layout", [lambda text: text, lambda text: text.replace("  ", ""), lambda t: " ".join(t.split())]
)
@pytest.mark.parametrize(
    ("before", "typed"),
    [
        (
            '<define-gate name="GridStaysDown"',
            '<define-gate name="N"><or><gate name="A"/><gate name="B"/></or></define-gate>',
        ),
        ('<define-gate name="GridStaysDown"', "<!-- a note -->"),
        ('<basic-event name="SwitchyardError"', '<or><gate name="A"/><gate name="B"/></or>'),
        ("<define-fault-tree", '<define-fault-tree name="N"></define-fault-tree>'),
    ],
)
def test_typing_an_element_never_disturbs_the_rest(layout, before, typed):
    text = layout(POWER)
    expected, start = outline(parse(text)), text.index(before)
    document = parse(text)
    for count, sign in enumerate(typed):
        document.edit(start + count, start + count, sign)
        faults = document.faults()
        assert [each for each in outline(document) if each[0] != "N"] == expected, typed[: count + 1]
        assert len(faults) <= 2, typed[: count + 1]
    assert faults == []


@pytest.mark.parametrize(
    "damaged", ['name="Top role="private">', 'name="Top" role="private>', 'name="Top" role="private"']
)
def test_a_damaged_tag_keeps_its_attributes_and_children(damaged):
    document = parse(POWER.replace('name="Top" role="private">', damaged))
    gate = next(node for node in document.root.walk() if node.tag == "define-gate")
    assert len(document.faults()) == 1
    assert gate.attrs == {"name": "Top", "role": "private"}
    assert [child.tag for child in gate.children] == ["label", "and"]


def test_an_edit_keeps_the_nodes_that_it_does_not_touch():
    document = parse(POWER)
    before = {node.get("name"): node for node in document.root.walk() if node.tag == "define-gate"}
    start = POWER.index("GridNotRepaired")
    document.edit(start, start, "X")
    after = {node.get("name"): node for node in document.root.walk() if node.tag == "define-gate"}
    assert [name for name in before if before[name] is not after[name]] == ["GridStaysDown"]
    assert after["Dead"].value_span("name").text == "Dead"


@pytest.mark.parametrize("seed", range(6))
def test_random_edits_agree_with_a_fresh_parse_and_with_lxml(seed, fuzz_rounds):
    rng = random.Random(seed)
    unskimmed = MEF_DIALECT._replace(skim_parents=frozenset())
    for _ in range(12 * fuzz_rounds):
        restyled = rng.choice([str, *STYLES.values()]) if seed % 2 else str
        document = parse(restyled(rng.choice(list(FILES.values())).partition("\n")[2]))
        for _ in range(6):
            document.edit(*random_edit(rng, document.text))
            assert dump(document) == dump(parse(document.text, unskimmed)), document.text
            try:
                expected = etree.fromstring(document.text.encode())
            except etree.XMLSyntaxError:
                assert document.faults(), document.text
                continue
            assert document.faults() == [], document.text
            found = [node.attrs.get("name") for node in document.root.walk()][1:]
            assert found == [element.get("name") for element in expected.iter(etree.Element)]


@pytest.mark.parametrize(
    ("marked", "tag", "region"),
    [
        ("<a>|<b/></a>", "a", Region.CONTENT),
        ("<a><b/>|</a>", "a", Region.CONTENT),
        ("<a><|</a>", "", Region.TAG_NAME),
        ("<a><ga|</a>", "ga", Region.TAG_NAME),
        ("<a><b |\n</a>", "b", Region.TAG_SPACE),
        ("<a><b k|/></a>", "b", Region.ATTRIBUTE_NAME),
        ('<a><b k="|"/></a>', "b", Region.ATTRIBUTE_VALUE),
        ('<a><b k="v|\n</a>', "b", Region.ATTRIBUTE_VALUE),
        ("<a><!-- | --></a>", "a", Region.COMMENT),
        ("<a><!-- -->|</a>", "a", Region.CONTENT),
        ("<a></|a>", "a", Region.END_TAG),
    ],
)
def test_cursor_regions(marked, tag, region):
    cursor = locate(parse(marked.replace("|", "")), marked.index("|"))
    assert (cursor.node.tag, cursor.region) == (tag, region)
