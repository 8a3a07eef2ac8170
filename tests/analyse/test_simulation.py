import ast
import math
import random

import numpy as np
import pytest
from analysis_support import DISTRIBUTIONS, RANDOM_MEASURES, UNIT, model_of, random_model
from support import ROOT, model_path, run, run_json

from derive import progress
from derive.algebra.distributions import FAMILIES
from derive.analyse.simulation.estimates import simulate
from derive.analyse.simulation.network import Network
from derive.analyse.simulation.samplers import SAMPLERS
from derive.errors import Refusal
from derive.model.measures import bind
from derive.model.queries import holds_time
from derive.solving.evaluation import evaluate

SURE = 0.99999  # a level at which no seeded case misses by chance
STANDBY = (ROOT / "tests/models/cold_standby.yaml").read_text()


def simulated(model, *names, seed=1, events=40_000, level=SURE):
    return simulate(model, [bind(model, name) for name in names], seed, events, level)


def exact(model, name):
    return float(evaluate(model, [bind(model, name)])[0])


def assert_holds(found, value, within=math.inf):
    assert found.low <= value <= found.high, found
    if within < math.inf:
        assert found.high - found.low <= within * abs(value)


def test_the_simulation_imports_nothing_from_the_solver():
    trees = [ast.parse(path.read_text()) for path in (ROOT / "derive/analyse/simulation").glob("*.py")]
    modules = {node.module for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert "derive.model.queries" in modules
    assert not [
        name for name in modules if name.startswith(("derive.chain", "derive.engines", "derive.solving"))
    ]


def test_every_distribution_has_a_sampler():
    assert SAMPLERS.keys() == FAMILIES.keys() == {text.partition("(")[0] for text in DISTRIBUTIONS}


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_samples_have_the_transform_and_the_mean_of_their_distribution(distribution):
    model = model_of(STANDBY.replace("general\n", f"{distribution}\n"), lambda_=1)
    times = Network(model).clocks[0].sample(np.random.default_rng(1), 200_000)
    for values, name in ((times, "mean(g)"), (np.exp(-1.5 * times), "lst(g, 1.5)")):
        assert abs(values.mean() - exact(model, name)) <= 4.5 * values.std() / len(values) ** 0.5 + 1e-12


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 12, 13, 15, 18])
def test_the_solver_agrees_on_random_models_with_clocks(seed):
    text = random_model(random.Random(seed), overlap=seed % 3 == 0)
    model = model_of(text, s=0.7)
    # Numerical inversion is slow where each transform is an integral.
    is_slow = any(family in text for family in ("weibull", "lognormal", "deterministic", "uniform"))
    names = [name for name in RANDOM_MEASURES[:-2] if not (is_slow and holds_time(bind(model, name)))]
    checked = 0
    for name, found in zip(names, simulated(model, *names, seed=seed, events=60_000)):
        try:
            assert_holds(found, exact(model, name))
            checked += not (math.isnan(found.estimate) and found.low == -math.inf)
        except Refusal:
            continue
    assert checked >= 7


def test_steps_and_sojourn_times():
    model = model_of(STANDBY.replace("general\n", "uniform(1, 3)\n"), lambda_=0.4)
    names = ["p(1, 0)", "m(1, 2)", "sojourn(1)"]
    for name, found in zip(names, simulated(model, *names)):
        assert_holds(found, exact(model, name), within=0.2)


def test_values_in_time_with_a_fixed_repair_time():
    # Before t = 2 no repair has ended, so the system fails with the second failure.
    model = model_of(STANDBY.replace("general\n", "deterministic(2)\n"), lambda_=0.5, t=1.5)
    assert_holds(*simulated(model, "reliability"), math.exp(-0.75) * 1.75, within=0.05)


