"""The basic questions that can be asked of a model. A measure is an expression with these as leaves."""

from dataclasses import replace
from functools import cached_property
from itertools import repeat
from typing import Any, TypeGuard

from derive.algebra.expression import ONE, ZERO, Expr, Leaf, meaning_of, symbols_in, walk
from derive.model.model import Reward, StateModel
from derive.records import record

States = frozenset[int]


class Ones(tuple[tuple[int, Expr], ...]):
    """A gain of 1 in each of some states. They may be a million, so the set and the hash are kept."""

    states: States

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)  # the hash is another in another process


def time_in(states: States) -> Reward:
    gains = Ones(zip(sorted(states), repeat(ONE)))
    gains.states = states
    return Reward(gains)


def is_time_in(reward: Reward) -> bool:
    """Whether the reward only counts the time in some states."""
    if isinstance(reward.states, Ones):
        return not reward.transitions
    return reward == time_in(frozenset(state for state, _ in reward.states))


@record()
class LongRun:
    """The reward per unit of time in the long run."""

    reward: Reward


@record()
class Total:
    """The expected reward before `until` is reached, which may be never."""

    reward: Reward
    until: States


@record()
class Variance:
    """The variance of the time to reach `target`."""

    target: States


@record()
class Reach:
    """The probability of reaching `target` before `avoid`. A state in both counts as reached."""

    target: States
    avoid: States


@record()
class AtTime:
    """The expected rate of reward at `time`, or its integral up to then, with `stop` made absorbing."""

    reward: Reward
    stop: States
    time: Expr
    accumulated: bool = False


@record()
class Discounted:
    """The Laplace transform in s of the expected rate of reward, with `stop` made absorbing.

    In discrete time it is the generating function: the sum over the steps t of that rate times s^t.
    """

    reward: Reward
    stop: States


@record()
class Step:
    """p_ij: from a fresh start in `source`, the chance of entering `target` through just the states `via`.

    With `timed` it is m_ij: the expected duration of that step, counting 0 when another is taken.
    With `fresh`, an entry into `target` counts only if no clock goes on running.
    """

    source: int
    target: int
    via: States
    timed: bool = False
    fresh: bool = False


@record()
class Sojourn:
    """The mean time from a fresh start in `state` to the next transition."""

    state: int


@record()
class Derivative:
    measure: Expr
    parameter: str


@record()
class Combined:
    """A measure of a system of independent parts, as a formula whose leaves are `InPart`."""

    formula: Expr
    time: Expr = ZERO  # at which all the parts are taken, unless it is the long run
    opposite: Expr | None = None  # of a probability, the formula for its complement
    is_frequency: bool = False

    @property
    def is_share(self) -> bool:
        """Whether it is a share of time in the long run."""
        return self.opposite is not None and self.time is ZERO


Query = LongRun | Total | Variance | Reach | AtTime | Discounted | Step | Sojourn | Derivative | Combined


@record()
class InPart:
    """A query whose states and transitions are those of one part."""

    part: int
    query: Query


def is_query(expr: Expr) -> TypeGuard[Leaf[Query]]:
    return isinstance(expr, Leaf) and isinstance(expr.content, Query)


def queries_in(*measures: Expr) -> list[Query]:
    """Every query of the measures, with those inside derivatives."""
    found: list[Query] = [current.content for current in walk(measures) if is_query(current)]
    return found + [
        inner for query in found if isinstance(query, Derivative) for inner in queries_in(query.measure)
    ]


def stop_of(query: Query) -> States:
    """The states that the query takes as absorbing."""
    if isinstance(query, Total):
        return query.until
    return query.stop if isinstance(query, AtTime | Discounted) else frozenset()


def holds_time(*measures: Expr) -> bool:
    return any(isinstance(q, AtTime | Combined) and q.time is not ZERO for q in queries_in(*measures))


def names_in_times(*measures: Expr) -> set[str]:
    """The parameters, and t, in the times at which the measures are taken."""
    return symbols_in(*(query.time for query in queries_in(*measures) if isinstance(query, AtTime)))


def sole_query(measure: Expr) -> Query | None:
    """The query, if the measure is nothing more."""
    inner = meaning_of(measure)
    return inner.content if is_query(inner) else None


def is_probability(measure: Expr) -> bool:
    query = sole_query(measure)
    if isinstance(query, Combined):
        return query.opposite is not None
    if isinstance(query, LongRun) or (isinstance(query, AtTime) and not query.accumulated):
        return is_time_in(query.reward)
    return isinstance(query, Reach) or (isinstance(query, Step) and not query.timed)


def is_never_negative(measure: Expr) -> bool:
    """Whether the measure is plainly a time or a count."""
    query = sole_query(measure)
    return isinstance(query, LongRun | Total | AtTime | Discounted) and all(
        gain is ONE for _, gain in (*query.reward.states, *query.reward.transitions)
    )


def complement(measure: Expr, model: StateModel) -> Query | None:
    """For the chance of being in some states, that of being in the others; else None."""
    query = sole_query(measure)
    if isinstance(query, Combined) and query.opposite is not None:
        return replace(query, formula=query.opposite, opposite=query.formula)
    if isinstance(query, LongRun | AtTime) and is_probability(measure):
        return replace(query, reward=time_in(model.all_states - dict(query.reward.states).keys()))
    return None
