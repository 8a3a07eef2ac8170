"""Reads one recursive relation, such as A_1(t) = M_1(t) + q_{10}(t) © A_0(t) + q_{13.2}(t) © A_3(t)."""

import re
from dataclasses import dataclass

from derive.algebra.expression import ONE, Expr
from derive.errors import InputError, located
from derive.model.model import StateModel
from derive.syntax.names import spelled
from derive.syntax.tree import Source
from derive.verification.claims.equations import sides_of
from derive.verification.claims.linear import coefficients, unknown
from derive.verification.formula import read_formula
from derive.verification.notation import Notation

_CONVOLUTION = re.compile(r"[©®Ⓢⓢ⊛⊗∗*]|\[s\]|\\(?:copyright|circledS|circledR|circledast|otimes|ast|star)\b")
_TRANSFORMED = re.compile(r"\^\*\*?|\^\{(?:\*|\\ast\s*){1,2}\}")
_RAISED = r"\^(?:\{(?:[^{}]|\{[^{}]*\})*\}|\w)"
_FUNCTION = re.compile(
    rf"(?P<letter>\\[A-Za-z]+|[^\W\d_]+)(?P<before>{_RAISED})?"
    r"(?:_\{(?P<braced>(?:[^{}]|\{[^{}]*\})*)\}|_?(?P<bare>[0-9]+(?:[.,][0-9]+)*))"
    rf"(?P<after>{_RAISED})?(?:\s*(?:\\left)?\([ts](?:\\right)?\))?"
)
_REPEATED = re.compile(r"\(([0-9,]+)\)\^\{?n\}?")  # a cycle that is passed any number of times
_SUBSCRIPT_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


@dataclass(frozen=True)
class Relation:
    """Taken at s = 0, where a convolution is a product and each q_ij is p_ij."""

    state: int
    factors: dict[int, Expr]  # of the unknown function, by its state
    own_terms: list[int]  # the states of terms such as M_1(t)
    rest: Expr
    letter: str  # of the unknown function
    route_letter: str
    own_letter: str


def read_relation(source: Source, model: StateModel) -> Relation:
    text = _TRANSFORMED.sub("", source.text.translate(_SUBSCRIPT_DIGITS).strip("$., \n"))
    left, right = sides_of(Source(text, source.place), most=2)
    if not (head := _FUNCTION.fullmatch(left.text.strip("& \n"))):
        raise left.error("the left side must be one function, such as A_0(t)", 0)
    notation, letter = Notation(model), _letter(head)
    names: dict[str, Expr] = {}
    states: dict[Expr, int] = {}
    own: dict[Expr, int] = {}
    letters = {"route": "q", "own": "M"}

    def state_of(match: re.Match[str]) -> int:
        if (label := _index(match)) not in notation.states:
            raise InputError(f"{match[0]} is not a function of one state", mend=_USAGE)
        return notation.states[label]

    def stand_in(match: re.Match[str]) -> str:
        if (written := _letter(match)) in ("q", "Q", "p") and written != letter:
            via = _REPEATED.sub(r"\1", re.sub(r"[{}\s]", "", match["before"] or match["after"] or ""))
            if not (value := notation.meaning(f"p_{_index(match)}{via}")):
                raise InputError(f"{match[0]} does not name a route between two states", mend=_USAGE)
            letters["route"] = written
        else:
            value = unknown(f"{written}{state_of(match)}")
            (states if written == letter else own)[value] = state_of(match)
            letters["own"] = letters["own"] if written == letter else written
        names[name := f"Z_{{{len(names)}}}"] = value
        return f" {name} "

    with located(source.place):
        replaced = _FUNCTION.sub(stand_in, _CONVOLUTION.sub(" ", right.text))
        try:
            expr = read_formula(model, Source(replaced, source.place), names)
        except InputError as error:
            raise InputError(f"the relation cannot be read: {error.cause}", mend=_USAGE) from None
        factors, rest = coefficients(expr, [*states, *own])
        if any(factors[one] is not ONE for one in own if one in factors):
            raise InputError("a term such as M_1(t) must stand alone, and once", mend=_USAGE)
        by_state = {states[one]: factor for one, factor in factors.items() if one in states}
        own_terms = [own[one] for one in factors if one in own]
        return Relation(state_of(head), by_state, own_terms, rest, letter, letters["route"], letters["own"])


_USAGE = "Write it as in A_1(t) = M_1(t) + q_{10}(t) * A_0(t) + q_{13.2}(t) * A_3(t)."


def _letter(match: re.Match[str]) -> str:
    return spelled(match["letter"].lstrip("\\"))


def _index(match: re.Match[str]) -> str:
    return _REPEATED.sub(r"\1", re.sub(r"\s", "", match["braced"] or match["bare"] or ""))
