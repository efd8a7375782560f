import random
import re

import pytest

from mef_lsp.syntax import lines
from mef_lsp.syntax.lines import LineIndex

UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
SIGNS = ["a", "b", "é", "水", "😀", "\u2028", "\x85", "\x0c", "\r", "\n", "\r\n"]


def expected_position(text, offset, encoding):
    before = re.split(r"\r\n|\r|\n", text[:offset])
    codec, unit = UNITS[encoding]
    return len(before) - 1, len(before[-1].encode(codec)) // unit


@pytest.mark.parametrize("encoding", UNITS)
@pytest.mark.parametrize("signs", [SIGNS, SIGNS[:8]], ids=["lines", "one-line"])
def test_positions_stay_right_through_edits(encoding, signs, monkeypatch):
    monkeypatch.setattr(lines, "_BLOCK_SIZE", 4)
    rng, text = random.Random(1), ""
    index = LineIndex(text)
    for _ in range(150):
        start = rng.randint(0, len(text))
        end = min(len(text), start + rng.choice([0, 1, 9]))
        text = text[:start] + "".join(rng.choices(signs, k=rng.randint(0, 7))) + text[end:]
        index.update(text, start, end)
        spans = [(at, min(at + 2, len(text))) for at in range(len(text))]
        one_by_one = [(*index.position(a, encoding), *index.position(b, encoding)) for a, b in spans]
        assert index.ranges(spans, encoding) == one_by_one
        for offset in range(len(text) + 1):
            if text[offset - 1 : offset + 1] != "\r\n":
                position = expected_position(text, offset, encoding)
                assert index.position(offset, encoding) == position
                assert index.offset(*position, encoding) == offset


def test_positions_beyond_the_text_are_clamped():
    index = LineIndex("a😀\r\nbc")
    assert index.offset(0, 99, "utf-16") == 2
    assert index.offset(0, 2, "utf-16") == 1  # inside the emoji
    assert index.offset(7, 0, "utf-16") == 6
