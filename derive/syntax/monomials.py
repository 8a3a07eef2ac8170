"""The terms of a very long polynomial, read without the parser, which would take most of the time."""

import re
from fractions import Fraction
from functools import lru_cache

from derive.syntax.tree import Name, Node, Number, Operation

_LONG = 5000  # characters
_POWER = r"(?!(?:and|or|not)\b)[A-Za-z][A-Za-z0-9_]*+(?:\*\*[0-9]{1,3})?"
_TERM = re.compile(rf"(?<=[\w)] [-+] )(?:[0-9]{{1,30}}\*)?{_POWER}(?:\*{_POWER})++(?= [-+] )")
_FACTOR = re.compile(r"(\w+)(?:\*\*([0-9]+))?")


def take_monomials(text: str) -> tuple[str, dict[int, Node]]:
    """The text with a padded 0 in the place of each plain term, and the terms by their offsets."""
    terms: dict[int, Node] = {}

    def taken(term: re.Match[str]) -> str:
        factors = tuple(map(_factor, _FACTOR.finditer(text, *term.span())))
        terms[term.start()] = Operation("*", factors, term.start())
        return "0".ljust(len(term[0]))

    is_plain = len(text) > _LONG and not re.search("[\"'“‘]", text)
    return _TERM.sub(taken, text) if is_plain else text, terms


def _factor(match: re.Match[str]) -> Node:
    base, exponent, at = match[1], match[2], match.start()
    if base.isdigit():
        return Number(_whole(base), base, at)
    if exponent is None:
        return Name(base, at)
    return Operation("^", (Name(base, at), Number(_whole(exponent), exponent, match.start(2))), at)


@lru_cache(maxsize=1024)
def _whole(digits: str) -> Fraction:
    return Fraction(int(digits))
