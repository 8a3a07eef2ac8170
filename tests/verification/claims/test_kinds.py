"""Each kind of claim, right and wrong, on models other than the papers'."""

import math

import pytest
from claims_support import PAIR, STANDBY, availability, finding, messages, one, table

RULES = """
constants: {n: 2}
parameters: [lambda]
variables: {failed: 0..n}
initial: {failed: 0}
rules: [{when: failed < n, rate: lambda, set: {failed: failed + 1}}]
tags: {up: failed < n}
"""


@pytest.mark.parametrize(
    ("claim", "outcome"),
    [
        ({"measure": "MTSF", "formula": "N/D", "parts": {"N": "3 lambda + mu", "D": "2 lambda^2"}}, "equal"),
        ({"measure": "MTSF", "formula": "(3a + mu)/(2 a^2)", "symbols": {"a": "lambda"}}, "equal"),
        ({"measure": "MTSF", "formula": "2/lambda", "assume": {"mu": "lambda"}}, "equal"),
        ({"measure": "MTSF", "formula": "2/lambda", "values": {"mu": 1, "lambda": 1}}, "different"),
        ({"measure": "MTSF", "formula": "(2 lambda + mu)/(2 lambda^2)", "initial": "S1"}, "equal"),
        ({"measure": "MTSF", "formula": "1/(2 lambda)", "up": ["S0"]}, "equal"),
        ({"measure": "availability", "denominator": "mu^2 + 2 lambda mu + 2 lambda^2"}, "equal"),
        ({"measure": "availability", "denominator": "mu (mu^2 + 2 lambda mu + 2 lambda^2)"}, "undecided"),
        ({"measure": "availability", "denominator": "mu^2 + lambda mu + 2 lambda^2"}, "different"),
        ({"measure": "MTSF", "denominator": "1 - p_{01} p_{10}"}, "equal"),
        ({"equation": "p01 = p21 = p10 + p12 = 1"}, "equal"),
        ({"equation": "p01 = p10 = 1"}, "different"),
        ({"equation": r"$\frac{\mu}{\lambda + \mu} = p_{10}$"}, "equal"),
        ({"equation": r"\begin{aligned} p_{10} &= \frac{\mu}{\lambda + \mu} \end{aligned}"}, "equal"),
        ({"equation": "T1 = 1/(lambda + mu)", "notation": {"sojourn": "T"}}, "equal"),
        ({"balance": "2 lambda P0 = mu P1"}, "equal"),
        ({"balance": r"0 = -(\lambda + \mu)\pi_1 + 2\lambda\pi_0 + \mu\pi_2"}, "equal"),
        ({"balance": "3 lambda P1 + 2 lambda P0 = 3 mu P2 + mu P1"}, "equal"),
        ({"balance": "P0 + P1 + P2 = 1"}, "equal"),
        ({"balance": "P0 + P1 = 1"}, "different"),
        ({"balance": "lambda P0 = mu P1"}, "different"),
        ({"balance": "mu P_c = lambda P_b", "states": {"a": "S0", "b": "S1", "c": "S2"}}, "equal"),
        ({"equation": "p_{12} = lambda/(lambda + mu)", "states": {2: "S0", 1: "S1"}}, "different"),
        ({"equation": "p_{21} = 1", "states": {2: "S0", 1: "S1"}}, "equal"),
        ({"kolmogorov": "P_0(0) = 1"}, "equal"),
        (
            {"measure": "point_availability", "formula": "1 - Z_2(t)", "notation": {"probability": "Z"}},
            "equal",
        ),
        ({"kolmogorov": "dP0/dt = -2 lambda P0 + mu P1"}, "equal"),
        ({"kolmogorov": "dP0(t)/dt = -2 lambda P0(t) + mu P1(t)"}, "equal"),
        ({"kolmogorov": "P0'(t) + 2 lambda P0(t) = mu P1(t)"}, "equal"),
        ({"kolmogorov": r"\dot{P}_2 = \lambda P_1 - \mu P_2"}, "equal"),
        ({"kolmogorov": r"\frac{d}{dt} P_{2}(t) = \lambda P_1(t) - \mu P_2(t)"}, "equal"),
        ({"kolmogorov": r"P_2'(t) = \lambda P_1(t) - \mu (1 - P_0(t) - P_1(t))"}, "equal"),
        ({"kolmogorov": r"P_2'(t) = \lambda P_1(t) + \mu P_2(t)"}, "different"),
        ({"kolmogorov": r"0 = \lambda P_1(t) - \mu P_2(t)"}, "different"),
        ({"transitions": "from,to,rate\n0,1,lambda\nS0,S1,lambda\n1,0,μ\n1,2,λ\n2,1,μ\n2,1,μ"}, "equal"),
        ({"transitions": "from,to,rate\nS1,S0,mu"}, "different"),
        ({"transitions": "from,to,rate\nS1,S0,mu", "complete": False}, "equal"),
        ({"generator": [["-2 lambda", "2 lambda"], ["mu", "-lambda - mu"]]}, "equal"),
        ({"generator": [["-2 lambda", "mu"], ["2 lambda", "-lambda - mu"]]}, "equal"),
        ({"generator": [["-2 lambda", "2 lambda"], ["mu", "-mu"]]}, "different"),
        ({"unreadable": "Smudged."}, "undecided"),
    ],
)
def test_claims_about_a_markov_model(tmp_path, claim, outcome):
    verdict = one(tmp_path, **claim)
    assert verdict["verdict"] == outcome
    assert bool(verdict["counterexample"]) == (outcome == "different")


