"""Bare braces group in the source but do not show on the page, so a-{b-c} has two readings."""

from derive.syntax.parsers import Token
from derive.syntax.tree import Source

_OPENS, _CLOSES = ("OPEN", "_BEGIN"), ("_CLOSE", "_END")
_DIVIDERS = ("_COMMA", "_OVER", "_IS", "_COLON", "_MAPSTO", "_TO")
_FACTORS = ("NUMBER", "SYMBOL", "OPEN", "FRAC", "BINOM", "SQRT", "EULER")


def check_braces(tokens: list[Token], source: Source) -> None:
    """Refuse braces that change the value. Beside a slash they pass: editors write a fraction as {a}/{b}."""
    if "\\" not in source.text:  # copied from the page, where these braces were seen
        return
    starts: list[int] = []
    levels: list[list[str]] = [[]]  # the kinds of token in each open bracket
    for i, token in enumerate(tokens):
        if token.type in _OPENS:
            starts.append(i)
            levels.append([])
        elif token.type in _CLOSES and starts:
            start, inside = starts.pop(), levels.pop()
            opening = tokens[start]
            if (opening.type, opening.value) != ("OPEN", "{") or "_OVER" in inside:
                levels[-1].append(opening.type)
                continue
            if _matter(inside, tokens[start - 1] if start else None, next(iter(tokens[i + 1 : i + 2]), None)):
                cause = "it is unclear whether these braces are brackets, since they do not show in print"
                raise source.error(cause, opening.at, "Write ( ) in their place, or remove them.")
            levels[-1] += inside
        else:
            levels[-1].append(token.type)


def _matter(inside: list[str], before: Token | None, after: Token | None) -> bool:
    if after and after.type in ("_POWER", "_FACTORIAL"):
        return "SIGN" in inside or sum(kind in _FACTORS for kind in inside) > 1
    if before and before.type not in (*_OPENS, *_DIVIDERS) and before not in ("+", "/"):
        return "SIGN" in inside[before.type in ("SIGN", "TIMES") :]
    is_factor = after and after.type not in ("SIGN", *_CLOSES, *_DIVIDERS) and after != "/"
    return bool(is_factor) and "SIGN" in inside[1:]
