"""The rules about expressions and their values."""

from __future__ import annotations

from mef_lsp.checks.engine.diagnostic import Rule
from mef_lsp.checks.rules.common import ERROR, WARNING, example


def _event_example(expression: str, before: str = "") -> str:
    return example(f"""
    <model-data>{before}
      <define-basic-event name="PumpFails">
        {expression}
      </define-basic-event>
    </model-data>
    """)


def _operation_example(tag: str, *numbers: str) -> str:
    return _event_example(
        f"<{tag}>" + "".join(f'<float value="{number}"/>' for number in numbers) + f"</{tag}>"
    )


PROBABILITY_RANGE = Rule(
    "probability-range",
    ERROR,
    ERROR,
    "A probability lies outside [0, 1].",
    "This covers basic events, `set-basic-event`, the distribution and factors of a CCF group, and the arguments "
    "of `GLM` and `periodic-test` that are probabilities. A failure rate goes inside `exponential`, and a "
    "percentage is divided by 100. A negative `collect-expression` is a warning.",
    _event_example('<float value="1.5"/>'),
)
NEGATIVE_VALUE = Rule(
    "negative-value",
    ERROR,
    ERROR,
    "A rate or a time is negative.",
    "The message names the argument. Check its sign, and the order of the arguments.",
    _operation_example("exponential", "-1e-5", "24"),
)
INVALID_ARGUMENT = Rule(
    "invalid-argument",
    ERROR,
    ERROR,
    "A distribution or function has an argument outside its domain.",
    "The message names the argument and its allowed values. In the standard profile, a limiting case that still "
    "has a value, such as an error factor of 1, is a warning. So is any fault in an arm of `ite` or `switch` "
    "that is not taken.",
    _operation_example("lognormal-deviate", "1e-3", "0.3", "0.95"),
)
DIVISION_BY_ZERO = Rule(
    "division-by-zero",
    ERROR,
    ERROR,
    "An expression divides by zero.",
    "This covers `div`, `mod` and a negative power of 0. Parameters are followed to their values.",
    _operation_example("div", "2", "0"),
)
UNDEFINED_VALUE = Rule(
    "undefined-value",
    WARNING,
    WARNING,
    "A number is infinite or not a number.",
    "`NaN`, `INF` and results too large for a double give no probability. SCRAM refuses a written infinity, "
    "so that is an error in its profile.",
    _event_example('<float value="NaN"/>'),
)
ARGUMENT_COUNT = Rule(
    "argument-count",
    ERROR,
    ERROR,
    "`periodic-test` or an extern function has the wrong number of arguments.",
    "`periodic-test` takes 4, 5 or 11. An extern function takes one for each type after the first in its "
    "declaration, since the first is that of its result.",
    _operation_example("periodic-test", "1e-5", "720", "360"),
)
UNIT_MISMATCH = Rule(
    "unit-mismatch",
    WARNING,
    ERROR,
    "A reference expects another unit than its parameter has.",
    "A parameter's value is never converted. Convert it yourself, or correct one of the units. "
    "The standard does not say that the two must agree, so only SCRAM refuses this.",
    _event_example(
        '<exponential><parameter name="Rate" unit="hours-1"/><system-mission-time/></exponential>',
        '\n      <define-parameter name="Rate" unit="years-1"><float value="0.02"/></define-parameter>',
    ),
)
SAMPLE_RANGE = Rule(
    "sample-range",
    None,
    ERROR,
    "The mean is valid, but SCRAM expects samples that are not.",
    "SCRAM gives every expression a range, and refuses a model unless the whole range is valid. Narrow the "
    "deviate, or bound it with `min` or `max`. [Profiles](profiles.md#sample-ranges) gives the ranges.",
    _operation_example("normal-deviate", "0.01", "0.005"),
)

RULES = (
    PROBABILITY_RANGE,
    NEGATIVE_VALUE,
    INVALID_ARGUMENT,
    DIVISION_BY_ZERO,
    UNDEFINED_VALUE,
    ARGUMENT_COUNT,
    UNIT_MISMATCH,
    SAMPLE_RANGE,
)
