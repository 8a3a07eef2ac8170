"""Optima, against formulas from calculus and against brute force on formulas written by hand."""

import json
import math
import random

import numpy as np
import pytest
import sympy
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import erf
from support import TESTS, run

import derive

UNIT = """
parameters: {lambda: 0.01, mu: 1, K: 1000, C: 20}
states: {Up: [up], Down: []}
initial: Up
transitions: [Up -> Down: lambda, Down -> Up: mu]
measures: {profit: K*availability - C*mu}
"""
PARALLEL = """
constants: {n: 2}
parameters: {lambda: 0.1, mu: 1}
variables: {failed: 0..n}
initial: {failed: 0}
rules:
  - {when: failed < n, rate: (n - failed)*lambda, set: {failed: failed + 1}}
  - {when: failed > 0, rate: mu, set: {failed: failed - 1}}
tags: {up: failed < n}
"""
unit, parallel = derive.loads(UNIT), derive.loads(PARALLEL)


def down(n, mu, lam=0.1):
    """The unavailability of n units in parallel with one repairer."""
    return 1 / sum((mu / lam) ** k / math.factorial(k) for k in range(n + 1))


def test_the_best_repair_rate_has_its_closed_form():
    best = derive.optimise(unit, "profit", ["mu"], "max")
    assert best.at["mu"] == pytest.approx(math.sqrt(0.5) - 0.01, rel=1e-14)
    assert (best.certain, best.bounds) == (True, [])
    lam, k, c = sympy.symbols("lambda K C")
    assert best.formulas["mu"] == sympy.sqrt(k * lam / c) - lam


def test_without_values_the_formula_stands_alone():
    bare = derive.loads(UNIT.replace("{lambda: 0.01, mu: 1, K: 1000, C: 20}", "[lambda, mu, K, C]"))
    best = derive.optimise(bare, "profit", ["mu"], "max")
    assert (best.value, best.at) == (None, None)
    assert best.formulas == derive.optimise(unit, "profit", ["mu"], "max").formulas
    least = derive.optimise(bare, "profit", ["mu"], "min").formulas
    assert least.get("mu") != best.formulas["mu"]


def test_age_replacement_meets_barlow_and_proschans_equation():
    def survival(t):
        return math.exp(-((t / 10) ** 2))

    age = brentq(lambda t: t / 50 * quad(survival, 0, t)[0] - (1 - survival(t)) - 1 / 4, 1, 20, xtol=1e-13)
    model = derive.load(TESTS / "models" / "clocks" / "age_replacement.yaml")
    best = derive.optimise(model, "K", {"T": (1, 100)}, "min")
    assert best.at["T"] == pytest.approx(age, rel=1e-6)
    assert best.value == pytest.approx(4 * age / 50, rel=1e-8)
    assert not best.certain
    assert best.as_json()["equations"]


def test_a_constraint_holds_the_optimum():
    best = derive.optimise(unit, "profit", {"mu": "0.1:100"}, "max", subject_to="availability ≥ 0.999")
    assert best.at == {"mu": 9.99}
    assert best.bounds == ["availability is at its limit, 0.999"]


def test_constants_and_parameters_together():
    best = derive.optimise(parallel, "1000*availability - 5*n - 10*mu", {"n": (1, 8), "mu": (0.1, 10)}, "max")
    mu = np.linspace(0.1, 10, 200_001)
    profits = np.array([1000 * (1 - down(n, mu)) - 5 * n - 10 * mu for n in range(1, 9)])
    row, column = np.unravel_index(profits.argmax(), profits.shape)
    assert best.at == pytest.approx({"n": row + 1, "mu": mu[column]}, abs=1e-4)
    assert best.value == pytest.approx(profits.max(), rel=1e-9)


def test_integers_meet_constraints_that_doubles_cannot_see():
    best = derive.optimise(
        parallel, "n", {"n": "1:9"}, "min", {"lambda": 1e-6}, subject_to="availability > 1 - 1e-20"
    )
    assert best.at == {"n": 4}
    assert derive.optimise(parallel, "availability", {"n": "1:9"}, "max", {"lambda": 1e-6}).at == {"n": 9}


@pytest.mark.parametrize("seed", range(6))
def test_a_search_in_two_parameters_is_no_worse_than_a_fine_grid(seed):
    draw = random.Random(seed)
    a, b, least = (round(draw.uniform(*ends), 4) for ends in ((1, 30), (0.05, 2), (0.99, 0.9999)))
    best = derive.optimise(
        parallel, f"1000*unavailability + {a}*mu + {b}/lambda", {"mu": (0, 20), "lambda": (0.001, 1)}, "min",
        subject_to=f"availability >= {least}",
    )  # fmt: skip
    mu, lam = np.meshgrid(np.geomspace(0.01, 20, 900), np.geomspace(0.001, 1, 900))
    costs = np.where(1 - down(2, mu, lam) >= least, 1000 * down(2, mu, lam) + a * mu + b / lam, np.inf)
    assert costs.min() * 0.999 < best.value <= costs.min()
    assert parallel.evaluate("availability", best.at, exact=True) >= sympy.Rational(str(least))


def test_the_higher_of_two_peaks_wins():
    peaks = "exp(-(mu - 2)^2) + 1.01*exp(-4*(mu - 7)^2)"
    assert derive.optimise(unit, peaks, {"mu": (0, 10)}, "max").at["mu"] == pytest.approx(7, rel=1e-6)


