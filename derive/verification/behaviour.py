"""Findings from the values of a wrong claim: its range, where it holds, the size of its error."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, islice

from derive.algebra.balls import Ball, evaluate, working_precision
from derive.algebra.distributions import family_of
from derive.algebra.expression import Expr, Number, symbols_in, walk
from derive.algebra.functions import clock
from derive.algebra.text import to_text
from derive.errors import DeriveError, listing
from derive.model.model import StateModel
from derive.model.queries import (
    AtTime,
    Sojourn,
    Step,
    Total,
    Variance,
    holds_time,
    is_probability,
    is_time_in,
    sole_query,
)
from derive.model.values import with_defaults
from derive.verification.decision import Comparison
from derive.verification.points import at_point
from derive.verification.sampling import Sample, decimal_text, described, sample
from derive.verification.verdict import Finding

Given = dict[str, Fraction | Expr]

_BITS = 100  # ten digits more than are compared
_ROUGH_BITS = 64
_DIGITS = 20  # of agreement, for a special case to hold
_RANGE_POINTS = 6  # a judgement: a claim that leaves its range mostly does so at once
_POINTS_AGAINST_CHANCE = 19  # of which every other is used; the later ones lie decades apart
_MOST_WORK = 150_000  # nodes evaluated in one search


def constant(comparison: Comparison) -> Iterator[Finding]:
    if comparison.ratios and not isinstance(comparison.claimed, Number):
        claimed, derived = (ratio.held() for ratio in comparison.ratios)
        if isinstance(claimed, Number) and not isinstance(derived, Number):
            message = f"The claim is identically {to_text(claimed)}, whatever the parameters."
            yield Finding("constant", message, {"value": to_text(claimed)})


def _ceiling(measure: Expr) -> float | None:
    """1 for a probability and infinity for another measure that cannot be negative."""
    if is_probability(measure):
        return 1
    query = sole_query(measure)
    if isinstance(query, AtTime | Total):
        return float("inf") if is_time_in(query.reward) else None
    return float("inf") if isinstance(query, Step | Sojourn | Variance) else None


@lru_cache(maxsize=1)
def _at_example(comparison: Comparison, example: StateModel) -> Sample | None:
    try:
        return sample(with_defaults(example), comparison.claimed, comparison.derived, _BITS)
    except DeriveError:
        return None


def _where(comparison: Comparison, point: StateModel) -> str:
    values, clocks = described(point, comparison.points)
    return ", ".join(f"{name} = {text}" for name, text in (values | clocks).items())


def out_of_range(comparison: Comparison, example: StateModel) -> Iterator[Finding]:
    if (ceiling := _ceiling(comparison.derived)) is None:
        return
    known = [found for found in (_at_example(comparison, example), *comparison.samples) if found]
    tried = [(found.point, found.claimed) for found in known]
    for given in comparison.points.simple(min(_RANGE_POINTS, _affordable(comparison))):
        if (pair := _values(comparison, given, slice(1))) is not None:
            tried.append((comparison.points.model_at(given), pair[0]))
    for point, value in tried:
        if value is not None and value.imag.is_zero() and (value.real < 0 or value.real > ceiling):
            fault = "A probability lies in [0, 1]" if ceiling == 1 else "This measure cannot be negative"
            where = _where(comparison, point)
            message = f"{fault}, but the claim is {decimal_text(value)}{where and f' at {where}'}."
            yield Finding("range", message, {"value": decimal_text(value), "at": where})
            return


def size_of_error(comparison: Comparison, example: StateModel) -> Iterator[Finding]:
    if not (found := _at_example(comparison, example)) or found.claimed is None:
        return
    digits = max(6, found.common_digits + 3) if found.differs else 6
    claimed, derived = (decimal_text(value, digits) for value in (found.claimed, found.derived))
    where = "the given values" if example.fixed else "the model's default values"
    message = f"At {where} the claim is {claimed} and the model gives {derived}"
    details: dict[str, object] = {
        "claimed": claimed,
        "derived": derived,
        "at": _where(comparison, found.point),
    }
    if (
        found.differs
        and found.derived.is_finite()
        and found.claimed.is_finite()
        and not found.derived.is_zero()
    ):
        with working_precision(_BITS):
            error = (found.claimed - found.derived) / abs(found.derived)
            message += f": {decimal_text(100 * abs(error), 3)}% too {'high' if error > 0 else 'low'}"
        details["relative_error"] = max(-1e300, min(1e300, float(error)))
    yield Finding("size", f"{message}.", details)


def _values(
    comparison: Comparison, given: Given, sides: slice = slice(2), precision: int = 2 * _BITS
) -> list[Ball] | None:
    """Quick values from the nested forms; None where the model or the claim has none."""
    try:
        point = comparison.points.model_at(given)
        if not comparison.programs or holds_time(comparison.claimed, comparison.derived):
            found = sample(point, comparison.claimed, comparison.derived, _BITS)
            return None if found.claimed is None else [found.claimed, found.derived]
        with working_precision(precision):
            values = {
                n: v.value if isinstance(v, Number) else evaluate([v])[0] for n, v in point.fixed.items()
            }
            balls = evaluate([at_point(form, point) for form in comparison.programs[sides]], values)
    except DeriveError:
        return None
    return balls if all(ball.is_finite() for ball in balls) else None


def _affordable(comparison: Comparison) -> int:
    """How many points may be tried."""
    size = (
        len(walk(comparison.programs))
        if comparison.programs
        else 20 * len(comparison.model.typical_transitions)
    )
    return _MOST_WORK // (1 + size * (10 if holds_time(comparison.claimed, comparison.derived) else 1))


def special_cases(comparison: Comparison) -> Iterator[Finding]:
    count = _POINTS_AGAINST_CHANCE if comparison.points.may_agree_by_chance else 3
    points = list(comparison.points.generic(count, seed=1))[::2]
    held = []
    for text, change in islice(_cases(comparison), _affordable(comparison)):
        if _holds(comparison, [_restricted(given, change) for given in points]):
            held.append(text)
    if held:
        message = f"The claim holds when {', or when '.join(held)} (to {_DIGITS} digits at random points)."
        yield Finding("special case", message, {"cases": held})


def _cases(comparison: Comparison) -> Iterator[tuple[str, Mapping[str, Fraction | str]]]:
    """Each restriction gives a parameter a number or another's value, or a clock a family."""
    model, free = comparison.model, comparison.points.free
    if comparison.programs:
        used = symbols_in(*comparison.programs)
        free = [name for name in free if name in used]
    if clocks := comparison.points.clocks:
        yield (
            f"{listing(clocks)} {'is' if len(clocks) == 1 else 'are'} exponential",
            dict.fromkeys(clocks, ""),
        )
    shapes = symbols_in(*model.clocks.values())
    for name in sorted(free, key=lambda name: name not in shapes):
        yield f"{name} = 1", {name: Fraction(1)}
    for name in free:
        yield f"{name} = 0", {name: Fraction(0)}
    for first, second in combinations([name for name in free if name not in ("t", "s")], 2):
        yield f"{first} = {second}", {first: second}


