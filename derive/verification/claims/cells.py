"""Printed numbers, each with what it stands for: one alone, or the cells of a table."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from derive.analyse.interval import normal_quantile
from derive.errors import InputError, Place, did_you_mean, located
from derive.model.measures import measure_names
from derive.model.model import spelling_in
from derive.syntax.names import key
from derive.syntax.numerals import Numeral
from derive.syntax.tables import Cell, heading
from derive.syntax.tree import Source
from derive.verification.claims.context import Context
from derive.verification.claims.file import Claim
from derive.verification.claims.quantities import LIMITS, Quantity, Real, whole
from derive.verification.claims.sheets import table_of

_NO_ENTRY = frozenset({"", "-", "–", "—", "n/a"})
_INFINITE = frozenset({"inf", "infinity", "∞"})
_ASSIGNMENT = re.compile(
    r"(?<![^\s,;])([^\s,;=()<>!]+)\s*=\s*([-+]?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)?%?)[,;]?"
)
_EXACTNESS = Fraction(1, 10**6)  # of the last digit: a tie may be rounded either way


@dataclass(frozen=True)
class Printed:
    cell: Cell
    quantity: Quantity
    tolerance: Fraction | None
    where: str = ""  # the row's inputs and the column's heading
    row: int = 0
    known: Real | None = None  # stands in for the derived value

    @cached_property
    def numeral(self) -> tuple[Real, Fraction]:
        """The value, and the unit of its last digit."""
        return (
            (math.inf, Fraction(1)) if self.cell.text.lower() in _INFINITE else self.cell.number("the number")
        )

    @cached_property
    def derived(self) -> Real:
        with located(self.cell.place):
            return self.quantity.value(*self.numeral) if self.known is None else self.known

    @property
    def agrees(self) -> bool:
        return self.is_close or self.is_cut_short

    @property
    def is_close(self) -> bool:
        """Whether the printed number is the value rounded, or is within the tolerance of it."""
        (printed, unit), value = self.numeral, self.derived
        if isinstance(printed, float) or isinstance(value, float):
            return printed == value
        return abs(value - printed) <= max(unit / 2, self.tolerance or 0) + unit * _EXACTNESS

    @property
    def is_cut_short(self) -> bool:
        (printed, unit), value = self.numeral, self.derived
        if isinstance(printed, float) or isinstance(value, float) or self.is_close:
            return False
        return printed * value > 0 and 0 < abs(value) - abs(printed) < unit * (1 - _EXACTNESS)


def single(claim: Claim, context: Context) -> Printed:
    quantity = replace(_shared(claim, context), measure=claim.needs("measure"))
    if limit := claim.settings.fields.get("limit"):
        if (word := limit.text("limit").lower()) not in LIMITS or quantity.cutoff:
            raise limit.error("'limit' must be low or high, and does not go with 'cutoff'")
        quantity = replace(quantity, side=LIMITS[word])
    return Printed(_cell(claim.source), quantity, _tolerance(claim))


class Sheet:
    """A column holds an input (a parameter, a symbol, a constant, samples or level) or else results."""

    def __init__(self, claim: Claim, context: Context) -> None:
        self.claim, self.context, self.shared = claim, context, _shared(claim, context)
        self._contexts: dict[tuple[tuple[str, str], ...], Context] = {}
        columns = claim.settings.fields.get("columns")
        renamed = {name.text("a heading"): to for name, to in columns.pairs("columns")} if columns else {}
        model = context.example
        known = [*renamed, *model.parameters, *model.constants, *context.symbols, *measure_names(model)]
        self.table = table_of(claim, context, [*known, *LIMITS, "samples", "level", "t"])
        self.headings = [Source(*cell[:2]) for cell in self.table.header]
        for name, to in renamed.items():
            if (column := self.table.find(name)) is None:
                mend = did_you_mean(name, [cell.text for cell in self.table.header])
                raise to.error(f"the table has no column '{name}'", mend)
            self.headings[column] = to.source("a column")
        for written in self.headings:
            if not written.text:
                raise InputError("a column has no heading", written.place, "Put a row of headings first.")
        self.inputs = {i: found for i, one in enumerate(self.headings) if (found := self._input(one.text))}
        if len({key(name) for name in self.inputs.values()}) < len(self.inputs):
            raise InputError("two columns give values to the same name", self.table.header[0].place)
        self.rows = list(self._filled())

    def cells(self) -> list[Printed]:
        found = [one for row, given in enumerate(self.rows) for one in self.row_cells(row, given)]
        if not found:
            mend = "Head a column with a measure, with low or high, or with a value such as mu=0.5."
            raise self.claim.item.error("the table has no results", mend)
        return found

    def row_cells(self, row: int, given: dict[int, Cell]) -> Iterator[Printed]:
        quantity, tolerance = self.shared, _tolerance(self.claim)
        for column, cell in given.items():
            quantity = self._with(quantity, self.inputs[column], cell)
        inputs = [f"{self.table.header[column].text} = {cell.text}" for column, cell in given.items()]
        for column, cell in enumerate(self.table.rows[row]):
            if column not in self.inputs and cell.text.lower() not in _NO_ENTRY:
                where = ", ".join([*inputs, self.table.header[column].text])
                yield Printed(
                    cell, self._result(quantity, self.headings[column], cell), tolerance, where, row
                )

    def _filled(self) -> Iterator[dict[int, Cell]]:
        """The inputs of each row. An empty cell repeats the one above, as in print."""
        given: dict[int, Cell] = {}
        for row in self.table.rows:
            given = {i: row[i] if row[i].text else given.get(i, row[i]) for i in self.inputs}
            yield given

    def _input(self, text: str) -> str | None:
        model, cutoff = self.context.example, self.shared.cutoff
        for name in (text, re.sub(r"(?<=\S) *[(\[][^()\[\]]*[)\]]$", "", text)):
            if cutoff and key(name) == key(cutoff.text):
                return None
            if spelling_in(model.constants, name) or self.context.input_named(name, model):
                return name
        if any(heading(name) == heading(text) for name in measure_names(model)):
            return None
        names = [*model.parameters, *model.constants, "t", "samples", "level"]
        alike = [name for name in names if heading(name) == heading(text)]
        return alike[0] if len(alike) == 1 and not (cutoff and key(alike[0]) == key(cutoff.text)) else None

    def _with(self, quantity: Quantity, name: str, cell: Cell) -> Quantity:
        model = self.context.example
        with located(cell.place):
            value = _amount(cell, self.context, name)
            if constant := spelling_in(model.constants, name):
                return replace(quantity, context=self._shaped(quantity.context, constant, value, cell.place))
            if self.context.input_named(name, model):
                return quantity.at(name, value)
            if name == "samples":
                return replace(quantity, samples=whole(value, "the sample size"))
            return replace(quantity, level=_level(value))

    def _shaped(self, context: Context, constant: str, value: Fraction, place: Place) -> Context:
        others = [(k, v.text) for k, v in context.settings["constants"].items() if k != constant]
        if (shape := (*others, (constant, str(value)))) not in self._contexts:
            self._contexts[shape] = context.with_constants({constant: Source(str(value), place)})
        return self._contexts[shape]

    def _result(self, quantity: Quantity, written: Source, cell: Cell) -> Quantity:
        rest = written.text
        for match in _ASSIGNMENT.finditer(written.text):
            if name := self._input(match[1]):
                quantity = self._with(quantity, name, Cell(match[2], self.table.header[0].place, cell.marks))
                rest = rest.replace(match[0], " ", 1)
        words = rest.split()
        if words and words[-1].lower() in LIMITS and not quantity.cutoff:
            quantity = replace(quantity, side=LIMITS[words.pop().lower()])
        rest = " ".join(words).strip(",; ")
        if not rest or (quantity.cutoff and heading(rest) == heading(quantity.cutoff.text)):
            return replace(quantity, measure=self.claim.needs("measure"))
        names = [name for name in measure_names(self.context.model) if heading(name) == heading(rest)]
        return replace(quantity, measure=Source(names[0] if len(names) == 1 else rest, written.place))


def _shared(claim: Claim, context: Context) -> Quantity:
    fields = claim.settings.fields
    quantity = Quantity(context, Source(""))
    if item := fields.get("level"):
        with located(item.place):
            quantity = replace(quantity, level=_level(_numeral(item.source("level")).value))
    if item := fields.get("samples"):
        with located(item.place):
            pairs = (
                [(k.text("samples"), v) for k, v in item.pairs("samples")]
                if item.is_mapping
                else [("", item)]
            )
            sizes = {k: whole(_numeral(v.source("samples")).value, "the sample size") for k, v in pairs}
        quantity = replace(quantity, samples=tuple(sizes.items()) if item.is_mapping else sizes[""])
    cutoff, target = (fields[name].source(name) if name in fields else None for name in ("cutoff", "target"))
    if target and not cutoff:
        raise fields["target"].error("'target' needs 'cutoff'")
    return replace(quantity, cutoff=cutoff, target=target)


def _amount(cell: Cell, context: Context, name: str) -> Fraction:
    """An input, which may be a fraction such as 1/600."""
    if "/" in cell.text and isinstance(value := context.read(cell.formula()).data, Fraction):
        return value
    return cell.number(f"the value of {name}").value


def _tolerance(claim: Claim) -> Fraction | None:
    if not (item := claim.settings.fields.get("tolerance")):
        return None
    if (value := _numeral(item.source("tolerance")).value) < 0:
        raise item.error("the tolerance must not be negative")
    return value


def _level(value: Fraction) -> float:
    level = float(min(max(value, Fraction(-1)), Fraction(1000)))
    normal_quantile(level)
    return level


def _cell(source: Source) -> Cell:
    assert source.place
    return Cell(source.text, source.place, frozenset())


def _numeral(source: Source) -> Numeral:
    return _cell(source).number("this value")
