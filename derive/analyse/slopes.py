"""A measure and its derivatives as formulas that serve many points, such as the rows of a table.

The elimination is recorded once and differentiated. Differences would solve the chain four times for each
parameter at each point.
"""

from functools import lru_cache

from derive.algebra.calculus import differentiate
from derive.algebra.expression import INFINITY, Call, Expr, Number, Undefined, substitute, symbol, walk
from derive.engines.context import Context
from derive.engines.outcomes import attempt, value_or_none
from derive.engines.planner import Planner
from derive.engines.routes import PROGRAM
from derive.model.model import StateModel
from derive.model.queries import holds_time
from derive.model.values import freed

# Judgements: the formulas are computed in fractions, which in a longer one are slower than solving.
_MOST_STATES, _MOST_OPERATIONS = 40, 600


def recorded_slopes(
    family: StateModel, point: StateModel, measure: Expr, names: tuple[str, ...]
) -> list[Expr] | None:
    """The measure and its slope by each name, or None. `point` is `family` with other values."""
    if point.transitions is not family.transitions:
        return None
    if point.clocks or point.parts or point.tied or point.is_discrete or point.size > _MOST_STATES:
        return None
    try:
        labels = {*(edge.rate for edge in point.transitions), *point.initial.values()}
        values = [substitute(label, point.fixed) for label in labels]
    except Undefined:
        return None
    is_as_recorded = all(isinstance(value, Number) and value.value > 0 for value in values)
    return _recorded(family, measure, names) if is_as_recorded and not holds_time(measure) else None


@lru_cache(maxsize=16)
def _recorded(family: StateModel, measure: Expr, names: tuple[str, ...]) -> list[Expr] | None:
    context = Context()
    planner = Planner(freed(family, *family.fixed), PROGRAM, context.within(context.budget, _MOST_OPERATIONS))
    formula = value_or_none(attempt(planner.closed, measure))
    if formula is None or any(node is INFINITY or isinstance(node, Call) for node in walk([formula])):
        return None
    return [formula, *(differentiate(formula, symbol(name)) for name in names)]
