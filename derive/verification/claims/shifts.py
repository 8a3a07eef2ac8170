r"""Difference equations: P_1(t + \Delta t) in continuous time, and P_1(t + 1) in discrete time."""

import re
from collections.abc import Iterator

from derive.algebra.calculus import differentiate
from derive.algebra.expression import ZERO, Expr, Undefined, holds_one_of, replace
from derive.algebra.polynomials import normal
from derive.errors import Refusal
from derive.verification.claims.context import Context
from derive.verification.claims.linear import unknown

LATER = "(9)"  # stands for the later time; a user's own P_0(9) is refused
STEP = unknown("step")
STEP_NAMES = {"z_{900}": STEP, "z_{901}": STEP**2}  # the second is o(Δt)

_FUNCTION = r"(?:(?:{})(?:_\{{[^{{}}]*\}}|_?\d+|_[a-z]))"
_ARGUMENT = r"\s*(?:\\left)?\(\s*{}\s*(?:\\right)?\)"
_LIMIT = r"\\lim(?:\\limits)?_\{{\s*{}\s*(?:\\to|\\rightarrow|→)\s*0\s*\}}(?=\s*\\[dt]?frac)"
# The letter that must not be a parameter -> the spellings of the short time.
_STEPS = {
    "Delta": r"(?:\\Delta(?![A-Za-z])|[Δ∆])(?:\s|\\,)*t(?![a-z])",
    "delta": r"(?:\\delta(?![A-Za-z])|δ)(?:\s|\\,)*t(?![a-z])",
    "d": r"(?<![A-Za-z\\_])dt(?![a-z])",
    "h": r"(?<![A-Za-z\\_])(?<!_\{)h(?![a-z_0-9])",
}


def with_later(text: str, letters: list[str], context: Context, later: str = LATER) -> str:
    """The text with each probability at t or at `later`, and with STEP_NAMES for the short time."""
    function = _FUNCTION.format("|".join(map(re.escape, letters)))

    def at(time: str) -> re.Pattern[str]:
        return re.compile(f"({function}){_ARGUMENT.format(time)}")

    if context.model.is_discrete:
        for time in (name for name in "tnk" if not context.is_known(name)):
            times = [at(rf"{time}\s*[-−]\s*1"), at(time), at(rf"{time}\s*\+\s*1")]
            # One step back is the same equation only if nothing else in it depends on the time.
            is_alone = time not in re.sub(r"\\[A-Za-z]+", "", times[0].sub("", times[1].sub("", text)))
            if times[2].search(text) or (is_alone and times[0].search(text)):
                now, then = times[1:] if times[2].search(text) else times[:2]
                return now.sub(r"\1(t)", then.sub(rf"\1{later}", text))
        return text
    for letter, step in _STEPS.items():
        if not context.is_known(letter) and (then := at(rf"t\s*\+\s*{step}")).search(text):
            text = then.sub(rf"\1{later}", text)
            # The limit of a difference quotient is taken anyway.
            text = re.sub(_LIMIT.format(step), "", text)
            text = re.sub(rf"(?<![A-Za-z\\])o{_ARGUMENT.format(step)}", " z_{901} ", text)
            return re.sub(step, " z_{900} ", text)
    return text


def as_step_shrinks(left: Expr, right: Expr, slopes: set[Expr]) -> Iterator[tuple[Expr, Expr]]:
    """What the equation says as Δt tends to 0: its terms up to the lowest order that has a derivative."""
    sides = [normal(left), normal(right)]
    for _ in range(2):
        try:
            first, second = (normal(replace(side, {STEP: ZERO})) for side in sides)
        except Undefined:
            break
        has_slope = holds_one_of(first, slopes) or holds_one_of(second, slopes)
        if has_slope or normal(first - second) is not ZERO:
            yield first, second
        if has_slope:
            return
        sides = [normal(differentiate(side, STEP)) for side in sides]
    raise Refusal("it gives no derivative as the short time tends to 0")