def test_an_equation_as_a_constraint():
    over = {"mu": (0.01, 5), "lambda": (0.01, 5)}
    best = derive.optimise(unit, "mu*lambda", over, "max", subject_to="mu + 2*lambda = 4")
    assert best.at == pytest.approx({"mu": 2, "lambda": 1}, rel=1e-6)


def test_no_rate_goes_below_zero():
    model = derive.loads(UNIT.replace("Down: lambda,", "Down: lambda*(3 - C),"))
    for measure in ("availability + C", "exp(availability + C)"):
        assert derive.optimise(model, measure, {"C": (0, 10)}, "max").at["C"] == pytest.approx(3, rel=1e-7)


@pytest.mark.parametrize("measure", ["profit", "exp(availability)"])
def test_nothing_feasible_is_said(measure):
    best = derive.optimise(unit, measure, {"mu": (0.1, 1)}, "max", subject_to=["availability >= 0.999"])
    assert (best.feasible, best.value, best.at) == (False, None, None)
    assert "feasible" in str(best)


@pytest.mark.parametrize("measure", ["availability", "1/(mu - 2)", "log(mu)", "1 - exp(-mu)"])
def test_a_measure_that_improves_without_end_has_no_optimum(measure):
    with pytest.raises(derive.Refusal, match=r"no maximum|no optimum"):
        derive.optimise(unit, measure, ["mu"], "max")


def test_a_search_does_not_take_a_pole_for_an_optimum():
    with pytest.raises(derive.Refusal, match="no optimum"):
        derive.optimise(unit, "exp(availability)/(mu - 2.1)", {"mu": (1, 3)}, "max")


@pytest.mark.parametrize("command", ["optimise", "optimize"])
def test_the_command(tmp_path, command):
    (path := tmp_path / "parallel.yaml").write_text(PARALLEL)
    result = run(
        command, path, "-m", "n", "--min", "--for", "n=1:8", "--subject-to", "availability >= 0.999", "--json"
    )
    found = json.loads(result.stdout)["n"]
    fewest = next(n for n in range(1, 9) if down(n, 1) <= 0.001)
    assert (found["value"], found["at"]) == (fewest, {"n": fewest})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--for mu=1:2", "--max or --min"),
        ("--max --for mew=1:2", "no parameter 'mew'"),
        ("--max --for mu=2:1", "from low to high"),
        ("--max --for mu=-1:1", "within 0 to inf"),
        ("--max --for n", "needs a range"),
        ("--max --for n=1:2.5", "whole numbers"),
        ("--max --for mu --set mu=1", "cannot have a value too"),
        ("--max --for t=0:1", "depends on t"),
        ("--max --for n=1:3 --for t=0:1", "depends on t"),
        ("--max --for mu --subject-to availability", "not a constraint"),
        ("--max --for mu --subject-to availabilty>0.9", "--subject-to: unknown name"),
    ],
)
def test_bad_input_is_named(tmp_path, arguments, cause):
    (path := tmp_path / "parallel.yaml").write_text(PARALLEL)
    result = run("optimise", path, "-m", "availability", *arguments.split())
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_lognormal_plan_against_a_weibull_life_meets_quadrature():
    model = derive.loads("""
parameters: [T]
clocks: {life: "weibull(2, 10)", plan: "lognormal(log(T), 0.2)"}
states: {Up: [up], Failed: [], Serviced: []}
initial: Up
transitions: [Up -> Failed: life, Up -> Serviced: plan, Failed -> Up: 1, Serviced -> Up: 5]
""")

    def down_for_each_hour_up(age):
        nodes, weights = np.polynomial.hermite_e.hermegauss(60)
        planned, weights = age * np.exp(0.2 * nodes) / 10, weights / weights.sum()
        survived = weights @ np.exp(-(planned**2))
        return (1 - survived + survived / 5) / (weights @ erf(planned) * 5 * math.sqrt(math.pi))

    age = brentq(lambda x: down_for_each_hour_up(x + 1e-4) - down_for_each_hour_up(x - 1e-4), 1, 20)
    best = derive.optimise(model, "availability", {"T": (1, 100)}, "max")
    assert best.at["T"] == pytest.approx(age, rel=3e-7)
    assert best.value == pytest.approx(1 / (1 + down_for_each_hour_up(age)), rel=1e-12)


def test_a_small_island_of_feasible_points_is_searched():
    rising = "exp(-(mu - 8)^2/10) + exp(-10*(mu - 9.53)^2)/3"
    best = derive.optimise(unit, rising, {"mu": (0.1, 10)}, "max", subject_to="sin(2*mu) >= 0.5")
    assert best.at["mu"] == pytest.approx(3 * math.pi + math.pi / 12, rel=1e-7)


def test_a_peak_beats_the_level_that_the_measure_tends_to():
    best = derive.optimise(unit, "1 + (mu - 5)*exp(-mu)", ["mu"], "max")
    assert best.at["mu"] == pytest.approx(6, rel=1e-6)


def test_a_variable_that_only_a_constraint_holds_may_be_endless():
    over = {"mu": None, "C": (1, 2)}
    assert derive.optimise(unit, "exp(C)", over, "min", subject_to="availability > 0.999").at["C"] == 1


def test_a_narrow_peak_is_found_from_its_flank():
    peaks = "exp(-(mu - 3)^2/50) + 2*exp(-(mu - 9.02)^2*3000)"
    assert derive.optimise(unit, peaks, {"mu": (1, 10)}, "max").at["mu"] == pytest.approx(9.02, rel=1e-4)
