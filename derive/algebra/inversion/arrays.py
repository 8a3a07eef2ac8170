"""Expressions in one variable at many points: in doubles, or in balls and then rounded to doubles."""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce

import numpy as np
from flint import acb

from derive.algebra.balls import evaluate
from derive.algebra.expression import Add, Div, Expr, Mul, Named, Pow, depending_on, is_integer, walk
from derive.algebra.functions import is_call
from derive.algebra.interpreter import Interpreter
from derive.algebra.inversion.panels import Array, Unresolved
from derive.algebra.precision import at_precision
from derive.algebra.transforms import spell_out_all

_PRECISIONS = (128, 256, 512, 1024, 4096)
_OPERATIONS: dict[type, Callable[[Array, Array], Array]] = {
    Add: operator.add,
    Mul: operator.mul,
    Div: operator.truediv,
}
_METHODS = ("exp", "log", "erf", "erfc")


def is_arithmetic(expr: Expr) -> bool:
    return isinstance(expr, Add | Mul | Div | Named) or (isinstance(expr, Pow) and is_integer(expr.args[1]))


class Steps(Interpreter[Array]):
    """The part of some expressions that varies, down to `inputs`: the variable, and what `is_input` says."""

    def __init__(self, roots: Sequence[Expr], variable: Expr, is_input: Callable[[Expr], bool]) -> None:
        varying = depending_on(variable, walk(roots))

        def is_end(node: Expr) -> bool:
            return node is variable or node not in varying or is_input(node)

        order = walk(roots, is_end)
        self.roots, self.steps = roots, [node for node in order if not is_end(node)]
        self.constants = [node for node in order if node not in varying]
        self.inputs = [node for node in order if node in varying and is_end(node)]
        last_uses = {arg: i for i, step in enumerate(self.steps) for arg in step.args}
        self._spent: list[list[Expr]] = [[] for _ in self.steps]
        for node in last_uses.keys() - set(roots):
            self._spent[last_uses[node]].append(node)

    def run(self, given: Mapping[Expr, Array]) -> list[Array]:
        values = dict(given)
        for step, spent in zip(self.steps, self._spent):
            if (operation := _OPERATIONS.get(type(step))) is not None:  # nearly all, so they take a short cut
                values[step] = reduce(operation, map(values.__getitem__, step.args))
            else:
                values[step] = self.visit(step, [values[arg] for arg in step.args])
            for node in spent:  # so that the arrays stay in the processor's cache
                del values[node]
        return [values[root] for root in self.roots]

    def power(self, base: Array, exponent: int) -> Array:
        return base**exponent

    def other(self, current: Expr, args: list[Array]) -> Array:
        if isinstance(current, Pow):
            return args[0] ** args[1]
        (name,) = (name for name in _METHODS if is_call(current, name))
        return np.frompyfunc(getattr(acb, name), 1, 1)(args[0])


class Rounded:
    """Values that are right to the last digit of a double, however much their formulas cancel."""

    def __init__(self, roots: Sequence[Expr], variable: Expr) -> None:
        def is_input(node: Expr) -> bool:
            return not (is_arithmetic(node) or isinstance(node, Pow) or is_call(node, *_METHODS))

        self._steps, self._variable = Steps(spell_out_all(roots), variable, is_input), variable
        self._precisions: Sequence[int] = _PRECISIONS
        self._constants: dict[int, dict[Expr, Array]] = {}

    def __call__(self, points: Array) -> Array:
        """By point and expression."""
        found = np.empty((len(points), len(self._steps.roots)), complex)
        pending = np.arange(len(points))
        for bits in self._precisions:
            balls = at_precision(bits, partial(self._balls, points[pending], bits))
            found[pending] = balls.astype(complex)
            is_sure = np.frompyfunc(_is_sure, 1, 1)(balls).all(axis=1).astype(bool)
            if not len(pending := pending[~is_sure]):
                return found
            if 2 * len(pending) > len(points) > 1 and bits < _PRECISIONS[2]:  # and so it will be next time
                self._precisions = _PRECISIONS[_PRECISIONS.index(bits) + 1 :]
        raise Unresolved("the terms of the transform cancel")

    def _balls(self, points: Array, bits: int) -> Array:
        steps, at = self._steps, [acb(point) for point in points.tolist()]
        if bits not in self._constants:
            balls = evaluate(steps.constants)
            self._constants[bits] = {
                x: np.array([acb(ball)], object) for x, ball in zip(steps.constants, balls)
            }
        given = self._constants[bits] | {self._variable: np.array(at, object)}
        if others := [node for node in steps.inputs if node is not self._variable]:
            rows = [[*map(acb, evaluate(others, {str(self._variable): point}))] for point in at]
            given |= dict(zip(others, np.array(rows, object).T))
        return np.column_stack([np.broadcast_to(column, len(at)) for column in steps.run(given)])


def _is_sure(ball: Array) -> bool:
    return bool(ball.rel_accuracy_bits() > 56 or abs(ball) < 1e-300)
