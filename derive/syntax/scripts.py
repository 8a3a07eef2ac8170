"""Statements and matrices as MATLAB, Python and Mathematica write and print them."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from derive.bounds import enforce
from derive.errors import InputError, Place
from derive.syntax.files import unfenced
from derive.syntax.grids import Line
from derive.syntax.pasted import with_named_characters
from derive.syntax.tree import Source

_CONTINUED = "\r"  # stands for a line end that ends nothing, so that lines can still be counted
_COMMENT = re.compile(
    r"""(?ms)(?P<quoted>(?<![\w)\]'.])'[^'\n]*+'|"(?!"")[^"\n]*+")|\"\"\".*?(?:\"\"\"|\Z)"""
    r"|^ *+%\{ *+$.*?(?:^ *+%\} *+$|\Z)|(?<=[^\s\[,])(?P<goes_on> *+(?:\.\.\.(?![ ,]*+[-\d\]])[^\n]*+|\\)\n)"
    r"|(?P<also>(?<=,) *+\.\.\. *+\n)|[%#][^\n]*+|^(?:>>>?|\.\.\.(?= +\[))"
)
# What MATLAB prints for a numeric matrix, with its common factor, and for a symbolic one.
_DISPLAY = re.compile(
    r"(?m)^(?P<name>\w+) =\s*?\n(?P<factor> *+[\d.]+e[-+]\d+ \*\s*?\n)?"
    r"(?P<rows>(?:[ \t]*+(?:-?[\d.][-+\d.e \t/]*+|\[[^\[\]\n]*+\] *+)(?:\n|\Z)){2,})"
)
_FRAME = re.compile(
    r"(?s)(?P<before>[^\[\]{}=]*?[*-])?\s*+(?P<calls>(?:[\w.]++\(\s*+)*+)(?P<body>[\[{].*[\]}])"
    r"(?:\s*+,\s*+dtype *= *[\w.'\"]++)?\s*+(?P<closing>\)*+)"
    r"(?P<transposed>\.?'|\.T)?\s*+(?P<after>\.?[*/].*)?"
)
_WRAPPER = re.compile(
    r"(\w+\.)*(array|asarray|matrix|Matrix|ImmutableMatrix|sym|sparse|double|cs[rc]_\w+)\(\s*"
)
_MODULE = re.compile(r"\.(?=[*/^])|\b(?:np|sp|math|numpy|sympy)\.")


class Literal(NamedTuple):
    rows: list[Line]
    factor: str  # a formula by which all entries are multiplied, or nothing
    is_transposed: bool
    place: Place


def statements_of(text: str, file: str) -> Iterator[Source]:
    text = as_typed(_COMMENT.sub(_blanked, with_named_characters(unfenced(text, file))))
    if columns := re.search(r"(?m)^ *Columns? \d+", text):
        place = Place(file, text.count("\n", 0, columns.start()) + 1)
        raise InputError("the matrix is printed in several blocks", place, "Print it with mat2str(Q).")
    line, opened, start = 1, [], 0
    for match in re.finditer(r"[(\[{]|[)\]}]|[;\n]|\Z", text):
        if match[0] and match[0] in "([{":
            opened.append(match.start())
            enforce("nesting", len(opened), "the nesting of brackets", Place(file, line))
        elif match[0] and match[0] in ")]}":
            del opened[-1:]
        elif not opened:
            if statement := text[start : match.start()].strip():
                place = Place(file, line)
                yield from (Source(part, place) for part in _assignments(statement))
            line += _lines_in(text[start : match.end()])
            start = match.end()
    if opened:
        place = Place(file, _lines_in(text[: opened[0]]) + 1)
        raise InputError(f"'{text[opened[0]]}' is never closed", place)


def _assignments(statement: str) -> list[str]:
    """MATLAB may put commas between them."""
    is_several = re.match(r"\w+ *=[^=]", statement) and not re.search(r"[(\[{]", statement)
    return re.split(r", *+(?=\w+ *=)", statement) if is_several else [statement]


def _lines_in(text: str) -> int:
    return text.count("\n") + text.count(_CONTINUED)


def _blanked(match: re.Match[str]) -> str:
    if match["goes_on"] or match["also"]:
        return _CONTINUED
    return match["quoted"] or "\n" * match[0].count("\n")


def as_typed(text: str) -> str:
    """With each matrix that MATLAB has displayed written as an assignment."""
    return _DISPLAY.sub(_as_typed, text)


def _as_typed(match: re.Match[str]) -> str:
    rows = re.sub(r"[\[\]]", " ", match["rows"])
    skipped = _CONTINUED * (match[0].count("\n") - rows.count("\n"))
    return f"{match['name']} = {(match['factor'] or '').strip()}[{skipped}{rows.rstrip()}]\n"


def literal_in(statement: Source, start: int) -> Literal | None:
    """The matrix or vector that the statement is from `start` on, if it is written out."""
    match = _FRAME.fullmatch(statement.text, start) if re.search(r"[\[{]", statement.text) else None
    if not match or _WRAPPER.sub("", match["calls"]) or match["calls"].count("(") != len(match["closing"]):
        return None
    place = statement.place or Place("")
    line = (place.line or 1) + _lines_in(statement.text[: match.start("body")])
    body = match["body"].replace("{", "[").replace("}", "]")
    if "..." in body:
        raise InputError("entries are left out of this matrix", Place(place.file, line), "Print all of it.")
    is_nested = re.fullmatch(r"\[(?:[\s,;]*+\[[^\[\]]*+\])++[\s,;]*+\]", body)
    if not is_nested and re.search(r"[\[\]]", body[1:-1]):
        return None
    rows, position = [], 0
    for row in re.finditer(r"(?<=\[)[^\[\]]++(?=\])" if is_nested else r"[^\[\];\n]++", body):
        if text := row[0].strip():
            begins = row.end() - len(row[0].lstrip())
            line, position = line + _lines_in(body[position:begins]), begins
            rows.append(Line(line, entries_of(without_modules(text))))
    before, after = match["before"] or "", match["after"] or ""
    if re.search(r"[\w)] *[-+]", re.sub(r"\([^()]*\)|\de[-+]", "(", f"{before}x{after}").replace("(", "x")):
        return None  # a sum, as in I - [...]
    factor = without_modules(f"{before}1{after}") if before or after else ""
    return Literal(rows, factor, bool(match["transposed"]), place) if rows else None


def without_modules(formula: str) -> str:
    """As the plain grammar has it: exp for np.exp, and * for MATLAB's .*"""
    return _MODULE.sub("", formula)


def entries_of(row: str) -> list[str]:
    """Split at commas, or else at spaces as MATLAB does: `a -b` is two entries, and `a - b` is one."""
    row = " ".join(row.split())
    outer, level = [], 0
    for piece in re.split(r"""([()]|'[^']*'|"[^"]*")""", row):
        level += (piece == "(") - (piece == ")")
        outer.append("x" * len(piece) if level or piece[:1] in ("'", '"', ")") else piece)
    flat = "".join(outer).rstrip(", ")
    pattern = "," if "," in flat else r"(?<![-+−*/^]) (?![*/^]|[-+−] )"
    cuts = [-1, *(match.start() for match in re.finditer(pattern, flat)), len(flat)]
    return [row[after + 1 : end].strip() for after, end in pairwise(cuts)]
