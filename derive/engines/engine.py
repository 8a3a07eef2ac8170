"""The interface of an engine, and the few kinds of query to which the planner reduces all others."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from derive.algebra.expression import Expr, symbol
from derive.engines.context import Context
from derive.engines.outcomes import Outcome, Unsupported, attempt
from derive.errors import Refusal
from derive.model.model import Reward, StateModel
from derive.model.queries import AtTime, LongRun, Reach, States, Total
from derive.records import record

DISCOUNT_NAME = "#s"  # no user's name can hold '#'
DISCOUNT = symbol(DISCOUNT_NAME)  # the variable of a transform that is only a step on the way


@record()
class Transform:
    """The Laplace transform at `rate` of the expected rate of reward, with `stop` made absorbing."""

    reward: Reward
    stop: States
    rate: Expr = DISCOUNT


@record()
class Moment:
    """The expected integral of t times the rate of reward until `stop`, which must be finite."""

    reward: Reward
    stop: States


# The time of an AtTime that reaches an engine holds no query.
Basic = LongRun | Total | Reach | Transform | Moment | AtTime


class Engine(ABC):
    """One method, for one model. It never turns to another engine when it fails: the planner does that."""

    name: ClassVar[str]
    kinds: ClassVar[tuple[type[Basic], ...]]  # the queries that it answers
    counts_steps: ClassVar[bool] = False  # whether it knows that t counts steps in discrete time

    def __init__(self, model: StateModel, context: Context) -> None:
        self.model, self.context = model, context

    def objection(self, query: Basic) -> Unsupported | None:
        """Why the engine cannot take the query, as far as that shows before any work is done."""
        is_in_steps = isinstance(query, AtTime) and self.model.is_discrete
        if isinstance(query, self.kinds) and (self.counts_steps or not is_in_steps):
            return None
        return Unsupported(Refusal(f"the {self.name} engine does not solve this kind of measure"))

    def attempt(self, queries: Sequence[Basic]) -> Outcome[list[Expr]]:
        return attempt(self.solve, queries)

    @abstractmethod
    def solve(self, queries: Sequence[Basic]) -> list[Expr]:
        """The value of each query. Several come at once if all are LongRun, or Total with one `until`."""
