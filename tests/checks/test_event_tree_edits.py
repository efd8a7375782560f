"""An edit in an event tree rereads only the forks around it, and still gives what a fresh reading would."""

import random
import re

import pytest

from mef_lsp.checks.rules.event_trees._outline import TreePart
from tests.checks.test_further_incremental import changed, said, type_into
from tests.support.shorthand import expand, model

COLUMNS = " ".join(f"(FE:F{index})" for index in range(6))


def full_fork(depth):
    if depth == 6:
        return "(seq:S1)"
    paths = (f"(path:{state} (collect-formula T) {full_fork(depth + 1)})" for state in ("up", "down"))
    return f"(fork:F{depth} {' '.join(paths)})"


FULL = model(f"(ET:E {COLUMNS} (def-sequence:S1 (label)) (start {full_fork(0)}))")


@pytest.mark.parametrize(
    ("anchor", "typed", "most"),
    [('value="tr', "u", 6), ('state="do', "w", 6), ("</collect-formula>\n", "<bl", 6), ("<label>", "x", 0)],
)
def test_a_key_rereads_only_the_forks_around_it(project, monkeypatch, anchor, typed, most):
    fixture = project(FULL)
    assert fixture.faults() == []
    forks, read_fork = [], TreePart._read_fork
    monkeypatch.setattr(
        TreePart, "_read_fork", lambda part, unit: (forks.append(unit), read_fork(part, unit))
    )
    offset = FULL.rindex(anchor) + len(anchor)
    fixture.edit(offset, offset, typed)
    fixture.faults()
    assert len(forks) == most


def test_new_columns_and_a_new_initial_state_reach_forks_that_were_not_edited(project):
    body = "(start (fork:A (path:up (fork:B (path:up (seq:S)) (path:Up (seq:S))))))"
    fixture = project(model(f"(ET:E (FE:A) (FE:B) (def-sequence:S) {body})"))
    assert fixture.faults() == [("state-case", "Up")]
    fixture.replace(expand("(FE:A) (FE:B)"), expand("(FE:B) (FE:A)"))
    assert fixture.faults() == [("functional-event-order", "B"), ("state-case", "Up")]
    fixture.replace("<initial-state>", expand("(start (seq:S))") + "<initial-state>")
    assert fixture.faults() == [("extra-element", "initial-state")]


def test_a_fork_that_is_being_typed_does_not_clash_with_the_paths_after_it(project):
    paths = "(path:up (seq:S)) (path:down (fork:B (path:up (seq:S))))"
    fixture = project(model(f"(ET:E (FE:A) (FE:B) (def-sequence:S) (start (fork:A {paths})))"))
    typed = expand("(path:other (fork:B (path:up (seq:S))))").replace("\n", "")
    offset = fixture.document().text.index("<path")
    fixture.edit(offset, offset, "\n")
    for index, sign in enumerate(typed):
        fixture.edit(offset + index, offset + index, sign)
        assert not {"duplicate-state", "repeated-functional-event"} & dict(fixture.faults()).keys(), index
    assert fixture.faults() == []


def random_route(rng, depth):
    if depth > 3 or rng.random() < 0.25:
        return rng.choice(["(seq:S1)", "(seq:S1)", "(seq:S2)", "(branch:B1)", "(branch:B2)"])
    states = [state if rng.random() < 0.9 else rng.choice("aAbB") for state in "ab"]
    paths = " ".join(f"(path:{state} {random_route(rng, depth + 1)})" for state in states)
    return f"(fork:F{depth if rng.random() < 0.85 else rng.randrange(5)} {paths})"


def test_incremental_equals_fresh_in_deep_trees(project, fuzz_rounds):
    for seed in range(6 * fuzz_rounds):
        rng = random.Random(seed)
        branches = " ".join(f"(def-branch:B{index} {random_route(rng, index + 1)})" for index in (1, 2))
        history = [
            model(f"""(IE:I event-tree=E) (def-consequence:C (initiating-event:I) (seq:S2))
            (ET:E {COLUMNS} (def-sequence:S1) (def-sequence:S2) {branches} (start {random_route(rng, 0)}))""")
        ]
        fixture = project(history[0])
        for step in range(10):
            said(fixture)
            text, kind = history[-1], rng.random()
            if kind < 0.4:
                digit = rng.choice(list(re.finditer(r'(?<="[FBS])\d', text)))
                text = text[: digit.start()] + rng.choice("0123") + text[digit.end() :]
            else:
                text = rng.choice(history) if kind < 0.6 else changed(rng, text)
            history.append(text)
            type_into(fixture, text)
            assert said(fixture) == said(project({"main.xml": text})), (seed, step, text)
