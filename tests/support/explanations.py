"""Explanations from the product and from SCRAM."""

import subprocess
from contextlib import closing

import pytest
from lxml import etree

from mef_lsp.analysis.explanation.explain import explain
from mef_lsp.analysis.explanation.explanation import Wanted
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Options, Problems
from mef_lsp.analysis.probability.targets import explained_targets
from tests.support.probability import AMPLE

EVERYTHING = Wanted(0)


class Explainer:
    def __init__(self, calculator):
        self._calculator = calculator

    def all(self, problems, targets, wanted=EVERYTHING):
        workings = self._calculator.workings(problems)
        return list(self._calculator.run(workings, (explain(workings, each, wanted) for each in targets)))

    def __call__(self, fixture, name, wanted=EVERYTHING, **options):
        """As a user gets it: with the fixture's settings and diagnostics."""
        model = fixture.model
        settings = fixture.workspace.settings_of(model)
        problems = Problems(model, settings, fixture.reporter.reported(model), Options(**options))
        (found,) = self.all(problems, explained_targets(model, settings, name), wanted)
        return found


@pytest.fixture(scope="module")
def explained():
    with closing(Calculator(AMPLE)) as calculator:
        yield Explainer(calculator)


def names(cut_set):
    return " ".join(event.name for event in cut_set.events)


def scram_analyses(scram, *paths):
    """By gate or sequence: the count, each cut set's probability by its names, and each event's four measures."""
    command = [
        scram,
        "--probability",
        "true",
        "--importance",
        "true",
        "--ccf",
        "true",
        "-l",
        "100",
        *map(str, paths),
    ]
    report = etree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)

    def name(event):
        members = [each.get("name") for each in event.iter("basic-event")]
        return f"[{' '.join(sorted(members))}]" if event.tag == "ccf-event" else event.get("name")

    found = {}
    for products in report.xpath("results/sum-of-products[not(@phase)]"):
        sets = {
            " ".join(sorted(map(name, each))): float(each.get("probability"))
            for each in products.iter("product")
        }
        events = report.xpath("results/importance[@name=$name][not(@phase)]/*", name=products.get("name"))
        measures = {
            name(each): [float(each.get(key)) for key in ("MIF", "CIF", "RAW", "RRW")] for each in events
        }
        found[products.get("name")] = int(products.get("products")), sets, measures
    return found
