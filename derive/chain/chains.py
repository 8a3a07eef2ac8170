"""The one problem that every measure comes down to: ratios of stationary means on an irreducible chain."""

from collections.abc import Sequence

from derive.algebra.expression import ONE, ZERO, Expr, add
from derive.chain.embedded import Column, Embedded, duration
from derive.chain.rows import Row
from derive.records import record


@record()
class Chain:
    """Asks for sum(w * column)/sum(w * base) for each column, with w the stationary weights of `rates`."""

    rates: list[dict[int, Expr]]  # no self-loops
    base: dict[int, Expr]
    columns: list[dict[int, Expr]]
    has_roots: bool = False

    def entries(self) -> list[Expr]:
        """Each distinct expression once."""
        tables = (*self.rates, self.base, *self.columns)
        return list(dict.fromkeys(entry for table in tables for entry in table.values()))


def long_run_chain(embedded: Embedded, members: Sequence[int], columns: Sequence[Column]) -> Chain:
    """What is earned per unit of time within one closed class."""
    index = {state: i for i, state in enumerate(members)}
    rows = [embedded.rows[state] for state in members]
    rates = [{index[j]: rate for j, rate in row.out.items() if j != i} for i, row in zip(members, rows)]
    return Chain(
        rates, _filled(duration, rows), [_filled(column, rows) for column in columns], embedded.has_roots
    )


def passage_chain(embedded: Embedded, columns: Sequence[Column]) -> Chain:
    """What is earned before a closed class is entered: each entry leads back to a start, which is counted."""
    closed = {state for members in embedded.classes for state in members}
    transient = [state for state in embedded.rows if state not in closed]
    index = {state: i for i, state in enumerate(transient, 1)}
    rows = [Row(embedded.process.initial, {}, {}), *(embedded.rows[state] for state in transient)]
    rates = []
    for i, row in enumerate(rows):
        leaving = {index[j]: rate for j, rate in row.out.items() if index.get(j, i) != i}
        if i and (ends := [rate for j, rate in row.out.items() if j in closed]):
            # With a clock these are chances, and their integrals need not show that they sum to 1.
            leaving[0] = ONE if row.firing and len(ends) == len(row.out) else add(*ends)
        rates.append(leaving)
    return Chain(rates, {0: ONE}, [_filled(column, rows) for column in columns], embedded.has_roots)


def _filled(column: Column, rows: Sequence[Row]) -> dict[int, Expr]:
    return {i: entry for i, row in enumerate(rows) if (entry := column(row)) is not ZERO}
