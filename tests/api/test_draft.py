"""Edits of a model's text, held to the same edits of a plain list of states and arrows."""

import random
import re
import warnings

import pytest
import sympy

import derive
from derive import Draft

STYLES = {
    "starter": derive.starter(),
    "blank": "# nothing yet",
    "flow": """parameters: {λ: rate, mu: 0.5}  # one
states: {S0: [up], (1,0): [up], # two
  S2: []}
initial: S0
transitions: [S0 -> (1,0): λ, (1,0) → S2: λ,  # three
  {from: S2, to: S0, rate: mu, event: e}]""",
    "json": '{"parameters": ["mu"], "states": {"a": ["up"], "b": []}, "initial": "a"}  # one\n',
    "long": """---
  Parameters:
  - mu  # one
  States:
  - a:
    - up  # two
    - busy
    b:
  - “c, d”  # three
  Initial: a  # four
  Transitions:
  - from: a  # five
    to: b
    rate: >-
      2*mu
  # six
  - b -> a: mu  # seven
    b -> “c, d”: min(mu, 1)
  positions: ~  # eight
""",
}
NAMES = [
    "S7",
    "in repair",
    "(2,1)",
    "a: b",
    "#1",
    "é λ",
    "null",
    "00",
    "x,y",
    "it's",
    'a "b"',
    "[c]",
    "*",
    "-",
]
RATES = ["mu", "2*nu", "(1 - c)*λ", "min(mu, nu)", "0.5", "lambda_1 + 1e-3"]


def listed(draft):
    found = draft.outline()
    states = {state["name"]: state["tags"] for state in found["states"]}
    return states, [[arrow[key] for key in ("source", "target", "rate")] for arrow in found["transitions"]]


def edited_at_random(draft, states, arrows, chance):
    new = chance.choice([name for name in NAMES if name not in states] or ["last"])
    if len(states) < 2 or (roll := chance.random()) < 0.15:
        states[new] = []
        return draft.edit("add_state", name=new)
    name, other = chance.sample(list(states), 2)
    rate, index = chance.choice(RATES), chance.randrange(len(arrows) or 1)
    if roll < 0.3:
        states[new] = states.pop(name)
        arrows[:] = [[new if end == name else end for end in arrow[:2]] + arrow[2:] for arrow in arrows]
        return draft.edit("rename_state", name=name, to=new)
    if roll < 0.4:
        del states[name]
        arrows[:] = [arrow for arrow in arrows if name not in arrow[:2]]
        return draft.edit("remove_state", name=name)
    if roll < 0.5:
        states[name] = chance.sample(["up", "busy", "at rest"], chance.randrange(3))
        return draft.edit("set_tags", name=name, tags=states[name])
    if roll < 0.6:
        return draft.edit("place_states", positions={name: [roll, 1], other: [2, -roll]})
    if roll < 0.8 or not arrows:
        arrows.append([name, other, rate])
        return draft.edit("add_transition", source=name, target=other, rate=rate)
    if roll < 0.9:
        arrows[index][2] = rate
        return draft.edit("set_rate", index=index, rate=rate)
    del arrows[index]
    return draft.edit("remove_transition", index=index)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("seed", range(6))
def test_random_edits_change_what_they_should_and_keep_every_comment(style, seed):
    draft, chance = Draft(STYLES[style].partition("measures:")[0]), random.Random(seed)
    comments, (states, arrows) = re.findall("# .*", draft.text), listed(draft)
    for _ in range(25):
        draft = edited_at_random(draft, states, arrows, chance)
        assert listed(draft) == (states, arrows), draft.text
    assert [comment for comment in comments if comment not in draft.text] == []
    with warnings.catch_warnings(action="ignore"):
        model = derive.loads(draft.edit("set_initial", name=next(iter(states))).text)
    assert {name: set(tags) for name, tags in model.graph.nodes(data="tags")} == {
        name: set(tags) for name, tags in states.items()
    }
    assert sorted(model.graph.edges()) == sorted((source, target) for source, target, _ in arrows)


def two_states():
    draft = Draft().edit("add_state", name="S0", tags=["up"]).edit("add_state", name="S1")
    return draft.edit("add_transition", source="S0", target="S1", rate="lambda")


