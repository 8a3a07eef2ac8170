"""Measures estimated by simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

from derive.algebra.balls import require_values
from derive.algebra.expression import Expr, Leaf, content_of, leaf, replace, rewrite, substitute, walk
from derive.analyse.interval import normal_quantile
from derive.analyse.simulation.combining import combined, means_in
from derive.analyse.simulation.experiments import Experiments
from derive.errors import InputError, Refusal
from derive.model.model import StateModel
from derive.model.queries import Combined, InPart, Query
from derive.model.units.parts import asked_of_parts
from derive.model.values import with_defaults

EVENTS = 5_000_000
FEWEST_EVENTS = 10_000


@dataclass(frozen=True)
class Estimate:
    estimate: float  # NaN if the runs give none
    low: float
    high: float
    note: str | None = None


def simulate(
    model: StateModel, measures: Sequence[Expr], seed: int, events: float = EVENTS, level: float = 0.95
) -> list[Estimate]:
    """`events` is the planned effort for each kind of run that the measures need."""
    normal_quantile(level)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    if not FEWEST_EVENTS <= events < math.inf:
        raise InputError(f"the number of events must be {FEWEST_EVENTS:,} or more, and finite")
    model = with_defaults(model)
    measures = [substitute(rewrite(measure, _in_parts), model.fixed) for measure in measures]
    require_values(measures)
    whole = [query for query in _outer_queries(*measures) if not isinstance(query, InPart)]
    answers: dict[Query | InPart, Expr | Refusal] = {}
    answers |= Experiments(model, int(events), level, seed).answers(whole).items()
    parts = list(asked_of_parts(model, *measures))
    for part, asked in parts:
        effort, stream = max(int(events) // len(parts), FEWEST_EVENTS), seed + ((asked[0].part + 2) << 64)
        found = Experiments(part, effort, level, stream).answers([one.query for one in asked])
        answers |= ((one, found[one.query]) for one in asked)
    estimates = []
    for measure in measures:
        own = {query: answers[query] for query in _outer_queries(measure)}
        if failures := [answer for answer in own.values() if isinstance(answer, Refusal)]:
            estimates.append(Estimate(math.nan, -math.inf, math.inf, failures[0].cause))
            continue
        formula = replace(measure, {leaf(q): answer for q, answer in own.items() if isinstance(answer, Expr)})
        value, low, high = combined(formula, level)
        note = None
        if math.isnan(value):
            note = "it rests on an event that no run saw"
        elif any(mean.rare for mean in means_in(formula)):
            note = "few runs differed from the rest, so the limits allow for events that none saw"
        estimates.append(Estimate(value, low, high, note))
    return estimates


def _in_parts(current: Expr) -> Expr:
    """Independent parts are simulated apart, each with a stream of its own."""
    query = content_of(current)
    return query.formula if isinstance(query, Combined) else current


def _outer_queries(*measures: Expr) -> list[Query | InPart]:
    contents = (current.content for current in walk(measures) if isinstance(current, Leaf))
    return [content for content in contents if isinstance(content, Query | InPart)]
