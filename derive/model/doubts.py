"""Signs that a valid model is not the one that was meant."""

from collections.abc import Iterator

from derive.errors import listing
from derive.model.classes import reachable
from derive.model.model import StateModel


def doubts_about(model: StateModel) -> Iterator[str]:
    if not model.variables and (left_out := _unreachable(model)):  # rules find only reachable states
        yield f"unreachable from the initial state, and so left out: {listing(left_out)}"
    if model.clocks and (idle := model.clocks.keys() - {edge.clock for edge in model.transitions}):
        yield f"no transition uses the clock {listing(sorted(idle))}"
    for tag in model.tags:
        if " " in tag and "up" in tag.split():
            yield f"'{tag}' is one tag, and not the tag 'up'; put commas between tags"
    if "up" in model.tags and "up" in model.index and model.tags["up"] != {model.index["up"]}:
        yield "'up' is both a state and a tag; in measures it means the tag"


def _unreachable(model: StateModel) -> list[str]:
    successors: dict[int, list[int]] = {state: [] for state in range(len(model.states))}
    for edge in model.transitions:
        successors[edge.source].append(edge.target)
    reached = set(reachable(successors, model.initial))
    return [name for state, name in enumerate(model.states) if state not in reached]
