"""Point values, against arithmetic and against SCRAM."""

import math
import random
import re
import subprocess

import pytest

from mef_lsp.analysis import values
from mef_lsp.analysis.operators import OPERATORS
from mef_lsp.analysis.values import Evaluator, format_value
from mef_lsp.base.numbers import format_number
from mef_lsp.model.kinds import Kind
from mef_lsp.workspace.settings import Settings

TIME = "<system-mission-time/>"
EXTERN = '<extern-function name="f"/>'


def op(tag, *arguments):
    inside = "".join(each if isinstance(each, str) else f'<float value="{each!r}"/>' for each in arguments)
    return f"<{tag}>{inside}</{tag}>"


def ref(name):
    return f'<parameter name="{name}"/>'


@pytest.fixture
def parameters(project):
    """Makes a model of the parameters p0, p1, ... and returns an evaluator with their definitions."""

    def make(*expressions, **options):
        lines = [
            f'<define-parameter name="p{n}">{each}</define-parameter>' for n, each in enumerate(expressions)
        ]
        model = project("<opsa-mef><model-data>" + "\n".join(lines) + "</model-data></opsa-mef>").model
        return Evaluator(model, Settings(**options)), model.definitions(Kind.PARAMETER)

    return make


KNOWN = [
    ("<pi/>", math.pi),
    ('<int value=" +7 "/>', 7),
    (op("neg", 2), -2),
    (op("add", 1, 2, 3), 6),
    (op("sub", 10, 2, 3), 5),
    (op("mul", 2, 3, 4), 24),
    (op("div", 24, 2, 3), 4),
    (op("abs", -2), 2),
    (op("acos", -1), math.pi),
    (op("asin", 1), math.pi / 2),
    (op("atan", 1), math.pi / 4),
    (op("cos", "<pi/>"), -1),
    (op("sin", op("div", "<pi/>", 6)), 0.5),
    (op("tan", op("div", "<pi/>", 4)), 1),
    (op("cosh", op("log", 2)), 1.25),
    (op("sinh", op("log", 2)), 0.75),
    (op("tanh", op("log", 2)), 0.6),
    (op("exp", 1), math.e),
    (op("log10", 1000), 3),
    (op("mod", -7, 4), -3),
    (op("pow", -2, 3), -8),
    (op("sqrt", 9), 3),
    (op("ceil", -1.5), -1),
    (op("floor", -1.5), -2),
    (op("min", 3, 1, 2), 1),
    (op("max", 1, 3, 2), 3),
    (op("mean", 1, 2, 6), 3),
    (op("not", '<bool value="true"/>'), 0),
    (op("and", 1, 0.5), 1),
    (op("and", EXTERN, 0), 0),
    (op("or", 0, 0), 0),
    (op("or", EXTERN, 1), 1),
    *((op(tag, 1, 1), float(tag in ("eq", "leq", "geq"))) for tag in ("eq", "df", "lt", "gt", "leq", "geq")),
    *((op(tag, 1, 2), float(tag in ("df", "lt", "leq"))) for tag in ("eq", "df", "lt", "gt", "leq", "geq")),
    (op("ite", 0, EXTERN, 5), 5),
    (op("switch", op("case", 0, 1), op("case", 1, 2), op("case", 1, 3), 4), 2),
    (op("switch", op("case", 0, 1), 4), 4),
    (TIME, 8760),
    ('<system-mission-time unit="years"/>', 1),
    (op("exponential", 1e-4, TIME), 1 - math.exp(-0.876)),
    (op("exponential", 1e-20, 2), 2e-20),
    (op("GLM", 0.1, 0.01, 0.03, 50), 0.25 - 0.15 * math.exp(-2)),
    (op("GLM", 0.1, 0, 0, 50), 0.1),
    (op("Weibull", 100, 2, 50, 100), 1 - math.exp(-0.25)),
    (op("Weibull", 100, 2, 50, 10), 0),
    (op("periodic-test", 0.001, 100, 50, 170), 1 - math.exp(-0.02)),
    (op("periodic-test", 0.001, 100, 50, 150), 1 - math.exp(-0.1)),
    (op("periodic-test", 0.001, 1e9, 100, 50, 1e9 + 70), 1 - math.exp(-0.02)),
    (op("periodic-test", 1e-20, 0, 100, 50, 1000), 1e-17),
    (op("periodic-test", 0, 0, 0, 100, 50, 0.1, 10, 1, 0, 0, 200), 0.19),
    (op("periodic-test", 0.001, 0.001, 0.1, 100, 50, 0, 10, 0, 1, 0, 55), 1),
    (op("uniform-deviate", 1, 2), 1.5),
    (op("normal-deviate", 3, 1), 3),
    (op("lognormal-deviate", 0.001, 3, 0.95), 0.001),
    (op("lognormal-deviate", -5, 2), math.exp(-3)),
    (op("gamma-deviate", 2, 0.25), 0.5),
    (op("beta-deviate", 1, 3), 0.25),
    (op("histogram", 0, op("bin", 2, 1), op("bin", 8, 3)), (2 * 1 + 6 * 3) / 8),
    ('<sub><int value="1"/><float value="0.999999999999999999"/></sub>', 1e-18),
]


