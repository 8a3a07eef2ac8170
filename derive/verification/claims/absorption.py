"""For a measure that ends at failure, papers often leave out the transitions from the down states."""

from collections.abc import Callable
from dataclasses import replace

from derive.errors import listing
from derive.model.queries import States, queries_in
from derive.verification.claims.checked import Checked
from derive.verification.claims.context import Context
from derive.verification.claims.file import Claim


def with_or_without_absorption(
    claim: Claim, context: Context, check: Callable[[Context], Checked]
) -> Checked:
    """A claim may be about the whole model, or about the part of it that its `measure` depends on."""
    whole, model = check(context), context.model
    if whole.verdict.verdict == "equal" or not (stop := _ending_states(claim, context)):
        return whole
    kept = tuple(one for one in model.transitions if one.source not in stop)
    cut = Context(context.models, context.settings)
    cut.model = replace(model, transitions=kept, system=None, parts=None)
    found = check(cut)
    if found.verdict.verdict != "equal" and len(whole.verdict.findings) < len(found.verdict.findings):
        return whole
    return found.read_as(
        f"{found.verdict.read_as}, with {listing(model.states[k] for k in sorted(stop))} absorbing"
    )


def _ending_states(claim: Claim, context: Context) -> States:
    if "measure" not in claim.settings.fields:
        return frozenset()
    queries = queries_in(context.measure(claim.needs("measure")))
    stops: set[States] = {getattr(query, "until", getattr(query, "stop", frozenset())) for query in queries}
    return stops.pop() if len(stops) == 1 else frozenset()
