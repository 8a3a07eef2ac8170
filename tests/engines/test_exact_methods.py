"""One table of chains, run against every exact method."""

import math
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from random_models import DenseChain, at_point, model_of, random_graph
from support import model_path, run, run_json

import derive
from derive import progress
from derive.algebra.balls import value_of
from derive.algebra.budget import Meter
from derive.algebra.polynomials import Ratio
from derive.algebra.sympy_bridge import to_sympy
from derive.chain.chains import long_run_chain, passage_chain
from derive.chain.embedded import duration, embed
from derive.chain.process import process_of
from derive.engines.exact.lumping import lumped
from derive.engines.exact.minors import Minors
from derive.engines.exact.modular import Interpolation
from derive.engines.exact.portfolio import exact_ratios
from derive.engines.exact.product_form import product_form
from derive.engines.exact.sparse import SparseElimination, least_fill, least_work
from derive.engines.exact.system import system_of
from derive.engines.outcomes import Answer, attempt
from derive.model.queries import time_in

METHODS = {
    "least fill": lambda system: SparseElimination(system, least_fill, Meter()).run(math.inf),
    "least work": lambda system: SparseElimination(system, least_work, Meter()).run(math.inf),
    "minors": lambda system: Minors(system, Meter()).run(math.inf),
    "modular": lambda system: Interpolation(system, math.inf).sums(progress.report),
}


def availability_system(model):
    embedded = embed(process_of(model._model))
    column = embedded.earned(time_in(model._model.tags["up"]))
    return system_of(long_run_chain(embedded, embedded.classes[0], [column]), Meter())


def lifetime_system(model):
    down = frozenset(range(len(model.states))) - model._model.tags["up"]
    return system_of(passage_chain(embed(process_of(model._model, down)), [duration]), Meter())


def value(system, sums):
    return at_point(to_sympy(Ratio.reduced(system.ring, sums[1], sums[0], Meter()).expression()))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(18))
def test_each_method_agrees_with_a_dense_solve(seed, method):
    graph = random_graph(seed, size=4 + seed % 6, names=1 + seed % 3, connected=True)
    graph.nodes["S3"]["tags"] = []
    a, d = sympy.symbols("a d")
    # A constant rate spoils homogeneity; a factor 1 - d/9 has no dimension and brings negative coefficients.
    graph.add_edge("S1", "S2", rate=[a, sympy.Rational(5, 3), a * (1 - d / 9), a**2][seed % 4])
    model, chain = model_of(graph), DenseChain(graph)
    for system, wanted in [
        (availability_system(model), chain.availability()),
        (lifetime_system(model), chain.moments()[0]),
    ]:
        assert value(system, METHODS[method](system)) == wanted


def units(count, rates):
    graph = nx.MultiDiGraph()
    for state in range(2**count):
        graph.add_node(f"S{state}", tags=["up"] if state.bit_count() < count - 1 else [])
    for state in range(2**count):
        for unit in range(count):
            graph.add_edge(
                f"S{state}", f"S{state ^ 1 << unit}", rate=sympy.Symbol(rates(unit, state >> unit & 1))
            )
    return graph


def test_identical_units_are_lumped():
    graph = units(4, lambda unit, failed: "ab"[failed])
    smaller = lumped(availability_system(model_of(graph)), Meter())
    assert len(smaller) == 5
    assert value(smaller, METHODS["least fill"](smaller)) == DenseChain(graph).availability()


def test_different_units_are_not_lumped_but_have_a_product_form():
    graph = units(3, lambda unit, failed: "abc"[unit] if failed else "de"[unit % 2])
    system = availability_system(model_of(graph))
    assert lumped(system, Meter()) is None
    assert value(system, product_form(system, Meter())) == DenseChain(graph).availability()


def test_a_product_form_may_hold_the_factors_of_the_rates():
    a, b, c, d = sympy.symbols("a b c d")
    graph = units(3, lambda unit, failed: "e")
    for source, target, data in graph.edges(data=True):
        change = int(target[1:]) - int(source[1:])
        data["rate"] = {1: a * d, 2: a * (1 - d), 4: a + 2 * b}.get(change, c)
    system = availability_system(model_of(graph))
    assert value(system, product_form(system, Meter())) == DenseChain(graph).availability()


