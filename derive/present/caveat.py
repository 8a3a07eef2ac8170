"""A sentence on the allowed values at which a formula fails."""

from collections.abc import Callable

from derive.algebra.expression import Expr
from derive.algebra.text import to_text
from derive.records import record

Where = tuple[tuple[Expr, Expr], ...]  # equations that hold together, such as p = 1 and q = 1

_NEW_CLASSES = "where transitions vanish and the chain falls into other classes"
JUMPS = f"does not hold at {{}}, {_NEW_CLASSES}"
MAY_JUMP = f"may not hold at {{}}, {_NEW_CLASSES}"
DIVIDES = "divides by 0 at {}"


@record()
class Caveat:
    fault: str  # JUMPS, MAY_JUMP or DIVIDES
    places: tuple[Where, ...]

    def written(self, formula: Callable[[Expr], str] = to_text, equation: str = "{} = {}") -> str:
        """The words hold no character that needs escaping, so only the formulas depend on the language."""
        places = (
            " and ".join(equation.format(formula(left), formula(right)) for left, right in place)
            for place in self.places
        )
        return f"The formula {self.fault.format(' or at '.join(places))}. Set such values before solving."
