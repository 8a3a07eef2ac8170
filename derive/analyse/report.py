"""The results of the analyses as text, and their numbers as JSON holds them."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from derive.algebra.expression import ZERO, Expr, integer_of, symbol, walk
from derive.algebra.functions import is_call
from derive.errors import DeriveError
from derive.model.dependence import names_in, through_ties
from derive.model.model import StateModel
from derive.solving.evaluation import evaluate

if TYPE_CHECKING:
    from derive.analyse.interval import Limits
    from derive.analyse.sensitivity import Sensitivity


def json_number(value: float) -> float | str | None:
    return None if math.isnan(value) else value if math.isfinite(value) else str(value)


def limits_text(name: str, estimate: float, low: float, high: float, level: float) -> str:
    """With enough digits to tell the limits apart."""
    width, size = high - low, max(abs(low), abs(high))
    digits = min(15, max(4, 3 + int(math.log10(size / width)))) if 0 < width < math.inf else 6
    shown = "unknown" if math.isnan(estimate) else f"{estimate:.{digits}g}"
    return f"{name} = {shown}  ({100 * level:.10g}% limits {low:.{digits}g} to {high:.{digits}g})"


def assumptions_text(model: StateModel, measure: Expr, limits: "Limits") -> str:
    """What was taken as estimated, and what as known, so that a wrong assumption shows."""
    lines = [f"  standard error {limits.standard_error:.4g}"]
    for name, size in limits.samples.items():
        value = evaluate(model, [symbol(name)])[0].text(6)
        lines.append(f"  {name} = {value}, from {size:,} {limits.observed[name]}")
    needed = through_ties(model, names_in(model, measure))
    if known := [name for name in model.parameters if name in needed and name not in limits.samples]:
        lines.append(f"  taken as known: {', '.join(known)}")
    return "\n".join(lines)


def sensitivity_text(model: StateModel, name: str, value: float, rows: Sequence["Sensitivity"]) -> str:
    table = [("parameter", "value", "derivative", "elasticity", "")]
    for parameter, *numbers in rows:
        texts = ["undefined" if math.isnan(number) else f"{number:.6g}" for number in numbers]
        about = "".join(c if c.isprintable() else " " for c in model.parameters[parameter].about)
        table.append((parameter, texts[0], texts[1], texts[2], about))
    widths = [max(map(len, column)) for column in zip(*table)]
    lines = [
        "  ".join(["", row[0].ljust(widths[0]), *map(str.rjust, row[1:4], widths[1:4]), row[4]]).rstrip()
        for row in table
    ]
    return "\n".join([f"{name} = {value:.12g}", *(lines if rows else ["  it depends on no parameter"])])


def approximation_text(model: StateModel, name: str, measure: Expr, form: Expr) -> str:
    """With how near it comes, where every parameter has a value."""
    lines = [f"{name} ≈ {form}"]
    moments = {c: c.args for c in walk([form]) if is_call(c, "lst") and c.args[1] is ZERO}
    for moment, (clock, _, order) in moments.items():
        sign = "minus " if integer_of(order) % 2 else ""
        lines.append(f"  # {moment} is {sign}the mean of T**{order}, for the duration T of {clock}")
    try:
        near, exact = (value.text(12) for value in evaluate(model, [form, measure]))
    except DeriveError:
        return "\n".join(lines)
    return "\n".join([*lines, f"  # at the given values: {near}, against the exact {exact}"])


def approximation_latex(model: StateModel, name: str, form: Expr) -> str:
    from derive.emit.latex.document.displays import display
    from derive.emit.latex.document.formulas import measure_symbol

    left = measure_symbol(name, model)
    before, _, after = display([(left, form)], model).partition(left)
    return before + left + after.replace("=", r"\approx", 1)
