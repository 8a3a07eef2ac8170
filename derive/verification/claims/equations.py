"""Claims such as p_{10} = g^*(x) and p_{25} = p_{36} = 1, in which every side has a meaning in the model."""

import re
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from functools import lru_cache

from derive.algebra.balls import Ball
from derive.algebra.expression import (
    ZERO,
    Expr,
    Mul,
    Named,
    add,
    content_of,
    holds_one_of,
    leaf,
    meaning_of,
    mul,
    replace as swapped,
    symbol,
    symbols_in,
    without_names,
)
from derive.emit.latex.printer import to_latex
from derive.engines.outcomes import attempt, value_or_none
from derive.errors import InputError, Refusal
from derive.model.model import StateModel
from derive.model.queries import Sojourn, Step, queries_in
from derive.solving import numbers
from derive.solving.kernel import Kernel
from derive.syntax.latex import lexemes_of
from derive.syntax.latex_symbols import flat
from derive.syntax.tables import Cell
from derive.syntax.tree import Source
from derive.verification.claims.cells import Printed
from derive.verification.claims.checked import Checked, decisive, together
from derive.verification.claims.context import Context, Models
from derive.verification.claims.densities import as_densities, kernel_names
from derive.verification.claims.file import Claim
from derive.verification.claims.formulas import explained
from derive.verification.claims.linear import as_read, with_equation
from derive.verification.claims.numbers import check_printed
from derive.verification.claims.pieces import Instance, equations_in, outer_tokens
from derive.verification.claims.quantities import Quantity
from derive.verification.claims.systems import system_of
from derive.verification.formula import TWO_READINGS_OF_STEPS, compare, has_steps
from derive.verification.points import Points, at_point
from derive.verification.verdict import Finding, Verdict

_DECIMAL = re.compile(r"\s*[0-9]*\.[0-9]+")
_LONG_NUMBER = re.compile(r"\s*[0.]*[1-9](?:\.?[0-9]){2,}")
_ABOUT = re.compile(r"[≈≃]|\\approx|\\simeq")
_ABOUT_DECIMAL = re.compile(rf"(?:{_ABOUT.pattern})(?={_DECIMAL.pattern}\s*(?:$|[,;.$]|\\\\|\\q?quad|\n))")
_ROUNDED = re.compile(rf"(?:=|{_ABOUT.pattern}){_DECIMAL.pattern}")
_BITS = 64  # enough to pick a candidate, which is then proved
_MOST_TRANSITIONS = 300  # of a model in which a misprinted subscript is looked for


def check_equation(claim: Claim, context: Context) -> Checked:
    found: list[Checked] = []
    source = as_densities(claim.source)
    if context.settings["values"]:
        source = Source(_ABOUT_DECIMAL.sub(lambda sign: "=".ljust(len(sign[0])), source.text), source.place)
    if about := next((one for one in outer_tokens(source.text) if _ABOUT.fullmatch(one[0])), None):
        return _check_approximation(claim, context, about.start())
    equations, context = system_of(source, context)
    kernel = kernel_names(source, context)
    for written in equations:
        sides = [(side, context.expression(side, kernel)) for side in written]
        values = [value for _, value in sides]
        if any(holds_one_of(value, {*kernel.values()}) and not queries_in(value) for value in values):
            found += (_check_function(claim, context.model, values[0], other) for other in values[1:])
            continue
        if len(equations) > 1:
            require_a_measure(written[0], values)
        decimals = [side for side, value in sides if _is_printed(side, value, values, context)]
        if exact := [pair for pair in sides if pair[0] not in decimals]:
            sides, quantity = exact, Quantity(context, exact[0][0])
            cells = (Cell(side.text.strip(), claim.item.place) for side in decimals)
            found += (check_printed(claim, Printed(cell, quantity, None)) for cell in cells)
        if len(sides) > 1:
            statement = " = ".join(as_read(value, context.model) for _, value in sides)
            checked = _check_sides(claim, context, sides)
            if checked.verdict.verdict == "different" and context.model.is_discrete and has_steps(*values):
                checked = Checked(Verdict(claim.id, "undecided", "none", TWO_READINGS_OF_STEPS))
            elif checked.verdict.verdict == "different" and _holds_by_any_route(context.model, values):
                reason = "It holds if a p_ij with no superscript also counts the routes through other states."
                checked = Checked(Verdict(claim.id, "undecided", "none", reason))
            found.append(checked.read_as(statement))
    return together(found, claim.id)


