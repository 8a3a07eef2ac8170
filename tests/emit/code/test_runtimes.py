"""The runtimes of generated code, and its fast paths against its careful ones."""

import ctypes
import itertools
import random
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from code_support import STRICT, arguments_of, close, executed, load, log_uniform, precise
from support import ROOT, needs

from derive.emit.c.files import CModule
from derive.emit.c.native import build_library
from derive.emit.code.blueprint import Blueprint
from derive.emit.compiling import compile_measure
from derive.emit.python.bundling import runtime_for
from derive.emit.python.runtime import tape
from derive.emit.python.runtime.running import _run

C_RUNTIME = ROOT / "derive" / "emit" / "c" / "runtime"
EXTREMES = [0.0, 5e-324, 1e-300, 1e-160, 1e-16, 1e16, 1e160, 1e300, np.inf, np.nan]


def mostly_ordinary_rates(parameters, points):
    """Columns of rates, with an extreme value here and there."""
    generator = np.random.default_rng(5)
    columns = 10 ** generator.uniform(-9, 4, (parameters, points))
    places = generator.integers(0, columns.size, 60)
    columns.flat[places] = generator.choice(EXTREMES, places.size)
    return columns


@needs("gcc")
@pytest.mark.parametrize("path", sorted(C_RUNTIME.glob("*.c")), ids=lambda path: path.name)
def test_each_c_file_compiles_alone_without_warnings(path):
    command = ["gcc", *STRICT, "-Wconversion", "-Wno-unused-function", "-fsyntax-only", path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_gauss_rules_in_c_are_those_of_numpy():
    table = re.findall(r"\{(0\.\d+), (0\.\d+)\}", (C_RUNTIME / "passages.c").read_text())
    rules = [np.polynomial.legendre.leggauss(size) for size in (2, 4, 8, 16)]
    expected = [((1 + x) / 2, weight / 2) for rule in rules for x, weight in zip(*rule)]
    np.testing.assert_allclose(np.array(table, dtype=float), expected, rtol=0, atol=1e-15)


def test_a_module_gets_just_the_definitions_that_it_needs():
    text = runtime_for("_results(_erfc(x))")
    assert [name for name in executed(text) if name != "__builtins__"] == ["_results", "_erfc"]
    assert "->" not in text


@pytest.mark.parametrize("measure", ["unavailability", "MTSF", "profit"])
def test_arrays_agree_with_floats_at_extreme_values(measure):
    function = compile_measure(load("active_parallel"), measure)
    points = mostly_ordinary_rates(len(arguments_of(function)), 100).T.tolist()
    expected = [function(*point) for point in points]
    # Alone in its array, a point is guarded by the flags; among the others, by the comparisons.
    alone = [function(*np.array([point, point]).T)[0] for point in points]
    for found in (alone, function(*np.array(points).T)):
        np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-305)


def test_a_machine_without_flags_compares(monkeypatch):
    def block(a, b):
        calls.append(type(a))
        return a > 1e-15, [a * b / a]

    calls = []
    monkeypatch.setattr(tape, "_has_flags", lambda: False)
    assert _run(block, [1.0, 2.0], 3.0)[0].tolist() == [3, 3]
    assert np.ndarray in calls


@pytest.mark.parametrize("size", [2, 8191, 8193, 140_001])
def test_results_that_are_inputs_constant_or_repeated(size):
    def block(a, b):
        twice = b + b
        square = a * a
        return True, [a, twice, square, square, (1.0 - square) / twice - square * square]

    a = np.linspace(1, 2, size)
    for found, expected in zip(_run(block, a, 4.0), block(a, 4.0)[1]):
        assert found.shape == a.shape
        assert (found == expected).all()


@pytest.mark.parametrize(
    "shapes",
    [[(0,), ()], [(3,), (1,)], [(3,), (3, 1)], [(1, 3), (3,)], [(), (2, 2)], [(200_001,), (200_001,)]],
)
def test_a_short_tape_works_in_its_result(shapes):
    def block(a, b):
        total = a + b
        return True, [total * b, (total + a * a) / (b * b + a)]

    a, b = (np.random.default_rng(i).uniform(1, 2, shape) for i, shape in enumerate(shapes))
    for found, expected in zip(_run(block, a, b), block(a, b)[1]):
        np.testing.assert_array_equal(found, expected, strict=True)