def test_every_operator(parameters):
    evaluator, found = parameters(*(expression for expression, _ in KNOWN))
    assert all(any(f"<{tag}" in expression for expression, _ in KNOWN) for tag in OPERATORS)
    for (expression, expected), parameter in zip(KNOWN, found, strict=True):
        assert evaluator.of(parameter).number == pytest.approx(expected, rel=1e-9, abs=0), expression


BAD = [
    (op("div", 1, 2, 0), "division-by-zero", "0"),
    (op("mod", 1, 0.5), "division-by-zero", "0.5"),
    (op("pow", 0, -1), "division-by-zero", "-1"),
    (op("pow", -1, 0.5), "domain", "-1"),
    (op("log", 0), "domain", "0"),
    (op("sqrt", -1), "domain", "-1"),
    (op("acos", 2), "domain", "2"),
    (op("exponential", -1, EXTERN), "negative", "-1"),
    (op("exponential", 1, -2), "negative", "-2"),
    (op("GLM", 2, 1, 1, 1), "probability", "2"),
    (op("Weibull", 1, 0, 1, 1), "distribution", "0"),
    (op("periodic-test", 1, 1, 1, 5, 1, 0, 6, 1, 1, 0, 1), "distribution", "6"),
    (op("periodic-test", 1, 1, 1), "argument-count", None),
    (op("uniform-deviate", 2, 1), "distribution", "1"),
    (op("lognormal-deviate", 0.1, 3, 95), "distribution", "95"),
    (op("histogram", 3, op("bin", 2, 1)), "distribution", "2"),
    (op("exp", 1000), "overflow", None),
    (op("mul", 1e200, 1e200), "overflow", None),
    (op("periodic-test", 1e300, 1, 1e-300, 0, 1e300), "overflow", None),
]


def test_a_bad_argument_is_named_and_leaves_no_value(parameters):
    evaluator, found = parameters(*(expression for expression, _, _ in BAD))
    for (expression, kind, culprit), parameter in zip(BAD, found, strict=True):
        faults = evaluator.faults(parameter.node)
        assert [(each.kind, each.node.get("value")) for each in faults] == [(kind, culprit)], expression
        assert evaluator.of(parameter).number is None


def test_degenerate_and_unreached_faults_keep_the_value(parameters):
    evaluator, found = parameters(op("normal-deviate", 2, 0), op("ite", 1, 3, op("div", 1, 0)), ref("p1"))
    assert [evaluator.of(each).number for each in found] == [2, 3, 3]
    faults = [[(fault.degenerate, fault.reached) for fault in evaluator.faults(each.node)] for each in found]
    assert faults == [[(True, True)], [(False, False)], []]


def test_unknown_values_give_their_reasons(parameters):
    cases = {
        op("add", 1, ref("p0")): "parameter 'p0' depends on itself",
        op("add", 1, EXTERN): "extern function 'f' is never called",
        ref("nothing"): "parameter 'nothing' does not resolve",
        '<float value="0,1"/>': "'0,1' is not a number",
        '<float value="1_0"/>': "'1_0' is not a number",
        '<float value="NaN"/>': "'NaN' is not a finite number",
        '<int value="1.5"/>': "'1.5' is not a whole number",
        '<test-initiating-event name="I"/>': "the test of 'I' depends on the initiating event",
        "<pi/><pi/>": "<define-parameter> holds more than one expression",
        op("ite", 1, 2): "<ite> is incomplete",
        "": "'p10' has no value",
        "<add><pi/> < </add>": "the expression has a syntax error",
    }
    evaluator, found = parameters(*cases)
    assert [evaluator.of(each)[:2] for each in found] == [(None, reason) for reason in cases.values()]


