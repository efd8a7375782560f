import asyncio
import math
from itertools import accumulate

from lsprotocol import types

from tests.support.fixture import example_files

PLANT, POWER, COOLING, DATA = "plant.xml", "systems/power.xml", "systems/cooling.xml", "data/reliability.xml"
WHOLE = types.Range(types.Position(0, 0), types.Position(10_000, 0))
COMMANDS = {"clientCommands": ["mef.showReferences", "mef.openDiagram"]}
SPACES = types.FormattingOptions(2, True)


def rich(fold_limit=None):
    return types.ClientCapabilities(
        text_document=types.TextDocumentClientCapabilities(
            document_symbol=types.DocumentSymbolClientCapabilities(hierarchical_document_symbol_support=True),
            folding_range=types.FoldingRangeClientCapabilities(
                line_folding_only=True, range_limit=fold_limit
            ),
        ),
        workspace=types.WorkspaceClientCapabilities(
            semantic_tokens=types.SemanticTokensWorkspaceClientCapabilities(True),
            inlay_hint=types.InlayHintWorkspaceClientCapabilities(True),
            code_lens=types.CodeLensWorkspaceClientCapabilities(True),
        ),
    )


def ask(ed, method, name, **more):
    """A `textDocument/` request about a file."""
    method = f"textDocument/{method}"
    params = types.METHOD_TO_TYPES[method][2](**{"text_document": ed.identifier(name), **more})
    return ed.client.protocol.send_request_async(method, params)


def decoded(ed, name, data):
    legend = ed.initialized.capabilities.semantic_tokens_provider.legend
    found, line, column = [], 0, 0
    for at in range(0, len(data), 5):
        down, right, length, kind, bits = data[at : at + 5]
        line, column = line + down, right + (0 if down else column)
        place = types.Range(types.Position(line, column), types.Position(line, column + length))
        modifiers = [each for bit, each in enumerate(legend.token_modifiers) if bits >> bit & 1]
        found.append(" ".join([ed.text_at(ed.uri(name), place), legend.token_types[kind], *modifiers]))
    return found


def titles(ed, name, lenses, defined):
    return [each.command.title for each in lenses if ed.text_at(ed.uri(name), each.range) == defined]


def edited(text, edits):
    units = text.encode("utf-16-le")
    starts = [0, *accumulate(len(line.encode("utf-16-le")) + 2 for line in text.split("\n"))]
    for edit in reversed(edits):
        start, end = (starts[each.line] + 2 * each.character for each in (edit.range.start, edit.range.end))
        units = units[:start] + edit.new_text.encode("utf-16-le") + units[end:]
    return units.decode("utf-16-le")


