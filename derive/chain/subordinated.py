"""What happens while the same clocks run: a function of the generator Q of the exponential transitions.

One clock fires in each state with probability g*(-Q), and the time spent in each is the integral of
(1 - G(t)) exp(Qt). See Choi, Kulkarni and Trivedi, Markov regenerative stochastic Petri nets, Performance
Evaluation 20 (1994). Any such function of Q is a sum of its divided differences at the eigenvalues of -Q.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from graphlib import CycleError, TopologicalSorter

from derive.algebra.balls import evaluate
from derive.algebra.budget import OverBudget
from derive.algebra.eigenvalues import eigenvalues, resolvent_row
from derive.algebra.expression import ONE, ZERO, Expr, Pow, add, is_integer, number, replace, symbols_in, walk
from derive.algebra.functions import ROOT, call, is_call
from derive.algebra.inverse_laplace import PrincipalPart, in_root
from derive.algebra.polynomials import normal, unfold
from derive.chain.cycles import CyclicClock, OnCycles
from derive.chain.moves import Move, Moves
from derive.chain.process import Aged
from derive.errors import listing
from derive.model.classes import components, reachable

Nodes = tuple[Expr, ...]
# state -> exit rates along a path -> the weight of the divided difference at those rates
Expansion = dict[int, dict[Nodes, Expr]]
_MOST_PATHS = 20_000  # a judgement: past it, interpolating at the eigenvalues gives far fewer terms


class Visit(tuple[Expr, ...]):
    """In place of nodes, an entry of exp(Qt): the arguments of `visiting` after the time."""


class Subordinated:
    """The states in which just the clocks `running` run, while the rest of `aged` are paused."""

    def __init__(self, moves: Moves, running: Aged, aged: Aged, on_cycles: OnCycles) -> None:
        self.moves, self.process, self.on_cycles = moves, moves.process, on_cycles
        self.running, self.aged = running, aged
        self.inner: dict[int, dict[int, Expr]] = {}
        self.exits: dict[int, Expr] = {}
        self.has_roots = False  # whether an eigenvalue that was needed is irrational
        for state in self.process.states_running(running):
            if set(aged) <= set(self.process.alive_in(state)):
                self._add(state)
        self._rank = {rate: i for i, rate in enumerate(dict.fromkeys(self.exits.values()))}
        self._expansion = cache(self._expand)

    def _add(self, state: int) -> None:
        inner = self.inner[state] = {}
        leaving = []
        for move in self.moves.leaving(state, self.aged).moves:
            if move.clock or (self._is_inner(move) and move.target == state):
                continue
            leaving.append(move.rate)
            if self._is_inner(move):
                inner[move.target] = add(inner.get(move.target, ZERO), move.rate)
        self.exits[state] = normal(add(*leaving))

    def _is_inner(self, move: Move) -> bool:
        return move.kept == self.aged and self.process.clocks_in(move.target) == self.running

    def onward(self, start: int) -> list[tuple[int, Move]]:
        """The moves, each with its source, that leave this chain while some clock keeps its age."""
        return [
            (state, move)
            for state in reachable(self.inner, [start])
            for move in self.moves.leaving(state, self.aged).moves
            if move.kept and not self._is_inner(move)
        ]

    def applied(self, start: int, difference: Callable[[Nodes], Expr]) -> dict[int, Expr]:
        """Row `start` of f(-Q). `difference` gives (-1)^n f[x0, ..., xn], as `passage` does."""
        expansion, poles = self._expansion(start)
        row = {
            state: add(*(weight * difference(nodes) for nodes, weight in terms.items()))
            for state, terms in expansion.items()
        }
        return row | {
            state: add(*(self._residue(p, difference) for p in parts)) for state, parts in poles.items()
        }

    def _expand(self, start: int) -> tuple[Expansion, dict[int, list[PrincipalPart]]]:
        states = reachable(self.inner, [start])
        over_cycles = self._by_matrix if self.on_cycles == "matrix" else self._by_eigenvalues
        if expansion := self._along_paths(states) or over_cycles(states):
            return expansion, {}
        if callable(self.on_cycles):
            self._round(states, self.on_cycles)
            if expansion := self._by_eigenvalues(states):
                return expansion, {}
        matrix = self._matrix(states)
        if self.on_cycles != "sum" or ROOT in walk(entry for row in matrix for entry in row):
            raise self._refusal(states, "have no closed form")
        self.has_roots = True
        try:
            return {}, dict(zip(states, resolvent_row(matrix)))
        except OverBudget:
            raise self._refusal(states, "are the roots of a polynomial that is past the budget") from None

    def _along_paths(self, states: list[int]) -> Expansion | None:
        """A sum of positive terms, one for each set of exit rates. None over a cycle or too many paths."""
        try:
            order = list(TopologicalSorter({state: self.inner[state] for state in states}).static_order())
        except CycleError:
            return None
        expansion: Expansion = defaultdict(dict, {states[0]: {(self.exits[states[0]],): ONE}})
        count = 0
        for state in reversed(order):
            count += len(expansion[state])
            if count > _MOST_PATHS:
                return None
            for target, rate in self.inner[state].items():
                for nodes, weight in expansion[state].items():
                    longer = tuple(sorted((*nodes, self.exits[target]), key=self._rank.__getitem__))
                    expansion[target][longer] = add(expansion[target].get(longer, ZERO), weight * rate)
        return expansion

    def _by_eigenvalues(self, states: list[int]) -> Expansion | None:
        """Newton's interpolation at the eigenvalues, which is exact by Cayley and Hamilton."""
        nodes: list[Expr] = []
        for part in map(sorted, components({state: self.inner[state] for state in states})):
            if len(part) == 1:
                nodes.append(self.exits[part[0]])
            elif (values := eigenvalues(self._matrix(part), self.process.model.ranges)) is None:
                return None
            else:
                self.has_roots |= any(map(_is_root, walk(values)))
                nodes += [_plus(value, self.process.discount) for value in values]
        if any(is_call(node, "eigenvalue") for node in nodes) and not symbols_in(*nodes):
            # From the largest down, a reversible chain has positive weights (Micchelli and Willoughby).
            sizes = dict(zip(nodes, evaluate(nodes)))
            nodes.sort(key=lambda node: -float(sizes[node].real))
        expansion: Expansion = defaultdict(dict)
        vector = {states[0]: ONE}
        for count, node in enumerate(nodes, 1):
            following: dict[int, list[Expr]] = defaultdict(list)
            for state, weight in vector.items():
                expansion[state][tuple(nodes[:count])] = weight
                following[state].append(weight * _plus(node, -self.exits[state]))
                for target, rate in self.inner[state].items():
                    following[target].append(weight * rate)
            vector = {
                state: total for state, terms in following.items() if (total := add(*terms)) is not ZERO
            }
        return expansion

    def _by_matrix(self, states: list[int]) -> Expansion:
        """The states are numbered from the start, and one more takes all that leaves the chain."""
        index, moves = {state: number(i) for i, state in enumerate(states)}, list[Expr]()
        for state in states:
            inner = self.inner[state]
            moves += [part for target, rate in inner.items() for part in (index[state], index[target], rate)]
            leak = normal(self.exits[state] - self.process.discount - add(*inner.values()))
            moves += [index[state], number(len(states)), leak]
        return {state: {Visit((index[state], *moves)): ONE} for state in states}

    def _matrix(self, states: list[int]) -> list[list[Expr]]:
        """-Q without the discount, which only shifts the eigenvalues."""
        shift = self.process.discount
        return [
            [self.exits[i] - shift if i == j else -self.inner[i].get(j, ZERO) for j in states] for i in states
        ]

    def _round(self, states: list[int], rounded: Callable[[list[Expr]], list[Expr]]) -> None:
        """The rate of leaving the chain is rounded by itself, so that it stays 0 where it is 0."""
        for state in states:
            rates = self.inner[state].values()
            leak, *near = rounded([normal(self.exits[state] - add(*rates)), *rates])
            self.inner[state], self.exits[state] = dict(zip(self.inner[state], near)), add(leak, *near)
            self._rank.setdefault(self.exits[state], len(self._rank))

    def _residue(self, part: PrincipalPart, difference: Callable[[Nodes], Expr]) -> Expr:
        """Cauchy's formula: f(M) is the sum of the residues of f(z) (zI - M)^-1."""
        coefficients, weights = part
        root = normal(-coefficients[0] / coefficients[1]) if len(coefficients) == 2 else ROOT
        values = [difference((normal(root + self.process.discount),) * (k + 1)) for k in range(len(weights))]
        if root is ROOT and any(is_call(node, "rootsum") for node in walk(values)):
            raise self._refusal(list(self.inner), "would stand within another sum over roots")
        weights = [
            unfold(weight) if root is ROOT else normal(replace(weight, {ROOT: root})) for weight in weights
        ]
        term = add(*((-1) ** k * weight * value for k, (weight, value) in enumerate(zip(weights, values))))
        return call("rootsum", unfold(in_root(coefficients)), term) if root is ROOT else term

    def _refusal(self, states: list[int], why: str) -> CyclicClock:
        names = listing(dict.fromkeys(map(self.process.name, states)))
        cause = (
            f"clock {listing(clock.name for clock in self.running)} runs while the states {names} lead to "
            f"each other, and the eigenvalues of that cycle {why}"
        )
        mend = "`derive eval` gives long-run and first-passage numbers, and an erlang clock gives a formula."
        return CyclicClock(cause, mend=mend)


def _plus(node: Expr, rate: Expr) -> Expr:
    """In lowest terms, so that a zero shows; nothing cancels against a numbered root."""
    return node + rate if is_call(node, "eigenvalue") else normal(node + rate)


def _is_root(expr: Expr) -> bool:
    return is_call(expr, "eigenvalue") or (isinstance(expr, Pow) and not is_integer(expr.args[1]))
