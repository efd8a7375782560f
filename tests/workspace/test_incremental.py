"""After any edits, creations and deletions, the incremental state equals a fresh index."""

import random

import pytest

from mef_lsp.checks.report import Reporter
from mef_lsp.workspace.workspace import Workspace
from tests.support.fixture import example_files
from tests.support.keystrokes import random_edit

LINKED_EVERY_WAY = {
    "main.xml": """<!DOCTYPE opsa-mef [
  <!ENTITY events SYSTEM "events.ent">
  <!ENTITY rate "0.5">
]>
<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">
  <xi:include href="extra.xml" xpointer="xpointer(/opsa-mef/model-data)"/>
  <define-initiating-event name="I" event-tree="T"/>
  <define-consequence name="Bad">
    <initiating-event name="I"/>
    <sequence name="S"/>
  </define-consequence>
  <define-event-tree name="T">
    <define-functional-event name="F"/>
    <define-sequence name="S"/>
    <initial-state>
      <include file="fork.xml"/>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="FT">
    <define-gate name="Top">
      <or>
        <gate name="A.Down"/>
        <gate name="B.Down"/>
        <include file="argument.xml"/>
      </or>
    </define-gate>
    <define-component name="A" role="private">
      <include file="train.xml"/>
    </define-component>
    <define-component name="B" role="private">
      <include file="train.xml"/>
    </define-component>
    &events;
  </define-fault-tree>
</opsa-mef>
""",
    "events.ent": """<define-basic-event name="E1">
  <float value="&rate;"/>
</define-basic-event>
<define-basic-event name="E2">
  <parameter name="P"/>
</define-basic-event>
""",
    "fork.xml": """<fork functional-event="F">
  <path state="failure">
    <collect-formula>
      <gate name="Top"/>
    </collect-formula>
    <sequence name="S"/>
  </path>
</fork>
""",
    "argument.xml": '<basic-event name="E2"/>\n',
    "train.xml": """<opsa-mef>
  <define-gate name="Down">
    <and>
      <basic-event name="Pump"/>
      <basic-event name="E1"/>
    </and>
  </define-gate>
  <define-basic-event name="Pump">
    <float value="0.1"/>
  </define-basic-event>
  <define-fault-tree name="Support">
    <define-gate name="Air">
      <basic-event name="E1"/>
    </define-gate>
  </define-fault-tree>
</opsa-mef>
""",
    "extra.xml": """<opsa-mef>
  <model-data>
    <define-parameter name="P">
      <parameter name="Q"/>
    </define-parameter>
    <define-parameter name="Q">
      <float value="0.2"/>
    </define-parameter>
  </model-data>
</opsa-mef>
""",
    "other.xml": '<opsa-mef>\n  <include file="extra.xml"/>\n  <define-rule name="R">\n    <block/>\n  </define-rule>\n</opsa-mef>\n',
}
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
