"""Users' text as LaTeX text: plain ASCII that needs no package and runs no command of the user's."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from derive.syntax.names import GREEK
from derive.syntax.symbols import GREEK_COMMANDS


def _pairs(text: str) -> dict[str, str]:
    return {word[0]: word[1:] for word in text.split()}


_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc")
)
_TEXT_COMMANDS = _pairs(
    r"\textbackslash ~textasciitilde ^textasciicircum <textless >textgreater |textbar `textasciigrave "
    "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi §S ¶P £pounds €texteuro ©copyright ®textregistered °textdegree "
    "…dots –textendash —textemdash ‘textquoteleft ’textquoteright “textquotedblleft ”textquotedblright "
    "†dag •textbullet ¡textexclamdown ¿textquestiondown"
)
_MATH = _pairs(
    r"→\to ←\leftarrow ↔\leftrightarrow ⇒\Rightarrow ≤\le ≥\ge ≠\ne ≈\approx ±\pm ×\times ÷\div ·\cdot "
    r"−- ∞\infty ∈\in ∑\Sigma √\surd ∂\partial ′' µ\mu ς\varsigma ϕ\phi ϵ\epsilon ϑ\vartheta"
)
_MATH |= {letter: f"\\{name}" for letter, name in GREEK.items() if name in GREEK_COMMANDS}
_MATH |= {mark: f"_{digit}" for digit, mark in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_MATH |= {mark: f"^{sign}" for sign, mark in zip("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")}
_WRITTEN = (
    {character: f"\\{character}" for character in "#$%&_{}"}
    # After \\ or \item these would be read as options.
    | {character: f"{{{character}}}" for character in "[]*"}
    | {character: f"\\{name}{{}}" for character, name in _TEXT_COMMANDS.items()}
    | {character: rf"\ensuremath{{{math}}}" for character, math in _MATH.items()}
)
_LIGATURE = re.compile(r"([-,'])(?=\1)")
_LONGEST_WORD = 16
_PIECE = 4
_KEEPS_UNICODE = ContextVar("keeps_unicode", default=False)


@contextmanager
def keeping_unicode() -> Iterator[None]:
    """For LaTeX that pandoc will read: within it, `escape` changes only ASCII's special characters."""
    token = _KEEPS_UNICODE.set(True)
    try:
        yield
    finally:
        _KEEPS_UNICODE.reset(token)


def joined_by_and(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def in_sentence(title: str) -> str:
    """Without its capital, unless it starts with an abbreviation."""
    return title[0].lower() + title[1:] if title[1:2].islower() else title


def one_line(text: str) -> str:
    """The text without line breaks and control characters."""
    if text.isprintable():
        return " ".join(text.split())
    spaced = "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in text)
    return " ".join("".join(c for c in spaced if unicodedata.category(c) != "Cf").split())


def escape(text: str) -> str:
    """Text for a paragraph, a table cell, a heading or \\text{...}. Other scripts are transliterated."""
    words = unicodedata.normalize("NFC", one_line(text)).split()
    return _LIGATURE.sub(r"\1{}", " ".join(map(_word, words)))


def _word(word: str) -> str:
    if _KEEPS_UNICODE.get():
        return "".join(_character(c) if c.isascii() else c for c in word)
    if len(word) <= _LONGEST_WORD:
        return "".join(map(_character, word))
    # TeX finds no hyphens in names and addresses.
    pieces = (word[start : start + _PIECE] for start in range(0, len(word), _PIECE))
    return r"\linebreak[0]{}".join(map(_word, pieces))


def _character(character: str) -> str:
    if character in _WRITTEN or character.isascii():
        return _WRITTEN.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if base in _WRITTEN and base.isalpha():
        return _WRITTEN[base]
    from anyascii import anyascii

    spelled = anyascii(character) or ("" if unicodedata.combining(character) else "?")
    return "".join(map(_character, spelled))
