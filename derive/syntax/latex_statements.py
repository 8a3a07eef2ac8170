"""Splits a pasted text, plain or LaTeX, into statements: `A = N/D where N = ..., D = ..., t > 0`.

The text is cut into pieces at each relation and separator outside brackets. A piece is then joined to the one
before, starts a side or a statement, is an equation number or a unit, or is an error: none is passed over.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from derive.syntax.latex_layout import DISPLAY, EXPLAINING, LINE, PROSE, SUPPOSING, WORDS
from derive.syntax.latex_lexemes import Lexeme
from derive.syntax.latex_remarks import CLOSERS, OPENERS, Remarks, with_words, without_brackets_of_conditions
from derive.syntax.latex_symbols import flat
from derive.syntax.prose import without_prose
from derive.syntax.tree import Source

EQUALS, ABOUT = "=", r"\approx"
INEQUALITIES = (">", "<", r"\ge", r"\le", r"\ne")
SMALLNESS = (r"\ll", r"\gg", r"\to")
_TENDS = r"\xrightarrow"
RELATIONS = frozenset({EQUALS, ABOUT, _TENDS, *INEQUALITIES, *SMALLNESS})
_OPERATORS = frozenset({"+", "-", "*", "/", r"\cdot", "^", "_", r"\over"})
_BREAKS = frozenset({LINE, DISPLAY})
_SEPARATORS = _BREAKS | {",", ";", r"\Rightarrow", *WORDS}
_INDEX = re.compile("[ijkln]")
_NAME = re.compile(r"[A-Za-z]{1,7}_?\w{0,3}")
_LONGEST_NAME = 12  # lexemes
_SIGNS = {r"\pm": ["+", "-"], r"\mp": ["-", "+"]}
_TWO_SUBSCRIPTS = re.compile(r"_\{[0-9],[0-9]\}")


@dataclass
class Statement:
    """A chain such as a = b ≈ c. A list, as in `i = 1, 2` or `a, b > 0`, has "," for a relation."""

    sides: list[list[Lexeme]]
    relations: list[str] = field(default_factory=list)
    explains: bool = False  # whether it comes after a word such as `where`
    supposes: bool = False  # whether it comes after a word such as `when`


@dataclass
class _Piece:
    before: list[Lexeme]  # the separators and relations since the last piece
    lexemes: list[Lexeme]

    @property
    def marks(self) -> set[str]:
        return {lexeme.text for lexeme in self.before}


def statements(lexemes: list[Lexeme], source: Source, knows: Callable[[str], bool]) -> list[Statement]:
    """`knows` tells the model's names, which are never taken for words, units or equation numbers."""
    lexemes = without_prose(with_words(lexemes, knows), source, RELATIONS)
    pieces = _pieces(without_brackets_of_conditions(lexemes, RELATIONS), source)
    defined = [piece.lexemes for piece, after in pairwise(pieces) if EQUALS in after.marks]
    pieces = list(_without_remarks(pieces, Remarks(source, knows, defined)))
    if not pieces:
        raise source.error("the formula is empty", len(source.text))
    found: list[Statement] = []
    for i, piece in enumerate(pieces):
        relations = [lexeme for lexeme in piece.before if lexeme.text in RELATIONS]
        if relations and (not found or [one.text for one in relations[1:]] not in ([], [relations[0].text])):
            raise source.error("nothing stands before this relation", relations[-1].at)
        if relations:
            found[-1].relations.append(relations[0].text)
            found[-1].sides.append(piece.lexemes)
        elif found and _continues(found[-1].sides[-1], pieces, i, source):
            is_repeated = found[-1].sides[-1][-1].text == piece.lexemes[0].text == r"\cdot"
            found[-1].sides[-1] += piece.lexemes[is_repeated:]
        elif found and _is_listed(found[-1], pieces, i):
            found[-1].relations.append(",")
            found[-1].sides.append(piece.lexemes)
        else:
            _refuse_decimal_comma(piece, source)
            goes_on = bool(found) and piece.marks <= {*_BREAKS, ",", ";", "and"}
            explains = not piece.marks.isdisjoint(EXPLAINING) or (goes_on and found[-1].explains)
            supposes = not piece.marks.isdisjoint(SUPPOSING) or (goes_on and found[-1].supposes)
            found.append(Statement([piece.lexemes], [], explains, supposes))
    return _with_both_signs([part for statement in found for part in _with_limits(statement, source)])


