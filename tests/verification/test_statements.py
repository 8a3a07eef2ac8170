"""Nothing in a pasted text is lost: its right verdict, or a refusal that names the cause."""

import json
import pickle
import random
import re
from fractions import Fraction

import pytest
from formula_support import judged
from referee_cases import CASES, PAIR

import derive
from derive.errors import InputError


@pytest.mark.parametrize(
    ("setting", "text", "outcome"), [(key, *case) for key in CASES for case in CASES[key]]
)
def test_a_referees_text(setting, text, outcome):
    if outcome in ("equal", "different"):
        verdict = judged(setting, text)
        assert verdict.verdict == outcome
        assert outcome == "different" or verdict.method in ("exact", "numeric")
    elif outcome in ("rounded", "approximation"):
        verdict = judged(setting, text)
        assert (verdict.verdict, verdict.method) == ("equal", outcome)
    else:
        with pytest.raises(InputError, match=re.escape(outcome)):
            judged(setting, text)


def test_the_verdict_shows_the_statement_that_fails():
    verdict = judged("pair MTSF", rf"MTSF = {PAIR}, p_{{10}} = \rho, \rho = \lambda/\mu")
    assert verdict.read_as == "p(1, 0) = rho where rho = lambda/mu"
    assert verdict.read_as in str(verdict)
    assert json.loads(json.dumps(verdict.as_json()))["read_as"] == verdict.read_as
    assert pickle.loads(pickle.dumps(verdict)) == verdict


@pytest.mark.parametrize(("call", "factor"), [("2D(λ)", "2"), ("λ²D(λ)", "s^2"), ("1e0D  ( λ )", "1")])
def test_a_function_is_one_whatever_stands_before_it(call, factor):
    text = f"{call}, D(s) = (2 - lst(g, s))/({factor}*s*(1 - lst(g, s)))"
    assert judged("standby MTSF", text).verdict == "equal"


@pytest.mark.parametrize("parts", [r"R_i(t) = e^{-\lambda t}", r"R_1(t) = e^{-\lambda t}, R_2(t) = R_1(t)"])
@pytest.mark.parametrize("text", ["R_1(t/3) R_2(2t/3)", r"\prod_{i=1}^2 R_i(t/2)"])
def test_an_indexed_function_takes_any_argument(text, parts):
    assert judged("unit reliability", f"R(t) = {text}, {parts}").verdict == "equal"


def test_a_parameter_called_d_is_no_differential():
    model = derive.loads(
        "{parameters: [d], states: {S0: up, S1: []}, initial: S0, transitions: [S0 -> S1: d]}"
    )
    assert derive.verify(model, "MTSF", r"\int_0^\infty d t e^{-dt}\,dt").verdict == "equal"


def test_a_measure_is_not_integrated_over_a_parameter():
    model = derive.loads(
        "{parameters: [a], states: {S0: up, S1: []}, initial: S0, transitions: [S0 -> S1: a]}"
    )
    with pytest.raises(InputError, match="varies with a"):
        derive.verify(model, "MTSF", r"\int_1^2 MTSF\,da = 1/a")


@pytest.mark.parametrize(
    "text",
    [
        r"1/(1 + \lambda E(g_1) + \lambda_c E[g_2])",
        r"A = 1/(1 + \lambda m_1 + \lambda_c m_2), m_i = \int_0^\infty t g_i(t)\,dt, i = 1, 2",
        "1/(1 + lambda*mean(g1) + lambda[c]*mean(g2))",
    ],
)
def test_clocks_and_parameters_with_subscripts(text):
    model = derive.loads(
        "{parameters: [lambda, lambda_c], clocks: {g1: general, g2: general}, states: {A: up, B: [], C: []},"
        " initial: A, transitions: [A -> B: lambda, A -> C: lambda_c, B -> A: g1, C -> A: g2]}"
    )
    assert derive.verify(model, "availability", text).verdict == "equal"


def test_an_unused_definition_is_reported():
    assert "not checked: K." in judged("pair MTSF", f"MTSF = {PAIR}, K = 2").reason


@pytest.mark.parametrize("name", ["q_{01}(t)", "B_0", "N", "D_1", r"\lambda_{total}"])
def test_an_unchecked_statement_leaves_the_verdict_open(name):
    verdict = judged("pair MTSF", rf"T_0 = {PAIR}, {name} = 7\lambda")
    assert verdict.verdict == "undecided" and "cannot be checked" in verdict.reason


