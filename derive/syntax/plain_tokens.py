"""The tokens of a plain-text formula."""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass
from itertools import pairwise

from derive.bounds import exceeded, limit
from derive.syntax.tree import Source

_LETTER, _GREEK = "A-Za-zÀ-ÖØ-öø-ɏЀ-ӿ", "Α-Ωα-ωϑϕϵµ"
_KINDS = {  # the first that fits is taken
    # A Greek letter starts a new name, so that λμ is a product.
    "name": f"[{_GREEK}{_LETTER}](?:[{_LETTER}0-9₀-₉]|_[{_GREEK}]?)*",
    "number": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?",
    "arrow": "[-−–]>|→",
    "power": r"\*\*|\^",
    "compare": "[=!<>]=|[<>≤≥≠]",
    "sign": "[-+−–‐‑—]",
    "times": "[*/·×⋅∗÷]",
    "open": r"[(\[{]",
    "close": r"[)\]}]",
    "comma": ",",
    "is": "=",
    "or": r"\|\|?",
    "and": "&&?",
    "not": "!",
    "superscript": "⁻?[⁰¹²³⁴-⁹]+",
    "quoted": "\"[^\"]*\"|'[^']*'|“[^”]*”|‘[^’]*’",
    "end": r"\Z",
    "stray": ".",
}
_TOKEN = re.compile(
    r"[\s\u200b]*+(?:" + "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()) + ")"
)
_BEFORE_BRACKET = re.compile(
    rf"{_KINDS['number']}|({_KINDS['name']})(?=[\s\u200b]*+([(\[])(?:\s*+([\w.]++)\s*+[)\]])?|)"
)
WORDS = frozenset({"and", "or", "not"})
_STRAY = {
    "?": "A Greek letter may have been lost when the file was saved. Save it as UTF-8, or spell the letter.",
    "\\": "This is plain text, not LaTeX: write lambda or λ, and a/b.",
    "%": "Write a share as a decimal, as in 0.95, and a remainder as mod(a, b).",
}
_CLOSER = dict(zip("([{", ")]}"))


@dataclass(slots=True)
class Token:
    kind: str  # a key of _KINDS; a name may become a 'function', a 'keyword' or a logical word
    text: str
    at: int


def tokens_of(text: str, source: Source) -> list[Token]:
    """The last is the end. Refuses deep nesting as soon as it is seen, not after the whole text is read."""
    deepest, brackets, signs = limit("nesting"), 0, 0
    tokens = []
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        tokens.append(token := Token(kind, match[kind], match.start(kind)))
        if kind == "end":
            break
        if kind == "stray":
            raise source.error(f"unexpected character {token.text!r}", token.at, _STRAY.get(token.text))
        brackets += (kind == "open") - (kind == "close")
        signs = signs + 1 if kind in ("sign", "not") else 0
        if brackets > deepest or signs > deepest:
            raise exceeded("nesting", "the nesting of brackets and signs")
    return tokens


def names_before_brackets(text: str) -> set[tuple[str, str]]:
    """Each name that may be a function, with its argument if that is one word."""
    return {(name, argument) for name, bracket, argument in _BEFORE_BRACKET.findall(text) if bracket}


def settle_names(tokens: list[Token], source: Source, functions: Container[str]) -> None:
    """Settle what a context-free grammar cannot: which names are functions, and that brackets pair."""
    opened: list[int] = []
    for index, (token, following) in enumerate(pairwise(tokens)):
        if (kind := token.kind) == "name":
            if token.text in WORDS:
                token.kind = token.text
            elif following.kind == "open" and token.text in functions:
                token.kind = "function"
            elif following.kind == "is" and opened and tokens[index - 1].kind in ("open", "comma"):
                token.kind = "keyword"
        elif kind == following.kind == "number":
            raise source.error("two numbers stand side by side", following.at, "Put * between them.")
        elif kind == "open":
            opened.append(index)
        elif kind == "close":
            if not opened or _CLOSER[tokens[opened.pop()].text] != token.text:
                raise source.error(f"'{token.text}' has no matching opening bracket", token.at)
        elif kind == "comma":
            if not opened:
                raise source.error("unexpected ','", token.at, "Write decimals with a point, as in 0.5.")
            if tokens[opened[-1] - 1].kind == "name":
                tokens[opened[-1] - 1].kind = "function"
    if opened:
        raise source.error(f"'{tokens[opened[-1]].text}' is never closed", tokens[opened[-1]].at)


def let_equals_compare(tokens: list[Token], is_keyword: Callable[[str, str], bool]) -> None:
    calls: list[str] = []  # for each open bracket, the function whose arguments it holds, if any
    for before, token in pairwise([tokens[-1], *tokens]):
        if token.kind == "open":
            calls.append(before.text if before.kind == "function" else "")
        elif token.kind == "close":
            calls.pop()
        elif token.kind == "keyword" and not (calls[-1] and is_keyword(calls[-1], token.text)):
            token.kind = "name"
        elif token.kind == "is" and before.kind != "keyword":
            token.kind = "compare"
