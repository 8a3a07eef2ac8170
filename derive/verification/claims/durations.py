"""The units of time that a claim names. A model has none, unless its parameters' descriptions give one."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from derive.errors import Refusal
from derive.model.model import StateModel

SPELLINGS = {
    "seconds": "seconds?|secs?|s",
    "minutes": "minutes?|mins?",
    "hours": "hours?|hrs?|h",
    "days": "days?|d",
    "weeks": "weeks?",
    "months": "months?",
    "years": "years?|yrs?|y",
}
TIME = "|".join(f"(?P<{name}>{spellings})" for name, spellings in SPELLINGS.items())
# The lengths in hours that are in use, the likeliest unit of a model first.
_HOURS: dict[str, tuple[Fraction | int, ...]] = {
    "hours": (1,),
    "days": (24,),
    "years": (8760, 8766),
    "minutes": (Fraction(1, 60),),
    "months": (730, 720),
    "weeks": (168,),
    "seconds": (Fraction(1, 3600),),
}
_IN_WORDS = re.compile(
    rf"(?i)(?:(?P<per>\bper |/ ?)|\bin |(?<!\w)[(\[]|[0-9] |, (?=\w\w))"
    rf"(?:{TIME})\b(?P<inverse>\^-1)?(?!-| ?=)"
)


class Duration(NamedTuple):
    unit: str
    is_rate: bool = False


def duration_of(match: re.Match[str], is_rate: bool) -> Duration | None:
    """Of a match of a pattern that holds TIME."""
    return next((Duration(unit, is_rate) for unit in SPELLINGS if match[unit]), None)


def durations_in(words: str) -> list[Duration]:
    found = (duration_of(one, bool(one["per"] or one["inverse"])) for one in _IN_WORDS.finditer(words))
    return [one for one in found if one]


def unit_of(model: StateModel) -> str | None:
    units = {one.unit for parameter in model.parameters.values() for one in durations_in(parameter.about)}
    return units.pop() if len(units) == 1 else None


def conversions(duration: Duration | None, model: StateModel) -> Iterator[tuple[str, Fraction]]:
    """Each other unit that the model may have, and the factor that brings a number to it."""
    stated = unit_of(model)
    for unit in [stated] if stated else _HOURS:
        if duration and unit != duration.unit:
            ratios = (Fraction(own) / other for own in _HOURS[duration.unit] for other in _HOURS[unit])
            yield from ((unit, 1 / ratio if duration.is_rate else ratio) for ratio in ratios)


def require_one_unit(units: set[str]) -> None:
    if len(units) > 1:
        mend = "Convert with `columns`, as in `columns: {MTSF (years): MTSF/8760 (hours)}`."
        raise Refusal(f"the table mixes {' and '.join(sorted(units))}", mend=mend)
