import random
import re
import textwrap

import pytest

from mef_lsp.features.completion.closing import closing_snippet
from mef_lsp.features.completion.items import Category
from mef_lsp.features.completion.snippets import Style
from mef_lsp.features.element_help import element_help
from mef_lsp.features.signature import call_at
from tests.support.completion import accept, labels, offered
from tests.support.fixture import example_files, run_cli
from tests.support.grammar_samples import in_gate, in_parameter, in_tree

NOTES = {"label", "attributes"}
LINKS = {"include", "xi:include"}


def tags(fixture, **options):
    return {
        item.label for item in offered(fixture, **options).items if item.category is Category.ELEMENT
    } - LINKS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (in_gate('$0<gate name="H"/>'), NOTES),
        (in_gate('<label>x</label><$0<gate name="H"/>'), {"attributes"}),
        (in_gate('<gate name="H"/>$0'), set()),
        (in_gate("<label>some $0</label>"), set()),
        (in_gate("<!-- <$0 -->"), set()),
        (in_parameter("<exponential><pi/><pi/><$0</exponential>"), set()),
        (in_parameter("<histogram><pi/>$0</histogram>"), {"bin"}),
        (in_tree('<define-CCF-group name="C"><members/><$0</define-CCF-group>'), {"distribution"}),
        (in_tree('<define-CCF-group name="C"><members><$0</members></define-CCF-group>'), {"basic-event"}),
        (
            '<define-event-tree name="T"><define-sequence name="S"/>$0<initial-state/></define-event-tree>',
            {"define-sequence", "define-branch"},
        ),
    ],
)
def test_only_what_may_stand_at_the_cursor(project, text, expected):
    assert tags(project(text)) == expected


def test_a_tag_means_what_its_context_makes_it(project):
    formula, expression = (
        tags(project(in_gate("<and><$0</and>"))),
        tags(project(in_parameter("<and><$0</and>"))),
    )
    assert formula & expression == {"and", "or", "not"}
    assert "gate" in formula
    assert "float" in expression


def test_the_profile_and_the_root_choose_the_dialect(project):
    fixture = project(in_gate("<$0"))
    assert tags(fixture) - tags(fixture, profile="scram") == {"iff", "imply", "cardinality"}
    assert "include" not in labels(fixture, profile="scram")
    assert "define-gate" in tags(project("<open-psa><$0</open-psa>"))
    assert "define-gate" not in tags(project("<opsa-mef><$0</opsa-mef>"))


@pytest.mark.parametrize(
    ("main", "part", "tag"),
    [
        (in_gate('<include file="part.xml"/>'), "<or><$0</or>", "gate"),
        (in_parameter('<include file="part.xml"/>'), "<or><$0</or>", "float"),
        (in_tree('<include file="part.xml"/>'), "<opsa-mef><$0</opsa-mef>", "define-gate"),
        (in_tree('<include file="part.xml"/>'), "$0", "define-gate"),
        (
            '<!DOCTYPE a [<!ENTITY e SYSTEM "part.xml">]>' + in_tree("&e;"),
            '<define-gate name="A"/><$0',
            "define-gate",
        ),
    ],
)
def test_a_linked_file_is_completed_where_it_is_linked(project, main, part, tag):
    assert tag in tags(project({"main.xml": main, "part.xml": part}))


