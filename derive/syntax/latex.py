"""Formulas in LaTeX, read into the common tree."""

import re
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise

from lark import Lark, UnexpectedToken, v_args

from derive.bounds import enforce, limit
from derive.errors import located
from derive.syntax.latex_braces import check_braces
from derive.syntax.latex_layout import DISPLAY, LINE, without_layout
from derive.syntax.latex_lexemes import Lexeme, lex
from derive.syntax.latex_operators import Tokenizer
from derive.syntax.latex_symbols import flat, is_letter, take_symbol
from derive.syntax.names import spelled
from derive.syntax.operations import Unreadable
from derive.syntax.parsers import Token, parser_for
from derive.syntax.tree import Call, Name, Node, Number, Operation, Source, children, depth
from derive.syntax.tree_builder import TreeBuilder
from derive.syntax.vocabulary import Answers, Asked, Vocabulary

_FENCED = {r"\lvert": "abs", r"\lfloor": "floor", r"\lceil": "ceil"}
_ONE = Number(Fraction(1))


def looks_like_latex(text: str) -> bool:
    return bool(re.search(r"[\\$∫√∑∏\u0302-\u0305]|[_^]\{|\^\*", text))


def lexemes_of(source: Source) -> list[Lexeme]:
    return without_layout(lex(source), source)


def parse_latex(lexemes: list[Lexeme], source: Source, vocabulary: Vocabulary) -> Node:
    """Read one side of an equation. Offsets in the tree are those of the lexemes."""
    asked, last = Asked(vocabulary), _last_reading(tuple(lexemes), source, limit("nesting"))
    for answers, tree in last:
        with located(source.place):
            if asked.agrees_with(answers):
                return tree
    tree = _parsed(lexemes, source, asked)
    last[:] = [(asked.answers, tree)]
    return tree


@lru_cache(maxsize=64)
def _last_reading(lexemes: tuple[Lexeme, ...], source: Source, nesting: int) -> list[tuple[Answers, Node]]:
    """Several claims of a paper use the same long parts, such as D_1. Empty until the text has been read."""
    return []


def _parsed(lexemes: list[Lexeme], source: Source, vocabulary: Vocabulary) -> Node:
    with located(source.place):
        tokens = Tokenizer(source, vocabulary).read(lexemes)
        check_braces(tokens, source)
        state = _parser().parse_interactive("")
        try:
            for token in tokens:
                state.feed_token(token)
            tree: Node = state.feed_token(Token("$END", ""))
        except UnexpectedToken as error:
            if error.token.type == "$END":
                raise source.error("the formula ends too early", lexemes[-1].end) from None
            raise source.error(f"unexpected '{error.token}'", error.token.start_pos or 0) from None
        except Unreadable as error:
            raise source.error(*error.args) from None
        enforce("nesting", depth(tree), "the nesting of the formula")
    return tree


@lru_cache(maxsize=4096)  # each claim of a paper looks up the same few names
def name_of(source: Source) -> str:
    r"""The name that a symbol has in the tree, whether it is written as N2, \theta_{1} or D_1(0)."""
    plain = source.text.strip()
    if re.fullmatch(r"\w+(\((\w|∞)\))?", plain):
        return spelled(plain).replace("∞", "infty")
    return name_in([lexeme for lexeme in lexemes_of(source) if lexeme.text not in (LINE, DISPLAY)], source)


def name_in(lexemes: list[Lexeme], source: Source) -> str:
    pending, name, gap = lexemes[::-1], "", ""
    while pending:
        first = pending[-1]
        if symbol := take_symbol(pending, source):
            name += ("" if is_letter(first) and not first.spaced else gap) + symbol.name
            name += f"^{flat(symbol.exponent)}" if symbol.exponent else ""
        else:
            name += flat([pending.pop()])
        gap = " " if symbol else ""
    return name


