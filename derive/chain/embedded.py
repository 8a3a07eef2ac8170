"""The chain embedded at regeneration points, where the past no longer matters."""

from collections.abc import Callable, Iterable
from functools import cache, cached_property

from derive.algebra.expression import ONE, ZERO, Clock, Expr, add, substitute
from derive.chain.cycles import CyclicClock, OnCycles
from derive.chain.phases import expand_phases
from derive.chain.process import Aged, Process
from derive.chain.rows import Row
from derive.model.classes import breadth_first, closed_classes
from derive.model.model import Reward
from derive.model.queries import States
from derive.records import record

Column = Callable[[Row], Expr]


@record()
class Embedded:
    process: Process
    rows: dict[int, Row]
    has_roots: bool  # whether a cycle under a clock brought in irrational eigenvalues

    @cached_property
    def classes(self) -> list[list[int]]:
        return closed_classes({state: row.out for state, row in self.rows.items()})

    def earned(self, reward: Reward) -> Column:
        per_time, per_firing = earnings(self.process, reward)

        def column(row: Row) -> Expr:
            terms = [time * per_time[state] for state, time in row.occupancy.items() if state in per_time]
            terms += [
                chance * per_firing[event] for event, chance in row.firing.items() if event in per_firing
            ]
            return terms[0] if len(terms) == 1 else add(*terms)

        return column


def duration(row: Row) -> Expr:
    return add(*row.occupancy.values())


def entering(states: set[int]) -> Column:
    return lambda row: add(*(weight for target, weight in row.out.items() if target in states))


def earnings(process: Process, reward: Reward) -> tuple[dict[int, Expr], dict[tuple[int, Clock], Expr]]:
    """Per state, what is earned in a unit of time, and what when each clock fires there."""
    fixed = cache(lambda value: substitute(value, process.model.fixed))
    in_states, on_transitions = dict(reward.states), dict(reward.transitions)
    per_time = {i: fixed(in_states[owner]) for i, owner in enumerate(process.owners) if owner in in_states}
    per_firing: dict[tuple[int, Clock], Expr] = {}
    for state, edges in enumerate(process.edges if on_transitions else ()):
        for edge in edges:
            if edge.origin in on_transitions:
                gain = edge.rate * fixed(on_transitions[edge.origin])
                if edge.clock:
                    per_firing[state, edge.clock] = add(per_firing.get((state, edge.clock), ZERO), gain)
                else:
                    per_time[state] = add(per_time.get(state, ZERO), gain)
    return per_time, per_firing


def embed(
    process: Process, discount: Expr = ZERO, spared: States = frozenset(), on_cycles: OnCycles = "sum"
) -> Embedded:
    """`discount` ends the process at that rate in all states but `spared`."""
    try:
        return _embed(expand_phases(process).discounted(discount, spared), "refuse")
    except CyclicClock:
        return _embed(expand_phases(process, every=True).discounted(discount, spared), on_cycles)


def embed_by_matrices(process: Process, discount: Expr, spared: States) -> Embedded:
    """With a matrix exponential for each cycle under a clock, for code that has no complex numbers."""
    return _embed(expand_phases(process, every=True).discounted(discount, spared), "matrix")


def _embed(process: Process, on_cycles: OnCycles) -> Embedded:
    if not process.clocks():
        order = breadth_first(process.initial, lambda state: (edge.target for edge in process.edges[state]))
        return Embedded(process, {state: _plain(process, state) for state in order}, False)
    # A Markov model is solved in less time than these take to import.
    from derive.chain.legs import Legs
    from derive.chain.moves import Moves
    from derive.chain.subordinated import Subordinated

    chains: list[Subordinated] = []

    def rows_of(part: Process) -> dict[int, Row]:
        """Of the whole process, or of a detour within it."""
        moves, rows = Moves(part, rows_of), dict[int, Row]()

        @cache
        def subordinated(running: Aged, aged: Aged) -> Subordinated:
            chains.append(chain := Subordinated(moves, running, aged, on_cycles))
            return chain

        def targets(state: int) -> Iterable[int]:
            rows[state] = (
                Legs(moves, subordinated).row_from(state) if part.clocks_in(state) else _plain(part, state)
            )
            return rows[state].out

        breadth_first(part.initial, targets)
        return rows

    return Embedded(process, rows_of(process), any(chain.has_roots for chain in chains))


def _plain(process: Process, state: int) -> Row:
    out: dict[int, Expr] = {}
    for edge in process.edges[state]:
        out[edge.target] = out[edge.target] + edge.rate if edge.target in out else edge.rate
    return Row(out, {state: ONE}, {})