def _restricted(given: Given, change: Mapping[str, Fraction | str]) -> Given:
    restricted = dict(given)
    for name, value in change.items():
        if isinstance(old := given[name], Expr):
            restricted[name] = clock(name, "exponential", old.args[-1])
        else:
            restricted[name] = given[value] if isinstance(value, str) else value
    return restricted


def _is_plainly_apart(comparison: Comparison, given: Given) -> bool:
    """Most cases fail in the first digits, which a transform by quadrature gives far sooner."""
    laws = filter(None, map(family_of, comparison.model.clocks.values()))
    if not (comparison.programs and any(law.log_density for law in laws)):
        return False
    pair = _values(comparison, given, precision=_ROUGH_BITS)
    with working_precision(_ROUGH_BITS):
        return bool(pair and abs(pair[0].real - pair[1].real) > abs(pair[1]) / 10**6)


def _holds(comparison: Comparison, points: list[Given]) -> bool:
    """Whether both sides agree at the points, and are more than a constant such as 0 or 1 there."""
    if _is_plainly_apart(comparison, points[0]):
        return False
    values = []
    for given in points:
        if not (pair := _values(comparison, given)):
            return False
        if Sample(comparison.model, pair[0].real, pair[1].real, _BITS).common_digits < _DIGITS:
            return False
        values.append(pair[1])
    return not values[0].overlaps(values[1])
