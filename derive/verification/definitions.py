"""The values of what a text defines: by a formula, as a function, by an index, or only by equations.

Values are worked out on demand. A name that is met again while its own value is being worked out stands for
an unknown, which is solved for on the way back. That is Gaussian elimination, in the order of the text.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from derive.algebra.calculus import differentiate
from derive.algebra.expression import (
    ZERO,
    Div,
    Expr,
    Named,
    Undefined,
    meaning_of,
    named,
    replace,
    symbol,
    symbols_in,
)
from derive.algebra.polynomials import normal
from derive.bounds import enforce
from derive.errors import InputError, located
from derive.verification.decimals import Decimals
from derive.verification.limits import at, closed, variable_of
from derive.verification.names import Names
from derive.verification.parts import Head, Part
from derive.verification.scope import FormulaScope

_UNKNOWN = "?"  # starts the symbol of an unknown; no user's name can
_INDEXED = re.compile(r"([^_]+)_([ijkn])(?:,?([ijkn]))?")
_FRAMES_PER_PART = 4  # a part that uses another takes about as much of Python's stack as four brackets


@dataclass(eq=False)
class Definition:
    """`body` is read when the name is first used."""

    head: Head
    body: Callable[[], Part]
    side: Part | None = None  # where the text writes the name; a part that is given beside the text has none
    is_used: bool = False


class Definitions:
    def __init__(self, names: Names) -> None:
        self.names, self.decimals = names, Decimals()
        names.is_defined, names.is_defined_function = self.is_defined, self.is_function
        self.written: dict[str, Definition] = {}  # by the identity of the name
        self.bound: dict[str, Expr] = {}  # names that stand for a measure
        self.ranges: dict[str, range | list[int]] = {}  # the values that the text gives to an index
        self.equations: list[tuple[Part, Part]] = []  # those that may yet be solved for a name
        self.absent: list[InputError] = []  # for each p_ij that was used and that the model lacks
        self.knows_conventions = False  # whether A and U stand for their measures where nothing defines them
        self.expanded = 0  # terms of sums, so far
        self._indexed: list[tuple[re.Pattern[str], list[str], Definition]] = []
        self._values: dict[str, Expr] = {}
        self._open: dict[str, bool] = {}  # the names being worked out, and whether each was met again

    def add(self, definition: Definition) -> None:
        head = definition.head
        self.written[self.names.identity(head.full)] = definition
        if letters := self.indices_of(head):
            digits = "([0-9]+)" if len(letters) == 1 else "(?:([0-9])([0-9])|([0-9]+)_([0-9]+))"
            stem = self.names.identity(head.name.partition("_")[0])
            self._indexed.append((re.compile(re.escape(stem) + digits), letters, definition))

    def indices_of(self, head: Head) -> list[str]:
        match = _INDEXED.fullmatch(head.full)
        letters = [letter for letter in match.groups()[1:] if letter] if match else []
        return [] if any(map(self.names.is_parameter, letters)) else letters

    def withdraw(self, head: Head, meaning: Expr | None = None) -> None:
        """From now on the name has `meaning`, or else the one that the model gives it."""
        identity = self.names.identity(head.full)
        gone = self.written.get(identity)
        self.written = {name: one for name, one in self.written.items() if one is not gone}
        if meaning:
            self.bound[identity] = meaning

    def find(self, name: str) -> tuple[Definition, dict[str, int]] | None:
        """The definition of a name, with the values that its subscript gives to the indices."""
        if self.names.is_parameter(name):
            return None
        if (identity := self.names.identity(name)) in self.written:
            return self.written[identity], {}
        for pattern, letters, definition in self._indexed:
            if match := pattern.fullmatch(identity):
                indices = dict(zip(letters, map(int, filter(None, match.groups()))))
                if all(value in self.ranges.get(letter, [value]) for letter, value in indices.items()):
                    return definition, indices
        return None

    def of(self, side: Part) -> Definition | None:
        """The definition in which this side is the name."""
        definition = side.head and self.written.get(self.names.identity(side.head.full))
        return definition if definition and definition.side is side else None

    def is_defined(self, name: str) -> bool:
        return self.names.identity(name) in self.bound or self.find(name) is not None

    def is_function(self, name: str, argument: str = "") -> bool:
        """With `argument`: unless the text defines the value there apart, as it may D(0) beside D(s)."""
        found = self.find(name)
        return bool(found and found[0].head.variables) and not (argument and self.find(f"{name}({argument})"))

    def value(self, name: str) -> Expr | None:
        identity = self.names.identity(name)
        if identity in self.bound or not (found := self.find(name)):
            return self.bound.get(identity)
        definition, indices = found
        definition.is_used = True
        if identity in self._open:
            return self._unknown(identity)
        if identity not in self._values:
            body = definition.body()
            with self._working_out(identity, body):
                value: Expr | None = self.evaluate(body, indices)
                if value and self._open[identity]:
                    value = self._solved(identity, symbol(_UNKNOWN + identity) - value, body)
                    value = None if value is ZERO else value  # x = a x is a slip sooner than a way to say 0
            if not value:
                self._values.clear()  # some hold the unknown
                raise body.error(f"{definition.head} is defined by itself")
            self._values[identity] = named(name if indices else definition.head.full, value)
        return self._values[identity]

    def implied(self, name: str) -> Expr | None:
        """The value of a name that nothing defines, from a usual meaning or an equation such as p + q = 1."""
        identity, conventions = self.names.identity(name), self.names.conventions
        if (
            self.knows_conventions
            and name != "T"
            and (conventions.is_asked(name) or conventions.is_complement(name))
        ):
            return conventions.meaning(name)
        if identity in self._open or identity in self._values:
            return self._values.get(identity) or self._unknown(identity)
        for pair in list(self.equations):
            mentions = (mention for side in pair for mention in side.mentions)
            if pair in self.equations and identity in map(self.names.identity, mentions):
                self.equations.remove(pair)
                with self._working_out(identity, pair[0]):
                    value = self._solved(identity, self.evaluate(pair[0]) - self.evaluate(pair[1]), pair[0])
                if value:
                    return self._values.setdefault(identity, named(name, value))
                self.equations.append(pair)
        if not (self.knows_conventions and conventions.is_long_run):
            return None
        if name.startswith(("P", "pi")):
            return conventions.share(name)
        if cost := conventions.cost(name):
            return cost
        return conventions.meaning(name) if name.startswith(("A", "U", "MUT", "MDT")) else None

    def used(self) -> list[tuple[Definition, Named]]:
        """The values that were worked out from a definition; one for each subscript of an indexed one."""
        values = (value for value in self._values.values() if isinstance(value, Named))
        return [(found[0], value) for value in values if (found := self.find(value.name))]

    @contextmanager
    def supposing(self, values: Mapping[str, Expr]) -> Iterator[None]:
        """For a while these names have these values, and what is defined by them follows."""
        kept, defined = self._values, {value for _, value in self.used()}
        self._values = {name: value for name, value in kept.items() if value not in defined}
        self._values |= {self.names.identity(name): value for name, value in values.items()}
        try:
            yield
        finally:
            self._values = kept

    def evaluate(self, part: Part, indices: Mapping[str, int] | None = None) -> Expr:
        with located(part.source.place):
            try:
                return FormulaScope(part, self, indices).value(part.tree)
            except Undefined as error:
                raise part.error(error.cause) from None

    def used_by(self, part: Part) -> list[Definition]:
        """The definitions that a formula mentions directly."""
        found = (self.find(name) or self.find(name.rstrip("'")) for name in part.mentions)
        return [pair[0] for pair in found if pair]

    def prepare(self, definitions: Sequence[Definition]) -> None:
        """Works out the definitions that have no index, innermost first, so that the stack stays short."""
        needs = {one: self.used_by(one.body()) for one in definitions}
        with suppress(CycleError):
            for one in list(TopologicalSorter(needs).static_order()):
                if one in needs and not self.indices_of(one.head):
                    self.value(one.head.full)

    def applied(self, name: str, arguments: list[Expr]) -> Expr:
        """A function that the text defines, or a derivative of one, at these arguments."""
        base = name if self.find(name) else name.rstrip("'")
        found, value = self.find(base), self.value(base)
        assert found and value
        variables = [symbol(meaning) for meaning in found[0].body().variables.values()]
        if len(variables) != len(arguments) or (base != name and len(variables) > 1):
            raise InputError(f"this does not fit the definition of {found[0].head}")
        if arguments == variables and base == name:
            return value
        value = meaning_of(self.settled(value))
        for _ in name[len(base) :]:
            value = differentiate(closed(self.names.model, value), variables[0])
        shown = f"{name}({', '.join(map(str, arguments))})"
        return named(shown, at(self.names.model, value, dict(zip(variables, arguments))))

    def evaluated_at(self, value: Expr, name: str, argument: Expr) -> Expr:
        """A name that is written as a function although it was not defined as one: D(0), R(t) or A(∞)."""
        variable = variable_of(value)
        if argument is variable or (not variable and str(argument) in ("0", "inf")):
            return value
        if variable and (str(argument) not in ("s", "t") or not self.find(name)):
            return at(self.names.model, self.settled(value), {variable: argument})
        mend = "For a product put * before the bracket; else define the symbol with its argument."
        raise InputError(f"it is unclear what {name}(...) stands for", mend=mend)

    def settled(self, value: Expr) -> Expr:
        """An unknown hides how it depends on a variable, so it cannot be integrated or given an argument."""
        if any(self._open.values()) and any(name.startswith(_UNKNOWN) for name in symbols_in(value)):
            raise InputError(
                "a function is defined by its own values elsewhere", mend="Give it in closed form."
            )
        return value

    def _unknown(self, identity: str) -> Expr:
        self._open[identity] = True
        return symbol(_UNKNOWN + identity)

    @contextmanager
    def _working_out(self, identity: str, part: Part) -> Iterator[None]:
        enforce(
            "nesting", _FRAMES_PER_PART * len(self._open), "the nesting of named parts", part.source.place
        )
        self._open[identity] = False
        try:
            yield
        except InputError:
            self._values.clear()  # some may hold the unknown
            raise
        finally:
            del self._open[identity]

    def _solved(self, identity: str, gap: Expr, part: Part) -> Expr | None:
        """The value of the unknown at which `gap` is 0, or None if the gap does not depend on it."""
        unknown = symbol(_UNKNOWN + identity)
        if (value := solved(gap, unknown, part)) is not None:
            self._values = {name: replace(old, {unknown: value}) for name, old in self._values.items()}
        return value


def solved(gap: Expr, unknown: Expr, part: Part) -> Expr | None:
    """The root of an equation of the first degree; None if the unknown cancels from it."""
    top = normal(gap)
    top = top.args[0] if isinstance(top, Div) else top
    if (slope := normal(differentiate(top, unknown))) is ZERO:
        return None
    if symbols_in(unknown) & symbols_in(slope):
        raise part.error("this equation is not linear in what it defines", "Solve it, and give the root.")
    return normal(-replace(top, {unknown: ZERO}) / slope)
