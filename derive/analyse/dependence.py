"""How a measure depends on the parameters."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from derive.algebra.expression import ONE, Expr, Op, number, substitute, symbol, symbols_in
from derive.errors import Place
from derive.model.model import StateModel
from derive.model.queries import (
    AtTime,
    Derivative,
    Discounted,
    queries_in,
    sole_query,
)
from derive.model.values import settable_name, with_defaults, with_values


def in_dynamics(model: StateModel) -> set[str]:
    """The names in rates, clocks and initial probabilities."""
    rates = {edge.rate for edge in model.transitions}
    clocks = {model.clocks[edge.clock] for edge in model.transitions if edge.clock}
    return symbols_in(*rates, *clocks, *model.initial.values())


def in_queries(model: StateModel, measure: Expr) -> set[str]:
    """The names on which the measure's queries may depend."""
    queries = queries_in(measure)
    names = in_dynamics(model) if queries else set()
    for query in queries:
        if reward := getattr(query, "reward", None):
            names |= symbols_in(*{gain for _, gain in (*reward.states, *reward.transitions)})
        if isinstance(query, AtTime):
            names |= names_in(model, query.time)
        elif isinstance(query, Derivative):
            names |= symbols_in(query.measure)
        elif isinstance(query, Discounted):
            names.add("s")
    return names


def names_in(model: StateModel, measure: Expr) -> set[str]:
    return symbols_in(measure) | in_queries(model, measure)


def is_monotone_in(model: StateModel, measure: Expr, time: str) -> bool:
    """Whether the measure is a chance of having stopped or not by that time, or a time or count up to it."""
    query = sole_query(measure)
    if not (isinstance(query, AtTime) and query.time is symbol(time) and is_never_negative(measure)):
        return False
    states = dict(query.reward.states).keys()
    return query.accumulated or states <= query.stop or len(states | query.stop) == len(model.states)


def is_never_negative(measure: Expr) -> bool:
    """Whether the measure is plainly a time or a count."""
    reward = getattr(sole_query(measure), "reward", None)
    return reward is not None and all(gain is ONE for _, gain in (*reward.states, *reward.transitions))


def ties(model: StateModel) -> dict[str, Expr]:
    """The parameters that are set to formulas in other parameters."""
    return {name: value for name, value in model.fixed.items() if symbols_in(value)}


def through_ties(model: StateModel, names: set[str]) -> set[str]:
    """The names, with each tied one replaced by those that it follows."""
    return symbols_in(*(substitute(symbol(name), ties(model)) for name in names))


def freed(model: StateModel, *names: str) -> StateModel:
    """The model with neither a value nor a default for these names."""
    parameters = {
        name: replace(parameter, value=None) if name in names else parameter
        for name, parameter in model.parameters.items()
    }
    fixed = {name: value for name, value in model.fixed.items() if name not in names}
    return replace(model, parameters=parameters, fixed=fixed)


def at(model: StateModel, values: Mapping[str, Fraction]) -> StateModel:
    """The model with these values, and defaults for the rest."""
    return with_defaults(with_values(model, {name: number(value) for name, value in values.items()}))


def with_estimates(model: StateModel, values: Mapping[Any, Any], place: Place | None = None) -> StateModel:
    """As `with_values`, but numbers become defaults, so that a formula in such a parameter follows it."""
    with_values(model, values, place)
    parameters, formulas = dict(model.parameters), {}
    for written, value in values.items():
        name = settable_name(model, written)
        read = with_values(freed(model, *model.fixed), {name: value}).fixed[name]
        if name in parameters and read.op is Op.NUMBER:
            parameters[name] = replace(parameters[name], value=read.data)
        else:
            formulas[name] = value
    given = {settable_name(model, written) for written in values}
    fixed = {name: value for name, value in model.fixed.items() if name not in given}
    return with_values(replace(model, parameters=parameters, fixed=fixed), formulas, place)
