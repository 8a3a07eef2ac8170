"""Models, options and data as people type them: each is read as meant, or warned of, or refused."""

import json
import warnings
from fractions import Fraction

import pytest
from input_support import complaint, load
from support import run

from derive.model.typos import look_alikes

PAIR = """\
parameters: {lambda: 1, mu: 2}
states: {S0: [up], S1: [up, busy], S2: [busy]}
initial: S0
transitions:
  - S0 -> S1: 2 lambda
  - {from: S1, to: S0, rate: mu, event: repair}
  - S1 -> S2: lambda
  - {from: S2, to: S1, rate: mu, event: repair}
"""
COMMENTED = PAIR.replace(
    "parameters: {lambda: 1, mu: 2}",
    "# A pair\nparameters:\n  lambda: 0.5  # MTTF = 2 hours\n  mu: 2  # 1/h\n  nu: 1  # failure rate",
)
CLOCKED = PAIR.replace("mu: 2}", "MTTR: 2}\nclocks: {g: exponential(1/MTTR)}").replace("rate: mu", "rate: g")
SHAPED = CLOCKED.replace("MTTR: 2", "k: shape, eta: Weibull scale").replace(
    "exponential(1/MTTR)", "'weibull(k, eta)'"
)
BRANCHED = """\
parameters: {lambda: 1, mu: 2, p: 0.7, q: 0.3}
states: {S0: [up], S1: [], S2: []}
initial: S0
transitions: [S0 -> S1: lambda, S1 -> S0: p*mu, S1 -> S2: q*mu, S2 -> S0: mu]
"""
RULES = """\
parameters: {lambda: 1, mu: 2}
variables: {failed: 0..2}
initial: {failed: 0}
rules:
  - {when: failed < 2, rate: (2 - failed)*lambda, set: {failed: failed + 1}}
  - {when: failed > 0, rate: mu, set: {failed: failed - 1}}
tags:
  up: failed < 2
"""
FLAGS = """\
variables: {x: 0..1, y: 0..1}
initial: {x: 0, y: 0}
rules: [{rate: 1, set: {x: 1 - x}}, {rate: 2, set: {y: 1 - y}}]
tags: {up: x == 0 and y == 0}
"""
UNITS = "parameters: [MTTF, mu]\nunits: {fan: {count: 2, fail: 1/MTTF, repair: mu}}\n"
THREE = """\
units: {a: {fail: 1}, b: {fail: 2}, c: {fail: 3}}
system: (a or b) and c and atleast(1, a and b or a and c, b or c)
"""
SPARES = """\
parameters: [a, b]
variables: {failed: 0..4}
initial: {failed: 0}
rules:
  - {when: failed <= 1, rate: a, set: {failed: failed + 1}}
  - {when: failed > 1 and failed < 4, rate: b, set: {failed: failed + 1}}
"""
CONVERTED = """\
parameters:
  f: 2  # per year
  r: 8  # hours
units: {line: {fail: f, repair: 8760/r}}
"""
TWO_CLOCKS = """\
clocks:
  g: general
  h: general  # second repair
states: {S0: [up], S1: [up], S2: []}
initial: S0
transitions: [S0 -> S1: 1, S1 -> S2: 1, S1 -> S0: g, S2 -> S1: h]
"""
TIMED = """\
parameters:
  lambda: 0.01  # per hour
  T: 48  # 2 days
clocks:
  g: deterministic(0.5)  # 30 minutes
  h: weibull(2, 4)  # scale 4, shape 2
states: {S0: [up], S1: [], S2: []}
initial: S0
transitions: [S0 -> S1: lambda, S1 -> S2: g, S2 -> S0: h]
"""
TABLE = "from,to,rate\nworks,worn,lambda\nworn,down,lambda\nworn,works,mu\ndown,worn,mu\n"


