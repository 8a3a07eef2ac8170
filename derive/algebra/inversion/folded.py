"""Bromwich's integral where all delays are multiples of one period. It is exact also at corners and jumps.

Frequencies that differ by k times 2 pi/period have the same delay factors. So the integral folds into one
over half that band, of a Fourier series in k whose terms vary slowly. Past the first few, that series equals
its integral over k (Poisson's formula), and at last the terms are c/k + d/k^2, whose integrals are known.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from flint import arb
from numpy.polynomial import chebyshev

from derive.algebra.inversion.panels import (
    GROWTH,
    ORDER,
    Array,
    Unresolved,
    between,
    fading,
    fourier_weights,
    nodes_of,
    remainders,
    resolved,
)
from derive.algebra.inversion.tapered import GOAL, Estimate, size_of
from derive.algebra.inversion.transform import Line
from derive.algebra.precision import at_precision

_BLEND = 46  # over so many terms the sum fades into the integral, with an error of 1e-15
_FEWEST_TERMS, _FEWEST_STRETCHES, _MOST_STRETCHES = 16, 14, 56
_SMOOTH = 1e-13  # the last coefficients of 1/k reach half of this, though its integral is then exact
_FAR_NODES = 32  # enough where the rates are below half the frequency of the nearest far term
_MOST_NOISIER = 8  # a judgement: interpolation may cost less than a digit of the thirteen
_MOST_VALUES, _MOST_KEPT = 40_000_000, 2_500_000  # judgements: some ten seconds of work, and 60 MB


class Folded:
    def __init__(self, line: Line, period: Fraction) -> None:
        self._line, self._period, self._band = line, period, 2 * math.pi / float(period)
        self._size = size_of(line)
        self._series = lru_cache(maxsize=2)(partial(_Series, line, self._band))

    def estimates(self, time: Fraction) -> Iterator[Estimate]:
        """With more terms or a longer tail each time, whichever was the more lacking."""
        share = (time / self._period).limit_denominator(10**20)  # so that a rounded t still meets its jump
        angle = 2 * math.pi * float(share - round(share))
        terms, stretches = _FEWEST_TERMS, _FEWEST_STRETCHES
        while stretches <= _MOST_STRETCHES:
            estimate, unresolved, cut_off = self._integral(self._series(terms, stretches), float(time), angle)
            yield estimate
            terms, stretches = (4 * terms, stretches) if unresolved > cut_off else (terms, 2 * stretches)

    def _integral(self, series: "_Series", time: float, angle: float) -> tuple[Estimate, float, float]:
        weights, doubt = series.weights(angle)
        sizes, lacking = abs(weights), np.zeros(2)

        def function(frequencies: Array) -> tuple[Array, Array]:
            found = []
            for panel in frequencies:
                values, noise, unresolved = series.at(tuple(panel))
                cut_off = np.maximum(abs(values @ doubt) - noise @ abs(doubt), 0)
                lacking[:] += np.array([unresolved.mean(), cut_off.mean()]) * np.ptp(panel)
                found.append((values @ weights, noise @ sizes + unresolved + cut_off))
            sums, errors = map(np.array, zip(*found))
            return sums[..., None], errors[..., None]

        # Long times need ever narrower panels toward 0, which halving would find at twice the cost.
        count = max(1, math.ceil(math.log2(self._band / 2 / self._line.clearance)))
        ends = between([0.0, *(self._band / 2**k for k in range(count, 0, -1))])
        most = _MOST_VALUES // (ORDER * len(weights))
        if len(ends) > most // 4:
            raise Unresolved("the transform has too much detail")
        panels = resolved(function, ends, lambda widths, _: GOAL / 20 * self._size / widths, most)
        outer = fourier_weights(panels.ends, time)
        value, error = (outer * panels.values[..., 0]).sum().real, panels.error(outer)
        is_final = lacking.sum() <= max(GOAL * abs(value), GOAL * self._size, error / 4)
        return Estimate(value, error + lacking.sum(), is_final), lacking[0], lacking[1]


class _Series:
    """The k at which the terms are taken: whole numbers, the nodes of panels, and two pairs of ends."""

    def __init__(self, line: Line, band: float, terms: int, stretches: int) -> None:
        self._line, self._band = line, band
        edges = np.r_[terms + np.linspace(0, _BLEND, 5), (terms + _BLEND) * GROWTH ** np.arange(1, stretches)]
        self._panels = np.r_[between((-edges[::-1]).tolist()), between(edges.tolist())]
        self._whole, self._nodes = np.arange(-terms - _BLEND, terms + _BLEND + 1), nodes_of(self._panels)
        self._ends = edges[[-1, -2]]
        self._places = np.r_[self._whole, self._nodes.ravel(), np.outer(self._ends, [1, -1]).ravel()]
        self._summed = fading((abs(self._whole) - terms) / _BLEND)
        self._integrated = 1 - fading((abs(self._nodes) - terms) / _BLEND)
        checks = np.r_[self._nodes[:, ORDER // 3], self._places[-4:]]
        self._far = _FarTerms(line, band, self._places, terms, checks)
        self.at = lru_cache(maxsize=_MOST_KEPT // (ORDER * len(self._places)))(self._at)

    def _at(self, frequencies: tuple[float, ...]) -> tuple[Array, Array, Array]:
        """By frequency, the terms, their noise, and how much the panels miss of them."""
        phases = np.array(frequencies)[:, None]
        values, noise = self._far.terms(phases) or self._line(phases + self._band * self._places, phases)
        slack = 2 * noise + _SMOOTH * abs(values)
        terms, slack = (x[:, len(self._whole) : -4].reshape(ORDER, -1, ORDER, 1) for x in (values, slack))
        missed = remainders(terms) - slack.max(axis=2)
        return values, noise, np.maximum(missed[..., 0], 0) @ np.diff(self._panels)[:, 0]

    def weights(self, angle: float) -> tuple[Array, Array]:
        """Of the terms in the series, and in what would change if the tail began one panel sooner."""
        inner = fourier_weights(self._panels, angle) * self._integrated
        last, sooner = (at_precision(256, partial(_tail, end, angle)) for end in self._ends)
        outermost = np.zeros_like(inner)
        outermost[[0, -1]] = inner[[0, -1]]
        return (
            np.r_[self._summed * np.exp(1j * angle * self._whole), inner.ravel(), last, 0, 0],
            np.r_[np.zeros(len(self._whole)), outermost.ravel(), last, -sooner],
        )


class _FarTerms:
    """With the delay factors held, a transform is often rational. Then k times a far term is smooth in 1/k.

    One polynomial, which is tried at `checks`, then gives all beyond `nearest` from a tenth as many terms.
    """

    def __init__(self, line: Line, band: float, places: Array, nearest: int, checks: Array) -> None:
        self._line, self._band, self._is_near = line, band, abs(places) <= nearest
        nodes = chebyshev.chebpts1(_FAR_NODES)
        self._known, self._far = np.r_[nearest / nodes, checks], places[~self._is_near]
        self._taken = np.r_[self._known, places[self._is_near]]
        inverse = np.linalg.inv(chebyshev.chebvander(nodes, _FAR_NODES - 1))
        self._to_checks, self._to_far = (
            (chebyshev.chebvander(nearest / k, _FAR_NODES - 1) @ inverse).T for k in (checks, self._far)
        )
        # Noise of this over k in each term adds up to a tenth of the goal.
        self._harmless = GOAL / 10 * size_of(line) / (band * math.log(checks.max() / nearest))

    def terms(self, phases: Array) -> tuple[Array, Array] | None:
        """At all the places, with their noise. None if the polynomial would add much to that."""
        taken, own = self._line(phases + self._band * self._taken, phases)
        count = len(self._known)
        nodes, checks = np.split(taken[:, :count] * self._known, [_FAR_NODES], axis=1)
        usual = own[:, :count] * abs(self._known)
        error = np.maximum(abs(nodes @ self._to_checks - checks).max(axis=1), usual.max(axis=1))
        if not (error <= _MOST_NOISIER * usual[:, _FAR_NODES:].mean(axis=1) + self._harmless).all():
            return None
        values, noise = (np.empty((len(phases), len(self._is_near)), kind) for kind in (complex, float))
        values[:, self._is_near], noise[:, self._is_near] = taken[:, count:], own[:, count:]
        values[:, ~self._is_near] = nodes @ self._to_far / self._far
        noise[:, ~self._is_near] = error[:, None] / abs(self._far)
        return values, noise


def _tail(end: float, angle: float) -> Array:
    """The weights of the terms at `end` and -`end` for all beyond. An angle of 0 counts as just above it."""
    turned = arb(end) * abs(angle)
    rest = arb.pi() / 2 - turned.si()
    odd, even = 1j * float(rest) * (-1 if angle < 0 else 1), float(turned.cos() - turned * rest)
    return end * np.array([even + odd, even - odd])
