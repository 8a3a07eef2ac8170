"""Formulas for any size as a Python module."""

from collections.abc import Callable, Sequence
from typing import Any

from derive.emit.code.names import distinct, file_stem, function_name, in_docstring, is_python_global, legal
from derive.emit.python.bundling import runtime_for
from derive.emit.rendering import render
from derive.emit.request import Request
from derive.emit.sizes.code import Writer, about, arguments_of, header
from derive.emit.sizes.plain import holds_for
from derive.model.model import StateModel
from derive.sizes.formula import Formula

_FORMS = {"+": "({} + {})", "*": "{}*{}", "/": "({}/({}))", "^": "_raised({}, {})", "number": "_Decimal({})"}
_FORMS |= {"Min": "min({}, {})", "Max": "max({}, {})", "And": "{} and {}", "Or": "{} or {}"}
_FORMS |= {"floor": "(({})//({}))", "if": "({1} if {0} else {2})", "call": "_Decimal(_math.{}({}))"}
_FORMS |= {"name": "_{}", "new": "{} = {}", "set": "{} = {}", "return": "return {}"}
_FORMS |= {"loop": "for _i in range({}, 0, -1):", "end": ""}


class _Python(Writer):
    forms = _FORMS

    def fold(self, sign: str, term: Any, index: Any, low: Any, high: Any, is_kept: bool) -> str:
        name, key = f"_{index.name}", (sign, term, index, low)
        if not is_kept or key not in self.tables:
            table = f'_running("{sign}", lambda {name}: {self.inside(index, name, term)}, {self.whole(low)})'
            if not is_kept:
                return f"{table}({self.whole(high)})"
            kind = "sum" if sign == "+" else "factorial" if term == index and low == 1 else "product"
            self.tables[key] = f"_{kind}{len(self.tables) + 1}"
            self.lines.append(f"{self.tables[key]} = {table}")
        return f"{self.tables[key]}({self.whole(high)})"


def module_text(model: StateModel, formulas: Sequence[Formula]) -> str:
    declared = arguments_of(model, formulas)
    # Unlike at a fixed size, the functions call min, max and range.
    names = dict(zip(declared, distinct(map(legal, declared), is_python_global)))
    functions = []
    for formula, public in zip(formulas, _public(formulas)):
        writer = _Python(formula, names)
        functions.append(
            {
                "name": public,
                "measure": ascii(formula.name),
                "parameters": [names[name] for name in formula.parameters],
                "about": [in_docstring(line) for line in about(formula)],
                "holds": " and ".join(map(writer.condition, formula.conditions)),
                "error": ascii(f"the formula for {formula.name} holds only for {holds_for(formula)}"),
                "lines": writer.lines,
            }
        )
    defaults = {
        names[n]: float(p.value) for n, p in model.parameters.items() if n in names and p.value is not None
    }
    text = render(
        "sizes/module.py.j2",
        header=[in_docstring(line) for line in header(model, names)],
        sizes=[names[size] for size in model.sizes],
        functions=functions,
        defaults=ascii(defaults),
        spellings=ascii(
            {
                way: names.get(name, legal(name))
                for name in model.parameters
                for way in (name, names.get(name, name))
            }
        ),
    )
    return text + runtime_for(text)


def _public(formulas: Sequence[Formula]) -> list[str]:
    return distinct((function_name(formula.name) for formula in formulas), is_python_global)


def files(request: Request) -> dict[str, str]:
    return {f"{file_stem(request.model.name)}.py": module_text(request.model, request.formulas)}


def function_of(formula: Formula) -> Callable[..., Any]:
    # This runs only our own output, in which users' text is never more than a string or a checked name.
    namespace: dict[str, Any] = {"__name__": formula.model.name}
    exec(compile(module_text(formula.model, [formula]), "<generated>", "exec"), namespace)
    function: Callable[..., Any] = namespace[_public([formula])[0]]
    return function
