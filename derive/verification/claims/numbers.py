"""Claims that print numbers: each is compared at its printed precision."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction

from derive.algebra.expression import number
from derive.algebra.text import distribution_text
from derive.verification.claims.ambiguities import (
    require_clear_columns,
    require_clear_tolerance,
    require_confirmed,
    require_stated_unit,
    require_used_time,
)
from derive.verification.claims.cells import Printed, single
from derive.verification.claims.checked import Checked
from derive.verification.claims.context import Context
from derive.verification.claims.doubts import columns_of, right_as, second_reading
from derive.verification.claims.file import Claim
from derive.verification.claims.quantities import Real
from derive.verification.claims.sheet import Sheet
from derive.verification.claims.systematic import Constant, explaining_constant, misplaced_labels
from derive.verification.sampling import value_text
from derive.verification.verdict import Counterexample, Finding, Verdict


def check_number(claim: Claim, context: Context) -> Checked:
    return check_printed(claim, single(claim, context))


def check_printed(claim: Claim, one: Printed) -> Checked:
    found = _check_number(claim, one)
    scale = f" × {_decimal(one.scale)}" * (one.scale != 1)
    return found.read_as(f"{one.quantity} = {one.cell.text}{scale}{_at(one.quantity.parameters())}")


def _at(values: Mapping[str, Fraction]) -> str:
    return " at " * bool(values) + ", ".join(f"{name} = {_decimal(x)}" for name, x in values.items())


def _decimal(value: Fraction) -> str:
    with localcontext(prec=12):
        return f"{Decimal(value.numerator) / value.denominator:g}"


def _check_number(claim: Claim, one: Printed) -> Checked:
    require_clear_tolerance(claim, [one])
    if one.agrees:
        require_stated_unit([one])
        reason = f"The model gives {_text(one, 2)}, which agrees {_precision(one)}."
        reason += " It is cut short, not rounded." * one.is_cut_short
        return Checked(Verdict(claim.id, "equal", "numeric", reason))
    if doubt := second_reading([one]):
        return Checked(Verdict(claim.id, "undecided", "none", doubt))
    reason = f"It does not agree {_precision(one)}."
    corrected = _text(one) if isinstance(one.derived, Fraction) else None
    return Checked(
        Verdict(claim.id, "different", "numeric", reason, _counterexample(one), corrected=corrected)
    )


def check_table(claim: Claim, context: Context) -> Checked:
    sheet = Sheet(claim, context)
    cells = sheet.cells()
    for one in cells:
        _ = one.numeral  # a cell that is no number is an error, even where a value is lacking
    found = _check_cells(claim, sheet, cells)
    first, *others = (one.quantity.parameters() for one in cells)
    shared = {name: x for name, x in first.items() if all(other.get(name, x) == x for other in others)}
    return found.read_as(sheet.read_as() + _at(shared).replace(" at", "; all at", 1))


def _check_cells(claim: Claim, sheet: Sheet, printed: list[Printed]) -> Checked:
    cells = printed
    require_used_time(cells)
    require_clear_tolerance(claim, cells)
    if all(one.agrees for one in cells):
        require_confirmed(cells, sheet)
        require_stated_unit(cells)
        counted = f"All {len(cells)} numbers agree" if len(cells) > 1 else "Its one number agrees"
        reason = f"{counted} {_precision(cells[0])}."
        if short := sum(one.is_cut_short for one in cells):
            reason += f" Of these, {short} {'is' if short == 1 else 'are'} cut short, not rounded."
        return Checked(Verdict(claim.id, "equal", "numeric", reason))
    if doubt := second_reading(cells, sheet):
        return Checked(Verdict(claim.id, "undecided", "none", doubt))
    require_clear_columns(cells, sheet)
    reason, findings = f"{_tally(cells)}.", []
    cause = explaining_constant(cells)

    def adjusted(one: Printed) -> Printed:
        return cause[0].applied(one, cause[1]) if cause else one

    if cause:
        cells = [*map(adjusted, cells)]
        findings.append(_constant(*cause, cells))
    if moves := list(misplaced_labels(sheet, cells, adjusted)):
        moved = {row: iter(found) for row, _, found in moves}
        cells = [next(moved[one.row]) if one.row in moved else one for one in cells]
        findings.append(_labels(moves, cells, bool(cause)))
    if listed := [_listed(one) for one in cells if not one.agrees]:
        count = "1 cell{} differs." if len(listed) == 1 else f"{len(listed)} cells{{}} differ."
        findings.append(Finding("cells", count.format(" still" * bool(findings)), {"cells": listed}))
    # The example is a cell that nothing explains, if there is one.
    pairs = [(before, after) for before, after in zip(printed, cells) if not before.agrees]
    doubtful = {column[0].column for column in columns_of(printed) if right_as(column)}
    example = min(pairs, key=lambda pair: (pair[0].column in doubtful, pair[1].agrees))[0]
    reason += f" One that does not is at {example.where}."
    return Checked(
        Verdict(claim.id, "different", "numeric", reason, _counterexample(example), tuple(findings))
    )


def _constant(constant: Constant, value: Fraction, cells: Sequence[Printed]) -> Finding:
    name, found, stated = constant.name, f"{float(value):.9g}", float(constant.stated)
    change = f"{name} = {found} in place of {stated:.{9 if constant.is_parameter else 4}g}"
    if not constant.is_parameter:
        others = {"factor": f"every value multiplied by {found}", "offset": f"{found} added to every value"}
        change = others.get(name, change)
    details = {"name": name, "value": float(value), "stated": stated, **_counts(cells)}
    return Finding("systematic", f"With {change}, {_tally(cells)}.", details)


def _labels(
    moves: list[tuple[int, str, list[Printed]]], cells: Sequence[Printed], is_second: bool
) -> Finding:
    rows = [{"line": found[0].cell.place.line, "row": row + 1, "label": label} for row, label, found in moves]
    told = ", ".join(f"row {one['row']} fits {one['label']}" for one in rows)
    message = f"Labels stand on the wrong rows: {told}. With these{' too' * is_second}, {_tally(cells)}."
    return Finding("labels", message, {"rows": rows, **_counts(cells)})


def _listed(one: Printed) -> dict[str, object]:
    return {"line": one.cell.place.line, "at": one.where, "printed": one.cell.text, "derived": _text(one)}


def _counts(cells: Sequence[Printed]) -> dict[str, int]:
    return {"agree": sum(one.agrees for one in cells), "total": len(cells)}


def _tally(cells: Sequence[Printed]) -> str:
    return "{agree} of {total} numbers agree {}".format(_precision(cells[0]), **_counts(cells))


def _precision(one: Printed) -> str:
    return f"within {value_text(number(one.tolerance))}" if one.tolerance else "to the printed digits"


def _counterexample(one: Printed) -> Counterexample:
    point = one.quantity.point
    values = {name: value_text(number(value)) for name, value in one.quantity.parameters().items()}
    clocks = {name: distribution_text(clock) for name, clock in point.clocks.items() if clock.args}
    return Counterexample(values, clocks, one.cell.text, _text(one, 2))


def _text(one: Printed, more: int = 0) -> str:
    """The derived value with as many decimals as are printed, and `more`."""
    value: Real = one.derived
    if isinstance(value, float):
        return "no cut-off point" if math.isnan(value) else "inf"
    is_percent = one.cell.text.endswith("%")
    value, unit = (x * 100**is_percent / one.scale for x in (value, one.numeral[1] / 10**more))
    with localcontext(prec=100):
        if 0 < abs(value) < unit:  # it would print as 0
            return f"{Decimal(value.numerator) / value.denominator:.3g}{'%' * is_percent}"
        step = (Decimal(unit.numerator) / unit.denominator).normalize()
        shown = Decimal(round(value / unit)) * step
        return f"{shown:{'f' if -12 <= step.adjusted() <= 3 else 'e'}}{'%' * is_percent}"
