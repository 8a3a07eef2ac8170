"""The forms in which an answer is written. Each is a function from a solved piece to an expression."""

from collections.abc import Callable

from derive.algebra.expression import ONE, Div, Expr, Named, Number, fold, rebuild
from derive.algebra.polynomials import Polynomial, Ratio, Ring, is_held
from derive.present.naming import Names
from derive.present.races import as_one_integral
from derive.present.tidy import expanded, factored, one_fraction, oriented, tidy_within
from derive.records import record

_LONGEST_INLINE = 7  # terms of N and D together: a judgement of what fits one line


@record(eq=False)
class Piece:
    """A measure, or one of those that a profit combines, as the planner gave it."""

    measure: Expr  # over queries
    closed: Expr  # a held ratio, a nested form, or a function of t
    recorded: frozenset[Expr]  # the parts that are eliminations, which are left as they are
    in_time: bool

    @property
    def is_nested(self) -> bool:
        return bool(self.closed.args) and not self.in_time


@record(eq=False)
class PaperPiece:
    """N and D in the p_ij and sojourn times."""

    measure: Expr  # the query
    top: Expr
    bottom: Expr
    is_recorded: bool  # whether the cofactors are an elimination, whose shared parts must get names

    def written(self, names: Names) -> Expr:
        if self.bottom is ONE:
            return names.nested(self.top)
        if self.is_recorded:
            return names.fraction(*names.nested(self.top / self.bottom).args)
        return names.fraction(self.top, self.bottom)


@record(eq=False)
class Finished:
    """A formula that is printed just as it stands."""

    formula: Expr


Writer = Callable[[Piece, Names], Expr]


def write_factored(piece: Piece, names: Names) -> Expr:
    closed = piece.closed
    return _fraction(closed.content, factored, names) if is_held(closed) else _step_by_step(piece, names)


def write_expanded(piece: Piece, names: Names) -> Expr:
    closed = piece.closed
    return _fraction(closed.content, expanded, names) if is_held(closed) else _step_by_step(piece, names)


def write_nested(piece: Piece, names: Names) -> Expr:
    return _step_by_step(piece, names, divide=lambda top, bottom: top / bottom)


def _fraction(ratio: Ratio, write: Callable[[Ring, Polynomial], Expr], names: Names) -> Expr:
    if chance := as_one_integral(ratio):
        return chance
    top, bottom = (tidy_within(write(ratio.ring, part)) for part in oriented(ratio))
    is_short = sum(ratio.terms) <= _LONGEST_INLINE and not names.has_denominator(bottom)
    return top / bottom if is_short or isinstance(bottom, Number) else names.fraction(top, bottom)


def _step_by_step(piece: Piece, names: Names, divide: Callable[[Expr, Expr], Expr] = one_fraction) -> Expr:
    def visit(current: Expr, args: list[Expr]) -> Expr:
        if not args:
            return tidy_within(current) if is_held(current) else current
        if isinstance(current, Div):
            return divide(*args)
        return args[0] if isinstance(current, Named) else rebuild(current, args)

    return names.nested(fold([piece.closed], visit, piece.recorded.__contains__)[0])
