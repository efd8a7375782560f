import random
import re
import textwrap
from itertools import pairwise

import pytest
from lxml import etree

from mef_lsp.features.formatting import Formatter, apply, indent_of, obstacle
from mef_lsp.model.plain import MEF_DIALECT
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.encoding import decode
from tests.support.fixture import example_files


def parsed(text):
    return Document("main.xml", text, MEF_DIALECT)


def formatted(text, indent=None, *stretch):
    document = parsed(text)
    assert obstacle(document, is_fragment=False) is None
    return apply(text, Formatter(document, indent or indent_of(document)).replacements(*stretch))


def content(text):
    """What libxml2 reads, less the white space between elements outside labels."""
    root = etree.fromstring(
        re.sub(r"^<\?xml.*?\?>", "", text), etree.XMLParser(resolve_entities=False, huge_tree=True)
    )

    def read(element, is_exact):
        if not isinstance(element.tag, str):
            return etree.tostring(element, with_tail=False)
        is_exact = is_exact or element.tag in ("label", "note") or "preserve" in element.attrib.values()
        texts = [element.text or "", *(child.tail or "" for child in element)]
        kept = [each if is_exact or each.strip(" \t\r\n") else "" for each in texts]
        return element.tag, element.items(), kept, [read(child, is_exact) for child in element]

    return read(root, False)


def assert_sound(text, indent=None):
    result = formatted(text, indent)
    assert formatted(result, indent) == result
    assert content(result) == content(text)
    assert "".join(result.split()) == "".join(text.split())
    return result


def test_layout():
    messy = (
        '<?xml version="1.0"?><!DOCTYPE opsa-mef [\n   <!ENTITY more SYSTEM "a>b.xml">\n<!ENTITY who "Ann">]>\n'
        "<opsa-mef  name = 'M' ><define-fault-tree\n name=\"F\">   <!-- trailing -->  \n"
        '<!-- own\n     line --><define-gate name="G"><label>  two  &who;\n lines </label ><or>'
        '<gate name="a > b" /><not><event name="E"/></not></or></define-gate>  \n \n\n'
        '&more;<define-gate name="H"><and></and></define-gate><?tool  x ?></define-fault-tree></opsa-mef>\n\n'
    )
    assert assert_sound(messy, "  ") == textwrap.dedent("""\
        <?xml version="1.0"?>
        <!DOCTYPE opsa-mef [
           <!ENTITY more SYSTEM "a>b.xml">
        <!ENTITY who "Ann">]>
        <opsa-mef name='M'>
          <define-fault-tree
              name="F"> <!-- trailing -->
            <!-- own
             line -->
            <define-gate name="G">
              <label>  two  &who;
         lines </label>
              <or>
                <gate name="a > b"/>
                <not>
                  <event name="E"/>
                </not>
              </or>
            </define-gate>


            &more;
            <define-gate name="H">
              <and></and>
            </define-gate>
            <?tool  x ?>
          </define-fault-tree>
        </opsa-mef>
        """)


@pytest.mark.parametrize(
    "element",
    [
        "<label> </label>",
        "<label><![CDATA[ a ]]> <!-- b --> <b>c</b>  <i   >d</i></label>",
        "<note><b>a</b> <i>b</i> c</note>",
        "<note>\n</note>",
        '<model-data xml:space="preserve">\n\n   <attributes  /></model-data>',
        "<float> 0.1\n</float>",
        "<float><![CDATA[ ]]></float>",
        "<float>&#32;</float>",
    ],
)
def test_text_stays(element):
    assert formatted(f"<opsa-mef>{element}</opsa-mef>") == f"<opsa-mef>\n  {element}\n</opsa-mef>\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("indent", ["\t", "   ", "    "])
def test_follows_the_files_line_ends_and_indentation(newline, indent):
    text = f"<opsa-mef>{newline}{indent}<model-data><attributes/></model-data></opsa-mef>"
    lines = ["<model-data>", f"{indent}<attributes/>", "</model-data>"]
    assert formatted(text) == newline.join(
        ["<opsa-mef>", *(indent + each for each in lines), "</opsa-mef>", ""]
    )


