"""Seeded random models, against brute force and against SCRAM."""

import math
import random
import re

import pytest

from tests.support.enumeration import RandomModel
from tests.support.probability import outcomes, scram_probabilities
from tests.support.rounds import ROUNDS


def computed(fixture, model):
    found = outcomes(fixture.model, mission_time=model.mission_time)
    # Where no path takes the link, the second tree is also walked by itself.
    found = {key: outcome for key, outcome in found.items() if key not in (("S3", None), ("S4", None))}
    return {key: outcome.reason or outcome.probability for key, outcome in found.items()}


@pytest.mark.parametrize(("style", "seeds"), [("flavours", 28), ("factors", 12)])
def test_probabilities_equal_enumeration(project, style, seeds):
    for seed in range(seeds * ROUNDS):
        model = RandomModel(seed, style)
        ours, expected = computed(project(model.xml()), model), model.expected()
        assert ours.keys() == expected.keys(), f"seed {seed}"
        expected = {key: number for key, number in expected.items() if not math.isnan(number)}
        assert {key: ours[key] for key in expected} == pytest.approx(expected, rel=1e-9, abs=1e-15), (
            f"seed {seed}"
        )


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
            for outcome in outcomes(fixture.model).values():
                assert bool(outcome.reason) != (outcome.probability is not None and outcome.probability >= 0)
