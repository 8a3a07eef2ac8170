"""The parser of plain formulas, against Python's own where the two languages agree."""

import ast
import random
from itertools import pairwise

import pytest

from derive.bounds import limits
from derive.errors import InputError, LimitExceeded, Refusal
from derive.syntax.plain import no_keywords, parse
from derive.syntax.tree import Call, Name, Number, Source

_PYTHONS = {ast.Div: "/", ast.Pow: "^", ast.Mult: "*", ast.Add: "+", ast.USub: "neg", ast.Not: "not"}
_PYTHONS |= {ast.And: "and", ast.Or: "or", ast.Lt: "<", ast.Eq: "=="}


def ours(node):
    if isinstance(node, Name | Number):
        return node.text
    if isinstance(node, Call):
        return (node.function, *map(ours, node.arguments), *((k, ours(v)) for k, v in node.keywords))
    return joined(node.operator, list(map(ours, node.operands)))


def pythons(node):
    match node:
        case ast.BinOp(left, ast.Sub(), right):
            return "+", pythons(left), ("neg", pythons(right))
        case ast.BinOp(left, operator, right):
            return _PYTHONS[type(operator)], pythons(left), pythons(right)
        case ast.UnaryOp(operator, operand):
            return _PYTHONS[type(operator)], pythons(operand)
        case ast.BoolOp(operator, values):
            return joined(_PYTHONS[type(operator)], list(map(pythons, values)))
        case ast.Compare(left, operators, rest):
            pairs = pairwise(map(pythons, [left, *rest]))
            return joined("and", [(_PYTHONS[type(sign)], *pair) for sign, pair in zip(operators, pairs)])
        case ast.Call(function, arguments):
            return (function.id, *map(pythons, arguments))
    return ast.unparse(node)


def joined(operator, operands):
    """In pairs from the left."""
    if len(operands) > 2:
        return operator, joined(operator, operands[:-1]), operands[-1]
    return operands[0] if len(operands) == 1 and operator == "and" else (operator, *operands)


def random_text(draw, levels):
    if not levels:
        return draw.choice("ab23")
    sign = draw.choice(["+", "-", "*", "/", "**", "<", "==", "and", "or"])
    shape = draw.choice([f"{{}} {sign} {{}}"] * 6 + ["({})", "-{}", "not {}", "f({}, {})"])
    return shape.format(*(random_text(draw, draw.randrange(levels)) for _ in range(2)))


def test_precedence_is_pythons():
    draw = random.Random(0)
    for text in (random_text(draw, 6) for _ in range(2000)):
        try:
            expected = pythons(ast.parse(text, mode="eval").body)
        except SyntaxError:
            with pytest.raises(InputError, match="unexpected 'not'"):
                parse(Source(text))
        else:
            assert ours(parse(Source(text))) == expected, text


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2λμ₁(a − b)", "2*λ*μ₁*(a - b)"),
        ("a^b c", "(a**b)*c"),
        ("-a² × [b ÷ {c}]", "(-(a**2))*(b/c)"),
        ("!a ≥ 1 && b = 2 | c ≠ 3", "((not (a >= 1)) and (b == 2)) or (c != 3)"),
        ("a or b → not 'c'", "(a or b) -> (not c)"),
    ],
)
def test_notation_of_papers(text, meant):
    assert parse(Source(text), is_keyword=no_keywords) == parse(Source(meant))


def test_named_arguments():
    assert ours(parse(Source("f(a, k=b + 1)"))) == ("f", "a", ("k", ("+", "b", "1")))


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("a * ‸* b", "unexpected '*'"),
        ("a + ‸", "ends too early"),
        ("a -> b ‸-> c", "unexpected '->'"),
        ("a²‸^3", "unexpected '^'"),
        ("a ‸= 1", "unexpected '='"),
        ("(‸k = 1)", "unexpected 'k'"),
        ("f(a, ‸)", "unexpected ')'"),
        ("‸f(k=1, a)", "must come last"),
        ("a/b ‸c", "part of the divisor"),
        ("1 ‸2", "side by side"),
        ("(a‸]", "no matching opening"),
        ("a*‸(b", "never closed"),
        ("95‸%", "unexpected character '%'"),
    ],
)
def test_an_error_points_at_its_place(marked, cause):
    with pytest.raises(InputError) as caught:
        parse(Source(marked.replace("‸", "")))
    assert cause in caught.value.cause
    assert caught.value.excerpt.split("\n")[1] == " " * (4 + marked.index("‸")) + "^"


@pytest.mark.parametrize(
    "text", ["(" * 5000 + "a" + ")" * 5000, "a^" * 5000 + "a", "a/" * 5000 + "a"], ids=len
)
def test_deep_nesting_is_refused(text):
    with pytest.raises(LimitExceeded, match="nesting"):
        parse(Source(text))


def test_nesting_up_to_the_limit_is_read_and_past_pythons_is_refused():
    assert parse(Source("(" * 100 + "a" + ")" * 100)) == Name("a")
    with limits(nesting=10**6), pytest.raises(Refusal, match="deeper than Python allows"):
        parse(Source("(" * 5000 + "a" + ")" * 5000))