@pytest.mark.parametrize(
    ("setting", "claim", "aside"),
    [
        ("pair MTSF", f"T_0 = {PAIR}", r"T_1 = (2\lambda + \mu)/(2\lambda^2)"),
        ("pair MTSF", f"MTTF = {PAIR}", r"MTTR = 1/\mu"),
        ("pair MTSF", f"MTTF = {PAIR}", r"MTBF = (2\lambda + \mu)/(2\lambda^2)"),
        ("pair MTSF", f"MTTF = {PAIR}", r"\lambda_s = 2\lambda^2/(3\lambda + \mu)"),
        ("unit MTSF", r"MTTF = 1/\lambda", r"Var(T) = 1/\lambda^2"),
        ("unit reliability", r"R(t) = e^{-\lambda t}", r"f(t) = \lambda e^{-\lambda t}"),
        ("unit reliability", r"R(t) = e^{-\lambda t}", r"h(t) = \lambda"),
        ("unit reliability", r"R(t) = e^{-\lambda t}", r"P_1(t) = 1 - e^{-\lambda t}"),
    ],
)
def test_a_statement_beside_the_claim_is_confirmed_by_its_usual_meaning(setting, claim, aside):
    verdict = judged(setting, f"{claim}, {aside}")
    assert (verdict.verdict, verdict.reason[:15]) == ("equal", "All 2 equations")
    verdict = judged(setting, rf"{claim}, {aside} + \lambda")
    assert verdict.verdict == "undecided" and "usually means" in verdict.reason


@pytest.mark.parametrize(("top", "outcome"), [(r"\lambda", "equal"), (r"2\lambda", "different")])
@pytest.mark.parametrize("name", [r"\pi_1", "P_1"])
def test_an_unused_state_probability_is_judged(name, top, outcome):
    text = rf"A = \mu/(\lambda + \mu), {name} = {top}/(\lambda + \mu)"
    assert judged("unit availability", text).verdict == outcome


SHARES = r"D = 1 + 2\rho + 2\rho^2, \rho = \lambda/\mu"
TRANSFORMS = (
    r"MTTF = P_0^*(0) + P_1^*(0), P_0^*(s) = (s + \lambda + \mu)/D(s), P_1^*(s) = 2\lambda/D(s),"
    r" D(s) = s^2 + (3\lambda + \mu)s + 2\lambda^2"
)


@pytest.mark.parametrize(
    ("measure", "text", "outcome"),
    [
        ("availability", rf"A = P_0 + P_1, P_0 = 1/D, P_1 = 2\rho/D, {SHARES}", "equal"),
        ("availability", rf"A = P_0 + P_1, P_1 = 1/D, P_0 = 2\rho/D, {SHARES}", "undecided"),
        ("availability", rf"A = P_2 + P_1, P_2 = 1/D, P_1 = 2\rho/D, {SHARES}", "equal"),
        (
            "availability",
            r"A = (P_0 + P_1)/(P_0 + P_1 + P_2), P_0 = \mu, P_1 = 2\lambda, P_2 = 2\lambda^2/\mu",
            "equal",
        ),
        ("MTSF", r"(\mu_0 + \mu_1)/p_{12}, \mu_1 = 1/(2\lambda), \mu_0 = 1/(\lambda + \mu)", "undecided"),
        (
            "MTSF",
            r"(\mu_0 + \mu_1)/(1 - p_{01}p_{10}), p_{10} = 1, p_{01} = \mu/(\lambda + \mu)",
            "undecided",
        ),
        ("availability", r"A = MUT/(MUT + MDT), MUT = (2\lambda + \mu)/(2\lambda^2), MDT = 1/\mu", "equal"),
        ("availability", r"A = MUT/(MUT + MDT), MUT = (2\lambda + \mu)/\lambda^2, MDT = 2/\mu", "undecided"),
        ("availability", r"MTTF/(MTTF + MTTR), MTTF = (2\lambda + \mu)/(2\lambda^2), MTTR = 1/\mu", "equal"),
        ("availability", rf"A = \pi_0 = (1 + 2\rho)/D, {SHARES}", "undecided"),
        ("unavailability", rf"U = \pi_2 = 2\rho^2/D, {SHARES}", "equal"),
        ("unavailability", rf"U = \pi_0 = 2\rho^2/D, {SHARES}", "equal"),
        ("MTSF", TRANSFORMS, "equal"),
        ("MTSF", TRANSFORMS.replace("(s +", "(2s +"), "undecided"),
        ("MTSF", TRANSFORMS.replace("(3", "(2"), "undecided"),
    ],
)
def test_parts_that_are_right_only_together_are_not_called_equal(measure, text, outcome):
    assert judged(f"pair {measure}", text).verdict == outcome


