"""What a table's heading says besides its name: a percent sign, a power of ten or a unit."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from derive.errors import InputError, Refusal
from derive.syntax.tables import Table
from derive.syntax.tree import Source
from derive.verification.claims.durations import TIME, Duration, duration_of

_WORDS = {
    "%": -2,
    "percent": -2,
    "per cent": -2,
    "‰": -3,
    "ppm": -6,
    "fit": -9,
    "thousands": 3,
    "millions": 6,
}
_POWER = r"(?:10\^|1e)(?P<power>[-+]?[0-9]{1,3})"
_REMARK = re.compile(
    rf"(?:in )?(?:(?P<word>{'|'.join(_WORDS)})|[×x*]? ?{_POWER}|[×x*] ?(?P<plain>10+))?,? ?"
    r"(?:(?:failures|repairs|occ\.?|occurrences|f(?=/)|rs\.?|inr|usd|eur|[$€£₹]) ?)?"
    r"(?:(?:(?P<rate>per |1?/ ?)(?:(?:10\^(?P<per>[0-9]{1,2})|(?P<per_plain>10+)) ?)?)?"
    rf"(?:{TIME}|unit time|time units?)\.?(?P<inverse>\^-1)?)?",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"(?P<name>.*?)(?P<gap> ?)[(\[](?P<remark>[^()\[\]]+)[)\]]")
_TRAILING = re.compile(
    r"(?P<name>.+?)(?P<gap>,? ?(?=%)|, |,? (?=in |per )|(?<=[^\W\d]) (?=\w+s$))(?P<remark>.+)"
)
_SCALED = re.compile(rf"(?P<name>[^-+=]+?) ?(?P<operator>[×*/]|(?<= )x) ?{_POWER}")
_SCALED_IN_FRONT = re.compile(rf"{_POWER} ?[×* ] ?(?P<name>[^-+=]+)")
_RAISED = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹−–", "-+0123456789--")
_SERIAL = re.compile(
    r"(s|sl|sr|serial)?\.? ?(no|nr|number)\.?|s[./]? ?n\.?|#|№|serial|case|row", re.IGNORECASE
)
# Numbers that label or cite, or that are part of a system's name, as in 2-out-of-3 and 3-unit.
_NO_VALUE = re.compile(
    r"(?i)\b(tab(le)?|fig(ure)?|eq(uation|n)?|sec(tion)?|case|model|example|system)s?\.?[ :(-]*[0-9][0-9.]*"
    r"|\[[0-9, -]+\]|\b(19|20)[0-9]{2}(?=\))|\b[0-9]+[- ](out[- ])?of[- ][0-9]+|\b[0-9]+-(?=[a-z]{3})"
)
_VALUE_IN_WORDS = re.compile(r"(?<![\w.{^])[0-9]*\.?[0-9]+")
_SCALE_OR_NUMBERS = re.compile(
    r"\S* ?= ?\S*|%|10\^|\bpercent|\b(hundred|thousand|[mb]illion|lakh|crore)s?\b|∞|\\infty|"
    r"(?<!\S)[0-9.]+ [0-9]*\.[0-9]+(?!\S)"
)


@dataclass(frozen=True)
class Heading:
    """A cell under it stands for its number times `scale`."""

    name: Source
    scale: Fraction = Fraction(1)
    duration: Duration | None = None
    is_percent: bool = False
    is_multiplier: bool = False  # as (×100) is, which some papers use for "multiplied by 100"

    def scale_of(self, cell: str) -> Fraction:
        """A percent sign counts once where both the heading and the cell have it."""
        return self.scale * 100 if self.is_percent and cell.rstrip("$ ").endswith("%") else self.scale

    def shown(self, meaning: str) -> str:
        return meaning if self.scale == 1 else f"{meaning} in units of {float(self.scale):g}"


def plain(text: str) -> str:
    """A heading without its LaTeX fonts, and with powers written as 10^-3."""
    text = re.sub(r"\\(?:text(?:bf|it|rm)?|math(?:rm|bf|it))\s*\{([^{}]*)\}", r"\1", text)
    text = re.sub(r"\\(?:times|cdot)\b|·", "×", text).replace(r"\%", "%")
    text = re.sub(r"\\[,;! ]|~", " ", text.replace("$", "") if text.count("$") % 2 == 0 else text)
    text = re.sub("[⁻⁺⁰¹²³⁴-⁹]+", r"^\g<0>", text).translate(_RAISED)
    text = re.sub(r"(?<=[(\[])([×x] ?10)(?=-[0-9])", r"\1^", text)  # as copied from a PDF
    text = re.sub(r"^% ?(\w.*)", r"\1 (%)", text)
    return " ".join(re.sub(r"(?<=[0a-z]\^)\{([-+]?[0-9]+)\}", r"\1", text).split())


def read_heading(written: Source, is_name: Callable[[str], bool]) -> Heading:
    """`is_name` tells MTSF(h), which has a unit, from mean(h), which has an argument."""
    name, power, unit, is_percent, is_multiplier = plain(written.text), 0, None, False, False
    while split := _remark(name, is_name):
        name, remark = split
        word = (remark["word"] or "").lower()
        power += _WORDS.get(word, 0) + int(remark["power"] or 0) + _zeros(remark["plain"])
        power -= int(remark["per"] or 0) + _zeros(remark["per_plain"])
        unit = Duration("hours", True) if word == "fit" else unit
        unit = duration_of(remark, bool(remark["rate"] or remark["inverse"])) or unit
        is_percent |= _WORDS.get(word) == -2
        is_multiplier |= bool(remark["power"] or remark["plain"])
    if scaled := _SCALED.fullmatch(name) or _SCALED_IN_FRONT.fullmatch(name):
        name, operator, exponent = scaled["name"], scaled.groupdict().get("operator"), int(scaled["power"])
        if operator in ("×", "x"):
            cause = f"under '{written.text}', a 1 may mean that {name} is 1e{exponent} or 1e{-exponent}"
            mend = (
                f"Head it '{name} (×10^{exponent})' for the first, '{name} (×10^{-exponent})' for the second."
            )
            raise InputError(cause, written.place, mend)
        power += exponent if operator == "/" else -exponent
        is_multiplier = operator != "/"
    return Heading(Source(name, written.place), Fraction(10) ** power, unit, is_percent, is_multiplier)


def _remark(text: str, is_name: Callable[[str], bool]) -> tuple[str, re.Match[str]] | None:
    for split in filter(None, (_BRACKETED.fullmatch(text), _TRAILING.fullmatch(text))):
        name, remark = split["name"], split["remark"].strip()
        may_be_argument = not split["gap"] and re.fullmatch(r"[\w^-]+", remark) and remark[0] != "x"
        if may_be_argument and not (remark.isalpha() and remark != "s" and is_name(name)):
            continue
        if name and remark and (match := _REMARK.fullmatch(remark)):
            return name, match
    return None


def _zeros(digits: str | None) -> int:
    return len(digits) - 1 if digits else 0


def is_serial(table: Table, column: int) -> bool:
    """Whether the column only numbers the rows."""
    cells = [row[column].text for row in table.rows if row[column].text]
    is_counting = all(re.fullmatch(r"\(?([0-9]+|[ivxIVX]+)[.)]?", cell) for cell in cells)
    return is_counting and bool(_SERIAL.fullmatch(plain(table.header[column].text)))


def require_plain_title(title: str, where: str = "above or below the table") -> None:
    """A title is layout, unless it may change what the cells mean or holds cells itself."""
    words = re.sub(r"[0-9]+ ?% (?=confidence|CI)", "", plain(title))
    if found := _SCALE_OR_NUMBERS.search(words) or _VALUE_IN_WORDS.search(_NO_VALUE.sub("", words)):
        mend = "Move it into the columns' headings or the claim's settings, or remove it."
        raise Refusal(f"'{found[0]}' stands {where}", mend=mend)
