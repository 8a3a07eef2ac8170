"""Measures in t as formulas: in closed form, or as one call that numbers and generated code evaluate.

    transient(layout, t, *rates, *probabilities, *rewards)

is p exp(Qt) r, or its integral over (0, t]. In discrete time it is p (I + Q)^t r, or its sum over the steps
before t. The layout says which states the other arguments belong to.
"""

from collections.abc import Sequence

from derive.algebra.budget import Meter
from derive.algebra.expression import ZERO, Expr, Leaf, Number, add, leaf, replace, symbols_in, walk
from derive.algebra.functions import call, is_call
from derive.algebra.inverse_laplace import inverse_laplace
from derive.algebra.polynomials import Ratio, to_ratio, unfold
from derive.algebra.sequences import general_term, one_term
from derive.chain.embedded import earnings
from derive.chain.generator import NotMarkov, generator_of_process
from derive.chain.phases import expand_phases
from derive.chain.process import Process, process_of
from derive.engines.context import Context
from derive.engines.engine import DISCOUNT, DISCOUNT_NAME, Basic, Engine, Transform
from derive.engines.recorded import Recorded
from derive.errors import LimitExceeded, Refusal, listing
from derive.model.model import StateModel
from derive.model.queries import AtTime, States
from derive.records import record

# Up to so many steps, a value in discrete time is multiplied out and needs no roots. Judgements: a longer
# polynomial is harder to read than the powers, and a longer fraction has tens of thousands of digits.
_FEW_STEPS, _MOST_STEPS_IN_FRACTIONS = 6, 10_000


@record()
class Layout:
    size: int
    edges: tuple[tuple[int, int], ...]  # distinct, and no self-loops
    initial: tuple[int, ...]
    rewarded: tuple[int, ...]
    accumulated: bool
    in_steps: bool = False


class AsTransient(Engine):
    """Gives a measure in t of a Markov model as a call of `transient`."""

    name = "transient"
    kinds = (AtTime,)
    counts_steps = True

    def solve(self, queries: Sequence[Basic]) -> list[Expr]:
        (query,) = queries
        assert isinstance(query, AtTime)
        return [transient(markov_process(self.model, query.stop), query)]


class AsInverse(Engine):
    """Gives it as inverse(Laplace transform, time), which shows just what it depends on."""

    name = "inverse"
    kinds = (AtTime,)
    counts_steps = True

    def solve(self, queries: Sequence[Basic]) -> list[Expr]:
        (query,) = queries
        assert isinstance(query, AtTime)
        value = transient(markov_process(self.model, query.stop), query)
        if not is_call(value, "transient"):
            return [value]
        (transform,) = Recorded(self.model, self.context).solve([Transform(query.reward, query.stop)])
        return [call("inverse", transform, query.time)]


def markov_process(model: StateModel, stop: States) -> Process:
    """The process with its clocks in phases. Raises NotMarkov if one has none."""
    process = expand_phases(process_of(model, stop), every=True)
    if clocks := process.clocks():
        names = listing(clock.name for clock in clocks)
        raise NotMarkov(
            f"a measure in t has no closed form with the clock{'s' * (len(clocks) > 1)} {names}",
            mend="laplace(...) gives its exact transform, and `derive eval` its values.",
        )
    return process


def transient(process: Process, query: AtTime) -> Expr:
    rewards = {state: gain for state, gain in earnings(process, query.reward)[0].items() if gain is not ZERO}
    if not rewards or (query.accumulated and query.time is ZERO):
        return ZERO
    if query.time is ZERO:
        return add(*(chance * rewards.get(state, ZERO) for state, chance in process.initial.items()))
    rates, initial = generator_of_process(process).rates, process.initial
    states = tuple(rates), tuple(initial), tuple(rewards)
    layout = Layout(len(process.edges), *states, query.accumulated, process.model.is_discrete)
    return call("transient", leaf(layout), query.time, *rates.values(), *initial.values(), *rewards.values())


def layout_of(transient: Expr) -> Layout:
    """The chain in a call of `transient`."""
    held = transient.args[0]
    assert isinstance(held, Leaf) and isinstance(held.content, Layout)
    return held.content


def rewards_of(transient: Expr) -> tuple[Expr, ...]:
    return transient.args[-len(layout_of(transient).rewarded) :]


def from_transform(transform: Expr, model: StateModel, query: AtTime, context: Context) -> Expr:
    """The closed form in t, from the transform of the rate of reward in DISCOUNT."""
    ratio = to_ratio(transform / DISCOUNT if query.accumulated else transform, context.meter())
    if DISCOUNT in walk(arg for generator in ratio.ring.generators for arg in generator.args):
        raise no_closed_form(model, query, Refusal("its transform is not rational"))
    return inverted(ratio, model, query.time, context.meter())


def inverted(transform: Ratio, model: StateModel, time: Expr, meter: Meter) -> Expr:
    """The function of time with this transform in DISCOUNT.

    The engines take a step's probabilities as rates, which makes each step last an exponential time of mean
    1. A value f(t) then adds f(t)/(1 + s)^(t + 1) to the transform.
    """
    if not model.is_discrete:
        return inverse_laplace(transform, DISCOUNT, time, model.ranges, meter)
    series = to_ratio(replace(transform.expression(), {DISCOUNT: DISCOUNT - 1}), meter)
    has_parameters = symbols_in(unfold(series.expression())) != {DISCOUNT_NAME}
    if isinstance(time, Number) and time.value <= (
        _FEW_STEPS if has_parameters else _MOST_STEPS_IN_FRACTIONS
    ):
        return one_term(series, DISCOUNT, int(time.value), meter)
    return general_term(series, DISCOUNT, time, meter)


def no_closed_form(model: StateModel, query: AtTime, reason: Refusal) -> Refusal:
    markov_process(model, query.stop)  # if a clock is the deeper reason, this raises an error that names it
    transform = "generating_function" if model.is_discrete else "laplace"
    mend = f"{reason.mend or ''} `derive eval` gives its values, and {transform}(...) its transform."
    return LimitExceeded(f"no closed form in t: {reason.cause}", mend=mend.lstrip())