@pytest.mark.parametrize(
    ("measure", "text", "right", "wrong"),
    [
        (
            "MTSF",
            r"\int_0^\infty t f(t)\,dt, f(t) = X",
            r"\lambda e^{-\lambda t}",
            r"4\lambda^2 t e^{-2\lambda t}",
        ),
        ("MTSF", r"MTTF = \int_0^\infty R(t)\,dt, R(t) = X", r"e^{-\lambda t}", r"2e^{-2\lambda t}"),
        (
            "availability",
            r"\lim_{t \to \infty} A(t), A(t) = \frac{\mu + \lambda e^{-Xt}}{\lambda + \mu}",
            r"(\lambda + \mu)",
            r"\mu ",
        ),
        (
            "availability",
            r"\lim_{s \to 0} s P_{up}(s), P_{up}(s) = \frac{X + \mu}{s(s + \lambda + \mu)}",
            "s",
            "2s",
        ),
    ],
)
def test_a_function_is_checked_beyond_its_limit_or_integral(measure, text, right, wrong):
    verdicts = [judged(f"unit {measure}", text.replace("X", part)).verdict for part in (right, wrong)]
    assert verdicts == ["equal", "undecided"]


@pytest.mark.parametrize(
    ("measure", "text"),
    [
        ("availability", r"A = \frac{MUT}{MUT + MDT}"),
        ("availability", r"A = P_0(\infty) + P_1(\infty)"),
        ("availability", r"A = \lim_{t \to \infty} [P_0(t) + P_1(t)]"),
        ("availability", r"A = \lim_{s \to 0} s [P_0^*(s) + P_1^*(s)]"),
        ("mean_down_time", r"MDT = \frac{1 - A}{\lambda P_1}"),
        ("MTSF", r"MTTF = P_0^*(0) + P_1^*(0)"),
        ("reliability", r"R(t) = P_0(t) + P_1(t)"),
    ],
)
def test_usual_symbols_need_no_definition(measure, text):
    assert judged(f"pair {measure}", text).verdict == "equal"
    assert (
        judged(f"pair {measure}", text.replace("P_1", "P_0").replace("+ MDT", "- MDT")).verdict == "different"
    )


@pytest.mark.parametrize(
    ("parameters", "text", "outcome"),
    [
        ("{a: 0.03, b: 2}", "MTSF = 1/a = 33.33 hours", "equal"),
        ("{a: 0.02, b: 2}", "MTSF = 1/a = 50", "equal"),
        ("{a: 0.02, b: 2}", "MTSF = 1/a = 60", "different"),
        ("{a: 0.03, b: 2}", "MTSF = 33.43", "different"),
        ("{a: 0.02, b: 2}", "MTSF = 50", "undecided"),
        ("[a, b]", "MTSF = 1/a = 50", "undecided"),
        ("{a: 0.003, b: 2}", "MTSF = 1/a = 333 h", "equal"),
        ("{a: 0.003, b: 2}", "MTSF = 1/a = 334 h", "different"),
        ("{a: 0.003, b: 2}", "MTSF = 333", "undecided"),
        ("[a, b]", "MTSF = 333", "different"),
        ("[a, b]", "MTSF = 33.33", "undecided"),
        ("[a, b]", "MTSF = 2/a = 50", "different"),
    ],
)
def test_a_number_is_judged_at_the_defaults_or_not_at_all(parameters, text, outcome):
    rest = "states: {A: up, B: []}, initial: A, transitions: [A -> B: a, B -> A: b]"
    assert (
        derive.verify(derive.loads(f"{{parameters: {parameters}, {rest}}}"), "MTSF", text).verdict == outcome
    )


def test_a_transform_is_judged_beyond_the_limit_that_the_claim_needs():
    text = r"MTSF = \lim_{s \to 0} X(s), X(s) = (s + 3\lambda + \mu)/(s^2 + (3\lambda + \mu)s + 2\lambda^2)"
    wrong = text.replace("(s +", "(2s +")
    assert judged("pair MTSF", text.replace("X", "R^*")).verdict == "equal"
    assert judged("pair MTSF", text.replace("X", "R")).verdict == "equal"
    assert judged("pair MTSF", wrong.replace("X", "R^*")).verdict == "different"
    with pytest.raises(InputError, match="not the transform"):
        judged("pair MTSF", wrong.replace("X", "R"))


@pytest.mark.parametrize(("rate", "outcome"), [("0.1", "equal"), ("0.2", "different")])
def test_a_matrix_of_numbers_is_judged_at_the_defaults(tmp_path, rate, outcome):
    (tmp_path / "unit.yaml").write_text(
        "{parameters: {a: 0.1, b: 2}, states: {A: up, B: []}, initial: A,"
        " transitions: [A -> B: a, B -> A: b]}"
    )
    claims = tmp_path / "claims.yaml"
    claims.write_text(f"model: unit.yaml\nclaims:\n- generator: 'Q = [-{rate} {rate}; 2 -2]'")
    assert [one.verdict for one in derive.verify_claims(claims)] == [outcome]


