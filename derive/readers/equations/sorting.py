"""Sorts the formulas of a paper by what they say about the model."""

import re
from collections import defaultdict
from functools import partial

from derive.algebra.expression import ONE, ZERO, Div, Expr, symbols_in, walk
from derive.errors import InputError
from derive.readers.equations.flows import Equation, Flow, S, flow_in, is_same
from derive.readers.equations.forms import CONSTANT, D, Forms, letter_of, with_operator, with_subscripts
from derive.readers.equations.indices import written_out
from derive.readers.equations.latex_matrices import is_square, matrix_of, vector_of
from derive.readers.notation import Notation
from derive.syntax.latex import name_in
from derive.syntax.latex_lexemes import Lexeme
from derive.syntax.latex_symbols import flat, take_symbol
from derive.syntax.papers import Formula, Paper
from derive.syntax.tables import Cell

_NORMALISING = re.compile(r"sum.*=1|.*dots.*=1")
_AVAILABILITY = re.compile(r"(A|Av|A_?(0|v|s|ss|infty)|[Aa]vailability)(\((t|infty)\))?")
_AT_START = re.compile(r"(mathbf|vec)?(P|p|pi)\(0\)")
_NUMBER = re.compile(r"([dt]?frac)?[0-9.]*[1-9][0-9.]*(/[0-9.]+|[eE]-?[0-9]+|((cdot|\*)10)?\^-?[0-9]+)?")
_INDICES = frozenset("ijkn")
_IN_STEPS = re.compile(r"(P|p|pi)_[\w,]+\((t\+(Deltat|deltat|dt|h|1)|[nk]([-+]1)?)\)(?=$|[-+=])")
_AGES = re.compile(r"\([a-z],t\)|\(t,[a-z]\)|int_")


