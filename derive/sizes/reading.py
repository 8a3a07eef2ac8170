"""The rules of a model in SymPy, with the free sizes and the variables as symbols."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import sympy
from sympy import Piecewise
from sympy.logic.boolalg import Boolean

from derive.algebra.expression import substitute
from derive.algebra.sympy_bridge import to_sympy
from derive.errors import Refusal
from derive.model.formulas import MATH_FUNCTIONS
from derive.model.model import StateModel, spelling_in
from derive.model.rule_text import RuleText, mentioned
from derive.syntax.plain import no_keywords, parse
from derive.syntax.tree import Call, Name, Node, Number, Operation, Source

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
LOGIC = {"and": sympy.And, "or": sympy.Or, "not": sympy.Not}
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": sympy.Add,
    "*": sympy.Mul,
    "^": sympy.Pow,
    "/": lambda a, b: a / b,
    "neg": lambda a: -a,
    "abs": lambda a: sympy.Max(a, -a),
    "mod": lambda a, b: a - b * sympy.floor(a / b),
    "min": sympy.Min,
    "max": sympy.Max,
    "ln": sympy.log,
    "ceil": sympy.ceiling,
    "Gamma": sympy.gamma,
    **{name: getattr(sympy, name) for name in ("exp", "log", "sqrt", "sin", "cos", "erf", "erfc", "floor")},
}


class Rule(NamedTuple):
    when: Any
    rate: Any
    after: dict[Any, Any]  # the new value of every variable
    event: str | None
    name: str  # for messages


class Rules:
    """Variables are SymPy dummies, which tells them from sizes and parameters."""

    def __init__(self, model: StateModel) -> None:
        if not model.rule_text:
            raise Refusal("the model is not written as variables and rules in YAML, nor as units")
        if model.rule_text.obstacle:
            raise Refusal(model.rule_text.obstacle)
        if model.is_discrete:
            raise Refusal("the model runs in discrete time")
        self.model = model
        self.text: RuleText = model.rule_text
        for name, text in self.text.given.items():
            if sizes := mentioned(model.sizes, text):
                raise Refusal(f"{name} is given in terms of {sizes[0]}; write that in the rules")
        self.sample = {sympy.Symbol(name): model.constants[name] for name in model.sizes}
        self.variables = {name: sympy.Dummy(name) for name in self.text.ranges}
        self.ranges = {x: tuple(map(self._number, self.text.ranges[n])) for n, x in self.variables.items()}
        if not self.text.initial:
            raise Refusal("the initial state is named at one size")
        self.initial = {x: self._number(self.text.initial[name]) for name, x in self.variables.items()}

    @cached_property
    def populations(self) -> set[Any]:
        """The sizes that set the range of a variable."""
        return {size for low, high in self.ranges.values() for size in (high - low).free_symbols}

    @cached_property
    def rules(self) -> list[Rule]:
        found = []
        for when, rate, updates, event in self.text.rules:
            after = {x: self._number(updates[n]) if n in updates else x for n, x in self.variables.items()}
            name = f"the rule on line {rate.place.line}" if rate.place and rate.place.line else "a rule"
            found.append(
                Rule(self._holds(when) if when else sympy.true, self._number(rate), after, event, name)
            )
        return found

    def tag(self, name: str) -> Any:
        if name not in self.text.tags:
            raise Refusal(f"the states of '{name}' are not given by one condition on the variables")
        return self._holds(self.text.tags[name])

    def quantity(self, name: str) -> Any:
        """The value of a size, a constant or a parameter, or else None."""
        model = self.model
        if constant := spelling_in(model.constants, name):
            return (
                sympy.Symbol(constant)
                if constant in model.sizes
                else sympy.Integer(model.constants[constant])
            )
        if parameter := model.declared(name):
            return to_sympy(model.fixed[parameter]) if parameter in model.fixed else sympy.Symbol(parameter)
        return None

    def in_state(self, node: Node) -> Any:
        """A formula or a condition over the variables and tags."""
        value = translated(node, self._leaf)
        for extreme in value.atoms(sympy.Min, sympy.Max):
            if not extreme.free_symbols <= {*self.variables.values(), *self.sample}:
                raise Refusal("min, max or abs is taken of a parameter")
        return value

    def _leaf(self, node: Node) -> Any:
        if isinstance(node, Operation) and node.operator == ",":
            values = list(map(self.in_state, node.operands))
            if all(value.is_Integer for value in values):
                return sympy.And(*map(sympy.Eq, self.variables.values(), values))
            return sympy.Or(*map(as_condition, values))
        if not isinstance(node, Name):
            return None
        if variable := spelling_in(self.variables, node.text):
            return self.variables[variable]
        if (value := self.quantity(node.text)) is not None:
            return value
        if clock := spelling_in(self.model.clocks, node.text):
            return self._rate_of(clock)
        if tag := node.text if node.text in self.model.tags else spelling_in(self.model.tags, node.text):
            return self.tag(tag)
        return {"true": sympy.true, "false": sympy.false}.get(node.text.lower())

    def _rate_of(self, name: str) -> Any:
        clock = self.model.clocks[name]
        if clock.family != "exponential" or self.model.paused.get(name):
            raise Refusal(f"the clock {name} is not exponential, or it pauses")
        return to_sympy(substitute(clock.args[0], self.model.fixed))

    def _tree(self, source: Source) -> Node:
        taken = [*self.model.names(), *self.variables]
        return parse(source, {name for name in MATH_FUNCTIONS if not spelling_in(taken, name)}, no_keywords)

    def _number(self, source: Source) -> Any:
        return as_number(self.in_state(self._tree(source)))

    def _holds(self, source: Source) -> Any:
        return as_condition(self.in_state(self._tree(source)))


def translated(node: Node, leaf: Callable[[Node], Any]) -> Any:
    """`leaf` gives the meaning of names, and of whatever else it knows; for the rest it gives None."""
    if (value := leaf(node)) is not None:
        return value
    if isinstance(node, Number):
        return sympy.Rational(node.value.numerator, node.value.denominator)
    if isinstance(node, Name):
        raise Refusal(f"'{node.text}' has a meaning only at a fixed size")
    name, operands = (
        (node.function, node.arguments) if isinstance(node, Call) else (node.operator, node.operands)
    )
    if name not in (*LOGIC, *_COMPARISONS, *_ARITHMETIC):
        raise Refusal(f"'{name}' is known only at a fixed size")
    values = [translated(operand, leaf) for operand in operands]
    if name in LOGIC:
        return LOGIC[name](*map(as_condition, values))
    values = list(map(as_number, values))
    return sympy.Rel(*values, name) if name in _COMPARISONS else _ARITHMETIC[name](*values)


def is_condition(value: Any) -> bool:
    return isinstance(value, Boolean) and not value.is_Symbol


def as_number(value: Any) -> Any:
    return only_if(value, 1) if is_condition(value) else value


def as_condition(value: Any) -> Any:
    return value if is_condition(value) else sympy.Ne(value, 0)


def only_if(condition: Any, value: Any) -> Any:
    return Piecewise((value, condition), (0, True))
