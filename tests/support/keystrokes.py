"""Random edits of the kinds that people make, and some that they do not."""

import re

PIECES = [
    *"<>/\"'=& \n.-]!?x",
    *(
        "</",
        "/>",
        "<!--",
        "-->",
        "<![CDATA[",
        "]]>",
        "<?",
        "?>",
        "&amp;",
        "&e;",
        "&#65;",
        "\r\n",
        "\r",
        "😀",
        "\u2028",
    ),
    *("<and>", "</and>", "<or>", "</or>", "<not>", "<label>", "</label>", "<model-data>", "</model-data>"),
    *(
        '<gate name="Top"/>',
        '<define-gate name="New">',
        "</define-gate>",
        ' role="private"',
        ' role="public"',
    ),
    *('<define-component name="TrainA">', "</define-component>", '<define-fault-tree name="Power">'),
    *('<path state="x">', "</path>", '<fork functional-event="Trip">', "</fork>", "</opsa-mef>", "<q:a/>"),
    *(' xmlns:q="u"', '<include file="data/reliability.xml"/>', '<include file="extra.xml"/>'),
]


def random_edit(rng, text):
    """(start, end, replacement)"""
    start = rng.randint(0, len(text))
    values = list(re.finditer(r'(?<==")[^"<]*', text))
    lines = list(re.finditer(r"(?m)^.*\n", text))
    elements = list(re.finditer(r"(?ms)^( +)<([\w-]+)[^<>]*(?:/>|>.*?^\1</\2>)\n", text[start:]))[:1]
    choice = rng.random()
    if choice < 0.3 and values:
        return *rng.choice(values).span(), rng.choice(values).group() + rng.choice(["", "", "", "x"])
    if choice < 0.4 and elements:
        return start + elements[0].start(), start + elements[0].end(), ""
    if choice < 0.55 and elements:
        place = rng.choice([start + elements[0].end(), rng.choice(lines).start()])
        return place, place, elements[0].group()
    if choice < 0.62 and lines:
        return *rng.choice(lines).span(), ""
    if choice < 0.72 and lines:
        place = rng.choice(lines).start()
        return place, place, rng.choice(PIECES)
    if choice < 0.9:
        return start, start, rng.choice(PIECES)
    return start, min(len(text), start + rng.choice([1, 1, 3, 30, 300])), ""


def shared_length(one, other):
    pairs = enumerate(zip(one, other, strict=False))
    return next((index for index, (left, right) in pairs if left != right), min(len(one), len(other)))


def type_into(fixture, text):
    old = fixture.document().text
    start = shared_length(old, text)
    kept = shared_length(old[start:][::-1], text[start:][::-1])
    fixture.edit(start, len(old) - kept, text[start : len(text) - kept])