@pytest.mark.parametrize("rate", [0.3, 0.004])
def test_limits_cover_as_often_as_they_claim(rate):
    model = model_of(STANDBY.replace("general\n", "gamma(0.7, 0.5)\n"), lambda_=rate)
    names = ["unavailability", "MTSF", "profit", "mean_down_time"]
    truths = [exact(model, name) for name in names]
    runs = [simulated(model, *names, seed=seed, events=10_000, level=0.9) for seed in range(40)]
    hits = np.array([[one.low <= truth <= one.high for one, truth in zip(found, truths)] for found in runs])
    assert hits.sum(axis=0).min() >= 32
    assert 0.87 <= hits.mean() < 1


def test_several_closed_classes_are_weighted_by_their_chances():
    model = model_of("""
states: {S: [], A: [up], B: [], C: [up], D: []}
initial: S
transitions: [S -> A: 1, S -> C: 3, A -> B: 1, B -> A: 1, C -> D: 1e-4, D -> C: 9e-4]
""")
    share, chance, time = simulated(model, "availability", "reach(C)", "mean_time_to(C)")
    assert_holds(share, 0.25 * 0.5 + 0.75 * 0.9, within=0.2)
    assert_holds(chance, 0.75, within=0.1)
    assert time.estimate == time.low == math.inf


def test_an_event_that_no_run_saw_leaves_room_in_the_limits():
    model = model_of(STANDBY.replace("general\n", "deterministic(1)\n"), lambda_=1e-9, t=100)
    names = ["unavailability", "availability", "failure_frequency", "1 - reliability", "profit", "MTSF"]
    found = simulated(model, *names, level=0.95)
    for name, one in zip(names, found):
        assert_holds(one, exact(model, name))
        assert one.low < one.high and one.note
    assert math.isnan(found[-1].estimate) and found[-1].low > 1e12


def test_what_cannot_vary_has_no_width():
    model = model_of(UNIT, lambda_=1, mu=2)
    found = simulated(model, "fraction(Up or Down)", "mean_time_to(Up)", "reach(Down)", "probability(Up, 0)")
    assert [(one.low, one.estimate, one.high) for one in found] == [(x, x, x) for x in (1, 0, 1, 1)]


@pytest.mark.parametrize(
    "text",
    [
        """
states: {A: [up], B: [up], C: [], D: []}
initial: A
transitions: [A -> B: 1, B -> A: 1, B -> C: 1e-6, C -> D: 1, D -> C: 1, D -> A: 1e-7]
""",
        """
variables: {x: 0..40}
initial: {x: 0}
rules: [{when: x < 40, rate: 1, set: {x: x + 1}}, {when: x > 0, rate: 1, set: {x: x - 1}}]
tags: {up: x < 20}
""",
    ],
    ids=["rare crossings", "slow diffusion"],
)
def test_a_system_that_has_not_settled_gets_no_limits(text):
    (found,) = simulated(model_of(text), "availability", events=100_000)
    assert math.isnan(found.estimate) and found.low == -math.inf and "too short" in found.note


TWO_UNITS = """
clocks: {a: "weibull(2, 1)", b: "uniform(0.5, 2.5)", ra: "deterministic(0.5)", rb: "lognormal(-1, 0.5)"}
variables: {x: 0..1, y: 0..1}
initial: {x: 0, y: 0}
rules:
  - {when: x == 0, rate: a, set: {x: 1}}
  - {when: x == 1, rate: ra, set: {x: 0}}
  - {when: y == 0, rate: b, set: {y: 1}}
  - {when: y == 1, rate: rb, set: {y: 0}}
tags: {up: x + y < 2}
"""


def test_general_clocks_that_run_together_keep_their_ages():
    model = model_of(TWO_UNITS)
    with pytest.raises(Refusal, match=r"never regenerates.*\n.*derive simulate"):
        exact(model, "unavailability")
    repair = math.exp(-1 + 0.125)
    independent = 0.5 / (0.5 + math.gamma(1.5)) * repair / (repair + 1.5)
    assert_holds(*simulated(model, "unavailability", events=200_000), independent, within=0.1)


