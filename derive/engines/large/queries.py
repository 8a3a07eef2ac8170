"""Answers the basic queries on a large Markov model from its arrays, as reduction.py does for small ones."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from derive.algebra import balls
from derive.algebra.balls import Ball, held
from derive.algebra.expression import ZERO, Expr, substitute
from derive.chain.process import fixed_rate, fixed_start
from derive.engines.context import DOUBLE, LAST_RESORT, Context
from derive.engines.engine import Basic, Moment, Transform
from derive.engines.large.in_time import Course
from derive.engines.large.lumping import lumped
from derive.engines.large.rates import FLOOR, Array, Rates
from derive.engines.large.stationary import OutOfRange, Weights, stationary
from derive.engines.numeric import MACHINE_BITS, as_balls
from derive.engines.reduction import endless_total
from derive.errors import InputError
from derive.model.arrays.tables import Transitions, mask_of
from derive.model.model import Reward, StateModel, Transition
from derive.model.queries import AtTime, LongRun, Ones, Reach, States, Total
from derive.records import record

_MOST_PRODUCTS_IN_BALLS, _MOST_STATES_IN_BALLS_IN_TIME = 1e8, 500  # about what the default limits allow

# The last curve of each model's transitions, by what was asked. It goes when they go.
_courses: WeakKeyDictionary[Transitions, dict[Hashable, tuple[Course, int]]] = WeakKeyDictionary()
_MOST_COURSES = 4


@record()
class _Problem:
    """The states that can be reached, with like ones merged. No column has a negative entry."""

    rates: Rates
    start: Array
    columns: list[Array]
    states: Array  # those of the model that can be reached
    blocks: Array  # what each of them has become


class LargeModel:
    """Raises OutOfRange where doubles will not do."""

    def __init__(self, model: StateModel, context: Context) -> None:
        self._model, self._context, self._report = model, context, context.report
        self._edges, self._size = Transitions.of(model.transitions), len(model.states)
        self._speeds = np.array([self._speed(edge) for edge in self._edges.typical])
        start = fixed_start(model)
        self._start = np.zeros(self._size)
        self._start[list(start)] = _doubles(list(start.values()))
        if (self._speeds < 0).any() or (self._start < 0).any():
            raise OutOfRange

    def _speed(self, edge: Transition) -> float:
        """NaN for a rate with no value, which is an error only if the chain comes to it."""
        try:
            return float(_doubles([fixed_rate(self._model, edge)])[0])
        except InputError:
            return math.nan

    def solve(self, queries: Sequence[Basic]) -> list[Expr]:
        rewards = [query.reward for query in queries if not isinstance(query, Reach)]
        match queries[0]:
            case LongRun():
                return _differences(self._long_run(self._problem(frozenset(), rewards)))
            case Total(_, until):
                return self._totals(rewards, until)
            case Reach(target, avoid):
                problem = self._problem(target | avoid, [], target)
                return [
                    _exact_zero(
                        self._at_the_end(problem, problem.rates.closed_classes() < 0, problem.columns)[0]
                    )
                ]
            case Transform(_, stop, rate):
                return _differences(self._discounted(self._problem(stop, rewards), rate))
            case Moment(_, stop):
                return _differences(self._moments(self._problem(stop, rewards)))
            case AtTime() as query:
                return _differences(self._at_time(query))

    def _problem(self, stop: States, rewards: Sequence[Reward], *sets: States) -> _Problem:
        """Each reward gives two columns, for its gains and its costs. Each set gives one, after those."""
        edges, going = self._edges, ~mask_of(stop, self._size)
        rates = Rates(self._size, edges.sources, edges.targets, edges.kinds)
        rates = rates.keeping((edges.sources != edges.targets) & going.take(edges.sources))
        rates = replace(rates, values=self._speeds.take(rates.values))
        rates = rates.keeping(rates.values != 0).in_order()
        reached = rates.reached_from(self._start > 0)
        if np.isnan(self._speeds).any():
            used = np.unique(edges.kinds[(reached & going)[edges.sources]]).tolist()
            _doubles([fixed_rate(self._model, edges.typical[kind]) for kind in used])  # raises the error
        columns = [column for reward in rewards for column in self._columns(reward, reached & going)]
        columns += [mask_of(states, self._size).astype(float) for states in sets]
        rates, columns = rates.among(reached), [column[reached] for column in columns]
        self._expect(MACHINE_BITS if rates.products < _MOST_PRODUCTS_IN_BALLS else LAST_RESORT)
        rates, blocks, firsts = lumped(rates, columns, self._report)
        start = np.bincount(blocks, self._start[reached])
        return _Problem(rates, start, [column[firsts] for column in columns], np.flatnonzero(reached), blocks)

    def _expect(self, bits: int) -> None:
        self._context.accuracy.bits = min(self._context.accuracy.bits, bits)

    def _columns(self, reward: Reward, going: Array) -> list[Array]:
        (states, gains), (edges, amounts) = map(self._amounts, reward)
        sources = self._edges.sources[edges]
        gains = np.append(
            gains, np.where(going[sources], amounts * self._speeds[self._edges.kinds[edges]], 0)
        )
        states = np.append(states, sources)
        return [
            np.bincount(states, np.maximum(sign * gains, 0), self._size).astype(float) for sign in (1, -1)
        ]

    def _amounts(self, pairs: Sequence[tuple[int, Expr]]) -> tuple[Array, Array]:
        if isinstance(pairs, Ones):
            return np.flatnonzero(mask_of(pairs.states, self._size)), np.ones(len(pairs))
        distinct = list(dict.fromkeys(map(itemgetter(1), pairs)))
        value = dict(
            zip(distinct, _doubles([substitute(each, self._model.fixed) for each in distinct]).tolist())
        )
        amounts = np.fromiter(map(value.__getitem__, map(itemgetter(1), pairs)), float, len(pairs))
        return np.fromiter(map(itemgetter(0), pairs), np.intp, len(pairs)), amounts

    def _means(self, rates: Rates, columns: Sequence[Array], base: Array) -> list[Ball]:
        weights = stationary(rates, [base, *columns], self._report)
        total = weights.sum(base)
        return [
            balls.to_ball(1) if np.array_equal(column, base) else weights.sum(column) / total
            for column in columns
        ]

    def _long_run(self, problem: _Problem) -> list[Ball]:
        rates, classes = problem.rates, problem.rates.closed_classes()

        def within(members: Array) -> list[Ball]:
            columns = [column[members] for column in problem.columns]
            return self._means(rates.among(members), columns, np.ones(members.sum()))

        if np.ptp(classes[classes >= 0]) == 0:
            return within(classes >= 0)
        values, error = np.array(problem.columns), 0.0  # which is right for the states that are never left
        for label in np.unique(classes[(classes >= 0) & rates.moving]):
            means = within(members := classes == label)
            values[:, members] = _as_doubles(means)[:, None]
            error = max([error, *(float(mean.rad() / mean) for mean in means if mean > 0)])
        return [balls.widened(mean, mean * error) for mean in self._at_the_end(problem, classes < 0, values)]

    def _at_the_end(self, problem: _Problem, inside: Array, columns: Any) -> list[Ball]:
        """The mean of each column in the first state outside."""
        rates, ends = problem.rates, [column * ~inside for column in columns]
        flows = [rates.by_source(rates.values * end[rates.targets]) for end in ends]
        at_once = (balls.approximate(float(problem.start @ end), 0, 2.0**-48) for end in ends)
        return [sum(pair) for pair in zip(at_once, self._while_inside(rates, problem.start, inside, flows))]

    def _while_inside(
        self, rates: Rates, start: Array, inside: Array, columns: Sequence[Array]
    ) -> list[Ball]:
        """What is earned before the states in the mask are left, which is certain to happen."""
        if not start[inside].any():
            return [balls.to_ball(0)] * len(columns)
        chain = rates.restarting(inside, start)
        return self._means(chain, [np.append(0, column[inside]) for column in columns], _first(chain.size))

    def _totals(self, rewards: Sequence[Reward], until: States) -> list[Expr]:
        problem = self._problem(until, rewards, until)
        *columns, stopped = problem.columns
        inside = problem.rates.closed_classes() < 0
        trapped = ~inside & (stopped == 0)
        totals = _differences(self._while_inside(problem.rates, problem.start, inside, columns))
        for k, reward in enumerate(rewards):
            if (columns[2 * k] + columns[2 * k + 1])[trapped].any():
                totals[k] = endless_total(
                    self._model, reward, set(problem.states[trapped[problem.blocks]].tolist())
                )
        return totals

    def _discounted(self, problem: _Problem, rate: Expr) -> list[Ball]:
        """The chain ends at that rate, in one more state."""
        rates, (speed,) = problem.rates, _doubles([rate])
        if speed <= 0:
            raise OutOfRange
        parts = (rates.sources, np.arange(rates.size)), (rates.targets, rates.size), (rates.values, speed)
        ending = Rates(rates.size + 1, *(np.insert(old, rates.starts[1:], new) for old, new in parts))
        columns = [np.append(column, 0) for column in problem.columns]
        return self._while_inside(ending, np.append(problem.start, 0), ending.moving, columns)

    def _moments(self, problem: _Problem) -> list[Ball]:
        """The integral of t times a reward is what is earned if the time spent in each state is the start."""
        inside = problem.rates.closed_classes() < 0
        if not problem.start[inside].any():
            return [balls.to_ball(0)] * len(problem.columns)
        chain = problem.rates.restarting(inside, problem.start)
        weights = stationary(chain, [first := _first(chain.size), 1 - first], self._report)
        shares, errors = Weights(*(part[1:] for part in weights)).shares()
        start = np.zeros(len(inside))
        start[inside] = shares * (shares > FLOOR)
        mean = weights.sum(1 - first) / weights.sum(first)
        mean = balls.widened(mean, 2 * mean * float((errors / np.maximum(shares, 1e-200)).max()))
        return [mean * total for total in self._while_inside(problem.rates, start, inside, problem.columns)]

    def _at_time(self, query: AtTime) -> list[Ball]:
        known = _courses.setdefault(self._edges, {})
        key = (
            query.stop,
            self._speeds.tobytes(),
            self._start.tobytes(),
            query.reward,
            self._prices(query.reward),
        )
        if (found := known.get(key)) is None:
            problem = self._problem(query.stop, [query.reward])
            if len(known) >= _MOST_COURSES:
                known.clear()
            found = Course(problem.rates, problem.start, problem.columns), len(problem.states)
        course, size = known.pop(key, found)  # no other thread may step it meanwhile
        self._expect(MACHINE_BITS if size <= _MOST_STATES_IN_BALLS_IN_TIME else LAST_RESORT)
        values = course.earned(float(_doubles([query.time])[0]), query.accumulated, self._report)
        known[key] = found
        return values

    def _prices(self, reward: Reward) -> Hashable:
        if isinstance(reward.states, Ones) and not reward.transitions:
            return ()
        amounts = dict.fromkeys(map(itemgetter(1), (*reward.states, *reward.transitions)))
        return tuple(substitute(amount, self._model.fixed) for amount in amounts)


def _first(size: int) -> Array:
    return np.append(1.0, np.zeros(size - 1))


def _doubles(values: Sequence[Expr]) -> Array:
    return _as_doubles(as_balls(values), DOUBLE)


def _as_doubles(values: Sequence[Ball], bits: int = 0) -> Array:
    """The range leaves room for a product of two."""
    for value in values:
        is_good = value.imag.is_zero() and value.rel_accuracy_bits() > bits and 1e-140 < abs(value) < 1e140
        if not (is_good or value.is_zero()):
            raise OutOfRange
    return np.array([float(value.real) for value in values])


def _exact_zero(value: Ball) -> Expr:
    return ZERO if value.is_zero() else held(value)


def _differences(values: Sequence[Ball]) -> list[Expr]:
    """Gains less costs."""
    return [_exact_zero(gain - cost) for gain, cost in zip(values[::2], values[1::2])]
