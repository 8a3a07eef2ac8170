"""Formulas for any size, against exact solves at each fixed size that they claim."""

import itertools
import pickle
import random

import pytest
import sympy
from sized_models import DOWN, UP, check_against_fixed_sizes, loaded, model_text, random_text
from support import TESTS, model_path, run, run_json

import derive
from derive.papers import paper_file
from derive.sizes.inequalities import at_least_zero
from derive.sizes.regions import Region

REPAIRERS = (TESTS / "models/sizes/repairers.yaml").read_text()
TANDEM = (TESTS / "models/tandem_repair.yaml").read_text()
PREPARATION = paper_file("preparation_time").read_text(encoding="utf-8")
UNITS = "constants: {n: 4, k: 2}\nparameters: {a: , b: , c: , p: {range: probability}}\nunits:\n  u: "
PARALLEL = [("x < n", "(n - x)*a", UP), ("x > 0", "b", DOWN)]

MODELS = {
    "repairers": (
        REPAIRERS,
        "n k r",
        ["availability", "MTSF", "time_in(repair, until=not up) - average(failed)/n"],
    ),
    "tandem": (TANDEM, "n", ["unavailability", "average(first)", "mean_up_time"]),
    "preparation": (PREPARATION, "n", ["availability", "MTSF", "MTSF*fraction(preparing == 1)"]),
    "units on standby": (UNITS + "{count: n, need: k, fail: a, standby: c, repair: b}", "n k", ["MTSF"]),
    "units with coverage": (
        UNITS + "{count: n, need: k, fail: a, repair: b, coverage: p, reboot: c}",
        "n k",
        ["availability"],
    ),
    "a majority, counted down": (
        model_text(
            "n: 4", "x: 0..n", [("x > 0", "x*a", DOWN), ("x < n", "(n - x)*b", UP)], "x > floor(n/2)", "x: n"
        ),
        "n",
        ["availability", "MTSF"],
    ),
    "cold spares": (
        model_text(
            "n: 3, S: 2", "x: 0..n + S", [("x < n + S", "min(n, n + S - x)*a", UP), PARALLEL[1]], "x <= S"
        ),
        "n S",
        ["availability", "MTSF"],
    ),
    "a start in the middle": (model_text("n: 4", "x: 0..n", PARALLEL, "x < n", "x: 1"), "n", ["MTSF"]),
    "a size only in a rate": (
        model_text("n: 4", "x: 0..2", [("x < 2", "(n - x)*a", UP), PARALLEL[1]], "x < 2"),
        "n",
        ["availability", "MTSF"],
    ),
    "no repair": (model_text("n: 4", "x: 0..n", PARALLEL[:1], "x < n"), "n", ["MTSF"]),
    "a closed ring": (
        model_text(
            "n: 4",
            "w: 0..n, x: 0..n, y: 0..n",
            [
                ("w > 0", "w*a", "{w: w - 1, x: x + 1}"),
                ("x > 0", "x*b", "{x: x - 1, y: y + 1}"),
                ("y > 0", "p*c", "{y: y - 1, w: w + 1}"),
                ("y > 0", "(1 - p)*c", "{y: y - 1, x: x + 1}"),
            ],
            "w > 0",
            "w: n, x: 0, y: 0",
        ),
        "n",
        ["availability"],
    ),
    "a repairer who waits for N failures": (
        model_text(
            "n: 4, N: 2",
            "x: 0..n, y: 0..1",
            [
                ("x < n", "(n - x)*a", "{x: x + 1, y: y == 1 or x + 1 >= N}"),
                ("x > 0 and y == 1", "b", "{x: x - 1, y: x > 1}"),
            ],
            "x < n",
        ),
        "n N",
        ["availability"],
    ),
    "a rate that falls to 0 inside the range": (
        model_text("n: 4, k: 2", "x: 0..n", [("x <= n - k", "(n - x)*a", UP), PARALLEL[1]], "x < 2"),
        "n k",
        ["average(x)"],
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_formula_equals_the_solve_at_each_size(name):
    text, free, measures = MODELS[name]
    for measure in measures:
        check_against_fixed_sizes(text, free.split(), measure, 3 if len(free) > 3 else 4)


@pytest.mark.parametrize("seed", [1, 4, 5, 8, 9])
def test_so_does_that_of_random_rules(seed):
    check_against_fixed_sizes(random_text(seed), ["n", "k"], "availability", 4)


def test_the_sizes_are_stated_and_take_in_the_boundaries():
    found = run_json("solve", TESTS / "models/sizes/repairers.yaml", "--free", "r", "--free", "n,k")
    assert found["MTSF"]["sizes"] == ["n", "k", "r"]
    assert found["MTSF"]["holds_for"] == found["availability"]["holds_for"] == ["k >= 1", "n >= k", "r >= 1"]
    assert "# for n >= 1, S >= 0" in str(loaded(MODELS["cold spares"][0]).solve("MTSF", free=["n", "S"]))


def test_products_are_tidied_to_the_textbooks_binomials():
    text = model_text("n: 4, k: 2", "x: 0..n", [PARALLEL[0], ("x > 0", "x*b", DOWN)], "x <= n - k")
    a, b, i, k, n = sympy.symbols("a b i k n")
    expected = sympy.Sum(sympy.binomial(n, i) * (a / b) ** i, (i, 0, n - k)) / (1 + a / b) ** n
    model = loaded(text, free=["n", "k"])
    assert model.solve().expr == expected
    point = {"n": 4, "k": 1, "a": 2, "b": 5}
    mean = model.solve("MTSF").expr.subs(point)
    assert mean.doit() == model.evaluate("MTSF", point, exact=True)
    assert float(mean) == pytest.approx(model.evaluate("MTSF", point))


@pytest.mark.parametrize("name", ["tandem_repair", "preparation_time"])
def test_sympy_works_the_expression_out(name):
    result = pickle.loads(pickle.dumps(derive.load(model_path(name), free="n").solve()))
    model = derive.load(model_path(name), {"n": 4})
    values = dict(zip(model.parameters, (2, 3, 7)))
    assert result.expr.subs("n", 4).doit().subs(values) == model.evaluate("availability", values, exact=True)


def test_values_and_options_go_into_the_formula():
    model = loaded(REPAIRERS, free=["n", "k"], up="failed < k").with_values({"mu": "2*lambda"})
    sizes = {"n": 6, "k": 2}
    expected = loaded(REPAIRERS, constants=sizes, up="failed < 2").evaluate("MTSF", {"lambda": 1, "mu": 2})
    assert model.solve("MTSF").evaluate(sizes | {"lambda": 1}) == pytest.approx(expected)
    assert model.evaluate("MTSF", sizes | {"lambda": 1}) == pytest.approx(expected)
    assert model.with_values({"k": 2}).solve("MTSF").as_json()["sizes"] == ["n"]


def test_an_exponential_clock_is_a_rate():
    model = derive.load(model_path("machine_repair"), clocks={"g": "exponential(mu)"})
    assert model.solve(free="n").expr.subs("n", 5).doit().equals(model.solve().expr)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "machine_repair"], "the clock g is not exponential"),
        (
            ["solve", "two_classes", "-m", "availability"],
            "as a product form, the balance equations do not hold",
        ),
        (["solve", "tandem_repair", "-m", "MTSF"], "more than one variable grows"),
        (["solve", "preparation_time", "-m", "reliability"], "a function of time"),
        (["solve", "preparation_time", "--set", "lambda=1/n"], "lambda is given in terms of n"),
        (["solve", "machine_repair", "--clock", "g=exponential(n*mu)"], "g is given in terms of n"),
        (["solve", "preparation_time", "--initial", "(1,0)"], "named at one size"),
        (["solve", "preparation_time", "--up", "(1,0)"], "not given by one condition"),
        (["emit", "preparation_time", "--to", "prism"], "not written with free sizes"),
        (["show", "preparation_time", "generator"], "only solve, emit and verify"),
    ],
)
def test_anything_else_is_refused_with_the_reason(arguments, words):
    result = run(arguments[0], model_path(arguments[1]), *arguments[2:], "--free", "n")
    assert (result.exit_code, words in result.stderr) == (3, True), result.stderr


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (("x*x < n", "c", UP), "not linear"),
        (("x < n - 1", "c", "{x: x + 2}"), "more than one"),
        (("x < n", "min(a, c)", UP), "of a parameter"),
        (("x < n", "(10 - x)*c", UP), "not known to be positive"),
    ],
)
def test_so_are_rules_outside_the_methods(rule, words):
    with pytest.raises(derive.Refusal, match=words):
        loaded(model_text("n: 4", "x: 0..n", [*PARALLEL, rule], "x < n"), free="n").solve()


