"""Our verdicts against those of lxml's RELAX NG validator, and of SCRAM."""

import os
import random
import subprocess

import pytest
from lxml import etree

from mef_lsp import grammar
from mef_lsp.checks.rules.grammar._elements import GrammarCheck
from mef_lsp.grammar import reader
from mef_lsp.grammar.datatypes import NAME_KINDS
from mef_lsp.grammar.tables import Grammar
from mef_lsp.workspace.settings import Settings
from tests.support.grammar_samples import grammar_faults, mutants, sample
from tests.support.rounds import ROUNDS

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
    oracle = validator(os.path.join(reader.schema_folder(), file))
    assert_agreement(fixture, documents(dialect, root, 120 * ROUNDS), oracle.validate)


def test_the_official_schema_on_mutations(project, shared):
    roots = documents("standard", "opsa-mef", 300 * ROUNDS, without=EXTERN)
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
        check = GrammarCheck(fixture.model, Settings())
        check.update(None)
        faults = [each.message for each in check.diagnostics() if each.rule.severity]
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

    roots = documents("scram", "opsa-mef", 16 * ROUNDS) + documents("standard", "opsa-mef", 8 * ROUNDS)
    assert_agreement(project("<opsa-mef/>", profile="scram"), roots, passes_its_grammar)


def test_every_content_model_equals_the_official_one_but_for_the_extensions(shared, monkeypatch):
    """Mutations can miss a rare place, so this walks both sets of automata side by side."""
    ours = grammar.load().document.children["opsa-mef"]
    with monkeypatch.context() as patch:
        patch.setattr(reader, "schema_folder", lambda: str(shared / "standard/schema"))
        patch.setattr(reader, "read_file", reader.read_file.__wrapped__)
        official = Grammar("mef").document.children["opsa-mef"]
    pairs, differences = [(ours, official)], set()
    for mine, theirs in pairs:
        assert mine.attributes.keys() == theirs.attributes.keys(), mine
        assert set(mine.required_attributes) == set(theirs.required_attributes), mine
        assert mine.takes_text == theirs.takes_text, mine
        for name, attribute in mine.attributes.items():
            own, other = attribute.datatype, theirs.attributes[name].datatype
            if other.kind == "NCName":
                assert own.kind in NAME_KINDS, (mine, name)
            else:
                assert own.kind == other.kind, (mine, name)
                assert own.is_free or own.values.keys() == other.values.keys(), (mine, name)
        states = [(mine.start, theirs.start)]
        for left, right in states:
            assert left.accepting == right.accepting, mine
            differences |= {
                (mine.tag, tag) for tag in left.moves.keys() ^ right.moves.keys() if tag != "xi:include"
            }
            common = left.moves.keys() & right.moves.keys()
            states += {(left.moves[tag], right.moves[tag]) for tag in common}.difference(states)
            pairs += {(mine.children[tag], theirs.children[tag]) for tag in common}.difference(pairs)
    assert len(pairs) > 100
    assert differences == {("set-house-event", "bool"), *(("opsa-mef", tag) for tag in EXTERN)}
