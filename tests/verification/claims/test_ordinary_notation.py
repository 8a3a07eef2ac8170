"""Notation with one reading is judged, a changed token in it is not equal, and two readings are refused."""

import json

import pytest
from claims_support import PAIR, STANDBY, write
from input_support import complaint, load

import derive

SERIES = """
parameters: [alpha1, alpha2, beta1, beta2]
states: {S0: [up], S1: [], S2: []}
initial: S0
transitions: [S0 -> S1: alpha1, S0 -> S2: alpha2, S1 -> S0: beta1, S2 -> S0: beta2]
"""
WITH_PROFIT = PAIR + "measures: {profit: 10*availability}\n"
SHARES = r"P_0 = \mu^2/D, P_1 = 2\lambda\mu/D, P_2 = 2\lambda^2/D, D = \mu^2 + 2\lambda\mu + 2\lambda^2"
MATRIX = r"\begin{bmatrix} -a & a & 0 \\ \mu & -\lambda-\mu & \lambda \\ 0 & \mu & -\mu \end{bmatrix}"
ACROSS = (
    "\\begin{tabular}{lcc}\n$\\lambda$ & 0.1 & 0.2 \\\\\nAvailability & 0.9836 & 0.9459 \\\\\n\\end{tabular}"
)
FLOW = "P_0'(t) = -2\\lambda P_0(t) + \\mu P_1(t)\nwith initial conditions P_0(0) = 1 and P_1(0) = 0"


def verdict(folder, model=PAIR, **claim):
    (found,) = derive.verify_claims(
        write(folder, "claims:\n  - " + json.dumps(claim, ensure_ascii=False), model)
    )
    return found.verdict


# At lambda = 0.1 and mu = 1, the states of PAIR have the weights 1, 0.2 and 0.02.
@pytest.mark.parametrize(
    ("kind", "text", "right", "wrong", "measure"),
    [
        ("table", ACROSS, "0.9459", "0.9495", None),
        ("table", "λ, Av, P_0, MDT\n0.1, 0.9836, 0.8197, 1.00\n", "0.9836", "0.9863", None),
        ("table", "λ, A(∞), P_{1}\n0.1, 0.9836, 0.1639\n", "P_{1}", "P_{2}", None),
        ("table", "μ→ λ↓, 1, 2\n0.1, 65.0, 115.0\n", "μ→ λ↓", "λ→ μ↓", "MTSF"),
        ("equation", r"\mu P_2 = \lambda P_1", "P_1", "P_0", None),
        ("generator", rf"\mathbb{{A}} = {MATRIX}, \quad \text{{where }} a = 2\lambda", "= 2", "= 3", None),
        ("balance", "μi Pi = 2λ P0, i = 1, ..., 1", "2λ", "λ", None),
        ("kolmogorov", FLOW, "P_0(0) = 1", "P_0(0) = 0", None),
        ("number", "1.639 × 10⁻² occ/yr", "639", "693", "failure_frequency"),
    ],
)
def test_claims(tmp_path, kind, text, right, wrong, measure):
    more = {"values": {"mu": 1, "lambda": 0.1}} | ({"measure": measure} if measure else {})
    assert verdict(tmp_path, **{kind: text}, **more) == "equal"
    assert verdict(tmp_path, **{kind: text.replace(right, wrong)}, **more) != "equal"


@pytest.mark.parametrize(
    ("model", "measure", "text", "right", "wrong"),
    [
        (PAIR, "failure_frequency", rf"f = \lambda P_1, {SHARES}", r"\lambda P_1", r"\lambda P_0"),
        (PAIR, "failure_frequency", rf"f = \lambda P_1, {SHARES}", "P_2 = 2", "P_2 = 3"),
        (
            PAIR,
            "failure_frequency",
            r"\frac{2\lambda^2\mu}{\mu^2+2\lambda\mu+2\lambda^2} \text{ occ/yr}",
            "+2",
            "+3",
        ),
        (SERIES, "availability", "A_v = 1/(1 + K1 + K2), where Ki = αi/βi, i = 1, 2", "αi/βi", "βi/αi"),
        (SERIES, "availability", "A := 1/(1 + add(alpha[i+1]/beta[i+1], i = 0 .. 1));", ".. 1", ".. 0"),
        (SERIES, "reliability", "=EXP(-alpha1*t)*POWER(EXP(-alpha2*t/2),2)", ",2", ",3"),
    ],
)
def test_formulas(model, measure, text, right, wrong):
    model = derive.loads(model)
    assert derive.verify(model, measure, text).verdict == "equal"
    assert derive.verify(model, measure, text.replace(right, wrong)).verdict != "equal"


@pytest.mark.parametrize(
    ("model", "claim"),
    [
        (WITH_PROFIT, {"table": "λ, P_0\n0.1, 9.836\n"}),
        (WITH_PROFIT, {"equation": "P_0 = 10 availability"}),
        (PAIR, {"table": "λ, t, P_0\n0.1, 1, 0.88\n"}),
        (PAIR, {"table": "λ, U\n0.1, 143.6\n"}),
        (PAIR, {"equation": r"P_0(t) = e^{-2\lambda t}"}),
        (PAIR, {"generator": rf"Q = {MATRIX} \text{{ where }} a = 2\lambda, \mu = 1"}),
        (PAIR, {"generator": rf"Q = {MATRIX} \text{{ where }} a = 2\lambda, b = 1"}),
        (PAIR, {"formula": "=EXP(-lambda^2*t)", "measure": "reliability"}),
    ],
)
def test_two_readings_are_refused(tmp_path, model, claim):
    with pytest.raises(derive.InputError):
        verdict(tmp_path, model, **claim, values={"mu": 1})


