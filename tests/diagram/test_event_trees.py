import json
import random
from functools import partial
from itertools import pairwise

import pytest

from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.diagram.subjects import at_cursor, element_at
from mef_lsp.workspace.settings import Settings
from tests.support.fixture import example_files
from tests.support.pictures import Picture, draw, picture_of
from tests.support.probability import given, solved, unchecked


def fork(event, **paths):
    inside = "".join(f'<path state="{state}">{end}</path>' for state, end in paths.items())
    return f'<fork functional-event="{event}">{inside}</fork>'


def to(name, tag="sequence"):
    return f'<{tag} name="{name}"/>'


def tree(initial, events="ABC", sequences="XYZ", more="", name="T"):
    parts = [to(each, "define-functional-event") for each in events]
    parts += [to(each, "define-sequence") for each in sequences]
    body = f"{''.join(parts)}{more}<initial-state>{initial}</initial-state>"
    return f'<define-event-tree name="{name}">{body}</define-event-tree>'


def branch(name, body):
    return f'<define-branch name="{name}">{body}</define-branch>'


def model_of(project, *parts):
    return project(f"<opsa-mef>{''.join(parts)}</opsa-mef>").model


def half(_):
    return given(0.5)


def traced_rows(picture):
    """Each row's states and end, found by following the lines back to the left as a reader would."""
    headers = [(picture.of("box", group)[0], picture.words(group)[-1]) for group in picture.role("header")]
    by_right_end = {}
    for group in picture.role("path"):
        across = picture.of("line", group)[-1]
        assert (across.right, across.y) not in by_right_end
        by_right_end[across.right, across.y] = group
    last_edge = max(x for x, _ in by_right_end)
    rows = []
    for (x, y), words in zip(
        sorted(each for each in by_right_end if each[0] == last_edge), picture.rows(), strict=True
    ):
        states = []
        while (x, y) in by_right_end:
            group = by_right_end[x, y]
            *upright, across = picture.of("line", group)
            if upright:
                y = upright[0].top + upright[0].bottom - y
            x = across.left
            for state in picture.of("text", group):
                if state.y < across.y:
                    states += [(name, state.name) for box, name in headers if box.left < state.x < box.right]
        rows.append((states[::-1], words[1]))
    return rows


@pytest.mark.parametrize("seed", range(25))
def test_the_lines_lead_through_the_right_states_to_the_right_sequences(project, seed):
    pick = random.Random(seed)
    events = [f"E{index}" for index in range(pick.randint(1, 6))]
    branches = []

    def grow(first):
        """The text, and its paths."""
        usable = [each for each in branches if each[0] >= first]
        if usable and pick.random() < 0.3:
            _, name, _, paths = pick.choice(usable)
            return to(name, "branch"), paths
        if first == len(events) or (first and pick.random() < 0.2):
            name = pick.choice("XYZ")
            return to(name), [([], name)]
        column = min(first + pick.choice([0, 0, 1]), len(events) - 1)
        states = pick.sample(
            ["success", "failure", "bypass", "two-of-three-trains"], pick.choice([1, 2, 2, 3])
        )
        below = {state: grow(column + 1) for state in states}
        text = fork(events[column], **{state: each[0] for state, each in below.items()})
        paths = [([(events[column], state), *rest], end) for state in states for rest, end in below[state][1]]
        if pick.random() < 0.3:
            branches.append((column, f"B{len(branches)}", text, paths))
            return to(branches[-1][1], "branch"), paths
        return text, paths

    initial, paths = grow(0)
    more = "".join(branch(name, text) for _, name, text, _ in branches)
    assert traced_rows(picture_of(model_of(project, tree(initial, events, more=more)), "T")) == paths


def test_a_bypass_runs_straight_through(project):
    initial = fork("A", ok=to("X"), failed=fork("B", bypass=to("Y"), failed=to("Z")))
    picture = picture_of(model_of(project, tree(initial)), "T")
    assert picture.find("bypass")[0].y == picture.find("failed")[0].y
    (line,) = picture.of("line", picture.find("bypass")[0].group)
    assert line.right == picture.of("box", picture.find("C")[0].group)[0].right


