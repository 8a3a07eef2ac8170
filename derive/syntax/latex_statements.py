"""Splits a pasted text, plain or LaTeX, into its equations: `A = N/D where N = ..., D = ...`."""

import re
from itertools import pairwise
from typing import NamedTuple

from derive.syntax.latex_layout import DISPLAY, EQUATION_NUMBER, LINE, WORDS
from derive.syntax.latex_lexemes import Lexeme
from derive.syntax.tree import Source

OPENERS = {
    "(": ")",
    "[": "]",
    "{": "}",
    r"\{": r"\}",
    r"\lvert": r"\rvert",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
}
CLOSERS = frozenset(OPENERS.values())
_OPERATORS = frozenset({"+", "-", "*", "/", r"\cdot", "^", "_", r"\over"})
_SEPARATORS = frozenset({LINE, DISPLAY, ",", ";", *WORDS})
_PUNCTUATION = _SEPARATORS | {".", ":"}
_LEADERS = frozenset({r"\ldots", r"\dots", r"\cdots", r"\dotfill", "...", "…"})
_POSITIVE = re.compile(r"(for|\\forall)? ?(\\[a-z]+|[a-z]) ?(>|\\ge)0\.?")


class Statement(NamedTuple):
    head: list[Lexeme]  # what stands before the first =, if there is one
    sides: list[list[Lexeme]]
    explains: bool  # whether it comes after the word `where`


def statements(lexemes: list[Lexeme], source: Source, label: str = "") -> list[Statement]:
    """`label` is a text that starts an equation even if it is no symbol, such as 1 - availability."""
    found = [Statement([], [], False)]
    stretches = _between_equals(_with_words(lexemes))
    for number, pieces in enumerate(stretches):
        filled = [i for i, piece in enumerate(pieces) if _is_formula(piece)]
        is_last = number == len(stretches) - 1
        if not is_last and len(filled) > 1 and _is_head(pieces[filled[-1]], pieces[filled[-2]], label):
            found[-1].sides.append(_side(pieces[: filled[-1]], source))
            explains = any(piece[0].text in WORDS[:2] for piece in pieces[filled[-2] + 1 :] if piece)
            found.append(Statement(pieces[filled[-1]], [], explains or found[-1].explains))
        elif not is_last and number == 0:
            found[0].head.extend(lexeme for i in filled for lexeme in pieces[i])
        else:
            found[-1].sides.append(_side(pieces, source))
    return found


def _with_words(lexemes: list[Lexeme]) -> list[Lexeme]:
    """Joins the letters of each word in WORDS."""
    letters = "".join(
        (" " if lexeme.spaced else "") + (lexeme.text if len(lexeme.text) == 1 else "?") for lexeme in lexemes
    )
    joined: list[Lexeme] = []
    taken = position = 0
    for match in re.finditer(rf"(?<![\w])({'|'.join(WORDS)})(?![\w])", letters):
        start = taken + len(letters[position : match.start()].replace(" ", ""))
        joined += [*lexemes[taken:start], lexemes[start]._replace(text=match[0])]
        taken, position = start + len(match[0]), match.end()
    return joined + lexemes[taken:]


def _between_equals(lexemes: list[Lexeme]) -> list[list[list[Lexeme]]]:
    """The stretches between equals signs, each cut into pieces. A separator is a piece of its own."""
    stretches: list[list[list[Lexeme]]] = [[[]]]
    level = 0
    for lexeme in lexemes:
        level += (lexeme.text in OPENERS) - (lexeme.text in CLOSERS)
        if level <= 0 and lexeme.text == "=":
            stretches.append([[]])
        elif level <= 0 and lexeme.text in _SEPARATORS:
            stretches[-1] += [[lexeme], []]
        else:
            stretches[-1][-1].append(lexeme)
    return stretches


def _is_formula(piece: list[Lexeme]) -> bool:
    return any(lexeme.text not in _PUNCTUATION for lexeme in piece)


def _is_head(piece: list[Lexeme], before: list[Lexeme], label: str) -> bool:
    if before[-1].text not in _OPERATORS and "".join(one.text for one in piece) == label.replace(" ", ""):
        return True
    level = 0
    for lexeme in piece:
        level += (lexeme.text in OPENERS) - (lexeme.text in CLOSERS)
        if not level and lexeme.text in ("+", "-", "/", r"\cdot", r"\frac"):
            return False
    continued = before[-1].text in _OPERATORS and "".join(other.text for other in before[-2:]) != "^*"
    return piece[0].text.lstrip("\\")[:1].isalpha() and not continued


def _side(pieces: list[list[Lexeme]], source: Source) -> list[Lexeme]:
    """One side of an equation, without the punctuation, line breaks and equation number around it."""
    lexemes = _trimmed([lexeme for piece in _without_range(pieces) for lexeme in piece])
    if number := EQUATION_NUMBER.search("".join(lexeme.text[0] for lexeme in lexemes[-12:])):
        before, opening = lexemes[: -len(number[0])], lexemes[-len(number[0])]
        if before and before[-1].text in _PUNCTUATION:
            lexemes = _trimmed(before)
        elif before and before[-1].text in _LEADERS:
            while before and before[-1].text in _LEADERS:
                before.pop()
            lexemes = _trimmed(before)
        elif before and source.text[opening.at - 1].isspace() and before[-1].text not in _OPERATORS:
            cause = f"it is unclear whether {number[0]} is a factor or the number of the equation"
            raise source.error(cause, opening.at, "Remove it, or put * before it.")
    kept = [(i, lexeme) for i, lexeme in enumerate(lexemes) if lexeme.text not in (LINE, DISPLAY)]
    repeated = set()
    for (i, before_break), (j, after) in pairwise(kept):
        if j == i + 1:
            continue
        if before_break.text == after.text == "-":
            cause = "it is unclear whether the minus sign is only repeated after the line break"
            raise source.error(cause, after.at, "Write it once.")
        if before_break.text == after.text == r"\cdot":
            repeated.add(j)
        is_new_display = any(lexeme.text == DISPLAY for lexeme in lexemes[i:j])
        if is_new_display and _OPERATORS.isdisjoint((before_break.text, after.text)):
            raise source.error(
                "a second formula starts here", after.at, "Give one formula, or name each part."
            )
    return [lexeme for i, lexeme in kept if i not in repeated]


def _without_range(pieces: list[list[Lexeme]]) -> list[list[Lexeme]]:
    """A closing remark such as t > 0 says only what is assumed anyway."""
    filled = [i for i, piece in enumerate(pieces) if _is_formula(piece)]
    is_remark = len(filled) > 1 and _POSITIVE.fullmatch("".join(one.text for one in pieces[filled[-1]][:12]))
    return pieces[: filled[-1]] if is_remark else pieces


def _trimmed(lexemes: list[Lexeme]) -> list[Lexeme]:
    inner = [i for i, lexeme in enumerate(lexemes) if lexeme.text not in _PUNCTUATION]
    if not inner:
        return []
    starts_with_point = inner[0] > 0 and lexemes[inner[0] - 1].text == "."
    return lexemes[inner[0] - starts_with_point : inner[-1] + 1]
