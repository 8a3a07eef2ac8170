"""The models of a comparison. Parameters and general clocks of one name are one thing in all of them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from derive.algebra.expression import (
    INFINITY,
    Expr,
    Mul,
    Number,
    meaning_of,
    mul,
    substitute,
    symbol,
    symbols_in,
)
from derive.algebra.functions import is_general
from derive.algebra.polynomials import is_held, normal, unfold
from derive.algebra.signs import sign_of
from derive.analyse.ordering import Reading
from derive.analyse.rates import unsigned_rates
from derive.engines.context import Context
from derive.engines.outcomes import attempt, value_or_none
from derive.engines.planner import Planner
from derive.engines.routes import CLOSED, EXPANDED
from derive.errors import DeriveError, Place
from derive.model.dependence import clocks_in, names_in, through_ties, ties
from derive.model.measures import bind
from derive.model.model import StateModel, spelling_in
from derive.model.values import freed, with_clocks, with_numbers
from derive.syntax.names import key

BUDGET = 30  # for each closed form. A judgement: a tenth of the usual, since the values do without it
_NARROWEST_FIRST = ("probability", "positive", "real")

# Numbers for parameters, and distributions for general clocks.
Point = Mapping[str, Fraction | str]


@dataclass(frozen=True, eq=False)
class Design:
    name: str
    model: StateModel  # with the values that were given
    text: str  # of the measure, which each model may define in its own way
    measure: Expr

    def reading(self) -> Reading:
        return Reading(self.model, self.measure)

    @cached_property
    def general(self) -> StateModel:
        """The model without numbers for its parameters. Those that are set to formulas stay so."""
        return freed(self.model, *self.model.fixed.keys() - self.model.tied.keys())

    @cached_property
    def variables(self) -> list[str]:
        needed = through_ties(self.general, names_in(self.general, self.measure))
        return [name for name in dict.fromkeys([*self.model.parameters, "t", "s"]) if name in needed]

    @cached_property
    def general_clocks(self) -> list[str]:
        return sorted(n for n in clocks_in(self.model, self.measure) if is_general(self.model.clocks[n]))

    @cached_property
    def closed(self) -> Expr | None:
        """The measure as infinity, a ratio or a product of ratios, if that can be had."""
        route = CLOSED if self.model.parts else EXPANDED  # independent parts are left as factors
        planner = Planner(self.general, route, Context().within(BUDGET))
        if not (found := value_or_none(attempt(planner.closed, self.measure))):
            return None
        if all(map(is_held, factors_in(found))):
            return found
        found = value_or_none(attempt(planner.lowest, found))
        return found if found and (found is INFINITY or is_held(found) or isinstance(found, Number)) else None

    def at(self, point: Point) -> Reading | None:
        """None where the model has no value, as when a rate is negative there."""
        own = {key(name): value for name, value in point.items()}
        try:
            laws = {name: str(own[key(name)]) for name in self.general_clocks}
            numbers = {name: Fraction(own[key(name)]) for name in self.variables}
            model = with_numbers(with_clocks(self.general, laws) if laws else self.general, numbers)
            return Reading(model, bind(model, self.text) if laws else self.measure)
        except DeriveError:
            return None

    def range_of(self, name: str) -> str:
        """As declared, except that c is a probability if a rate such as (1 - c)*lambda needs that."""
        ranges, x = self.model.ranges, symbol(name)
        if (declared := ranges.get(name, "positive")) != "positive":
            return declared
        for rate in (rate for rate in self._unsigned_rates if name in symbols_in(rate)):
            if sign_of(substitute(rate, {name: 1 + x}), ranges) == -1:
                return "probability"
        return declared

    @cached_property
    def _unsigned_rates(self) -> list[Expr]:
        return list(unsigned_rates(self.model, ties(self.general)).values())


def factors_in(expr: Expr) -> tuple[Expr, ...]:
    return meaning.args if isinstance(meaning := meaning_of(expr), Mul) else (meaning,)


def design_of(name: str, model: StateModel, measure: str, place: Place) -> Design:
    return Design(name, model, measure, bind(model, measure, place))


class Shared:
    """The names of several designs, each in the spelling of the first design that has it."""

    def __init__(self, designs: Sequence[Design]) -> None:
        self.ranges: dict[str, str] = {}
        self.clocks: list[str] = []
        for design in designs:
            for name in design.variables:
                known = spelling_in(self.ranges, name) or name
                both = [design.range_of(name), self.ranges.get(known, "real")]
                self.ranges[known] = min(both, key=_NARROWEST_FIRST.index)
            self.clocks += [name for name in design.general_clocks if not spelling_in(self.clocks, name)]

    def closed(self, design: Design) -> Expr | None:
        spelled = {name: spelling_in(self.ranges, name) or name for name in design.variables}
        renamed = {name: symbol(known) for name, known in spelled.items() if known != name}
        return substitute(unfold(design.closed), renamed) if renamed and design.closed else design.closed

    def cancelled(self, left: Expr, right: Expr) -> tuple[Expr, Expr]:
        """Without the positive factors that both have, such as the subsystems in series that are alike."""
        if len(factors_in(left)) == 1 or len(factors_in(right)) == 1:
            return left, right
        own, others = (Counter(map(normal, factors_in(side))) for side in (left, right))
        common = Counter({part: n for part, n in (own & others).items() if sign_of(part, self.ranges) == 1})
        return mul(*(own - common).elements()), mul(*(others - common).elements())
