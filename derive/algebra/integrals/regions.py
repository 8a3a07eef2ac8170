"""Regions of time that linear inequalities bound, and integrals over them, one variable after another.

Eliminating a variable pairs each of its lower limits with each upper one (the method of Fourier and Motzkin),
so a region with numbers for its bounds is seen to be empty exactly when it is.
"""

from collections.abc import Iterable, Mapping
from dataclasses import field, replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from derive.algebra.expression import ONE, ZERO, Expr, add, mul
from derive.algebra.functions import call, heaviside, is_call, pdf, sf
from derive.algebra.integrals.nodes import (
    cdf,
    complemented,
    free_times,
    integral,
    integrals_in,
    normal,
    put,
    root_of,
    time_variable,
    varies,
)
from derive.algebra.integrals.terms import expand, factors_of
from derive.algebra.signs import sign_of
from derive.algebra.text import to_text
from derive.records import record


class Bound(NamedTuple):
    """The condition form > 0."""

    form: Expr
    is_closed: bool = False  # whether form = 0 satisfies it too
    is_implied: bool = False  # the integrand is 0 beyond it anyway, so no limit of an integral shows it


@record()
class Region:
    """All variables are positive."""

    ranges: Mapping[str, str] = field(compare=False)  # of the parameters
    bounds: tuple[Bound, ...] = ()
    is_empty: bool = False
    signs: dict[Expr, int | None] = field(default_factory=dict, compare=False)  # shared with its subregions

    def within(self, bounds: Iterable[Bound]) -> "Region":
        kept = list(self.bounds)
        for bound in bounds:
            bound = bound._replace(form=normal(bound.form))
            sign = self.sign(bound.form)
            if sign == -1 or (sign == 0 and not bound.is_closed):
                return replace(self, bounds=(), is_empty=True)
            if sign is None and not any(self._implies(other, bound) for other in kept):
                kept = [other for other in kept if not self._implies(bound, other)] + [bound]
        return replace(self, bounds=tuple(sorted(kept, key=_place)))

    def sign(self, form: Expr) -> int | None:
        if form not in self.signs:
            self.signs[form] = sign_of(form, self.ranges)
        return self.signs[form]

    def _implies(self, bound: Bound, other: Bound) -> bool:
        if bound.is_implied and not other.is_implied:
            return False
        gap = self.sign(other.form - bound.form)
        return gap == 1 or (gap == 0 and bound.is_closed <= other.is_closed)

    def indicator(self) -> Expr:
        """1 or 0 by the conditions that are left on the parameters, once every variable is integrated out."""
        steps = (
            heaviside(form, int(is_closed)) for form, is_closed, is_implied in self.bounds if not is_implied
        )
        return ZERO if self.is_empty else mul(*steps)

    def not_negative(self, form: Expr) -> Expr:
        """The form, kept from being negative at values of the parameters for which the region is empty."""
        form = normal(form)
        return form if free_times(form) or self.sign(form) is not None else call("max", form, 0)

    def integrated(self, term: Expr, indices: Iterable[int]) -> tuple[Expr, "Region"]:
        """The integral over these variables in turn, and the region of the others."""
        region, indices = self, list(indices)
        if len(indices) > 1:
            # Where the last time only enters through its density, taking it first saves a dimension.
            done, rest = self._integrated(term, time_variable(indices[-1]))
            if set(integrals_in([done])) <= set(integrals_in([term])):
                term, region, indices = done, rest, indices[:-1]
        for index in indices:
            term, region = region._integrated(term, time_variable(index))
        return (ZERO if region.is_empty else term), region

    def _integrated(self, term: Expr, variable: Expr) -> tuple[Expr, "Region"]:
        lows, highs, others = [Bound(ZERO)], list[Bound](), list[Bound]()
        for bound in self.bounds:
            if line := root_of(bound.form, variable):
                (lows if line[0].value > 0 else highs).append(bound._replace(form=line[1]))
            else:
                others.append(bound)
        gaps = [
            Bound(normal(high.form - low.form), False, low.is_implied or high.is_implied)
            for low, high in product(lows, highs)
        ]
        # Where parameters alone decide whether the limits cross, max(low, high) replaces a step function.
        undecided = [
            g for g in gaps if not (g.is_implied or free_times(g.form) or self.sign(g.form) is not None)
        ]
        rest = replace(self, bounds=tuple(others)).within(
            gap._replace(is_implied=True) if gap in undecided else gap for gap in gaps
        )
        if rest.is_empty:
            return ZERO, rest
        low, high = rest._extreme("max", lows), rest._extreme("min", highs)
        assert low
        return _integral(term, variable, low, call("max", low, high) if high and undecided else high), rest

    def _extreme(self, which: str, limits: list[Bound]) -> Expr | None:
        forms = list(dict.fromkeys(limit.form for limit in limits if not limit.is_implied))
        for form in list(forms):
            gaps = (other - form if which == "max" else form - other for other in forms if other is not form)
            if any(map(self._ensures, gaps)):
                forms.remove(form)
        return call(which, *forms) if forms else None

    def _ensures(self, form: Expr) -> bool:
        """Whether the form is not negative anywhere in the region."""
        return self.sign(form) == 1 or any(self._implies(bound, Bound(form, True)) for bound in self.bounds)


@lru_cache(maxsize=1 << 12)
def _place(bound: Bound) -> tuple[str, bool, bool]:
    return to_text(bound.form), bound.is_closed, bound.is_implied


@lru_cache(maxsize=1 << 12)  # a chain is embedded again for each form of a result
def _integral(term: Expr, variable: Expr, low: Expr, high: Expr | None) -> Expr:
    """Does only the integrals that need no subtraction, which leaves every value accurate in doubles."""
    factors = factors_of(term)
    varying = mul(*(factor for factor in factors if varies(factor, variable)))
    done = _as_probability(varying, variable, low, high) or integral(varying, variable, low, high)
    return mul(*(factor for factor in factors if not varies(factor, variable)), done)


def _as_probability(term: Expr, variable: Expr, low: Expr, high: Expr | None) -> Expr | None:
    """The integral of a density, or of the derivative of a product of distribution functions.

    The second adds up all the orders in which some clocks can fire, which saves a dimension for each clock.
    """
    terms = expand(term, variable, complemented)
    if not terms or not terms[0].factors or any(one.decay or one.power is not ZERO for one in terms):
        return None
    density, *rest = terms[0].factors
    fired = [part for factor in rest if (part := complemented(factor))]
    if (
        not is_call(density, "pdf")
        or len(fired) < len(rest)
        or not (line := root_of(density.args[1], variable))
    ):
        return None
    age, clocks = density.args[1], [factor.args[0] for factor in (density, *fired)]
    slope = add(*(mul(pdf(one, age), *(cdf(of, age) for of in clocks if of is not one)) for one in clocks))
    is_derivative = {one.factors for one in expand(slope, variable, complemented)} == {
        t.factors for t in terms
    }
    scales = {normal(one.coefficient) for one in terms}
    if not is_derivative or len(scales) > 1 or len(set(clocks)) < len(clocks) or abs(line[0].value) != 1:
        return None
    first, last = (normal(put(age, variable, time)) if time else None for time in (low, high))
    first, last = (first, last) if line[0] is ONE else (last, first)
    if first is ZERO:
        return mul(*scales, *(cdf(of, last) for of in sorted(clocks, key=str) if last))
    return mul(*scales, sf(clocks[0], first)) if first and last is None and len(clocks) == 1 else None
