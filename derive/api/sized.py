"""A measure for every size. `Result` documents the methods."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy

from derive.algebra.expression import substitute
from derive.algebra.signs import sign_of
from derive.analyse.rates import unsigned_rates
from derive.api.arguments import MEASURE, Names, Values, chosen
from derive.api.result import Result
from derive.api.results import Results
from derive.emit.sizes.plain import formula_json, formula_text, notes_on
from derive.errors import InputError, Place, Refusal
from derive.model.model import spelling_in
from derive.model.values import exact_number
from derive.sizes.formula import Formula
from derive.sizes.measures import formulas_for

if TYPE_CHECKING:
    from derive.api.model import Model


class SizedResult(Result):
    def __init__(self, formula: Formula, model: "Model") -> None:
        self._derived, self._source = formula, model

    @property
    def name(self) -> str:
        return self._derived.name

    @property
    def terms(self) -> None:
        return None

    @property
    def nested(self) -> bool:
        return bool(self._derived.recurrences)

    @property
    def notes(self) -> list[str]:
        return notes_on(self._derived)

    @property
    def caveats(self) -> list[str]:
        return []

    @cached_property
    def expr(self) -> Any:
        return self._derived.whole

    def _part(self, which: int) -> Any:
        return sympy.fraction(self.expr)[which]

    def latex(self, *, display: bool = False) -> str:
        from derive.emit.latex.sized import display_latex, expression_latex

        return (display_latex if display else expression_latex)(self._derived)

    def as_json(self, *, latex: bool = False) -> dict[str, Any]:
        return formula_json(self._derived) | ({"latex": self.latex(display=True)} if latex else {})

    def evaluate(self, values: Values = None, *, exact: bool = False, digits: int | None = None) -> Any:
        """By the formula where it can be, since the chain of a large size may be too large to list."""
        if not exact and digits is None and (point := self._point(values or {})):
            return self._function(*point)
        return self._source.evaluate(self.name, values, exact=exact, digits=digits)

    def _point(self, values: Any) -> list[float] | None:
        """The arguments of the function, if the values are just those and plainly allowed."""
        model = self._derived.model
        known = [*model.sizes, *model.parameters]
        given = {spelling_in(known, str(name)): exact_number(value) for name, value in values.items()}
        numbers = {name: value for name, value in given.items() if name and value and 1e-300 < value < 1e300}
        wanted = [*model.sizes, *self._derived.parameters]
        if (
            len(numbers) < len(values)
            or not numbers.keys() >= set(wanted)
            or numbers.keys() & model.fixed.keys()
        ):
            return None
        if any(value >= 1 and model.ranges.get(name) == "probability" for name, value in numbers.items()):
            return None
        doubtful = unsigned_rates(model, model.fixed).values()
        if any(sign_of(substitute(rate, numbers), model.ranges) != 1 for rate in doubtful):
            return None
        sizes = {size: int(numbers[size]) for size in model.sizes}
        is_allowed = sizes.items() <= numbers.items() and self._derived.holds_at(sizes)
        return [float(numbers[name]) for name in wanted] if is_allowed else None

    @cached_property
    def _function(self) -> Callable[..., Any]:
        return self.compile()

    def compile(self, backend: str = "python") -> Callable[..., Any]:
        from derive.emit.compiling import compile_formula

        return compile_formula(self._derived, backend)

    def diff(self, parameter: Any) -> Result:
        raise Refusal("derivatives are taken only at a fixed size", mend="Differentiate `expr` in SymPy.")

    def __reduce__(self) -> tuple[Any, ...]:
        return SizedResult, (self._derived, self._source)

    def __str__(self) -> str:
        return formula_text(self._derived)

    def _repr_latex_(self) -> str:
        return self.latex(display=True)


class SizedResults(Results[Result]):
    def __str__(self) -> str:
        return "\n\n".join(map(str, self.values()))


def solve_for_all_sizes(model: "Model", measures: Names | None, **options: Any) -> Results[Result]:
    for option, value in options.items():
        if value not in ("auto", None):
            mend = f"Leave out --{option} or --free."
            raise InputError(
                "this cannot be chosen for a formula with free sizes", Place(f"--{option}"), mend
            )
    formulas = formulas_for(model._model, chosen(model._model, measures), measures is None, MEASURE)
    return SizedResults({formula.name: SizedResult(formula, model) for formula in formulas})
