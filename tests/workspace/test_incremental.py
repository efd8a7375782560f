"""After any edits, creations and deletions, the incremental state equals a fresh index."""

import random
import re
from collections import Counter

import pytest

from mef_lsp.checks.engine.report import Reporter
from mef_lsp.workspace.workspace import Workspace
from tests.support.fixture import example_files
from tests.support.keystrokes import random_edit
from tests.support.linked_model import LINKED_EVERY_WAY
from tests.support.shorthand import model

BROKEN_TOML = "exclude = ["
TOML = [
    '[[model]]\nname = "both"\nfiles = ["other.xml", "ma*.xml", "plant.xml"]\n',
    'profile = "scram"\n',
    BROKEN_TOML,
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
        if (toml := rng.choice(TOML)) == BROKEN_TOML and (fixture.folder / "mef.toml").exists():
            fixture.write("mef.toml", None)  # or its last good settings stay, which a fresh index never saw
            fixture.workspace.plans()
        fixture.write("mef.toml", toml)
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


def small_plant():
    """Trees that share their columns, which have the names of the systems, each in a file of its own."""
    files = {
        f"{name}.xml": model(f"(tree:{name} (G:TOP role=private (or (event:{name}1) (event:H))))")
        for name in "AB"
    }
    for n in "123":
        paths = "(path:up (collect-formula (not (gate:A.TOP))) (seq:S))"
        paths += f" (path:down (collect-formula (gate:A.TOP)) (seq:S{n}))"
        files[f"tree{n}.xml"] = model(f"""(IE:I{n} {f"event-tree=E{n}" * (n != "3")})
            (ET:E{n} (FE:A) (FE:B) (def-sequence:S) (def-sequence:S{n}) (start (fork:A {paths})))
            (def-consequence:C{n} (initiating-event:I{n}) (seq:S))
            (def-consequence:D{n} (initiating-event:I{n}) (seq:S{n}))""")
    files["groups.xml"] = model("(define-initiating-event-group:All event-tree=E3 (initiating-event:I3))")
    files["data.xml"] = model("(data (B:A1) (B:B1) (define-house-event:H))")
    links = "".join(f'  <include file="{name}"/>\n' for name in files)
    return {"main.xml": f"<opsa-mef>\n{links}</opsa-mef>\n", **files}


def type_in_open_files(fixture, names, seed, steps):
    """Only keys, which take shorter ways than a file that is opened or read again."""
    rng, workspace, undo = random.Random(seed), fixture.workspace, []
    keys = [fixture.key(name) for name in fixture.files]
    for name in names:
        fixture.edit(0, 0, "", name)
    fixture.findings()
    for step in range(steps):
        if undo and rng.random() < 0.45:
            workspace.edit(*undo.pop())
        else:
            key = fixture.key(rng.choice(names))
            text = workspace.store.loaded(key).text
            values = list(re.finditer(r'(?<==")[^"<]*', text))
            start, end, typed = random_edit(rng, text)
            if values and rng.random() < 0.5:
                start, end = rng.choice(values).span()
                typed = re.sub(r"\d", rng.choice("123"), text[start:end], count=1) + rng.choice(["", "", "x"])
            undo.append((key, start, start + len(typed), text[start:end]))
            workspace.edit(key, start, end, typed)
        found, expected = state(workspace, fixture.reporter, keys), fresh_state(fixture, keys)
        assert not [each for each in found if "internal-error" in each], (seed, step)
        assert (found - expected, expected - found) == (Counter(), Counter()), (seed, step)


def test_keys_in_a_small_plant(project, fuzz_rounds):
    files = small_plant()
    assert project(files).faults() == []
    for seed in range(10 * fuzz_rounds):
        type_in_open_files(project(files), [*files, "main.xml"], seed, 12)


def test_keys_in_a_part_of_the_real_plant(project, corpus, fuzz_rounds):
    folder = corpus / "plant" / "linked"
    trees = ["event-trees/EQK-BIN1-G1.xml", "event-trees/EQK-BIN2-G1.xml"]
    files = {name: (folder / name).read_text() for name in [*trees, "data.xml", "frequencies.xml"]}
    systems = sorted(
        {f"systems/{name}.xml" for tree in trees for name in re.findall(r'"([^"]+)\.TOP"', files[tree])}
    )
    files |= {name: (folder / name).read_text() for name in systems}
    links = "".join(f'  <include file="{name}"/>\n' for name in files)
    files["main.xml"] = f"<opsa-mef>\n{links}</opsa-mef>\n"
    for seed in range(fuzz_rounds):
        type_in_open_files(project(files), [*trees, *systems[:2], "main.xml", "data.xml"], seed, 6)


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
