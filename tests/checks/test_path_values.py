"""A value that is bad as written, in an instruction that no path may ever run with it."""

import pytest

from tests.support.editing import fixes
from tests.support.probability import result_of
from tests.support.shorthand import model

SHARE = "(collect-expression (div 1 $trains))"


def walking(instructions):
    data = "(data (P:trains 0) (P:alias $trains) (B:a 0.1))"
    return model(f"(ET:T (def-sequence:S) (start {instructions} (seq:S))) {data}")


@pytest.mark.parametrize(
    ("instructions", "severity", "value"),
    [
        (SHARE, "error", None),
        (f"(set-parameter:trains 4) {SHARE}", "warning", 0.25),
        ("(set-parameter:trains 4) (collect-expression (div 1 $alias))", "warning", 0.25),
        (f"{SHARE} (set-parameter:trains 4)", "warning", None),
        ("(set-parameter:trains 4) (collect-expression (div $trains 0))", "error", None),
        (f"(if $trains {SHARE} (collect-expression 0.5))", "warning", 0.5),
        (f"(if $trains (collect-expression 0.5) (block {SHARE}))", "error", None),
        (
            "(set-parameter:trains 1.5) (set-basic-event:a (sub 2 $trains)) (collect-formula a)",
            "warning",
            0.5,
        ),
        (
            "(set-parameter:trains 0.5) (set-basic-event:a (sub 2 $trains)) (collect-formula a)",
            "warning",
            None,
        ),
    ],
)
def test_it_is_an_error_only_if_every_path_meets_it(project, instructions, severity, value):
    fixture = project(walking(instructions))
    assert [each.severity for each in fixture.findings() if each.severity != "hint"] == [severity]
    assert result_of(fixture, "S").value == value


def test_it_is_an_error_again_once_the_flavour_has_gone(project):
    fixture = project(walking(f"(set-parameter:trains 4) {SHARE}"))
    for name, severity in (("trains", "warning"), ("alias", "error")):
        fixture.replace('<set-parameter name="trains"', f'<set-parameter name="{name}"')
        assert [each.severity for each in fixture.findings() if each.code == "division-by-zero"] == [severity]


@pytest.mark.parametrize(
    ("beside", "offered"),
    [
        ("(path:down (seq:S))", ["Change to 'up'"]),
        ("(path:up (seq:S))", []),
        ("(path:down (if (test-functional-event:G state=Up) (collect-expression 0.5)) (seq:S))", []),
    ],
)
def test_a_state_is_respelt_only_if_no_path_or_test_suffers(project, beside, offered):
    inner = f"(fork:G (path:Up (seq:S)) {beside})"
    fixture = project(model(f"(ET:T (FE:F) (FE:G) (def-sequence:S) (start (fork:F (path:up {inner}))))"))
    (found,) = [each for each in fixture.findings() if each.code == "state-case"]
    assert list(fixes(fixture, [found])) == offered
