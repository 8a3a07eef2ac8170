"""One cause for many wrong cells: another value of one constant, or a label that stands on the wrong row."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median

from derive.errors import DeriveError
from derive.verification.claims.cells import Printed, Sheet
from derive.verification.claims.quantities import Quantity, Real

_FEWEST_WRONG = 3  # fewer cells fit almost any constant
_PROBES = 5
_STEPS = 12
_MOST_DIGITS = 8
_GAIN = 1.15  # a longer decimal must fit this many times more cells


@dataclass(frozen=True)
class Constant:
    """Something that all the cells share. `applied` gives a cell as it would be with another value of it."""

    name: str
    stated: Fraction
    applied: Callable[[Printed, Fraction], Printed]


@dataclass(frozen=True)
class _Scaled(Quantity):
    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    def value(self, near: Real, unit: Fraction) -> Real:
        plain = super().value((near - self.offset) / self.factor, unit / abs(self.factor))
        return self.factor * plain + self.offset


def explaining_constant(cells: Sequence[Printed]) -> tuple[Constant, Fraction] | None:
    """The shortest decimal for one constant that leaves at most a third as many cells wrong."""
    wrong = [one for one in cells if not one.agrees and _gap(one) is not None]
    if len(wrong) < max(_FEWEST_WRONG, len(cells) / 4):
        return None
    probes = [wrong[i * len(wrong) // _PROBES] for i in range(_PROBES)] if len(wrong) > _PROBES else wrong
    found = []
    for constant in _constants(cells):
        with suppress(DeriveError):
            if (value := _fitted(constant, probes, wrong)) is not None:
                left = sum(not constant.applied(one, value).agrees for one in cells)
                if 3 * left <= len(wrong) and len(wrong) - left >= _FEWEST_WRONG:
                    found.append((left, value.denominator, constant, value))
        if found and constant.name == "z":
            break
    return min(found, key=lambda one: one[:2])[2:] if found else None


def _constants(cells: Sequence[Printed]) -> Iterator[Constant]:
    quantities = [one.quantity for one in cells]
    if len(zs := {quantity.quantile for quantity in quantities if quantity.side}) == 1:
        yield Constant(
            "z", Fraction(zs.pop()), lambda one, z: _changed(one, replace(one.quantity, z=float(z)))
        )
    values = [quantity.parameters() for quantity in quantities]
    for name in dict.fromkeys(name for known in values for name in known):
        if len(stated := {known[name] for known in values if name in known}) == 1:
            yield _parameter(name, stated.pop())
    yield Constant(
        "factor", Fraction(1), lambda one, x: _changed(one, _Scaled(**vars(one.quantity), factor=x))
    )
    yield Constant(
        "offset", Fraction(0), lambda one, x: _changed(one, _Scaled(**vars(one.quantity), offset=x))
    )


def _parameter(name: str, stated: Fraction) -> Constant:
    return Constant(name, stated, lambda one, value: _changed(one, one.quantity.at(name, value)))


def _changed(one: Printed, quantity: Quantity) -> Printed:
    return replace(one, quantity=quantity)


def _gap(one: Printed) -> Fraction | None:
    gap = one.derived - one.numeral[0]
    return gap if isinstance(gap, Fraction) else None


def _fitted(constant: Constant, probes: list[Printed], wrong: list[Printed]) -> Fraction | None:
    """Each probe is solved for the constant. Their median is then rounded as far as the wrong cells allow."""
    roots = [root for one in probes if (root := _root(constant, one)) is not None]
    if 2 * len(roots) <= len(probes):
        return None
    guesses = [
        Fraction(f"{float(root):.{n}e}") for n in range(_MOST_DIGITS) for root in [median(roots), *roots]
    ]
    guesses = [guess for guess in dict.fromkeys(guesses) if guess or constant.name != "factor"]
    if 2 * max(sum(_fits(constant, one, root) for one in probes) for root in roots) <= len(probes):
        return None
    sample = wrong[:: 1 + len(wrong) // 24]
    best, most = None, 0
    for guess in guesses:
        is_near = min(roots) - abs(guess) / 20 <= guess <= max(roots) + abs(guess) / 20
        is_likely = is_near and 2 * sum(_fits(constant, one, guess) for one in probes) > len(probes)
        if is_likely and (count := sum(_fits(constant, one, guess) for one in sample)) > _GAIN * most:
            best, most = guess, count
        if _GAIN * most >= len(sample):
            break
    return best


def _fits(constant: Constant, one: Printed, value: Fraction) -> bool:
    try:
        return constant.applied(one, value).agrees
    except DeriveError:
        return False


def _root(constant: Constant, one: Printed) -> Fraction | None:
    """By secants from the stated value. A step that leaves the constant's range is halved."""
    a, at_a = constant.stated, _gap(one)
    b = a * Fraction(101, 100) if a else Fraction(1, 100)
    for _ in range(_STEPS):
        at_b = None
        with suppress(DeriveError, ZeroDivisionError):
            at_b = _gap(constant.applied(one, b))
        if at_a is None or at_b == at_a:
            return None
        if at_b is None:
            b = (a + b) / 2 if b > 0 or a <= 0 else a / 2
        elif abs(at_b) < one.numeral[1] / 50:
            return b
        elif abs(following := b - at_b * (b - a) / (at_b - at_a)) < 10**100:
            a, at_a, b = b, at_b, Fraction(f"{float(following):.12e}")
        else:
            return None
    return None


def misplaced_labels(
    sheet: Sheet, cells: Sequence[Printed], adjusted: Callable[[Printed], Printed]
) -> Iterator[tuple[int, int, list[Printed]]]:
    """Rows that are all wrong, but right with an input of a row nearby: row, input's column, cells."""
    rows: dict[int, list[Printed]] = {}
    for one in cells:
        rows.setdefault(one.row, []).append(one)
    failing = [row for row, found in rows.items() if len(found) > 1 and not any(one.agrees for one in found)]
    for row in failing if 2 * len(failing) <= len(rows) else ():
        given = sheet.rows[row]
        nearby = sheet.rows[max(0, row - 3) : row + 4]
        options = {(column, other[column].text): other[column] for other in nearby for column in given}
        for (column, text), label in options.items():
            if text != given[column].text:
                with suppress(DeriveError):
                    moved = [*map(adjusted, sheet.row_cells(row, given | {column: label}))]
                    if 2 * sum(one.agrees for one in moved) > len(moved):
                        yield row, column, moved
                        break
