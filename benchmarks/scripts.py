"""What the benchmarks type, and where."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mef_lsp.syntax.encoding import decode
from mef_lsp.workspace.paths import key_of
from mef_lsp.workspace.workspace import Workspace

Key = tuple[int, int, str]  # the text that replaces a range

MUCH_USED_NAME = "much-used name"
_NEW_GATE = '<define-gate name="Fresh"><or><event name="{0}"/><event name="{0}x"/></or></define-gate>'


class Script(NamedTuple):
    name: str
    path: Path
    keys: list[Key]  # they leave the text as it was


def read(path: Path) -> str:
    return decode(path.read_bytes()).text


def files_of(model: Path) -> list[Path]:
    workspace = Workspace()
    workspace.add_file(key_of(str(model)))
    return sorted({Path(key) for plan in workspace.plans_of(key_of(str(model))) for key in plan.files})


def inserting(name: str, path: Path, before: str, typed: str, repeats: int = 1) -> Script:
    """Types after the middle one of the matches of `before`, and deletes it again."""
    return Script(name, path, _type_and_delete(_middle_match(path, before).end(), typed) * repeats)


def retyping(name: str, path: Path, pattern: str, count: int = 6, repeats: int = 1) -> Script:
    """Deletes the end of the middle one of the matches of `pattern`, and types it again."""
    found = _middle_match(path, pattern)
    tail = found.group()[-count:]
    keys = _type_and_delete(found.end() - len(tail), tail)
    return Script(name, path, (keys[len(tail) :] + keys[: len(tail)]) * repeats)


def _middle_match(path: Path, pattern: str) -> re.Match[str]:
    matches = list(re.finditer(pattern, read(path)))
    return matches[len(matches) // 2]


def _type_and_delete(offset: int, typed: str) -> list[Key]:
    keys = [(offset + count, offset + count, key) for count, key in enumerate(typed)]
    # A long text is removed at once: the other scripts cover the backspace key.
    step = 1 if len(typed) < 20 else len(typed)
    return keys + [(end - step, end, "") for end in range(offset + len(typed), offset, -step)]


def in_any_model(files: list[Path]) -> Iterator[Script]:
    """Those of four kinds of typing for which the model has a place."""
    texts = {path: read(path) for path in files}
    uses = Counter(
        name for text in texts.values() for name in re.findall(r'<(?:basic-)?event name="([^"]+)', text)
    )
    popular = max(uses, key=uses.__getitem__, default="E")
    for name, pattern, typed in (
        ("reference", r'<(?:gate|event) name="[^".]+(?=")', "_pump_trains"),
        # Short and repeated, so that a third of the keys break or mend every use.
        (MUCH_USED_NAME, rf'<define-basic-event name="{re.escape(popular)}(?=")', "_AB"),
        ("event tree", r'<collect-formula>\s*<gate name="[^"]+(?=")', "_pump_trains"),
        ("new element", r"</define-gate>", _NEW_GATE.format(popular)),
    ):
        places = [(path, found.end()) for path, text in texts.items() for found in re.finditer(pattern, text)]
        if places:
            path, offset = places[len(places) // 2]
            yield Script(name, path, _type_and_delete(offset, typed) * (4 if name == MUCH_USED_NAME else 1))


def in_the_plant(folder: Path) -> dict[str, list[Script]]:
    """By place. The event tree and the system are the plant's largest."""
    tree, system = folder / "event-trees" / "EQK-BIN6-G6.xml", folder / "systems" / "AFW.xml"
    root, data = folder / "plant.xml", folder / "data.xml"
    fork = '<fork functional-event="RPS"><path state="success"><sequence name="'
    return {
        "an event tree": [
            retyping("a state", tree, r'<path state="failure(?=")'),
            retyping("a collected gate", tree, r'<collect-formula><gate name="[^"]+'),
            retyping("a fork's event", tree, r'<fork functional-event="[^"]+', 3, repeats=2),
            retyping("a path's sequence", tree, r'\n\s+<sequence name="[^"]+'),
            retyping("a sequence's name", tree, r'<define-sequence name="[^"]+'),
            retyping("a flavour", tree, r'<set-house-event name="[^"]+'),
            retyping("a flavour's value", tree, r'<constant value="true', 4),
            inserting("a half-typed fork", tree, r'<path state="failure">\s*<collect-formula>.*', fork),
        ],
        "a system's fault tree": [
            retyping("an event", system, r'<event name="[^"]+'),
            retyping("a gate", system, r'<gate name="[^"]+', 3, repeats=2),
            inserting("the top gate's name", system, r'<define-gate name="TOP', "_pumps"),
            inserting("a new gate", system, r"</define-gate>", _NEW_GATE.format("HE-EQ1")),
        ],
        "the path of an `<include>`": [
            retyping("to an event tree", root, r'<include file="event-trees/[^"]+', repeats=2),
            retyping("to a system", root, r'<include file="systems/AFW\.xml', repeats=2),
            retyping("to the data", root, r'<include file="data\.xml', repeats=2),
        ],
        "the data file": [
            inserting("a value", data, r'<float value="0\.\d+(?=")', "25e-01"),
            retyping("an event's name", data, r'<define-basic-event name="[^"]+'),
            retyping("a house event's name", data, r'<define-house-event name="HE-LOOP(?=")'),
        ],
    }
