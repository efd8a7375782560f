"""The unavailability of a periodically tested component, as a Markov chain with phases.

The states are working, failed unnoticed, and under repair. A component that is under repair when a test starts
skips that test. Every matrix entry is a sum of non-negative terms, so tiny results keep their digits.
"""

from __future__ import annotations

from math import ceil, exp, expm1, frexp, ldexp

Matrix = list[list[float]]

# The last two are for components that skip the running test.
WORKING, FAILED, REPAIR, SKIPPED_WORKING, SKIPPED_FAILED = STATES = range(5)
TAYLOR_TERMS = 14
# Times that differ by less than this share of the mission time are one instant: 26 × (8760 / 26) is 8760.
SAME_INSTANT = 1e-12


def instant_repair(rate: float, period: float, first_test: float, time: float) -> float:
    """The form with 4 arguments."""
    exposed = time if _is_up_to(time, first_test) else _tests_before(time, first_test, period)[1]
    return -expm1(-rate * exposed)


def instant_test(rate: float, repair_rate: float, period: float, first_test: float, time: float) -> float:
    """The form with 5 arguments."""
    return complete(rate, rate, repair_rate, period, first_test, 0, 0, 1, 1, 0, time)


def complete(
    rate: float,
    rate_in_test: float,
    repair_rate: float,
    period: float,
    first_test: float,
    failure_by_test: float,
    duration: float,
    available_in_test: float,
    coverage: float,
    bad_restart: float,
    time: float,
) -> float:
    """The form with 11 arguments."""
    if _is_up_to(time, first_test):
        return -expm1(-rate * time)
    repaired, misrepaired = repair_rate * (1 - bad_restart), repair_rate * bad_restart
    in_service = {(WORKING, FAILED): rate, (REPAIR, WORKING): repaired, (REPAIR, FAILED): misrepaired}
    in_test = {
        (WORKING, FAILED): rate_in_test,
        (REPAIR, SKIPPED_WORKING): repaired,
        (REPAIR, SKIPPED_FAILED): misrepaired,
        (SKIPPED_WORKING, SKIPPED_FAILED): rate,
    }
    start = _jump({(WORKING, FAILED): failure_by_test})
    end = _jump({(FAILED, REPAIR): coverage, (SKIPPED_WORKING, WORKING): 1, (SKIPPED_FAILED, FAILED): 1})
    test = _product(_product(start, _flow(in_test, duration)), end)
    cycle = _product(test, _flow(in_service, max(0.0, period - duration)))

    cycles, elapsed = _tests_before(time, first_test, period)
    state = [[exp(-rate * first_test), -expm1(-rate * first_test), 0, 0, 0]]
    while cycles:
        if cycles & 1:
            state = _product(state, cycle)
        cycle = _squared(cycle)
        cycles >>= 1
    if not duration or elapsed > duration + _slack(time, period):
        (final,) = _product(_product(state, test), _flow(in_service, elapsed - duration))
        return min(1.0, final[FAILED] + final[REPAIR])
    (final,) = _product(_product(state, start), _flow(in_test, elapsed))
    down = final[FAILED] + final[REPAIR] + final[SKIPPED_FAILED]
    return min(1.0, down if available_in_test else down + final[WORKING])


def _is_up_to(time: float, instant: float) -> bool:
    return time <= instant * (1 + SAME_INSTANT)


def _slack(time: float, period: float) -> float:
    return min(time * SAME_INSTANT, period / 1000)


def _tests_before(time: float, first_test: float, period: float) -> tuple[int, float]:
    """Whole periods and the time since. A test that starts at this very instant has not acted yet."""
    cycles = max(0, ceil((time - first_test - _slack(time, period)) / period) - 1)
    return cycles, min(period, max(0.0, time - first_test - cycles * period))


def _jump(moves: dict[tuple[int, int], float]) -> Matrix:
    matrix = [[float(row == column) for column in STATES] for row in STATES]
    for (source, target), probability in moves.items():
        matrix[source][source] -= probability
        matrix[source][target] += probability
    return matrix


def _flow(rates: dict[tuple[int, int], float], time: float) -> Matrix:
    """The transition probabilities over a time, by uniformisation over a short step and then squaring."""
    total = sum(rates.values())
    if not total * time:
        return _jump({})
    halvings = max(0, frexp(total * time)[1] + 2)
    events = ldexp(total * time, -halvings)
    step = _jump({move: rate / total for move, rate in rates.items()})
    power, weight = _jump({}), exp(-events)
    matrix = [[0.0] * len(STATES) for _ in STATES]
    for count in range(1, TAYLOR_TERMS):
        matrix = [[matrix[row][column] + weight * power[row][column] for column in STATES] for row in STATES]
        power, weight = _product(power, step), weight * events / count
    for _ in range(halvings):
        matrix = _squared(matrix)
    return matrix


def _squared(matrix: Matrix) -> Matrix:
    """Rows are scaled back to a sum of 1, since squaring doubles their rounding error."""
    return [[entry / sum(row) for entry in row] for row in _product(matrix, matrix)]


def _product(left: Matrix, right: Matrix) -> Matrix:
    columns = list(zip(*right, strict=True))
    return [[a * v + b * w + c * x + d * y + e * z for v, w, x, y, z in columns] for a, b, c, d, e in left]
