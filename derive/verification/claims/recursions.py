"""The recursive relations of the regenerative point technique: right if every route is there, and no more."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

from derive.algebra.expression import ONE, ZERO, Expr, add, content_of, leaf, without_names
from derive.algebra.polynomials import normal
from derive.emit.latex.document.displays import identities
from derive.emit.latex.symbols import name_latex, step_latex
from derive.engines.planner import Planner
from derive.errors import InputError, Refusal
from derive.model.model import StateModel
from derive.model.queries import AtTime, LongRun, Sojourn, States, Step, Total, queries_in, stop_of
from derive.solving.kernel import Kernel
from derive.verification.claims.checked import Checked, decisive, together
from derive.verification.claims.context import Context
from derive.verification.claims.file import Claim
from derive.verification.claims.linear import judged
from derive.verification.claims.pieces import equations_in
from derive.verification.claims.relations import Relation, read_relation
from derive.verification.formula import TWO_READINGS_OF_STEPS
from derive.verification.verdict import Finding, Verdict


class _Due:
    """What the relation of one state must hold."""

    def __init__(self, model: StateModel, query: LongRun | Total | AtTime, relation: Relation) -> None:
        self.model, self.relation, self.state = model, relation, relation.state
        self.stop = stop_of(query)
        kernel = _kernel_with(model, self.state, self.stop)
        departure = kernel.departures(self.stop)[self.state]
        self.kept, self.is_total = kernel.regeneration.kept - self.stop, isinstance(query, Total)
        self.steps = [route.step for route in departure.routes]
        # The distribution of a passage has the routes that end it, where a mean has what is earned.
        self.is_passage = isinstance(query, Total) and not (relation.own_terms or relation.is_of_means)
        if self.is_passage:
            self.time, self.rest = ZERO, ONE - add(*map(leaf, self.steps)) if departure.escapes else ZERO
        else:
            self.time = kernel.earned(self.state, query.reward._replace(transitions=()), self.stop)
            self.rest = kernel.earned(self.state, query.reward._replace(states=()), self.stop)
        self.own_terms = [self.state] * (self.time is not ZERO)

    def pairs(self) -> Iterator[tuple[str, Expr, Expr]]:
        """Each term's name, and its claimed and derived value at s = 0."""
        relation, name = self.relation, self.model.states[self.state]
        for target in sorted({*(step.target for step in self.steps), *relation.factors} - self.stop):
            derived = add(*(leaf(step) for step in self.steps if step.target == target))
            yield f"{name} -> {self.model.states[target]}", relation.factors.get(target, ZERO), derived
        if relation.is_of_means and not relation.own_terms:
            yield f"the time in {name}", relation.rest, self.time + self.rest
            return
        if self.is_passage:  # in a state that ends it, the passage is over with probability 1
            ended = (factor for target, factor in relation.factors.items() if target in self.stop)
            yield "the end of the passage", add(relation.rest, *ended), self.rest
        else:
            yield "the events counted", relation.rest, self.rest
        if relation.own_terms != self.own_terms:
            times = (self.time if k in self.own_terms else leaf(Sojourn(k)) for k in relation.own_terms)
            yield f"the time in {name}", add(*times), self.time

    def doubt(self) -> str | None:
        """Why a relation that holds at s = 0 may still be wrong."""
        relation = self.relation
        if ending := self.stop & relation.factors.keys():
            return f"it has a function of {self.model.states[min(ending)]}, where the passage has ended"
        if relation.is_of_means:
            return None if self.is_total else "it has numbers where this measure needs functions of time"
        others = (leaf(route) for route in relation.routes if route not in self.steps)
        if any(judged(self.model, route, ZERO).verdict == "equal" for route in others):
            return "it has a route that the model lacks"
        for target, factor in [*relation.factors.items(), (None, relation.rest)]:
            steps = (step for step in queries_in(factor) if isinstance(step, Step))
            if any(step.source != self.state or target not in (None, step.target) for step in steps):
                return "it has a route of another state"
        return "it has a term of another state" if relation.own_terms != self.own_terms else relation.doubt

    def require_single_steps(self) -> None:
        """A route across a regenerative state may be right, but cannot be matched with the model's routes."""
        for route in self.relation.routes:
            is_joined = any(
                route.source == other.target != self.state == other.source for other in self.relation.routes
            )
            if passed := (route.via | ({route.source} if is_joined else set())) & self.kept:
                mend = "Give it a relation of its own, or leave it out of the model's `regenerative`."
                raise Refusal(
                    f"a route passes {self.model.states[min(passed)]}, which is regenerative", mend=mend
                )

    def written_out(self) -> tuple[str, list[str]] | None:
        """The left side and the terms in LaTeX, if the routes show all that is due."""
        relation, labels = self.relation, self.model.labels
        is_mean = relation.is_of_means and self.is_total
        argument, times = ("", " ") if is_mean else ("(t)", r" \ast ")

        def function(letter: str, state: int) -> str:
            return name_latex(f"{letter}_{labels[state]}") + argument

        def route(step: Step) -> str:
            letter = "p" if is_mean else relation.route_letter.replace("p", "q")
            return letter + step_latex(step, self.model)[1:] + argument

        exits = self._exits() if self.is_passage else []
        rest = normal(Planner(self.model).closed(self.rest - add(*map(leaf, exits))))
        if rest is not ZERO and (rest is not ONE or self.is_passage):
            return None
        onward = "{}" if rest is ZERO else "(1 + {})"
        terms = [function(relation.own_letter, state) for state in self.own_terms]
        terms += [route(s) + times + onward.format(function(relation.letter, s.target)) for s in self.steps]
        return function(relation.letter, self.state), [*terms, *map(route, exits)] or ["0"]

    def _exits(self) -> list[Step]:
        solver, ways = Planner(self.model), dict.fromkeys([frozenset[int](), *(s.via for s in self.steps)])
        ends = [edge for edge in self.model.transitions if edge.target in self.stop]
        steps = (Step(self.state, e.target, v) for v in ways for e in ends if e.source in {self.state, *v})
        return [step for step in dict.fromkeys(steps) if solver.closed(leaf(step)) is not ZERO]


