"""Hover, lens, diagram, text and JSON show the same results."""

import asyncio
import json
import re

from lsprotocol import types
from lxml import etree

from tests.support.fixture import run_cli
from tests.support.shorthand import model

FILE = "main.xml"
MODEL = model("""
    (IE:I event-tree=T $rate)
    (ET:T (FE:F) (def-sequence:Timed) (def-sequence:Zero)
      (def-sequence:Linking (if (test-functional-event:F state=d) (event-tree:U)))
      (def-sequence:Spoilt)
      (start (fork:F
        (path:a (collect-formula Top) (seq:Timed))
        (path:b (set-basic-event:m 0) (collect-formula (and @m @n)) (seq:Zero))
        (path:c (collect-expression 0.25) (seq:Linking)) (path:d (collect-expression 0.125) (seq:Linking))
        (path:e (collect-formula @bare) (seq:Spoilt)))))
    (ET:U (def-sequence:Last) (start (seq:Last)))
    (def-alignment:Year (def-phase:Short time-fraction=0.25) (def-phase:Long time-fraction=0.75))
    (tree:FT (G:Top (or @wear @m)) (B:wear (exponential (histogram 0 (bin 1 1e-3)) time)) (B:bare)
      (def-CCF-group:Pumps model=beta-factor (members @m @n) (distribution 0.01) (factor level=2 0.1)))
    (data (P:rate unit=years-1 2))""")
SUBJECTS = {"Timed": "T", "Zero": "T", "Linking": "T", "Spoilt": "T", "Top": "FT"}  # with the tree to draw


async def eventually(ask):
    async with asyncio.timeout(60):
        while re.search("being computed|computing…|= …", text := await ask()):
            await asyncio.sleep(0.05)
    return text


async def in_the_editor(ed, name):
    marked = f'define-{"gate" if name == "Top" else "sequence"} name="|{name}'
    place = ed.at(FILE, marked)

    async def hover():
        return (await ed.client.text_document_hover_async(types.HoverParams(**place))).contents.value

    async def lens():
        found = await ed.client.text_document_code_lens_async(types.CodeLensParams(ed.identifier(FILE)))
        here = [each for each in found if each.range.start == place["position"]]
        commands = [each.command or (await ed.client.code_lens_resolve_async(each)).command for each in here]
        return "\n".join(f"{each.title}\n{each.tooltip}" for each in commands)

    async def diagram():
        return (
            await ed.client.protocol.send_request_async(
                "mef/diagram", {"textDocument": {"uri": ed.uri(FILE)}, "position": place["position"]}
            )
        ).svg

    return {
        "hover": await eventually(hover),
        "lens": await eventually(lens),
        "panel": words_in(await eventually(diagram)),
    }


def words_in(svg):
    return " ".join(" ".join(etree.fromstring(svg.encode()).itertext()).split())


def figure(value, unit):
    return ("0" if value == 0 else f"{value:.2e}") + " per year" * (unit == "years-1")


async def compare(ed, *, is_provisional):
    def command(*options):
        return run_cli(*options, FILE, cwd=ed.folder).stdout

    rows = {row["name"]: row for row in json.loads(command("probability", "--format", "json"))}
    text = command("probability")
    drawn = {tree: words_in(command("draw", "--name", tree, "--output", "-")) for tree in ("T", "FT")}
    for name, tree in SUBJECTS.items():
        row = rows[name]
        has_value = row["probability"] is not None
        assert (has_value, row["provisional"]) == (name != "Spoilt", is_provisional and has_value)
        wanted = (
            [row["reason"]]
            if not has_value
            else [
                figure(each["probability"], row["unit"]) for each in (row, *row["phases"], *row["phaseMeans"])
            ]
        )
        wanted += [each.rstrip(".") for each in row["notes"]] + ["24 h, from mef.toml"] * row[
            "usesMissionTime"
        ]
        displays = {**await in_the_editor(ed, name), "text": text, "file": drawn[tree]}
        for display, shown in displays.items():
            assert [each for each in wanted if each not in shown] == [], (name, display, shown)
            assert not (is_provisional and "is exact" in shown), display
        assert ("⚠" in displays["lens"]) == bool(row["notes"])
    assert [len(rows[name]["notes"]) - is_provisional for name in ("Timed", "Zero", "Linking")] == [1, 1, 1]


async def test_every_display_shows_the_same_result(editor):
    ed = await editor({FILE: MODEL, "mef.toml": "mission-time = 24\n"})
    ed.open(FILE)
    await compare(ed, is_provisional=False)
    ed.replace(FILE, "<opsa-mef>", '<opsa-mef><include file="lost.xml"/>')
    (ed.folder / FILE).write_text(ed.texts[FILE], "utf-8")
    await compare(ed, is_provisional=True)
    status = await ed.client.protocol.send_request_async(
        "mef/status", {"textDocument": {"uri": ed.uri(FILE)}}
    )
    assert status.models[0].errors == 1
