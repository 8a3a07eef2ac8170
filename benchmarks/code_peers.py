"""What generated code is compared with: SymPy's code for the expanded form, and NumPy's linear solver."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import sympy
from sympy.printing.c import C99CodePrinter

from derive.algebra.sympy_bridge import to_sympy
from derive.api.model import Model
from derive.model.model import StateModel

Array = Any

_MOST_IN_ONE_FUNCTION = 20_000  # operations; past this, gcc -O2 takes many minutes


@contextmanager
def _deep_recursion() -> Iterator[None]:
    """Python's compiler recurses once for each term of a long sum."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(100_000)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


class Expanded:
    """N/D in lowest terms, after SymPy's elimination of common subexpressions."""

    def __init__(self, model: StateModel, measure: str, names: Sequence[str]) -> None:
        result = Model(model).solve(measure, form="expanded")
        self.symbols = [sympy.Symbol(f"p{i}") for i in range(len(names))]
        renamed = {sympy.Symbol(name): symbol for name, symbol in zip(names, self.symbols)}
        self.expr = (result.numerator / result.denominator).xreplace(renamed)
        # This is the call that lambdify(cse=True) makes; it is slow, so it is made once for all uses.
        self.steps, self.reduced = sympy.cse(self.expr, list=False)

    def lambdified(self) -> Callable[..., Any]:
        with _deep_recursion():
            function: Callable[..., Any] = sympy.lambdify(
                self.symbols, self.expr, "numpy", cse=lambda _: (self.steps, self.reduced), docstring_limit=0
            )
        return function

    def c_source(self, name: str) -> str:
        """A function and a loop over arrays, with the signatures of ours."""
        scalars, arrays = (
            ", ".join(f"{kind}{p}" for p in self.symbols) for kind in ("double ", "const double *")
        )
        before, body = (
            self._in_pieces() if sympy.count_ops(self.reduced) > _MOST_IN_ONE_FUNCTION else self._whole()
        )
        return (
            f"#include <math.h>\n#include <stddef.h>\n{before}double {name}({scalars})\n{{\n{body}}}\n"
            f"void {name}_batch(size_t n, {arrays}, double *out) {{ for (size_t i = 0; i < n; i++) "
            f"out[i] = {name}({', '.join(f'{p}[i]' for p in self.symbols)}); }}\n"
        )

    def _whole(self) -> tuple[str, str]:
        body = "".join(f"const double {x} = {_c_text(value)};\n" for x, value in self.steps)
        return "", f"{body}return {_c_text(self.reduced)};\n"

    def _in_pieces(self) -> tuple[str, str]:
        """The same operations in several functions, with the subexpressions in memory."""
        kept = {p: sympy.Symbol(f"kept_{p}") for p in self.symbols}
        lines = [f"{x} = {_c_text(value.xreplace(kept))};" for x, value in self.steps]
        for total, part in zip(("top", "bottom"), sympy.fraction(self.reduced.xreplace(kept))):
            terms = [_c_text(term) for term in sympy.Add.make_args(part)]
            lines += [f"{total} += {' + '.join(terms[i : i + 8])};" for i in range(0, len(terms), 8)]
        variables = ", ".join(map(str, [*kept.values(), *(x for x, _ in self.steps), "top", "bottom"]))
        pieces = {f"piece{i}": "\n".join(lines[i : i + 100]) for i in range(0, len(lines), 100)}
        before = "".join(
            f"__attribute__((noinline)) static void {f}(void) {{\n{x}}}\n" for f, x in pieces.items()
        )
        body = "".join(f"{kept[p]} = {p};\n" for p in self.symbols) + "".join(f"{f}();\n" for f in pieces)
        return f"static double {variables};\n{before}", f"top = bottom = 0;\n{body}return top/bottom;\n"


def _c_text(expr: Any) -> str:
    return str(_Doubles({"order": "none"}).doprint(expr))


class _Doubles(C99CodePrinter):  # type: ignore[misc]
    """ccode, but for integers that no C compiler would take."""

    def _print_Integer(self, value: Any) -> str:
        return str(value) if abs(value) < 2**53 else repr(float(value))


def linear_solver(model: StateModel, names: Sequence[str], columns: Sequence[Array]) -> Callable[[], Array]:
    """The availability by a batched numpy.linalg.solve. The matrices are filled beforehand."""
    size, symbols = len(model.states), [sympy.Symbol(name) for name in names]
    matrices = np.zeros((len(columns[0]), size, size))
    for edge in model.transitions:
        rate = sympy.lambdify(symbols, to_sympy(edge.rate))(*columns)
        matrices[:, edge.target, edge.source] += rate
        matrices[:, edge.source, edge.source] -= rate
    matrices[:, 0, :] = 1
    right, up = np.eye(size)[None, :, :1], sorted(model.tags["up"])
    return lambda: np.linalg.solve(matrices, right)[:, up, 0].sum(axis=1)
