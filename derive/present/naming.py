"""Names for the parts of formulas: N1 and D1, and x1, x2, ... in nested forms. None is a model's own name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

from derive.algebra.expression import Clock, Div, Expr, Named, fold, named, walk
from derive.algebra.functions import ROOT, is_call
from derive.algebra.integrals.nodes import free_times, is_integral
from derive.model.model import StateModel
from derive.syntax.names import GREEK, key
from derive.syntax.symbols import symbol_key

_DEEPEST = 14  # levels in one formula: a judgement, well within what parsers and readers follow
_OPAQUE = (Named, Clock)
_BEFORE_A_NUMBER = re.compile(r"\D+(?=\d)")


def free_letter(model: StateModel, *choices: str) -> str:
    """The first letter that, with a number after it, cannot be one of the model's names."""
    taken = [key(name) for name in model.names()]
    taken += [symbol_key(label.latex) for label in model.measure_labels.values()]
    longer = (choices[0] + "x" * count for count in range(1, len(taken) + 2))
    numbered = {found[0] for found in map(_BEFORE_A_NUMBER.match, taken) if found}
    return next(letter for letter in (*choices, *longer) if letter not in numbered)


def sojourn_letter(model: StateModel) -> str:
    """mu, unless the model has taken a name such as mu1 for something else."""
    return free_letter(model, "mu", "psi", "tau", "theta")


def letter_latex(letter: str) -> str:
    return (
        f"\\{letter}" if letter in GREEK.values() else letter if len(letter) == 1 else rf"\mathit{{{letter}}}"
    )


def numbered(letter: str, index: int | str, value: Expr) -> Expr:
    return named(f"{letter}{index}", value, f"{letter_latex(letter)}_{{{index}}}")


def parts_of(*roots: Expr) -> list[Named]:
    """The named parts, each after those that it uses."""
    return [current for current in walk(roots) if isinstance(current, Named)]


class Names:
    """The names given in one set of results, so that a part which occurs twice is named once."""

    def __init__(self, model: StateModel) -> None:
        self._top, self._bottom = free_letter(model, "N", "P", "A"), free_letter(model, "D", "Q", "B")
        self._step = free_letter(model, "x", "y", "w")
        self._count = self._steps = 0
        self._fractions: dict[tuple[Expr, Expr], Expr] = {}
        self._denominators: dict[Expr, Expr] = {}
        self._shown: dict[Expr, Expr] = {}
        self._named_steps: dict[Expr, Expr] = {}

    def has_denominator(self, bottom: Expr) -> bool:
        return bottom in self._denominators

    def fraction(self, top: Expr, bottom: Expr) -> Expr:
        if (top, bottom) not in self._fractions:
            self._count += 1
            shared = self._denominators.setdefault(bottom, numbered(self._bottom, self._count, bottom))
            self._fractions[top, bottom] = numbered(self._top, self._count, top) / shared
        return self._fractions[top, bottom]

    def step(self, value: Expr) -> Expr:
        if value not in self._named_steps:
            self._steps += 1
            self._named_steps[value] = numbered(self._step, self._steps, value)
        return self._named_steps[value]

    def renamed(self, formulas: Sequence[Expr]) -> list[Expr]:
        """The formulas with each part as a step, numbered in the order in which they are printed."""

        def visit(current: Expr, args: list[Expr]) -> Expr:
            if not isinstance(current, Named):
                return current.with_args(args) if args else current
            return self.step(args[0]) if args[0].args and not isinstance(args[0], Named) else args[0]

        return fold(formulas, visit)

    def nested(self, root: Expr) -> Expr:
        """The expression with a name for each part that is used twice or lies too deep to print."""
        known = self._shown
        order = walk([root], lambda current: isinstance(current, _OPAQUE) or current in known)
        fresh = [c for c in order if c.args and not isinstance(c, _OPAQUE) and c not in known]
        uses = Counter(chain.from_iterable([current.args for current in fresh]))
        shown = {current: known.get(current, current) for current in order}
        depth = dict.fromkeys(order, 0)
        bound, has_integrals = {ROOT}, any(map(is_integral, fresh))
        for current in fresh:
            args = tuple(map(shown.__getitem__, current.args))
            value = current if args == current.args else current.with_args(args)
            depth[current] = deep = 1 + max(map(depth.__getitem__, current.args))
            if ROOT in depth and not is_call(current, "rootsum") and not bound.isdisjoint(current.args):
                bound.add(current)  # it has a meaning only inside its sum over roots
            elif has_integrals and free_times(current):
                pass  # and this only inside its integral
            elif current is not root and (deep >= _DEEPEST or (uses[current] > 1 and _is_long(value))):
                self._steps += 1
                value = known[current] = numbered(self._step, self._steps, value)
                depth[current] = 0
            shown[current] = value
        return shown[root]


def _is_long(value: Expr) -> bool:
    return isinstance(value, Div) or _size(value.args) > 3


def _size(args: Iterable[Expr]) -> int:
    return sum([1 if isinstance(arg, _OPAQUE) or not arg.args else _size(arg.args) for arg in args])
