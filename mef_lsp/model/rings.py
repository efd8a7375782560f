"""What can form a ring. The checks report rings by this table, and the fixes avoid making one."""

from mef_lsp.model.kinds import Kind, Kinds

_FAMILIES = (
    {Kind.GATE},
    {Kind.PARAMETER},
    {Kind.BRANCH},
    {Kind.RULE, Kind.EVENT_TREE, Kind.SEQUENCE},
    {Kind.INITIATING_EVENT_GROUP},
    {Kind.INITIATING_EVENT, Kind.CONSEQUENCE, Kind.CONSEQUENCE_GROUP},
)
# For each kind that can lie on a ring, the kinds that can lie on the same one.
RING_FAMILIES: dict[Kind, Kinds] = {kind: frozenset(family) for family in _FAMILIES for kind in family}