RACE = """
clocks: {%s}
states: {S: [], A: [], B: []}
initial: S
transitions: [S -> A: g, S -> B: h, A -> S: 1, B -> S: 1]
"""


@pytest.mark.parametrize(
    ("clocks", "chance"),
    [
        ('g: "deterministic(0.3)", h: "deterministic(0.1 + 0.2)"', 1),
        ('h: "deterministic(0.3)", g: "deterministic(0.3)"', 0),
    ],
)
def test_of_two_clocks_that_end_together_the_first_declared_fires(clocks, chance):
    assert simulated(model_of(RACE % clocks), "reach(A, before=B)")[0].estimate == chance


def test_a_clock_that_ties_fires_next_if_it_still_runs():
    model = model_of("""
clocks: {tick: "deterministic(0.1)", end: "deterministic(0.3)"}
states: {S: [up], E: []}
initial: S
transitions: [{from: S, to: S, rate: tick, event: beat}, S -> E: end, E -> S: 1]
""")
    beats, there, share = simulated(model, "accumulated(beat, 0.3)", "probability(E, 0.3)", "availability")
    assert (beats.estimate, there.estimate) == (3, 1)
    assert_holds(share, 0.3 / 1.3, within=0.2)


def test_a_periodic_system_is_not_seen_in_one_phase():
    model = model_of("""
clocks: {g: "deterministic(2)", h: "deterministic(1)"}
states: {A: [up], B: []}
initial: A
transitions: [A -> B: g, B -> A: h]
""")
    for seed in range(5):
        assert_holds(*simulated(model, "availability", seed=seed, level=0.999), 2 / 3, within=0.01)


def test_a_quotient_whose_divisor_may_be_zero_has_no_finite_limits():
    (found,) = simulated(model_of(UNIT, lambda_=1, mu=1), "1/(availability - 0.5)")
    assert (found.low, found.high) == (-math.inf, math.inf)


def test_an_estimate_depends_on_the_seed_and_not_on_the_other_measures():
    model = model_of(UNIT, lambda_=1, mu=2)
    alone = simulated(model, "MTSF", seed=5)[0]
    assert alone == simulated(model, "availability", "MTSF", seed=5)[1] != simulated(model, "MTSF", seed=6)[0]


def test_progress_is_reported():
    seen = []
    with progress.listening(lambda *report: seen.append(report)):
        simulated(model_of(UNIT, lambda_=1, mu=2), "availability")
    assert len(seen) > 2 and all(0 < done <= total for _, done, total in seen)


def test_the_command_gives_json_and_names_a_seed_that_it_chose():
    found = run_json("simulate", "active_parallel", "--seed", 1, "--events", "2e4", "--level", SURE)
    assert list(found) == ["availability", "MTSF", "busy_period", "profit"]
    assert found["profit"]["low"] < 659824.548 < found["profit"]["high"]
    first = run("simulate", "active_parallel", "--events", "1e4", "-m", "MTSF")
    seed = first.stderr.split("--seed ")[1].split()[0]
    assert (
        run("simulate", "active_parallel", "--events", "1e4", "-m", "MTSF", "--seed", seed).stdout
        == first.stdout
    )


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ([model_path("cold_standby"), "--set", "lambda=1"], 2, "no distribution for the clock g"),
        (["active_parallel", "-m", "reliability"], 2, "no value for t"),
        (["active_parallel", "--events", "nan"], 2, "number of events"),
        (["active_parallel", "--level", "95"], 2, "write 0.95"),
        (["active_parallel", "-m", "diff(MTSF, eta)"], 3, "derive eval"),
        (["active_parallel", "-m", "probability(up, 1e9)", "--events", "1e4"], 3, "raise --events"),
        (["active_parallel", "--set", "eta=1e-200"], 3, "too small"),
    ],
)
def test_the_command_says_what_it_cannot_do(arguments, status, words):
    result = run("simulate", *arguments)
    assert (result.exit_code, words in result.stderr) == (status, True), result.stderr