def test_a_counterexample_shows_a_visible_difference():
    example = judged("unit reliability", r"e^{-\lambda t} + 10^{-3} e^{-60 t}").counterexample
    assert abs(Fraction(example.claimed) - Fraction(example.derived)) > Fraction(1, 10**4)


def test_a_counterexample_meets_the_condition():
    values = judged("pair MTSF", r"\frac{2}{\lambda}, \lambda > 2\mu").counterexample.values
    assert Fraction(values["lambda"]) > 2 * Fraction(values["mu"])


# Right texts of every shape, as their statements. Tokens are set apart by spaces, and each one has a meaning.
TEXTS = [
    ("pair MTSF", [r"MTSF = ( 3 \lambda + \mu ) / ( 2 \lambda ^ 2 )", "p_{10} + p_{12} = 1"]),
    ("pair MTSF", [r"MTSF = ( \mu_0 + \mu_1 ) / p_{12} = 3 / ( 2 \lambda ) + \mu / ( 2 \lambda ^ 2 )"]),
    ("pair MTSF", [r"2 \lambda \,MTTF = 3 + \mu / \lambda", r"p_{10} = \mu / ( \lambda + \mu )"]),
    ("pair MTSF", [r"T_0 = 1 / ( 2 \lambda ) + T_1", r"( \lambda + \mu ) T_1 = 1 + \mu T_0"]),
    ("pair MTSF", [r"MTSF = 1 / a_1 + 1 / a_2 + \mu / ( a_1 a_2 )", r"a_i = i \lambda"]),
    ("pair MTSF", [r"MTSF = ( \mu_0 + \mu_1 ) / P_{12}", r"p_{1,2} = \lambda / ( \lambda + \mu )"]),
    (
        "coverage MTSF",
        [r"MTSF = ( \lambda + \mu + 2 p \lambda ) / D", r"D = 2 \lambda ( \lambda + q \mu )", "p + q = 1"],
    ),
    ("unit availability", [r"A = \mu / ( \lambda + \mu )", r"U = 1 - A = \lambda / ( \lambda + \mu )"]),
    ("unit availability", [r"1 - A = \rho / ( 1 + \rho )", r"\rho = \lambda / \mu"]),
    (
        "standby MTSF",
        [r"MTSF = N( \lambda ) / D( \lambda )", "N(s) = 2 - g^*( s )", "D(s) = s ( 1 - g^*( s ) )"],
    ),
    ("standby MTSF", [r"( \mu_0 + \mu_1 ) / p_{11}^{(2)} = MTSF", r"p_{10} = g^*( \lambda )"]),
]
SEPARATORS = [", ", "; ", r" \\ ", r", \quad ", r" \text{ and } ", r" \quad (7) \\ ", r". \tag{2} \] \[ "]
WRAPPERS = [
    "{}",
    "${}$.",
    r"\begin{{align}} {} \label{{eq:1}} \end{{align}}",
    r"(3.1) \quad {}, \quad \lambda > 0",
]
OTHER = {"+": "-", "-": "+", "/": r"\cdot", r"\lambda": r"(7\lambda)", r"\mu": r"\lambda", "s": "(2s)"}


def laid_out(statements, generator):
    text = ""
    for statement in generator.sample(statements, len(statements)):
        text += generator.choice(SEPARATORS) * bool(text)
        for token in statement:
            is_breakable = token in "=+" and generator.random() < 0.3
            text += (generator.choice([r" \\ &", "\n", r" \, "]) if is_breakable else " ") + token
    return generator.choice(WRAPPERS).format(text)


def changed(token):
    if token.isdigit():
        return str(int(token) + 1)
    is_symbol = re.fullmatch(r"\\?[a-zA-Z]+(_.*)?|\\,MTTF", token)
    return OTHER.get(token) or (rf"\frac{{{token}}}{{3}}" if is_symbol else None)


@pytest.mark.parametrize(("setting", "statements"), TEXTS)
def test_layout_never_matters_and_every_token_does(setting, statements):
    generator, tokens = random.Random(10), [statement.split() for statement in statements]
    for _ in range(8):
        text = laid_out(tokens, generator)
        assert judged(setting, text).verdict == "equal", text
    outcomes = []
    for i, statement in enumerate(tokens):
        for j, token in enumerate(statement):
            if new := changed(token):
                text = laid_out(
                    [*tokens[:i], [*statement[:j], new, *statement[j + 1 :]], *tokens[i + 1 :]], generator
                )
                try:
                    outcomes.append(judged(setting, text).verdict)
                except InputError:
                    outcomes.append("refused")
                assert outcomes[-1] != "equal", text
    assert outcomes.count("different") > 0.7 * len(outcomes)
