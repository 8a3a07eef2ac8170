"""A measure's value as the kind of number that was asked for."""

import warnings
from typing import Any

from derive.algebra.expression import Expr
from derive.api.arguments import VALUES, Values
from derive.errors import InputError, ModelWarning
from derive.model.model import StateModel
from derive.model.values import with_values
from derive.solving.evaluation import evaluate, evaluate_exactly


def check_kind(exact: bool, digits: int | None) -> None:
    if exact and digits is not None:
        raise InputError("give `exact` or `digits`, not both")


def evaluate_measure(
    model: StateModel, measure: Expr, exact: bool, digits: int | None, values: Values = None
) -> Any:
    check_kind(exact, digits)
    model = with_values(model, values or {}, VALUES)
    if exact:
        return evaluate_exactly(model, measure)
    (value,) = evaluate(model, [measure], digits)
    if value.error and (digits or value.error > 1e-10 * abs(float(value))):
        warnings.warn(f"the value has an estimated error of {value.error:.1e}", ModelWarning, stacklevel=3)
    return value.precise(digits) if digits else float(value)
