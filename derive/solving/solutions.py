"""Solves measures together, so that they share eliminations, and hands the answers to a form."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from derive.algebra.distributions import phases_of
from derive.algebra.expression import (
    Add,
    Expr,
    Named,
    Number,
    Symbol,
    content_of,
    fold,
    is_named,
    leaf,
    meaning_of,
    named,
    rebuild,
    walk,
)
from derive.algebra.polynomials import Ratio, is_held, to_ratio
from derive.bounds import in_force, limits
from derive.engines.context import Context
from derive.engines.outcomes import Answer, NoValue, TooCostly, attempt, value_or_none
from derive.engines.planner import Planner
from derive.engines.routes import CLOSED, ENGINES, EXPANDED, NESTED, Route
from derive.errors import InputError, Place, did_you_mean
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.model.queries import LongRun, Total, holds_time, is_query
from derive.model.units.parts import as_one
from derive.present.forms import PaperPiece, Piece, Writer, write_expanded, write_factored, write_nested
from derive.present.naming import Names
from derive.present.solution import Sheet, Solution
from derive.records import record
from derive.solving.caveats import Caveats
from derive.solving.kernel import Kernel
from derive.solving.paper import paper_pieces


@record()
class Form:
    route: Route
    write: Writer
    keeps_shape: bool = True  # whether a profit stays C0*A - C1*B


FORMS = {
    "auto": Form(CLOSED, write_factored),
    "expanded": Form(replace(CLOSED, keeps_parts=False), write_expanded, keeps_shape=False),
    "paper": Form(CLOSED, write_factored),
    "nested": Form(NESTED, write_nested),
    "short": Form(CLOSED, write_factored),  # which `shortened` starts from
}

NESTED_NOTE = "nested form: expanding it is past the budget, which --limit budget=N and --limit terms=N raise"
_SHORTER_NOTE = "nested form: N/D and the papers' form are far longer; --form expanded or paper tries them"
_NOT_PAPER_NOTE = "in the parameters: this measure is not one ratio of p_ij and sojourn times"

# How `auto` chooses with general clocks. These are judgements of what a reader can take in: N/D up to so many
# terms, which a hundredth of the budget finds; then the papers' form, while it has at most so many operands
# or twice the nested form's, which a tenth of the budget finds; and then the nested form.
_LONGEST_WITH_CLOCKS, _TRIAL_BUDGET = 40, 3
_LONGEST_PAPER, _PAPER_BUDGET, _PAPER_OPERATIONS = 3000, 30, 20_000

# In a small chain, an N/D that takes more than a tenth of the budget is far longer than the nested form.
MOST_STATES_HURRIED, BUDGET_FOR_SHORT = 64, 30

Papers = Mapping[Expr, PaperPiece | Expr]  # by query


def solve(
    model: StateModel,
    measures: Sequence[str],
    form: str = "auto",
    place: Place | None = None,
    engine: str = "auto",
) -> list[Solution]:
    """A solution for each measure, given by its name or formula."""
    for kind, choice, known in (("form", form, FORMS), ("engine", engine, ENGINES)):
        if choice not in known:
            raise InputError(f"unknown {kind} '{choice}'", mend=did_you_mean(choice, known))
    if engine != "auto" and (form == "paper" or FORMS[form].route not in (CLOSED, ENGINES[engine])):
        cause = f"the {engine} engine does not give the {form} form"
        raise InputError(cause, mend="Leave out the engine or the form.")
    if form == "paper" and not model.is_unlisted:
        model = as_one(model)  # the papers' symbols are those of the whole chain
    bound = {name: bind(model, name, place) for name in measures}
    context = Context()
    if (form, engine) == ("short", "auto") and not any(map(holds_time, bound.values())):
        is_small = not model.parts and len(model.states) <= MOST_STATES_HURRIED
        context = context.within(BUDGET_FOR_SHORT) if is_small else context
    return solve_bound(model, bound, form, engine, context=context)


def solve_bound(
    model: StateModel,
    measures: Mapping[str, Expr],
    form: str = "auto",
    engine: str = "auto",
    *,
    context: Context | None = None,
    names: Names | None = None,
    kernel: Kernel | None = None,
    planner: Planner | None = None,
) -> list[Solution]:
    """For measures over queries. Calls that are given the same `names`, `kernel` or `planner` share them."""
    context, wholes = context or Context(), list(measures.values())
    route, write, note = FORMS[form].route if engine == "auto" else ENGINES[engine], FORMS[form].write, None
    papers: Papers | None = None
    if form == "paper" and (_plain_queries(wholes) or not model.parts):
        kernel = kernel or Kernel(model, context, names)
        papers = paper_pieces(kernel, _plain_queries(wholes), context)
    elif form == engine == "auto" and is_long_with_clocks(model, wholes, context):
        kernel = kernel or Kernel(model, context.within(_PAPER_BUDGET, _PAPER_OPERATIONS), names)
        if (papers := _readable_papers(kernel, _plain_queries(wholes), context)) is None:
            route, write, note, kernel, planner = NESTED, write_nested, _SHORTER_NOTE, None, None
    planner = planner or Planner(model, route, context)
    outlines = dict(zip(measures, _outlines(planner, wholes, FORMS[form].keeps_shape, papers)))
    pieces = {name: [*map(content_of, walk([outline]))] for name, outline in outlines.items()}
    in_symbols = {name for name in measures if any(isinstance(one, PaperPiece) for one in pieces[name])}
    departures = tuple(kernel.departures().values()) if kernel and in_symbols else ()
    sheet = Sheet(model, outlines, write, names or (kernel.names if kernel else Names(model)))
    caveats = Caveats(model, context)

    def solution(name: str, measure: Expr) -> Solution:
        solved = [one for one in pieces[name] if isinstance(one, Piece)]
        nested = any(one.is_nested for one in solved)
        ratio = None if nested or name in in_symbols or holds_time(measure) else _ratio(planner, measure)
        why = (NESTED_NOTE if planner.too_costly else note) if nested else None
        if form == "paper" and solved and not nested and name not in in_symbols:
            why = _NOT_PAPER_NOTE
        formulas = [one.closed for one in solved] + ([ratio.held()] if ratio else [])
        formulas += [one.top / one.bottom for one in pieces[name] if isinstance(one, PaperPiece)]
        return Solution(
            model=model,
            name=name,
            measure=measure,
            form=form,
            engine=engine,
            limits=in_force(),
            sheet=sheet,
            companions=frozenset(whole.name for whole in wholes if is_named(whole)),
            ratio=ratio,
            nested=nested,
            in_paper_symbols=name in in_symbols,
            departures=departures,
            note=why,
            failures=caveats.of(measure, formulas),
        )

    return [solution(name, measure) for name, measure in measures.items()]


def lowest_terms(solution: Solution) -> Ratio | None:
    """N/D also of a formula in t or in the papers' symbols, solved under the limits that the solution had."""
    if solution.ratio or solution.form == "nested" or (solution.nested and solution.form != "short"):
        return solution.ratio
    with limits(**solution.limits):
        return _ratio(Planner(solution.model, ENGINES[solution.engine]), solution.measure)


