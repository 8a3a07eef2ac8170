"""Which of two values is greater, also where doubles cannot tell, as with availabilities very near 1."""

from derive.algebra.balls import Ball
from derive.algebra.expression import Expr
from derive.engines.outcomes import attempt, value_or_none
from derive.model.model import StateModel
from derive.solving.evaluation import evaluate

# A judgement: values that agree to the last count as equal. With integrals the first costs a quarter as much.
_CLOSER_DIGITS = (30, 80)


class Reading:
    """The value of a measure in a model whose parameters all have values."""

    def __init__(self, model: StateModel, measure: Expr) -> None:
        self.model, self.measure = model, measure
        self.value = evaluate(model, [measure])[0]
        self._closer: dict[int, Ball] = {}

    def against(self, other: "Reading") -> int:
        """1 if this one is greater, -1 if it is smaller, and 0 if they cannot be told apart."""
        if self.value.is_infinite or other.value.is_infinite:
            return self.value.is_infinite - other.value.is_infinite
        closer = (_order(self._to(digits), other._to(digits)) for digits in _CLOSER_DIGITS)
        return _order(self.value.ball, other.value.ball) or next(filter(None, closer), 0)

    def _to(self, digits: int) -> Ball:
        if digits not in self._closer:
            values = value_or_none(attempt(evaluate, self.model, [self.measure], digits))
            self._closer[digits] = (values[0] if values else self.value).ball
        return self._closer[digits]


def _order(a: Ball, b: Ball) -> int:
    return int(a > b) - int(a < b)