def _is_printed(side: Source, value: Expr, sides: list[Expr], context: Context) -> bool:
    """Whether the side is a number that is meant for the paper's values or the defaults, and is rounded."""
    if context.settings["values"] and _DECIMAL.fullmatch(side.text):
        return True
    measure = next(filter(queries_in, sides), None)
    return bool(
        measure and _LONG_NUMBER.fullmatch(side.text) and not _is_equal(context.model, value, measure)
    )


def _holds_by_any_route(model: StateModel, sides: list[Expr]) -> bool:
    """Who lists only the regenerative states writes p_11 for the step that derive calls p_11^(2)."""
    direct = {(edge.source, edge.target) for edge in model.transitions} if model.clocks else set()
    steps = (query for query in queries_in(*sides) if isinstance(query, Step) and not query.via)
    if not direct or not (absent := [one for one in steps if (one.source, one.target) not in direct]):
        return False
    routes = [route.step for one in Kernel(model).departures().values() for route in one.routes]
    totals = {
        leaf(one): add(
            *(
                leaf(replace(step, timed=one.timed))
                for step in routes
                if (step.source, step.target) == (one.source, one.target)
            )
        )
        for one in absent
    }
    first, *others = (swapped(side, totals) for side in sides)
    return all(_is_equal(model, first, other) for other in others)


def _check_function(claim: Claim, model: StateModel, left: Expr, right: Expr) -> Checked:
    if "t" in symbols_in(left) - symbols_in(right) and right is not ZERO:
        raise Refusal("it is unclear whether the left side is the density of a step, or a rate")
    verdict = compare(model, right, left, claim.id, explain=False)
    is_mended = verdict.verdict == "different" and isinstance(left, Named)
    found = with_equation(verdict, left, meaning_of(left), model) if is_mended else Checked(verdict)
    return found.read_as(f"{as_read(left, model)} = {as_read(right, model)}")


def _check_approximation(claim: Claim, context: Context, about: int) -> Checked:
    """Read as a formula with its condition is, the first side being what it is a formula for."""
    source = claim.source
    left = equations_in(Source(f"{source.text[:about]}= 0", source.place))[0][0]
    if context.settings["values"] and _ROUNDED.search(source.text):
        raise source.error("an approximation and a number must be two claims", about)
    derived = context.expression(left)
    require_a_measure(left, [derived])
    return Checked(context.verify(derived, source, claim.id, flat(lexemes_of(left))))


def require_a_measure(source: Source, sides: list[Expr]) -> None:
    """Among other equations, lambda = 0.1 is more likely a condition on them than a claim."""
    if not queries_in(*sides):
        mend = "Give a condition under `assume`, and a definition under `parts`."
        raise source.error("this equation relates only parameters", len(source.text), mend)


