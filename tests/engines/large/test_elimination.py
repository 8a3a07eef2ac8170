"""The elimination in fronts, on lattices whose weights are known."""

import numpy as np
import pytest

import derive
from derive.engines.large import fronts
from derive.engines.large.frontal import machine_weights
from derive.engines.large.rates import Rates
from derive.engines.large.scaled import Scaled


def quiet(*_):
    pass


def lattice(shape, bits):
    """Flows are drawn to balance, with some round each square, so weight i is 2**exponents[i]."""
    draw, states = np.random.default_rng(0), np.arange(np.prod(shape)).reshape(shape)
    exponents = bits * np.indices(shape).sum(axis=0).ravel() + draw.integers(-3, 3, states.size)
    rows = [np.moveaxis(states, axis, 0) for axis in range(len(shape))]
    cycles = [(row[:-1], row[1:]) for row in rows]
    if len(shape) == 2:
        cycles.append((states[:-1, :-1], states[:-1, 1:], states[1:, 1:], states[1:, :-1]))
    edges = []
    for cycle in cycles:
        corners = np.array([corner.ravel() for corner in cycle])
        flows, least = draw.uniform(1, 2, corners.shape[1]), exponents[corners].min(axis=0)
        edges += [
            (a, b, np.ldexp(flows, least - exponents[a])) for a, b in zip(corners, np.roll(corners, 1, 0))
        ]
    return Rates(states.size, *map(np.concatenate, zip(*edges))).in_order(), exponents


@pytest.mark.parametrize(
    ("shape", "bits"),
    [((500,), -40), ((500,), 40), ((30, 30), -200), ((90, 90), 0), ((90, 90), -12), ((12, 12, 12), 30)],
)
def test_each_weight_is_right_however_small(shape, bits):
    rates, exact = lattice(shape, bits)
    mantissas, exponents = machine_weights(rates, quiet)
    assert np.ldexp(mantissas, exponents - exact + exact[0]) == pytest.approx(1, rel=2**-45)


def test_a_plane_is_dissected_and_a_chain_too_large_is_refused():
    rates, _ = lattice((90, 90), 0)
    entries = sum(front.pivots * len(front.states) for front in fronts.plan_for(rates, quiet).fronts)
    assert entries < 60 * rates.size
    with derive.limits(states=100), pytest.raises(derive.LimitExceeded, match="memory for this chain"):
        fronts.plan_for(rates, quiet)


def test_a_product_keeps_an_entry_far_below_its_row_and_column():
    left = Scaled.of(np.array([[1.0, 3.0], [0.0, 0.0]]), np.array([0, -5000], np.int32))
    right = Scaled.of(np.array([[5.0], [1.0]]), np.array([[-5000], [0]], np.int32))
    product = left @ right
    assert product.mantissas.tolist() == [[0.5], [0.0]] and product.exponents[0, 0] == -4996
