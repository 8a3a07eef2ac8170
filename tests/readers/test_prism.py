"""PRISM in and PRISM out, checked against the chains that Storm builds itself."""

import os
import random
from collections import Counter
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import pytest
from input_support import MODELS, complaint, load, rates, tagged
from support import files_in, run_json

import derive
from derive.algebra.expression import substitute
from derive.errors import Refusal
from derive.model.choices import Choices
from derive.model.measures import bind
from derive.model.values import with_values
from derive.readers.formats import format_of
from derive.readers.loading import load_model, locate

STORM = find_spec("stormpy")
needs_storm = pytest.mark.skipif(
    not STORM and os.environ.get("CI") != "true", reason="needs the extra 'prism'"
)

PLANT = """\
// Zwei Pumpen, übereinander
ctmc
const int N;
const double lambda;
const double c = 0.9;
const double mu = 1/3;
const bool strict = true;
formula worn = x>=1;
global spares : [0..1] init 1;
module first
  x : [0..N];
  [] x<N -> c*(N-x)*lambda : (x'=x+1) + (1-c)*pow(2,x)*lambda : (x'=N);
  [fix] worn -> 2 : (x'=mod(x-2,N)) + 1e-9 : (x'=0);
  [] x=N & spares>0 -> (strict ? 1.5 : 7) : (x'=0) & (spares'=0);
  [idle] !worn => spares=1 -> floor(7/2) : true;
endmodule
module second = first [x=y, fix=mend, idle=wait] endmodule
module crew
  tired : bool;
  [fix] true -> (tired ? mu/2 : mu) : (tired'=!tired);
  [mend] !tired -> mu : (tired'=true);
  [] tired -> .25 : (tired'=false) & (spares'=1);
endmodule
label "up" = x+y < 2*N;
label "tired" = tired;
rewards "up" x+y < 2*N : 1/24; endrewards
rewards "cost" worn : x*c; true : 1; [fix] tired : 5; [fix] true : y; [] x=0 : 2; endrewards
"""
SMALL = (
    'ctmc\nconst double a;\nmodule m\n  x : [0..1];\n  [] x=0 -> a : (x\'=1);\nendmodule\nlabel "up" = x=0;\n'
)


def example(name, folder="ctmc"):
    return Path(STORM.origin).parent / "examples/files" / folder / name


def storm_program(path, constants):
    import stormpy

    program = stormpy.parse_prism_program(path, prism_compatibility=True, simplify=False)
    wanted = {constant.name for constant in program.get_undefined_constants()}
    given = ",".join(f"{name}={value}" for name, value in constants.items() if name in wanted)
    return stormpy.instantiate_constants(program, given)[0] if given else program


def storm_chain(path, constants, variables):
    """Rates, labels and rates of reward by valuation, from Storm's own exact builder."""
    import stormpy

    program = storm_program(path, constants)
    built = stormpy.build_model[stormpy.Rational](program, options=stormpy.BuilderOptions(build_full=True))
    values, by_name = built.state_valuations, {v.name: v for v in built.state_valuations.get_all_variables()}
    columns = [
        (values.get_boolean_values if variable.has_boolean_type() else values.get_int64_values)(variable)
        for variable in map(by_name.get, variables)
    ]
    states = [tuple(int(column[state]) for column in columns) for state in range(built.nr_states)]
    edges, exits = Counter(), Counter()
    for source, state in enumerate(states):
        for entry in built.transition_matrix.get_row(source):
            edges[state, states[entry.column]] = Fraction(str(entry.value))
            exits[source] += Fraction(str(entry.value))
    labels = {
        label.name: {states[i] for i in built.labeling.get_states(label.name)} for label in program.labels
    }
    rewards = {name: Counter() for name in built.reward_models}
    for name, reward in built.reward_models.items():
        for i, amount in enumerate(reward.state_rewards if reward.has_state_rewards else []):
            rewards[name][states[i]] += Fraction(str(amount))
        for i, amount in enumerate(reward.state_action_rewards if reward.has_state_action_rewards else []):
            rewards[name][states[i]] += Fraction(str(amount)) * exits[i]
    return edges, labels, rewards


def our_chain(model, point):
    def value(expr):
        return substitute(substitute(expr, model.fixed), point).value

    states = model.valuations or [(i,) for i in range(len(model.states))]
    edges, rewards = Counter(), {name: Counter() for name in model.rewards}
    for edge in model.transitions:
        edges[states[edge.source], states[edge.target]] += value(edge.rate)
    for name, reward in model.rewards.items():
        for state, amount in reward.states:
            rewards[name][states[state]] += value(amount)
        for edge, amount in ((model.transitions[index], amount) for index, amount in reward.transitions):
            rewards[name][states[edge.source]] += value(amount * edge.rate)
    return edges, {tag: {states[i] for i in members} for tag, members in model.tags.items()}, rewards


