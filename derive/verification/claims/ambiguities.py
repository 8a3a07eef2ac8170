"""Numbers and tables that cannot be judged, since it is unclear what they claim."""

import re
from fractions import Fraction

from derive.algebra.expression import symbols_in
from derive.errors import Refusal
from derive.model.dependence import names_in
from derive.model.queries import queries_in
from derive.syntax.names import key
from derive.syntax.tree import Source
from derive.verification.claims.cells import Printed
from derive.verification.claims.doubts import AT_TIME, Cells
from derive.verification.claims.durations import unit_of
from derive.verification.claims.file import Claim
from derive.verification.claims.sheet import Sheet

# Words of a title by which the numbers may be something other than the model's exact values.
_QUALIFIER = re.compile(
    r"(?i)\b(log(10|arithms?)?|ln|simulat\w+|monte carlo|approximat\w+|observed|normali[sz]ed"
    r"|relative|starting|initial state)\b"
)


def require_confirmed(cells: Cells, sheet: Sheet) -> None:
    """For a table whose numbers all agree. It may say more than they do."""
    with_results = {one.row for one in cells}
    for number, row in enumerate(sheet.table.rows):
        is_short = not any(
            cell.text for i, cell in enumerate(row) if i in sheet.headings and i not in sheet.inputs
        )
        if is_short and number not in with_results and sum(bool(row[i].text) for i in sheet.inputs) > 1:
            mend = "If it lacks its first cells, begin it with empty ones. If it has no result, write a dash."
            raise Refusal(f"the row on line {row[0].place.line} has no result", mend=mend)
    titled = sheet.named_measures(in_title=True)
    used = {one.quantity.derived for one in cells}
    if titled and all(sheet.is_bare(one.column) for one in cells):
        claimed = str(cells[0].quantity.measure.text)
        is_other = all(sheet.context.measure(Source(name)) not in used for name in titled)
        if (
            is_other
            and claimed in sheet.measures
            and key(claimed).lower() not in key(sheet.table.title).lower()
        ):
            raise Refusal(f"the table's title names {titled[0]}, but its `measure` is {claimed}")


def require_stated_unit(cells: Cells) -> None:
    """For numbers that agree, but in days where the model's defaults are said to be per hour."""
    for one in (one for one in cells if one.duration and str(one.quantity).isidentifier()):
        context = one.quantity.context
        if one.duration and (unit := unit_of(context.model)) not in (None, one.duration.unit):
            given = {*context.example.fixed, *dict(one.quantity.inputs)}
            if set(map(key, one.quantity.parameters())) - set(map(key, given)):
                raise Refusal(f"the model's values are in {unit}, but the claim is in {one.duration.unit}")


def require_clear_tolerance(claim: Claim, cells: Cells) -> None:
    item = claim.settings.fields.get("tolerance")
    if not item or not item.source("tolerance").text.endswith("%"):
        return

    def is_relatively_close(one: Printed) -> bool:
        share = (one.tolerance or 0) * abs(value) if isinstance(value := one.derived, Fraction) else 0
        return one.solved_as_before(tolerance=share / one.scale).agrees

    if all(one.agrees for one in cells) != all(map(is_relatively_close, cells)):
        cause = "the verdict depends on whether the tolerance in per cent is relative"
        raise Refusal(cause, mend="Give it as an absolute difference, without %.")


def require_used_time(cells: Cells) -> None:
    """Beside t, a long-run measure is more likely meant at t, even where the two agree."""
    timed = [one.quantity for one in cells if "t" in dict(one.quantity.inputs)]
    if timed and not any("t" in (*one.point.parameters, *names_in(one.point, one.derived)) for one in timed):
        name = str(timed[0])
        mend = f"For its value at t, write {AT_TIME.get(name, 'a measure of t')}. Otherwise leave t out."
        raise Refusal(f"the table gives t, but {name} does not depend on it", mend=mend)


def require_clear_columns(cells: Cells, sheet: Sheet) -> None:
    """For a table that is wrong in every reading: what sets its cells apart may not have been read."""
    wrong = [one for one in cells if not one.agrees]
    for quantity in (one.quantity for one in wrong):
        used, given = symbols_in(quantity.derived), {key(name) for name, _ in quantity.inputs}
        if used and not queries_in(quantity.derived) and given.isdisjoint(map(key, used)):
            mend = f"If it is one, name it under `symbols`, as in `x: {quantity}`, and head the column so."
            raise Refusal(f"the column '{quantity}' may be an input, since it is no measure", mend=mend)
    if "samples" in sheet.inputs.values() and not any(one.quantity.side for one in cells):
        raise Refusal("the table has sample sizes but no limits, so its numbers may be estimates")
    if word := _QUALIFIER.search(sheet.table.title):
        mend = "If they are meant to be, remove the word."
        raise Refusal(f"the title has '{word[0]}', so the numbers may not be this model's values", mend=mend)
    is_beside_cutoff = sheet.shared.cutoff and any(sheet.is_bare(one.column) for one in cells)
    if is_beside_cutoff and not any(sheet.is_bare(one.column) for one in wrong):
        name = wrong[0].quantity.measure.text
        raise Refusal(
            f"the column of {name} may hold its values, and no cut-off points", mend="Split the table."
        )
    twins: dict[object, list[Printed]] = {}
    for one in cells:
        twins.setdefault(one.quantity.identity, []).append(one)
    has_right_twin = all(any(other.agrees for other in twins[one.quantity.identity]) for one in wrong)
    columns = {one.column for one in wrong}
    is_repeated = all(len(twins[one.quantity.identity]) > 1 for one in cells if one.column in columns)
    first, *others = twins[wrong[0].quantity.identity]
    other = next((one for one in others if one.numeral != first.numeral), None)
    if other and is_repeated and (has_right_twin or not sheet.inputs):
        cause = (
            f"{first.cell.text} and {other.cell.text} are both read as {first.quantity} at the same values"
        )
        raise Refusal(cause, mend="Put what sets them apart into a column or a heading.")
