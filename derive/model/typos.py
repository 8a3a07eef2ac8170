"""Text that has a meaning, but probably not the one that was meant. It is read as typed, with a warning."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial

from derive.errors import ModelWarning, Place
from derive.syntax.names import key
from derive.syntax.tree import Source

_collected: ContextVar[list[str] | None] = ContextVar("doubts", default=None)

_START = r"(?<![\w.^])"
_EXPONENT = r"[({]?(?P<power>[-−–+]?[0-9]{1,3})[)}]?(?![\w.])"
_LOST_EXPONENT = r"(?P<power>[-−–][0-9]{1,2})(?![\w.])"
_FACTOR = r"(?P<factor>[0-9]{1,20}(?:\.[0-9]{1,20})?)"
# Ways to write a power of ten that are also valid arithmetic, each with what the arithmetic means.
_POWERS_OF_TEN = {
    rf"{_START}(?P<factor>[0-9]{{1,20}})\.10 ?(?:\^|\*\*) ?{_EXPONENT}": "a power of {factor}.10",
    rf"{_START}{_FACTOR} ?[*×·] ?10{_LOST_EXPONENT}": "a subtraction",
    rf"^(?P<factor>)10{_LOST_EXPONENT}$": "a subtraction",
    rf"{_START}(?P<factor>)10[eE]{_LOST_EXPONENT}": "10 times 10^{power}",
    rf"{_START}{_FACTOR} ?[xX] ?10 ?(?:\^|\*\*)?{_EXPONENT}": "a product with the name x10",
    rf"{_START}{_FACTOR}(?: ?[eE]\^| [eE]){_EXPONENT}": "a product with the name e",
}
_MISREAD = {
    r"(?<![\w.^])([0-9]+)·(?!10\^)([0-9]+)(?![\w.])": "{0}*{1}; for a decimal, write {0}.{1}",
    r"\bnot +(\w+ *[=<>!]=? *\w+) +(and|or)\b": "(not {0}) {1} ...; to negate more, put it in brackets",
    r"(?<![\w.])([^\W\d]\w*)\.([0-9]+)(?![\w.])": "{0}*0.{1}; for a product, write {0}*{1}",
    r"(?<!\w)(lambda|mu|[αβγλμ])[(\[]([0-9])[)\]]": "{0}*{1}; for a name, write {0}{1}",
}
# Each pattern of both tables needs one of these, and few formulas hold any.
_SUSPECT = re.compile(r"not |10|[.·(\[][0-9]|[0-9] ?[eE]")
_RAISED = re.compile("[⁻⁰¹²³⁴-⁹]+")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_SIMILAR_GLYPHS = str.maketrans("ol", "01")
_SHORTEST_MISSPELT = 4  # shorter names, such as mu and nu, differ in one letter on purpose
_LONGEST_MISSPELT = 40  # bounds the work, which is quadratic in a name's length


def doubt(cause: str, place: Place | None) -> None:
    """Note a doubt in the model that is being loaded, or else give it as a Python warning."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(f"{place}: {cause}" if place else cause, ModelWarning, stacklevel=2)
    else:
        collected.append(f"line {place.line}: {cause}" if place and place.line else cause)


@contextmanager
def collected_doubts() -> Iterator[list[str]]:
    """The list to which `doubt` adds inside the block."""
    found: list[str] = []
    token = _collected.set(found)
    try:
        yield found
    finally:
        _collected.reset(token)


def check_arithmetic(source: Source, report: Callable[[str], None] | None = None) -> None:
    """Doubt notation that is read as other arithmetic, such as 2.10^-3 for 2e-3 and mu(1) for mu1."""
    if not _SUSPECT.search(source.text):
        return
    report = report or partial(doubt, place=source.place)
    text = _RAISED.sub(lambda match: f"^{match[0].translate(_LOWERED)}", source.text.strip())
    for pattern, advice in _MISREAD.items():
        if match := re.search(pattern, text):
            report(f"'{match[0]}' is read as {advice.format(*match.groups())}")
    for pattern, meaning in _POWERS_OF_TEN.items():
        if match := re.search(pattern, text):
            meant = f"{match['factor'] or 1}e{re.sub('[−–]', '-', match['power'])}"
            read = meaning.format(**match.groupdict())
            report(f"'{match[0]}' is read as {read}; if {meant} is meant, write that")


def look_alikes(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs of names that differ only in case or punctuation, or by one slip of the hand.

    Each name is filed under itself and under itself less one letter. Two names that share a file are at
    most one added, changed or swapped letter apart, so no name is compared with all the others.
    """
    by_outline: dict[str, str] = {}
    filed: dict[str, list[str]] = defaultdict(list)
    for name in names:
        word = re.sub(r"(?<=[A-Za-z])[ _-]|[ _](?![0-9])", "", key(name)).lower()
        outline = word[:1] + word[1:].translate(_SIMILAR_GLYPHS)
        if (other := by_outline.setdefault(outline, name)) != name:
            yield other, name
        elif _SHORTEST_MISSPELT - 1 <= len(word) <= _LONGEST_MISSPELT and word.isalpha():
            files = dict.fromkeys([word, *(word[:i] + word[i + 1 :] for i in range(len(word)))])
            near = dict.fromkeys(other for file in files for other in filed[file])
            yield from ((other, name) for other in near if _is_slip(other, name))
            for file in files:
                filed[file].append(name)


def _is_slip(first: str, second: str) -> bool:
    """Whether one word is the other mistyped, rather than its sibling, as pumpA is of pumpB."""
    short, long = sorted((first, second), key=len)
    if len(long) < _SHORTEST_MISSPELT or long.isupper() or len(set(long.lower())) < 4:
        return False
    at = next((i for i, (a, b) in enumerate(zip(short, long)) if a != b), len(short))
    if len(short) < len(long):
        is_suffix = at == len(short) and long[at] not in ("s", long[at - 1])
        return long[:at] + long[at + 1 :] == short and long[at].islower() and at > 0 and not is_suffix
    swapped = short[:at] + short[at : at + 2][::-1] + short[at + 2 :] == long
    changed = short[at + 1 :] == long[at + 1 :] and 0 < at < len(long) - 1 and len(long) > _SHORTEST_MISSPELT
    return (swapped or changed) and long[at : at + 2].islower() and "_" not in long[at - 1 : at + 2]
