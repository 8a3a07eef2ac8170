"""Balance equations and Kolmogorov's forward equations.

An equation is right if it holds, whichever state or cut it is for. Its faults refer to the nearest state's.
"""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

from derive.algebra.balls import MissingValues
from derive.algebra.expression import (
    ONE,
    ZERO,
    Expr,
    Number,
    add,
    holds_one_of,
    replace as swapped,
    symbol,
    symbols_in,
)
from derive.algebra.polynomials import normal
from derive.algebra.text import to_text
from derive.emit.latex.symbols import name_latex
from derive.errors import InputError, Refusal
from derive.model.dependence import in_dynamics
from derive.model.rates import general_clocks
from derive.model.values import with_defaults
from derive.syntax.latex import name_of
from derive.syntax.names import key
from derive.syntax.pasted import respelled
from derive.syntax.tree import Source
from derive.verification.claims.checked import Checked, together
from derive.verification.claims.context import Context, chance, share, transformed_chance
from derive.verification.claims.equations import require_a_measure
from derive.verification.claims.file import Claim
from derive.verification.claims.linear import (
    as_read,
    coefficients,
    generator_entries,
    is_same,
    one_step,
    printed_as,
    unknown,
    with_equation,
    without_stand_ins,
)
from derive.verification.claims.other_chains import in_the_chain_meant
from derive.verification.claims.shifts import LATER, STEP, STEP_NAMES, as_step_shrinks, with_later
from derive.verification.claims.systems import system_of
from derive.verification.formula import compare, has_steps
from derive.verification.verdict import Finding, Verdict

Form = dict[int, Expr]  # the factor of each state's probability

_NO_SLOPE = unknown("derivative")
_USUAL_LETTERS = ("P", "p", r"\pi")
_IN_S = re.compile(r"\(\s*s\b")
_MARKS = ("bar", "tilde", "hat")  # over a letter, for its Laplace transform
# After a probability, these would be read as factors: P_0(2) and P_0(t + h).
_OTHER_TIME = (
    r"'?(?:_\{[^{}]*\}|_?\d+|_[a-z])'?\s*(?:\\left)?\((?P<time>(?!\s*[t0]\s*(?:\\right)?\))"
    r"(?:[^()]*(?<![A-Za-z\\])t(?![A-Za-z])|\s*[0-9.]+\s*(?:\\right)?\)))"
)
_D = r"(?:d|\\mathrm\s*\{d\}|\\partial)\s*"
_FUNCTION = r"(\\?[^\W\d_]+(?:_\s*\{[^{}]*\}|_?\w+))\s*(?:(?:\\left)?\(\s*t\s*(?:\\right)?\))?\s*"
_BY_TIME = rf"\s*(?:\{{\s*{_D}t\s*\}}|\{{\{{\s*{_D}t\s*\}}\}})"
_OPERATOR = rf"(?:\\[dt]?frac\s*\{{\s*{_D}\}}{_BY_TIME}|\bd\s*/\s*dt)\s*"
_IN_BRACKETS = re.compile(  # as in (d/dt + lambda) P_0(t)
    rf"(?:\\left)?[(\[]\s*{_OPERATOR}([-+](?:[^()\[\]]|\([^()]*\))*?)(?:\\right)?[)\]]\s*{_FUNCTION}"
)
# Equation editors write {{P}_{0}}(t).
_BRACED = re.compile(r"\{\s*([Pp](?:_\d|_\{\d+\})?)\}(?=_|(?:\\left)?\(\s*t)")
_DERIVATIVES = [
    re.compile(rf"\\[dt]?frac\s*\{{\s*{_D}{_FUNCTION}\}}{_BY_TIME}"),
    re.compile(rf"\\[dt]?frac\s*\{{\{{\s*{_D}{_FUNCTION}\}}\}}{_BY_TIME}"),
    re.compile(_OPERATOR + _FUNCTION),
    re.compile(rf"\b{_D}{_FUNCTION}/\s*{_D}t\b"),
    re.compile(rf"\(\s*{_D}{_FUNCTION}\)\s*/\s*{_D}t\b"),
    re.compile(rf"\bdiff\(\s*{_FUNCTION},\s*t\s*\)"),
]