def evaluated(folder, text, measure, *options):
    """The value of a measure, and the warnings."""
    (folder / "model.yaml").write_text(text, encoding="utf-8")
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        result = run("eval", folder / "model.yaml", "-m", measure, "--json", *options)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)[measure], result.stderr


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("1/600", Fraction(1, 600)),
        ("1 / (24*365)", Fraction(1, 8760)),
        ("10^-3", Fraction(1, 1000)),
        ("2 x 10^-3", Fraction(1, 500)),
        ("1.2 × 10⁻³", Fraction(3, 2500)),
        ("5%", Fraction(1, 20)),
        ("1 - 0.95", Fraction(1, 20)),
        ("1/n", Fraction(1, 4)),
        ("{value: 95%}", Fraction(19, 20)),
    ],
)
def test_arithmetic_after_a_parameter_is_its_default(tmp_path, typed, value):
    model = load(tmp_path, "constants: {n: 4}\n" + PAIR.replace("lambda: 1", f"lambda: {typed}"))
    assert (model.parameters["lambda"].value, model.warnings) == (value, ())


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (PAIR, "mu: 2", "mu: 2*lambda", "line 1: '2*lambda' only describes mu"),
        (PAIR, "mu: 2", "mu: lambda", "only describes mu"),
        (PAIR, "lambda: 1", "lambda: mu/2", "only describes lambda"),
        (PAIR, "mu: 2", "mu: 0.5 per hour", "only describes mu"),
        (PAIR, "mu: 2", "mu: 1/MTTR", "only describes mu"),
        (PAIR, "mu: 2", "mu: log(2)/8", "only describes mu"),
        (PAIR, "mu: 2", "mu: 2.10^-3", "if 2e-3 is meant"),
        (PAIR, "mu: 2", "mu: 10e-3", "if 1e-3 is meant"),
        (PAIR, "S2: lambda", "S2: 5.10⁻⁴", "if 5e-4 is meant"),
        (PAIR, "S2: lambda", "S2: 1.5×10-4", "line 7: '1.5×10-4' is read as a subtraction"),
        (PAIR, "S2: lambda", "S2: 10-3", "if 1e-3 is meant"),
        (PAIR, "mu: 2", "mu: 0-1", "only describes mu"),
        (PAIR, "mu: 2", "mu: 2 h", "only describes mu"),
        (PAIR, "2 lambda", "lambda.2", "write lambda*2"),
        (PAIR, "2 lambda", "lambda(1)", "write lambda1"),
        (PAIR, "2 lambda", "1 - mu*lambda", "are brackets missing"),
        (RULES, "(2 - failed)*lambda", "2 - failed*lambda", "are brackets missing"),
        (PAIR, "mu: 2", "mu: {value: 2, about: repairs per 1000 h}", "is not applied"),
        (PAIR, "rate: mu", "rate: exp(mu)", "write mu alone"),
        (PAIR, "2 lambda", "2 exp(0.1)", "is a power of e"),
        (PAIR, "mu: 2", "mu: mean repair time", "write 1/mu"),
        (UNITS, "repair: mu", "repair: exp(mu)", "write mu alone"),
        (UNITS, "1/MTTF", "MTTF", "write 1/MTTF"),
        (COMMENTED, "mu: 2  # 1/h", "mu: 2  # per day", "different units of time"),
        (COMMENTED, "mu: 2  # 1/h", "mu: 2  # per 1000 hours", "is not applied"),
        (COMMENTED, "mu: 2  # 1/h", "mu: 2  # mean repair time", "write 1/mu"),
        (COMMENTED, "mu: 2  # 1/h", "mu: 2  # a repair takes 2 hours", "write 1/mu"),
        (COMMENTED, "# A pair", "# Failures per million hours", "is not applied"),
        (COMMENTED, "2 lambda", "2/nu", "if nu is a rate, write nu"),
        (CLOCKED, "1/MTTR", "MTTR", "the rate of exponential(rate); if MTTR is a mean time"),
        (CLOCKED, "exponential(1/MTTR)", "deterministic(1/MTTR)", "write MTTR"),
        (CLOCKED, "exponential(1/MTTR)", "deterministic(lambda)", "write 1/lambda"),
        (PAIR, "from: S2, to: S1", "from: S1, to: S2", "S2 is never left; should the transition at mu"),
        (CLOCKED, "{g: exponential(1/MTTR)}", "\n  g: exponential(4)  # 4 hours", "write 1/4"),
        (CLOCKED, "{g: exponential(1/MTTR)}", "\n  g: gamma(2, 3)  # mean 6 h", "g is 0.666667, not 6"),
        (CLOCKED, "exponential(1/MTTR)", "'weibull(100, 2)'", "the order is weibull(shape, scale)"),
        (CLOCKED, "exponential(1/MTTR)", "'lognormal(MTTR, 1)'", "described as a time"),
        (SHAPED.replace("eta", "b"), "weibull(k, b)", "weibull(b, k)", "described as a scale"),
        (SHAPED, "weibull(k, eta)", "gamma(k, eta)", "if eta is a scale, write 1/eta"),
        (UNITS, "repair: mu}}", "repair: 8}}  # MTTR, hours", "write 1/8"),
        (BRANCHED, "q: 0.3", "q: 0.4", "p, q out of S1 add up to 1.1"),
        (BRANCHED.replace("q*mu", "(1 - p)*mu"), "S0: p*mu", "S0: p", "the probability p is used as a rate"),
        (PAIR, "[up, busy], S2: [busy]", "[busy], S2: [failed]", "neither up nor failed"),
        (PAIR, "[up, busy]", "[reduced capacity]", "count as failed"),
        (COMMENTED, "nu: 1  # failure rate", "T: 1  # year", "different units of time"),
        (CLOCKED, "{g: exponential(1/MTTR)}", "\n  g: deterministic(9)  # every 9 h", "is not periodic"),
        (CLOCKED, "exponential(1/MTTR)", "'erlang(2, 1/MTTR)'", "is 2*MTTR, not MTTR"),
        (UNITS, "repair: mu", "repair: mu, standby: 1", "a cold spare has 0"),
        (THREE.replace("and c and", "AND c AND"), "(a or b)", "a OR b", "'and' binds before 'or'"),
        (RULES, "rate: mu,", "rate: mu(failed),", "is read as mu*failed"),
        (SPARES, "when: failed > 1", "when: failed >= 1", "line 5 meet only in (1)"),
        (CONVERTED, "8760/r", "1/r", "different units of time"),
        (UNITS, "units:", "title: Cold standby\nunits:", "add `standby: 0`"),
        (UNITS, "units:", "title: Two fans in series\nunits:", "only 1 of fan must work"),
        (UNITS, "units:", "# with two repairmen\nunits:", "Declare `crews`"),
        (
            "title: 2-out-of-3\n" + UNITS.replace("count: 2", "count: 3, need: 2"),
            "need: 2,",
            "",
            "Give `need`",
        ),
        ("title: In parallel\n" + UNITS, "count: 2", "count: 1", "every unit is needed"),
        (
            TWO_CLOCKS.replace("general  # second repair", "lognormal(1.4, 0.5)  # median 4"),
            "1.4",
            "4",
            "far from 4",
        ),
        ("title: TMR\n" + UNITS.replace("count: 2", "count: 3, need: 2"), "need: 2,", "", "Give `need`"),
        (TIMED, "deterministic(0.5)", "deterministic(30)", "different units of time"),
        (UNITS, "units:", "title: Each with its own repair crew\nunits:", "share one repairer"),
        (TIMED, "deterministic(0.5)  # 30 minutes", "erlang(3, 6)  # 3 stages, 6 h in total", "far from 6"),
        (TIMED, "weibull(2, 4)", "weibull(4, 2)", "4 is the shape of h, not its scale"),
        (
            SHAPED.replace("k: shape, eta: Weibull scale", "k: 2, eta: 4"),
            "k, eta)",
            "eta, k)",
            "eta is the shape",
        ),
        (TWO_CLOCKS, "second repair", "repair continued", "use one clock in both states"),
        (THREE, "(a or b)", "a or b", "'and' binds before 'or'"),
        (PAIR, "mu: 2", "mu: 2, mu2: 3", "no transition uses mu2"),
        (PAIR, "mu: 2", "mu: 2, c: {value: 95, about: coverage}", "described as a probability"),
        (PAIR, "[up, busy]", "[degraded, busy]", "count as failed"),
        (PAIR, "S1 -> S2", "S1 -> S1", "changes nothing: S1"),
        (PAIR, "mu: 2", "mu: 2·5", "write 2.5"),
        (RULES, "up: failed < 2", "up: not failed == 2 and failed > 0", "to negate more"),
        (PAIR, "S0: [up]", "S0: [upstate]", "not the tag 'up'"),
        (PAIR, "S0: [up]", "S0: (up)", "not the tag 'up'"),
        (PAIR, "event: repair", "event: repair done", "not counted as 'repair'"),
        (PAIR, "[up, busy]", "[up/busy]", "not the tag 'up'"),
        (PAIR, "[up, busy]", "[working, busy]", "not the tag 'up'"),
        (PAIR, "S2: [busy]", "S2: waits to start up", "so this state is up"),
        (PAIR, "S2: [busy]", "S2: up = false", "so this state is up"),
        (RULES, "up: failed < 2", "up: failed != 1 or failed != 2", "holds in every state"),
        (PAIR, "S2: [busy]", "S2: [Busy]", "'busy' and 'Busy' are two different tags"),
        (PAIR, "S2: [busy]", "S2: [bussy]", "'bussy'"),
        (PAIR, "S2: [busy]", "S2: [buzy, bsuy]", "'bsuy'"),
        (PAIR, "S2: [busy]", "S2: [down busy]", "not the tag 'busy'"),
        (PAIR, "[up, busy]", "[uP, busy]", "'uP'"),
        (PAIR, "[up, busy]", "[upp, busy]", "not the tag 'up'"),
        (PAIR, "[up, busy]", "[up, down]", "both up and down"),
        (PAIR, "event: repair", "event: Repair", "two different events"),
        (PAIR, "event: repair", "event: repairs", "two different events"),
        (PAIR, "S2: lambda", "S2: lambda\n  - S1 -> S2: lambda", "line 8: S1 -> S2: lambda is listed twice"),
        (PAIR, "initial", "measures: {x: fraction(S0 and S1)}\ninitial", "holds no state"),
        (PAIR, "initial", "measures: {x: fraction(busy | up)}\ninitial", "not 'given'"),
        (PAIR, "initial", "measures:\n  x: probability(S1 | up, 2)\ninitial", "not 'given'"),
        (PAIR, "initial", "constants: {t: 3}\ninitial", "t is a constant"),
        (RULES, "up: failed < 2", "up: failed == 0 or 1", "Write failed == 1"),
        (RULES, "up: failed < 2", "up: failed != 2 and 1", "Write failed != 1"),
        (RULES, "up: failed < 2", "up: (failed > 0) ^ (failed > 1)", "^ is a power"),
        (FLAGS, "x == 0 and", "x and", "x alone means x == 1"),
        (RULES, "up: failed < 2", "up: 0", "never holds"),
        (RULES, "up: failed < 2", "up: failed > 2", "'up' holds in no state"),
        (RULES, "when: failed > 0", "when: failed == 1 or 0", "Write failed == 0"),
        (RULES, "failed + 1", "+1", "write failed + 1"),
        (RULES, ", set: {failed: failed - 1}", "", "changes nothing"),
        (RULES, "up: failed < 2", "up: failed < 2\n  Up: failed < 1 or failed == 2", "'up' and 'Up'"),
    ],
)
def test_a_doubtful_model_opens_with_a_warning(tmp_path, text, old, new, words):
    assert load(tmp_path, text).warnings == ()
    assert words in "\n".join(load(tmp_path, text.replace(old, new, 1)).warnings)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("down,lambda", "down,lamda", "'lambda' and 'lamda' are two different parameters"),
        ("works,mu", "works,λc + (1 - c)*mu", "write lambda*c"),
        ("works,mu", "works,Mu", "'Mu' and 'mu'"),
        ("worn,works", "Worn,works", "'worn' and 'Worn' are two different states"),
        ("down,lambda", "down,2x10^-3*lambda", "the name x10"),
        ("down,lambda", "down,2e^-3", "the name e"),
        ("works,mu", "works,MTTR", "write 1/MTTR"),
        ("works,mu", "works,Exp(mu)", "not a distribution"),
        ("rate", "rate (×10⁻³)", "the scale in 'rate (×10⁻³)' is not applied"),
        ("rate", "rate [per 1000 h]", "is not applied"),
        ("rate", "rate (FIT)", "is not applied"),
        ("from", "Failures per million hours\nfrom", "is not applied"),
        ("from", "# all rates x 10^-6\nfrom", "is not applied"),
    ],
)
def test_a_doubtful_table_opens_with_a_warning(tmp_path, old, new, words):
    assert load(tmp_path, TABLE, ".csv", initial="works").warnings == ()
    assert words in "\n".join(load(tmp_path, TABLE.replace(old, new), ".csv").warnings)


