"""A block of arithmetic as Python statements, with the comparisons that guard its range."""

from derive.emit.code.arithmetic import INPUT, NUMBER
from derive.emit.code.guards import Bound, Check, Checks, checks_for
from derive.emit.code.names import listed
from derive.emit.code.routines import Block
from derive.emit.code.statements import statements

_INDENT = "    "
_WIDTH = 100
_COMPARISONS_PER_CALL = 4  # by timing
_LONGEST_INLINE = 400  # operations; past this, calling the block costs under a tenth of the time


def block_lines(block: Block, inputs: list[str], prefix: str, ok: str) -> list[str]:
    """The body of a function on any type of number. Its variables are `ok` and those with the prefix."""
    checks = checks_for(block.program, block.positive)
    assignments, results = statements(block.program, inputs, prefix, checks, reuse=True)
    lines = [f"{ok} = True"]
    for step, target, text in assignments:
        lines += [f"{target} = {text}"] * bool(text)
        if tests := [_comparison(target, check) for check in checks.get(step, ())]:
            lines.append(f"{ok} &= {tests[0] if len(tests) == 1 else ' & '.join(f'({t})' for t in tests)}")
    return [*lines, listed(f"return {ok}, [", results, "]", _INDENT)]


def float_lines(block: Block, inputs: list[str], prefix: str, otherwise: str) -> list[str]:
    """Statements that return the block's one result if the inputs are floats and its checks pass.

    They stand in the public function itself, since a second call takes longer than a short formula.
    `otherwise` is the statement for all other inputs.
    """
    program = block.program
    if program.operations > _LONGEST_INLINE:
        return [otherwise]
    plans = [checks_for(program, block.positive, by_ratios) for by_ratios in (False, True)]
    plans.append(checks_for(program, ()))
    tests = min((_on_floats(block, plan) for plan in plans), key=_time_of)
    # The checks come last, so their values are kept like results.
    kept = program._replace(outputs=[*program.outputs, *tests])
    assignments, (result, *checked) = statements(kept, inputs, prefix, (), reuse=True)
    # By timing, __class__ is faster than type(), and two comparisons are faster than a chain.
    first, last = [f"{name}.__class__ is _float" for name in inputs], list[str]()
    for name, own in zip(checked, tests.values()):
        (first if name in inputs else last).extend(test.format(name) for test in own)
    body = [f"{target} = {text}" for _, target, text in assignments if text]
    if program.outputs[0] not in tests and body and body[-1].startswith(f"{result} = "):
        result = body.pop().removeprefix(f"{result} = ")
    body += [*_condition("if {}:", last), f"{_INDENT}return {result}"] if last else [f"return {result}"]
    # Other inputs leave at once, since Python 3.11 takes twice as long over a comparison that jumps far.
    leaving = [*_condition("if not ({}):", first), _INDENT + otherwise.replace("\n", "\n" + _INDENT)]
    trying = ["try:", *_indented(body), "except _ZeroDivisionError:", f"{_INDENT}pass", otherwise]
    return leaving * bool(first) + trying


def _on_floats(block: Block, checks: Checks) -> dict[int, list[str]]:
    """Per step, its comparisons, with {} for its name."""
    program = block.program
    tests = {step: [test for check in own for test in _on_a_float(check)] for step, own in checks.items()}
    op, top, bottom = program.steps[result := program.outputs[0]]
    if op == "/" and program.steps[top].op in (INPUT, NUMBER):
        # An input over a divisor is rounded rightly even to infinity, and on floats a zero divisor raises.
        tests.pop(result, None)
        is_positive = block.positive >= set(program.inputs) and not program.subtracted
        if is_positive and checks.get(bottom) == [Check(Bound.GREATEST_VALUE, signed=True)]:
            del tests[bottom]  # had it overflowed, the result would be 0 or NaN
            tests[result] = ["{} > 0.0"]
    return tests


def _time_of(tests: dict[int, list[str]]) -> int:
    return sum(1 + _COMPARISONS_PER_CALL * ("_abs" in test) for own in tests.values() for test in own)


def _on_a_float(check: Check) -> list[str]:
    """By timing, a second comparison is faster than a call of abs."""
    if check.signed and not check.bound.is_lower:
        return [f"{{}} < {check.bound.value:g}", f"{{}} > {-check.bound.value:g}"]
    return [_comparison("{}", check)]


def _condition(head: str, tests: list[str]) -> list[str]:
    rows: list[str] = []
    for test in tests:
        if rows and len(rows[-1]) + len(test) < _WIDTH - 20:
            rows[-1] += f" and {test}"
        else:
            rows.append(f"and {test}" if rows else test)
    if len(rows) == 1:
        return [head.format(rows[0])]
    return [f"{head.partition('{')[0].rstrip('(')}(", *_indented(rows), "):"]


def _indented(lines: list[str]) -> list[str]:
    return [_INDENT + line for line in lines]


def _comparison(name: str, check: Check) -> str:
    compared = f"_abs({name})" if check.signed else name
    return f"{compared} {'>' if check.bound.is_lower else '<'} {check.bound.value:g}"
