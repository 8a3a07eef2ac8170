"""Plain-text formulas and conditions, read into the common tree."""

import re
from collections.abc import Callable, Container, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

from derive.bounds import enforce, exceeded, limit
from derive.errors import located
from derive.syntax.monomials import take_monomials
from derive.syntax.parsers import END, Grammar, Parser, Token, UnexpectedCharacter, UnexpectedToken
from derive.syntax.tree import Call, Name, Node, Number, Operation, Source, depth

_WORDS = {"and": "_AND", "or": "_OR", "not": "NOT"}
_COMPARISONS = {"≤": "<=", "≥": ">=", "≠": "!="}
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_STRAY = {
    "?": "A Greek letter may have been lost when the file was saved. Save it as UTF-8, or spell the letter.",
    "\\": "This is plain text, not LaTeX: write lambda or λ, and a/b.",
    "%": "Write a share as a decimal, as in 0.95, and a remainder as mod(a, b).",
}
_ONE_WORD = re.compile("[0-9]+|[A-Za-z][A-Za-z0-9_]*")  # half of a model's formulas; they need no parser
_CLOSER = dict(zip("([{", ")]}"))


def decimal(text: str) -> Fraction:
    """The exact value of a decimal such as 0.1 or 1e-9."""
    mantissa, _, exponent = text.replace("−", "-").lower().partition("e")
    enforce("digits", len(text), "the length of a number")
    enforce("exponent", abs(float(exponent or 0)), f"the exponent of {text[:30]}")
    return Fraction(Decimal(f"{mantissa}e{exponent or 0}"))


def no_keywords(function: str, name: str) -> bool:
    return False


def parse(
    source: Source,
    functions: Container[str] = (),
    is_keyword: Callable[[str, str], bool] | None = None,
    symbols: Iterable[tuple[Node, int]] = (),
) -> Node:
    """A name before a bracket is a product unless it is in `functions` or has two arguments.

    With `is_keyword(function, name)`, which tells the names of arguments, every other `=` compares.
    `symbols` are names that the grammar would take apart, such as p11.2, each with its length in the text.
    """
    with located(source.place):
        if not symbols and (word := _ONE_WORD.fullmatch(source.text)) and word[0] not in _WORDS:
            return Number(decimal(word[0]), word[0], 0) if word[0].isdigit() else Name(word[0], 0)
        try:
            text, terms = take_monomials(source.text)
            for name, length in symbols:
                text, terms[name.at] = text[: name.at] + "x".ljust(length) + text[name.at + length :], name
            tokens = list(_tokens(text))
            if not tokens:
                raise source.error("the formula is empty", 0)
            _retag(tokens, source, functions)
            if is_keyword:
                _let_equals_compare(tokens, is_keyword)
            parser = Parser(_grammar())
            for token in tokens:
                if token.at in terms:
                    token.type, token.value = "MONOMIAL", terms[token.at]
                parser.feed(token)
            tree: Node = parser.finish()
        except UnexpectedCharacter as error:
            cause = f"unexpected character {error.character!r}"
            raise source.error(cause, error.at, _STRAY.get(error.character)) from None
        except UnexpectedToken as error:
            if error.token.type == END:
                raise source.error("the formula ends too early", len(source.text)) from None
            mend = "To compare, write ==." if error.token == "=" else None
            raise source.error(f"unexpected '{error.token}'", error.token.at, mend) from None
        except Unreadable as error:
            raise source.error(*error.args) from None
        enforce("nesting", depth(tree), "the nesting of the formula")
    return tree


def names_in(text: str) -> set[str]:
    """Every name in a formula that `parse` accepts."""
    return {token.value for token in _tokens(text) if token.type == "NAME"}


class Unreadable(Exception):
    """Carries the arguments of `Source.error` out of the tree builder, which has no source."""


def _tokens(text: str) -> Iterator[Token]:
    """Refuses deep nesting as soon as it is seen, not after the whole text is read."""
    deepest, brackets, signs = limit("nesting"), 0, 0
    for token in _grammar().tokens(text):
        brackets += (token.type == "_OPEN") - (token.type == "_CLOSE")
        signs = signs + 1 if token.type in ("SIGN", "NOT") else 0
        if brackets > deepest or signs > deepest:
            raise exceeded("nesting", "the nesting of brackets and signs")
        yield token


