"""The models in tests/cases/numbers, each of which once got a wrong number with no sign."""

import math
from pathlib import Path

import pytest

from tests.support.probability import result_of

CASES = Path(__file__).parents[1] / "cases" / "numbers"


@pytest.fixture
def case(project):
    def load(name, **settings):
        paths = sorted((CASES / name).glob("*"), key=lambda path: path.stem in ("project", "group")) or [
            CASES / f"{name}.xml"
        ]
        return project({path.name: path.read_bytes() for path in paths}, **settings)

    return load


@pytest.mark.parametrize(
    ("name", "subject", "value", "unit", "caveat"),
    [
        ("twins-house-event", "CD", 1 - 0.99 * 0.999, None, None),
        ("twins-set-parameter", "CD", 0.01, None, None),
        ("subset-branch", "CD", 0.013, None, None),
        ("subset-inline", "CD", 0.013, None, None),
        ("group-equal-frequency", "CDF", 0.02 * (1 - 0.999 * 0.9999), None, None),
        ("group-frequency", "CDF", 0.6 * (2.5 + 0.876), "years-1", None),
        ("histogram-rate", "Top", -math.expm1(-8760 * 0.014 / 180), None, "as the standard does"),
        ("histogram-factor", "CD", 2e-4, None, "as the standard does"),
        ("periodic-boundary-hours", "Top", -math.expm1(-1e-5 * 8760 / 26), None, None),
        ("ccf-set-to-one", "CD", 1 - 0.991 * 0.999, None, "takes it out of its CCF group"),
        ("link-if", "S", 0.9, None, "Only the paths that end in S count"),
        ("split-not-one", "CD", 10, None, "exceeds 1"),
        ("units-rate", "PerYear", -math.expm1(-8.76), None, "Units clash"),
        ("units-rate", "Fit", 1, None, "Units clash"),
        ("units-rate", "HoursInYears", -math.expm1(-1e-5), None, "Units clash"),
        ("units-rate", "TestYears", -math.expm1(-1e-5), None, "Units clash"),
        ("unused-top", "CD", 0, None, None),
    ],
)
def test_value_unit_and_caveat(case, name, subject, value, unit, caveat):
    result = result_of(case(name), subject)
    assert (result.value, result.unit, result.is_provisional) == (pytest.approx(value, rel=1e-9), unit, False)
    assert [caveat in each for each in result.caveats] == [True] * bool(caveat)


def test_the_scram_profile_reads_bins_as_weights(case):
    result = result_of(case("histogram-factor", profile="scram"), "CD")
    assert result.value == pytest.approx(0.625)
    assert "as SCRAM does" in result.caveats[0]


def test_a_group_of_conditional_probabilities_lists_its_parts(case):
    result = result_of(case("group-conditional"), "CDF")
    assert (result.value, "conditional on I1" in result.reason) == (None, True)
    assert result.parts == (("I1", pytest.approx(0.001), None), ("I2", pytest.approx(0.002), "years-1"))


def test_the_mission_time_of_a_scram_project(case):
    result = result_of(case("project-mission-time"), "NoAir")
    assert result.value == pytest.approx(-math.expm1(-24e-4))
    assert result.remarks == ["At a mission time of 24 h, from the SCRAM project file."]


@pytest.mark.parametrize(("name", "slip"), [("vote-total", "total"), ("house-value-attribute", "value")])
def test_no_number_on_top_of_an_error(case, name, slip):
    result = result_of(case(name), "NoAir")
    assert (result.value, f"'{slip}'" in result.reason) == (None, True)


@pytest.mark.parametrize(
    ("name", "gate", "cause"),
    [("ccf-misspelt", "NoAir", "define-ccf-group"), ("missing-ccf", "BothFail", "groups.xml")],
)
def test_an_error_elsewhere_makes_it_provisional(case, name, gate, cause):
    result = result_of(case(name), gate)
    assert (result.value, result.is_provisional, cause in result.caveats[0]) == (
        pytest.approx(1e-6),
        True,
        True,
    )