def is_long_with_clocks(model: StateModel, measures: Sequence[Expr], context: Context) -> bool:
    """Whether there are general clocks and N/D is too long to read, so that the papers' form is tried."""
    queries = _plain_queries(measures)
    if not queries or all(map(phases_of, model.clocks.values())):
        return False
    outcome = attempt(Planner(model, EXPANDED, context.within(_TRIAL_BUDGET)).closed_all, queries)
    if not isinstance(outcome, Answer):
        return isinstance(outcome, TooCostly)
    return any(is_held(one) and sum(one.content.terms) > _LONGEST_WITH_CLOCKS for one in outcome.value)


def _plain_queries(measures: Sequence[Expr]) -> list[Expr]:
    ordered = sorted(measures, key=lambda measure: not (is_named(measure) and measure.name == "MTSF"))
    return [current for current in walk(ordered) if isinstance(content_of(current), LongRun | Total)]


def _readable_papers(kernel: Kernel, queries: Sequence[Expr], context: Context) -> Papers | None:
    papers = value_or_none(attempt(paper_pieces, kernel, queries, context.within(_PAPER_BUDGET)))
    if papers is None or not value_or_none(attempt(kernel.departures)):
        return None
    pieces = [piece for piece in papers.values() if isinstance(piece, PaperPiece)]
    size = _operands([part for piece in pieces for part in (piece.top, piece.bottom)])
    if any(piece.is_recorded for piece in pieces):
        return None
    if size <= _LONGEST_PAPER:
        return papers
    nested = value_or_none(attempt(Planner(kernel.model, NESTED, context).closed_all, queries))
    return None if nested and size > 2 * _operands(nested) else papers


def _operands(roots: Sequence[Expr]) -> int:
    return sum(len(current.args) for current in walk(roots))


def _outlines(planner: Planner, measures: list[Expr], keeps_shape: bool, papers: Papers | None) -> list[Expr]:
    """The measures with a leaf for each part that is solved and written as a whole."""

    @cache
    def outline(measure: Expr) -> Expr:
        if isinstance(measure, Named):
            return named(measure.name, outline(measure.args[0]), measure.latex)
        if keeps_shape and _has_shape(measure, papers is not None):
            outcome = attempt(lambda: fold([measure], part, is_named)[0])
            if isinstance(outcome, Answer):
                return outcome.value
            if not isinstance(outcome, NoValue):  # then the whole says why, or turns out to be infinite
                raise outcome.error
        if papers and (found := papers.get(measure)):
            return leaf(found) if isinstance(found, PaperPiece) else found
        if not papers and planner.route.gives == "ratios":
            planner.prepare(measures)
        in_time = holds_time(measure)
        closed = planner.closed(measure) if in_time else planner.shortest(measure)
        is_plain = not (closed.args or is_held(closed))
        return closed if is_plain else leaf(Piece(measure, closed, frozenset(planner.recorded), in_time))

    def part(current: Expr, args: list[Expr]) -> Expr:
        if is_named(current) or is_query(current):
            return outline(current)
        if isinstance(current, Symbol):
            return planner.model.fixed.get(current.name, current)
        return rebuild(current, args)

    return [outline(measure) for measure in measures]


def _has_shape(measure: Expr, in_paper_symbols: bool) -> bool:
    """Whether the measure combines others in a way that a reader wants to see."""
    nodes = walk([measure])
    if is_query(measure) or not any(map(is_query, nodes)):
        return False
    is_priced = isinstance(measure, Add) and any(isinstance(current, Symbol) for current in nodes)
    return is_priced or in_paper_symbols or any(map(is_named, nodes))


def _ratio(planner: Planner, measure: Expr) -> Ratio | None:
    closed = planner.shortest(meaning_of(measure))
    is_ratio = planner.route.gives == "ratios" and (is_held(closed) or isinstance(closed, Number))
    return to_ratio(closed) if is_ratio else None
