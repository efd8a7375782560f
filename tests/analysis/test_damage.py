"""A slip that changes what the text means gives a reason, never a number."""

import pytest

from mef_lsp.analysis.probability.targets import named_targets
from mef_lsp.workspace.settings import Settings
from tests.support.probability import results
from tests.support.shorthand import model

SOUND = model("""
    (IE:I event-tree=T)
    (ET:T (FE:F) (def-sequence:S)
      (start (collect-formula G) (fork:F (path:up (set-house-event:h direction=both T) (seq:S)))))
    (tree:X (G:G (and @a @m (house-event:h))) (def-house-event:h) (B:a (mul 0.5 (div time time)))
      (def-CCF-group:C model=beta-factor (members @m @n) (distribution 0.2) (factor level=2 0)))""")


def test_the_sound_model(project):
    assert results(project(SOUND).model)["S", "I"].value == pytest.approx(0.5 * 0.2)


@pytest.mark.parametrize(
    ("sound", "slip", "reason"),
    [
        ('<basic-event name="a"/>', 'basic-event name="a"/>', "gate 'G' holds stray text"),
        ("<mul>", "<mul>0.1", "the expression holds stray text"),
        ("<members>", "<members>k", "CCF group 'C' holds stray text"),
        ('<path state="up">', '<path state="up">rule name="R"/>', "<path> holds stray text"),
        ("</fork>", "path</fork>", "<fork> holds stray text"),
        ("direction=", "directon=", "has the unknown attribute 'directon'"),
        ("level=", "levl=", "has the unknown attribute 'levl'"),
        ("<system-mission-time/>", '<system-mission-time unti="years"/>', "attribute 'unti'"),
        ('<constant value="true"/>', '<basic-event name="a"/>', "not a constant"),
        ('<sequence name="S">', '<sequence name="S"><rule name="R"/>', "holds a misplaced <rule>"),
        (' state="up"', "", "<path> has no state"),
        ('functional-event="F"', 'functional-event="f"', "functional event 'f' does not resolve"),
        ('event-tree="T">', 'event-tree="T"><gate name="G"/><gate name="G"/>', "more than one item"),
    ],
)
def test_slips(project, sound, slip, reason):
    broken = project(SOUND.replace(sound, slip)).model
    result = results(broken, named_targets(broken, Settings(), "S"))["S", "I"]
    assert result.value is None
    assert reason in result.reason


def test_a_house_event_whose_value_is_written_as_text_is_not_false(project):
    text = SOUND.replace('<define-house-event name="h">', '<define-house-event name="h">true')
    assert results(project(text).model)["G", None][:2] == (None, "house event 'h' holds stray text")


@pytest.mark.parametrize(
    ("plain", "harmless"),
    [
        ("<and>", "<and><!-- why -->&#32;<?editor fold?><![CDATA[ ]]>"),
        ('<basic-event name="a"/>', "&a;"),
        ('<basic-event name="a"/>', "&outer;"),
        ("<members>", "<label>Both pumps</label><members>"),
        ("direction=", 'xmlns:x="urn:x" x:by="me" direction='),
    ],
)
def test_what_is_no_slip(project, plain, harmless):
    entities = """<!DOCTYPE opsa-mef [<!ENTITY a '<basic-event name="a"/>'><!ENTITY outer SYSTEM "a.xml">]>"""
    files = {"main.xml": entities + SOUND.replace(plain, harmless), "a.xml": '<basic-event name="a"/>'}
    assert results(project(files).model)["S", "I"].value == pytest.approx(0.1)