def check_recursion(claim: Claim, context: Context) -> Checked:
    model, measure = context.model, claim.needs("measure")
    query = content_of(without_names(context.measure(measure)))
    if not isinstance(query, LongRun | Total | AtTime):
        mend = "Give one such as availability, fraction(SET), frequency(EVENT), MTSF or reliability."
        raise InputError("this measure has no recursive relations", measure.place, mend)
    relations = [read_relation(sides, context) for sides in equations_in(claim.source)]
    return together(
        [_check(claim, _Due(model, query, one)).read_as(one.read_as) for one in relations], claim.id
    )


def _check(claim: Claim, due: _Due) -> Checked:
    model = due.model
    verdicts, findings = [], []
    for name, claimed, derived in due.pairs():
        verdict = judged(model, claimed, derived)
        if verdict.verdict == "different":
            verdict = replace(verdict, reason=f"They differ in the term for {name}, taken at s = 0.")
            fault = "is missing" if claimed is ZERO else "does not belong" if derived is ZERO else "is wrong"
            findings.append(Finding("term", f"The term for {name} {fault}.", {"term": name}))
        verdicts.append(verdict)
    if findings and model.is_discrete:
        return Checked(Verdict(claim.id, "undecided", "none", TWO_READINGS_OF_STEPS))
    verdict = replace(decisive(verdicts, claim.id), findings=tuple(findings))
    if verdict.verdict == "different":
        due.require_single_steps()
    if verdict.verdict == "equal" and not due.doubt():
        reason = f"It has every route from {model.states[due.state]}, and no other term."
        return Checked(replace(verdict, reason=reason) if verdict.method == "exact" else verdict)
    if verdict.verdict == "equal":
        reason = f"No route is missing, but {due.doubt()}."
        verdict = Verdict(claim.id, "undecided", "none", reason)
    if not (written := due.written_out()):
        return Checked(verdict)
    head, terms = written
    latex = f"{head} = {' + '.join(terms)}"
    verdict = replace(verdict, corrected=latex.replace(r"\ast", "*"), corrected_latex=latex)
    return Checked(verdict, typeset=partial(identities, [([head], terms)]))


@lru_cache(maxsize=4)
def _kernel(model: StateModel) -> Kernel:
    return Kernel(model)


def _kernel_with(model: StateModel, state: int, stop: States) -> Kernel:
    kernel = _kernel(model)
    if state in stop or state not in kernel.regeneration.kept:
        why = "ends the passage" if state in stop else "is not regenerative in the model"
        raise Refusal(f"{model.states[state]} {why}, so it has no relation of its own")
    # A state that is entered only after the passage has ended must be started from.
    return kernel if state in kernel.departures(stop) else Kernel(replace(model, initial={state: ONE}))
