"""Other plausible readings of a table of transitions. What is right in one of them is undecided."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import product

from derive.algebra.expression import ONE, ZERO, Expr, Number, add, substitute, symbols_in
from derive.algebra.polynomials import normal
from derive.errors import DeriveError
from derive.model.model import StateModel
from derive.model.values import with_defaults
from derive.verification.claims.context import Context
from derive.verification.claims.durations import conversions
from derive.verification.claims.headings import Heading
from derive.verification.claims.linear import Rates, is_same, rates_of

_LEAST_ROUNDED = 10  # in units of the last digit: 0.33 may be 1/3, but 0.3 is a wrong rate


def second_reading(
    context: Context,
    claimed: Rates,
    units: Mapping[tuple[int, int], Fraction],
    heading: Heading,
    is_complete: bool,
    is_numbered: bool,
) -> str | None:
    """`units` has the last printed digit of each rate that is a number, in the heading's scale."""
    model, example = context.model, with_defaults(context.example)
    if "t" not in model.parameters and "t" in symbols_in(*claimed.values()):
        return "It has functions of t, which may be densities and not rates. State each as an `equation`."

    def holds(ends: tuple[int, int], rate: Expr, due: Expr, scale: Fraction) -> bool:
        if ends not in units or not isinstance(rate, Number):
            return is_same(model, rate * scale, due)
        value = normal(substitute(due, example.fixed))
        slack = units[ends] / 2 if abs(rate.value) >= _LEAST_ROUNDED * units[ends] else 0
        return isinstance(value, Number) and abs(value.value / scale - rate.value) <= slack

    scales = [("", Fraction(1))]
    scales += [("the values were multiplied as the heading says", heading.scale**-2)] * heading.is_multiplier
    per_time = heading.duration and heading.duration._replace(is_rate=True)
    scales += [(f"the model's times are in {unit}", x) for unit, x in conversions(per_time, model)]
    for (meaning, due), (scaling, scale) in product(_meanings(model, claimed, is_numbered), scales):
        pairs = {*claimed, *due} if is_complete else claimed
        with suppress(DeriveError):
            if all(holds(ends, claimed.get(ends, ZERO), due.get(ends, ZERO), scale) for ends in pairs):
                told = " and ".join(filter(None, [meaning, scaling])) or "its numbers are the rates' values"
                mend = "If so, give the model's own rates, exactly and all as formulas or all as numbers."
                return f"It is wrong as it was read, but right if {told}. {mend}"
    return None


def _meanings(model: StateModel, claimed: Rates, is_numbered: bool) -> Iterator[tuple[str, Rates]]:
    rates = {ends: rate for ends, rate in rates_of(model).items() if rate is not ZERO}
    yield "", rates
    moves = {ends: rate for ends, rate in rates.items() if ends[0] != ends[1]}
    leaving: dict[int, Expr] = {}
    for (source, _), rate in moves.items():
        leaving[source] = add(leaving.get(source, ZERO), rate)
    if loops := [source for source, target in claimed if source == target]:
        for name, whole in (("the generator's diagonal", ZERO), ("the chance to stay", ONE)):
            staying = {(k, k): whole - leaving.get(k, ZERO) for k in loops}
            yield f"a row from a state to itself is {name}", moves | staying
        if model.clocks:
            returns = {(k, k): claimed[k, k] for k in loops}
            yield "a row from a state to itself is a route through others", moves | returns
    if len(set(claimed.values())) < 2:  # a single rate that is upside down is a misprint
        return
    yield "they are mean times", {ends: 1 / rate for ends, rate in rates.items()}
    yield "they are the probabilities of the steps", {ends: x / leaving[ends[0]] for ends, x in moves.items()}
    if is_numbered:
        last = len(model.states) - 1
        yield (
            "the states are numbered from the other end",
            {(last - i, last - j): x for (i, j), x in rates.items()},
        )
