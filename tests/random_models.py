"""Seeded random models, and a solver for them that shares nothing with derive's."""

import random
from fractions import Fraction

import networkx as nx
import sympy

import derive

NAMES = ("a", "b", "c", "d", "e")
POINT = {name: Fraction(3 + 5 * i, 7 + 2 * i * i) for i, name in enumerate(NAMES)}


def random_graph(seed, size=None, names=3, density=0.3, connected=False):
    """May have unreachable and absorbing states, several closed classes, self-loops and parallel edges."""
    draw = random.Random(seed)
    size = size or draw.randint(2, 7)
    graph = nx.MultiDiGraph()
    for state in range(size):
        graph.add_node(f"S{state}", tags=["up"] if state == 0 or draw.random() < 0.6 else [])
    pairs = [(i, j) for i in range(size) for j in range(size) if draw.random() < density]
    pairs += [(i, (i + 1) % size) for i in range(size if connected else 1)]
    symbols = sympy.symbols(NAMES[:names])
    for i, j in pairs:
        rate = draw.randint(1, 3) * draw.choice(symbols)
        if draw.random() < 0.15 and not connected:
            rate = draw.choice([rate + symbols[0], rate / (1 + symbols[-1]), sympy.Rational(1, 2)])
        graph.add_edge(f"S{i}", f"S{j}", rate=rate)
    return graph


def model_of(graph, **options):
    import warnings

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", derive.ModelWarning)
        return derive.Model.from_graph(graph, "S0", parameters=NAMES, **options)


def at_point(expr):
    return expr.xreplace({sympy.Symbol(name): sympy.Rational(value) for name, value in POINT.items()})


class DenseChain:
    """Textbook linear algebra on the generator at POINT, in SymPy's rationals."""

    def __init__(self, graph):
        self.graph = graph.subgraph({"S0", *nx.descendants(graph, "S0")})
        self.states = sorted(self.graph, key=lambda name: int(name[1:]))
        self.up = [i for i, state in enumerate(self.states) if "up" in graph.nodes[state]["tags"]]
        self.down = [i for i in range(len(self.states)) if i not in self.up]
        self.generator = sympy.zeros(len(self.states))
        for source, target, rate in self.graph.edges(data="rate"):
            i, j = self.states.index(source), self.states.index(target)
            self.generator[i, j] += at_point(rate)
            self.generator[i, i] -= at_point(rate)

    def limit(self):
        """The first row of the projector onto the generator's null space."""
        right = sympy.Matrix.hstack(*self.generator.nullspace())
        left = sympy.Matrix.hstack(*self.generator.T.nullspace()).T
        return (right * (left * right).inv() * left)[0, :]

    def availability(self):
        return sum(self.limit()[i] for i in self.up)

    def failure_frequency(self):
        limit = self.limit()
        return sum(limit[i] * self.generator[i, j] for i in self.up for j in self.down)

    def _before_failure(self):
        alive = self.graph.subgraph(self.states[i] for i in self.up)
        return sorted(self.states.index(state) for state in {"S0", *nx.descendants(alive, "S0")})

    def moments(self):
        """The mean and the variance of the time to failure."""
        kept = self._before_failure()
        inner = -self.generator[kept, kept]
        if inner.det() == 0:
            return sympy.oo, sympy.oo
        first = inner.solve(sympy.ones(len(kept), 1))
        return first[0], 2 * inner.solve(first)[0] - first[0] ** 2

    def chance_of_failure(self):
        stopped = self.graph.copy()
        stopped.remove_edges_from(list(stopped.out_edges([self.states[i] for i in self.down], keys=True)))
        return 1 - DenseChain(stopped).availability()
