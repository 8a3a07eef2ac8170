"""Confidence limits by the delta method, for parameters estimated from independent samples."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from statistics import NormalDist

from derive.algebra.expression import ONE, Expr, Op, add, symbol
from derive.analyse.dependence import names_in, through_ties, ties, total_derivative
from derive.analyse.estimators import Estimator, Estimators
from derive.errors import InputError, Refusal
from derive.model.model import StateModel
from derive.model.queries import AtTime, LongRun, Reach, Step, is_query
from derive.model.values import settable_name
from derive.result.evaluation import evaluate

Samples = int | Mapping[str, int]


@dataclass(frozen=True)
class Limits:
    estimate: float
    low: float
    high: float
    standard_error: float
    samples: Mapping[str, int]  # of each estimated parameter; the others count as known
    warning: str | None = None


def delta_interval(
    model: StateModel,
    measure: Expr,
    samples: Samples,
    level: float = 0.95,
    z: float | None = None,
    *,
    logit: bool = False,
) -> Limits:
    """The estimates are the model's values. `z` replaces the normal quantile of `level`."""
    z = normal_quantile(level) if z is None else z
    if not 0 < z < math.inf:
        raise InputError(f"z must be a positive number, not {z}")
    sizes = sample_sizes(model, measure, samples)
    (value,) = evaluate(model, [measure])
    if value.is_infinite:
        raise Refusal("the measure is infinite at the estimates, so it has no confidence limits")
    estimators = Estimators(model).of(sizes)
    _refuse_edges(model, estimators)
    error = float(evaluate(model, [_variance(model, measure, sizes, estimators)])[0].ball.sqrt())
    estimate = float(value)
    if logit:
        return Limits(estimate, *_logit_limits(model, measure, estimate, z * error), error, sizes)
    low, high = estimate - z * error, estimate + z * error
    return Limits(estimate, low, high, error, sizes, _doubt(measure, estimate, low, high))


def normal_quantile(level: float) -> float:
    """How many standard deviations either side of the mean hold the share `level`."""
    if not 0 < level < 1:
        mend = f"For {level:g}% write {level / 100:g}." if 1 < level < 100 else None
        raise InputError(f"the level must be between 0 and 1, not {level:g}", mend=mend)
    return -NormalDist().inv_cdf((1 - level) / 2)


def sample_sizes(model: StateModel, measure: Expr, samples: Samples) -> dict[str, int]:
    """The number of observations behind each estimated parameter."""
    if not isinstance(samples, Mapping):
        names = Estimators(model).usual(through_ties(model, names_in(model, measure)))
        if not names:
            mend = "Write the estimated rates as parameters, or name others, as in --samples p=100."
            raise InputError("the measure depends on no parameter that is a rate or a mean time", mend=mend)
        samples = dict.fromkeys(names, samples)
    sizes: dict[str, int] = {}
    for written, size in samples.items():
        name = settable_name(model, written)
        if name not in model.parameters or name in ties(model):
            why = "set to a formula" if name in model.parameters else "not a parameter"
            raise InputError(f"{name} is {why}, so it has no sample of its own")
        if not isinstance(size, Integral) or size < 1:
            raise InputError(f"a sample size must be a whole number, 1 or more, not {size!r}")
        if sizes.setdefault(name, int(size)) != size:
            raise InputError(f"{name} is given two sample sizes")
    if not sizes:
        raise InputError("no sample size is given")
    return sizes


def variance_of(model: StateModel, measure: Expr, sizes: Mapping[str, int]) -> Expr:
    """The variance of the estimate, as a measure."""
    return _variance(model, measure, sizes, Estimators(model).of(sizes))


def _variance(
    model: StateModel, measure: Expr, sizes: Mapping[str, int], estimators: Mapping[str, Estimator]
) -> Expr:
    return add(
        *(
            estimators[name].variance * total_derivative(model, measure, name) ** 2 / size
            for name, size in sizes.items()
        )
    )


def _refuse_edges(model: StateModel, estimators: Mapping[str, Estimator]) -> None:
    """At the edge of its range an estimate would count as exact."""
    for name, value in zip(estimators, evaluate(model, [e.variance for e in estimators.values()])):
        if value.ball.is_zero():
            shown = evaluate(model, [symbol(name)])[0].text(6)
            mend = "Leave it out of the samples, and try the highest and lowest values that you think likely."
            raise Refusal(f"the delta method does not hold for the estimate {name} = {shown}", mend=mend)


def is_probability(measure: Expr) -> bool:
    while measure.op is Op.NAMED:
        measure = measure.args[0]
    query = measure.data if is_query(measure) else None
    if isinstance(query, LongRun | AtTime) and not getattr(query, "accumulated", False):
        return not query.reward.transitions and all(gain is ONE for _, gain in query.reward.states)
    return isinstance(query, Reach) or (isinstance(query, Step) and not query.timed)


def _doubt(measure: Expr, estimate: float, low: float, high: float) -> str | None:
    if is_probability(measure) and not 0 <= low <= high <= 1:
        return "a limit leaves [0, 1], so the normal approximation is poor here; --logit keeps limits inside"
    if low == high and estimate:
        return (
            "the limits coincide: the measure does not move with the estimates, to first order or in doubles"
        )
    return None


def _logit_limits(model: StateModel, measure: Expr, estimate: float, reach: float) -> tuple[float, float]:
    rest = float(evaluate(model, [1 - measure])[0])
    if not (estimate > 0 and rest > 0):
        raise InputError(f"logit limits need a value strictly between 0 and 1, not {estimate:g}")
    shrink = math.exp(-reach / estimate / rest)
    return estimate * shrink / (estimate * shrink + rest), estimate / (estimate + rest * shrink)
