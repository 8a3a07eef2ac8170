"""Reads a printed generator with all that surrounds it, as in -Q^T = lambda [...] or sI - Q = [...].

Each matrix, the identity and the generator's own name become unknowns, the sides are read as formulas, and
the equation is solved for the name. It must be linear in them, so powers and inverses are refused.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from derive.algebra.expression import ZERO, Expr, add
from derive.algebra.polynomials import normal
from derive.errors import InputError
from derive.syntax.scripts import as_typed
from derive.syntax.tree import Source
from derive.verification.claims.context import Context
from derive.verification.claims.file import Claim
from derive.verification.claims.linear import as_read, coefficients, unknown, without_stand_ins
from derive.verification.claims.pieces import (
    equations_in,
    outer_tokens,
    piece,
    start_of_definitions,
    without_comments,
)
from derive.verification.claims.systems import system_of

Matrix = list[list[Expr]]

_TRANSPOSED = (
    r"(?P<transposed>\s*(?:'|ᵀ|\^\s*(?:[Tt]|\\top\b|\\intercal\b"
    r"|\{\s*(?:[Tt]|\\top|\\intercal|\\prime|\\(?:math(?:rm|sf)|text)\s*(?:T|\{T\}))\s*\})))?"
)
_LITERAL = re.compile(
    r"(?:(?P<fence>\\left\s*[(\[]\s*)?(?P<brace>\{\s*)?\\begin\s*"
    r"\{(?:(?:[bBp]|small)?matrix|array\}\s*\{(?:[lcr| ]|\*\{[0-9]+\}(?:\{[lcr]\}|[lcr]))*)\}"
    r"(?P<latex>.*?)\\end\s*\{(?:(?:[bBp]|small)?matrix|array)\}(?(brace)\s*\})(?(fence)\s*\\right\s*[)\]])"
    r"|\[(?P<matlab>[^\[\];]*;[^\[\]]*)\])"
    r"(?:_\{(?P<size>[0-9]+)\s*(?:\\times|×)\s*(?P=size)\})?" + _TRANSPOSED,
    re.DOTALL,
)
_NAME = re.compile(
    r"(?:\\(?:math(?:bb|bf|cal|rm|sf)|boldsymbol|bm)\s*(?P<brace>\{)?\s*|(?<![A-Za-z\\_^])(?<![_^]\{)|(?<=\bs)(?=I))"
    r"(?P<letter>[A-ZΛ]|\\Lambda)(?![A-Za-z])(?(brace)\s*\})(?P<index>_(?:\w|\{\w+\}))?" + _TRANSPOSED
)
_OF_WORD = re.compile(r"■\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)")
_LISTS = re.compile(
    r"(?:\b(?:Matrix|array)(?=\())?(\(?)[\[{]\s*[\[{](.*[\]}]\s*,\s*[\[{].*)[\]}]\s*[\]}]", re.DOTALL
)
_ENTRIES = re.compile(r"(?:\\left)?[(\[]\s*[a-z]_\{i,?j\}\s*(?:\\right)?[)\]]")  # as in Q = [q_{ij}] = ...
_RULE = re.compile(r"\\hline\b")
_USAGE = (
    r"Write a list of rows, or Q = \begin{bmatrix} ... \end{bmatrix} with at most a factor and a transpose."
)
_NAMED, _IDENTITY = unknown("generator"), unknown("identity")


def matrices_in(claim: Claim, context: Context) -> list[Matrix]:
    """The generator, once for each side of the equation that prints it."""
    if claim.item.is_list:
        rows = claim.item.items("the matrix")
        cells = [[cell.source("an entry") for cell in row.items("a row of the matrix")] for row in rows]
        return [_values(cells, context)]
    source = Source(without_comments(claim.source.text), claim.source.place)
    if start := start_of_definitions(source):
        source, definitions = piece(source, 0, start), source.text[start:]
        context = _with_definitions(source, definitions, context)
    return list(_Equation(source, context).solutions())


def _with_definitions(source: Source, definitions: str, context: Context) -> Context:
    """They are read as those of an equation that holds all the entries."""
    matrices = (_cells(source, match) for match in _LITERAL.finditer(_in_latex(source.text)))
    entries = " + ".join(f"({cell.text.strip()})" for rows in matrices for row in rows for cell in row)
    try:
        equations, context = system_of(Source(f"0 = {entries or 0} {definitions}", source.place), context)
    except InputError as error:
        raise InputError(f"after the matrix: {error.cause}", source.place, error.mend) from None
    if len(equations) > 1:
        mend = "Give values under `assume`, and make any other equation a claim of its own."
        raise InputError("only new names can be defined after a matrix", source.place, mend)
    return context


class _Equation:
    def __init__(self, source: Source, context: Context) -> None:
        self.source, self.context = source, context
        self.names: dict[str, Expr] = {}
        self.literals: dict[Expr, Matrix] = {}
        self.spellings: set[tuple[str, bool]] = set()  # of the generator's name, and whether it is transposed

    def solutions(self) -> Iterator[Matrix]:
        text = _LITERAL.sub(self._literal, _in_latex(self.source.text))
        if not self.literals or re.search(r"\{[vV]matrix\}", text):
            raise InputError("expected a matrix, not a formula or a determinant", self.source.place, _USAGE)
        text = _NAME.sub(self._name, text)
        if not any(token.lastgroup == "equals" for token in outer_tokens(text)):
            text = f"{self._stand_in(_NAMED)} = {text}"
        written, *more = equations_in(Source(text, self.source.place))
        if more or len(self.spellings) > 1:
            raise InputError("expected one matrix with one name", self.source.place, _USAGE)
        sides = [self._read(side) for side in written if not _ENTRIES.fullmatch(side.text.strip())]
        with_name = next((side for side in sides if _NAMED in self._factors(side)), None)
        if with_name is None:
            raise InputError("the equation does not name the generator", self.source.place, _USAGE)
        sides.remove(with_name)
        for side in sides:
            yield self._solved(self._factors(side - with_name))

    def _stand_in(self, value: Expr) -> str:
        self.names[name := f"z_{{{900 + len(self.names)}}}"] = value
        return f" {name} "

    def _literal(self, match: re.Match[str]) -> str:
        matrix = _values(_cells(self.source, match), self.context)
        if match["size"] not in (None, str(len(matrix))):
            raise InputError(f"the matrix has {len(matrix)} rows, not {match['size']}", self.source.place)
        value = unknown(f"matrix{len(self.literals)}")
        self.literals[value] = _transposed(matrix) if match["transposed"] else matrix
        return self._stand_in(value)

    def _name(self, match: re.Match[str]) -> str:
        name = match["letter"] + (match["index"] or "")
        if self.context.is_known(name):
            return match[0]
        if match["letter"] == "I":
            return self._stand_in(_IDENTITY)
        self.spellings.add((name, bool(match["transposed"])))
        return self._stand_in(_NAMED)

    def _read(self, side: Source) -> Expr:
        try:
            return self.context.expression(side, self.names)
        except InputError as error:  # its excerpt would show the stand-ins
            cause = without_stand_ins(error.cause)
            raise InputError(f"beside the matrix: {cause}", self.source.place, _USAGE) from None

    def _factors(self, side: Expr) -> dict[Expr, Expr]:
        fault = "a power, an inverse or a product of matrices cannot be checked"
        factors, rest = coefficients(side, self.names.values(), InputError(fault, self.source.place, _USAGE))
        if normal(rest) is not ZERO:
            raise InputError(
                f"{as_read(rest, self.context.model)} is added to a matrix", self.source.place, _USAGE
            )
        return factors

    def _solved(self, factors: dict[Expr, Expr]) -> Matrix:
        scale, shift = -factors.pop(_NAMED, ZERO), factors.pop(_IDENTITY, ZERO)
        sizes = {len(self.literals[one]) for one in factors}
        if len(sizes) != 1 or normal(scale) is ZERO:
            raise InputError("the equation does not settle the generator", self.source.place, _USAGE)

        def entry(i: int, j: int) -> Expr:
            terms = (factor * self.literals[one][i][j] for one, factor in factors.items())
            return add(*terms, shift if i == j else ZERO) / scale

        order = range(sizes.pop())
        matrix = [[entry(i, j) for j in order] for i in order]
        return _transposed(matrix) if any(is_transposed for _, is_transposed in self.spellings) else matrix


def _in_latex(text: str) -> str:
    """Word's linear form, nested lists and rows of tab-separated cells, as a LaTeX matrix."""

    def matrix(rows: Iterable[Iterable[str]]) -> str:
        return r"\begin{matrix}" + r" \\ ".join(map("&".join, rows)) + r"\end{matrix}"

    def of_lists(match: re.Match[str]) -> str:
        rows = (_row(Source(line), "stop") for line in re.split(r"[\]}]\s*,\s*[\[{]", match[2]))
        return match[1] + matrix((cell.text for cell in row) for row in rows)

    if r"\begin" in text:
        return text
    text = as_typed(text).replace("\r", "")
    if "\t" in text and "=" not in text and ";" not in text:
        return matrix(line.split("\t") for line in text.splitlines())
    if ";" not in text.rstrip("; \n") and text.count("[") == 1:  # in MATLAB a new line ends a row too
        text = re.sub(r"\[.*\]", lambda match: match[0].replace("\n", ";"), text, flags=re.DOTALL)
    text = _OF_WORD.sub(lambda match: matrix([row] for row in match[1].split("@")), text)
    return _LISTS.sub(of_lists, text)


