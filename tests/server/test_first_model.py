"""A new user writes a two-file model from empty buffers, typing little but names and numbers."""

import json
import re

import pytest
from lsprotocol import types

from tests.support.editing import apply_in_editor, choose
from tests.support.fixture import run_cli, write_files
from tests.support.lsp import offset_in, position_in


class Typist:
    def __init__(self, ed, name):
        self.ed, self.name, self.cursor = ed, name, 0
        ed.open(name)

    @property
    def text(self):
        return self.ed.texts[self.name]

    def _margin(self):
        return re.match(" *", self.text[self.text.rfind("\n", 0, self.cursor) + 1 :])[0]

    def go(self, marked):
        self.cursor = self.text.index(marked.replace("|", "")) + marked.index("|")

    def type(self, keys, over=0):
        keys = keys.replace("\n", "\n" + self._margin())
        self.ed.edit(self.name, self.cursor, self.cursor + over, keys)
        self.cursor += len(keys)

    async def complete(self, keys, label, *answers):
        """Types, picks an item, and fills its stops in order. With no answer left, the cursor stays at the stop."""
        self.type(keys)
        params = types.CompletionParams(self.ed.identifier(self.name), position_in(self.text, self.cursor))
        items = {
            each.label: each for each in (await self.ed.client.text_document_completion_async(params)).items
        }
        assert label in items, list(items)
        edit = items[label].text_edit
        self.cursor, end = (offset_in(self.text, each) for each in (edit.range.start, edit.range.end))
        stops = dict(enumerate(answers, 1))
        filled = re.sub(
            r"\$(\d+)|\$\{(\d+):[^}]*\}", lambda stop: stops.get(int(stop[1] or stop[2]), "\0"), edit.new_text
        )
        before, _, after = filled.partition("\0")
        after = after.replace("\0", "").replace("\n", "\n" + self._margin())
        self.type(before, over=end - self.cursor)
        self.ed.edit(self.name, self.cursor, self.cursor, after)

    async def fix(self, marked, title):
        await choose(self.ed, self.name, marked, title)

    async def codes(self):
        return [each.code for each in await self.ed.diagnostics(self.name)]


async def test_a_first_model(editor):
    ed = await editor({"plant.xml": "", "data.xml": ""})
    plant = Typist(ed, "plant.xml")
    await plant.complete(
        "", "opsa-mef with a fault tree", "Plant", "Cooling", "Top", "Pump", "Valve", "0,1", "0.2"
    )
    await plant.fix('"0,|1"', "Change to '0.1'")
    assert await plant.codes() == []

    # Top down: a gate is used first, and declared after.
    plant.go('<basic-event name="Valve"/>|')
    await plant.complete("\n<ga", "gate", "NoPower")
    await plant.fix('"No|Power"', "Declare gate 'NoPower'")
    placeholder = '<basic-event name="NoPower-undeveloped"/>'
    plant.go("|" + placeholder)
    plant.type("", over=len(placeholder))
    await plant.complete("<an", "and")
    await plant.complete("<ba", "basic-event", "DieselA")
    await plant.complete("\n<ba", "basic-event", "DieselB")
    assert await plant.codes() == ["undeclared-basic-event"] * 2

    data = Typist(ed, "data.xml")
    await data.complete("", "opsa-mef with model data")
    await data.complete(
        "<define-b", "define-basic-event with a probability", "DieselA", "Diesel A fails", "0.3"
    )
    await plant.fix('"Diesel|A"', "Include data.xml")
    await plant.fix('"Diesel|B"', "Declare basic event 'DieselB' in data.xml")
    data.go('name="DieselB">|')
    await data.complete("\n  <fl", "float", "0.5")

    plant.go("</define-fault-tree>|")
    answers = "Response", "Loss of feed", "Cool", "OK", "Damage", "top"
    await plant.complete("\n<define-ev", "define-event-tree with a fork", *answers)
    await plant.fix('name="t|op"', "Change to 'Top'")
    await plant.fix('name="t|op"', "Change to 'Top'")
    plant.go('<sequence name="Damage|"')
    plant.type("Late")
    await plant.fix('"Damage|Late"', "Declare sequence 'DamageLate'")
    await plant.fix('name="Dam|age"', "Remove unused sequence 'Damage'")
    renaming = types.RenameParams(**ed.at("data.xml", '"Diesel|B"'), new_name="Turbine")
    apply_in_editor(ed, await ed.client.text_document_rename_async(renaming))
    assert await plant.codes() == []
    # The two edits arrive one by one, and between them the renamed event has no use.
    await ed.until(lambda: not ed.latest("data.xml").diagnostics)

    declared = (
        '\n    <define-basic-event name="Turbine">\n      <float value="0.5"/>\n    </define-basic-event>\n'
    )
    assert declared + "  </model-data>" in data.text

    write_files(ed.folder, ed.texts)
    results = json.loads(run_cli("probability", "--format", "json", ed.folder).stdout)
    works = (1 - 0.1) * (1 - 0.2) * (1 - 0.3 * 0.5)
    assert {each["name"]: each["probability"] for each in results} == pytest.approx(
        {"Top": 1 - works, "OK": works, "DamageLate": 1 - works}
    )
