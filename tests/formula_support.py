"""Helpers for the tests of reading, printing and judging formulas."""

import re
from fractions import Fraction
from functools import cache

from support import model_path

from derive.algebra.expression import Undefined, add, leaf, mul, number, symbol
from derive.algebra.functions import PI, call, lst, mean, passage, sqrt
from derive.model.queries import Sojourn, Step
from derive.model.values import with_clocks, with_values
from derive.readers.loading import load_model
from derive.verification.formula import verify_formula


@cache
def model_of(name, clock=None, **values):
    model = load_model(model_path(name))
    return with_values(with_clocks(model, dict([clock.split("=")])) if clock else model, values)


def choices(text):
    """The text with a for each «a‖b», and then once with each b."""
    choice = re.compile("«(.*?)‖(.*?)»")
    changed = [text[: one.start()] + one[2] + text[one.end() :] for one in choice.finditer(text)]
    return [choice.sub(r"\1", one) for one in (text, *changed)]


def random_expression(generator, model, depth, width=3):
    """Any mix of the nodes that a formula can hold."""
    names, clocks, size = list(model.parameters), list(model.clocks.values()), len(model.states)
    pick, state = generator.choice, lambda: generator.randrange(size)

    def made(depth):
        def rate():
            return add(
                *(symbol(pick(names)) * generator.randint(1, 3) for _ in range(generator.randint(1, 2)))
            )

        def several():
            return [made(depth - 1) for _ in range(generator.randint(2, width))]

        leaves = [
            lambda: symbol(pick(names)),
            lambda: symbol(pick(names)) ** generator.randint(2, 12),
            lambda: number(Fraction(generator.randint(-30, 30) or 1, pick([1, 1, 2, 7]))),
            lambda: leaf(Step(state(), state(), frozenset(state() for _ in range(pick([0, 0, 1, 2]))))),
            lambda: leaf(Sojourn(state())),
            lambda: lst(pick(clocks), rate(), pick([0, 0, 1, 2, 5])),
            lambda: passage(pick(clocks), rate(), rate()),
            lambda: mean(pick(clocks)),
            lambda: pick([PI, symbol("t")]),
        ]
        inner = [lambda: add(*several()), lambda: mul(*several())] * 3 + [
            lambda: made(depth - 1) / made(depth - 1),
            lambda: made(depth - 1) - made(depth - 1),
            lambda: made(depth - 1) ** pick([2, 3, Fraction(2, 3), symbol(pick(names)) + 1]),
            lambda: call(pick(["exp", "log", "Gamma", "erfc", "abs", "floor", "sin"]), made(depth - 1)),
            lambda: sqrt(made(depth - 1)),
            lambda: call("max", *several()),
        ]
        return pick(inner if depth else leaves)()

    while True:
        try:
            return made(depth)
        except Undefined:
            continue


def judged(setting, text):
    """`setting` is a referee's model, a measure and any values, as in "pair reliability mu=0"."""
    name, measure, *values = setting.split()
    model = model_of(f"referee/{name}", **dict(value.split("=") for value in values))
    return verify_formula(model, measure, text)
