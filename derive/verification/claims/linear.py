"""Equations that are linear in some unknowns, and lists of rates: both are compared entry by entry."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from derive.algebra.calculus import differentiate
from derive.algebra.expression import (
    ONE,
    ZERO,
    Expr,
    content_of,
    named,
    replace as swapped,
    substitute,
    symbol,
    walk,
    without_names,
)
from derive.algebra.functions import mean
from derive.algebra.polynomials import normal
from derive.algebra.text import to_text
from derive.algebra.transforms import spell_out
from derive.chain.generator import generator_of
from derive.emit.latex.document.displays import display
from derive.emit.latex.printer import to_latex
from derive.errors import InputError
from derive.model.model import StateModel
from derive.model.queries import Sojourn, Step, queries_in
from derive.model.rates import written_rate
from derive.verification.claims.checked import Checked
from derive.verification.formula import compare
from derive.verification.verdict import Verdict

Rates = dict[tuple[int, int], Expr]


def without_stand_ins(message: str) -> str:
    """The names z_900, z_901, ... take the place of what the reader of formulas does not know."""
    return re.sub(r"z_(?:9[0-9]{2}|\{9[0-9]{2}\})", "...", message)


def unknown(name: str) -> Expr:
    """A symbol that is none of a model's."""
    return symbol(f"#{name}")


def coefficients(
    expr: Expr, unknowns: Iterable[Expr], not_linear: InputError | None = None
) -> tuple[dict[Expr, Expr], Expr]:
    """The factor of each unknown that occurs, and the rest."""
    expr = without_names(expr)
    present = set(walk([expr]))
    factors = {one: differentiate(expr, one) for one in unknowns if one in present}
    if not factors.keys().isdisjoint(walk(factors.values())):
        cause = "the equation is not linear in its unknown functions"
        raise not_linear or InputError(cause, mend="Is a + or - missing?")
    return factors, swapped(expr, dict.fromkeys(factors, ZERO))


def is_same(model: StateModel, a: Expr, b: Expr) -> bool:
    """Whether two rates are the same as rational functions. If not, `judged` may still prove them equal."""
    if a is b or queries_in(a, b):
        return a is b
    return normal(substitute(spell_out(a - b), model.fixed)) is ZERO


def judged(model: StateModel, claimed: Expr, derived: Expr) -> Verdict:
    if is_same(model, claimed, derived):
        return Verdict("", "equal", "exact", "Every term is the model's.")
    return compare(model, claimed, derived, explain=False)


def rates_of(model: StateModel) -> Rates:
    """The total rate between states. A clock counts as the reciprocal of its mean."""
    rates: Rates = {}
    for edge in model.transitions:
        rate = edge.rate / mean(model.clocks[edge.clock]) if edge.clock else edge.rate
        rates[edge.source, edge.target] = rates.get((edge.source, edge.target), ZERO) + rate
    return rates


def generator_entries(model: StateModel) -> Rates:
    """Q in the parameters' names, so that a correction does not show the values that were assumed."""
    entries = generator_of(replace(model, fixed={}) if _is_markov_as_written(model) else model).entries
    return {(i, j): -normal(-rate) if i == j else rate for (i, j), rate in entries.items()}


def one_step(model: StateModel) -> Rates:
    """The transition probabilities of a model in discrete time: P = Q + I."""
    entries = generator_entries(model)
    stays = {(i, i): normal(ONE + entries.get((i, i), ZERO)) for i in range(len(model.states))}
    return {ends: chance for ends, chance in (entries | stays).items() if chance is not ZERO}


def _is_markov_as_written(model: StateModel) -> bool:
    return all(written_rate(model, edge.clock) for edge in model.transitions if edge.clock)


def printed_as(latex: str) -> Expr:
    """An unknown that prints as the given symbol."""
    plain = latex.replace("\\", "").replace("{", "").replace("}", "")
    return named(plain, unknown(latex), latex)


def as_read(expr: Expr, model: StateModel) -> str:
    """Plain text, with p_ij and sojourn times in the field's symbols."""
    symbols = [part for part in walk([expr]) if isinstance(content_of(part), Step | Sojourn)]
    latex = {part: to_latex(part, model) for part in symbols}
    return to_text(swapped(expr, {part: named(text, unknown(text), text) for part, text in latex.items()}))


def with_equation(verdict: Verdict, left: Expr, right: Expr, model: StateModel) -> Checked:
    """Adds the equation that should stand in the claim's place."""
    head = to_latex(left, model)
    text, latex = f"{as_read(left, model)} = {as_read(right, model)}", f"{head} = {to_latex(right, model)}"
    corrected = replace(verdict, corrected=text, corrected_latex=latex)
    return Checked(corrected, typeset=partial(display, [(head, right)], model))
