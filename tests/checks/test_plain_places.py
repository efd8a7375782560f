"""A fault in a plain gate is shown on the very name, though the gate is not parsed."""

import re

import pytest

GATE = (
    '<define-gate name="Top"><label>name="X" and name="Y"</label><or><event name="Known"/>'
    '<event name="X"/><not><basic-event name="Y" /></not><event name="Other"/></or></define-gate>'
)
DATA = "".join(
    f'<define-basic-event name="{name}"><float value="0.1"/></define-basic-event>'
    for name in ("Known", "Other")
)


@pytest.mark.parametrize("quote", "\"'")
def test_undeclared_names_are_marked_where_they_stand(project, quote):
    text = f'<opsa-mef><define-fault-tree name="F">{GATE}{DATA}</define-fault-tree></opsa-mef>'
    fixture = project(text.replace('"', quote))

    def marked():
        return [each.span[1:] for each in fixture.findings() if each.code == "undeclared-basic-event"]

    def uses(names):
        return [
            each.span(1)
            for each in re.finditer(f"<(?:basic-)?event name=.({names})\\b", fixture.document().text)
        ]

    assert len(marked()) == 2
    assert marked() == uses("X|Y")
    fixture.edit(end := text.rindex("Other") + len("Other"), end, "s")
    assert marked() == uses("X|Y|Other")
    fixture.edit(start := text.index("<or>"), start, "   ")
    assert marked() == uses("X|Y|Other")
