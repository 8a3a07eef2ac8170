"""Numbers as tables print them: 0.85, 0,85, 1 234,5, 99.9%, 1.2E-03 and 1.2 × 10⁻³."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from derive.errors import InputError
from derive.syntax.plain import decimal

_SIGNS = str.maketrans("−–—‐‑⁻⁰¹²³⁴⁵⁶⁷⁸⁹’０１２３４５６７８９．", "------0123456789'0123456789.")
_NUMERAL = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,']| (?=[0-9]))*+)"
    r"(?:(?: ?[eE]| ?[×x*·] ?10(?:\^|\*\*))[({]?(?P<power>[-+]?[0-9]{1,18})[)}]?)?(?P<percent> ?%)?"
)
_RAISED = re.compile("(?<=10)(?=[⁻⁰¹²³⁴-⁹])")
_FOOTNOTE = re.compile("[0-9.,](?<!10) ?[⁰¹²³⁴-⁹]")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '])(?:[0-9]{2,3}\1)*[0-9]{3}")
# Digits that thin spaces part into threes, counted from the decimal point.
SPACED_DIGITS = re.compile(
    r"(?<![\w.^])(?:[1-9][0-9]{0,2}(?:\\,[0-9]{3})++|[0-9]++(?=\.[0-9]{3}\\,))"
    r"(?:\.(?:[0-9]{3}\\,)*[0-9]++)?(?![0-9^!])"
)
_PLAIN = re.compile("[0-9]*")


class Numeral(NamedTuple):
    value: Fraction
    unit: Fraction  # of the last printed digit: 1/100 for 0.85


def is_numeral(text: str) -> bool:
    return bool((match := _match(text)) and _readings(match))


def decimal_marks(texts: Iterable[str]) -> frozenset[str]:
    """The decimal marks of those texts that are numbers with only one reading."""
    marks: set[str] = set()
    for text in texts:
        if ("." in text or "," in text) and (match := _match(text)) and len(found := _readings(match)) == 1:
            marks.update(found)
    return frozenset(marks)


def read_numeral(text: str, marks: frozenset[str] = frozenset(".")) -> Numeral | None:
    if (plain := plain_numeral(text, marks)) is None:
        return None
    digits, _, power = plain.partition("e")
    return Numeral(decimal(plain), decimal(f"1e{power or 0}") / 10 ** len(digits.partition(".")[2]))


def plain_numeral(text: str, marks: frozenset[str]) -> str | None:
    """The number as in -1234.5e-3, or None. `marks`, the decimal marks in use, decide what 1,234 is."""
    if not (match := _match(text)) or not (readings := _readings(match)):
        return None
    if len(set(readings.values())) > 1:
        # Few write 1.234 for a whole number, so that is never assumed, only suspected.
        usable = ["."] if "." in text and marks != {","} else list(marks) if "," in text else []
        if len(usable) != 1:
            whole = re.sub("[.,]", "", match["digits"])
            cause = f"'{text}' may be {whole} or {match['digits'].replace(',', '.')}"
            raise InputError(cause, mend=f"Write {whole}, or {match['digits']}0 with one more decimal.")
        readings = {usable[0]: readings[usable[0]]}
    whole, decimals = next(iter(readings.values()))
    power = int(match["power"] or 0) - (2 if match["percent"] else 0)
    return (
        f"{match['sign']}{whole or 0}" + (f".{decimals}" if decimals else "") + (f"e{power}" if power else "")
    )


def closed_up(digits: re.Match[str]) -> str:
    return digits[0].replace(r"\,", "")


def _match(text: str) -> re.Match[str] | None:
    if "\\" in text or "$" in text:
        text = SPACED_DIGITS.sub(closed_up, text).replace(r"\,", " ")
        text = re.sub(r"\\(times|cdot)", "×", text.strip("$ ")).replace(r"\%", "%")
    if not text.isascii() and _FOOTNOTE.search(text):
        return None
    return _NUMERAL.fullmatch(text if text.isascii() else _RAISED.sub("^", text).translate(_SIGNS))


def _readings(match: re.Match[str]) -> dict[str, tuple[str, str]]:
    """Decimal mark -> the digits before and after it, for each mark that fits."""
    readings = {}
    for mark in ".,":
        whole, found, decimals = match["digits"].partition(mark)
        grouped = _GROUPED.fullmatch(whole) and not match["power"]
        if _PLAIN.fullmatch(decimals) and (grouped or _PLAIN.fullmatch(whole)) and (decimals or found != ","):
            readings[mark] = re.sub("[^0-9]", "", whole), decimals
    return readings
