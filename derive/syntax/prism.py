"""Parses the PRISM language: models, and the properties that are asked of them."""

import re
from functools import cache
from typing import Any

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken

from derive.bounds import enforce, limit
from derive.errors import DeriveError, InputError, did_you_mean
from derive.syntax.parsers import parser_for
from derive.syntax.prism_parts import Declaration, Listing
from derive.syntax.prism_trees import Declarations
from derive.syntax.tree import Node, Source

# Signs that a word processor or a PDF puts in place of PRISM's.
_TYPESET = {"→": "->", "−": "-", "–": "-", "“": '"', "”": '"', "’": "'", "′": "'", "‘": "'"}
_TYPESET |= {"≤": "<=", "≥": ">=", "≠": "!=", "…": "..", "∧": "&", "∨": "|", "¬": "!", "⇒": "=>", "∗": "*"}
_WORDS = {"NAME": "a name", "NUMBER": "a formula", "STRING": "a name in double quotes", "PRIMED": "x'"}
_FUNCTIONS = "PRISM has the functions min, max, floor, ceil, round, pow, mod and log."
_HABITS = {
    r"==$": "PRISM compares with a single =.",
    r"&&$|\band$": "PRISM writes `and` as a single &.",
    r"\|\|$|\bor$": "PRISM writes `or` as a single |.",
    r"\*\*$": "Write a power as a^b or pow(a, b).",
    r"/\*$|[#%]$": "A comment begins with //.",
    r"[0-9],$": "Write decimals with a point, as in 0.5.",
    r"\w ?\($": f"Write * between factors. {_FUNCTIONS}",
    r"[0-9] ?[A-Za-z_]\w*$": "Write * between factors.",
}
_MOST_EXPECTED = 4  # a longer list of what may follow helps nobody


def plain_signs(text: str) -> str:
    return text if text.isascii() else text.translate(str.maketrans(_TYPESET))


def parse_model(source: Source) -> tuple[Declaration, ...]:
    declarations: tuple[Declaration, ...] = _parse(source, "model")
    return declarations


def parse_property(source: Source) -> tuple[str, Node]:
    """Its name, which may be empty, and its tree."""
    named: tuple[str, Node] = _parse(source, "property")
    return named


def _parse(source: Source, start: str) -> Any:
    parser = _parser().parse_interactive(source.text, start)
    last, depth, deepest = Token("", "", 0, end_pos=0), 0, limit("nesting")
    try:
        for token in parser.lexer_thread.lex(parser.parser_state):
            depth += (token.type == "LPAR") - (token.type == "RPAR")
            try:
                if depth > deepest:
                    enforce("nesting", depth, "the nesting of brackets")
                parser.feed_token(token)
            except DeriveError as error:
                error.place = source.error("", last.start_pos or 0).place
                raise
            last = token
        return parser.feed_token(Token.new_borrow_pos("$END", "", last))
    except UnexpectedCharacters as error:
        raise _mistake(source, last, error.char, error.pos_in_stream or 0, set()) from None
    except UnexpectedToken as error:
        at = error.token.start_pos or 0
        word = re.compile(r"\w+").match(source.text, at)
        found = "" if error.token.type == "$END" else word[0] if word else error.token.value
        raise _mistake(source, last, found, at, set(parser.choices())) from None


def _mistake(source: Source, last: Token, found: str, at: int, accepted: set[str]) -> InputError:
    """What stands where it should not, and if that can be told, what should stand there."""
    end = last.end_pos or 0
    if "SEMICOLON" in accepted and (not found or "\n" in source.text[end:at]) and isinstance(source, Listing):
        return source.error("not valid PRISM: the line ends too early", end, "Is a ; or a bracket missing?")
    signs = {each.name: each.pattern.value for each in _parser().terminals if each.pattern.type == "str"}
    expected = sorted({_WORDS.get(kind) or f"'{signs[kind]}'" for kind in accepted & {*signs, *_WORDS}})
    mend = f"Expected {' or '.join(expected)}." if 0 < len(expected) <= _MOST_EXPECTED else None
    if "TYPE" in accepted and found.isalpha():
        mend = did_you_mean(found, ["ctmc", "dtmc", *(word[1:-1] for word in expected)])
    if not found:
        return source.error("not valid PRISM: the text ends too early", end, mend)
    before = source.text[max(0, at - 2) : at] + found
    mend = next((habit for pattern, habit in _HABITS.items() if re.search(pattern, before)), mend)
    return source.error(f"not valid PRISM: unexpected '{found[:40]}'", at, mend)


@cache
def _parser() -> Lark:
    return parser_for("prism", start=["model", "property"], transformer=Declarations())
