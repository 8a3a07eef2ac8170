"""The equations of a derivation are read back from its text and checked in numbers."""

import random
import re

import numpy as np
import pytest
from analysis_support import random_model
from document_support import equations, files_of, model_from, section
from random_models import POINT, DenseChain, model_of, random_graph
from scipy.signal import fftconvolve
from support import files_in, model_path

from derive.emit.latex.document.formulas import measure_symbol
from derive.emit.latex.document.rates import edge_labels
from derive.emit.latex.printer import to_latex
from derive.errors import Refusal
from derive.model.measures import bind
from derive.model.values import with_clocks, with_values
from derive.readers.loading import load_model
from derive.solving.evaluation import evaluate
from derive.syntax.tree import Source
from derive.verification.formula import read_formula

STEP = 0.002
TIMES = np.arange(0, 60, STEP)
CLOCKS = {"g": "erlang(2, 2)", "h": "erlang(2, 1.3)"}
S = 0.7


def value(model, latex, known=None):
    """A printed formula, with numbers in place of the symbols that are `known`."""
    for name in sorted(known or {}, key=len, reverse=True):
        latex = re.sub(re.escape(name) + r"(?!\^\{\()", f"({known[name]:.17f})", latex)
    return float(evaluate(model, [read_formula(model, Source(f"${latex}$"))])[0])


def measure(model, text):
    return float(evaluate(model, [bind(model, text)])[0])


def defined(model, text, known=None):
    """The value of each symbol that the text defines. Sums that only check them must hold."""
    known, pending = dict(known or {}), equations(text)
    lefts = {left for left, _ in pending}
    for left, right in pending:
        if left in known or " + " in left:
            continue
        if any(part not in known for part in lefts.intersection(re.findall(r"[NDx]_\{\d+\}", right))):
            pending.append((left, right))
        else:
            known[left] = np.inf if right == r"\infty" else value(model, right, known)
    return known


@pytest.mark.parametrize("seed", range(8))
def test_markov_equations_hold_the_generator(seed):
    graph = random_graph(seed, size=4, density=0.4, connected=seed % 2 == 0)
    chain = DenseChain(graph)
    model = model_of(chain.graph.copy())._model
    document, model = next(iter(files_in("latex", model).values())), with_values(model, POINT)
    labels = [name[1:] for name in chain.states]
    generator = np.array(chain.generator, dtype=float)
    point = np.random.default_rng(seed).random(len(labels))

    rates = equations(section(document, "Kolmogorov equations"))
    chances = {f"P_{{{label}}}(t)": x for label, x in zip(labels, point)}
    slopes = {left: value(model, right, chances) for left, right in rates}
    assert [slopes[f"P_{{{label}}}'(t)"] for label in labels] == pytest.approx(point @ generator)

    limits = {rf"\pi_{{{label}}}": float(x) for label, x in zip(labels, chain.limit())}
    *balance, (_, availability) = equations(section(document, "Balance equations"))
    assert [value(model, left, limits) for left, _ in balance] == pytest.approx(
        [value(model, right, limits) for _, right in balance]
    )
    assert value(model, availability, limits) == pytest.approx(float(chain.availability()))

    exits = {left: x for left, x in slopes.items() if left.startswith(r"\Lambda")}
    order = [labels.index(label) for label in model.labels]
    matrices = re.findall(r"\\begin\{array\}\S*\n(.*?)\\end\{array\}", document, re.DOTALL)
    assert len(matrices) == 1 + bool(chain.down)
    for matrix, kept in zip(matrices, (order, [i for i in order if i in chain.up])):
        exits = exits or {rf"\Lambda_{{{labels[i]}}}": -generator[i, i] for i in kept}
        entries = [[value(model, entry, exits) for entry in row.split("&")] for row in matrix.split(r"\\")]
        assert np.array(entries) == pytest.approx(generator[np.ix_(kept, kept)])


class Curve:
    """A function of time on a grid, with @ for convolution."""

    def __init__(self, values):
        self.values = values * np.ones_like(TIMES)

    def __add__(self, other):
        return Curve(self.values + other.values)

    def __mul__(self, other):
        return Curve(self.values * other.values)

    def __matmul__(self, other):
        a, b = self.values, other.values
        return Curve(STEP * (fftconvolve(a, b)[: len(a)] - (a[0] * b + b[0] * a) / 2))

    def integral(self, weight=1):
        return np.trapezoid(self.values * weight, dx=STEP)


