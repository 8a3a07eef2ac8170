"""Formulas as people type them. Each is compared with plain text that the measure reader reads."""

import random
import re
from dataclasses import replace

import pytest
from formula_support import model_of

from derive.algebra.expression import symbol
from derive.algebra.polynomials import normal
from derive.errors import DeriveError, InputError, LimitExceeded, Place
from derive.model.measures import bind
from derive.model.model import Parameter
from derive.syntax.tree import Source
from derive.verification.formula import read_formula

PRIORITY = [
    (r"\frac{\lambda}{K_0+1} + \dfrac12 + \tfrac\lambda2", "lambda/(K0+1) + 1/2 + lambda/2"),
    (r"{\lambda + 1 \over K_0} + 1", "(lambda+1)/K0 + 1"),
    (r"\lambda + 1 \over K_0", "(lambda+1)/K0"),
    (r"\left\{ \Big[ \bigl( \lambda+1 \bigr) 2 \Big] + 1 \right\} \left. 3 \right.", "3*(2*lambda+3)"),
    (r"\lambda(\lambda+K_0) \cdot 2 \times 3", "6*lambda*(lambda+K0)"),
    (r"\lambda_1^2\lambda_2 + \lambda^3_1 + {\lambda_2}^2 + {\lambda}_1", "λ1^2*λ2 + λ1^3 + λ2^2 + λ1"),
    (r"t^{2}st", "t^3*s"),
    (r"e^{-\lambda t} + \exp(-t) + \exp\left\{t\right\} + \mathrm{e}^t", "exp(-λ*t) + exp(-t) + 2*exp(t)"),
    (r"\sqrt2 + \sqrt[3]{\lambda} + \Gamma(1+1/\lambda)^2", "sqrt(2) + λ^(1/3) + Gamma(1+1/λ)^2"),
    (r"\ln 2 - |\lambda - 1| + \left|t\right|", "log(2) - abs(λ-1) + abs(t)"),
    (r"\sum_{i=1}^{2} i\lambda_i^i + 1", "λ1 + 2*λ2^2 + 1"),
    (r"\sum\limits^2_{i=1} \sum_{j=0}^{i-1} K_j", "2*K0 + K1"),
    (r"\prod_{i=1}^{2} (\lambda_i + i) + \binom{4}{2} + 3!", "(λ1+1)*(λ2+2) + 12"),
    (
        r"\sum_{i=0}^{1} p_{i,i+1} \mu_i + \sum_{j=2}^{3} p_{1j}",
        "p(0,1)*sojourn(0)+p(1,2)*sojourn(1)+p(1,2)+p(1,3)",
    ),
    (r"\text{MTSF} + \mathrm{busy\_period} + {\rm visits} + MTSF", "2*MTSF + busy_period + visits"),
    (r"$A_\infty = \lambda$.", "lambda"),
    (r"\[ A(\infty) = \frac{N}{D} = \lambda \, \; \! K_0 . \tag{3} \label{eq:a_b} \]", "lambda*K0"),
    (r"\begin{eqnarray} A &=& \lambda \nonumber \\[2pt] && {} + 1, \quad (12) \end{eqnarray}", "lambda+1"),
    (r"\begin{aligned} A = & (\lambda+1) \times \\ & \times (t+1) \end{aligned}", "(lambda+1)*(t+1)"),
    ("\\lambda % + 1\n + 2", "lambda + 2"),
    (r"\frac{λ₁² − 𝜆}{λ2 – 1} · K0", "K0*(lambda1^2 - lambda)/(lambda2 - 1)"),
    (r"\newcommand{\la}{\lambda}\newcommand\sq[1]{(#1)^2}\def\h#1{#1/2} \sq{\la_1+1}+\h\la", "(λ1+1)^2+λ/2"),
    (r"1.5 \times 10^{-3} + 2e-2 \lambda + .5", "0.5015 + 0.02*lambda"),
    (r"f^*(\lambda) + \tilde{F}(\lambda) + F^{**}(\lambda) + f^{\ast}[\lambda]", "4*lst(f, lambda)"),
    (
        r"r_1^{*\prime}(0) + r^{*'}_1(t) + {r^*}''(t) + r^{*(4)}(t)",
        "-mean(r1)+lst(r1,t,1)+lst(r,t,2)+lst(r,t,4)",
    ),
    (r"\bar{r}_1 + \overline{r_1} + \bar F^*(s)", "2*mean(r1) + (1 - lst(f, s))/s"),
    (r"1/f^*(\lambda)^2 + r_1 * (\lambda)", "1/lst(f,λ)^2 + lst(r1,λ)"),
    ("(1 - f*(lambda1))/lambda**2 - r1*'(0)", "(1 - lst(f,λ1))/λ^2 + mean(r1)"),
    (r"p_{01} p_{10,7} p_{107} P_{7,10} m_{01}", "p(0,1)*p(10,7)^2*p(7,10)*m(0,1)"),
    (r"p_{13}^{(2)} + p_{13.2} + p^{(2)}_{13} + p_{13}^2", "3*p(1,3,via=2) + p(1,3)^2"),
    (r"p_{17}^{(2,5,6)} + p_{17.256} + p_{10,6}^{(11)}", "2*p(1,7,via=(2,5,6)) + p(10,6,via=11)"),
    (r"\mu_0 + \psi_{10} + T_1", "sojourn(0) + sojourn(10) + sojourn(1)"),
    ("p01*mu0 + p10_7 + p(1, 3, via=2)", "p(0,1)*sojourn(0) + p(10,7) + p(1,3,via=2)"),
    (r"\frac{N_1}{D_1(0)} \text{, where } N_1 = 2U, \; D_1(0) = t \text{ and } U = \lambda.", "2*lambda/t"),
    (r"$$D(s) = s + 2$$ $$N = 1$$ $$A = N/D(0) + D(s)$$", "s + 5/2"),
    ("# a comment\nA = N1/D1\n  N1 = lambda\n     + 1\n  D1 = t  # another", "(lambda+1)/t"),
    ("R(t) = 3e^(-2λt) - 2e^(-3λt)λ^10", "3*exp(-2*λ*t) - 2*exp(-3*λ*t)*λ^10"),
    ("N/D where N = 1; D = lambda", "1/lambda"),
    (r"\lambda \quad \text{(12)}", "lambda"),
    (r"A \triangleq \uplambda \ldots\ldots (12)", "lambda"),
    (r"R(t) = e^{-\lambda t}, \quad \text{for } t \geq 0.", "exp(-lambda*t)"),
    (r"{{(t + 1)} \mathord{\left/ {\vphantom {a b}} \right. \kern-\nulldelimiterspace} {2t}}", "(t+1)/(2*t)"),
    (r"\mathrm{2}\lambda\mathrm{+}t + \textcolor{red}{s} + {\color{red} 1}\mkern2mu", "2*lambda + t + s + 1"),
    (
        r"\begin{IEEEeqnarray}{rCl} \resizebox{1cm}{!}{$A = \frac{\splitfrac{t}{+1}}{s}$} \end{IEEEeqnarray}",
        "(t+1)/s",
    ),
    (r"\begin{aligned}[b] \underbrace{t + 1}_{N} + \mleft(s\mright) \end{aligned}", "t + 1 + s"),
    (r"\let\l\lambda \overset{*}{f}(\l) + \overset{\sim}{F}(\l)", "2*lst(f, lambda)"),
    (r"{t + 1}/{s + 1} + {(t + 1)}^2 + {t - 1}", "(t+1)/(s+1) + (t+1)^2 + t - 1"),
    ("\\lambda^2% + 1\n + 2", "lambda^2 + 2"),
]


