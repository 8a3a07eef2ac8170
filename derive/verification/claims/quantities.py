"""What a printed number stands for: a measure's value, a confidence limit or a cut-off point."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from derive.algebra.balls import midpoint
from derive.algebra.expression import ZERO, Expr, Number, number
from derive.analyse.cutoff import cutoffs
from derive.analyse.interval import delta_interval, normal_quantile
from derive.errors import InputError, Refusal, located
from derive.model.dependence import names_in
from derive.model.model import StateModel
from derive.model.values import with_defaults, with_values
from derive.solving.evaluation import evaluate
from derive.syntax.tree import Source
from derive.verification.claims.context import Context

Real = Fraction | float  # a float only for infinity, and NaN for a cut-off point that does not exist
Inputs = tuple[tuple[str, Fraction], ...]

LIMITS = {"low": -1, "lower": -1, "high": 1, "upper": 1}
_LARGEST = Fraction(10**300)
_DOUBLE_DIGITS = 11  # what limits and roots in doubles can be trusted to


@dataclass(frozen=True)
class Quantity:
    context: Context
    measure: Source
    inputs: Inputs = ()  # parameters or the paper's symbols; the context has the other values
    side: int = 0  # -1 and 1 for the confidence limits
    samples: int | tuple[tuple[str, int], ...] | None = None
    level: float | None = None
    z: float | None = None
    cutoff: Source | None = None
    target: Source | None = None

    def at(self, name: str, value: Fraction) -> "Quantity":
        return replace(self, inputs=tuple((dict(self.inputs) | {name: value}).items()))

    @property
    def point(self) -> StateModel:
        return _point(self.context, self.inputs)

    @property
    def derived(self) -> Expr:
        return _measure(self.context, self.measure)

    @property
    def identity(self) -> object:
        """The same for two quantities that are one, whatever they are called."""
        return self.context, self.derived, frozenset(self.inputs), self.side, self.samples, self.level

    @property
    def quantile(self) -> float:
        if self.level is None or self.samples is None:
            lacking = [name for name in ("level", "samples") if getattr(self, name) is None]
            raise Refusal(f"no value for {' and '.join(lacking)}")
        return self.z or normal_quantile(self.level)

    def __str__(self) -> str:
        """What it stands for, without the values."""
        measure = " ".join(self.measure.text.split())
        if self.cutoff:
            return f"the {self.cutoff.text} at which {measure} = {self.target.text if self.target else 0}"
        return f"the {'lower' if self.side < 0 else 'upper'} limit of {measure}" if self.side else measure

    def parameters(self) -> dict[str, Fraction]:
        """The values on which it depends."""
        fixed, used = self.point.fixed, names_in(self.point, self.derived)
        solved = self.cutoff and self.point.declared(self.cutoff.text)
        names = [name for name in (*self.point.parameters, "t", "s") if name in used and name != solved]
        return {name: one.value for name in names if isinstance(one := fixed.get(name), Number)}

    def value(self, near: Real, unit: Fraction) -> Real:
        """Good to a small part of `unit`. Of several cut-off points, the one next to `near`."""
        if not (self.side or self.cutoff):
            return self._plain(near, unit)
        found = self._limit() if self.side else self._root(near, unit)
        if not math.isfinite(found):
            return found
        if unit * 10**_DOUBLE_DIGITS < Fraction(abs(found)):
            raise Refusal(f"limits and cut-off points are known only to {_DOUBLE_DIGITS} digits")
        return Fraction(found)

    def _plain(self, near: Real, unit: Fraction) -> Real:
        size = abs(near) / unit if isinstance(near, Fraction) else 0
        # Doubles serve for 8 printed digits; for more, ask for 6 beyond those printed.
        digits = int(math.log10(int(size))) + 7 if size > 10**8 else None
        (value,) = evaluate(self.point, [self.derived], digits)
        if value.is_infinite:
            return math.inf
        middle, radius = midpoint(value.ball), midpoint(value.ball.rad())
        if radius > unit / 100 and isinstance(near, Fraction) and abs(middle - near) < unit + 1000 * radius:
            raise Refusal("the numerical method does not give as many digits as are printed")
        return middle

    def _limit(self) -> float:
        z = self.quantile
        # One size for all samples only scales the error, so the rows of a table can share it.
        size, samples = (self.samples, 1) if isinstance(self.samples, int) else (1, self.samples)
        estimate, error = _estimate(self.context.model, self.point, self.derived, samples)
        return estimate + self.side * z * error / math.sqrt(size)

    def _root(self, near: Real, unit: Fraction) -> float:
        assert self.cutoff
        target = self.context.measure(self.target) if self.target else ZERO
        problem = self.point, self.derived, self.cutoff.text, target
        with located(self.cutoff.place):
            found = cutoffs(*problem)
        if found.missing:
            raise found.missing
        roots, near = list(found.values), max(-_LARGEST, min(near, _LARGEST))
        if "scan" in found.method and not any(abs(root - near) < unit for root in roots):
            with suppress(InputError):  # a scan may step over two roots, so the printed place gets its own
                roots += cutoffs(*problem, (near - min(unit, _LARGEST), near + min(unit, _LARGEST))).values
            if not roots:
                raise Refusal(f"no cut-off point was found by {found.method}")
        return min(roots, key=lambda root: abs(root - near), default=math.nan)


def whole(value: Fraction, what: str) -> int:
    if value.denominator != 1 or not 1 <= value <= 10**18:
        raise InputError(f"{what} must be a whole number from 1 to 1e18")
    return int(value)


@lru_cache(maxsize=1024)
def _point(context: Context, inputs: Inputs) -> StateModel:
    model = context.example
    values: Mapping[str, Expr] = dict(context.assignment(name, number(x), model) for name, x in inputs)
    return with_defaults(with_values(model, values))


@lru_cache(maxsize=64)
def _measure(context: Context, source: Source) -> Expr:
    return context.measure(source)


@lru_cache(maxsize=1024)
def _estimate(
    family: StateModel, point: StateModel, measure: Expr, samples: int | tuple[tuple[str, int], ...]
) -> tuple[float, float]:
    limits = delta_interval(
        point, measure, samples if isinstance(samples, int) else dict(samples), family=family
    )
    return limits.estimate, limits.standard_error