def test_the_example_has_labelled_columns(project):
    picture = picture_of(project(example_files()).models("plant.xml")[0], "Response", results=half)
    names = [picture.find(name)[0] for name in ("GridLost", "Trip", "Diesels", "Recovery", "Feedwater")]
    assert all(left.right < right.left for left, right in pairwise(names))
    assert " ".join(picture.words_of("Diesels")) == "Emergency power Diesels"


def failing(event, works, fails):
    """A fork on the basic event of the same name in lower case."""
    item = to(event.lower(), "basic-event")
    return fork(
        event,
        works=f"<collect-formula><not>{item}</not></collect-formula>{works}",
        fails=f"<collect-formula>{item}</collect-formula>{fails}",
    )


def solved_picture(project, *parts, name="T"):
    events = "".join(
        f'<define-basic-event name="{event}"><float value="{value}"/></define-basic-event>'
        for event, value in {"a": 0.1, "b": 0.2}.items()
    )
    model = model_of(project, *parts, f"<model-data>{events}</model-data>")
    return picture_of(model, name, results=partial(solved, Problems(model, Settings(), unchecked(model))))


STARTS_T = '<define-initiating-event name="I" event-tree="T"/>'
TWO_FORKS = tree(failing("A", failing("B", to("X"), to("Y")), failing("B", to("Y"), to("Z"))))


def test_each_path_has_its_own_value_and_each_sequence_its_share(project):
    shared = tree(
        failing("A", to("R", "branch"), to("R", "branch")), more=branch("R", failing("B", to("X"), to("Y")))
    )
    assert solved_picture(project, shared).rows() == [
        ["1", "X", "7.20e-01", "8.00e-01", "rows 1, 3"],
        ["2", "Y", "1.80e-01", "2.00e-01", "rows 2, 4"],
        ["3", "X", "8.00e-02"],
        ["4", "Y", "2.00e-02"],
    ]
    picture = solved_picture(project, STARTS_T, TWO_FORKS)
    assert picture.shares() == ["72.0%", "26.0%", "", "2.0%"]
    assert [picture.words(group)[1] for group in picture.role("large")] == ["X", "Y"]
    assert picture.groups[picture.role("end")[2]][0].text == (
        "sequence Y (Probability: 2.60e-01). This path (Probability: 8.00e-02). States: A fails, B works"
    )
    assert {"Total: 1", "The numbers for I are conditional on that event."} <= set(picture.words())


def test_where_consequences_name_some_sequences_the_total_is_theirs(project):
    consequences = [
        f'<define-consequence name="C{each}">{to("I", "initiating-event")}{to(each)}</define-consequence>'
        for each in "YZ"
    ]
    picture = solved_picture(project, STARTS_T, TWO_FORKS, *consequences)
    # 0.26 and 0.02 of 0.28.
    assert picture.shares() == ["", "92.9%", "", "7.1%"]
    assert "Total of the consequences: 2.80e-01" in " ".join(picture.words())
    assert [picture.words(group)[1] for group in picture.role("large")] == ["Y"]


def test_shares_of_overlapping_sequences_say_so(project):
    a, b = (f"<collect-formula>{to(each, 'basic-event')}</collect-formula>" for each in "ab")
    picture = solved_picture(project, tree(fork("A", one=a + to("X"), two=b + to("Y"))))
    # 0.1 and 0.2 of 0.1 + 0.2 - 0.02.
    assert picture.rows() == [["1", "X", "1.00e-01"], ["2", "Y", "2.00e-01"]]
    assert picture.shares() == ["35.7%", "71.4%"]
    assert "Sequences overlap, so their shares add up to more than the total." in picture.words()