@pytest.mark.parametrize(
    ("written", "label", "result"),
    [
        ("<$0", "gate", '<gate name=""/>'),
        ("ga$0", "gate", '<gate name=""/>'),
        ("<ga$0>", "gate", '<gate name=""/>'),
        ("<$0>", "gate", '<gate name=""/>'),
        ('<g$0x name="A"/>', "event", '<event name="A"/>'),
        ('<o$0r><gate name="A"/></or>', "and", '<and><gate name="A"/></and>'),
        ("<$0", "not", "<not>\n      \n    </not>"),
        ("<event $0/>", "name", '<event name=""/>'),
        ("<event name='A' ty$0/>", "type", "<event name='A' type=\"\"/>"),
        ('<event $0name="A"/>', "type", '<event type="" name="A"/>'),
        ('<event na$0="A"/>', "name", '<event name="A"/>'),
        ('<event type="$0"/>', "house-event", '<event type="house-event"/>'),
        ('<or><gate name="A"/></$0', "/or", '<or><gate name="A"/></or>'),
        ('<or><gate name="A"/></a$0nd>', "/or", '<or><gate name="A"/></or>'),
        ('<or><gate name="A"/><$0', "/or", '<or><gate name="A"/></or>'),
    ],
)
def test_what_is_written(project, written, label, result):
    assert accept(project(in_gate(written)), label) == in_gate(result)


def test_attributes_that_are_not_there_yet_with_the_required_first(project):
    assert labels(project(in_tree("<define-parameter $0"))) == ["name", "role", "unit"]
    assert labels(project(in_tree('<define-parameter role="public" $0 name="P">'))) == ["unit"]
    assert labels(project(in_tree('<define-parameter name="P"$0>'))) == []


def test_plain_text_follows_the_files_line_ends_quotes_and_indentation(project):
    text = "<opsa-mef name='M'>\r\n\t<model-data>\r\n\t\t<$0\r\n\t</model-data>\r\n</opsa-mef>"
    result = accept(project({"main.xml": text}), "define-house-event with a value")
    assert "\r\n\t\t\t<constant value='false'/>\r\n\t\t</define-house-event>\r\n" in result


@pytest.mark.parametrize(
    "text", ["$0", "<$0", "<ops$0", "opsa$0", '<?xml version="1.0"?>\n<!-- Plant -->\n$0']
)
def test_an_empty_file_is_offered_a_model(project, text):
    fixture = project({"main.xml": text})
    assert accept(fixture, "opsa-mef with a fault tree").count("<?xml") == 1
    assert fixture.faults() == [("invalid-value", "")] * 2


@pytest.mark.parametrize("text", ["<project><$0</project>", "<proj$0", "<project/>$0", "some notes $0"])
def test_other_files_get_nothing(project, text):
    assert labels(project({"main.xml": text})) == []


@pytest.mark.parametrize("text", ["<opsa-mef><$0</opsa-mef>", in_tree("<$0")])
def test_each_template_is_valid_once_its_stops_are_filled(project, text):
    templates = [item for item in offered(project(text)).items if item.category is Category.TEMPLATE]
    assert len(templates) > 3
    for item in templates:
        snippet = re.sub(r'value="\$\d+"', 'value="0.1"', item.text)
        fixture = project(text)
        filled = Style(fixture.document(), 0).plain(re.sub(r"\$(\d+)", r"N\1", snippet))
        fixture.edit(item.start, item.end, filled)
        assert {code for code, _ in fixture.faults()} <= {"undeclared-basic-event", "unresolved-reference"}, (
            filled
        )


def test_paths_in_links(project):
    others = {
        "data/more events.xml": "<model-data/>",
        "b.mef": "<model-data/>",
        "notes.txt": "",
        ".git/x.xml": "",
    }

    def at(link):
        return project({"main.xml": link, **others})

    xinclude = '<opsa-mef xmlns:x="http://www.w3.org/2001/XInclude"><x:include href="data/$0"/></opsa-mef>'
    assert labels(at('<opsa-mef><include file="$0"/></opsa-mef>')) == ["b.mef", "data"]
    assert 'file="data/"' in accept(at('<opsa-mef><include file="d$0"/></opsa-mef>'), "data")
    assert labels(at('<opsa-mef><include file="data\\$0"/></opsa-mef>')) == ["more events.xml"]
    assert labels(at('<opsa-mef><include file="absent/$0"/></opsa-mef>')) == []
    assert 'href="data/more%20events.xml"' in accept(at(xinclude), "more%20events.xml")
    assert labels(at('<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "$0">]><opsa-mef/>')) == ["b.mef", "data"]
    assert "&e;" in accept(
        at('<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "b.mef">]><opsa-mef>&$0</opsa-mef>'), "e"
    )


