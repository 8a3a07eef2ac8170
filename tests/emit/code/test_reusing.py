"""Programs with their values reused are shorter, and are the same functions to within rounding."""

import operator
import random
from fractions import Fraction

import numpy as np
import pytest
from code_support import close, load, log_uniform, precise

from derive.algebra.expression import symbol
from derive.emit.c.scheduling import scheduled
from derive.emit.code.arithmetic import INPUT, NUMBER, Assembler
from derive.emit.code.reusing import with_values_reused
from derive.emit.compiling import compile_measure

OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
NAMES = [symbol(name) for name in "abc"]


def run(program, point, kind):
    values = []
    for op, left, right in program.steps:
        if op in (INPUT, NUMBER):
            values.append(kind(point[left] if op == INPUT else program.numbers[left]))
        else:
            values.append(OPERATIONS[op](values[left], values[right]))
    return [values[output] for output in program.outputs]


def random_program(draw):
    code = Assembler()
    steps = [*map(code.input, NAMES), code.number(1), code.number(2)]
    steps.append(code.step("-", steps[3], steps[2]))
    for _ in range(25):
        steps.append(code.step(draw.choice("++*/"), draw.choice(steps[-4:]), draw.choice(steps)))
    return code.finished([code.chain("+", steps[:3] + steps[-6:]), steps[-1]])


def test_random_programs_keep_their_values_and_their_accuracy():
    draw, saved = random.Random(1), 0
    for _ in range(100):
        program = random_program(draw)
        found = with_values_reused(program, NAMES, NAMES[2:])
        point = [10 ** draw.uniform(-6, 6), 10 ** draw.uniform(-6, 6), 1 - 10 ** draw.uniform(-12, 0)]
        exact = run(program, point, Fraction)
        assert run(found, point, Fraction) == exact
        assert run(found, point, float) == close(list(map(float, exact)), 1e-13)
        saved += program.operations - found.operations
    assert saved > 500


@pytest.mark.parametrize(("shares", "operations"), [(NAMES[2:], 2), ([], 6)])
def test_only_a_probability_has_a_complement_that_may_be_reused(shares, operations):
    code = Assembler()
    a, b, c = map(code.input, NAMES)
    rest = code.step("-", code.number(1), c)
    whole = code.step("+", code.step("*", a, c), code.step("*", a, rest))
    program = code.finished([code.step("*", code.step("*", whole, b), c)])
    assert with_values_reused(program, NAMES, shares).operations == operations


@pytest.mark.parametrize("name", ["priority3", "preparation_time", "active_parallel"])
def test_a_share_of_time_never_passes_one(name):
    model = load(name)
    for measure in ("availability", "unavailability"):
        function = compile_measure(model, measure)
        rates = 10 ** np.random.default_rng(2).uniform(-12, 12, (function.__code__.co_argcount, 50_000))
        assert function(*rates).max() <= 1


@pytest.mark.parametrize(("name", "n"), [("two_classes", 3), ("tandem_repair", 4)])
def test_a_mean_time_by_another_order_of_elimination(name, n):
    model, draw = load(name, {"n": n}), random.Random(3)
    function = compile_measure(model, "MTSF")
    for _ in range(10):
        values = log_uniform(draw, model.parameters)
        assert function(*values.values()) == close(precise(model, "MTSF", values), 1e-14)


@pytest.mark.parametrize("among", [1, 2000], ids=["with pairs", "by regrouping alone"])
def test_a_factor_comes_out_of_terms_that_are_not_neighbours(among):
    code = Assembler()
    a, b, c = map(code.input, NAMES)
    terms = [code.step("/", code.step("*", a, a), c), b, code.step("*", code.step("/", b, c), b)]
    program = code.finished([code.chain("+", terms)])
    found = with_values_reused(program, NAMES, [], among)
    assert [step.op for step in found.steps].count("/") == 1
    assert run(found, [2, 3, 5], Fraction) == [Fraction(28, 5)]


def test_another_order_of_the_operations_changes_no_digit():
    draw = random.Random(2)
    for _ in range(50):
        program, point = random_program(draw), [draw.random() for _ in NAMES]
        assert run(scheduled(program), point, float) == run(program, point, float)