def _cells(source: Source, match: re.Match[str]) -> list[list[Source]]:
    if match["matlab"]:
        # As in MATLAB, a space parts two entries unless it stands beside an operator or in brackets.
        lines = [
            re.sub(r"\s*([*/^]|[-+](?=\s))\s*", r"\1", line.strip()) for line in match["matlab"].split(";")
        ]
        return [
            _row(Source(line, source.place), "stop" if "," in line else "space") for line in lines if line
        ]
    lines = re.split(r"\\\\(?:\[[0-9.]+\w\w\])?", _RULE.sub("", match["latex"]))
    return [
        [Source(cell.strip() or "0", source.place) for cell in line.split("&")]
        for line in lines
        if line.strip()
    ]


def _row(line: Source, kind: str) -> list[Source]:
    """The cells between the tokens of one kind."""
    cuts = [(0, 0), *(token.span() for token in outer_tokens(line.text) if token.lastgroup == kind)]
    return [piece(line, start, end) for (_, start), (end, _) in pairwise([*cuts, (len(line.text), 0)])]


def _values(cells: list[list[Source]], context: Context) -> Matrix:
    for number, row in enumerate(cells, 1):
        if len(row) != len(cells):
            cause = f"the matrix has {len(cells)} rows, but row {number} has {len(row)} entries"
            raise InputError(cause, row[0].place if row else None)
    values = {cell: context.expression(cell) for cell in dict.fromkeys(cell for row in cells for cell in row)}
    return [[values[cell] for cell in row] for row in cells]


def _transposed(matrix: Matrix) -> Matrix:
    return [list(column) for column in zip(*matrix)]
