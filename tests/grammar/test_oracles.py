"""Our verdicts against those of lxml's RELAX NG validator, and of SCRAM."""

import os
import random
import subprocess

import pytest
from lxml import etree

from mef_lsp import grammar
from mef_lsp.grammar.reader import schema_folder
from tests.support.grammar_samples import CODES, grammar_faults, mutants, sample

SCALE = int(os.environ.get("MEF_FUZZ_SCALE", "1"))
EXTERN = ("define-extern-library", "define-extern-function")


def validator(path):
    return etree.RelaxNG(etree.parse(str(path)))


def documents(dialect, root, count, without=()):
    pick, rules = random.Random(dialect), grammar.load(dialect)
    originals = [sample(pick, rules.document.children[root], without=without) for _ in range(count // 4)]
    tags = sorted(
        {*grammar.load("xfta").by_tag, "unheard-of"} - {*grammar.LINK_TAGS, "xi:fallback", *without}
    )
    return [*originals, *mutants(pick, originals, tags, count)]


def assert_agreement(fixture, roots, is_valid):
    verdicts = []
    for root in roots:
        faults = grammar_faults(fixture, root)
        verdicts.append(is_valid(root))
        assert (not faults) == verdicts[-1], (faults, etree.tostring(root))
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


@pytest.mark.parametrize(
    ("dialect", "root", "file"),
    [
        ("standard", "opsa-mef", "mef.rng"),
        ("xfta", "open-psa", "mef.rng"),
        ("scram", "opsa-mef", "scram.rng"),
    ],
)
def test_our_own_schema(project, dialect, root, file):
    fixture = project("<opsa-mef/>", profile="scram" if dialect == "scram" else "standard")
    oracle = validator(os.path.join(schema_folder(), file))
    assert_agreement(fixture, documents(dialect, root, 300 * SCALE), oracle.validate)


def test_the_official_schema_on_mutations(project, shared):
    roots = documents("standard", "opsa-mef", 800 * SCALE, without=EXTERN)
    official = validator(shared / "standard/schema/mef.rng")
    assert_agreement(project("<opsa-mef/>"), roots, lambda root: official.validate(without_extensions(root)))


def without_extensions(original):
    """The official schema's view of what the standard profile accepts, or reports under other rules."""
    root = etree.fromstring(etree.tostring(original))
    if root.tag != "opsa-mef":
        bare, root = root, etree.Element("opsa-mef")
        root.append(bare)
    for element in root.iter(etree.Element):
        if element.tag == "bool" and element.getparent().tag == "set-house-event":
            element.tag = "constant"
        for name in element.keys():  # noqa: SIM118
            if name.startswith("{"):
                del element.attrib[name]
            elif name in ("name", "state", "functional-event", "event-tree"):
                element.set(name, "n")
    return root


def test_the_official_schema_on_the_corpus(project, shared, corpus):
    official = validator(shared / "standard/schema/mef.rng")
    fixture = project("<opsa-mef/>")
    files = sorted(path for path in corpus.rglob("*") if path.suffix in (".xml", ".mef"))
    compared = 0
    for path in files:
        try:
            root = etree.parse(str(path)).getroot()
        except etree.XMLSyntaxError:
            continue
        fixture.workspace.open(fixture.key(), path.read_text("utf-8"))
        faults = [each.message for each in fixture.findings(fixture.name) if each.code in CODES]
        assert (not faults) == official.validate(without_extensions(root)), (path, faults)
        compared += 1
    assert compared > 0.9 * len(files)


def test_scram(project, scram, tmp_path):
    def passes_its_grammar(root):
        (tmp_path / "model.xml").write_bytes(etree.tostring(root))
        run = subprocess.run(
            [scram, "--validate", "--mocus", tmp_path / "model.xml"], capture_output=True, text=True
        )
        return "xml::ValidityError" not in run.stderr

    roots = documents("scram", "opsa-mef", 24 * SCALE) + documents("standard", "opsa-mef", 8 * SCALE)
    assert_agreement(project("<opsa-mef/>", profile="scram"), roots, passes_its_grammar)
