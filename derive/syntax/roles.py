"""What an author's names and notes say that a number is: a time, rate, probability, shape or scale."""

from collections.abc import Collection, Iterable
from fractions import Fraction

from derive.syntax.patterns import compiled_on_use

_WORDS = r"(?i)(the )?([\w-]+ ){0,3}"  # that may stand before the noun, as in "the mean repair time"
_MEAN_TIMES = "mt(?:tf|tr|bf|sf|tff)|m[du]t"
_BY_NOTE = {
    "shape": compiled_on_use(rf"{_WORDS}shape\b(?!.*scale)"),
    "scale": compiled_on_use(
        rf"{_WORDS}(?<!inverse )(?<!and )(scale\b(?!.*(shape|rate))|characteristic life)"
    ),
    "rate": compiled_on_use(rf"{_WORDS}(rates?|intensity)\b(?!.*\btime\b)"),
    "probability": compiled_on_use(rf"{_WORDS}(probability|coverage|chance)\b(?!.*(%|\bper ?(cent\b|\b)))"),
}
_BY_NAME = {
    "shape": compiled_on_use(r"(\w+_)?shape\d*"),
    "scale": compiled_on_use(r"(\w+_)?scale\d*"),
    "rate": compiled_on_use(r"(?i:(\w+_)?rate(_\w+|\d*))|[a-z]+Rate"),
    "time": compiled_on_use(
        rf"(?i:({_MEAN_TIMES})(_\w+|\d*)|(\w+_)?(time|life|lifetime|duration)\d*|(mean|avg)_\w+)|[a-z]+Time"
    ),
}
_TIME = compiled_on_use(
    rf"{_WORDS}(time|life|lifetime|duration|interval|delay|period|{_MEAN_TIMES})\b|(in )?(hours|days|years)\b"
)
_NO_TIME = compiled_on_use(
    r"(?i)\b(rates?|intensity|frequency|per|inverse|reciprocal|parameter|exponential\w*)\b|/|\^ ?[({]?-1|⁻¹"
)
_MEAN_NAME = compiled_on_use(rf"(?i)({_MEAN_TIMES})(_\w+|\d*)|mean(?!.*(phase|stage))\w*")
_NUMBER = r"(?<![\w./])([0-9]{1,9}(?:\.[0-9]{1,9})?)"
_DURATION = compiled_on_use(rf"{_NUMBER} ?(h|hrs?|hours?|days?|years?|min|minutes)\b")
_TYPICAL = compiled_on_use(rf"(?i)\b(?:median|mode|scale|characteristic life)[a-z =:≈~]*{_NUMBER}")
_OF_PARTS = compiled_on_use(r"(?i)\b(each|per|stages?|phases?)\b")
_OF_WHOLE = compiled_on_use(r"(?i)\b(total|in all|overall|altogether|together)\b")
_MEAN = compiled_on_use(rf"(?i)\b(?:mean|average|{_MEAN_TIMES})\b[a-z =:≈~]*{_NUMBER}(?![\w.]*[/*^])")


def role_of(name: str, value: Fraction | None, notes: Iterable[str]) -> str | None:
    """Beside the value 0.5, the note "repair takes 2 hours" explains a rate. Beside 2 it gives a time."""
    notes = [note for note in notes if note]
    for role, pattern in _BY_NOTE.items():
        if any(map(pattern.match, notes)):
            return role
    if any(map(_NO_TIME.search, notes)):
        return None
    if value is not None and (said := _DURATION.search(" ".join(notes))):
        return "time" if value == Fraction(said[1]) != 1 else None
    if any(map(_TIME.match, notes)):
        return "time"
    return next((role for role, pattern in _BY_NAME.items() if pattern.fullmatch(name)), None)


def is_mean_time(name: str) -> bool:
    return bool(_MEAN_NAME.fullmatch(name))


def stated_mean(note: str) -> Fraction | None:
    """The 4 of "mean repair time 4 hours"."""
    found = _MEAN.search(note)
    return Fraction(found[1]) if found else None


def stated_times(note: str) -> list[Fraction]:
    """Any that should be near the mean, as in "median 4" and "takes 4 h", unless they are those of phases."""
    is_of_parts = _OF_PARTS.search(note) and not _OF_WHOLE.search(note)
    found = [] if is_of_parts else [*_DURATION.finditer(note), *_TYPICAL.finditer(note)]
    return [time for match in found if (time := Fraction(match[1]))]


def gives_unit_of(note: str, numbers: Collection[Fraction]) -> bool:
    """Beside 0.5, "30 minutes" shows that the author has converted it; beside 30 it is the number's unit."""
    times = [Fraction(match[1]) for match in _DURATION.finditer(note)]
    return not times or any(time in numbers or (time and 1 / time in numbers) for time in times)
