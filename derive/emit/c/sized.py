"""Formulas for any size as C."""

import ctypes
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from derive.emit.c.bundling import runtime_of
from derive.emit.c.native import build_library
from derive.emit.code.names import distinct, file_stem, function_name, in_c_comment, is_c_word, legal
from derive.emit.python.sized import function_of as python_function_of
from derive.emit.rendering import render
from derive.emit.request import Request
from derive.emit.sizes.code import Writer, about, arguments_of, header
from derive.emit.sizes.plain import holds_for
from derive.model.model import StateModel
from derive.sizes.formula import Formula

_FORMS = {"+": "dv_plus({}, {})", "*": "dv_times({}, {})", "/": "dv_over({}, {})", "^": "dv_raised({}, {})"}
_FORMS |= {"Min": "dv_least({}, {})", "Max": "dv_greatest({}, {})", "And": "{} && {}", "Or": "{} || {}"}
_FORMS |= {"floor": "dv_floor_of({}, {})", "if": "({} ? {} : {})", "call": "dv_number({}(dv_double({})))"}
_FORMS |= {"number": "dv_number((double)({}))", "name": "dv_{}", "new": "dv_real {} = {};", "set": "{} = {};"}
_FORMS |= {"loop": "for (long long dv_i = {}; dv_i >= 1; dv_i--) {{", "end": "}}", "return": "return {};"}
_OWN_NAMES = ("count", "free", "realloc")


class _C(Writer):
    """Sizes, parameters and indices are fields of `c`, so that a term is a function of that alone."""

    forms = _FORMS

    def __init__(self, formula: Formula, names: Mapping[str, str], public: str) -> None:
        self.public, self.folds = public, 0
        self.terms: list[tuple[str, str]] = []
        super().__init__(formula, {name: f"c->{text}" for name, text in names.items()})

    def fold(self, sign: str, term: Any, index: Any, low: Any, high: Any, is_kept: bool) -> str:
        key = (sign, term, index, low)
        if not is_kept or (number := self.tables.get(key)) is None:
            number, self.folds = self.folds, self.folds + 1
            text = self.inside(index, f"c->dv_folds[{number}].index", term)
            self.terms.append((f"dv_{self.public}_term{number}", text))
            self.tables |= {key: number} if is_kept else {}
        arguments = f"c, &c->dv_folds[{number}], '{sign}', dv_{self.public}_term{number}"
        return f"dv_{'running' if is_kept else 'folded'}({arguments}, {self.whole(low)}, {self.whole(high)})"


def _public(model: StateModel, formulas: Sequence[Formula]) -> list[str]:
    wanted = [f"{legal(model.name)}_{function_name(formula.name)}" for formula in formulas]
    return distinct(wanted, lambda name: is_c_word(name) or name.endswith("_batch"))


def files(request: Request) -> dict[str, str]:
    return _texts(request.model, request.formulas)


def _texts(model: StateModel, formulas: Sequence[Formula]) -> dict[str, str]:
    declared, publics = arguments_of(model, formulas), _public(model, formulas)

    def is_reserved(name: str) -> bool:
        return (is_c_word(name) and name != "n") or name in (*_OWN_NAMES, *publics)

    names = dict(zip(declared, distinct(map(legal, declared), is_reserved)))
    sizes, functions = [names[size] for size in model.sizes], []
    for formula, public in zip(formulas, publics):
        writer, parameters = _C(formula, names, public), [names[name] for name in formula.parameters]
        first = [f"int {size}" for size in sizes]
        arrays = ["size_t count", *(f"const double *{name}" for name in parameters), "double *out"]
        functions.append(
            {
                "name": public,
                "about": [in_c_comment(line) for line in about(formula)],
                "signature": f"double {public}({', '.join(first + [f'double {p}' for p in parameters])})",
                "batch_signature": f"void {public}_batch({', '.join(first + arrays)})",
                "parameters": parameters,
                "holds": " && ".join(map(writer.condition, formula.conditions)),
                "writer": writer,
            }
        )
    stem = file_stem(model.name)
    shared = {
        "header": [in_c_comment(line) for line in header(model, names)],
        "functions": functions,
        "sizes": sizes,
        "parameters": [names[name] for name in declared if name not in model.sizes],
        "stem": stem,
        "guard": f"DERIVE_{legal(model.name).upper()}_H",
        "runtime": runtime_of(["sizes.c"]),
    }
    return {
        f"{stem}.c": render("sizes/source.c.j2", **shared),
        f"{stem}.h": render("sizes/header.h.j2", **shared),
    }


def function_of(formula: Formula) -> Callable[..., Any]:
    """The function in C, with the signature and the errors of its Python twin."""
    model, twin = formula.model, python_function_of(formula)
    native = build_library(_texts(model, [formula]))[_public(model, [formula])[0]]
    native.restype = ctypes.c_double
    native.argtypes = [ctypes.c_int] * len(model.sizes) + [ctypes.c_double] * len(formula.parameters)

    def at(*point: Any) -> float:
        sizes = point[: len(model.sizes)]
        if not all(abs(size) < 2**31 and size == int(size) for size in sizes):
            raise ValueError("a size must be a whole number")
        if not formula.holds_at(dict(zip(model.sizes, map(int, sizes)))):
            raise ValueError(f"the formula for {formula.name} holds only for {holds_for(formula)}")
        return float(native(*map(int, sizes), *map(float, point[len(sizes) :])))

    def function(*given: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            out = np.vectorize(at, otypes=[float])(*inspect.signature(twin).bind(*given, **named).args)
        return out if out.ndim else float(out)

    function.__name__, function.__doc__ = twin.__name__, twin.__doc__
    function.__signature__ = inspect.signature(twin)  # type: ignore[attr-defined]
    return function