def _check_sides(claim: Claim, context: Context, sides: list[tuple[Source, Expr]]) -> Checked:
    """Each side is compared with the first that is a closed form, or else with the last."""
    position = next((i for i, (_, value) in enumerate(sides) if not queries_in(value)), -1)
    formula, claimed = sides.pop(position)
    verdicts = [compare(context.model, claimed, value, explain=False) for _, value in sides]
    wrong = [side for side, verdict in zip(sides, verdicts) if verdict.verdict == "different"]
    if not wrong:
        return Checked(decisive(verdicts, claim.id))
    derived = wrong[0][1]
    texts = [
        to_latex(value, context.model) if isinstance(one, Instance) else one.text.strip()
        for one, value in wrong
    ]
    subject, findings = texts[0], []
    if len(sides) > 1:
        findings.append(Finding("sides", f"It fails for {' and '.join(texts)}.", {"wrong": texts}))
    model = context.model
    if meant := value_or_none(attempt(_meant, context, claimed, derived)):
        right = to_latex(meant, model)
        findings.append(
            Finding("misprint", f"It holds with {right} in place of {subject}.", {"meant": right})
        )
        verdict = next(verdict for verdict in verdicts if verdict.verdict == "different")
        return with_equation(
            replace(verdict, id=claim.id, findings=tuple(findings)), meant, without_names(claimed), model
        )
    verdict = context.verify(derived, formula, claim.id)
    if first := _lost_equals_sign(model, claimed, derived):
        findings.append(Finding("misprint", f"It holds with an equals sign after {to_latex(first, model)}."))
    else:
        findings += verdict.findings
    return explained(model, replace(verdict, findings=tuple(findings)), claimed, derived, subject)


def _lost_equals_sign(model: StateModel, claimed: Expr, derived: Expr) -> Expr | None:
    """In a = b c, the b for which a = b = c is right."""
    if not isinstance(claimed, Mul):
        return None
    first, *rest = claimed.args
    sides = (first, mul(*rest)) if isinstance(content_of(first), Step | Sojourn) else ()
    return first if sides and all(_is_equal(model, side, derived) for side in sides) else None


def _is_equal(model: StateModel, claimed: Expr, derived: Expr) -> bool:
    return compare(model, claimed, derived, explain=False).verdict == "equal"


def _meant(context: Context, claimed: Expr, derived: Expr) -> Expr | None:
    """Another p_ij or sojourn time for which the formula is right."""
    model = context.model
    if not isinstance(content_of(derived), Step | Sojourn) or len(model.transitions) > _MOST_TRANSITIONS:
        return None
    if claimed is ZERO or queries_in(claimed):
        return None
    point, values = _symbols(model, isinstance(content_of(derived), Step))
    value = numbers.value(point, at_point(claimed, point), _BITS)
    fitting = [one for one, ball in values.items() if ball.overlaps(value)]
    if len(fitting) > 1:
        stated = _stated(context.models)
        fitting = [one for one in fitting if one not in stated] or fitting
    written = to_latex(derived, model)
    likeness = {one: SequenceMatcher(None, written, to_latex(one, model)).ratio() for one in fitting}
    if fitting and _is_equal(model, claimed, best := max(fitting, key=likeness.__getitem__)):
        return best
    return None


@lru_cache(maxsize=4)
def _symbols(model: StateModel, of_steps: bool) -> tuple[StateModel, dict[Expr, Ball]]:
    """A point, and there the value of every p_ij or of every sojourn time."""
    found: list[Step | Sojourn] = [Sojourn(edge.source) for edge in model.transitions]
    if of_steps:
        found = [Step(edge.source, edge.target, frozenset()) for edge in model.transitions]
        found += [route.step for one in Kernel(model).departures().values() for route in one.routes]
    queries = [*map(leaf, dict.fromkeys(found))]
    points = Points(model, *queries, *map(symbol, model.parameters))
    point = points.model_at(next(points.generic(1)))
    return point, dict(zip(queries, numbers.values(point, queries, _BITS)))


@lru_cache(maxsize=1)
def _stated(models: Models) -> set[Expr]:
    """What the file's equations give formulas for. A misprint more likely stands for something else."""
    stated = set()
    for claim in models.file.claims:
        with suppress(InputError):  # that claim reports it when its turn comes
            if claim.kind == "equation":
                sides = (side for written in equations_in(claim.source) for side in written)
                stated |= set(map(Context(models, claim.settings).read, sides))
    return stated
