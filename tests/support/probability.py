"""Problems and models that no variable order can solve quickly."""

import random

from mef_lsp.analysis.probability.circuit import Circuit

EVENTS = 300


def tangled_triples():
    rng = random.Random(0)
    return [rng.sample(range(EVENTS), 3) for _ in range(600)]


def tangled_problem():
    circuit = Circuit()
    events = [circuit.variable((0.1, 0.9)) for _ in range(EVENTS)]
    return circuit.problem(circuit.any_of(circuit.all_of(events[i] for i in ids) for ids in tangled_triples()))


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
