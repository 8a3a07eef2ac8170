"""Programs in the unit of one rate, and the comparisons that guard them."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from code_support import BACKENDS, close, written

from derive.algebra.expression import symbol, walk
from derive.emit.code.blueprint import Blueprint
from derive.emit.code.scaling import rescaled
from derive.emit.compiling import compile_measure

MACHINES = """
parameters: [lambda, mu]
variables: {failed: 0..6}
initial: {failed: 0}
rules:
  - {when: failed < 6, rate: (6 - failed)*lambda, set: {failed: failed + 1}}
  - {when: failed > 0, rate: mu, set: {failed: failed - 1}}
tags: {up: failed < 6}
"""
RATES = [5e-324, 1e-300, 1e-160, 1e-40, 1e-15, 1e-9, 0.3, 1e4, 1e15, 1e40, 1e160, 1e300]


def textbook(failure, repair):
    """The measures of the birth-death process, from its product form."""
    failure, repair = Fraction(failure), Fraction(repair)
    weights = [math.perm(6, k) * (failure / repair) ** k for k in range(7)]
    mean_time = sum(sum(weights[: k + 1]) / (weights[k] * (6 - k) * failure) for k in range(6))
    return {
        "availability": sum(weights[:6]) / sum(weights),
        "unavailability": weights[6] / sum(weights),
        "MTSF": mean_time if mean_time < 2**1024 else math.inf,
    }


def test_two_rates_leave_a_polynomial_in_their_ratio(tmp_path):
    (routine,) = Blueprint(written(tmp_path, MACHINES), ["availability"]).routines
    assert routine.operations <= 13  # the ratio, two for each degree from the second, and a/(a + b)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("measure", ["availability", "unavailability", "MTSF"])
def test_any_two_rates(tmp_path, measure, backend):
    function = compile_measure(written(tmp_path, MACHINES), measure, backend)
    points = list(itertools.product(RATES, repeat=2))
    expected = [float(textbook(*point)[measure]) for point in points]
    assert [function(*point) for point in points] == close(expected, 1e-14)
    assert function(*np.array(points).T).tolist() == close(expected, 1e-14)


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_unit_may_be_zero_or_infinite(tmp_path, backend):
    function = compile_measure(written(tmp_path, MACHINES), "availability", backend)
    points = [(0.0, 1.0), (1.0, math.inf), (1.0, 0.0), (math.inf, 1.0), (0.0, 0.0), (math.inf, math.inf)]
    np.testing.assert_array_equal([function(*point) for point in points], [1, 1, 0, 0, math.nan, math.nan])


def test_a_formula_that_is_not_homogeneous_keeps_its_unit():
    a, b = symbol("a"), symbol("b")
    homogeneous = a * (a * (a * (2 * a + b) + b * b) + 3 * b**3) / (a + b)
    assert list(rescaled(walk([homogeneous]), {"a", "b"}))
    assert not list(rescaled(walk([homogeneous + a]), {"a", "b"}))


def test_a_single_share_whose_divisor_overflows(tmp_path):
    function = compile_measure(written(tmp_path, MACHINES.replace("6", "1")), "availability")
    points = [(1e308, 1e308), (1.0, math.inf), (math.inf, 1.0), (1.0, 0.0), (-3.0, 1.0)]
    assert [function(*point) for point in points] == [0.5, 1, 0, 0, -0.5]