@pytest.mark.parametrize(
    ("claim", "outcome"),
    [
        (
            {"measure": "MTSF", "formula": "(2 lambda + m)/lambda^2", "clocks": {"g": "exponential(m)"}},
            "equal",
        ),
        ({"balance": "lambda P0 = lst(g, lambda) (P1 + P2)/mean(g)"}, "equal"),
        ({"kolmogorov": "P0' = -lambda P0"}, "undecided"),
        ({"kolmogorov": "P0' = -lambda P0 + m P1", "clocks": {"g": "exponential(m)"}}, "equal"),
        ({"transitions": "from,to,rate\n0,1,lambda\n1,0,g(t)\n1,2,lambda\n2,1,g"}, "equal"),
        ({"transitions": "from,to,rate\n0,1,lambda\n1,0,2 g\n1,2,lambda\n2,1,g"}, "different"),
    ],
)
def test_claims_about_a_model_with_a_clock(tmp_path, claim, outcome):
    assert one(tmp_path, STANDBY, **claim)["verdict"] == outcome


@pytest.mark.parametrize(
    ("measure", "relation", "fault"),
    [
        ("availability", r"A_1(t) = M_1(t) + q_{10}(t) \ast A_0(t) + q_{11}^{(2)}(t) \copyright A_1(t)", ""),
        ("availability", "A1(t) = M1(t) + q10(t) © A0(t) + q11.2(t) © A1(t)", ""),
        ("availability", "A_1^*(s) = M_1^*(s) + q_{10}^*(s) A_0^*(s) + q_{11.2}^*(s) A_1^*(s)", ""),
        ("availability", "A1 = M1 + q10 A0", "S1 -> S1 is missing"),
        ("availability", "A1 = M1 + q10 A0 + q11 A1", "S1 -> S1 is wrong"),
        ("availability", "A1 = q10 A0 + q11.2 A1", "the time in S1 is missing"),
        ("fraction(S1)", "B0 = W0 + q01 B1", "the time in S0 does not belong"),
        ("fraction(S2)", "B1 = W1 + q10 B0 + q11.2 B1", ""),
        ("MTSF", "φ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t)", ""),
        ("MTSF", "φ1(t) = Q10(t) Ⓢ φ0(t)", "the end of the passage is missing"),
        ("MTSF", r"T_1 = \mu_1 + p_{10} T_0", ""),
        ("MTSF", "T_0 = p_{01} T_1", "the time in S0 is missing"),
        ("reliability", "R0 = q01 R1", "the time in S0 is missing"),
        ("frequency(visit)", "N0 = Q01 [1 + N1]", ""),
        ("frequency(visit)", "N0 = Q01 N1", "the events counted is missing"),
    ],
)
def test_recursions_and_their_corrections(tmp_path, measure, relation, fault):
    verdict = one(tmp_path, STANDBY, measure=measure, recursion=relation)
    assert messages(verdict) == (fault and f"The term for {fault}.")
    assert verdict["verdict"] == ("different" if fault else "equal")
    if fault:
        assert (
            one(tmp_path, STANDBY, measure=measure, recursion=verdict["corrected_latex"])["verdict"]
            == "equal"
        )


def test_a_route_of_another_state_is_not_called_equal(tmp_path):
    assert one(tmp_path, measure="availability", recursion="A0 = M0 + q21 A1")["verdict"] == "undecided"


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        (
            "balance",
            "(lambda + mu) P1 = lambda P0 + mu P2",
            "factor of P_0 is lambda, and should be 2*lambda",
        ),
        ("kolmogorov", "P1' = -(lambda + mu) P1 + 2 lambda P0", "term mu*P_2(t) is missing"),
        ("equation", "p12 = mu/(lambda + mu)", "p_{10} in place of p12"),
    ],
)
def test_a_corrected_equation_can_be_pasted_back(tmp_path, kind, text, words):
    verdict = one(tmp_path, **{kind: text})
    assert words in messages(verdict)
    for key in ("corrected", "corrected_latex"):
        assert one(tmp_path, **{kind: verdict[key]})["verdict"] == "equal"


def test_time_in_a_via_state_left_out(tmp_path):
    formula = r"\frac{p_{10}}{\mu_0 p_{10} + \mu_1}"
    verdict = one(tmp_path, STANDBY, measure="frequency(visit)", formula=formula)
    assert finding(verdict, "omitted time")["states"] == ["S2"]