@pytest.mark.parametrize(
    ("typed", "availability"),
    [
        ("g(t)", "1/(lambda*mean(g) + 1)"),
        ("erlang(2, mu)", "mu/(2*lambda + mu)"),
        ("gamma(3, mu)", "mu/(3*lambda + mu)"),
        ("gamma(1 + mu)", "gamma*(1 + mu)/(gamma*(1 + mu) + lambda)"),
        ("2λ", "2/3"),
    ],
)
def test_names_in_a_rate_declare_themselves(typed, availability):
    model = derive.loads(two_states().edit("add_transition", source="S1", target="S0", rate=typed).text)
    assert derive.verify(model, "availability", availability).verdict == "equal"


def test_weights_of_a_clock_are_probabilities():
    draft = two_states().edit("add_transition", source="S1", target="S0", rate="p*g(t)")
    model = derive.loads(draft.edit("add_transition", source="S1", target="S1", rate="(1 - p)*g(t)").text)
    assert model.declarations["p"]["range"] == "probability"


def test_a_mistyped_name_goes_with_its_rate_but_a_described_one_stays():
    draft = two_states().edit("set_rate", index=0, rate="lamda").edit("set_rate", index=0, rate="nu")
    assert derive.loads(draft.text).parameters == ["nu"]
    draft = draft.edit("set_value", name="nu", value=2).edit("set_rate", index=0, rate="mu")
    assert derive.loads(draft.text).parameters == ["nu", "mu"]


@pytest.mark.parametrize("old", ["[mu]", "{mu: 1/3}", "{mu: a rate}", "{mu: {value: 2}}", "\n  mu:  # a"])
def test_a_default_is_set(old):
    draft = Draft(f"parameters: {old}\nstates: [a]\ninitial: a").edit("set_value", name="μ", value=0.25)
    declared = derive.loads(draft.text).declarations["mu"]
    assert (declared["value"], declared["about"]) == (0.25, "a rate" if "rate" in old else "")


def test_measures_follow_a_renamed_state_and_an_event_is_counted():
    draft = Draft(derive.starter() + "  idle: fraction(S0)\n").edit("rename_state", name="S0", to="all well")
    model = derive.loads(draft.edit("set_event", index=0, event="visit").text)
    assert model.evaluate("idle") == derive.loads(derive.starter()).evaluate("fraction(S0)")
    assert sympy.cancel(model.solve("frequency(visit)/idle").expr) == 2 * sympy.Symbol("lambda")


@pytest.mark.parametrize(
    ("draft", "action", "details", "cause"),
    [
        (two_states(), "add_state", {"name": "S0"}, "already a state"),
        (two_states(), "rename_state", {"name": "S0", "to": "a -> b"}, "cannot be the name"),
        (two_states(), "set_rate", {"index": 0, "rate": "2*"}, "ends too early"),
        (two_states(), "set_rate", {"index": 1, "rate": "2"}, "no transition 1"),
        (two_states(), "set_rate", {"index": 0, "rate": "lambda(t)"}, "cannot be a clock"),
        (two_states(), "set_rate", {}, "missing a required argument"),
        (Draft("states: {a: &t [up], b: *t}"), "set_tags", {"name": "b", "tags": []}, "alias"),
        (Draft("variables: {x: 0..1}"), "add_state", {"name": "a"}, "does not list"),
        (Draft("from,to,rate", "a.csv"), "add_state", {"name": "a"}, "only a model in YAML"),
    ],
)
def test_what_cannot_be_done_is_refused(draft, action, details, cause):
    with pytest.raises(derive.DeriveError, match=cause):
        draft.edit(action, **details)


NUMBERED = Draft("""
states: {S1: [up], S2: [up], S3: []}
initial: S1
transitions: [S1 -> S2: 1, S1 -> S3: 3, S2 -> S3: 1, S3 -> S1: 1]
measures: {x: "p(1, 2)"}
""")


@pytest.mark.parametrize(
    ("action", "details"), [("add_state", {"name": "Down"}), ("rename_state", {"name": "S3", "to": "Down"})]
)
def test_a_number_in_a_measure_never_comes_to_mean_another_state(action, details):
    with pytest.raises(derive.InputError, match="1 would then mean the state S2 and not S1"):
        NUMBERED.edit(action, **details)


def test_edits_that_keep_the_numbers_are_made():
    draft = NUMBERED.edit("add_state", name="S4", tags="up").edit("rename_state", name="S1", to="Q1")
    draft = draft.edit("add_transition", source="Q1", target="S4", rate=4)
    assert draft.outline()["states"][-1]["tags"] == ["up"]
    assert derive.loads(draft.text).evaluate("x") == 1 / 8
