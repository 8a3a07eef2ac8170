"""The commands solve, eval and papers, and the Python classes, as users meet them."""

import math
import signal
import subprocess
import sys
from fractions import Fraction

import mpmath
import networkx as nx
import pytest
import sympy
from support import model_path, run, run_json

import derive

lam, mu, t = sympy.symbols("lambda mu t")


def model_from(edges, up, initial="A", **options):
    graph = nx.MultiDiGraph()
    for source, target, rate in (edge.split(maxsplit=2) for edge in edges):
        graph.add_edge(source, target, rate=rate)
    nx.set_node_attributes(graph, {state: ["up"] for state in up}, "tags")
    return derive.Model.from_graph(graph, initial, **options)


def value_from_json(found, **values):
    """Runs the formula as the Python that it claims to be."""
    names = {"exp": math.exp, "sqrt": math.sqrt, "sin": math.sin, "cos": math.cos, **values}
    for name, text in [*found["where"], ("result", found["expression"])]:
        names[name] = eval(text.replace("lambda", "lam"), names)
    return names["result"]


def test_measures_share_denominators_and_profit_keeps_its_shape():
    lines = run("solve", "active_parallel", "--form", "expanded").stdout.splitlines()
    for line in ("MTSF = N1/D1", "availability = N2/D2", "busy_period = N3/D2"):
        assert line in lines
    assert run("solve", "active_parallel").stdout.endswith("profit = C0*availability - C1*busy_period\n")


@pytest.mark.parametrize("form", ["auto", "short", "expanded", "paper", "nested"])
def test_each_json_entry_stands_alone(form):
    values = {"lam": 0.01, "mu1": 0.1, "mu2": 0.05, "C1": 100, "C2": 10, "C3": 5}
    found = run_json("solve", "two_phase_repair", "--form", form)
    wanted = 100 * 0.962655601659751 - 10 * 0.216597510373444 - 5 * 0.433195020746888
    assert value_from_json(found["profit"], **values) == pytest.approx(wanted, rel=1e-12, abs=0)
    assert value_from_json(found["MTSF"], **values) == pytest.approx(670.973348783314, rel=1e-12, abs=0)


def test_names_of_parts_avoid_the_models_own():
    model = model_from(["A B N1", "B A D1", "B C p12", "C A x1", "A C mu1"], up="AB")
    point = {"N1": 2, "D1": 3, "p12": 5, "x1": 7, "mu1": 11}
    for form in ("auto", "paper", "nested"):
        result = model.solve("availability", form)
        assert not {part.name for part in result._solution.parts} & point.keys()
        assert result.expr.subs({sympy.Symbol(k): v for k, v in point.items()}) == model.evaluate(
            "availability", point, exact=True
        )


def test_two_closed_classes_are_weighted_and_the_mean_is_infinite():
    model = model_from(["A B a", "A C b", "C D c", "D C d"], up="ABC")
    a, b, c, d = sympy.symbols("a b c d")
    assert sympy.cancel(model.solve("availability").expr - (a + b * d / (c + d)) / (a + b)) == 0
    assert (model.solve("MTSF").expr, model.solve("MTSF").terms) == (sympy.oo, None)
    assert model.solve("time_in(A, until=D)").expr == 1 / (a + b)
    assert model.solve("reach(D, before=B)").expr == b / (a + b)
    assert model.evaluate("MTSF", {"a": 0, "b": 2, "c": 4, "d": 1}) == 0.75


def test_rewards_may_be_negative_and_hold_their_own_parameters():
    model = model_from(["A B 1", "B A 3"], up="A", parameters=["cost"])
    assert model.solve("average(-cost*B)").expr == -sympy.Symbol("cost") / 4
    assert model.evaluate("average(A - 3*B)") == 0
    with pytest.raises(derive.Refusal, match="may be negative"):
        model.evaluate("time_in(A - 4*B)")


def test_an_initial_distribution():
    model = model_from(["A B lambda", "B C lambda"], up="AB", initial={"A": "1/2", "B": "1/4", "C": "1/4"})
    assert model.solve("MTSF").expr == 5 / (4 * lam)
    assert model.solve("MTSF", "paper").expr == 5 / (4 * lam)
    assert model.evaluate("reliability", {"lambda": 1, "t": 0}) == 0.75


def test_closed_forms_in_t_with_repeated_and_complex_roots():
    standby = model_from(["A B lambda", "B C lambda", "C D lambda"], up="ABC").solve("reliability").expr
    assert sympy.expand(standby - (1 + lam * t + (lam * t) ** 2 / 2) * sympy.exp(-lam * t)) == 0
    ring = model_from(["A B mu", "B C mu", "C A mu"], up="A").solve("point_availability").expr
    assert (
        ring
        == sympy.Rational(1, 3) + 2 * sympy.exp(-3 * mu * t / 2) * sympy.cos(sympy.sqrt(3) * mu * t / 2) / 3
    )


