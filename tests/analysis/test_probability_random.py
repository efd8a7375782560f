"""Seeded random models, against brute force and against SCRAM."""

import math
import random
import re

import pytest

from mef_lsp.workspace.settings import Settings
from tests.support.enumeration import RandomModel
from tests.support.probability import results, scram_probabilities
from tests.support.rounds import ROUNDS


def computed(fixture, model):
    found = results(fixture.model, settings=Settings(mission_time=model.mission_time))
    # Where no path takes the link, the second tree is also walked by itself.
    found = {key: result for key, result in found.items() if key not in (("S3", None), ("S4", None))}
    return {key: result.reason or result.value for key, result in found.items()}


@pytest.mark.parametrize(("style", "seeds"), [("flavours", 28), ("factors", 8), ("mixed", 30)])
def test_probabilities_equal_enumeration(project, style, seeds):
    for seed in range(seeds * ROUNDS):
        model = RandomModel(seed, style)
        ours, expected = computed(project(model.xml()), model), model.expected()
        assert ours.keys() == expected.keys(), f"seed {seed}"
        expected = {key: number for key, number in expected.items() if not math.isnan(number)}
        assert {key: ours[key] for key in expected} == pytest.approx(expected, rel=1e-9, abs=1e-15), (
            f"seed {seed}"
        )


def test_numbers_survive_inlining_and_equal_values(project):
    for seed in range(100, 100 + 16 * ROUNDS):
        model = RandomModel(seed, "mixed", has_equal_values=seed % 2)
        ours = computed(project(model.xml()), model)
        expected = {key: number for key, number in model.expected().items() if not math.isnan(number)}
        assert {key: ours[key] for key in expected} == pytest.approx(expected, rel=1e-9, abs=1e-15), seed
        model.inlines = True
        assert computed(project(model.xml()), model) == pytest.approx(ours, rel=1e-9, abs=1e-15), seed


@pytest.mark.parametrize(("style", "seeds"), [("scram", 12), ("split", 4)])
def test_probabilities_equal_scram(project, scram, style, seeds):
    for seed in range(seeds * ROUNDS):
        model = RandomModel(seed, style)
        fixture = project(model.xml())
        ours = computed(fixture, model)
        theirs = scram_probabilities(
            scram, fixture.key(), "--ccf", "true", f"--mission-time={model.mission_time}"
        )
        assert {key for key in ours if key[1]} <= theirs.keys(), f"seed {seed}"
        assert {key: ours[key] for key in theirs} == pytest.approx(theirs, rel=1e-5, abs=1e-12), (
            f"seed {seed}"
        )


def test_damaged_models_give_a_number_or_a_reason(project):
    """Each damage is an edit, so the stale parts of a model would show too."""
    for seed in range(6 * ROUNDS):
        rng = random.Random(seed)
        fixture = project(RandomModel(seed, rng.choice(("flavours", "factors"))).xml())
        for _ in range(8):
            text = fixture.document().text
            start, source = rng.randrange(20, len(text)), rng.choice(re.findall(r"<[^<>]*/>|\w+|.", text))
            fixture.edit(start, min(len(text), start + rng.choice((0, 1, 30))), source)
            for result in results(fixture.model).values():
                assert bool(result.reason) != (result.value is not None and result.value >= 0)
