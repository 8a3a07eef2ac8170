"""Generated MATLAB is run in Octave, against ball arithmetic."""

import random
import re
import subprocess

import numpy as np
import pytest
from code_support import close, load, log_uniform, precise, written
from document_support import HOSTILE
from support import files_in, needs, run

from derive.errors import ModelWarning, Refusal

HIDING = """
parameters: [gamma, end, abs, value, x1, ok, size, table1, k]
states: {A: [up], B: []}
initial: A
transitions: [A -> B: gamma*end*abs + value^k, B -> A: (x1 + ok + size + table1)*Gamma(k)]
"""


def octave(folder, texts, *calls):
    """The entries of each call's result, column by column. Octave's own syntax is an error."""
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    # nargin reads a file. Later the warning would also object to broadcasting, which MATLAB has too.
    script = "warning('error', 'Octave:language-extension');"
    script += "".join(f"nargin('{name[:-2]}');" for name in texts)
    script += "warning('off', 'Octave:language-extension');"
    script += "".join(f"fprintf('%.17g ', {call}); fprintf('\\n');" for call in calls)
    command = ["octave", "--no-gui", "--norc", "--no-history", "--quiet", "--eval", script]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return [list(map(float, line.split())) for line in done.stdout.splitlines()]


def arguments_of(text):
    return re.findall(r"\w+", re.match(r"function value = \w+\((.*?)\)", text, re.DOTALL)[1])


@needs("octave")
def test_measures_in_steps(tmp_path):
    model, measures, steps = load("discrete"), ["reliability", "accumulated(not up, t)"], [0, 1, 6, 1001]
    texts = files_in("matlab", model, measures)
    calls = (f"{file[:-2]}(0.125, 0.75, {[*steps, 1.5]})" for file in texts)
    for measure, (*found, between) in zip(measures, octave(tmp_path, texts, *calls), strict=True):
        expected = [precise(model, measure, {"p": 0.125, "r": 0.75, "t": t}) for t in steps]
        assert found == close(expected, 1e-12) and np.isnan(between)


@needs("octave")
@pytest.mark.parametrize(
    ("name", "options", "measures"),
    [
        ("active_parallel", {}, ["MTSF", "availability", "profit", "reliability", "point_availability"]),
        ("preparation_time", {"constants": {"n": 40}}, ["MTSF", "unavailability"]),
        ("cold_standby", {"g": "exponential(mu)"}, ["availability", "accumulated(up, t)"]),
    ],
)
def test_values_on_arrays(name, options, measures, tmp_path):
    model, draw = load(name, **options), random.Random(1)
    points = [log_uniform(draw, [*model.parameters, "t"], 1e-6, 1e3) for _ in range(4)]
    texts = files_in("matlab", model, measures)
    calls = [
        f"{file[:-2]}({', '.join(str([point[x] for point in points]) for x in arguments_of(text))})"
        for file, text in texts.items()
    ]
    for measure, found in zip(measures, octave(tmp_path, texts, *calls), strict=True):
        assert found == close([precise(model, measure, point) for point in points], 1e-10)


@needs("octave")
def test_shapes_limits_and_extreme_values(tmp_path):
    model = load("preparation_time")
    grid, limits, extreme, whole, in_time = octave(
        tmp_path,
        files_in("matlab", model),
        "preparation_time_availability([1; 2], [3, 4, 1e-200], 5)",
        "preparation_time_availability([0, 1, 0, NaN], [1, 0, 0, 1], 1)",
        "preparation_time_MTSF([1e-100, 1e200], [1, 1e201], [2, 1e202])",
        "preparation_time_MTSF(int32(1), int32(2), 3)",
        "preparation_time_reliability([1; 2], 2, 3, [0, -1])",
    )

    def expected(measure, *points):
        return close([precise(model, measure, dict(zip(model.parameters, x))) for x in points], 1e-12)

    assert grid == expected("availability", *((a, b, 5) for b in (3, 4, 1e-200) for a in (1, 2)))
    np.testing.assert_equal(limits, [1, 0, np.nan, np.nan])
    assert extreme == expected("MTSF", (1e-100, 1, 2), (1e200, 1e201, 1e202))
    assert whole == expected("MTSF", (1, 2, 3))
    np.testing.assert_equal(in_time, [1, 1, np.nan, np.nan])


@needs("octave")
def test_names_and_text_of_the_user_stay_harmless(tmp_path):
    hiding, hostile = written(tmp_path, HIDING, "2 pumps" + "s" * 70), written(tmp_path, HOSTILE)
    texts = files_in("matlab", hiding, ["availability"]) | files_in("matlab", hostile, ["MTSF"])
    assert all(re.fullmatch(r"[A-Za-z]\w{0,62}\.m", name) for name in texts)
    calls = (f"{name[:-2]}({', '.join(['0.25'] * len(arguments_of(text)))})" for name, text in texts.items())
    for found, model, measure in zip(
        octave(tmp_path, texts, *calls), (hiding, hostile), ("availability", "MTSF")
    ):
        assert found == close([precise(model, measure, dict.fromkeys(model.parameters, 0.25))], 1e-12)
    assert all(line.startswith("% ") for line in texts["model_MTSF.m"].splitlines() if "document" in line)


def test_a_measure_that_needs_a_runtime_is_refused(tmp_path):
    result = run("emit", "triple_priority", "--to", "matlab", "-m", "MTSF", "-o", tmp_path / "out")
    assert (result.exit_code, "transform of a clock" in result.stderr) == (3, True)
    assert not (tmp_path / "out").exists()
    with pytest.raises(Refusal, match="no MATLAB code"):
        files_in("matlab", load("cold_standby"))


def test_a_usual_measure_that_needs_a_runtime_is_left_out_with_a_warning(tmp_path):
    text = """
parameters: [a, b]
clocks: {g: general}
states: {A: [up], B: [], C: []}
initial: A
transitions: [A -> B: a, B -> A: g, B -> C: b, C -> A: b]
"""
    with pytest.warns(ModelWarning, match="no MATLAB code for availability, unavailability"):
        assert "model_MTSF.m" in files_in("matlab", written(tmp_path, text))