def test_the_caller_gives_time_overrides_and_answers(parameters):
    test = '<test-functional-event name="F" state="down"/>'
    plain, (base, derived, five, doubled) = parameters(
        op("neg", -1), op("ite", test, op("mul", ref("p0"), TIME), 0), op("neg", -5), op("mul", 2, ref("p0"))
    )
    chain = [values.expression_of(each.node) for each in (five, doubled, doubled)]
    value = Evaluator(
        plain.model, Settings(mission_time=10), {base: chain}, lambda node: node.get("state") == "down"
    ).of(derived)
    assert (value.number, value.uses) == (200, values.MISSION_TIME | values.EVENT_TEST)


def test_a_file_linked_twice_has_a_value_in_each_place(project):
    component = '<define-component name="{}" role="private">{}<include file="shared.xml"/></define-component>'
    rate = '<define-parameter name="rate"><float value="{}"/></define-parameter>'
    both = component.format("A", rate.format(1)) + component.format("B", rate.format(2))
    model = project(
        {
            "main.xml": f'<opsa-mef><define-fault-tree name="T">{both}</define-fault-tree></opsa-mef>',
            "shared.xml": f'<define-parameter name="twice">{op("mul", 2, ref("rate"))}</define-parameter>',
        }
    ).model
    evaluator = Evaluator(model)
    assert [evaluator.of(model.find(f"T.{name}.twice", Kind.PARAMETER).target).number for name in "AB"] == [
        2,
        4,
    ]


def test_long_chains_and_deep_nesting(parameters):
    chain = [ref(f"p{index + 1}") for index in range(5000)]
    evaluator, found = parameters(*chain, "<neg>" * 990 + '<int value="3"/>' + "</neg>" * 990)
    assert evaluator.of(found[0]).number == 3


def test_formats():
    assert [format_number(x) for x in (1.0, 0.99999999, 1.2345678e-9)] == ["1", "0.99999999", "1.23457e-09"]
    assert format_value(values.Value(1.0, is_boolean=True)) == "true"


def test_built_ins_equal_scram(project, scram):
    rng = random.Random(1)
    between = rng.uniform

    def rate():
        return 10 ** between(-6, -2)

    expressions = []
    for _ in range(25):
        schedule, time = (between(50, 300), between(0, 200)), between(0, 3000)
        test = (between(0, 0.3), between(1, 49), rng.randint(0, 1), between(0, 1), between(0, 0.3))
        expressions += [
            op("exponential", rate(), TIME),
            op("GLM", between(0, 1), rate(), rate(), time),
            op("Weibull", between(100, 5000), between(0.5, 3), between(0, 500), time),
            op("periodic-test", rate(), *schedule, time),
            op("periodic-test", rate(), rate(), *schedule, time),
            op("periodic-test", rate(), rate(), 10 * rate(), *schedule, *test, time),
            op("lognormal-deviate", between(-9, -6), between(0.1, 1)),
            op("histogram", 0, op("bin", between(0.1, 0.4), between(1, 5)), op("bin", 0.5, between(0, 5))),
            op("abs", op("div", op("mod", between(-99, 99), between(2, 9)), 10)),
        ]
    definitions = "".join(
        f'<define-gate name="g{n}"><basic-event name="e{n}"/></define-gate>'
        f'<define-basic-event name="e{n}">{expression}</define-basic-event>'
        for n, expression in enumerate(expressions)
    )
    fixture = project(f'<opsa-mef><define-fault-tree name="T">{definitions}</define-fault-tree></opsa-mef>')
    report = subprocess.run([scram, "--probability", "true", fixture.key()], capture_output=True, text=True)
    theirs = dict(re.findall(r'<sum-of-products name="g(\d+)"[^>]* probability="([^"]+)"', report.stdout))
    evaluator = Evaluator(fixture.model, Settings(profile="scram"))
    for index, event in enumerate(fixture.model.definitions(Kind.BASIC_EVENT)):
        expected = float(theirs[str(index)])
        assert evaluator.of(event).number == pytest.approx(expected, rel=1e-5, abs=0), expressions[index]


