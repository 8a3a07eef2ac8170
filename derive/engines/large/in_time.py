"""What a chain earns at a time, or up to it.

Uniformisation (Jensen, 1953) writes exp(Qt) as a Poisson mixture of the powers of a stochastic matrix. The
steps are kept, so the points of a curve share them. They end once the distribution keeps its shape, since all
then decays at one rate. On a small chain it is cheaper to take one short step, and square it up to t.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from derive.algebra import balls
from derive.algebra.balls import Ball
from derive.bounds import limit
from derive.engines.large.products import Product
from derive.engines.large.rates import FLOOR, ROUNDING, Array, Rates
from derive.engines.large.stationary import stationary
from derive.errors import LimitExceeded
from derive.progress import Listener

_TERMS = 20  # of the series for one short step, in which half a jump is expected at most
# Work, in operations of a dense product, from timings. The default limit then allows a minute or two.
_PER_OPERATION, _PER_EDGE, _PER_STEP = 400_000, 20, 300_000
# SciPy multiplies twice as fast as NumPy, which pays for its import after so many products.
_WORTH_SCIPY, _USUAL_STEPS = 4e8, 300
_STEPS_AT_ONCE = 16
_SAME_SHAPE = 2.0**-48  # how far the states' factors from one step to the next differ by rounding alone
_SQUARING_ERROR = 2.0**-42
_NEGLIGIBLE = 2.0**-38


class Course:
    """The columns, with no negative entry, are rates of reward."""

    def __init__(self, rates: Rates, start: Array, columns: Sequence[Array]) -> None:
        self._rates, self._start, self._columns = rates, start, np.array(columns)
        self._pace = 1.125 * float(rates.exits.max()) or 1.0
        moving = rates.moving
        # States that are never left need no steps: it is enough to know what flows there, and its reward.
        marks = [*(self._columns * ~moving), ~moving]
        ending = rates.keeping(~moving.take(rates.targets))
        lost = [ending.by_source(ending.values * mark.take(ending.targets)) for mark in marks]
        self._probes = np.array([*self._columns, *lost, moving]).compress(moving, axis=1)
        self._used = (used := self._probes.any(axis=1)), self._probes[used]
        self._vector = start[moving]
        self._seen = [self._probes @ self._vector]
        self._last = math.inf if moving.any() else 0  # the step after which no more are needed
        self._shape: float | None = None

    def earned(self, time: float, accumulated: bool, report: Listener) -> list[Ball]:
        size, jumps = self._rates.size, self._pace * time
        if not jumps:
            at_once = self._columns @ self._start * (not accumulated)
            return [balls.approximate(float(value), 0, _SQUARING_ERROR) for value in at_once]
        squarings = math.ceil(math.log2(max(2 * jumps, 4 * size)))
        dense = float(size) ** 3 * (squarings + _TERMS) * (2 if accumulated else 1)
        step = _PER_EDGE * len(self._rates.values) + _PER_STEP
        allowed = _PER_OPERATION * limit("operations")
        values = self._by_steps(
            time, accumulated, (dense if dense <= allowed else 2 * allowed) / step, report
        )
        if values is None and dense <= allowed:
            shares = self._squared(jumps, squarings, accumulated, report) * (time if accumulated else 1)
            values = [balls.approximate(float(value), 0, _SQUARING_ERROR) for value in self._columns @ shares]
        if values is None:
            raise _too_much(size, jumps)
        if not accumulated:  # so that no probability passes 1
            values = [value.min(float(column.max())) for value, column in zip(values, self._columns)]
        tiny = balls.approximate(1, -1090, 0)
        return [
            balls.widened(value, tiny) if column.any() else value
            for value, column in zip(values, self._columns)
        ]

    def _by_steps(self, time: float, accumulated: bool, most: float, report: Listener) -> list[Ball] | None:
        """The smaller a value turns out, the less likely must be the jumps that are left out."""
        greatest, rarity = self._columns.max(axis=1) * (time if accumulated else 1), 40.0
        while True:
            needed = _enough(self._pace * time, rarity)
            self._advance(needed if needed <= most else int(most / 2), report)
            if len(self._seen) <= min(needed, self._last):
                return None
            values = self._from_steps(time, accumulated, report)
            least = min((float(value) / top for value, top in zip(values, greatest) if top), default=1)
            if rarity >= (wanted := 34 - math.log(max(least, 1e-300))) or len(self._seen) > self._last:
                return values
            rarity = wanted + 4

    def _advance(self, steps: int, report: Listener) -> None:
        used, probes = self._used
        while len(self._seen) <= min(steps, self._last):
            report("stepping through time", len(self._seen), steps)
            likely = max(min(steps, _USUAL_STEPS), len(self._seen))
            is_long = likely * len(self._jump.values) > _WORTH_SCIPY
            product = self._fast_product if is_long else self._product
            for seen in np.zeros((_STEPS_AT_ONCE, len(self._probes))):
                before, self._vector = self._vector, product(self._vector)
                seen[used] = probes @ self._vector
                self._seen.append(seen)
            sound = np.maximum(before, self._vector) > FLOOR
            factors = before[sound] / np.maximum(self._vector[sound], FLOOR * ROUNDING)
            if self._last == math.inf and len(factors) and np.ptp(factors) < _SAME_SHAPE:
                self._last = len(self._seen) * 9 // 8
            elif not self._vector.max() > 1e-320:
                self._last = 0

    @cached_property
    def _jump(self) -> Rates:
        """The chances of one step among the states that can be left. Only its inflows are used."""
        rates, moving = self._rates, self._rates.moving
        inner, numbers = rates.keeping(moving.take(rates.targets)), np.cumsum(moving, dtype=np.int32) - 1
        sources, targets = (
            np.append(numbers.take(ends), numbers[moving]) for ends in (inner.sources, inner.targets)
        )
        chances = np.append(inner.values, self._pace - rates.exits[moving]) / self._pace
        return Rates(int(moving.sum()), sources, targets, chances)

    @cached_property
    def _product(self) -> Product:
        return Product(self._jump.inflows)

    @cached_property
    def _fast_product(self) -> Callable[[Array], Array]:
        product: Callable[[Array], Array] = self._jump.inflows.matrix().__matmul__
        return product

    def _from_steps(self, time: float, accumulated: bool, report: Listener) -> list[Ball]:
        seen, count, jumps = np.array(self._seen), len(self._columns), self._pace * time
        steps, decay = len(seen), seen[-1, -2] / seen[-1, -1] if seen[-1, -1] > 0 else 0.0
        # Rounding creates or loses a little probability in each step, which this takes back.
        absorbed = self._start @ ~self._rates.moving + (np.cumsum(np.append(0, seen[:-1, -2]))) / self._pace
        seen /= (seen[:, -1] + absorbed)[:, None]
        # By the time `early`, it is all but certain that the steps which were taken are over.
        early = min(jumps, 2.0 * _enough(steps) + 2000)
        chances, shares = _poisson(early, _enough(early))
        later = np.exp(np.log1p(-decay / self._pace) * np.arange(1, len(chances) - steps + 1))
        seen = np.vstack([seen, later[:, None] * seen[-1]])[: len(chances)]
        live, lost = seen[:, :count], seen[:, count:-2]
        ended = (
            self._columns @ (self._start * ~self._rates.moving)
            + np.cumsum(np.vstack([np.zeros(count), lost[:-1]]), axis=0) / self._pace
        )
        before = shares @ (live + ended) * early / self._pace
        left, once, twice = _decay(decay, rest := (jumps - early) / self._pace)
        values = []
        for parts in zip(chances @ live, chances @ lost, chances @ ended, before):
            gain, flow, gained, total = (balls.approximate(float(part), 0, 0) for part in parts)
            if accumulated:
                values.append(total + gain * once + gained * rest + flow * twice)
            else:
                values.append(gain * left + gained + flow * once)
        error = (min(jumps, steps) + 100) * 2 * ROUNDING
        if (drift := max(jumps - steps, 0) * _SAME_SHAPE) > _NEGLIGIBLE:
            drift = min(drift, self._shape_error(report) * (2 + min(decay * time, 750)))
        return [balls.widened(value, value * (error + drift)) for value in values]

    def _shape_error(self, report: Listener) -> float:
        """A drift may be too slow to show in a step. But if what is lost starts anew, this is stationary."""
        if self._shape is None:
            if not self._vector.max(initial=0) > FLOOR:
                return 0.0
            rates, moving, self._shape = self._rates, self._rates.moving, math.inf
            vector, start = self._vector / self._vector.sum(), np.zeros(rates.size)
            start[moving] = vector * self._pace
            chain = rates if moving.all() else rates.restarting(moving, start)
            if not chain.closed_classes().any():
                values, errors = (
                    part[-len(vector) :] for part in stationary(chain, [np.ones(chain.size)], report).shares()
                )
                gaps = abs(values / values.sum() - vector) + errors / values.sum()
                sums = self._probes @ vector
                self._shape = float((self._probes @ gaps / np.where(sums > 0, sums, math.inf)).max())
        return self._shape

    def _squared(self, jumps: float, squarings: int, accumulated: bool, report: Listener) -> Array:
        rates = self._rates
        power, jump = np.eye(rates.size), np.diag((self._pace - rates.exits) / self._pace)
        np.add.at(jump, (rates.sources, rates.targets), rates.values / self._pace)
        step, spent = np.zeros_like(power), np.zeros_like(power)
        for chance, share in zip(*_poisson(jumps / 2**squarings, _TERMS)):
            step += chance * power
            spent += share * power
            power = jump @ power
        for k in range(squarings):
            report("doubling the time", k, squarings)
            if accumulated:
                spent = (spent + step @ spent) / 2
            step = step @ step
            # Rounding would otherwise create or lose probability, twice as much with each squaring.
            step /= step.sum(axis=1, keepdims=True)
        return self._start @ (spent if accumulated else step)


def _too_much(size: int, jumps: float) -> LimitExceeded:
    cause = f"a measure in t on {size:,} states, with {jumps:.1e} expected jumps, is too much work"
    return LimitExceeded(
        cause, mend="Ask for a shorter time or a long-run measure, or raise the limit 'operations'."
    )


def _enough(jumps: float, rarity: float = 740) -> int:
    """By Bernstein's inequality, more jumps than this have a chance below exp(-rarity)."""
    return int(jumps + math.sqrt(2 * jumps * rarity) + 2 * rarity / 3) + 1


def _poisson(mean: float, count: int) -> tuple[Array, Array]:
    """The chance of k jumps, and the share of the time spent after just k."""
    mode = min(int(mean), count - 1)
    falling = np.cumprod(np.arange(mode, 0, -1) / mean)[::-1]
    chances = np.concatenate([falling, [1.0], np.cumprod(mean / np.arange(mode + 1, count + 1))])
    chances /= chances.sum()
    return chances[:-1], np.cumsum(chances[::-1])[::-1][1:] / mean


def _decay(rate: float, time: float) -> tuple[Ball, Ball, Ball]:
    """exp(-rate t), its integral from 0, and the integral of that."""
    t = balls.approximate(time, 0, 0)
    if (x := t * rate) < 1e-6:
        return (-x).exp(), t * (1 - x / 2 + x * x / 6), t * t * (3 - x + x * x / 4) / 6
    once = (1 - (-x).exp()) / rate
    return (-x).exp(), once, (t - once) / rate
