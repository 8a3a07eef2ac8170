"""The optimum by search: many points spread over the ranges, and SciPy's SLSQP from the best of them.

Each range is mapped to 0..1, in equal ratios where it is wide. The measures run as generated code, and the
point that wins is checked on the model itself.
"""

import math
import warnings
from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import minimize

from derive import progress
from derive.analyse.optimisation.problem import Found, Numbers, Problem, Variable
from derive.analyse.scan import finite_range, near_zero
from derive.emit.compiling import compile_by_name
from derive.engines.outcomes import attempt, value_or_none
from derive.errors import DeriveError, LimitExceeded, Refusal
from derive.model.measures import bind
from derive.model.values import with_defaults, with_numbers
from derive.solving.evaluation import evaluate

Array = Any
Function = Callable[[Array], Array]  # a row for each point, to a value for each

# Judgements, which keep an ordinary problem to about a second.
_POINTS, _POINTS_UNCOMPILED = 256, 48  # for each variable
_POINTS_ON_A_LINE = 48  # to find where a measure levels off
_STARTS = 4
_APART = 0.08  # of the range, between starts in several variables
_MOST_TRANSITIONS_TO_COMPILE = 1500
_STEP = 2e-6  # of central differences: about the cube root of a double's precision
_SPIKE = 1e-3  # of the measure's usual distance from its best; a smooth top changes by 1e-14 in such a step
_ROUNDING = 1e-14
_DOUBT = 1e-5  # the relative error of generated code stays below it, also with multiple integrals
_SAME = 1e-5  # of the range: two ends so near each other lie on one flat top
_NEAR = 1e-7  # of the range: a point so near a bound or a constraint lies on it


