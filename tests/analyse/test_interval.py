import math

import numpy as np
import pytest
import sympy
from analysis_support import UNIT, model_of
from support import model_path, run, run_json

import derive
from derive.analyse.interval import delta_interval
from derive.errors import InputError, ModelWarning, Refusal
from derive.model.measures import bind

PAPER = ["preparation_time", "-m", "availability"]
MEANS = ["--set", "lambda=1/600", "--set", "mu=1/200", "--set", "gamma=1/70"]


def limits(model, measure, samples, **options):
    return delta_interval(model, bind(model, measure), samples, **options)


def unit(rates, parameters, clocks="", **values):
    return model_of(
        f"parameters: {parameters}\nclocks: {{{clocks}}}\nstates: {{U: [up], D: []}}\ninitial: U\n"
        f"transitions:\n  - U -> D: {rates[0]}\n  - D -> U: {rates[1]}",
        **values,
    )


def test_the_limits_of_the_paper():
    found = run_json("interval", *PAPER, *MEANS, "--samples", 100, "--level", 0.95)["availability"]
    assert [round(found[key], 4) for key in ("low", "estimate", "high")] == [0.8499, 0.9004, 0.9509]


def test_one_unit_has_the_textbook_variance_for_each_pair_of_sizes():
    found = limits(model_of(UNIT, lambda_=1, mu=4), "availability", {"λ": 20, "mu": 50})
    assert found.standard_error == pytest.approx(0.8 * 0.2 * math.sqrt(1 / 20 + 1 / 50), rel=1e-14, abs=0)


def test_mean_times_give_the_same_limits_as_rates():
    means = unit(["1/a", "1/b"], "[a, b]", a=1, b=0.25)
    rates = model_of(UNIT, lambda_=1, mu=4)
    assert limits(means, "availability", 30).low == pytest.approx(limits(rates, "availability", 30).low)


def test_costs_probabilities_and_factors_count_as_known():
    assert list(limits(model_of(UNIT, lambda_=1, mu=4, C=9), "profit", 30).samples) == ["lambda", "mu"]
    model = unit(["(1 - c)*a + k*b", "p*b + b"], "{a: , b: , c: , k: , p: {range: probability}}")
    model = derive.Model(model).with_values({"a": 1, "b": 2, "c": 0.5, "k": 0.1, "p": 0.3})._model
    assert list(limits(model, "availability", 30).samples) == ["a", "b"]


def test_a_product_of_two_parameters_is_not_guessed_at():
    model = unit(["k*a", "b"], "[k, a, b]", k=2, a=0.5, b=4)
    with pytest.raises(InputError, match="which of k, a"):
        limits(model, "availability", 30)
    assert limits(model, "availability", {"a": 30, "b": 30}).standard_error == pytest.approx(0.16 / 15**0.5)


def test_a_probability_is_estimated_from_trials():
    model = unit(["p*a", "b"], "{p: {range: probability}, a: , b: }", p=0.2, a=5, b=4)
    assert limits(model, "1/MTSF", {"p": 100}).standard_error == pytest.approx(5 * 0.04)
    with pytest.raises(Refusal, match="p = 0"):
        limits(unit(["p*a + b", "b"], "{p: {range: probability}, a: , b: }", p=0, a=5, b=4), "MTSF", {"p": 9})


@pytest.mark.parametrize(
    ("clock", "square_of_variation"),
    [
        ("exponential(x)", 1),
        ("erlang(4, x)", 1 / 4),
        ("weibull(2, x)", 4 / math.pi - 1),
        ("uniform(0, x)", 1 / 3),
    ],
)
def test_a_clock_is_as_precise_as_the_mean_of_its_times(clock, square_of_variation):
    found = limits(unit(["a", "g"], "[a, x]", f'g: "{clock}"', a=1, x=2), "mean_down_time", 25)
    assert found.standard_error / found.estimate == pytest.approx(math.sqrt(square_of_variation / 25))


def test_a_clock_with_two_parameters_needs_one_of_them_named():
    model = unit(["a", "g"], "[a, k, x]", 'g: "weibull(k, x)"', a=1, k=2, x=2)
    with pytest.raises(Refusal, match="cannot estimate k, x at once"):
        limits(model, "availability", 25)


def test_a_parameter_that_follows_another_moves_with_it():
    tied = ["--set", "lambda=0.1", "--set", "mu=5*lambda", "--set", "gamma=2*mu", "--samples", 10]
    found = run_json("interval", *PAPER, "-m", "MTSF", *tied)
    assert found["availability"]["high"] == pytest.approx(found["availability"]["low"], abs=1e-15)
    assert found["MTSF"]["high"] / found["MTSF"]["estimate"] == pytest.approx(1 + 1.959964 / 10**0.5)


def test_limits_cover_the_truth_about_as_often_as_they_claim():
    random, hits = np.random.default_rng(1), 0
    model = derive.Model(model_of(UNIT))
    for _ in range(150):
        rates = {name: rate / random.gamma(60, 1 / 60) for name, rate in (("lambda", 1), ("mu", 9))}
        found = derive.interval(model, "availability", rates, samples=60, level=0.8, logit=True)
        hits += found.low <= 0.9 <= found.high
    assert 108 <= hits <= 132


def test_a_limit_past_one_is_warned_of_and_logit_stays_inside():
    plain = run("interval", *PAPER, *MEANS, "--samples", 5)
    assert "--logit" in plain.stderr and "1.126" in plain.stdout
    found = limits(model_of(UNIT, lambda_=1, mu=4), "availability", 2, logit=True, z=2)
    assert (found.low, found.high) == pytest.approx([1 / (1 + math.exp(side) / 4) for side in (2, -2)])
    assert found.warning is None


