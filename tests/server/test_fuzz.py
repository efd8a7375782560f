"""Every request, on damaged text and at any position, gets an answer and logs no exception."""

import random
import re

import pytest
from lsprotocol import converters
from pytest_lsp import client_capabilities

from tests.support.fixture import example_files, write_files
from tests.support.keystrokes import PIECES, random_edit
from tests.support.linked_model import LINKED_EVERY_WAY
from tests.support.wire import Wire, did_change, did_open, point, span

AT_POSITION = (
    *(
        "hover",
        "definition",
        "completion",
        "signatureHelp",
        "references",
        "documentHighlight",
        "prepareRename",
        "onTypeFormatting",
    ),
    *("rename", "linkedEditingRange", "prepareCallHierarchy", "mef/closeTag", "mef/diagram", "mef/status"),
)
ON_DOCUMENT = (
    *("documentSymbol", "documentLink", "foldingRange", "codeLens", "semanticTokens/full", "formatting"),
    *(
        "codeAction",
        "selectionRange",
        "inlayHint",
        "semanticTokens/range",
        "rangeFormatting",
        "workspace/symbol",
    ),
)
# What a client may send next, with an item of the result.
FOLLOW_UPS = {
    "completion": lambda item: [("completionItem/resolve", item)],
    "codeAction": lambda item: [("codeAction/resolve", item)] if "data" in item else [],
    "codeLens": lambda item: [("codeLens/resolve", item)],
    "prepareCallHierarchy": lambda item: [
        (f"callHierarchy/{way}Calls", {"item": item}) for way in ("incoming", "outgoing")
    ],
}
# A refusal with a reason, a changed text, and an optional request that the server does not offer.
FAIR_ERRORS = (-32803, -32801, -32601)


def place(text, offset):
    lines = re.split(r"\r\n|\r|\n", text[:offset])
    return len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2


def parameters(rng, uri, text, near):
    values = [found.start() + rng.randint(0, 2) for found in re.finditer(r'(?<==")|(?<=<)', text)] or [0]
    offsets = [near, rng.choice(values), rng.choice(values), rng.randint(0, len(text))]
    here, there = sorted(
        rng.choice([*(place(text, each) for each in offsets), (9999, 7), (3, 9999)]) for _ in "ab"
    )
    return {
        "textDocument": {"uri": uri},
        "position": point(rng.choice([here, there])),
        "positions": [point(here), point(there)],
        "range": span(here, rng.choice([here, there])),
        "newName": rng.choice(["Renamed", "Top", "", "a b<"]),
        "query": rng.choice(["", "top", "(["]),
        "ch": rng.choice("\n>"),
        "options": {"tabSize": 2, "insertSpaces": True},
    }


@pytest.mark.parametrize("seed", range(2))
def test_no_request_fails(tmp_path, seed, fuzz_rounds):
    rng = random.Random(seed)
    originals = {**example_files(), **{f"linked/{name}": text for name, text in LINKED_EVERY_WAY.items()}}
    write_files(tmp_path, originals)
    capabilities = (
        converters.get_converter().unstructure(client_capabilities("visual-studio-code")) if seed else {}
    )
    capabilities.pop("workspace", None)  # nobody here would answer the server's own requests
    texts, versions = dict(originals), dict.fromkeys(originals, 1)
    with Wire(tmp_path, capabilities) as wire:
        wire.send(*(did_open((tmp_path / name).as_uri(), text) for name, text in texts.items()))
        for step in range(40 * fuzz_rounds):
            name, choice = rng.choice(sorted(texts)), rng.random()
            text, uri = texts[name], (tmp_path / name).as_uri()
            start, end, typed = random_edit(rng, text)
            if choice < 0.35 or "\r" in text:
                start, end, typed = 0, len(text), originals[name]
            elif choice < 0.4:
                start, end, typed = (
                    0,
                    len(text),
                    rng.choice(["", "<opsa-mef>"]) + "".join(rng.choices(PIECES, k=40)),
                )
            texts[name], versions[name] = text[:start] + typed + text[end:], versions[name] + 1
            wire.send(did_change(uri, versions[name], (place(text, start), place(text, end), typed)))
            codes = [each["code"] for each in wire.diagnostics(uri, versions[name])]
            assert "internal-error" not in codes, (step, wire.log())

            requests = []
            for short in (*AT_POSITION, *AT_POSITION, *ON_DOCUMENT):
                params = parameters(rng, uri, texts[name], start + len(typed))
                context = {"references": {"includeDeclaration": True}, "codeAction": {"diagnostics": []}}.get(
                    short
                )
                method = short if short.startswith(("mef/", "workspace/")) else f"textDocument/{short}"
                requests.append(
                    (short, wire.request(method, {**params, **({"context": context} if context else {})}))
                )
            wire.send(*(request for _, request in requests))
            for short, request in requests:
                answer = wire.answer(request)
                assert "result" in answer or answer["error"]["code"] in FAIR_ERRORS, (
                    step,
                    request,
                    answer,
                    texts[name],
                )
                result = answer.get("result") or []
                items = result.get("items", []) if isinstance(result, dict) else result
                for method, params in (
                    FOLLOW_UPS[short](rng.choice(items)) if short in FOLLOW_UPS and items else ()
                ):
                    requests.append((method, wire.request(method, params)))
                    wire.send(requests[-1][1])
            wire.seen.clear()
            assert "Traceback" not in wire.log(), (step, wire.log(), texts[name])