def test_xinclude_brings_its_namespace(project):
    fixture = project({"main.xml": "<opsa-mef><$0</opsa-mef>"})
    accept(fixture, "xi:include")
    assert "xml-syntax" not in dict(fixture.faults())


def test_a_trigger_character_in_plain_text_opens_nothing(project):
    assert labels(project(in_gate(" $0")), trigger=" ") == []
    assert labels(project(in_gate("<event $0")), trigger=" ") == ["name", "type"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (in_gate("<or>$0"), "$0</or>"),
        (in_gate("<or>$0</or>"), None),
        (in_gate('<or><or>$0<gate name="A"/></or>'), "$0</or>"),
        (in_gate('<gate name="A"/>$0'), None),
        (in_gate("<or></or>$0"), None),
        (in_gate("<label>a >$0</label>"), None),
        (in_gate("<!-- <or>$0 -->"), None),
        (
            in_tree('<define-gate name="A">$0\n    <define-gate name="B"><or/></define-gate>'),
            "$0</define-gate>",
        ),
        (in_gate('<or><gate name="A"/></$0'), "or>"),
        (in_gate("<label>Pump</$0"), "label>"),
        (in_gate("<or></$0>"), "or"),
        (in_gate("<or></$0or>"), None),
        (in_tree('<define-gate name="A">\n      <or>\n      </or>\n    </$0'), "define-gate>"),
        ("<opsa-mef>$0", "$0</opsa-mef>"),
        ("<opsa-mef><model-data></$0", "model-data>"),
    ],
)
def test_closing_a_tag(project, text, expected):
    fixture = project({"main.xml": text})
    assert closing_snippet(fixture.document(), fixture.offset) == expected


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("<GLM>$0</GLM>", "gamma"),
        ("<GLM><pi/> <$0</GLM>", "lambda"),
        ('<GLM><pi/><pi/><mul><float value="$0"/></mul><pi/></GLM>', "mu"),
        ("<Weibull><pi/><exponential> <pi/> $0</exponential></Weibull>", "t"),
        ("<periodic-test><pi/><p$0i/><pi/><pi/></periodic-test>", "tau"),
        ("<periodic-test><pi/><p$0i/><pi/><pi/><pi/></periodic-test>", "mu"),
        ("<periodic-test><pi/><p$0i/>" + "<pi/>" * 9 + "</periodic-test>", "lambda*"),
        ("<lognormal-deviate>$0</lognormal-deviate>", "mean"),
        ("<lognormal-deviate><pi/><p$0i/></lognormal-deviate>", "sigma"),
        ("<lognormal-deviate><pi/><p$0i/><pi/></lognormal-deviate>", "error-factor"),
        ("<histogram><pi/><bin/><bin/> $0</histogram>", "bin"),
        ("<add>$0</add>", None),
    ],
)
def test_positional_arguments_are_named(project, written, expected):
    fixture = project(in_parameter(written))
    call = call_at(fixture.model, fixture.document(), fixture.offset, "standard")
    assert (call and call.argument.name) == expected


@pytest.mark.parametrize(
    ("text", "marked", "words"),
    [
        (in_gate("<a$0nd/>"), "and", "arguments are true"),
        (in_parameter("<and></a$0nd>"), "and", "conditions hold"),
        (in_parameter("<We$0ibull/>"), "Weibull", "- `t0`: The time shift"),
        (
            in_parameter('<GLM><pi/><float value="1$0e-3"/></GLM>'),
            "1e-3",
            "`lambda of GLM`: The failure rate",
        ),
        (in_tree('<define-gate ro$0le="public"/>'), "role", "- `private`: "),
        (in_tree('<define-CCF-group model="M$0GL"/>'), "MGL", "Multiple Greek letters"),
    ],
)
def test_help(project, text, marked, words):
    fixture = project(text)
    found = element_help(fixture.model, fixture.document(), fixture.offset)
    assert found.span.text == marked
    assert words in found.render(markdown=True)
    assert "`" not in found.render(markdown=False)