def test_a_usual_measure_with_no_formula_is_left_out_with_a_warning():
    with pytest.warns(derive.ModelWarning, match="no formula for MTSF"):
        assert list(loaded(TANDEM, free="n").solve_all()) == ["availability"]


def test_a_region_is_never_called_empty_while_it_holds_a_point():
    draw, unknowns, empty = random.Random(1), sympy.symbols("x y z"), 0
    points = [dict(zip(unknowns, point)) for point in itertools.product(range(-4, 5), repeat=3)]
    for _ in range(60):
        gaps = [sum(draw.randint(-3, 3) * x for x in (1, *unknowns)) + sympy.S.Zero for _ in range(5)]
        region = Region().within(*map(at_least_zero, gaps))
        empty += region.is_empty
        assert not (region.is_empty and any(all(b.holds_at(at) for b in region.bounds) for at in points))
    assert empty > 5


@pytest.mark.parametrize("rounded", [sympy.floor, sympy.ceiling])
def test_a_rounded_limit_is_the_same_inequality(rounded):
    x, n = sympy.symbols("x n")
    for sign, strict in itertools.product((1, -1), (False, True)):
        gap = sign * (rounded((2 * n + 1) / 3) - x)
        for at in ({x: i, n: j} for i in range(5) for j in range(6)):
            assert at_least_zero(gap, strict).holds_at(at) == bool(gap.subs(at) >= int(strict))


def test_a_formula_is_not_evaluated_where_a_rate_is_negative():
    text = model_text("n: 4", "x: 0..n", [("x < n", "(1 - c)*a", UP), PARALLEL[1]], "x < n")
    result = loaded(text).solve("availability", free="n")
    assert result.evaluate({"n": 1, "a": 2, "b": 3, "c": 0.5}) == pytest.approx(3 / 4)
    with pytest.raises(derive.InputError, match="negative"):
        result.evaluate({"n": 1, "a": 2, "b": 3, "c": 2})


def test_a_free_size_is_swept_by_its_symbol():
    model = loaded(model_text("n: 4", "x: 0..n", PARALLEL, "x < n"), free="n")
    assert list(derive.sweep(model, "MTSF", {sympy.Symbol("n"): [1, 2]}, {"a": 1, "b": 1})) == [1, 2]
