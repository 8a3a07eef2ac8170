"""Plain-text formulas and conditions, read into the common tree by precedence climbing.

From the loosest: `->`, `or`, `and`, `not`, comparisons, sums, products, signs, powers.
"""

import re
from collections.abc import Callable, Container, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from derive.bounds import enforce, limit
from derive.errors import InputError, Refusal, located
from derive.syntax.operations import Unreadable, joined, product, signed
from derive.syntax.plain_tokens import WORDS, Token, let_equals_compare, settle_names, tokens_of
from derive.syntax.tree import Call, Name, Node, Number, Operation, Source, depth

_LEVELS = {"arrow": 0, "or": 1, "and": 2, "compare": 3, "sign": 4}
_STARTS_A_FACTOR = frozenset({"number", "name", "symbol", "quoted", "function", "open"})
_COMPARISONS = {"≤": "<=", "≥": ">=", "≠": "!=", "=": "=="}
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_ONE_WORD = re.compile("[0-9]+|[A-Za-z][A-Za-z0-9_]*")  # half of a model's formulas; they need no parser


def decimal(text: str) -> Fraction:
    """The exact value of a decimal such as 0.1 or 1e-9."""
    enforce("digits", len(text), "the length of a number")
    if len(text) < 20 and text.isdecimal():
        return Fraction(int(text))
    mantissa, _, exponent = text.replace("−", "-").lower().partition("e")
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
        if not symbols and (word := _ONE_WORD.fullmatch(source.text)) and word[0] not in WORDS:
            return Number(decimal(word[0]), word[0], 0) if word[0].isdigit() else Name(word[0], 0)
        text, given = source.text, {}
        for name, length in symbols:
            text, given[name.at] = text[: name.at] + "x".ljust(length) + text[name.at + length :], name
        tokens = tokens_of(text, source)
        if len(tokens) == 1:
            raise source.error("the formula is empty", 0)
        settle_names(tokens, source, functions)
        if is_keyword and "=" in text:
            let_equals_compare(tokens, is_keyword)
        for token in tokens if given else ():
            token.kind = "symbol" if token.at in given else token.kind
        try:
            tree = _Parser(tokens, source, given).whole()
        except Unreadable as error:
            raise source.error(*error.args) from None
        except RecursionError:
            mend = "Flatten it; raising the limit 'nesting' cannot help any further."
            raise Refusal("the nesting of the formula is deeper than Python allows", mend=mend) from None
        if 2 * len(tokens) > limit("nesting"):  # a token adds at most two levels
            enforce("nesting", depth(tree), "the nesting of the formula")
    return tree


def names_in(text: str) -> set[str]:
    """Every name in a formula that `parse` accepts."""
    return {token.text for token in tokens_of(text, Source(text)) if token.kind == "name"}


class _Parser:
    def __init__(self, tokens: list[Token], source: Source, symbols: Mapping[int, Node]) -> None:
        self.ahead, self.source, self.symbols = tokens[::-1], source, symbols
        self.exponents = 0  # how many the parser is inside

    def whole(self) -> Node:
        tree = self.expression()
        self.take("end")
        return tree

    def take(self, kind: str) -> None:
        if (token := self.ahead.pop()).kind != kind:
            raise self.unexpected(token)

    def unexpected(self, token: Token) -> InputError:
        if token.kind == "end":
            return self.source.error("the formula ends too early", len(self.source.text))
        mend = "To compare, write ==." if token.text == "=" else None
        return self.source.error(f"unexpected '{token.text}'", token.at, mend)

    def expression(self, loosest: int = 0) -> Node:
        """Up to the first operator whose level is below `loosest`."""
        ahead, denials = self.ahead, []
        while ahead[-1].kind == "not" and loosest <= _LEVELS["compare"]:
            denials.append(ahead.pop())
        tree = self.expression(_LEVELS["compare"]) if denials else self.product()
        for token in reversed(denials):
            tree = Operation("not", (tree,), token.at)
        while (level := _LEVELS.get(kind := ahead[-1].kind, -1)) >= loosest:
            operators, operands = list[Token](), [tree]
            while ahead[-1].kind == kind:
                if kind == "arrow" and operators:
                    raise self.unexpected(ahead[-1])
                operators.append(ahead.pop())
                operands.append(self.product() if kind == "sign" else self.expression(level + 1))
            tree = _operation(operators, operands)
        return tree

    def product(self) -> Node:
        ahead, first, rest = self.ahead, self.factor(), []
        while (kind := ahead[-1].kind) == "times" or kind in _STARTS_A_FACTOR:
            rest.append((ahead.pop().text if kind == "times" else "", self.factor()))
        return product(first, rest) if rest else first

    def factor(self) -> Node:
        ahead, signs = self.ahead, []
        while ahead[-1].kind == "sign":
            signs.append(ahead.pop())
        tree = self.atom()
        if ahead[-1].kind == "power":
            ahead.pop()
            self.exponents += 1
            enforce("nesting", self.exponents, "the nesting of the formula")
            tree = Operation("^", (tree, self.factor()), tree.at)
            self.exponents -= 1
        elif ahead[-1].kind == "superscript":
            exponent = (token := ahead.pop()).text.translate(_SUPERSCRIPTS)
            tree = Operation("^", (tree, Number(decimal(exponent), exponent, token.at)), tree.at)
        while signs:
            tree = signed((token := signs.pop()).text, tree, token.at)
        return tree

    def atom(self) -> Node:
        ahead = self.ahead
        match (token := ahead.pop()).kind:
            case "name":
                return Name(token.text, token.at)
            case "number":
                return Number(decimal(token.text), token.text, token.at)
            case "open":
                items = [self.expression()]
                while ahead[-1].kind == "comma":
                    ahead.pop()
                    items.append(self.expression())
                self.take("close")
                return joined(",", items)
            case "function":
                return self.call(token)
            case "quoted":
                return Name(token.text[1:-1], token.at)
            case "symbol":
                return self.symbols[token.at]
        raise self.unexpected(token)

    def call(self, function: Token) -> Node:
        ahead, items = self.ahead, list[tuple[str, Node]]()
        while not items or ahead[-1].kind == "comma":
            ahead.pop()
            keyword = ahead.pop().text if ahead[-1].kind == "keyword" else ""
            if keyword:
                self.take("is")
            items.append((keyword, self.expression()))
        self.take("close")
        arguments = tuple(value for keyword, value in items if not keyword)
        if any(keyword for keyword, _ in items[: len(arguments)]):
            raise Unreadable(f"in {function.text}(...), named arguments must come last", function.at)
        return Call(function.text, arguments, tuple(items[len(arguments) :]), function.at)


def _operation(operators: list[Token], operands: list[Node]) -> Node:
    """The operators are of one kind, and stand between the operands."""
    if (kind := operators[0].kind) == "sign":
        terms = [signed(sign.text, term, sign.at) for sign, term in zip(operators, operands[1:])]
        return joined("+", [operands[0], *terms])
    if kind == "compare":
        signs = [_COMPARISONS.get(token.text, token.text) for token in operators]
        return joined("and", list(map(joined, signs, pairwise(operands))))
    return joined("->" if kind == "arrow" else kind, operands)
