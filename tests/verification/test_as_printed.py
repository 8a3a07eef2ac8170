"""Forms that papers and programs print. Each is equal as it stands, and not once a marked token changes."""

import pytest
from formula_support import choices, judged

import derive

TWO = "states: {S0: up, S1: []}, initial: S0, transitions"
THREE = "states: {S0: up, S1: up, S2: []}, initial: S0, transitions"
MODELS = {
    "unit": f"parameters: [lambda, mu], {TWO}: [S0 -> S1: lambda, S1 -> S0: mu]",
    "numbers": f"{TWO}: [S0 -> S1: 1/12500, S1 -> S0: 1/500]",
    "letters": f"parameters: [e, beta, lambda_D], {TWO}: [S0 -> S1: e + lambda_D, S1 -> S0: beta]",
    "steps": f"time: discrete, parameters: {{p: {{range: probability}}}}, {TWO}: [S0 -> S1: p]",
    "parallel": f"parameters: [lambda], {THREE}: [S0 -> S1: 2 lambda, S1 -> S2: lambda]",
    "standby": f"parameters: [lambda, mu], {THREE}: [S0 -> S1: lambda, S1 -> S2: lambda, S1 -> S0: mu]",
    "series": "parameters: [lambda1, lambda2, mu1, mu2], states: {S0: up, S1: [], S2: []}, initial: S0,"
    " transitions: [S0 -> S1: lambda1, S0 -> S2: lambda2, S1 -> S0: mu1, S2 -> S0: mu2]",
}
ROOT = r", b = \lambda + \mu/2, \omega = \sqrt{b^2 - \lambda^2}"
TRANSFORM = r"\frac{s + 2\lambda + \mu}{s^2 + (2\lambda + \mu)s + \lambda^2}"
# «a‖b» is a in the right text, and b in a wrong one.
TEXTS = {
    "standby reliability": [
        r"R(t) = e^{-bt}(«\cosh‖\sinh» \omega t + \frac{b}{\omega}\sinh «‖2»\omega t)" + ROOT,
        r"R(t) = e^{-bt}\cosh(\omega t)[1 + \frac{b}{\omega}«\tanh‖\coth»\frac{2\omega t}{«2‖3»}]" + ROOT,
    ],
    "standby MTSF": [
        rf"MTTF = R^*(0) = \left[{TRANSFORM}\right]_{{s=«0‖1»}}",
        rf"MTTF = «-‖»\frac{{d}}{{ds}}\left[1 - s{TRANSFORM}\right]_{{s=0}}",
        r"MTTF = R^*(0), R^*(s) \xrightarrow[s \to «0‖1»]{} \frac{«2‖3»\lambda + \mu}{\lambda^2}",
        r"Times[Power[\[Lambda], «-2‖2»], «Plus‖Subtract»[Times[2, \[Lambda]], \[Mu]]]",
        r"«Divide‖Times»[2 \[Lambda] + \[Mu], \[Lambda]^2]",
        r"MTTF = a/\lambda^2 \text{ in which } a = «2‖3»\lambda + \mu",
        "MTTF = a/λ² in which a = «2‖3»λ + μ",
        "The mean time to failure (MTTF) is given «by‖twice by the inverse of»\n"
        r"\begin{equation} MTTF = («2‖3»\lambda + \mu)/\lambda^2. \end{equation}",
        "«Thus‖When both are equal», we get: MTTF = («2‖3»λ + μ)/λ²",
        r"MTTF = a/\lambda^2, \text{ where } a = «2‖3»\lambda + \mu \text{ is the numerator and }"
        r" «\mu‖1/\mu» \text{ is the repair rate.}",
        "$MTTF = («2‖3»\\lambda + \\mu)/\\lambda^2$, where $\\mu$ is the «repair rate‖sum of $\\lambda$».",
        "MTTF = («2‖3»λ + μ)/λ², where λ is the failure rate and μ is the repair rate.",
        "MTTF = («2‖3»λ + μ)/λ²«\t‖ »(12)",
        "μ is the repair rate, MTTF = («2‖3»λ + μ)/λ²\nλ is the failure rate",
        r"M.T.S.F. = («2‖3»\lambda + \mu)/\lambda^2",
        "=(«2‖3»*lambda+mu)/lambda^2",
        r"\begin{cases} T_0 = \frac1\lambda + T_1 \\ T_1 = (1 «+‖-» \mu T_0)/(\lambda + \mu) \end{cases}",
        r"\left\{ \begin{aligned} MTTF &= N/\lambda^2 \\ N &= «2‖3»\lambda + \mu \end{aligned} \right.",
        "ans =\n\n(«2‖3»*lambda + mu)/lambda^2\n\n>> ",
    ],
    "parallel MTSF": [
        "MTTF = (1 + «½‖⅓»)/λ",
        "MTTF = «¾‖⅚»/λ + ¾ λ⁻¹",
        r"Sum[1/(k \[Lambda]), {k, «2‖3»}]",
        "MTTF = ∫_0^∞▒〖«2‖3»ⅇ^(-λt) ⅆt〗 - ∫_0^∞▒〖〖ⅇ〗^(-2λt) dt〗",
    ],
    "parallel reliability": [
        "R(t) = 2e⁻λᵗ − e⁻«²‖³»λᵗ",
        r"R(t) = 1 - F^«2‖3»(t), \quad F(t) = 1 - e^{-\lambda t}",
        r"R(t) = 1 - 4e^{-\lambda t}«\sinh‖\cosh»^«2‖3»(\lambda t/2)",
        "2*np.exp(-lambda*t) - math.«exp‖sqrt»(-2*lambda*t)",
        "1 - 4*exp(-lambda*t)*«sinh‖tanh»(lambda*t/2)^2",
        r"R(t) = \begin{cases} «2‖3»e^{-\lambda t} - e^{-2\lambda t}, & t «\ge‖\le» «0‖1» \\"
        r" «1‖2», & t «<‖>» 0 \end{cases}",
        r"R(t) = 1 - \begin{cases} 0 & \text{if } t < 0, \\ 1 «-‖+» 2e^{-\lambda t} + e^{-2\lambda t}"
        r" & \text{if } t \geq 0. \end{cases}",
    ],
    "unit point_availability": [
        "A(t)=μ/(λ+μ)+λ/(λ+μ) ⅇ^(-(λ«+‖-»μ)t)",
        "A(t) = (μ + λe⁻⁽λ«+‖-»μ⁾ᵗ)/(λ + μ)",
        r"A(t) = \frac{\mu + \lambda e^{-«‖2»(\lambda+\mu)t}}{\lambda+\mu}"
        r" \xrightarrow{t \to «\infty‖0»} \frac{«\mu‖\lambda»}{\lambda+\mu}",
    ],
    "unit availability": [
        r"A = \frac{«\mu‖\lambda»}{\lambda+\mu} «\times‖+» «100‖10»\%",
        "A = μ/(λ+μ) × 100 «%‖»",
        r"A(t) \xrightarrow{t \to \infty} \frac{«\mu‖\lambda»}{\lambda+\mu}",
    ],
    "numbers availability": [r"A = 0.961\,53«8‖7»", "A ≈ 96,«2‖4» %", "A = 0,961«5‖7»"],
    "numbers MTSF": [r"MTTF = 12\,«5‖6»00", "MTTF = 1.25·10«⁴‖³» h"],
    "letters reliability": ["R(t) = ⅇ^(-(e «+‖-» λ_D)t)"],
    "letters availability": ["A = ß/(«‖2»ß + e + λ_D)", "beta/(beta + e «+‖-» lambda[D])"],
    "steps reliability": ["R(t) = (1 − p)«ᵗ‖ᵗ⁻¹»", "R(t) = q«ᵗ‖²», q = 1 - p"],
    "series reliability": ["R(t) = e⁻λ₁ᵗ e⁻λ«₂‖₁»ᵗ"],
    "series availability": [
        r"A \approx 1 - \sum_{i=1}^«2‖1» \lambda_i/\mu_i \quad (\lambda_i «\ll‖\gg» \mu_i)",
        r"A \approx 1 - \rho_1 «-‖+» \rho_2, \rho_i = \lambda_i/\mu_i, \rho_i \ll 1",
        r"A \approx 1 - \lambda_1/\mu_1 «-‖+» \lambda_2/\mu_2 \text{ for } \lambda_i \ll \mu_i, i = 1, «2‖3»",
        r"A = 1/(1 + \sum_{i \in \{1, «2‖1»\}} \lambda_i/\mu_i)",
        r"A = \frac{\prod_{i=1,«2‖1»} \mu_i}{\mu_1\mu_2 + \lambda_1\mu_2 + \lambda_2\mu_1}",
        "A = 1/(1 + ρ₁ + ρ₂), ρᵢ = «λᵢ‖λ₁»/μᵢ",
    ],
}