class Sorted:
    def __init__(self, paper: Paper, notation: Notation) -> None:
        self.paper, self.notation = paper, notation
        self.in_time: list[Flow] = []
        self.transformed: list[Flow] = []
        self.in_balance: list[Equation] = []
        self.with_matrices: list[Formula] = []
        self.starts: list[tuple[str, Expr, Formula]] = []
        self.start_vectors: list[tuple[list[str], Formula]] = []
        self.normalising: list[tuple[set[str], Formula]] = []  # no states stands for all
        self.working: list[tuple[list[str], Formula]] = []
        self.definitions: list[tuple[str, Formula]] = []
        self.unread: list[Formula] = []
        self.errors: list[InputError] = []  # why some are unread; it matters if an equation is missing
        paper.formulas = written_out(paper.formulas)
        for formula in paper.formulas:
            formula.lexemes = with_operator(formula.lexemes)
        equations = [formula for formula in paper.formulas if len(formula.sides) > 1]
        if not (letter := letter_of(equations)):
            for formula in equations:
                formula.lexemes = with_subscripts(formula.lexemes)
        self.forms = Forms(letter or letter_of(equations) or "P", notation)
        self._define([formula for formula in equations if not self.forms.mentions(formula)])
        defining = {id(formula) for _, formula in self.definitions}
        for formula in paper.formulas:
            if id(formula) not in defining:
                self._sort(formula)

    def _define(self, formulas: list[Formula]) -> None:
        """A name that is given several values, as in a paper's examples, gets none."""
        given: dict[str, list[tuple[list[Lexeme], Formula]]] = defaultdict(list)
        for formula in formulas:
            *names, value = formula.sides
            is_number = _NUMBER.fullmatch(flat(value))
            if not value or (formula.is_aside and not is_number) or self._holds_matrix(formula):
                continue
            if all(self._is_symbol(name, formula) for name in names):
                for written in names:
                    given[name_in(written, formula.page)].append((value, formula))
        for name, values in given.items():
            if name not in ("s", "t") and len({flat(value) for value, _ in values}) == 1:
                for value, formula in values:
                    self.notation.define(name, partial(self._value, value, formula), formula.place)
                    self.definitions.append((name, formula))

    def _value(self, side: list[Lexeme], formula: Formula) -> Expr:
        return self.notation.value(self.notation.tree(side, formula.page), formula.page)

    def _is_symbol(self, side: list[Lexeme], formula: Formula) -> bool:
        pending = side[::-1]
        try:
            symbol = take_symbol(pending, formula.page) if pending else None
        except InputError:
            return False
        return bool(symbol and not symbol.exponent and not pending)

    def _holds_matrix(self, formula: Formula) -> bool:
        return any(matrix_of(one, self.paper) for one in formula.lexemes)

    def _sort(self, formula: Formula) -> None:
        sides = formula.sides
        if len(sides) > 1 and _AT_START.fullmatch(flat(sides[0])) and sides[-1]:
            lines = next(filter(None, (matrix_of(one, self.paper) for one in sides[-1])), None)
            entries = (
                vector_of(lines)
                if lines
                else re.sub(r"^[(\[]|[)\]](\^T|\^top|')?$", "", flat(sides[-1])).split(",")
            )
            self.start_vectors.append((entries, formula))
        elif any(is_square(matrix_of(one, self.paper)) for one in formula.lexemes):
            self.with_matrices.append(formula)
        elif not self.forms.mentions(formula) or len(sides) == 1:
            if not formula.is_aside and (len(sides) > 1 or self.forms.mentions(formula)):
                self.unread.append(formula)
        elif _NORMALISING.fullmatch(flat(formula.lexemes)):
            self.normalising.append((set(), formula))
        else:
            used = set(self.notation.used)
            try:
                self._sort_equation(formula)
            except InputError as error:
                self.notation.used = used
                if _AGES.search(flat(formula.lexemes)) and self.forms.is_of_motion(formula):
                    cause = "equations with a supplementary variable or an integral are not read"
                    mend = "Write a model file, with a clock for each general time (see `derive new`)."
                    raise InputError(cause, formula.place, mend) from None
                if self.forms.is_of_motion(formula) and not formula.is_aside and len(sides) == 2:
                    raise
                self.errors.append(error)
                self.unread.append(formula)

    def _sort_equation(self, formula: Formula) -> None:
        if _IN_STEPS.search(flat(formula.lexemes)):
            mend = "Give their limit in d/dt, or the matrix of probabilities for one step."
            raise InputError("difference equations are not read", formula.place, mend)
        sides = formula.sides
        is_availability = _AVAILABILITY.fullmatch(flat(sides[0]))
        forms = [self.forms.of(side, formula) for side in (sides[1:2] if is_availability else sides)]
        terms = [term for form in forms for term in form if term != CONSTANT]
        if is_availability and CONSTANT not in forms[0] and set(forms[0].values()) == {ONE}:
            self.working.append(([term.state for term in terms], formula))
        elif terms and {term.at for term in terms} == {"0"} and list(forms[-1]) == [CONSTANT]:
            if any(list(form.values()) != [ONE] for form in forms[:-1]):
                raise InputError("this is no initial condition", formula.place)
            self.starts += [(term.state, forms[-1][CONSTANT], formula) for term in terms]
        elif len(forms) != 2:
            raise InputError("this is not one equation between probabilities", formula.place)
        else:
            self._sort_pair(Equation(forms[0], forms[1], formula))

    def _sort_pair(self, equation: Equation) -> None:
        gap, formula = equation.gap, equation.formula
        states = {term.state for term in gap if term.state}
        if "d/dt" in symbols_in(*gap.values()):
            if len(gap) == 1 and states <= _INDICES:  # as in: in the steady state, P_i' = 0
                self.unread.append(formula)
            else:
                self.in_time.append(flow_in(equation, D))
        elif CONSTANT in gap and len(states) > 1 and self._is_normalising(equation):
            self.normalising.append((states, formula))
        elif any(term.at == "s" for term in gap):
            self.transformed.append(flow_in(equation, S))
        elif CONSTANT in gap or not gap or any(term.at for term in gap) or _is_solution(equation):
            raise InputError(
                "this is no balance equation: each term must be a rate times a probability", formula.place
            )
        else:
            self.in_balance.append(equation)

    def _is_normalising(self, equation: Equation) -> bool:
        gap = equation.gap
        due = -gap[CONSTANT] * (S if any(term.at == "s" for term in gap) else ONE)
        return is_same(due * due, ONE) and all(
            is_same(value, due) for term, value in gap.items() if term.state
        )

    def start_of(self, states: list[str], flows: list[Flow]) -> dict[str, Expr]:
        """The initial probabilities that the paper gives, in any way; they must agree."""
        given = [(flow.state, flow.start, flow.formula) for flow in flows if flow.start is not None]
        for entries, formula in self.start_vectors:
            if len(entries) == len(states) and not any("dots" in entry for entry in entries):
                chances = (self.notation.rate(Cell(entry, formula.place)) for entry in entries)
                given += [(state, chance, formula) for state, chance in zip(states, chances)]
            else:
                self.unread.append(formula)
        chances_by_state: dict[str, tuple[Expr, Formula]] = {}
        for state, chance, formula in [*given, *self.starts]:
            if state not in states and (chance is not ZERO or state not in _INDICES):
                raise InputError(
                    f"the state {state} has an initial probability, but no equation", formula.place
                )
            first, other = chances_by_state.setdefault(state, (chance, formula))
            if not is_same(first, chance):
                cause = f"{state} starts with probability {chance} here, but with {first} in {other.where}"
                raise InputError(cause, formula.place)
        return {state: chance for state, (chance, _) in chances_by_state.items() if chance is not ZERO}


def _is_solution(equation: Equation) -> bool:
    """As P_1 = (lambda/mu) P_0 is, which has lost the scale of the rates."""
    has_ratio = any(isinstance(node, Div) for node in walk(equation.right.values()))
    return list(equation.left.values()) == [ONE] and has_ratio
