"""An element that is only sketched means, and is checked, the same as one that is parsed."""

import random

import pytest

from mef_lsp.model.sketches import SKETCHERS
from tests.support.keystrokes import random_edit
from tests.workspace.test_incremental import small_plant, state


def test_a_cold_check_parses_no_sketched_element(project):
    fixture = project(small_plant())
    assert fixture.faults() == []
    nodes = [unit.node for unit in fixture.model.general_units(SKETCHERS)]
    assert [(bool(node.sketch), node._children) for node in nodes] == [(True, None)] * 12


@pytest.mark.parametrize("profile", ["standard", "scram"])
def test_sketches_change_no_result(project, monkeypatch, fuzz_rounds, profile):
    def result(files):
        fixture = project(files, profile=profile)
        found = state(fixture.workspace, fixture.reporter, list(map(fixture.key, files)))
        return sorted(each.replace(fixture.folder.name, "") for each in found.elements())

    for seed in range(12 * fuzz_rounds):
        rng, files = random.Random(seed), small_plant()
        for name in rng.choices(sorted(files), k=4):
            start, end, typed = random_edit(rng, files[name])
            files[name] = files[name][:start] + typed + files[name][end:]
        sketched = result(files)
        with monkeypatch.context() as patched:
            for tag in list(SKETCHERS):
                patched.delitem(SKETCHERS, tag)
            assert result(files) == sketched, seed
