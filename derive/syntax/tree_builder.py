"""The rules of arithmetic in latex.lark, as nodes of the common tree."""

from itertools import pairwise
from typing import Any

from lark import Transformer, v_args

from derive.syntax.operations import joined, product, signed
from derive.syntax.parsers import Token
from derive.syntax.plain import decimal
from derive.syntax.tree import Call, Name, Node, Number


@v_args(inline=True)
class TreeBuilder(Transformer[Token, Node]):
    def number(self, token: Token) -> Node:
        return Number(decimal(token.value), token.value, token.at)

    def name(self, token: Token) -> Node:
        return Name(token.value, token.at)

    def call(self, token: Token, argument: Node) -> Node:
        return Call(token.value, (argument,), at=token.at)

    def power(self, base: Node, exponent: Node) -> Node:
        return joined("^", (base, exponent))

    def sign(self, token: Token, operand: Node) -> Node:
        return signed(token, operand, token.at)

    def product(self, first: Node, *rest: Node | Token) -> Node:
        pairs = pairwise((first, *rest))
        return product(
            first, [(a if isinstance(a, Token) else "", b) for a, b in pairs if not isinstance(b, Token)]
        )

    def sum(self, first: Node, *rest: Any) -> Node:
        return joined("+", [first, *map(self.sign, rest[::2], rest[1::2])])
