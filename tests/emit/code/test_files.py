"""The text of generated Python and C: signatures, names, comments and what compilers make of them."""

import ast
import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from code_support import BACKENDS, STRICT, arguments_of, close, executed, generated, load, precise, written
from support import ROOT, files_in, model_path, needs

import derive
from derive.emit.compiling import compile_measure
from derive.emit.output import write_files
from derive.errors import InputError, ModelWarning, Refusal
from derive.model.values import with_values

NASTY = "a */ b /* \"\"\" ''' \\input{x} \\N ??/ {{ 7*7 }} % é \u202e \x00\nsecond line \\"
NAMES = ["lambda", "gamma", "y0", "j1", "I", "double", "exp", "n", "out", "x0", "v0", "ok", "NAN"]
NAMES += ["class", "class_", "np", "float", "errno", "dv_run", "M_PI", "None", "linux"]
INDEPENDENT = """
parameters: [cost, a, b, c, d, unused]
variables: {x: 0..1, y: 0..1}
initial: {x: 0, y: 0}
rules:
  - {when: x == 0, rate: a, set: {x: 1}}
  - {when: x == 1, rate: b, set: {x: 0}}
  - {when: y == 0, rate: c, set: {y: 1}}
  - {when: y == 1, rate: d, set: {y: 0}}
tags: {up: x == 0}
measures: {loss: average(cost*y)}
"""
NO_REPAIR = """
parameters: [a]
states: {A: [up], B: [up], C: []}
initial: A
transitions:
  - A -> B: a
  - A -> C: a
"""


def module_of(model, measures=None):
    (text,) = files_in("python", model, measures).values()
    return executed(text)


def awkward_model(folder, name="model"):
    model = {
        "title": NASTY,
        "source": NASTY,
        "parameters": dict.fromkeys(NAMES, NASTY),
        "clocks": {"int": "general"},
        "states": {"A": ["up"], "B": ["up"], "C": []},
        "initial": "A",
        "transitions": [
            {"A -> B": " + ".join(NAMES)},
            {"B -> A": "int"},
            {"B -> C": "exp"},
            {"C -> B": "int"},
        ],
        "measures": dict.fromkeys(["evaluate", "zip", "def", "A0", "A0_batch"], "availability"),
    }
    return written(folder, json.dumps(model), name)


def test_a_function_takes_just_what_it_depends_on(tmp_path):
    module = module_of(written(tmp_path, INDEPENDENT))
    expected = {
        "availability": ["a", "b"],
        "MTSF": ["a"],
        "mean_down_time": ["b"],
        "reliability": ["a", "t"],
        "point_availability": ["a", "b", "t"],
        "loss": ["cost", "c", "d"],
    }
    assert {name: arguments_of(module[name]) for name in expected} == expected
    assert module["loss"](-6, 1, 2) == close(-2, 1e-15)
    assert module["reliability"](2, 3) == close(np.exp(-6), 1e-13)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_clock_that_cancels_is_no_argument(backend):
    function = compile_measure(
        load("cold_standby"), "frequency(up -> not up)/frequency(S2 -> S1)*lambda", backend
    )
    assert arguments_of(function) == ["lambda_"]
    assert function(0.25) == close(0.25, 1e-12)


def test_set_values_are_put_in_and_defaults_are_not():
    module = module_of(with_values(load("active_parallel"), {"eta": 2, "beta2": "2*beta1", "t": 5}))
    assert arguments_of(module["profit"]) == ["alpha1", "alpha2", "beta1", "delta", "C0", "C1"]
    assert arguments_of(module["reliability"]) == ["alpha1", "alpha2", "beta1", "delta"]


def test_evaluate_gives_every_measure():
    module = module_of(load("active_parallel"))
    assert module["evaluate"]()["profit"] == close(659824.548275128, 1e-12)
    assert "reliability" not in module["evaluate"]()
    given = {"alpha1": 1, "alpha2": 2, "beta1": [0.1, 0.2], "beta2": 0.3, "delta": 1e-3, "eta": 4, "t": 5}
    given |= {"C0": 7, "C1": 3}
    found = module["evaluate"](**given)
    assert [*found, "evaluate"] == module["__all__"]
    for name, value in found.items():
        assert value == close(module[name](*(given[key] for key in arguments_of(module[name]))), 1e-14)


