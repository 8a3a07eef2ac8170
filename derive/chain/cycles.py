"""What callers choose and catch where a clock runs over a cycle. The work is in subordinated.py."""

from collections.abc import Callable
from typing import Literal

from derive.algebra.expression import Expr
from derive.errors import Refusal

# What to do about eigenvalues with no closed form: refuse, sum over them, take a matrix exponential, or
# round the rates to fractions.
OnCycles = Literal["refuse", "sum", "matrix"] | Callable[[list[Expr]], list[Expr]]


class CyclicClock(Refusal):
    """A clock runs over a cycle whose eigenvalues cannot be had."""
