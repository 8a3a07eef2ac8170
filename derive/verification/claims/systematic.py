"""One cause for many wrong cells: another value of one constant, or a label that stands on the wrong row."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median

from derive.errors import DeriveError
from derive.syntax.tables import Cell
from derive.verification.claims.cells import Printed
from derive.verification.claims.sheet import Sheet

# These are judgements. They bound the search and its false alarms, and none can change a verdict.
_FEWEST_WRONG = 3  # fewer cells fit almost any constant
_PROBES = 5  # cells that are each solved for the constant
_SAMPLE = 24  # cells on which the roundings of that solution are compared
_STEPS = 12  # of the secant method
_MOST_DIGITS = 8  # of the constant that is reported
_LARGEST = 10**100  # keeps the secants within the range of doubles
_GAIN = 1.15  # a longer decimal must fit this many times more cells
_MOST_WORK = 30_000  # the model's transitions times the number of its solutions
_WORK_OF_LIMIT, _WORK_OF_CUTOFF = 4, 30  # about how many solutions a confidence limit and a root take
_REACH = 3  # rows by which a label may be out of place


@dataclass(frozen=True)
class Constant:
    """Something that all the cells share. `applied` gives a cell as it would be with another value of it."""

    name: str
    stated: Fraction
    applied: Callable[[Printed, Fraction], Printed]
    is_parameter: bool = False  # each value of it takes a new solution of the model


def explaining_constant(cells: Sequence[Printed]) -> tuple[Constant, Fraction] | None:
    """The shortest decimal for one constant that leaves at most a third as many cells wrong."""
    wrong = [one for one in cells if not one.agrees and _gap(one) is not None]
    if len(wrong) < max(_FEWEST_WRONG, len(cells) / 4):
        return None
    search, found = _Search(wrong), []
    for constant in _constants(cells):
        if abs(constant.stated) < _LARGEST and (value := search.fitted(constant)) is not None:
            left = sum(not _agrees(constant.applied(one, value)) for one in cells)
            if 3 * left <= len(wrong) and len(wrong) - left >= _FEWEST_WRONG:
                found.append((left, value.denominator, constant, value))
                if constant.name == "z" and not constant.is_parameter:
                    break
    return min(found, key=lambda one: one[:2])[2:] if found else None


def _constants(cells: Sequence[Printed]) -> Iterator[Constant]:
    quantities = [one.quantity for one in cells]
    if len(quantiles := {quantity.quantile for quantity in quantities if quantity.side}) == 1:
        stated = Fraction(quantiles.pop())
        yield Constant("z", stated, lambda one, z: replace(one, quantity=replace(one.quantity, z=float(z))))
    values = [quantity.parameters() for quantity in quantities]
    for name in dict.fromkeys(name for known in values for name in known):
        if len(shared := {known[name] for known in values if name in known}) == 1:
            yield _parameter(name, shared.pop())
    yield Constant("factor", Fraction(1), lambda one, factor: replace(one, known=one.derived * factor))
    yield Constant("offset", Fraction(0), lambda one, offset: replace(one, known=one.derived + offset))


def _parameter(name: str, stated: Fraction) -> Constant:
    return Constant(name, stated, lambda one, x: replace(one, quantity=one.quantity.at(name, x)), True)


class _Search:
    def __init__(self, wrong: list[Printed]) -> None:
        self.probes, self.sample = _spread(wrong, _PROBES), _spread(wrong, _SAMPLE)
        self.work = 0

    def fitted(self, constant: Constant) -> Fraction | None:
        """Each probe is solved for the constant. A root is then rounded as far as the wrong cells allow."""
        roots = [root for one in self.probes if (root := self._root(constant, one)) is not None]
        if 2 * len(roots) <= len(self.probes) or not any(self._is_likely(constant, x) for x in roots):
            return None
        rounded = (
            f"{float(x):.{digits}e}" for digits in range(_MOST_DIGITS) for x in (median(roots), *roots)
        )
        best, most = None, 0
        for guess in dict.fromkeys(map(Fraction, rounded)):
            if _GAIN * most < len(self.sample) and self._is_likely(constant, guess):
                count = sum(_agrees(self._tried(constant, one, guess)) for one in self.sample)
                best, most = (guess, count) if count > _GAIN * most else (best, most)
        return best

    def _is_likely(self, constant: Constant, value: Fraction) -> bool:
        return 2 * sum(_agrees(self._tried(constant, one, value)) for one in self.probes) > len(self.probes)

    def _tried(self, constant: Constant, one: Printed, value: Fraction) -> Printed | None:
        if constant.is_parameter:
            weight = _WORK_OF_CUTOFF if one.quantity.cutoff else _WORK_OF_LIMIT if one.quantity.side else 1
            self.work += weight * len(one.quantity.context.model.transitions)
        return None if constant.is_parameter and self.work > _MOST_WORK else constant.applied(one, value)

    def _root(self, constant: Constant, one: Printed) -> Fraction | None:
        """By secants from the stated value. A step that leaves the constant's range is shortened."""
        a, at_a = constant.stated, _gap(one)
        b = a * Fraction(101, 100) if a else Fraction(1, 100)
        for _ in range(_STEPS):
            at_b = _gap(self._tried(constant, one, b))
            if at_a is None or at_b == at_a:
                return None
            if at_b is None:
                b = (a + b) / 2 if b > 0 or a <= 0 else a / 2
            elif abs(at_b) < one.numeral[1] / 50:
                return b
            elif abs(following := b - at_b * (b - a) / (at_b - at_a)) < _LARGEST:
                a, at_a, b = b, at_b, Fraction(f"{float(following):.12e}")
            else:
                return None
        return None


def _spread(cells: list[Printed], count: int) -> list[Printed]:
    return [cells[i * len(cells) // count] for i in range(count)] if len(cells) > count else cells


def _gap(one: Printed | None) -> Fraction | None:
    """None where a trial value leaves the range of its parameter, or the measure has no finite value."""
    with suppress(DeriveError):
        if one and isinstance(gap := one.derived - one.numeral[0], Fraction):
            return gap
    return None


def _agrees(one: Printed | None) -> bool:
    return bool(one and one.holds)


def misplaced_labels(
    sheet: Sheet, cells: Sequence[Printed], adjusted: Callable[[Printed], Printed]
) -> Iterator[tuple[int, str, list[Printed]]]:
    """Rows that are all wrong, but right with an input of a row nearby, with that label and cells."""
    rows: dict[int, list[Printed]] = {}
    for one in cells:
        rows.setdefault(one.row, []).append(one)
    failing = [row for row, found in rows.items() if len(found) > 1 and not any(map(_agrees, found))]
    for row in failing if 2 * len(failing) <= len(rows) else ():
        given, nearby = sheet.rows[row], sheet.rows[max(0, row - _REACH) : row + _REACH + 1]
        options = {(column, other[column].text): other[column] for other in nearby for column in given}
        for (column, text), label in options.items():
            moved = [*map(adjusted, sheet.row_cells(row, given | {column: label}))]
            # A row that merely repeats another's numbers has no wrong label.
            is_new = all(_texts(other) != _texts(given | {column: label}) for other in nearby)
            if is_new and 2 * sum(map(_agrees, moved)) > len(moved):
                yield row, f"{sheet.table.header[column].text} = {text}", moved
                break


def _texts(row: dict[int, Cell]) -> list[str]:
    return [cell.text for cell in row.values()]