@v_args(inline=True)
class _LatexBuilder(TreeBuilder):
    def over(self, top: Node, bottom: Node) -> Node:
        return Operation("/", (top, bottom), top.at)

    def fraction(self, token: Token, top: Node, bottom: Node) -> Node:
        return Operation("/", (top, bottom), token.at)

    def factorial(self, operand: Node) -> Node:
        return Call("Gamma", (Operation("+", (operand, _ONE), operand.at),), at=operand.at)

    def binomial(self, token: Token, top: Node, bottom: Node) -> Node:
        return Call("binomial", (top, bottom), at=token.at)

    def exponential(self, token: Token, exponent: Node) -> Node:
        return Call("exp", (exponent,), at=token.at)

    def root(self, token: Token, *items: Node) -> Node:
        if len(items) == 1:
            return Call("sqrt", items, at=token.at)
        return Operation("^", (items[2], Operation("/", (_ONE, items[1]), items[1].at)), token.at)

    def applied(self, token: Token, bracket: Token, *arguments: Node) -> Node:
        return Call(token.value, arguments, at=token.at)

    def fenced(self, bracket: Token, inside: Node) -> Node:
        if bracket in _FENCED:
            return Call(_FENCED[bracket], (inside,), at=bracket.at)
        is_settled_by_them = _is_prod(inside) or _is_numeric_fraction(inside)
        return Operation("+", (inside,), inside.at) if is_settled_by_them else inside

    def series(self, token: Token, index: Token, low: Node, high: Node, term: Node) -> Node:
        return Call(token.value[1:], (self.name(index), low, high, term), at=token.at)

    def listed(self, token: Token, index: Token, *items: Node) -> Node:
        """A series of one term for each value, inside one more that shows how far the whole reaches."""
        *values, term = items
        terms = tuple(self.series(token, index, value, value, term) for value in values)
        joined = Operation("+" if token.type == "SUM" else "*", terms, token.at)
        return self.series(token, index, values[0], values[0], joined)

    def integral(self, token: Token, low: Node, high: Node, term: Node, variable: Token) -> Node:
        return Call("Integral", (term, Operation(",", (self.name(variable), low, high))), at=token.at)

    def limit(self, token: Token, variable: Token, point: Node, term: Node) -> Node:
        return Call("limit", (term, self.name(variable), point), at=token.at)

    def evaluated(self, term: Node, token: Token, variable: Token, point: Node) -> Node:
        """The bar is taken to cover the whole sum, which is safe for s and t: no other term can keep them."""
        if variable.value not in ("s", "t"):
            raise Unreadable("only s or t can be given a value here", variable.at, "Use --set.")
        return self.limit(token, variable, point, term)

    def derivative(self, variable: Token, term: Node) -> Node:
        return Call("Derivative", (term, self.name(variable)), at=variable.at)

    def mapping(self, variable: Token, term: Node) -> Node:
        return Call("Lambda", (Name(variable.value, variable.at), term), at=variable.at)

    def over_roots(self, token: Token, variable: Token, left: Node, right: Node, term: Node) -> Node:
        polynomial = Operation("+", (left, Operation("neg", (right,), right.at)), left.at)
        return Call("RootSum", (polynomial, self.mapping(variable, term)), at=token.at)

    def product(self, first: Node, *rest: Node | Token) -> Node:
        for (before, after), following in zip(pairwise((first, *rest)), (*rest[1:], first)):
            if isinstance(after, Token):
                if _is_prod(before) and after == "/" and not _is_prod(following):
                    cause = r"it is unclear whether this divisor is part of the \prod"
                    raise Unreadable(cause, after.at, "Put brackets around the product or the quotient.")
                continue
            if _is_prod(before):
                mend = "Put brackets around the whole product, or around all that it multiplies."
                raise Unreadable(r"it is unclear whether this factor is part of the \prod", after.at, mend)
            if isinstance(before, Number) and _is_numeric_fraction(after):
                mend = r"Put \cdot or + before the fraction."
                raise Unreadable("it is unclear whether this is a product or a mixed number", after.at, mend)
        return super().product(first, *rest)


def _is_numeric_fraction(node: Node) -> bool:
    is_fraction = isinstance(node, Operation) and node.operator == "/"
    return is_fraction and all(isinstance(part, Number) for part in children(node))


def _is_prod(node: Node | Token) -> bool:
    return isinstance(node, Call) and node.function == "prod"


@cache
def _parser() -> Lark:
    return parser_for("latex", lexer="basic", transformer=_LatexBuilder())
