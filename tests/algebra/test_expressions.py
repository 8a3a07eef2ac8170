"""Nodes are interned, also after pickling and among threads."""

import copy
import io
import pickle
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from derive.algebra.budget import Meter
from derive.algebra.expression import INFINITY, add, leaf, named, number, symbol
from derive.algebra.functions import clock, exp, lst
from derive.algebra.modular import RandomPoint
from derive.algebra.polynomials import Ratio, all_reduced, normal, to_ratio, to_ratios, unfold
from derive.algebra.signs import sign_of
from derive.model.queries import Derivative

X, Y = symbol("x"), symbol("y")


def continued_fraction(depth, start=X):
    levels = [start]
    for _ in range(depth):
        levels.append(1 / (levels[-1] + Y))
    return levels


def test_every_kind_of_node_is_itself_after_pickling():
    transform = lst(clock("g", "erlang", number(2), Y), X)
    nodes = [
        INFINITY,
        number(3) / 7,
        named("a", exp(X) ** Y, r"\alpha"),
        transform,
        leaf(Derivative(X * Y, "x")),
    ]
    assert all(a is b for a, b in zip(nodes, pickle.loads(pickle.dumps(nodes)), strict=True))
    assert copy.deepcopy(transform) is transform


def test_a_held_ratio_pickles():
    expr = (X + exp(Y)) ** 3 / (10**30 * X - Y)
    assert unfold(pickle.loads(pickle.dumps(to_ratio(expr).held()))) is normal(expr)


def test_deep_graphs_pickle_and_shared_nodes_are_written_once():
    levels = continued_fraction(3000)
    alone, together = pickle.dumps(levels[-1]), pickle.dumps(levels)
    assert len(together) < 2 * len(alone)
    del levels
    assert pickle.loads(alone) is pickle.loads(together)[-1] is continued_fraction(3000)[-1]


def test_a_pickler_that_stays_alive_does_not_disturb_the_next():
    deep = continued_fraction(3000)[-1]
    first = pickle.Pickler(io.BytesIO())
    first.dump(deep)
    assert pickle.loads(pickle.dumps(deep + X)) is deep + X


def test_threads_that_build_one_expression_get_one_object():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            built = list(pool.map(lambda _: continued_fraction(2000, symbol("fresh"))[-1], range(4)))
    finally:
        sys.setswitchinterval(interval)
    assert len(set(built)) == 1


def test_a_symbol_that_cancels_has_no_influence():
    influences = RandomPoint().influences((X * Y + Y**2) / Y - Y + exp(symbol("z")))
    assert X in influences
    assert symbol("z") in influences
    assert Y not in influences


@pytest.mark.parametrize("last", ["divides", "is foreign", "cancels"])
def test_a_sum_over_a_long_denominator_is_in_lowest_terms(last):
    x, y, z = map(symbol, "xyz")
    long = (1 + x + y + z) ** 9 + x
    terms = [y / (long * (x + 1) * (y + 2)), 3 * z / long, x / (y + 2)]
    terms.append({"divides": z, "is foreign": 1 / (z + 5), "cancels": -terms[0]}[last])
    at_once, one_by_one = to_ratio(add(*terms)), to_ratio(terms[0] + terms[1] + terms[2] + terms[3])
    assert (at_once.numerator, at_once.denominator) == (one_by_one.numerator, one_by_one.denominator)


def test_a_node_that_nobody_holds_is_freed_with_its_parts_and_can_be_made_again():
    node = symbol("fleeting")
    part = weakref.ref(node)
    for _ in range(20_000):
        node = node + 1
    del node
    assert part() is None and symbol("fleeting") + 1 is symbol("fleeting") + 1


@pytest.mark.parametrize("sign", [1, -1])
def test_numerators_over_one_long_denominator_are_reduced_as_each_is_alone(sign):
    z = symbol("z")
    core, small = (1 + Y + z) ** 20 - X * (Y + 2) ** 3, 6 * (Y - z) ** 2 * z
    parts = [sign * core * small, 4 * z * (X + 1), core * (Y - z), core**2 * small, number(0), X - Y]
    ratios = to_ratios(parts)
    ring, (bottom, *tops) = ratios[0].ring, [ratio.numerator for ratio in ratios]
    for top, found in zip(tops, all_reduced(ring, tops, bottom, Meter()), strict=True):
        alone = Ratio.reduced(ring, top, bottom, Meter())
        assert (found.numerator, found.denominator) == (alone.numerator, alone.denominator)


@pytest.mark.parametrize(
    ("rate", "sign"),
    [
        (lambda x, p, r: 2 * x + (1 - p) * x / (p + x), 1),
        (lambda x, p, r: (1 - x) * p, None),
        (lambda x, p, r: (1 - p) * r + x, None),
        (lambda x, p, r: (1 - 2 * p) * x, None),
        (lambda x, p, r: (p - 1) * x, -1),
        (lambda x, p, r: r * r + x, 1),
        (lambda x, p, r: (1 - p) + p - 1, 0),
    ],
)
def test_a_sign_holds_in_the_whole_range(rate, sign):
    assert sign_of(rate(*map(symbol, "xpr")), {"x": "positive", "p": "probability", "r": "real"}) == sign
