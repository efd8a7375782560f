"""Seeded models and the plant keep their numbers through an export."""

import csv
import math

import pytest

from mef_lsp.edits.change import RefusalError
from mef_lsp.export.exporting import ModelErrors
from mef_lsp.workspace.paths import key_of
from tests.support.enumeration import RandomModel
from tests.support.exporting import by_scram, close_to, exported, numbers, reopened
from tests.support.fixture import Fixture
from tests.support.probability import result_of
from tests.support.random_models import FAMILIES, random_model
from tests.support.rounds import ROUNDS
from tests.support.shorthand import model as shorthand
from tests.support.verdicts import scram_loads


def seeded(project, style, seeds):
    for seed in range(seeds * ROUNDS):
        model = RandomModel(seed, style)
        fixture = project(model.xml(), mission_time=model.mission_time)
        # Where there are too many states to enumerate, the model's own number must be kept.
        expected = {
            key: numbers(fixture)[key] if math.isnan(each) else each for key, each in model.expected().items()
        }
        yield seed, fixture, expected


@pytest.mark.parametrize(("style", "seeds"), [("flavours", 12), ("factors", 6), ("split", 2), ("mixed", 10)])
def test_scram_gives_what_enumeration_does(project, scram, style, seeds):
    for seed, fixture, expected in seeded(project, style, seeds):
        try:
            export = exported(fixture)
        except RefusalError as refusal:
            assert style == "mixed", (seed, refusal)
            continue
        found = by_scram(scram, fixture, export)
        wanted = {key: number for key, number in expected.items() if key[1] or key in found}
        assert {key: found.get(key) for key in wanted} == close_to(wanted), seed


def test_the_standard_profile_keeps_every_number(project):
    for seed, fixture, _ in seeded(project, "mixed", 4):
        assert numbers(reopened(fixture, exported(fixture, "standard"))) == close_to(numbers(fixture), 12), (
            seed
        )


@pytest.mark.parametrize("profile", ["standard", "scram"])
def test_one_name_keeps_its_numbers_and_gives_no_wrong_other(project, profile):
    for seed, fixture, expected in seeded(project, "flavours", 3):
        gate = next(name for name, initiator in expected if not initiator)
        last = max(name for name, initiator in expected if initiator)
        for name in ("I1", last, gate):
            found = numbers(reopened(fixture, exported(fixture, profile, name)))
            wanted = {key: expected[key] for key in expected if name in key or key in found}
            assert {key: found.get(key) for key in wanted} == close_to(wanted, 9), (seed, name)


def test_one_name_keeps_what_only_a_phase_names(project):
    phase = "(def-phase:P time-fraction=1 (set-house-event:Elsewhere T) (rule:R) (collect-formula @B))"
    text = f"""(tree:FT (G:Top A)) (def-alignment:Y {phase}) (def-rule:R (set-basic-event:A $V))
        (data (B:A 0.1) (B:B 0.5) (P:V 0.4) (def-house-event:Elsewhere))"""
    fixture = project(shorthand(text))
    found = result_of(reopened(fixture, exported(fixture, "standard", "Top")), "Top")
    assert (found.value, found.means) == (0.1, {"Y": 0.2})


@pytest.mark.parametrize("family", FAMILIES)
def test_scram_loads_whatever_is_exported(project, scram, family):
    loaded = 0
    for seed in range(8 * ROUNDS):
        fixture = project(random_model(family, seed))
        try:
            export = exported(fixture)
        except RefusalError as refusal:
            would_differ = family in ("ccf", "numbers") or "SCRAM would OR what is to be added" in str(
                refusal
            )
            assert isinstance(refusal, ModelErrors) or would_differ, (seed, refusal)
            continue
        assert scram_loads(scram, reopened(fixture, export).key()), seed
        loaded += 1
    assert loaded


def test_the_plant(corpus, scram, tmp_path):
    """One with set-gate, one with set-basic-event and house events, and more with MEF_FUZZ_ROUNDS."""
    with (corpus / "plant" / "expected.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    trees = [
        "FRI-MCR-G1",
        "LODCA-G1",
        *sorted({row["file"].removesuffix(".xml") for row in rows})[: ROUNDS - 1],
    ]
    fixture = Fixture(tmp_path / "plant", {})
    fixture.workspace.set_folders([key_of(str(corpus / "plant" / "linked"))])
    fixture.name = key_of(str(corpus / "plant" / "linked" / "plant.xml"))
    for tree in trees:
        found = by_scram(scram, fixture, exported(fixture, name=f"I-{tree}"))
        wanted = {
            (row["sequence"], f"I-{tree}"): float(row["probability"])
            for row in rows
            if row["file"] == f"{tree}.xml"
        }
        assert wanted and {key: found[key] for key in found if key[1]} == pytest.approx(
            wanted, rel=1e-4, abs=1e-15
        )


@pytest.mark.parametrize(
    "seed", [43, 74], ids=["a vote that it miscounted", "branches that it took for a cycle"]
)
def test_faults_of_scram_are_avoided(project, scram, seed):
    model = RandomModel(seed, "flavours")
    fixture = project(model.xml(), mission_time=model.mission_time)
    wanted = {key: number for key, number in numbers(fixture).items() if key[1]}
    found = by_scram(scram, fixture, exported(fixture))
    assert {key: found[key] for key in wanted} == close_to(wanted)
