"""Names: `λ₁`, `λ1`, `lambda_1` and `lambda1` are one name."""

import re
import unicodedata
from collections.abc import Container, Iterable
from functools import lru_cache

_SPELLED = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau"
_LOWER = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", f"{_SPELLED} upsilon phi chi psi omega".split()))
GREEK = _LOWER | {letter.upper(): name.capitalize() for letter, name in _LOWER.items()}

_GREEK_NAME = "|".join(sorted(GREEK.values(), key=len, reverse=True))
_SILENT_UNDERSCORE = re.compile(rf"^({_GREEK_NAME})_|(?<=[A-Za-z])_(?=\d)")
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_NUMBERS = re.compile("([0-9]{1,18})")
KEYWORDS = frozenset({"and", "or", "not"})
_LONGEST_FACTOR = 40


def spelled(name: str) -> str:
    """The name with Greek letters spelled out and subscript digits made plain."""
    if name.isascii():
        return name
    plain = unicodedata.normalize("NFKC", name)
    if len(plain) > 1 and plain[0] in GREEK and plain[1].isalpha():
        plain = f"{plain[0]}_{plain[1:]}"
    return "".join(GREEK.get(character, character) for character in plain)


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """What all spellings of a name have in common."""
    return _SILENT_UNDERSCORE.sub(lambda match: match[1] or "", spelled(name))


def is_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(name)) and name not in KEYWORDS


def identifier(name: str, taken_keys: Container[str]) -> str:
    """The nearest valid name whose key is not taken."""
    own = re.sub("[^A-Za-z0-9_]", "_", spelled(name))
    own = own if own[:1].isalpha() else f"x{own}"
    while own in KEYWORDS or key(own) in taken_keys:
        own += "_"
    return own


def natural_order(name: str) -> list[str | int]:
    """A sort key that puts x2 before x10."""
    return [int(part) if index % 2 else part for index, part in enumerate(_NUMBERS.split(name))]


def unused(name: str, taken: Iterable[str]) -> str:
    """`name`, with underscores added until it is no spelling of a name in `taken`."""
    keys = {key(other) for other in taken}
    while key(name) in keys:
        name += "_"
    return name


def split_in_two(name: str, known: Container[str]) -> tuple[str, str] | None:
    """Two known names that were run together, as lambda and c are in λc."""
    halves = ((name[:cut], name[cut:].removeprefix("_")) for cut in range(1, min(len(name), _LONGEST_FACTOR)))
    return next((pair for pair in halves if pair[0] in known and pair[1] in known), None)
