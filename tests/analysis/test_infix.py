import pytest

from mef_lsp.analysis.infix import formula_text
from mef_lsp.model.plain import MEF_DIALECT
from mef_lsp.syntax.document import Document
from tests.support.shorthand import expand


def written(xml, most=None):
    return formula_text(Document("test", xml, MEF_DIALECT).root.children[0], most)


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("(and A (or B (not C)) FT.TOP)", "A ∧ (B ∨ ¬C) ∧ FT.TOP"),
        ("(not (and A B))", "¬(A ∧ B)"),
        ("(not (not A))", "¬(¬A)"),
        ("(or (nand A B) (nor A B))", "¬(A ∧ B) ∨ ¬(A ∨ B)"),
        ("(imply (xor A B C) (iff A T))", "(A ⊕ B ⊕ C) ⇒ (A ⇔ true)"),
        ("(and (or (or A B)) C)", "(A ∨ B) ∧ C"),
        ("(and (atleast min=2 A B C) D)", "(at least 2 of (A, B, C)) ∧ D"),
        ("(cardinality min=1 max=2 A B C)", "1 to 2 of (A, B, C)"),
        ("(sub 1 (sub $a (mul 2 $b)))", "1 − (a − 2 × b)"),
        ("(div (add 1 2) (mul 3 4))", "(1 + 2) / (3 × 4)"),
        ("(pow -2 (pow 3 4))", "(-2) ^ (3 ^ 4)"),
        ("(pow (neg $a) 2)", "(−a) ^ 2"),
        ("(mul 2 (ite (lt $a 1) 3 4))", "2 × (if a < 1 then 3 else 4)"),
        ("(switch (case (eq $a 1) 2) (pi))", "switch(a = 1 → 2, π)"),
        ("(exponential 1e-3 time)", "exponential(1e-3, mission-time)"),
        ("(not (test-functional-event:G state=failure))", "¬(G is failure)"),
        ("(extern-function:f 1 2)", "f(1, 2)"),
        ("(and A (or) (gate))", "A ∧ ⟨<or> is empty⟩ ∧ ⟨<gate> has no name⟩"),
        ("(imply A)", "imply(A)"),
    ],
)
def test_infix(source, text):
    assert written(expand(source)) == text


def test_names_that_could_be_misread_are_quoted():
    assert written('<or><event name="a ∧ b"/><event name="true"/></or>') == '"a ∧ b" ∨ "true"'


def test_what_is_left_out_is_counted():
    assert written(expand("(or A B C D E)"), most=3) == "A ∨ B ∨ … 3 more"
