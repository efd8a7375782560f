"""MEF written short, so that a case fits on a line: `(gate:Top (or A @B))`.

`(tag:name key=value ...)` is an element. A bare word is an <event>, `@A` a <basic-event>, `$P` a <parameter>,
a number a <float>, `T` and `F` a <constant>, and `time` the mission time. `def-` is short for `define-`.
"""

import re

ALIASES = {
    "tree": "define-fault-tree",
    "data": "model-data",
    "G": "define-gate",
    "B": "define-basic-event",
    "P": "define-parameter",
    "ET": "define-event-tree",
    "FE": "define-functional-event",
    "IE": "define-initiating-event",
    "IG": "define-initiating-event-group",
    "start": "initial-state",
    "seq": "sequence",
    "uniform": "uniform-deviate",
    "normal": "normal-deviate",
    "lognormal": "lognormal-deviate",
}
LEAVES = {"T": '<constant value="true"/>', "F": '<constant value="false"/>', "time": "<system-mission-time/>"}
NAME_ATTRIBUTES = {"fork": "functional-event", "path": "state"}


def expand(text):
    lines, open_tags = [], []
    for head, pairs, word in re.findall(r"\(([^\s()]+)((?: +[\w-]+=[^\s()]*)*)|(\)|[^\s()]+)", text):
        if head:
            tag, _, name = head.partition(":")
            tag = ALIASES.get(tag, re.sub("^def-", "define-", tag))
            named = [(NAME_ATTRIBUTES.get(tag, "name"), name)] if name else []
            attributes = [*named, *(pair.split("=") for pair in pairs.split())]
            lines.append(f"<{tag}" + "".join(f' {key}="{value}"' for key, value in attributes) + ">")
            open_tags.append(tag)
        elif word == ")":
            lines.append(f"</{open_tags.pop()}>")
        elif word[0] in "@$":
            lines.append(f'<{"basic-event" if word[0] == "@" else "parameter"} name="{word[1:]}"/>')
        elif re.match(r"[-\d]|INF|NaN", word):
            lines.append(f'<float value="{word}"/>')
        else:
            lines.append(LEAVES.get(word, f'<event name="{word}"/>'))
    assert not open_tags, text
    return "\n".join(lines)


def model(text):
    return f"<opsa-mef>\n{expand(text)}\n</opsa-mef>\n"