@pytest.mark.parametrize(
    ("title", "is_scaled"),
    [("Rates (×10⁻³)", True), ("# in units of 1e-6/h", True), ("Pump 10 at 95% load and c = 1e-3", False)],
)
def test_a_scale_above_a_matrix_gets_a_warning(tmp_path, title, is_scaled):
    model = load(tmp_path, f"{title}\n,a,b\na,-1,1\nb,2,-2\n", ".csv", initial="a")
    assert any("is not applied" in warning for warning in model.warnings) == is_scaled


def test_a_comment_in_a_script_is_heeded(tmp_path):
    script = "a = 0.01; % failure rate\nb = 8; % repair rate\nQ = [-a a; b -b];\n"
    for text, count in ((script, 0), (script.replace("repair rate", "mean repair time"), 1)):
        assert sum("write 1/b" in warning for warning in load(tmp_path, text, ".m").warnings) == count


@pytest.mark.parametrize("rate", ["exp(-mu)", "lambda*exp(mu)"])
def test_a_power_of_e_may_be_meant(tmp_path, rate):
    assert load(tmp_path, PAIR.replace("2 lambda", rate)).warnings == ()


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".dot", 'digraph { label="WORDS"; S0 -> S1 [label=1]; S1 -> S0 [label=2] }'),
        (".m", "% WORDS\nQ = [-1 1; 2 -2];"),
        (".tex", r"\[P_0' = -a P_0 + b P_1\] \[P_1' = a P_0 - b P_1\] where $a = 1$, $b = 2$ WORDS."),
    ],
)
def test_a_scale_in_words_that_are_not_read_gets_a_warning(tmp_path, suffix, text):
    def said(words):
        return "".join(load(tmp_path, text.replace("WORDS", words), suffix, initial="S0").warnings)

    assert said("per hour, in 10 plants") == ""
    for words in ("per 1000 h", "in units of 10^-3", "(all rates x 1e-6)", "in FIT"):
        assert "is not applied" in said(words)
    assert "per day and per hour" in said("per day and per hour")