def test_rounding_decides_no_edge(parameters):
    three = op("div", 0.3, 0.1)
    cases = [
        (op("floor", three), 3),
        (op("ceil", op("mul", 0.07, 100)), 7),
        (op("floor", op("mul", op("sub", 1, op("add", 0.999998, 0.000001)), 1e6)), 1),
        (op("floor", op("div", op("log", 1000), op("log", 10))), 3),
        (op("floor", ref("p0")), 3),
        (op("mod", three, 3), 0),
        (op("mod", 7, three), 1),
        (op("eq", op("add", 0.1, 0.2), 0.3), 1),
        (op("df", op("mul", op("div", TIME, 26), 26), TIME), 0),
        (op("lt", three, 3), 0),
        (op("geq", three, 3), 1),
        (op("gt", op("add", 0.1, 0.2), 0.3), 0),
        (op("leq", op("add", 0.1, 0.2), 0.3), 1),
        (op("floor", op("ite", op("gt", 2, 1), three, 0)), 3),
        (op("ite", op("sub", 0.3, 0.1, 0.2), 1, 2), 2),
        (op("sub", 1, 0.9, 0.1), 0),
        (op("add", 0.33, 0.56, 0.11), 1),
        (op("div", op("add", 0.1, 0.2), 0.3), 1),
        # What really differs stays different.
        (op("floor", 2.9999999999999), 2),
        (op("add", 1e-20, 1e-20), 2e-20),
        (op("floor", op("div", 0.2999999999, 0.1)), 2),
        (op("lt", 0.9999999999999999, 1), 1),
        (op("gt", op("mul", 1e-20, 1e-20), 0), 1),
        (op("ite", op("mul", 1e-20, 1e-20), 1, 2), 1),
    ]
    evaluator, (_, *found) = parameters(three, *(expression for expression, _ in cases))
    assert [evaluator.of(each).number for each in found] == [expected for _, expected in cases]


@pytest.mark.parametrize("small", [1e-6, 1e-12, 1e-15, 1e-18, 1e-200])
def test_a_failure_law_that_is_written_out_keeps_its_digits(parameters, small):
    survives, works = op("exp", op("neg", small)), op("sub", 1, small)
    # To second order, which is exact to 1e-11 here.
    cases = [
        (survives, small - small**2 / 2),
        (op("pow", works, 3), 3 * small - 3 * small**2),
        (op("pow", 0.5, small), small * math.log(2) * (1 - small * math.log(2) / 2)),
        (op("mul", works, survives, 1), 2 * small - 1.5 * small**2),
        (op("mul", 2, 0.5), 0),
        (op("pow", -1, 2), 0),
        (op("pow", 0, 0), 0),
    ]
    evaluator, found = parameters(*(op("sub", 1, expression) for expression, _ in cases))
    expected = [pytest.approx(value, rel=1e-11, abs=0) for _, value in cases]
    assert [evaluator.of(each).number for each in found] == expected


@pytest.mark.parametrize("tests", range(1, 400, 19))
def test_a_test_that_starts_at_the_mission_time_has_not_acted(parameters, tests):
    def forms(period, first, time):
        complete = op("periodic-test", 1e-5, 1e-5, 0.1, period, first, 0.01, 2, 0, 0.9, 0.01, time)
        return [
            op("periodic-test", 1e-5, period, first, time),
            op("periodic-test", 1e-5, 0.1, period, first, time),
            complete,
        ]

    period = op("div", TIME, tests)
    schedules = [(period, period), (period, 0), (100, op("mul", period, tests))]
    on_edge = [each for schedule in schedules for each in forms(*schedule, TIME)]
    before = [each for schedule in schedules for each in forms(*schedule, 8759.999999)]
    evaluator, found = parameters(*on_edge, *before)
    numbers = [evaluator.of(each).number for each in found]
    assert numbers[: len(on_edge)] == pytest.approx(numbers[len(on_edge) :], rel=1e-6)
