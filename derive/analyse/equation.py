"""The equation 'measure = target' in one parameter, as numbers and as a ratio of polynomials."""

import math
from fractions import Fraction
from functools import cache

from derive.algebra.balls import MissingValues
from derive.algebra.expression import Expr, Number, Undefined
from derive.algebra.integrals.effort import TooManyPoints
from derive.algebra.polynomials import Ratio, is_held, to_ratio
from derive.algebra.precision import at_precision
from derive.engines.context import Context
from derive.engines.outcomes import attempt, value_or_none
from derive.engines.planner import Planner
from derive.engines.routes import EXPANDED
from derive.errors import DeriveError, InputError, Refusal
from derive.model.dependence import names_in, through_ties
from derive.model.model import StateModel
from derive.model.queries import holds_time
from derive.model.values import freed, with_defaults, with_numbers
from derive.solving.evaluation import evaluate

Range = tuple[Fraction | float, Fraction | float]

RANGES: dict[str, Range] = {"positive": (0, math.inf), "probability": (0, 1), "real": (-math.inf, math.inf)}


def lowest_ratio(planner: Planner, measure: Expr) -> Ratio | None:
    """None if it cannot be had. Numbers may still be, and if not, they say why."""
    if holds_time(measure):
        return None
    closed = value_or_none(attempt(lambda: planner.lowest(planner.closed(measure))))
    return to_ratio(closed) if closed and (is_held(closed) or isinstance(closed, Number)) else None


class Equation:
    def __init__(
        self, model: StateModel, measure: Expr, target: Expr, name: str, within: Range | None
    ) -> None:
        self.model, self.measure, self.target, self.name = freed(model, name), measure, target, name
        self.gap = measure - target
        self.failures: list[DeriveError] = []  # why `sample` had no value, for each such point
        self.sample = cache(self._sample)
        if not self.is_in(names_in(model, self.gap)):
            raise InputError(f"the measure does not depend on {name}")
        lowest, highest = RANGES[model.ranges.get(name, "positive")]
        low, high = within or (lowest, highest)
        self.low, self.high = max(low, lowest), min(high, highest)
        if not self.low < self.high:
            cause = f"the range must run from low to high, inside that of {name}: {lowest:g} to {highest:g}"
            raise InputError(cause)

    def is_in(self, names: set[str]) -> bool:
        """Whether the parameter is among the names, or one of them follows it."""
        return self.name in through_ties(self.model, names)

    def difference(self, x: Fraction | float) -> float:
        """The measure less the target; 0 where they cannot be told apart."""
        value, target = evaluate(self._at(x), [self.measure, self.target])
        if value.is_infinite or target.is_infinite:
            return math.inf if value.is_infinite else -math.inf
        difference = at_precision(128, lambda: value.ball - target.ball)
        return 0.0 if difference.contains(0) else max(-1e300, min(float(difference), 1e300))

    def _sample(self, x: float) -> float:
        """The difference, or NaN where the measure has no value."""
        try:
            return self.difference(x)
        except TooManyPoints:
            raise  # the limit is shared, so no later point would have a value
        except DeriveError as error:
            self.failures.append(error)
            return math.nan

    def somewhere(self) -> float:
        """The difference at one point inside the range."""
        low = Fraction(max(self.low, min(0, self.high - 1)))
        return self.difference(low + Fraction(min(self.high - low, 1)) * Fraction(3, 7))

    def missing_values(self) -> MissingValues | None:
        try:
            self.somewhere()
        except TooManyPoints:
            raise
        except DeriveError as error:  # any other may hold for this one point only
            return error if isinstance(error, MissingValues) else None
        return None

    def has_root(self, root: Fraction, exact: bool) -> bool:
        """Whether a root of the formula is one of the model.

        It need not be where a rate is negative, or where one vanishes and cuts the graph.
        """
        try:
            return self.difference(root) == 0 if exact else math.isfinite(self.difference(root))
        except (InputError, Undefined):
            return False

    def is_met_at(self, x: float) -> bool:
        """Whether the two sides are equal to far beyond a double, and do not merely near each other."""
        try:
            return bool(evaluate(self._at(x), [self.gap])[0].ball.is_zero())
        except DeriveError:
            return False

    def ratio(self, defaults: bool, context: Context | None = None) -> Ratio | None:
        """The measure less the target in lowest terms, if that can be had."""
        model = with_defaults(self.model) if defaults else self.model
        return lowest_ratio(Planner(model, EXPANDED, context), self.gap)

    def always_met(self) -> Refusal:
        return Refusal(f"the measure equals the target for every value of {self.name}")

    def _at(self, x: Fraction | float) -> StateModel:
        return with_numbers(self.model, {self.name: Fraction(repr(x)) if isinstance(x, float) else x})
