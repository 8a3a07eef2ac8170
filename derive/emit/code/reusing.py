"""Fewer operations, by making a value from others that the program has anyway.

This is resubstitution, as in logic synthesis. Values are compared at a random point modulo a large prime, so
that x*(y/x) is seen to be y. Only values that cannot be negative are combined, and only old divisors divide,
so nothing new can cancel or be infinite. Sums and products are also regrouped, as ab + c + ad to
a(b + d) + c, and that alone is done in a longer program.
"""

from collections import defaultdict
from collections.abc import Container, Iterator
from fractions import Fraction
from itertools import combinations
from math import inf
from random import Random

from derive.algebra.expression import Expr
from derive.emit.code.arithmetic import INPUT, NUMBER, Arithmetic, Assembler, Instruction
from derive.emit.code.regrouping import Recipe, Regrouping, sum_of

# Two of the under 2**32 values that meet agree by chance with odds of about their degree in 2**128.
_PRIME = 2**192 - 237
# By timing. The work is the square of the operations, and this much takes 0.3 s. The third round saves 1%.
_MOST_WORK, _ROUNDS = 150**2, 3
_MOST_WORK_REGROUPING = 350**2  # without the search among pairs of values, which takes most of the time
_NEVER = 10**6  # the cost of an operation on two numbers, which the runtimes do not take
_MOST_TERMS = 30  # of a sum whose pairs are tried, by judgement
_CHANCE_OF_A_TIE = 0.3  # that a regrouping is taken though it saves nothing; by trial on the test models


def with_values_reused(
    program: Arithmetic, positive: Container[Expr], shares: Container[Expr], among: int = 1
) -> Arithmetic:
    """The same rational functions at no more cost.

    `shares` are the inputs that lie between 0 and 1. The work allowed is divided `among` so many programs.
    """
    work = among * program.operations**2
    if program.operations <= 2 or work > _MOST_WORK_REGROUPING:
        return program
    try:
        graph = _Graph(program, positive, shares, tries_pairs=work <= _MOST_WORK)
    except ZeroDivisionError:
        return program
    for _ in range(_ROUNDS if graph.tries_pairs else 1):
        for step in graph.used[::-1]:
            while graph.improve(step):
                pass
    found = graph.program()
    return found if _cost(found) < _cost(program) and _is_regular(found, program) else program


def _is_regular(found: Arithmetic, given: Arithmetic) -> bool:
    """What the runtimes rely on: every input is read, and every result and operation depends on one."""
    numbers = {index for index, step in enumerate(found.steps) if step.op == NUMBER}
    on_numbers = any(_cost_of(op) and {left, right} <= numbers for op, left, right in found.steps)
    return found.inputs == given.inputs and numbers.isdisjoint(found.outputs) and not on_numbers


def _cost(program: Arithmetic) -> int:
    return sum(_cost_of(step.op) for step in program.steps)


def _cost_of(op: str) -> int:
    return 0 if op in (INPUT, NUMBER) else 3 if op == "/" else 2


def _inverse(value: int) -> int:
    if not value:
        raise ZeroDivisionError
    return pow(value, -1, _PRIME)


