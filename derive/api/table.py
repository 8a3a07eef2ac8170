"""Several measures as numbers, at one point or over a grid."""

import math
import warnings
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from derive.algebra.expression import Expr
from derive.api.arguments import MEASURE, OVER, Names, Values, chosen
from derive.api.files import Written, save
from derive.api.model import Model
from derive.api.numbers import check_kind
from derive.errors import InputError, ModelWarning
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.solving.evaluation import evaluate, evaluate_exactly, fraction_text

if TYPE_CHECKING:
    from derive.analyse.axes import Axis
    from derive.emit.latex.document.numerical import Sweep

_SHOWN_DIGITS = 12
_PRINT_DPI = 300


class _Cell(NamedTuple):
    value: str | float | None = None  # a double where one can hold it; None where it is undefined
    text: str = ""  # for reading
    error: float | None = None  # estimated, where it is worth telling


class Table:
    """What `tabulate` gives. It prints as a line for each measure, or as CSV if it is over a grid.

    Attributes:
        notes: The estimated errors of values that are known less well than usual.

    >>> derive.tabulate(derive.loads(derive.starter()), ["MTSF", "availability"])
    MTSF = 2650
    availability = 0.999231360492
    """

    def __init__(
        self, model: StateModel, axes: "list[Axis]", measures: list[str], rows: list[list[_Cell]]
    ) -> None:
        self._model, self._axes, self._measures = model, axes, measures
        self._headings, self._rows, self._is_grid = [axis.name for axis in axes] + measures, rows, bool(axes)
        errors = (max(cell.error or 0 for cell in column) for column in zip(*rows))
        self.notes = [
            f"{name} has an estimated error of {'up to ' * self._is_grid}{error:.1e}"
            for name, error in zip(self._headings, errors)
            if error
        ]

    def as_json(self, *, latex: bool = False) -> dict[str, Any]:
        """The value of each measure, or over a grid each column. What no double can hold is text.

        Args:
            latex: Add the table as LaTeX, under that key.

        Raises:
            InputError: A column has that name.

        >>> derive.tabulate(derive.loads(derive.starter()), "MTSF", {"mu": [1, 2]}).as_json()
        {'mu': [1, 2], 'MTSF': [5150.0, 10150.0]}
        """
        columns = ([cell.value for cell in column] for column in zip(*self._rows))
        found = {name: cells if self._is_grid else cells[0] for name, cells in zip(self._headings, columns)}
        if latex and "latex" in found:
            raise InputError("the name 'latex' is taken by a column", mend="Ask for JSON or LaTeX, not both.")
        return found | {"latex": self.latex()} if latex else found

    def latex(self) -> str:
        r"""As `tabular`s that need no package. The first axis runs down, and the others make the columns.

        >>> table = derive.tabulate(derive.loads(derive.starter()), "MTSF", {"mu": [1, 2]})
        >>> print(table.latex().splitlines()[5])
        $1$ & $5150.0$ \\
        """
        from derive.emit.latex.document.numerical import tabulars

        return tabulars(self._model, self._sweep())

    def _sweep(self, can_draw: bool = False) -> "Sweep":
        from derive.emit.latex.document.numerical import Sweep

        rows = [[cell.value for cell in row[len(self._axes) :]] for row in self._rows]
        axes = {axis.name: axis.values for axis in self._axes}
        return Sweep(axes, self._measures, rows, self._figure if can_draw else None)

    def _figure(self, measure: str, kind: str) -> bytes:
        from derive.analyse.plot import drawn, rendered
        from derive.analyse.plot_layout import fitted

        column = len(self._axes) + self._measures.index(measure)
        points = [[None if row[column].value is None else float(row[column].text)] for row in self._rows]
        curves = len(points) // len(self._axes[0].values)
        rows = [point for curve in range(curves) for point in points[curve::curves]]
        figure = drawn(self._model, [measure], self._axes, rows)
        return rendered(fitted(figure, _PRINT_DPI), kind, _PRINT_DPI)

    def save(self, path: str | Path) -> Written:
        """Write the table as it prints.

        Args:
            path: The file.

        Raises:
            InputError: The file cannot be written.

        >>> print(derive.tabulate(derive.loads(derive.starter()), "MTSF", {"mu": [1, 2]}).save("mtsf.csv"))
        wrote mtsf.csv
        """
        text = f"{self}\n"
        # Without a byte-order mark, Excel reads a heading such as λ in the Windows code page.
        return save(text.encode("utf-8-sig" if self._is_grid and not text.isascii() else "utf-8"), path)

    def __repr__(self) -> str:
        if self._is_grid:
            from derive.analyse.spreadsheet import csv_text

            return csv_text(self._headings, ([cell.value for cell in row] for row in self._rows))[:-1]
        return "\n".join(
            f"{name} = {cell.text}" + (f"  (estimated error {cell.error:.1e})" if cell.error else "")
            for name, cell in zip(self._headings, self._rows[0])
        )