class _Flows:
    """In discrete time the probability one step later takes the place of the slope, and P that of Q."""

    def __init__(self, claim: Claim, context: Context) -> None:
        self.context, self.model, self.in_time = context, context.model, claim.kind == "kolmogorov"
        self.source = Source(_with_primes(respelled(claim.source).text), claim.source.place)
        states = context.labels_in(self.source).values()
        self.chances = {unknown(f"P{state}"): state for state in states}
        self.slopes = {unknown(f"D{state}"): state for state in states} if self.in_time else {}
        self.in_steps = self.in_time and self.model.is_discrete
        self.inflows: dict[int, Form] = {}
        if self.in_time or not general_clocks(self.model):
            for (source, target), rate in (one_step if self.in_steps else generator_entries)(
                self.model
            ).items():
                self.inflows.setdefault(target, {})[source] = rate
        given = context.letter("probability")
        self.letters = [given] if given else [one for one in _USUAL_LETTERS if self._is_free(one)]
        if not self.letters:
            raise claim.item.error(
                "P, p and pi are taken", "Name a letter, as in `notation: {probability: Z}`."
            )
        self.letter = next((one for one in self.letters if f"{one}_" in self.source.text), self.letters[0])

    def _is_free(self, letter: str) -> bool:
        bare = letter.lstrip("\\")
        return not any(re.fullmatch(rf"{bare}\d+", key(name)) for name in self.model.parameters)

    def equations(self) -> list[list[Expr]]:
        """The sides of each equation, with an unknown for each probability and each derivative."""
        source, unshifted = (self._shifted(later) for later in (LATER, "(t)"))
        names = dict(STEP_NAMES) if source != self.source else {}
        for letter in self.letters:
            names |= self.context.probabilities(letter, self.source)
            for label, state in self.context.labels_in(self.source).items():
                names |= self._names(letter, label, state)
            if other := re.search(re.escape(letter) + _OTHER_TIME, unshifted.text):
                mend = "A probability is taken at t, 0 or infinity. For a product, put * before the bracket."
                raise unshifted.error("this time cannot be checked", other.start("time"), mend)
        try:
            written, context = system_of(source, self.context, is_system=True)
            found = [[context.expression(side, names) for side in sides] for sides in written]
        except InputError as error:
            if source != self.source:  # the excerpt would show what stands in for the short time
                error.cause, error.excerpt = without_stand_ins(error.cause), None
            raise
        for sides, values in zip(written, found) if len(written) > 1 else ():
            require_a_measure(sides[0], [*map(self.meaning, values)])
        return found

    def _shifted(self, later: str) -> Source:
        text = self.source.text
        return Source(
            with_later(text, self.letters, self.context, later) if self.in_time else text, self.source.place
        )

    def _names(self, letter: str, label: str, state: int) -> dict[str, Expr]:
        """The ways to write one state's probability, its derivative and its transform."""
        name, chance_now, slope = f"{letter}_{{{label}}}", unknown(f"P{state}"), unknown(f"D{state}")
        names = dict.fromkeys((name, name + ("(t)" if self.in_time else r"(\infty)")), chance_now)
        if self.in_time:
            at_start = add(*(rate * chance(k, ZERO) for k, rate in self.inflows.get(state, {}).items()))
            slopes = {"": slope, "(t)": slope, "(0)": at_start, r"(\infty)": ZERO}
            slopes = dict.fromkeys(slopes, _NO_SLOPE) if self.in_steps else slopes
            names[name + LATER] = slope if self.in_steps else chance_now + STEP * slope
            for written in (f"{name}'", rf"\dot{{{letter}}}_{{{label}}}"):
                names |= {written + argument: value for argument, value in slopes.items()}
        if _IN_S.search(self.source.text):
            marked = (rf"\{mark}{{{letter}}}_{{{label}}}" for mark in _MARKS)
            names |= {f"{written}(s)": transformed_chance(state) for written in (name, f"{name}^*", *marked)}
        return names

    def as_read(self, side: Expr) -> str:
        shown = {one: self.shown(state) for one, state in self.chances.items()}
        shown |= {one: self.shown(state, "'") for one, state in self.slopes.items()}
        for state in self.chances.values():
            name = f"{name_latex(name_of(Source(self.letter)))}_{self.context.label(state)}"
            at = {"(inf)": share(state), "(t)": chance(state, symbol("t")), "(0)": chance(state, ZERO)}
            at["*(s)"] = transformed_chance(state)
            shown |= {value: printed_as(name + argument) for argument, value in at.items()}
        return as_read(swapped(side, shown), self.model)

    def meaning(self, side: Expr) -> Expr:
        def value(state: int) -> Expr:
            return chance(state, symbol("t")) if self.in_time else share(state)

        swaps = {one: value(state) for one, state in self.chances.items()}
        for one, state in self.slopes.items():
            swaps[one] = add(*(rate * value(k) for k, rate in self.inflows.get(state, {}).items()))
        return swapped(side, swaps)

    def nearest(self, gap: Expr) -> tuple[int, Form, list[int]] | None:
        """A state, the claim as that state's net inflow, and the states whose factors are not the model's."""
        factors, rest = coefficients(gap, [*self.chances, *self.slopes])
        form = {self.chances[one]: factor for one, factor in factors.items() if one in self.chances}
        scales = [(self.slopes[one], -factor) for one, factor in factors.items() if one in self.slopes]
        if not self.inflows or normal(rest) is not ZERO or (self.in_time and len(scales) != 1):
            return None
        found = []
        for state, scale in scales or [(state, sign) for state in form for sign in (ONE, -ONE)]:
            if normal(scale) is not ZERO:
                have, due = {k: factor / scale for k, factor in form.items()}, self.inflows.get(state, {})
                pairs = {k: (have.get(k, ZERO), due.get(k, ZERO)) for k in sorted({*have, *due})}
                wrong = [k for k, pair in pairs.items() if not is_same(self.model, *pair)]
                found.append((state, have, wrong))
        return min(found, key=lambda one: len(one[2]), default=None)

    def shown(self, state: int, prime: str = "") -> Expr:
        label = self.context.label(state)
        letter = name_latex(name_of(Source(self.letter)))
        after = "(t+1)" if prime and self.in_steps else prime + "(t)" * self.in_time
        return printed_as(f"{letter}_{{{label}}}{after}")

    def corrected(self, state: int) -> tuple[Expr, Expr]:
        terms = {k: rate * self.shown(k) for k, rate in self.inflows.get(state, {}).items()}
        if self.in_time:
            return self.shown(state, "'"), add(*terms.values())
        return -terms.pop(state, ZERO), add(*terms.values())

    def finding(self, state: int, term: int, have: Form) -> Finding:
        sign = -1 if term == state and not self.in_time else 1
        claimed, derived = (normal(sign * f.get(term, ZERO)) for f in (have, self.inflows.get(state, {})))
        name, start = to_text(self.shown(term)), f"In the equation of {self.model.states[state]}, the"
        if claimed is ZERO:
            message = f"{start} term {derived * self.shown(term)} is missing."
        elif derived is ZERO:
            message = f"{start} term in {name} does not belong."
        else:
            message = f"{start} factor of {name} is {claimed}, and should be {derived}."
        return Finding("term", message, {"term": name, "claimed": str(claimed), "derived": str(derived)})