def test_a_sum_over_roots_has_the_value_in_sympy():
    model = derive.load("preparation_time").with_values({"lambda": 1, "mu": 2, "gamma": 3})
    found = sympy.N(model.solve("reliability").expr.subs(t, 1))
    assert complex(found).real == pytest.approx(model.evaluate("reliability", {"t": 1}), rel=1e-12, abs=0)


@pytest.mark.parametrize("n", [2, 40])
def test_stiff_values_in_t(n):
    """At n = 40 the chain is solved in doubles, which must agree with ball arithmetic."""
    model = derive.load("preparation_time", {"n": n})
    values = {"lambda": 1e-9 if n == 2 else 300, "mu": 1e4, "gamma": 1e4, "t": 1e5}
    for measure in ("1 - reliability", "probability(not up, t)", "accumulated(not up, t)"):
        precise = model.evaluate(measure, values, digits=15)
        assert model.evaluate(measure, values) == pytest.approx(float(precise), rel=1e-11, abs=0)
    assert model.evaluate("1 - point_availability", values) == pytest.approx(
        model.evaluate("unavailability", values), rel=1e-11, abs=0
    )


@pytest.mark.parametrize("rate", ["1e-9", "0.003", "1e4"])
def test_a_large_chain_keeps_its_relative_accuracy(rate):
    n = 45
    model = derive.load(model_path("tandem_repair"), {"n": n})
    values = {"lambda": rate, "mu1": "0.1", "mu2": "0.05"}
    first, second = Fraction(rate) * 10, Fraction(rate) * 20
    levels = [math.perm(n, k) * (second ** (k + 1) - first ** (k + 1)) for k in range(n + 1)]
    for measure, level in (("fraction(first + second == 30)", 30), ("fraction(first + second == 0)", 0)):
        assert model.evaluate(measure, values) == pytest.approx(
            float(levels[level] / sum(levels)), rel=1e-13, abs=0
        )
    with mpmath.workdps(40):
        wanted = levels[n] / sum(levels)
        assert (
            abs(
                model.evaluate("unavailability", values, digits=30) * wanted.denominator / wanted.numerator
                - 1
            )
            < 1e-29
        )


def test_eval_formats():
    given = [
        "eval",
        "preparation_time",
        "--const",
        "n=1",
        "--set",
        "λ=1/3",
        "--set",
        "mu=1",
        "--set",
        "gamma=1",
    ]
    assert run_json(*given, "-m", "MTSF", "-m", "1/MTSF") == {"MTSF": 3, "1/MTSF": 1 / 3}
    assert run_json(*given, "-m", "1/MTSF", "--exact") == {"1/MTSF": "1/3"}
    assert run_json(*given, "-m", "1/MTSF", "--digits", "25") == {"1/MTSF": "0." + "3" * 25}
    assert run_json(*given, "-m", "mean_time_to(failed > 5)") == {"mean_time_to(failed > 5)": "inf"}
    assert run_json(*given, "-m", "exp(-1000)")["exp(-1000)"].endswith("e-435")


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["eval", "two_phase_repair", "--set", "mu1=1"], 2, "no value for lambda, mu2, C1, C2, C3"),
        (
            ["eval", "triple_priority", "-m", "sojourn(1)", "--set", "lambda1=1"],
            2,
            "no distribution for the clock f",
        ),
        (["solve", "active_parallel", "-m", "availabilty"], 2, "Did you mean 'availability'"),
        (["solve", "active_parallel", "--set", "eta"], 2, "expected NAME=VALUE"),
        (["solve", "active_parallel", "--set", "eta=-1"], 2, "eta"),
        (["solve", "active_parallel", "--limit", "budgit=1"], 2, "Did you mean 'budget'"),
        (["solve", "triple_priority", "-m", "reliability"], 3, "laplace"),
        (["eval", "active_parallel", "-m", "reliability", "--set", "t=1", "--exact"], 3, "not a fraction"),
        (["eval", "active_parallel", "-m", "1/(availability - availability)"], 3, "division by zero"),
    ],
)
def test_errors(arguments, status, words):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (status, "")
    assert words in result.stderr


def test_a_rate_that_a_value_makes_negative():
    model = model_from(["A B 1 - a", "B A 1"], up="A")
    with pytest.raises(derive.InputError, match="edge A -> B: the rate 1 - a is negative"):
        model.evaluate("availability", {"a": 2})


def test_the_graph_goes_back_in():
    model = derive.load(model_path("cold_standby"))
    assert isinstance(model.graph, nx.MultiDiGraph)
    assert model.graph.edges["S0", "S1", 0]["rate"] == lam
    assert derive.Model.from_graph(model.graph, "S0").solve("MTSF").expr == model.solve("MTSF").expr


def test_result_diff():
    assert model_from(["A B lambda"], up="A").solve("MTSF").diff("lambda").expr == -1 / lam**2