@needs_storm
@pytest.mark.parametrize("name", ["cluster2.sm", "embedded2.sm", "fms2.sm", "polling2.sm", "tandem5.sm"])
def test_the_benchmark_models_are_exactly_storms_chains(name):
    model = load_model(example(name))
    assert our_chain(model, {}) == storm_chain(example(name), {}, model.variables)


def without_loops(edges):
    """Storm adds a loop to a state with no way out."""
    return {ends: rate for ends, rate in edges.items() if ends[0] != ends[1]}


@needs_storm
@pytest.mark.parametrize("name", ["die.pm", "brp-16-2.pm", "leader-3-5.pm", "negativevals.pm"])
def test_models_in_discrete_time_are_exactly_storms_chains(name):
    file = locate(example(name, "dtmc"))
    model = load_model(file)
    (edges, *rest), (expected, *others) = our_chain(model, {}), storm_chain(file.path, {}, model.variables)
    assert model.is_discrete and without_loops(edges) == without_loops(expected)
    assert rest[0] == others[0] and list(rest[1].values()) == list(others[1].values())


def random_program(generator, kind):
    """Modules that synchronise at random, with guards and rates that mix the operators without brackets."""
    pick, names = generator.choice, ["x", "y", "z"]

    def number():
        return pick(["{} + {}*{}", "{} - {} - {}", "max({}, {} - {})", "floor({}/2*{}) + {}"]).format(
            *(pick([*names, "1", "2"]) for _ in range(3))
        )

    def guard():
        tests = (f"{number()} {pick(['<', '>=', '=', '!='])} {pick('012')}" for _ in range(3))
        return pick(["{} | {} & {}", "!({}) | {} | {}", "{} & {} => {}", "({} ? {} : {})"]).format(*tests)

    def command(name):
        weights = ("p", "1 - p") if kind == "dtmc" else (f"(1 + {pick(names)})/3*p", f"({guard()} ? 2 : 1/7)")
        steps = (f"{weight} : ({name}'=min(2, max(0, {number()})))" for weight in weights)
        return f"[{pick(['', '', 'a', 'b'])}] {guard()} -> {' + '.join(steps)};"

    modules = [f"module m{n} {n} : [0..2]; {' '.join(command(n) for _ in range(3))} endmodule" for n in names]
    return "\n".join([kind, "const double p = 0.3;", *modules, f'label "up" = {guard()};'])


@needs_storm
@pytest.mark.parametrize("kind", ["ctmc", "dtmc"])
def test_random_programs_are_exactly_storms_chains(tmp_path, kind):
    generator, path, sizes = random.Random(5), tmp_path / "model.sm", []
    for _ in range(10):
        path.write_text(random_program(generator, kind))
        model = format_of(locate(path)).read(locate(path), Choices())
        ours, theirs = our_chain(model, {}), storm_chain(path, {}, model.variables)
        assert (without_loops(ours[0]), ours[1]) == (without_loops(theirs[0]), theirs[1]), path.read_text()
        sizes.append(len(model.states))
    assert max(sizes) > 10


@needs_storm
def test_storms_translation_to_jani_is_the_same_model(tmp_path):
    import stormpy

    model = load(tmp_path, PLANT, ".sm", constants={"N": 2})
    translated, _ = storm_program(tmp_path / "model.sm", {"N": 2}).to_jani([])
    stormpy.io.export_jani_to_file(str(tmp_path / "model.jani"), translated, check_valid=False)
    point, again = {"lambda": Fraction(1, 7)}, load_model(tmp_path / "model.jani")
    (edges, labels, _), (expected, tags, _) = our_chain(again, point), our_chain(model, point)
    assert dict(edges) == pytest.approx(dict(expected)) and labels == tags


@needs_storm
def test_renaming_synchronisation_and_rewards_are_exactly_storms(tmp_path, capfd):
    model = load(tmp_path, PLANT, ".sm", constants={"N": 3})
    assert capfd.readouterr() == ("", "")
    assert (model.defined, model.events) == ({"c", "mu"}, ("fix", "idle", "mend", "wait"))
    point = {"lambda": Fraction(1, 7), "N": 3}
    assert our_chain(model, point) == storm_chain(tmp_path / "model.sm", point, model.variables)
    assert bind(model, "average(cost)") is bind(model, "reward(cost)")
    assert bind(model, "average(up)") is bind(model, "fraction(x + y < 2*N)")


def test_numbers_are_exact_however_long(tmp_path):
    text = SMALL.replace(
        "a :", "floor(log(8, 2))/3*0.12345678901234567890123*a/(100000*100000*100000*100000) :"
    )
    rate = load(tmp_path, text, ".sm").transitions[0].rate
    assert substitute(rate, {"a": 1}).value == Fraction(12345678901234567890123, 10**43)


def test_choices_for_a_prism_model(tmp_path):
    text = (
        SMALL.replace("a;", "a;\nconst int n = 1;").replace("1]", "n]")
        + 'label "gone" = x=1;\ninit true endinit'
    )
    assert "has 2 initial states" in complaint(tmp_path, text, ".sm")
    model = load(tmp_path, text, ".prism", constants={"n": 5, "a": 0.5}, up=["gone"], initial="(0)")
    assert (rates(model), tagged(model, "up"), model.constants) == (
        {("(0)", "(1)"): "1/2"},
        ["(1)"],
        {"n": 5},
    )