def check_flows(claim: Claim, context: Context) -> Checked:
    is_system = claim.source.text.count("=") > 1
    return in_the_chain_meant(claim, context, partial(_check_flows, claim), is_system)


def _check_flows(claim: Claim, context: Context) -> Checked:
    flows = _Flows(claim, context)
    links = [link for sides in flows.equations() for link in pairwise(sides)]
    found = []
    for written in links:
        has_step = any(holds_one_of(side, {STEP}) for side in written)
        for link in as_step_shrinks(*written, {*flows.slopes}) if has_step else [written]:
            statement = " = ".join(map(flows.as_read, link)) + " as the short time tends to 0" * has_step
            found.append(_check_link(claim, flows, *link).read_as(statement))
    return together(found, claim.id)


def _check_link(claim: Claim, flows: _Flows, left: Expr, right: Expr) -> Checked:
    context = flows.context
    if any(holds_one_of(side, {_NO_SLOPE}) for side in (left, right)):
        raise Refusal("a model in discrete time has no derivatives by t")
    nearest = flows.nearest(right - left)
    if nearest and not nearest[2]:
        reason = f"It is the equation of {context.model.states[nearest[0]]}, term by term."
        return Checked(Verdict(claim.id, "equal", "exact", reason))
    verdict = compare(context.model, flows.meaning(right), flows.meaning(left), claim.id, explain=False)
    if verdict.verdict == "different":
        if other := _in_numbers(claim, flows, left, right) or _of_embedded_chain(claim, flows, left, right):
            return Checked(other)
        verdict = replace(verdict, reason="The right side, as the claim, differs from the left side.")
    if verdict.verdict == "equal" or not nearest:
        return Checked(verdict)
    state, have, wrong = nearest
    findings = tuple(flows.finding(state, term, have) for term in wrong)
    return with_equation(replace(verdict, findings=findings), *flows.corrected(state), context.model)


