"""The papers' symbols for the steps between regenerative states: p_ij, sojourn times, m_ij and counts."""

from derive.algebra.expression import INFINITY, Expr, named
from derive.algebra.polynomials import is_held
from derive.model.model import StateModel
from derive.model.queries import Step
from derive.present.naming import Names, free_letter, letter_latex, sojourn_letter
from derive.present.tidy import tidy_within
from derive.records import record


@record()
class Arrival:
    step: Step
    probability: Expr  # named, such as p13_via2


@record()
class Departure:
    """All that can happen from a fresh start in one regenerative state until the next."""

    state: int
    routes: list[Arrival]
    sojourn: Expr  # named, or infinity in an absorbing state
    via_times: dict[int, Expr]  # named: the mean time spent in each state passed on the way
    escapes: bool  # whether it may end in a state of `stop` instead
    sums_to_one: bool  # whether the probabilities were added up and gave 1


class StepSymbols:
    """Each method gives a value its name."""

    def __init__(self, model: StateModel, names: Names) -> None:
        self._labels, self._names = model.labels, names
        self._chance, self._duration = free_letter(model, "p", "q"), free_letter(model, "m", "M")
        self._time, self._count = sojourn_letter(model), free_letter(model, "V", "nu")
        self._values: dict[str, Expr] = {}

    def chance(self, step: Step, value: Expr) -> Expr:
        return self._of_step(self._chance, step, value)

    def duration(self, step: Step, value: Expr) -> Expr:
        return self._of_step(self._duration, step, value)

    def sojourn(self, state: int, value: Expr) -> Expr:
        return self._named(self._time, self._labels[state], self._labels[state], value)

    def time_passing(self, state: int, passed: int, value: Expr) -> Expr:
        label, other = self._labels[state], self._labels[passed]
        return self._named(self._time, f"{label}_in{other}", label, value, other)

    def count(self, state: int, value: Expr) -> Expr:
        return self._named(self._count, self._labels[state], self._labels[state], value)

    def _of_step(self, letter: str, step: Step, value: Expr) -> Expr:
        ends = [self._labels[step.source], self._labels[step.target]]
        via = [self._labels[state] for state in sorted(step.via)]
        short = all(len(end) == 1 for end in ends)
        name = ("" if short else "_").join(ends) + (f"_via{'_'.join(via)}" if via else "")
        below = ("" if short else ",").join(ends)
        return self._named(letter, name, below, value, ",".join(via), int(step.fresh))

    def _named(
        self, letter: str, name: str, below: str, value: Expr, above: str = "", variant: int = 0
    ) -> Expr:
        """A symbol whose usual name already means something else gets a mark: b, b2, ..."""
        if value is INFINITY:
            return value
        value = tidy_within(value) if is_held(value) else self._names.nested(tidy_within(value))
        while True:
            mark = "b" + str(variant) * (variant > 1) if variant else ""
            full = f"{letter}{name}{'_' * bool(mark)}{mark}"
            if self._values.setdefault(full, value) is value:
                break
            variant += 1
        upper = f"^{{({above})}}" if above else ""
        return named(full, value, f"{letter_latex(letter)}_{{{below}{';' * bool(mark)}{mark}}}{upper}")