def test_a_linked_tree_has_the_values_of_its_own_paths(project):
    link = f'<define-sequence name="On">{to("U", "event-tree")}</define-sequence>'
    first = tree(failing("A", to("X"), to("On")), more=link)
    second = tree(failing("B", to("X"), to("W")), sequences="W", name="U")
    assert solved_picture(project, STARTS_T, first, second).rows() == [
        ["1", "X", "9.00e-01", "9.80e-01", "all paths, drawn or not"],
        ["2", "On", "U", "1.00e-01", "1.00e-01"],
    ]
    assert solved_picture(project, STARTS_T, first, second).shares() == ["98.0%", ""]
    rows = solved_picture(project, STARTS_T, first, second, name="U").rows()
    assert [row[2] for row in rows] == ["8.00e-02", "2.00e-02"]


def test_the_header_and_the_results_can_be_pinned_and_name_their_results(project):
    picture = solved_picture(project, STARTS_T, TWO_FORKS)
    pins = {
        role: {picture.groups[each].getparent().get("data-pin") for each in picture.role(role)}
        for role in ("header", "end", "path")
    }
    assert pins == {"header": {"top"}, "end": {"right"}, "path": {None}}
    assert json.loads(picture.root.xpath("//@data-result")[-1]) == {
        "kind": "sequence",
        "name": "Z",
        "initiatingEvent": "I",
        "text": "Z after I. Probability: 2.00e-02",
    }


def test_a_missing_number_says_why(project):
    model = model_of(project, tree(fork("A", a=to("X"), b=to("Y"))))
    assert [row[2] for row in picture_of(model, "T").rows()] == ["computing…"] * 2
    picture = picture_of(model, "T", results=lambda _: given(None, "no value"))
    assert [row[2] for row in picture.rows()] == ["unknown (a)"] * 2
    assert "(a) No value." in picture.words()


def test_each_initiating_event_has_its_own_column(project):
    model = model_of(
        project,
        '<define-initiating-event name="I" event-tree="T"/><define-initiating-event name="J"/>',
        f'<define-initiating-event-group name="G" event-tree="T">{to("J", "initiating-event")}',
        "</define-initiating-event-group>",
        tree(to("X")),
    )

    def results(target):
        return given({"I": 0.1, "J": 0.2}[target.initiating_event.name])

    picture = picture_of(model, "T", results=results)
    assert (
        picture.find("1.00e-01")[0].x < picture.find("for J")[0].left - 30 < picture.find("2.00e-01")[0].right
    )
    assert picture_of(model, "J", results=results).rows() == [["1", "X", "2.00e-01"]]


def test_links_are_marked_and_numbers_say_what_they_cover(project):
    link = to("U", "event-tree")
    sequences = (
        f'<define-sequence name="On">{to("R", "rule")}</define-sequence>'
        f'<define-sequence name="Maybe"><if><bool value="true"/>{link}</if></define-sequence>'
    )
    model = model_of(
        project,
        f'<define-initiating-event name="I" event-tree="T"/><define-rule name="R">{link}</define-rule>',
        tree(fork("A", a=to("On"), b=to("Maybe"), c=to("X"), d=to("Y")), more=sequences),
        tree(fork("A", a=to("X"), b=to("W")), sequences="W", name="U"),
    )
    picture = picture_of(model, "T", results=half)
    assert [row[1:] for row in picture.rows()] == [
        ["On", "U", "5.00e-01", "5.00e-01"],
        ["Maybe", "U (if…)", "5.00e-01", "5.00e-01"],
        ["X", "5.00e-01", "5.00e-01", "all paths, drawn or not"],
        ["Y", "5.00e-01", "5.00e-01"],
    ]
    linked = picture_of(model, picture.targets[0], results=half)
    assert {"Event tree U", "for I, starting in T"} <= set(linked.words())


def test_two_to_the_forty_paths_draw_each_branch_once(project):
    events = [f"E{index}" for index in range(40)]
    ends = [*(to(f"B{index}", "branch") for index in range(40)), to("X")]
    more = "".join(
        branch(f"B{i}", fork(event, a=ends[i + 1], b=ends[i + 1])) for i, event in enumerate(events)
    )
    model = model_of(project, tree(ends[0], events, more=more))
    picture = picture_of(model, "T", results=half)
    rows = picture.rows()
    assert [row[1] for row in rows] == ["X", "X", *(f"B{index}" for index in range(39, 0, -1))]
    assert rows[0][3:] == ["5.00e-01", "all paths, drawn or not"]
    assert rows[2][2] == "Branch as in rows 1 to 2"
    opened = picture_of(model, picture.targets[1])
    assert ("Branch B38 of event tree T" in opened.words(), len(opened.rows())) == (True, 4)