@pytest.mark.parametrize(
    "claim",
    [
        {"generator": r"\mathfrak{Q} = [-1 1; 1 -1]"},
        {"generator": r"Q = \mu_1 + [-1 1; 1 -1]"},
        {"kolmogorov": "P_0(t+h) = o(h) + w P_0(t)"},
        {"balance": r"\mu P_i = w P_{i-1}, i = 1, 2"},
        {"recursion": r"A_1(t) = \hat{q_{10}(t)} A_0(t)", "measure": "availability"},
    ],
)
def test_errors_show_only_what_was_typed(tmp_path, claim):
    with pytest.raises(derive.InputError) as raised:
        verdict(tmp_path, **claim)
    assert not any(inner in str(raised.value) for inner in ("z_9", "z_{9", "Sojourn", r"\sum"))


def test_spaces_in_the_name_of_a_state():
    model = "states:\n  (0,0): [up]\n  (0,1): []\ninitial: (0, 0)\ntransitions:\n  - (0, 0) -> (0, 1): 4\n"
    assert derive.loads(model).evaluate("MTSF") == 0.25
    with pytest.raises(derive.InputError, match="unknown state"):
        derive.loads(model.replace("(0, 1)", "(1, 0)"))


def test_a_density_stands_for_its_clock():
    model = derive.loads(STANDBY.replace(": g\n", ": g(t)\n"))
    assert derive.verify(model, "MTSF", r"\frac{2-g^*(\lambda)}{\lambda(1-g^*(\lambda))}").verdict == "equal"
    with pytest.raises(derive.InputError):
        derive.loads(STANDBY.replace("S2: lambda", "S2: lambda(t)"))


@pytest.mark.parametrize("value", [r"5 \times 10^{-2}", "1/20", r"\frac{1}{20}", r"5\cdot10^{-2}"])
def test_a_value_in_a_sentence(tmp_path, value):
    text = rf"\[ P_0' = -a P_0 + b P_1 \] \[ P_1' = a P_0 - b P_1 \] We take $a = {value}$ per hour."
    assert load(tmp_path, text, ".tex").parameters["a"].value * 20 == 1


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        (PAIR + "up: [S0, S1]", "S0: [up]"),
        (PAIR.replace("S0: [up]", "S0: {up: true}"), "[up] for a state that works"),
        (STANDBY.replace("general", "exponential(mean=2)"), "1/mean"),
        (STANDBY.replace("{g: general}", "\n  g: gamma(shape=2, mean=3)"), "shape/mean"),
        (STANDBY.replace("{g: general}", "\n  g: gamma(shape=2, scale=3)"), "1/scale"),
        (STANDBY.replace("general", "constant(2)"), "deterministic(time)"),
        ("units: {A: {count: 2, need: 1, fail: 1, repair: 2, standby: cold}}", "0 for a cold spare"),
    ],
)
def test_hints(tmp_path, text, hint):
    assert hint in complaint(tmp_path, text)


@pytest.mark.parametrize("values", ["1,2", r"1, \dots, 2"])
def test_a_model_from_equations_with_an_index(tmp_path, values):
    text = (
        r"\[ (\frac{d}{dt} + \sum_{i=1}^{2}\alpha_i) P_0(t) = \sum\limits_{i=1}^2 \beta_i P_i(t) \]"
        rf"\[ (\frac{{d}}{{dt}} + \beta_i) P_i(t) = \alpha_i P_0(t), \quad i={values} \] \[ A = P_0 \]"
    )
    path = tmp_path / "paper.tex"
    path.write_text(text)
    with pytest.warns(derive.ModelWarning):
        model = derive.load(path)
    assert derive.verify(model, "availability", "1/(1 + alpha1/beta1 + alpha2/beta2)").verdict == "equal"
    assert "disagree" in complaint(tmp_path, text.replace(r"\sum_{i=1}", r"\sum_{i=2}"), ".tex")


def test_the_costs_in_a_profit():
    measures = "measures:\n  busy: fraction(not S0)\n  visits: frequency(visit)\n"
    measures += "  profit: 9*availability - 2*busy - 3*visits\n"
    model = derive.loads(STANDBY + measures)
    assert derive.verify(model, "profit", "Profit = 9A_0 - 2B_0 - 3V_0").verdict == "equal"
    assert derive.verify(model, "profit", "Profit = C_0A_0 - 2B_0 - 3V_0, C_0 = 9").verdict == "equal"
    assert derive.verify(model, "profit", "Profit = 9A_0 - 3B_0 - 2V_0").verdict == "different"
    with pytest.raises(derive.InputError):
        derive.verify(
            derive.loads(STANDBY + measures + "  busy_2: fraction(S2)"), "profit", "9A_0 - 2B_0 - 3V_0"
        )
