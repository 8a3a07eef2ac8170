"""A block of arithmetic in C: straight code on doubles, and a table for the points where they fall short."""

from typing import Any

from derive.emit.c.divisions import with_pooled_divisions
from derive.emit.c.scheduling import scheduled
from derive.emit.code.arithmetic import is_wide
from derive.emit.code.guards import Bound, Check, checks_for
from derive.emit.code.names import listed
from derive.emit.code.routines import Block
from derive.emit.code.statements import statements, table_of

_INDENT = "    "
_LONGEST_COMPILED = 3000  # operations; a compiler takes too long over more, so they have only the table


def is_compiled(block: Block) -> bool:
    return block.program.operations <= _LONGEST_COMPILED


def block_definition(suffix: str, block: Block, inputs: list[str], prefix: str) -> dict[str, Any]:
    """What the template needs to define dv_fastSUFFIX and dv_programSUFFIX. Variables start with `prefix`."""
    program, table = block.program, table_of(block.program)
    rows = (f"{{'{op}', {target}, {left}, {right}}}" for op, target, left, right in table.rows)
    sizes = len(inputs), len(program.numbers), len(table.rows), len(table.outputs)
    return {
        "suffix": suffix,
        "signature": listed(
            f"DV_INLINE double dv_fast{suffix}(", [*(f"double {x}" for x in inputs), "double *out"], ")"
        ),
        "lines": _straight(block, inputs, prefix) if is_compiled(block) else [],
        "steps": listed("{", rows, "}") if table.rows else None,
        "numbers": listed("{", map(repr, program.numbers), "}") if program.numbers else None,
        "outputs": listed("{", map(str, table.outputs), "}"),
        "sizes": ", ".join(map(str, [*sizes, table.registers])),
    }


def _straight(block: Block, inputs: list[str], prefix: str) -> list[str]:
    program = scheduled(with_pooled_divisions(block.program))
    checks = checks_for(program, block.positive)
    assignments, results = statements(program, inputs, prefix, checks, reuse=False)
    lines: list[str] = []
    bounds: dict[Bound, str] = {}
    for step, target, text in assignments:
        lines += [f"const double {target} = {text};"] * bool(text)
        lines += [_extreme(target, check, bounds) for check in checks.get(step, ())]
    lines += [f"out[{i}] = {result};" for i, result in enumerate(results)]
    lines.append("double margin = 1.0;")
    for bound, name in bounds.items():
        room = f"{name} - {bound.value:g}" if bound.is_lower else f"{bound.value:g} - {name}"
        lines.append(f"margin = dv_min(margin, {room});")
    # A NaN may be lost in a minimum, but it reaches a result.
    return [*lines, *(f"margin += 0.0*{result};" for result in results), "return margin;"]


def _extreme(name: str, check: Check, seen: dict[Bound, str]) -> str:
    """Keeps the least or greatest value that has the bound, which takes no branch."""
    value = f"fabs({name})" if check.signed else name
    if extreme := seen.get(check.bound):
        return f"{extreme} = dv_{'min' if check.bound.is_lower else 'max'}({extreme}, {value});"
    seen[check.bound] = check.bound.name.lower()
    return f"double {seen[check.bound]} = {value};"


def block_call(suffix: str, block: Block, inputs: list[str], target: str) -> list[str]:
    """Statements that put the block's results into the array `target`."""
    kinds = [(name, is_wide(expr)) for name, expr in zip(inputs, block.program.inputs)]
    wide = (name if already else f"dv_scaled({name}, 0)" for name, already in kinds)
    slow = f"dv_run(&dv_program{suffix}, (const dv_wide[]){{"
    if not is_compiled(block):
        return [listed(slow, wide, f"}}, {target});", _INDENT)]
    narrow = (f"dv_narrow({name})" if already else name for name, already in kinds)
    return [
        listed(f"if (!(dv_fast{suffix}(", [*narrow, target], ") > 0.0))", _INDENT),
        _INDENT + listed(slow, wide, f"}}, {target});", _INDENT * 2),
    ]
