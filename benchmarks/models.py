"""Generates models with the shape of the generic PWR files.

Each megabyte has an event tree of 41 columns and 33 sequences, 42 fault trees of about 90 private gates whose
names repeat from tree to tree, and 740 labelled basic events, a few of which are used all over the model.
"""

from __future__ import annotations

import argparse
import random
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

_COLUMNS, _SEQUENCES, _TREES, _EVENTS = 41, 33, 42, 740
_XINCLUDE = 'xmlns:xi="http://www.w3.org/2001/XInclude"'

# Other ways to save the same model.
STYLES: dict[str, Callable[[str], str]] = {
    "single quotes": lambda text: text.replace('"', "'"),
    "role before name": partial(re.sub, r'(name="[^"]*") (role="\w+")', r"\2 \1"),
    "a comment in each definition": partial(
        re.sub, r"<(?:and|or)>|</label>", r'\g<0><!-- <gate name="Old"/> -->'
    ),
    "a comment before each definition": partial(re.sub, r"<define-(?:gate|basic)", r"<!-- checked -->\g<0>"),
    "CDATA labels": partial(re.sub, r"<label>([^<&]*)</", r"<label><![CDATA[\1 <event name='X'/>]]></"),
    "references in labels": lambda text: text.replace("</label>", " I&amp;C [A]</label>"),
    "spaces in tags": partial(re.sub, r'="([^"]*)"', r' = "\1" '),
    "end tags on references": partial(re.sub, r"<(gate|basic-event|event|float)( [^>]*)/>", r"<\1\2></\1>"),
    "the type as an attribute": partial(
        re.sub, r'<(gate|basic-event) (name="[^"]*")/', r'<event \2 type="\1"/'
    ),
    "the type before the name": partial(
        re.sub, r'<(gate|basic-event) (name="[^"]*")/', r'<event type="\1" \2/'
    ),
}


def _indented(lines: list[str], levels: int = 1) -> list[str]:
    return [" " * 4 * levels + line for line in lines]


def _element(tag: str, attributes: str, lines: list[str]) -> list[str]:
    return [f"<{tag}{attributes and ' '}{attributes}>", *_indented(lines), f"</{tag}>"]


def _event_tree(block: int, rng: random.Random) -> list[str]:
    first = block * _TREES
    sequences = iter(range(block * _SEQUENCES, (block + 1) * _SEQUENCES))

    def path(column: int, state: str, ends: int) -> list[str]:
        gate = [f'<gate name="FT{first + column}.TOP"/>']
        formula = _element("not", "", gate) if state == "Success" else gate
        return _element(
            "path", f'state="{state}"', _element("collect-formula", "", formula) + branch(column + 1, ends)
        )

    def branch(column: int, ends: int) -> list[str]:
        if ends == 1 and (column >= _COLUMNS or rng.random() < 0.5):
            return [f'<sequence name="S{next(sequences)}"/>']
        failing = 1 if ends <= _COLUMNS - column else ends // 2
        paths = path(column, "Success", ends - failing) if ends > 1 else []
        return _element(
            "fork", f'functional-event="FE{first + column}"', paths + path(column, "Failure", failing)
        )

    lines = []
    for column in range(first, first + _COLUMNS):
        lines += _element(
            "define-functional-event", f'name="FE{column}"', [f"<label>SYS-{column}-FT</label>"]
        )
    lines += [f'<define-sequence name="S{block * _SEQUENCES + index}"/>' for index in range(_SEQUENCES)]
    # The first columns are passed on one path only, as a fork with a single state.
    tree = branch(_COLUMNS - _SEQUENCES + 1, _SEQUENCES)
    for column in reversed(range(_COLUMNS - _SEQUENCES + 1)):
        collect = _element(
            "collect-formula", "", _element("not", "", [f'<gate name="FT{first + column}.TOP"/>'])
        )
        fork = f'functional-event="FE{first + column}"'
        tree = _element("fork", fork, _element("path", 'state="Success"', collect + tree))
    return [
        f'<define-initiating-event name="INIT{block}" event-tree="ET{block}"/>',
        *_element("define-event-tree", f'name="ET{block}"', lines + _element("initial-state", "", tree)),
    ]


