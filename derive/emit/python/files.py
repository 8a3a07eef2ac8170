"""The generated Python module."""

import keyword
from collections.abc import Sequence
from typing import Any

from derive.algebra.expression import Expr, Number
from derive.algebra.functions import GENERAL, is_call
from derive.emit.code.arithmetic import is_wide
from derive.emit.code.blueprint import Blueprint, Function
from derive.emit.code.clocks import clock_of
from derive.emit.code.formulas import FormulaPrinter, split
from derive.emit.code.integrals import quadrature_of
from derive.emit.code.names import (
    distinct,
    file_stem,
    free_prefix,
    in_docstring,
    is_python_global,
    legal,
    listed,
)
from derive.emit.code.routines import Block, Routine
from derive.emit.python.blocks import block_lines, float_lines
from derive.emit.python.bundling import runtime_for
from derive.emit.python.quadratures import definitions_of
from derive.emit.rendering import render
from derive.emit.request import Request
from derive.engines.transient import Layout, layout_of

Definition = dict[str, Any]

_INDENT = "    "
_NUMPY_NAMES = {"min": "minimum", "max": "maximum", "pow": "power", "Heaviside": "heaviside"}
_OWN_NAMES = {"Gamma": "_gamma_function", "erfc": "_erfc", "log_rising": "_log_rising"}
_OWN_NAMES |= {name: f"_{name}" for name in ("erf", "positive", "convolved", "lgamma", "gamma_p", "gamma_q")}
_OWN_NAMES |= {"visiting": "_visiting"}


def files(request: Request) -> dict[str, str]:
    return {f"{file_stem(request.model.name)}.py": PythonModule(request.blueprint).text()}


class PythonPrinter(FormulaPrinter):
    infinity = "_np.inf"

    def function(self, name: str) -> str:
        return _OWN_NAMES.get(name) or f"_np.{_NUMPY_NAMES.get(name, name)}"