def tabulate(
    model: Model,
    measures: Names | None = None,
    over: Mapping[Any, Any] | None = None,
    values: Values = None,
    *,
    exact: bool = False,
    digits: int | None = None,
) -> Table:
    """Compute several measures with no symbolic work, as `derive eval` does.

    Args:
        model: The system.
        measures: By default, the model's `default_measures`.
        over: A grid, as in `sweep`. A cell that is undefined or refused stays empty, with a warning.
        values, exact, digits: As in `Model.evaluate`.

    Raises:
        InputError, Refusal: As in `Model.evaluate` and `sweep`.

    >>> derive.tabulate(derive.loads(derive.starter()), "MTSF", {"mu": "1:2:2"}, exact=True)
    mu,MTSF
    1,5150
    2,10150
    """
    check_kind(exact, digits)
    model = model.with_values(values or {})
    own, names = model._model, chosen(model._model, measures)
    compute = partial(_cells, exact=exact, digits=digits)
    if not over:
        return Table(own, [], names, [compute(own, [bind(own, name, MEASURE) for name in names])])
    from derive.analyse.axes import read_axes
    from derive.analyse.sweep import sweep

    axes = read_axes(own, over, OVER)
    from_double = _double_cell if digits is None and not exact else None
    found = sweep(own, names, axes, compute, model._reload, MEASURE, True, from_double)
    rows = [
        [_coordinate(x, exact) for x in point] + [cell or _Cell() for cell in cells] for point, cells in found
    ]
    return Table(own, axes, names, rows)


def document_sweep(model: Model, measures: Names | None, over: Mapping[Any, Any]) -> "Sweep":
    """The numbers of a document, with their figures if they can be drawn."""
    from derive.analyse.plot import check_curves

    table = tabulate(model, measures, over)
    for note in table.notes:
        warnings.warn(note, ModelWarning, stacklevel=2)
    try:
        check_curves(table._axes)
    except InputError as error:
        warnings.warn(f"the figures are left out: {error.cause}", ModelWarning, stacklevel=2)
        return table._sweep()
    return table._sweep(can_draw=True)


def _cells(model: StateModel, measures: Sequence[Expr], exact: bool, digits: int | None) -> list[_Cell]:
    if exact:
        return [_Cell(text := fraction_text(evaluate_exactly(model, measure)), text) for measure in measures]
    cells = []
    for value in evaluate(model, measures, digits):
        text, double = value.text(digits or _SHOWN_DIGITS), float(value)
        fits = math.isfinite(double) and (abs(double) > 1e-308 or value.ball.is_zero())
        cells.append(_Cell(double if fits and not digits else text, text, value.error))
    return cells


def _double_cell(value: float) -> _Cell:
    return _Cell(value, f"{value:.{_SHOWN_DIGITS}g}")


def _coordinate(x: Fraction, exact: bool) -> _Cell:
    return _Cell(fraction_text(x) if exact else int(x) if x.denominator == 1 and abs(x) < 1e15 else float(x))
