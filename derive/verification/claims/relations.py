"""Reads one recursive relation, such as A_1(t) = M_1(t) + q_{10}(t) © A_0(t) + q_{13.2}(t) © A_3(t).

Each function and each convolution sign becomes an unknown, and the right side is read as a formula in them.
So the factor of A_0 shows both its routes and whether it is convolved with them or only multiplied.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from derive.algebra.expression import ONE, ZERO, Expr, add, replace, symbol, symbols_in, walk
from derive.algebra.polynomials import normal
from derive.errors import InputError, Refusal
from derive.model.queries import Step, queries_in
from derive.syntax.names import spelled
from derive.syntax.tree import Source
from derive.verification.claims.context import Context
from derive.verification.claims.linear import as_read, coefficients, printed_as, unknown, without_stand_ins
from derive.verification.notation import Notation

_SIGN = (
    r"(?P<ordinary>[©ⓒ]|\[c\]|\\(?:text)?copyright\b|\\textcircled\{c\})"
    r"|(?P<stieltjes>[Ⓢⓢ]|\[s\]|\\circledS\b|\\textcircled\{[sS]\})"
    r"|(?P<either>[®⊛⊗]|\\(?:circledR|circledcirc|circledast|otimes)\b)|(?P<star>[∗*]|\\(?:ast|star)\b)"
)
_STARS = r"(?:\^\*\*?|\^\{(?:\*|\\ast\s*){1,2}\}|\*\*?(?=\(s\)))"
_STAR = re.compile(r"(?:\*|\\ast\b){1,2}(?=\s*[(}])")  # as in q^{(2)*} and Q^{**(2)}
_RAISED = r"\^(?:\{(?:[^{}]|\{[^{}]*\})*\}|\w)"
_FUNCTION = (
    r"(?P<accent>\\(?:(?:wide)?(?:tilde|hat)|bar)\s*(?P<brace>\{)?)?(?P<letter>\\[A-Za-z]+|[^\W\d_]+)(?(brace)\})"
    rf"(?P<early>{_STARS})?(?P<before>{_RAISED})?"
    r"(?:_\{(?P<braced>(?:[^{}]|\{[^{}]*\})*)\}|_?(?P<bare>[0-9]+(?:[.,][0-9]+)*))"
    rf"(?P<late>{_STARS})?(?P<after>{_RAISED})?(?P<last>\*\*?(?=\(s\)))?"
    r"(?:\s*(?:\\left)?\(\s*(?P<argument>[ts])\s*(?:\\right)?\))?"
)
_PIECE = re.compile(f"{_SIGN}|{_FUNCTION}")
_OPERAND_BEFORE, _OPERAND_AFTER = re.compile(r"[\w)\]}]\s*$"), re.compile(r"\s*[\w(\[{\\]")
_OTHER_ARGUMENT = re.compile(
    r"\s*(?:\\left)?\(\s*(?:[0-9.]+|[uvx]|\\infty|∞|[^()]*(?<![A-Za-z\\])[ts]\b[^()]*)\s*(?:\\right)?\)"
)
_LAYOUT = re.compile(r"\\[,;:! ]|\\\\|\\q?quad\b|~|\\(?:text|mbox|mathbin)\s*\{\s*([©®Ⓢ]|\\copyright)\s*\}")
_REPEATED = re.compile(r"\(([0-9,]+)\)\^\{?n\}?")  # a cycle that is passed any number of times
_D = r"(?:d|\\mathrm\s*\{d\})\s*"
_NAME = rf"(?:\\[A-Za-z]+|[^\W\d_])(?:{_RAISED})?(?:_\{{[^{{}}]*\}}|_?[0-9.]+)(?:{_RAISED})?"
_CONVOLUTION = re.compile(
    rf"(?:\\int|∫)(?:\\limits)?_(?:0|\{{0\}})\^(?:t|\{{t\}})[\s▒]*"
    rf"(?P<d>{_D})?(?P<f>{_NAME})\s*\((?P<u>[^()]+)\)\s*(?P<e>{_D})?(?P<g>{_NAME})\s*\((?P<v>[^()]+)\)"
    rf"(?:\s*{_D}(?P<by>\\tau|[uvxyzτ])(?![A-Za-z]))?"
)
_SUBSCRIPT_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_CONVOLVED = unknown("convolved")
_USAGE = "Write it as in A_1(t) = M_1(t) + q_{10}(t) * A_0(t) + q_{13.2}(t) * A_3(t)."


@dataclass(frozen=True)
class Relation:
    """Taken at s = 0, where a convolution is a product and each q_ij is p_ij."""

    state: int
    factors: dict[int, Expr]  # of the unknown function, by its state
    own_terms: list[int]  # the states of terms such as M_1(t)
    rest: Expr
    routes: list[Step]
    letter: str  # of the unknown function
    route_letter: str
    own_letter: str
    is_of_means: bool  # as T_1 = mu_1 + p_10 T_0 is, which has no functions
    doubt: str | None  # why it may fail at other s, even if it holds at 0
    read_as: str


def read_relation(sides: list[Source], context: Context) -> Relation:
    if len(sides) > 2:
        raise sides[2].error("a relation must have two sides", len(sides[2].text), _USAGE)
    left, right = (
        Source(_with_signs(_LAYOUT.sub(r" \1 ", side.text.translate(_SUBSCRIPT_DIGITS))), side.place)
        for side in sides
    )
    if not (head := re.fullmatch(_FUNCTION, left.text.strip())):
        raise left.error("the left side must be one function, such as A_0(t)", 0)
    return _Reader(head, right, context).relation()


def _with_signs(text: str) -> str:
    """Each convolution that is written as an integral from 0 to t, with its sign instead."""

    def convolution(match: re.Match[str]) -> str:
        ages = {re.sub(r"\s", "", match[age]).replace("−", "-") for age in ("u", "v")}
        variable = match["by"] or match["u" if match["d"] else "v"].strip()
        is_measured = [match["by"], match["d"], match["e"]].count(None) == 2
        measure = match["f"] if match["d"] else match["g"] if match["e"] else "Q"
        is_measured &= measure[0] in "Qq"  # Ⓢ has the route for its measure
        if not is_measured or "t" in variable.replace(r"\tau", "") or ages != {variable, f"t-{variable}"}:
            return match[0]
        return f" {match['f']}(t) {'©' if match['by'] else 'Ⓢ'} {match['g']}(t) "

    return _CONVOLUTION.sub(convolution, text)


class _Reader:
    def __init__(self, head: re.Match[str], right: Source, context: Context) -> None:
        self.head, self.context = head, context
        self.notation = Notation(context.model, context.letter("sojourn"))
        self.functions = [one for one in _PIECE.finditer(right.text) if self._is_function(one)]
        self.route_letters = {_letter(one) for one in self.functions if self._is_route(one)}
        self.domains = {domain for one in (head, *self.functions) if (domain := _domain(one))}
        self.is_of_means = not self.domains and self.route_letters <= {"p"}
        self.names: dict[str, Expr] = {}
        self.routes: dict[Expr, Expr] = {}  # each unknown's p_ij
        self.states: dict[Expr, int] = {}
        self.own: dict[Expr, int] = {}
        self.shown: dict[Expr, Expr] = {}
        self.signs: set[str] = set()
        self.own_letter = "M"
        replaced = Source(_PIECE.sub(self._stand_in, right.text), right.place)
        try:
            expr = context.expression(replaced, self.names)
        except InputError as error:  # its excerpt would show the stand-ins
            raise InputError(
                f"the relation cannot be read: {without_stand_ins(error.cause)}", right.place, _USAGE
            ) from None
        if "t" in symbols_in(expr):
            raise Refusal("the relation spells out a function of t", mend=_USAGE)
        self.factors, self.rest = coefficients(expr, [*self.states, *self.own])
        if any(self.factors.pop(one, ZERO) is not ONE for one in self.own):
            raise InputError("a term such as M_1(t) must stand alone, and once", mend=_USAGE)

    def relation(self) -> Relation:
        at_zero = self.routes | {_CONVOLVED: ONE, symbol("s"): ZERO}
        return Relation(
            self._state(self.head),
            {self.states[one]: replace(factor, at_zero) for one, factor in self.factors.items()},
            list(self.own.values()),
            replace(self.rest, at_zero),
            [step for step in queries_in(*self.routes.values()) if isinstance(step, Step)],
            _letter(self.head),
            "p" if self.is_of_means else max(self.route_letters - {"p"}, default="q"),
            self.own_letter,
            self.is_of_means,
            None if self.is_of_means else next(self._doubts(), None),
            self._read_as(),
        )

    def _is_function(self, match: re.Match[str]) -> bool:
        """A parameter or a part, such as lambda_1, is left to the reader of formulas."""
        return match["letter"] not in (None, r"\int", r"\sum") and (
            bool(_domain(match)) or not self.context.is_known(f"{_letter(match)}_{{{_index(match)}}}")
        )

    def _is_route(self, match: re.Match[str]) -> bool:
        return _letter(match) in {"q", "Q", "p"} - {_letter(self.head)}

    def _state(self, match: re.Match[str]) -> int:
        if (label := _index(match)) not in self.notation.states:
            raise InputError(f"{match[0]} is not a function of one state", mend=_USAGE)
        return self.notation.states[label]

    def _stand_in(self, match: re.Match[str]) -> str:
        if match["letter"] and not self._is_function(match):
            return match[0]
        if (
            match["letter"]
            and not match["argument"]
            and (other := _OTHER_ARGUMENT.match(match.string, match.end()))
        ):
            raise InputError(f"{match[0]}{other[0]} is not taken at t or s", mend=_USAGE)
        value = self._function(match) if match["letter"] else self._sign(match)
        self.names[name := f"z_{{{900 + len(self.names)}}}"] = value
        return f" {name} "

    def _sign(self, match: re.Match[str]) -> Expr:
        before, after = match.string[: match.start()], match.string[match.end() :]
        if not (_OPERAND_BEFORE.search(before) and _OPERAND_AFTER.match(after)):
            raise InputError(f"'{match[0]}' does not stand between two terms", mend=_USAGE)
        self.signs.add(match.lastgroup or "")
        return _CONVOLVED if "t" in self.domains else ONE

    def _function(self, match: re.Match[str]) -> Expr:
        letter, raised = _letter(match), _raised(match)
        value = unknown(f"{letter}_{_index(match)}{raised}")
        self.shown[value] = printed_as(_shown(match))
        if self._is_route(match):
            if not (step := self.notation.meaning(f"p_{_index(match)}{raised}")):
                raise InputError(f"{match[0]} does not name a route between two states", mend=_USAGE)
            self.routes[value] = step
        elif raised != _raised(self.head) and (raised or letter == _letter(self.head)):
            raise InputError(f"{match[0]} has another superscript than the left side", mend=_USAGE)
        elif letter == _letter(self.head):
            self.states[value] = self._state(match)
        elif self.is_of_means and (time := self.notation.meaning(f"{letter}_{_index(match)}")):
            return time
        else:
            self.own[value], self.own_letter = self._state(match), letter
        return value

    def _doubts(self) -> Iterator[str]:
        functions = [self.head, *self.functions]
        if len("".join(self.domains)) > 1 or len({_is_marked(one) for one in functions}) > 1:
            yield "it mixes functions of time with transforms"
        if "t" in self.domains and not all(
            one["argument"] for one in functions if _letter(one) == self.own_letter
        ):
            yield f"{self.own_letter} is not written as a function of t"
        if "p" in self.route_letters:
            yield "it has a probability p_ij where the function q_ij belongs"
        if len(self.route_letters) > 1:
            yield "it mixes the densities q_ij with their integrals Q_ij"
        if "s" in self.domains and self.signs - {"star"}:
            yield "it has a convolution of transforms, where a product belongs"
        if ("ordinary" if "Q" in self.route_letters else "stieltjes") in self.signs:
            yield "the convolution © belongs to the densities q_ij, and Stieltjes' Ⓢ to their integrals Q_ij"
        for term in (*self.factors.values(), self.rest):
            routes = add(*(part for part in walk([term]) if part in self.routes))
            if normal(replace(term, {_CONVOLVED: ONE}) - routes) is not ZERO:
                yield "it has a term that is not a sum of routes"
            if (
                "t" in self.domains
                and term is not self.rest
                and normal(term - routes * _CONVOLVED) is not ZERO
            ):
                yield "a convolution sign is lacking: the term is right as a convolution, wrong as a product"

    def _read_as(self) -> str:
        def text(expr: Expr) -> str:
            return as_read(replace(expr, self.shown | {_CONVOLVED: ONE}), self.context.model)

        sign = " Ⓢ " if "Q" in self.route_letters else " © "
        terms = [text(one) for one in self.own]
        terms += [text(self.rest)] * (self.rest is not ZERO)
        for one, factor in self.factors.items():
            routes = f"({text(factor)})" if " " in text(factor) else text(factor)
            terms.append(f"{routes}{sign if _CONVOLVED in walk([factor]) else '*'}{text(one)}")
        return f"{printed_as(_shown(self.head))} = {' + '.join(terms) or 0}"


def _letter(match: re.Match[str]) -> str:
    return spelled(match["letter"].lstrip("\\"))


def _index(match: re.Match[str]) -> str:
    return _REPEATED.sub(r"\1", re.sub(r"\s", "", match["braced"] or match["bare"] or ""))


def _raised(match: re.Match[str]) -> str:
    """The superscript: the states that a route passes, or the label of a function such as B^1."""
    return _REPEATED.sub(r"\1", re.sub(r"[{}\s]", "", _STAR.sub("", _superscripts(match))))


def _superscripts(match: re.Match[str]) -> str:
    return (match["before"] or "") + (match["after"] or "")


def _is_marked(match: re.Match[str]) -> bool:
    marks = (match[mark] for mark in ("accent", "early", "late", "last"))
    return any(marks) or bool(_STAR.search(_superscripts(match)))


def _domain(match: re.Match[str]) -> str:
    """t, s, nothing, or both for a transform that is given the argument t."""
    return "".join(sorted({match["argument"] or "", "s" * _is_marked(match)}))


def _shown(match: re.Match[str]) -> str:
    argument = f"({match['argument']})" if match["argument"] else ""
    return f"{_letter(match)}_{_index(match)}{_raised(match)}{'*' * _is_marked(match)}{argument}"
