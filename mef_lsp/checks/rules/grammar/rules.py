"""The rules of the grammar."""

from __future__ import annotations

from mef_lsp.checks.engine.diagnostic import Rule, Severity


def _rule(code: str, summary: str, explanation: str, *gate_content: str, is_scram_only: bool = False) -> Rule:
    example = (
        '<opsa-mef>\n  <define-fault-tree name="Cooling">\n'
        + "".join(f"    {line}\n" for line in gate_content)
        + "  </define-fault-tree>\n</opsa-mef>\n"
    )
    return Rule(
        code, None if is_scram_only else Severity.ERROR, Severity.ERROR, summary, explanation, example
    )


def _gate(content: str, attributes: str = 'name="NoFlow"') -> str:
    return f"<define-gate {attributes}>{content}</define-gate>"


def _pump(value: str) -> tuple[str, str]:
    return _gate('<event name="Pump"/>'), f'<define-basic-event name="Pump">{value}</define-basic-event>'


_TRUE = '<constant value="true"/>'

UNKNOWN_ELEMENT = _rule(
    "unknown-element",
    "An element is not part of MEF.",
    "Tags are case-sensitive. The message suggests the nearest tag that can stand there, or lists those that "
    "can. Put a tool's own data in `attributes`, or in an XML attribute with a namespace prefix.",
    f'<Define-Gate name="NoFlow">{_TRUE}</Define-Gate>',
)
MISPLACED_ELEMENT = _rule(
    "misplaced-element",
    "A MEF element stands where it cannot.",
    "The message says what the enclosing element holds, or where this one belongs. What a link brings in is "
    "judged in the place of the link.",
    _gate('<float value="0.01"/>'),
)
MISSING_ELEMENT = _rule(
    "missing-element",
    "An element lacks something that it must hold.",
    "A gate needs a formula, a path needs a fork or an end state, and most operators need a fixed number of "
    "arguments.",
    _gate(""),
)
EXTRA_ELEMENT = _rule(
    "extra-element",
    "An element holds more than it can take.",
    "Remove the surplus. Where one formula is expected, join several with `and` or `or`.",
    _gate(_TRUE + '<constant value="false"/>'),
)
MISORDERED_ELEMENT = _rule(
    "misordered-element",
    "The children of an element are in the wrong order.",
    "`label` comes first, then `attributes`, then the rest. An event tree has its functional events, "
    "sequences, branches and initial state in that order. A path has its instructions first.",
    _gate(_TRUE + "<label>No flow</label>"),
)
UNKNOWN_ATTRIBUTE = _rule(
    "unknown-attribute",
    "An element has an attribute that MEF does not give it.",
    "Correct or remove it. The standard profile accepts any attribute that has a namespace prefix.",
    _gate(_TRUE, 'name="NoFlow" rol="private"'),
)
MISSING_ATTRIBUTE = _rule(
    "missing-attribute",
    "An element lacks an attribute that it needs.",
    "Add the attribute that the message names.",
    _gate("<constant/>"),
)
INVALID_VALUE = _rule(
    "invalid-value",
    "An attribute has a value that it cannot take.",
    "Fixed values are case-sensitive: write `true`, not `True`. A number has digits, an optional point and "
    "an optional exponent, and no unit.",
    _gate('<constant value="True"/>'),
)
DECIMAL_COMMA = _rule(
    "decimal-comma",
    "A number has a comma for its decimal point.",
    "MEF numbers have a decimal point in every locale. A spreadsheet export is the usual cause.",
    *_pump('<float value="0,001"/>'),
)
STRAY_TEXT = _rule(
    "stray-text",
    "Text stands outside a label.",
    "Only `label` holds text. Move the text into a label or an XML comment.",
    _gate("No flow" + _TRUE),
)
SCRAM_GRAMMAR = _rule(
    "scram-grammar",
    "SCRAM does not read this, though MEF allows it.",
    "SCRAM 0.16.2 reads a part of MEF. It has no `include`, `iff`, `imply` or `cardinality`, no `set-gate`, "
    "`set-basic-event` or `set-parameter`, no consequences, no groups of initiating events and no "
    "attributes of other namespaces. Its root is `opsa-mef`, its labels are not empty, and its phases only "
    "set house events. `schema/scram.rng` has every difference.",
    _gate(f'<imply>{_TRUE}<constant value="false"/></imply>'),
    is_scram_only=True,
)

RULES = tuple(value for value in list(globals().values()) if isinstance(value, Rule))
