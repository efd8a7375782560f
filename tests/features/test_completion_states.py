import pytest

from tests.support.completion import accept, item_named, labels
from tests.support.shorthand import model

END = '<sequence name="S"/>'


def fork(event, **paths):
    inner = "".join(f'<path state="{state}">{content}</path>' for state, content in paths.items())
    return f'<fork functional-event="{event}">{inner}</fork>'


def tree(initial, branch=END):
    columns = "".join(
        f'<define-functional-event name="{name}"><label>System {name}</label></define-functional-event>'
        for name in "ZGHA"
    )
    return (
        f'<opsa-mef><define-event-tree name="T">{columns}<define-sequence name="S"/>'
        f'<define-branch name="B">{branch}</define-branch><initial-state>{initial}</initial-state>'
        '</define-event-tree><define-fault-tree name="F"><define-gate name="TOP" role="private">'
        '<constant value="true"/></define-gate></define-fault-tree></opsa-mef>'
    )


def test_own_states_then_the_models_then_the_usual_ones_and_none_of_the_forks(project):
    typed = fork("G", Low=END, **{"$0": END})
    text = tree(fork("Z", Success=fork("G", High=END, Low=END), Other=typed))
    assert labels(project(text)) == ["High", "Success", "Other", "Failure", "Bypass"]


@pytest.mark.parametrize(
    ("known", "expected"),
    [
        ("Success", ["Failure", "Bypass"]),
        ("FAILURE", ["SUCCESS", "BYPASS"]),
        ("works", ["success", "failure", "bypass"]),
        ("Works", ["Success", "Failure", "Bypass"]),
        ("0", ["success", "failure", "bypass"]),
    ],
)
def test_usual_states_take_the_models_letter_case(project, known, expected):
    assert labels(project(tree(fork("Z", **{known: END, "$0": END})))) == expected


def test_the_state_being_typed_is_not_offered_back(project):
    text = tree('<fork functional-event="Z"><path state="su$0\n</fork>')
    assert labels(project(text)) == ["success", "failure", "bypass"]


def test_a_test_gets_only_the_states_that_the_event_takes(project):
    test = '<if><test-functional-event name="G" state="$0"/><block/></if>'
    assert labels(project(tree(fork("Z", yes=fork("G", up=test + END, down=END))))) == ["up", "down"]


@pytest.mark.parametrize(
    ("initial", "branch", "expected"),
    [
        (fork("$0"), END, ["Z", "G", "H", "A"]),
        (fork("Z", a=fork("H", a=END), b=fork("$0")), END, ["G", "H", "A"]),
        (fork("G", a=fork("$0")), END, ["H", "A"]),
        (fork("$0", a=fork("A", a=END)), END, ["Z", "G", "H"]),
        (fork("Z", a='<branch name="B"/>', b=fork("G", a='<branch name="B"/>')), fork("$0"), ["H", "A"]),
        (END, fork("Z", a='<branch name="B"/>', b=fork("$0")), ["G", "H", "A"]),
        (fork("$0", a='<branch name="B"/>'), fork("H", a=END), ["Z", "G", "A"]),
        (fork("system h$0"), END, ["H"]),
    ],
)
def test_a_fork_gets_the_open_events_in_column_order(project, initial, branch, expected):
    assert labels(project(tree(initial, branch))) == expected


def test_a_consequence_gets_the_sequences_that_its_initiating_event_reaches_first(project):
    text = model("""
        (IE:I) (IG:All event-tree=E (initiating-event:I)) (def-consequence:C (initiating-event:I) (seq:HERE))
        (ET:Other (def-sequence:A) (start (seq:A)))
        (ET:E (FE:F) (def-sequence:B) (def-sequence:X (rule:Go)) (def-sequence:Y)
            (def-branch:Idle (seq:B)) (def-branch:On (seq:Y))
            (start (fork:F (path:a (branch:On)) (path:b (seq:X)))))
        (def-rule:Go (event-tree:Linked)) (ET:Linked (def-sequence:C) (def-sequence:Z) (start (seq:Z)))""")
    assert labels(project(text.replace("HERE", "$0"))) == ["X", "Y", "Z", "A", "B", "C"]


def test_a_whole_fork_repeats_what_the_event_does_elsewhere(project):
    failed = f'<collect-formula><gate name="F.TOP"/></collect-formula>{END}'
    fixture = project(tree(fork("Z", Success=fork("G", Success=END, Failure=failed), Failure="<$0")))
    assert item_named(fixture, "fork on G").note == "System G"
    assert "fork on Z" not in labels(fixture)
    text = "".join(line.strip() for line in accept(fixture, "fork on G").splitlines())
    gate, end = '<gate name="F.TOP"/>', '<sequence name=""/>'
    success = f"<collect-formula><not>{gate}</not></collect-formula>{end}"
    assert fork("G", Success=success, Failure=f"<collect-formula>{gate}</collect-formula>{end}") in text


def test_a_state_stays_text_in_a_value_and_in_a_snippet(project):
    odd = {"a&amp;$1}": END, "b": END}
    fixture = project(tree(fork("Z", x=fork("G", **odd), y="<$0")))
    assert accept(fixture, "fork on G").count('state="a&amp;$1}"') == 2
    fixture = project(tree(fork("Z", x=fork("G", **odd), **{"$0": END})))
    assert accept(fixture, "a&$1}").count('state="a&amp;$1}"') == 2