def _retag(tokens: list[Token], source: Source, functions: Container[str]) -> None:
    """Settle what a context-free grammar cannot: which names are functions, and that brackets pair."""
    opened: list[int] = []
    for index, token in enumerate(tokens):
        following = tokens[index + 1].type if index + 1 < len(tokens) else None
        if token.type == "NAME":
            if token.value in _WORDS:
                token.type = _WORDS[token.value]
            elif following == "_OPEN" and token.value in functions:
                token.type = "FUNCTION"
            elif following == "_IS" and opened and tokens[index - 1].type in ("_OPEN", "_COMMA"):
                token.type = "KEYWORD"
        elif token.type == following == "NUMBER":
            raise source.error("two numbers stand side by side", tokens[index + 1].at, "Put * between them.")
        elif token.type == "_OPEN":
            opened.append(index)
        elif token.type == "_CLOSE":
            if not opened or _CLOSER[tokens[opened.pop()].value] != token.value:
                raise source.error(f"'{token}' has no matching opening bracket", token.at)
        elif token.type == "_COMMA":
            if not opened:
                raise source.error("unexpected ','", token.at, "Write decimals with a point, as in 0.5.")
            if opened[-1] and tokens[opened[-1] - 1].type == "NAME":
                tokens[opened[-1] - 1].type = "FUNCTION"
    if opened:
        raise source.error(f"'{tokens[opened[-1]]}' is never closed", tokens[opened[-1]].at)


def _let_equals_compare(tokens: list[Token], is_keyword: Callable[[str, str], bool]) -> None:
    calls: list[str] = []  # for each open bracket, the function whose arguments it holds, if any
    for before, token in pairwise([Token("", ""), *tokens]):
        if token.type == "_OPEN":
            calls.append(before.value if before.type == "FUNCTION" else "")
        elif token.type == "_CLOSE":
            calls.pop()
        elif token.type == "KEYWORD" and not (calls[-1] and is_keyword(calls[-1], token.value)):
            token.type = "NAME"
        elif token.type == "_IS" and before.type != "KEYWORD":
            token.type, token.value = "COMPARE", "=="


def _joined(operator: str, operands: list[Node] | tuple[Node, ...]) -> Node:
    return operands[0] if len(operands) == 1 else Operation(operator, tuple(operands), operands[0].at)


class TreeBuilder:
    def number(self, token: Token) -> Node:
        return Number(decimal(token.value), token.value, token.at)

    def name(self, token: Token) -> Node:
        return Name(token.value, token.at)

    def monomial(self, token: Token) -> Node:
        term: Node = token.value
        return term

    def quoted(self, token: Token) -> Node:
        return Name(token.value[1:-1], token.at)

    def keyword(self, token: Token, value: Node) -> tuple[str, Node]:
        return token.value, value

    def call(self, token: Token, *items: Node | tuple[str, Node]) -> Node:
        arguments = tuple(item for item in items if not isinstance(item, tuple))
        keywords = tuple(item for item in items if isinstance(item, tuple))
        if items[: len(arguments)] != arguments:
            raise Unreadable(f"in {token}(...), named arguments must come last", token.at)
        return Call(token.value, arguments, keywords, token.at)

    def brackets(self, *items: Node) -> Node:
        return _joined(",", items)

    def superscript(self, base: Node, token: Token) -> Node:
        exponent = token.value.translate(_SUPERSCRIPTS)
        return Operation("^", (base, Number(decimal(exponent), exponent, token.at)), base.at)

    def power(self, base: Node, exponent: Node) -> Node:
        return _joined("^", (base, exponent))

    def sign(self, token: Token, operand: Node) -> Node:
        if token == "+":
            return operand
        return Operation("not" if token.type == "NOT" else "neg", (operand,), token.at)

    def product(self, first: Node, *rest: Node | Token) -> Node:
        factors, operator, divided = [first], None, False
        for item in rest:
            if isinstance(item, Token):
                operator = item
                continue
            if operator is None and divided:
                mend = "Write a/(b*c) or (a/b)*c."
                raise Unreadable("it is unclear whether this factor is part of the divisor", item.at, mend)
            divided = operator in ("/", "÷")
            if divided:
                factors = [_joined("/", (_joined("*", factors), item))]
            else:
                factors.append(item)
            operator = None
        return _joined("*", factors)

    def sum(self, first: Node, *rest: Any) -> Node:
        return _joined("+", [first, *map(self.sign, rest[::2], rest[1::2])])

    def comparison(self, *items: Any) -> Node:
        operators = (_COMPARISONS.get(token.value, token.value) for token in items[1::2])
        return _joined("and", list(map(_joined, operators, pairwise(items[::2]))))

    def all(self, *operands: Node) -> Node:
        return _joined("and", operands)

    def any(self, *operands: Node) -> Node:
        return _joined("or", operands)

    def arrow(self, *operands: Node) -> Node:
        return _joined("->", operands)


@cache
def _grammar() -> Grammar:
    return Grammar("plain", TreeBuilder())
