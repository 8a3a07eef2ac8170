"""Claims that list the rates between states: a table of transitions, or a generator matrix."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product

from derive.algebra.expression import ZERO, Expr, Number, add, replace as swapped, substitute, symbol
from derive.algebra.functions import mean
from derive.algebra.polynomials import normal
from derive.algebra.text import to_text
from derive.emit.latex.document.displays import packed
from derive.emit.latex.document.escaping import escape
from derive.emit.latex.printer import to_latex
from derive.errors import InputError, Refusal
from derive.model.model import StateModel
from derive.model.values import with_defaults
from derive.syntax.tables import Cell, Table, heading
from derive.syntax.tree import Source
from derive.verification.claims.checked import Checked, decisive, together
from derive.verification.claims.context import Context
from derive.verification.claims.durations import durations_in
from derive.verification.claims.file import Claim
from derive.verification.claims.headings import Heading, is_serial, plain, read_heading, require_plain_title
from derive.verification.claims.linear import (
    Rates,
    as_read,
    generator_entries,
    is_same,
    judged,
    one_step,
    rates_of,
    unknown,
)
from derive.verification.claims.matrices import Matrix, matrices_in
from derive.verification.claims.matrix_kin import kin_of
from derive.verification.claims.other_chains import in_the_chain_meant
from derive.verification.claims.rate_doubts import second_reading
from derive.verification.claims.tables import table_of
from derive.verification.verdict import Finding, Verdict

_COLUMNS = (
    ("from", "source", "from state"),
    ("to", "target", "to state"),
    ("rate", "intensity", "transition rate"),
)
_REMARKS = (
    "event",
    "description",
    "meaning",
    "comment",
    "note",
    "notes",
    "remark",
    "remarks",
    "cause",
    "type",
)
_WITH_VALUE = re.compile(r"[^-+*/^ ] +\([0-9]*\.[0-9]+\)$")
_MOST_TOLD = 30
_LEAST_PLACES = 3  # fewer, as in 0.25, are taken as exact
_LONGEST_NAME = 12  # in a display, where a state with a longer one goes by its number


def check_transitions(claim: Claim, context: Context) -> Checked:
    model = context.model
    table = table_of(claim, context, [name for names in _COLUMNS for name in names])
    columns = [table.column(*names) for names in _COLUMNS]
    _require_only_remarks(table, columns, model)
    rates_heading = _rates_heading(table.header[columns[2]])
    if not rates_heading.duration and (in_title := durations_in(plain(table.title))):
        rates_heading = replace(rates_heading, duration=in_title[0])
    clocks = {f"{name}{at}": unknown(name) for name in model.clocks for at in ("", "(t)")}
    means = {unknown(name): 1 / mean(clock) for name, clock in model.clocks.items()}
    due = rates_of(model)
    listed: dict[tuple[int, int], list[Expr]] = {}
    units: dict[tuple[int, int], Fraction] = {}
    for source, target, rate in ([row[column] for column in columns] for row in table.rows):
        ends = context.state(Source(*source[:2])), context.state(Source(*target[:2]))
        if _WITH_VALUE.search(rate.text):
            raise Refusal(
                f"the number in '{rate.text}' may be a factor or the rate's value", mend="Give one."
            )
        if rate.is_number:
            units[ends] = rate.number().unit * rates_heading.scale_of(rate.text)
        written = Source(*rate[:2]) if "\\" in rate.text else rate.formula()
        value = swapped(context.expression(written, clocks), means) * rates_heading.scale_of(rate.text)
        listed.setdefault(ends, []).append(value)
    if model.is_discrete:  # what no transition takes stays in the state, whether the model lists that or not
        due = {ends: p for ends, p in one_step(model).items() if ends[0] != ends[1] or ends in listed}
    claimed: Rates = {}
    for ends, rates in listed.items():
        # Parallel edges add, but a row may also just be printed twice.
        is_parallel = is_same(model, add(*rates), due.get(ends, ZERO))
        claimed[ends] = add(*(rates if is_parallel else dict.fromkeys(rates)))
    complete = claim.settings.fields.get("complete")
    if not (is_complete := not complete or complete.flag("complete")):
        due = {ends: rate for ends, rate in due.items() if ends in claimed}
    rows = (f"{_name(model, ends)}: {_with_clock_names(model, rate)}" for ends, rate in claimed.items())
    found = _compared(claim, _model_for(context, claimed.values()), claimed, due, "")
    if found.verdict.verdict == "different":
        is_numbered = not context.settings["states"] and table.rows[0][columns[0]].text.isdigit()
        if doubt := second_reading(context, claimed, units, rates_heading, is_complete, is_numbered):
            found = Checked(Verdict(claim.id, "undecided", "none", doubt))
    return found.read_as("; ".join(rows))


def _rates_heading(cell: Cell) -> Heading:
    found = read_heading(Source(cell.text, cell.place), lambda name: True)
    if not re.fullmatch(r"\w[\w ]*([(\[](\w|q_?\{?ij\}?)[)\]])?", found.name.text):
        raise InputError(
            f"the heading '{cell.text}' cannot be read", cell.place, "Give a unit or a power of ten."
        )
    return found


def _require_only_remarks(table: Table, used: list[int], model: StateModel) -> None:
    title = plain(table.title)
    for name, value in model.constants.items():  # a title may repeat the model's size
        title = re.sub(rf"\b{name} ?= ?{value}\b", "", title)
    require_plain_title(title)
    for column, cell in enumerate(table.header):
        if not (column in used or is_serial(table, column) or heading(cell.text) in _REMARKS):
            mend = "Make it part of the rate, or head it 'note' if it does not count."
            raise Refusal(f"the column '{cell.text}' has no meaning in a table of transitions", mend=mend)


def check_generator(claim: Claim, context: Context) -> Checked:
    matrices = matrices_in(claim, context)

    def checked(context: Context) -> Checked:
        return together([_check_matrix(claim, context, one) for one in matrices], claim.id)

    return in_the_chain_meant(claim, context, checked, is_system=True)


def _check_matrix(claim: Claim, context: Context, matrix: Matrix) -> Checked:
    """Over all the states or only the up ones, with sources in the rows or in the columns."""
    model = _model_for(context, (rate for row in matrix for rate in row))
    order = list(context.labels.values())
    up = [state for state in order if state in model.tags.get("up", ())]
    states = order if len(matrix) == len(order) else up
    if len(matrix) != len(states):
        cause = f"the matrix must have a row and a column for each of the {len(order)} states"
        raise claim.item.error(cause + (f", or for each of the {len(up)} up states" if up else ""))
    matrices = {"P": one_step(model)} if model.is_discrete else {}
    matrices["Q"] = generator_entries(model)
    dues = {
        letter: {ends: rate for ends, rate in entries.items() if set(ends) <= set(states)}
        for letter, entries in matrices.items()
    }
    by_rows = {
        (i, j): rate for i, row in zip(states, matrix) for j, rate in zip(states, row) if rate is not ZERO
    }
    readings = {"rows": by_rows, "columns": {(j, i): rate for (i, j), rate in by_rows.items()}}
    way, letter = min(
        product(readings, dues), key=lambda pair: _misses(model, readings[pair[0]], dues[pair[1]])
    )
    rows = "; ".join(", ".join(as_read(rate, model) for rate in row) for row in matrix)
    statement = f"{letter} = [{rows}] over {', '.join(model.states[state] for state in states)}"
    how = f", with the sources in the {way}"
    found = _compared(claim, model, readings[way], dues[letter], how)
    if found.verdict.verdict == "different" and _is_rounded(claim, model, readings[way], dues[letter]):
        found = Checked(Verdict(claim.id, "equal", "rounded", f"Every rate is the model's, rounded{how}."))
    is_called_q = not claim.item.is_list and re.search(r"(?<![A-Za-z])Q\b", claim.source.text)
    if found.verdict.verdict == "different" and not (model.is_discrete or is_called_q):
        for name, due in kin_of(dues["Q"], states):
            if any(not _misses(model, have, due) for have in readings.values()):
                reason = f"It is not the generator Q, but {name}."
                found = Checked(Verdict(claim.id, "undecided", "none", reason))
    return found.read_as(statement)


def _misses(model: StateModel, have: Rates, due: Rates) -> int:
    return sum(not is_same(model, have.get(ends, ZERO), due.get(ends, ZERO)) for ends in {*have, *due})


def _is_rounded(claim: Claim, model: StateModel, claimed: Rates, due: Rates) -> bool:
    """Whether a matrix of decimals, as a program displays it, is right to the last place printed."""
    places = max(
        map(len, re.findall(r"\.([0-9]+)", "" if claim.item.is_list else claim.source.text)), default=0
    )
    printed = [rate.value for rate in claimed.values() if isinstance(rate, Number)]
    if places < _LEAST_PLACES or len(printed) < len(claimed):
        return False
    # A factor in front may make the last place finer.
    scales = (10**k for k in range(places, places + 30))
    scale = next((one for one in scales if all((x * one).denominator == 1 for x in printed)), 0)
    gaps = (
        normal(substitute(claimed.get(e, ZERO) - due.get(e, ZERO), model.fixed)) for e in {*claimed, *due}
    )
    is_long = any(abs(x) * scale >= 10 ** (_LEAST_PLACES - 1) for x in printed)
    return is_long and all(isinstance(gap, Number) and 2 * abs(gap.value) * scale <= 1 for gap in gaps)


def _model_for(context: Context, rates: Iterable[Expr]) -> StateModel:
    """Rates that are all numbers are meant for the paper's values, or else the model's defaults."""
    is_numeric = all(isinstance(rate, Number) for rate in rates)
    return with_defaults(context.example) if is_numeric else context.model


def _compared(claim: Claim, model: StateModel, claimed: Rates, due: Rates, how: str) -> Checked:
    pairs = {ends: (claimed.get(ends, ZERO), due.get(ends, ZERO)) for ends in sorted({*claimed, *due})}
    by_pair = {pair: judged(model, *pair) for pair in dict.fromkeys(pairs.values())}
    verdicts = {ends: by_pair[pair] for ends, pair in pairs.items()}
    verdict = decisive([*verdicts.values(), judged(model, ZERO, ZERO)], claim.id)
    if not (wrong := [ends for ends, one in verdicts.items() if one.verdict == "different"]):
        is_plain = verdict.method == "exact"
        return Checked(replace(verdict, reason=f"Every rate is the model's{how}.") if is_plain else verdict)
    names = {ends: _name(model, ends) for ends in wrong}
    have, right = (
        {e: _with_clock_names(model, rates.get(e, ZERO)) for e in wrong} for rates in (claimed, due)
    )
    lefts = {ends: _latex_name(model, ends) for ends in wrong}
    tally = f"{len(verdicts) - len(wrong)} of {len(verdicts)} rates agree{how}"
    verdict = replace(
        verdict,
        reason=f"{tally}. One that does not is {names[wrong[0]]}.",
        findings=tuple(_findings(names, have, right)),
        corrected="; ".join(f"{names[ends]}: {to_text(right[ends])}" for ends in wrong),
        corrected_latex=r", \quad ".join(f"{lefts[ends]} = {to_latex(right[ends], model)}" for ends in wrong),
    )
    return Checked(verdict, typeset=partial(packed, [[(lefts[ends], right[ends]) for ends in wrong]], model))


def _findings(names: Mapping[tuple[int, int], str], have: Rates, right: Rates) -> Iterator[Finding]:
    for ends, name in list(names.items())[:_MOST_TOLD]:
        claimed, derived = to_text(have[ends]), to_text(right[ends])
        if have[ends] is ZERO:
            message = f"{name} is missing; its rate is {derived}."
        elif right[ends] is ZERO:
            message = f"{name} is not in the model."
        else:
            message = f"{name} has {claimed} for {derived}."
        yield Finding("transition", message, {"transition": name, "claimed": claimed, "derived": derived})
    if len(names) > _MOST_TOLD:
        yield Finding(
            "more", f"{len(names) - _MOST_TOLD} more rates differ.", {"count": len(names) - _MOST_TOLD}
        )


def _name(model: StateModel, ends: tuple[int, int]) -> str:
    return f"{model.states[ends[0]]} -> {model.states[ends[1]]}"


def _latex_name(model: StateModel, ends: tuple[int, int]) -> str:
    source, target = (
        escape(model.states[k] if len(model.states[k]) <= _LONGEST_NAME else model.labels[k]) for k in ends
    )
    return rf"q(\text{{{source}}} \to \text{{{target}}})"


def _with_clock_names(model: StateModel, rate: Expr) -> Expr:
    shown = swapped(rate, {mean(clock): 1 / symbol(name) for name, clock in model.clocks.items()})
    return rate if shown is rate else normal(shown)
