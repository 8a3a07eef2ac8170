"""What a text supposes: inequalities, quantities that are small, and the values of an index."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from derive.algebra.expression import INFINITY, ZERO, Expr, integer_of, is_integer, symbols_in
from derive.algebra.signs import sign_of
from derive.bounds import enforce
from derive.errors import InputError
from derive.model.queries import queries_in
from derive.syntax.latex_symbols import flat
from derive.verification.definitions import Definitions
from derive.verification.parts import Part

_INDEXED = re.compile(r"(\w+_)([ijk])")
_MOST_SUBSCRIPTS = 100


class NeverHolds(InputError):
    """With free sizes it is no fault, since the condition may hold at others."""


@dataclass
class Conditions:
    positive: list[Expr] = field(default_factory=list)  # a counterexample must keep these above 0
    small: list[Expr] = field(default_factory=list)  # these tend to 0 in an approximation
    indices: set[str] = field(default_factory=set)  # such as the i of λ_i ≪ μ_i

    def add(self, left: Part, relation: str, right: Part, definitions: Definitions) -> None:
        for indices in self._subscripts(left, right, definitions):
            a, b = (definitions.decimals.exact(definitions.evaluate(side, indices)) for side in (left, right))
            self._add(left, relation, a, b, definitions)

    def _subscripts(self, left: Part, right: Part, definitions: Definitions) -> list[dict[str, int]]:
        """λ_i ≪ μ_i holds for the values that the text gives to i, or else for all that the names have."""
        knows = definitions.names.knows
        matches = (_INDEXED.fullmatch(name) for name in left.mentions + right.mentions)
        indexed = [one for one in matches if one and not definitions.names.is_parameter(one[0])]
        if len(letters := {one[2] for one in indexed}) != 1 or knows(letter := letters.pop()):
            return [{}]
        self.indices.add(letter)
        stems = [one[1] for one in indexed]
        values = definitions.ranges.get(letter) or [
            i
            for i in range(_MOST_SUBSCRIPTS)
            if all(_is_in_model(f"{stem}{i}", definitions) for stem in stems)
        ]
        return [{letter: value} for value in values] or [{}]

    def _add(self, left: Part, relation: str, a: Expr, b: Expr, definitions: Definitions) -> None:
        if queries_in(a, b):
            cause = "only equations are checked, and a condition may hold only parameters"
            raise left.error(cause, "Remove this statement.")
        if relation in (">", r"\ge", r"\gg"):
            a, b = b, a
        if relation in (r"\ll", r"\gg", r"\to"):
            if not symbols_in(a, b) or (b is ZERO and relation != r"\to"):
                raise left.error("this condition makes no parameter small or large")
            self.small.append(1 / a if b is INFINITY else a if b is ZERO else a / b)
        elif b is not INFINITY:
            sign = -1 if a is INFINITY else sign_of(b - a, definitions.names.model.ranges)
            if (sign == -1 and relation != r"\ne") or (sign == 0 and relation not in (r"\le", r"\ge")):
                error = left.error("this condition never holds in the model")
                raise NeverHolds(error.cause, error.place, error.mend, error.excerpt)
            if sign is None and relation != r"\ne":
                self.positive.append(b - a)


def _is_in_model(name: str, definitions: Definitions) -> bool:
    """Whether it is a parameter, or is defined by what the model has, as ρ_i = λ_i/μ_i is for some i."""
    with suppress(InputError):
        return definitions.names.is_parameter(name) or definitions.value(name) is not None
    return False


def index_values(written: list[Part], definitions: Definitions) -> list[int]:
    """The numbers of a list such as 1, 2, ..., n."""
    values: list[int] = []
    runs_on = False
    for side in written:
        if flat(side.lexemes) in ("dots", "..."):
            runs_on = bool(values)
            continue
        if not is_integer(value := definitions.evaluate(side)):
            raise side.error("an index takes whole numbers or constants of the model")
        last = integer_of(value)
        step = values[-1] - values[-2] if len(values) > 1 else 1
        enforce("terms", last - values[-1] if runs_on else 0, "the length of this list", side.source.place)
        values += [*range(values[-1] + step, last, step or 1), last] if runs_on else [last]
        runs_on = False
    if runs_on:
        raise written[-1].error("this list has no end", "Give its last value.")
    return values
