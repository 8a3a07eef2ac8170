"""A common slip with Weibull repair: treating the constant failure rates as Weibull hazards as well."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from derive.algebra.expression import ONE, Expr, symbol
from derive.algebra.functions import clock, exp
from derive.model.laplace import TIME
from derive.model.model import StateModel
from derive.model.rates import general_clocks
from derive.syntax.names import unused
from derive.verification.decision import Comparison
from derive.verification.verdict import Finding

_MOST_TRANSITIONS = 200  # a judgement: each becomes a clock, and a diagnosis should take about a second


class _Trial(Comparison):
    round_points = 2  # they serve to find a plain counterexample, and none is shown here


def weibull_reading(comparison: Comparison) -> Iterator[Finding]:
    model = comparison.model
    laws = [model.clocks[name] for name in general_clocks(model)]
    if {law.family for law in laws} != {"weibull"} or len(model.transitions) > _MOST_TRANSITIONS:
        return
    shape, *others = {law.args[0] for law in laws}
    if others or any(edge.clock and model.clocks[edge.clock] not in laws for edge in model.transitions):
        return
    other = _Trial(_all_weibull(model, shape), comparison.claimed, comparison.derived, comparison.positive)
    if other.verdict("").verdict == "equal":
        survival = exp(-symbol("x") * TIME**shape)
        message = (
            f"The claim is right if every time is Weibull with the shape {shape} and starts afresh at each "
            f"transition, so that a rate x stands for the survival function {survival}."
        )
        yield Finding("reading", message, {"shape": str(shape)})


@lru_cache(maxsize=4)  # the claims about one model then share its solutions
def _all_weibull(model: StateModel, shape: Expr) -> StateModel:
    clocks, transitions = dict(model.clocks), []
    for edge in model.transitions:
        if not edge.clock:
            name = unused(f"time{len(clocks)}", model.names())
            clocks[name] = clock(name, "weibull", shape, edge.rate ** (-1 / shape))
            edge = edge._replace(rate=ONE, clock=name)
        transitions.append(edge._replace(restart=True))
    return replace(model, clocks=clocks, transitions=tuple(transitions), regenerative=None, paused={})
