from dataclasses import astuple
from fractions import Fraction

import pytest
from analysis_support import model_of

from derive.analyse.interval import delta_interval
from derive.analyse.slopes import recorded_slopes
from derive.model.measures import bind
from derive.model.values import with_values

FAMILY = model_of("""
parameters: {a: failure rate, b: repair rate, c: {range: probability}}
states: {S0: up, S1: up, S2: down}
initial: S0
transitions:
  - S0 -> S1: 2*a*c
  - S0 -> S2: 2*a*(1 - c)
  - S1 -> S0: b
  - S1 -> S2: a
  - S2 -> S1: b
""")


@pytest.mark.parametrize("name", ["availability", "MTSF", "3*availability - b", "diff(MTSF, b)"])
@pytest.mark.parametrize(
    ("values", "is_recorded"),
    [
        ({"a": Fraction(1, 10**9), "b": 3, "c": "0.9"}, True),
        ({"a": 2, "b": 3, "c": 1}, False),  # a transition is gone
        ({"a": 2, "b": "3*a", "c": "0.9"}, False),  # b moves with a
    ],
)
def test_recorded_slopes_give_the_limits_that_differences_give(name, values, is_recorded):
    point, measure = with_values(FAMILY, values), bind(FAMILY, name)
    assert bool(recorded_slopes(FAMILY, point, measure, ("a",))) == is_recorded
    shared, alone = (delta_interval(point, measure, {"a": 50}, family=one) for one in (FAMILY, None))
    assert astuple(shared)[:4] == pytest.approx(astuple(alone)[:4], rel=1e-13, abs=0)
