"""The unavailability of a component whose failures stay hidden until a periodic test, as Open-PSA defines it."""

import math

import numpy as np

from sim.model.arrays import Floats

_WORKING, _FAILED, _IN_REPAIR, _TESTED_WORKING, _TESTED_FAILED = range(5)


def periodic_test(*arguments: float) -> float:
    """With 4 arguments tests and repairs take no time, with 5 repairs do, and with 11 both do and may go wrong."""
    if not all(0 <= value < math.inf for value in arguments):
        raise ValueError(arguments)
    if len(arguments) == 4:
        rate, interval, first, hours = arguments
        return -math.expm1(-rate * (hours if hours <= first else _since_first_test(hours - first, interval)[1]))
    if len(arguments) == 5:
        rate, repair_rate, interval, first, hours = arguments
        return _unavailability(rate, rate, repair_rate, interval, first, 0, 0, 1, 1, 0, hours)
    return _unavailability(*arguments)


def _since_first_test(hours: float, interval: float) -> tuple[int, float]:
    """The whole intervals, and the hours since the last test. A test that is due just now has not begun."""
    whole = math.ceil(hours / interval) - 1
    return whole, hours - whole * interval


def _unavailability(
    rate: float,
    rate_in_test: float,
    repair_rate: float,
    interval: float,
    first_test: float,
    broken_by_test: float,
    test_hours: float,
    available_in_test: float,
    detected: float,
    badly_restarted: float,
    hours: float,
) -> float:
    """A Markov chain. A component under repair misses the test, and one that is found failed goes into repair."""
    if max(broken_by_test, detected, badly_restarted) > 1 or test_hours > interval:
        raise ValueError(interval)
    if hours <= first_test:
        return -math.expm1(-rate * hours)
    from scipy.linalg import expm  # It is slow to import.

    rates = np.zeros((5, 5))
    rates[_WORKING, _FAILED], rates[_TESTED_WORKING, _TESTED_FAILED] = rate, rate_in_test
    rates[_IN_REPAIR, [_WORKING, _FAILED]] = repair_rate * (1 - badly_restarted), repair_rate * badly_restarted
    rates -= np.diag(rates.sum(axis=1))
    begin = _moves(
        {_WORKING: {_TESTED_WORKING: 1 - broken_by_test, _TESTED_FAILED: broken_by_test}, _FAILED: {_TESTED_FAILED: 1}}
    )
    end = _moves({_TESTED_WORKING: {_WORKING: 1}, _TESTED_FAILED: {_IN_REPAIR: detected, _FAILED: 1 - detected}})

    def after_test_begins(elapsed: float) -> Floats:
        if elapsed <= test_hours and elapsed < interval:
            return np.asarray(begin @ expm(rates * elapsed))
        return np.asarray(begin @ expm(rates * test_hours) @ end @ expm(rates * (elapsed - test_hours)))

    whole, rest = _since_first_test(hours - first_test, interval)
    chances = expm(rates * first_test)[_WORKING] @ np.linalg.matrix_power(after_test_begins(interval), whole)
    chances = chances @ after_test_begins(rest)
    down = [_FAILED, _IN_REPAIR, _TESTED_FAILED, *([] if available_in_test else [_TESTED_WORKING])]
    return float(np.clip(chances[down].sum(), 0, 1))


def _moves(chances: dict[int, dict[int, float]]) -> Floats:
    """The matrix of a sudden change. A state that is not named stays."""
    matrix = np.eye(5)
    for state, targets in chances.items():
        matrix[state] = [targets.get(target, 0) for target in range(5)]
    return matrix