def test_long_chains_and_wide_forks_continue_behind_transfers(project):
    chain = "".join(branch(f"B{index}", to(f"B{index + 1}", "branch")) for index in range(9000))
    model = model_of(project, tree(to("B0", "branch"), more=chain + branch("B9000", to("X"))))
    assert picture_of(model, picture_of(model, "T").targets[0]).rows()[0][1] == "X"

    model = model_of(project, tree(fork("A", **{f"s{index}": to("X") for index in range(450)})))
    target, states = "T", []
    for _ in range(3):
        picture = picture_of(model, target)
        states += [word for group in picture.role("path") for word in picture.words(group)]
        target = picture.targets[-1]
    assert states == [f"s{index}" for index in range(450)]

    events, initial = [f"E{index}" for index in range(450)], to("X")
    for event in reversed(events):
        initial = fork(event, a=initial)
    model = model_of(project, tree(initial, events))
    assert picture_of(model, picture_of(model, "T").targets[0]).rows()[0][1] == "Fork on E400"


def test_faults_are_drawn_as_such(project):
    initial = fork(
        "B",
        a=to("Ring", "branch"),
        b=fork("A", c=to("Nowhere"), d=""),
        e=fork("Typo", f=fork("C")),
    )
    picture = picture_of(model_of(project, tree(initial, more=branch("Ring", to("Ring", "branch")))), "T")
    assert [row[1:3] for row in picture.rows()] == [
        ["Ring", "Cycle: this branch leads back to itself"],
        ["Nowhere", "Sequence: not defined"],
        ["no end", "It needs a fork, branch or sequence."],
        ["no path", "A fork needs at least one path."],
    ]
    assert [picture.words(group) for group in picture.role("header")] == [
        *(["A"], ["B"], ["A", "out of order"], ["Typo", "not defined"], ["C"])
    ]


@pytest.mark.parametrize(
    ("marked", "lit"),
    [
        ('<define-sequence name="No$0Cooling"', {"2", "4"}),
        ('$0<sequence name="Blackout"', {"5"}),
        ('<sequence name="Sa$0fe"', {"1", "3"}),
        ("Auxiliary$0 feedwater", {"Auxiliary"}),
    ],
)
def test_the_cursor_lights_every_row_of_its_sequence(project, marked, lit):
    files = example_files()
    files["plant.xml"] = files["plant.xml"].replace(marked.replace("$0", ""), marked, 1)
    fixture = project(files)
    node = element_at(fixture.model, fixture.document(), fixture.offset)
    drawing = draw(fixture.model, at_cursor(fixture.model, node)[0])
    picture = Picture(drawing.svg)
    groups = [group for group in drawing.highlight(node) if group not in picture.role("path")]
    assert {picture.words(group)[0].split()[0] for group in groups} == lit


def test_a_branch_from_another_file_is_drawn_and_leads_there(project):
    fixture = project(
        {
            "main.xml": tree(fork("A", a=to("X"), b=to("R", "branch")), more='<include file="part.xml"/>'),
            "part.xml": branch("R", fork("B", c=to("Y"), d=to("Z")).replace('"Z', '"Z$0')),
        }
    )
    node = element_at(fixture.model, fixture.document(), fixture.offset)
    drawing = draw(fixture.model, at_cursor(fixture.model, node)[0])
    assert traced_rows(Picture(drawing.svg))[2] == ([("A", "b"), ("B", "d")], "Z")
    files = [fixture.name_of(drawing.sources[group].document) for group in drawing.highlight(node)]
    assert files == ["main.xml", "main.xml", "part.xml", "main.xml"]
