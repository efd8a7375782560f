"""Exports a fixture's model, and compares its numbers with those of the export."""

import pytest

from mef_lsp.base.steps import finished
from mef_lsp.export.exporting import export
from tests.support.fixture import Fixture
from tests.support.probability import results, scram_probabilities


def exported(fixture, profile="scram", name=None):
    return finished(export(fixture.workspace, [fixture.model], profile, name))


def reopened(fixture, export):
    """The export as a model of its own, which is read in the profile that it was made for."""
    folder = fixture.folder.with_name(f"{fixture.folder.name}-{export.profile}")
    return Fixture(folder, {"export.xml": export.text}, profile=export.profile)


def numbers(fixture):
    """By (name, initiating event), of every gate and every last sequence that has one."""
    found = results(fixture.model, settings=fixture.workspace.settings_of(fixture.model))
    return {key: result.value for key, result in found.items() if result.value is not None}


def by_scram(scram, fixture, export):
    return scram_probabilities(scram, reopened(fixture, export).key(), "--ccf", "true")


def close_to(expected, digits=5):
    return pytest.approx(expected, rel=10.0**-digits, abs=1e-12)