async def test_navigation(editor):
    other = '<opsa-mef><define-rule name="Far"><label>😀 Unopened model</label></define-rule></opsa-mef>'
    listing = '[[model]]\nname = "far"\nfiles = ["other.xml", "gone.xml", "x*.xml"]\n'
    ed = await editor({**example_files(), "other.xml": other, "mef.toml": listing}, capabilities=rich(6))
    for name in (PLANT, POWER, "mef.toml"):
        ed.open(name)

    dead = ed.at(POWER, 'TrainA.De|ad"')
    for declared, files in [(True, [COOLING, POWER, POWER]), (False, [COOLING, POWER])]:
        found = await ask(ed, "references", POWER, **dead, context=types.ReferenceContext(declared))
        assert [(ed.name_of(each.uri), ed.text_at(each.uri, each.range)) for each in found] == [
            (name, "Dead") for name in files
        ]
    marks = await ask(ed, "documentHighlight", POWER, **dead)
    assert [each.kind for each in marks] == [
        types.DocumentHighlightKind.Read,
        types.DocumentHighlightKind.Write,
    ]

    starter, tree, faults = await ask(ed, "documentSymbol", PLANT)
    assert (starter.name, faults.name, faults.detail) == ("GridLost", "Protection", "Reactor protection")
    assert ed.text_at(ed.uri(PLANT), faults.children[1].selection_range) == "NoSignal"
    assert ed.text_at(ed.uri(PLANT), faults.range).endswith("</define-fault-tree>")
    assert [(each.name, each.detail) for each in tree.children[-1].children] == [
        ("Trip: success", "Reactor trips"),
        ("Trip: failure", "Reactor trips → NoTrip"),
    ]

    for query, name in [
        ("far", "Far"),
        ("unopened", "Far (😀 Unopened model)"),
        ("b.dead", "Power.TrainB.Dead"),
    ]:
        best, *_ = await ed.client.workspace_symbol_async(types.WorkspaceSymbolParams(query))
        assert best.name == name and ed.text_at(best.location.uri, best.location.range) in ("Far", "Dead")

    links = await ask(ed, "documentLink", PLANT)
    assert [(ed.text_at(ed.uri(PLANT), each.range), ed.name_of(each.target)) for each in links] == [
        (name, name) for name in (POWER, COOLING, DATA)
    ]
    assert [each.target for each in await ask(ed, "documentLink", "mef.toml")] == [ed.uri("other.xml")]

    lines = ed.texts[PLANT].split("\n")
    folds = await ask(ed, "foldingRange", PLANT)
    assert len(folds) == 6 and all(each.start_character is None for each in folds)
    assert [lines[each.end_line + 1].strip() for each in folds[:4]] == [
        "</opsa-mef>",
        "</define-initiating-event>",
        "</define-event-tree>",
        "</define-fault-tree>",
    ]

    (selection,) = await ask(ed, "selectionRange", POWER, positions=[dead["position"]])
    assert [ed.text_at(ed.uri(POWER), each.range) for each in (selection, selection.parent)] == [
        "Dead",
        "TrainA.Dead",
    ]
    pair = await ask(ed, "linkedEditingRange", POWER, **ed.at(POWER, "</define-com|ponent>"))
    assert [ed.text_at(ed.uri(POWER), each) for each in pair.ranges] == ["define-component"] * 2

    (item,) = await ask(ed, "prepareCallHierarchy", POWER, **dead)
    ed.edit(POWER, ed.texts[POWER].index("<opsa-mef>"), ed.texts[POWER].index("<opsa-mef>"), "\n\n")
    users = await ed.client.call_hierarchy_incoming_calls_async(types.CallHierarchyIncomingCallsParams(item))
    assert [(each.from_.name, ed.text_at(each.from_.uri, each.from_ranges[0])) for each in users] == [
        ("Cooling.MotorUnpowered", "Dead"),
        ("Power.Top", "Dead"),
    ]
    inputs = await ed.client.call_hierarchy_outgoing_calls_async(types.CallHierarchyOutgoingCallsParams(item))
    assert [each.to.name.split(".")[-1] for each in inputs] == [
        "DieselANoStart",
        "DieselStops",
        "BreakerOpen",
    ]


async def test_reading_aids(editor):
    ed = await editor(example_files(), capabilities=rich(), settings=COMMANDS)
    refreshed = set()
    for kind in ("codeLens", "inlayHint", "semanticTokens"):
        ed.client.protocol.fm.features[f"workspace/{kind}/refresh"] = lambda _, kind=kind: refreshed.add(kind)
    for name in (PLANT, COOLING, DATA):
        ed.open(name)

    first = await ask(ed, "semanticTokens/full", COOLING)
    assert decoded(ed, COOLING, first.data)[-5:] == [
        "MotorUnpowered function declaration private",
        "Power namespace",
        "TrainA namespace private",
        "Dead function private",
        "GridRestored property",
    ]
    same = await ask(ed, "semanticTokens/full/delta", COOLING, previous_result_id=first.result_id)
    assert not same.edits
    ed.replace(COOLING, '<gate name="NoPump"/>', '<!--😀--><event name="RodsStick"/>')
    (edit,) = (await ask(ed, "semanticTokens/full/delta", COOLING, previous_result_id=same.result_id)).edits
    data = [*first.data[: edit.start], *edit.data, *first.data[edit.start + edit.delete_count :]]
    assert edit.delete_count == 5 and "RodsStick variable" in decoded(ed, COOLING, data)
    assert list((await ask(ed, "semanticTokens/full/delta", COOLING, previous_result_id="?")).data) == data
    line = types.Range(types.Position(7, 0), types.Position(8, 0))
    assert decoded(ed, COOLING, (await ask(ed, "semanticTokens/range", COOLING, range=line)).data) == [
        "TankEmpty variable"
    ]

    (hint,) = await ask(ed, "inlayHint", COOLING, range=line)
    assert (hint.label, hint.position.character) == ("The condensate tank is empty", 39)
    values = [each.label for each in await ask(ed, "inlayHint", DATA, range=WHOLE) if each.label[0] == "="]
    assert values == [f"= {1 - math.exp(-24e-4):.6g}", "= 0.0001", "= 24"]

    async def resolved(defined):
        found = [
            each
            for each in await ask(ed, "codeLens", PLANT)
            if ed.text_at(ed.uri(PLANT), each.range) == defined
        ]
        return [
            (each if each.command else await ed.client.code_lens_resolve_async(each)).command
            for each in found
        ]

    (diagram,) = await resolved("Protection")
    assert (diagram.command, diagram.arguments[0]) == ("mef.openDiagram", ed.uri(PLANT))
    assert await resolved("Feedwater") == []
    (uses,) = await resolved("RemoveHeat")
    assert (uses.title, uses.command, len(uses.arguments[2])) == ("2 uses", "mef.showReferences", 2)
    (paths,) = await resolved("Safe")
    assert paths.title.startswith("2 paths · ")
    async with asyncio.timeout(60):
        while (title := (await resolved("NoTrip"))[0].title).endswith("…"):
            await asyncio.sleep(0.1)
    two_of_three = 3e-6 - 2e-9
    assert title == f"1 path · p = {1 - (1 - 1e-6) * (1 - two_of_three):.2e}"
    async with asyncio.timeout(60):
        while (top := await resolved("Top"))[0].title.endswith("…"):
            await asyncio.sleep(0.1)
    assert [(each.title, each.command) for each in top] == [
        ("p = 4.00e-06", "mef.openDiagram"),
        ("2 uses", "mef.showReferences"),
    ]

    await asyncio.sleep(0.5)
    refreshed.clear()
    ed.replace(DATA, "The condensate tank is empty", "Dry")
    await ed.until(lambda: len(refreshed) == 3)
    assert [each.label for each in await ask(ed, "inlayHint", COOLING, range=line)] == ["Dry"]

    refreshed.clear()
    off = {"inlayHints": {"labels": False}, "codeLens": {"references": False, "sequences": False}}
    ed.client.workspace_did_change_configuration(types.DidChangeConfigurationParams({"mef": off}))
    await ed.until(lambda: len(refreshed) == 3)
    assert not await ask(ed, "inlayHint", COOLING, range=line)
    assert {each.command.title for each in await ask(ed, "codeLens", PLANT)} == {"Open diagram"}