def test_evaluate_names_what_is_missing_or_unknown():
    evaluate = module_of(load("preparation_time"))["evaluate"]
    assert evaluate(lambda_=1, mu=2, gamma=3) == evaluate(**{"lambda": 1, "mu": 2, "gamma": 3})
    with pytest.raises(TypeError, match="needs a value for mu, gamma"):
        evaluate(lambda_=1)
    with pytest.raises(TypeError, match="no parameter 'nu'"):
        evaluate(nu=1)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("measure", ["availability", "sqrt(availability)"])
def test_scalars_stay_floats_and_arrays_broadcast(measure, backend):
    function = derive.load("preparation_time").solve(measure).compile(backend)
    value = function(1.0, 2.0, 3.0)
    for given in [(1.0, 2.0, 3.0), (1, 2, 3), (np.float32(1), np.int8(2), np.array(3.0))]:
        assert type(function(*given)) is float
        assert function(*given) == value
    assert function(gamma=3, lambda_=1, mu=2) == value
    assert function([[1], [5]], (2, 4, 6), 3).tolist() == [
        [function(a, b, 3) for b in (2, 4, 6)] for a in (1, 5)
    ]
    assert function(np.empty((0, 2)), 2, 3).shape == (0, 2)
    rates = np.linspace(0, 1, 40_001)[::-2]
    kept = rates.copy()
    assert function(rates, 2, 3)[::500].tolist() == [function(rate, 2, 3) for rate in rates[::500]]
    assert (rates == kept).all()


@pytest.mark.parametrize(
    ("name", "measure", "clocks"),
    [
        ("active_parallel", "availability", {}),
        ("two_phase_repair", "availability", {}),
        ("two_phase_repair", "reliability", {}),
        ("triple_priority", "availability", dict.fromkeys(["f", "r", "r1"], "deterministic(1)")),
    ],
)
def test_a_probability_never_passes_one(name, measure, clocks):
    function = compile_measure(load(name, **clocks), measure, "python")
    values = function(*10 ** np.random.default_rng(3).uniform(-18, 2, (len(arguments_of(function)), 2000)))
    assert values.min() >= 0
    assert values.max() == 1


def test_defaults_that_have_no_value_are_left_out(tmp_path):
    model = written(tmp_path, NO_REPAIR)
    assert "MTSF" not in module_of(model)
    assert "mean_up_time" not in module_of(model)
    assert module_of(model)["availability"]() == 0.5
    assert module_of(model, ["MTSF"])["MTSF"]() == np.inf
    assert module_of(model, ["mean_up_time"])["mean_up_time"]() == np.inf
    with pytest.raises(Refusal, match="divides by a measure that is 0"):
        files_in("python", model, ["1/failure_frequency"])
    with pytest.warns(ModelWarning, match="no code for 'bad'"):
        files_in("python", written(tmp_path, NO_REPAIR + "measures: {bad: 1/failure_frequency}"), None)


def test_measure_expressions_get_names():
    measures = ["fraction(S3)", "1 - availability", "frequency(S0 -> S1)", "fraction( S3 )"]
    names = ["fraction_S3", "x1_minus_availability", "frequency_S0_to_S1", "fraction_S3_", "evaluate"]
    module = module_of(load("active_parallel"), measures)
    assert module["__all__"] == names
    assert list(module["evaluate"]()) == measures


def test_the_cheaper_program_is_chosen_and_its_cost_stated():
    product_form = module_of(load("independent8"), ["unavailability"])["unavailability"]
    general = module_of(load("priority4"), ["unavailability"])["unavailability"]
    assert int(re.search(r"(\d+) operations by Horner's rule", product_form.__doc__)[1]) < 200
    assert int(re.search(r"(\d+) operations by state elimination", general.__doc__)[1]) < 400


@pytest.mark.parametrize("backend", BACKENDS)
def test_any_names_and_any_text_are_safe(tmp_path, backend):
    model = awkward_model(tmp_path, '2 "odd" name')
    values = {name: 0.01 * (i + 1) for i, name in enumerate(NAMES)}
    run = generated(model, None, backend)
    fixed = derive.Model(model).with_clocks({"int": "deterministic(2)"})._model
    for measure in model.measures:
        value = run(measure, values | {"int": lambda x, k: (-2.0) ** k * np.exp(-2 * x)})
        assert value == close(precise(fixed, measure, values), 1e-10)


