"""The names that a model declares, and formulas read with those names."""

import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from itertools import count

from derive.algebra.distributions import A_DISTRIBUTION, COMPOSITES, FAMILIES, check_arguments
from derive.algebra.expression import Clock, Expr, Number, symbol, walk
from derive.algebra.functions import GENERAL, clock
from derive.errors import InputError, Place, did_you_mean, located
from derive.model.formulas import MATH_FUNCTIONS, Compiled, Scope, constant, match_arguments, variable_at
from derive.model.model import RANGES, Parameter
from derive.model.typos import check_arithmetic
from derive.syntax.names import is_identifier, key, spelled
from derive.syntax.plain import no_keywords, parse
from derive.syntax.tree import Call, Name, Node, Source


def short(value: Fraction) -> str:
    """A number for a message, however large or small it is."""
    with localcontext(prec=6, Emax=MAX_EMAX, Emin=MIN_EMIN):
        return f"{Decimal(value.numerator) / value.denominator:g}"


def check_range(parameter: Parameter, value: Fraction) -> None:
    if parameter.range != "real" and value < 0:
        mend = "Declare it with `range: real` if it may be."
        raise InputError(f"{parameter.name} must not be negative, but is {short(value)}", mend=mend)
    if parameter.range == "probability" and value > 1:
        raise InputError(f"{parameter.name} is a probability, but is {short(value)}")


def _no_distribution(tree: Node, source: Source) -> InputError:
    known = [GENERAL, *(f"{kind}({', '.join(f.arguments)})" for kind, f in FAMILIES.items())]
    if source.text.partition("(")[0].strip().lower() in COMPOSITES and tree.at:
        cause = "each part of a sum or a mixture must be a named distribution"
        return source.error(cause, tree.at, f"Write {' or '.join(known[1:])}.")
    if source.text.partition("(")[0].strip().lower() in ("constant", "const", "fixed"):
        mend = "Write deterministic(time) for a fixed time, or exponential(rate) for a constant rate."
        return source.error(f"'{source.text}' is not a distribution", 0, mend)
    close = [usage for usage in known if usage.startswith(source.text.partition("(")[0].strip().lower()[:4])]
    return source.error(f"'{source.text}' is not a distribution", 0, f"Write {' or '.join(close or known)}.")


