"""Model files in YAML: the parts that listed models and rule models share."""

import re
from contextlib import suppress
from fractions import Fraction
from typing import Any

from derive.errors import DeriveError, InputError
from derive.model.builder import Builder
from derive.model.choices import Choices
from derive.model.declarations import Declarations
from derive.model.model import Parameter, StateModel
from derive.model.typos import check_arithmetic, doubt
from derive.readers.formats import ModelFile
from derive.readers.listed import read_listed, state_of
from derive.readers.measures import read_measures
from derive.readers.positions import read_positions
from derive.readers.rules import read_rules
from derive.syntax.documents import Item, check_format, read_document
from derive.syntax.numerals import is_numeral, plain_numeral
from derive.syntax.plain import names_in, parse
from derive.syntax.symbols import check_latex_symbol
from derive.syntax.tree import Source

FORMAT = 1
_LISTED, _RULES = ("states", "transitions"), ("variables", "rules", "tags")
_UNITS = ("units", "crews", "system", "when_down")
_KINDS = "Write either states and transitions, or variables, rules and tags, or units and crews."
_HOW_TO_TAG = "Tag each state that works, as in `S0: [up]`. With rules, write `tags: {up: CONDITION}`."
_KEYS = (
    "format",
    "title",
    "source",
    "time",
    "parameters",
    "constants",
    "clocks",
    "initial",
    "regenerative",
    "measures",
    "positions",
)
_RANGE_OR_LABEL = re.compile(r"^[0-9.]+[-–][0-9.]+(-[0-9]+)?$|^\([0-9]+\)$|[<>]")  # 0-1, a date, (3)
# 0.01 per hour, 2/h, 1/MTBF and mu/2, but not "2 repairers" or "1st unit's rate"
_BEGINS_AS_VALUE = re.compile(
    r"[=≈] ?[0-9.]|[0-9]*[.,][0-9]|[0-9]+ ?([eE][-−+]?[0-9]|[*/×^]|per\b|[a-z]{1,5}$)|\w+ ?[*/] ?[0-9.]+$"
)


def read(file: ModelFile, choices: Choices) -> StateModel:
    document = read_document(file.text, str(file.path))
    # The version comes first, so that a later format's new keys are not reported as mistakes.
    check_format({key.text("a key").lower(): value for key, value in document.pairs("the model")}, FORMAT)
    for key, _ in document.pairs("the model"):
        if (word := key.text("a key")).lower() in ("up", "down", "failed", "working"):
            raise key.error(f"unknown key '{word}' in the model", _HOW_TO_TAG)
    fields = document.fields("the model", _KEYS + _LISTED + _RULES + _UNITS)
    builder = Builder(file.name, file.place(1), _declarations(fields, choices), choices)
    _check_one_kind(fields)
    is_discrete = _is_discrete(fields)
    found: dict[str, Any] = {}
    if "variables" in fields:
        found = {"valuations": read_rules(fields, builder)}
    elif "units" in fields:
        from derive.readers.units.building import read_units

        found = read_units(fields, builder)
    elif "states" in fields:
        read_listed(fields, builder)
    else:
        raise InputError("the model has no 'states' and no 'variables'", builder.place, _KINDS)
    if "measures" in fields:
        found["measure_labels"] = read_measures(fields["measures"], builder)
    kept = (
        fields["regenerative"].items("regenerative")
        if "regenerative" in fields and not fields["regenerative"].is_empty
        else None
    )
    return builder.finish(
        positions=read_positions(fields["positions"], builder.states, "states" in fields)
        if "positions" in fields
        else {},
        **found,
        is_discrete=is_discrete,
        regenerative=None if kept is None else frozenset(state_of(item, builder) for item in kept),
        **{key: fields[key].text(key) for key in ("title", "source") if key in fields},
    )


def _check_one_kind(fields: dict[str, Item]) -> None:
    used = [key for keys in (_LISTED, _RULES, _UNITS) for key in [key for key in keys if key in fields][:1]]
    if len(used) > 1:
        raise fields[used[1]].error(f"'{used[1]}' cannot stand beside '{used[0]}'", _KINDS)


