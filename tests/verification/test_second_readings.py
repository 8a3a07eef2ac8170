"""A right text is never called wrong because one of its symbols has two usual meanings."""

import pytest
from formula_support import judged
from referee_cases import PAIR

from derive.errors import InputError

AT_TIME = r"\frac{\mu}{\lambda+\mu} + \frac{\lambda}{\lambda+\mu} e^{-(\lambda+\mu)t}"
PARALLEL = r"2e^{-\lambda t} - e^{-2\lambda t}"
SHARE = r"(\mu^2 + 2\lambda\mu + 2\lambda^2)"


@pytest.mark.parametrize(
    ("setting", "text"),
    [
        ("pair reliability mu=0", r"R_s(t) = 2R(t) - R(t)^2, R(t) = e^{-\lambda t}"),
        ("pair MTSF", r"MTTF_s = 3MTTF/2 + MTTF^2/(2MTTR), MTTF = 1/\lambda, MTTR = 1/\mu"),
        ("pair MTSF", r"MTTDL \approx MTTF^2/(2 MTTR), MTTF = 1/\lambda, MTTR = 1/\mu"),
        ("pair MTSF", r"M_0 = 1/(2\lambda) + M_1, M_1 = (1 + \mu M_0)/(\lambda + \mu), M_2 = 0"),
    ],
)
def test_the_claim_is_the_statement_about_the_system(setting, text):
    assert judged(setting, text).verdict == "equal"
    assert judged(setting, text.replace("2", "3", 1)).verdict == "different"


@pytest.mark.parametrize(
    ("setting", "text", "words"),
    [
        ("pair MTSF", rf"MTSF = {PAIR}, MTTF = 1/\lambda", "one unit's"),
        ("pair MTSF", rf"MTSF = {PAIR}, A = \mu/(\lambda + \mu)", "one unit's"),
        ("pair reliability mu=0", rf"R(t) = {PARALLEL}, F(t) = 1 - e^{{-\lambda t}}", "one unit's"),
        ("pair reliability mu=0", rf"R_s(t) = 2R(t) - R(t)^2 = {PARALLEL}", "is the same as R_s"),
        ("pair reliability mu=0", rf"R_p = 2R - R^2 = {PARALLEL}", "whether R_p is reliability"),
        ("unit point_availability", r"A(t) = A + (1 - A)e^{-(\lambda+\mu)t}", "is the same as A"),
        ("unit point_availability", rf"A(t) = {AT_TIME}, A = \mu/(\lambda + \mu)", "or its limit"),
        ("pair availability", r"(\pi_0\mu_0 + \pi_1\mu_1)/\sum_{i=0}^2 \pi_i\mu_i", "embedded chain"),
        ("pair availability", rf"A = 1 - 2\lambda^2/{SHARE}, P_0 = 2\lambda^2/{SHARE}", "model's state 2"),
        ("pair MTSF", "MTTF =\n3 lambda + mu\n-------------\n  2 lambda^2", "a fraction's bar"),
        (
            "standby MTSF",
            r"(2 - g^*(\lambda))/(\lambda - \lambda g^*(\lambda)), g^*(s) = 1/(1 + s)",
            "--clock",
        ),
        ("unit reliability", "R(t) = e^-λ*t", "the whole exponent"),
        ("unit availability", "A = μ/(λ + μ) × 100", "per cent"),
        ("pair MTSF", r"(\mu_0(t) + \mu_1(t))/p_{12}", "a factor or an argument"),
        ("pair MTSF", "(mu0(0) + mu1)/p12", "a factor or an argument"),
        (
            "unit MTSF",
            r"\left|\begin{array}{cc} 1 & -\mu \\ 0 & +1/\lambda \end{array}\right|",
            "or a matrix",
        ),
        ("unit MTSF lambda=500", "MTTF = 2 × 10−3", "a power of ten"),
        ("pair MTSF", r"X \approx MTTF^2/(2 MTTR), MTTF = 1/\lambda, MTTR = 1/\mu", "one unit's"),
        ("pair MTSF", "9. MTTF = (3λ + μ)/(2λ^2)", "the mark of a line"),
        ("pair MTSF", "- MTTF = (3λ + μ)/(2λ^2)", "the mark of a line"),
        ("pair MTSF", "MTTF = (3λ + μ)/(2λ^2) — (9)", "the equation's number"),
        ("pair MTSF", "MTTF = 1·5/λ + 0·5μ/λ²", "or a decimal"),
        ("pair MTSF", "MTTF =~ mu/(2*lambda^2)", "or an approximation"),
        ("pair MTSF", "MTSF\t(3λ + μ)/(2λ²)", "holds the measure itself"),
        ("pair MTSF", rf"MTSF = {PAIR}, p_{{21}} = 0", "never repaired"),
    ],
)
def test_two_readings_are_refused(setting, text, words):
    with pytest.raises(InputError, match=words):
        judged(setting, text)


@pytest.mark.parametrize("aside", [r"MTTF = 2/\lambda", r"A = \mu/(2\lambda + \mu)", "p_{21} = 1/2"])
def test_what_is_right_in_no_reading_is_different(aside):
    for layout in ("{}", r"\[\begin{{aligned}} {} \end{{aligned}}\]"):
        assert judged("pair MTSF", layout.format(f"MTSF = {PAIR}, {aside}")).verdict == "different"


@pytest.mark.parametrize(
    ("measure", "label"),
    [
        ("availability", "A(∞)"),
        ("availability", "Steady state availability"),
        ("fraction(up)", "fraction(up)"),
    ],
)
def test_a_label_is_not_read_as_a_formula(measure, label):
    assert judged(f"pair {measure}", f"{label} = μ/(μ + λ)").verdict == "different"