def test_text_stays_readable_in_python(tmp_path):
    module = module_of(awkward_model(tmp_path))
    assert module["__doc__"].startswith(
        "a */ b /* \"\"\" ''' \\input{x} \\N ??/ {{ 7*7 }} % é second line \\"
    )
    assert module["__all__"][-6:] == ["evaluate_", "zip_", "def_", "A0", "A0_batch", "evaluate"]
    assert arguments_of(module["A0"])[:4] == ["lambda_", "gamma", "y0", "j1"]


def test_python_imports_only_numpy_and_passes_ruff(tmp_path):
    clocks = {"f": "weibull(k, 2)", "r": "gamma(a, 2)"}
    models = [load("triple_priority", **clocks), load("active_parallel"), awkward_model(tmp_path)]
    for model in models:
        (path,) = write_files(tmp_path, files_in("python", model, None))
        imports = [
            n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.Import | ast.ImportFrom)
        ]
        assert {alias.name for node in imports for alias in node.names} <= {"math", "numpy"}
    pytest.importorskip("ruff")
    command = [
        sys.executable,
        "-m",
        "ruff",
        "check",
        "--no-cache",
        "--config",
        ROOT / "pyproject.toml",
        tmp_path,
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_no_measure_can_hide_a_name_that_the_module_uses():
    from derive.emit.code.names import is_python_global, legal

    models = [load("triple_priority", f="weibull(k, 2)", r="gamma(a, 2)"), load("active_parallel")]
    used = {node.id for m in models for text in files_in("python", m, None).values() for node in _names(text)}
    # Doctests leave `_` among the builtins. No measure's function can get such a name.
    hideable = {name for name in used & set(dir(__import__("builtins"))) if legal(name) == name}
    assert hideable and all(map(is_python_global, hideable))


def _names(text):
    return [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Name)]


@needs("gcc")
@needs("g++")
def test_cpp_can_include_the_header_and_link(tmp_path):
    call = (
        "model_A0(" + "0.1, " * len(NAMES) + "[](double x, int k) { return std::pow(-1, k)*std::exp(-x); })"
    )
    program = (
        f'#include <cmath>\n#include <cerrno>\n#include "model.h"\nint main() {{ return !({call} > 0.9); }}'
    )
    write_files(tmp_path, files_in("c", awkward_model(tmp_path), None) | {"main.cpp": program})
    subprocess.run(["gcc", *STRICT, "-O2", "-c", "model.c"], cwd=tmp_path, check=True)
    subprocess.run(["g++", "-Wall", "-Werror", "main.cpp", "model.o", "-o", "main"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "main"]).returncode == 0


@needs("gcc")
def test_the_batch_loop_vectorises(tmp_path):
    files = files_in("c", load("preparation_time", {"n": 10}), ["availability", "MTSF"])
    write_files(tmp_path, files)
    command = ["gcc", "-std=c99", "-O2", "-ftree-vectorize", "-fopt-info-vec", "-c", "preparation_time.c"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    if "fopt-info" in done.stderr:
        pytest.skip("this gcc is another compiler")
    lines = files["preparation_time.c"].splitlines()
    loops = {
        number for number, line in enumerate(lines, 1) if "for (size_t j = 0; j < DV_LANES; j++) {" in line
    }
    assert len(loops) == 2
    assert loops <= {int(n) for n in re.findall(r":(\d+):\d+: optimized: loop vectorized", done.stderr)}


def test_the_output_does_not_depend_on_the_hash_seed(tmp_path):
    model, texts = model_path("triple_priority"), []
    for seed in "12":
        options = ["--to", "python", "--to", "c", "--clock", "f=weibull(k, 2)", "-o", tmp_path / seed]
        command = [sys.executable, "-m", "derive", "emit", model, *options]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True)
        texts.append({path.name: path.read_bytes() for path in (tmp_path / seed).iterdir()})
    assert len(texts[0]) == 3
    assert texts[0] == texts[1]


def test_a_missing_compiler_or_backend_is_named(monkeypatch, tmp_path):
    model = load("preparation_time")
    with pytest.raises(InputError, match="Did you mean 'python'"):
        compile_measure(model, "availability", "pyton")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(Refusal, match="no C compiler"):
        compile_measure(model, "availability", "c")
