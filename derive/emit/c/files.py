"""The generated C file and its header."""

from collections.abc import Iterable, Sequence
from typing import Any

from derive.algebra.expression import Expr, Number, Symbol
from derive.algebra.functions import GENERAL, is_call
from derive.algebra.printing import Printed
from derive.emit.c.blocks import block_call, block_definition, is_compiled
from derive.emit.c.bundling import runtime_of
from derive.emit.c.quadratures import definitions_of
from derive.emit.code.arithmetic import is_wide
from derive.emit.code.blueprint import Blueprint, Function
from derive.emit.code.clocks import clock_of
from derive.emit.code.formulas import FormulaPrinter, split
from derive.emit.code.integrals import quadrature_of
from derive.emit.code.names import distinct, file_stem, free_prefix, in_c_comment, is_c_word, legal, listed
from derive.emit.code.routines import Block, Routine
from derive.emit.rendering import render
from derive.emit.request import Request
from derive.engines.transient import Layout, layout_of

Definition = dict[str, Any]

_INDENT = "    "
_LONGEST_DISPATCHED = 600  # operations; with three copies of the loop, gcc takes about 4 s per thousand
_TARGETS = ("double *restrict out", "dv_lane *restrict dv_lanes")
_C_NAMES = {
    "abs": "fabs",
    "min": "dv_lesser",
    "max": "dv_greater",
    "Gamma": "tgamma",
    "log_rising": "dv_log_rising",
} | {name: f"dv_{name.lower()}" for name in ("Heaviside", "positive", "gamma_p", "gamma_q")}


def files(request: Request) -> dict[str, str]:
    return CModule(request.blueprint).files()


class CPrinter(FormulaPrinter):
    infinity = "INFINITY"

    def function(self, name: str) -> str:
        return _C_NAMES.get(name, name)

    def call(self, current: Expr, args: list[Printed]) -> Printed:
        if not is_call(current, "convolved", "visiting"):
            return super().call(current, args)
        time, *rates = map(self.signed, args)
        return Printed(f"dv_{current.function}({time}, {len(rates)}, (double[]){{{', '.join(rates)}}})")


