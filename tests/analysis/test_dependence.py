import pytest

from mef_lsp.analysis.walk import walks_of
from mef_lsp.analysis.walk.wording import setting_text
from tests.support.shorthand import model
from tests.support.walking import listed

PLANT = """(tree:X (G:Top (or Sub @m)) (G:Sub (and @a (house-event:h))) (G:Other (or @b (house-event:k)))
    (def-house-event:h) (def-house-event:k) (B:a $p) (B:b 0.1) (P:p (mul 2 $q)) (P:q 0.1) (P:beta 0.1)
    (P:unknown (extern-function:f))
    (def-CCF-group:C model=beta-factor (members @m @n) (distribution 0.2) (factor $beta)))"""


def tree(instructions):
    return model(f"{PLANT} (ET:T (def-sequence:S) (start {instructions} (collect-formula Top) (seq:S)))")


def felt_and_idle(plant):
    _, (path,) = listed(plant)[None, "S"]
    dependence = walks_of(plant).dependence
    ((_, felt),) = dependence.flavoured(path.actions)
    return [
        [setting_text(each).split()[0] for each in part] for part in (felt, dependence.idle(path.actions))
    ]


@pytest.mark.parametrize(
    ("instructions", "felt", "idle"),
    [
        ("(set-house-event:h T) (set-house-event:k T)", ["h"], ["k"]),
        ("(set-parameter:q 0) (set-parameter:beta 0) (set-basic-event:b 0)", ["q", "beta"], ["b"]),
        ("(set-basic-event:n 0)", [], ["n"]),
        ("(set-basic-event:m 0) (set-parameter:beta 0)", ["m"], ["beta"]),
        ("(set-parameter:q 0) (set-parameter:p 1)", ["p"], ["q"]),
        ("(set-gate:Sub Other) (set-house-event:h T) (set-house-event:k T)", ["Sub", "k"], ["h"]),
        ("(set-gate:Sub (not Sub)) (set-house-event:h T)", ["Sub", "h"], []),
        ("(if $unknown (set-gate:Sub Other)) (set-house-event:h T)", ["Sub", "h"], []),
        ("(set-gate:Sub Other) (set-gate:Other Sub) (set-house-event:k T)", ["Sub", "Other"], ["k"]),
    ],
)
def test_only_flavours_that_the_item_depends_on_count(project, instructions, felt, idle):
    assert felt_and_idle(project(tree(instructions)).model) == [felt, idle]
