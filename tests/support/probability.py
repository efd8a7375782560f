"""Probabilities from the product and from SCRAM, and a fault tree that no variable order solves quickly."""

import random
import subprocess

from lxml import etree

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.probability.circuit import Circuit
from mef_lsp.analysis.probability.engine import solve
from mef_lsp.analysis.probability.problems import Problems, Statement
from mef_lsp.analysis.probability.targets import Target, default_targets
from mef_lsp.base.steps import finished
from mef_lsp.model.kinds import Kind

EVENTS = 300


def tangled_triples():
    rng = random.Random(0)
    return [rng.sample(range(EVENTS), 3) for _ in range(600)]


def tangled_problem():
    circuit = Circuit()
    events = [circuit.variable((0.1, 0.9)) for _ in range(EVENTS)]
    return circuit.problem(
        circuit.any_of(circuit.all_of(events[i] for i in ids) for ids in tangled_triples())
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


def outcomes(model, targets=None, *, mission_time=8760, expands_ccf=True):
    """By (name, initiating event), solved in this process. By default for every gate and every last sequence."""
    if targets is None:
        targets = [*map(Target, model.definitions(Kind.GATE)), *default_targets(model, mission_time)]
    problems = Problems(model, mission_time, expands_ccf)
    found = {}
    for target in dict.fromkeys(targets):
        stated = finished(problems.state(target))
        if isinstance(stated, Statement):
            stated = stated.answered(solve(stated.problem, Budget(120, 1024)))
        found[target.subject.public_name, target.initiating_event and target.initiating_event.name] = stated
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