def read(text, model=None, **options):
    return normal(read_formula(model or model_of("triple_priority"), Source(text), **options))


@pytest.mark.parametrize(("text", "meaning"), PRIORITY)
def test_reads(text, meaning):
    assert read(text) is normal(bind(model_of("triple_priority"), meaning))


# ‸ marks the place that the error must point at.
REFUSED = [
    (r"\lambda + ‸\alpha", "unknown symbol 'alpha'"),
    (r"1 + ‸\hat{\lambda}", r"unknown symbol '\hat{lambda}'"),
    (r"\lambda + ‸MTTR", "unknown symbol 'MTTR'"),
    (r"1 + ‸h^*(\lambda)", "The transforms here are"),
    (r"‸\foo{\lambda}", "unknown command"),
    (r"1/2‸\lambda", "part of the divisor"),
    (r"\lambda^‸10", "where this exponent ends"),
    (r"\lambda^‸(t+1)", "where this script ends"),
    (r"1+‸\lambda_12", "subscript or a factor"),
    (r"‸\lambda3", "subscript or a factor"),
    (r"2‸\frac{1}{2}", "mixed number"),
    (r"1\,‸00", "side by side"),
    (r"‸\ln 2\lambda", "function's argument"),
    (r"\prod_{i=1}^2 \lambda_i ‸t", r"part of the \prod"),
    (r"‸\sum_{i=1}^{\lambda} i", "whole numbers"),
    (r"‸\sum_i \lambda_i", "a lower and an upper limit"),
    (r"‸p_{110}", "Write 1,10 or 11,0"),
    (r"‸p_{1,12}", "does not name two states"),
    (r"\sum_{k=1}^2 p_{13}^{‸(k)}", "exponent or a state"),
    (r"‸F^*(s)", "transform of the density"),
    (r"\frac{1}{\lambda} ‸(7)", "number of the equation"),
    (r"\lambda - \\ ‸- 1", "repeated after the line break"),
    (r"$\lambda$ $‸t$", "a second formula"),
    (r"A = \lambda = ‸2", "more than one formula"),
    (r"X = \lambda \\ ‸B = 2", "several formulas"),
    (r"\lambda t \text{ where } ‸\lambda = 2", "is a parameter"),
    (r"N \text{ where } N = 1, ‸N = 2", "defined twice"),
    (r"‸N(t) \text{ where } N = \lambda", "unclear what N(...) stands for"),
    (r"\left‸(\lambda", "never closed"),
    (r"(\lambda‸]", "no matching"),
    (r"‸\frac{\lambda}", "lacks an argument"),
    (r"\lambda + ‸\cdots + 1", "Write out every term"),
    (r"‸\begin{bmatrix} 1 \end{bmatrix}", "cannot be read"),
    (r"\lambda^2‸^3", "two superscripts"),
    (r"\lambda +‸", "ends too early"),
    (r"\lambda + 95‸%", "unexpected '%'"),
    ("lambda ‸% 2", "'%'"),
    (r"‸\frac{1}{0}", "division by zero"),
    (r"1 + ‸\theta_1", "If it is a sojourn time"),
    (r"\lambda - ‸{t - 1}", "braces are brackets"),
    (r"‸{t + 1} \lambda", "braces are brackets"),
    (r"‸{2\lambda}^2", "braces are brackets"),
    (r"‸\kern \lambda", "lacks a length"),
    (r"‸P_{01}", "unknown symbol"),
    ("1 + ‸lamda", "Did you mean 'lambda'"),
]