def _in_numbers(claim: Claim, flows: _Flows, left: Expr, right: Expr) -> Verdict | None:
    """An equation with decimals and no parameter is meant for the paper's values, or the defaults."""
    model = flows.model
    if not re.search(r"\.[0-9]", claim.source.text) or symbols_in(left, right) & model.parameters.keys():
        return None
    if any(isinstance(side, Number) and side not in (ZERO, ONE) for side in (left, right)):
        raise Refusal("this is a probability's value", mend="Give it as a `number`, with its `measure`.")
    at_values = with_defaults(flows.context.example)
    if lacking := in_dynamics(at_values) - at_values.fixed.keys():
        raise MissingValues(tuple(sorted(lacking)), ())
    verdict = compare(at_values, flows.meaning(right), flows.meaning(left), claim.id, explain=False)
    return replace(verdict, reason=f"Judged at the parameters' values. {verdict.reason}")


def _of_embedded_chain(claim: Claim, flows: _Flows, left: Expr, right: Expr) -> Verdict | None:
    """Its probabilities count steps, and so are in proportion to the rates at which the states are left."""
    model, inflows = flows.model, flows.inflows
    if flows.in_time or model.is_discrete:
        return None
    if not has_steps(left, right):
        steps = {one: -inflows.get(k, {}).get(k, ZERO) * share(k) for one, k in flows.chances.items()}
        sides = (swapped(side, steps) for side in (right, left))
        if not inflows or compare(model, next(sides), next(sides), explain=False).verdict != "equal":
            return None
    reason = "It fails for the shares of time, but may be meant for the embedded chain, which counts steps."
    return Verdict(claim.id, "undecided", "none", reason)


def _with_primes(text: str) -> str:
    """Each dP/dt as P', in a text of the same length so that errors still point at their place."""
    text = text.replace("′", "'")
    for _ in range(2):
        text = _BRACED.sub(lambda match: f"  {match[1]}", text)
    text = _IN_BRACKETS.sub(
        lambda match: f"({match[2]}' + ({match[1]}) {match[2]})".ljust(len(match[0])), text
    )
    for pattern in _DERIVATIVES:
        text = pattern.sub(lambda match: f"{match[1]}'".ljust(len(match[0])), text)
    # Only the reader of LaTeX knows primes, and there a subscript of several digits needs braces.
    return re.sub(r"\b([Pp])('?)_?(\d+)", r"\1\2_{\3}", text) if "'" in text else text
