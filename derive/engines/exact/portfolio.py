"""Picks among the exact methods. None is best for every chain, so the cheap ones get the first turns."""

import math

from derive.algebra.budget import Meter
from derive.algebra.polynomials import Ratio, all_reduced
from derive.chain.chains import Chain
from derive.engines.exact.in_numbers import in_numbers
from derive.engines.exact.lumping import lumped
from derive.engines.exact.minors import Minors
from derive.engines.exact.modular import Interpolation
from derive.engines.exact.product_form import product_form
from derive.engines.exact.sparse import SparseElimination, least_fill, least_work
from derive.engines.exact.system import Sums, System, system_of

# Judgements that affect only speed. The first turn is about the cost of looking for anything better, in
# products of two terms. With few variables polynomials stay short, so fill matters more than their length.
_FIRST_TURN, _TURN = 1_000_000, 300_000
_FEW_VARIABLES = 4
# From timings: up to so many products for a state, minors beat elimination even on short polynomials.
_NARROW = 45
_COST_OF_STARTING = 8000  # the other methods, for each state
_COST_OF_NUMPY = 5_000_000  # importing it, which only interpolation needs

Method = Minors | SparseElimination


def exact_ratios(chain: Chain, meter: Meter) -> list[Ratio]:
    """Raises OverBudget when the meter runs out."""
    system = system_of(chain, meter)
    base, *sums = _sums(system, meter)
    return all_reduced(system.ring, sums, base, meter)


def _sums(system: System, meter: Meter, may_lump: bool = True) -> Sums:
    is_few = len(system.ring.generators) <= _FEW_VARIABLES
    rules = (least_fill, least_work) if is_few else (least_work, least_fill)
    minors = Minors(system, meter)
    is_narrow = minors.products_ahead <= _NARROW * len(system)
    first = minors if is_narrow else SparseElimination(system, rules[0], meter)
    if sums := first.run(_FIRST_TURN):
        return sums
    if may_lump and (smaller := lumped(system, meter)):
        return _sums(smaller, meter, may_lump=False)
    if not system.ring.generators and (sums := in_numbers(system, meter)):
        return sums
    if sums := product_form(system, meter):
        return sums
    if is_narrow and (sums := minors.run(_COST_OF_STARTING * len(system))):
        return sums
    usual = SparseElimination(system, rules[0], meter) if is_narrow else first
    # Elimination wins on a narrow chain where much cancels, and its second rule may win by a hundred times.
    handicap = 16 if is_narrow else 4
    handicaps = {minors: 1, usual: handicap, SparseElimination(system, rules[1], meter): 3 * handicap}
    return _in_turns(handicaps, Interpolation(system, meter.left), meter)


def _in_turns(handicaps: dict[Method, int], interpolation: Interpolation, meter: Meter) -> Sums:
    """The turn goes to the method that looks cheapest. Only the cost of interpolation is known for sure."""
    spent = dict.fromkeys(handicaps, 0.0)

    def outlook(method: Method) -> float:
        return handicaps[method] * (spent[method] + max(_TURN, method.outlook()))

    certain, reserve = math.inf, 0.0
    if interpolation.cost < meter.left:
        certain, reserve = interpolation.cost + _COST_OF_NUMPY, (3 * interpolation.cost + meter.left) / 4
    while spent := {method: work for method, work in spent.items() if method.work_ahead() <= meter.left}:
        method, before = min(spent, key=outlook), meter.spent
        if outlook(method) > certain or meter.left < reserve:
            break
        if sums := method.run(_TURN):
            return sums
        spent[method] += meter.spent - before
    if certain == math.inf:
        raise meter.exhausted()
    meter.spend(interpolation.cost)
    return interpolation.sums(meter.report)