def test_threads_and_later_calls_do_not_disturb_a_result():
    function = compile_measure(load("priority3"), "availability")
    tables = np.random.default_rng(6).uniform(1, 2, (24, 6, 5000))
    expected = [function(*table).copy() for table in tables]
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(lambda table: function(*table), tables)), expected)


@needs("gcc")
def test_c_takes_arrays_that_are_empty_or_cannot_be_written():
    function, rates = compile_measure(load("preparation_time"), "MTSF", "c"), np.full(40, 0.5)
    rates.flags.writeable = False
    assert function(rates, rates, rates).tolist() == [function(0.5, 0.5, 0.5)] * 40
    assert function([], 1.0, 1.0).shape == (0,)


@needs("gcc")
@pytest.mark.parametrize("options", [[], ["-DDV_PORTABLE"]])
@pytest.mark.parametrize("target", [0, 5, 6], ids=["first input", "last input", "apart"])
def test_the_batch_agrees_with_single_calls_also_in_place(options, target):
    module = CModule(Blueprint(load("priority3"), ["unavailability"]))
    library = build_library(module.files(), [*STRICT, *options, "-O2", "-fPIC", "-shared"])
    single, batch = library[module.public[0]], library[f"{module.public[0]}_batch"]
    single.restype = ctypes.c_double
    columns = mostly_ordinary_rates(6, 2513)
    expected = [single(*map(ctypes.c_double, point)) for point in columns.T]
    is_ordinary = ~np.any(np.isin(columns, EXTREMES), axis=0)
    out = [*columns, np.empty(2513)][target]
    batch(ctypes.c_size_t(2513), *(ctypes.c_void_p(row.ctypes.data) for row in (*columns, out)))
    np.testing.assert_allclose(out, expected, rtol=1e-14, atol=1e-305)
    np.testing.assert_array_equal(out[is_ordinary], np.array(expected)[is_ordinary])


@needs("gcc")
@pytest.mark.parametrize("options", [["-O0"], ["-O2"], ["-O3", "-flto"]])
@pytest.mark.parametrize("measure", ["unavailability", "MTSF"])
def test_the_flags_catch_one_extreme_point_in_a_batch(measure, options):
    module = CModule(Blueprint(load("preparation_time"), [measure]))
    library = build_library(module.files(), [*STRICT, *options, "-fPIC", "-shared"])
    single, batch = library[module.public[0]], library[f"{module.public[0]}_batch"]
    single.restype = ctypes.c_double
    for place, point in enumerate(itertools.product([1.0, *EXTREMES], repeat=3)):
        columns = np.ones((4, 64))
        columns[:3, place % 64] = point
        batch(ctypes.c_size_t(64), *(ctypes.c_void_p(row.ctypes.data) for row in columns))
        expected = single(*map(ctypes.c_double, point))
        assert columns[3, place % 64] == pytest.approx(expected, rel=1e-14, abs=1e-305, nan_ok=True), point


@needs("gcc")
def test_the_batch_leaves_the_callers_flags_alone():
    caller = """
        #include <fenv.h>
        #include "preparation_time.h"
        int kept(int flags) {
            double x[64], out[64];
            for (int i = 0; i < 64; i++) x[i] = 1.0;
            feclearexcept(FE_ALL_EXCEPT);
            feraiseexcept(flags ? FE_DIVBYZERO : 0);
            preparation_time_MTSF_batch(64, x, x, x, out);
            return fetestexcept(FE_DIVBYZERO | FE_UNDERFLOW) == (flags ? FE_DIVBYZERO : 0);
        }"""
    files = CModule(Blueprint(load("preparation_time"), ["MTSF"])).files()
    library = build_library(files | {"caller.c": caller})
    assert library.kept(0) and library.kept(1)


@needs("gcc")
def test_pooled_divisions_lose_no_digit():
    model, generator = load("priority3"), random.Random(4)
    function = compile_measure(model, "unavailability", "c")
    for _ in range(20):
        values = log_uniform(generator, model.parameters, 1e-14, 1e14)
        assert function(**values) == close(precise(model, "unavailability", values), 2e-15)
