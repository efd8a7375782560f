import pytest

from mef_lsp import grammar
from mef_lsp.grammar.matching import diagnose


@pytest.mark.parametrize("dialect", ["standard", "xfta", "scram"])
def test_everything_is_explained_and_deterministic(dialect):
    for types in grammar.load(dialect).by_tag.values():
        for element in types:
            assert element.documentation.endswith(".")
            assert all(each.documentation.endswith(".") for each in element.attributes.values())
            for state in element.states:
                assert len(state.moves) == sum(len(step.slot.types) for step in state.following)
                assert all(element.children[tag] is each for tag, each in state.slot.types.items())


def test_questions_without_context():
    assert grammar.may_contain("and", "gate")
    assert grammar.may_contain("and", "float")
    assert grammar.may_contain("open-psa", "define-gate")
    assert grammar.may_contain("gate", "include")
    assert not grammar.may_contain("opsa-mef", "define-gate")
    assert grammar.is_element("mission-time")
    assert not grammar.is_element("Gate")


def test_the_fewest_children_are_called_displaced():
    tree = grammar.types_of("define-event-tree")[0]
    found = diagnose(tree, ["initial-state", "define-functional-event", "define-sequence", "define-sequence"])
    assert (found.displaced, found.order, found.missing, found.extra) == ([0], [1, 2, 3, 0], [], [])