class Declarations:
    def __init__(self, infer_parameters: bool = False) -> None:
        """With `infer_parameters`, an unknown name in a formula becomes a parameter."""
        self.infer_parameters = infer_parameters
        self.parameters: dict[str, Parameter] = {}
        self.constants: dict[str, int] = {}
        self.clocks: dict[str, Clock] = {}
        self.pauses: dict[str, Source] = {}  # by clock, the set of states in which it stands still
        self.written_clocks: dict[str, str] = {}
        self.variables: dict[str, int] = {}  # name -> position in a valuation
        self._declared: dict[str, tuple[str, str]] = {}  # key -> (kind, declared name)
        self._values: dict[tuple[str, ...], Expr] = {}  # a long list of transitions repeats a few rates

    def copy(self) -> "Declarations":
        """The same names, to which others can be added apart."""
        other = Declarations(self.infer_parameters)
        vars(other).update({name: dict(held) for name, held in vars(self).items() if isinstance(held, dict)})
        return other

    def declare(self, kind: str, written: str, place: Place | None) -> str:
        """Reserve a name and return it as results will spell it."""
        name = spelled(written)
        if not is_identifier(name):
            mend = "A name is a Latin or Greek letter followed by letters, digits and underscores."
            raise InputError(f"'{written}' cannot be the name of a {kind}", place, mend)
        if key(name) in self._declared:
            other_kind, other = self._declared[key(name)]
            raise InputError(f"the {kind} '{written}' has the same name as the {other_kind} '{other}'", place)
        self._declared[key(name)] = kind, name
        self._values.clear()
        return name

    def lookup(self, name: str) -> tuple[str, str]:
        """The kind and the declared spelling of a name; the kind is empty if it is unknown."""
        return self._declared.get(key(name), ("", name))

    def taken(self) -> Container[str]:
        """The keys of the names declared so far."""
        return self._declared

    def add_parameter(self, parameter: Parameter, place: Place | None = None) -> str:
        name = self.declare("parameter", parameter.name, place)
        if parameter.range not in RANGES:
            raise InputError(
                f"unknown range '{parameter.range}'", place, did_you_mean(parameter.range, RANGES)
            )
        if parameter.value is not None:
            with located(place):
                check_range(parameter, parameter.value)
        self.parameters[name] = replace(parameter, name=name)
        return name

    def add_constant(self, name: str, value: int, place: Place | None = None) -> None:
        self.constants[self.declare("constant", name, place)] = value

    def override_constants(self, values: Mapping[str, int]) -> None:
        for written, value in values.items():
            kind, name = self.lookup(written)
            if kind != "constant":
                mend = (
                    f"Use --set {written}=..." if kind == "parameter" else did_you_mean(name, self.constants)
                )
                raise InputError(f"the model has no constant '{written}'", Place("--const"), mend)
            if isinstance(value, bool) or not hasattr(value, "__index__"):
                raise InputError(f"the constant {name} must be an integer, not {value!r}", Place("--const"))
            self.constants[name] = int(value)
            self._values.clear()

    def add_variable(self, name: str, place: Place | None = None) -> None:
        self.variables[self.declare("variable", name, place)] = len(self.variables)

    def add_clock(self, name: str, distribution: Source, paused: Source | None = None) -> None:
        name = self.declare("clock", name, distribution.place)
        if any(
            isinstance(part, Clock) and key(part.name) == key(name) for part in walk(self.clocks.values())
        ):
            raise InputError(f"'{name}' is the name of a part of another clock", distribution.place)
        self.clocks[name] = self._distribution(name, distribution, self.infer_parameters)
        self.written_clocks[name] = distribution.text
        if paused:
            self.pauses[name] = paused

    def override_clocks(self, distributions: Mapping[str, str]) -> None:
        """New names in these distributions become parameters."""
        for written, text in distributions.items():
            kind, name = self.lookup(written)
            if kind != "clock":
                raise InputError(
                    f"the model has no clock '{written}'", Place("--clock"), did_you_mean(name, self.clocks)
                )
            self.clocks[name] = self._distribution(name, Source(str(text), Place("--clock")), True)
            self.written_clocks[name] = str(text)

    def _distribution(self, name: str, source: Source, infer: bool) -> Clock:
        if source.text.strip().lower() == GENERAL:
            return clock(name)
        head = source.text.partition("(")[0].strip()
        check_arithmetic(source)
        parts = FAMILIES if head.lower() in COMPOSITES else ()
        tree = parse(source, {head, *parts, *self.functions()})
        return self._law(name, tree, source, infer, (f"{name}_part{i}" for i in count(1)))

    def _law(self, name: str, tree: Node, source: Source, infer: bool, part_names: Iterator[str]) -> Clock:
        if not isinstance(tree, Call) or tree.function.lower() not in FAMILIES:
            raise _no_distribution(tree, source)
        family = tree.function.lower()
        if family == "sum" and len(tree.arguments) > 2:
            first, *rest = tree.arguments
            tree = replace(tree, arguments=(first, replace(tree, arguments=tuple(rest))))
        ranges = FAMILIES[family].arguments
        for word, value in tree.keywords:
            if "rate" in ranges and word in ("mean", "scale") and family not in COMPOSITES:
                top = next(iter(ranges)) if word == "mean" and len(ranges) > 1 else 1
                mend = f"Write {family}({', '.join(ranges)}), in which the rate is {top}/{word}."
                raise source.error(f"{family} has no argument '{word}'", value.at, mend)
            if family == "lognormal" and word not in ranges:
                mend = "Write lognormal(mu, sigma), with the mean and the spread of the time's logarithm."
                raise source.error(f"{family} has no argument '{word}'", value.at, mend)
        given = match_arguments(tree, list(ranges), len(ranges), source)
        arguments: list[Expr] = []
        for argument, allowed in ranges.items():
            if allowed == A_DISTRIBUTION:
                part = next(other for other in part_names if key(other) not in self._declared)
                arguments.append(self._law(part, given[argument], source, infer, part_names))
                continue
            before = set(self.parameters)
            arguments.append(ModelScope(source, self, infer=infer).value(given[argument]))
            if isinstance(given[argument], Name):  # a new name takes its range from the argument that it is
                for new in set(self.parameters) - before:
                    kind = {"real": "real", "between 0 and 1": "probability"}.get(allowed, "positive")
                    self.parameters[new] = replace(self.parameters[new], range=kind)
        made = clock(name, family, *arguments)
        with located(source.place):
            check_arguments(made)
        return made

    def functions(self) -> set[str]:
        return {name for name in MATH_FUNCTIONS if key(name) not in self._declared}

    def parse(self, source: Source, is_condition: bool = False) -> Node:
        """Only in a condition does a single = compare; elsewhere it is more likely meant to assign."""
        check_arithmetic(source)
        source = self._without_time(source) if self.clocks else source
        return parse(source, self.functions(), no_keywords if is_condition else None)

    def scope(self, source: Source, *kinds: str) -> "ModelScope":
        """A scope with parameters, constants and the other `kinds` of names: 'variable', 'clock'."""
        return ModelScope(source, self, *kinds, infer=self.infer_parameters)

    def value(self, source: Source, *kinds: str) -> Expr:
        if (written := (source.text, *kinds)) not in self._values:
            self._values[written] = self.scope(source, *kinds).value(self.parse(source))
        return self._values[written]

    def _without_time(self, source: Source) -> Source:
        """A diagram labels an arrow with the density g(t) of the clock g."""

        def bare(match: re.Match[str]) -> str:
            is_density = self.lookup(match[1])[0] == "clock" and not self.lookup("t")[0]
            return match[1].ljust(len(match[0])) if is_density else match[0]

        return Source(re.sub(r"(?<![^\W\d])([^\W\d]\w*+)\( ?t ?\)", bare, source.text), source.place)

    def number(self, source: Source, what: str) -> Fraction:
        value = self.value(source)
        if not isinstance(value, Number):
            raise InputError(f"{what} must be a number, not {value}", source.place)
        return value.value

    def integer(self, source: Source, what: str) -> int:
        value = self.number(source, what)
        if value.denominator != 1 or abs(value) >= 10**18:
            raise InputError(
                f"{what} must be an integer of at most 18 digits, not {source.text}", source.place
            )
        return int(value)


class ModelScope(Scope):
    """Compiled formulas take a valuation of the variables. A clock is read as a symbol."""

    def __init__(self, source: Source, names: Declarations, *kinds: str, infer: bool = False) -> None:
        super().__init__(source)
        self.names, self.kinds, self.infer = names, {"parameter", "constant", *kinds}, infer

    def name(self, node: Name) -> Compiled:
        kind, name = self.names.lookup(node.text)
        if not kind and self.infer:
            kind, name = "parameter", self.names.add_parameter(Parameter(name), self.source.place)
        if not kind:
            names = self.names
            error = self.unknown(node, [*names.parameters, *names.constants, *names.variables, *names.clocks])
            error.mend = error.mend or "Declare it under 'parameters'."
            raise error
        if kind not in self.kinds:
            raise self.source.error(f"the {kind} '{name}' cannot be used here", node.at)
        if kind == "variable":
            return variable_at(self.names.variables[name])
        return constant(self.names.constants[name] if kind == "constant" else symbol(name))
