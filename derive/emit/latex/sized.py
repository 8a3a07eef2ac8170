"""Formulas for any size in LaTeX."""

from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from derive.emit.latex.document.escaping import escape
from derive.emit.latex.symbols import name_latex, symbol_latex
from derive.emit.rendering import render
from derive.emit.request import Request
from derive.emit.sizes.plain import in_parts, positive_first
from derive.model.model import StateModel
from derive.sizes.formula import Formula
from derive.sizes.sums import peeled

_BIG = (sympy.Sum, sympy.Product)


class _Printer(LatexPrinter):  # type: ignore[misc]
    def __init__(self, model: StateModel) -> None:
        super().__init__()
        self.model = model

    def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
        return symbol_latex(symbol.name, self.model)

    def _print_Function(self, call: Any, exp: str | None = None) -> str:
        if not isinstance(call, AppliedUndef):
            return str(super()._print_Function(call, exp))
        return f"{name_latex(call.name)}({self._print(call.args[0])})" + (f"^{{{exp}}}" if exp else "")

    def _print_Piecewise(self, expr: Any) -> str:
        """With Iverson's bracket, which is 1 where the condition holds."""
        (value, test), *others = expr.args
        if others != [(0, True)]:
            return str(super()._print_Piecewise(expr))
        factor = "" if value == 1 else self._factor(value) if value.is_Add else self._print(value)
        return rf"{factor} \left[{self._print(test)}\right]".strip()

    def _as_ordered_terms(self, expr: Any, order: str | None = None) -> list[Any]:
        return positive_first(expr)

    def _print_Sum(self, expr: Any) -> str:
        term, *ends = peeled(expr)
        index, low, high = map(self._print, ends)
        sign = r"\sum" if isinstance(expr, sympy.Sum) else r"\prod"
        return (
            rf"{sign}_{{{index}={low}}}^{{{high}}} {self._factor(term) if term.is_Add else self._print(term)}"
        )

    _print_Product = _print_Sum

    def _factor(self, expr: Any) -> str:
        return rf"\left({self._print(expr)}\right)"

    def _print_Mul(self, expr: Any) -> str:
        """A sum, a binomial or a power of a ratio stands after the fraction, not inside it."""
        after = [f for f in expr.args if isinstance(f, (*_BIG, sympy.binomial)) or _is_power_of_ratio(f)]
        rest = sympy.Mul(*(factor for factor in expr.args if factor not in after))
        if not after or sympy.denom(rest).has(*_BIG):
            return str(super()._print_Mul(expr))
        after.sort(key=lambda f: (isinstance(f, _BIG), not isinstance(f, sympy.binomial), f.sort_key()))
        first = {1: "", -1: "-"}.get(rest, self._factor(rest) if rest.is_Add else self._print(rest))
        texts = [self._factor(f) if isinstance(f, _BIG) else self._print(f) for f in after[:-1]]
        return " ".join(filter(None, [first, *texts, self._print(after[-1])]))

    def _needs_mul_brackets(self, expr: Any, first: bool = False, last: bool = False) -> bool:
        if isinstance(expr, sympy.Piecewise):
            return False
        return (isinstance(expr, _BIG) and not last) or bool(super()._needs_mul_brackets(expr, first, last))


def _is_power_of_ratio(expr: Any) -> bool:
    return bool(expr.is_Pow and not expr.exp.is_number and sympy.denom(expr.base) != 1)


def expression_latex(formula: Formula) -> str:
    if formula.recurrences:
        return "\n".join([r"\begin{aligned}", " \\\\\n".join(_rows(formula)), r"\end{aligned}"])
    return str(_Printer(formula.model).doprint(formula.expr))


def display_latex(formula: Formula) -> str:
    return "\n".join([r"\begin{align*}", " \\\\\n".join(_rows(formula)), r"\end{align*}"])


def _rows(formula: Formula) -> list[str]:
    tex = _Printer(formula.model).doprint
    expr, parts = in_parts(formula)
    rows = [rf"\text{{{escape(formula.name)}}} &= {tex(expr)}"]
    rows += [f"{tex(name)} &= {tex(value)}" for name, value in parts]
    for one in formula.recurrences:
        level, top, above = tex(one.level), tex(one.top), tex(one.top + 1)
        rows += [f"{tex(term)} &= {tex(value)}" for term, value in one.equations]
        ones = " = ".join(tex(name(one.top + 1)) for name in one.steps if name in one.ones)
        start = rf"{ones} = 1 \text{{ and the rest }} 0" if ones else rf"0 \text{{ at }} {level} = {above}"
        rows += [rf"&\quad \text{{with }} {level} = {top}, \dots, 1 \text{{, from }} {start}"] * bool(
            one.steps
        )
        rows += [rf"&\quad \text{{{escape(note)}}}" for note in one.legend]
    return [*rows, r"&\quad \text{for } " + r",\ ".join(map(tex, formula.conditions))]


def files(request: Request) -> dict[str, str]:
    model, formulas = request.model, request.formulas
    symbols = [
        (symbol_latex(name, model), escape(model.parameters[name].about))
        for name in model.parameters
        if model.parameters[name].about and any(name in formula.parameters for formula in formulas)
    ]
    text = render(
        "sizes/formulas.tex.j2",
        title=escape(model.title or model.name),
        sizes=", ".join(f"${name_latex(size)}$" for size in model.sizes),
        symbols=symbols,
        has_brackets=any(formula.whole.has(sympy.Piecewise) for formula in formulas),
        displays=[_rows(formula) for formula in formulas],
    )
    return {f"{model.name}.tex": text}
