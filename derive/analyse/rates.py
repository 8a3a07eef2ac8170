"""Rates that some values of the parameters may make negative, such as (1 - c)*lambda."""

from collections.abc import Mapping

from derive.algebra.expression import Expr, substitute
from derive.algebra.signs import sign_of
from derive.model.discrete import chances_of_staying
from derive.model.model import StateModel


def unsigned_rates(model: StateModel, values: Mapping[str, Expr]) -> dict[Expr, Expr]:
    """Each as it is written, and with the values put in. In discrete time a chance of staying is one too."""
    written = {edge.rate for edge in model.typical_transitions} | chances_of_staying(model)
    rates = {rate: substitute(rate, values) for rate in written}
    return {rate: value for rate, value in rates.items() if sign_of(value, model.ranges) is None}