def _is_discrete(fields: dict[str, Item]) -> bool:
    if (item := fields.get("time")) is None or (kind := item.text("time").lower()) == "continuous":
        return False
    if kind != "discrete":
        raise item.error(f"time is continuous or discrete, not '{item.text('time')}'")
    if "units" in fields:
        mend = "Write states or rules, with a transition for each combination of events in one step."
        raise item.error("a system of units has only continuous time", mend)
    return True


def _declarations(fields: dict[str, Item], choices: Choices) -> Declarations:
    names = Declarations()
    for name, item in fields["constants"].pairs("constants") if "constants" in fields else ():
        value = Declarations().integer(item.source("a constant"), "a constant")
        names.add_constant(name.text("a constant"), value, name.place)
    names.override_constants(choices.constants)
    if "parameters" in fields:
        _read_parameters(fields["parameters"], names)
    for name, item in fields["clocks"].pairs("clocks") if "clocks" in fields else ():
        _read_clock(name.text("a clock"), item, names)
    names.override_clocks(choices.clocks)
    return names


def _read_clock(name: str, item: Item, names: Declarations) -> None:
    fields = (
        item.fields(f"clock {name}", ("distribution", "paused"))
        if item.is_mapping
        else {"distribution": item}
    )
    if "distribution" not in fields:
        raise item.error(
            f"the clock '{name}' has no distribution", "Write `distribution: general`, or name one."
        )
    paused = fields["paused"].source("the set in which a clock is paused") if "paused" in fields else None
    names.add_clock(name, fields["distribution"].source("a distribution"), paused)


def _read_parameters(item: Item, names: Declarations) -> None:
    for entry in item.items("parameters") if item.is_list else [item]:
        if item.is_list and not entry.is_mapping:
            names.add_parameter(Parameter(entry.text("a parameter")), entry.place)
            continue
        for name, details in entry.pairs("parameters"):
            names.add_parameter(_parameter(name.text("a parameter"), details, names), name.place)


def _parameter(name: str, details: Item, names: Declarations) -> Parameter:
    if not details.is_mapping:
        text = "" if details.is_empty else details.text(f"the description of {name}")
        return _described(name, Source(text, details.place), names)
    fields = details.fields(f"parameter {name}", ("about", "value", "latex", "range"))
    return Parameter(
        name,
        fields["about"].text("about") if "about" in fields else "",
        _default(name, fields["value"].source("value"), names) if "value" in fields else None,
        check_latex_symbol(fields["latex"].source("latex")) if "latex" in fields else None,
        fields["range"].text("range").lower() if "range" in fields else "positive",
    )


def _described(name: str, source: Source, names: Declarations) -> Parameter:
    """After a parameter's name, a number such as 0.01 or 1/600 is its default; other text describes it."""
    if is_numeral(source.text):
        return Parameter(name, value=_default(name, source, names))
    try:
        parse(source, names.functions())
        kinds = {names.lookup(word)[0] for word in names_in(source.text) - names.functions()}
    except DeriveError:
        kinds = {""}
    if kinds <= {"constant"} and not _RANGE_OR_LABEL.search(source.text):
        with suppress(DeriveError):  # such as log(2)/100, which is no fraction
            if (value := _default(name, source, names)) >= 0:
                return Parameter(name, value=value)
    if "" not in kinds or _BEGINS_AS_VALUE.match(source.text):
        mend = "A default is a number with no unit, such as 1/600; --set also takes a formula."
        doubt(f"'{source.text}' only describes {name}, and gives it no value. {mend}", source.place)
    return Parameter(name, source.text)


def _default(name: str, source: Source, names: Declarations) -> Fraction:
    if is_numeral(source.text) and not re.search("[, '][0-9]{3}|,", source.text):  # as 95% and 2 x 10^-3 are
        check_arithmetic(Source(re.sub("[xX]", "*", source.text), source.place))
        source = Source(plain_numeral(source.text, frozenset(".")) or source.text, source.place)
    return names.number(source, f"the value of {name}")
