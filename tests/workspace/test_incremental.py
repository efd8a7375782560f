"""After any edits, creations and deletions, the incremental state equals a fresh index."""

import random
from collections import Counter

import pytest

from mef_lsp.checks.engine.report import Reporter
from mef_lsp.workspace.workspace import Workspace
from tests.support.fixture import example_files
from tests.support.keystrokes import random_edit
from tests.support.linked_model import LINKED_EVERY_WAY

TOML = [
    '[[model]]\nname = "both"\nfiles = ["other.xml", "ma*.xml", "plant.xml"]\n',
    'profile = "scram"\n',
    "exclude = [",
]


def state(workspace, reporter, keys):
    def place(definition):
        return definition and (
            definition.kind,
            definition.path,
            definition.node.document.key,
            definition.node.start,
        )

    findings = [
        (
            key,
            *each.span[1:],
            each.severity,
            each.code,
            each.message,
            [(r.span[1:], r.message) for r in each.diagnostic.related],
        )
        for key in keys
        for each in reporter.findings(key)
    ]
    units = [
        (
            (
                plan.identity,
                unit.node.document.key,
                unit.node.start,
                unit.scope.path,
                *map(place, unit.targets),
            ),
            [(*place(each), each.is_private, each.uses) for each in unit.definitions],
        )
        for plan in workspace.plans()
        for unit in workspace.model(plan).units()
    ]
    return Counter(map(repr, findings + units))


def fresh_state(fixture, keys):
    workspace = Workspace()
    workspace.set_folders([str(fixture.folder)])
    for key in fixture.workspace.store.open_keys:
        workspace.open(key, fixture.workspace.store.loaded(key).text)
    return state(workspace, Reporter(workspace), keys)


def test_the_model_linked_every_way_is_clean(project):
    assert project(LINKED_EVERY_WAY).faults() == []


def change_something(rng, fixture, originals, undo):
    store = fixture.workspace.store
    name, choice = rng.choice(sorted({*originals, "extra.xml"})), rng.random()
    if choice < 0.05 and (fixture.folder / name).exists():
        fixture.write(name, None)
    elif choice < 0.12:
        fixture.write(name, rng.choice([originals.get(name, ""), *originals.values()]))
    elif choice < 0.15:
        fixture.write("mef.toml", rng.choice(TOML))
    elif choice < 0.2 and fixture.key(name) in store.open_keys:
        fixture.workspace.close(fixture.key(name))
    elif choice < 0.45 and undo:
        fixture.workspace.open(*undo.pop())
    elif (document := store.document(fixture.key(name))) is not None:
        undo.append((document.key, document.text))
        fixture.workspace.open(document.key, document.text)
        fixture.workspace.edit(document.key, *random_edit(rng, document.text))


def run_session(project, seed):
    rng, undo = random.Random(seed), []
    originals = example_files() if seed // 100_000 % 2 else LINKED_EVERY_WAY
    fixture = project(originals)
    keys = [fixture.key(name) for name in sorted({*originals, "extra.xml", "mef.toml"})]
    for step in range(14):
        for _ in range(rng.choice([1, 1, 1, 3])):
            change_something(rng, fixture, originals, undo)
            # The server runs the checks one by one, and may be overtaken by the next change.
            for plan in fixture.workspace.plans() * (step % 5):
                fixture.reporter.step(plan)
        found, expected = state(fixture.workspace, fixture.reporter, keys), fresh_state(fixture, keys)
        assert not [each for each in found if "internal-error" in each], (seed, step)
        assert (found - expected, expected - found) == (Counter(), Counter()), (seed, step)


@pytest.mark.parametrize("seed", [45, 75, 112, 127, 100_022, 100_031])
def test_sessions_that_reach_rare_states(project, seed):
    run_session(project, seed)


@pytest.mark.parametrize("batch", range(8))
def test_incremental_equals_fresh(project, batch, fuzz_rounds):
    for attempt in range(3 * fuzz_rounds):
        run_session(project, batch * 100_000 + attempt)


def test_a_basic_event_that_captures_a_name_breaks_the_ring_through_it(project):
    def gate(name, other):
        return f'<define-gate name="{name}"><or><event name="{other}"/><event name="E"/></or></define-gate>'

    fixture = project(
        f'<opsa-mef><define-fault-tree name="F">{gate("A", "B")}<define-basic-event name="E"/>'
        '<define-basic-event name="Bx" role="private"/></define-fault-tree>'
        f'<define-fault-tree name="G">{gate("B", "A")}</define-fault-tree></opsa-mef>'
    )
    for old, new, codes in [
        ("Bx", "Bx", ["reference-cycle"]),
        ("Bx", "B", []),
        ('"B" role', '"Bx" role', ["reference-cycle"]),
    ]:
        fixture.replace(old, new)
        assert [code for code, _ in fixture.faults()] == codes