def _fault_tree(number: int, events: Iterator[int], rng: random.Random) -> list[str]:
    count = rng.randint(20, 160)
    arguments: list[list[str]] = [[] for _ in range(count)]
    for gate in range(1, count):
        for user in {rng.randrange(max(0, gate - 6), gate) for _ in range(1 + (rng.random() < 0.3))}:
            arguments[user].append(f'<gate name="G{gate}"/>')
    lines = []
    for gate, own in enumerate(arguments):
        names = {next(events) for _ in range(rng.randint(0, 2))}
        if rng.random() < 0.046:
            names.add(0)
        while len(own) + len(names) < 2:
            names.add(next(events))
        leaves = [[f'<basic-event name="BE{name}"/>'] for name in sorted(names)]
        body = own + [
            line for leaf in leaves for line in (_element("not", "", leaf) if rng.random() < 0.01 else leaf)
        ]
        is_vote = len(own) + len(names) > 2 and rng.random() < 0.012
        formula = (
            _element("atleast", 'min="2"', body) if is_vote else _element(rng.choice(("and", "or")), "", body)
        )
        lines += _element("define-gate", f'name="{f"G{gate}" if gate else "TOP"}" role="private"', formula)
    return _element("define-fault-tree", f'name="FT{number}"', lines)


def _basic_events(numbers: range, rng: random.Random) -> list[str]:
    lines = []
    for number in numbers:
        label = f"{rng.choice(('AFW', 'CCW', 'EPS', 'HPI', 'RHR'))}-{rng.choice(('MDP', 'MOV', 'DGN'))}-FS-{number}"
        body = [f"<label>{label}</label>", f'<float value="{10 ** rng.uniform(-6, -2):.6E}"/>']
        lines += _element("define-basic-event", f'name="BE{number}"', body)
    return _element("model-data", "", lines)


def _parts(megabytes: int) -> list[list[str]]:
    rng = random.Random(megabytes)
    parts = []
    for block in range(megabytes):
        own = range(block * _EVENTS, (block + 1) * _EVENTS)
        events = iter([*own, *rng.choices(own, k=20 * _EVENTS)])
        parts.append(_event_tree(block, rng))
        parts += [_fault_tree(block * _TREES + index, events, rng) for index in range(_TREES)]
    return parts


def _write(path: Path, lines: list[str], attributes: str = "") -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("\n".join([*_element("opsa-mef", attributes, lines), ""]).encode())


def generate(path: Path, megabytes: int, files: int = 1) -> Path:
    """Write a model. With several files, the others go into a folder beside `path`, linked by XInclude."""
    parts, events, rng = _parts(megabytes), megabytes * _EVENTS, random.Random(0)
    if files == 1:
        _write(path, [line for part in [*parts, _basic_events(range(events), rng)] for line in part])
        return path
    data_files = max(files - 1 - len(parts), files // 10, 1)
    logic_files = files - 1 - data_files
    contents = [[line for part in parts[index::logic_files] for line in part] for index in range(logic_files)]
    contents += [_basic_events(range(index, events, data_files), rng) for index in range(data_files)]
    names = [f"{path.stem}/part{index}.xml" for index in range(len(contents))]
    for name, lines in zip(names, contents, strict=True):
        _write(path.parent / name, lines)
    _write(
        path, [f'<xi:include href="{name}" xpointer="xpointer(/opsa-mef/*)"/>' for name in names], _XINCLUDE
    )
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Generate a model shaped like the generic PWR files.")
    parser.add_argument("path", type=Path)
    parser.add_argument("--megabytes", type=int, default=11)
    parser.add_argument("--files", type=int, default=1)
    given = parser.parse_args()
    generate(given.path, given.megabytes, given.files)
