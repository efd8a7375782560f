"""The scram profile reports an error exactly when `scram --validate --mocus` fails."""

import csv
from pathlib import Path

import pytest

from tests.support.model_mutations import mutate, split
from tests.support.random_models import FAMILIES, random_model
from tests.support.shorthand import expand, model
from tests.support.verdicts import errors, scram_loads

PACKAGED = Path("/usr/share/scram/input")
# The standard forbids these, and SCRAM accepts them.
SCRAM_TOLERATES = ("<attributes> ", "'0' is not a valid 'value'", "'1' is not a valid 'value'")


def agree(project, files, loads):
    found = errors(project(files, profile="scram"))
    assert (not found) == loads, (found, files if len(str(files)) < 9000 else list(files))
    if loads:
        assert [
            message for _, message in errors(project(files)) if not message.startswith(SCRAM_TOLERATES)
        ] == []


def compare(project, scram, files):
    fixture = project(files)
    loads = scram_loads(scram, fixture.key())
    agree(project, files, loads)
    return loads


@pytest.mark.parametrize("folder", ["scram", "aralia", "pwr"])
def test_the_corpus(project, corpus, folder):
    with (corpus / folder / "expected.tsv").open(newline="") as table:
        expected = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert expected
    for row in expected:
        files = {row["file"]: (corpus / folder / row["file"]).read_bytes()}
        agree(project, files, row["scram_verdict"] == "valid")


def test_files_from_the_wild(project, corpus, scram):
    paths = [path for path in sorted((corpus / "wild").rglob("*")) if path.suffix in (".xml", ".mef")]
    assert {compare(project, scram, {path.name: path.read_bytes()}) for path in paths} == {True, False}


@pytest.fixture
def packaged(scram):
    return PACKAGED if PACKAGED.is_dir() else pytest.skip(f"SCRAM's examples are not in {PACKAGED}")


def test_packaged_examples_alone(project, scram, packaged):
    paths = [path for path in sorted(packaged.rglob("*.xml")) if path.name != "config.xml"]
    assert {compare(project, scram, {path.name: path.read_bytes()}) for path in paths} == {True, False}


@pytest.mark.parametrize(
    "names",
    [
        "Baobab/baobab1 Baobab/baobab1-basic-events",
        "Baobab/baobab2 Baobab/baobab2-basic-events",
        "CEA9601/CEA9601 CEA9601/CEA9601-basic-events",
        "Chinese/chinese Chinese/chinese-basic-events",
        "Chinese/chinese Chinese/high-prob Chinese/mcs_prob",
        "EventTrees/gas_leak/gas_leak EventTrees/gas_leak/gas_leak_reactive",
        "ThreeMotor/three_motor ThreeMotor/event_tree",
        "TwoTrain/two_train TwoTrain/event_tree",
    ],
)
def test_packaged_examples_together(project, scram, packaged, names):
    paths = [packaged / f"{name}.xml" for name in names.split()]
    files = {path.name: path.read_bytes() for path in paths}
    files["mef.toml"] = '[[model]]\nname = "all"\nfiles = ["*.xml"]\n'
    agree(project, files, scram_loads(scram, *paths))


@pytest.mark.parametrize("family", FAMILIES)
def test_random_models_and_their_mutations(project, scram, family, fuzz_rounds):
    for seed in range(2 * fuzz_rounds):
        text = random_model(family, seed)
        if compare(project, scram, {"main.xml": text}):
            compare(project, scram, {"main.xml": mutate(text.encode(), seed)})
            compare(project, scram, split(text.encode(), seed))


def test_mutations_of_packaged_examples(project, scram, packaged, fuzz_rounds):
    names = ["HIPPS/HIPPS", "EventTrees/attack", "TwoTrain/common_cause", "TwoTrain/substitutions"]
    for seed in range(8 * fuzz_rounds):
        compare(
            project, scram, {"main.xml": mutate((packaged / f"{names[seed % 4]}.xml").read_bytes(), seed)}
        )


USE = expand("(tree:FT (G:Top a))")
DATA = expand("(data (B:a))")
ALL = 'xpointer="xpointer(/opsa-mef/*)"'


@pytest.mark.parametrize(
    ("prologue", "body", "loads"),
    [
        ("", f'<xi:include href="model.xml" {ALL}/>{USE}', True),
        ("", f'<xi:include href="model.xml" {ALL}/>' * 2, False),
        ("", '<xi:include href="model.xml"/>', False),
        ("", f'<xi:include href="empty.xml" {ALL}/>', False),
        ("", f'<xi:include href="titled.xml" {ALL}/>{USE}', True),
        ("", f'{USE}<xi:include href="titled.xml" {ALL}/>', False),
        (
            "",
            f'{USE}<xi:include href="titled.xml" {ALL.replace("*", "*[not(self::label or self::attributes)]")}/>',
            True,
        ),
        ("", '<xi:include href="in/data%20set.xml"/>', True),
        ("", '<xi:include href="in/data%20set.xml"/>' * 2, False),
        ("", '<xi:include href="in/data set.xml"/>', False),
        ("", '<xi:include href="in\\data%20set.xml"/>', False),
        ("", '<xi:include href="absent.xml"><xi:fallback/></xi:include>', False),
        ("", f'<define-fault-tree name="FT"><xi:include href="model.xml" {ALL}/></define-fault-tree>', False),
        ('<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "in/data%20set.xml">]>', "&e;", True),
        ('<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "in/data%20set.xml">]>', f"&e;{USE}", False),
        (f"<!DOCTYPE opsa-mef [<!ENTITY e '{DATA}'>]>", f"&e;{USE}", False),
        (f"<!DOCTYPE opsa-mef [<!ENTITY e '{expand('T')}'>]>", USE.replace(expand("a"), "&e;"), False),
        ('<!DOCTYPE opsa-mef [<!ENTITY e "a">]>', DATA.replace('"a"', '"&e;"') + USE, True),
        ('<?xml version="1.1"?>', "", False),
    ],
)
def test_links(project, scram, prologue, body, loads):
    main = f'{prologue}<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">{body}</opsa-mef>'
    files = {"main.xml": main, "model.xml": model("(data (B:a))")}
    files |= {"empty.xml": "<opsa-mef/>", "titled.xml": f"<opsa-mef><label>Data</label>{DATA}</opsa-mef>"}
    if "set.xml" in main:
        files["in/data set.xml"] = DATA
    assert compare(project, scram, files) == loads