def curve(latex):
    """A printed function of t whose rates are numbers."""
    curves = []

    def term(match):
        text = match[0]
        if clock := re.search("[gGhH]", text):
            rate = {"g": 2, "h": 1.3}[clock[0].lower()]
            values = (1 + rate * TIMES if "bar" in text else rate**2 * TIMES) * np.exp(-rate * TIMES)
        else:
            values = np.exp(-float(match[1] or 1) * TIMES) if text[0] == "e" else float(text)
        curves.append(Curve(values))
        return f"(curves[{len(curves) - 1}])"

    text = re.sub(r"\\bigl(\[|\\\{|\()", "(", re.sub(r"\\bigr(\]|\\\}|\))", ")", latex))
    text = re.sub(r"\\,|\\cdot|\\times", " ", text).replace(r"\circledast", "@")
    text = re.sub(r"e\^\{-([0-9.]*) ?t\}|[gh]\(t\)|\\bar\{[GH]\}\(t\)|[0-9.]+", term, text)
    return eval(re.sub(r"\)\s*\(", ")*(", text), {"curves": curves})


def solved(relations, first, steps):
    """X_i = first_i + sum(q_ij X_j) as linear equations, with numbers for `first` and the q_ij."""
    unknowns = [left for left, _ in relations]
    matrix, constants = np.eye(len(unknowns)), np.zeros(len(unknowns))
    for i, (_, right) in enumerate(relations):
        for term in right.split(" + "):
            step, _, unknown = term.partition(r" \circledast ")
            if unknown:
                matrix[i, unknowns.index(unknown)] -= steps[step]
            elif term != "0":
                constants[i] = first[term]
    return dict(zip((name[3:-4] for name in unknowns), np.linalg.solve(matrix, constants)))


def printed_transform(model, text, transforms):
    """R*(s) from its equations in the q*_ij(s) and Z*_i(s), whose values are given by their names in t."""
    known = {
        re.sub(r"\^\{(.*)\}|(?=\(t\))", r"^{\1*}", name, count=1)[:-3] + "(s)": x
        for name, x in transforms.items()
    }
    for left, right in reversed(equations(text)):
        known[left] = value(model, right, known)
    return known[left]


def check_regenerative(general):
    """Gives the number of recursions that could be checked in full."""
    document = next(iter(files_in("latex", general, ["MTSF"]).values()))
    model = with_values(with_clocks(general, CLOCKS), {"s": S})
    kernel, _, rest = section(document, "Transition probabilities").partition("The transition probabilities")
    rest += section(document, "Mean sojourn times")
    known = defined(model, rest)
    assert equations(rest)
    for left, right in equations(rest):
        if "too long" not in rest or not left.startswith("m_"):
            assert value(model, left, known) == pytest.approx(value(model, right, known))
    steps = {}
    for left, right in equations(kernel):
        if left.endswith("(s)"):
            steps[left.replace("^{*}", "").replace("*", "").replace("(s)", "(t)")] = value(model, right)
        else:
            steps[left] = (density := curve(right)).integral(np.exp(-S * TIMES))
            assert density.integral() == pytest.approx(known[f"p{left[1:-3]}"], abs=1e-4)
            if f"m{left[1:-3]}" in known:
                assert density.integral(TIMES) == pytest.approx(known[f"m{left[1:-3]}"], abs=1e-4)
    checked = 0
    for title, name in (("time to failure", "reliability"), ("long run", "point_availability")):
        text, _, limits = section(document, f"Recursive relations for the {title}").partition("The limits")
        limits, _, solution = limits.partition("Taking transforms")
        relations, _, first_terms = text.partition("\nwith\n")
        integrals = dict(equations(limits))
        for left, right in integrals.items():
            known |= {} if "*" in left else {left: value(model, right, known)}
        first = {}
        for left, right in equations(first_terms):
            first[left] = curve(right).integral(np.exp(-S * TIMES))
            if (integral := integrals[left.replace("(t)", "^{*}(0)")]) != r"\infty":
                assert curve(right).integral() == pytest.approx(value(model, integral, known), abs=1e-4)
        if "not shown" not in text + kernel:
            transforms = solved(equations(relations), first, steps)
            start = sum(float(p.value) * transforms.get(model.labels[i], 0) for i, p in model.initial.items())
            assert start == pytest.approx(measure(model, f"laplace({name})"), abs=1e-4)
            checked += 1
            if name == "reliability":
                assert printed_transform(model, solution, first | steps) == pytest.approx(start, abs=1e-9)
    return checked


def random_general_model(folder, seed):
    draw = random.Random(seed)
    text = re.sub(r"(?m)^(  [gh]): .*", r"\1: general", random_model(draw, overlap=False))
    return model_from(folder, text + "\nregenerative: [S0]" * (draw.random() < 0.3))


def test_kernel_and_recursions_agree_with_the_solver(tmp_path):
    checked = 0
    for seed in range(9):
        model = random_general_model(tmp_path, seed)
        try:
            if "are left out" not in next(iter(files_in("latex", model, ["MTSF"]).values())):
                checked += check_regenerative(model)
        except Refusal:
            continue
    assert checked >= 8