class Search:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, with_defaults(problem.model)
        self.scales = [_scale(variable) for variable in problem.variables]
        self.is_compiled = True
        goal = self._function(problem.measure)
        self.cost: Function = lambda points: -problem.direction * goal(points)
        self.slacks = {constraint: self._function(constraint.slack) for constraint in problem.conditions}
        self.points = _spread(len(self.scales), _POINTS if self.is_compiled else _POINTS_UNCOMPILED)

    def best(self) -> Found | None:
        """None if no feasible point is found."""
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            costs = self.cost(self.points)
            starts, best, failure = self._starts(costs), None, None
            seen: list[Array] = []
            for done, start in enumerate(starts):
                progress.report("searching", done, len(starts))
                # The second round is scaled for where the first ended, which matters on a flat measure.
                for point in (self._polished(self._polished(start)), start):
                    if self._repeats(point, seen):
                        continue
                    point, endless = self._levelled(self._climbed(point))
                    if self._loses(point, seen):
                        continue
                    try:
                        found = self._checked(point)
                    except DeriveError as error:
                        found, failure = None, error
                    if found:
                        seen.append(point)
                        if self.problem.is_better(found, best):
                            best, winner = found._replace(endless=endless), point
            if best and not best.endless and self._is_spike(winner, best, costs):
                where = ", ".join(f"{name} = {float(x):.6g}" for name, x in best.at.items())
                cause = f"no optimum was found: {self.problem.measure} has a pole or a jump near {where}"
                raise Refusal(cause)
        if not best and failure:
            raise failure
        return best

    def _repeats(self, point: Array, seen: list[Array]) -> bool:
        """Whether it is an optimum that is already known. To rank the two would take many digits."""
        if not (near := [other for other in seen if np.abs(point - other).max() < _SAME]):
            return False
        cost, *others = self.cost(np.array([point, *near]))
        return bool(cost + _ROUNDING * abs(cost) >= min(others))

    def _loses(self, point: Array, seen: list[Array]) -> bool:
        """Whether it is not worth a check on the model, which can be slow at the far ends of a range."""
        cost, *others = self.cost(np.array([point, *seen]))
        return bool(cost - _DOUBT * abs(cost) > min(others, default=np.inf)) or self._repeats(point, seen)

    def _levelled(self, point: Array) -> tuple[Array, str | None]:
        """If an endless end is as good as the point: where the measure levels off, and in which variable."""
        for i, (name, *ends) in enumerate(self.problem.variables):
            for end in (end for end in (0, 1) if math.isinf(ends[end])):
                line = np.tile(point, (_POINTS_ON_A_LINE, 1))
                line[:, i] = np.linspace(end, 1 - end, len(line))
                far, here = self.cost(np.array([line[0], point]))
                if far <= here + (rounding := _ROUNDING * abs(here)):
                    is_level = np.abs(self.cost(line) - far) <= rounding
                    if not is_level.all() and (is_level := is_level & self._are_feasible(line))[0]:
                        return line[is_level.argmin() - 1], name
        return point, None

    def _are_feasible(self, points: Array) -> Array:
        """Never with an equation, which only `_checked` can meet."""
        met = [(slack(points) >= 0) & (constraint.sign != "=") for constraint, slack in self.slacks.items()]
        return np.all(met, axis=0)

    def _climbed(self, point: Array) -> Array:
        """A compass search with ever shorter steps, for a corner or a pole, at which SLSQP stalls."""
        cost, axes = self.cost(point[None])[0], np.vstack([np.eye(len(point)), -np.eye(len(point))])
        for step in 0.5 ** np.arange(6, 36) if self.is_compiled else ():
            near = np.clip(point + step * axes, 0, 1)
            costs = np.nan_to_num(self.cost(near), nan=np.inf)
            if np.abs(costs - cost).max() < _ROUNDING * abs(cost):
                break
            costs = np.where(self._are_feasible(near), costs, np.inf)
            if costs.min() < cost - _ROUNDING * abs(cost):
                point, cost = near[costs.argmin()], costs.min()
        return point

    def _is_spike(self, point: Array, found: Found, costs: Array) -> bool:
        """Whether a free coordinate can still be moved a very little way for a great change."""
        steps = np.diag((point > _NEAR) & (point < 1 - _NEAR)) * _NEAR * (not found.active)
        here, near = self.cost(point[None])[0], self.cost(np.vstack([point + steps, point - steps]))
        spread = np.nanmedian(np.abs(costs - here))
        return bool((np.abs(near - here) > _SPIKE * spread).any())

    def _starts(self, costs: Array) -> list[Array]:
        """The best feasible points that lie apart; after them, those that come nearest to being feasible."""
        broken = np.zeros(len(self.points))
        for constraint, slack in self.slacks.items():
            values = slack(self.points)
            excess = np.nan_to_num(
                np.abs(values) if constraint.sign == "=" else np.maximum(-values, 0), nan=np.inf
            )
            broken += np.searchsorted(np.sort(excess), excess, "right") * (excess > 0)
        order = [i for i in np.lexsort((costs, broken)) if not np.isnan(costs[i])]
        apart = _APART
        if len(self.scales) == 1:  # a point with a better neighbour leads where that one does
            place, apart = {i: k for k, i in enumerate(order)}, 0
            order = [i for i in order if all(place[i] < place.get(j, math.inf) for j in (i - 1, i + 1))]
        starts: list[Array] = []
        for point in self.points[order]:
            if len(starts) < _STARTS and all(np.abs(point - other).max() > apart for other in starts):
                starts.append(point)
        return starts or [self.points[len(self.points) // 2]]

    def _polished(self, start: Array) -> Array:
        def scaled(function: Function, origin: float) -> dict[str, Any]:
            size = _size(function, start)
            return {
                "fun": lambda x: (function(x[None])[0] - origin) / size,
                "jac": lambda x: _gradient(function, x) / size,
            }

        limits = [
            {"type": "eq" if constraint.sign == "=" else "ineq", **scaled(slack, 0)}
            for constraint, slack in self.slacks.items()
            if np.isfinite(slack(start[None])[0])
        ]
        if not np.isfinite(origin := self.cost(start[None])[0]):
            return start
        options = {"ftol": 1e-15, "maxiter": 60}
        bounds = [(0, 1)] * len(start)
        end = minimize(
            x0=start,
            method="SLSQP",
            bounds=bounds,
            constraints=limits,
            options=options,
            **scaled(self.cost, origin),
        ).x
        return np.clip(end, 0, 1) if np.isfinite(end).all() else start

    def _checked(self, point: Array) -> Found | None:
        """The point, moved a hair inside the constraints that it lies on, if the model meets them all."""
        point = np.where(np.minimum(point, 1 - point) < _NEAR, np.round(point), point)
        is_free = (point > 0) & (point < 1)
        slopes = {constraint: _gradient(slack, point) for constraint, slack in self.slacks.items()}
        values = {constraint: slack(point[None])[0] for constraint, slack in self.slacks.items()}
        active = [c for c, slope in slopes.items() if abs(values[c]) <= _NEAR * np.linalg.norm(slope) > 0]
        for margin in (0, 1e-14, 1e-12, 1e-10, 1e-8) if active else (0,):
            rows = np.array([slopes[c] * is_free for c in active]).reshape(len(active), len(point))
            wanted = [margin * np.linalg.norm(slopes[c]) * (c.sign != "=") - values[c] for c in active]
            at = self._numbers(np.clip(point + np.linalg.lstsq(rows, wanted)[0], 0, 1) if active else point)
            if all((c.sign == "=" and c in active) or self.problem.holds(c, at) for c in self.slacks):
                return Found(at, self.problem.reading(at), tuple(active))
        return None

    def _numbers(self, point: Array) -> Numbers:
        variables = self.problem.variables
        ends = [{0.0: low, 1.0: high}.get(float(u), math.inf) for (_, low, high), u in zip(variables, point)]
        return {
            variable.name: Fraction(repr(float(scale(u))) if math.isinf(end) else end)
            for variable, scale, u, end in zip(variables, self.scales, point, ends)
        }

    def _function(self, measure: str) -> Function:
        names = [variable.name for variable in self.problem.variables]
        is_small = len(self.model.typical_transitions) <= _MOST_TRANSITIONS_TO_COMPILE
        if is_small and (compiled := value_or_none(attempt(compile_by_name, self.model, measure))):
            return lambda points: np.broadcast_to(
                compiled({name: scale(column) for name, scale, column in zip(names, self.scales, points.T)}),
                len(points),
            )
        self.is_compiled, bound = False, bind(self.model, measure)

        def solved(point: Array) -> float:
            try:
                return float(evaluate(with_numbers(self.problem.model, self._numbers(point)), [bound])[0])
            except LimitExceeded:
                raise
            except DeriveError:
                return math.nan

        return lambda points: np.array([solved(point) for point in points])


def _scale(variable: Variable) -> Function:
    """From 0..1 to the range. A range that holds 0 is even near 0, and goes in equal ratios further out."""
    low, high = finite_range(variable.low, variable.high)
    unit = low / 1e3 if low > 0 else near_zero(max(high, -low))
    first, last = math.asinh(low / unit), math.asinh(high / unit)
    if low > 0 or math.isinf(variable.high - variable.low):
        return lambda u: np.clip(unit * np.sinh(first + (last - first) * u), low, high)
    # Half of a finite range's points go to the even steps, so that neither end is thinly covered.
    return lambda u: np.clip(
        (unit * np.sinh(first + (last - first) * u) + low + (high - low) * u**4) / 2, low, high
    )


def _spread(size: int, each: int) -> Array:
    """Even steps along one range; for several, the corners and seeded random points."""
    if size == 1:
        return np.linspace(0, 1, each + 1)[:, None]
    corners = list(product((0.0, 1.0), repeat=size)) if 2**size <= each else []
    return np.vstack([np.random.default_rng(0).random((2 * each * size, size)), *corners])


def _gradient(function: Function, point: Array) -> Array:
    steps = np.eye(len(point)) * _STEP
    above, below = np.clip(point + steps, 0, 1), np.clip(point - steps, 0, 1)
    values = function(np.vstack([above, below])).reshape(2, -1)
    return np.nan_to_num((values[0] - values[1]) / (above - below).diagonal(), posinf=0, neginf=0)


def _size(function: Function, point: Array) -> float:
    """How much the function changes near the point, so that SLSQP sees changes of about 1."""
    steps = np.eye(len(point)) * 0.01
    changes = function(np.clip(np.vstack([point + steps, point - steps]), 0, 1)) - function(point[None])
    return float(np.max(np.abs(changes), initial=0, where=np.isfinite(changes))) * 100 or 1.0