def test_a_large_product_form_is_guessed_modulo_a_prime():
    size = 26
    model = derive.load(model_path("tandem_repair"), {"n": size})
    system = availability_system(model)
    total, up = (int(part(3, 5, 7)) for part in product_form(system, Meter(budget=10)))
    # Gordon and Newell's weights, by the number of units in each phase of repair.
    weights = [
        (i + j, math.perm(size, i + j) * Fraction(3, 5) ** i * Fraction(3, 7) ** j)
        for i in range(size + 1)
        for j in range(size + 1 - i)
    ]
    assert Fraction(up, total) == sum(w for failed, w in weights if failed < size) / sum(
        w for _, w in weights
    )
    assert product_form(availability_system(derive.load("preparation_time", {"n": 200})), Meter()) is None


def test_minors_give_several_columns_at_once():
    model = derive.load(model_path("two_classes"), {"n": 3})
    embedded = embed(process_of(model._model))
    columns = [embedded.earned(time_in(frozenset(states))) for states in ([0], [15], range(3, 9))]
    system = system_of(long_run_chain(embedded, embedded.classes[0], columns), Meter())
    (base, *sums), (other_base, *others) = (METHODS[name](system) for name in ("minors", "least work"))
    assert [part * other_base for part in sums] == [part * base for part in others]


@pytest.mark.parametrize(("name", "is_found"), [("priority4", True), ("priority6", False)])
def test_many_parameters_are_solved_or_given_up_with_a_small_share_of_the_budget(name, is_found):
    embedded = embed(process_of(model := derive.load(model_path(name))._model))
    chain = long_run_chain(embedded, embedded.classes[0], [embedded.earned(time_in(model.tags["up"]))])
    assert isinstance(attempt(exact_ratios, chain, meter := Meter()), Answer) == is_found
    assert meter.spent < meter.total / 5


def test_a_large_chain_of_numbers_is_solved_exactly():
    model = derive.load(model_path("tandem_repair"), {"n": 22})
    values = {"lambda": "1/7", "mu1": 2, "mu2": 3}
    exact = model.evaluate("MTSF", values, exact=True)
    assert float(exact) == pytest.approx(model.evaluate("MTSF", values), rel=1e-13, abs=0)


def test_a_wrong_guess_at_a_product_form_is_rejected():
    assert product_form(availability_system(derive.load("preparation_time")), Meter()) is None


@pytest.mark.parametrize(
    ("name", "n", "measure", "terms"),
    [
        ("active_parallel", None, "availability", (51, 117)),
        ("active_parallel", None, "MTSF", (13, 21)),
        ("preparation_time", 3, "availability", (12, 19)),
        ("preparation_time", 30, "availability", (930, 991)),
        ("priority4", None, "availability", (16634, 19756)),
        ("two_classes", 5, "availability", (1640, 2711)),
        ("tandem_repair", 8, "availability", (36, 45)),
    ],
)
def test_numbers_of_terms(name, n, measure, terms):
    assert derive.load(model_path(name), {"n": n} if n else None).solve(measure).terms == terms


def test_past_the_budget_the_form_is_nested_and_says_so():
    arguments = ("solve", model_path("priority4"), "-m", "MTSF", "--limit", "budget=1")
    assert "nested form" in run(*arguments).stdout
    found = run_json(*arguments)["MTSF"]
    assert (found["form"], found["terms"]) == ("nested", None)
    with derive.limits(budget=1):
        result = derive.load(model_path("priority4")).solve("MTSF")
    assert result.nested and result.terms is None


def test_a_derivative_past_the_budget_is_the_short_recorded_one():
    model = derive.load(model_path("priority3"))
    with derive.limits(budget=0.3):
        result = model.solve("diff(availability*MTSF, mu1)")
        assert result.nested and len(str(result)) < 10_000
    point = {name: i + 1 for i, name in enumerate(model.parameters)}
    assert float(value_of(result._solution.expr, point)) == pytest.approx(
        result.evaluate(point), rel=1e-13, abs=0
    )