@pytest.mark.parametrize("name", ["cold_standby", "triple_priority", "two_phase_repair"])
def test_measures_in_the_printed_symbols(name):
    general, document = load_model(model_path(name)), files_of(name)[0]
    clocks = {clock: f"erlang(2, {k + 2})" for k, clock in enumerate(general.clocks)}
    model = with_values(
        with_clocks(general, clocks), {p: 0.3 + k / 8 for k, p in enumerate(general.parameters)}
    )
    kernel = section(document, "Transition probabilities").partition("The transition probabilities")[2]
    known = defined(model, kernel + section(document, "Mean sojourn times"))
    texts = [
        "".join(section(document, t) for t in ("Mean time to system failure", "Steady-state availability"))
    ]
    texts += [section(document, "The measures in these terms")] if "these terms" in document else []
    for text in texts:
        found = defined(model, text, known)
        for each in ("MTSF", "availability"):
            assert found[measure_symbol(each, general)] == pytest.approx(measure(model, each))


@pytest.mark.parametrize("clocks", [{}, {"g": "erlang(2, 3)"}])
def test_the_printed_transform_of_the_reliability(clocks):
    general = load_model(model_path("cold_standby"), clocks=clocks)
    values = {p: 0.3 + k / 8 for k, p in enumerate([*general.parameters, "s"])}
    model = with_values(with_clocks(general, {"g": "erlang(2, 3)"}), values)
    text = section(files_in("latex", general)["cold_standby.tex"], "Reliability")
    found = defined(model, text.partition("Its inverse")[0])
    (transform,) = (x for left, x in found.items() if left.endswith("(s)"))
    assert transform == pytest.approx(measure(model, "laplace(reliability)"))


@pytest.mark.parametrize("name", ["triple_priority", "sugar_mill"])
def test_the_transform_in_the_steps_solves_the_printed_relations(name):
    text = section(files_of(name)[0], "Recursive relations for the time to failure")
    relations, draw = text.partition("\nwith\n")[0], random.Random(1)
    values = {symbol: draw.random() / 4 for symbol in re.findall(r"[qZ]_\S+\(t\)", relations)}
    found = printed_transform(load_model(name), text.partition("Taking transforms")[2], values)
    assert found == pytest.approx(solved(equations(relations), values, values)["0"], rel=1e-12)


def test_cold_standby_reads_as_in_the_textbooks():
    printed = dict(equations(files_of("cold_standby")[0]))
    assert printed["q_{10}(t)"] == r"e^{-\lambda t} \, g(t)"
    assert printed["q_{11}^{(2)}(t)"] == r"\lambda \bigl[e^{-\lambda t} \circledast 1\bigr] \, g(t)"
    assert printed["R_{1}(t)"] == r"Z_{1}(t) + q_{10}(t) \circledast R_{0}(t)"
    assert "Kolmogorov" not in files_of("cold_standby")[0]


def test_an_exponential_clock_and_given_values_enter_the_generator():
    model = with_values(
        load_model(model_path("cold_standby"), clocks={"g": "exponential(mu)"}), {"lambda": 0.25}
    )
    printed = dict(equations(section(files_in("latex", model)["cold_standby.tex"], "Kolmogorov equations")))
    assert printed["P_{2}'(t)"] == r"-\mu P_{2}(t) + 0.25 P_{1}(t)"


def test_own_symbols_keep_clear_of_the_models_names():
    document = files_of("sugar_mill")[0]
    printed = dict(equations(document))
    assert {"A_{0}", "R_{0}", "X_{0}(t)", "Y_{0}(t)"} <= printed.keys()
    assert not {"A_{0}(t)", "R_{0}(t)"} & printed.keys()


@pytest.mark.parametrize("name", ["cold_standby", "active_parallel", "triple_priority", "sugar_mill"])
def test_every_part_is_defined_once(name):
    document = files_of(name)[0]
    lefts = [left for left, _ in equations(document) if re.fullmatch(r"[NDUx]_\{\d+\}", left)]
    assert sorted(lefts) == sorted(set(re.findall(r"(?<![a-z])[NDUx]_\{[1-9]\d*\}", document)))


def test_like_rates_are_collected(tmp_path):
    model = model_from(
        tmp_path,
        """
        parameters: {a: rate, c: {range: probability}}
        clocks: {g: general}
        states: {S0: [up], S1: [up], S2: []}
        initial: S0
        transitions: [S0 -> S1: a, S0 -> S1: a, S1 -> S2: a, S1 -> S0: g, S2 -> S1: c*g, S2 -> S1: (1 - c)*g]
        """,
    )
    labels = {ends: to_latex(label, model) for ends, label in edge_labels(model).items()}
    assert (labels[0, 1], labels[2, 1]) == ("2 a", "g(t)")
    assert "a + a" not in next(iter(files_in("latex", model).values()))


def test_a_root_is_not_written_as_a_decimal_power(tmp_path):
    text = "parameters: [a]\nstates: {A: [up], B: []}\ninitial: A\ntransitions: [A -> B: 0.5*sqrt(a)]"
    model = model_from(tmp_path, text)
    assert to_latex(edge_labels(model)[0, 1], model) == r"0.5 \sqrt{a}"
