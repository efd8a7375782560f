"""DOCTYPEs, encodings and pointers. Each verdict is that of xmllint or SCRAM, which confirm it where installed."""

import codecs
import shutil
import subprocess
from pathlib import Path

import pytest
from lxml import etree

from mef_lsp.model.kinds import Kind
from tests.support.verdicts import errors, scram_loads

CASES = Path(__file__).parents[1] / "cases" / "xml"
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
SOUND, BROKEN, NOT_FOR_SCRAM = "sound", "broken", "not for SCRAM"


def event(name, value="0.1"):
    return f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'


MODEL = f"<opsa-mef><model-data>{event('a')}</model-data></opsa-mef>"


def xmllint(fixture):
    command = ["xmllint", "--noent", "--xinclude", "--nonet", fixture.key("m.xml")]
    return subprocess.run(command, capture_output=True, timeout=60)


def assert_verdict(project, files, verdict):
    standard, for_scram = project(files), project(files, profile="scram")
    assert bool(errors(standard)) == (verdict == BROKEN), errors(standard)
    assert bool(errors(for_scram)) == (verdict != SOUND), errors(for_scram)
    if shutil.which("xmllint"):
        assert bool(xmllint(standard).returncode) == (verdict == BROKEN)
    if scram := shutil.which("scram"):
        assert scram_loads(scram, standard.key("m.xml")) == (verdict == SOUND)
    return standard


@pytest.mark.parametrize("case", sorted(each.name for each in CASES.iterdir()))
def test_cases(project, case):
    is_sound = case in ("param-entity-internal", "xi-element-id", "xi-nested-pointer")
    files = {each.name: each.read_bytes() for each in (CASES / case).iterdir()}
    fixture = assert_verdict(project, files, SOUND if is_sound else BROKEN)
    assert [code for code, _ in fixture.faults()] == ([] if is_sound else ["xml-syntax"])


SUBSETS = {
    SOUND: """
        <!ENTITY p "&q;&#37;&#38;#38;]>">
        <!ENTITY % q "x"><!ENTITY % d "<!ENTITY p '&#37;q;'>">%d;
        <!ENTITY % d "ANY"><!ENTITY % e "<!ELEMENT a &#37;d;><!-- ] -->">%e;
        <!ENTITY % d SYSTEM "none.ent">%d;
        <!ENTITY lt "&#38;#60;"><!ENTITY gt ">">
        <!ELEMENT a (#PCDATA)*><!ELEMENT b ( #PCDATA | a )*><!ELEMENT c (a, (b | c+)*, ( d ))?>
        <!ATTLIST a><!ATTLIST a b (x|1) "x" c NOTATION (n) #FIXED 'n' d IDREFS #IMPLIED>
        <!NOTATION n PUBLIC "a"><!ENTITY e SYSTEM "x" NDATA n>""",
    BROKEN: """
        <!ENTITY p "&#0;">
        <!ENTITY p "&1q;">
        <!ENTITY % q "x"><!ENTITY p "%q;">
        %u;
        <!ENTITY % d "junk">%d;
        <!ENTITY % d "&#37;d;">%d;
        <![INCLUDE[]]>
        <!ENTITY % d "ANY"><!ELEMENT a %d;>
        <!ENTITY % d SYSTEM "x" NDATA n>
        <!ENTITY d SYSTEM "x#f">
        <!ENTITY d PUBLIC "a{" "x">
        <!ENTITY 1d "x">
        <!ELEMENT a (b,c|d)>
        <!ELEMENT a (#PCDATA|b)>
        <!ELEMENT a ()>
        <!ELEMENT a (b(c))>
        <!ATTLIST a b CDATA>
        <!ATTLIST a b CDATA "<">
        <!ATTLIST a b CDATA "&u;">
        <!NOTATION n>""",
    NOT_FOR_SCRAM: """
        <!ENTITY % d "">%d;%u;
        <!ENTITY a:d "x">
        <!ENTITY amp "x">
        <!ELEMENT a ANY><!ELEMENT a ANY>
        <!ATTLIST a b ID "1">
        <!ATTLIST a b ID #IMPLIED c ID #IMPLIED>""",
}


@pytest.mark.parametrize(
    ("subset", "verdict"),
    [(line.strip(), verdict) for verdict, lines in SUBSETS.items() for line in lines.strip().split("\n")],
)
def test_internal_subsets(project, subset, verdict):
    assert_verdict(project, {"m.xml": f"<!DOCTYPE opsa-mef [{subset}]>{MODEL}"}, verdict)


