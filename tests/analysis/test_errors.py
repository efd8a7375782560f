"""No number rests on a reported error, and an error elsewhere makes it provisional."""

import pytest

from tests.support.probability import result_of
from tests.support.shorthand import model

SOUND = model("""
    (IE:I $rate) (IG:Starters event-tree=T (initiating-event:I))
    (def-rule:R (if (gt $limit 1) (collect-expression 0.5)))
    (ET:T (FE:F) (def-sequence:S) (def-sequence:Other)
      (def-branch:X (rule:R) (seq:S))
      (start (fork:F (path:up (collect-formula G) (branch:X)) (path:down (collect-formula spare) (seq:Other)))))
    (def-consequence:C (initiating-event:I) (seq:S)) (def-consequence-group:All (consequence:C))
    (tree:Y (G:G (and Inner @m (not h))) (G:Inner (or @a @b)) (def-house-event:h) (B:a (mul $p 1))
      (B:b 0) (B:spare 0.25)
      (def-CCF-group:Pumps model=beta-factor (members @m @n) (distribution 0.2) (factor level=2 0))
      (B:m))
    (data (P:p $deep) (P:deep 0.5) (P:rate unit=years-1 2) (P:limit 2) (P:idle 3))""")
VALUE = 2 * 0.5 * 0.2 * 0.5
USED = [
    'group name="Starters"',
    *('consequence-group name="All"', 'define-consequence name="C"', 'initiating-event name="I"'),
    *(
        'event-tree name="T"',
        'functional-event name="F"',
        'define-sequence name="S"',
        'define-branch name="X"',
    ),
    *("<initial-state", "<fork", 'path state="up"', '<branch name="X"', "<collect-formula", '<rule name="R"'),
    *('define-rule name="R"', "<if", 'define-parameter name="limit"', 'define-parameter name="rate"'),
    *('define-gate name="Inner"', "<or", 'house-event name="h"', 'define-basic-event name="a"'),
    *('define-basic-event name="b"', 'define-parameter name="deep"', 'CCF-group name="Pumps"'),
    'define-basic-event name="m"',
]
UNUSED = [
    'group name="Starters"',
    'define-basic-event name="spare"',
    'parameter name="idle"',
    'define-sequence name="Other"',
    "<model-data",
]


def test_the_sound_model(project):
    result = result_of(project(SOUND), "All")
    assert (result.value, result.caveats, result.is_provisional) == (pytest.approx(VALUE), (), False)


@pytest.mark.parametrize("slip", [' wrong="1"', ' xml:lang="a" xml:lang="a"', ' xml:lang="&nothing;"'])
def test_where_an_error_stands_decides(project, slip):
    fixture = project(SOUND)
    for place in USED + UNUSED:
        fixture.replace(place, place + slip)
        result = result_of(fixture, "All")
        if place in USED:
            assert result.value is None, place
        else:
            assert (result.value, result.is_provisional) == (pytest.approx(VALUE), True), place
        fixture.replace(place + slip, place)
    assert result_of(fixture, "All").caveats == ()


@pytest.mark.parametrize("level", ["off", "hint", "warning"])
def test_an_error_that_the_settings_play_down_still_shows(project, level):
    text = SOUND.replace('define-house-event name="h"', 'define-house-event name="h" value="true"')
    result = result_of(project(text, severity={"unknown-attribute": level}), "All")
    assert (result.is_provisional, "'value'" in result.caveats[0]) == (True, True)


def test_a_warning_counts_once_it_is_made_an_error(project):
    text = SOUND.replace('<basic-event name="b"/>', '<basic-event name="a"/>')
    assert result_of(project(text), "G").caveats == ()
    assert result_of(project(text, severity={"repeated-argument": "error"}), "G").value is None
    assert result_of(project(text, profile="scram"), "G").value is None


def test_a_unit_clash_is_a_caveat_even_when_turned_off(project):
    text = model(
        """(tree:F (G:G @a) (G:Other @b) (B:b 0.1) (B:a (exponential $rate time)) (P:rate unit=years-1 1e-5))"""
    )
    fixture = project(text, severity={"unit-clash": "off"})
    assert [len(result_of(fixture, name).caveats) for name in ("G", "Other")] == [1, 0]


def test_a_broken_project_file_makes_numbers_provisional_until_it_is_mended(project):
    fixture = project({"main.xml": SOUND, "mef.toml": "mission-time = 24\n"})
    assert not result_of(fixture, "G").is_provisional
    fixture.write("mef.toml", "mission-time = \n")
    result = result_of(fixture, "G")
    assert (result.is_provisional, "mef.toml" in result.caveats[0], result.mission_time.hours) == (
        True,
        True,
        24,
    )
    fixture.write("mef.toml", "mission-time = 48\n")
    assert not result_of(fixture, "G").is_provisional


def test_the_caveat_quotes_a_failed_link_before_what_follows_from_it(project):
    lost = model("(def-consequence-group:More (consequence:Lost))")
    main = SOUND.replace("</opsa-mef>", '<include file="a.xml"/><include file="gone.xml"/></opsa-mef>')
    (caveat,) = result_of(project({"main.xml": main, "a.xml": lost}), "Inner").caveats
    assert "2 errors" in caveat
    assert "gone.xml" in caveat


def test_a_listed_pattern_that_matches_nothing_makes_numbers_provisional(project):
    fixture = project(
        {"main.xml": SOUND, "mef.toml": '[[model]]\nname = "m"\nfiles = ["main.xml", "ccf/*.xml"]'}
    )
    result = result_of(fixture, "G")
    assert (result.is_provisional, "'ccf/*.xml' matches no MEF file" in result.caveats[0]) == (True, True)
    fixture.write("ccf/groups.xml", "<opsa-mef/>")
    assert not result_of(fixture, "G").is_provisional


def test_an_error_in_an_excluded_file_counts(project):
    main = SOUND.replace("<opsa-mef>", '<opsa-mef><include file="old/data.xml"/>')
    files = {
        "main.xml": main,
        "old/data.xml": "<opsa-mef><define-ccf-group/></opsa-mef>",
        "mef.toml": 'exclude = ["old/**"]',
    }
    assert result_of(project(files), "G").is_provisional