def outcome(setting, text):
    name, measure = setting.split()
    try:
        return derive.verify(derive.loads(f"{{{MODELS[name]}}}"), measure, text).verdict
    except derive.InputError as error:
        return str(error)


@pytest.mark.parametrize(("setting", "text"), [(key, text) for key in TEXTS for text in TEXTS[key]])
def test_it_is_read_and_each_marked_token_counts(setting, text):
    right, *changed = choices(text)
    assert outcome(setting, right) == "equal"
    for wrong in changed:
        assert outcome(setting, wrong) != "equal", wrong


@pytest.mark.parametrize(
    "number", ["(9)", "{(9)}", r"\hbox{(9)}", r"{\hbox{(9)}}", r"\text{(9)}", r"{\rm (9)}", r"(\text{9})"]
)
def test_an_equation_number_is_never_a_factor(number):
    right = r"\frac{\mu}{\lambda + \mu}"
    for gap in (r"\eqno", r"\leqno ", r"\hfill ", r"\quad", "\n", ", "):
        assert outcome("unit availability", f"A = {right}{gap}{number}") == "equal"
        assert outcome("unit availability", f"A = 2{right}{gap}{number}") == "different"
    unclear = [f"{right} {number}", rf"{right}\;{number}", f"{number} {right}"]
    for text in unclear + [right + number] * ("\\" in number) + [number + right] * (number[0] != "("):
        assert "number of the equation" in outcome("unit availability", text), text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\cosh \lambda \mu", "function's argument"),
        (r"\cosh \lambda t \mu", "function's argument"),
        (r"\cosh^{-1}(\lambda)", "function's argument"),
        (r"e^{-t} + [1 + t]_{t=0}", "unexpected '_'"),
        (r"A \xrightarrow{a.s.} 1", "needs a point"),
        ("When repair is fast, the availability is\n$A = 1$", "a sentence"),
        (r"A = \begin{cases} 1 & \lambda = 0 \\ 0 & \mu = 0 \end{cases}", "cannot be read"),
        (r"\ln^2\{\lambda\} + 1", "function's argument"),
        ("e⁻²λt", "where this exponent ends"),
        (r"\prod_{i=1,2} i \lambda", "part of the"),
        (r"\sum_{i \in \{1\}} i", "upper limit"),
        ("A = 1,500", "comma"),
        (r"2½/\lambda", "mixed number"),
        ("Power[2, 3, 4]", "not as expected"),
        (r"\begin{cases} 1 & t \ge 0 \\ \lambda & t < 0 \end{cases}", "cannot be read"),
    ],
)
def test_its_neighbours_with_two_readings_are_refused(text, cause):
    assert cause in outcome("unit availability", text)


def test_a_matlab_line_may_go_on_with_a_bracket():
    assert judged("unit availability", "A = mu/(lambda + ...\n  (2 - 1)*mu);").verdict == "equal"
