r"""The kernel of a direct step, as in q_{10}(t) = g(t) e^{-\lambda t}, Q_{10}(t) or q_{10}^*(s)."""

import re

from derive.algebra.expression import INFINITY, ZERO, Expr, add, content_of, mul, named, replace, symbol
from derive.algebra.functions import call, exp
from derive.model.laplace import FREQUENCY, TIME
from derive.model.model import StateModel
from derive.model.queries import Step
from derive.syntax.tree import Source
from derive.verification.claims.context import Context
from derive.verification.integrals import integral
from derive.verification.notation import Notation

_NAME = re.compile(r"(?<![A-Za-z\\])([qQ])(?:\}|\^\{?\**\}?)?_?\{?([0-9]+,[0-9]+|[0-9]{2,})")
_DIFFERENTIAL = re.compile(
    r"(?<![A-Za-z\\])dQ(?P<rest>_?\{?[0-9,]+\}? ?\(t\)[\s&]*=(?:[^=]*?[^=A-Za-z\\])??)"
    r"(?:dt|d(?P<measure>[A-Z](?:_\w|_\{\w+\})?)\(t\))(?=\s*(?:[,;.$\n\\]|\Z))"
)


def as_densities(source: Source) -> Source:
    """dQ_01(t) = f dt as q_01(t) = f, and f dG(t) as f G'(t)."""

    def density(match: re.Match[str]) -> str:
        return f" q{match['rest']}" + (f" {match['measure']}'(t)" if match["measure"] else "  ")

    return Source(_DIFFERENTIAL.sub(density, source.text), source.place)


def kernel_names(source: Source, context: Context) -> dict[str, Expr]:
    """The values of those functions that the text may mention."""
    model, names = context.model, {}
    for letter, index in dict.fromkeys(_NAME.findall(source.text)):
        name = f"{letter}_{{{index}}}"
        if model.is_discrete or model.paused or context.is_known(name):
            continue
        chance = Notation(model).meaning(f"p_{index}")
        if not (chance and isinstance(step := content_of(chance), Step)):
            continue
        age = symbol("u'")
        density = _density(model, step, age)
        now = replace(density, {age: TIME}) if letter == "q" else integral(model, density, age, ZERO, TIME)
        names[f"{name}(t)"] = named(f"{letter}_{index}(t)", now, f"{name}(t)")
        starred = [f"{name}^*"] if letter == "q" else [f"{name}^{{**}}", rf"\tilde{{Q}}_{{{index}}}"]
        totals = [f"{one}(0)" for one in starred] + [rf"{name}(\infty)"] * (letter == "Q")
        names |= dict.fromkeys(totals, chance)
        if re.search(r"\(\s*s\b", source.text):
            transform = integral(model, exp(-FREQUENCY * age) * density, age, ZERO, INFINITY)
            names |= {f"{one}(s)": named(f"{letter}_{index}*(s)", transform, f"{one}(s)") for one in starred}
    return names


def _density(model: StateModel, step: Step, age: Expr) -> Expr:
    """That a transition to the target comes at this age, and no other has come before."""
    edges = [edge for edge in model.transitions if edge.source == step.source]
    clocks = dict.fromkeys(edge.clock for edge in edges if edge.clock)

    def others_run_on(ending: str | None) -> Expr:
        return mul(*(call("pdf" if name == ending else "sf", model.clocks[name], age) for name in clocks))

    leaving = add(*(edge.rate for edge in edges if not edge.clock))
    ways = (edge.rate * others_run_on(edge.clock) for edge in edges if edge.target == step.target)
    return add(*ways) * exp(-leaving * age)
