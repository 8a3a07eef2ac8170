"""Builds the common tree, and the parts in prism_parts, while Lark parses. One method for each rule.

Beyond the common operators, a tree may hold `=>` and `<=>`, a `^` with any number of operands, and calls:

    ite(c1, a1, c2, a2, ..., otherwise)    c1 ? a1 : c2 ? a2 : ... : otherwise
    label(name)                            "name"
    S(set), P(path), R(path, structure)    the queries of a property
    F(set), U(set, set), C() and so on     paths, with a time bound as keywords, such as ("<=", t)
"""

import re
from fractions import Fraction
from typing import Any

from lark import Token, Transformer, v_args

from derive.syntax import prism_parts as parts
from derive.syntax.plain import decimal
from derive.syntax.tree import Call, Name, Node, Number, Operation

Bound = tuple[tuple[str, Node], ...]


def _name(token: Token) -> Name:
    return Name(token.value.strip("\"': \t\n"), token.start_pos or 0)


def _joined(operator: str, operands: tuple[Node, ...] | list[Node]) -> Node:
    return operands[0] if len(operands) == 1 else Operation(operator, tuple(operands), operands[0].at)


@v_args(inline=True)
class Expressions(Transformer[Token, Any]):
    def number(self, token: Token) -> Node:
        return Number(decimal(token.value), token.value, token.start_pos or 0)

    def name(self, token: Token) -> Node:
        return _name(token)

    def label_use(self, token: Token) -> Node:
        return Call("label", (_name(token),), (), token.start_pos or 0)

    def brackets(self, inner: Node) -> Node:
        """A bracketed negative becomes a product of one factor, which tells (-a)^2 from -a^2."""
        is_negative = isinstance(inner, Operation) and inner.operator == "neg"
        return Operation("*", (inner,), inner.at) if is_negative else inner

    def call(self, token: Token, *arguments: Node) -> Node:
        return Call(token.value, arguments, (), token.start_pos or 0)

    def prefix(self, token: Token, operand: Node) -> Node:
        return Operation("not" if token == "!" else "neg", (operand,), token.start_pos or 0)

    def power(self, *operands: Node) -> Node:
        return _joined("^", operands)

    def product(self, first: Node, *rest: Any) -> Node:
        pairs = list(zip(rest[::2], rest[1::2]))
        top = _joined("*", [first, *(factor for sign, factor in pairs if sign == "*")])
        divisors = [factor for sign, factor in pairs if sign == "/"]
        return _joined("/", [top, _joined("*", divisors)]) if divisors else top

    def sum(self, first: Node, *rest: Any) -> Node:
        terms = (
            term if sign == "+" else self.prefix(sign, term) for sign, term in zip(rest[::2], rest[1::2])
        )
        return _joined("+", [first, *terms])

    def comparison(self, left: Node, *rest: Any) -> Node:
        for sign, right in zip(rest[::2], rest[1::2]):
            left = _joined("==" if sign == "=" else sign.value, [left, right])
        return left

    def all(self, *operands: Node) -> Node:
        return _joined("and", operands)

    def any(self, *operands: Node) -> Node:
        return _joined("or", operands)

    def equivalence(self, *operands: Node) -> Node:
        return _joined("<=>", operands)

    def implication(self, *operands: Node) -> Node:
        return _joined("=>", operands)

    def expression(self, *operands: Node) -> Node:
        return Call("ite", operands, (), operands[0].at)

    def one_sided(self, sign: Token, time: Node) -> Bound:
        return ((sign.value, time),)

    def interval(self, start: Node, end: Node) -> Bound:
        return (("=", end),) if start == end else ((">=", start), ("<=", end))

    def unary_path(self, token: Token, bound: Bound | None, *operand: Node) -> Node:
        return Call(token.value, operand, bound or (), token.start_pos or 0)

    def binary_path(self, left: Node, token: Token, bound: Bound | None, right: Node) -> Node:
        return self.unary_path(token, bound, left, right)

    def steady(self, token: Token, condition: Node) -> Node:
        return Call("S", (condition,), (), token.start_pos or 0)

    def chance(self, token: Token, path: Node) -> Node:
        return Call("P", (path,), (), token.start_pos or 0)

    def expected(self, token: Token, path: Node) -> Node:
        structure = re.search(r"\{(.*)\}", token.value)
        at = token.start_pos or 0
        return Call("R", (path, Name(structure[1].strip() if structure else "", at)), (), at)

    def property(self, name: Token | None, value: Node) -> tuple[str, Node]:
        return _name(name).text if name else "", value


