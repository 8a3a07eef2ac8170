"""Claims with ≈, which hold if they are the leading term as something becomes small.

The parameters that the condition makes small are scaled towards 0, or the large ones towards infinity. The
error must vanish against the value, against each term of the claim, and, where the claim tends to a constant
such as 1, against its distance from that constant. This is judged from high-precision values at two scales.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from derive.algebra.balls import Ball, working_precision
from derive.algebra.expression import Add, Expr, meaning_of, symbols_in
from derive.errors import DeriveError, listing
from derive.model.classes import breadth_first
from derive.model.dependence import names_in
from derive.model.model import StateModel
from derive.solving import numbers
from derive.verification.points import Points, at_point
from derive.verification.sampling import counterexample, sample
from derive.verification.verdict import Verdict

Scaling = Mapping[str, int]  # name -> 1 if it shrinks, -1 if it grows

_SCALES = [Fraction(1, 10**power) for power in (6, 12, 18)]
_SHOWN_SCALE = Fraction(1, 1000)
_BITS = 500  # resolves an error of the eighth order at the second scale
_POINTS = 3
_GAIN = 100  # from the first scale to the second, an error of order 1/2 falls by 1000 and a constant one by 1


def judge_approximation(model: StateModel, claimed: Expr, derived: Expr, small: Sequence[Expr]) -> Verdict:
    """`small` are the quantities that the text lets tend to 0; without any, the failure rates do."""
    wanted = symbols_in(*small) if small else set(failure_rates(model))
    model = replace(model, fixed={name: value for name, value in model.fixed.items() if name not in wanted})
    points = Points(model, claimed, derived, *small)
    verdicts = []
    try:
        for scaling in _scalings(points, small) if small else _usual_scalings(model):
            if scaling.keys() & names_in(model, claimed, derived):
                verdicts.append(_judged(points, claimed, derived, scaling))
                if verdicts[-1].verdict == "equal":
                    return verdicts[-1]
    except DeriveError as error:
        return Verdict("", "undecided", "none", f"The approximation could not be tested: {error.cause}.")
    reason = r"It is not exact, and it is unclear what is small. Add a condition, such as \lambda \ll \mu."
    return verdicts[0] if verdicts else Verdict("", "undecided", "none", reason)


def failure_rates(model: StateModel) -> list[str]:
    """The rates that only ever take a working system nearer to failure, or leave it failed."""
    up = model.tags.get("up", model.all_states)
    sources: dict[int, list[int]] = {state: [] for state in model.all_states}
    for edge in model.transitions:
        sources[edge.target].append(edge.source)
    distance = dict.fromkeys(model.all_states - up, 0)
    for state in breadth_first(list(distance), sources.__getitem__):
        distance = dict.fromkeys(sources[state], distance[state] + 1) | distance
    nearer, further = set(), set()
    for edge in model.transitions:
        change = distance.get(edge.target, len(sources)) - distance.get(edge.source, len(sources))
        nearer |= symbols_in(edge.rate) if change < 0 and not edge.clock else set()
        further |= symbols_in(edge.rate) if change > 0 else set()
    return [
        name for name in model.parameters if name in nearer - further and model.ranges[name] == "positive"
    ]


def _usual_scalings(model: StateModel) -> Iterator[Scaling]:
    """Failures become rare, or repairs quick. For a measure in t these are not the same."""
    failing = failure_rates(model)
    yield dict.fromkeys(failing, 1)
    rates = symbols_in(*(edge.rate for edge in model.transitions)) - {*failing, *model.fixed}
    if failing and not model.clocks:
        yield {name: -1 for name in sorted(rates) if model.ranges.get(name) == "positive"}


def _scalings(points: Points, small: Sequence[Expr]) -> Iterator[Scaling]:
    """The ways to make all the quantities small: λ ≪ μ holds as λ shrinks, and also as μ grows."""
    given = next(points.generic(1))
    directions: dict[str, int] = {}
    for quantity in small:
        for name in sorted(symbols_in(quantity) & set(points.free)):
            before, after = (
                _values(points, given, {name: 1}, scale, [quantity])[0] for scale in (1, Fraction(1, 2))
            )
            directions.setdefault(name, 1 if abs(after) < abs(before) else -1)
    rates = {name: direction for name, direction in directions.items() if name not in ("t", "s")}
    choices = [{name: way for name, way in rates.items() if way == wanted} for wanted in (1, -1)]
    choices += [{name: way for name, way in directions.items() if name not in rates}, directions]
    for i, scaling in enumerate(choices):
        near, nearer = (_values(points, given, scaling, scale, small) for scale in _SCALES[:2])
        if scaling not in choices[:i] and all(_GAIN * abs(b) < abs(a) for a, b in zip(near, nearer)):
            yield scaling


def _judged(points: Points, claimed: Expr, derived: Expr, scaling: Scaling) -> Verdict:
    moves = [
        ([name for name, way in scaling.items() if way == w], end) for w, end in ((1, "0"), (-1, "infinity"))
    ]
    limit = " and ".join(
        f"{listing(names)} tend{'s' * (len(names) == 1)} to {end}" for names, end in moves if names
    )
    inner = meaning_of(claimed)
    terms = inner.args if isinstance(inner, Add) else ()
    for given in points.generic(_POINTS):
        found = [_values(points, given, scaling, scale, [derived, claimed, *terms]) for scale in _SCALES]
        if not _vanishes(found):
            point = _point(points, next(points.simple(1)), scaling, _SHOWN_SCALE)
            shown = counterexample(sample(point, claimed, derived, _BITS), points, claimed, derived)
            reason = f"As {limit}, its error is not small beside the value and each term that it has."
            return Verdict("", "different", "approximation", reason, shown)
    reason = f"It is not exact, but it is the leading term as {limit} (tested at {_POINTS} random points)."
    return Verdict("", "equal", "approximation", reason)


def _vanishes(found: list[list[Ball]]) -> bool:
    """`found` holds, for each scale, the model's value, the claim's, and those of the claim's terms."""
    with working_precision(_BITS):
        shares = []
        for (derived, claimed, *terms), (_, next_claimed, *_) in pairwise(found):
            sizes = [abs(size) for size in (derived, *terms, claimed - next_claimed) if not size.contains(0)]
            gap = abs(claimed - derived)
            shares.append(
                0 if gap.contains(0) else gap / min(sizes, key=lambda size: size.mid(), default=gap)
            )
        return bool(shares[1] == 0 or (_GAIN * shares[1] < shares[0] and _GAIN * shares[1] < 1))


def _point(
    points: Points, given: Mapping[str, Fraction | Expr], scaling: Scaling, scale: Fraction | int
) -> StateModel:
    scaled = {name: given[name] * Fraction(scale) ** way for name, way in scaling.items() if name in given}
    return points.model_at({**given, **scaled})


def _values(
    points: Points,
    given: Mapping[str, Fraction | Expr],
    scaling: Scaling,
    scale: Fraction | int,
    sides: Sequence[Expr],
) -> list[Ball]:
    point = _point(points, given, scaling, scale)
    return numbers.values(point, [at_point(side, point) for side in sides], _BITS)
