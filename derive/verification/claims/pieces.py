"""Cuts the text of a claim into equations, and each equation into its sides.

Only layout is left out. Everything else lands in some side, where the reader of formulas uses or refuses it.
A piece keeps blanks in place of what came before it, so that errors point at the right column.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from derive.records import record
from derive.syntax.tree import Source

_SILENT = re.compile(
    r"\\(?:tag\*?|label)\s*\{[^{}]*\}|\\(?:nonumber|notag|displaystyle)\b|(?<!\\)&"
    r"|\\left\\\{(?=\s*\\begin\s*\{(?:array|aligned)\})|(?:(?<=\{array\})|(?<=\{aligned\}))\s*\\right\."
    r"|(?:(?<=,)|(?<=quad))\s*t\s*(?:>|≥|\\geq?)\s*0(?![\w.]*[0-9])"
)
_COMMENT = re.compile(r"(?m)(?:^|(?<=[^\d\s\\])|(?<=[^\d\s]\s))%.*")
_JOINING = r"(?:(?:(?:[Ww]ith|and|[Ss]ubject to) (?:the )?)?[Ii]nitial conditions?\b:?|and\b)"
_TOKEN = re.compile(
    r"\\\[[A-Z][A-Za-z]+\]"  # a letter of Mathematica's
    rf"|(?P<stop>[,;]|\b{_JOINING}|\\(?:text|mbox)\s*\{{[\s,]*{_JOINING}[\s,]*\}})"
    r"|(?P<where>\b(?:where|in which)\b|\\(?:text|mbox)\s*\{[\s,]*(?:where|in which)[\s,]*\})"
    r"|(?P<gap>\n|\$|\\\\(?:\[[0-9.]+[a-z]{2}\])?|\\q?quad\b|\\[][()]|\\begin\s*\{array\}\s*\{[lcr| ]*\}"
    r"|\\(?:begin|end)\s*\{(?:align(?:ed)?|equation|eqnarray|gather(?:ed)?|split|cases|array)\*?\})"
    r"|(?P<space>[^\S\n]+|\\[,;:! ])"
    r"|(?P<equals>:?==?|\\equiv\b)|(?P<relation>!=|[≈≃∼≠≤≥<>]|\\(?:approx|simeq|sim|neq?|[lg]eq?|ll|gg)\b)"
    r"|(?P<open>[(\[{]|\\\{)|(?P<close>[)\]}]|\\\})|\\[A-Za-z]+|\\.|."
)
_EQUATION_NUMBER = re.compile(
    r"(\\l?eqno|\\hfill|\\text|\\[hm]box|\\rm|[{ ])*\([0-9]+(\.[0-9]+)*[a-z]?\)[} ]*\.?"
)
_ENDS_OPEN = re.compile(r"([-−–+/·×©®Ⓢ]|(?<![\^*])\*|\\(cdot|times|ast))$")
_GOES_ON = re.compile(r"[+*/·×©®Ⓢ]|\\(cdot|times|ast)\b")
_MINUS = tuple("-−–")

Span = tuple[int, int]


@record()
class Instance(Source):
    """A side at one value of an index."""

    written: str = ""


def blanked(pattern: re.Pattern[str], text: str) -> str:
    return pattern.sub(lambda match: " " * len(match[0]), text)


def piece(source: Source, start: int, end: int) -> Source:
    return Source(re.sub(".", " ", source.text[:start]) + source.text[start:end].rstrip(), source.place)


def without_comments(text: str) -> str:
    return blanked(_COMMENT, text) if "\\" in text else text


def outer_tokens(text: str) -> Iterator[re.Match[str]]:
    """The tokens that no bracket encloses. `lastgroup` tells their kind."""
    depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        if depth <= 0:
            yield token


def require_expression(source: Source) -> None:
    """A side or a cell is one expression. A statement inside it would go unjudged."""
    for token in outer_tokens(source.text):
        if token.lastgroup == "where":
            raise source.error("a definition cannot stand here", token.start(), "Put it under `parts`.")
        if token.lastgroup in ("equals", "relation"):
            raise source.error(f"'{token[0]}' cannot stand here", token.start(), "Give one expression.")


def start_of_definitions(source: Source) -> int | None:
    tokens = outer_tokens(without_comments(source.text))
    return next((token.start() for token in tokens if token.lastgroup == "where"), None)


def equations_in(source: Source, is_system: bool = False) -> list[list[Source]]:
    """The sides of each equation. In a system, a line that starts with a minus sign may start an equation."""
    source = Source(blanked(_SILENT, without_comments(source.text)), source.place)
    tokens = list(outer_tokens(source.text))
    signs = [token.span() for token in tokens if token.lastgroup == "equals"]
    if not signs:
        raise source.error("an equation needs an equals sign", len(source.text), "Write both of its sides.")
    breaks = [token for token in tokens if token.lastgroup in ("stop", "where", "gap")]
    found: list[list[Source]] = [[]]
    edges = [(0, 0), *signs, (len(source.text), 0)]
    for number, ((_, start), (end, _)) in enumerate(pairwise(edges)):
        inside = [token for token in breaks if start <= token.start() < end]
        runs = _runs(source.text, (start, end), inside, number == 0)
        cut = _new_equation(source, runs, inside, is_system) if 0 < number < len(signs) else None
        found[-1].append(_side(source, runs[:cut], start))
        if cut:
            found.append([_side(source, runs[cut:], end)])
    return found


def _runs(text: str, span: Span, breaks: list[re.Match[str]], is_first: bool) -> list[Span]:
    """What stands between line breaks and punctuation, without equation numbers."""
    ends = [span[0], *(at for token in breaks for at in token.span()), span[1]]
    runs = [(a, b) for a, b in zip(ends[::2], ends[1::2]) if re.sub(r"\\[,;:! ]|[\s.]", "", text[a:b])]
    words = [text[a:b].strip() for a, b in runs]

    def is_number(i: int) -> bool:
        if not _EQUATION_NUMBER.fullmatch(words[i]) or len(runs) == 1:
            return False
        is_operand = (i > 0 and _ENDS_OPEN.search(words[i - 1])) or _GOES_ON.match("".join(words[i + 1 :]))
        return not is_operand and (i > 0 or is_first)

    return [run for i, run in enumerate(runs) if not is_number(i)]


def _new_equation(
    source: Source, runs: list[Span], breaks: list[re.Match[str]], is_system: bool
) -> int | None:
    """Between two equals signs: the run with which another equation starts, or None in a chain a = b = c."""
    words = [source.text[a:b].strip() for a, b in runs]
    stops = [token.start() for token in breaks if token.lastgroup in ("stop", "where")]
    for i in range(1, len(runs)):
        if any(runs[i - 1][1] <= at < runs[i][0] for at in stops):
            return i
    if len(runs) < 2 or breaks[-1].start() >= runs[-1][1]:  # a line that starts with = goes on with a chain
        return None
    starts = [
        i for i in range(1, len(runs)) if not (_ENDS_OPEN.search(words[i - 1]) or _GOES_ON.match(words[i]))
    ]
    likely = [i for i in starts if not words[i].startswith(_MINUS)] or starts * is_system
    if starts and len(likely) != 1:
        cause = "it is unclear whether this line starts an equation or goes on with the one before"
        raise source.error(cause, runs[starts[-1]][0], "End each equation with a comma.")
    return likely[0] if starts else None


def _side(source: Source, runs: list[Span], at: int) -> Source:
    if not runs:
        raise source.error("this side of the equation is empty", at)
    side = piece(source, runs[0][0], runs[-1][1])
    require_expression(side)
    return side
