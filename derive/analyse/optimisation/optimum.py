"""The optimum over constants and parameters together, and how sure it is.

Every choice of the constants is tried. For each, the parameters go to the surest method that applies.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product

from derive import progress
from derive.algebra.balls import MissingValues
from derive.algebra.expression import Expr, Undefined
from derive.algebra.functions import is_general
from derive.analyse.optimisation.formulas import Formulas
from derive.analyse.optimisation.problem import OVER, Found, Problem
from derive.analyse.optimisation.roots import NotRational, by_roots
from derive.analyse.scan import FARTHEST
from derive.analyse.sweep import Reload
from derive.bounds import enforce
from derive.errors import DeriveError, InputError, Refusal
from derive.model.dependence import clocks_in, names_in, through_ties
from derive.model.values import with_defaults, with_values

_OPERATIONS_FOR_A_CHOICE = 100  # a judgement: each choice reads the model again, so far fewer are allowed


@dataclass
class Best:
    found: Found | None = None
    sizes: dict[str, int] = field(default_factory=dict)
    is_feasible: bool | None = None  # None where values are missing
    is_certain: bool = False
    method: str = ""
    bounds: list[str] = field(default_factory=list)  # what holds the optimum in place
    formulas: dict[str, Expr] = field(default_factory=dict)
    equations: list[Expr | str] = field(default_factory=list)  # an expression equals 0
    notes: list[str] = field(default_factory=list)


def optimum(problem: Problem, sizes: Mapping[str, Sequence[int]], reload: Reload | None) -> Best:
    steps = [name for name in sizes if name == "t" or name in problem.given.parameters]
    if (constants := [name for name in sizes if name not in steps]) and not reload:
        raise InputError(f"{constants[0]} is a constant", OVER, "Load the model from a file or text.")
    count = math.prod(map(len, sizes.values()))
    enforce(
        "operations", count * _OPERATIONS_FOR_A_CHOICE, f"the work for {count:,} choices of the constants"
    )
    if not sizes:
        _check_influence(problem, _needed(problem)[0])
        if missing := _missing(problem):
            return _without_values(problem, missing)
    needed: set[str] = set()  # a parameter may matter only at some sizes
    best, winner, searched, failures = Best(), problem, 0, []
    for done, numbers in enumerate(product(*sizes.values())):
        progress.report("trying constants", done, count)
        choice = dict(zip(sizes, numbers))
        try:
            given = (
                reload({name: choice[name] for name in constants}) if constants and reload else problem.given
            )
            given = with_values(given, {name: choice[name] for name in steps})
            own = replace(problem, given=given) if choice else problem
            needed |= _needed(own)[0]
            if missing := _missing(own):
                raise missing
            found, points = _solved(own)
        except DeriveError as error:
            if choice and not isinstance(error, MissingValues):
                error.cause += f" (at {', '.join(f'{name} = {x}' for name, x in choice.items())})"
            # A choice that makes no model is passed over. One that is merely hard could hide the optimum.
            if isinstance(error, MissingValues) or not isinstance(error, InputError | Undefined):
                raise
            failures.append(error)
            continue
        searched = max(searched, points)
        if found and problem.is_better(found, best.found):
            best.found, best.sizes, winner = found, choice, own
    if len(failures) == count:
        raise failures[0]
    _check_influence(problem, needed)
    if failures:
        best.notes.append(f"{len(failures)} of {count} choices have no value: {failures[0].cause}")
    best.is_feasible, best.is_certain = best.found is not None, not searched
    best.method = _method(problem, sizes, searched)
    if best.found:
        _add_bounds(best, best.found, winner, sizes)
        _add_formulas(best, best.found, winner)
    return best


def _solved(problem: Problem) -> tuple[Found | None, int]:
    """The best point, and how many points a search began with; 0 if none was needed."""
    if not problem.variables:
        is_feasible = all(problem.holds(constraint, {}) for constraint in problem.constraints)
        return Found({}, problem.reading({})) if is_feasible else None, 0
    if len(problem.variables) == 1:
        try:
            return by_roots(problem), 0
        except NotRational:
            pass
    from derive.analyse.optimisation.search import Search  # SciPy is slow to import

    search = Search(problem)
    return search.best(), len(search.points)


def _needed(problem: Problem) -> tuple[set[str], set[str]]:
    measures = [problem.objective, *map(problem.slack, problem.constraints)]
    names = through_ties(problem.model, names_in(problem.model, *measures))
    return names, clocks_in(problem.model, *measures)


def _check_influence(problem: Problem, needed: set[str]) -> None:
    if idle := [variable.name for variable in problem.variables if variable.name not in needed]:
        raise InputError(f"neither the measure nor a constraint depends on {idle[0]}", OVER)


def _missing(problem: Problem) -> MissingValues | None:
    model, (needed, clocks) = with_defaults(problem.model), _needed(problem)
    needed -= {*model.fixed, *(variable.name for variable in problem.variables)}
    names = [name for name in dict.fromkeys(model.names()) if name in needed]
    laws = [name for name, clock in model.clocks.items() if name in clocks and is_general(clock)]
    return MissingValues(names, laws) if names or laws else None


def _without_values(problem: Problem, missing: MissingValues) -> Best:
    """The stationary point as a formula, for a problem with no constraint."""
    formulas, names = Formulas(problem), [variable.name for variable in problem.variables]
    zeros = [] if problem.constraints else [formulas.zero_of(problem.objective, name, True) for name in names]
    if not zeros or not all(zeros):
        raise missing
    best = Best(method="where the derivative is 0; the optimum may instead lie on a bound")
    best.notes.append(f"no numbers, since there is {missing.cause}")
    for name, zero in zip(names, filter(None, zeros)):
        if not zero.factors and not zero.sign:
            raise missing
        if not zero.factors and zero.sign:
            end = "upper" if zero.sign == problem.direction else "lower"
            best.bounds.append(f"{name} is at its {end} bound")
            best.notes.append(
                f"{problem.measure} {'rises' if zero.sign > 0 else 'falls'} with {name} for all values"
            )
        elif len(names) == 1 and (peak := formulas.peak(zero, name)):
            best.formulas[name] = peak
            word = "maximum" if problem.direction > 0 else "minimum"
            best.method = f"the only local {word}, where it is real and in range; a bound may be better"
        else:
            best.equations.append(zero.equation)
    if len(best.bounds) == len(names):
        best.method, best.is_certain = "the sign of the derivative is proved", True
    return best


def _method(problem: Problem, sizes: Mapping[str, Sequence[int]], searched: int) -> str:
    count = math.prod(map(len, sizes.values()))
    parts = [f"every integer tried: {count:,} choices of {', '.join(sizes)}"] if sizes else []
    if searched:
        parts.append(f"a search from {searched:,} points, which can miss a narrow optimum")
    elif problem.variables:
        parts.append(f"every root isolated exactly, in {problem.variables[0].name}")
    return "; for each, ".join(parts)


def _add_bounds(best: Best, found: Found, problem: Problem, sizes: Mapping[str, Sequence[int]]) -> None:
    ranges = [*problem.variables, *((name, min(each), max(each)) for name, each in sizes.items())]
    in_measure = through_ties(problem.model, names_in(problem.model, problem.objective))
    for name, low, high in ranges:
        x: Fraction | int = found.at[name] if name in found.at else best.sizes[name]
        is_far = not best.is_certain and math.isinf(high if x > 0 else low) and abs(float(x)) > FARTHEST / 2
        if low < high and x in (low, high):
            best.bounds.append(f"{name} is at its {'lower' if x == low else 'upper'} bound")
        elif name == found.endless or (is_far and (found.active or name in in_measure)):
            how = "still improves at" if is_far else "is best where it has levelled off, beyond"
            cause = f"no optimum was found: {problem.measure} {how} {name} = {float(x):.3g}"
            raise Refusal(cause, mend=f"Narrow the range, as in --for {name}=0.1:10.")
    for constraint in found.active:
        best.bounds.append(f"{constraint.left} is at its limit, {constraint.right}")
        if "=" not in constraint.sign:
            best.notes.append(f"{constraint} is strict, so this optimum is neared but not reached")


def _add_formulas(best: Best, found: Found, problem: Problem) -> None:
    inside = [name for name, low, high in problem.variables if low < found.at[name] < high]
    formulas = Formulas(problem)
    if found.active:
        wanted = [
            (problem.slack(c), name, f"{c.left} = {c.right}") for c in found.active for name in inside[:1]
        ]
    else:
        wanted = [(problem.objective, name, f"diff({problem.measure}, {name}) = 0") for name in inside]
    for measure, name, in_words in wanted:
        is_alone = len(inside) == 1
        zero = formulas.zero_of(measure, name, not found.active) if is_alone or not found.active else None
        if zero and is_alone and (root := formulas.matching(zero, name, found.at)):
            best.formulas[name] = root
        elif found.active or not zero or zero.factors:
            best.equations.append(zero.equation if zero and zero.factors else in_words)