@pytest.mark.parametrize(
    "text",
    [
        MODEL + "<![CDATA[]]>",
        MODEL + "&#32;",
        "<!DOCTYPE 1a>" + MODEL,
        '<!DOCTYPE a [<!ENTITY d SYSTEM "m.xml" NDATA n>]><opsa-mef>&d;</opsa-mef>',
    ],
)
def test_other_slips_around_the_root(project, text):
    assert_verdict(project, {"m.xml": text}, BROKEN)


def test_parameter_entities_that_multiply_are_refused(project):
    levels = "".join(f'<!ENTITY % e{n + 1} "{f"&#37;e{n};" * 10}">' for n in range(9))
    fixture = project(f'<!DOCTYPE a [<!ENTITY % e0 "">{levels}%e9;]>{MODEL}')
    assert [code for code, _ in fixture.faults()] == ["limit-exceeded"]


@pytest.mark.parametrize(
    ("mark", "codec", "sound", "broken"),
    [
        (codecs.BOM_UTF8, "utf-8", "utf-8 iso-8859-1", "utf-16 utf-32 nope"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "utf-8 UTF-16 utf-16le ucs-2", "utf-16be windows-1252 nope"),
        (b"", "utf-16-le", "utf-16", "iso-8859-1"),
    ],
)
def test_a_declared_encoding_must_fit_the_bytes(project, mark, codec, sound, broken):
    for name in f"{sound} {broken}".split():
        data = mark + f'<?xml version="1.0" encoding="{name}"?>{MODEL}'.encode(codec)
        assert_verdict(project, {"m.xml": data}, SOUND if name in sound.split() else BROKEN)


LIBRARY = {
    "b.xml": '<!DOCTYPE model-data [<!ATTLIST define-basic-event name ID #REQUIRED><!ENTITY e SYSTEM "e.xml">]>'
    f'<model-data {XI}>{event("b1")}<xi:include href="c.xml"/>'
    f'<xi:include href="d.xml" xpointer="xpointer(/opsa-mef/*/*)"/>&e;{event("b2")}</model-data>',
    "c.xml": event("c"),
    "d.xml": f'<opsa-mef {XI}><model-data>{event("d")}<xi:include href="f.xml"/></model-data></opsa-mef>',
    "e.xml": event("e"),
    "f.xml": f'<define-basic-event name="f" {XI}><xi:include href="g.xml"/></define-basic-event>',
    "g.xml": '<float value="0.3"/>',
}


@pytest.mark.parametrize(
    ("pointer", "names"),
    [
        ("b2", "b2"),
        ("element(b1)", "b1"),
        ("xpointer(id('b2'))", "b2"),
        ("element(none)element(/1/2)", "c"),
        ("element(/1/6)", "b2"),
        ("xpointer(/model-data/*)", "b1 c d f e b2"),
        ("xpointer(/model-data/define-basic-event)", "b1 c d f e b2"),
        ("xpointer(/*/*[@name='f'])", "f"),
        ("xpointer(//define-basic-event[float/@value='0.3'])", "f"),
        ("xpointer(/*/*[position() > 4])", "e b2"),
    ],
)
def test_pointers_see_ids_and_what_links_bring(project, pointer, names):
    link = f'<xi:include href="b.xml" xpointer="{pointer}"/>'
    fixture = project({"m.xml": f"<opsa-mef {XI}><model-data>{link}</model-data></opsa-mef>", **LIBRARY})
    assert fixture.faults() == []
    assert [each.name for each in fixture.model.definitions(Kind.BASIC_EVENT)] == names.split()
    if shutil.which("xmllint"):
        assert etree.fromstring(xmllint(fixture).stdout).xpath("//define-basic-event/@name") == names.split()


def test_a_pointer_follows_edits_and_faults_in_the_files_that_it_sees_through(project):
    fixture = project({each.name: each.read_text() for each in (CASES / "xi-nested-pointer").iterdir()})
    fixture.replace('name="b"', 'name="c"', "c.xml")
    assert fixture.faults("m.xml") == [("undeclared-basic-event", "b")]
    fixture.replace("c.xml", "gone.xml", "b.xml")
    assert fixture.faults("b.xml") == [("missing-include", "gone.xml")]
    fixture.replace('"gone.xml"', '"m.xml" xpointer="xpointer(/*/model-data)"', "b.xml")
    assert "include-cycle" in dict(fixture.faults())
