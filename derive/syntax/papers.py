"""The mathematics in a .tex or text file, as equations that know their line. Prose is passed over."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from derive.bounds import enforce
from derive.errors import InputError, Place
from derive.records import record
from derive.syntax.files import unfenced
from derive.syntax.grids import Line
from derive.syntax.latex_layout import DISPLAY, EQUATION_NUMBER, LINE, SUPPOSING, WORDS, without_layout
from derive.syntax.latex_lexemes import Lexeme, lex
from derive.syntax.latex_remarks import CLOSERS, OPENERS
from derive.syntax.latex_words import with_names
from derive.syntax.tree import Source

MATRIX = "Matrix"  # with a number, the lexeme that stands for a matrix

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\})*+\}"
_MACRO = re.compile(
    rf"\\(?:(?:re)?newcommand\*?\s*+\{{?(\\[A-Za-z]++)\}}?(?:\[\d\])?|def(\\[A-Za-z]++)(?:#\d)*+)\s*+{_GROUP}"
)
_NOT_MATH = re.compile(
    r"(?m)(?<!\\)%.*|^ *+#.*|(?<= )# .*|^[ \t]*+[-=_*]{3,}+ *+$|\\end\{document\}(?s:.*)"
    r"|\\begin\{(comment|verbatim)\}(?s:.*?)(\\end\{\1\}|\Z)|\\(?:text\w*+|mbox)\{[^{}]*?: *+\}"
    r"|\\left\s*+\\\{(?=\s*+\\begin)|(?<=aligned\}|d\{array\})\s*+\\right\s*+\\\}"
)
_CASES = re.compile(r"\\(begin|end)\{[dr]?cases\}")
_ENVIRONMENTS = "equation|align|alignat|flalign|gather|multline|eqnarray|IEEEeqnarray|displaymath|dmath"
_MATH = re.compile(
    rf"(?s)\\begin\{{({_ENVIRONMENTS})\*?\}}.*?(?:\\end\{{\1\*?\}}|\Z)|\$\$.*?(?:\$\$|\Z)"
    r"|(?<!\\)\\\[.*?(?:\\\]|\Z)|(?P<inline>(?<!\\)\$[^$]*+\$|(?<!\\)\\\(.*?(?:\\\)|\Z))"
)
_BARE_EQUATION = re.compile(r"(?m)^(?=.*=).*?([Pp]'?_?\{?\d|\\pi|Matrix\d)")
# An array that holds = only lays equations out.
_MATRIX = re.compile(
    r"\\begin\{(?:(?:[bBp]|small)?matrix\*?\}(?:\[[lcr]\])?|array\}(?:\[\w\])?\s*+\{[^{}]*+\})"
    r"(?P<cells>(?:[^=\\]|\\\\|\\(?!begin\{|end\{))++)\\end\{\w*+\*?\}"
    rf"|\\k?bordermatrix\s*+(?P<bordered>{_GROUP})"
)
_OPERATORS = frozenset({"+", "-", "*", "/", r"\cdot", "="})
_BREAKS = frozenset({LINE, DISPLAY})
_SEPARATORS = _BREAKS | {",", ";", ":", r"\Rightarrow", *WORDS}
_EXPLAINED = re.compile(r"(?is)\W*+(where|with|here)\b((?!\.\s).)*")
_AT_COMMA = re.compile(r"(?<=[0-9]),([0-9]+)")
_AFTER_ZERO = re.compile(r"(?<=\b0),")
_WEIGHT = 20  # of a character of a formula towards the limit on a file; it takes some 400 bytes of memory
_LONGEST_NUMBER = 12  # lexemes


@record()
class Page(Source):
    """A whole file, whose errors show the line at fault."""

    starts: tuple[int, ...] = ()  # of its lines

    def place_of(self, at: int) -> Place:
        return Place(self.place.file if self.place else "", bisect_right(self.starts, at))

    def error(self, cause: str, at: int, mend: str | None = None) -> InputError:
        start = self.starts[bisect_right(self.starts, at) - 1]
        line = self.text[start : at + 100].partition("\n")[0]
        return Source(line, self.place_of(at)).error(cause, at - start, mend)


@dataclass
class Formula:
    lexemes: list[Lexeme]
    page: Page  # with the place of this formula
    number: str = ""  # as printed
    is_aside: bool = False  # whether it stands in a sentence, or after a word such as `if`

    @property
    def place(self) -> Place:
        return self.page.place_of(self.lexemes[0].at)

    @property
    def where(self) -> str:
        return f"{self.number} on " * bool(self.number) + f"line {self.place.line}"

    @property
    def sides(self) -> list[list[Lexeme]]:
        sides: list[list[Lexeme]] = [[]]
        for lexeme, level in _with_levels(self.lexemes):
            if lexeme.text == "=" and not level:
                sides.append([])
            else:
                sides[-1].append(lexeme)
        return sides


@dataclass
class Paper:
    formulas: list[Formula] = field(default_factory=list)
    matrices: list[list[Line]] = field(default_factory=list)  # their cells, as LaTeX
    macros: str = ""


def read_paper(text: str, file: str) -> Paper:
    text = unfenced(text, file)
    starts = (0, *(match.end() for match in re.finditer("\n", text)))
    page, paper = Page(text, Place(file), starts), Paper()
    text = _CASES.sub(lambda match: "\\\\".ljust(len(match[0])), _NOT_MATH.sub(_blank, text))
    body = _MACRO.sub(_blank, text)
    commands = Counter(re.findall(r"\\[A-Za-z]+", text))
    paper.macros = "".join(macro[0] for macro in _MACRO.finditer(text) if commands[macro[1] or macro[2]] > 1)
    body = _MATRIX.sub(lambda match: _set_aside(match, page, paper), body)
    spans = [(*match.span(), bool(match["inline"])) for match in _MATH.finditer(body)]
    if not spans or (r"\begin{document}" not in body and _BARE_EQUATION.search(_MATH.sub("", body))):
        spans = [(0, len(body), False)]
    size = sum(stop - start for start, stop, _ in spans) + len(paper.macros) * (1 + text.count("&"))
    enforce("file_size", _WEIGHT * size, f"{_WEIGHT} times the length of the formulas", page.place)
    pieces, end = [], 0
    for start, stop, _ in spans:
        pieces += [" " * (start - end), body[start:stop]]
        end = stop
    shift = len(paper.macros)
    shifted = Page(paper.macros + "".join(pieces), Place(file), (0, *(at + shift for at in starts[1:])))
    lexemes = [Lexeme(one.text, one.at - shift, one.end - shift, one.spaced) for one in lex(shifted)]
    offsets, is_latex, last_display = [one.at for one in lexemes], "\\" in text or "$" in text, 0
    position = 0
    for start, stop, is_inline in spans:
        first = position
        while position < len(offsets) and offsets[position] < stop:
            position += 1
        lead = body[last_display:start] if start - last_display < 1000 else ""
        is_aside = is_inline and not _EXPLAINED.fullmatch(lead)
        last_display = last_display if is_inline else stop
        located = Page(page.text, page.place_of(start), starts)
        laid_out = with_names(without_layout(lexemes[first:position], located), is_latex)
        _add_formulas(paper.formulas, laid_out, page, is_aside)
    for formula, after in zip(paper.formulas, [*paper.formulas[1:], None]):
        formula.page = Page(page.text, formula.place, starts)
        own = slice(formula.lexemes[0].at, after.lexemes[0].at if after else None)
        tag = re.search(r"\\tag\{([\w.]+)\}", text[own])
        formula.number = formula.number or (f"({tag[1]})" if tag else "")
    return paper


def _blank(match: re.Match[str]) -> str:
    return re.sub(".", " ", match[0])


def _set_aside(match: re.Match[str], page: Page, paper: Paper) -> str:
    """Notes the cells of a matrix, and gives a word of the same length for it."""
    group = "cells" if match["cells"] else "bordered"
    inside, at, lines = match[group], match.start(group), []
    for row in re.split(r"(\\\\(?:\[[^\]]*\])?|\\cr\b)", inside[1:-1] if group == "bordered" else inside):
        cells = [
            " ".join(cell.split()) for cell in re.sub(r"\\(hline|[dt]?[a-z]*style)\b", "", row).split("&")
        ]
        if any(cells) and not re.match(r"\\\\|\\cr\b", row):
            lines.append(Line(page.place_of(at + len(row) - len(row.lstrip())).line or 0, cells))
        at += len(row)
    paper.matrices.append(lines)
    return rf"\text{{{MATRIX}{len(paper.matrices) - 1}}}".ljust(len(match[0]))


def _with_levels(lexemes: list[Lexeme]) -> Iterator[tuple[Lexeme, int]]:
    level = 0
    for lexeme in lexemes:
        level = max(0, level + (lexeme.text in OPENERS) - (lexeme.text in CLOSERS))
        yield lexeme, level


def _add_formulas(formulas: list[Formula], lexemes: list[Lexeme], page: Page, is_aside: bool) -> None:
    """Cuts at each separator outside brackets, and joins again what only a line break parted."""
    pieces: list[tuple[set[str], list[Lexeme]]] = [({DISPLAY}, [])]
    for lexeme, level in _with_levels(lexemes):
        if lexeme.text == "," and not level and (digits := _AT_COMMA.match(page.text, lexeme.at)):
            is_decimal = len(digits[1]) != 3 or _AFTER_ZERO.match(page.text, lexeme.at)
            pieces[-1][1].append(lexeme._replace(text="." if is_decimal else ","))  # 1,000 is refused later
        elif not level and (word := lexeme.text.lower().replace("rightarrow", "Rightarrow")) in _SEPARATORS:
            if pieces[-1][1]:
                pieces.append((set(), []))
            pieces[-1][0].add(word)
        elif lexeme.text not in _BREAKS:
            pieces[-1][1].append(lexeme)
    has_equals = bool(formulas) and len(formulas[-1].sides) > 1
    minus = 0  # where the last formula went on with a minus, which may yet prove to begin an equation
    for before, piece in pieces:
        piece, number = _without_number(piece)
        if piece:
            is_equation = len(Formula(piece, page).sides) > 1
            last = formulas[-1].lexemes if formulas and before <= _BREAKS else []
            if last and minus and is_equation and piece[0].text in "+=":
                formulas.append(Formula(last[minus:] + piece, page, "", is_aside))
                del last[minus:]
                minus = 0
            elif last and _continues(last, has_equals, piece, is_equation, DISPLAY in before):
                is_open = has_equals and piece[0].text == "-" and last[-1].text not in _OPERATORS
                minus = len(last) if is_open else minus
                last += piece
                has_equals = has_equals or is_equation
            else:
                formulas.append(Formula(piece, page, "", is_aside or not before.isdisjoint(SUPPOSING)))
                has_equals, minus = is_equation, 0
        if number and formulas:
            formulas[-1].number = formulas[-1].number or number


def _continues(
    last: list[Lexeme], has_equals: bool, piece: list[Lexeme], is_equation: bool, is_apart: bool
) -> bool:
    first = piece[0].text
    if first == "=" or (last[-1].text in _OPERATORS and last[-2:-1] != [] and last[-2].text != "^"):
        return True
    if is_apart:
        return first == "+" and not is_equation
    if first in _OPERATORS and not is_equation:
        return has_equals or first != "-" or any(one.text == "_" for one in last)
    # A minus may as well begin an equation, as it does after a title.
    return first in _OPERATORS and not has_equals and any(one.text == "_" for one in last)


def _without_number(piece: list[Lexeme]) -> tuple[list[Lexeme], str]:
    """Less a full stop, and the equation's number at either end."""
    number = ""
    for cut in range(max(0, len(piece) - _LONGEST_NUMBER), len(piece)):
        text = "".join(one.text for one in piece[cut:])
        is_apart = not cut or piece[cut - 1].text in (".", r"\dots", "-") or piece[cut].spaced
        if (
            is_apart
            and EQUATION_NUMBER.match(text)
            and (not cut or piece[cut - 1].text not in ("=", "*", "/", "+"))
        ):
            piece, number = piece[:cut], text
            break
    while piece and piece[-1].text in (".", r"\dots", *"-" * bool(number)):
        piece = piece[:-1]
    for cut in range(2, min(len(piece), _LONGEST_NUMBER)):
        text = "".join(one.text for one in piece[:cut])
        if (
            piece[cut].spaced
            and piece[cut].text != "*"
            and re.fullmatch(r"\(?[1-9][0-9]*[a-z]?\)|[0-9]+\.", text)
        ):
            return piece[cut:], number or f"({text.strip('().')})"
    return piece, number
