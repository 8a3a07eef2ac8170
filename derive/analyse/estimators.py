"""Which parameters are estimated from observations, and how precise one observation makes each.

Each is estimated by the method of moments, so that the mean of its time matches the mean observed. For a rate
or a probability that is also the estimate of maximum likelihood. A parameter is told to be a rate, a mean
time or a pure factor by dimensional analysis: every rate in the model has the dimension 1/time.
"""

from collections.abc import Collection, Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from derive.algebra.calculus import differentiate
from derive.algebra.distributions import family_of
from derive.algebra.expression import ZERO, Expr, Symbol, substitute, symbol, symbols_in
from derive.algebra.integers import determined
from derive.algebra.polynomials import normal, to_ratio
from derive.errors import InputError, Refusal, listing
from derive.model.dependence import ties
from derive.model.model import StateModel
from derive.present.tidy import tidy

Equation = tuple[dict[str, int], int]  # the sum of factor times dimension, and what it equals

_NAME_THEM = "Name the estimated parameters, as in --samples {}=100; the others count as known."


class Estimator(NamedTuple):
    """The parameter is chosen so that `mean` equals the mean of the observations."""

    mean: Expr
    variance: Expr  # of the estimate, times the number of observations
    observed: str  # what was observed, in words
    clock: str | None = None


class Estimators:
    def __init__(self, model: StateModel) -> None:
        self.model, tied = model, ties(model)
        used = dict.fromkeys(edge.clock for edge in model.typical_transitions if edge.clock)
        clocks = {name: model.clocks[name] for name in used}
        self.clocks = {name: c.with_args(substitute(a, tied) for a in c.args) for name, c in clocks.items()}
        rates = [edge.rate for edge in model.typical_transitions if not edge.clock]
        # By its declared family: a shape of 1 may itself be an estimate.
        rates += [clock.args[0] for clock in clocks.values() if clock.family == "exponential"]
        self.rates = [substitute(rate, tied) for rate in dict.fromkeys(rates)]
        self.in_rates = symbols_in(*self.rates)

    def usual(self, needed: Collection[str]) -> list[str]:
        """What one sample size for all stands for: the rates, mean times and clocks among `needed`."""
        ranges = self.model.ranges
        if self.model.is_discrete:  # the probabilities of a step take the place of the rates
            return [name for name in ranges if name in self.in_rates.intersection(needed)]
        names = [name for name in ranges if name in needed and ranges[name] != "probability"]
        if unclear := [name for name in names if name in self.in_rates and name not in self._dimensions]:
            cause = f"the rates do not show which of {listing(unclear)} are rates and which are factors"
            raise InputError(cause, mend=_NAME_THEM.format(unclear[0]))
        return [
            name
            for name in names
            if self._dimensions.get(name) or (name not in self.in_rates and self._random_clocks(name))
        ]

    def of(self, names: Iterable[str]) -> dict[str, Estimator]:
        found = {name: self._estimator(name) for name in names}
        for clock in self.clocks:
            if len(shared := [name for name, estimator in found.items() if estimator.clock == clock]) > 1:
                cause = f"the mean time of clock '{clock}' cannot estimate {listing(shared)} at once"
                raise Refusal(cause, mend=_NAME_THEM.format(shared[-1]))
        return found

    def is_probability(self, name: str) -> bool:
        """The chance of a step is one, declared or not, since a PRISM file cannot declare it."""
        x = symbol(name)
        is_chance = self.model.is_discrete and not {x, normal(1 - x)}.isdisjoint(map(normal, self.rates))
        return is_chance or self.model.ranges.get(name) == "probability"

    def _random_clocks(self, name: str) -> list[str]:
        return [
            label
            for label, clock in self.clocks.items()
            if clock.family not in ("exponential", "deterministic") and name in symbols_in(clock)
        ]

    def _estimator(self, name: str) -> Estimator:
        x, clocks = symbol(name), self._random_clocks(name)
        if self.is_probability(name):
            return Estimator(x, x * (1 - x), "trials")
        if self.model.is_discrete:
            cause = f"in discrete time only a probability is estimated, and {name} is not declared as one"
            raise InputError(cause, mend="Declare it with `range: probability`, or leave it out.")
        if name in self.in_rates and not clocks:
            power = self._dimensions.get(name, self._power_in_rates(name))
            if power not in (1, -1):
                mend = "If it is a probability, declare it with `range: probability`. Else leave it out."
                raise InputError(f"{name} is neither a rate nor a mean time in this model", mend=mend)
            return Estimator(1 / x if power == 1 else x, x**2, "exponential times")
        if not clocks:
            cause = f"{name} is in no rate and no random clock, so observed times cannot estimate it"
            raise InputError(cause, mend="Leave it out: it then counts as known.")
        if name in self.in_rates or len({(self.clocks[c].family, self.clocks[c].args) for c in clocks}) > 1:
            cause = f"{name} is in times of several distributions, so its sample may be from any of them"
            raise Refusal(cause, mend=f"Give the clock '{clocks[0]}' a parameter of its own.")
        clock = self.clocks[clocks[0]]
        family = family_of(clock)
        assert family
        mean, square = (family.moment(k, *clock.args) for k in (1, 2))
        if (slope := normal(differentiate(mean, x))) is ZERO:
            cause = f"the mean time of clock '{clocks[0]}' does not depend on {name}"
            raise Refusal(cause, mend=_NAME_THEM.format("NAME"))
        variance = tidy(to_ratio((square - mean**2) / slope**2))
        return Estimator(mean, variance, f"times of clock {clocks[0]}", clocks[0])

    def _power_in_rates(self, name: str) -> int | None:
        """1 if the rates that hold the parameter are linear in it, and -1 if they are in its reciprocal."""
        x = symbol(name)
        rates = [rate for rate in self.rates if name in symbols_in(rate)]
        for power in (1, -1):
            slopes = [normal(differentiate(substitute(rate, {name: x**power}), x)) for rate in rates]
            if name not in symbols_in(*slopes):
                return power
        return None

    @cached_property
    def _dimensions(self) -> dict[str, Fraction]:
        """Each parameter's power of 1/time, where it follows from every rate being of power 1."""
        equations: list[Equation] = [
            ({name: 1}, 0) for name in sorted(self.in_rates) if self.model.ranges.get(name) == "probability"
        ]
        for rate in self.rates:
            equations += _equations(rate) if symbols_in(rate) else []
        return determined(equations)


def _equations(rate: Expr) -> list[Equation]:
    ratio = to_ratio(rate)
    if ratio.numerator.is_zero():
        return []
    generators = ratio.ring.generators
    top, bottom = (part.monoms() for part in (ratio.numerator, ratio.denominator))

    def quotient(a: tuple[int, ...], b: tuple[int, ...]) -> dict[str, int]:
        # A function such as exp(x) is a pure number, and says nothing about x.
        return {g.name: int(i - j) for g, i, j in zip(generators, a, b) if i != j and isinstance(g, Symbol)}

    return [(quotient(term, bottom[0]), 1) for term in top] + [
        (quotient(term, bottom[0]), 0) for term in bottom[1:]
    ]
