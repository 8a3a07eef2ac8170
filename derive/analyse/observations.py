"""Estimates from a table of observed times: a column for each parameter, or a row for each time."""

import warnings
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from derive.algebra.distributions import family_of
from derive.algebra.expression import Expr, symbols_in
from derive.analyse.cutoff import cutoffs
from derive.analyse.estimators import Estimators
from derive.errors import InputError, ModelWarning, Place, Refusal, did_you_mean, listing, located
from derive.model.model import StateModel, spelling_in
from derive.model.values import settable_name, with_defined_as_defaults, with_estimates
from derive.syntax.tables import Cell, Table, heading, read_table
from derive.syntax.time_units import common_scales, unit_in

_NAME_COLUMN = ("parameter", "name", "clock", "variable", "type", "kind", "event")
_TIME_COLUMN = ("time", "times", "duration", "value", "observation", "observed")
_CENSORING = ("censor", "status", "suspen")
_NO_OBSERVATION = ("", "na", "n/a", "#n/a", "nan", "-", "–", "—")


def with_sample(
    model: StateModel, values: Mapping[Any, Any], sizes: Mapping[str, int], data: str | Path | None
) -> tuple[StateModel, dict[str, int]]:
    """The model at the estimates, and the sample sizes: as given, and from the file `data`."""
    model = with_estimates(with_defined_as_defaults(model), values)
    if data is None:
        return model, dict(sizes)
    model, counted = _with_observations(model, data)
    for name in (settable_name(model, written) for written in (*values, *sizes)):
        if name in counted:
            cause = f"{name} is estimated from this file, so it cannot be given a value or a sample size too"
            raise InputError(cause, Place(str(data)))
    return model, {**sizes, **counted}


def _with_observations(model: StateModel, path: str | Path) -> tuple[StateModel, dict[str, int]]:
    table = read_table(Path(path), [*model.parameters, *model.clocks, *_NAME_COLUMN, *_TIME_COLUMN])
    estimates: dict[str, float] = {}
    sizes: dict[str, int] = {}
    samples, is_probability = _samples(model, table), Estimators(model).is_probability
    timed = [pair for name in samples if not is_probability(name) for pair in samples[name]]
    scales = common_scales((unit for _, unit in timed), table.header[0].place)
    for name, cells in samples.items():
        with located(cells[0][0].place):
            parameter, mean = _estimated_by(model, name)
            if parameter in sizes:
                raise InputError(
                    f"the table has two samples for {parameter}", mend="Put them under one name."
                )
            is_trial = is_probability(parameter)
            times = (_observation(cell, name, is_trial) * scales.get(unit, 1) for cell, unit in cells)
            average = sum(times) / Fraction(len(cells))
            if len(found := cutoffs(model, mean, parameter, average).values) != 1:
                raise InputError(
                    f"no single value of {parameter} gives the observed mean, {float(average):g}"
                )
        estimates[parameter], sizes[parameter] = found[0], len(cells)
    if not sizes:
        raise InputError("the table has no observations", Place(str(path)))
    return with_estimates(model, estimates), sizes


def _samples(model: StateModel, table: Table) -> dict[str, list[tuple[Cell, str]]]:
    """For each parameter or clock, the cells that hold its observations, each with its unit."""
    headed = {i: name for i, cell in enumerate(table.header) if (name := _named(model, cell))}
    labels, times = table.find(*_NAME_COLUMN), table.find(*_TIME_COLUMN)
    samples: dict[str, list[tuple[Cell, str]]] = defaultdict(list)
    if labels is not None and times is not None and headed.keys() <= {labels, times}:
        units = table.find("unit", "units")
        _check_unused(model, table, {labels, times, times if units is None else units})
        for row in table.rows:
            if not (name := _named(model, row[labels])):
                cause = f"the model has no parameter or clock '{row[labels].text}'"
                raise InputError(cause, row[labels].place, did_you_mean(row[labels].text, _names(model)))
            own = unit_in(row[labels].text) or ("" if units is None else row[units].text)
            samples[name] += _observed([row[times]], own or unit_in(table.header[times].text))
    elif headed:
        _check_unused(model, table, set(headed))
        for i, name in headed.items():
            if name in samples:
                raise InputError(
                    f"two columns are headed {name}", table.header[i].place, "Join them into one."
                )
            samples[name] = _observed([row[i] for row in table.rows], unit_in(table.header[i].text))
    else:
        mend = f"Head each column with one of {listing(_names(model))}, or use two columns: parameter, time."
        raise InputError("no column is headed by a parameter of the model", table.header[0].place, mend)
    for name, cells in samples.items():
        if not cells:
            raise InputError(f"the table has no observation of {name}", table.header[0].place)
    return samples


def _names(model: StateModel) -> list[str]:
    return [*model.parameters, *model.clocks]


def _named(model: StateModel, cell: Cell) -> str | None:
    """The parameter or clock that a cell names: as spelled, or else in any case and with a unit."""
    if name := spelling_in(_names(model), cell.text):
        return name
    near = [name for name in _names(model) if heading(name) == heading(cell.text)]
    if len(near) > 1 and not (near := [name for name in near if spelling_in([name], cell.text.split()[0])]):
        raise InputError(f"'{cell.text}' fits several parameters", cell.place, "Spell it as the model does.")
    return near[0] if near else None


def _observed(cells: list[Cell], unit: str) -> list[tuple[Cell, str]]:
    return [(cell, unit) for cell in cells if cell.text.casefold() not in _NO_OBSERVATION]


def _check_unused(model: StateModel, table: Table, used: set[int]) -> None:
    for i, cell in enumerate(table.header):
        if i in used:
            continue
        if any(word in heading(cell.text) for word in _CENSORING):
            mend = (
                "Give the rate as events over total time with --set, and the number of events with --samples."
            )
            raise Refusal(
                f"the column '{cell.text}' may mark censored times, which need care", cell.place, mend
            )
        hint = did_you_mean(cell.text, _names(model)) or ""
        hint = f" {hint}" if hint.startswith("Did") else ""
        warnings.warn(
            f"{cell.place}: the column '{cell.text}' is not used.{hint}", ModelWarning, stacklevel=2
        )


def _estimated_by(model: StateModel, name: str) -> tuple[str, Expr]:
    """The parameter that a sample under this name estimates, and the sample's expected value."""
    if name in model.parameters:
        return name, Estimators(model).of([name])[name].mean
    clock = model.clocks[name]
    family, parameters = family_of(clock), sorted(symbols_in(clock))
    if not family or not parameters:
        mend = f'Give it one, as in --clock "{name}=erlang(2, rate)".'
        raise InputError(f"the clock '{name}' has no distribution with a parameter to estimate", mend=mend)
    if len(parameters) > 1:
        mend = "Head the times with the one to estimate; the others count as known."
        raise InputError(f"the clock '{name}' has several parameters: {listing(parameters)}", mend=mend)
    return parameters[0], family.moment(1, *clock.args)


def _observation(cell: Cell, name: str, is_trial: bool) -> Fraction:
    value = cell.number(f"an observation of {name}").value
    if is_trial and value not in (0, 1):
        raise InputError(
            f"{name} is a probability, so each observation is 0 or 1, not {cell.text}", cell.place
        )
    if value < 0:
        raise InputError(f"a time must not be negative, but is {cell.text}", cell.place)
    return value