class _Graph:
    """Steps are never deleted, so one that fell out of use can come back. A set of steps is a bit mask."""

    def __init__(
        self, program: Arithmetic, positive: Container[Expr], shares: Container[Expr], tries_pairs: bool
    ) -> None:
        self.given, self.outputs, self.draw = program, list(program.outputs), Random(0)
        self.tries_pairs, self.numbers = tries_pairs, list(program.numbers)
        self.steps: list[Instruction] = []
        self.by_op = dict.fromkeys([*"+-*/", INPUT, NUMBER], 0)
        self.values: list[int] = []
        self.inverses: dict[int, int] = {}  # of just those steps that cannot be negative
        self.recipes: dict[int, list[Recipe]] = defaultdict(list)  # by value: such steps, and pairs of them
        self.divisors = {step.right for step in program.steps if step.op == "/"}
        for step in program.steps:
            op, left, right = step
            if op == INPUT:
                self._append(step, self.draw.randrange(_PRIME), program.inputs[left] in positive)
            elif op == NUMBER:
                top, bottom = program.numbers[left].as_integer_ratio()
                self._append(step, top * _inverse(bottom), top > 0)
            elif op == "-":
                taken = program.steps[right]
                is_share = taken.op == INPUT and program.inputs[taken.left] in shares
                self._append(step, self._value(step), is_share and self.values[left] == 1)
            else:
                self._append(step, self._value(step), left in self.inverses and right in self.inverses)
        self.one = self._number(Fraction(1))
        self.fixed = program.subtracted.union(*map(self._keeping_below_one, self.outputs))
        self._survey()

    def improve(self, step: int) -> bool:
        """Gives the step its cheapest recipe, and says whether that saved work.

        Ties go by chance, since they may open the way to a saving.
        """
        if step in self.fixed or step not in self.inverses or step not in self.used or self._is_leaf(step):
            return False
        needed = self._needed_without(step)
        divisions, operations = self.by_op["/"], self.by_op["+"] | self.by_op["-"] | self.by_op["*"]

        def cost(recipe: Recipe) -> float:
            if (more := self._cone(recipe) & ~needed) >> step & 1:
                return inf
            old = (
                _cost_of("/") * (more & divisions).bit_count()
                + _cost_of("*") * (more & operations).bit_count()
            )
            return old + self._new_cost(recipe) + self.draw.random()

        best = min([self.steps[step], *self._ways(step)], key=cost)
        other = min(self._regroupings(step, needed), key=cost, default=best)
        if other is not best and cost(other) < int(cost(best)) + (self.draw.random() < _CHANCE_OF_A_TIE):
            best = other
        if best == self.steps[step]:
            return False
        has_saved = int(cost(best)) < int(cost(self.steps[step]))
        if isinstance(best, int):
            self._replace(step, best)
        else:
            self.by_op[self.steps[step].op] ^= 1 << step
            self.by_op[best[0]] |= 1 << step
            self.steps[step] = Instruction(best[0], self._made(best[1]), self._made(best[2]))
        self._survey()
        return has_saved

    def program(self) -> Arithmetic:
        code, new = Assembler(), dict[int, int]()
        inputs = [index for index in sorted(self.used) if self.steps[index].op == INPUT]
        for index in dict.fromkeys([*inputs, *self.used]):
            op, left, right = self.steps[index]
            if op == INPUT:
                new[index] = code.input(self.given.inputs[left])
            elif op == NUMBER:
                new[index] = code.number(self.numbers[left])
            else:
                new[index] = code.step(op, new[left], new[right])
        return code.finished([new[index] for index in self.outputs])

    def _ways(self, step: int) -> Iterator[Recipe]:
        """Recipes of up to two new operations."""
        value, recipes = self.values[step], self.recipes
        yield from recipes[value]
        for other in self.used if self.tries_pairs else ():
            if other in self.inverses and not self.cones[other] >> step & 1:
                known = self.values[other]
                rests = [("+", value - known), ("*", value * self.inverses[other])]
                for op, wanted in [*rests, ("/", value * known)] if other in self.divisors else rests:
                    for rest in recipes.get(wanted % _PRIME, ()):
                        yield op, rest, other

    def _regroupings(self, step: int, needed: int) -> Iterator[Recipe]:
        regrouping = Regrouping(self.steps, needed, self.one)
        terms = regrouping.terms(step)
        for (op, factor), rest, others in regrouping.factored(terms):
            if not isinstance(rest, int):
                yield sum_of([(op, self._with_known_parts(rest)[0], factor), *others])
        for (i, a), (j, b) in combinations(enumerate(terms), 2) if 2 < len(terms) <= _MOST_TERMS else ():
            for way in self.recipes.get((self.values[a] + self.values[b]) % _PRIME, ()):
                if way not in (("+", a, b), ("+", b, a)):
                    yield sum_of([way, *terms[:i], *terms[i + 1 : j], *terms[j + 1 :]])

    def _with_known_parts(self, recipe: Recipe) -> tuple[Recipe, int]:
        """The recipe with a step for each part that the program has or that is a number, and its value."""
        if isinstance(recipe, int):
            return recipe, self.values[recipe]
        op, (left, a), (right, b) = recipe[0], *map(self._with_known_parts, recipe[1:])
        if op == "/" and isinstance(divisor := recipe[2], int):
            b = self.inverses[divisor]
        value = (a + b if op == "+" else a * b) % _PRIME
        if (x := self._as_number(left)) and (y := self._as_number(right)):
            exact = x + y if op == "+" else x * y if op == "*" else x / y
            if exact.numerator < 2**53 and exact.denominator < 2**53 and exact == float(exact):
                return self._number(exact), value
        known = (way for way in self.recipes.get(value, ()) if isinstance(way, int) and way in self.used)
        return next(known, (op, left, right)), value

    def _as_number(self, recipe: Recipe) -> Fraction | None:
        step = self.steps[recipe] if isinstance(recipe, int) else None
        return Fraction(self.numbers[step.left]) if step and step.op == NUMBER else None

    def _number(self, value: Fraction) -> int:
        if float(value) in self.numbers:
            return self.steps.index(Instruction(NUMBER, self.numbers.index(float(value))))
        self.numbers.append(float(value))
        step = Instruction(NUMBER, len(self.numbers) - 1)
        return self._append(step, value.numerator * _inverse(value.denominator), True)

    def _new_cost(self, recipe: Recipe) -> int:
        if isinstance(recipe, int):
            return 0
        op, left, right = recipe
        if isinstance(left, int) and isinstance(right, int):
            return _NEVER if self.steps[left].op == self.steps[right].op == NUMBER else _cost_of(op)
        return _cost_of(op) + self._new_cost(left) + self._new_cost(right)

    def _needed_without(self, step: int) -> int:
        """The steps that stay whatever becomes of this one."""
        needed, cones = sum(1 << output for output in set(self.outputs)), self.cones
        for index in reversed(self.used):
            if needed >> index & 1 and index != step:
                _, left, right = self.steps[index]
                needed |= 1 << left | 1 << right if cones[index] >> step & 1 else cones[index]
        return needed & ~(1 << step)

    def _keeping_below_one(self, output: int) -> set[int]:
        """The steps of a/(a + ...), which as they stand cannot pass 1 by rounding."""
        op, top, bottom = self.steps[output]
        sums = {top}
        for index, step in enumerate(self.steps):
            if step.op == "+" and (step.left in sums or step.right in sums):
                sums.add(index)
        return (sums - {top}) | {output} if op == "/" and bottom in sums else set()

    def _append(self, step: Instruction, value: int, is_positive: bool) -> int:
        index, value, recipes = len(self.steps), value % _PRIME, self.recipes
        self.steps.append(step)
        self.values.append(value)
        self.by_op[step.op] |= 1 << index
        if is_positive:
            inverse = self.inverses[index] = _inverse(value)
            recipes[value].append(index)
            for other, other_inverse in self.inverses.items() if self.tries_pairs else ():
                known = self.values[other]
                recipes[(value + known) % _PRIME].append(("+", other, index))
                recipes[value * known % _PRIME].append(("*", other, index))
                if other in self.divisors:
                    recipes[value * other_inverse % _PRIME].append(("/", index, other))
                if index in self.divisors:
                    recipes[known * inverse % _PRIME].append(("/", other, index))
        return index

    def _value(self, step: Instruction) -> int:
        a, b = self.values[step.left], self.values[step.right]
        if step.op == "/":
            return a * (self.inverses.get(step.right) or _inverse(b))
        return a * b if step.op == "*" else a + b if step.op == "+" else a - b

    def _made(self, recipe: Recipe) -> int:
        if isinstance(recipe, int):
            return recipe
        step = Instruction(recipe[0], self._made(recipe[1]), self._made(recipe[2]))
        return self._append(step, self._value(step), True)

    def _replace(self, old: int, new: int) -> None:
        self.outputs = [new if output == old else output for output in self.outputs]
        for index, (op, left, right) in enumerate(self.steps):
            if not self._is_leaf(index):
                self.steps[index] = Instruction(
                    op, new if left == old else left, new if right == old else right
                )

    def _is_leaf(self, step: int) -> bool:
        return self.steps[step].op in (INPUT, NUMBER)

    def _survey(self) -> None:
        self.cones: dict[int, int] = {}
        for output in self.outputs:
            self._cone(output)
        self.used = list(self.cones)  # each after those that it reads

    def _cone(self, recipe: Recipe) -> int:
        """The steps that it rests on."""
        if not isinstance(recipe, int):
            return self._cone(recipe[1]) | self._cone(recipe[2])
        if recipe not in self.cones:
            _, left, right = self.steps[recipe]
            below = 0 if self._is_leaf(recipe) else self._cone(left) | self._cone(right)
            self.cones[recipe] = below | 1 << recipe
        return self.cones[recipe]