class CModule:
    """`public` holds the functions' names, and `names` the C name of each argument."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        stem = legal(blueprint.model.name)
        self._stem = f"x{stem}" if f"{stem}_".lower().startswith("dv_") else stem
        wanted = [f"{self._stem}_{function.name}" for function in blueprint.functions]
        twins = {f"{name}_batch" for name in wanted}
        self.public = distinct(wanted, lambda name: name in twins or is_c_word(name))
        taken = {*self.public, *(f"{name}_batch" for name in self.public)}
        arguments = distinct(map(legal, blueprint.arguments), lambda name: is_c_word(name) or name in taken)
        self.names = dict(zip(blueprint.arguments, arguments))
        self._step, self._value = (free_prefix(own, arguments) for own in ("x", "v"))
        layouts = dict.fromkeys(map(layout_of, blueprint.calls("transient")))
        self._chains = {layout: f"dv_chain{i}" for i, layout in enumerate(layouts)}
        quadratures = dict.fromkeys(map(quadrature_of, blueprint.calls("quadrature")))
        self._integrals = {quadrature: f"dv_integral{i}" for i, quadrature in enumerate(quadratures, 1)}

    def files(self) -> dict[str, str]:
        blueprint, stem = self.blueprint, file_stem(self.blueprint.model.name)
        functions = [
            self._function(name, function) for name, function in zip(self.public, blueprint.functions)
        ]
        routines = [self._routine(routine) for routine in blueprint.routines]
        shared = {"stem": stem, "functions": functions}
        parts = {
            "basics.c": True,
            "vectors.c": any(function["loop"] for function in functions),
            "wide.c": any(routine.blocks for routine in blueprint.routines),
            "passages.c": blueprint.families,
            "moments.c": any(recipe.log_density for recipe in blueprint.recipes),
            "stepped.c" if blueprint.model.is_discrete else "transient.c": self._chains,
            "cycles.c": blueprint.has_cycles,
            "integrals.c": self._integrals or any(map(blueprint.calls, ("positive", "Heaviside"))),
        }
        source = render(
            "c/source.c.j2",
            **shared,
            routines=routines,
            runtime=runtime_of(part for part, is_needed in parts.items() if is_needed),
            chains=[_chain(name, layout) for layout, name in self._chains.items()],
            integrals=[
                part
                for one, name in self._integrals.items()
                for part in definitions_of(name, one, CPrinter({}))
            ],
            families=blueprint.families,
            recipes=[CPrinter({}).formulas_of(recipe) for recipe in blueprint.recipes],
            most_nodes=max((len(passage.args) - 1 for passage in blueprint.calls("passage")), default=0),
            most_arguments=max([1, *(len(recipe.arguments) for recipe in blueprint.recipes)]),
        )
        about = [in_c_comment(line) for line in blueprint.header(self.names)]
        header = render("c/header.h.j2", **shared, header=about, guard=f"DERIVE_{self._stem}_H")
        return {f"{stem}.c": source, f"{stem}.h": header}

    def _declared(self, arguments: Iterable[str], number: str = "double ") -> list[str]:
        return [
            f"double (*{self.names[name]})(double x, int k)"
            if name in self.blueprint.model.clocks
            else number + self.names[name]
            for name in arguments
        ]

    def _given(self, function: Function, wanted: Iterable[str], index: str = "") -> list[str]:
        """Arguments for a call. A shared routine may want some that do not affect this function's result."""
        own, clocks = function.choice.arguments, self.blueprint.model.clocks
        return [self.names[name] + index * (name not in clocks) if name in own else "0.5" for name in wanted]

    def _function(self, name: str, function: Function) -> Definition:
        arguments, routine = function.choice.arguments, function.routine
        arrays = ["size_t n", *self._declared(arguments, "const double *"), "double *out"]
        is_vector = routine.is_one_block and is_compiled(routine.blocks[0])
        given = [*self._given(function, routine.arguments), "results"]
        return {
            "about": [in_c_comment(line) for line in self.blueprint.about(function)],
            "signature": listed(f"double {name}(", self._declared(arguments) or ["void"], ")"),
            "batch_signature": listed(f"void {name}_batch(", arrays, ")"),
            "unused": [self.names[name] for name in arguments if name not in routine.arguments],
            "results": len(routine.results),
            "result": function.result,
            "call": listed(f"dv_for_{routine.name}(", given, ");", _INDENT),
            "call_at_i": listed(
                f"out[i] = {name}(", self._given(function, arguments, "[i]"), ");", _INDENT * 2
            ),
            "loop": self._vector_loop(name, function, arrays) if is_vector else None,
        }

    def _vector_loop(self, name: str, function: Function, arrays: list[str]) -> Definition:
        """The batch function of a measure that is pure arithmetic."""
        arguments, routine = function.choice.arguments, function.routine
        loop, one_pass = (f"dv_{kind}{self.public.index(name)}" for kind in ("loop", "pass"))
        inputs = [x.name for x in routine.blocks[0].program.inputs if isinstance(x, Symbol)]
        fast = self._given(function, inputs, "[j]")
        slow = self._given(function, arguments, "[i + j]")
        starts = self._given(function, arguments, " + i + j")
        passed = ["n", *self._given(function, arguments), "out"]
        macro = "DV_DISPATCH" if routine.operations <= _LONGEST_DISPATCHED else "DV_PLAIN"
        lists = [listed("(", entries, ")", _INDENT) for entries in (arrays, passed)]
        return {
            "pass_signature": listed(f"DV_INLINE void {one_pass}(", [*arrays[1:-1], *_TARGETS], ")"),
            "pass_call": listed(f"{one_pass}(", [*starts, "block + j", "dv_lanes"], ");", _INDENT * 3),
            "signature": listed(f"DV_INLINE void {loop}(", arrays, ")"),
            "in_place": " || ".join(f"out == {self.names[name]}" for name in inputs if name in arguments)
            or "0",
            "fast_call": listed(f"dv_fast1_{routine.name}(", [*fast, "results"], ");", _INDENT * 2),
            "slow_call": listed(f"block[j] = {name}(", slow, ");", _INDENT * 4),
            "dispatch": f",\n{_INDENT}".join([f"{macro}({name}_batch, {loop}", *lists]) + ")",
        }

    def _routine(self, routine: Routine) -> Definition:
        printer = CPrinter(self.names, self._value)
        blocks: list[Definition] = []
        lines: list[str] = []
        for stage in routine.stages:
            if not isinstance(stage, Block):
                kind, (opening, items, closing) = (
                    "dv_wide" if is_wide(stage) else "double",
                    self._special(stage, printer),
                )
                name = printer.define(stage, is_wide(stage))
                lines.append(f"const {kind} {name} = {listed(opening, items, closing, _INDENT)};")
                continue
            suffix, inputs = f"{len(blocks) + 1}_{routine.name}", printer.block_inputs(stage.program.inputs)
            blocks.append(block_definition(suffix, stage, inputs, self._step))
            target = "out" if routine.is_one_block else f"dv_part{len(blocks)}"
            lines += [f"double {target}[{len(stage.results)}];"] * (not routine.is_one_block)
            lines += block_call(suffix, stage, inputs, target)
            printer.names |= {expr: f"{target}[{i}]" for i, expr in enumerate(stage.results)}
        if not routine.is_one_block:
            lines += [f"out[{i}] = {text};" for i, text in enumerate(printer.each(routine.results))]
        arguments = [*self._declared(routine.arguments), "double *out"]
        signature = listed(f"static void dv_for_{routine.name}(", arguments, ")")
        return {"blocks": blocks, "signature": signature, "lines": lines}

    def _special(self, special: Expr, printer: CPrinter) -> tuple[str, Sequence[str], str]:
        if is_call(special, "passage"):
            clock, nodes = clock_of(special), special.args[1:]
            name, family = clock.name, clock.family
            if family == GENERAL:
                made = f"dv_from_transform, {self.names[name]}, {{0}}"
            else:
                made = f"dv_{family}, NULL, {{{', '.join(printer.each(clock.args))}}}"
            return f"dv_passage((dv_clock){{{made}}}, {len(nodes)}, (double[]){{", printer.each(nodes), "})"
        if is_call(special, "transient"):
            name = "dv_stepped" if layout_of(special).in_steps else "dv_transient"
            opening = f"{name}(&{self._chains[layout_of(special)]}, (const double[]){{"
            return opening, printer.each(special.args[1:]), "})"
        if is_call(special, "quadrature"):
            opening = f"dv_quadrature({self._integrals[quadrature_of(special)]}, (const double[]){{"
            return opening, printer.each(special.args[1:]) or ["0.0"], "})"
        if isinstance(special, Number):
            mantissa, exponent = split(special.value)
            return "dv_scaled(", [repr(mantissa), str(exponent // 256)], ")"
        return "", [printer.print(special)], ""


def _chain(name: str, layout: Layout) -> Definition:
    states = [*(end for edge in layout.edges for end in edge), *layout.initial, *layout.rewarded]
    sizes = (
        layout.size,
        len(layout.edges),
        len(layout.initial),
        len(layout.rewarded),
        int(layout.accumulated),
    )
    return {"name": name, "states": listed("{", map(str, states), "}"), "sizes": ", ".join(map(str, sizes))}