def test_half_typed_text_gets_edits_that_hold_the_cursor_on_its_line(project):
    files, pick = example_files(), random.Random(5)
    fixture = project(files)
    answered = 0
    for _ in range(400):
        fixture.name = pick.choice(sorted(files))
        original = files[fixture.name]
        start = pick.randrange(len(original))
        typed = pick.choice(["", "", "<", "</", '"', " ", ">", ".", "&", "="])
        end = min(start + pick.choice([0, 1, 5, 30, 5000]), len(original))
        fixture.edit(start, end, typed)
        fixture.offset, document = start + len(typed), fixture.document()
        for item in offered(fixture).items:
            answered += 1
            assert item.start <= fixture.offset <= item.end
            assert "\n" not in document.text[item.start : item.end]
        closing_snippet(document, fixture.offset)
        for model in fixture.models():
            call_at(model, document, fixture.offset, "standard")
            element_help(model, document, fixture.offset)
        fixture.edit(start, fixture.offset, original[start:end])
    assert answered > 1000


@pytest.mark.parametrize("has_end_tags", [True, False])
def test_the_example_can_be_written_from_what_is_offered(project, has_end_tags):
    """Each tag, end tag and attribute in turn, with the rest of the file there or not yet."""
    files = example_files()
    fixture = project(files)
    missed = []
    for fixture.name, text in files.items():
        nodes = list(fixture.document().root.walk())[2:]
        places = [(node.start + 1, node.end, node.tag_span.text) for node in nodes if node.tag[0] != "#"]
        places += [(node.end_tag_span.start, node.end, f"/{node.tag}") for node in nodes if node.tail]
        places += [(each.start, each.end, each.name) for node in nodes for each in node.attributes()]
        for start, end, label in random.Random(1).sample(places, min(len(places), 120)):
            end = end if has_end_tags else len(text)
            fixture.edit(start, end, "")
            fixture.offset = start
            if label not in labels(fixture):
                missed.append((label, text[start - 60 : start]))
            fixture.edit(start, start, text[start:end])
    assert not missed, missed


def test_every_reference_of_the_example_is_offered_once_it_is_typed(project):
    files = example_files()
    fixture = project(files)
    references = [each for unit in fixture.model.units() for each in unit.references()]
    assert len(references) > 30
    for reference in references:
        fixture.name, fixture.offset = fixture.name_of(reference.span.document), reference.span.end
        assert labels(fixture)[0] == reference.name.rpartition(".")[2]


def test_a_model_made_of_snippets_is_already_formatted(project):
    files = {}
    for index, item in enumerate(offered(project({"main.xml": "$0"})).items):
        if item.category is Category.TEMPLATE:
            files[f"skeleton{index}.xml"] = accept(project({"main.xml": "$0"}), item.label)
    holders = ["opsa-mef", "opsa-mef define-fault-tree", "opsa-mef define-event-tree initial-state"]
    for holder in holders:
        text = "<$0"
        for tag in reversed(holder.split()):
            text = f"<{tag}>\n{textwrap.indent(text, '  ')}\n</{tag}>"
        for item in offered(project({"main.xml": text + "\n"})).items:
            if item.category is Category.TEMPLATE:
                files[f"{len(files)}.xml"] = accept(project({"main.xml": text + "\n"}), item.label)
    assert len(files) > 15
    # Its one stop takes a whole element.
    files = {
        name: text.replace("\n    \n", '\n    <define-basic-event name="A"/>\n')
        for name, text in files.items()
    }
    result = run_cli("format", "--check", project(files).folder)
    assert result.returncode == 0, result.stdout + result.stderr
