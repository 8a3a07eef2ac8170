"""Claims as papers print them. Each is equal as it stands, and not once a marked token changes."""

import pytest
from claims_support import PAIR, STANDBY, write
from formula_support import choices
from yaml import safe_dump

import derive

QUEUE = """
parameters: [lambda, mu]
constants: {N: 4}
states: {S0: up, S1: up, S2: up, S3: up, S4: []}
initial: S0
transitions: [S0 -> S1: lambda, S1 -> S2: lambda, S2 -> S3: lambda, S3 -> S4: lambda,
              S1 -> S0: mu, S2 -> S1: 2 mu, S3 -> S2: 3 mu, S4 -> S3: 4 mu]
"""
SERIES = """
parameters: [lambda1, lambda2, mu1, mu2]
states: {S0: up, S1: [], S2: []}
initial: S0
transitions: [S0 -> S1: lambda1, S0 -> S2: lambda2, S1 -> S0: mu1, S2 -> S0: mu2]
"""
STEPS = """
time: discrete
parameters: {a: {range: probability}, r: {range: probability}}
states: {S0: up, S1: []}
initial: S0
transitions: [S0 -> S1: a, S1 -> S0: r]
"""
THIRDS = "{states: {S0: up, S1: []}, initial: S0, transitions: [S0 -> S1: 1/3, S1 -> S0: 2]}"
BIRTH_AND_DEATH = r"(\lambda + n\mu) P_n = \lambda P_{n-1} + (n+1)\mu P_{n+1}"
TABULAR = "\\begin{tabular}{cc}\n$\\lambda$ & MTSF \\\\ \\cmidrule(lr){1-2}\n0.1 & CELL \\\\\n\\end{tabular}"
CLAIMS = [
    (SERIES, "balance", r"\mu_i P_i = \lambda_«i‖1» P_0, \quad i = «1‖0»,«2‖3»"),
    (SERIES, "balance", "mu_i*P_i = lambda_«i‖2»*P0 for i = 1, 2"),
    (SERIES, "balance", r"P_i = \rho_i P_0 \; (i = 1, 2) \text{ in which } \rho_i = \lambda_i/\mu_«i‖1»"),
    (SERIES, "equation", r"p_{0i} = \frac{\lambda_«i‖1»}{\lambda_1 + \lambda_2}, \quad i = 1, 2"),
    (SERIES, "kolmogorov", r"\frac{dP_i(t)}{dt} = \lambda_i P_0(t) - \mu_i P_«i‖1»(t«‖+1»), i = 1, 2"),
    (
        QUEUE,
        "balance",
        r"P_n = \frac{\rho^n}{n«!‖»}P_0, \quad n=1,\dots,N«‖+1», \text{ where } \rho=\lambda/\mu",
    ),
    (QUEUE, "balance", rf"{BIRTH_AND_DEATH}, \quad 0 «<‖\le» n «<‖\le» N"),
    (QUEUE, "balance", rf"{BIRTH_AND_DEATH} \text{{ for }} n = 1, 2, \ldots, N«-1‖»."),
    (QUEUE, "balance", "P_1 = λ P_{i-1}/μ, i = «1‖2»\n«i‖» μ P_i = λ P_{i-1}, 2 ≤ i ≤ 4\nP_0 = μ P_«1‖2»/λ"),
    (QUEUE, "kolmogorov", r"P_n'(t) = \lambda P_{n-1}(t) - n\mu P_n(t), n = «4‖3»"),
    (
        QUEUE,
        "kolmogorov",
        r"P_n(t+h) = (1 - \lambda h)(1 - «n‖»\mu h)P_n(t) + \lambda h P_{n-1}(t) + (n+1)\mu h P_{n+1}(t)"
        r" + o(h), \quad n = 1, 2, «3‖4»",
    ),
    (
        PAIR,
        "kolmogorov",
        r"P_2(t+«‖2»\Delta t) = P_«2‖1»(t)(«1‖2»-\mu\Delta t) + P_1(t)\lambda«\Delta t‖»«‖^2»",
    ),
    (PAIR, "kolmogorov", "P0(t«+‖-»Δt) = (1 − «2‖»λΔt)P0(t) + μΔt P1(t) + «o‖O»(Δt)"),
    (PAIR, "kolmogorov", "P2(t+dt) = P2(t)*exp(«-‖»mu*dt) + lambda*dt*P1(t«‖+1»)"),
    (
        PAIR,
        "kolmogorov",
        r"\frac{P_2(t+\Delta t) «-‖+» P_2(t)}{\Delta t«‖^2»} = \lambda P_1(t) «-‖+» \mu P_2(t)"
        r" + \frac{o(\Delta t)}{\Delta t} «‖+ 1»",
    ),
    (STEPS, "kolmogorov", "P_1(t«+1‖+2») = «a‖r»P_0(t«‖+1») + («1‖»-r)P_1(t«‖-1»)"),
    (STEPS, "kolmogorov", "P_0(n+1) - P_0(n«‖-1») = r P_1(n) «-‖+» a P_0(n)"),
    (STEPS, "kolmogorov", "P1(t«‖-1») = a*P0(t«-1‖») + (1 - r)*P1(t-«1‖2»)«‖ + t»"),
    (
        PAIR,
        "generator",
        r"\begin{bmatrix}-2\lambda&2\lambda&0\\\mu&-\lambda-\mu&\lambda\\0&«0‖\mu»&0\end{bmatrix}",
    ),
    (PAIR, "generator", "[-2*lambda 2*lambda 0; mu -lambda-mu lambda; 0 «mu‖0» -mu]"),
    (PAIR, "balance", "2λP0 = μP1   (1)\n(λ + μ)P1 = «2‖»λP0 + μP2\t(2)\nμP2 = λP1«   ‖*»(3)"),
    (PAIR, "kolmogorov", "eq1 := diff(P2(t), t) = lambda*P1(t) «-‖+» mu*P2(t);\neq2 := P0(0) = «1‖0»;"),
    (
        PAIR,
        "generator",
        r"Q = \left[ {\begin{array}{*{20}{c}}"
        r" { - 2\lambda }&{«2‖»\lambda }\\ \mu &{ - (\lambda  + \mu )} \end{array}} \right]",
    ),
    (THIRDS, "generator", "Q =\n\n   -0.333«3‖4»    0.3333\n    2.000«0‖1»   -2.0000\n"),
    (THIRDS, "generator", "Q =\n\n   1.0e-01 *\n\n   -3.333«3‖0»    3.3333\n    20.0000   -20.0000\n"),
    (
        STANDBY,
        "equation",
        r"q_{10}(t) = «g(t)‖\bar G(t)» e^{«-‖»\lambda t}, q_{12}(t) = \lambda e^{-\lambda t} «\bar‖» G(t)",
    ),
    (STANDBY, "equation", r"dQ_{0«1‖2»}(t) = \lambda e^{-\lambda t}«dt‖», \quad dQ_{21}(t) = «‖2»g(t)\,dt"),
    (
        STANDBY,
        "equation",
        r"q_{10}^*(s) = g^*(«s + ‖»\lambda), \quad p_{1«0‖2»} = q_{10}^*(0) = g^*(\lambda)",
    ),
    (STANDBY, "equation", r"Q_{10}(t) = \int_0^«t‖\infty» e^{-«‖2»\lambda u} g(u)\,du"),
    (PAIR, "equation", r"«Q‖q»_{12}(t) = \frac{«\lambda‖\mu»}{\lambda + \mu}(1 - e^{-(\lambda + \mu)t})"),
    (STANDBY, "equation", r"dQ_{10}(t) = e^{«-‖»\lambda t}«dG(t)‖dt»"),
    (
        PAIR,
        "kolmogorov",
        r"P_2'(t) = \lim_{\Delta t \to «0‖1»} \frac{P_2(t+\Delta t) - P_«2‖1»(t)}{\Delta t}"
        r" = \lambda P_1(t) «-‖+» \mu P_2(t)",
    ),
    (PAIR, "table", "Measure, Value\nlambda, 0.1\nMean time to failure, 6«5‖6»\nAvailability, 0.98«4‖5»"),
    (PAIR, "table", "| λ | MTSF |\n|:--|-:|\n| 0.1 | 6«5‖6» |"),
    (PAIR, "balance", r"2\lambda P_0 = \mu P_1 \eqno{(1)} \\ \mu P_2 = «‖2»\lambda P_1 \eqno(2)"),
    (PAIR, "balance", r"2\lambda P_0 = \mu P_1 \quad\text{(3)} \\ \mu P_2 = «‖2»\lambda P_1 \hfill{(2)}"),
    (PAIR, "equation", "q10(t) = μ exp(-(«λ + ‖»μ)t)"),
    (PAIR, "table", "Time (t);lambda;Reliability «R‖F»(t);Availability A(t)\n0;0,1;1,0000;«1,0000‖0,9836»"),
    (PAIR, "table", "λ MTTF\n0.01 5,15«0‖1».0\n0.1 65.0"),
    (STEPS, "generator", "P = [1-a a; 0 «1‖0»]"),
    (STANDBY, "recursion", "A_1^*(s) = M_1^*(s) + q_{10}^*(s)A_0^*(s) + q_{11}^{(«2‖0»)«*‖»}(s)A_1^*(s)"),
    (
        STANDBY,
        "recursion",
        r"A_1^*(s) = M_1^*(s) + q_{10}^*(s)A_0^*(s) + q^{\ast(2)}_{1«1‖0»}(«s‖t»)A_1^*(s)",
    ),
    (PAIR, "table", "lambda, MTSF, lambda, MTSF\n0.1, 65.0, 0.«5‖4», 5.«0‖1»0\n0.2, 20.0"),
    (PAIR, "table", TABULAR.replace("CELL", r"\textbf{65.«0‖1»}")),
    (PAIR, "table", TABULAR.replace("CELL", r"\cellcolor{gray!20} $\mathbf{6.«5‖6» \times 10^{1}}$")),
    (PAIR, "table", TABULAR.replace("CELL", r"{\bf 65.000\,«0‖1»}")),
]


