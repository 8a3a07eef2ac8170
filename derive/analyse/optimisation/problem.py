"""What is to be optimised: the variables with their ranges, the objective and the constraints."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from derive.algebra.expression import Expr
from derive.analyse.axes import constant_named, read_range, read_whole_numbers
from derive.analyse.equation import RANGES
from derive.analyse.ordering import Reading
from derive.analyse.rates import unsigned_rates
from derive.errors import InputError, Place, located
from derive.model.dependence import through_ties
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.model.queries import names_in_times
from derive.model.values import freed, settable_name, with_defaults, with_numbers

OVER, SUBJECT_TO, MEASURE = Place("<parameter>"), Place("<subject_to>"), Place("<measure>")

_SIGNS = {"≥": ">=", "≤": "<=", "=>": ">=", "=<": "<=", "==": "="}
_SIGN_OR_BRACKET = re.compile(r"->|= *\?|[<>=!]=|=[<>]|[<>=≤≥≠()\[\]{}]")

Numbers = dict[str, Fraction]


class Variable(NamedTuple):
    name: str
    low: Fraction | float
    high: Fraction | float


class Constraint(NamedTuple):
    left: str
    sign: str
    right: str

    @property
    def slack(self) -> str:
        """A measure that is negative where the constraint is broken; for an equation, one that is not 0."""
        above, below = (self.right, self.left) if "<" in self.sign else (self.left, self.right)
        return f"({above}) - ({below})"

    def __str__(self) -> str:
        return f"{self.left} {self.sign} {self.right}"


class Found(NamedTuple):
    """The best point of one problem."""

    at: Numbers
    reading: Reading
    active: tuple[Constraint, ...] = ()  # those that hold with equality
    endless: str | None = None  # a variable at whose endless end the measure is as good


def read_variables(
    model: StateModel, over: Mapping[object, object], measure: str, constraints: Sequence[Constraint]
) -> tuple[list[Variable], dict[str, Sequence[int]]]:
    """The parameters with their ranges; and the constants and numbers of steps, with their values."""
    steps: set[str] = set()
    if model.is_discrete:
        slacks = (bind(model, constraint.slack, SUBJECT_TO) for constraint in constraints)
        steps = through_ties(model, names_in_times(bind(model, measure, MEASURE), *slacks))
    variables: list[Variable] = []
    sizes: dict[str, Sequence[int]] = {}
    with located(OVER):
        if not over:
            raise InputError("nothing is to be varied", mend="Add --for mu=0.1:10 or --for n=1:8.")
        for written, spec in over.items():
            constant = constant_named(model, written)
            name = constant or settable_name(model, written)
            if name in sizes or name in (variable.name for variable in variables):
                raise InputError(f"{name} is given two ranges")
            if name in model.fixed and name not in model.defined:
                raise InputError(f"{name} is varied, so it cannot have a value too")
            what = f"the constant {name}" if constant else f"the number of steps {name}" * (name in steps)
            if what and spec is None:
                raise InputError(f"{what} needs a range", mend=f"Write --for {name}=1:8.")
            text = ":".join(map(str, spec)) if isinstance(spec, tuple) else spec
            if what:
                sizes[name] = read_whole_numbers(name, text, what=what)
            else:
                variables.append(_variable(model, name, text))
    return variables, sizes


def _variable(model: StateModel, name: str, spec: object) -> Variable:
    lowest, highest = RANGES[model.ranges.get(name, "positive")]
    text = ":".join(map(str, spec)) if isinstance(spec, list) else ":" if spec is None else str(spec)
    low, high = read_range(text)
    if not (low < high and (low == -math.inf or lowest <= low < highest) and high > lowest):
        raise InputError(f"the range of {name} must run from low to high, within {lowest:g} to {highest:g}")
    return Variable(name, max(low, lowest), min(high, highest))


def read_constraints(model: StateModel, texts: Sequence[str]) -> list[Constraint]:
    """Each link of a chain such as `1 <= mu/lambda <= 10` is a constraint."""
    found = []
    for text in texts:
        depth, cuts = 0, []
        for token in _SIGN_OR_BRACKET.finditer(text):
            depth += (token[0] in "([{") - (token[0] in ")]}")
            if depth == 0 and token[0] not in ")]}" and token[0][-1] != "?" and token[0] != "->":
                cuts.append(token)
        signs = [_SIGNS.get(cut[0], cut[0]) for cut in cuts]
        ends = [0, *(end for cut in cuts for end in cut.span()), len(text)]
        sides = [text[start:end].strip() for start, end in zip(ends[::2], ends[1::2])]
        if not cuts or not all(sides) or {"!=", "≠"} & set(signs):
            mend = 'Compare two measures with >=, <=, >, < or =, as in "availability >= 0.99".'
            raise InputError(f"'{text}' is not a constraint", SUBJECT_TO, mend)
        for side in sides:
            bind(model, side, SUBJECT_TO)
        found += [Constraint(left, sign, right) for sign, (left, right) in zip(signs, pairwise(sides))]
    return found


@dataclass(frozen=True, eq=False)
class Problem:
    """For one choice of the constants."""

    given: StateModel
    measure: str
    direction: int  # 1 to maximise, -1 to minimise
    variables: Sequence[Variable]
    constraints: Sequence[Constraint]

    @cached_property
    def model(self) -> StateModel:
        return freed(self.given, *(variable.name for variable in self.variables))

    @cached_property
    def objective(self) -> Expr:
        return bind(self.model, self.measure, MEASURE)

    @cached_property
    def conditions(self) -> list[Constraint]:
        """The constraints, and that no rate is negative, which a formula or generated code does not know."""
        doubtful = sorted(map(str, unsigned_rates(self.model, with_defaults(self.model).fixed)))
        return [*self.constraints, *(Constraint(rate, ">=", "0") for rate in doubtful)]

    def slack(self, constraint: Constraint) -> Expr:
        return bind(self.model, constraint.slack, SUBJECT_TO)

    def reading(self, at: Numbers) -> Reading:
        return Reading(with_numbers(self.model, at), self.objective)

    def holds(self, constraint: Constraint, at: Numbers) -> bool:
        model = with_numbers(self.model, at)
        left, right = (Reading(model, bind(model, side)) for side in (constraint.left, constraint.right))
        return "<=>"[left.against(right) + 1] in constraint.sign

    def is_better(self, one: Found, other: Found | None) -> bool:
        return other is None or self.direction * one.reading.against(other.reading) > 0
