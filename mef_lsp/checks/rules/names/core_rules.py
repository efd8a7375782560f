"""The rules about files, links and names."""

from __future__ import annotations

from mef_lsp.checks.engine.diagnostic import Rule, Severity

ERROR, WARNING, HINT = Severity.ERROR, Severity.WARNING, Severity.HINT


def _model(*lines: str) -> str:
    return "<opsa-mef>\n" + "".join(f"  {line}\n" for line in lines) + "</opsa-mef>\n"


def _tree(name: str, *lines: str) -> list[str]:
    return [f'<define-fault-tree name="{name}">', *(f"  {line}" for line in lines), "</define-fault-tree>"]


def _gate(name: str, formula: str = '<constant value="true"/>', role: str = "") -> str:
    return f'<define-gate name="{name}"{role}>{formula}</define-gate>'


_PRIVATE = ' role="private"'

XML_SYNTAX = Rule(
    "xml-syntax",
    ERROR,
    ERROR,
    "The file is not well-formed XML.",
    "A tag is unfinished, a quote or an end tag is missing, or the bytes do not fit the file's encoding. "
    "The rest of the file is still read and checked.",
    _model('<define-fault-tree name="Cooling">'),
)
LIMIT_EXCEEDED = Rule(
    "limit-exceeded",
    ERROR,
    ERROR,
    "A file or model passes one of the size limits.",
    "The message names the limit. That file is not read, and the others are served as usual.",
    f'<!DOCTYPE opsa-mef [\n  <!ENTITY a "{"x" * 20}">\n'
    + "".join(
        f'  <!ENTITY {name} "{f"&{inner};" * 15}">\n' for inner, name in zip("abcde", "bcdef", strict=True)
    )
    + "]>\n"
    + _model("<label>&f;</label>"),
)
MISSING_INCLUDE = Rule(
    "missing-include",
    ERROR,
    ERROR,
    "A linked or listed file is missing or unreadable.",
    "Paths are relative to the file that holds them. Only regular local files are read, never a URL.",
    _model('<include file="pumps.xml"/>'),
)
INCLUDE_CYCLE = Rule(
    "include-cycle",
    ERROR,
    ERROR,
    "Files link each other in a ring.",
    "Each file of the ring is loaded once. Remove one of the links: a model needs each file linked only once.",
    "--- main.xml\n"
    + _model('<include file="more.xml"/>')
    + "--- more.xml\n"
    + _model('<include file="main.xml"/>'),
)
INVALID_CONFIG = Rule(
    "invalid-config",
    ERROR,
    ERROR,
    "`mef.toml` has a fault.",
    "The editor goes on with the settings that it could read. The commands stop with status 2.",
    '--- mef.toml\nprofile = "strict"\n',
)
INTERNAL_ERROR = Rule(
    "internal-error",
    ERROR,
    ERROR,
    "A check failed because of a defect in mef-lsp.",
    "The other checks still ran, but faults of the named kind may have gone unreported. The log has the details.",
    "",
)
UNRESOLVED_REFERENCE = Rule(
    "unresolved-reference",
    ERROR,
    ERROR,
    "Nothing defines this name or path.",
    "Correct the name, define it, or link the file that does. In `test-initiating-event` and "
    "`test-functional-event` it is a warning, since such a test is valid and simply always false.",
    _model(*_tree("Cooling", _gate("Top", '<gate name="Pumps"/>'))),
)
UNDECLARED_BASIC_EVENT = Rule(
    "undeclared-basic-event",
    WARNING,
    ERROR,
    "A basic event is used but never defined.",
    "The standard allows this, but the event has no probability, and a misspelt name looks just the same.",
    _model(*_tree("Cooling", _gate("Top", '<basic-event name="PumpFails"/>'))),
)
PRIVATE_REFERENCE = Rule(
    "private-reference",
    ERROR,
    ERROR,
    "The name belongs to an element that is private to another container.",
    "Write its full path, or make it public.",
    _model(
        *_tree("Power", _gate("Bus", role=_PRIVATE)), *_tree("Cooling", _gate("Top", '<gate name="Bus"/>'))
    ),
)
AMBIGUOUS_REFERENCE = Rule(
    "ambiguous-reference",
    ERROR,
    ERROR,
    "The name could mean several elements.",
    "Write the full path of the one you mean. It is a warning when the rules of look-up do pick one, "
    "but a reader could expect another.",
    _model(
        *_tree("TrainA", _gate("Pump", role=_PRIVATE)),
        *_tree("TrainB", _gate("Pump", role=_PRIVATE)),
        *_tree("Cooling", _gate("Top", '<gate name="Pump"/>')),
    ),
)
SHADOWED_NAME = Rule(
    "shadowed-name",
    HINT,
    HINT,
    "A private element hides a public one of the same name.",
    "The reference means the private one. Rename either if that is not what you want.",
    _model(
        *_tree("Power", _gate("Bus")),
        *_tree("Cooling", _gate("Top", '<gate name="Bus"/>'), _gate("Bus", role=_PRIVATE)),
    ),
)
NON_PORTABLE_REFERENCE = Rule(
    "non-portable-reference",
    WARNING,
    ERROR,
    "The name is found only in an enclosing container.",
    "The standard can be read to allow this, but SCRAM rejects it. Write the full path.",
    _model(
        *_tree(
            "Cooling",
            _gate("Bus", role=_PRIVATE),
            '<define-component name="Pump">',
            "  " + _gate("Stops", '<gate name="Bus"/>'),
            "</define-component>",
        )
    ),
)
WRONG_KIND = Rule(
    "wrong-kind",
    ERROR,
    ERROR,
    "The name belongs to an element of another kind.",
    "Change the tag to the element's kind, or the name to an element of the kind that you meant.",
    _model(*_tree("Cooling", _gate("Top", '<basic-event name="Pumps"/>'), _gate("Pumps"))),
)
REDEFINITION = Rule(
    "redefinition",
    WARNING,
    ERROR,
    "A container defines the same name twice.",
    "The last definition wins, and the earlier ones have no effect. Remove or rename one.",
    _model(*_tree("Cooling", _gate("Top"), _gate("Top", '<constant value="false"/>'))),
)
DUPLICATE_DEFINITION = Rule(
    "duplicate-definition",
    ERROR,
    ERROR,
    "Two elements claim the same name.",
    "Public names are unique in a model, and gates, basic events and house events share their names. "
    "Rename one, or make them private to different containers.",
    _model(*_tree("Power", _gate("Top")), *_tree("Cooling", _gate("Top"))),
)
NON_PORTABLE_NAME = Rule(
    "non-portable-name",
    WARNING,
    ERROR,
    "A name or state is not a valid MEF identifier.",
    "It works here by its exact spelling, but other tools may refuse it. An identifier starts with a letter or an "
    "underscore, and goes on with letters, digits, underscores and single hyphens.",
    _model(*_tree("Cooling", _gate("pump 1"))),
)

RULES = tuple(value for value in list(globals().values()) if isinstance(value, Rule))
