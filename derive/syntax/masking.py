"""Keeps `(1,0)` and “curly, quoted text” in one piece while YAML or CSV is split at its punctuation.

The punctuation inside is swapped for private-use characters, and swapped back in each value.
"""

import re

_PUNCTUATION = ",;:#|[]{}"
_MASK = {ord(mark): 0xF0000 + ord(mark) for mark in _PUNCTUATION}
_UNMASK = {masked: mark for mark, masked in _MASK.items()}
_CURLY = re.compile('[“„”][^“„”"\n]*[”“]|‘[^‘’\n]*’|«[^«»\n]*»')
_INSIDE = r"[^()\[\]{}:#\"'\n]"
# Brackets up to three deep. They never span a colon or a quote, which belong to the file's own structure.
_BRACKETS = re.compile(rf"\((?:{_INSIDE}|\((?:{_INSIDE}|\({_INSIDE}*+\))*+\))*+\)")


def mask(text: str) -> str:
    for pattern in (_BRACKETS,) if text.isascii() else (_CURLY, _BRACKETS):
        text = pattern.sub(lambda match: match[0].translate(_MASK), text)
    return text


def unmask(text: str) -> str:
    return text if text.isascii() else text.translate(_UNMASK)


def without_curly_quotes(text: str) -> str:
    """What is inside, if the whole text is in curly quotes."""
    return text[1:-1] if _CURLY.fullmatch(text) else text
