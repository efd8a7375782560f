"""Edits to a long text, which is kept in chunks and parsed one element at a time. Here every text counts as long."""

import random

import pytest

from mef_lsp.syntax import document as documents
from mef_lsp.syntax import rope
from mef_lsp.syntax.lines import LineIndex
from tests.support.fixture import example_files
from tests.support.keystrokes import random_edit
from tests.syntax.test_parser import FILES, dump, parse
from tests.workspace.test_incremental import run_session


@pytest.fixture(autouse=True)
def patches(monkeypatch):
    """The roots that patching gave, with None where it gave way to a full parse."""
    roots, patched = [], documents.patched
    monkeypatch.setattr(documents, "LONG_TEXT", 0)
    monkeypatch.setattr(rope, "_CHUNK", 50)
    monkeypatch.setattr(documents, "patched", lambda *given: roots.append(patched(*given)) or roots[-1])
    return roots


def test_random_edits_agree_with_a_fresh_parse(patches, fuzz_rounds):
    rng = random.Random(0)
    for _ in range(80 * fuzz_rounds):
        text = rng.choice(list(FILES.values())).replace("\n", rng.choice(["\n", "\r\n"]))
        document = parse(text)
        for _ in range(3):
            assert document.lines.line_count == LineIndex(text).line_count
            start, end, typed = random_edit(rng, text)
            document.edit(start, end, typed)
            text = text[:start] + typed + text[end:]
            assert (
                document.characters[max(start - 70, 0) : start + 70] == text[max(start - 70, 0) : start + 70]
            )
            assert document.lines.position(end, "utf-16") == LineIndex(text).position(end, "utf-16")
            assert (document.text, dump(document)) == (text, dump(parse(text)))
    assert sum(map(bool, patches)) > 20


@pytest.mark.parametrize("seed", range(4))
def test_models_follow_patched_trees(project, seed):
    run_session(project, seed)


@pytest.mark.parametrize(
    ("name", "before"), [("plant.xml", '<sequence name="'), ("systems/power.xml", '<gate name="')]
)
def test_a_key_in_a_name_joins_no_text(project, monkeypatch, name, before):
    fixture = project(example_files())
    offset = fixture.document(name).text.index(before) + len(before)
    fixture.edit(offset, offset, "", name)
    assert fixture.faults() == []
    monkeypatch.setattr(rope.Rope, "__str__", None)
    fixture.workspace.edit(fixture.key(name), offset, offset, "x")
    assert [code for code, _ in fixture.faults()] == ["unresolved-reference"]
    fixture.workspace.edit(fixture.key(name), offset, offset + 1, "")
    assert fixture.faults() == []
