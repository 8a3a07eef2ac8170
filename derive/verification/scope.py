"""The value of one formula of a text, given what its names stand for."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING

from derive.algebra.calculus import differentiate
from derive.algebra.expression import (
    HALF,
    INFINITY,
    Expr,
    add,
    as_expr,
    content_of,
    integer_of,
    is_integer,
    meaning_of,
    mul,
    symbol,
    symbols_in,
    without_names,
)
from derive.algebra.functions import PI, ROOT, call, exp, mean
from derive.bounds import enforce
from derive.errors import InputError
from derive.model.dependence import names_in
from derive.model.formulas import Compiled, constant
from derive.model.measures import MeasureScope
from derive.model.queries import Step, queries_in
from derive.syntax.names import key
from derive.syntax.spelled_calls import as_arithmetic
from derive.syntax.tree import Call, Name, Node, Number, Operation
from derive.verification.integrals import integral
from derive.verification.limits import closed, limit, variable_of
from derive.verification.names import OWN_FUNCTIONS, SYNONYMS, lookup_key
from derive.verification.parts import Part

if TYPE_CHECKING:
    from derive.verification.definitions import Definitions

_SUBSCRIPTED = re.compile(r"([^_]+_)([^~*'^]+)(.*)")
_STEPS_PER_TERM = 10  # so that the limit on terms allows a sum that is read in seconds
_CONSTANTS = {"inf": INFINITY, "infty": INFINITY, "oo": INFINITY, "Pi": PI}


class FormulaScope(MeasureScope):
    """`indices` are the values of the subscripts that are bound, by a sum or by an indexed definition."""

    def __init__(
        self, part: Part, definitions: "Definitions", indices: Mapping[str, int] | None = None
    ) -> None:
        super().__init__(part.own_source, part.names.model)
        self.part, self.names, self.definitions = part, part.names, definitions
        self.indices = dict(indices or {})
        self.variables = {key(name): symbol(meaning) for name, meaning in part.variables.items()}
        self._known: dict[str, Compiled] = {}

    @contextmanager
    def _pointing(self, node: Node) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise (error if error.excerpt else self.source.error(error.cause, node.at, error.mend)) from None

    def compile(self, node: Node) -> Compiled:
        match node:
            case Number(text=text) if "." in text:
                return constant(self.definitions.decimals.marked(node))
            case Operation("^", (Name("e" | "E" as base), exponent)) if not self.names.knows(base):
                return constant(exp(self.value(exponent)))
            case Operation("^", (Name(base), Number(text=exponent))) if exponent and not self.indices:
                # A long polynomial holds the same few powers many times.
                if (written := f"{base}**{exponent}") not in self._known:
                    self._known[written] = constant(super().compile(node)(None))
                return self._known[written]
        return super().compile(node)

    def name(self, node: Name) -> Compiled:
        if self.indices:
            return self._look_up(node)
        if node.text not in self._known:
            self._known[node.text] = self._look_up(node)
        return self._known[node.text]

    def _look_up(self, node: Name) -> Compiled:
        if node.text in self.indices:
            return constant(self.indices[node.text])
        if key(node.text) in self.variables:
            return constant(self.variables[key(node.text)])
        spellings = self._spellings(node.text)
        with self._pointing(node):
            for meaning in (self._meaning, self._last_resort):
                for text in spellings:
                    if (value := meaning(text, node)) is not None:
                        return constant(value)
        return super().name(Name(spellings[0], node.at))

    def unknown(self, node: Name, known: Iterable[str]) -> InputError:
        error = super().unknown(node, [*known, *self.definitions.written, *self.names.given])
        shown = re.sub(r"^(.*)~(\w+)", r"\\\2{\1}", node.text)
        error.cause = f"unknown symbol '{shown}'"
        if re.search(r"\*|~tilde|^L_", node.text):
            clocks = ", ".join(f"{name}^*(x)" for name in self.model.clocks)
            error.mend = f"The transforms here are {clocks}." if clocks else "The model has no clocks."
        elif self.names.notation.could_be_sojourn(node.text):
            error.mend = f"If it is a sojourn time, give its letter with --sojourn. {error.mend or ''}"
        return error

    def _spellings(self, text: str) -> list[str]:
        """The name with the indices of sums, and constants, put into its subscript; then its near forms."""
        spellings = [text]
        if match := _SUBSCRIPTED.fullmatch(text):
            values = {**self.model.constants, **self.indices}
            index = "".join(_index_value(piece, values) for piece in re.split("([,.])", match[2]))
            filled = [match[1] + form + match[3] for form in (re.sub(r"^(\d),(\d)$", r"\1\2", index), index)]
            is_bound = any(name in re.findall(r"\w", match[2]) for name in self.indices) and index != match[2]
            spellings = filled if is_bound else [text, *filled]
        return [*spellings, spellings[0].removeprefix("var").replace("~mathbf", "").replace("__", "_")]

    def _meaning(self, text: str, node: Name) -> Expr | None:
        names = self.names
        if (value := self.definitions.value(text)) is not None:
            return value
        if lookup_key(text) in names.given:
            return names.given[lookup_key(text)]
        declared = self.model.declared(lookup_key(text))
        written = names.by_latex.get(lookup_key(text), []) if self.part.is_latex else []
        if written and declared and declared not in written and not self.model.parameters[declared].latex:
            written = [declared, *written]
        if len(written) > 1:
            cause = f"this symbol stands for both {written[0]} and {written[1]}"
            raise InputError(cause, mend="Change a `latex:`.")
        if written or declared:
            return symbol(written[0] if written else str(declared))
        if key(text) in names.measures or key(text) in map(key, self.model.constants):
            return as_expr(super().name(Name(text, node.at))(None))
        return self._existing(names.notation.meaning(text), node)

    def _last_resort(self, text: str, node: Name) -> Expr | None:
        if text in self.names.roots:
            return ROOT
        return None if text in ("t", "s") else _CONSTANTS.get(text) or self.definitions.implied(text)

    def _existing(self, value: Expr | None, node: Node) -> Expr | None:
        """Notes a p_ij that the model lacks. In a sum over states such terms are meant to vanish."""
        step = value and content_of(value)
        if isinstance(step, Step) and not self.indices and (error := self.names.notation.absence(step)):
            self.definitions.absent.append(self.source.error(error.cause, node.at, error.mend))
        return value

    def call(self, node: Call) -> Compiled:
        with self._pointing(node):
            if (value := self._of_text(node)) is not None:
                return constant(value)
            name = SYNONYMS.get(node.function, node.function)
            if name == "Gamma" and len(node.arguments) == 2:
                name = "lowergamma" if node.function == "gamma" else "uppergamma"
            if name in OWN_FUNCTIONS and not node.keywords:
                tree = as_arithmetic(node)
                return self.compile(tree) if tree else constant(self._own_function(name, node.arguments))
            value = as_expr(super().call(Call(name, node.arguments, node.keywords, node.at))(None))
            if isinstance(step := content_of(value), Step):
                return constant(
                    self.definitions.value(self.names.notation.name(step))
                    or self._existing(value, node)
                    or value
                )
        return constant(value)

    def _of_text(self, node: Call) -> Expr | None:
        """A call of what the text defines, of a measure, or of a function in the field's notation."""
        names, name = self.names, node.function
        written = getattr(node.arguments[0], "text", "") if len(node.arguments) == 1 else ""
        if node.keywords:
            return None
        own = self._spellings(name)[0]
        if written and names.is_own(f"{own}({written})") and not self.definitions.is_function(own, written):
            return self._meaning(f"{own}({written})", Name(name, node.at))
        if name in ("E", "E~mathbb") and (clock := names.notation.clock_for(written or "?")):
            return mean(self.model.clocks[clock])
        for spelling in self._spellings(name):
            if self.definitions.is_function(spelling.rstrip("'")):
                return self.definitions.applied(spelling, [*map(self.value, node.arguments)])
            if function := names.notation.function(spelling):
                return function(*map(self.value, node.arguments))
        if len(node.arguments) > 1 or (names.is_function(name) and not names.is_own(name)):
            return None
        is_label = names.identity(name) in self.definitions.bound and not variable_of(names.asked)
        if is_label and written == "t" and (usual := names.conventions.meaning(f"{name}(t)")):
            return usual  # A(t), in a text whose A is the limit
        if names.is_own(name) or key(name) in names.measures:
            value: Expr | None = self.value(Name(name, node.at))
        else:
            base = own.rstrip("'")
            value = names.conventions.function(base, written)
            for _ in own[len(base) :]:
                variable = value and variable_of(value)
                value = value and variable and differentiate(closed(self.model, meaning_of(value)), variable)
        return value and self.definitions.evaluated_at(value, name, self.value(node.arguments[0]))

    def _own_function(self, name: str, arguments: tuple[Node, ...]) -> Expr:
        match name, arguments:
            case (
                "sum" | "prod",
                (Name(index), low, high, term)
                | (term, Operation(",", (Name(index), low, high)))  # as SymPy and Mathematica write it
                | (term, Name(index), low, high),  # as MATLAB and Maple do
            ):
                return (add if name == "sum" else mul)(*self._terms(index, low, high, term))
            case "sum" | "prod", (term, Operation(",", (Name() as counter, high))):  # Mathematica starts at 1
                return self._own_function(name, (term, counter, Number(Fraction(1)), high))
            case "binomial", (top, bottom):
                n, k = self.value(top), self.value(bottom)
                if is_integer(k) and (count := integer_of(k)) >= 0:
                    enforce("exponent", count, "a binomial coefficient")
                    return mul(*(n - i for i in range(count))) / math.factorial(count)
                return call("Gamma", n + 1) / (call("Gamma", k + 1) * call("Gamma", n - k + 1))
            case "factorial", (argument,):
                return call("Gamma", self.value(argument) + 1)
            case "RootSum", (polynomial, Call("Lambda", (Name(root), term)), *_) if not self.names.knows(
                root
            ):
                return call("rootsum", self.value(polynomial), self.value(term))
            case "digamma", (argument,):
                return call(name, self.value(argument))
            case "lowergamma" | "uppergamma" | "Heaviside", (first, second):
                return call(name, self.value(first), self.value(second))
            case "Heaviside", (argument,):
                return call(name, self.value(argument), HALF)
            case "pdf" | "sf", (clock, age):
                return call(name, self._clock(clock), self.value(age))
            case ("Integral", (term, Operation(",", (Name(u), low, high))) | (term, Name(u), low, high)):
                variable, integrand = self._with_variable(u, term)
                return integral(self.model, integrand, variable, self.value(low), self.value(high))
            case "Derivative", (term, Name(u)):
                variable, value = self._with_variable(u, term, is_dummy=False)
                return differentiate(closed(self.model, meaning_of(value)), variable)
            case "limit", (term, Name(u), point) | (term, Operation("->", (Name(u), point))):
                variable, value = self._with_variable(u, term, is_dummy=False)
                return limit(self.model, value, variable, self.value(point))
        raise InputError(f"the arguments of {name} are not as expected")

    def _with_variable(self, name: str, term: Node, is_dummy: bool = True) -> tuple[Expr, Expr]:
        """The symbol of a bound variable, and the term's value. A dummy hides a parameter of its name."""
        declared = self.model.declared(name)
        variable = symbol(f"{name}'" if declared and is_dummy else declared or name)
        outer = self.variables, self._known
        self.variables, self._known = self.variables | {key(name): variable}, {}
        try:
            value = self.definitions.settled(self.value(term))
        finally:
            self.variables, self._known = outer
        if any(one.startswith("#") for one in symbols_in(value)):  # an unknown function, such as P_1(t)
            mend = "Write the equation in the functions and their derivatives, one by one."
            raise InputError("no integral, limit or derivative of these functions is taken", mend=mend)
        has_value = self.names.is_own(name) or key(name) in map(key, self.model.constants)
        is_foreign = not self.names.is_parameter(name) and name not in names_in(self.model, value)
        if (declared and queries_in(value)) if is_dummy else (has_value or is_foreign):
            mend = "Limits and derivatives are taken in s, t or a parameter, and integrals over a time."
            raise InputError(f"it cannot be told how this varies with {name}", mend=mend)
        return variable, value

    def _terms(self, index: str, low: Node, high: Node, term: Node) -> list[Expr]:
        first, last = (without_names(self.value(end)) for end in (low, high))
        if not (is_integer(first) and is_integer(last)):
            raise InputError("the limits must be whole numbers or constants of the model")
        values = range(integer_of(first), integer_of(last) + 1)
        self.definitions.expanded += _STEPS_PER_TERM * max(0, values.stop - values.start)
        enforce("terms", self.definitions.expanded, "the length of this sum", self.source.place)
        outer, terms = self.indices, []
        try:
            for value in values:
                self.indices = outer | {index: value}
                terms.append(self.value(term))
        finally:
            self.indices = outer
        return terms


def _index_value(piece: str, values: Mapping[str, int]) -> str:
    """One piece of a subscript, such as n-1 or ij, with the values put in."""
    if re.fullmatch(r"\w{1,18}([-+]\w{1,18})*", piece):
        terms = re.findall(r"([-+]?)(\w+)", piece)
        if all(name in values or name.isdecimal() for _, name in terms) and not piece.isdecimal():
            return str(
                sum(int(f"{sign}1") * (values[name] if name in values else int(name)) for sign, name in terms)
            )
    if (
        len(piece) == 2
        and not piece.isdecimal()
        and all(char in values or char.isdecimal() for char in piece)
    ):
        return ",".join(str(values.get(char, char)) for char in piece)
    return piece
