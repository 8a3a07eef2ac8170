r"""Writes out \sum_{i=1}^{3}, and an equation that holds for i = 1, 2, 3.

This is done only where the index is always a whole subscript. Any other formula stays as it is.
"""

import re
from dataclasses import replace

from derive.syntax.latex_lexemes import Lexeme
from derive.syntax.latex_remarks import CLOSERS, OPENERS
from derive.syntax.papers import Formula

_SUM = re.compile(r"_\{([i-n])=([0-9]{1,2})\}\^(?:\{([0-9]{1,2})\}|([0-9])(?![0-9]))")
_LONGEST_TERM = 100  # lexemes, so that nested sums cannot multiply without bound
_RANGE = re.compile(
    r"(?:[\s,&$~]|\\q?quad|\\[,; ]|\\right\)|\\text\{ *for *\}|for)*+(?P<index>[i-n]) *= *"
    r"(?P<listed>[0-9]{1,2}(?:, *[0-9]{1,2})*+)(?:, *(?:\\[lc]?dots|\.\.\.|…) *, *(?P<last>[0-9]{1,2}))?"
    r"(?=[.,;]? *(?:\r?\n|\Z|\$|\\\\|\\\]|\\end|\\tag|\\label))"
)


def written_out(formulas: list[Formula]) -> list[Formula]:
    done: list[Formula] = []
    end = 0  # of the last range, whose pieces are no formulas
    for formula in formulas:
        if formula.lexemes[0].at < end:
            continue
        is_normalising = [one.text for one in formula.lexemes[-2:]] == ["=", "1"]
        lexemes = formula.lexemes if is_normalising else _without_sums(formula.lexemes)
        match = _RANGE.match(formula.page.text, formula.lexemes[-1].end)
        if match and (instances := _instances(lexemes, match["index"], _values(match))):
            done += (replace(formula, lexemes=one) for one in instances)
            end = match.end()
        else:
            done.append(replace(formula, lexemes=lexemes))
    return done


def _values(match: re.Match[str]) -> list[int]:
    listed = [*map(int, match["listed"].split(","))]
    if not match["last"]:
        return listed
    values = [*range(listed[0], int(match["last"]) + 1)]
    return values if values[: len(listed)] == listed else []


def _instances(lexemes: list[Lexeme], index: str, values: list[int]) -> list[list[Lexeme]]:
    texts = [one.text for one in lexemes]
    places = {i for i, text in enumerate(texts) if text.strip() == index}
    if not places or any(texts[i - 2 : i + 2] != ["_", "{", texts[i], "}"] for i in places):
        return []
    return [
        [
            one._replace(text=text)
            for i, one in enumerate(lexemes)
            for text in (str(value) if i in places else [one.text])
        ]
        for value in values
    ]


def _without_sums(lexemes: list[Lexeme]) -> list[Lexeme]:
    for at in reversed([i for i, one in enumerate(lexemes) if one.text == r"\sum"]):
        limits = _SUM.match("".join(one.text[0] for one in lexemes[at + 1 : at + 16]))
        if not limits or (at and lexemes[at - 1].text in ("/", "^")):
            return lexemes
        start = at + 1 + limits.end()
        term = _first_term(lexemes[start:])
        values = [*range(int(limits[2]), int(limits[3] or limits[4]) + 1)]
        if len(term) > _LONGEST_TERM or not (terms := _instances(term, limits[1], values)):
            return lexemes
        opening, plus, closing = (lexemes[at]._replace(text=text) for text in "(+)")
        inside = [lexeme for one in terms for lexeme in (plus, *one)][1:]
        lexemes = [
            *lexemes[:at],
            opening,
            *inside,
            closing._replace(end=term[-1].end),
            *lexemes[start + len(term) :],
        ]
    return lexemes


def _first_term(lexemes: list[Lexeme]) -> list[Lexeme]:
    level = 0
    for i, one in enumerate(lexemes):
        level += (one.text in OPENERS) - (one.text in CLOSERS)
        if level < 0 or (not level and one.text in ("+", "-", "=")):
            return lexemes[:i]
    return lexemes