def _with_limits(statement: Statement, source: Source) -> Iterator[Statement]:
    r"""a = b \xrightarrow{t \to \infty} c is a = b, and then \lim_{t \to \infty} (b) = c."""
    while _TENDS in statement.relations:
        cut = statement.relations.index(_TENDS)
        term, after, *rest = statement.sides[cut:]
        end = next(
            (i for i, one in enumerate(after) if one.text == {"{": "}", "[": "]"}.get(after[0].text)), 0
        )
        if r"\to" not in (one.text for one in after[:end]) or not after[end + 1 :]:
            raise source.error(
                "the arrow needs a point and a limit", after[0].at, rf"Write {_TENDS}{{t \to 0}} 1."
            )
        if cut:
            yield replace(statement, sides=statement.sides[: cut + 1], relations=statement.relations[:cut])
        *start, close, opening = (term[0]._replace(text=text) for text in (r"\lim", "_", "{", "}", "("))
        limit = [*start, *after[1:end], close, opening, *term, term[-1]._replace(text=")")]
        sides, relations = [limit, after[end + 1 :], *rest], [EQUALS, *statement.relations[cut + 1 :]]
        statement = replace(statement, sides=sides, relations=relations)
    yield statement


def _with_both_signs(found: list[Statement]) -> list[Statement]:
    """s_{1,2} = a ± b and s_1, s_2 = a ± b are two statements, of which the first has the upper signs."""
    done: list[Statement] = []
    for statement in found:
        left, *others = statement.sides
        names = []
        if any(lexeme.text in _SIGNS for side in others for lexeme in side):
            if _TWO_SUBSCRIPTS.fullmatch("".join(lexeme.text for lexeme in left[-6:])):
                names = [[*left[:-4], left[i], left[-1]] for i in (-4, -2)]
            elif done and not done[-1].relations:
                names = [done.pop().sides[0], left]
        for i, name in enumerate(names):
            sides = [[x._replace(text=_SIGNS.get(x.text, [x.text] * 2)[i]) for x in side] for side in others]
            done.append(replace(statement, sides=[name, *sides]))
        done += [] if names else [statement]
    return done


def _pieces(lexemes: list[Lexeme], source: Source) -> list[_Piece]:
    pieces, level = [_Piece([], [])], 0
    for i, lexeme in enumerate(lexemes):
        text = lexeme.text
        level += (text in OPENERS) - (text in CLOSERS)
        if level > 0 and text in _BREAKS:
            pieces[-1].lexemes.append(lexeme)
        elif level <= 0 and (text in RELATIONS or text in _SEPARATORS or _is_full_stop(lexemes, i)):
            if pieces[-1].lexemes:
                pieces.append(_Piece([], []))
            pieces[-1].before.append(lexeme)
        else:
            pieces[-1].lexemes.append(lexeme)
    if not pieces[-1].lexemes and pieces.pop().marks & RELATIONS:
        raise source.error("the formula is empty", len(source.text))
    for piece in pieces:
        piece.lexemes = _without_inner_breaks(piece.lexemes, source)
    return pieces


def _is_full_stop(lexemes: list[Lexeme], i: int) -> bool:
    """Elsewhere a point is a decimal mark or a sign of multiplication."""
    if lexemes[i].text not in (".", ":") or (i and lexemes[i - 1].text == "."):
        return False
    return i + 1 == len(lexemes) or lexemes[i + 1].text in _SEPARATORS or lexemes[i - 1].text in WORDS


def _without_inner_breaks(lexemes: list[Lexeme], source: Source) -> list[Lexeme]:
    kept: list[Lexeme] = []
    is_after_break = False
    for lexeme in lexemes:
        if lexeme.text not in _BREAKS:
            if is_after_break:
                _refuse_repeated_minus(kept[-1], lexeme, source)
            if not (is_after_break and kept[-1].text == lexeme.text == r"\cdot"):
                kept.append(lexeme)
        is_after_break = lexeme.text in _BREAKS
    return kept


