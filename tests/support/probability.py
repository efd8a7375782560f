"""Probabilities from the product and from SCRAM, and a fault tree that no variable order solves quickly."""

import random
import subprocess

from lxml import etree

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.circuit import Circuit
from mef_lsp.analysis.probability.problems import Options, Problems
from mef_lsp.analysis.probability.targets import Target, default_targets, named_targets
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.result import MissionTime, Result
from mef_lsp.analysis.solver.engine import run
from mef_lsp.analysis.solver.jobs import Failure, Solve
from mef_lsp.analysis.solver.problem import Excerpt
from mef_lsp.base.steps import finished
from mef_lsp.model.kinds import Kind
from mef_lsp.workspace.settings import Settings

EVENTS = 300
AMPLE = Budget(120, 1024)


def problem_of(circuit, *roots):
    return finished(Excerpt.under(circuit, roots)).problem()


def solve(problem, budget=AMPLE):
    """Its one root, in this process."""
    answer = run(Solve(problem), budget)
    return Outcome(None, answer.reason) if isinstance(answer, Failure) else Outcome(*answer.probabilities)


def tangled_triples():
    rng = random.Random(0)
    return [rng.sample(range(EVENTS), 3) for _ in range(600)]


def tangled_problem():
    circuit = Circuit()
    events = [circuit.variable((0.1, 0.9)) for _ in range(EVENTS)]
    return problem_of(
        circuit, circuit.any_of(circuit.all_of(events[i] for i in ids) for ids in tangled_triples())
    )


def tangled_fault_tree():
    """Its top gate is `tangle`."""
    products = "".join(
        "<and>" + "".join(f'<basic-event name="t{i}"/>' for i in ids) + "</and>" for ids in tangled_triples()
    )
    events = "".join(
        f'<define-basic-event name="t{i}"><float value="0.1"/></define-basic-event>' for i in range(EVENTS)
    )
    gate = f'<define-gate name="tangle"><or>{products}</or></define-gate>'
    return f'<define-fault-tree name="Tangle">{gate}{events}</define-fault-tree>'


def unchecked(model):
    """As if the checks had reported nothing."""

    def gather():
        return []
        yield

    return Reported(model, gather)


def given(value, reason=None, **fields):
    return Result(value, reason, MissionTime.of(Settings()), **fields)


def solved(problems, target):
    """In this process."""
    stated = finished(problems.state(target))
    if isinstance(stated, Result):
        return stated
    answer = run(Solve(problem_of(problems.circuit, *stated.roots)), AMPLE)
    return stated.result(dict(zip(stated.roots, map(Outcome, answer.probabilities), strict=True)))


def results(model, targets=None, *, settings=None, reported=None, **options):
    """By (name, initiating event). By default for every gate and every last sequence, and without the checks."""
    settings = settings or Settings()
    if targets is None:
        targets = [*map(Target, model.definitions(Kind.GATE)), *default_targets(model, settings)]
    problems = Problems(model, settings, reported or unchecked(model), Options(**options))
    return {
        (each.subject.public_name, each.initiating_event and each.initiating_event.name): solved(
            problems, each
        )
        for each in dict.fromkeys(targets)
    }


def result_of(fixture, name, **options):
    """As a user gets it: with the fixture's settings and diagnostics."""
    model = fixture.model
    settings = fixture.workspace.settings_of(model)
    targets = named_targets(model, settings, name)
    (found,) = results(
        model, targets, settings=settings, reported=fixture.reporter.reported(model), **options
    ).values()
    return found


def scram_probabilities(scram, path, *options):
    """By (name, initiating event)."""
    command = [scram, "--probability", "true", "-l", "1", *options, str(path)]
    report = etree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    found = {}
    for gate in report.xpath("results/sum-of-products[not(@initiating-event)]"):
        found[gate.get("name"), None] = float(gate.get("probability"))
    for sequence in report.xpath("results/initiating-event/sequence"):
        found[sequence.get("name"), sequence.getparent().get("name")] = float(sequence.get("value"))
    return found
