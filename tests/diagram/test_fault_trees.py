import random

import pytest

from mef_lsp.base.numbers import format_probability
from mef_lsp.diagram.sheets import PAGE_WIDTH
from mef_lsp.diagram.subjects import at_cursor, element_at
from tests.support.fixture import example_files
from tests.support.pictures import Picture, draw, picture_of
from tests.support.probability import given


def formula(connective, *names):
    inside = "".join(name if "<" in name else f'<event name="{name}"/>' for name in names)
    return f"<{connective}>{inside}</{connective.split()[0]}>"


def model_of(project, events="ab", more="", **gates):
    parts = [f'<define-gate name="{name}">{body}</define-gate>' for name, body in gates.items()]
    parts += [
        f'<define-basic-event name="{name}"><float value="0.1"/></define-basic-event>' for name in events
    ]
    return project(f'<define-fault-tree name="F">{"".join(parts)}{more}</define-fault-tree>').model


def traced_inputs(picture):
    """Each gate's inputs in reading order, found by following the lines down from its symbol."""
    boxes = {group: picture.of("box", group)[0] for group in picture.role("gate") + picture.role("event")}
    wires = [line for line in picture.of("line") if line.group is None]

    def touch(a, b):
        return a.left <= b.right and b.left <= a.right and a.top <= b.bottom and b.top <= a.bottom

    inputs = {}
    for group, box in boxes.items():
        net = [line for line in picture.of("line", group) if line.top > box.bottom + 30]
        for line in net:
            net += [wire for wire in wires if touch(line, wire) and wire not in net]
        fed = [other for other in boxes.values() if any(touch(line, other) for line in net)]
        if fed:
            assert picture.words(group)[0] not in inputs, "a gate is drawn twice"
            fed.sort(key=lambda other: (other.left, other.top))
            inputs[picture.words(group)[0]] = [picture.words(other.group)[0] for other in fed]
    return inputs


@pytest.mark.parametrize("seed", range(20))
def test_the_lines_join_each_gate_to_its_inputs_once(project, seed):
    pick = random.Random(seed)
    events, count = [f"e{index}" for index in range(12)], pick.randint(1, 16)
    gates = {}
    for index in range(count):
        pool = events + [f"g{later}" for later in range(index + 1, count)]
        gates[f"g{index}"] = pick.sample(pool, pick.choice([1, 2, 2, 3, 5, 11]))
    bodies = {name: formula(pick.choice(["and", "or"]), *inputs) for name, inputs in gates.items()}
    assert traced_inputs(picture_of(model_of(project, events, **bodies), "F", depth=50)) == gates


@pytest.mark.parametrize(
    ("connective", "word"),
    [
        *((name, name.upper()) for name in ("and", "or", "nand", "nor", "xor", "iff", "imply", "not")),
        ('atleast min="1"', "1/2"),
        ('cardinality min="1" max="2"', "1-2/2"),
    ],
)
def test_each_connective_has_its_symbol(project, connective, word):
    picture = picture_of(
        model_of(project, G=formula(connective, "a", "b")), "G", results=lambda _: given(0.25)
    )
    assert picture.symbols_of("G") == [connective.split()[0]]
    assert picture.words_of("G") == ["G", "2.50e-01", word]


def test_events_have_their_symbols_and_values(project):
    more = """<define-house-event name="h"/><define-basic-event name="u"><attributes>
        <attribute name="flavor" value="undeveloped"/></attributes></define-basic-event>"""
    inputs = "a", "h", "u", "typo", '<gate name="lost"/>', '<constant value="true"/>', "<odd/>"
    picture = picture_of(model_of(project, more=more, G=formula("or", *inputs)), "G")
    names = "a", "h", "u", "typo", "lost", "constant", "<odd>"
    assert [(*picture.symbols_of(name), picture.words_of(name)[1]) for name in names] == [
        ("basic-event", "1.00e-01"),
        ("house-event", "FALSE"),
        ("undeveloped", "no value"),
        ("undeveloped", "not defined"),
        ("broken", "not defined"),
        ("house-event", "TRUE"),
        ("broken", "not a formula"),
    ]


def test_a_repeated_gate_is_drawn_where_it_stands_highest(project):
    model = model_of(
        project, G=formula("or", "H", "R"), H=formula("and", "R", "a"), R=formula("or", "a", "b")
    )
    picture = picture_of(model, "G")
    assert picture.symbols_of("R") == ["or transfer-out", "transfer"]
    assert [picture.words(each.group)[-1] for each in picture.find("R")] == ["1", "1"]


def test_a_cycle_is_marked_even_between_siblings(project):
    gates = {"G": formula("or", "H", "K", "L"), "H": formula("and", "K", "L"), "K": formula("or", "H", "a")}
    picture = picture_of(model_of(project, **gates, L=formula("or", "a", "b")), "G")
    assert [picture.symbols_of(name)[1] for name in "HKL"] == ["cycle", "cycle", "transfer"]
    ring = picture_of(model_of(project, G=formula("or", "H", "a"), H=formula("or", "G", "a")), "F")
    assert ring.symbols_of("G") == ["or transfer-out", "cycle"]


def test_a_deep_chain_opens_piece_by_piece(project):
    gates = {f"g{index}": formula("or", f"g{index + 1}", "a") for index in range(50_000)}
    model = model_of(project, **gates)
    picture = picture_of(model, "F", depth=3)
    assert (picture.symbols_of("g2"), picture.symbols_of("g3"), picture.find("g4")) == (
        ["or"],
        ["transfer"],
        [],
    )
    assert picture_of(model, picture.targets[0], depth=10**9).symbols_of("g103") == ["transfer"]


def test_deep_nesting_opens_piece_by_piece(project):
    body = '<event name="b"/>'
    for _ in range(900):
        body = formula("and", "a", body)
    model = model_of(project, G=body)
    target = "G"
    for _ in range(8):
        (target,) = picture_of(model, target, depth=100).targets
    assert picture_of(model, target, depth=100).symbols_of("b") == ["basic-event"]


def test_thousands_of_arguments_come_in_pages(project):
    events = [f"e{index}" for index in range(2500)]
    model = model_of(project, events, G=formula('atleast min="1200"', *events))
    first = picture_of(model, "G")
    assert first.width <= PAGE_WIDTH
    assert "".join(first.words_of("G")[2:]) == "k/n1200/2500"
    target, seen = "G", []
    for _ in range(3):
        picture = picture_of(model, target, depth=1)
        seen += [picture.words(group)[0] for group in picture.role("event")]
        target = picture.targets[-1]
    assert [name for name in seen if name[0] == "e"] == events


def test_a_cursor_in_an_event_draws_a_gate_that_uses_it(project):
    files = example_files()
    files["systems/power.xml"] = files["systems/power.xml"].replace("Breaker B", "Breaker$0 B")
    fixture = project(files)
    node = element_at(fixture.model, fixture.document(), fixture.offset)
    drawing = draw(fixture.model, at_cursor(fixture.model, node)[0])
    assert drawing.title == "Gate Power.TrainB.Dead"
    (group,) = drawing.highlight(node)
    assert " ".join(Picture(drawing.svg).words(group)).startswith("Breaker B does not close")
    # A gate that is cut off lights nothing, so that the panel moves on to it.
    assert draw(fixture.model, "Power", depth=1).highlight(node) == []


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0, "0"),
        (1, "1"),
        (0.5, "5.00e-01"),
        (1e-300, "1.00e-300"),
        (0.99999, "1 − 1.00e-05"),
        (1 - 2e-16, "≈ 1"),
    ],
)
def test_only_certainty_is_written_as_one(number, text):
    assert format_probability(number) == text