class PythonModule:
    """`public` holds the functions' names, and `names` the Python name of each argument."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        self.names = dict(
            zip(blueprint.arguments, distinct(map(legal, blueprint.arguments), keyword.iskeyword))
        )
        self.public = distinct((function.name for function in blueprint.functions), is_python_global)
        self._at_once = blueprint.all_at_once()
        routines = list(dict.fromkeys(f.routine for f in (*blueprint.functions, *self._at_once)))
        self._routines = dict(zip(routines, distinct(f"_for_{routine.name}" for routine in routines)))
        self._step, self._value, self._ok = (
            free_prefix(own, self.names.values()) for own in ("x", "v", "ok")
        )
        layouts = dict.fromkeys(map(layout_of, blueprint.calls("transient")))
        self._chains = {layout: f"_CHAIN{i}" for i, layout in enumerate(layouts)}
        quadratures = dict.fromkeys(map(quadrature_of, blueprint.calls("quadrature")))
        self._integrals = {quadrature: f"_integral{i}" for i, quadrature in enumerate(quadratures, 1)}

    def text(self) -> str:
        blueprint = self.blueprint
        code = render(
            "python/module.py.j2",
            header=[in_docstring(line) for line in blueprint.header(self.names)],
            exports=listed("__all__ = [", map(_quoted, [*self.public, "evaluate"]), "]"),
            functions=[
                self._function(name, function) for name, function in zip(self.public, blueprint.functions)
            ],
            tables=self._tables(),
            groups=[self._group(routine) for routine in dict.fromkeys(f.routine for f in self._at_once)],
            definitions=[part for routine in self._routines for part in self._definitions(routine)]
            + [
                part
                for one, name in self._integrals.items()
                for part in definitions_of(name, one, PythonPrinter({}))
            ],
            chains=[_chain(name, layout) for layout, name in self._chains.items()],
            recipes=[PythonPrinter({}).formulas_of(recipe) for recipe in blueprint.recipes],
        )
        return code + runtime_for(code)

    def _tables(self) -> list[str]:
        """What `evaluate` knows about names."""
        blueprint, times = self.blueprint, sorted(self.blueprint.times)
        spellings = {name: name for name in (*self.names.values(), *times)} | self.names
        defaults = {
            self.names[name]: float(parameter.value)
            for name, parameter in blueprint.model.parameters.items()
            if name in self.names and parameter.value is not None and abs(parameter.value) < 1e308
        }
        return [
            listed("_MEASURES = [", (_quoted(function.choice.text) for function in blueprint.functions), "]"),
            listed("_NAMES = {", (f"{_quoted(a)}: {_quoted(b)}" for a, b in spellings.items()), "}"),
            listed("_DEFAULTS = {", (f"{_quoted(name)}: {value!r}" for name, value in defaults.items()), "}"),
            listed("_OPTIONAL = [", map(_quoted, times), "]"),
        ]

    def _function(self, name: str, function: Function) -> Definition:
        arguments, routine = function.choice.arguments, function.routine
        given = [self.names[name] if name in arguments else "0.5" for name in routine.arguments]
        own = self._routines[routine]
        opening, given = ("_run(", [own, *given]) if routine.is_one_block else (f"{own}(", given)
        lines = [listed(f"return {opening}", given, f")[{function.result}]", _INDENT)]
        if routine.is_one_block and len(routine.results) == 1 and routine.arguments == arguments:
            block = routine.blocks[0]
            inputs = PythonPrinter(self.names).block_inputs(block.program.inputs)
            lines = float_lines(block, inputs, self._step, lines[0])
        return {
            "signature": listed(f"def {name}(", (self.names[name] for name in arguments), "):"),
            "about": [in_docstring(line) for line in self.blueprint.about(function)],
            "lines": lines,
        }

    def _group(self, routine: Routine) -> list[str]:
        own = self._routines[routine]
        places = (f"{_quoted(f.choice.text)}: {f.result}" for f in self._at_once if f.routine is routine)
        return [
            f"lambda *given: _run({own}, *given)" if routine.is_one_block else own,
            listed("[", (_quoted(self.names[name]) for name in routine.arguments), "]", _INDENT * 2),
            listed("{", places, "}", _INDENT * 2),
        ]

    def _definitions(self, routine: Routine) -> list[Definition]:
        own, printer = self._routines[routine], PythonPrinter(self.names, self._value)
        arguments = [self.names[name] for name in routine.arguments]
        if routine.is_one_block:
            block = routine.blocks[0]
            return [self._block(own, arguments, block, printer.block_inputs(block.program.inputs))]
        blocks: list[Definition] = []
        indent = _INDENT * 2
        numbers = [self.names[name] for name in routine.arguments if name not in self.blueprint.model.clocks]
        lines = [listed(f"[{', '.join(numbers)}] = _doubles(", numbers, ")", indent)] * bool(numbers)
        for stage in routine.stages:
            if isinstance(stage, Block):
                name, inputs = f"_part{len(blocks) + 1}{own}", printer.block_inputs(stage.program.inputs)
                blocks.append(self._block(name, inputs, stage, inputs))
                targets = ", ".join(map(printer.define, stage.results))
                lines.append(listed(f"[{targets}] = _doubles(*_run(", [name, *inputs], "))", indent))
            else:
                opening, items, closing = self._special(stage, printer)
                lines.append(
                    f"{printer.define(stage, is_wide(stage))} = " + listed(opening, items, closing, indent)
                )
        lines.append(listed("return _results(", printer.each(routine.results), ")", indent))
        body = ['with _np.errstate(all="ignore"):', *(_INDENT + line for line in lines)]
        return [{"signature": listed(f"def {own}(", arguments, "):"), "lines": body}, *blocks]

    def _special(self, special: Expr, printer: PythonPrinter) -> tuple[str, Sequence[str], str]:
        if is_call(special, "passage"):
            clock, nodes = clock_of(special), special.args[1:]
            name, family = clock.name, clock.family
            moment = f"_from_transform({self.names[name]})" if family == GENERAL else f"_{family}"
            return (
                "_passage(",
                [moment, f"[{', '.join(printer.each(clock.args))}]", *printer.each(nodes)],
                ")",
            )
        if is_call(special, "transient"):
            opening = "_stepped(" if layout_of(special).in_steps else "_transient("
            return opening, [self._chains[layout_of(special)], *printer.each(special.args[1:])], ")"
        if is_call(special, "quadrature"):
            return (
                "_quadrature(",
                [self._integrals[quadrature_of(special)], *printer.each(special.args[1:])],
                ")",
            )
        if isinstance(special, Number):
            return "_Wide(", [repr(part) for part in split(special.value)], ")"
        return "", [printer.print(special)], ""

    def _block(self, name: str, arguments: list[str], block: Block, inputs: list[str]) -> Definition:
        lines = block_lines(block, inputs, self._step, self._ok)
        return {"signature": listed(f"def {name}(", arguments, "):"), "lines": lines}


def _quoted(text: str) -> str:
    return f'"{text}"' if text.isidentifier() else ascii(text)


def _chain(name: str, layout: Layout) -> dict[str, Any]:
    sources, targets = ([edge[end] for edge in layout.edges] for end in (0, 1))
    states = (sources, targets, layout.initial, layout.rewarded)
    lists = [listed("[", map(str, members), "]", _INDENT) for members in states]
    return {"name": name, "parts": [layout.size, *lists, layout.accumulated]}
