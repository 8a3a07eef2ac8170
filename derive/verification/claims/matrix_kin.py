"""The matrices that papers print in a generator's place, each made from its entries."""

from collections.abc import Iterator, Sequence

from derive.algebra.expression import ONE, ZERO, symbol
from derive.verification.claims.linear import Rates


def kin_of(generator: Rates, states: Sequence[int]) -> Iterator[tuple[str, Rates]]:
    """With what each is called."""
    diagonal = {i: generator.get((i, i), ZERO) for i in states}
    moves = {(i, j): rate for (i, j), rate in generator.items() if i != j}
    negated = {ends: -rate for ends, rate in generator.items()}
    yield "the matrix of rates, without the diagonal", moves
    yield "I + Q", moves | {(i, i): 1 + rate for i, rate in diagonal.items()}
    yield "the embedded chain's matrix", {(i, j): -rate / diagonal[i] for (i, j), rate in moves.items()}
    yield "-Q", negated
    yield "sI - Q", negated | {(i, i): symbol("s") - rate for i, rate in diagonal.items()}
    for j in dict.fromkeys((states[-1], states[0])):
        yield "Q with the normalising condition for one equation", generator | {(i, j): ONE for i in states}