@pytest.mark.parametrize(
    ("printed", "outcome"),
    [
        *[
            (text, "equal")
            for text in ("0.984", "0.983", "0,9836", "98.36%", "9.836e-1", "0.98360655737704918")
        ],
        *[(text, "different") for text in ("0.985", "0.9840", "0.9835", "0.98360655737804918", "inf", "0")],
        ("0.98360655737704916", "undecided"),
    ],
)
def test_a_number_counts_at_its_printed_precision(tmp_path, printed, outcome):
    verdict = one(tmp_path, measure="availability", values={"lambda": "0,1", "mu": 1}, number=printed)
    assert verdict["verdict"] == outcome  # the value is 60/61


def test_a_tiny_value_is_not_shown_as_zero(tmp_path):
    verdict = one(tmp_path, measure="unavailability", values={"lambda": "1e-9", "mu": 1}, number="0.5")
    assert float(verdict["corrected"]) == 2e-18


def test_a_lacking_value_is_named(tmp_path):
    verdict = one(tmp_path, STANDBY, measure="MTSF", number="12")
    assert verdict["verdict"] == "undecided"
    assert (finding(verdict, "missing")["parameters"], finding(verdict, "missing")["clocks"]) == (
        ["lambda"],
        ["g"],
    )
    verdict = one(tmp_path, measure="MTSF", values={"lambda": 1, "mu": 1}, limit="low", level=0.9, number="1")
    assert (verdict["verdict"], "samples" in verdict["reason"]) == ("undecided", True)


def test_limits_and_cutoffs(tmp_path):
    high = 1 + 1.959964 / math.sqrt(50)  # the mean 1/(2 lambda) has the relative error 1/sqrt(n)
    claim = {"measure": "sojourn(0)", "values": {"lambda": 0.5, "mu": 1}, "level": "95%", "limit": "high"}
    assert one(tmp_path, **claim, samples=50, number=f"{high:.4f}")["verdict"] == "equal"
    assert one(tmp_path, **claim, samples={"lambda": 50}, number=f"{high:.4f}")["verdict"] == "equal"
    assert one(tmp_path, **claim, samples=60, number=f"{high:.4f}")["verdict"] == "different"
    claim = {"measure": "MTSF", "values": {"lambda": 1}, "cutoff": "mu"}
    assert one(tmp_path, **claim, target=10, number="17.00")["verdict"] == "equal"
    assert one(tmp_path, **claim, target=10, number="17.10")["corrected"] == "17.00"
    assert one(tmp_path, **claim, target=1, number="1")["counterexample"]["derived"] == "no cut-off point"


def rows(value, digits=5):
    return "lambda,availability\n" + "".join(f"{x / 20},{value(x / 20):.{digits}f}\n" for x in range(1, 11))


@pytest.mark.parametrize(
    ("value", "name", "constant"),
    [
        (lambda x: availability(x, 0.75), "mu", 0.75),
        (lambda x: availability(x, 0.05), "mu", 0.05),
        (lambda x: 24 * availability(x, 0.5), "factor", 24),
        (lambda x: availability(x, 0.5) - 0.02, "offset", -0.02),
    ],
)
def test_one_constant_explains_a_table(tmp_path, value, name, constant):
    found = finding(table(tmp_path, rows(value), values={"mu": 0.5}), "systematic")
    assert (found["name"], found["value"], found["agree"]) == (name, constant, 10)


def test_noise_gets_no_explanation(tmp_path):
    verdict = table(
        tmp_path, rows(lambda x: availability(x, 0.5) + math.sin(99 * x) / 50), values={"mu": 0.5}
    )
    assert [found["kind"] for found in verdict["findings"]] == ["cells"]


def test_a_wrong_cell_is_located(tmp_path):
    text = "λ,mu=1,mu=2\n0.1,0.984,0.995\n1/2,0.800,0.932\n1,0.600,-\n"
    cells = finding(table(tmp_path, text, measure="availability"), "cells")["cells"]
    assert cells == [{"line": 3, "at": "λ = 1/2, mu=2", "printed": "0.932", "derived": "0.923"}]


def test_columns_of_constants_symbols_and_times(tmp_path):
    text = "n,Mean life,MTSF\n2,10,20.0\n,5,10.0\n3,5,15.0\n"
    claim = {"symbols": {r"\theta": "1/lambda"}, "columns": {"mean life": "θ"}}
    assert table(tmp_path, text, RULES, **claim)["verdict"] == "equal"
    text = f"t,R\n0,1.0000\n1,{2 / math.e:.4f}\n"
    assert (
        table(tmp_path, text, RULES, values={"lambda": 1}, symbols={"R": "reliability"})["verdict"] == "equal"
    )
    assert table(tmp_path, "lambda,mu,mean_time_to(S0 and S1)\n1,1,∞\n", PAIR)["verdict"] == "equal"
