"""The work budget for expanding polynomials. Work is counted, not timed, so results are reproducible."""

from derive import progress
from derive.bounds import exceeded, limit
from derive.errors import LimitExceeded

# One unit of the 'budget' limit, in products of two terms with word-sized coefficients.
_UNIT = 1_000_000


class OverBudget(LimitExceeded):
    """Expanding is too much work. A solver catches this and gives the nested form."""


class Meter:
    def __init__(self) -> None:
        self.total = limit("budget") * _UNIT
        self.spent = 0.0
        self._most_terms = limit("terms")
        self._next_report = _UNIT

    @property
    def left(self) -> float:
        return self.total - self.spent

    def spend(self, work: float) -> None:
        """Call before doing the work, so that one huge step is never started."""
        self.spent += work
        if self.spent > self.total:
            raise self.exhausted()
        if self.spent > self._next_report:
            self._next_report += _UNIT
            progress.report("expanding (share of the budget)", self.spent, self.total)

    def exhausted(self) -> OverBudget:
        return _over("budget", "the work of expanding this formula")

    def hold(self, terms: float) -> None:
        if terms > self._most_terms:
            raise _over("terms", "the number of terms in a polynomial")


def _over(name: str, what: str) -> OverBudget:
    error = exceeded(name, what)
    return OverBudget(error.cause, mend=error.mend)
