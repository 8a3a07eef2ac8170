"""The generator Q of a Markov chain, for the solvers, the documents and the claims alike.

Q[i, j] is the total rate of the transitions from state i to another state j, and each row sums to 0.
A transition from a state to itself changes nothing, so it has no place in Q.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable

from derive.algebra.expression import ZERO, Expr, add, substitute
from derive.chain.process import Process
from derive.errors import Refusal, listing
from derive.model.model import StateModel
from derive.model.rates import exponential_rate, general_clocks
from derive.records import record

Total = Callable[[list[Expr]], Expr]


class NotMarkov(Refusal):
    """A generator is needed, but some clock is not exponential."""


@record()
class Generator:
    """A sparse Q: `rows[i][j]` is the rate from i to j, which is never 0, and `exits[i]` is -Q[i, i]."""

    rows: list[dict[int, Expr]]
    exits: list[Expr]

    @property
    def rates(self) -> dict[tuple[int, int], Expr]:
        """The entries off the diagonal, row by row."""
        return {(i, j): rate for i, row in enumerate(self.rows) for j, rate in row.items()}

    @property
    def entries(self) -> dict[tuple[int, int], Expr]:
        """Every entry that is not 0."""
        return {(i, i): -rate for i, rate in enumerate(self.exits) if rate is not ZERO} | self.rates


def _as_written(rates: list[Expr]) -> Expr:
    return add(*rates)


def generator_of(model: StateModel, total: Total = _as_written) -> Generator:
    """Q over all the model's states, in their order, with its fixed values put in.

    `total` writes a sum of rates. Raises NotMarkov if a transition is on a clock that is not exponential.
    """
    if clocks := general_clocks(model):
        which = f"clocks {listing(clocks)} are" if len(clocks) > 1 else f"clock {clocks[0]} is"
        raise NotMarkov(
            f"the model has no generator, since the {which} not exponential",
            mend="Its kernel, the matrix of the p_ij, takes the generator's place.",
        )
    # In a label a clock is a symbol, as in p*g, which here stands for its rate.
    values = {name: rate for name in model.clocks if (rate := exponential_rate(model, name))}
    values |= model.fixed
    edges = [(edge.source, edge.target, substitute(edge.label, values)) for edge in model.transitions]
    return _assembled(len(model.states), sorted(edges, key=lambda edge: edge[:2]), total)


def generator_of_process(process: Process) -> Generator:
    """Q over the states of a process in which no clock is left."""
    edges = ((i, edge.target, edge.rate) for i, leaving in enumerate(process.edges) for edge in leaving)
    return _assembled(len(process.edges), edges, _as_written)


def _assembled(size: int, edges: Iterable[tuple[int, int, Expr]], total: Total) -> Generator:
    parallel: list[dict[int, list[Expr]]] = [defaultdict(list) for _ in range(size)]
    for source, target, rate in edges:
        if source != target and rate is not ZERO:
            parallel[source][target].append(rate)
    rows = [{target: total(rates) for target, rates in row.items()} for row in parallel]
    return Generator(rows, [total(list(row.values())) for row in rows])
