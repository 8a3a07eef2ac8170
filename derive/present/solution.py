"""A solved measure. All solving is over when one is made, and only the writing waits until it is wanted."""

from fractions import Fraction
from functools import cached_property
from typing import Any

from derive.algebra.expression import Call, Expr, Named, content_of, fold, rebuild, replace
from derive.algebra.functions import PI, call
from derive.algebra.polynomials import Ratio
from derive.algebra.transforms import spell_out
from derive.model.model import StateModel
from derive.model.queries import holds_time
from derive.present.caveat import Caveat
from derive.present.forms import Finished, PaperPiece, Piece, Writer
from derive.present.naming import Names, parts_of
from derive.present.steps import Departure
from derive.records import record


class Sheet:
    """Measures that are written together, so that they share the names of their parts.

    An outline is a measure with a leaf for each `Piece`, `PaperPiece` or `Finished` formula.
    """

    def __init__(self, model: StateModel, outlines: dict[str, Expr], write: Writer, names: Names) -> None:
        self._model, self.outlines, self._write, self._names = model, outlines, write, names

    @cached_property
    def written(self) -> dict[str, Expr]:
        order = sorted(self.outlines, key=lambda name: name != "MTSF")  # the papers number the MTSF first
        forms = fold([self.outlines[name] for name in order], self._visit)
        if self._model.declared("pi"):  # the constant must not print as the parameter does
            forms = [replace(form, {PI: call("Gamma", Fraction(1, 2)) ** 2}) for form in forms]
        return {
            name: form.args[0] if isinstance(self.outlines[name], Named) and form.args else form
            for name, form in zip(order, forms)
        }

    def _visit(self, current: Expr, args: list[Expr]) -> Expr:
        match content_of(current):
            case Piece() as piece:
                return self._write(piece, self._names)
            case PaperPiece() as piece:
                return piece.written(self._names)
            case Finished(formula):
                return formula
        return spell_out(rebuild(current, args)) if isinstance(current, Call) else rebuild(current, args)

    def __getstate__(self) -> dict[str, Any]:
        return {"written": self.written}


@record(eq=False)
class Solution:
    model: StateModel
    name: str  # as it was typed
    measure: Expr  # over queries
    form: str  # as it was asked for
    engine: str  # as it was asked for
    limits: dict[str, int]  # those under which it was solved
    sheet: Sheet
    companions: frozenset[str]  # the named measures on the sheet, which are no parts of this one
    ratio: Ratio | None  # N/D in lowest terms, unless it is infinite, nested, in t or in the papers' symbols
    nested: bool  # whether the form is the recorded elimination
    in_paper_symbols: bool
    departures: tuple[Departure, ...]  # which define the papers' symbols, if the sheet uses them
    note: str | None  # why the form is not the one that was asked for
    failures: tuple[Caveat, ...]  # the allowed values at which the formula fails
    short: bool = False  # whether it was rewritten in the short form, which leaves `ratio` as it is
    digits: int | None = None  # to which its numbers are rounded, which leaves `ratio` exact too

    @property
    def caveats(self) -> tuple[str, ...]:
        """The failures as sentences of plain text."""
        return tuple(failure.written() for failure in self.failures)

    @property
    def expr(self) -> Expr:
        """The form to print. Its named nodes are the parts, which `parts` lists."""
        return self.sheet.written[self.name]

    @cached_property
    def parts(self) -> list[Named]:
        return parts_of(self.expr)

    @property
    def in_time(self) -> bool:
        return holds_time(self.measure)