@pytest.mark.parametrize(("marked", "message"), REFUSED)
def test_points_at_what_it_cannot_read(marked, message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        read(marked.replace("‸", ""))
    assert caught.value.excerpt.splitlines()[1].index("^") - 4 == marked.index("‸")


def test_a_capital_p_is_a_step_where_no_state_has_two_digits():
    model = model_of("cold_standby")
    assert read("P_{10}", model) is bind(model, "p(1, 0)")


def test_parts_that_define_each_other():
    with pytest.raises(InputError, match="defined by itself"):
        read("N where N = D; D = N + 1")
    with pytest.raises(InputError, match="defined by itself"):
        read("N", parts={"N": Source("D"), "D": Source("N + 1")})


def test_the_papers_own_symbols_come_first():
    names = {r"\theta_1": 1 / symbol("lambda"), "p_{00}": symbol("t"), "p'_{00}(t)": symbol("s")}
    parts = {"N_2": Source(r"2\theta_1"), "unused": Source("?")}
    found = read(
        r"N_2 + \sum_{n=0}^0 p_{n0} + p'_{00}(t) + \phi_3", names=names, parts=parts, sojourn=r"\phi"
    )
    assert found is normal(bind(model_of("triple_priority"), "2/lambda + t + s + sojourn(3)"))


def test_an_error_in_a_part_names_its_place():
    with pytest.raises(InputError, match=r"claims\.yaml:7: unknown symbol 'q'"):
        read("N + 1", parts={"N": Source("2*q", Place("claims.yaml", 7))})


def test_m_is_a_sojourn_time_only_without_clocks():
    assert read("m_3", model_of("two_phase_repair")) is bind(model_of("two_phase_repair"), "sojourn(3)")
    with pytest.raises(InputError, match="unknown symbol"):
        read("m_3")


def test_a_mistyped_parameter_is_not_taken_for_a_sojourn_time():
    with pytest.raises(InputError, match="unknown symbol 'mu_3'"):
        read(r"\mu_3", model_of("two_phase_repair"))


def test_names_that_other_readers_get_wrong():
    latex = {"x": r"\Delta t", "y": r"\lambda^{c}", "w": r"\bar{\mu}_A"}
    names = ["a", "b", "c", "d", "e", "ab", "V_AB", "gamma", "Gamma", "N", "p01", *latex]
    parameters = {name: Parameter(name, latex=latex.get(name)) for name in names}
    model = replace(model_of("cold_standby"), parameters=parameters)
    text = r"a^{2}bc + V_{AB} + d t + e^2 + \gamma(N) + \Gamma(2) + p_{01} + \mathrm{ab} + 2e-1"
    meaning = "a^2*b*c + V_AB + d*t + e^2 + gamma*N + 2*Gamma + p01 + ab + 2*e - 1"
    assert read(text, model) is normal(bind(model, meaning))
    assert read(r"\Delta t^2 + \lambda^c \overline{\mu_A}", model) is normal(bind(model, "x^2 + y*w"))
    with pytest.raises(InputError, match="one name or a product"):
        read(r"\frac{ab}{2}", model)


def test_constants_in_limits_and_subscripts():
    model = model_of("preparation_time")
    expected = bind(model, "(mu + lambda)*(mu + 2*lambda) + p(3, 2)")
    assert read(r"\prod_{i=1}^{n-1} (\mu + i\lambda) + p_{n,n-1}", model) is normal(expected)


@pytest.mark.parametrize(
    "text",
    [
        r"\def\a{\a\a}\a",
        "{" * 5000 + r"\lambda+1" + "}" * 5000,
        r"\left(" * 5000 + "1" + r"\right)" * 5000,
        r"\bar" + r"{\bar" * 3000 + " f" + "}" * 3000,
        r"\ln" * 5000 + " 2",
        "-" * 5000 + r"\lambda",
        r"\sum_{i=1}^{10^{9}} i",
        r"9^{9^{9}}",
    ],
    ids=lambda text: text[:12],
)
def test_limits(text):
    with pytest.raises(LimitExceeded):
        read(text)


def test_a_long_chain_of_parts():
    parts = "; ".join(f"x{i} = x{i + 1} + 1" for i in range(1500))
    assert read(f"x0 where {parts}; x1500 = t") is normal(symbol("t") + 1500)


def test_damaged_formulas_are_read_or_refused():
    generator, model = random.Random(5), model_of("triple_priority")
    texts = [re.findall(r"\\[A-Za-z]+|\w+|.", text, re.DOTALL) for pair in PRIORITY for text in pair]
    pieces = (
        [piece for text in texts for piece in text] + list("#\0²₁∞é'=;\\") + ["where", "Lambda", "RootSum"]
    )
    outcomes = set()
    for _ in range(2500):
        text = list(generator.choice(texts))
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(len(text) + 1)
            text[at : at + generator.randint(0, 2)] = generator.choices(pieces, k=generator.randint(0, 2))
        try:
            read_formula(model, Source("".join(text)))
            outcomes.add("read")
        except DeriveError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
