"""Claims such as p_{10} = g^*(x) and p_{25} = p_{36} = 1, in which every side has a meaning in the model."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from functools import lru_cache

from derive.algebra.balls import Ball
from derive.algebra.expression import ZERO, Expr, leaf
from derive.emit.latex import to_latex
from derive.errors import DeriveError, listing
from derive.model.model import StateModel
from derive.model.queries import Sojourn, Step, queries_in
from derive.result.kernel import Kernel
from derive.solve import numeric
from derive.syntax.latex import lexemes_of, looks_like_latex
from derive.syntax.latex_lexemes import characters
from derive.syntax.latex_statements import CLOSERS, OPENERS
from derive.syntax.tree import Source
from derive.verification.claims.checked import Checked, decisive
from derive.verification.claims.context import Context
from derive.verification.claims.file import Claim
from derive.verification.claims.formulas import explained
from derive.verification.formula import compare
from derive.verification.points import Points, at_point
from derive.verification.verdict import Finding

_MOST_TRANSITIONS = 300  # of a model in which a misprinted subscript is looked for


def sides_of(source: Source, most: int | None = None) -> list[Source]:
    """The text between the equals signs."""
    text, level, cuts = source.text, 0, [-1]
    for lexeme in lexemes_of(source) if looks_like_latex(text) else characters(source):
        level += (lexeme.text in OPENERS) - (lexeme.text in CLOSERS)
        if lexeme.text == "=" and level <= 0:
            cuts.append(lexeme.at)
    if len(cuts) == 1:
        raise source.error("an equation needs an equals sign", len(text), "Write both of its sides.")
    if most and len(cuts) > most:
        raise source.error("this equation must have two sides", cuts[most], "Make each a claim of its own.")
    return [Source(text[a + 1 : b].strip(), source.place) for a, b in zip(cuts, [*cuts[1:], len(text)])]


def check_equation(claim: Claim, context: Context) -> Checked:
    """Each side is compared with the first that is a closed form, or else with the last."""
    sides = [(side, context.read(side)) for side in sides_of(claim.source)]
    position = next((i for i, (_, value) in enumerate(sides) if not queries_in(value)), -1)
    formula, claimed = sides.pop(position)
    verdicts = [compare(context.model, claimed, value, explain=False) for _, value in sides]
    wrong = [side for side, verdict in zip(sides, verdicts) if verdict.verdict == "different"]
    if not wrong:
        return Checked(decisive(verdicts, claim.id))
    side, derived = wrong[0]
    verdict = context.verify(derived, formula, claim.id)
    findings = verdict.findings
    if misprints := [found for one in wrong for found in _misprint(context, claimed, *one)]:
        findings = (*misprints, *(finding for finding in findings if finding.kind == "slip"))
    if len(sides) > 1:
        texts = [one.text for one, _ in wrong]
        message = f"Of the {len(sides)} sides compared, it fails for {listing(texts)}."
        findings = (Finding("sides", message, {"wrong": texts}), *findings)
    return explained(context.model, replace(verdict, findings=findings), claimed, derived, side.text)


def _misprint(context: Context, claimed: Expr, side: Source, derived: Expr) -> Iterator[Finding]:
    """Another p_ij or sojourn time for which the formula is right."""
    model = context.model
    if not isinstance(derived.data, Step | Sojourn) or len(model.transitions) > _MOST_TRANSITIONS:
        return
    with suppress(DeriveError):
        point, values = _symbols(model)
        value = numeric.value(point, at_point(claimed, point), 2 * numeric.DOUBLE)
        fitting = [one for one, ball in values.items() if ball.overlaps(value) and claimed is not ZERO]
        if len(fitting) > 1:
            stated = _stated(context)
            fitting = [one for one in fitting if one not in stated] or fitting
        written = to_latex(derived, model)
        likeness = {one: SequenceMatcher(None, written, to_latex(one, model)).ratio() for one in fitting}
        for one in sorted(fitting, key=lambda one: -likeness[one])[:1]:
            if compare(model, claimed, one, explain=False).verdict == "equal":
                meant = to_latex(one, model)
                yield Finding("misprint", f"It holds with {meant} in place of {side.text}.", {"meant": meant})


@lru_cache(maxsize=4)
def _symbols(model: StateModel) -> tuple[StateModel, dict[Expr, Ball]]:
    """A point, and there the value of every p_ij and sojourn time."""
    steps = [Step(edge.source, edge.target, frozenset()) for edge in model.transitions]
    steps += [route.step for one in Kernel(model).departures().values() for route in one.routes]
    queries = [*map(leaf, dict.fromkeys([*steps, *(Sojourn(step.source) for step in steps)]))]
    points = Points(model, *queries)
    point = points.model_at(next(points.generic(1)))
    return point, dict(zip(queries, numeric.values(point, queries, 2 * numeric.DOUBLE)))


def _stated(context: Context) -> set[Expr]:
    """What the file's equations give formulas for. A misprint more likely stands for something else."""
    stated = set()
    for claim in context.models.file.claims:
        with suppress(DeriveError):
            if claim.kind == "equation":
                stated |= set(map(Context(context.models, claim.settings).read, sides_of(claim.source)))
    return stated
