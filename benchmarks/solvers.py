"""Closed forms by derive, Storm and SymPy. Each answers with its exact value at the sample point."""

import tempfile
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import stormpy
import sympy
from sympy.polys.matrices import DomainMatrix

from benchmarks.cases import Case, sample_point
from benchmarks.isolated import Work
from derive.algebra.sympy_bridge import to_sympy
from derive.chain.generator import generator_of

STORM_SETTINGS = ("elimination", "default", "eigen", "elimination, dpen")
SYMPY_METHODS = ("charpoly", "rref")
_PROPERTIES = {"availability": 'S=? ["up"]', "MTSF": 'R{"time"}=? [F !"up"]'}


def with_derive(case: Case, from_file: bool) -> Work:
    """With `from_file`, reading the model and building its states are timed too."""
    model = None if from_file else case.load()  # while it lives, its expressions need not be made again
    Case("one_unit", case.measure).load().solve(case.measure)  # imports what solving needs

    def work() -> Callable[[], Any]:
        result = (model or case.load()).solve(case.measure)
        terms = result.terms
        return lambda: (None if result.nested else _at_sample_point(result.expr, case), terms)

    return work


def with_storm(case: Case, setting: str) -> Work:
    """From the PRISM file that derive exports: reading it, building its states, and solving."""
    model, folder = case.load(), tempfile.TemporaryDirectory()
    (path,) = model.emit("prism", folder.name)
    if "dpen" in setting and not _settings_given:
        stormpy.developer.set_from_exploded_string(["--elimination:order", "dpen"])
        _settings_given.append(setting)

    def work() -> Callable[[], Any]:
        program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
        folder.cleanup()
        formula = stormpy.parse_property(_PROPERTIES[case.measure], program)
        built = stormpy.build_model[stormpy.RationalFunction](program, [formula])
        environment = stormpy.environments.default(built)
        if setting != "default":
            kind = getattr(stormpy.environments.EquationSolverType, setting.partition(",")[0].upper())
            environment.solver().set_linear_equation_solver_type(kind)
        checked = stormpy.model_checking(built, formula, only_initial_states=True, environment=environment)
        function = checked.get_value(built.initial_states[0])

        def answer() -> Fraction:
            point, exact = sample_point(model), stormpy.RationalFunctionCoefficient
            # The export adds an underscore to names that PRISM reserves.
            values = {v: exact(str(point[v.name.rstrip("_")])) for v in function.gather_variables()}
            return Fraction(str(function.evaluate(values)))

        return answer

    return work


_settings_given: list[str] = []  # Storm takes its settings once in a process


def with_sympy(case: Case, method: str) -> Work:
    """From the linear system as a DomainMatrix, which is made beforehand."""
    model = case.load()._model
    size, up = len(model.states), sorted(model.tags["up"])
    entries = {place: to_sympy(rate) for place, rate in generator_of(model).entries.items()}
    generator = sympy.Matrix(sympy.SparseMatrix(size, size, entries))
    if case.measure == "MTSF":
        matrix, right = -generator[up, up], sympy.ones(len(up), 1)
        summed = [up.index(state) for state in model.initial]
    else:
        matrix, right, summed = generator.T, sympy.eye(size)[:, -1], up
        matrix[-1, :] = sympy.ones(1, size)
    left, side = DomainMatrix.from_Matrix(matrix).unify(DomainMatrix.from_Matrix(right))

    def work() -> Callable[[], Any]:
        solution, determinant = left.solve_den(side, method=method)
        top, bottom = sum((solution[i, 0].element for i in summed), left.domain.zero).cancel(determinant)
        return lambda: _at_sample_point(top.as_expr() / bottom.as_expr(), case)

    return work


def _at_sample_point(expr: Any, case: Case) -> Fraction:
    point = sample_point(case.load())
    return Fraction(str(expr.xreplace({x: sympy.Rational(point[x.name]) for x in expr.free_symbols})))
