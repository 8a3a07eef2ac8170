"""Equations and matrices may be those of a related chain: with absorbing failures, or numbered in reverse."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from derive.errors import DeriveError, listing
from derive.model.queries import States, queries_in, stop_of
from derive.verification.claims.checked import Checked
from derive.verification.claims.context import Context
from derive.verification.claims.file import Claim
from derive.verification.verdict import Verdict

Check = Callable[[Context], Checked]


def in_the_chain_meant(claim: Claim, context: Context, check: Check, is_system: bool) -> Checked:
    """A claim may be about the whole model, or about the part of it that its `measure` depends on.

    Other chains are tried only for a system of equations, since one misprint can make one equation theirs.
    """
    found = check(context)
    if (
        found.verdict.verdict != "equal"
        and claim.kind != "balance"
        and (stop := _ending_states(claim, context))
    ):
        cut = check(_absorbed(context, stop))
        if cut.verdict.verdict == "equal" or len(found.verdict.findings) >= len(cut.verdict.findings):
            names = listing(context.model.states[k] for k in sorted(stop))
            found = cut.read_as(f"{cut.verdict.read_as}, with {names} absorbing")
    if found.verdict.verdict == "different" and is_system and len(found.verdict.findings) > 1:
        for other, reason in _related(claim, context):
            with suppress(DeriveError):
                if check(other).verdict.verdict == "equal":
                    return Checked(Verdict(claim.id, "undecided", "none", reason)).read_as(
                        found.verdict.read_as
                    )
    return found


def _related(claim: Claim, context: Context) -> Iterator[tuple[Context, str]]:
    model = context.model
    if claim.kind != "balance" and "measure" not in claim.settings.fields and (up := model.tags.get("up")):
        mend = "If that is meant, add `measure: reliability`."
        yield _absorbed(context, model.all_states - up), f"It holds if no down state is left. {mend}"
    if not context.settings["states"]:
        turned = Context(context.models, context.settings)
        turned.labels = dict(zip(context.labels, reversed(context.labels.values())))
        yield (
            turned,
            "It holds with the states in reverse order. If that is meant, number them under `states`.",
        )


def _absorbed(context: Context, stop: States) -> Context:
    kept = tuple(one for one in context.model.transitions if one.source not in stop)
    cut = Context(context.models, context.settings)
    cut.model = replace(context.model, transitions=kept, system=None, parts=None)
    return cut


def _ending_states(claim: Claim, context: Context) -> States:
    if "measure" not in claim.settings.fields:
        return frozenset()
    queries = queries_in(context.measure(claim.needs("measure")))
    stops = set(map(stop_of, queries))
    return stops.pop() if len(stops) == 1 else frozenset()
