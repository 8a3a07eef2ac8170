"""A transform in arrays of doubles, on the real axis and on vertical lines.

Its arithmetic is an elimination, which does not subtract. What does cancel lies within the clocks' terms.
Those are computed with care at a few frequencies, and interpolated between them.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cached_property

import numpy as np

from derive.algebra.expression import Expr
from derive.algebra.inversion.arrays import Rounded, Steps, is_arithmetic
from derive.algebra.inversion.fixed_times import gathered
from derive.algebra.inversion.panels import GROWTH, Array, Panels, between, joined, remainders, resolved
from derive.algebra.inversion.sources import Source, Values, sources_of

# Up to so many radians of its shortest delay a term is taken whole, since its parts cancel there.
_WHOLE_UP_TO = 32
_NOISE = 4e-15  # of an interpolated term: the most that was seen against balls
_DOUBT = 20  # a source may be so much noisier than it says; the most that was seen is 10
_MOST_PANELS = 2000  # in one stretch of a table: a judgement, some seconds of work
_CHUNK = 3_000  # frequencies at a time, which bounds the memory and suits the processor's cache


class Formulas:
    """Expressions in s, whose other names all have values."""

    def __init__(self, roots: Sequence[Expr], s: Expr) -> None:
        roots, splits = gathered(roots, s)
        self.s, self._steps = s, Steps(roots, s, lambda node: node in splits or not is_arithmetic(node))
        self.terms = [node for node in self._steps.inputs if node is not s]
        self.sources = list(sources_of(self.terms, s, splits))
        self.delays = {delay for source in self.sources for _, delay in source.layout if delay}
        constants = self._steps.constants
        self._constants = dict(zip(constants, Rounded(constants, s)(np.zeros(1))[0])) if constants else {}

    def at(self, s: float) -> Array:
        """The value of each at a real s."""
        point = np.array([s], complex)
        terms = {x: value for each in self.sources for x, value in zip(each.terms, each.whole(point)[0].T)}
        return np.array([np.ravel(value)[0].real for value in self.of_terms(point, terms)])

    def of_terms(self, s: Array, terms: dict[Expr, Array]) -> list[Array]:
        with np.errstate(all="ignore"):  # callers check that values are finite
            return self._steps.run(self._constants | terms | {self.s: s})

    def common_delay(self) -> Fraction | None:
        """The longest time of which all delays are multiples, if they all stand apart from the rest."""
        if not self.delays or any(source.hides_delays for source in self.sources):
            return None
        denominator = math.lcm(*(delay.denominator for delay in self.delays))
        return Fraction(math.gcd(*(int(delay * denominator) for delay in self.delays)), denominator)


class Line:
    """One transform at s = abscissa + iw, which lies `clearance` to the right of its singularities."""

    def __init__(self, transform: Formulas, abscissa: float, clearance: float) -> None:
        self.transform, self.abscissa, self.clearance = transform, abscissa, clearance
        self._tables = [_SourceOnLine(source, self) for source in transform.sources]

    def __call__(self, frequencies: Array, phases: Array | None = None) -> tuple[Array, Array]:
        """Values and their noise. With `phases`, the delays are taken at those frequencies instead."""
        pair = np.broadcast_arrays(frequencies, frequencies if phases is None else phases)
        chunks = np.array_split(np.reshape(pair, (2, -1)), 1 + pair[0].size // _CHUNK, axis=1)
        values, noise = zip(*(self._at(*chunk) for chunk in chunks))
        return np.concatenate(values).reshape(pair[0].shape), np.concatenate(noise).reshape(pair[0].shape)

    def _at(self, frequencies: Array, phases: Array) -> tuple[Array, Array]:
        """The noise is what changes when each term is moved by its own error, in some direction."""
        terms: dict[Expr, Array] = {}
        for table in self._tables:
            for term, value, error in zip(table.source.terms, *table(frequencies, phases)):
                terms[term] = np.concatenate([value, value + error * np.exp(2.4j * len(terms) ** 2)])
        (both,) = self.transform.of_terms(np.tile(self.abscissa + 1j * frequencies, 2), terms)
        values, others = np.split(both, 2)
        return values, abs(values - others) + 1e-15 * abs(values)


class _SourceOnLine:
    def __init__(self, source: Source, line: Line) -> None:
        self.source, self._abscissa = source, line.abscissa
        self._delays = np.array([float(delay) for _, delay in source.layout])
        self._near = _WHOLE_UP_TO / self._delays[self._delays > 0].min() if self._delays.any() else math.inf
        first = self._near if self._delays.any() else line.clearance
        self._whole = _Table(source.whole, line.abscissa, first)
        self._parts = _Table(source.parts or source.whole, line.abscissa, first)

    def __call__(self, frequencies: Array, phases: Array) -> tuple[Array, Array]:
        """By term and frequency, the values and their errors."""
        values = np.zeros((len(self.source.terms), len(frequencies)), complex)
        errors, is_near = np.zeros(values.shape), abs(frequencies) < self._near
        if is_near.any():
            values[:, is_near], errors[:, is_near] = (x.T for x in self._whole(frequencies[is_near]))
            errors += _NOISE * abs(values)
        if len(far := np.flatnonzero(~is_near)):
            (parts, noise), s = self._parts(frequencies[far]), self._abscissa + 1j * phases[far]
            factors = {delay: np.exp(-delay * s) for delay in set(self._delays)}
            rounding = {delay: _NOISE + 2e-16 * delay * abs(s.imag) for delay in factors}
            sums, doubts = np.zeros((len(values), len(far)), complex), np.zeros((len(values), len(far)))
            for (term, _), delay, part, own in zip(self.source.layout, self._delays, parts.T, noise.T):
                sums[term] += (summand := part * factors[delay])
                doubts[term] += abs(summand) * rounding[delay] + own * math.exp(-delay * self._abscissa)
            values[:, far], errors[:, far] = sums, doubts
        return values, errors


class _Table:
    """Interpolates along a line. Stretch 0 reaches to the frequency `first`, and each other one further."""

    def __init__(self, function: Values, abscissa: float, first: float) -> None:
        self._function, self._abscissa, self._first = function, abscissa, first
        self._stretch = cache(self._resolved)

    @cached_property
    def _at_first(self) -> Array:
        """Above and below the real axis."""
        return self._function(self._abscissa + np.array([1j, -1j]) * self._first)[0]

    def __call__(self, frequencies: Array) -> tuple[Array, Array]:
        above, below = self._at_first
        if (frequencies < 0).any() and np.allclose(above, below.conj(), rtol=1e-15, atol=0):
            values, noise = self(abs(frequencies))
            return np.conjugate(values, out=values, where=frequencies[:, None] < 0), noise
        beyond = np.log(np.maximum(abs(frequencies), 1e-300) / self._first) / math.log(GROWTH)
        levels = np.maximum(np.floor(beyond) + 1, 0).astype(int)
        stretches = np.unique(2 * levels + (frequencies < 0)).tolist()
        return joined([self._stretch(*divmod(stretch, 2)) for stretch in stretches]).at(frequencies)

    def _resolved(self, level: int, is_below: int) -> Panels:
        def on_line(frequencies: Array) -> tuple[Array, Array]:
            values, noise = self._function(self._abscissa + 1j * frequencies.ravel())
            return values.reshape(*frequencies.shape, -1), _DOUBT * noise.reshape(*frequencies.shape, -1)

        edges = [self._first * GROWTH ** (level - 1) * bool(level), self._first * GROWTH**level]
        ends = between([-edge for edge in reversed(edges)] if is_below else edges)
        ends, values, most = resolved(on_line, ends, self._tolerance, _MOST_PANELS)
        return Panels(ends, values, np.clip(remainders(values)[:, None], most / _DOUBT, 2 * most))

    def _tolerance(self, _: Array, values: Array) -> Array:
        """For the last coefficients. They overstate the error, and hold the rounding of the largest value."""
        floor = 1e-17 * abs(self._at_first[0])  # a term that has died away need not be followed
        return 2e-14 * abs(values).min(axis=1) + 3e-15 * abs(values).max(axis=1) + floor
