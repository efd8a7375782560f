import shutil

import pytest
from lxml import etree

from tests.support.exporting import close_to, exported, numbers, reopened
from tests.support.fixture import EXAMPLE, example_files
from tests.support.linked_model import LINKED_EVERY_WAY
from tests.support.probability import scram_probabilities
from tests.support.shorthand import model
from tests.support.tables import run_here

PROFILES = ["standard", "scram"]


def xpath(export, path):
    return etree.fromstring(export.text.encode()).xpath(path)


def test_scram_runs_the_example(project, scram, tmp_path):
    status, output = run_here("export", EXAMPLE, "--profile", "scram", "--output", tmp_path / "a.xml")
    assert status == 0 and "--ccf true" in output
    found, ours = (
        scram_probabilities(scram, tmp_path / "a.xml", "--ccf", "true"),
        numbers(project(example_files())),
    )
    wanted = {key: ours[key] for key in ours if key[1] or key in found}
    assert len(wanted) >= 7 and {key: found[key] for key in wanted} == close_to(wanted)


@pytest.mark.parametrize("profile", PROFILES)
def test_labels_and_attributes_are_kept(project, profile):
    export = exported(project(example_files()), profile)
    labels = {
        label
        for text in example_files().values()
        for label in etree.fromstring(text.encode()).xpath("//label/text()")
    }
    assert set(xpath(export, "//label/text()")) == labels
    assert xpath(export, "//define-fault-tree[@name='Power']/attributes/*/@value") == ["diesel hall"]


@pytest.mark.parametrize("profile", PROFILES)
def test_every_kind_of_link_is_resolved(project, profile):
    fixture = project(LINKED_EVERY_WAY)
    export = exported(fixture, profile)
    assert "include" not in export.text and "&" not in export.text
    assert numbers(reopened(fixture, export)) == close_to(numbers(fixture)) != {}


@pytest.mark.parametrize("profile", PROFILES)
def test_other_dialects_and_awkward_text(project, profile):
    fixture = project(
        {
            "main.xml": """<open-psa xmlns:x="urn:x" xmlns:xi="http://www.w3.org/2001/XInclude">
                <define-gate name="Top" x:id="7"><label>a <xi:include href="l.txt" parse="text"/> c</label>
                  <and><event name="A"/><true/></and></define-gate>
                <define-basic-event name="A"><label><![CDATA[<&-->]]></label>
                  <attributes><attribute name="n" value="&quot;1&#10;"/><attribute name="n" value="2"/></attributes>
                  <exponential><float value="1e-5"/><mission-time/></exponential></define-basic-event>
                </open-psa>""",
            "l.txt": "b",
        }
    )
    export = exported(fixture, profile)
    assert numbers(reopened(fixture, export)) == close_to(numbers(fixture)) != {}
    assert xpath(export, "//label/text()") == ["a b c", "<&-->"]
    assert xpath(export, "//attribute/@value") == ['"1\n', "2"]
    assert xpath(export, "//@*[namespace-uri()='urn:x']") == ["7"] * (profile == "standard")


def test_a_histogram_keeps_the_value_that_the_model_s_profile_gives(project):
    fixture = project(
        model("(tree:FT (G:Top x) (B:x (histogram 0 (bin 0.2 1) (bin 0.4 3))))"), profile="scram"
    )
    assert numbers(reopened(fixture, exported(fixture, "standard"))) == close_to({("Top", None): 0.25})


@pytest.mark.parametrize("profile", PROFILES)
def test_a_name_takes_only_what_it_needs(project, profile):
    fixture = project(example_files())
    names = xpath(exported(fixture, profile, "Protection.Top"), "//*[starts-with(name(), 'define-')]/@name")
    assert sorted(names) == ["ChannelA", "ChannelB", "ChannelC", "NoSignal", "Protection", "RodsStick", "Top"]
    export = exported(fixture, profile, "Blackout")
    assert xpath(export, "//define-sequence/@name") == ["Blackout"] and "TankEmpty" not in export.text


def test_a_deep_chain_of_gates(project):
    gates = " ".join(f"(G:g{index} (or g{index + 1} @a))" for index in range(4000))
    start = "(start (set-basic-event:b 0.5) (collect-formula g0) (seq:S))"
    text = f"(ET:E (def-sequence:S) {start}) (tree:FT {gates} (G:g4000 @b) (B:a 0.1) (B:b 0.2))"
    assert exported(project(model(text)), name="S").text.count("<define-gate") == 4001


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "model")


def test_no_source_is_replaced_but_an_earlier_export_is(folder):
    (folder / "mef.toml").write_text("mission-time = 24\n")
    other = folder.parent / "other.xml"
    other.write_text("<opsa-mef/>")
    link = folder.parent / "link.txt"
    link.hardlink_to(folder / "plant.xml")
    for source in (folder / "data" / "reliability.xml", folder / "mef.toml", other, link):
        before = source.read_bytes()
        assert run_here("export", folder, "--output", source)[0] == 2
        assert source.read_bytes() == before
    for profile in PROFILES:
        assert run_here("export", folder, "--output", folder / "out.xml", "--profile", profile)[0] == 0
    assert "in the scram profile" in (folder / "out.xml").read_text()


def test_a_refusal_says_why_and_leaves_the_output_alone(folder):
    output = folder.parent / "out.xml"
    output.write_text("earlier")

    def refusal(*options):
        return run_here("export", folder, "--output", output, *options)

    status, message = refusal("--name", "Blakout")
    assert status == 2 and "'Blakout'; did you mean 'Blackout'?" in message
    (folder / "second.xml").write_text("<opsa-mef/>")
    assert "one model is needed, and there are 2" in refusal()[1]
    (folder / "second.xml").unlink()
    (folder / "mef.toml").write_text('[severity]\nmissing-include = "off"\n')
    (folder / "systems" / "cooling.xml").unlink()
    status, message = refusal()
    assert status == 1 and "plant.xml:7:" in message
    assert output.read_text() == "earlier" and len(list(folder.parent.iterdir())) == 2


def test_a_file_that_the_project_lists_and_lacks_is_an_error(folder):
    (folder / "mef.toml").write_text('[[model]]\nname = "m"\nfiles = ["plant.xml", "gone.xml"]\n')
    status, message = run_here("export", folder, "--output", folder.parent / "out.xml")
    assert status and "gone.xml" in message and not (folder.parent / "out.xml").exists()
