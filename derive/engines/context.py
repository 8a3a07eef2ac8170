"""What an engine may spend, how precise it must be, and where it reports progress."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Self

from derive import progress
from derive.algebra.budget import Meter
from derive.algebra.expression import Expr
from derive.bounds import exceeded, limit
from derive.records import record

DOUBLE = 53  # asks for what a double holds; large chains are then solved in machine numbers
LAST_RESORT = 8  # bits that must do, with the error told, on a chain that is too wide for more than doubles


@dataclass
class Accuracy:
    """What one attempt at numbers aims for, and what its engines found out about it."""

    machine: bool = False  # whether machine numbers may be used
    bits: int = DOUBLE  # the good bits to expect; an engine that cannot give so many lowers it
    lost_a_rate: bool = False  # to cancellation, which more precision is sure to mend
    has_estimates: bool = False  # whether integrals were taken in doubles
    # Equal chains get the very same answer, so that a parameter with no effect has a slope of exactly 0.
    solved: dict[Hashable, list[Expr]] = field(default_factory=dict)


@record()
class Context:
    """`Context()` takes the user's limits of the moment, and keeps them whatever changes later."""

    budget: int = field(default_factory=lambda: limit("budget"))
    terms: int = field(default_factory=lambda: limit("terms"))
    operations: int = field(default_factory=lambda: limit("operations"))
    precision: int = field(default_factory=lambda: limit("precision"))
    accuracy: Accuracy = field(default_factory=Accuracy, compare=False)
    report: progress.Listener = progress.report
    pool: Meter | None = None

    def within(self, budget: int, operations: int | None = None) -> Self:
        """For a trial, or for work that can be done without: the same with no more than these limits."""
        operations = self.operations if operations is None else min(operations, self.operations)
        return replace(self, budget=min(budget, self.budget), operations=operations, pool=None)

    def pooled(self) -> Self:
        """For many small solves that must stay within the budget together, not each on its own."""
        return replace(self, pool=self.meter())

    def aiming_at(self, accuracy: Accuracy) -> Self:
        return replace(self, accuracy=accuracy)

    def meter(self) -> Meter:
        """Counts the work of one expansion."""
        return self.pool or Meter(self.budget, self.terms, self.report)

    def allow(self, operations: float, what: str) -> None:
        """Call before work that is not expansion. Raises LimitExceeded if it is too much."""
        if operations > self.operations:
            raise exceeded("operations", what, allowed=self.operations)