def outcome(folder, model, kind, text, measure="MTSF"):
    claim = {kind: text, "values": {"mu": 1}} if kind == "table" else {kind: text}
    measure = "availability" if kind == "recursion" else measure
    claim |= {"measure": measure} if kind in ("generator", "recursion") else {}
    try:
        (verdict,) = derive.verify_claims(write(folder, safe_dump({"claims": [claim]}), model))
    except derive.InputError as error:
        return str(error)
    return verdict.verdict


@pytest.mark.parametrize(("model", "kind", "text"), CLAIMS, ids=range(len(CLAIMS)))
def test_it_is_read_and_each_marked_token_counts(tmp_path, model, kind, text):
    right, *changed = choices(text)
    assert outcome(tmp_path, model, kind, right) == "equal"
    for wrong in changed:
        assert outcome(tmp_path, model, kind, wrong) != "equal", wrong


@pytest.mark.parametrize(
    "text",
    [
        r"P_1' = 2\lambda P_0 - (\lambda + \mu) P_1, \quad P_2' = \lambda P_1",
        r"s P_2(s) = \lambda P_1(s)",
    ],
)
def test_states_absorb_only_by_the_claims_own_measure(tmp_path, text):
    claim = {"kolmogorov": text}
    claims = [claim, claim | {"measure": "reliability"}, claim | {"measure": "point_availability"}]
    claims.append({"kolmogorov": text.replace(r"= \lambda", r"= 2\lambda"), "measure": "MTSF"})
    found = derive.verify_claims(write(tmp_path, safe_dump({"measure": "MTSF", "claims": claims})))
    assert found[0].verdict != "equal"
    assert [one.verdict for one in found[1:]] == ["equal", "different", "different"]
    assert found[1].read_as.endswith("with S2 absorbing")


def test_no_state_absorbs_in_the_long_run(tmp_path):
    assert outcome(tmp_path, STEPS, "generator", "P = [1-a a; 0 1]", "availability") == "different"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rf"{BIRTH_AND_DEATH}, n = 1, 2, \dots", "no end"),
        (rf"{BIRTH_AND_DEATH}, n = 1, 3, \dots, 4", "equal steps"),
        (rf"{BIRTH_AND_DEATH}, 3 < n < 4", "equal steps"),
        (rf"{BIRTH_AND_DEATH}, n = 1, \dots, 99999999", "undecided"),
        (rf"{BIRTH_AND_DEATH}, n = 1, mu", "whole numbers"),
        (rf"{BIRTH_AND_DEATH}, n \ge 1", "cannot stand"),
        (r"\lambda P_0 = \mu P_1, i = 1, 2", "has its index"),
    ],
)
def test_ranges_that_are_refused(tmp_path, text, cause):
    assert cause in outcome(tmp_path, QUEUE, "balance", text)
