"""XInclude's own element, and the forms of a file that only SCRAM refuses."""

import subprocess

import pytest

DATA = "<model-data/>"


def linking(link):
    return {
        "main.xml": f'<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">{link}</opsa-mef>',
        "d.xml": DATA,
    }


def declaring(encoding, codec):
    return {"main.xml": f'<?xml version="1.0" encoding="{encoding}"?><opsa-mef/>'.encode(codec)}


LINKS = [
    ('<xi:include href="d.xml" parse="xml" xml:lang="en"/>', None),
    ('<include xmlns="http://www.w3.org/2001/XInclude" href="d.xml"/>', None),
    ('<xi:include href="d.xml" xpoiner="x"/>', ("warning", "unknown-attribute", "xpoiner", "'xpointer'?")),
    ('<xi:include file="d.xml"/>', ("error", "unknown-attribute", "file", "'href'?")),
    ("<xi:include/>", ("error", "missing-attribute", "xi:include", "'href'")),
    ('<xi:include href="d.xml" parse="XML"/>', ("error", "invalid-value", "XML", "write xml")),
    ('<xi:include href="d.xml" parse="text"/>', ("error", "stray-text", "text", "<label>")),
    (
        '<xi:include href="d.xml"><xi:fallback/><xi:fallback/></xi:include>',
        ("error", "extra-element", "xi:fallback", "at most one"),
    ),
    (
        '<xi:include href="d.xml"><xi:include href="d.xml"/></xi:include>',
        ("error", "misplaced-element", "xi:include", "beside"),
    ),
    (
        '<xi:include href="d.xml"><model-data/></xi:include>',
        ("warning", "misplaced-element", "model-data", "ignored"),
    ),
]
ONLY_SCRAM_REFUSES = [
    (linking('<xi:include href="d.xml" xpointer=""/>'), "empty pointer"),
    (declaring("ANSI", "cp1252"), "write windows-1252"),
    (declaring("utf-8-sig", "utf-8-sig"), "write UTF-8"),
    (declaring("UTF-32", "utf-32"), "UTF-32"),
    ({"main.xml": '<!DOCTYPE opsa-mef [<!ENTITY d SYSTEM "a b.xml">]><opsa-mef/>'}, "a%20b.xml"),
]


@pytest.mark.parametrize(("link", "expected"), LINKS)
def test_a_slip_in_a_link_gets_one_report(project, link, expected):
    found = project(linking(link)).findings("main.xml")
    assert [(each.severity, each.code, each.span.text) for each in found] == (
        [expected[:3]] if expected else []
    )
    assert all(expected[3] in each.message for each in found)


@pytest.mark.parametrize(("files", "words"), ONLY_SCRAM_REFUSES)
def test_forms_that_only_scram_refuses(project, files, words):
    assert project(files).faults("main.xml") == []
    [found] = project(files, profile="scram").findings("main.xml")
    assert found.code == "scram-limit"
    assert words in found.message


@pytest.mark.parametrize(
    "files", [*(linking(link) for link, _ in LINKS), *(f for f, _ in ONLY_SCRAM_REFUSES)]
)
def test_the_verdict_is_scrams(project, scram, files):
    fixture = project(files, profile="scram")
    run = subprocess.run(["scram", "--validate", "--mocus", fixture.key("main.xml")], capture_output=True)
    assert any(each.severity == "error" for each in fixture.findings("main.xml")) == bool(run.returncode)