@pytest.mark.parametrize(
    ("suffix", "text", "words"),
    [
        (".csv", "from,to,rate,note\nS0,S1,2.4,per day\nS1,S0,1.0,per hour", "not converted"),
        (
            ".dot",
            'digraph { S0 -> S1 [label=1, taillabel="×2"]; S1 -> S0 [label=2] }',
            "'×2' beside the rate",
        ),
    ],
)
def test_a_remark_that_changes_a_rate_gets_a_warning(tmp_path, suffix, text, words):
    assert words in "".join(load(tmp_path, text, suffix, initial="S0").warnings)


def test_siblings_are_not_taken_for_misspellings():
    names = "busy busy1 busy2 busy_a busy_b pumpA pumpB mu nu beta zeta S1 S10 (1,10) (11,0) (-1) (1) UUD UDU"
    assert list(look_alikes([*names.split(), "lambda", "lambda_a", "lambda_b", "uudd", "udud"])) == []
    assert list(look_alikes(["S0", "SO", "in repair", "in_repair"])) == [
        ("S0", "SO"),
        ("in repair", "in_repair"),
    ]


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (RULES, "up: failed < 2", "up: failed == 0 or 2", "Write failed == 2"),
        (RULES, "failed - 1", "failed = failed - 1", "unexpected '='"),
        (RULES, "failed - 1", "-1", "write failed - 1"),
        (PAIR, "mu: 2", "mu: '1,200'", "decimals with a point"),
    ],
)
def test_a_slip_without_a_meaning_is_refused_with_its_mend(tmp_path, text, old, new, words):
    assert words in complaint(tmp_path, text.replace(old, new))


