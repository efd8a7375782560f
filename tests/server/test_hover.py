import asyncio

import pytest
from lsprotocol import types

from tests.support.shorthand import model
from tests.support.walking import WORKED_EXAMPLE

FILE = "main.xml"


async def shown(ed, marked):
    return await ed.client.text_document_hover_async(types.HoverParams(**ed.at(FILE, marked)))


async def settled(ed, marked):
    async with asyncio.timeout(60):
        while "being computed" in (text := (await shown(ed, marked)).contents.value):
            await asyncio.sleep(0.05)
    return text


async def test_formulae_and_numbers_follow_edits(editor):
    ed = await editor(model(WORKED_EXAMPLE))
    ed.open(FILE)
    found = await shown(ed, 'name="S|1"')
    assert found.contents.kind == "markdown"
    assert "(I ∧ ¬F ∧ ¬H) ∨ (I ∧ F ∧ ¬G ∧ ¬H)" in found.contents.value
    assert ed.text_at(ed.uri(FILE), found.range) == "S1"
    assert await shown(ed, "</opsa-mef>|") is None

    # Both are A ∧ B.
    gate, sequence = 'define-gate name="|G"', 'name="S|6"'
    assert "Probability: **2.00e-02**" in await settled(ed, gate)
    assert "Probability given `I`: **2.00e-02**" in await settled(ed, sequence)

    ed.replace(FILE, '"0.2"', '"0.5"')
    for marked in (gate, sequence):
        assert "2.00e-02" not in (await shown(ed, marked)).contents.value
        assert "**5.00e-02**" in await settled(ed, marked)

    ed.replace(FILE, '<gate name="G">', '<gate name="G')
    assert "syntax error" in await settled(ed, 'name="S|1"')


async def test_a_client_without_markdown_gets_plain_text(editor):
    ed = await editor(model(WORKED_EXAMPLE), capabilities=types.ClientCapabilities())
    ed.open(FILE)
    found = await shown(ed, 'name="S|5"')
    assert found.contents.kind == "plaintext"
    assert "\n\nI ∧ F ∧ G" in found.contents.value


async def test_in_a_large_model_a_hover_does_not_wait_and_its_numbers_follow(editor):
    events = " ".join(f"(B:e{n} 0.5)" for n in range(1001))
    ed = await editor(model(f"(tree:FT (G:Top (and Inner @e0)) (G:Inner (or @e1 @e2)) {events})"))
    ed.open(FILE)
    place = ed.at(FILE, 'name="T|op"')
    params = {"textDocument": {"uri": ed.uri(FILE)}, "position": place["position"]}
    late = ed.client.protocol.send_request_async("mef/lateNumbers", params)
    assert "being computed" in (await shown(ed, 'name="T|op"')).contents.value
    assert (
        await late
    ).contents.value == "Probability: **3.75e-01**\n\n```text\nInner  7.50e-01\ne0     5.00e-01\n```"
    assert await ed.client.protocol.send_request_async("mef/lateNumbers", params) is None


@pytest.mark.parametrize(
    ("hours", "words"), [(8760, "8760 h, the default"), (24, "24 h, from the editor settings")]
)
async def test_an_editors_own_default_mission_time_is_called_the_default(editor, hours, words):
    text = model("(tree:FT (G:Top (and A B))) (data (B:A (mul 1e-5 time)) (B:B 0.5))")
    ed = await editor(text, settings={"missionTime": hours})
    ed.open(FILE)
    assert words in await settled(ed, 'define-gate name="|Top"')