def test_a_negative_limit_of_a_time_is_warned_of():
    assert "negative" in limits(model_of(UNIT, lambda_=1, mu=4), "MTSF", 2).warning


def test_the_variance_in_closed_form_gives_the_standard_error():
    found = run_json("interval", *PAPER, *MEANS, "--samples", 100, "--samples", "mu=40", "--variance")
    found, values = found["availability"], {"rate": sympy.S(1) / 600, "mu": sympy.S(1) / 200}
    values["gamma"] = sympy.S(1) / 70
    for name, text in [*found["variance"]["where"], ("variance", found["variance"]["expression"])]:
        values[name.replace("lambda", "rate")] = sympy.parse_expr(text.replace("lambda", "rate"), values)
    assert 1.959963985 * math.sqrt(values["variance"]) == pytest.approx(found["high"] - found["estimate"])


def test_the_variance_needs_no_values():
    result = run("interval", model_path("cold_standby"), "-m", "MTSF", "--samples", 50, "--variance")
    assert result.exit_code == 0 and "variance = lambda**2*d_lambda**2/50" in result.stdout


CLEAN = "lambda,mu,gamma\n500.5,150,70\n699.5,250,\n600,,\n"
VARIANTS = {
    "clean": CLEAN.encode(),
    "mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "title and empty rows": f"Times at the mill\n\n{CLEAN}\n,,\n".encode(),
    "Greek, case and units": CLEAN.replace("lambda,mu,gamma", "λ (h),MU [h],“Gamma”").encode(),
    "code page": CLEAN.replace(",mu,", ",\u00a0µ,").encode("cp1252"),
    "missing marks": CLEAN.replace("250,", "250,NA").replace("600,,", "600,–,#N/A").encode(),
    "long": b"Parameter,Time\nlambda,500.5\nmu,150\nlambda,699.5\ngamma,70\nMu,250\nlambda,6e2\n",
    "long, turned": "hours (h);clock\n500,5;λ\n150;μ\n699,5;λ\n70;γ\n250;μ\n600;λ\n".replace(
        "hours", "time"
    ).encode(),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_observed_times_give_estimates_and_sizes_however_the_file_was_saved(variant, tmp_path):
    (path := tmp_path / "times.csv").write_bytes(VARIANTS[variant])
    sizes = ["--samples", "lambda=3", "--samples", "mu=2", "--samples", "gamma=1"]
    expected = run_json("interval", *PAPER, *MEANS, *sizes)["availability"]
    assert run_json("interval", *PAPER, "--data", path)["availability"] == pytest.approx(
        expected, rel=1e-13, abs=0
    )


def test_times_of_a_clock_estimate_its_parameter(tmp_path):
    (path := tmp_path / "times.csv").write_text("g\n1\n2\n6\n")
    model = derive.load(model_path("cold_standby"), clocks={"g": "erlang(3, mu)"})
    found = derive.interval(model, "mu", data=path)
    assert (found.estimate, found.high) == pytest.approx((1, 1 + 1.959964 / 3))


def test_a_column_that_is_not_used_is_pointed_out(tmp_path):
    (path := tmp_path / "times.csv").write_text("lamda,mu\n1,2\n3,4\n")
    with pytest.warns(ModelWarning, match="'lamda' is not used. Did you mean 'lambda'"):
        derive.interval(derive.Model(model_of(UNIT)), "mean_down_time", {"lambda": 1}, data=path)


@pytest.mark.parametrize(
    ("text", "options", "status", "words"),
    [
        ("lambda,mu\n1,2\n-3,4\n", [], 2, "times.csv:3: a time must not be negative"),
        ("lambda,mu\n1,2\n3,soon\n", [], 2, "times.csv:3: an observation of mu must be a number"),
        ("lambda,mu\n0,2\n", [], 2, "no single value of lambda"),
        ("lambda,mu\n1,\n", [], 2, "no observation of mu"),
        ("lambda,λ\n1,2\n", [], 2, "two columns"),
        ("1,2\n3,4\n", [], 2, "Head each column"),
        ("parameter,time\nlamda,2\n", [], 2, "Did you mean 'lambda'"),
        ("parameter,time,censored\nmu,2,1\n", [], 3, "censored"),
        ("lambda,mu\n1,2\n", ["--set", "mu=1"], 2, "mu is estimated from this file"),
        ("lambda,mu\n1,2\n", [], 2, "no value for gamma"),
        ("", [], 2, "empty"),
    ],
)
def test_a_bad_table_is_named_with_its_cause(text, options, status, words, tmp_path):
    (path := tmp_path / "times.csv").write_text(text)
    result = run("interval", *PAPER, "--data", path, *options)
    assert (result.exit_code, words in result.stderr) == (status, True), result.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "--samples"),
        (["--samples", "0"], "1 or more"),
        (["--samples", "2.5"], "whole number"),
        (["--samples", "C0=5"], "cannot estimate it"),
        (["--samples", "etta=5"], "Did you mean 'eta'"),
        (["--samples", "5", "--level", "1"], "between 0 and 1"),
        (["--samples", "5", "--logit"], "strictly between 0 and 1"),
        (["--data", "nowhere.csv"], "nowhere.csv"),
    ],
)
def test_bad_options(options, words):
    result = run("interval", "active_parallel", "-m", "profit", *options)
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


def test_the_chance_of_a_step_is_estimated_only_from_trials(tmp_path):
    text = "time: discrete\nparameters: [p]\nstates: {A: [up], B: []}\ninitial: A\ntransitions: [A -> B: p]"
    (path := tmp_path / "steps.csv").write_text("p\n0.2\n0.3\n")
    with pytest.raises(derive.InputError, match="0 or 1"):
        derive.interval(derive.loads(text), "MTSF", data=path)