async def test_the_barest_client_and_other_xml(editor):
    foreign = '<project>\n<define-gate name="G">\n<gate name="G"/>\n</define-gate>\n</project>'
    marked = "<opsa-mef>\n<!-- #region data -->\n<!-- a\nb -->\n<model-data>\n</model-data>\n"
    marked += "<!-- #endregion -->\n</opsa-mef>"
    files = {**example_files(), "pom.xml": foreign, "marked.xml": marked}
    ed = await editor(files, capabilities=types.ClientCapabilities())
    for name in (PLANT, "pom.xml", "marked.xml"):
        ed.open(name)

    last = (await ask(ed, "documentSymbol", PLANT))[-1]
    assert (last.name, last.location.uri) == ("NoSignal", ed.uri(PLANT))
    assert last.container_name == "Protection · Two of three trip channels fail"
    folds = await ask(ed, "foldingRange", "marked.xml")
    assert {(each.start_line, each.start_character, each.end_line, each.kind) for each in folds} == {
        (0, 10, 7, None),
        (1, 21, 6, "region"),
        (2, 4, 3, "comment"),
        (4, 12, 5, None),
    }
    lenses = await ask(ed, "codeLens", PLANT)
    assert {each.command.command for each in lenses} == {""}
    assert titles(ed, PLANT, lenses, "RemoveHeat") == ["2 uses"]
    assert titles(ed, PLANT, lenses, "Blackout")[0].startswith("1 path · p = ")

    at = ed.at("pom.xml", '<gate name="|G"')
    for method, params in {
        "references": {**at, "context": types.ReferenceContext(True)},
        "documentHighlight": at,
        "prepareCallHierarchy": at,
        "linkedEditingRange": ed.at("pom.xml", "<pro|ject"),
        "selectionRange": {"positions": [at["position"]]},
        "formatting": {"options": SPACES},
        "rangeFormatting": {"options": SPACES, "range": WHOLE},
        **{method: {"range": WHOLE} for method in ("inlayHint", "semanticTokens/range")},
        **{
            method: {}
            for method in (
                "documentSymbol",
                "documentLink",
                "foldingRange",
                "codeLens",
                "semanticTokens/full",
            )
        },
    }.items():
        assert await ask(ed, method, "pom.xml", **params) is None, method


