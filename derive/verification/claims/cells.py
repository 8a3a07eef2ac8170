"""A printed number with what it stands for, and whether the two agree."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from derive.analyse.interval import normal_quantile
from derive.errors import DeriveError, located
from derive.syntax.numerals import Numeral
from derive.syntax.tables import Cell
from derive.syntax.tree import Source
from derive.verification.claims.context import Context
from derive.verification.claims.durations import Duration
from derive.verification.claims.file import Claim
from derive.verification.claims.headings import read_heading
from derive.verification.claims.quantities import LIMITS, Quantity, Real, whole

_INFINITE = frozenset({"inf", "infinity", "∞", r"\infty"})
_WITH_UNIT = re.compile(r"(.*?[0-9⁰¹²³⁴-⁹]) ([A-Za-z/].*)")
_EXACTNESS = Fraction(1, 10**6)  # of the last digit: a tie may be rounded either way


@dataclass(frozen=True)
class Printed:
    cell: Cell
    quantity: Quantity
    tolerance: Fraction | None
    where: str = ""  # the row's inputs and the column's heading
    row: int = 0
    scale: Fraction = Fraction(1)  # what the heading multiplies the cell by
    known: Real | None = None  # replaces the derived value while a factor or an offset is tried
    column: int = 0
    duration: Duration | None = None
    is_rough: bool = False  # it has the sign ≈

    @cached_property
    def numeral(self) -> tuple[Real, Fraction]:
        """The value, and the unit of its last digit."""
        if self.cell.text.strip("$ ").lower() in _INFINITE:
            return math.inf, Fraction(1)
        value, unit = self.cell.number("the number")
        return value * self.scale, unit * self.scale

    @cached_property
    def derived(self) -> Real:
        with located(self.cell.place):
            return self.quantity.value(*self.numeral) if self.known is None else self.known

    @property
    def agrees(self) -> bool:
        return self.is_close or self.is_cut_short

    @property
    def holds(self) -> bool:
        """For a reading that is only tried, and may leave a parameter's range."""
        with suppress(DeriveError):
            return self.agrees
        return False

    def solved_as_before(self, **changes: Any) -> "Printed":
        """A copy that need not solve the model again. Which cut-off point is meant depends on the cell."""
        known = self.known if self.quantity.cutoff else vars(self).get("derived", self.known)
        return replace(self, known=known, **changes)

    @property
    def is_close(self) -> bool:
        """Whether the printed number is the value rounded, or is within the tolerance of it."""
        (printed, unit), value = self.numeral, self.derived
        if isinstance(printed, float) or isinstance(value, float):
            return printed == value
        return abs(value - printed) <= max(unit / 2, (self.tolerance or 0) * self.scale) + unit * _EXACTNESS

    @property
    def is_cut_short(self) -> bool:
        (printed, unit), value = self.numeral, self.derived
        if isinstance(printed, float) or isinstance(value, float) or self.is_close:
            return False
        return printed * value > 0 and 0 < abs(value) - abs(printed) < unit * (1 - _EXACTNESS)


def single(claim: Claim, context: Context) -> Printed:
    quantity = replace(shared_quantity(claim, context), measure=claim.needs("measure"))
    if limit := claim.settings.fields.get("limit"):
        if (word := limit.text("limit").lower()) not in LIMITS or quantity.cutoff:
            raise limit.error("'limit' must be low or high, and does not go with 'cutoff'")
        quantity = replace(quantity, side=LIMITS[word])
    cell = _cell(claim.source)
    is_rough = cell.text.startswith("≈")
    cell = cell._replace(text=cell.text.removeprefix("≈").strip())
    one = Printed(cell, quantity, tolerance_of(claim), is_rough=is_rough)
    if not cell.is_number and (parts := _WITH_UNIT.fullmatch(cell.text)):
        heading = read_heading(Source(f"number ({parts[2]})", cell.place), bool)
        if heading.name.text == "number":
            return replace(
                one, cell=cell._replace(text=parts[1]), scale=heading.scale, duration=heading.duration
            )
    return one


def shared_quantity(claim: Claim, context: Context) -> Quantity:
    fields = claim.settings.fields
    quantity = Quantity(context, Source(""))
    if item := fields.get("level"):
        with located(item.place):
            quantity = replace(quantity, level=confidence_level(_numeral(item.source("level")).value))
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


def tolerance_of(claim: Claim) -> Fraction | None:
    if not (item := claim.settings.fields.get("tolerance")):
        return None
    if (value := _numeral(item.source("tolerance")).value) < 0:
        raise item.error("the tolerance must not be negative")
    return value


def confidence_level(value: Fraction) -> float:
    level = float(min(max(value, Fraction(-1)), Fraction(1000)))
    normal_quantile(level)
    return level


def _cell(source: Source) -> Cell:
    assert source.place
    return Cell(source.text, source.place, frozenset())


def _numeral(source: Source) -> Numeral:
    return _cell(source).number("this value")