def test_one_long_line_gives_the_same_as_a_clean_file():
    for text in example_files().values():
        clean = formatted(re.sub(r"\n+", "\n", re.sub("<!--.*?-->", "", text)))
        assert formatted(re.sub(r">\s+<", "><", clean)) == clean


def test_a_range_changes_only_its_lines():
    inside = '<define-parameter  name="A"/>\n<define-parameter  name="B"/>'
    text = f"<opsa-mef>\n<model-data>\n{inside}\n</model-data>\n</opsa-mef>"
    start, end = text.index('<define-parameter  name="A"'), text.index('<define-parameter  name="B"')
    assert formatted(text, "  ", start, end) == text.replace(
        '<define-parameter  name="A"', '    <define-parameter name="A"'
    )


SPACES = ["", "", " ", "\n", "\n   ", "\t", "\r\n", " \n\n\t", "\r", "\r \n"]
LEAVES = [
    "<!-- a <b> -->",
    "<!--\n c\n-->",
    "<?pi a > b?>",
    "&file;",
    "&markup;",
    "<label> a  &word; é😀\n</label>",
    "<label/>",
    "<note> <b/> x <b/></note>",
    '<define-gate name="G"><label> x </label><or> <gate name="A" /><event name="B"/></or></define-gate>',
]


def random_element(rng, depth):
    def space():
        return rng.choice(SPACES)

    tag = rng.choice(["define-fault-tree", "model-data", "and", "x:tool"])
    values = rng.sample(['"a  b"', "'c > \" d'", '" / "', '"&word;\n"'], rng.randrange(3))
    head = "".join(
        f"{space() or ' '}a{index}{space()}={space()}{value}" for index, value in enumerate(values)
    )
    if not depth:
        return f"<{tag}{head}{space()}/>"
    inside = [random_element(rng, depth - 1) for _ in range(rng.randint(1, 2))] + rng.sample(
        LEAVES, rng.randrange(4)
    )
    inside += [rng.choice(["stray", "&word;", "<![CDATA[<a>]]>"])] if rng.random() < 0.1 else []
    rng.shuffle(inside)
    return f"<{tag}{head}{space()}>{''.join(space() + each for each in inside)}{space()}</{tag}{space()}>"


def random_file(rng):
    doctype = (
        '<!DOCTYPE opsa-mef [<!ENTITY file SYSTEM "f.xml"> <!ENTITY word "w"> <!ENTITY markup "<and/>">]>'
    )
    parts = [
        doctype,
        '<opsa-mef xmlns:x="u">',
        random_element(rng, 3),
        "</opsa-mef>",
        rng.choice(["", "<!-- end -->"]),
    ]
    return "".join(rng.choice(SPACES) + each for each in parts)


@pytest.mark.parametrize("seed", range(10))
def test_random_files_settle_and_keep_their_content(seed):
    rng = random.Random(seed)
    for _ in range(30):
        assert_sound(random_file(rng), rng.choice([None, "  ", "\t"]))


@pytest.mark.parametrize("seed", range(5))
def test_ranges_that_cover_a_file_add_up_to_formatting_it(seed):
    rng = random.Random(seed)
    for _ in range(30):
        text = random_file(rng)
        formatter = Formatter(parsed(text), "  ")
        cuts = [0, *sorted(rng.sample(range(len(text)), 6)), len(text)]
        parts = {each for stretch in pairwise(cuts) for each in formatter.replacements(*stretch)}
        assert parts - {None} == set(formatter.replacements()) - {None}


def test_corpus(corpus):
    sound = 0
    for path in sorted(corpus.rglob("*.xml")):
        text = decode(path.read_bytes()).text
        if obstacle(parsed(text), is_fragment=False):
            with pytest.raises(etree.XMLSyntaxError):
                etree.fromstring(path.read_bytes())
        else:
            assert_sound(text)
            sound += 1
    assert sound > 100