async def test_formatting_and_a_file_of_many_definitions(editor):
    events = [f'<define-house-event name="H{number}"/>' for number in range(5200)]
    many = f"<opsa-mef><label>😀</label><model-data>{''.join(events)}</model-data></opsa-mef>"
    ed = await editor(
        {"many.xml": many, "a.xml": "<opsa-mef>\n<label/>\n<attributes/>\n</opsa-mef>"}, capabilities=rich()
    )
    ed.open("many.xml")
    ed.open("a.xml")

    # An edit elsewhere must not cost this file its outline: no client would ask again.
    pending = asyncio.ensure_future(ask(ed, "documentSymbol", "many.xml"))
    for _ in range(5):
        await asyncio.sleep(0.06)
        ed.edit("a.xml", 0, 0, "")
    assert len((await pending)[0].children) == 5200

    edits = await ask(ed, "formatting", "many.xml", options=types.FormattingOptions(4, False))
    inside = "".join(f"\t\t{each}\n" for each in events)
    assert (
        edited(many, edits)
        == f"<opsa-mef>\n\t<label>😀</label>\n\t<model-data>\n{inside}\t</model-data>\n</opsa-mef>\n"
    )

    second = types.Range(types.Position(1, 0), types.Position(2, 0))
    edits = await ask(ed, "rangeFormatting", "a.xml", options=SPACES, range=second)
    assert edited(ed.texts["a.xml"], edits) == "<opsa-mef>\n  <label/>\n<attributes/>\n</opsa-mef>"

    ed.replace("a.xml", "<attributes/>", "<attributes")
    assert not await ask(ed, "formatting", "a.xml", options=SPACES)
    assert ed.client.messages[-1].message.startswith("a.xml is not formatted. Line 3: ")


async def test_token_deltas_add_up_to_the_tokens_of_the_text(editor):
    def gate(number):
        arguments = f'<gate name="C.G{number + 1}"/><event name="E{number % 7}"/>'
        return f'<define-gate name="G{number}"><or>{arguments}</or></define-gate>' + "\n" * (number % 2)

    gates = "".join(map(gate, range(500)))
    main = f'<opsa-mef><include file="data.xml"/><define-fault-tree name="C">{gates}</define-fault-tree></opsa-mef>'
    events = "".join(f'<define-basic-event name="E{number}"/>' for number in range(7))
    ed = await editor(
        {"main.xml": main, "data.xml": f"<opsa-mef><model-data>{events}</model-data></opsa-mef>"}
    )
    ed.open("main.xml")
    ed.open("data.xml")
    answer = await ask(ed, "semanticTokens/full", "main.xml")
    data = list(answer.data)
    assert len(data) == 5 * (1 + 500 * 4 - 2)
    for name, old, new in [
        ("main.xml", '<define-gate name="G9">', '\n<!--😀--><define-gate name="G9" role="private">'),
        ("data.xml", 'basic-event name="E3"', 'house-event name="E3"'),
        ("main.xml", gate(250), ""),
        ("main.xml", '<define-gate name="G400">', "<define-gate "),
        ("main.xml", 'tree name="C"', 'tree name="C" role="private"'),
        ("main.xml", 'tree name="C"', 'tree name="D"'),
    ]:
        ed.replace(name, old, new)
        answer = await ask(ed, "semanticTokens/full/delta", "main.xml", previous_result_id=answer.result_id)
        (edit,) = answer.edits
        data[edit.start : edit.start + edit.delete_count] = edit.data
        # A range is always read afresh.
        assert data == list((await ask(ed, "semanticTokens/range", "main.xml", range=WHOLE)).data)


async def test_lenses_of_many_sequences_for_a_client_that_cannot_resolve(editor):
    sequences = "".join(f'<define-sequence name="S{number}"/>' for number in range(21))
    ends = '<path state="a"><sequence name="S0"/></path><path state="b"><sequence name="S0"/></path>'
    body = f'<define-functional-event name="F"/>{sequences}<initial-state><fork functional-event="F">{ends}</fork>'
    capabilities = rich()
    capabilities.window = types.WindowClientCapabilities(
        show_document=types.ShowDocumentClientCapabilities(True)
    )
    capabilities.text_document.code_lens = types.CodeLensClientCapabilities(
        resolve_support=types.ClientCodeLensResolveOptions([])
    )
    tree = f'<define-event-tree name="T">{body}</initial-state></define-event-tree>'
    text = f'<opsa-mef><define-initiating-event name="I" event-tree="T"/>{tree}</opsa-mef>'
    ed = await editor(text, capabilities=capabilities, settings={"clientCommands": ["mef.showReferences"]})
    ed.open("main.xml")
    lenses = await ask(ed, "codeLens", "main.xml")
    assert titles(ed, "main.xml", lenses, "S0") == ["2 paths"]
    assert titles(ed, "main.xml", lenses, "S1") == ["no paths"]
    assert {each.command.command for each in lenses} == {"", "mef.showReferences", "mef.showDiagram"}

    ed.replace("main.xml", '<sequence name="S0"/>', '<sequence name="S"/>')
    assert titles(ed, "main.xml", await ask(ed, "codeLens", "main.xml"), "S0") == ["at least 1 path"]
