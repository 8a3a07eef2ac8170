"""Other plausible readings of printed numbers. What is right in one of them is undecided, and not wrong."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from derive.errors import DeriveError
from derive.model.queries import Total, queries_in
from derive.syntax.names import key
from derive.syntax.tree import Source
from derive.verification.claims.cells import Printed
from derive.verification.claims.durations import conversions
from derive.verification.claims.sheet import Sheet

Cells = Sequence[Printed]

# These are judgements, which keep a changed digit from passing as a way of printing.
_FEWEST_DIGITS = 2  # before the zeros of a round number, unless it has the sign ≈
_PADDED_DIGITS, _PADDING = 4, 2  # 0.983600 may be 0.9836, but 0.7800 is not 0.78
_DOUBLE_ERROR = Fraction(1, 10**13)  # of a short computation in doubles
_EPSILON = Fraction(1, 2**51)  # a few roundings next to 1

_MEAN_TIME = re.compile(r"(?i)MT[TB][FR]")  # said of one unit as often as of the system
_MARKED = re.compile(r"(\w+)(?:[ ^][0-9]| ?[*×] ?(10+))")  # by a footnote, or by a scale
AT_TIME = {"availability": "point_availability", "unavailability": "1 - point_availability"}


class Reading(NamedTuple):
    """Of one column, or of one number."""

    condition: str = ""
    mend: str = ""
    applied: Callable[[Printed], Printed] = lambda one: one


def second_reading(cells: Cells, sheet: Sheet | None = None) -> str | None:
    """The reason to give, if numbers that are wrong as they were read are all right in another reading."""
    for whole, found in _of_the_table(cells, sheet):
        if (readings := _of_all_columns(found)) is not None:
            conditions, mends, _ = (dict.fromkeys(filter(None, texts)) for texts in zip(whole, *readings))
            return f"It is wrong as it was read, but right {' and '.join(conditions)}. {' '.join(mends)}"
    return None


def _of_all_columns(cells: Cells) -> list[Reading] | None:
    readings: list[Reading] = []
    with suppress(DeriveError):  # other inputs may be out of range
        for column in columns_of(cells):
            if (more := right_as(column)) is None:
                return None
            readings += more
        return readings
    return None


def columns_of(cells: Cells) -> Iterable[Cells]:
    columns: dict[int, list[Printed]] = {}
    for one in cells:
        columns.setdefault(one.column, []).append(one)
    return columns.values()


def right_as(column: Cells) -> list[Reading] | None:
    """A meaning and a precision with which every cell of the column agrees."""
    if not (wrong := next((one for one in column if not one.holds), None)):
        return []
    meanings = [Reading(), *_scales(wrong), *_measures(wrong), *_limits(wrong)]
    for meaning, precision in product(meanings, [Reading(), *_precisions(column)]):
        if all(precision.applied(meaning.applied(one)).holds for one in (wrong, *column)):
            return [meaning, precision]
    return None


def _of_the_table(cells: Cells, sheet: Sheet | None) -> Iterator[tuple[Reading, Cells]]:
    yield Reading(), cells
    if not sheet:
        return
    for condition, mend, other in sheet.others():
        with suppress(DeriveError):
            yield Reading(condition, mend), other.cells()
    for name in sheet.named_measures():
        measure = Source(name)
        moved = [
            replace(one, quantity=replace(one.quantity, measure=measure))
            if sheet.is_bare(one.column)
            else one
            for one in cells
        ]
        yield (
            Reading(f"if the columns that name no measure hold {name}", "If so, make it the `measure`."),
            moved,
        )
    for column in columns_of(cells):
        name, others = str(column[0].quantity), [one for one in cells if one.column != column[0].column]
        means = {one.row: x for one in column if isinstance(x := one.numeral[0], Fraction) and x > 0}
        if (
            _MEAN_TIME.fullmatch(name)
            and len(means) == len(sheet.rows)
            and not all(one.holds for one in others)
        ):
            given = {key(name) for name, _ in others[0].quantity.inputs}
            for rate in (one for one in sheet.context.example.parameters if key(one) not in given):
                mend = f"If so, write `symbols: {{m: 1/{rate}}}` and `columns: {{{name}: m}}`."
                moved = [replace(one, quantity=one.quantity.at(rate, 1 / means[one.row])) for one in others]
                yield Reading(f"if {name} is an input, 1/{rate}", mend), moved


def _scales(wrong: Printed) -> Iterator[Reading]:
    quantity, value = wrong.quantity, None
    with suppress(DeriveError):
        value = wrong.derived

    def scaled(factor: Fraction) -> Callable[[Printed], Printed]:
        return lambda one: one.solved_as_before(scale=one.scale * factor)

    is_time = not quantity.cutoff and any(isinstance(one, Total) for one in queries_in(quantity.derived))
    if value and 0 < value <= 1 and wrong.scale == 1 and "%" not in wrong.cell.text and not is_time:
        yield Reading("in per cent", "If so, write % in the cell or the heading.", scaled(Fraction(1, 100)))
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", wrong.cell.text):
        yield Reading("if its mark is one of thousands", "If so, leave it out.", scaled(Fraction(1000)))
    for unit, factor in conversions(wrong.duration, quantity.context.model):
        converted = f"({quantity})/{factor}" if factor.denominator == 1 else f"({quantity})*{1 / factor}"
        mend = "" if quantity.cutoff or quantity.side else f"If so, give the measure as {converted}."
        yield Reading(f"if the model's times are in {unit}", mend or "If so, convert it.", scaled(factor))


def _measures(wrong: Printed) -> Iterator[Reading]:
    name, point = str(wrong.quantity), wrong.quantity.point
    others = [AT_TIME[name]] if name in AT_TIME and "t" in point.fixed else []
    if _MEAN_TIME.fullmatch(name) and name not in point.measures:
        others += [*(f"1/{rate}" for rate in point.parameters), "mean_up_time"]

    if marked := _MARKED.fullmatch(name):
        others.append(f"{marked[1]}/{marked[2]}" if marked[2] else marked[1])

    def meaning(text: str) -> Callable[[Printed], Printed]:
        return lambda one: replace(one, quantity=replace(one.quantity, measure=Source(text)))

    for other in others:
        yield Reading(f"if {name} is {other}", f"If so, write {other} for {name}.", meaning(other))


def _limits(wrong: Printed) -> Iterator[Reading]:
    if not wrong.quantity.side:
        return

    def changed(z: Callable[[float], float]) -> Callable[[Printed], Printed]:
        return lambda one: replace(one, quantity=replace(one.quantity, z=z(one.quantity.quantile)))

    def clipped(one: Printed) -> Printed:
        with suppress(DeriveError):
            if one.numeral[0] in (0, 1) and (one.derived - one.numeral[0]) * one.quantity.side > 0:
                estimate = replace(one, quantity=replace(one.quantity, side=0)).derived
                if (one.numeral[0] - estimate) * one.quantity.side > 0:
                    return replace(one, known=one.numeral[0])
        return one

    for places in (3, 2):
        rounded = changed(lambda z, places=places: round(z, places))  # type: ignore[misc]
        yield Reading(f"with z rounded to {places} decimals", "If so, give a `tolerance`.", rounded)
    yield Reading("if limits are cut off at 0 and 1", "If so, leave out those that are.", clipped)


def _precisions(column: Cells) -> Iterator[Reading]:
    def within(gap: Callable[[Fraction, Fraction], Fraction]) -> Callable[[Printed], Printed]:
        def applied(one: Printed) -> Printed:
            value, unit = one.numeral
            wider = gap(abs(value), unit) / one.scale if isinstance(value, Fraction) else 0
            return one.solved_as_before(tolerance=max(wider, one.tolerance or Fraction(0)))

        return applied

    printed = [str(abs(x) / unit) for x, unit in (one.numeral for one in column) if isinstance(x, Fraction)]
    digits, longest = (
        max(map(len, texts), default=0) for texts in ((x.rstrip("0") for x in printed), printed)
    )
    if all(re.fullmatch(r"[-−]?[0-9, ']+", one.cell.text) for one in column):
        digits = max(digits, 1 if column[0].is_rough else _FEWEST_DIGITS)
    elif digits < _PADDED_DIGITS or longest < digits + _PADDING:
        digits = longest
    if digits < longest:
        rounded = within(lambda value, unit: unit * 10 ** max(len(str(value / unit)) - digits, 0) / 2)
        mend = "If so, leave out the zeros that only fill places, as in 2.83e4."
        yield Reading(f"to {digits} significant digit{'s' * (digits > 1)}", mend, rounded)
    if longest >= _PADDED_DIGITS:
        in_doubles = within(_error_in_doubles)
        yield Reading("to the precision of doubles", "If so, give fewer digits.", in_doubles)


def _error_in_doubles(value: Fraction, unit: Fraction) -> Fraction:
    """A small probability may have been found as 1 - A, and 40 as 39.99999999999999 and then cut short."""
    cancelled = _EPSILON if _DOUBLE_ERROR < value < 1 else Fraction(0)
    return max(value * _DOUBLE_ERROR, cancelled, unit * (value / unit % 1000 == 999))