@v_args(inline=True)
class Declarations(Expressions):
    def model(self, *declarations: parts.Declaration) -> tuple[parts.Declaration, ...]:
        return declarations

    def model_type(self, token: Token) -> parts.ModelType:
        return parts.ModelType(_name(token))

    def constant(self, kind: Token | None, name: Token, value: Node | None) -> parts.Constant:
        written = "int" if kind is None else "double" if kind.type == "OLD_KIND" else kind.value
        return parts.Constant(_name(name), written, value)

    def formula(self, name: Token, value: Node) -> parts.Formula:
        return parts.Formula(_name(name), value)

    def label(self, name: Token, value: Node) -> parts.Label:
        return parts.Label(_name(name), value)

    def initial(self, condition: Node) -> parts.Initial:
        return parts.Initial(condition)

    def global_variable(self, variable: parts.Variable) -> parts.Variable:
        return variable

    def bounded_variable(self, name: Token, low: Node, high: Node, start: Node | None) -> parts.Variable:
        return parts.Variable(_name(name), "int", (low, high), start)

    def unbounded_variable(self, name: Token, kind: Token, start: Node | None) -> parts.Variable:
        return parts.Variable(_name(name), kind.value, None, start)

    def module(self, name: Token, *items: parts.Variable | parts.Command) -> parts.Module:
        variables = tuple(item for item in items if isinstance(item, parts.Variable))
        commands = tuple(item for item in items if isinstance(item, parts.Command))
        return parts.Module(_name(name), variables, commands)

    def renamed_module(self, name: Token, original: Token, *pairs: tuple[Name, Name]) -> parts.RenamedModule:
        return parts.RenamedModule(_name(name), _name(original), pairs)

    def pair(self, name: Token, value: Token | Node) -> tuple[Name, Node]:
        return _name(name), _name(value) if isinstance(value, Token) else value

    def command(self, action: Name, guard: Node, *branches: parts.Branch) -> parts.Command:
        return parts.Command(action, guard, branches)

    def action(self, bracket: Token, name: Token | None) -> Name:
        return _name(name) if name else Name("", bracket.start_pos or 0)

    def certain(self, update: tuple[tuple[Name, Node], ...]) -> parts.Branch:
        return parts.Branch(Number(Fraction(1), "1"), update)

    def branch(self, rate: Node, update: tuple[tuple[Name, Node], ...]) -> parts.Branch:
        return parts.Branch(rate, update)

    def update(self, *assignments: tuple[Name, Node]) -> tuple[tuple[Name, Node], ...]:
        return assignments

    def rewards(self, keyword: Token, name: Token | None, *items: parts.RewardItem) -> parts.Rewards:
        return parts.Rewards(self.action(keyword, name), items)

    def reward(self, action: Name | None, guard: Node, amount: Node) -> parts.RewardItem:
        return parts.RewardItem(action, guard, amount)

    def system(self, keyword: Token, name: Token | None, process: parts.Process) -> parts.System:
        return parts.System(self.action(keyword, name), process)

    def component(self, token: Token) -> parts.Process:
        return parts.Process("module" if token.type == "NAME" else "system", names=(_name(token),))

    def parallel(self, *processes: parts.Process) -> parts.Process:
        return parts.Process("||", processes)

    def interleaved(self, *processes: parts.Process) -> parts.Process:
        return parts.Process("|||", processes)

    def synchronised(self, left: parts.Process, on: tuple[Name, ...], right: parts.Process) -> parts.Process:
        return parts.Process("|[]|", (left, right), on)

    def hidden(self, process: parts.Process, actions: tuple[Name, ...]) -> parts.Process:
        return self.relabelled(process, *((action, Name("")) for action in actions))

    def relabelled(self, process: parts.Process, *pairs: tuple[Name, Name]) -> parts.Process:
        return parts.Process("rename", (process,), renamings=pairs)

    def actions(self, *names: Token) -> tuple[Name, ...]:
        return tuple(map(_name, names))