@needs_storm
def test_published_values_of_the_benchmark_models():
    assert run_json("eval", example("cluster2.sm"), "-m", "fraction(premium)") == {
        "fraction(premium)": pytest.approx(0.9999615335623628, rel=1e-12, abs=0)
    }
    measure = "reward(up, until=down)"
    found = run_json("eval", example("embedded2.sm"), "-m", measure)
    assert found[measure] == pytest.approx(423.8443172811176, rel=1e-9, abs=0)


def storm_value(path, constants, formula):
    import stormpy

    program = storm_program(path, constants)
    built = stormpy.build_model[stormpy.Rational](program, options=stormpy.BuilderOptions(build_full=True))
    result = stormpy.model_checking(built, stormpy.parse_property(formula, program))
    return Fraction(str(result.get_value(built.initial_states[0])))


def exported(model, folder):
    ((name, text),) = files_in("prism", model).items()
    (folder / name).write_text(text, encoding="ascii")
    return folder / name


@needs_storm
@pytest.mark.parametrize("name", ["active_parallel", "preparation_time", "triple_priority"])
def test_storms_results_on_our_file_are_ours(tmp_path, name):
    clocks = {clock: f"exponential(nu_{clock})" for clock in load_model(name).clocks}
    model = load_model(name, clocks=clocks)
    values = {parameter: Fraction(i + 2, 7) for i, parameter in enumerate(model.parameters)}
    path = exported(with_values(model, dict(list(values.items())[:1])), tmp_path)
    formulas = {"availability": 'S=? ["up"]', "MTSF": 'R{"time"}=? [F !"up"]'}
    formulas |= {f"frequency({event})": f'R{{"{event}"}}=? [S]' for event in model.events}
    for measure, formula in formulas.items():
        ours = derive.load(name, clocks=clocks).evaluate(measure, values, exact=True)
        assert storm_value(path, values, formula) == ours


@needs_storm
def test_a_prism_model_survives_being_written(tmp_path):
    model, point = load(tmp_path, PLANT, ".prism", constants={"N": 2}), {"lambda": Fraction(1, 7)}
    edges, labels, rewards = storm_chain(exported(model, tmp_path), point, model.variables)
    assert (edges, labels, {name: rewards[name] for name in model.rewards}) == our_chain(model, point)


def test_awkward_names_and_numbers_are_written_harmlessly(tmp_path):
    text = """\
title: "50% λ é\\nendmodule"
parameters: {R: "x\\ny", rate: , state: , p: {range: probability}}
states: {"a\\nb": [up, init, 'x"y'], 01: []}
initial: 01
transitions:
  - {from: 01, to: "a\\nb", rate: 1e-12*R^2/(rate + state), event: R}
  - {from: "a\\nb", to: 01, rate: (1 - p)*max(R, 2)/3, event: 2 x}
"""
    model = with_values(load(tmp_path, text), {"R": "2*rate"})
    again = load_model(exported(model, tmp_path))
    assert list(again.parameters) == ["rate_", "state", "p", "R_"]
    point = {"rate_": 5, "state": 2, "p": Fraction(1, 4)}
    assert our_chain(again, point)[0] == {
        ((1,), (0,)): Fraction(100, 7 * 10**12),
        ((0,), (1,)): Fraction(5, 2),
    }
    assert list(again.tags) == ["up", "init_", "x_y"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("", "", "clock g is general"), ("initial: S0", "initial: {S0: 0.5, S1: 0.5}", "one state")],
)
def test_what_prism_cannot_express_is_refused(tmp_path, old, new, cause):
    model = load(tmp_path, (MODELS / "cold_standby.yaml").read_text().replace(old, new))
    with pytest.raises(Refusal, match=cause):
        files_in("prism", model)
    with pytest.raises(Refusal, match="no function for exp"):
        files_in("prism", load(tmp_path, "from,to,rate\na,b,exp(x)", ".csv"))


@pytest.mark.parametrize(
    ("name", "rate", "written"),
    [
        ("minmax", "minmax", "minmax_ :"),
        ("b", "2^(-ceil(b))", "pow(2.0, -ceil(b))"),
        ("b", "ceil(b)^40 + b^2", "pow(1.0*(ceil(b)), 40) + pow(b, 2)"),
    ],
)
def test_what_prism_would_reject_is_written_another_way(tmp_path, name, rate, written):
    path = exported(load(tmp_path, f"from,to,rate\nA,B,{rate}\nB,A,1", ".csv"), tmp_path)
    assert written in path.read_text()
    again = derive.load(path)
    expected = derive.load(tmp_path / "model.csv", initial="A").evaluate(
        "sojourn(A)", {name: 2.5}, exact=True
    )
    assert again.evaluate("mean_time_to(state=1)", {again.parameters[0]: 2.5}, exact=True) == expected
