r"""Equations with an index and its range, as in \mu_i P_i = \lambda_i P_0, i = 1, ..., n."""

import re
from typing import NamedTuple

from derive.algebra.expression import integer_of, is_integer, without_names
from derive.bounds import enforce
from derive.syntax.latex import looks_like_latex
from derive.syntax.tree import Source
from derive.verification.claims.context import Context
from derive.verification.claims.pieces import Instance, piece, without_comments

_SPACE = r"(?:[^\S\n]|[&~]|\\[,;: ])*+"
_FOR = r"(?:\\(?:text|mbox)\s*\{[\s,]*for(?: all)?\s*\}|\bfor(?: all)?\b|\\forall\b|∀)"
_DOTS = r"\\[lc]?dots|\.\.\.|…"
_ENDS = rf"(?={_SPACE}(?:[,;)$\n]|\.(?![0-9])|\\(?:\\|q?quad|text|mbox|end|tag|label|\])|where|and|\Z))"
_WHOLE = r"\w++(?: ?[-+] ?\w++)?+"
_VALUE = rf"(?:{_DOTS}|{_WHOLE}){_ENDS}"
_BELOW = r"\\leq?\b|<=?|≤"
_RANGE = re.compile(
    rf"(?:(?:[,;\n]|\\q?quad|\\\\|\bwhere(?:\s*\}})?)(?!{_SPACE}{_FOR})|(?={_FOR})|\s(?=\())"
    rf"(?P<range>{_SPACE}(?P<open>\()?{_FOR}?{_SPACE}"
    rf"(?:(?P<listed>[ijkln]) *= *(?P<values>{_VALUE}(?:,{_SPACE}{_VALUE})*+)"
    rf"|(?P<low>{_WHOLE}) *(?P<from>{_BELOW}) *(?P<between>[ijkln])"
    rf" *(?P<to>{_BELOW}) *(?P<high>{_WHOLE}){_ENDS})"
    r"(?(open) *\)|(?! *\)))(?: *\.)?)"
)
STEPS_PER_EQUATION = 1000  # so that the limit on terms allows as many as are judged in a minute or so


class Range(NamedTuple):
    letter: str
    values: list[int]
    at: int


def without_ranges(source: Source, context: Context) -> tuple[Source, list[Range]]:
    """The text with a comma in the place of each, and the ranges in the order of the text."""
    text, found = without_comments(source.text), []
    for match in _RANGE.finditer(text):
        if not context.is_known(index := match["listed"] or match["between"]):
            start, end = match.span("range")
            found.append(Range(index, _values(match, source, context), end - len(match["range"].lstrip())))
            text = text[:start] + ",".ljust(end - start) + text[end:]
    return Source(text, source.place), found


def instance(side: Source, index: str, value: int) -> Source:
    """The side at one value of the index. A sum of one term binds it, in subscripts and factors alike."""
    written = f"{side.written if isinstance(side, Instance) else side.text.strip()}, at {index} = {value}"
    if looks_like_latex(side.text) or "'" in side.text:
        return Instance(rf"\sum_{{{index}={value}}}^{{{value}}}({side.text.strip()})", side.place, written)
    return Instance(f"sum({index}, {value}, {value}, {side.text.strip()})", side.place, written)


def _values(match: re.Match[str], source: Source, context: Context) -> list[int]:
    def whole(start: int, end: int) -> int:
        if not is_integer(value := without_names(context.expression(piece(source, start, end)))):
            raise source.error("an index takes whole numbers or constants of the model", start)
        return integer_of(value)

    if match["between"]:
        values = [whole(*match.span("low")) + (match["from"] == "<")]
        last = whole(*match.span("high")) - (match["to"] == "<")
    else:
        items = list(re.compile(rf"({_DOTS})|{_WHOLE}").finditer(match.string, *match.span("values")))
        values = [whole(*item.span()) for item in items if not item[1]]
        if not (dots := [i for i, item in enumerate(items) if item[1]]):
            return values
        if dots != [len(items) - 2] or dots == [0]:
            raise source.error("this list has no end", items[dots[-1]].start(), "Write i = 1, ..., n.")
        last = values.pop()
    step = values[1] - values[0] if len(values) > 1 else 1
    span = range(values[0], last + 1, max(step, 1))
    enforce("terms", STEPS_PER_EQUATION * (last - values[0]), "the length of this range", source.place)
    if last not in span or list(span[: len(values)]) != values[: len(span)]:
        raise source.error("this range does not rise in equal steps", match.end("range") - 1)
    return list(span)
