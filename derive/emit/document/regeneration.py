"""The regenerative point technique, written out: the kernel, p_ij, sojourn times and the recursions."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby

from derive.algebra.expression import INFINITY, ZERO, Expr, Op, add
from derive.algebra.polynomials import normal
from derive.emit.document.densities import CONVOLVED, Densities
from derive.emit.document.displays import PAGE_WIDTH, Equation, defining, display, identities, packed, written
from derive.emit.document.formulas import size_of
from derive.emit.document.letters import Letters
from derive.emit.latex import to_latex
from derive.errors import Refusal
from derive.model.queries import States, time_in
from derive.result.kernel import Departure, Kernel, Route
from derive.result.naming import parts_of

_MOST_ROUTES = 160
_LARGEST_KERNEL = 6000  # symbols
_LARGEST_TRANSFORM = 200
_LARGEST_DURATION = 130


@dataclass(frozen=True)
class Recursion:
    equations: str
    first_terms: str  # those that can be written in t
    integrals: str  # of the first terms, over all t
    start: str  # the quantity for the initial state


class RegenerativeEquations:
    """Raises a Refusal if they are too many or too long to read. `defined` gains the parts that are printed."""

    def __init__(self, letters: Letters, kernel: Kernel, defined: set[Expr]) -> None:
        self.letters, self.model, self.kernel = letters, letters.model, kernel
        self._defined, self._densities = defined, Densities(letters)
        self.departures = kernel.departures()
        self.routes = [route for departure in self.departures.values() for route in departure.routes]
        times = [time for departure in self.departures.values() for time in _times(departure)]
        parts = parts_of(*(route.probability for route in self.routes), *times)
        if len(self.routes) > _MOST_ROUTES or sum(size_of(part.args[0]) for part in parts) > _LARGEST_KERNEL:
            raise Refusal("the steps are too many or their formulas too long")
        self.has_via = any(route.step.via for route in self.routes)
        self.absorbing = [state for state, step in self.departures.items() if step.sojourn is INFINITY]
        self.chance, self.sojourn = (
            self._letter(parts) for parts in ([r.probability for r in self.routes], times)
        )
        self._scripts = {route.step: _scripts(route.probability) for route in self.routes}
        self.kernel_functions, self.transforms, self.lacks_densities = self._kernel_functions()
        steps = self.departures.values()
        self.probabilities = packed(
            [self._new(r.probability for r in step.routes) for step in steps], self.model
        )
        self.row_sums = identities(
            (self._symbols(route.probability for route in step.routes), ["1"])
            for step in steps
            if len(step.routes) > 1 and step.sums_to_one()
        )
        groups = [self._new(_times(step)) for step in steps]
        self.sojourns = packed(_merged(groups), self.model)
        self.duration, self.durations, self.duration_sums, self.lacks_durations = self._durations()
        up = self.model.tags.get("up", frozenset())
        everywhere = frozenset(range(len(self.model.states)))
        has_failure = up != everywhere and not up.isdisjoint(kernel.initial)
        self.reliability = (
            self._recursion(letters.reliability, letters.survival, up, everywhere - up)
            if has_failure
            else None
        )
        self.availability = (
            self._recursion(letters.availability, letters.presence, up, frozenset()) if up else None
        )

    def _letter(self, parts: list[Expr]) -> str:
        return to_latex(parts[0], self.model).partition("_")[0] if parts else ""

    def _symbols(self, parts: Iterable[Expr]) -> list[str]:
        return [to_latex(part, self.model) for part in parts]

    def _new(self, roots: Iterable[Expr]) -> list[Equation]:
        parts = [part for part in parts_of(*roots) if part not in self._defined]
        self._defined.update(parts)
        return defining(parts, self.model)

    def _density(self, route: Route) -> str:
        """A step that is cut off at the down states has the symbol of the same step in the whole model."""
        step = route.step
        scripts = self._scripts.get(step) or self._scripts[replace(step, fresh=not step.fresh)]
        return f"{self.letters.density}{scripts}"

    def _kernel_functions(self) -> tuple[str, str, bool]:
        groups: list[list[Equation]] = []
        transforms: list[Equation] = []
        for departure in self.departures.values():
            groups.append([])
            for route in departure.routes:
                name = self._density(route)
                if density := self._densities.of_step(route.step):
                    groups[-1].append((f"{name}({self.letters.time})", density))
                elif "s" not in self.model.parameters:
                    transform = self._densities.transform(route.step)
                    starred = f"{name[:-1]}*}}" if route.step.via else f"{name}^{{*}}"
                    transforms += [(f"{starred}(s)", transform)] * (size_of(transform) <= _LARGEST_TRANSFORM)
        lacks_some = sum(map(len, groups)) + len(transforms) < len(self.routes)
        return packed(_merged(groups), self.model), display(transforms, self.model, PAGE_WIDTH), lacks_some

    def _durations(self) -> tuple[str, str, str, bool]:
        groups, sums, every = [], [], []
        for step in self.departures.values():
            means = [self.kernel.duration(route) for route in step.routes]
            if not means or INFINITY in (*means, step.sojourn, *step.via_times.values()):
                continue
            every += means
            groups.append(self._new(m for m in means if size_of(m, put_in=True) <= _LARGEST_DURATION))
            if normal(add(*means) - add(*_times(step))) is ZERO:
                sums.append((self._symbols(means), self._symbols(_times(step))))
        lacks_some = not self._defined.issuperset(every)
        return self._letter(every), packed(_merged(groups), self.model), identities(sums), lacks_some

    def _recursion(self, letter: str, first: str, up: States, stop: States) -> Recursion:
        letters, departures = self.letters, self.kernel.departures(stop)
        allowed = frozenset(range(len(self.model.states))) - stop
        equations, first_terms, integrals, values = [], [], [], []
        for state, departure in departures.items():
            terms = [
                written(
                    f"{self._density(route)}({letters.time}){CONVOLVED}{letters.of_state(letter, route.step.target)}"
                )
                for route in departure.routes
            ]
            if (earned := self.kernel.earned(state, time_in(up), stop)) is not ZERO:
                terms.insert(0, written(letters.of_state(first, state)))
                integrals.append((letters.of_state(first, state, "^{*}(0)"), earned))
                values.append(earned)
                if presence := self._densities.of_presence(state, up, allowed):
                    first_terms.append((letters.of_state(first, state), presence))
            equations.append((letters.of_state(letter, state), add(*terms)))
        start = letters.from_start(letter, f"^{{*}}({letters.frequency})", departures)
        return Recursion(
            display(equations, self.model, PAGE_WIDTH),
            packed([first_terms], self.model),
            packed([integrals, self._new(values)], self.model),
            to_latex(start, self.model).join((r"\bigl(", r"\bigr)") if start.op is Op.ADD else ("", "")),
        )


def _times(departure: Departure) -> list[Expr]:
    return [time for time in (departure.sojourn, *departure.via_times.values()) if time is not INFINITY]


def _scripts(probability: Expr) -> str:
    latex: str = probability.data[1]
    return latex[latex.index("_") :]


def _merged(groups: list[list[Equation]]) -> list[list[Equation]]:
    """Neighbouring states with one equation each share their lines."""
    merged: list[list[Equation]] = []
    for is_single, same in groupby(filter(None, groups), lambda group: len(group) == 1):
        merged += [[group[0] for group in same]] if is_single else same
    return merged