def _without_remarks(pieces: list[_Piece], remarks: Remarks) -> Iterator[_Piece]:
    """Without the equation numbers and units. The separators around one go to the next piece."""
    carried: list[Lexeme] = []
    last = ""
    for i, piece in enumerate(pieces):
        after = pieces[i + 1] if i + 1 < len(pieces) else None
        piece.before, carried = carried + piece.before, []
        is_operand = last in _OPERATORS or bool(piece.marks & RELATIONS) or len(pieces) == 1
        is_operand = is_operand or (not last and after is not None and bool(after.marks & RELATIONS))
        if not is_operand and (remarks.is_number(piece.lexemes) or (last and remarks.is_unit(piece.lexemes))):
            carried = piece.before
            continue
        piece.lexemes = remarks.stripped(piece.lexemes, starts=not is_operand or not last)
        last = piece.lexemes[-1].text
        yield piece


def _continues(side: list[Lexeme], pieces: list[_Piece], i: int, source: Source) -> bool:
    """Whether a piece after a line break or a wide gap belongs to the formula before it."""
    piece, first = pieces[i], pieces[i].lexemes[0]
    if not piece.marks <= _BREAKS:
        return False
    is_operator = side[-1].text in _OPERATORS and [lexeme.text for lexeme in side[-2:]] != ["^", "*"]
    if is_operator or first.text in _OPERATORS or side[0].text == PROSE:
        _refuse_repeated_minus(side[-1], first, source)
        return True
    # TeX takes the end of a line in its source for a space.
    is_space = "\\" in source.text and all(source.text[mark.at] == "\n" for mark in piece.before)
    if _leads_to_relation(pieces, i) and not (is_space and first.text in (r"\frac", *OPENERS)):
        return False
    between_brackets = side[-1].text in CLOSERS and first.text in OPENERS and DISPLAY not in piece.marks
    if (is_space or between_brackets) and not _leads_to_relation(pieces, i):
        return True
    cause = "it is unclear whether a second formula starts here, or a factor of the first"
    raise source.error(cause, first.at, "Put * before a factor, or a comma and a name before a formula.")


def _leads_to_relation(pieces: list[_Piece], i: int) -> bool:
    return i + 1 < len(pieces) and bool(pieces[i + 1].marks & RELATIONS)


def _is_listed(statement: Statement, pieces: list[_Piece], i: int) -> bool:
    """Whether the piece is a further value of an index, or a further name on a side of an inequality."""
    if "," not in pieces[i].marks or not pieces[i].marks <= {",", LINE}:
        return False
    first = statement.sides[0]
    if statement.relations[:1] == [EQUALS] and len(first) == 1 and _INDEX.fullmatch(first[0].text):
        return not _leads_to_relation(pieces, i) and len(pieces[i].lexemes) <= 3
    ahead = next(
        (piece.marks & RELATIONS for piece in pieces[i + 1 : i + 30] if piece.marks & RELATIONS), set()
    )
    if {*statement.relations[-1:]} - {EQUALS, ABOUT} and {*statement.relations} - {",", EQUALS, ABOUT}:
        is_name = bool(_NAME.fullmatch(flat(pieces[i].lexemes[:_LONGEST_NAME])))
        return is_name and not _leads_to_relation(pieces, i) and ahead <= {EQUALS, ABOUT}
    is_open = set(statement.relations) <= {","} and statement.sides[0] is not pieces[0].lexemes
    return is_open and bool(ahead) and ahead.isdisjoint((EQUALS, ABOUT))


def _refuse_repeated_minus(before: Lexeme, after: Lexeme, source: Source) -> None:
    if before.text == after.text == "-":
        cause = "it is unclear whether the minus sign is only repeated after the line break"
        raise source.error(cause, after.at, "Write it once.")


def _refuse_decimal_comma(piece: _Piece, source: Source) -> None:
    at = piece.lexemes[0].at
    if re.fullmatch("[0-9],[0-9]", source.text[max(0, at - 2) : at + 1]):
        cause = "it is unclear whether this comma is part of a number or ends a formula"
        raise source.error(cause, at - 1, "Write 0.5 or 0{,}5 for a decimal, or put a space after the comma.")