def test_papers_lists_the_five():
    assert [entry["states"] for entry in run_json("papers")] == [9, 8, 28, 12, 11]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_an_interrupt_stops_cleanly(tmp_path):
    # The warning about state Z shows that the command is under way.
    text = "parameters: [a]\nstates: {A: [up], B: [], Z: []}\ninitial: A\ntransitions: [A -> B: a, B -> A: a]"
    (tmp_path / "m.yaml").write_text(text)
    command = [sys.executable, "-m", "derive", "eval", tmp_path / "m.yaml", "--sweep", "a=1:2:90000"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, preexec_fn=restore
    ) as process:
        assert "unreachable" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read().strip(), process.wait()) == ("interrupted", 130)


def test_the_name_of_a_root_is_none_of_the_models():
    model = model_from(["A B z", "B A a", "B C z", "C B a", "C D z", "A C b"], up="ABC")
    result = model.solve("reliability")
    assert "RootSum(w**3" in str(result)
    assert result.numerator.has(sympy.RootSum) and result.denominator == 1


@pytest.mark.parametrize("form", ["auto", "paper"])
def test_a_stay_that_never_ends_is_infinite_and_one_that_never_recurs_has_no_mean(form):
    model = model_from(["A B a"], up="A")
    assert model.solve("mean_down_time", form).expr == sympy.oo
    assert model.evaluate("mean_down_time", {"a": 1}) == math.inf
    with pytest.raises(derive.Refusal, match="mean_up_time has no value"):
        model.solve("mean_up_time", form)


def test_the_transform_of_the_failure_density():
    model = model_from(["A B lambda"], up="A")
    assert model.solve("-laplace(diff(reliability, t))").expr == lam / (lam + sympy.Symbol("s"))


def test_rates_of_very_different_size_factor():
    model = model_from(["A B 1e-12*a", "B C a"], up="AB")
    assert float(model.solve("reliability").expr.subs({"a": 1, t: 1e12})) == pytest.approx(math.exp(-1))


def test_a_parameter_given_as_a_formula_follows_in_a_derivative():
    model = model_from(["A B a", "B C b"], up="AB").with_values({"a": "2*b"})
    assert model.evaluate("diff(MTSF, b)", {"b": 1}) == -1.5
    assert model.with_values({"b": 1}).solve("diff(MTSF, b)").expr == sympy.Rational(-3, 2)
    assert model.evaluate("diff(MTSF, a)", {"b": 1}) == -0.25


def test_a_parameter_named_pi_is_not_the_constant():
    found = run_json("solve", model_path("cold_standby"), "--clock", "g=rayleigh(pi)", "-m", "availability")
    model = derive.load(model_path("cold_standby"), clocks={"g": "rayleigh(2)"})
    value = value_from_json(found["availability"], pi=2, lam=0.1, Gamma=math.gamma, erfc=math.erfc)
    assert value == pytest.approx(model.evaluate("availability", {"lambda": 0.1}))


def test_python_can_compile_the_json_of_a_long_sum():
    found = run_json("solve", "preparation_time", "--const", "n=60", "-m", "availability")["availability"]
    wanted = derive.load("preparation_time", {"n": 60}).evaluate(
        "availability", {"lambda": 1, "mu": 2, "gamma": 3}
    )
    assert value_from_json(found, lam=1, mu=2, gamma=3) == pytest.approx(wanted, rel=1e-13, abs=0)


def test_a_graph_keeps_discrete_time_pauses_and_given_values():
    def again(text, values):
        return derive.Model.from_graph(derive.loads(text).with_values(values).graph, "A")

    steps = "time: discrete\nparameters: [p]\nstates: {A: [up], B: []}\ninitial: A\ntransitions: [A -> B: p]"
    assert again(steps, {"p": 0.1}).evaluate("reliability", {"t": 5}) == pytest.approx(0.9**5)
    pausing = """
parameters: [T]
clocks: {g: {distribution: deterministic(T), paused: C}}
states: {A: [up], B: [], C: []}
initial: A
transitions: [A -> B: 1, B -> A: g, B -> C: 2, C -> B: 2]
"""
    assert again(pausing, {"T": 3}).evaluate("availability") == pytest.approx(1 / (1 + 2 * 3))
    for clock, cause in (("g", "both paused and running"), ("h", "unknown clock")):
        graph = derive.loads(pausing).graph
        graph.nodes["B"]["paused"] = clock
        with pytest.raises(derive.InputError, match=cause):
            derive.Model.from_graph(graph, "A")


def test_nothing_to_judge_is_not_called_equal():
    for judge in (derive.audit, lambda: derive.verify_all(derive.loads(derive.starter()), {})):
        with pytest.raises(derive.InputError, match="there is no"):
            judge()


def test_measures_may_come_from_an_iterator():
    model = derive.loads(derive.starter())
    assert model.files("latex", iter(["MTSF"]), over={"mu": [1, 2]}).keys() >= {"model.tex"}
