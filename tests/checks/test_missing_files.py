"""What is suggested for a link that leads nowhere, and for a name that other files define."""

from pathlib import Path

import pytest

from mef_lsp.features.definition import outside_jumps
from tests.support.editing import changed_files, fixes

DATA = "<model-data/>"
INCLUDE = '<opsa-mef><include file="used1.xml"/><include file="%"/></opsa-mef>'
XINCLUDE = '<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude"><xi:include href="%"/></opsa-mef>'
ENTITY = '<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "%">]><opsa-mef>&e;</opsa-mef>'
AROUND = [
    "group.xml",
    "used1.xml",
    "data/pumps.xml",
    "my valves.xml",
    "unit-a.xml",
    "unit-b.mef",
    "notes.txt",
]


@pytest.mark.parametrize(
    ("link", "written", "meant"),
    [
        (INCLUDE, "groups.xml", ["group.xml"]),
        (INCLUDE, "group", ["group.xml"]),
        (INCLUDE, "unit-b.xml", ["unit-b.mef"]),
        (INCLUDE, "unit-c.xml", ["unit-a.xml", "unit-b.mef"]),
        (INCLUDE, "dta\\pump.xml", ["data/pumps.xml"]),
        (INCLUDE, "pumps.xml", ["data/pumps.xml"]),
        (INCLUDE, "data/group.xml", ["group.xml"]),
        (XINCLUDE, "my%20valve.xml", ["my%20valves.xml"]),
        (ENTITY, "groups.xml", ["group.xml"]),
        (INCLUDE, "used2.xml", []),
        (INCLUDE, "mains.xml", []),
        (INCLUDE, "notes.xml", []),
    ],
)
def test_a_missing_file_gets_the_near_ones(project, link, written, meant):
    fixture = project({"main.xml": link.replace("%", written), **dict.fromkeys(AROUND, DATA)})
    (found,) = fixture.findings("main.xml")
    offered = fixes(fixture, [found])
    assert list(offered) == [f"Change to '{each}'" for each in meant]
    assert all(f"'{each}'" in found.diagnostic.advice for each in meant)
    for change in offered.values():
        assert project(changed_files(fixture, change)).faults("main.xml") == []


def test_the_suggestion_follows_the_disk(project):
    fixture = project({"main.xml": XINCLUDE.replace("%", "groups.xml")})
    for content in (None, DATA, None):
        if content or "group.xml" in fixture.files:
            fixture.write("group.xml", content)
        assert ("group.xml" in fixture.findings("main.xml")[0].message) == bool(content)


def test_a_listed_file_gets_the_near_ones(project):
    fixture = project({"mef.toml": '[[model]]\nname = "m"\nfiles = ["groups.xml"]\n', "group.xml": DATA})
    assert fixture.findings("mef.toml")[0].message.endswith("did you mean 'group.xml'?")


def test_every_data_file_that_fits_is_named_and_offered(project):
    case = Path(__file__).parents[1] / "cases" / "messages" / "wrong-data-file"
    fixture = project({path.name: path.read_text() for path in case.iterdir()})
    found = fixture.findings("unit-b.xml")[0]
    assert "unit-a-data.xml and unit-b-data.xml each define it" in found.message
    assert [title for title in fixes(fixture, [found]) if "-data" in title] == [
        f"{way} unit-{unit}-data.xml"
        for unit in "ab"
        for way in ("Include", "Create mef.toml, listing this model with")
    ]
    jumps = outside_jumps(fixture.workspace, found.span.document, found.span.start)
    assert [fixture.name_of(each.name.document) for each in jumps] == ["unit-a-data.xml", "unit-b-data.xml"]
