"""After any edits, creations and deletions, the incremental state equals a fresh index."""

import random

import pytest

from mef_lsp.checks.report import Reporter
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
    models = {
        plan.identity: sorted(
            repr((unit.node.document.key, unit.node.start, unit.scope.path, *map(place, unit.targets)))
            + repr([(*place(each), each.is_private, each.uses) for each in unit.definitions])
            for unit in workspace.model(plan).units()
        )
        for plan in workspace.plans()
    }
    return findings, models


def fresh_state(fixture, keys):
    workspace = Workspace()
    workspace.set_folders([str(fixture.folder)])
    for key in fixture.workspace.store.open_keys:
        workspace.open(key, fixture.workspace.store.loaded(key).text)
    return state(workspace, Reporter(workspace), keys)


def test_the_model_linked_every_way_is_clean(project):
    assert project(LINKED_EVERY_WAY).faults() == []


@pytest.mark.parametrize("seed", range(8))
def test_incremental_equals_fresh(project, seed, fuzz_rounds):
    for attempt in range(3 * fuzz_rounds):
        rng = random.Random(seed * 100_000 + attempt)
        originals = example_files() if seed % 2 else LINKED_EVERY_WAY
        fixture = project(originals)
        names = sorted({*originals, "extra.xml"})
        keys = [fixture.key(name) for name in [*names, "mef.toml"]]
        store, undo = fixture.workspace.store, []
        for step in range(14):
            for _ in range(rng.choice([1, 1, 1, 3])):
                name, choice = rng.choice(names), rng.random()
                if choice < 0.05 and (fixture.folder / name).exists():
                    fixture.write(name, None)
                elif choice < 0.12:
                    fixture.write(name, rng.choice([originals.get(name, ""), *originals.values()]))
                elif choice < 0.15:
                    fixture.write("mef.toml", rng.choice(TOML))
                elif choice < 0.2 and fixture.key(name) in store.open_keys:
                    fixture.workspace.close(fixture.key(name))
                elif choice < 0.45 and undo:
                    key, text = undo.pop()
                    fixture.workspace.open(key, text)
                elif (document := store.document(fixture.key(name))) is not None:
                    undo.append((document.key, document.text))
                    fixture.workspace.open(document.key, document.text)
                    fixture.workspace.edit(document.key, *random_edit(rng, document.text))
            found = state(fixture.workspace, fixture.reporter, keys)
            assert not [each for each in found[0] if "internal-error" in each], (attempt, step)
            assert found == fresh_state(fixture, keys), (attempt, step)
