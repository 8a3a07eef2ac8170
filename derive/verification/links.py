"""One equation to be judged, and how it is shown to the user."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from derive.algebra.expression import Expr, Named, content_of, leaf, replace, symbol, walk
from derive.algebra.text import TextPrinter, root_name
from derive.errors import InputError, listing
from derive.model.laplace import TIME
from derive.model.model import StateModel
from derive.model.queries import (
    AtTime,
    Discounted,
    LongRun,
    Sojourn,
    Step,
    Total,
    is_query,
    is_time_in,
    queries_in,
)
from derive.syntax.names import key
from derive.verification.definitions import solved
from derive.verification.names import Names
from derive.verification.parts import Part

UNKNOWN_MEASURE = symbol("#measure")  # no user's name can hold #
_LONGEST_SHOWN = 1500  # characters; about twenty lines of a report
MOST_NODES_SHOWN = 1500


@dataclass
class Link:
    """The claim that `claimed`, which is written in `part`, equals `reference`."""

    reference: Expr
    claimed: Expr
    part: Part
    is_approximate: bool = False
    # Some statements have a second reading. If this one fails, the text is refused and not called wrong:
    doubt: InputError | None = None  # always,
    other_reference: Expr | None = None  # or only if the claim holds with this reference
    is_mislabelled: bool = False  # whether it is refused too if it holds, unless with both references
    left: Part | None = None  # where `reference` is written
    is_aside: bool = False  # whether the claim stands or falls without it

    def solved_for(self, measure: Expr) -> Expr | None:
        """The formula that the link implies for the measure, or None if it holds whatever that is."""
        gap = replace(self.reference - self.claimed, {measure: UNKNOWN_MEASURE})
        return solved(gap, UNKNOWN_MEASURE, self.part)


def as_read(links: list[Link], names: Names) -> str:
    """The links in plain text, and after `where` the parts that they use."""
    printer = QueryPrinter(names.model, "z")

    def shown(expr: Expr) -> str:
        size = len(walk([expr], lambda current: isinstance(current, Named)))
        printer.root = root_name(expr) if size < MOST_NODES_SHOWN else "z"
        return printer.print(expr) if size < MOST_NODES_SHOWN else f"(a formula of {size} parts)"

    def pieces() -> Iterator[str]:
        for i, link in enumerate(links):
            relation = "≈" if link.is_approximate else "="
            yield f"{'; ' * bool(i)}{shown(link.reference)} {relation} {shown(link.claimed)}"
        for i, part in enumerate(used_parts(links, names)):
            yield f"{'; ' if i else ' where '}{part.name} = {shown(part.args[0])}"

    text = ""
    for piece in pieces():
        if len(text := text + piece) > _LONGEST_SHOWN:
            return f"{text[:_LONGEST_SHOWN]} ..."
    return text


def used_parts(links: list[Link], names: Names) -> list[Named]:
    """The parts that the text defines and the links use, each before those that it uses."""

    def is_of_model(current: Expr) -> bool:
        is_measure = isinstance(current, Named) and key(current.name) in names.measures
        return current is names.asked or (is_measure and bool(queries_in(current)))

    sides = [side for link in links for side in (link.reference, link.claimed)]
    named = (one for one in walk(sides, is_of_model) if isinstance(one, Named) and not is_of_model(one))
    return [one for one in named if one.name[0].isalpha()][::-1]


class QueryPrinter(TextPrinter):
    """Also prints queries, as the functions that ask for them."""

    def __init__(self, model: StateModel, root: str) -> None:
        super().__init__(root)
        self.model = model

    def name(self, current: Expr) -> str:
        labels = self.model.labels if isinstance(content_of(current), Step | Sojourn) else ()
        match query := content_of(current):
            case Step():
                passed = ", ".join(labels[state] for state in sorted(query.via))
                via = f", via={passed if len(query.via) == 1 else f'({passed})'}" if passed else ""
                return f"{'m' if query.timed else 'p'}({labels[query.source]}, {labels[query.target]}{via})"
            case Sojourn():
                return f"sojourn({labels[query.state]})"
            case Discounted(reward, stop) if is_time_in(reward):
                return f"laplace({self.name(leaf(AtTime(reward, stop, TIME)))})"
            case LongRun() | Total() | AtTime() if is_time_in(query.reward):
                where = self._set(state for state, _ in query.reward.states)
                if isinstance(query, LongRun):
                    return f"fraction({where})"
                if isinstance(query, Total):
                    return f"time_in({where}, until={self._set(query.until)})"
                function = "accumulated" if query.accumulated else "probability"
                until = f", until={self._set(query.stop)}" if query.stop else ""
                return f"{function}({where}, {self.print(query.time)}{until})"
        return f"{type(query).__name__.lower()}(...)" if is_query(current) else super().name(current)

    def _set(self, states: Iterable[int]) -> str:
        return f"{{{listing(self.model.states[state] for state in sorted(states))}}}"