@pytest.mark.parametrize(
    ("text", "measure", "value"),
    [
        (PAIR, "MTTF", 2.5),
        (PAIR, "2*MTTF", 5),
        (PAIR + "measures: {MTTF: mean_time_to(S1)}", "MTTF", 0.5),
        (PAIR + "measures: {MTSF: mean_time_to(S1)}", "MTTF", 0.5),
        (PAIR, "reliability(3) - survival(S2, 3)", 0),
        (PAIR, "point_availability(t=0)", 1),
        (PAIR, "fraction(1)", 0.4),
        (PAIR, "fraction(0 or 2)", 0.6),
        (PAIR, "mean_time_to(2)", 2.5),
        (PAIR, "frequency(1 -> 0)", 0.8),
        (PAIR, "fraction({S0, S2})", 0.6),
        (PAIR, "fraction(true)", 1),
        (RULES, "mean_time_to(failed=2)", 2.5),
        (RULES, "time_in(failed = 0 | failed = 1, until=failed=2)", 2.5),
        (RULES.replace("when: failed > 0", "when: not failed = 0"), "MTSF", 2.5),
    ],
)
def test_measures_are_read_as_meant(tmp_path, text, measure, value):
    assert evaluated(tmp_path, text, measure) == (pytest.approx(value), "")


