"""The kinds of named things in MEF, and the elements that define them."""

from __future__ import annotations

from enum import StrEnum


class Kind(StrEnum):
    """The value is what follows `define-` in the defining element."""

    GATE = "gate"
    BASIC_EVENT = "basic-event"
    HOUSE_EVENT = "house-event"
    PARAMETER = "parameter"
    FAULT_TREE = "fault-tree"
    COMPONENT = "component"
    CCF_GROUP = "CCF-group"
    SUBSTITUTION = "substitution"
    INITIATING_EVENT = "initiating-event"
    INITIATING_EVENT_GROUP = "initiating-event-group"
    EVENT_TREE = "event-tree"
    FUNCTIONAL_EVENT = "functional-event"
    BRANCH = "branch"
    SEQUENCE = "sequence"
    RULE = "rule"
    CONSEQUENCE = "consequence"
    CONSEQUENCE_GROUP = "consequence-group"
    ALIGNMENT = "alignment"
    EXTERN_FUNCTION = "extern-function"
    EXTERN_LIBRARY = "extern-library"
    # A name in a mistyped or misplaced definition. References to it stay unreported: that fault has its report.
    UNKNOWN = "unknown"

    @property
    def noun(self) -> str:
        return self.replace("-", " ")

    @property
    def with_article(self) -> str:
        return f"{'an' if self[0] in 'aeiou' else 'a'} {self.noun}"


Kinds = frozenset[Kind]

ONLY: dict[Kind, Kinds] = {kind: frozenset({kind}) for kind in Kind}
EVENTS: Kinds = frozenset({Kind.GATE, Kind.BASIC_EVENT, Kind.HOUSE_EVENT})
VALUED: Kinds = EVENTS | {Kind.PARAMETER}  # what a formula or an expression can name
# Looked up through fault trees and components, by name or by path.
SCOPED: Kinds = VALUED | {Kind.CCF_GROUP}
TREE_MEMBERS: Kinds = frozenset({Kind.FUNCTIONAL_EVENT, Kind.BRANCH, Kind.SEQUENCE})
PATH_CONTAINERS: Kinds = frozenset({Kind.FAULT_TREE, Kind.COMPONENT})
CONTAINERS: Kinds = PATH_CONTAINERS | {Kind.EVENT_TREE}
# Tuples, since lists of results follow their order.
STARTERS = (Kind.INITIATING_EVENT, Kind.INITIATING_EVENT_GROUP)
CONSEQUENCES = (Kind.CONSEQUENCE, Kind.CONSEQUENCE_GROUP)

DEFINED_BY: dict[str, Kind] = {f"define-{kind}": kind for kind in Kind if kind is not Kind.UNKNOWN}

# The standard's example of entities has the root <smrf>.
MODEL_TAGS = frozenset({"opsa-mef", "open-psa", "smrf"})
# These stay at model level wherever their file is linked, and may be the root of a file.
MODEL_LEVEL_TAGS = frozenset({"define-fault-tree", "define-event-tree", "model-data"})
ROOT_TAGS = MODEL_TAGS | MODEL_LEVEL_TAGS
ANNOTATION_TAGS = frozenset({"label", "attributes"})


def namespace(kind: Kind) -> Kinds:
    """The kinds that may not share a name with this one."""
    return EVENTS if kind in EVENTS else ONLY[kind]


def noun_of(kinds: Kinds) -> str:
    return "event" if kinds == EVENTS else " or ".join(sorted(kind.noun for kind in kinds))
