"""A text may print the counterpart of what is asked: F(t) for R(t), or P for Q in discrete time."""

import pytest
from support import TESTS

import derive

UNIT = "parameters: [a]\nstates: {S0: [up], S1: []}\ninitial: S0\ntransitions: [S0 -> S1: a]"
STEPS = "from,to,rate\\nS0,S1,p\\nS1,S0,r*(1-p)\\nS1,S2,p*(1-r)\\nS2,S1,r\\nS0,S0,"


@pytest.mark.parametrize("measure", ["reliability", "1 - reliability"])
def test_f_is_the_complement_of_r(measure):
    model = derive.loads(UNIT)
    for text in ("F(t) = 1 - e^{-at}", "R(t) = e^{-at}", "R(t) = 1 - F(t), F(t) = 1 - e^{-at}"):
        assert derive.verify(model, measure, text).verdict == "equal"
    assert derive.verify(model, measure, "F(t) = 1 - e^{-2at}").verdict == "different"
    with pytest.raises(derive.InputError, match="usual meaning"):
        derive.verify(model, measure, "F(t) = e^{-at}" if measure == "reliability" else "R(t) = 1 - e^{-at}")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("generator: 'P = [1-p, p; r*(1-p), p*r + (1-p)*(1-r)]'", "equal"),
        ("generator: 'P - I = [-p, p; r*(1-p), 2*p*r - p - r]'", "equal"),
        ("generator: 'Q = [-p, p; r*(1-p), 2*p*r - p - r]'", "equal"),
        ("generator: 'P = [1-p, p; r*(1-p), (1-p)*(1-r)]'", "different"),
        ("generator: 'P = [1-p, p; r*(1-p), 2*p*r - p - r]'", "different"),
        (f'transitions: "{STEPS}1-p"', "equal"),
        (f'transitions: "{STEPS}1-r"', "different"),
    ],
)
def test_in_discrete_time_a_claim_may_give_the_chance_to_stay(tmp_path, claim, verdict):
    (tmp_path / "model.yaml").write_bytes((TESTS / "models" / "discrete.yaml").read_bytes())
    (tmp_path / "claims.yaml").write_text(f"model: model.yaml\nclaims:\n  - {claim}\n")
    assert [one.verdict for one in derive.verify_claims(tmp_path / "claims.yaml")] == [verdict]


@pytest.mark.parametrize(
    "claim",
    [
        "equation: p_{01} = p",
        "{measure: MTSF, recursion: T_0 = 1 + (1-p) T_0 + p T_1}",
        "{measure: MTSF, formula: '(p_{01} + p_{10} + p_{12})/(p_{01} p_{12})'}",
        "kolmogorov: P_2'(t) = p*(1-r)*P_1(t) - r*P_2(t)",
    ],
)
def test_what_has_another_meaning_in_discrete_time_is_undecided(tmp_path, claim):
    test_in_discrete_time_a_claim_may_give_the_chance_to_stay(tmp_path, claim, "undecided")


COLD = """\
parameters: {a: 0.1, b: 1}
states: {S0: [up], S1: [up], S2: []}
initial: S0
transitions: [S0 -> S1: a, S1 -> S2: a, S1 -> S0: b, S2 -> S1: 2 b]
"""


@pytest.mark.parametrize(
    ("measure", "text", "verdict"),
    [
        ("MTSF", r"MTTF = R^*(0), R^*(s) = \frac{s + 2a + b}{s^2 + (2a + b)s + a^2}", "equal"),
        ("MTSF", r"MTTF = R^*(0), R^*(s) = \frac{s + 2a + b}{s^2 + (2a + b)s + 2a^2}", "different"),
        ("MTSF", r"MTTF = R^*(0), R^*(s) = \frac{s + 2a + b}{s^2 + (a + b)s + a^2}", "different"),
        ("MTSF", r"MTTF = R(0), R(s) = \frac{s + 2a + b}{s^2 + (2a + b)s + a^2}", "equal"),
        ("MTSF", r"MTTF = R(0), R(s) = \frac{s + 2a + b}{s^2 + (2a + b)s + 2a^2}", "different"),
        ("reliability", "1.0071 e^{-0.008392 t} - 0.0071 e^{-1.1916 t}", "equal"),
        ("reliability", "1.0071 e^{-0.008392 t} - 0.0072 e^{-1.1916 t}", "different"),
        ("survival(S1, t)", "e^{-t/10}", "undecided"),
        ("survival(S1, t)", "e^{-t/11}", "different"),
    ],
)
def test_a_measure_given_by_its_transform_or_at_the_default_values(measure, text, verdict):
    assert derive.verify(derive.loads(COLD), measure, text).verdict == verdict


@pytest.mark.parametrize("label", ["MDT", "MTTR", "A", "R(t)"])
def test_a_label_of_another_measure_is_refused(label):
    with pytest.raises(derive.InputError, match="or has its usual meaning"):
        derive.verify(derive.loads(COLD), "MTSF", f"{label} = (2a + b)/a^2")


def test_a_usual_label_may_stand_for_a_measure_of_ones_own():
    verdict = derive.verify(derive.loads(COLD), "2*MTSF", "MDT = 2(2a + b)/a^2")
    assert verdict.verdict == "equal" and "usually means" in verdict.reason