@pytest.mark.parametrize(
    ("text", "arguments", "words"),
    [
        (PAIR, ["fraction(S0 S1)"], "holds no state"),
        (PAIR, ["availability(10)"], "read as a product"),
        (PAIR, ["fraction(0 + 1)"], "always holds"),
        (PAIR, ["time_in(1, until=S2)"], "for the state, write S1"),
        (PAIR, ["survival(S2, 2.10^1)"], "2e1"),
        (PAIR, ["MTSF", "--set", "lambda=2.10^-3"], "2e-3"),
        (PAIR.replace("S0", "A"), ["fraction(1)"], "always holds"),
        (RULES, ["fraction(failed == 3)"], "holds no state"),
    ],
)
def test_a_doubtful_option_gets_one_warning(tmp_path, text, arguments, words):
    assert evaluated(tmp_path, text, *arguments)[1].count(words) == 1


@pytest.mark.parametrize(
    ("data", "availability", "words"),
    [
        ("lambda (h),mu (min)\n500,60\n700,180", 600 / 602, "min are converted to h"),
        ("λ [days],μ [Hours]\n20,1\n30,3", 600 / 602, "converted to days"),
        ("parameter,time,unit\nlambda,500,h\nlambda,700,hrs\nmu,60,min\nmu,3,h", 600 / 602, "min"),
        ("parameter,time (h)\nlambda,500\nlambda,700\nmu (min),60\nmu,3", 600 / 602, "min"),
        ("lambda (cycles),mu (h)\n500,1\n700,3", 600 / 602, "cycles cannot be converted"),
        ("lambda (1/h),mu (1/h)\n0.1,1\n0.3,3", 1 / 11, "unit of a rate"),
        ("lambda (1000 h),mu (1000 h)\n500,1\n700,3", 600 / 602, "is not applied"),
    ],
)
def test_observed_times_are_brought_to_one_unit(tmp_path, data, availability, words):
    model, times = tmp_path / "unit.yaml", tmp_path / "times.csv"
    states = "parameters: [lambda, mu]\nstates: {A: [up], B: []}\ninitial: A\n"
    model.write_text(states + "transitions: [A -> B: lambda, B -> A: mu]")
    times.write_text(data, encoding="utf-8")
    result = run("interval", model, "-m", "availability", "--data", times, "--json")
    assert json.loads(result.stdout)["availability"]["estimate"] == pytest.approx(availability)
    assert words in result.stderr


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("pair.dft", 'toplevel "S";\n"S" and "P" "Q";', "Galileo fault tree"),
        ("pair.txt", 'toplevel "S";\n"S" and "P" "Q";', "Galileo fault tree"),
        ("pair.xml", '<?xml version="1.0"?>\n<opsa-mef>\n</opsa-mef>', "Open-PSA fault tree"),
        ("pair.drn", "@type: CTMC\n@nr_states\n2", "DRN"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(tmp_path, name, text, words):
    assert words in complaint(tmp_path, text, "." + name.partition(".")[2])
