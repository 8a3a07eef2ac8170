"""Units of time, as the headings of tables name them."""

import warnings
from collections.abc import Iterable, Mapping
from fractions import Fraction

from derive.errors import ModelWarning, Place, listing
from derive.syntax.patterns import compiled_on_use

# In hours. A year is 365 days, as is usual in reliability data, and a month is a twelfth of that.
_SPELLINGS = {
    "ms msec millisecond": Fraction(1, 3_600_000),
    "s sec second": Fraction(1, 3600),
    "min mn minute": Fraction(1, 60),
    "h hr hour": Fraction(1),
    "d day": Fraction(24),
    "w wk week": Fraction(168),
    "mo month": Fraction(730),
    "a y yr year": Fraction(8760),
}
_HOURS = {word: hours for words, hours in _SPELLINGS.items() for word in words.split()}
_PER_TIME = compiled_on_use(r"/|\bper\b|-1\)?$|⁻¹$")
_AROUND_TIME = compiled_on_use(r"(?i)^(in |(1|[a-z]{4,})? ?(/|per) ?)|\^?[({]?[-−]1[)}]?$|⁻¹$")
_BRACKETED = compiled_on_use(r"(?<=\S) *(?:\(([^()]*)\)|\[([^\[\]]*)\])$")
_SCALE = compiled_on_use(
    r"(?<![\w.=])(?<!= )(?:[×x*] ?10\S*|10(?:\^|[⁻⁰¹²³⁴-⁹]|-\d\b)\S*|1[eE][-+]?\d+|10{3,}\b|1,000\S*|FITs?\b)"
    r"|(?<!\d)(?<!\d )[%‰]|(?i:\b(?:ppm|per ?cent|per 100|thousands?|millions?|billions?)\b)"
)
_SCALE_IN_WORDS = compiled_on_use(
    r"(?i:\b(?:per|in|units of|multiples of)[ ~$]+(?:10(?:\^|[⁻⁰¹²³⁴-⁹])|1e[-+]?\d|1,?000|thousand|million)"
    r"|\brates\b[^\n=.]{0,30}?(?:[×x*]|times) ?(?:10|1e))[^\s$\"]*|\bFITs?\b"
)
_NOT_APPLIED = "the scale in '{}' is not applied; if the numbers need it, put it into each of them"
_PER_UNIT = compiled_on_use(r"\bper[ ~]([a-z]{2,}|h)\b")
_UNIT_IN_NOTE = compiled_on_use(
    r"(?i)(?:\bper |/ ?)([a-z]{2,}|[hd])\b|\b((?:second|minute|hour|hr|day|week|month|year)s)\b"
    r"|(?:^|[(\[])(h|hr|min|yr)\b|\b(hour|day|week|month|year)$"
)


def unit_in(heading: str) -> str:
    """What stands in brackets at the end of a heading: 'h' in 'lambda (h)', and nothing in 'lambda'."""
    match = _BRACKETED.search(" ".join(heading.split()))
    return (match[1] or match[2] or "").strip().removeprefix("in ") if match else ""


def _hours_in(unit: str) -> Fraction | None:
    """The length of a unit such as 'min' or 'Days', or None if it is no known unit of time."""
    word = unit.lower().removesuffix(".")
    return _HOURS.get(word) or _HOURS.get(word.removesuffix("s"))


def is_unit(text: str) -> bool:
    """Whether it is a unit of time or of a rate, such as 'days', '1/h', 'failures per year' or 'h^-1'."""
    return bool(_hours_in(_AROUND_TIME.sub("", text)))


def unapplied_scale(text: str) -> str | None:
    """A warning for a heading or title that scales its numbers, as 'rate (×10⁻³)' and 'per 1000 h' do."""
    return _NOT_APPLIED.format(text) if _SCALE.search(text) else None


def units_passed_over(text: str) -> str | None:
    """A warning for words, such as a paper's prose or a comment, that scale its rates or mix their units."""
    if found := _SCALE_IN_WORDS.search(text):
        return _NOT_APPLIED.format(found[0])
    units = {hours: unit for unit in _PER_UNIT.findall(text) if (hours := _hours_in(unit))}
    if len(units) > 1:
        return f"the text has rates per {' and per '.join(units.values())}, and they are not converted"
    return None


def mixed_units(notes: Mapping[str, str]) -> str | None:
    """A warning if the notes on two names each give one unit of time, and not the same."""
    found: dict[Fraction | None, str] = {}
    for name, note in notes.items():
        words = [next(filter(None, groups)) for groups in _UNIT_IN_NOTE.findall(note)]
        if len(lengths := set(map(_hours_in, words)) - {None}) == 1:
            found.setdefault(lengths.pop(), f"{name} ({note})")
    if len(found) > 1:
        return f"{' and '.join(found.values())} have different units of time, which are not converted"
    return None


def common_scales(units: Iterable[str], place: Place) -> dict[str, Fraction]:
    """For each unit of time, the factor that turns it into the first. Other units get a warning."""

    def warn(cause: str) -> None:
        warnings.warn(f"{place}: {cause}", ModelWarning, stacklevel=3)

    distinct = list(dict.fromkeys(units))
    for cause in filter(None, map(unapplied_scale, distinct)):
        warn(cause)
    known = {unit: hours for unit in distinct if (hours := _hours_in(unit))}
    first = next(iter(known), "")
    if len(set(known.values())) > 1:
        converted = listing(unit for unit in known if known[unit] != known[first])
        warn(f"times in {converted} are converted to {first}, the unit of all values and results")
    if rates := [unit for unit in distinct if _PER_TIME.search(unit)]:
        warn(f"{rates[0]} is the unit of a rate, but the cells are read as observed times")
    elif len(distinct) > 1 and (unknown := [unit for unit in distinct if unit not in known]):
        other = first or next(unit for unit in distinct if unit != unknown[0])
        warn(f"times in {unknown[0] or 'no unit'} cannot be converted to {other or 'those of the rest'}")
    return {unit: hours / known[first] for unit, hours in known.items()}
